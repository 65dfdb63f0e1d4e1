"""Where air comes from and where it goes."""

from collections.abc import Iterator

from frostline.components.kit import AirInlet, AirOutlet
from frostline.language import Component, Eq, Exchange, HeatPort, Input, Statement, Variable


class AirSource(Component):
    """Air at a given flow and state, at whatever pressure that takes. It needs no fan."""

    m_flow = Input("kg/s", 0.05, min=0, density="air", plausible=(0, 20), doc="flow of dry air")
    T = Input("degC", 20, plausible=(-80, 200), doc="temperature")
    humidity_ratio = Input("1", 0, min=0, max=0.5, doc="vapour per kilogram of dry air")
    outlet = AirOutlet()

    def equations(self) -> Iterator[Statement]:
        yield Eq(self.outlet.m_flow, self.m_flow)
        yield Eq(self.outlet.T, self.T)
        yield Eq(self.outlet.humidity_ratio, self.humidity_ratio)
        yield Exchange("air supplied", energy=-self.outlet.energy_flow(), water=-self.outlet.water_flow())


class AirSink(Component):
    """Takes whatever air arrives, at the pressure of the site."""

    T = Variable("degC", doc="temperature of the air that arrives")
    inlet = AirInlet()

    def equations(self) -> Iterator[Statement]:
        yield Eq(self.inlet.p, self.weather.pressure)
        yield Eq(self.T, self.inlet.T)
        yield Exchange("air removed", energy=-self.inlet.energy_flow(), water=-self.inlet.water_flow())


class Outdoor(Component):
    """The outdoor air: it feeds `intake`, takes `discharge`, and holds `port` at its temperature.

    Both openings are at the pressure of the site, with no wind or stack effect, so a `Fan` moves the air.
    Give `T` and `humidity_ratio` to run without weather.
    """

    T = Input("degC", lambda self: self.weather.temp_air, plausible=(-80, 200), doc="air temperature")
    humidity_ratio = Input(
        "1", lambda self: self.weather.humidity_ratio, min=0, max=0.5, doc="vapour per kilogram of dry air"
    )
    intake = AirOutlet(optional=True, open=True, doc="fresh air for the building")
    discharge = AirInlet(optional=True, open=True, doc="used air from the building")
    port = HeatPort(doc="at the air temperature")

    def equations(self) -> Iterator[Statement]:
        yield Eq(self.port.T, self.T)
        yield Eq(self.intake.T, self.T)
        yield Eq(self.intake.humidity_ratio, self.humidity_ratio)
        yield Eq(self.intake.p, self.weather.pressure)
        yield Eq(self.discharge.p, self.weather.pressure)
        yield Exchange(
            "outdoors",
            energy=-self.port.Q - self.intake.energy_flow() - self.discharge.energy_flow(),
            water=-self.intake.water_flow() - self.discharge.water_flow(),
        )
