"""Reading weather from a file of any known format."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from frostline.errors import WeatherError
from frostline.tables import (
    DAY,
    Notes,
    as_dates,
    from_parts,
    in_zone,
    named_zone,
    nominal_years,
    number,
    on_clock,
    opened,
    readable,
    show,
    stated,
    text_of,
    to_standard,
    zone,
)
from frostline.weather._grid import usual_step
from frostline.weather._weather import Weather
from frostline.weather.formats import epw, modelica, station
from frostline.weather.formats.columns import chosen, converted
from frostline.weather.formats.header import Header

_KYIV = {"latitude": 50.4, "longitude": 30.5, "utc_offset": 2}


def read_weather(
    path: str | os.PathLike[str],
    *,
    latitude: float | None = None,
    longitude: float | None = None,
    utc_offset: float | None = None,
    typical: bool | None = None,
    elevation: float | None = None,
    columns: Mapping[str, object] | None = None,
    units: Mapping[str, str] | None = None,
    timezone: str | None = None,
    stamps: str | None = None,
    sun_shift: float | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Weather:
    """Read EPW, TMY3, PVGIS or Modelica weather, or a table in CSV or xlsx. The content tells which.

    Each keyword overrides the file, and is needed only where the file is silent or ambiguous.

    latitude, longitude, elevation: degrees north, degrees east, m.
    utc_offset: hours by which the site's standard time is ahead of UTC.
    typical: whether the year repeats. By default a whole year in a weather format does, and a table does not.
    columns: headers that are not recognised, as {"temp_air": "Outside", "time": "When"}. None drops a column.
    units: units that the header does not state, as {"temp_air": "degF"}.
    timezone: the clock of the stamps, such as "Europe/Kyiv" or "UTC", if it is not local standard time.
    stamps: "end" or "start" of the interval that a row stands for, or "instant".
    sun_shift: seconds by which to move the radiation later, where its clock is off.
    dayfirst, decimal, encoding, sheet: how to read 01/02/2024, 1,013, the bytes and a workbook.
    """
    with opened(path) as content:
        text, notes, wanted = text_of(content, encoding, sheet), Notes(), chosen(columns)
        if elevation is not None:
            elevation = number("elevation", elevation, -500, 9000, "m")
        if fixed := modelica.read(text, wanted, notes) or epw.read(text, wanted, notes):
            (header, frame), sure = fixed, True
            for name, unit in chosen(units).items():
                if name in frame:
                    written = frame[name].to_numpy() * (100 if name == "snow_depth" else 1)  # it was taken for cm
                    frame[name] = converted(name, written, stated(unit, name), usual_step(frame.index))
        else:
            try:
                header, frame, sure = station.read(text, wanted, units, elevation, dayfirst, decimal, notes)
            except WeatherError:
                station.refuse_bare_header(text)
                raise

        given = {"latitude": latitude, "longitude": longitude, "elevation": elevation}
        site = header.site | {name: value for name, value in given.items() if value is not None}
        whole = _is_whole_year(frame.index)
        typical = (header.standard_year and whole) if typical is None else typical
        if header.standard_year and not typical:
            frame = _run_together(frame, notes)
        if utc_offset is not None:
            utc_offset = number("utc_offset", utc_offset, -12, 14, "hours ahead of UTC")
        lacking = [name for name in ("latitude", "longitude") if name not in site]
        if frame.index.tz is None and all(v is None for v in (utc_offset, timezone, header.utc_offset, header.clock)):
            lacking.append("utc_offset")
        if lacking:
            raise WeatherError(
                f"The file does not give its {' or '.join(lacking)}, without which the sun cannot be placed. "
                f"Give your site's, as in {', '.join(f'{name}={_KYIV[name]}' for name in lacking)}."
            )
        frame, utc_offset = _on_its_clock(frame, header, utc_offset, timezone, notes)
        weather = Weather(
            frame,
            latitude=site["latitude"],
            longitude=site["longitude"],
            elevation=site.get("elevation"),
            utc_offset=utc_offset,
            typical=typical,
            stamps=stamps or header.stamps,
            sun_shift=header.sun_shift if sun_shift is None else sun_shift,
            name=header.name or readable(Path(path).stem),
        )
        late = Notes()
        if not weather.data["ghi"].any() and len(frame) * weather.interval >= 90 * DAY and abs(weather.latitude) < 66:
            late.warn("The file has no sun at all. To have it estimated, give columns={'ghi': None, 'dni': None}.")
        if not sure:
            _doubt_celsius(weather, late)
        return weather._with(
            source=readable(Path(path).name),
            comments=header.comments,
            sha256=hashlib.sha256(content).hexdigest(),
            notes=(*notes, *weather.notes, *late),
        )


def _is_whole_year(ends: pd.DatetimeIndex) -> bool:
    step = usual_step(ends)
    return 364.5 * DAY <= len(ends.unique()) * step <= 366 * DAY + step


def _run_together(frame: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Months that a typical year took from different years, dated as one run of days."""
    step = pd.Timedelta(seconds=usual_step(frame.index))
    stamps = frame.index.tz_localize(None)
    # The stamp at midnight goes with the day before it, unless the rows begin there.
    nudge = step / 2 if stamps[0] != stamps[0].normalize() else pd.Timedelta(0)
    days = (stamps - nudge).normalize()
    month, day = days.month.to_numpy(), days.day.to_numpy()
    if np.abs(np.diff(days)).max() <= np.timedelta64(1, "D") or (
        (month == 2) & (day == 29)
    ).sum() * step > pd.Timedelta(days=1):
        return frame
    redated = as_dates(from_parts(nominal_years(month, day), month, day, list(range(len(days)))))
    if np.abs(np.diff(redated)).max() > np.timedelta64(1, "D"):
        return frame
    index = (redated + (stamps - days)).tz_localize(frame.index.tz)
    notes.append(f"The file's years do not run on, so its rows are dated from {show(index[0])}.")
    return frame.set_axis(index)


