"""Values that follow the clock: schedules, and series that step."""

import datetime as dt
import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from frostline.errors import ModelError
from frostline.language import series, units
from frostline.language.series import DAY

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {r"weekdays?|workdays?": "mon-fri", r"weekends?": "sat-sun", r"daily|every day": "mon-sun"}
_CLOCK = r"(\d{1,2})(?::([0-5]\d)(?::([0-5]\d))?|(?= ?[ap]m)) ?([ap]m)?"


@dataclass(frozen=True)
class Schedule:
    """Values that step at set times and repeat. Each holds until the next, and the last wraps round.

    Make one with `Schedule.daily`, `weekly` or `yearly`. Without weather, a run starts at midnight on
    Monday 1 January. Values are numbers in the input's unit, or strings with a unit.

    With `ramp=True` the value runs in a straight line from each entry to the next. With a duration, such as
    `ramp="30 min"`, each change begins at its time and takes that long.
    """

    period: str
    times: tuple[Any, ...]
    values: tuple[Any, ...]
    ramp: float = 0.0  # s; infinite for the whole of each interval

    def __repr__(self) -> str:
        ramp = f", ramp={self.ramp}" if self.ramp else ""
        return f"Schedule(period={self.period!r}, times={self.times!r}, values={self.values!r}{ramp})"

    @classmethod
    def daily(cls, values: Mapping[Any, Any], *, ramp: bool | float | str = False) -> "Schedule":
        """`Schedule.daily({"06:30": 21, "22:00": 17})`. A number is an hour of the day."""
        return cls._of("day", values, ramp, lambda key: [_time_of_day(key) % DAY])

    @classmethod
    def weekly(cls, values: Mapping[str, Any], *, ramp: bool | float | str = False) -> "Schedule":
        """`Schedule.weekly({"Mon-Fri 07:00": 21, "Mon-Fri 18:00": 17, "Sat,Sun": 12})`. A day alone is midnight."""
        return cls._of("week", values, ramp, _times_of_week)

    @classmethod
    def yearly(cls, values: Mapping[str, Any], *, ramp: bool | float | str = False) -> "Schedule":
        """`Schedule.yearly({"04-15": 1, "10-12": 0})`, by month and day, from midnight."""
        return cls._of("year", values, ramp, lambda key: [_day_of_year(key)])

    @classmethod
    def _of(
        cls, period: str, values: Mapping[Any, Any], ramp: bool | float | str, read: Callable[[Any], list[Any]]
    ) -> "Schedule":
        if not hasattr(values, "items") or not len(values):
            raise ModelError("A schedule needs at least one entry, in a dict such as {'06:30': 21, '22:00': 17}.")
        keys: dict[Any, Any] = {}
        for key, when in [(given, when) for given, _ in values.items() for when in read(given)]:
            if when in keys:
                raise ModelError(
                    f"{keys[when]!r} and {key!r} fall together. A schedule has each time only once (24:00 is 00:00)."
                )
            keys[when] = key
        steps = cls(period, tuple(sorted(keys)), tuple(values[keys[when]] for when in sorted(keys)))
        if isinstance(ramp, bool) or ramp == 0:
            return replace(steps, ramp=math.inf if ramp else 0.0)
        length = units.seconds(ramp, "ramp")
        if length > (least := np.diff(_entry_times(steps, pd.Timestamp("2002-01-01"), 0)).min()):
            raise ModelError(
                f"A ramp of {length:g} s is longer than the {least:g} s between two entries. Shorten it, or give "
                "ramp=True to go straight from each entry to the next."
            )
        return replace(steps, ramp=length)


def schedule_points(schedule: Schedule, start: pd.Timestamp, duration: float) -> tuple[np.ndarray, np.ndarray]:
    """Seconds after `start` and the values there, from before the run to beyond its end: steps, or a ramp's corners."""
    times = _entry_times(schedule, start, duration)
    values = np.resize(np.array(schedule.values, dtype=float), len(times))
    if not 0 < schedule.ramp < math.inf:
        return times, values
    times, values = np.c_[times, times + schedule.ramp].ravel(), np.c_[np.roll(values, 1), values].ravel()
    apart = np.r_[True, np.diff(times) > 1e-6]
    return times[apart], values[apart]


