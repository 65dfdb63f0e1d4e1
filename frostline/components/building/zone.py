"""The air of a room, and the radiation that crosses it."""

from collections.abc import Iterator

import pandas as pd

from frostline.components.building._accuracy import AIR_ERROR_SCALE
from frostline.components.kit import AirInlet, AirNode, AirOutlet, ZonePort
from frostline.language import (
    Component,
    Eq,
    Exchange,
    Expr,
    HeatPort,
    Input,
    Parameter,
    Statement,
    Stored,
    Variable,
    constant,
    der,
    total,
)
from frostline.library import (
    air_density,
    air_enthalpy,
    air_specific_heat,
    black_body,
    radiant_temperature,
    relative_humidity,
    saturation_humidity_ratio,
    smooth_max,
    smooth_step,
    vapour_enthalpy,
)
from frostline.weather import Weather

_HOUR = constant(3600, "s", "hour")
_DRY = constant(0, "1", "dry")
_SETTLING = constant(900, "s", "t_condensing")
# The air absorbs as this much black surface would, so radiation has somewhere to go in a zone with no walls.
_TRACE = constant(1e-3, "m2", "A_air")


def _outdoor_humidity(weather: Weather) -> pd.Series:
    return weather.data["humidity_ratio"]


class Zone(Component):
    """A room, or several at one temperature: well-mixed moist air, with gains and leakage.

    Join its walls, windows and doorways to `surfaces`, heaters to `port`, and ventilation to `inlet` and
    `outlet`. Long-wave radiation passes between the faces through one radiant node (Carroll, 1980). Direct
    sun lands on the floor or on the wall opposite its window, and what they reflect is shared by area and
    absorptance. The air's mass is that at 20 °C and the site's pressure. Vapour beyond saturation condenses
    and drains; condensation on cold faces is not modelled.
    """

    volume = Parameter("m3", 100, above=0, doc="volume of the air")
    heat_capacity = Parameter("J/K", 0, min=0, doc="of furniture and whatever else follows the air")
    furniture_area = Parameter("m2", 0, min=0, doc="black surface at the air's temperature, for radiation and sun")
    moisture_capacity = Parameter("1", 1, min=1, doc="water that air and furnishings hold, over air alone")
    UA = Parameter("W/K", 0, min=0, doc="loss to outdoors beside the connected surfaces: bridges, frames")
    radiant_fraction = Parameter("1", 0.5, min=0, max=1, doc="share of the gains that is radiated")
    air_changes = Input("1", 0.5, min=0, per="h", plausible=(0, 100), doc="leakage and airing, in volumes per hour")
    gains = Input("W", 0, doc="sensible heat from people, lights and appliances")
    moisture = Input(
        "kg/s", 0, min=0, density="water", plausible=(0, 0.02), doc="vapour from people, cooking and plants"
    )
    T_outdoor = Input("degC", lambda self: self.weather.temp_air, doc="outdoor air; the weather's by default")
    humidity_outdoor = Input(
        "1",
        lambda self: self.weather.series(_outdoor_humidity, unit="1", default=0),
        min=0,
        doc="outdoor humidity ratio; the weather's by default, and dry without weather",
    )

    T = Variable("degC", start=20, error_scale=AIR_ERROR_SCALE, plausible=(-30, 45), doc="air temperature")
    humidity_ratio = Variable(
        "1",
        start=lambda self: self.humidity_outdoor,
        nominal=0.01,
        error_scale=0.3,
        doc="vapour per kilogram of dry air",
    )
    relative_humidity = Variable("1", doc="relative humidity, as a fraction")
    T_radiant = Variable("degC", doc="mean radiant temperature, without the sun")
    T_operative = Variable("degC", plausible=(-30, 45), doc="mean of the air and radiant temperatures")
    leakage = Variable("kg/s", nominal=0.01, doc="dry air that leaks in, and out")
    condensate = Variable("kg/s", nominal=1e-5, doc="water that condenses out of the air")

    port = AirNode(heat_capacity=lambda self: self._capacity(_DRY), doc="the air")
    surfaces = ZonePort(zone=lambda self: self.path, doc="every wall, window and doorway")
    inlet = AirInlet(optional=True, doc="supply air")
    outlet = AirOutlet(optional=True, doc="extract air, as much as is supplied")

    def equations(self) -> Iterator[Statement]:
        T, w, faces = self.T, self.humidity_ratio, self.surfaces
        mass, held = self._mass(), self.moisture_capacity * w
        streams = [(self.leakage, self.T_outdoor, self.humidity_outdoor)]
        if self.inlet.connected:
            streams.append((self.inlet.m_flow, self.inlet.T, self.inlet.humidity_ratio))
        excess = smooth_max(w - saturation_humidity_ratio(T, self.weather.pressure), 0, 1e-4)
        conducted = self.UA * (self.T_outdoor - T)

        yield Eq(self.leakage, mass * self.air_changes / _HOUR)
        yield Eq(self.condensate, mass * excess / _SETTLING)
        yield Eq(
            self._capacity(held) * der(T),
            self._heat_supplied()
            + self.gains
            + conducted
            + faces.energy_flow()
            + (self.condensate - faces.water) * vapour_enthalpy(T)
            + sum(m * air_specific_heat(w_in) * (T_in - T) for m, T_in, w_in in streams),
        )
        yield Eq(
            mass * self.moisture_capacity * der(w),
            self.moisture + faces.water - self.condensate + sum(m * (w_in - w) for m, _, w_in in streams),
        )

        bare = _TRACE + self._area_at_air_temperature()
        yield Eq(faces.Q_longwave, bare * (faces.longwave - black_body(T)) - self.radiant_fraction * self.gains)
        yield Eq(faces.Q_beam, _TRACE * faces.beam)
        yield Eq(faces.Q_diffuse, bare * faces.diffuse - total(faces.Q_beam))
        yield Eq(faces.enclosure, faces.area + bare)

        for port in (self.port, faces, self.outlet):
            yield Eq(port.T, T)
        for port in (faces, self.outlet):
            yield Eq(port.humidity_ratio, w)
        yield Eq(self.outlet.m_flow, self.inlet.m_flow)
        yield Eq(self.outlet.p, self.inlet.p)
        yield Eq(self.relative_humidity, relative_humidity(T, w, self.weather.pressure))
        # With no radiating face, as when every film coefficient is given, only the air is left to feel.
        faced = smooth_step(faces.area / constant(1, "m2"))
        yield Eq(self.T_radiant, T + faced * (radiant_temperature(faces.longwave) - T))
        yield Eq(self.T_operative, (T + self.T_radiant) / 2)

        yield Stored(
            energy=mass * air_enthalpy(T, held) + self.heat_capacity * T,
            water=mass * held,
        )
        yield Exchange("gains", self.gains + self.moisture * vapour_enthalpy(T), self.moisture)
        yield Exchange(
            "leakage",
            self.leakage * (air_enthalpy(self.T_outdoor, self.humidity_outdoor) - air_enthalpy(T, w)),
            self.leakage * (self.humidity_outdoor - w),
        )
        yield Exchange("outdoors", conducted)
        yield Exchange("drain", water=-self.condensate)

    def _mass(self) -> Expr:
        return self.volume * air_density(20, 0, self.weather.pressure)

    def _capacity(self, water: Expr) -> Expr:
        return self._mass() * air_specific_heat(water) + self.heat_capacity

    def _heat_supplied(self) -> Expr:
        return self.port.Q

    def _area_at_air_temperature(self) -> Expr:
        return self.furniture_area


class BufferZone(Zone):
    """An unheated space on a facade or in an attic.

    Join the house's `buffer` port to `surfaces`, and close the space with windows or walls there too, or
    with an `IceWall` at `facade`. Ventilation air can be drawn through it. `facade` is at the air's
    temperature, so what joins it needs a combined film for convection and radiation; radiation that falls
    on `facade_area` reaches it by way of the air.
    """

    volume = Parameter("m3", 40, above=0, doc="volume of the air")
    facade_area = Parameter("m2", 0, min=0, doc="area of what is joined to `facade`")
    air_changes = Input("1", 1, min=0, per="h", plausible=(0, 100), doc="leakage and airing, in volumes per hour")
    T = Variable("degC", start=lambda self: self.T_outdoor, error_scale=AIR_ERROR_SCALE, doc="air temperature")
    facade = HeatPort(doc="the air, for the ice wall or other skin that closes the space")

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        yield Eq(self.facade.T, self.T)

    def _heat_supplied(self) -> Expr:
        return self.port.Q + self.facade.Q

    def _area_at_air_temperature(self) -> Expr:
        return self.furniture_area + self.facade_area
