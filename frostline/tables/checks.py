"""Checks of arguments, and notes on what was done to the data."""

import math
from typing import Any

from frostline.errors import WeatherError, warn


def number(name: str, value: Any, low: float, high: float, unit: str) -> float:
    """`value` as a float, if it is a plain number within the bounds."""
    try:
        result = math.nan if isinstance(value, bool) or hasattr(value, "units") else float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not low <= result <= high:
        raise WeatherError(f"{name} must be a number from {low:g} to {high:g} ({unit}), not {value!r}.")
    return result


class Notes(list[str]):
    """What was done to the data. An estimate is only noted; what limits trust also warns."""

    def warn(self, sentence: str) -> None:
        self.append(sentence)
        warn(sentence)
