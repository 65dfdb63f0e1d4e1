"""A table with named columns, from a station, a logger or a provider."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from frostline.errors import WeatherError, listed
from frostline.tables import (
    DAY,
    Notes,
    Numbers,
    Table,
    Unit,
    add_units,
    facts,
    key,
    kind,
    label_column,
    named_role,
    number,
    plain,
    read_times,
    standard_offset,
    stated,
    table_in,
    widened,
    zone,
    zone_in,
)
from frostline.weather._grid import usual_step
from frostline.weather._snow import hour_by_hour
from frostline.weather.formats import columns, names, tmy3
from frostline.weather.formats.header import Header
from frostline.weather.formats.providers import Provider, provider_of

_SITE_NAMES = {
    "latitude": ("latitude", "lat", "latitudey", "широта"),
    "longitude": ("longitude", "lon", "lng", "longitudex", "довгота", "долгота"),
    "elevation": ("elevation", "altitude", "elev", "alt", "elevationm", "висота"),
}


def _site(table: Table, provider: Provider, known: dict[str, str]) -> dict[str, float]:
    """From the lines above the table, or from columns that never change."""
    site, text = {}, table.preamble
    constant = {
        key(name): cells[0] for name, cells in zip(table.names, table.cells, strict=True) if cells[0] == cells[-1]
    }
    for what, spellings in _SITE_NAMES.items():
        form = rf"\b(?:{'|'.join(spellings)})\b *(?:\([^)\n]*\))?[ \t:=]*([-+−]?\d+(?:[.,]\d+)?)(.{{0,4}})"
        offers = [plain(source[name]) for source in (known, constant) for name in spellings if name in source]
        # Minutes of arc or feet after the number are left for the user to convert.
        if (found := re.search(form, text)) and not re.match(r"°? ?(\d|f)", found[2]):
            negative = what != "elevation" and re.match(r"°? ?([sw]\b|sou|wes|пд|зх)", found[2])
            offers.append(-abs(plain(found[1])) if negative else plain(found[1]))
        if numbers := [value for value in offers if not np.isnan(value)]:
            site[what] = numbers[0]
    stations = list(re.finditer(provider.site, text)) if provider.site else []
    return site | (
        {what: plain(value) for what, value in stations[0].groupdict().items()} if len(stations) == 1 else {}
    )


def _header(table: Table, provider: Provider) -> Header:
    known = facts(table)
    site = _site(table, provider, known)
    header = Header(site=site, stamps=provider.stamps, standard_year=provider.typical, doubt=provider.doubt)
    if provider.clock is not None:
        header.clock = zone(provider.clock)
    elif provider.solar_clock and "lst" in table.preamble and abs(site.get("longitude", 999)) <= 180:
        header.clock = zone(round(site["longitude"] / 15))
    # The site's own zone, where the stamps may be in another.
    own = (
        known.get("localtimezone")
        or known.get("sitetimezone")
        or ("/" in known.get("timezone", "") and known["timezone"])
    )
    if own and (tz := zone_in(own)):
        header.utc_offset = standard_offset(tz, 2020)
    if offset := re.search(r"irradiance time offset \(h\):? *(\S*\d)", table.preamble):
        header.sun_shift = number("The irradiance time offset", plain(offset[1]), -2, 2, "hours") * 3600
    return header


def refuse_bare_header(text: str) -> None:
    """Without rows, the site details above a header are taken for the table, and the complaint would mislead."""
    for line in reversed(text[-20_000:].split("\n")):
        cells = [cell.strip(' "') for cell in re.split(r"[,;\t]", line)]
        if any(map(named_role, cells)) and any(map(names.is_air_temperature, cells)):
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
    table = table_in(text, notes)
    provider, numbers = provider_of(table), Numbers(table, decimal)
    if not provider.columns:
        add_units(table)
    header = tmy3.header_of(table) or _header(table, provider)
    if not isinstance(units, Mapping | None):
        raise WeatherError("units must be a dict such as {'temp_air': 'degF'}.")
    units = dict(units or {})
    elapsed = stated(units.pop("time"), "time") if "time" in units else None
    times = read_times(table, numbers, wanted.get("time"), elapsed, dayfirst)
    header.clock, index = times.zone or header.clock, times.index
    if (label := label_column(table, numbers, index, times.columns)) is not None:
        if any(map(names.is_air_temperature, table.names)):
            raise WeatherError(
                f"The table mixes several of {table.names[label]!r}: {listed(dict.fromkeys(table.cells[label]))}. "
                "Keep the rows of one."
            )
        table, index = widened(table, numbers, index, label, times.columns)
        numbers, times.columns = Numbers(table, decimal), []
    found = columns.assigned(table, provider, times.columns, wanted, notes)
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
    # One year's rows with many years' dates are months picked to be typical.
    header.standard_year |= times.yearless or (len(index) * usual_step(index) <= 366 * DAY and index.year.nunique() > 3)

    known: dict[str, Unit] = {}
    for name, spelling in units.items():
        column = found[name] if name in found else table.need(name)
        known |= {quantity: stated(spelling, name) for quantity in found if found[quantity] == column}
    elevation = header.site.get("elevation") if elevation is None else elevation
    if elevation is not None:
        elevation = number("elevation", elevation, -500, 9000, "m")
    frame, sure = columns.quantities(table, numbers, provider, found, known, usual_step(index), elevation, notes)
    if "precipitation" in frame and (period := table.find("Lprecip quantity")) is not None:  # TMY3
        frame["precipitation"] = hour_by_hour(frame["precipitation"].to_numpy(), numbers.read(period)[0], 3600)
    unused = [
        at for at in range(len(table.names)) if at not in (*times.columns, *found.values()) and any(table.cells[at])
    ]
    names.warn_of_unused(table, numbers, unused, {*frame, *wanted}, notes)
    if unused and not header.standard_year:
        notes.append(f"Columns not used: {listed(repr(table.names[at][:60]) for at in unused)}.")
    return header, frame.set_axis(index), sure
