"""Values that follow the clock: schedules, and series that step."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from frostline.errors import ModelError
from frostline.language import units

DAY = 86400.0
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


@dataclass(frozen=True)
class Schedule:
    """Values that step at set times and repeat. Each holds until the next, and the last wraps round.

    Make one with `Schedule.daily`, `weekly` or `yearly`. Without weather, a run starts at midnight on
    Monday 1 January. Values are numbers in the input's unit, or strings with a unit.
    """

    period: str
    times: tuple[Any, ...]
    values: tuple[Any, ...]

    @classmethod
    def daily(cls, values: Mapping[Any, Any]) -> "Schedule":
        """`Schedule.daily({"06:30": 21, "22:00": 17})`. A number is an hour of the day."""
        return cls._of("day", ((_time_of_day(key), value) for key, value in values.items()))

    @classmethod
    def weekly(cls, values: Mapping[str, Any]) -> "Schedule":
        """`Schedule.weekly({"Mon 07:00": 21, "Fri 18:00": 12})`."""
        return cls._of("week", ((_time_of_week(key), value) for key, value in values.items()))

    @classmethod
    def yearly(cls, values: Mapping[str, Any]) -> "Schedule":
        """`Schedule.yearly({"04-15": 1, "10-12": 0})`, by month and day, from midnight."""
        return cls._of("year", ((_day_of_year(key), value) for key, value in values.items()))

    @classmethod
    def _of(cls, period: str, entries: Iterable[tuple[Any, Any]]) -> "Schedule":
        ordered = sorted(entries, key=lambda entry: entry[0])
        times = tuple(when for when, _ in ordered)
        if not times or len(set(times)) < len(times):
            raise ModelError("A schedule needs at least one entry, and each time only once (24:00 is 00:00).")
        return cls(period, times, tuple(value for _, value in ordered))


def schedule_points(schedule: Schedule, start: pd.Timestamp, duration: float) -> tuple[np.ndarray, np.ndarray]:
    """Seconds after `start` at which each value begins, from before the run to its end."""
    start = start.tz_localize(None)
    if schedule.period == "year":
        years = range(start.year - 1, start.year + int(duration / (365 * DAY)) + 2)
        days = np.array([f"{year}-{day}" for year in years for day in schedule.times], dtype="datetime64[s]")
        times = (days - start.to_datetime64()) / np.timedelta64(1, "s")
    else:
        period = DAY if schedule.period == "day" else 7 * DAY
        elapsed = ((start - start.normalize()).total_seconds() + start.weekday() * DAY) % period
        repeats = np.arange(-1, duration // period + 2)
        times = np.add.outer(repeats * period, schedule.times).ravel() - elapsed
    return times, np.resize(np.array(schedule.values, dtype=float), len(times))


def _time_of_day(key: Any) -> float:
    clock = re.fullmatch(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?", str(key).strip())
    hours = sum(int(part or 0) / 60**i for i, part in enumerate(clock.groups())) if clock else key
    if isinstance(hours, str) or not 0 <= hours <= 24:
        raise ModelError(f"{key!r} is not a time of day. Write it like '06:30', or as hours from 0 to 24.")
    return round(hours * 3600, 6) % DAY


def _time_of_week(key: str) -> float:
    day, _, clock = str(key).strip().partition(" ")
    if day[:3].lower() not in _WEEKDAYS:
        raise ModelError(f"{key!r} is not a time of the week. Write it like 'Mon 07:00'.")
    days = _WEEKDAYS.index(day[:3].lower()) + clock.strip().startswith("24")
    return (days * DAY + _time_of_day(clock or 0)) % (7 * DAY)


def _day_of_year(key: str) -> str:
    try:
        return f"{pd.to_datetime(f'2001-{key}', format='%Y-%m-%d'):%m-%d}"
    except ValueError:
        raise ModelError(f"{key!r} is not a day of every year. Write month and day, like '04-15'.") from None


@dataclass(frozen=True, eq=False)
class Samples:
    """A Series given to an input."""

    series: pd.Series
    stepped: bool


def steps(series: pd.Series) -> Samples:
    """Give a Series to an input as steps: each value holds from its stamp until the next."""
    if not isinstance(series, pd.Series):
        raise ModelError(f"steps() takes a pandas Series, not {type(series).__name__}.")
    return Samples(series, stepped=True)


def in_unit(source: Schedule | Samples | pd.Series, unit: str) -> Schedule | Samples:
    """A checked copy with plain numbers in `unit`. A Series may name its own in `attrs["unit"]`."""
    if isinstance(source, Schedule):
        return Schedule(source.period, source.times, tuple(units.convert(v, unit) for v in source.values))
    series, stepped = (source.series, source.stepped) if isinstance(source, Samples) else (source, False)
    index = series.index
    if isinstance(index, pd.RangeIndex) and index.step == 1 and len(index) > 1:
        raise ModelError(
            "The series is indexed by row number, which says nothing of time. Index it by date, by "
            "pd.to_timedelta(...), or by a list of seconds."
        )
    if not (isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex) or pd.api.types.is_numeric_dtype(index)):
        raise ModelError("Index the series by date, by elapsed time (pd.to_timedelta) or by seconds.")
    if len(index) < (1 if stepped else 2) or index.hasnans:
        raise ModelError("The series needs two points or more, each with a time. For a constant, give a number.")
    if index.has_duplicates:
        raise ModelError(f"The series has {index[index.duplicated()][0]} twice. For a jump, use steps(series).")
    values = pd.to_numeric(series, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if not np.isfinite(values).all():
        raise ModelError(
            f"The series has no number at {index[~np.isfinite(values)][0]}. Fill its gaps with "
            ".interpolate(), or drop them with .dropna()."
        )
    values = units.rescale(values, series.attrs.get("unit") or unit, unit)
    return Samples(pd.Series(values, index, copy=True).sort_index(), stepped)
