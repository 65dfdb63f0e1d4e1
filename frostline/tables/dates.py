"""Dates and times of day as people write them."""

import datetime as dt
import re
from functools import lru_cache

import numpy as np
import pandas as pd

from frostline.tables.clock import DAY, MONTHS
from frostline.tables.table import Table

_UKRAINIAN = ("січ", "лют", "бер", "кві", "тра", "чер", "лип", "сер", "вер", "жов", "лис", "гру")
_MONTH = {name[:3]: number for names in (MONTHS, _UKRAINIAN) for number, name in enumerate(names, 1)}
ZONES = {
    **{"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "msk": 3},
    **{"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8},
}
_WORD, _NTH = r"[^\W\d]{3,}", r"(?:st|nd|rd|th)?"
_STAMP = re.compile(
    rf"'?(?:{_WORD}\.?,? +)??"  # the day of the week
    rf"(?P<date>\d{{8}}|(?:\d{{1,4}}|{_WORD}){_NTH}[-./ ]+(?:\d\d?|{_WORD}){_NTH}[-./, ]+(?:\d{{4}}|\d\d?))"
    r"\.?(?: ?р\.?)?(?:(?:[t_:, ]|at )*(?P<clock>\d[\d:.,]*(?: ?[ap]\.?m\.?)?))? ?(?P<zone>[-+a-z(].*)?"
)
_CLOCK = re.compile(r"'?(\d{1,6})(?:[:.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.?m\.?)?")
_EPOCH = dt.date(1970, 1, 1)
_FORM = "Write it as 2024-01-31 13:00."


def offset_in(text: str) -> float | None:
    """Hours ahead of UTC in "Z", "+02:00", "UTC+2" or "EET"."""
    found = re.fullmatch(r"\(?([a-z]*) ?(?:([-+−]) ?(\d\d?)(?::?(\d\d)|(\.\d\d?))?)?\)?", text.strip().lower())
    if not found or (found[1] not in ZONES and (found[1] or not found[2])):
        return None
    hours = int(found[3] or 0) + int(found[4] or 0) / 60 + float(found[5] or 0)
    return None if hours > 14 else ZONES.get(found[1], 0) + (hours if found[2] == "+" else -hours)


@lru_cache(maxsize=4096)
def clock_seconds(text: str, most_hours: int = 24) -> float:
    """Seconds since midnight of "13:00", "1 PM", "1300" or "24:00"; NaN if it is none of these."""
    text = text.lower()
    if text.isdecimal() and len(text) in (3, 4, 6):
        text = ":".join(re.findall("..", text.zfill(4)))
    if not (found := _CLOCK.fullmatch(text)):
        return np.nan
    hour, minute, second = int(found[1]), int(found[2] or 0), float((found[3] or "0").replace(",", "."))
    if minute > 59 or second >= 60 or (found[4] and hour > 12):
        return np.nan
    hour = hour % 12 + 12 * (found[4] == "p") if found[4] else hour
    return hour * 3600 + minute * 60 + second if hour <= most_hours else np.nan


def day_seconds(year: float, month: float, day: float) -> float:
    """Seconds from 1970 to that date; NaN if there is no such date between 1700 and 2200."""
    if not (1700 <= year <= 2200 and 1 <= month <= 12 and 1 <= day <= 31) or year % 1 or month % 1 or day % 1:
        return np.nan
    try:
        return float((dt.date(int(year), int(month), int(day)) - _EPOCH).days * DAY)
    except ValueError:
        return np.nan


def full_year(year: float) -> float:
    return year if year >= 100 else year + (2000 if year < 70 else 1900)


def _day(text: str, dayfirst: bool) -> float:
    parts = [text[:4], text[4:6], text[6:]] if text.isdecimal() else re.findall(rf"\d+|{_WORD}", text)
    if len(parts) != 3:
        return np.nan
    first, second, third = (int(part) if part.isdecimal() else _MONTH.get(part[:3], 0) for part in parts)
    if len(parts[0]) == 4 and parts[0].isdecimal():
        return day_seconds(first, second, third)
    dayfirst = not parts[1].isdecimal() or (dayfirst and parts[0].isdecimal())
    return day_seconds(full_year(third), *((second, first) if dayfirst else (first, second)))


def _widest_gap(seconds: np.ndarray) -> float:
    return float(np.diff(np.sort(seconds)).max(initial=0))


def read_dates(
    table: Table, column: int, clock: np.ndarray | None, dayfirst: bool | None
) -> tuple[np.ndarray, np.ndarray | None]:
    """Seconds from 1970 on the file's clock, and each row's hours ahead of UTC if the cells give them.

    `clock` is the time of day from another column, if there is one.
    """
    cells = table.cells[column]
    if clock is not None:  # a date written once for the rows of its day
        cells = pd.Series(cells, dtype=object).mask(lambda cell: cell == "").ffill().fillna("").tolist()
    found = []
    for row, cell in enumerate(cells):
        if not (match := len(cell) < 80 and _STAMP.fullmatch(" ".join(cell.lower().split()))):
            raise table.fault(column, row, f"is not a date. {_FORM}")
        found.append(match)
    dates = [match["date"] for match in found]
    times = np.array([clock_seconds(match["clock"] or "0") for match in found])
    if clock is not None:
        times = np.where(times == 0, clock, times)

    readings = {}
    for order in (True, False) if dayfirst is None else (dayfirst,):
        days = {date: _day(date, order) for date in set(dates)}
        readings[order] = np.array([days[date] for date in dates]) + times
    valid = [seconds for seconds in readings.values() if not np.isnan(seconds).any()]
    if not valid:
        nearest = min(readings.values(), key=lambda seconds: np.isnan(seconds).sum())
        raise table.fault(column, int(np.isnan(nearest).argmax()), f"is not a possible date and time. {_FORM}")
    if len(valid) == 2 and (differ := valid[0] != valid[1]).any():
        # Dots mean day first. Otherwise only rows that run on through midnight settle the order.
        unbroken = [seconds for seconds in valid if _widest_gap(seconds) < DAY]
        if len(unbroken) == 1:
            valid = unbroken
        elif not all("." in date for date in dates):
            raise table.fault(
                column,
                int(differ.argmax()),
                "could be day first or month first. Give dayfirst=True or False.",
            )

    zones = [match["zone"] for match in found]
    if not any(zones):
        return valid[0], None
    offsets = {text: offset_in(text) if text else None for text in set(zones)}
    for row, text in enumerate(zones):
        if offsets[text] is None:
            raise table.fault(column, row, "has no time zone that is known. Give all rows one such as +02:00.")
    return valid[0], np.array([offsets[text] for text in zones], dtype=float)
