"""Numbers, units and times as people read them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

_NOISE = 1e-9  # what the solver leaves of an amount that is truly zero


def number(value: float | None, digits: int = 3) -> str:
    """At least `digits` significant figures, thousands set apart, and no exponent at everyday sizes."""
    if value is None or not math.isfinite(value):
        return "n/a"
    size = abs(value)
    if size and not 1e-4 <= size < 1e12:
        return f"{value:.{digits}g}"
    decimals = 0 if size == int(size) else max(0, digits - 1 - math.floor(math.log10(size)))
    return f"{value + 0.0:,.{decimals}f}"


def unit_sign(unit: str) -> str:
    """A unit for print: °C, m², and nothing for a pure number."""
    if unit == "1":
        return ""
    return re.sub(r"(?<=[a-zK])[23]\b", lambda power: "²³"[int(power[0]) - 2], unit.replace("degC", "°C"))


def amount(value: float, unit: str) -> str:
    """A number with its unit. Temperatures keep one decimal, whatever their size."""
    if not math.isfinite(value):
        return "n/a"
    value = 0.0 if abs(value) < _NOISE else value
    digits = f"{round(value, 1) + 0.0:.1f}" if unit_sign(unit) == "°C" else number(value)
    return f"{digits.replace('-', '−')} {unit_sign(unit)}".strip()


def difference(value: float, baseline: float, unit: str) -> str:
    """A signed change from the baseline: in per cent, or as an amount where a ratio would mislead."""
    if not math.isfinite(value - baseline):
        return ""
    sign, size = "−" if value < baseline else "+", abs(value - baseline)
    sign *= size >= _NOISE
    if unit_sign(unit) == "°C":
        return f"{sign}{size:.1f} K"
    if baseline < _NOISE or value < -_NOISE or size > 10 * baseline or unit == "%":
        return sign + amount(size, "points" if unit == "%" else unit)
    return f"{sign}{100 * size / baseline:.1f} %" if size >= 5e-4 * baseline else "0.0 %"


def moment(time: pd.Timestamp | pd.Timedelta) -> str:
    """A date, or an elapsed time in the largest unit that suits it."""
    if not isinstance(time, pd.Timedelta):
        return f"{time:%Y-%m-%d %H:%M}"
    unit, length = time_unit(time.total_seconds())
    return f"{time.total_seconds() / length:.6g} {unit}"


def time_unit(seconds: float) -> tuple[str, float]:
    """The unit in which to show a span of time, and its length in seconds."""
    for unit, length in (("d", 86400.0), ("h", 3600.0), ("min", 60.0)):
        if seconds >= 3 * length:
            return unit, length
    return "s", 1.0


def cell(text: object) -> str:
    """Text for a CSV cell that a spreadsheet will not take for a formula."""
    plain = str(text)
    return f"'{plain}" if plain.lstrip().startswith(("=", "+", "-", "@")) else plain


def period(index: pd.Index, typical: bool = False) -> str:
    """The span of a run. A typical year's dates belong to no year in particular."""
    length = index[-1] - index[0]
    days = length / pd.Timedelta(days=1)
    span = f"{number(days)} day{'s' * (days != 1)}" if days >= 1 else moment(length)
    if not isinstance(index, pd.DatetimeIndex):
        return span
    return f"{span} from {index[0].day} {index[0]:%B}" + ("" if typical else f" {index[0].year}")


def site(weather: Mapping[str, Any]) -> str:
    """The weather's name, to stand beside `weather_kind`."""
    name = weather["name"].replace(" (synthetic)", "")
    return name[:1].upper() + name[1:]


def weather_kind(weather: Mapping[str, Any]) -> str:
    if weather["synthetic"]:
        return "synthetic year"
    return "typical year" if weather["typical"] else "measured record"


def unit_for(value: object, entry: Sequence[str] | None) -> str:
    """The unit that goes with a parameter's value. An angle has its own, and a description has none."""
    return getattr(value, "unit", entry[0] if entry and isinstance(value, int | float | list) else "1")


def setting(value: object) -> str:
    """A parameter's value, of whatever kind."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(setting, value[:8]))}{', …' * (len(value) > 8)}]"
    return "not set" if value is None else f"{value:.6g}" if isinstance(value, float) else f"{value!s:.200}"
