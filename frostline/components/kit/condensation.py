"""What becomes of air that a device has cooled past saturation. Its mist is liquid, also below 0 °C."""

from collections.abc import Iterator

from frostline.components.kit.air import AirOutlet
from frostline.language import Eq, Expr, Statement, formula
from frostline.library import (
    air_specific_heat,
    condensed_vapour,
    saturation_humidity_ratio,
    saturation_slope,
    smooth_step,
    vapour_enthalpy,
)


@formula("J/kg", T="degC")
def mist_enthalpy(T: Expr) -> Expr:
    """The enthalpy that a kilogram of mist drains away with."""
    return 4186 * T


@formula("K", T="degC", humidity_ratio="1", shed="1")
def mist_warming(T: Expr, humidity_ratio: Expr, shed: Expr) -> Expr:
    """How much air at `T` warms for each unit of humidity ratio that turns to mist, when `shed` does."""
    return (vapour_enthalpy(T) - mist_enthalpy(T)) / (air_specific_heat(humidity_ratio - shed) + 4186 * shed)


@formula("1", T="degC", humidity_ratio="1", p="Pa")
def mist(T: Expr, humidity_ratio: Expr, p: Expr) -> Expr:
    """The vapour that supersaturated air sheds at constant enthalpy."""
    first = condensed_vapour(T, humidity_ratio, mist_warming(T, humidity_ratio, 0), p)
    # One Newton step, for an exhaust that condenses so much that it warms by many kelvin.
    warming = mist_warming(T, humidity_ratio, first)
    saturated = saturation_humidity_ratio(T + warming * first, p)
    slope = 1 + warming * saturated * saturation_slope(T + warming * first)
    return first + smooth_step(first / 3e-4) * (humidity_ratio - first - saturated) / slope


def shed_mist(outlet: AirOutlet, T: Expr, humidity_ratio: Expr, shed: Expr, p: Expr) -> Iterator[Statement]:
    """State `outlet` as this air without its mist, and the variable `shed` as that mist."""
    yield Eq(shed, mist(T, humidity_ratio, p))
    yield Eq(outlet.humidity_ratio, humidity_ratio - shed)
    yield Eq(outlet.T, T + shed * mist_warming(T, humidity_ratio, shed))
