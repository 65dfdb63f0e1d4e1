"""A grouted borehole with one U-tube."""

from collections.abc import Iterator

from sympy import pi, sqrt

from frostline.components.kit import Borehole, Channel, shell_capacity, shell_resistance
from frostline.language import Eq, Parameter, Require, Statement, Variable, der
from frostline.library import u_tube_internal_resistance, u_tube_resistance


class UTubeBorehole(Borehole):
    """A U-tube in grout. Connect `wall` to a `SoilColumn` or a `Borefield`.

    In each segment, each leg reaches the wall through its film, its pipe and two layers of grout that store
    heat, and the legs exchange heat with each other. The resistances are Claesson and Javed's first-order
    multipoles, with a film that follows the flow from laminar to turbulent. A given `resistance` scales them
    all. It is the local one: the model adds the short circuit between the legs itself.

    Everything starts at the temperature of the wall. Heat does not move along the depth but with the flow,
    and the liquid has no buoyancy. A front of temperature is smeared over a segment on its way round.
    """

    pipe_diameter = Parameter("m", 0.032, above=0, plausible=(0.002, 0.3), doc="outer diameter of the pipe")
    pipe_thickness = Parameter(
        "m", lambda self: self.pipe_diameter / 11, above=0, plausible=(0, 0.05), doc="its wall thickness"
    )
    leg_spacing = Parameter(
        "m", lambda self: self.diameter / 2, above=0, plausible=(0, 2), doc="distance between the centres of the legs"
    )

    T_grout = Variable(
        "degC",
        error_scale=100,
        shape=(2, 2, "segments"),
        doc="grout by leg (down, up), layer (inner, outer) and segment",
    )
    R_pipe = Variable("m K/W", doc="resistance of one leg's film and pipe")
    R_computed = Variable("m K/W", doc="what R would be with no resistance given")
    R_internal = Variable("m K/W", doc="resistance from one leg's liquid to the other's")

    def equations(self) -> Iterator[Statement]:
        outer, spacing = self.pipe_diameter, self.leg_spacing
        inner = outer - 2 * self.pipe_thickness
        area = pi / 4 * inner**2
        yield Require(inner > 0, "The pipe has no bore. Make pipe_thickness less than half of pipe_diameter.")
        yield Require(
            (spacing >= outer) & (spacing + outer <= self.diameter * (1 + 1e-9)),
            "The legs must neither overlap nor leave the borehole: leg_spacing is {spacing:.3g} m, and must "
            "be between pipe_diameter ({low:.3g} m) and diameter − pipe_diameter ({high:.3g} m).",
            spacing=spacing,
            low=outer,
            high=self.diameter - outer,
        )

        film = 1 / (pi * self.channel_nusselt(area, inner) * self.liquid.conductivity)
        section = self.diameter / 2, outer / 2, spacing, self.R_pipe
        conductivities = self.grout.conductivity, self.wall.soil_conductivity
        scale = self.R / self.R_computed
        yield Eq(self.R_pipe, film + shell_resistance(inner, outer, self.material))
        yield Eq(self.R_computed, u_tube_resistance(*section, *conductivities))
        yield Eq(self.R, self.R_computed if self.resistance is None else self.resistance)
        yield Eq(self.R_internal, scale * u_tube_internal_resistance(*section, *conductivities))
        yield Eq(self.speed, self.borehole_flow / (self.liquid.density * area))

        # A leg's path to the wall is 2 R. Its grout is half of a ring round a core with both pipes' area,
        # cut into two layers of equal resistance.
        R_layer = (2 * self.R - scale * self.R_pipe) / 2
        R_first = scale * self.R_pipe + R_layer / 2
        core = sqrt(2) * outer
        middle = sqrt(core * self.diameter)
        C_inner = shell_capacity(core, middle, self.grout) / 2 + shell_capacity(inner, outer, self.material)
        C_outer = shell_capacity(middle, self.diameter, self.grout) / 2
        G_legs = 1 / self.R_internal - 1 / (4 * self.R)

        legs, to_soil = [], 0
        for leg, (T, T_other) in enumerate([(self.T_down, self.T_up), (self.T_up, self.T_down)]):
            T_inner, T_outer = self.T_grout[leg, 0], self.T_grout[leg, 1]
            into_grout = (T - T_inner) / R_first
            through_grout = (T_inner - T_outer) / R_layer
            out_of_grout = (T_outer - self.wall.T) / (R_layer / 2)
            yield Eq(C_inner * der(T_inner), into_grout - through_grout)
            yield Eq(C_outer * der(T_outer), through_grout - out_of_grout)
            legs.append(Channel(area, inner, 1 / R_first + G_legs, G_legs * (T_other - T) - into_grout))
            to_soil += out_of_grout
        yield Eq(self.wall.Q, -self.segment_metres * to_soil)
        grout = [(C, self.T_grout[leg, layer]) for leg in (0, 1) for layer, C in enumerate((C_inner, C_outer))]
        yield from self.circulation(legs[0], legs[1], *grout)
