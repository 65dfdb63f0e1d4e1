"""Checks of arguments, and the one way this package warns."""

import inspect
import math
import warnings
from pathlib import Path
from typing import Any

from frostline.errors import FrostlineWarning, WeatherError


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
        frame, level = inspect.currentframe(), 1
        while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
            frame, level = frame.f_back, level + 1
        warnings.warn(sentence, FrostlineWarning, stacklevel=level)
