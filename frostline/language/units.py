"""Units at the boundary: Pint converts what users give, and everything inside is coherent SI or degC."""

import math
import numbers
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any, Self

import numpy as np

from frostline.errors import ModelError
from frostline.language import spelling

Dimension = tuple[Fraction | int, ...]

_BASES = {
    "[mass]": "kg",
    "[length]": "m",
    "[time]": "s",
    "[temperature]": "K",
    "[current]": "A",
    "[substance]": "mol",
    "[luminosity]": "cd",
}
_FAMILIAR = (
    "W", "J", "Pa", "W/K", "K/W", "J/K", "W/m", "W/m2", "W/m3", "W K", "J/kg", "J/m3", "W/(m K)", "W/(m2 K)",
    "J/(kg K)", "J/(m3 K)", "N", "V", "ohm",
)  # fmt: skip
DIMENSIONLESS: Dimension = (0,) * len(_BASES)


class Amount(float):
    """A number that came with its unit, so that it is neither doubted as a slip nor read in another unit."""

    unit: str

    @classmethod
    def of(cls, number: float, unit: str) -> Self:
        amount = cls(number)
        amount.unit = unit
        return amount


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def _readings(unit: str) -> list[Any]:
    found = []
    for text in spelling.readings(unit):
        with suppress(Exception):  # Pint's parser lets tokenizer, type and assertion errors through
            parsed = _registry().parse_units(text)
            _registry().get_root_units(parsed)
            found.append(parsed)
    if not found:
        raise ModelError(f"{unit!r:.80} is not a unit. Write it like 'W/(m2 K)', or '1' for none.")
    return found


def _parse(unit: str) -> Any:
    return _readings(unit)[0]


@cache
def _reading(given: str, unit: str) -> Any:
    """What `given` means where `unit` is wanted; None if it cannot be of that kind. An angle is no pure number."""
    wanted = _parse(unit).dimensionality
    found = next((parsed for parsed in _readings(given) if parsed.dimensionality == wanted), None)
    if found is not None and not wanted:
        angles = {"radian" in str(_registry().get_root_units(parsed)[1]) for parsed in (found, _parse(unit))}
        return found if len(angles) == 1 or given == "1" else None
    return found


def fits(given: str, unit: str) -> bool:
    """Whether `given` is a unit of the same kind as `unit`."""
    try:
        return _reading(given, unit) is not None
    except ModelError:
        return False


@cache
def dimension(unit: str) -> Dimension:
    """The powers of the SI base dimensions in a unit. degC and K are one dimension."""
    powers = _parse(unit).dimensionality
    exact = (Fraction(powers.get(base, 0)).limit_denominator(1000) for base in _BASES)
    return tuple(int(power) if power.denominator == 1 else power for power in exact)  # integers add far quicker


@cache
def is_celsius(unit: str) -> bool:
    return bool(_parse(unit) == _registry().degC)


@cache
def check_declared(unit: str) -> None:
    """Refuse a declared unit that would need a factor inside an equation."""
    if not isinstance(unit, str):
        raise ModelError(f"The first argument is the unit, such as 'W' or '1' for none; got {unit!r}.")
    if is_celsius(unit):
        return
    if _parse(unit) == _registry().degree:
        raise ModelError("Declare a parameter that is given in degrees with Angle(default).")
    one, zero = (_registry().Quantity(size, _parse(unit)).to_base_units().magnitude for size in (1.0, 0.0))
    if not math.isclose(one, 1) or zero:
        raise ModelError(
            f"{unit!r} is not a coherent SI unit. Declare it as {describe(dimension(unit))!r}; "
            f"values can still be given in {unit}, and are converted."
        )


def describe(powers: Dimension) -> str:
    """A unit with this dimension, as an engineer would write it."""
    for unit in _FAMILIAR:
        if dimension(unit) == powers:
            return unit

    def side(sign: int) -> list[str]:
        pairs = ((base, sign * power) for base, power in zip(_BASES.values(), powers, strict=True))
        return [b if n == 1 else f"{b}{n}" if n.denominator == 1 else f"{b}^({n})" for b, n in pairs if n > 0]

    above, below = " ".join(side(1)) or "1", side(-1)
    return above if not below else f"{above}/{below[0]}" if len(below) == 1 else f"{above}/({' '.join(below)})"


def split(value: Any) -> tuple[Any, str | None]:
    """The magnitude of a number, a string such as '140 mm' or a Pint quantity, and its unit if it has one."""
    if isinstance(value, str):
        number, unit = spelling.number_and_unit(value)
        return number, unit or None
    if isinstance(value, Amount):
        return float(value), value.unit
    if hasattr(value, "magnitude") and hasattr(value, "units"):  # from any registry, so go by the unit's name
        return value.magnitude, format(value.units, "D").replace("dimensionless", "1")
    return value, None


def rescale(magnitude: Any, given: str, unit: str, difference: bool = False) -> Any:
    """Numbers in the unit `given`, expressed in `unit`. For a `difference` in K, 2 °C is 2 K."""
    if given == unit:
        _parse(unit)
        return magnitude
    source, target, quantity = _reading(given, unit), _parse(unit), _registry().Quantity
    if source is None:
        hint = " Give a mass flow, or declare its density=." if fits(given, "m3/s") and fits("kg/s", unit) else ""
        raise ModelError(f"{given} cannot be converted to {'a pure number' if unit == '1' else unit}.{hint}")
    try:
        if target == _registry().kelvin and (zero := quantity(0.0, source).to("K").magnitude):
            if not difference:
                raise ModelError(f"{given} could mean a temperature or a difference here. Give the value in K.")
            return magnitude * round(quantity(1.0, source).to("K").magnitude - zero, 12)
        return quantity(magnitude, source).to(target).magnitude
    except TypeError:
        raise ModelError(f"{given} is a temperature difference. Give a temperature, in degC or K.") from None
    except (OverflowError, ValueError):
        raise ModelError(f"{given} cannot be converted to {unit}.") from None


def convert(value: Any, unit: str, difference: bool = False) -> Any:
    """A finite float in `unit`, or an array of them for a sequence."""
    magnitude, given = split(value)
    if isinstance(magnitude, list | tuple) or (isinstance(magnitude, np.ndarray) and magnitude.ndim):
        magnitude = np.array([convert(item, given or unit, difference) for item in magnitude], dtype=float)
    elif isinstance(magnitude, numbers.Real | np.bool_ | np.ndarray) or getattr(magnitude, "is_number", False):
        magnitude = math.inf if isinstance(magnitude, int) and magnitude.bit_length() > 1000 else float(magnitude)
    else:
        raise ModelError(f"Expected a number in {unit} or a string with a unit, got {value!r:.80}.")
    if given is not None:
        magnitude = rescale(magnitude, given, unit, difference)
    if not np.isfinite(magnitude).all():
        raise ModelError(f"Expected a finite number, got {value if isinstance(value, str) else magnitude!r:.80}.")
    return magnitude


def seconds(value: Any, what: str) -> float:
    """A positive duration, from seconds, a string such as '30 d', a timedelta or a Pint quantity."""
    if isinstance(value, np.timedelta64):
        value = value / np.timedelta64(1, "s")
    try:
        length = value.total_seconds() if hasattr(value, "total_seconds") else convert(value, "s")
    except ModelError as error:
        raise ModelError(f"{what}: {error} Give seconds, or a string such as '30 d' or '15 min'.") from None
    if np.ndim(length) or not length > 0:
        raise ModelError(f"{what} must be a positive time, got {value!r}.")
    return float(length)
