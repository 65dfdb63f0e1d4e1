"""The two ends of an open liquid circuit."""

from collections.abc import Iterator

from frostline.components.kit import LiquidInlet, LiquidOutlet, stays_liquid
from frostline.language import Component, Eq, Exchange, Input, Parameter, Statement
from frostline.library import Liquid


class LiquidSource(Component):
    """Feeds liquid at a given flow and temperature, as the mains or a test rig does."""

    m_flow = Input("kg/s", 0.1, min=0, density="fluid.density", plausible=(0, 250), doc="mass flow")
    T = Input("degC", 10, plausible=(-60, 200), doc="temperature")
    fluid = Parameter(Liquid, "water", doc="the liquid of the whole circuit")
    outlet = LiquidOutlet(fluid=fluid)

    def equations(self) -> Iterator[Statement]:
        yield Eq(self.outlet.m_flow, self.m_flow)
        yield Eq(self.outlet.T, self.T)
        yield Exchange("supply", energy=-self.outlet.energy_flow())
        yield from stays_liquid(self.fluid, self.T)


class LiquidSink(Component):
    """Takes whatever liquid arrives, at a fixed pressure."""

    p = Parameter("Pa", 101325, above=0, plausible=(5000, 1e7), doc="absolute pressure")
    inlet = LiquidInlet()

    def equations(self) -> Iterator[Statement]:
        yield Eq(self.inlet.p, self.p)
        yield Exchange("drain", energy=-self.inlet.energy_flow())
