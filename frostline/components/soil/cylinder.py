"""The soil around a buried horizontal pipe."""

from collections.abc import Iterator

from sympy import Abs, Min, pi, sqrt, tanh

from frostline.components.kit import freezing_enthalpy, freezing_temperature, frozen_share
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
    Statement,
    Stored,
    Variable,
    computed,
    constant,
    der,
    total,
)
from frostline.library import FUSION_HEAT, WATER_DENSITY, Soil

_GRID = ("bore.segments", "cells")


class SoilCylinder(Component):
    """The soil around a buried horizontal pipe: it cools, freezes, recovers and remembers.

    Heat is conducted radially through graded rings around each segment of the pipe. What is solved for is
    the pipe's disturbance, on top of the undisturbed temperature, so an idle pipe follows that exactly.
    The pore water freezes in enthalpy form, with frozen properties, and the front is followed within a ring.
    The rings allow for the ground surface and for the other pipes of a row, which all stand for the row's
    mean pipe. The steady resistance is exact.

    Assumptions: uniform soil with no groundwater flow, moisture migration or frost heave; no conduction
    along the pipe, which is much longer than it is deep; perfect contact with the pipe; no snow, and no
    building nearby. The undisturbed temperature is Kusuda and Achenbach's yearly wave, which knows neither
    single cold spells nor latent heat, so it is rough within the top metre. The run starts undisturbed.

    Range: a depth of two pipe diameters or more, and a spacing of three or more.
    """

    soil = Parameter(Soil, "moist_sand", doc="a Soil, or a name from Soil.catalogue")
    depth = Parameter("m", 2.0, above=0, doc="from the surface to the pipe's axis")
    spacing = Parameter("m", 1.0, above=0, doc="between the axes of parallel pipes, or of a serpentine's passes")
    cells = Parameter(int, 8, min=3, doc="rings of soil around each segment")
    T_undisturbed = Input(
        "degC",
        lambda self: self.weather.ground(self.depth, self.soil.diffusivity),
        doc="the soil's temperature without the pipe; by default the weather's yearly wave at that depth",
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
    q = Variable("W/m", shape=_GRID, doc="heat conducted outward from each ring, per metre of pipe")
    pull = Variable("1", shape=_GRID, doc="resistance by which a front draws the nodes beside it together")
    shift = Variable(
        "1",
        shape=("bore.segments", lambda self: self.cells + 1),
        doc="outward shift of each node towards a front, as a resistance",
    )

    def equations(self) -> Iterator[Statement]:
        yield from self._limits()
        soil, bore, frozen, q = self.soil, self.bore, self.frozen, self.q
        area, resistance = self._rings("area", "m2"), self._rings("resistance", "1")
        pipe_per_segment = bore.parallel * bore.length / bore.segments

        latent = soil.water_content * WATER_DENSITY * FUSION_HEAT / soil.heat_capacity
        ratio, span = soil.frozen_heat_capacity / soil.heat_capacity, soil.freezing_range
        enthalpy = freezing_enthalpy(self.T_undisturbed, latent, ratio, span) + self.disturbance
        yield Eq(frozen, frozen_share(enthalpy, latent + ratio * span))
        yield Eq(self.T, freezing_temperature(enthalpy, frozen, latent, ratio))

        # A freezing ring is at 0 degC where its front is, not at its middle. With fixed nodes the wall would
        # cool in steps, 10 % off on eight rings. Soil with little water has no front to follow.
        strength = 0.45 * tanh(latent / constant(10, "K"))
        yield Eq(self.pull[:, :-1], strength * resistance[:-1] * Abs(frozen[:, :-1] - frozen[:, 1:]))
        yield Eq(self.pull[:, -1], 0)
        yield Eq(self.shift[:, 1:-1], self.pull[:, 1:] - self.pull[:, :-1])
        yield Eq(self.shift[:, [0, -1]], 0)

        inner = self._kirchhoff(self.T[:, :-1], frozen[:, :-1])
        outer = self._kirchhoff(self.T[:, 1:], frozen[:, 1:])
        last = self._kirchhoff(self.T[:, -1], frozen[:, -1])
        far = self._kirchhoff(self.T_undisturbed, frozen_share(self.T_undisturbed, span))
        between = resistance[:-1] + self.shift[:, 1:-1] - self.shift[:, :-2]
        yield Eq(q[:, :-1], 2 * pi * (inner - outer) / between)
        yield Eq(q[:, -1], 2 * pi * (last - far) / (resistance[-1] - self.shift[:, -2]))

        C = soil.heat_capacity
        yield Eq(C * area[0] * der(self.disturbance[:, 0]), bore.Q / pipe_per_segment - q[:, 0])
        yield Eq(C * area[1:] * der(self.disturbance[:, 1:]), q[:, :-1] - q[:, 1:])

        yield Eq(self.T_wall, self.T[:, 0])
        yield Eq(bore.T, self.T_wall)
        yield Eq(self.Q, -total(bore.Q))
        yield Eq(self.radius, self._rings("radius", "m"))
        frost = total(frozen * self._rings("annulus", "m2"), axis=1)
        yield Eq(self.frost_radius, Min(self.depth, sqrt(bore.radius**2 + frost)))
        yield Stored(energy=pipe_per_segment * total(C * area * self.disturbance))
        yield Exchange("ground", energy=-pipe_per_segment * total(q[:, -1]))

    def _kirchhoff(self, T: Expr, frozen: Expr) -> Expr:
        """The conductivity integrated from 0 degC: its differences give the heat flow across a front too."""
        soil = self.soil
        gain = soil.frozen_conductivity - soil.conductivity
        return soil.conductivity * T + gain * frozen * (T + frozen * soil.freezing_range / 2)

    def _rings(self, name: str, unit: str) -> Expr:
        cells = self.cells
        return computed(
            lambda *geometry: getattr(rings(cells, *geometry), name),
            *(self.bore.radius, self.depth, self.spacing, self.bore.parallel * self.bore.passes),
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
