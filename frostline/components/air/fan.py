"""The fan."""

from collections.abc import Iterator

from sympy import Max

from frostline.components.kit import AirStream
from frostline.language import Eq, Exchange, Input, Parameter, Statement, Variable
from frostline.library import air_density, air_specific_heat


class Fan(AirStream):
    """Holds a given flow against whatever pressure its chain needs, so one fan serves a whole chain.

    The efficiency is the same at every flow. The motor is in the stream, so all the electricity warms the
    air. `external_pressure` stands for filters, grilles and ductwork that the network leaves out.
    """

    m_flow = Input("kg/s", 0.05, min=0, nominal=0.01, density="air", plausible=(0, 20), doc="flow of dry air")
    efficiency = Parameter("1", 0.5, above=0, max=1, doc="work on the air over electricity")
    external_pressure = Parameter(
        "Pa", 0, min=0, plausible=(3, 10000), doc="further pressure to overcome, the same at any flow"
    )
    pressure_rise = Variable("Pa", nominal=100, doc="pressure that the fan works against")
    work = Variable("J/kg", nominal=100, doc="electricity per kilogram of dry air")
    electricity = Variable("W", meter=True, doc="electric power")

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        humidity = self.inlet.humidity_ratio
        density = air_density(self.T_in, humidity, self.weather.pressure)
        yield Eq(self.pressure_rise, self.outlet.p - self.inlet.p + self.external_pressure)
        yield Eq(self.work, Max(self.pressure_rise, 0) / (density * self.efficiency))
        yield Eq(self.electricity, self.m_flow * self.work)
        yield Eq(self.T_out, self.T_in + self.work / air_specific_heat(humidity))
        yield Eq(self.outlet.humidity_ratio, humidity)
        yield Exchange("electricity", energy=self.electricity)
