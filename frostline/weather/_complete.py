"""From the columns a source has to all that a model needs: checked, filled and estimated."""

import numpy as np
import pandas as pd

from frostline.errors import WeatherError
from frostline.library.moist_air import humidity_ratio_of, saturation_pressure_water
from frostline.library.surfaces import radiant_temperature
from frostline.tables import CODES, DAY, LONGEST_GAP, Notes, runs, show
from frostline.weather import _air, _snow
from frostline.weather._grid import Gaps, interpolated
from frostline.weather._snow import OPTIONAL
from frostline.weather._sun import SunPath, split

# What can occur on Earth. Anything else is a missing-value code or a fault.
RANGES = {
    "temp_air": (-95, 70, "°C"),
    "temp_dew": (-98, 70, "°C"),
    "relative_humidity": (0, 110, "%"),
    "pressure": (31000, 120000, "Pa"),
    "ghi": (-50, 1900, "W/m²"),
    "dni": (-50, 1500, "W/m²"),
    "dhi": (-50, 1200, "W/m²"),
    "wind_speed": (0, 90, "m/s"),
    "wind_direction": (0, 360, "degrees"),
    "ghi_infrared": (20, 900, "W/m²"),
    "total_sky_cover": (0, 10, "tenths"),
    "opaque_sky_cover": (0, 10, "tenths"),
}
COLUMNS = [*list(RANGES)[:10], "temp_sky", "humidity_ratio"]
SUN = ("ghi", "dni", "dhi")
_HUMIDITY, _WIND, _CLOUD = 70.0, 3.0, 5.0

Columns = dict[str, np.ndarray]


def _refuse_wrong_unit(name: str, values: np.ndarray) -> None:
    low, high, unit = RANGES[name]
    outside = np.mean((values < low) | (values > high))
    looks = None
    if name in ("temp_air", "temp_dew"):
        if 170 < np.median(values) < 340:
            looks = "K"
        elif np.mean(warm := (values > 60) & (values < 135)) > 0.02 and (np.ptp(values[warm]) or warm.mean() > 0.2):
            looks = "degF"
    elif name == "relative_humidity" and 0 < values.max() <= 1.1:
        looks = "fraction"
    if looks or (outside > 0.2 and np.ptp(values) > 0):
        words = {
            "K": "looks like kelvin",
            "degF": "looks like Fahrenheit",
            "fraction": "looks like a fraction",
        }
        raise WeatherError(
            f"{name} runs from {values.min():g} to {values.max():g}, which "
            f"{words[looks] if looks else 'is not plausible'}; it should be in {unit}. Convert it, or for a "
            f"file state its unit in the header or with units={{'{name}': '{looks or '...'}'}}."
        )


