"""The solar thermal collector."""

from collections.abc import Iterator

from frostline.components.kit import CellStream, quadratic_drop
from frostline.components.liquid._optics import effective_sun
from frostline.language import (
    Angle,
    Eq,
    Exchange,
    Expr,
    Input,
    Parameter,
    Renamed,
    Statement,
    Variable,
    constant,
    total,
)
from frostline.library import CollectorRating

_TEST_FLOW = constant(0.02, "kg/(s m2)", "test_flow")


class SolarCollector(CellStream):
    """A field of glazed collectors after ISO 9806: efficiency curve, angle modifiers and heat capacity.

    Each cell gains eta0·K·G − a1·ΔT − a2·ΔT² per square metre, with ΔT from its mean temperature to the air.
    Without flow it warms to the stagnation temperature, and warns if its liquid would boil; steam is not
    modelled. Wind and the night sky are left out, so it does not suit unglazed absorbers.

    `rating` names a collector of the library, and `eta0`, `a1` and `a2` each replace that one figure of it.
    A given `irradiance` takes the place of the weather's sun, and falls at normal incidence.
    """

    area = Parameter("m2", 4, above=0, doc="reference area of the rating, for the whole field")
    tilt = Angle(45, min=0, max=180, doc="from horizontal")
    azimuth = Angle(180, min=-360, max=360, doc="clockwise from north")
    rating = Parameter(CollectorRating, "flat_plate", doc="the collector's datasheet")
    eta0 = Parameter("1", lambda self: self.rating.eta0, above=0, max=1, doc="efficiency with no heat loss")
    a1 = Parameter("W/(m2 K)", lambda self: self.rating.a1, min=0, doc="heat loss coefficient")
    a2 = Parameter("W/(m2 K2)", lambda self: self.rating.a2, min=0, doc="its growth with temperature")
    albedo = Parameter("1", 0.2, min=0, max=1, doc="reflectance of the ground in front")
    pressure_drop_nominal = Parameter(
        "Pa", 10e3, min=0, plausible=(200, 1e6), doc="pressure drop at 0.02 kg/s per square metre"
    )
    dp_nominal = Renamed("pressure_drop_nominal")
    irradiance = Input(
        "W/m2",
        lambda self: self.weather.sun(self.tilt, self.azimuth, self.albedo),
        min=0,
        doc="sun on the collector's plane",
    )
    T_ambient = Input("degC", lambda self: self.weather.temp_air, doc="air around the collector")
    T = Variable(
        "degC", start=lambda self: self.T_ambient, error_scale=300, shape="segments", doc="liquid leaving each cell"
    )
    Q_sun = Variable("W", meter=True, nominal=1000, doc="sunlight that falls on the field")
    Q_loss = Variable("W", shape="segments", doc="heat that each cell loses to the air")

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        area = self.area / self.segments
        absorbed = self.eta0 * self._effective_sun()
        excess = self.T_mean - self.T_ambient
        yield Eq(self.Q_sun, self.area * self.irradiance)
        yield Eq(self.Q_loss, area * (self.a1 + self.a2 * abs(excess)) * excess)
        yield from self.cell_balances(area * self.rating.heat_capacity, area * self.a1, area * absorbed - self.Q_loss)
        yield Eq(
            self.pressure_drop, quadratic_drop(self.pressure_drop_nominal, self.inlet.m_flow / (_TEST_FLOW * self.area))
        )
        yield Exchange("sun", energy=self.area * absorbed)
        yield Exchange("outdoors", energy=-total(self.Q_loss))

    def _effective_sun(self) -> Expr:
        if self.given("irradiance"):
            return self.irradiance
        rating = self.rating
        return self.weather.series(
            effective_sun,
            *(self.tilt, self.azimuth, self.albedo, rating.tubular),
            -1 if rating.K_diffuse is None else rating.K_diffuse,
            rating.K50,
            *(() if rating.modifiers is None else rating.modifiers),
            unit="W/m2",
            mean=True,
            default=0,
        )
