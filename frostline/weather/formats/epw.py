"""EnergyPlus weather (EPW)."""

import re

import numpy as np
import pandas as pd

from frostline.errors import WeatherError
from frostline.tables import (
    Notes,
    Numbers,
    Table,
    as_dates,
    from_parts,
    nominal_years,
    number,
    plain,
    split_rows,
    zone,
)
from frostline.weather._grid import usual_step
from frostline.weather._snow import OPTIONAL, hour_by_hour, without_codes
from frostline.weather._sun_clock import snapshot_time
from frostline.weather.formats.header import Header, located

# Fields of an EPW row, from 0. A Modelica table has the same ones, after one time column in place of six.
_EPW = {
    "temp_air": 6,
    "temp_dew": 7,
    "relative_humidity": 8,
    "pressure": 9,
    "ghi_infrared": 12,
    "ghi": 13,
    "dni": 14,
    "dhi": 15,
    "wind_direction": 20,
    "wind_speed": 21,
    "total_sky_cover": 22,
    "opaque_sky_cover": 23,
    "snow_depth": 30,
    "precipitation": 33,
}
_PRECIPITATION_HOURS = 34


def _unlike_a_site(cells: list[str]) -> float:
    """Hours between the time zone and the longitude, if these can be latitude, longitude, zone and elevation."""
    latitude, longitude, offset = (plain(cell) for cell in [*cells, "", "", ""][:3])
    possible = abs(latitude) <= 90 and abs(longitude) <= 180 and -12 <= offset <= 14
    return max(abs((offset - longitude / 15 + 12) % 24 - 12), 3) if possible else 99


def location_line(text: str) -> tuple[Header, str] | None:
    """The header from an EPW LOCATION line, and the separator that it uses."""
    found = re.search(r'^[ #"]*location"? *([,;\t|]).*', text[:20_000], re.I | re.M)
    cells = split_rows([found[0]], found[1])[0][1] if found else []
    if not found or len(cells) < 6:
        return None
    # An unquoted comma in the name pushes the numbers to the right, and some writers add fields after them.
    first = min(range(6, max(len(cells) - 3, 7)), key=lambda at: _unlike_a_site(cells[at : at + 4]))
    header = located(cells[1], cells[first : first + 4])
    remarks = re.findall(r'^[ #"]*comments [12]"? *[,;\t|](.*)', text[:50_000], re.I | re.M)
    header.comments = tuple(filter(None, (remark.strip(' ",;\t') for remark in remarks)))
    if offset := re.search(r"irradiance time offset \(h\): *([^\s;\"]*\d)", text[:20_000], re.I):
        # PVGIS: hour 1 is 00:00 UTC whatever the header's zone, and the sun is a snapshot.
        header.clock, header.stamps = zone(1), "instant"
        header.sun_shift = (number("The irradiance time offset", plain(offset[1]), -2, 2, "hours") + 1) * 3600
    return header, found[1]


def fields(table: Table, first: int, wanted: dict[str, object], step: float) -> dict[str, np.ndarray]:
    """The quantities in a row whose column 0 would be field `first`."""
    if any(header is not None for header in wanted.values()):
        raise WeatherError("This format has fixed columns: columns= can only leave one out, as {'dni': None}.")
    numbers = Numbers(table, None)
    kept = {name: at - first for name, at in _EPW.items() if name not in wanted and at - first < len(table.names)}
    for name, column in kept.items():
        table.names[column] = name
    found = {}
    for name, column in kept.items():
        try:
            found[name] = numbers.read(column)[0]
        except WeatherError:
            if name not in OPTIONAL:
                raise
            found[name] = np.full(len(table.lines), np.nan)
    if "snow_depth" in found:
        found["snow_depth"] = without_codes(found["snow_depth"]) / 100
    if "precipitation" in found and _PRECIPITATION_HOURS - first < len(table.names):
        hours = np.array([plain(cell) for cell in table.cells[_PRECIPITATION_HOURS - first]])
        found["precipitation"] = hour_by_hour(without_codes(found["precipitation"]), hours, step)
    return found


def _rows(text: str, separator: str, wanted: dict[str, object]) -> pd.DataFrame:
    rows = split_rows(text.split("\n"), separator)
    first = next((at for at, (_, cells) in enumerate(rows) if cells[0].isdecimal()), len(rows))
    rows = [row for row in rows[first:] if not row[1][0].startswith(("#", "!"))]
    if not rows:
        raise WeatherError("The EPW file has a header but no rows of data. Download it again.")
    usual = int(np.median([len(cells) for _, cells in rows]))
    for line, cells in rows:
        if len(cells) < 22 or len(cells) > max(usual, 35) or usual > 37:
            raise WeatherError(
                f"Line {line} has {len(cells)} fields, where an EPW row has 35. It is cut short, or has "
                "decimal commas between commas: correct the line, or download the file again."
            )
    names = ["year", "month", "day", "hour", "minute", *[""] * 30]
    columns = [[cells[at] if at < len(cells) else "" for _, cells in rows] for at in range(len(names))]
    table = Table(names, columns, [line for line, _ in rows], [])
    year, month, day, hour, minute = (Numbers(table, ".").read(at)[0] for at in range(5))
    for at, values, most in ((0, year, 2200), (1, month, 12), (2, day, 31), (3, hour, 24), (4, minute, 60)):
        if (wrong := ~((values >= 0) & (values <= most))).any():
            raise table.fault(at, int(wrong.argmax()), f"is not a possible {names[at]}. Correct it.")
    # A typical year's own years mean nothing, and may put a 29 February in a common year.
    if ((month == 2) & (day == 29) & (year % 4 > 0)).any() or ((year >= 100) & (year < 1700)).any():
        year = nominal_years(month, day)
    seconds = from_parts(year, month, day, table.lines) + hour * 3600
    same_hour = np.diff(seconds) == 0
    if same_hour.sum() > len(seconds) / 4 and len(marks := np.unique(minute)) > 1:
        # Writers number the half hours 30, 60 or 0, 30 or 30, 0.
        if marks[0] == 0 and (minute[:-1][same_hour] == 0).any():
            minute = minute + np.diff(marks).min()
        seconds = seconds - 3600 + np.where(minute == 0, 60, minute) * 60
    elif same_hour.sum() > len(seconds) / 4:  # no minutes at all: the order of the rows gives them
        rank = pd.Series(seconds).groupby(seconds).cumcount().to_numpy() + 1
        stated = re.search(r"data periods\W+\d+\W+(\d\d?)", text[:20_000], re.I)
        if stated and int(stated[1]) == rank.max():
            seconds = seconds - 3600 + rank * 3600 / rank.max()
    index = as_dates(seconds)
    return pd.DataFrame(fields(table, 0, wanted, usual_step(index)), index=index)


def read(text: str, wanted: dict[str, object], notes: Notes) -> tuple[Header, pd.DataFrame] | None:
    """None if the text is not an EPW file."""
    marks = r"^\W*(data periods|design conditions)|^\d+([,;\t])(\d+\2){4}[^,;\t]*\?"
    if not (found := location_line(text)) or not re.search(marks, text[:50_000], re.I | re.M):
        return None
    header, frame = found[0], _rows(text, found[1], wanted)
    older_pvgis = header.clock is None and re.search(r"ECMWF/ERA|PVGIS|Sensor Point System", text[:5000])
    if older_pvgis and (shift := snapshot_time(frame.tz_localize(zone(1)), header.site)) is not None:
        header.clock, header.stamps, header.sun_shift = zone(1), "instant", shift
        notes.append("This PVGIS file does not say when its radiation was taken. That was found from the sun's height.")
    return header, frame
