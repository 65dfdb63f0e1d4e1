"""The date at which a run starts, as a user types it."""

import calendar
import datetime as dt
import re

import numpy as np
import pandas as pd

from frostline.errors import WeatherError
from frostline.tables.clock import MONTHS

_CLOCK = r"(?:[ t,]+(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d))?)?"
_DAYS_OF_YEAR = (
    r"(?P<month>\d{1,2})-(?P<day>\d{1,2})",
    r"(?P<day>\d{1,2})(?:st|nd|rd|th)? *(?P<month>[a-z]{3,})",
    r"(?P<month>[a-z]{3,})(?: *(?P<day>\d{1,2})(?:st|nd|rd|th)?)?",
)


def _day_of_year(text: str, years: range, tz: dt.tzinfo | None) -> list[pd.Timestamp] | None:
    """The dates in `years` that a text such as "1 July" can mean; None if it is not of that form."""
    found = next(filter(None, (re.fullmatch(form + _CLOCK, text) for form in _DAYS_OF_YEAR)), None)
    if not found:
        return None
    name = found["month"]
    named = (number for number, month in enumerate(MONTHS, 1) if month.startswith(name))
    month, day = int(name) if name.isdigit() else next(named, 0), int(found["day"] or 1)
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    clock = pd.Timedelta(hours=hour, minutes=minute, seconds=second)
    if not (1 <= month <= 12 and 1 <= day <= calendar.monthrange(2004, month)[1]):
        raise ValueError(text)
    if max(minute, second) > 59 or clock > pd.Timedelta(days=1):
        raise ValueError(text)
    possible = (year for year in years if day <= calendar.monthrange(year, month)[1])
    return [pd.Timestamp(year=year, month=month, day=day, tz=tz) + clock for year in possible]


def read_start(start: object, first: pd.Timestamp, last: pd.Timestamp | None = None) -> pd.Timestamp:
    """`start` on the clock of `first`. A day with no year falls from `first` to `last` if it can, or else earliest."""
    try:
        if isinstance(start, str):
            years = range(first.year, (last or first).year + 9)
            if (dates := _day_of_year(start.strip().lower(), years, first.tz)) is not None:
                return next((date for date in dates if last is None or first <= date < last), dates[0])
            # Only a year in front, or a month in words, leaves no doubt about the order.
            ordered = re.match(r"\s*\d{4}(?!\.\d+\s*$)|.*[A-Za-z]{3}.*\d{4}", start[:80])
            # pandas passes over some words, such as "and" and "m".
            if not ordered or len(start) > 80 or re.search(r"(?i)(?<![a-z.])(and|on|ad|m)\b|;", start):
                raise ValueError(start)
        elif not isinstance(start, dt.date | np.datetime64):
            raise ValueError(start)
        stamp = pd.Timestamp(start)
        if not 1700 <= stamp.year <= 2200:
            raise ValueError(start)
        if first.tz is None:
            return stamp
        return stamp.tz_localize(first.tz) if stamp.tz is None else stamp.tz_convert(first.tz)
    except (ValueError, OverflowError):
        raise WeatherError(
            f"Cannot read start={start!r:.80} as a date. Give a day of the year as '07-01' (month first) or "
            "'1 July', or a date between 1700 and 2200 as '2024-07-01', with a time as '06:00' if needed."
        ) from None
