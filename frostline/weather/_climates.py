"""A seeded year of hourly weather from twelve monthly means."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from frostline.errors import WeatherError, suggest
from frostline.tables import MONTHS, number, zone
from frostline.weather import _air
from frostline.weather._sun import SunPath
from frostline.weather._weather import Weather


class _Site(NamedTuple):
    latitude: float
    longitude: float
    utc_offset: float
    elevation: float
    temperature: tuple[float, ...]  # °C
    sun: tuple[float, ...]  # kWh/m² a day on the horizontal


# Kyiv: Climate.OneBuilding TMYx 2009–2023. Odesa and Sumy: see docs/weather.md.
_SITES = {
    "kyiv": _Site(
        *(50.39, 30.54, 2, 179),
        (-3.5, -0.3, 2.4, 10.0, 15.7, 20.5, 21.7, 20.6, 15.2, 8.9, 4.0, 0.7),
        (0.81, 1.56, 2.94, 4.51, 5.49, 6.04, 5.72, 4.92, 3.50, 1.81, 0.93, 0.59),
    ),
    "odesa": _Site(
        *(46.48, 30.73, 2, 40),
        (-2.5, -2.0, 2.0, 8.2, 15.0, 19.4, 22.2, 21.4, 16.9, 11.4, 5.3, 0.2),
        (1.25, 2.11, 3.08, 4.38, 5.65, 5.85, 6.04, 5.33, 3.93, 2.52, 1.36, 1.04),
    ),
    "sumy": _Site(
        *(50.91, 34.80, 2, 170),
        (-7.9, -7.6, -2.4, 6.4, 14.0, 17.6, 19.3, 18.4, 12.9, 6.4, -0.2, -5.4),
        (1.13, 1.93, 3.05, 3.98, 5.27, 5.32, 5.38, 4.67, 3.19, 1.98, 1.10, 0.86),
    ),
}

# How the weather varies within each month, measured in the same Kyiv year and used for every site.
_SCATTER = (4.7, 2.8, 3.5, 3.8, 3.7, 3.0, 2.0, 2.9, 4.3, 3.8, 5.4, 3.4)  # K, of daily means
_DAILY_RANGE = (5.0, 4.4, 6.7, 10.4, 11.2, 11.1, 10.8, 12.3, 11.7, 8.4, 5.0, 3.6)  # K
_DEW_DEPRESSION = (2.0, 4.0, 5.1, 8.6, 7.6, 8.6, 7.0, 8.4, 6.7, 4.1, 2.8, 2.1)  # K
_WIND = (3.0, 2.8, 3.5, 3.3, 3.3, 3.1, 2.6, 2.5, 2.6, 2.8, 2.6, 2.3)  # m/s
_SUN_WITH_WARMTH = (-0.52, -0.25, 0.0, 0.32, 0.48, 0.2, 0.76, 0.54, 0.7, 0.1, 0.0, 0.17)  # correlation
_WINTER_SKEW = -0.85  # of daily means, December to February
_PERSISTENCE, _CLEARNESS_SCATTER, _CLEARNESS_PERSISTENCE, _WIND_PERSISTENCE = 0.76, 0.15, 0.23, 0.73

_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_MONTH = np.repeat(np.arange(12), _DAYS)
_DULLEST, _CLEAREST = 0.05, 0.78
_DRAWS = 64


def _monthly(daily: np.ndarray) -> np.ndarray:
    return np.add.reduceat(daily, np.cumsum(_DAYS) - _DAYS, axis=-1) / _DAYS


def _smooth(means: np.ndarray) -> np.ndarray:
    """Daily values with these monthly means and no step between months."""
    middles = np.cumsum(_DAYS) - _DAYS / 2
    tents = np.array([np.interp(np.arange(365) + 0.5, middles, unit, period=365) for unit in np.eye(12)])
    return means @ np.linalg.solve(_monthly(tents), tents)


def _hourly(daily: np.ndarray) -> np.ndarray:
    return np.interp(np.arange(1, 8761) / 24, np.arange(365) + 0.5, daily, period=365)


def _by_day(hourly: np.ndarray) -> np.ndarray:
    return hourly.reshape(365, 24)


def _noise(rng: np.random.Generator, shape: tuple[int, ...], persistence: float) -> np.ndarray:
    """First-order autoregressive noise of unit variance whose end joins its beginning."""
    kernel = np.fft.rfft(persistence ** np.arange(shape[-1]) * np.sqrt(1 - persistence**2))
    return np.fft.irfft(np.fft.rfft(rng.standard_normal(shape)) * kernel, shape[-1])


def _departures(daily: np.ndarray) -> np.ndarray:
    return daily - _monthly(daily)[..., _MONTH]


def _daily_temperature(rng: np.random.Generator, means: np.ndarray, scatter: np.ndarray) -> np.ndarray:
    """Of several random years, the one whose persistence is nearest the measured."""
    seasonal, spells = _smooth(means), _noise(rng, (_DRAWS, 365), _PERSISTENCE)
    # Winter's cold spells go deeper than its thaws: x − s (x² − 1) / 6 has a skewness of about −s.
    winter = np.clip((seasonal.mean() - seasonal) / max(seasonal.mean() - seasonal.min(), 5), 0, 1)
    spells += _WINTER_SKEW * winter * (spells**2 - 1) / 6
    for _ in range(6):
        spells -= _smooth(_monthly(spells))
        spread = np.sqrt(_monthly(_departures(seasonal + spells) ** 2))
        spells *= np.exp(_smooth(np.log(scatter / spread)))
    years = seasonal + spells - _smooth(_monthly(spells))
    about = _departures(years)
    lag_one = (about[:, 1:] * about[:, :-1]).sum(axis=1) / (about**2).sum(axis=1)
    return years[np.abs(lag_one - _PERSISTENCE).argmin()]


def _sunshine(site: _Site, sun: SunPath, chance: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Hourly global irradiance, and each day's clearness. `chance` has unit variance."""
    top, wanted = _by_day(sun.horizontal).mean(axis=1), np.array(site.sun) * 1000 / 24
    most = _CLEAREST * _monthly(top)
    if (wanted > most + 0.2).any():
        month = int(np.argmax(wanted - most))
        raise WeatherError(
            f"sun is {site.sun[month]:g} in {MONTHS[month].title()}, but a clear sky at latitude "
            f"{site.latitude:g} gives about {most[month] * 0.024:.2f}. Give kWh/m² a day on the horizontal, "
            "January first."
        )
    low, high = np.full(12, -1.0), np.full(12, 2.0)
    for _ in range(20):  # bisect each month's level, since the limits make the total nonlinear in it
        level = (low + high) / 2
        clearness = np.clip(level[_MONTH] + _CLEARNESS_SCATTER * chance, _DULLEST, _CLEAREST)
        short = _monthly(clearness * top) < wanted
        low, high = np.where(short, level, low), np.where(short, high, level)
    daily = clearness * top
    daily *= np.minimum(wanted / np.maximum(_monthly(daily), 1e-9), 1.1)[_MONTH]
    # A low sun shines through more air (Meinel's transmittance), and on a half-clear day clouds come and go
    # (the spread and persistence of Graham and Hollands, 1990).
    spread = np.repeat(0.16 * np.sin(np.pi * clearness / 0.9), 24)
    hourly = np.repeat(clearness, 24) * (1 + 0.7 ** np.maximum(sun.mean_cosine, 0.02) ** -0.678) / 1.55
    hourly = np.maximum(hourly + spread * _noise(rng, (8760,), 0.54), _DULLEST)
    for _ in range(5):
        shape = np.minimum(hourly, _CLEAREST + 0.02)
        hourly = shape * np.repeat(daily / np.maximum(_by_day(shape * sun.horizontal).mean(axis=1), 1e-9), 24)
    return hourly * sun.horizontal, clearness


