"""Snow depth and precipitation, which a `Weather` has only where its source does. They are never estimated."""

import numpy as np
import pandas as pd

from frostline.errors import WeatherError
from frostline.tables import CODES, DAY, Notes, Unit

# The least value that still means "none" (noise, or a station's −1), the most on record, and the unit.
OPTIONAL = {"snow_depth": (-0.05, 12, "m"), "precipitation": (-1, 400, "mm")}
_DEEPEST = 6  # m, for weeks on end where there are buildings
_WETTEST = 5000  # mm a year


def without_codes(values: np.ndarray) -> np.ndarray:
    """999 and its like as NaN, unless readings lie near: snow may well be 99 cm deep."""
    coded = np.isin(np.abs(values), CODES)
    real = [code for code in np.unique(values[coded]) if (np.abs(values[~coded] - code) < 0.1 * code).any()]
    return np.where((coded & ~np.isin(values, real)) | np.isinf(values), np.nan, values)


def in_our_unit(name: str, values: np.ndarray, unit: Unit | None, step: float) -> np.ndarray:
    """From a length, or for precipitation also from a rate. None stands for the unit of `Weather.data`."""
    factors = {"m": 1.0} if name == "snow_depth" else {"m": 1000, "m/s": 1000 * step}
    if unit and unit.base not in factors:
        raise WeatherError(f"{name} must be in m, cm, mm or in, not in {unit.base}. State its unit with units=.")
    return (without_codes(values) * (unit.scale * factors[unit.base] if unit else 1)).round(9)


def hour_by_hour(depth: np.ndarray, hours: np.ndarray, step: float) -> np.ndarray:
    """Precipitation in each row, where some rows report the total of the last few `hours`, as EPW and TMY3 do."""
    totals = np.flatnonzero((hours * 3600 > max(step, 3600)) & (hours <= 24) & (depth >= 0))
    result = depth.copy()
    result[totals] = np.nan
    for row in totals[np.argsort(hours[totals], kind="stable")]:
        covered = result[max(row + 1 - round(hours[row] * 3600 / step), 0) : row + 1]
        if (unknown := np.isnan(covered)).any():
            covered[unknown] = max(depth[row] - np.nansum(covered), 0) / unknown.sum()
    return result


def _refuse_unless_metres(depths: np.ndarray) -> None:
    lying = depths[depths > 0]
    whole = len(np.unique(lying)) > 2 and not (lying % 1).any()
    if len(lying) and (whole or np.percentile(lying, 90) > _DEEPEST):
        likely = "mm" if np.percentile(lying, 90) > 250 else "cm"
        raise WeatherError(
            f"snow_depth reaches {lying.max():g}, which cannot be metres and looks like {likely}. Convert it to m, or "
            f"for a file give units={{'snow_depth': '{likely}'}} (or 'in'), or columns={{'snow_depth': None}}."
        )


def _unread(depths: np.ndarray) -> np.ndarray:
    """The zeros that fill the rows between readings. Snow does not lie for one row at a time, again and again."""
    lying = np.flatnonzero(depths > 0)
    bare = np.r_[False, depths == 0, False]
    if len(lying) < 3 or (bare[lying] & bare[lying + 2]).mean() < 0.5:
        return np.zeros(len(depths), dtype=bool)
    every = np.gcd.reduce(np.diff(lying))  # a zero at the hour of the readings is a reading
    return (depths == 0) & ((every == 1) | ((np.arange(len(depths)) - lying[0]) % every != 0))


def kept(frame: pd.DataFrame, step: float, notes: Notes) -> dict[str, np.ndarray]:
    """The optional columns that tell something, with NaN where they do not."""
    columns = {}
    for name in (name for name in OPTIONAL if name in frame):
        low, high, unit = OPTIONAL[name]
        values = without_codes(frame[name].to_numpy())
        values = np.where(values >= low, np.maximum(values, 0), np.nan)
        if name == "snow_depth" and len(np.unique(values[values >= 0])) > 1:
            _refuse_unless_metres(values)
        total, days = np.nansum(values), max(len(values) * step / DAY, 365)
        if (wrong := values > high).any():
            notes.append(f"{name} is over {high} {unit}, and taken as unknown, in {wrong.sum()} of the rows.")
            values[wrong] = np.nan
        if len(found := np.unique(values[values >= 0])) < 2:
            what = f"is {found[0]:g} throughout" if len(found) else "holds only blanks and codes"
            notes.append(f"{name} {what}, which says nothing of snow: it is left out.")
        elif name == "precipitation" and total * 365 / days > _WETTEST:
            notes.append(f"precipitation adds up to {total:.0f} mm, which is not credible: it is left out.")
        elif name == "snow_depth" and (unread := _unread(values)).any():
            notes.append("snow_depth is read now and then, with 0 in the rows between: those are taken as unknown.")
            columns[name] = np.where(unread, np.nan, values)
        else:
            columns[name] = values
    return columns
