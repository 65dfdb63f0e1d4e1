"""Slips of unit: a bare number far from what is usual, and the unit in which it would make sense."""

import math

import numpy as np

from frostline.language import units
from frostline.language.inputs import Samples, Schedule
from frostline.language.members import Value
from frostline.language.parameters import Parameter

# The units in which people think of a quantity that is declared in another.
_FAMILIAR = {
    "degC": ("degF", "K"),
    "1": ("%", "g/kg"),
    "m": ("mm", "cm", "in"),
    "m2": ("cm2", "ft2"),
    "m3": ("L",),
    "s": ("min", "h", "d"),
    "kg/s": ("kg/h", "kg/d", "g/s"),
    "kg/(s m)": ("kg/(h m)", "g/(s m)"),
    "kg/m3": ("kg/L",),
    "Pa": ("kPa", "bar", "hPa"),
    "Pa s": ("mPa s",),
    "W": ("kW", "MW", "Btu/h"),
    "W/(m K)": ("mW/(m K)",),
    "J": ("kJ", "kWh"),
    "J/K": ("kJ/K", "MJ/K", "Wh/K"),
    "J/(kg K)": ("kJ/(kg K)",),
    "J/(m2 K)": ("kJ/(m2 K)",),
    "J/(m3 K)": ("MJ/(m3 K)", "kJ/(m3 K)"),
    "K/m": ("K/km",),
}
_AIR, _LIQUID = ("m3/h", "L/s"), ("L/min", "L/h", "m3/h")


def slip(name: str, parameter: Parameter, value: Value, plausible: tuple[float, ...] | None = None) -> str | None:
    """A warning, if a value that was given with no unit lies outside `plausible`, or else the parameter's own range."""
    if (plausible := plausible or parameter.plausible) is None:
        return None
    if isinstance(value, Samples):
        numbers = value.series.to_numpy()
    else:
        held = value.values if isinstance(value, Schedule) else [value]
        bare = [item for item in held if isinstance(item, float | np.ndarray) and not isinstance(item, units.Amount)]
        numbers = np.array(bare, dtype=float).ravel()
    if not units.is_celsius(parameter.unit):
        numbers = numbers[numbers != 0]  # zero is off, or none
    low, high = plausible
    # A schedule may go low to switch something off, and a logger reads nearly nothing at rest.
    if not len(numbers) or low <= (number := float(numbers.max())) <= high:
        return None
    shown = parameter._shown
    verb = "reaches" if isinstance(value, Samples | Schedule) else "is"
    likely = " or ".join(repr(f"{number:g} {unit}") for unit in _likely(parameter, number, low, high)[:2])
    remedy = f"Did you mean {likely}?" if likely else "Check its unit."
    if not isinstance(value, Samples):
        stated = f"{100 * number:g} %" if parameter.unit == "1" else shown(number)
        stated = f"{number:g} 1/{parameter.per}" if parameter.per else stated
        remedy += f" If it is right, write it with its unit, as {stated!r}."
    return f"{name} {verb} {shown(number)}, where {shown(low)} to {shown(high)} is plausible. {remedy}"


def _likely(parameter: Parameter, number: float, low: float, high: float) -> list[str]:
    """The familiar units that bring the number into the range, those nearest its default first."""
    known = _FAMILIAR.get(parameter.unit, ())
    worth = {unit: units.rescale(number, unit, parameter.unit) for unit in known}
    if parameter.density is not None:
        density = parameter._fixed_density or 1000
        by_volume = _AIR if density < 10 else _LIQUID
        worth = {unit: units.rescale(number, unit, "m3/s") * density for unit in by_volume} | worth
    usual = parameter.default if isinstance(parameter.default, int | float) else 0
    fitting = [unit for unit in worth if low <= worth[unit] <= high]
    return sorted(fitting, key=lambda unit: round(abs(math.log10(abs(worth[unit] / usual) or 1e-9))) if usual else 0)
