"""When a run starts, how long it lasts, and the times of its rows."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from frostline.errors import ModelError, WeatherError
from frostline.language.inputs import Samples, Schedule
from frostline.language.series import seconds_into
from frostline.language.units import seconds
from frostline.runtime.parameters import Period
from frostline.tables import read_start
from frostline.weather import Weather

_MOST_ROWS = 20_000_000
_LONGEST = 1e12  # seconds
_MOST_SCHEDULED = 500 * 365 * 86400


def period(weather: Weather | None, start: Any, duration: Any, inputs: Iterable[Schedule | Samples]) -> Period:
    length = None if duration is None else seconds(duration, "duration")
    if weather is not None:
        return Period(weather, *weather.period(start, length))

    sources = list(inputs)
    indexes = [source.series.index for source in sources if isinstance(source, Samples)]
    first = _start(start, [index for index in indexes if isinstance(index, pd.DatetimeIndex)])
    if length is None:
        ending = (source.series.index for source in sources if isinstance(source, Samples) and not source.repeat)
        length = min((seconds_into(index, first)[-1] for index in ending), default=0)
        if length <= 0:
            raise ModelError("Without weather, say how long to run: simulate(duration='30 d').")
    limit = _MOST_SCHEDULED if any(isinstance(source, Schedule) for source in sources) else _LONGEST
    if length > limit:
        raise ModelError(f"The duration is {length:.3g} s, and the limit is {limit:.3g} s. Check its unit.")
    return Period(None, first, float(length))


def _start(start: object, dated: list[pd.DatetimeIndex]) -> pd.Timestamp:
    """Without weather, the first dated series sets the year and the clock."""
    first, last = (dated[0][0], dated[0][-1]) if dated else (pd.Timestamp("2001-01-01"), None)
    try:
        return first if start is None else read_start(start, first, last)
    except WeatherError as error:
        raise ModelError(str(error)) from None


def output_times(duration: float, step: Any) -> np.ndarray:
    """Seconds from the start to the end inclusive. The last step may be shorter than the others."""
    spacing = seconds(step, "step")
    if duration / spacing > _MOST_ROWS:
        raise ModelError(
            f"The run would have {duration / spacing:,.0f} rows, and the limit is {_MOST_ROWS:,}. "
            "Use a longer step or a shorter duration."
        )
    return np.append(np.arange(max(np.ceil(duration / spacing - 1e-9), 1)) * spacing, duration)


def index(period: Period, times: np.ndarray) -> pd.Index:
    """Local standard time with weather, and elapsed time without."""
    unit, per_second = ("ns", 1e9) if period.duration < 1e9 else ("us", 1e6)
    elapsed = pd.TimedeltaIndex(np.round(times * per_second).astype(f"timedelta64[{unit}]"), name="time")
    return elapsed if period.weather is None else period.start + elapsed
