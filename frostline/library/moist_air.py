"""Moist air as an ideal mixture, per kilogram of dry air. Zero is dry air and liquid water at 0 °C.

The psychrometric relations are those of the ASHRAE Handbook of Fundamentals, chapter 1.
"""

from sympy import Max, Piecewise, exp, log, sqrt

from frostline.language import Expr, formula
from frostline.library.smoothing import smooth_step

__all__ = [
    "air_capacity_rate",
    "air_conductivity",
    "air_density",
    "air_enthalpy",
    "air_prandtl",
    "air_specific_heat",
    "air_viscosity",
    "condensate_enthalpy",
    "condensed_vapour",
    "dew_point",
    "relative_humidity",
    "saturation_humidity_ratio",
    "saturation_pressure",
    "saturation_slope",
    "vapour_enthalpy",
]

_MOLAR_RATIO = 0.621945  # water to dry air


@formula("J/kg", T="degC")
def vapour_enthalpy(T: Expr) -> Expr:
    """Enthalpy of water vapour."""
    return 2501e3 + 1860 * T


@formula("J/kg", T="degC", humidity_ratio="1")
def air_enthalpy(T: Expr, humidity_ratio: Expr = 0) -> Expr:
    """Enthalpy of moist air."""
    return 1006 * T + humidity_ratio * vapour_enthalpy(T)


@formula("J/(kg K)", humidity_ratio="1")
def air_specific_heat(humidity_ratio: Expr = 0) -> Expr:
    """The slope of `air_enthalpy` with temperature."""
    return 1006 + 1860 * humidity_ratio


@formula("W/K", m_flow="kg/s", humidity_ratio="1")
def air_capacity_rate(m_flow: Expr, humidity_ratio: Expr = 0) -> Expr:
    """Flow times specific heat, safe to divide by: a flow under a microgram a second counts as that much."""
    return Max(m_flow, 1e-9) * air_specific_heat(humidity_ratio)


@formula("kg/m3", T="degC", humidity_ratio="1", p="Pa")
def air_density(T: Expr, humidity_ratio: Expr = 0, p: Expr = 101325) -> Expr:
    """Dry air in a cubic metre of moist air: `m_flow` over this is the volume flow.

    The mixture is heavier by the factor 1 + `humidity_ratio`.
    """
    return p / (287.042 * (T + 273.15) * (1 + humidity_ratio / _MOLAR_RATIO))


@formula("Pa", T="degC")
def saturation_pressure_water(T: Expr) -> Expr:
    """Vapour pressure over liquid water, in Buck's form: within 0.2 % of ASHRAE's from 0 to 100 °C."""
    return 611.21 * exp((18.678 - T / 234.5) * T / (257.14 + T))


def _buck_inverse(vapour: Expr, b: float, c: float, d: float) -> Expr:
    x = log(vapour / 611.21)
    return d / 2 * (b - x - sqrt((b - x) ** 2 - 4 * c * x / d))


@formula("degC", vapour="Pa")
def saturation_temperature_water(vapour: Expr) -> Expr:
    """The inverse of `saturation_pressure_water`: the dew point as stations report it, also in frost."""
    return _buck_inverse(vapour, 18.678, 257.14, 234.5)


@formula("Pa", T="degC")
def saturation_pressure_ice(T: Expr) -> Expr:
    """Vapour pressure over ice, in Buck's form: within 0.2 % of ASHRAE's from −60 to 0 °C.

    Its factor is that of the curve over water, 0.01 % above Buck's, so that the two meet at 0 °C.
    """
    return 611.21 * exp((23.036 - T / 333.7) * T / (279.82 + T))


@formula("Pa", T="degC")
def saturation_pressure(T: Expr) -> Expr:
    """Vapour pressure over ice below 0 °C, and over water above."""
    return Piecewise((saturation_pressure_ice(T), T < 0), (saturation_pressure_water(T), True))