def _entry_times(schedule: Schedule, start: pd.Timestamp, duration: float) -> np.ndarray:
    start = start.tz_localize(None)
    if schedule.period == "year":
        years = range(start.year - 1, start.year + int(duration / (365 * DAY)) + 3)
        days = np.array([f"{year}-{day}" for year in years for day in schedule.times], dtype="datetime64[s]")
        times = (days - start.to_datetime64()) / np.timedelta64(1, "s")
    else:
        period = DAY if schedule.period == "day" else 7 * DAY
        elapsed = ((start - start.normalize()).total_seconds() + start.weekday() * DAY) % period
        repeats = np.arange(-1, duration // period + 3)
        times = np.add.outer(repeats * period, schedule.times).ravel() - elapsed
    return times


def _time_of_day(key: object) -> float:
    """Seconds after midnight, up to a whole day."""
    hours: Any = key
    if isinstance(key, str | dt.time) and (clock := re.fullmatch(_CLOCK, str(key).strip().lower())):
        hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
        if clock[4]:
            hour = hour % 12 + 12 * (clock[4] == "pm") if 1 <= hour <= 12 else 99
        hours = hour + minute / 60 + second / 3600
    if not isinstance(hours, int | float | np.integer | np.floating) or not 0 <= hours <= 24:
        raise ModelError(f"{key!r:.80} is not a time of day. Write it like '06:30', or as hours from 0 to 24.")
    return round(float(hours) * 3600, 6)


def _times_of_week(key: object) -> list[float]:
    wrong = ModelError(
        f"{key!r:.80} is not a time of the week. Write days and one time, like 'Mon 07:00', 'Mon-Fri 07:00' or "
        "'Sat,Sun 09:00'. A period needs two entries: one for its beginning and one for its end."
    )
    text = " ".join(str(key).lower().split())
    if len(text) > 200 or not (found := re.fullmatch(rf"(\D+?)(?:[ ,]+(?P<clock>{_CLOCK}))?", text)):
        raise wrong
    names = re.sub(r" ?(?:[-–—]|\.\.|\bto\b|\bthrough\b) ?", "-", found[1])
    for form, days in _GROUPS.items():
        names = re.sub(rf"\b(?:{form})\b", days, names)
    chosen: set[int] = set()
    for item in re.split(r"(?:[ ,/&+;]|\band\b)+", names):
        ends = [
            [day for day, name in enumerate(_WEEKDAYS) if len(word) > 1 and f"{name}s".startswith(word)]
            for word in item.replace("weds", "wed").replace(".-", "-").removesuffix(".").split("-")
        ]
        if len(ends) > 2 or not all(ends):
            raise wrong
        first, last = ends[0][0], ends[-1][0]
        chosen |= {(first + day) % 7 for day in range((last - first) % 7 + 1)}
    return [(day * DAY + _time_of_day(found["clock"] or 0)) % (7 * DAY) for day in sorted(chosen)]


def _day_of_year(key: object) -> str:
    for form in ("%m-%d", "%d %B", "%d %b", "%B %d", "%b %d"):
        with suppress(ValueError):
            return f"{dt.datetime.strptime(f'2001 {str(key).strip()}', f'%Y {form}'):%m-%d}"
    raise ModelError(f"{key!r:.80} is not a day of every year. Write it like '15 April', or month first: '04-15'.")


@dataclass(frozen=True, eq=False)
class Samples:
    """A Series given to an input."""

    series: pd.Series
    stepped: bool
    repeat: bool = False


class Elements(tuple[Any, ...]):
    """What an array input was given, where its elements each follow something of their own."""

    def __repr__(self) -> str:
        return f"[{', '.join('a series' if isinstance(each, Samples) else str(each) for each in self)}]"


def steps(series: pd.Series, *, repeat: bool = False) -> Samples:
    """Give a Series to an input as steps: each value holds from its stamp until the next.

    With `repeat`, it starts again after its last step. A dated year repeats by calendar date, in any year.
    """
    if not isinstance(series, pd.Series):
        raise ModelError(f"steps() takes a pandas Series, not {type(series).__name__}.")
    return Samples(series, stepped=True, repeat=bool(repeat))


def by_volume(value: object) -> bool:
    """Whether a value, or any of a schedule's, is a flow by volume."""
    if isinstance(value, Schedule):
        return any(map(by_volume, value.values))
    value = value.series if isinstance(value, Samples) else value
    unit = series.unit_of(value) if isinstance(value, pd.Series) else units.split(value)[1]
    return bool(unit and units.fits(unit, "m3/s"))


def in_unit(
    source: Schedule | Samples | pd.Series,
    unit: str,
    number: Callable[[Any], float],
    density: float | None,
) -> Schedule | Samples:
    """A checked copy with plain numbers in `unit`. `number` reads one value, and `density` a flow by volume."""
    if isinstance(source, Schedule):
        return replace(source, values=tuple(map(number, source.values)))
    source = source if isinstance(source, Samples) else Samples(source, stepped=False)
    checked = series.checked(source.series, 1 if source.stepped and not source.repeat else 2)
    return replace(source, series=series.converted(checked, series.unit_of(source.series), unit, density))
