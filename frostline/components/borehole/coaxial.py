"""A borehole with a pipe in a pipe."""

from collections.abc import Iterator

from sympy import Min, pi, sqrt

from frostline.components.kit import Borehole, Channel, shell_capacity, shell_resistance
from frostline.language import Eq, Expr, Parameter, Require, Statement, Variable, der
from frostline.library import Material, smooth_max


class CoaxialBorehole(Borehole):
    """A pipe in a pipe, fed through either. Connect `wall` to a `SoilColumn` or a `Borefield`.

    Each segment has the inner liquid, the inner pipe, the liquid in the annulus and the outer wall, as in
    Wysochin and Motsny's model. The outer pipe touches the ground, unless a smaller `pipe_diameter` leaves
    room for grout, which is then part of the outer wall. The films follow the flow from laminar to turbulent.
    A given `resistance` replaces the one from the annulus to the ground.

    Everything starts at the temperature of the wall. Heat does not move along the depth but with the flow,
    and the liquid has no buoyancy, so a wide annulus in laminar flow passes less heat here than in the field.
    A trickle that short-circuits through the inner pipe needs more `segments`: at 0.02 kg/s in 100 m, four
    overstate the heat by 4 %.
    """

    pipe_diameter = Parameter(
        "m", lambda self: self.diameter, above=0, plausible=(0.01, 1), doc="outer diameter of the outer pipe"
    )
    pipe_thickness = Parameter(
        "m", lambda self: self.pipe_diameter / 26, above=0, plausible=(0, 0.1), doc="its wall thickness"
    )
    inner_pipe_diameter = Parameter("m", 0.05, above=0, plausible=(0.005, 1), doc="outer diameter of the inner pipe")
    inner_pipe_thickness = Parameter(
        "m", lambda self: self.inner_pipe_diameter / 11, above=0, plausible=(0, 0.1), doc="its wall thickness"
    )
    inner_material = Parameter(Material, "polyethylene", doc="the inner pipe's Material, or its name")
    feed = Parameter(str, "inner", choices=("inner", "annulus"), doc="where the liquid goes down")

    T_inner_wall = Variable("degC", error_scale=300, shape="segments", doc="the inner pipe")
    T_outer_wall = Variable("degC", error_scale=300, shape="segments", doc="the outer pipe, with its grout")
    R_inner = Variable("m K/W", doc="resistance from the inner liquid to the middle of the inner pipe")
    R_annulus = Variable("m K/W", doc="resistance from the middle of the inner pipe to the annulus")
    R_film = Variable("m K/W", doc="resistance of the film on the outer pipe")

    def equations(self) -> Iterator[Statement]:
        # The four faces of the pipes, from the axis outwards.
        d2, d4 = self.inner_pipe_diameter, self.pipe_diameter
        d1, d3 = d2 - 2 * self.inner_pipe_thickness, d4 - 2 * self.pipe_thickness
        yield Require(d1 > 0, "The inner pipe has no bore. Make inner_pipe_thickness less than half of its diameter.")
        yield Require(
            d3 > d2,
            "The inner pipe, {inner:.3g} m wide, leaves no annulus in an outer pipe with a bore of "
            "{bore:.3g} m. Reduce inner_pipe_diameter.",
            inner=d2,
            bore=d3,
        )
        yield Require(d4 <= self.diameter, "The outer pipe is wider than the borehole. Reduce pipe_diameter.")
        core, ring, gap = pi / 4 * d1**2, pi / 4 * (d3**2 - d2**2), d3 - d2
        yield Eq(self.speed, self.borehole_flow / (self.liquid.density * Min(core, ring)))

        def annulus_film(face: Expr, laminar: Expr) -> Expr:
            nusselt = smooth_max(self.channel_nusselt(ring, gap), laminar, 0.5)
            return gap / (pi * face * nusselt * self.liquid.conductivity)

        half_wall = shell_resistance(d1, d2, self.inner_material) / 2
        yield Eq(self.R_inner, 1 / (pi * self.channel_nusselt(core, d1) * self.liquid.conductivity) + half_wall)
        # Fully developed laminar flow, at the inner and at the outer face of an annulus.
        yield Eq(self.R_annulus, half_wall + annulus_film(d2, 3.66 + 1.2 * (d2 / d3) ** -0.8))
        yield Eq(self.R_film, annulus_film(d3, 3.66 + 1.2 * sqrt(d2 / d3)))

        R_pipe, R_grout = (
            shell_resistance(d3, d4, self.material),
            shell_resistance(d4, self.diameter, self.grout),
        )
        C_pipe, C_grout = shell_capacity(d3, d4, self.material), shell_capacity(d4, self.diameter, self.grout)
        C_inner, C_outer = shell_capacity(d1, d2, self.inner_material), C_pipe + C_grout
        R_computed = self.R_film + R_pipe + R_grout
        yield Eq(self.R, R_computed if self.resistance is None else self.resistance)
        # The outer wall's temperature is that at the centre of its heat capacity.
        R_outside = (C_pipe * (R_pipe / 2 + R_grout) + C_grout * R_grout / 2) / C_outer * self.R / R_computed
        R_inside = self.R - R_outside

        T_core, T_ring = (self.T_down, self.T_up) if self.feed == "inner" else (self.T_up, self.T_down)
        from_core = (T_core - self.T_inner_wall) / self.R_inner
        into_ring = (self.T_inner_wall - T_ring) / self.R_annulus
        from_ring = (T_ring - self.T_outer_wall) / R_inside
        to_soil = (self.T_outer_wall - self.wall.T) / R_outside
        yield Eq(C_inner * der(self.T_inner_wall), from_core - into_ring)
        yield Eq(C_outer * der(self.T_outer_wall), from_ring - to_soil)
        yield Eq(self.wall.Q, -self.segment_metres * to_soil)

        inner = Channel(core, d1, 1 / self.R_inner, -from_core)
        annulus = Channel(ring, gap, 1 / self.R_annulus + 1 / R_inside, into_ring - from_ring)
        down, up = (inner, annulus) if self.feed == "inner" else (annulus, inner)
        yield from self.circulation(down, up, (C_inner, self.T_inner_wall), (C_outer, self.T_outer_wall))
