"""The soil around a buried horizontal pipe."""

from collections.abc import Iterator

from sympy import Abs, Max, Min, exp, log, pi, sqrt, tanh

from frostline.components.kit import freezing_enthalpy, freezing_temperature, frozen_share
from frostline.components.soil._following import latent_refused, share_below_zero, taken_by_ring
from frostline.components.soil._rings import rings
from frostline.language import (
    Component,
    Eq,
    Exchange,
    Expect,
    Expr,
    Input,
    Parameter,
    PipeWall,
    Require,
    Start,
    Statement,
    Stored,
    Variable,
    computed,
    constant,
    der,
    total,
)
from frostline.library import FUSION_HEAT, WATER_DENSITY, Cover, Soil

_GRID = ("bore.segments", "cells")
_LAG = constant(60, "s", "lag")  # with which the rings follow `T_undisturbed`, so that it may also jump

# A ring reaches up into colder soil and down into warmer, so its water does not all freeze at one mean temperature.
# Only where that range is narrow does a ring that the pipe has frozen refuse the far ground's latent heat.
# These four are fitted to the validation's 2-D model, which also judges them on layouts left out of the fit.
_REACH, _LEAST_SPREAD, _SPREAD_SHARE, _NARROW = (
    0.7,
    constant(2.5, "K", "least_spread"),
    0.6,
    constant(0.5, "K", "narrow"),
)