@lru_cache(maxsize=8)
def _generate(name: str, site: _Site, seed: int) -> Weather:
    rng = np.random.default_rng(seed)
    scatter, daily_range, depression, wind, sun_with_warmth = (
        np.roll(table, 6 if site.latitude < 0 else 0)
        for table in (_SCATTER, _DAILY_RANGE, _DEW_DEPRESSION, _WIND, _SUN_WITH_WARMTH)
    )
    stamps = pd.date_range("2001-01-01 01:00", periods=8760, freq="h", tz=zone(site.utc_offset))
    sun = SunPath.over(stamps, 3600.0, site.latitude, site.longitude)
    means = np.array(site.temperature)
    daily = _daily_temperature(rng, means, scatter)

    link, warmth = sun_with_warmth[_MONTH], (daily - _smooth(means)) / scatter[_MONTH]
    chance = link * warmth + np.sqrt(1 - link**2) * _noise(rng, (365,), _CLEARNESS_PERSISTENCE)
    ghi, clearness = _sunshine(site, sun, chance, rng)

    # Two harmonics put the minimum near dawn and the maximum in mid-afternoon. Clear days swing more.
    angle = sun.moved(1800).hour_angle - np.radians(45)
    cycle = np.cos(angle) + 0.15 * np.cos(2 * angle + np.radians(60))
    brightness = _hourly((clearness + 0.2) / _monthly(clearness + 0.2)[_MONTH])
    base, amplitude = _hourly(daily), daily_range / 2
    for _ in range(8):
        base += _hourly(daily - _by_day(base).mean(axis=1))
        swing = _hourly(np.exp(_smooth(np.log(amplitude)))) * brightness * cycle
        amplitude = amplitude * daily_range / _monthly(np.ptp(_by_day(base + swing), axis=1))
    air = base + swing
    air += _hourly(_smooth(means - _monthly(_by_day(air).mean(axis=1))))

    dew = np.minimum(base - _hourly(_smooth(depression)) * brightness, air)
    east, north = _noise(rng, (2, 8760), np.sqrt(_WIND_PERSISTENCE))  # squaring them squares the correlation
    speed = np.hypot(east, north)
    columns = {
        "temp_air": air,
        "temp_dew": dew,
        "pressure": _air.standard_pressure(site.elevation),
        "ghi": ghi,
        "wind_speed": speed * np.repeat((wind / _monthly(_by_day(speed).mean(axis=1)))[_MONTH], 24),
        "wind_direction": np.degrees(np.arctan2(east, north)) % 360,
    }
    weather = Weather(
        pd.DataFrame(columns, index=stamps),
        latitude=site.latitude,
        longitude=site.longitude,
        elevation=site.elevation,
        typical=True,
        name=f"{name} (synthetic)",
    )
    note = f"The weather is synthetic: generated from the monthly means of {name!r} with seed {seed}."
    return weather._with(synthetic=True, source=f"synthetic climate {name!r}", notes=(note,))


