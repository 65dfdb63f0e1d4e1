"""The air-to-air heat exchanger."""

from collections.abc import Iterator

from sympy import Max, Min

from frostline.components.kit import AirStream, mist, mist_enthalpy, mist_warming, shed_mist
from frostline.language import (
    Component,
    Eq,
    Exchange,
    Expect,
    Expr,
    Input,
    Parameter,
    Require,
    Statement,
    Variable,
    constant,
    formula,
)
from frostline.library import (
    air_capacity_rate,
    air_enthalpy,
    air_specific_heat,
    counterflow_conductance,
    dew_point,
    saturation_humidity_ratio,
    saturation_slope,
    smooth_max,
    smooth_min,
    smooth_step,
)

_KELVIN = constant(1, "K")


class _Passage(AirStream):
    """One side of a recuperator, which states its `rise` and its pressure drop."""

    C = Variable("W/K", start=50, doc="capacity rate")
    rise = Variable("K", doc="rise in temperature, were nothing to condense")
    mist = Variable("1", nominal=1e-3, doc="humidity ratio that condenses")

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        water = self.m_flow * self.mist
        yield Eq(self.C, air_capacity_rate(self.m_flow, self.inlet.humidity_ratio))
        yield from shed_mist(
            self.outlet, self.T_in + self.rise, self.inlet.humidity_ratio, self.mist, self.weather.pressure
        )
        yield Exchange("drain", energy=-water * mist_enthalpy(self.T_out), water=-water)


