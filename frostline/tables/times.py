"""Which columns of a table give the time, and the index that they make."""

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from frostline.errors import WeatherError
from frostline.tables.clock import DAY, zone
from frostline.tables.dates import clock_seconds, day_seconds, full_year, read_dates
from frostline.tables.numbers import Numbers
from frostline.tables.remarks import ZONE, ZONE_WORDS, stated_zone, zone_in
from frostline.tables.table import Table, kind
from frostline.tables.units import Unit, key, name_and_unit, unit_of

_NAMES = {
    "year": "year yr yyyy yy рік jahr vuosi år jaar année",
    "month": "month mo mon місяць месяц monat kk kuukausi månad maand mois",
    "day": "day dy день число tag pv päivä dag jour",
    "doy": "doy dayofyear",
    "hour": "hour hr hh година год stunde uur heure",
    "minute": "minute min mi mn хвилина хв",
    "second": "second sec секунда",
    "date": "date yyyymmdd datetime timestamp dateandtime дата датачас датаічас дататачас datum messdatum",
    "time": "time localtime elapsed elapsedtime unixtime epoch час время zeit klo aika tid",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
# Letters that are parts of a date only side by side: alone, DD is the wind's direction and mm a length.
_RUNS = re.compile(
    r" (?:(?P<year>y|yy|yyyy|yr|year) )?(?:(?P<month>m|mm|mo|month) (?P<day>d|dd|day)|(?P<date>yyyymmdd|date))"
    r"(?: (?P<hour>h|hh|hr|hour)(?: (?P<minute>m|mm)(?= ))?)?(?= )"
)
_EXCEL_1970 = 25569


@dataclass
class Times:
    """`index` is elapsed time, dates without a zone, or dates with one, in the order of the rows."""

    index: pd.Index
    columns: list[int]
    yearless: bool = False
    zone: dt.tzinfo | None = None  # that the file states for dates without one


def named_role(header: str) -> str | None:
    """The part of a time that a column of this name would hold."""
    return _ROLES.get(key(re.sub(r"[(\[,].*", "", ZONE.sub("", header))))


def _roles(table: Table, columns: list[int]) -> dict[str, int]:
    """The first column for each part of a time, by its content or else its name."""
    roles: dict[str, int] = {}
    keys = [key(re.sub(r"[(\[].*", "", table.names[column])) or "-" for column in columns]
    heads = f" {' '.join(keys)} "
    run = next((found for found in _RUNS.finditer(heads) if found["month"] or found["hour"]), None)
    parts = [part for part, name in run.groupdict().items() if name] if run else []
    in_run = {columns[heads.count(" ", 0, run.start(part)) - 1]: part for part in parts if run}
    if not run and {"year", "yyyy"} & set(keys) and {"m", "mm"} & set(keys):  # or in any order, beside a year
        short = {"m": "month", "mm": "month", "d": "day", "dd": "day"}
        in_run = {column: short[name] for column, name in zip(columns, keys, strict=True) if name in short}
    for column in columns:
        sample = [kind(cell) for cell in [cell for cell in table.cells[column][:200] if cell][:9]]
        content = max(sample, key=sample.count) if sample else None
        name = in_run.get(column) or named_role(table.names[column])
        if role := {"date": "stamp", "clock": "clock"}.get(content or "", name if sample else None):
            roles.setdefault(role, column)
    return roles


def _whole(table: Table, numbers: Numbers, column: int) -> np.ndarray:
    values = numbers.read(column)[0]
    if np.isnan(values).any():
        raise table.fault(column, int(np.isnan(values).argmax()), "gives no time. Fill it in, or delete the row.")
    return values


def _clock(table: Table, numbers: Numbers, roles: dict[str, int]) -> tuple[np.ndarray | None, list[int]]:
    """The time of day, where it has columns of its own."""
    role = next((role for role in ("clock", "hour", "time") if role in roles), None)
    if role is None:
        return None, []
    column, cells = roles[role], table.cells[roles[role]]
    if role == "clock" or numbers.is_text(column):
        seconds = np.array([clock_seconds(cell) for cell in cells])
    else:
        hours = _whole(table, numbers, column)
        if hours.max() > 24:  # 0, 100, ... 2400
            seconds = np.array([clock_seconds(f"{hour:04.0f}") for hour in hours])
        elif (hours % 1).any() and all(re.fullmatch(r"\d\d?\.[0-5]\d", cell) for cell in cells):
            seconds = np.array([clock_seconds(cell) for cell in cells])  # 13.30
        else:
            # A spreadsheet's unformatted time is a fraction of a day.
            scale = DAY if role == "time" and hours.max() <= 1 and (hours % 1).any() else 3600
            seconds = np.where(hours >= 0, np.round(hours * scale), np.nan)
    if np.isnan(seconds).any():
        raise table.fault(column, int(np.isnan(seconds).argmax()), "is not a time of day. Write it as 13:00.")
    used = [column]
    for part, length in (("minute", 60), ("second", 1)):
        if role == "hour" and part in roles:
            values = _whole(table, numbers, roles[part])
            if (wrong := (values < 0) | (values > 60)).any():
                raise table.fault(roles[part], int(wrong.argmax()), f"is not a {part}. Correct it.")
            seconds, used = seconds + values * length, [*used, roles[part]]
    return seconds, used


def from_parts(year: np.ndarray, month: np.ndarray, day: np.ndarray, lines: list[int]) -> np.ndarray:
    """Seconds from 1970 to the start of each day."""
    dates = list(zip(year.tolist(), month.tolist(), day.tolist(), strict=True))
    days = {date: day_seconds(full_year(date[0]), *date[1:]) for date in set(dates)}
    seconds = np.array([days[date] for date in dates])
    if np.isnan(seconds).any():
        row = int(np.isnan(seconds).argmax())
        raise WeatherError(
            f"Line {lines[row]}: year {year[row]:g}, month {month[row]:g}, day {day[row]:g} is not a date "
            "between 1700 and 2200. Correct it."
        )
    return seconds


def nominal_years(month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Years for dates that have none: from 2001, or so that a 29 February falls in 2004."""
    passed = np.cumsum(np.diff(month, prepend=month[0]) == -11)
    leap_day = (month == 2) & (day == 29)
    return passed + (2004 - passed[leap_day.argmax()] if leap_day.any() else 2001)


def as_dates(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.round(seconds * 1000).astype("M8[ms]")).as_unit("us")


def _elapsed(seconds: np.ndarray, column: int) -> Times:
    if np.abs(seconds).max() > 200 * 365 * DAY:
        raise WeatherError("The elapsed time goes beyond 200 years. Check the unit of the time column.")
    return Times(pd.TimedeltaIndex(np.round(seconds * 1e6).astype("m8[us]")), [column])


def _drop_totals(table: Table, column: int) -> None:
    """Rows at the end with words where the time should be are totals and remarks."""
    end = len(table.lines)
    while end > max(1, len(table.lines) - 30) and not kind(table.cells[column][end - 1]):
        row = [cells[end - 1] for cells in table.cells]
        kinds = set(map(kind, row)) - {None}
        worded = any(cell[:1].isalpha() for cell in row)
        if not worded or kinds - {"number"} or (kinds and re.search(r"\d", row[column])):
            break
        end -= 1
    table.keep(slice(end))


def _elapsed_column(table: Table, roles: dict[str, int], unit: Unit | None, or_step: str) -> int:
    """In a table with no dates and no column called "time"."""
    timed = [
        column
        for column, name in enumerate(table.names)
        if (own := name_and_unit(name, suffixes=True)[1] or unit_of(name)) and own.base == "s"
    ]
    called_t = [column for column in timed if name_and_unit(table.names[column], suffixes=True)[0] == "t"]
    if called_t or timed[:1] == [0]:
        return (called_t or timed)[0]
    if unit or not table.headed or table.names[0] == "t":
        return 0
    if len(roles) == 1:
        return next(iter(roles.values()))
    raise WeatherError(
        f"There is no column of dates or times. {table.found} Name it with columns={{'time': ...}}{or_step}."
    )


def _are_serial_dates(values: np.ndarray, called_date: bool) -> bool:
    """Days since 1900, as a spreadsheet shows an unformatted date."""
    minutes = values * 1440
    by_the_minute = len(values) > 5 and (values % 1).any() and np.abs(minutes - minutes.round()).max() < 0.1
    hourly = by_the_minute and np.median(np.abs(np.diff(values))) < 0.05
    return bool(20_000 < values.min() <= values.max() < 80_000 and (called_date or hourly))


def _from_columns(table: Table, numbers: Numbers, roles: dict[str, int]) -> tuple[np.ndarray, list[int]]:
    """Seconds from 1970 where the year, month and day (or day of the year) have columns of their own."""
    clock, used = _clock(table, numbers, roles)
    parts = {role: _whole(table, numbers, roles[role]) for role in ("year", "month", "day", "doy") if role in roles}
    if "month" in parts and "day" in parts:
        years = parts["year"] if "year" in parts else nominal_years(parts["month"], parts["day"])
        seconds = from_parts(years, parts["month"], parts["day"], table.lines)
    else:
        if (wrong := (parts["doy"] < 1) | (parts["doy"] > 366)).any():
            raise table.fault(roles["doy"], int(wrong.argmax()), "is not a day of the year. Correct it.")
        ones = np.ones(len(table.lines))
        seconds = from_parts(parts["year"], ones, ones, table.lines) + (parts["doy"] - 1) * DAY
    return seconds + (0 if clock is None else clock), used + [roles[role] for role in parts]


def _zones(table: Table, column: int) -> list[dt.tzinfo]:
    """The zone of each row, from a column of them."""
    found = {}
    for cell in dict.fromkeys(table.cells[column]):
        if (tz := zone_in(cell)) is None:
            what = "is no time zone that is known. Write it as UTC+2 or Europe/Kyiv, or delete the column."
            raise table.fault(column, table.cells[column].index(cell), what)
        found[cell] = tz
    return [found[cell] for cell in table.cells[column]]


def read_times(
    table: Table, numbers: Numbers, chosen: object, unit: Unit | None, dayfirst: bool | None, or_step: str = ""
) -> Times:
    """`chosen` names the time column, or a date column and a time column; `unit` is that of elapsed time.

    `or_step` ends the advice for a table with no times, where the caller has another remedy.
    """
    if chosen is None:
        roles = _roles(table, list(range(len(table.names))))
    else:
        named = [table.need(name) for name in (chosen if isinstance(chosen, list | tuple) else [chosen])]
        roles = _roles(table, named)
        for role, column in zip(("date", "time") if len(named) > 1 else ("time",), named, strict=False):
            if column not in roles.values():
                roles.setdefault(role, column)
    dated = {"stamp", "date"} & set(roles) or {"month", "day"} <= set(roles) or {"year", "doy"} <= set(roles)
    if not dated and not {"clock", "time"} & set(roles):
        roles = {"time": _elapsed_column(table, roles, unit, or_step)}
    order = ("stamp", "date", "year", "month") if dated else ("clock", "time")
    lead = next(roles[role] for role in order if role in roles)
    _drop_totals(table, lead)

    offsets, yearless = None, False
    if "stamp" not in roles and ({"month", "day"} <= set(roles) or {"year", "doy"} <= set(roles)):
        (seconds, used), yearless = _from_columns(table, numbers, roles), "year" not in roles
    elif not dated and "clock" in roles:
        seconds = np.array([clock_seconds(cell, 10**6) for cell in table.cells[lead]])
        if np.isnan(seconds).any():
            raise table.fault(lead, int(np.isnan(seconds).argmax()), "is not a time. Write it as 13:00.")
        if len(seconds) > 2 and seconds[-1] == 0 and (np.diff(seconds[:-1]) > 0).all():
            seconds[-1] = DAY  # the midnight that closes the day
        return _elapsed(seconds, lead)
    else:
        others = {role: column for role, column in roles.items() if column != lead}
        if "stamp" in roles and len({cell.partition(":")[0][-2:] for cell in table.cells[lead] if ":" in cell}) > 1:
            others = {}  # the stamps have hours of their own
        clock, used = _clock(table, numbers, others)
        used.append(lead)
        compact = all(re.fullmatch(r"(1[789]|2[012])\d\d[01]\d[0-3]\d(\d\d){0,3}", cell) for cell in table.cells[lead])
        if "stamp" in roles or (compact and not unit) or numbers.is_text(lead):
            seconds, offsets = read_dates(table, lead, clock, dayfirst)
        else:
            values, header = _whole(table, numbers, lead), table.names[lead]
            unit = unit or name_and_unit(header, suffixes=True)[1] or unit_of(header)
            low, high = values.min(), values.max()
            if 3e8 < low <= high < 4e9 or 3e11 < low <= high < 4e12:  # Unix seconds or milliseconds
                seconds, offsets = values / (1000 if low > 4e9 else 1), np.zeros(len(values))
            elif not unit and _are_serial_dates(values, "date" in roles):
                seconds = np.round((values - _EXCEL_1970) * DAY / 10) * 10 + (0 if clock is None else clock)
            elif unit and unit.base == "s":
                return _elapsed(values * unit.scale, lead)
            elif "date" in roles or {"year", "month", "day"} & set(roles):
                raise table.fault(lead, 0, "is not a date. Write it as 2024-01-31, or name the parts year, month, day.")
            else:
                raise WeatherError(
                    f"The times in column {header!r} are plain numbers with no unit. Write it in the header, "
                    f"as in 'time (h)', or give units={{'time': 'h'}} (or 's', 'min', 'd'){or_step}."
                )

    zoned = next((column for column, name in enumerate(table.names) if key(name) in ZONE_WORDS), None)
    stated = stated_zone(table, used)
    if offsets is None and zoned is not None and any(table.cells[zoned]):
        zones, used = _zones(table, zoned), [*used, zoned]
        if len(set(zones)) > 1:
            stamps = zip(zones, as_dates(seconds).to_pydatetime(), strict=True)
            offsets = np.array([stamp.replace(tzinfo=tz).utcoffset().total_seconds() / 3600 for tz, stamp in stamps])
        stated = zones[0]
    if offsets is None:
        if stated and any(re.search("utc|gmt", table.names[column], re.I) for column in used):  # beyond doubt
            return Times(as_dates(seconds).tz_localize(stated), used, yearless)
        return Times(as_dates(seconds), used, yearless, stated)
    index = as_dates(seconds - offsets * 3600).tz_localize("UTC").tz_convert(zone(offsets.min()))
    return Times(index, used, yearless)