def _twelve(name: str, values: Sequence[float], low: float, high: float, unit: str) -> tuple[float, ...]:
    if isinstance(values, str | dict | set) or not hasattr(values, "__len__") or len(values) != 12:
        raise WeatherError(f"{name} must be a list of twelve monthly means in {unit}, January first.")
    pairs = zip(MONTHS, values, strict=True)
    return tuple(number(f"{name} in {month.title()}", value, low, high, unit) for month, value in pairs)


def climate(
    name: str,
    *,
    seed: int = 0,
    temperature: Sequence[float] | None = None,
    sun: Sequence[float] | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    utc_offset: float | None = None,
    elevation: float | None = None,
) -> Weather:
    """A synthetic typical year for "kyiv", "odesa" or "sumy", or for your own twelve months.

    `temperature` is monthly means in °C and `sun` is kWh/m² a day on the horizontal. A name of your own
    needs both, with `latitude` and `longitude`; with a built-in name they replace its figures. Another
    `seed` gives other cold spells and thaws about the same means.
    """
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise WeatherError(f"seed must be a whole number from 0 up, not {seed!r}.")
    key = str(name).strip().lower()
    given = zip(_Site._fields, (latitude, longitude, utc_offset, elevation, temperature, sun), strict=True)
    site = _SITES[key]._asdict() if key in _SITES else {}
    site.update({field: value for field, value in given if value is not None})
    if lacking := [field for field in ("temperature", "sun", "latitude", "longitude") if field not in site]:
        raise WeatherError(
            f"There is no built-in climate {name!r}. {suggest(name, _SITES)} "
            f"For a climate of your own, also give {', '.join(lacking)}."
        )
    east = number("longitude", site["longitude"], -180, 180, "degrees east")
    checked = _Site(
        number("latitude", site["latitude"], -90, 90, "degrees north"),
        east,
        number("utc_offset", site.get("utc_offset", round(east / 15)), -12, 14, "hours"),
        number("elevation", site.get("elevation", 0), -500, 9000, "m"),
        _twelve("temperature", site["temperature"], -70, 42, "°C"),
        _twelve("sun", site["sun"], 0, 12, "kWh/m² a day"),
    )
    return _generate(key if key in _SITES else str(name), checked, int(seed))