class SoilCylinder(Component):
    """The soil around a buried horizontal pipe: it cools, freezes, recovers and remembers.

    Heat is conducted radially through graded rings around each segment of the pipe. What is solved for is
    the pipe's disturbance, on top of the undisturbed temperature, so an idle pipe follows that exactly.
    No ring follows it to a temperature beyond that of the pipe and of the ground. The pore water freezes in
    enthalpy form, with frozen properties. The rings allow for the surface and its `cover`, for frost that comes
    down from there, and for the other pipes of a row, which all stand for the row's mean pipe.
    The steady resistance is exact.

    The undisturbed temperature is `Weather.soil_temperature`, with snow and frost. A given `T_undisturbed` is
    taken to hold at every depth, and at the surface too unless a `cover` is given. Where that freezes at the
    pipe, the coldest outlet may be 2 K too warm and the winter's heat 10 % too high.

    Assumptions: uniform soil with no groundwater flow, moisture migration or frost heave; no conduction
    along the pipe, which is much longer than it is deep; perfect contact with the pipe; no building nearby.
    Snow keeps the ground warm, but does not hold back the pipe's own disturbance. The run starts undisturbed.

    Against a 2-D model, the winter's heat is within 5 %, and the coldest outlet within 0.5 K in 49 of 51 layouts.
    The worst is 0.7 K, in shallow clay that the surface's frost reaches.

    Range: a depth of two pipe diameters or more, and a spacing of three or more.
    """

    soil = Parameter(Soil, "moist_sand", doc="a Soil, or a name from Soil.catalogue")
    cover = Parameter(Cover, "grass", doc='on the surface: "grass", "cleared" of snow, or a Cover')
    depth = Parameter("m", 2.0, above=0, plausible=(0.1, 30), doc="from the surface to the pipe's axis")
    spacing = Parameter(
        "m", 1.0, above=0, plausible=(0.02, 50), doc="between the axes of parallel pipes, or of a serpentine's passes"
    )
    cells = Parameter(int, 8, min=3, doc="rings of soil around each segment")
    T_undisturbed = Input(
        "degC",
        lambda self: self.weather.soil_temperature(self.depth, self.soil, self.cover),
        doc="the soil's temperature without the pipe; by default from the weather, at that depth",
    )

    bore = PipeWall(doc="the pipe's outer face, which gives its length, radius, segments and number")

    T_wall = Variable("degC", shape="bore.segments", doc="temperature at the pipe's outer face")
    frost_radius = Variable(
        "m",
        shape="bore.segments",
        doc="of a cylinder that holds the frozen soil: the pipe's radius with no frost, at most the depth",
    )
    Q = Variable("W", doc="heat that the soil gives to the pipe")
    radius = Variable("m", shape="cells", doc="distance of each ring's node from the axis")
    T = Variable("degC", shape=_GRID, doc="temperature of each ring")
    frozen = Variable("1", shape=_GRID, doc="share of each ring's pore water that is ice")
    disturbance = Variable(
        "K", start=0, shape=_GRID, error_scale=200, doc="enthalpy above the undisturbed, over the heat capacity"
    )
    ground = Variable("K", shape="cells", error_scale=50, doc="each ring's undisturbed enthalpy, on the same scale")
    change = Variable("K/s", shape="cells", doc="rate of the undisturbed enthalpy")
    thawing = Variable("K/s", shape="cells", doc="the latent part of `change`")
    spread = Variable("K", shape="cells", doc="a ring starts to freeze this far above 0 degC, and ends as far below")
    conducted = Variable("K/s", shape=_GRID, doc="each ring's gain by conduction, over its heat capacity")
    withheld = Variable("K/s", shape=_GRID, doc="the part of `change` that a ring does not follow")
    potential = Variable("W/m", shape=_GRID, doc="conductivity integrated from 0 degC to each ring's temperature")
    q = Variable("W/m", shape=_GRID, doc="heat conducted outward from each ring, per metre of pipe")
    pull = Variable("1", shape=_GRID, doc="resistance by which a front draws the nodes beside it together")
    shift = Variable(
        "1",
        shape=("bore.segments", lambda self: self.cells + 1),
        doc="outward shift of each node towards a front, as a resistance",
    )

    def equations(self) -> Iterator[Statement]:
        yield from self._limits()
        soil, bore, frozen, q, T = self.soil, self.bore, self.frozen, self.q, self.T
        area, resistance = self._rings("area", "m2"), self._rings("resistance", "1")
        pipe_per_segment = bore.parallel * bore.length / bore.segments
        C = soil.heat_capacity

        latent, ratio = soil.water_content * WATER_DENSITY * FUSION_HEAT / C, soil.frozen_heat_capacity / C
        span = soil.freezing_range + 2 * self.spread
        yield Eq(self.spread, self._spread())
        enthalpy = self.ground + self.disturbance
        yield Eq(frozen, frozen_share(enthalpy, latent + ratio * span))
        yield Eq(T, self.spread + freezing_temperature(enthalpy, frozen, latent, ratio))

        undisturbed = freezing_enthalpy(self.T_undisturbed - self.spread, latent, ratio, span)
        yield Start(self.ground, undisturbed)
        yield Eq(self.change, (undisturbed - self.ground) / _LAG)
        yield Eq(der(self.ground), self.change)
        far_frozen = frozen_share(self.ground[0], latent + ratio * soil.freezing_range)
        T_far = freezing_temperature(self.ground[0], far_frozen, latent, ratio)

        # A freezing ring is at 0 degC where its front is, not at its middle. With fixed nodes the wall would
        # cool in steps, 10 % off on eight rings. Soil with little water has no front to follow.
        strength = 0.45 * tanh(latent / constant(10, "K"))
        yield Eq(self.pull[:, :-1], strength * resistance[:-1] * Abs(frozen[:, :-1] - frozen[:, 1:]))
        yield Eq(self.pull[:, -1], 0)
        yield Eq(self.shift[:, 1:-1], self.pull[:, 1:] - self.pull[:, :-1])
        yield Eq(self.shift[:, [0, -1]], 0)

        potential, between = self.potential, resistance[:-1] + self.shift[:, 1:-1] - self.shift[:, :-2]
        yield Eq(potential, self._kirchhoff(T))
        yield Eq(q[:, :-1], 2 * pi * (potential[:, :-1] - potential[:, 1:]) / between)
        yield Eq(q[:, -1], 2 * pi * (potential[:, -1] - self._kirchhoff(T_far)) / (resistance[-1] - self.shift[:, -2]))
        yield Eq(C * area[0] * self.conducted[:, 0], bore.Q / pipe_per_segment - q[:, 0])
        yield Eq(C * area[1:] * self.conducted[:, 1:], q[:, :-1] - q[:, 1:])

        ice = frozen_share(self.ground, latent + ratio * span) - frozen_share(self.T_undisturbed - self.spread, span)
        yield Eq(self.thawing, latent * ice / _LAG)
        for ring, T_inside in ((0, T_far), (slice(1, None), T[:, :-1])):
            refused = latent_refused(self.thawing[ring], T[:, ring], self.spread[ring], soil.freezing_range)
            offered = self.change[ring] - refused / (1 + self.spread[ring] / _NARROW)
            taken = taken_by_ring(offered, self.conducted[:, ring], T[:, ring], T_inside, T_far)
            yield Eq(self.withheld[:, ring], self.change[ring] - taken)
        yield Eq(der(self.disturbance), self.conducted - self.withheld)

        yield Eq(self.T_wall, T[:, 0])
        yield Eq(bore.T, self.T_wall)
        yield Eq(self.Q, -total(bore.Q))
        yield Eq(self.radius, self._rings("radius", "m"))
        yield Eq(self.frost_radius, Min(self.depth, self._frost_radius()))
        yield Stored(energy=pipe_per_segment * total(C * area * self.disturbance))
        yield Exchange("ground", energy=-pipe_per_segment * (total(q[:, -1]) + total(C * area * self.withheld)))

    def _spread(self) -> Expr:
        if self.given("T_undisturbed"):
            return constant(0, "K")
        above = self.weather.soil_temperature((1 - _REACH) * self.depth, self.soil, self.cover)
        extent = Min((self._rings("radius", "m") - self.bore.radius) / (_REACH * self.depth), 1)
        return extent * (_LEAST_SPREAD + _SPREAD_SHARE * Max(self.T_undisturbed - above, 0))

    def _frost_radius(self) -> Expr:
        if self.given("T_undisturbed"):
            return sqrt(self.bore.radius**2 + total(self.frozen * self._rings("annulus", "m2"), axis=1))
        # With a spread, `frozen` also counts frost that came from the surface, so the isotherm says more.
        gaps = log(self.radius[1:] / self.radius[:-1])
        return self.bore.radius * exp(total(share_below_zero(self.T[:, :-1], self.T[:, 1:]) * gaps, axis=1))

    def _kirchhoff(self, T: Expr) -> Expr:
        """The conductivity integrated from 0 degC: its differences give the heat flow across a front too."""
        soil, frozen = self.soil, frozen_share(T, self.soil.freezing_range)
        gain = soil.frozen_conductivity - soil.conductivity
        return soil.conductivity * T + gain * frozen * (T + frozen * soil.freezing_range / 2)

    def _blanket(self) -> Expr:
        """The thickness of soil that insulates as well as the cover."""
        if self.given("T_undisturbed") and not self.given("cover"):
            return constant(0, "m")
        return self.soil.conductivity * (self.cover.surface_resistance + self.cover.insulation)

    def _rings(self, name: str, unit: str) -> Expr:
        cells = self.cells
        return computed(
            lambda *geometry: getattr(rings(cells, *geometry), name),
            *(self.bore.radius, self.depth, self.spacing, self.bore.parallel * self.bore.passes),
            self._blanket(),
            unit=unit,
            shape=cells,
            name=f"ring_{name}",
        )

    def _limits(self) -> Iterator[Statement]:
        diameter = 2 * self.bore.radius
        yield Require(
            self.soil.frozen_heat_capacity > 0,
            "A soil with a water content of {water:.2g} cannot have a heat capacity of only {C:.3g} "
            "J/(m3 K). Give it per cubic metre, water included: 1.3e6 to 3.5e6 is usual.",
            water=self.soil.water_content,
            C=self.soil.heat_capacity,
        )
        yield Require(
            self.depth > self.bore.radius,
            "A pipe {diameter:.3g} m across is not buried at a depth of {depth:.3g} m. Lay it deeper, or "
            "check the diameter's unit.",
            diameter=diameter,
            depth=self.depth,
        )
        yield Expect(
            self.depth >= 2 * diameter,
            "A depth of {depth:.3g} m is under two pipe diameters, where radial conduction is only a rough "
            "estimate. Lay the pipe deeper.",
            depth=self.depth,
        )
        alone = self.bore.parallel * self.bore.passes <= 1
        yield Require(
            alone | (self.spacing >= diameter),
            "Pipes {diameter:.3g} m across overlap at a spacing of {spacing:.3g} m. Widen the spacing.",
            diameter=diameter,
            spacing=self.spacing,
        )
        yield Expect(
            alone | (self.spacing >= 3 * diameter),
            "A spacing of {spacing:.3g} m is under three pipe diameters, where the pipes' interference "
            "in the first days is overstated. Widen the spacing.",
            spacing=self.spacing,
        )
