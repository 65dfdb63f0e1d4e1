"""Ice that grows on a cold pipe under water."""

from collections.abc import Iterator

from sympy import Lt, log, pi, sqrt

from frostline.components.ice.pond import PondPort
from frostline.components.kit import above_zero, at_least, below_zero, ice_cover
from frostline.language import (
    Component,
    Eq,
    Exchange,
    Expect,
    Input,
    Parameter,
    PipeWall,
    Renamed,
    Require,
    Start,
    Statement,
    Stored,
    Variable,
    constant,
    der,
    total,
)
from frostline.library import FUSION_HEAT, ICE_CONDUCTIVITY, ICE_DENSITY, ICE_SPECIFIC_HEAT

SKIN = constant(4000, "J/(m2 K)", "C_skin")  # the millimetre of water that clings to the pipe
THINNEST = constant(5e-4, "m", "d_thinnest")  # thinner ice conducts no better than this


class IceSleeve(Component):
    """The water round a submerged pipe, and the ice that grows on it. It fits wherever `SoilCylinder` does.

    Each segment has its own front at 0 °C. The heat conducted to the pipe, less what the water's film brings,
    freezes new ice. The ice melts from the water outside, or from a warm pipe across a film of meltwater.
    A bare pipe exchanges heat with the water through the same film.

    The ice is concentric and has the steady logarithmic profile, with a third of its heat capacity at the
    pipe's temperature. That holds while its sensible heat is small beside the latent, down to about −40 °C.
    Water freezes without supercooling, and the ice's buoyancy is left out. The water is unlimited and at
    `T_water`, unless `pond` is connected to a `Pond`. Source: Pukhovoy and Denisova, whose equation 3 puts
    the film in series with the ice; here the front is at 0 °C.
    """

    T_water = Input("degC", 0.1, min=0, plausible=(0, 30), doc="temperature of the water, where there is no `Pond`")
    h_water = Parameter("W/(m2 K)", 100, above=0, doc="from the water to the ice or the bare pipe")
    film_coefficient = Renamed("h_water")
    start_thickness = Parameter("m", 0, min=0, plausible=(0, 2), doc="ice at the start")
    spacing = Parameter(
        "m", 1, above=0, plausible=(0.01, 30), doc="between the axes of parallel pipes, or of a serpentine's passes"
    )

    thickness = Variable("m", shape="bore.segments", doc="radial thickness of the ice")
    mass = Variable("kg", doc="ice on all the pipes")
    T_wall = Variable("degC", shape="bore.segments", start=0, doc="temperature of the pipe's outer face")
    front = Variable("m", shape="bore.segments", nominal=0.01, doc="volume of ice per area of pipe, as integrated")
    freezing = Variable("kg/(s m2)", shape="bore.segments", doc="ice formed per area of pipe; negative melts")

    bore = PipeWall(doc="the pipe, which gives its length, radius and segments")
    pond = PondPort(doc="optional: a `Pond` that the ice draws on")

    def equations(self) -> Iterator[Statement]:
        radius, film = self.bore.radius, self.h_water
        area = 2 * pi * radius * self.bore.length * self.bore.parallel / self.bore.segments
        T_water, available = (self.pond.T, self.pond.available) if self.pond.connected else (self.T_water, 1)

        ice = at_least(self.front, 0)
        yield Start(self.front, self.start_thickness * (1 + self.start_thickness / (2 * radius)))
        yield Eq(self.thickness, 2 * ice / (1 + sqrt(1 + 2 * ice / radius)))
        yield Eq(self.mass, ICE_DENSITY * area * total(ice))

        # Heat flows per square metre of pipe.
        resistance = radius * log(1 + at_least(self.thickness, THINNEST) / radius) / ICE_CONDUCTIVITY
        conducted = -available * below_zero(self.T_wall) / resistance
        from_pipe = film * above_zero(self.T_wall)
        from_water = film * T_water * (1 + self.thickness / radius)
        cover = ice_cover(self.front)
        yield Eq(FUSION_HEAT * self.freezing, conducted - cover * (from_pipe + from_water))
        yield Eq(ICE_DENSITY * der(self.front), self.freezing)

        capacity = SKIN + ICE_DENSITY * ICE_SPECIFIC_HEAT * ice / 3
        yield Eq(self.bore.T, self.T_wall)
        yield Eq(
            capacity * der(self.T_wall) + ICE_SPECIFIC_HEAT * self.freezing * self.T_wall / 3,
            self.bore.Q / area + conducted - from_pipe + (1 - cover) * from_water,
        )

        heat = area * total(from_water - (1 - cover) * from_pipe)
        water = area * total(self.freezing)
        frozen = ICE_DENSITY * area * self.front
        yield Stored(energy=area * capacity * self.T_wall - FUSION_HEAT * frozen, water=frozen)
        if self.pond.connected:
            yield Eq(self.pond.Q, heat)
            yield Eq(self.pond.m_flow, water)
            yield Require(not self.given("T_water"), "The pond sets the water's temperature. Leave `T_water` out.")
            yield Expect(
                2 * (radius + self.thickness) < self.pond.clearance,
                "Its ice no longer fits in the {clearance:.2g} m of water under the pond's cover, so the heat is "
                "overestimated from here on. Make the pond deeper.",
                clearance=self.pond.clearance,
            )
        else:
            yield Eq(self.pond.T, self.T_water)
            yield Eq(self.pond.available, 1)
            yield Eq(self.pond.clearance, 0)
            yield Exchange("pond", energy=heat, water=water)
            yield Require(
                self.T_water > -0.01,
                "The water is at {T:.3g} °C. Keep `T_water` at 0 or above.",
                T=self.T_water,
            )

        alone = Lt(self.bore.parallel * self.bore.passes, 2) & (not self.given("spacing"))
        yield Require(alone | (self.spacing > 2 * radius), "The pipes overlap. Make `spacing` exceed their diameter.")
        yield Expect(
            alone | (2 * (radius + self.thickness) < self.spacing),
            "Neighbouring sleeves of ice touch at {spacing:.3g} m across, so the heat is overestimated from here "
            "on. Lay the pipes further apart.",
            spacing=self.spacing,
        )
