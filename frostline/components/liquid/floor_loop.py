"""Underfloor heating."""

from collections.abc import Iterator

from sympy import log, pi

from frostline.components.kit import CellStream, quadratic_drop
from frostline.language import (
    Eq,
    HeatPort,
    Parameter,
    Renamed,
    Require,
    Statement,
    Stored,
    Variable,
    constant,
    der,
    total,
)
from frostline.library import Material


class FloorLoop(CellStream):
    """Plastic pipes in the middle of a screed, which stores heat and gives it to the room above.

    The screed has one temperature under each cell of pipe. The resistance from the water to it is that of the
    pipe's wall and of a row of line sources, which holds for pipes at least π diameters apart; the water's
    film is left out. Unconnected, `below` is insulated.
    """

    area = Parameter("m2", 80, above=0, doc="heated floor")
    spacing = Parameter("m", 0.15, above=0, plausible=(0.02, 2), doc="distance between pipes")
    diameter = Parameter("m", 0.012, above=0, plausible=(0.002, 0.1), doc="inner diameter of the pipe")
    wall_thickness = Parameter("m", 0.002, above=0, plausible=(0, 0.02), doc="thickness of the pipe's wall")
    pipe_conductivity = Parameter(
        "W/(m K)", 0.35, above=0, plausible=(0.05, 450), doc="conductivity of the pipe's wall"
    )
    screed = Parameter(Material, "concrete", doc="what the pipes lie in")
    thickness = Parameter("m", 0.07, above=0, plausible=(0.005, 1), doc="thickness of the screed")
    covering = Parameter("m2 K/W", 0.05, min=0, plausible=(0, 2), doc="resistance of the floor covering")
    h_surface = Parameter("W/(m2 K)", 10.8, above=0, doc="convection and radiation from the floor")
    U_below = Parameter("W/(m2 K)", 0.3, above=0, doc="from the screed to the port below")
    pressure_drop_nominal = Parameter(
        "Pa", 15e3, min=0, plausible=(200, 1e6), doc="pressure drop at 0.003 kg/s per square metre"
    )
    dp_nominal = Renamed("pressure_drop_nominal")
    segments = Parameter(int, 2, min=1, doc="cells along the flow")
    T_screed = Variable("degC", start=20, error_scale=30, shape="segments", doc="screed around each cell")
    T_surface = Variable("degC", doc="mean temperature of the floor's surface")
    port = HeatPort(doc="the room")
    below = HeatPort(doc="the ground or the room beneath")

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        screed, area = self.screed, self.area / self.segments
        outer = self.diameter + 2 * self.wall_thickness
        yield Require(self.spacing >= pi * outer, "spacing must be at least π times the pipe's outer diameter.")
        per_metre = (
            log(outer / self.diameter) / self.pipe_conductivity + log(self.spacing / (pi * outer)) / screed.conductivity
        ) / (2 * pi)
        pipe_length = area / self.spacing
        G = pipe_length / per_metre
        water = pipe_length * pi * self.diameter**2 / 4 * self.liquid.density * self.liquid.specific_heat
        from_water = G * (self.T_mean - self.T_screed)
        yield from self.cell_balances(water, G, -from_water)

        U_above = 1 / (self.thickness / (2 * screed.conductivity) + self.covering + 1 / self.h_surface)
        C = area * self.thickness * screed.density * screed.specific_heat
        lost = area * (U_above * (self.T_screed - self.port.T) + self.U_below * (self.T_screed - self.below.T))
        yield Eq(C * der(self.T_screed), from_water - lost)
        yield Stored(energy=C * self.T_screed)
        T_screed = total(self.T_screed) / self.segments
        yield Eq(self.port.Q, self.area * U_above * (self.port.T - T_screed))
        yield Eq(self.below.Q, self.area * self.U_below * (self.below.T - T_screed))
        yield Eq(self.T_surface, self.port.T - self.port.Q / (self.area * self.h_surface))
        nominal_flow = constant(0.003, "kg/(s m2)") * self.area
        yield Eq(self.pressure_drop, quadratic_drop(self.pressure_drop_nominal, self.inlet.m_flow / nominal_flow))