class Recuperator(Component):
    """A counterflow plate exchanger between the streams `supply` and `exhaust`. No moisture crosses it.

    Its conductance comes from `effectiveness`, for dry, equal flows of `m_flow_nominal`; ε-NTU then follows
    any flows. The conductance is constant, as in laminar channels, unless `flow_exponent` says otherwise.
    It holds no heat and leaks no air.

    Air that is cooled past its dew point leaves saturated, and the condensate drains. The exhaust then passes
    a dry zone and a wet one, where latent heat raises its capacity rate and so the heat recovered.
    The condensate counts as liquid. Supply air that condenses, in sultry weather, passes only a dry core's heat.

    Frost threatens when the exhaust would leave below `T_frost`, and the plate there, midway between the two
    streams, is below both 0 °C and the exhaust's dew point. `frost_risk` is then 1, whatever the protection,
    so its total is the time at risk. A "bypass" leads just enough supply air round the core to prevent it,
    and an electric "preheater" warms that air just enough. With "none", frost is taken to drain.

    The summer bypass opens while the exhaust is above `T_summer`. It then recovers only the heat that keeps
    the supply at `T_supply_min`, and still recovers cold.
    """

    effectiveness = Parameter("1", 0.8, above=0, max=0.99, doc="at equal, nominal flows of dry air")
    m_flow_nominal = Parameter(
        "kg/s", 0.05, above=0, density="air", plausible=(0, 20), doc="flow of each stream at the rating"
    )
    flow_exponent = Parameter("1", 0, min=0, max=1, doc="each film grows as its flow to this power")
    pressure_drop_nominal = Parameter(
        "Pa", 50, min=0, plausible=(1, 5000), doc="of each stream at the rating; it grows as flow²"
    )
    frost_protection = Parameter(str, "bypass", choices=("bypass", "preheater", "none"), doc="against frost")
    T_frost = Parameter("degC", 2, plausible=(-40, 20), doc="leaving exhaust below which its coldest corner can freeze")
    summer_bypass = Parameter(bool, False, doc="whether the bypass opens by itself for free cooling")
    T_summer = Parameter(
        "degC", 23, plausible=(0, 45), doc="exhaust at which the summer bypass starts to open, fully 1 K above"
    )
    T_supply_min = Parameter(
        "degC", 14, plausible=(-40, 35), doc="coldest supply air that the summer bypass lets through"
    )
    bypass = Input("1", 0, min=0, max=1, doc="share of the supply air led round the core on command")

    UA = Variable("W/K", start=200, doc="conductance of the core")
    C_core = Variable("W/K", start=50, doc="capacity rate of the supply air that is sent to the core")
    T_dew = Variable("degC", doc="dew point of the exhaust")
    Q_dry = Variable("W", doc="heat recovered, were nothing to condense")
    dry_share = Variable("1", start=1, doc="share of the core in which the exhaust stays dry")
    C_wet = Variable("W/K", start=100, doc="capacity rate of the saturated exhaust")
    Q_open = Variable("W", doc="heat recovered with no frost protection and no summer bypass")
    Q_safe = Variable("W", doc="most heat that the exhaust can give without frost")
    Q = Variable("W", meter=True, doc="heat recovered from the exhaust")
    preheat = Variable("W", meter=True, doc="electric power of the preheater")
    frost_risk = Variable("1", meter=True, doc="1 while the core would freeze without protection")
    condensate = Variable("kg/s", meter=True, nominal=1e-4, doc="water drained from both streams")

    def parts(self) -> None:
        self.add(_Passage("supply"))
        self.add(_Passage("exhaust"))

    def equations(self) -> Iterator[Statement]:
        supply, exhaust = self.supply, self.exhaust
        yield from self._core()
        yield from self._control()
        yield Eq(supply.rise, (self.Q + self.preheat) / supply.C)
        yield Eq(exhaust.rise, -self.Q / exhaust.C)
        yield Eq(self.condensate, supply.m_flow * supply.mist + exhaust.m_flow * exhaust.mist)
        yield Exchange("electricity", energy=self.preheat)
        for side in supply, exhaust:
            load = side.m_flow / self.m_flow_nominal
            yield Eq(side.outlet.p, side.inlet.p - self.pressure_drop_nominal * load**2)
        yield Expect(
            Max(supply.m_flow, exhaust.m_flow) < 3 * self.m_flow_nominal,
            "It carries over three times its rated {rated:.3g} kg/s. Give m_flow_nominal for this unit.",
            rated=self.m_flow_nominal,
        )
        yield Require(
            (self.bypass > -1e-6) & (self.bypass < 1 + 1e-6),
            "Its bypass is {bypass:.3g}. Limit the signal that feeds it to between 0 and 1.",
            bypass=self.bypass,
        )

    def _core(self) -> Iterator[Statement]:
        supply, exhaust, pressure = self.supply, self.exhaust, self.weather.pressure
        humidity, span = exhaust.inlet.humidity_ratio, exhaust.T_in - supply.T_in
        rated = air_capacity_rate(self.m_flow_nominal, 0)
        films = sum((rated / C) ** self.flow_exponent for C in (self.C_core, exhaust.C))
        yield Eq(self.C_core, air_capacity_rate((1 - self.bypass) * supply.m_flow, supply.inlet.humidity_ratio))
        yield Eq(self.UA, rated * self.effectiveness / (1 - self.effectiveness) * 2 / films)
        yield Eq(self.Q_dry, counterflow_conductance(self.UA, self.C_core, exhaust.C) * span)

        # The heat is greatest for the true border between the zones, so an estimate of the border will do.
        yield Eq(self.T_dew, dew_point(humidity, pressure))
        to_dew = exhaust.C * Max(exhaust.T_in - self.T_dew, _KELVIN / 100)
        yield Eq(self.dry_share, to_dew / Max(self.Q_dry, to_dew))
        T_dry = exhaust.T_in - self.Q_dry / exhaust.C
        yield Eq(self.C_wet, exhaust.C * _wet_factor(T_dry, self.T_dew, humidity, pressure))
        dry = counterflow_conductance(self.UA * self.dry_share, self.C_core, exhaust.C)
        wet = counterflow_conductance(self.UA * (1 - self.dry_share), self.C_core, self.C_wet)
        drive = self.T_dew - supply.T_in + (to_dew - dry * span) / self.C_wet
        Q_wet = wet * drive / (1 - dry * wet / (self.C_core * self.C_wet))
        # A straight saturation line could cool a weak exhaust below the supply air.
        spent = exhaust.C * _cooling(exhaust.T_in, supply.T_in, humidity, pressure)
        yield Eq(self.Q_open, Max(self.Q_dry, Min(dry * span + (1 - dry / self.C_core) * Q_wet, spent)))

    def _control(self) -> Iterator[Statement]:
        supply, exhaust = self.supply, self.exhaust
        coldest = Min(self.T_frost, 2 * Min(self.T_dew, 0) - supply.T_in)
        cooling = _cooling(exhaust.T_in, coldest, exhaust.inlet.humidity_ratio, self.weather.pressure)
        yield Eq(self.Q_safe, exhaust.C * Max(cooling, _KELVIN / 2))
        running = smooth_step(100 * exhaust.m_flow / self.m_flow_nominal)
        corner = exhaust.C * _KELVIN / 4
        yield Eq(self.frost_risk, running * smooth_step((self.Q_open - self.Q_safe) / (2 * corner) + 0.5))

        Q = self.Q_open
        if self.frost_protection != "none":
            Q = smooth_min(Q, self.Q_safe, corner)
        if self.frost_protection == "preheater":
            # The heat recovered falls in proportion to the span between the inlets.
            narrowed = (self.Q_open - Q) / Max(self.Q_open, self.Q_safe)
            yield Eq(self.preheat, running * self.C_core * (exhaust.T_in - supply.T_in) * narrowed)
        else:
            yield Eq(self.preheat, 0)
        if self.summer_bypass:
            needed = smooth_max(self.T_supply_min - supply.T_in, 0, _KELVIN / 4)
            unwanted = supply.C * smooth_max((Q + self.preheat) / supply.C - needed, 0, _KELVIN / 4)
            Q -= smooth_step((exhaust.T_in - self.T_summer) / _KELVIN) * Min(unwanted, Max(Q, 0))
        yield Eq(self.Q, Q)


@formula("1", T_dry="degC", T_dew="degC", humidity_ratio="1", p="Pa")
def _wet_factor(T_dry: Expr, T_dew: Expr, humidity_ratio: Expr, p: Expr) -> Expr:
    """Specific heat of saturated air over that of unsaturated, midway through the wet zone."""
    warming = mist_warming(T_dew, humidity_ratio, 0)
    T = (T_dew + T_dry + warming * mist(T_dry, humidity_ratio, p)) / 2
    return 1 + warming * saturation_humidity_ratio(T, p) * saturation_slope(T)


@formula("K", T_in="degC", T_out="degC", humidity_ratio="1", p="Pa")
def _cooling(T_in: Expr, T_out: Expr, humidity_ratio: Expr, p: Expr) -> Expr:
    """The heat that air gives between two temperatures, latent heat included, over its specific heat."""
    left = Min(humidity_ratio, saturation_humidity_ratio(T_out, p))
    after = air_enthalpy(T_out, left) + (humidity_ratio - left) * mist_enthalpy(T_out)
    return (air_enthalpy(T_in, humidity_ratio) - after) / air_specific_heat(humidity_ratio)