@formula("1", vapour="Pa", p="Pa")
def humidity_ratio_of(vapour: Expr, p: Expr = 101325) -> Expr:
    """Humidity ratio at a partial pressure of the vapour. Past boiling it stays large and finite."""
    return _MOLAR_RATIO * vapour / Max(p - vapour, p / 100)


@formula("1", T="degC", p="Pa")
def saturation_humidity_ratio(T: Expr, p: Expr = 101325) -> Expr:
    """Humidity ratio of saturated air, over ice below 0 °C. Past boiling it stays large and finite."""
    return humidity_ratio_of(saturation_pressure(T), p)


@formula("Pa", humidity_ratio="1", p="Pa")
def vapour_pressure(humidity_ratio: Expr, p: Expr = 101325) -> Expr:
    """Partial pressure of the vapour."""
    return p * humidity_ratio / (_MOLAR_RATIO + humidity_ratio)


@formula("1", T="degC", humidity_ratio="1", p="Pa")
def relative_humidity(T: Expr, humidity_ratio: Expr, p: Expr = 101325) -> Expr:
    """Relative humidity as a fraction, over ice below 0 °C."""
    return vapour_pressure(humidity_ratio, p) / saturation_pressure(T)


@formula("degC", humidity_ratio="1", p="Pa")
def dew_point(humidity_ratio: Expr, p: Expr = 101325) -> Expr:
    """The inverse of `saturation_humidity_ratio`: the frost point below 0 °C. Dry air gives about −100 °C."""
    vapour = Max(vapour_pressure(humidity_ratio, p), 1e-3)
    frost = _buck_inverse(vapour, 23.036, 279.82, 333.7)
    return Piecewise((frost, vapour < 611.21), (saturation_temperature_water(vapour), True))


@formula("1/K", T="degC")
def saturation_slope(T: Expr) -> Expr:
    """Relative rise of the saturation pressure per kelvin, by Clausius and Clapeyron."""
    return (vapour_enthalpy(T) - condensate_enthalpy(T)) / (461.52 * (T + 273.15) ** 2)


@formula("J/kg", T="degC")
def condensate_enthalpy(T: Expr) -> Expr:
    """Enthalpy of what condenses: water above 0 °C, frost below −1 °C, and a blend between."""
    return 4186 * T - smooth_step(-T) * (334e3 + (4186 - 2100) * T)


@formula("1", T="degC", humidity_ratio="1", warming="K", p="Pa")
def condensed_vapour(T: Expr, humidity_ratio: Expr, warming: Expr, p: Expr = 101325) -> Expr:
    """The vapour x above saturation, where its latent heat raises the temperature from T by `warming` · x.

    It solves x = humidity_ratio − saturation_humidity_ratio(T + warming · x) to second order, with no
    iteration. It is exactly zero in unsaturated air, and sets in over the first 1 % of supersaturation.
    """
    saturated = saturation_humidity_ratio(T, p)
    excess = (humidity_ratio - saturated) * smooth_step(100 * (humidity_ratio / saturated - 1))
    growth = warming * saturation_slope(T)
    linear = 1 + growth * saturated
    return 2 * excess / (linear + sqrt(linear**2 + 2 * growth**2 * saturated * excess))


@formula("Pa s", T="degC")
def air_viscosity(T: Expr) -> Expr:
    """Dynamic viscosity of dry air: Sutherland's law, as in the US Standard Atmosphere of 1976."""
    kelvin = T + 273.15
    return 1.458e-6 * kelvin * sqrt(kelvin) / (kelvin + 110.4)


@formula("W/(m K)", T="degC")
def air_conductivity(T: Expr) -> Expr:
    """Thermal conductivity of dry air, in Sutherland's form, for −50 to 100 °C."""
    ratio = (T + 273.15) / 273
    return 0.0241 * ratio * sqrt(ratio) * (273 + 194) / (T + 273.15 + 194)


@formula("1", T="degC")
def air_prandtl(T: Expr) -> Expr:
    """Prandtl number of dry air."""
    return 1006 * air_viscosity(T) / air_conductivity(T)
