"""What the providers of plain tables write above them."""

import itertools
import re

import numpy as np

from frostline.errors import WeatherError
from frostline.tables import (
    Table,
    Unit,
    key,
    name_and_unit,
    named_zone,
    number,
    plain,
    standard_offset,
)
from frostline.weather.formats.header import Header

_SITE_NAMES = {
    "latitude": ("latitude", "lat", "широта"),
    "longitude": ("longitude", "lon", "довгота", "долгота"),
    "elevation": ("elevation", "altitude", "висота"),
}


def table_header(table: Table) -> Header:
    """What the lines above a table say: PVGIS, NASA POWER, Open-Meteo, or just a site."""
    above, names = table.above, [key(name) for name in table.names]
    header, text = Header(), "\n".join(" ".join(cells) for cells in above).lower()
    # A row of names over a row of values, or a name and its value side by side.
    fields = {
        key(name): value
        for upper, lower in itertools.pairwise(above)
        if len(upper) > 2 and all(np.isnan(plain(cell)) for cell in upper)
        for name, value in zip(upper, lower, strict=False)
    }
    for what, spellings in _SITE_NAMES.items():
        form = rf"\b(?:{'|'.join(spellings)})\b *(?:\([^)\n]*\))?[ :=]*([-+−]?\d+(?:[.,]\d+)?)(.{{0,4}})"
        value = next((plain(fields[name]) for name in spellings if name in fields), np.nan)
        # Minutes of arc, a hemisphere or feet after the number are left for the user to convert.
        if np.isnan(value) and (found := re.search(form, text)) and not re.match(r"°? ?(\d|[swf]|пд|зх)", found[2]):
            value = plain(found[1])
        if not np.isnan(value):
            header.site[what] = value

    if "utcoffsetseconds" in fields:  # Open-Meteo
        header.clock = number("utc_offset_seconds", plain(fields["utcoffsetseconds"]), -43200, 50400, "s") / 3600
        try:
            if "/" in fields.get("timezone", ""):
                header.utc_offset = standard_offset(named_zone(fields["timezone"]), 2020)
        except WeatherError:
            pass  # the stamps' own offset serves as well
    elif "nasa/power" in text or "-begin header-" in text:
        header.stamps = "start"
        if re.search(r"\butc\b", text):
            header.clock = 0.0
        elif re.search(r"\blst\b", text) and abs(header.site.get("longitude", 999)) <= 180:
            header.clock = float(round(header.site["longitude"] / 15))  # solar time, in swaths of 15°
        if found := re.search(r"elevation.*= *(-?\d+[.,]?\d*) meters", text):
            header.site["elevation"] = plain(found[1])
        for line in text.split("\n"):
            if unit := name_and_unit(line.strip())[1]:
                header.units[key(line.split()[0])] = unit
    elif "timeutc" in names and "t2m" in names:  # PVGIS
        header.stamps, header.standard_year = "instant", "month year" in text
        header.units = {"t2m": Unit("degC"), "ws10m": Unit("m/s")}
        if found := re.search(r"irradiance time offset \(h\):? *(\S*\d)", text):
            header.sun_shift = number("The irradiance time offset", plain(found[1]), -2, 2, "hours") * 3600
    return header
