"""Humidity and the sky's infrared, in the conventions of weather records.

Stations report humidity over liquid water even in frost, so nothing here switches to ice.
"""

import numpy as np

from frostline.library import black_body
from frostline.library.moist_air import saturation_pressure_water, saturation_temperature_water
from frostline.tables import KELVIN


def dew_point(temperature: np.ndarray, relative_humidity: np.ndarray) -> np.ndarray:
    # The floor keeps the logarithm finite where a record rounds very dry air to 0 %.
    share = np.maximum(relative_humidity, 0.1) / 100
    return saturation_temperature_water(share * saturation_pressure_water(temperature))


def relative_humidity(temperature: np.ndarray, dew: np.ndarray) -> np.ndarray:
    return np.minimum(100 * saturation_pressure_water(dew) / saturation_pressure_water(temperature), 100)


def standard_pressure(elevation: float) -> float:
    """Pa, in the standard atmosphere."""
    return 101325 * (1 - 2.25577e-5 * elevation) ** 5.2559


def clear_sky_emissivity(dew: np.ndarray) -> np.ndarray:
    """Clark and Allen (1978)."""
    return 0.787 + 0.764 * np.log((dew + KELVIN) / 273)


def sky_infrared(temperature: np.ndarray, dew: np.ndarray, cloud: np.ndarray) -> np.ndarray:
    """W/m² on the horizontal, with Walton's (1983) factor for `cloud` in tenths."""
    factor = 1 + 0.0224 * cloud - 0.0035 * cloud**2 + 0.00028 * cloud**3
    return np.minimum(clear_sky_emissivity(dew) * factor, 1) * black_body(temperature)
