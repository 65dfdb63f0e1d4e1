"""The one path from any table of weather to the table that a `Weather` holds."""

import datetime as dt

import numpy as np
import pandas as pd

from frostline.errors import WeatherError, listed
from frostline.library import black_body
from frostline.library.moist_air import saturation_pressure_water, vapour_pressure
from frostline.tables import CODES, Notes, number, show, spikes, standard_offset, zone
from frostline.weather._complete import COLUMNS, RANGES, SUN, completed, screened, with_derived
from frostline.weather._grid import on_grid, usual_step
from frostline.weather._snow import OPTIONAL, without_codes
from frostline.weather._sun import SunPath
from frostline.weather._sun_clock import check_against_sun, retimed

# How far from the median of five rows no weather goes, and the ends of sensors' scales, which need go less far.
_SPIKES = {
    "temp_air": (25, (-60, -50, -40, 50, 60)),
    "temp_dew": (40, ()),
    "relative_humidity": (100, (0,)),
    "pressure": (8000, ()),
    "wind_speed": (35, ()),
}


def _numeric(data: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The weather columns of a user's table, as floats."""
    if not isinstance(data, pd.DataFrame) or not isinstance(data.index, pd.DatetimeIndex):
        raise WeatherError("Weather needs a DataFrame indexed by date and time (a DatetimeIndex).")
    if len(data) < 2 or data.index.hasnans or not 1700 <= data.index.min().year <= data.index.max().year <= 2200:
        raise WeatherError("Weather needs at least two rows, each with a date between 1700 and 2200.")
    if data.columns.has_duplicates:
        raise WeatherError(f"Two columns are called {data.columns[data.columns.duplicated()][0]!r}. Keep one.")
    if "pressure" not in data:
        data = data.rename(columns={"atmospheric_pressure": "pressure"})  # pvlib's name in EPW files
    if "temp_air" not in data:
        raise WeatherError(
            f"There is no air temperature column: name it temp_air. The columns found are "
            f"{listed(map(repr, data.columns), 30)}."
        )
    if unknown := [repr(name) for name in data.columns if name not in (*RANGES, *COLUMNS, *OPTIONAL)]:
        notes.append(f"Columns not used: {listed(unknown)}.")
    have = {}
    for name in (name for name in data.columns if name in (*RANGES, *COLUMNS, *OPTIONAL)):
        try:
            have[name] = data[name].to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError):
            raise WeatherError(f"Column {name!r} holds something other than numbers. Convert it.") from None
    if "snow_depth" in have and "days_since_last_snowfall" in data:  # pvlib leaves an EPW file's in cm
        have["snow_depth"] = without_codes(have["snow_depth"]) / 100
    _undo_derived(have, notes)
    return pd.DataFrame(have, index=data.index.rename(None))


def _undo_derived(have: dict[str, np.ndarray], notes: Notes) -> None:
    """`temp_sky` and `humidity_ratio` stand in for their sources where those are absent, and else yield."""
    if (sky := have.pop("temp_sky", None)) is not None:
        infrared = black_body(sky)
        if (np.abs(have.setdefault("ghi_infrared", infrared) - infrared) > 1).any():
            notes.warn("temp_sky disagrees with ghi_infrared, which is used. Drop the one that you did not change.")
    if (ratio := have.pop("humidity_ratio", None)) is not None:
        vapour = vapour_pressure(ratio, have.get("pressure", 101325))
        humidity = 100 * vapour / saturation_pressure_water(np.clip(have["temp_air"], -100, 100))
        if "relative_humidity" not in have and "temp_dew" not in have:
            have["relative_humidity"] = humidity
        elif (np.abs(have.get("relative_humidity", humidity) - humidity) > 2).any():
            notes.warn(
                "humidity_ratio disagrees with relative_humidity at these temperatures, and is recomputed. "
                "Keep only the columns that you mean; Weather.shifted changes temperature, humidity and sky "
                "together."
            )


def _local_offset(index: pd.DatetimeIndex, longitude: float, notes: Notes) -> float:
    if index.tz is None:
        raise WeatherError("The dates have no time zone. Give utc_offset, the hours of standard time ahead of UTC.")
    offset = standard_offset(index.tz, index[0].year)
    if index.tz.utcoffset(None) == dt.timedelta(0) and round(longitude / 15):
        offset = round(longitude / 15)
        notes.append(f"The stamps are UTC; local time is taken as UTC{offset:+d} from the longitude.")
    return offset


