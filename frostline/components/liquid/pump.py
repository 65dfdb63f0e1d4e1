"""The circulation pump."""

from collections.abc import Iterator

from sympy import Max

from frostline.components.kit import LiquidInlet, LiquidOutlet, LiquidStream
from frostline.language import Eq, Exchange, Input, Parameter, Renamed, Statement, Variable
from frostline.library import Liquid


class Pump(LiquidStream):
    """Sets the flow of its circuit, at whatever pressure rise that takes, and gives the circuit its fluid.

    The hydraulic work ends as heat in the liquid, and the motor's loss goes to the surroundings. The pump
    holds a little liquid, so a closed loop needs nothing else: `chain(pump, ..., pump)`.
    """

    m_flow = Input("kg/s", 0.2, min=0, density="fluid.density", plausible=(0, 10), doc="mass flow")
    fluid = Parameter(Liquid, "water", doc="the liquid of the whole circuit")
    efficiency = Parameter("1", 0.35, above=0, max=1, doc="hydraulic work over electricity")
    external_pressure = Parameter(
        "Pa", 0, min=0, plausible=(200, 5e6), doc="pressure drop of whatever the circuit leaves out"
    )
    dp_extra = Renamed("external_pressure")
    volume = Parameter("m3", 1e-3, above=0, doc="liquid held by the pump and its fittings")
    electricity = Variable("W", meter=True, nominal=100, doc="electric power")
    inlet = LiquidInlet(fluid=fluid)
    outlet = LiquidOutlet(fluid=fluid)

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        yield Eq(self.inlet.m_flow, self.m_flow)
        work = self.efficiency * self.electricity
        yield Eq(work, Max(0, self.external_pressure - self.pressure_drop) * self.m_flow / self.fluid.density)
        yield from self.hold(self.volume, work)
        yield Exchange("electricity", energy=self.electricity)
        yield Exchange("surroundings", energy=work - self.electricity)
