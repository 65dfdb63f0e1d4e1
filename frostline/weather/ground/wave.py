"""The yearly temperature wave at the surface, and its way down into undisturbed ground."""

import numpy as np
import pandas as pd

from frostline.errors import WeatherError
from frostline.language.ambient import kusuda_wave
from frostline.tables import DAY

YEAR = 365 * DAY
_FEWEST_DAYS = 330
_REMEDY = (
    "Name a typical year of the site to warm the ground up on, with weather.warmed_up(typical_year), or give a "
    "soil its T_undisturbed and a floor its T_ground."
)


def _phase(stamps: pd.DatetimeIndex) -> np.ndarray:
    """The angle of the year, from 1 January 00:00."""
    days = stamps.day_of_year.to_numpy() - 1 + (stamps - stamps.normalize()).total_seconds().to_numpy() / DAY
    return 2 * np.pi * days / (365 + np.asarray(stamps.is_leap_year))


def fitted(air: pd.Series, interval: float) -> tuple[float, float, float]:
    """Least-squares mean, amplitude and time of the minimum of the yearly harmonic."""
    days = len(air) * interval / DAY
    if days < _FEWEST_DAYS:
        raise WeatherError(
            f"The weather covers {days:.3g} days, too few to fix the yearly wave of the ground temperature, "
            f"which needs {_FEWEST_DAYS}. {_REMEDY}"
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


def too_short(guess: tuple[float, float, float]) -> str:
    return (
        "The weather covers too little of a year to fix the ground's temperature. From the latitude, its yearly "
        f"mean is guessed at {guess[0]:.1f} °C, which may be 8 K off. {_REMEDY}"
    )


def at_depth(
    stamps: pd.DatetimeIndex, surface: tuple[float, float, float], depth: float, diffusivity: float
) -> pd.Series:
    mean, amplitude, coldest = surface
    since_coldest = _phase(stamps) / (2 * np.pi) * YEAR - coldest
    return pd.Series(kusuda_wave(mean, amplitude, since_coldest, depth, diffusivity), stamps, name="temp_ground")