def _without_spikes(frame: pd.DataFrame, sun: SunPath, notes: Notes) -> pd.DataFrame:
    """Codes that hide inside the possible range: 999 W/m² at dawn, or one hour at −88 °C."""
    for name in (name for name in SUN if name in frame):
        most = 1400 * sun.sunlit if name == "dni" else sun.horizontal
        frame[name] = frame[name].mask(np.isin(frame[name], CODES) & (frame[name] > 900) & (frame[name] > most))
    for name, (height, codes) in ((name, rule) for name, rule in _SPIKES.items() if name in frame):
        values = frame[name].to_numpy()
        lone = spikes(values, height) | (np.isin(values, codes) & spikes(values, height / 2.5))
        if lone.any():
            notes.warn(
                f"{lone.sum()} values of {name} jump far from their neighbours and were taken as missing, first "
                f"{values[lone][0]:g} at {show(frame.index[lone][0])}."
            )
            frame[name] = frame[name].mask(lone)
    return frame


def _finer(frame: pd.DataFrame, step: float, parts: int, typical: bool) -> pd.DataFrame:
    """All but the radiation interpolated at `parts` stamps to each interval."""
    count = len(frame)
    at, known = np.arange(1, count * parts + 1) / parts - 1, np.arange(count)

    def between(values: np.ndarray) -> np.ndarray:
        return np.interp(at, known, values, period=count if typical else None)

    index = pd.date_range(end=frame.index[-1], periods=len(at), freq=f"{int(step / parts)}s")
    east, north = (between(part(np.radians(frame["wind_direction"]))) for part in (np.sin, np.cos))
    finer = pd.DataFrame({name: between(frame[name]) for name in frame.columns}, index=index)
    if "precipitation" in frame:
        finer["precipitation"] = np.repeat(frame["precipitation"].to_numpy() / parts, parts)
    if "snow_depth" in frame:  # often read once a day, with nothing known between
        finer["snow_depth"] = np.repeat(frame["snow_depth"].to_numpy(), parts)
    return with_derived(finer.assign(wind_direction=np.degrees(np.arctan2(east, north)) % 360))


def prepared(
    data: pd.DataFrame,
    latitude: float,
    longitude: float,
    utc_offset: float | None,
    elevation: float | None,
    typical: bool,
    stamps: str,
    sun_shift: float,
    notes: Notes,
) -> tuple[pd.DataFrame, SunPath]:
    if stamps not in ("end", "start", "instant"):
        raise WeatherError(f"stamps must be 'end', 'start' or 'instant', not {stamps!r}.")
    sun_shift = number("sun_shift", sun_shift, -43200, 43200, "seconds")
    frame = _numeric(data, notes)
    if utc_offset is None:
        utc_offset = _local_offset(frame.index, longitude, notes)
    utc_offset = number("utc_offset", utc_offset, -12, 14, "hours ahead of UTC")
    if frame.index.tz is None:
        frame = frame.tz_localize(zone(utc_offset))
    if stamps == "start":
        frame = frame.set_axis(frame.index + pd.Timedelta(seconds=usual_step(frame.index)))
    frame, step = on_grid(screened(frame, notes), utc_offset, typical, notes)

    # A snapshot stands for the interval around it, which is half an interval later than the one it ends.
    shift = sun_shift + (step / 2 if stamps == "instant" else 0)
    sun = SunPath.over(frame.index, step, latitude, longitude)
    seen = sun.moved(shift) if shift else sun
    frame = _without_spikes(frame, seen, notes)
    check_against_sun(frame, seen, notes)
    table = completed(frame, seen, elevation, typical, notes)

    facts, parts = table.attrs, int(step // 3600) if step % 3600 == 0 else 1
    if shift or parts > 1:
        weights = {"ghi": "mean_cosine", "dni": "sunlit", "dhi": "mean_cosine"}
        moved = {name: retimed(table[name].to_numpy(), seen, shift, parts, weights[name], typical) for name in SUN}
        if shift:
            notes.append(f"The radiation is moved by {shift / 60:+.0f} minutes onto the intervals that it belongs to.")
        if parts > 1:
            notes.warn(f"The rows are {parts} hours apart: the hours between are filled by interpolation.")
            table = _finer(table, step, parts, typical)
            if typical:  # the year may now begin on 31 December
                table, moved = on_grid(table.assign(**moved), utc_offset, True, notes)[0], {}
            sun = SunPath.over(table.index, 3600.0, latitude, longitude)
        table = table.assign(**moved)
    table.attrs = facts
    return table, sun
