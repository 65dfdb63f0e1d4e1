"""Dates of a run, and which row of the weather each of its intervals reads."""

import numpy as np
import pandas as pd

from frostline.errors import WeatherError
from frostline.tables import DAY, read_start, show

_MARGIN = 3
_MOST_INTERVALS = 50_000_000


def seconds_of_year(stamps: pd.DatetimeIndex, leap: bool) -> np.ndarray:
    """Where each calendar date and time falls in a leap or a common year (there, 29 February is the 28th)."""
    day = stamps.day_of_year.to_numpy() - 1
    own = np.asarray(stamps.is_leap_year)
    day = day + (~own & (day >= 59)) if leap else day - (own & (day >= 59))
    return day * float(DAY) + (stamps - stamps.normalize()).total_seconds().to_numpy()


def period(
    ends: pd.DatetimeIndex, interval: float, typical: bool, start: object, duration: float | None
) -> tuple[pd.Timestamp, float]:
    first, last = ends[0] - pd.Timedelta(seconds=interval), ends[-1]
    if typical:
        first = pd.Timestamp(year=ends[len(ends) // 2].year, month=1, day=1, tz=ends.tz)
    begin = first if start is None else read_start(start, first, None if typical else last)
    if duration is None:
        # A year from 29 February ends on 1 March.
        year_on = begin + pd.DateOffset(years=1, days=int((begin.month, begin.day) == (2, 29)))
        duration = ((year_on if typical else last) - begin).total_seconds()
    if not typical:
        inside = first <= begin < last
        if not inside or duration > (last - begin).total_seconds() + 1e-6:
            run = f"of {duration / DAY:g} days from" if inside else "from"
            raise WeatherError(
                f"The weather is a measured record from {show(first)} to {show(last)}, and does not cover a "
                f"run {run} {show(begin)}. Keep start= and duration= inside the record, or read a whole year "
                "with typical=True to repeat it."
            )
    return begin, float(duration)


def rows(
    ends: pd.DatetimeIndex, interval: float, typical: bool, start: pd.Timestamp, duration: float
) -> tuple[np.ndarray, np.ndarray]:
    if duration / interval > _MOST_INTERVALS:
        raise WeatherError(
            f"A run of {duration / DAY:g} days spans more than {_MOST_INTERVALS:,} intervals of this "
            "weather. Shorten the run, or use weather with a longer interval."
        )
    origin = (ends[0] - start).total_seconds()
    lowest, highest = np.floor(-origin / interval), np.ceil((duration - origin) / interval)
    counts = np.arange(int(lowest) - _MARGIN, int(highest) + _MARGIN + 1)
    stamps = origin + counts * interval
    if not typical:
        return stamps, np.clip(counts, 0, len(ends) - 1)
    half = np.timedelta64(round(interval * 500), "ms")
    middles = ends[0].tz_localize(None).to_datetime64().astype("M8[ms]") + (2 * counts - 1) * half
    leap = len(ends) * interval > 365.5 * DAY
    return stamps, (seconds_of_year(pd.DatetimeIndex(middles), leap) // interval).astype(np.int64)