def _on_its_clock(
    frame: pd.DataFrame, header: Header, utc_offset: float | None, timezone: str | None, notes: Notes
) -> tuple[pd.DataFrame, float | None]:
    """The rows with the zone of their stamps, and the site's standard offset if it is known."""
    if utc_offset is None and header.utc_offset is not None:
        utc_offset = number("The file's time zone", header.utc_offset, -12, 14, "hours; give utc_offset=")
    index = frame.index
    if timezone is not None:
        tz = named_zone(timezone)
        index = in_zone(index, tz) if index.tz is None else index.tz_convert(tz)
    elif index.tz is None and header.clock is not None:
        index = (
            index.tz_localize(header.clock)
            if header.standard_year and header.clock.utcoffset(None) is not None
            else on_clock(index, header.clock, notes)
        )
    elif index.tz is None:
        if header.doubt:
            notes.warn(f"{header.doubt} They are read as local standard time. Give timezone='UTC', or their own zone.")
        index = (index if header.standard_year else to_standard(index, utc_offset, notes)).tz_localize(
            zone(utc_offset or 0)
        )
    return frame.set_axis(index), utc_offset


def _doubt_celsius(weather: Weather, notes: Notes) -> None:
    """A winter in Fahrenheit has the numbers of a summer in Celsius, so only the season gives it away."""
    air = weather.data["temp_air"]
    winter = (1 + np.sign(weather.latitude) * np.cos(2 * np.pi * (air.index.day_of_year.to_numpy() - 20) / 365)) / 2
    # A rule of thumb, some kelvin above the warmest monthly means at each latitude.
    ceiling = 42 - 0.7 * max(abs(weather.latitude) - 15, 0) * winter
    if (air - ceiling).mean() > 0:
        notes.warn(
            f"The air temperature states no unit, and its mean of {air.mean():.0f} is high for °C at this "
            "latitude and season. If it is Fahrenheit give units={'temp_air': 'degF'}, and otherwise 'degC'."
        )