def screened(frame: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Codes and impossible values turned into NaN, and columns with nothing else dropped."""
    kept = {name: frame[name].to_numpy() for name in OPTIONAL if name in frame}
    for name in (name for name in frame.columns if name in RANGES):
        low, high, unit = RANGES[name]
        values = frame[name].to_numpy(dtype=float, copy=True)
        outside = (values < low) | (values > high)
        values[np.isinf(values) | (outside & np.isin(np.abs(values), CODES))] = np.nan
        if np.isnan(values).all():
            continue
        _refuse_wrong_unit(name, values[~np.isnan(values)])
        if (wrong := outside & ~np.isnan(values)).any():
            # A stray direct or diffuse value, usual at sunrise, follows exactly from the other two.
            stray = name in ("dni", "dhi") and "ghi" in frame and wrong.mean() < 0.005
            (notes.append if stray else notes.warn)(
                f"{name} is outside {low} to {high} {unit}, and taken as missing, in {wrong.sum()} of the "
                f"rows: first {values[wrong][0]:g} at {show(frame.index[wrong][0])}."
            )
            values[wrong] = np.nan
        if not np.isnan(values).all():
            kept[name] = np.maximum(values, 0) + 0.0 if name in SUN else values
    if "temp_air" not in kept:
        raise WeatherError("The air temperature column (temp_air) holds no valid value. Supply it in °C.")
    return pd.DataFrame(kept, index=frame.index)


def _around(values: np.ndarray, step: float, how: str) -> np.ndarray:
    """A statistic over the 24 hours around each row."""
    return getattr(pd.Series(values).rolling(round(DAY / step), center=True, min_periods=1), how)().to_numpy()


def _short(missing: np.ndarray, step: float) -> bool:
    return not missing.all() and all((end - first) * step <= LONGEST_GAP for first, end in runs(missing))


def _humidity(have: Columns, gaps: Gaps, notes: Notes) -> None:
    air, nothing = have["temp_air"], np.full(len(gaps.stamps), np.nan)
    if "relative_humidity" not in have and "temp_dew" not in have:
        notes.append(f"There is no humidity in the data: {_HUMIDITY:g} % relative humidity is assumed.")
        have["relative_humidity"] = np.full(len(air), _HUMIDITY)
    humidity, dew = np.minimum(have.get("relative_humidity", nothing), 100), have.get("temp_dew", nothing)
    if np.mean(dew > air + 2) > 0.05:
        raise WeatherError(
            "The dew point is often above the air temperature. Check that the two columns are not swapped "
            "and have the same unit."
        )
    name = "relative_humidity" if "relative_humidity" in have else "temp_dew"
    humidity = gaps.fill(name, np.where(np.isnan(humidity), _air.relative_humidity(air, dew), humidity))
    have["relative_humidity"] = humidity
    have["temp_dew"] = np.minimum(np.where(np.isnan(dew), _air.dew_point(air, humidity), dew), air)


def _wind(have: Columns, gaps: Gaps, notes: Notes) -> None:
    if "wind_speed" not in have:
        notes.append(f"There is no wind speed in the data: {_WIND:g} m/s is assumed.")
        have["wind_speed"] = np.full(len(gaps.stamps), _WIND)
    have["wind_speed"] = gaps.fill("wind_speed", have["wind_speed"])
    if "wind_direction" not in have:
        notes.append("There is no wind direction in the data: it is set to 0 (north).")
        have["wind_direction"] = np.zeros(len(gaps.stamps))
    direction = have["wind_direction"]
    # Stations leave the direction blank in a calm or a shifting wind, so no length of gap is a fault.
    if (missing := np.isnan(direction)).any():
        east, north = (interpolated(part(np.radians(direction))) for part in (np.sin, np.cos))
        have["wind_direction"] = np.where(missing, np.degrees(np.arctan2(east, north)) % 360, direction)
        notes.append(f"Wind direction is interpolated in {missing.sum()} rows.")


def _pressure(have: Columns, elevation: float | None, gaps: Gaps, notes: Notes) -> None:
    standard = _air.standard_pressure(elevation or 0)
    if "pressure" not in have:
        notes.append(f"There is no pressure in the data: the standard at {elevation or 0:g} m is assumed.")
        have["pressure"] = np.full(len(gaps.stamps), standard)
    have["pressure"] = gaps.fill("pressure", have["pressure"])
    if elevation is not None and abs(have["pressure"].mean() / standard - 1) > 0.08:
        notes.warn(
            f"The mean pressure is {have['pressure'].mean():.0f} Pa, but about {standard:.0f} Pa is usual at "
            f"{elevation:g} m. Check the elevation, and that the pressure is not reduced to sea level."
        )


def _global_from_proxies(have: Columns, sun: SunPath, gaps: Gaps, notes: Notes) -> np.ndarray:
    cloud = have.get("total_sky_cover", have.get("opaque_sky_cover"))
    if cloud is not None and _short(np.isnan(cloud), gaps.step):
        basis = "cloud cover (Kasten and Czeplak)"
        ghi = sun.clear_sky * (1 - 0.75 * (interpolated(cloud) / 10) ** 3.4)
    else:
        basis = "the daily range of temperature (Hargreaves)"
        swing = _around(have["temp_air"], gaps.step, "max") - _around(have["temp_air"], gaps.step, "min")
        ghi = sun.horizontal * np.minimum(0.16 * np.sqrt(swing), 0.75)
    notes.warn(
        f"There is no global solar radiation in the data: it is estimated from {basis}, so solar gains are "
        "rough. Add a ghi column, or name it with columns=."
    )
    return ghi


def _sunshine(have: Columns, sun: SunPath, gaps: Gaps, notes: Notes) -> None:
    top, cosine = sun.horizontal, np.maximum(np.cos(np.radians(sun.position[0])), 0)
    given = [name for name in SUN if name in have]
    # A blank at night is no gap: there was nothing to measure.
    ghi, dni, dhi = (
        np.where(np.isnan(values := have.get(name, np.nan)) & (sun.sunlit == 0), 0, values) for name in SUN
    )
    ghi = np.where(np.isnan(ghi), dni * cosine + dhi, ghi)
    if "ghi" not in given and len(given) < 2:
        ghi, given = _global_from_proxies(have, sun, gaps, notes), []
        dni = dhi = np.full(len(ghi), np.nan)
    elif (missing := np.isnan(ghi)).any():
        gaps.admit("ghi", missing)
        clearness = np.where(top > 50, ghi / np.maximum(top, 50), np.nan)
        clearness = np.full(len(ghi), 0.4) if np.isnan(clearness).all() else interpolated(clearness)
        ghi = np.where(missing, top * np.minimum(clearness, 0.85), ghi)

    neither = np.isnan(dni) & np.isnan(dhi)
    # Near the horizon, dividing by the cosine would turn a small error into a strong beam.
    beam = np.where(cosine > 0.05, np.maximum(ghi - dhi, 0) / np.maximum(cosine, 0.05), 0)
    dni = np.where(np.isnan(dni), np.minimum(beam, 0.85 * sun.extraterrestrial), dni)
    dhi = np.where(np.isnan(dhi), np.maximum(ghi - dni * cosine, 0), dhi)
    if neither.any():
        direct, diffuse = split(ghi, sun)
        dni, dhi = np.where(neither, direct, dni), np.where(neither, diffuse, dhi)
        where = f" in {neither.sum()} rows" if len(given) > 1 else ""
        notes.append(f"Direct and diffuse radiation are estimated from the global{where} (Erbs).")
    if len(given) == 2:
        notes.append(f"{(set(SUN) - set(given)).pop()} is computed from {' and '.join(given)}.")
    total = (dni * cosine + dhi).sum()
    if len(given) == 3 and abs(total - ghi.sum()) > 0.1 * ghi.sum() + 2 * len(ghi):
        notes.warn(
            f"Direct and diffuse radiation add up to {total / len(ghi):.0f} W/m², but the global is "
            f"{ghi.mean():.0f} W/m² on average. Check the latitude, and that dni is measured facing the sun."
        )
    have.update(ghi=ghi, dni=dni, dhi=dhi)


def cloud_from_sun(ghi: np.ndarray, sun: SunPath) -> np.ndarray:
    """Tenths of cloud that would dim the sun of the surrounding 24 hours as much (Kasten and Czeplak)."""
    clear, actual = (_around(values, sun.interval, "mean") for values in (sun.clear_sky, ghi))
    dimming = np.clip((1 - actual / np.maximum(clear, 5)) / 0.75, 0, 1)
    return np.where(clear > 5, 10 * dimming ** (1 / 3.4), _CLOUD)


def _sky(have: Columns, sun: SunPath, gaps: Gaps, notes: Notes) -> None:
    infrared = have.get("ghi_infrared", np.full(len(gaps.stamps), np.nan))
    missing = np.isnan(infrared)
    if _short(missing, gaps.step):
        have["ghi_infrared"] = gaps.fill("ghi_infrared", infrared)
        return
    cloud, basis = cloud_from_sun(have["ghi"], sun), "cloud inferred from the sunshine"
    # Some writers put 0 in one cloud field when they mean "not observed".
    covers = [have[name] for name in ("total_sky_cover", "opaque_sky_cover") if name in have]
    for cover in (cover for cover in covers if np.nanmax(cover) > 0 or len(cover) * gaps.step < 30 * DAY):
        cloud, basis = np.where(np.isnan(cover), cloud, cover), "cloud cover"
    estimate = _air.sky_infrared(have["temp_air"], have["temp_dew"], cloud)
    have["ghi_infrared"] = np.where(missing, estimate, infrared)
    where = "" if missing.all() else f" in {missing.sum()} rows"
    notes.append(f"Sky temperature is estimated{where} from the dew point and {basis} (Clark and Allen).")


def completed(frame: pd.DataFrame, sun: SunPath, elevation: float | None, typical: bool, notes: Notes) -> pd.DataFrame:
    """Every column of `COLUMNS`, with no NaN, from screened rows on a uniform grid."""
    have = {name: frame[name].to_numpy() for name in RANGES if name in frame and frame[name].notna().any()}
    gaps = Gaps(frame.index, sun.interval, typical)
    have["temp_air"] = gaps.fill("temp_air", frame["temp_air"].to_numpy())
    _humidity(have, gaps, notes)
    _pressure(have, elevation, gaps, notes)
    _wind(have, gaps, notes)
    estimated = "ghi" not in have and not ("dni" in have and "dhi" in have)
    _sunshine(have, sun, gaps, notes)
    _sky(have, sun, gaps, notes)
    gaps.report(notes)
    table = with_derived(pd.DataFrame(have | _snow.kept(frame, sun.interval, notes), index=frame.index))
    table.attrs["sun_estimated"] = estimated
    return table


def with_derived(frame: pd.DataFrame) -> pd.DataFrame:
    air, humidity, pressure = (frame[name].to_numpy() for name in ("temp_air", "relative_humidity", "pressure"))
    vapour = saturation_pressure_water(air) * humidity / 100
    if (vapour > pressure / 2).any():
        raise WeatherError("The air would be mostly steam. Check the units of temperature and pressure.")
    return frame.assign(
        temp_sky=radiant_temperature(frame["ghi_infrared"].to_numpy()),
        humidity_ratio=humidity_ratio_of(vapour, pressure),
    )[[*COLUMNS, *(name for name in OPTIONAL if name in frame)]]
