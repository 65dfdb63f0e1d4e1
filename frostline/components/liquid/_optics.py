"""The sunlight on a collector, weighted by its angle modifiers."""

import math
from typing import Any

import numpy as np
import pandas as pd

from frostline.weather import Weather

_TABLE_ANGLES = np.radians(np.arange(0, 91, 10))


def _glazing(angle: np.ndarray, K50: float) -> np.ndarray:
    """1 − b0 (1/cos θ − 1), through K50."""
    b0 = (1 - K50) / (1 / math.cos(math.radians(50)) - 1)
    return np.clip(1 - b0 * (1 / np.maximum(np.cos(angle), 1e-9) - 1), 0, 1)


def _modifier(
    normal: np.ndarray, across: np.ndarray, K50: float, table: tuple[float, ...], tubular: bool
) -> np.ndarray:
    """For light whose direction has these components along the normal and horizontally across the plane."""
    incidence = np.arccos(np.clip(normal, 0, 1))
    if not table:
        return _glazing(incidence, K50)
    if not tubular:
        return np.interp(incidence, _TABLE_ANGLES, table)
    along = np.sqrt(np.maximum(1 - normal**2 - across**2, 0))
    transverse = np.interp(np.arctan2(abs(across), normal), _TABLE_ANGLES, table)
    return transverse * _glazing(np.arctan2(along, normal), K50)


def _sky_mean(*optics: Any) -> float:
    # Directions spread evenly over the unit disc are those of isotropic light, weighted by their cosine.
    radius = np.sqrt((np.arange(200) + 0.5) / 200)[:, None]
    across = radius * np.cos((np.arange(30) + 0.5) / 30 * np.pi / 2)
    return float(np.mean(_modifier(np.sqrt(1 - radius**2), across, *optics)))


def effective_sun(
    weather: Weather,
    tilt: float,
    azimuth: float,
    albedo: float,
    tubular: float,
    K_diffuse: float,
    K50: float,
    *table: float,
) -> pd.Series:
    """The irradiance at normal incidence that would heat as much. A negative `K_diffuse` is worked out."""
    optics = K50, table, bool(tubular)
    sun = weather.sun_on(math.degrees(tilt), math.degrees(azimuth), albedo)
    normal = np.cos(np.radians(sun["aoi"].to_numpy()))
    side = weather.sun_on(90, (math.degrees(azimuth) + 90) % 360, albedo) if tubular else sun
    across = np.cos(np.radians(side["aoi"].to_numpy()))
    beam = sun["poa_direct"] + sun["poa_circumsolar"]
    diffuse = (sun["poa_global"] - beam).clip(lower=0)
    return beam * _modifier(normal, across, *optics) + diffuse * (_sky_mean(*optics) if K_diffuse < 0 else K_diffuse)
