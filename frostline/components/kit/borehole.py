"""What boreholes have in common: liquid that runs down one channel and up another."""

from collections.abc import Iterator
from typing import NamedTuple

from sympy import log, pi

from frostline.components.kit.liquid import LiquidStream, stays_liquid
from frostline.language import Eq, Expect, Expr, Parameter, PipeWall, Shared, Start, Statement, Stored, Variable, der
from frostline.library import Material, friction_number, pipe_nusselt


class BoreholeWall(PipeWall):
    """A borehole's wall from top to foot. The ground says how well it conducts and how many boreholes it has."""

    soil_conductivity = Shared(2.0, doc="conductivity of the ground, W/(m K)")


class Channel(NamedTuple):
    """One way through the borehole, per metre of its depth."""

    area: Expr  # m2
    hydraulic_diameter: Expr  # m
    conductance: Expr  # W/(m K), from the liquid to all that surrounds it
    gain: Expr  # W/m, in each segment


def shell_resistance(inner: Expr, outer: Expr, material: Material) -> Expr:
    """Of one metre of a tube with these diameters, m K/W."""
    return log(outer / inner) / (2 * pi * material.conductivity)


def shell_capacity(inner: Expr, outer: Expr, material: Material) -> Expr:
    """Of one metre of a tube with these diameters, J/(m K)."""
    return pi / 4 * (outer**2 - inner**2) * material.density * material.specific_heat


class Borehole(LiquidStream):
    """Base of the boreholes. Arrays run from the top down, and describe one borehole of a field.

    A subclass states `R`, `speed` and `wall.Q`, and yields from `circulation` with its two channels.
    """

    length = Parameter("m", 100, above=0, plausible=(1, 5000), doc="length in the ground")
    diameter = Parameter("m", 0.15, above=0, plausible=(0.02, 3), doc="diameter of the borehole")
    resistance = Parameter(
        "m K/W", None, above=0, doc="from the liquid to the wall at one depth; by default it is computed"
    )
    material = Parameter(Material, "polyethylene", doc="the pipe's Material, or its name in the catalogue")
    grout = Parameter(Material, Material(1.5, 1700, 1800), doc="the Material between pipe and ground")
    segments = Parameter(int, 4, min=1, max=40, doc="equal parts along the depth")

    wall = BoreholeWall(
        segments=segments,
        length=length,
        radius=lambda self: self.diameter / 2,
        doc="the borehole's wall, for a SoilColumn or a Borefield",
    )

    T_down = Variable("degC", error_scale=300, shape=segments, doc="liquid on its way down, the mean of each segment")
    T_up = Variable("degC", error_scale=300, shape=segments, doc="liquid on its way up, the mean of each segment")
    T_down_edge = Variable("degC", shape=lambda self: self.segments + 1, doc="T_down at the segments' ends")
    T_up_edge = Variable("degC", shape=lambda self: self.segments + 1, doc="T_up at the segments' ends")
    T_mean = Variable("degC", doc="mean of T_in and T_out, as a response test reports it")
    R = Variable("m K/W", doc="resistance from the liquid to the wall at one depth, at the present flow")
    speed = Variable("m/s", doc="speed of the liquid in the narrower channel")

    @property
    def borehole_flow(self) -> Expr:
        """The flow through one borehole of the field, kg/s."""
        return self.inlet.m_flow / self.wall.parallel

    @property
    def segment_metres(self) -> Expr:
        """The length that one segment stands for, over the whole field."""
        return self.length / self.segments * self.wall.parallel

    def _reynolds(self, area: Expr, diameter: Expr) -> Expr:
        # At the foot the liquid is close to its mean temperature.
        return self.borehole_flow * diameter / (area * self.liquid.viscosity_at(self.T_down[-1]))

    def channel_nusselt(self, area: Expr, diameter: Expr) -> Expr:
        """In a channel of this area and hydraulic diameter, at the present flow."""
        return pipe_nusselt(self._reynolds(area, diameter), self.liquid.prandtl(self.T_down[-1]))

    def _friction(self, channel: Channel) -> Expr:
        area, diameter = channel.area, channel.hydraulic_diameter
        shear = self.liquid.viscosity_at(self.T_down[-1]) * self.borehole_flow / (self.liquid.density * area)
        return friction_number(self._reynolds(area, diameter), 0) * shear * self.length / (2 * diameter**2)

    def circulation(self, down: Channel, up: Channel, *solids: tuple[Expr, Expr]) -> Iterator[Statement]:
        """The liquid's balances. `solids` are the other heat capacities per metre, with their temperatures."""
        yield from super().equations()
        c = self.capacity_rate / self.segment_metres
        held, T_start = 0, self.wall.T if self.wall.connected else 20
        yield Expect(self.wall.connected, "Its wall is unconnected, so no heat leaves it. Connect it to a SoilColumn.")
        for channel, T, entering, leaving in (
            (down, self.T_down, self.T_down_edge[:-1], self.T_down_edge[1:]),
            (up, self.T_up, self.T_up_edge[1:], self.T_up_edge[:-1]),
        ):
            C, G = channel.area * self.liquid.density * self.liquid.specific_heat, channel.conductance
            yield Eq(C * der(T), c * (entering - leaving) + channel.gain)
            # The end of an exponential profile whose mean is T: second order, and bounded at any flow.
            yield Eq(leaving, T + channel.gain * (3 * c + G) / (6 * c**2 + 3 * c * G + G**2))
            yield Start(T, T_start)
            held += C * T
        yield Eq(self.T_down_edge[0], self.T_in)
        yield Eq(self.T_up_edge[-1], self.T_down_edge[-1])
        yield Eq(self.T_out, self.T_up_edge[0])
        yield Eq(self.T_mean, (self.T_in + self.T_out) / 2)
        yield Eq(self.pressure_drop, self._friction(down) + self._friction(up))
        yield from stays_liquid(self.liquid, self.T_down[0])

        for C, T in solids:
            yield Start(T, T_start)
            held += C * T
        yield Stored(energy=self.segment_metres * held)
