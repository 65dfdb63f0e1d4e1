"""What the providers of plain tables leave unsaid, or say in their own way. A new provider is one more row.

Names that mean the same everywhere belong in `columns`, and what a file states is read whoever wrote it.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from frostline.tables import Table, key, name_and_unit


@dataclass(frozen=True)
class Provider:
    """A table is a provider's if it has all the columns of `marks`, and `above` is found in the lines above it."""

    name: str
    marks: str = ""
    above: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)  # header: quantity and unit; best first
    clock: float | None = None  # hours ahead of UTC, where the file does not say
    solar_clock: bool = False  # the stamps are in the time of the nearest 15° meridian, where the file does not say
    stamps: str = "end"
    typical: bool = False
    site: str = ""  # a pattern with groups called latitude, longitude or elevation
    doubt: str = ""  # a warning, unless the user gives the time zone


_PVGIS = {"t2m": "temp_air degC", "ws10m": "wind_speed m/s"}
_METEOSTAT = {
    "temp": "temp_air degC",
    "wspd": "wind_speed km/h",
    "pres": "sea_pressure hPa",
    "prcp": "precipitation mm",
    "snwd": "snow_depth cm",
    "cldc": "total_sky_cover oktas",
}
_UTC_BY_DEFAULT = "Meteostat's stamps are UTC unless a time zone was asked for."

PROVIDERS = (
    Provider("PVGIS typical year", "timeutc t2m", columns=_PVGIS, stamps="instant", typical=True),
    Provider(
        "PVGIS hourly, horizontal",
        "time hsun t2m",
        above=r"slope:? *0+(\.0*)? deg",
        columns=_PVGIS | {"gi": "ghi W/m2", "gbi": "beam_horizontal W/m2", "gdi": "dhi W/m2"},
        clock=0,
        stamps="instant",
    ),
    Provider("PVGIS hourly, on a slope", "time hsun t2m", columns=_PVGIS, clock=0, stamps="instant"),
    Provider(
        "NASA POWER",
        above="nasa/power|-begin header-",
        solar_clock=True,
        stamps="start",
        site=r"elevation.*= *(?P<elevation>-?\d+[.,]?\d*) meters",
    ),
    Provider("NSRDB", "year month day hour minute", above="nsrdb|location id.*local time zone", stamps="instant"),
    Provider("Meteostat", "temp wspd snwd", columns=_METEOSTAT, doubt=_UTC_BY_DEFAULT),
    Provider("Meteostat 1", "temp wspd rhum", columns=_METEOSTAT | {"snow": "snow_depth mm"}, doubt=_UTC_BY_DEFAULT),
    Provider("Meteostat 1", "temp wspd dwpt", columns=_METEOSTAT | {"snow": "snow_depth mm"}, doubt=_UTC_BY_DEFAULT),
    Provider("Visual Crossing, metric", "datetime feelslike windspeed", columns={"windspeed": "wind_speed km/h"}),
    Provider(
        "KNMI",
        "stn yyyymmdd",
        columns={
            "t": "temp_air 0.1degC",
            "td": "temp_dew 0.1degC",
            "fh": "wind_speed 0.1m/s",
            "ff": "wind_speed 0.1m/s",
            "q": "ghi J/cm2",
            "rh": "precipitation 0.1mm",
            "p": "sea_pressure 0.1hPa",
            "n": "total_sky_cover oktas",
        },
        clock=0,
        site=r"# ?\d{3}:? +(?P<longitude>\d+\.\d+) +(?P<latitude>\d+\.\d+) +(?P<elevation>-?\d+\.\d+)",
    ),
    Provider(
        "DWD test reference year",
        "mm dd hh t wg",
        columns={
            "t": "temp_air degC",
            "p": "pressure hPa",
            "wr": "wind_direction deg",
            "wg": "wind_speed m/s",
            "n": "total_sky_cover oktas",
            "rf": "relative_humidity %",
            "b": "beam_horizontal W/m2",
            "d": "dhi W/m2",
            "a": "ghi_infrared W/m2",
        },
        clock=1,
        site=r"(?:hoehenlage *:|<- l\.) *(?P<elevation>-?\d+) meter",
    ),
    Provider(
        "DWD observations",
        "stationsid messdatum",
        columns={
            **dict.fromkeys(("tttu", "tt10", "tt"), "temp_air degC"),
            **dict.fromkeys(("rftu", "rf10"), "relative_humidity %"),
            **dict.fromkeys(("p0", "pp10"), "pressure hPa"),
            **dict.fromkeys(("f", "ff10"), "wind_speed m/s"),
            **dict.fromkeys(("d", "dd10"), "wind_direction deg"),
            **dict.fromkeys(("r1", "rws10"), "precipitation mm"),
            "td10": "temp_dew degC",
            "gs10": "ghi J/cm2",
            "ds10": "dhi J/cm2",
        },
        clock=0,
    ),
    Provider(
        "rp5", "t po u", above="rp5", columns={"t": "temp_air degC", "po": "pressure mmHg", "ff": "wind_speed m/s"}
    ),
)


def header_key(header: str) -> str:
    """A column's name as the rows above spell it. The "h" of "G(h)" is no unit."""
    name, unit = name_and_unit(header)
    return key(name if unit and unit.base != "s" else header)


def provider_of(table: Table) -> Provider:
    """The first that fits, or else one that adds nothing."""
    names = set(map(header_key, table.names))
    fitting = (row for row in PROVIDERS if set(row.marks.split()) <= names and re.search(row.above, table.preamble))
    return next(fitting, Provider(""))
