"""What acts on the ground from above, day by day: the air, the sun and the snow.

`SNOWFALL` is fitted to measured soil temperatures, with two constants of `Cover`. The validation judges
that fit on each site in turn, with the site left out.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from frostline.library import Cover
from frostline.tables import DAY

SNOWFALL = 1.5  # mm of water in a day of frost just below 0 °C
_DRYING = 14.0  # K of cooling in which the vapour that air can hold, and so the snowfall, drops e-fold
_MELT = 3.0  # mm of water for each kelvin and day
_DENSITY = 250.0  # kg/m³, of settled snow
_CONDUCTIVITY = 0.15  # W/(m K) at that density (Calonne and others, 2011)
_DEEPEST = 2.0  # m, which bounds snow that never melts
_HIDING = 0.02  # m of snow, in which the ground's share of the sun drops e-fold


class Surface(NamedTuple):
    """For each day, a temperature (°C) and the resistance (m² K/W) between that and the top of the soil."""

    temperature: np.ndarray
    resistance: np.ndarray


def by_day(data: pd.DataFrame, interval: float, sun: np.ndarray, typical: bool) -> pd.DataFrame:
    """Means over each 24 hours from the start: `air`, `sun`, `snow` (m) and `fall` (mm a day), NaN if unknown."""
    seconds = (np.arange(len(data)) + 0.5) * interval
    known = data.reindex(columns=["snow_depth", "precipitation"])
    snow, fall = known["snow_depth"].to_numpy(), known["precipitation"].to_numpy() * DAY / interval
    rows = pd.DataFrame({"air": data["temp_air"].to_numpy(), "sun": sun, "snow": snow, "fall": fall})
    day = (seconds // DAY).astype(int)
    # A gauge that is read once or twice a day leaves the other rows blank, and its totals are the whole day's.
    rows["fall"] = rows["fall"].fillna(0).where(rows["fall"].notna().groupby(day).transform("any"))
    days = rows.groupby(day).mean()
    # The last day may be a part of one, and all night or all noon.
    days.iloc[-1] = rows.iloc[-round(DAY / interval) :].mean()

    dates = data.index[0] + pd.to_timedelta((days.index + 0.5) * DAY - interval, unit="s")
    month = np.asarray(dates.month if typical else 12 * dates.year + dates.month)
    # Files write 0 for what was not observed, and a typical year takes each month from another year.
    days["fall"] = days["fall"].where(days["fall"].groupby(month).transform("mean") >= 0.1)
    if typical:
        expected = pd.Series(snow_depth(days.assign(snow=np.nan), days)).groupby(month).transform("mean")
        days["snow"] = days["snow"].where((days["snow"].groupby(month).transform("max") > 0) | (expected < 0.05))
    return days


def snow_depth(days: pd.DataFrame, year_before: pd.DataFrame) -> np.ndarray:
    """Metres of snow: as measured, and otherwise from what falls in frost and what a thaw melts."""
    both = pd.concat([year_before, year_before, days])
    guessed = SNOWFALL * np.exp(np.minimum(both["air"], 0) / _DRYING)
    gain = np.where(both["air"] < 0, both["fall"].fillna(guessed), -_MELT * both["air"]) / _DENSITY
    depths, depth = [], 0.0
    for change, measured in zip(gain.tolist(), both["snow"].tolist(), strict=True):
        depth = measured if measured >= 0 else min(max(depth + change, 0.0), _DEEPEST)
        depths.append(depth)
    return np.array(depths[-len(days) :])


def surface(days: pd.DataFrame, snow: np.ndarray, cover: Cover) -> Surface:
    """The cover and the snow that it keeps lie in series, and hold no heat."""
    kept = cover.snow * snow
    warming = cover.sun_warming * days["sun"].to_numpy() * np.exp(-kept / _HIDING)
    return Surface(days["air"].to_numpy() + warming, cover.surface_resistance + cover.insulation + kept / _CONDUCTIVITY)
