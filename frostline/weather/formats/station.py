"""A table with named columns, from a station, a logger or a provider."""

import re
from collections.abc import Mapping

import pandas as pd

from frostline.errors import WeatherError, listed
from frostline.tables import DAY, Notes, Numbers, key, kind, named_role, number, read_times, stated, table_in
from frostline.weather._grid import usual_step
from frostline.weather._snow import hour_by_hour
from frostline.weather.formats import columns, providers, tmy3
from frostline.weather.formats.header import Header


def refuse_bare_header(text: str) -> None:
    """Without rows, the site details above a header are taken for the table, and the complaint would mislead."""
    for line in reversed(text[-20_000:].split("\n")):
        cells = [cell.strip(' "') for cell in re.split(r"[,;\t]", line)]
        if any(map(named_role, cells)) and any(map(columns.is_air_temperature, cells)):
            raise WeatherError(
                "The file ends with a header, and no rows of data under it. Download it again."
            ) from None
        if any(map(kind, cells)):
            return


def read(
    text: str,
    wanted: dict[str, object],
    units: Mapping[str, str] | None,
    elevation: float | None,
    dayfirst: bool | None,
    decimal: str | None,
    notes: Notes,
) -> tuple[Header, pd.DataFrame, bool]:
    table = table_in(text)
    header, numbers = tmy3.header_of(table) or providers.table_header(table), Numbers(table, decimal)
    if not isinstance(units, Mapping | None):
        raise WeatherError("units must be a dict such as {'temp_air': 'degF'}.")
    units = dict(units or {})
    elapsed = stated(units.pop("time"), "time") if "time" in units else None
    times = read_times(table, numbers, wanted.get("time"), elapsed, dayfirst)
    found = columns.assigned(table, times.columns, wanted, notes)
    index = times.index
    if isinstance(index, pd.TimedeltaIndex):
        days = (index.max() - index.min()).total_seconds() / DAY
        if not 364 < days <= 366 or abs(index.min().total_seconds()) > DAY:
            raise WeatherError(
                "The rows have times but no dates, and are not one whole year from 1 January. Add a date "
                "column, or name it with columns={'time': ...}."
            )
        index, times.yearless = pd.Timestamp("2004" if days > 365 else "2001") + index, True
    if len(index.unique()) == 1 and index[0] == index[0].normalize():
        raise WeatherError("The data are daily (one date, with no hours), and hourly data are needed.")
    header.standard_year |= times.yearless

    known = {name: unit for name, column in found.items() if (unit := header.units.get(key(table.names[column])))}
    for name, spelling in units.items():
        column = found[name] if name in found else table.need(name)
        known |= {quantity: stated(spelling, name) for quantity in found if found[quantity] == column}
    elevation = header.site.get("elevation") if elevation is None else elevation
    if elevation is not None:
        elevation = number("elevation", elevation, -500, 9000, "m")
    frame, sure = columns.quantities(table, numbers, found, known, usual_step(index), elevation, notes)
    if "precipitation" in frame and (period := table.find("Lprecip quantity")) is not None:  # TMY3
        frame["precipitation"] = hour_by_hour(frame["precipitation"].to_numpy(), numbers.read(period)[0], 3600)
    unused = [
        name
        for at, name in enumerate(table.names)
        if at not in (*times.columns, *found.values()) and any(table.cells[at])
    ]
    if unused and not header.standard_year:
        notes.append(f"Columns not used: {listed(repr(name[:60]) for name in unused)}.")
    return header, frame.set_axis(index), sure
