"""The yearly temperature wave at the surface, and its way down into undisturbed ground."""

import numpy as np
import pandas as pd

from frostline.errors import WeatherError
from frostline.tables import DAY

YEAR = 365 * DAY
_FEWEST_DAYS = 330


def _phase(stamps: pd.DatetimeIndex) -> np.ndarray:
    """The angle of the year, from 1 January 00:00."""
    days = stamps.day_of_year.to_numpy() - 1 + (stamps - stamps.normalize()).total_seconds().to_numpy() / DAY
    return 2 * np.pi * days / (365 + np.asarray(stamps.is_leap_year))


def wave(air: pd.Series, interval: float) -> tuple[float, float, float]:
    """Least-squares mean, amplitude and time of the minimum of the yearly harmonic."""
    days = len(air) * interval / DAY
    if days < _FEWEST_DAYS:
        raise WeatherError(
            f"The weather covers {days:.3g} days, too few to fix the yearly wave of the ground temperature, "
            f"which needs {_FEWEST_DAYS}. Give the soil its T_undisturbed, or use a whole year of weather."
        )
    angle = _phase(air.index)
    basis = np.column_stack([np.ones(len(angle)), np.cos(angle), np.sin(angle)])
    mean, cosine, sine = np.linalg.solve(basis.T @ basis, basis.T @ air.to_numpy())
    coldest = np.arctan2(-sine, -cosine) % (2 * np.pi) / (2 * np.pi) * YEAR
    return float(mean), float(np.hypot(cosine, sine)), float(coldest)


def guessed_wave(air: pd.Series, latitude: float) -> tuple[float, float, float]:
    """A wave through a short record's mean, by a rule of thumb for inland sites."""
    amplitude, coldest = abs(latitude) / 4, (20 if latitude > 0 else 202) * DAY
    mean = air.mean() + amplitude * np.cos(_phase(air.index) - 2 * np.pi * coldest / YEAR).mean()
    return float(mean), amplitude, coldest


def at_depth(
    stamps: pd.DatetimeIndex, surface: tuple[float, float, float], depth: float, diffusivity: float
) -> pd.Series:
    """Kusuda and Achenbach (1965)."""
    mean, amplitude, coldest = surface
    lag = depth * np.sqrt(np.pi / (YEAR * diffusivity))
    swing = amplitude * np.exp(-lag) * np.cos(_phase(stamps) - 2 * np.pi * coldest / YEAR - lag)
    return pd.Series(mean - swing, index=stamps, name="temp_ground")
