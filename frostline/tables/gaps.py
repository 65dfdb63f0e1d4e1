"""Values that are missing, and rows that come twice."""

import numpy as np
import pandas as pd

from frostline.errors import WeatherError
from frostline.tables.checks import Notes

LONGEST_GAP = 6 * 3600
CODES = (99, 99.9, 99.99, 999, 999.9, 9999, 9999.9, 99999, 999999, 9900, 7999, 6999, 32767, 32768)
# What sensors and loggers write at a fault: a thermometer's power-on and open-circuit values, and integer limits.
_FAULTS = (
    85,
    185,
    -127,
    -196.6,
    127,
    -128,
    255,
    888,
    -888,
    8888,
    -8888,
    327.67,
    -327.68,
    655.35,
    3276.7,
    -3276.8,
    6553.5,
    65535,
)
_SPIKE = 25  # K from the rows around: more than any front or foehn


def spikes(values: np.ndarray, height: float = _SPIKE) -> np.ndarray:
    """Where a value lies more than `height` from the median of five rows."""
    series = pd.Series(values)
    return ((series - series.rolling(5, center=True, min_periods=3).median()).abs() > height).to_numpy()


def without_faults(
    name: str, values: np.ndarray, written: np.ndarray, temperature: bool, lines: list[int], notes: Notes
) -> np.ndarray:
    """A temperature that is a sensor's code as NaN. Any other lone outlier may be real, and is only warned of."""
    coded = np.isin(written, _FAULTS)
    rest = values[~coded & ~np.isnan(values)]
    if len(rest) < 3:
        return values
    low, high = np.percentile(rest, [2, 98]) if len(rest) > 50 else (rest.min(), rest.max())
    beyond = np.maximum(low - values, values - high)
    noise = np.median(np.abs(np.diff(rest)))
    if temperature:
        lone = spikes(values, max(_SPIKE, 20 * noise))
        faulty = (coded & (lone | (beyond > _SPIKE))) | (values <= -273.15)
        lone = lone & spikes(np.where(faulty, np.nan, values), max(_SPIKE, 20 * noise))  # not just beside codes
        doubtful = lone & ~faulty & (lone.sum() <= max(len(values) / 100, 1))
    else:
        faulty = np.zeros(len(values), dtype=bool)
        doubtful = coded & (beyond > np.maximum(high - low, np.abs(values) / 2)) & (coded.mean() < 0.2)
    for found, outcome in ((faulty, "is taken as missing"), (doubtful, "is kept")):
        if found.any():
            row = int(found.argmax())
            notes.warn(
                f"Line {lines[row]}: {written[row]:g} in {name!r} looks like a sensor's fault code, and {outcome}. "
                f"Give missing=[{written[row]:g}] if it is one, or else missing=[]."
            )
    return np.where(faulty, np.nan, values)


def without_repeats(frame: pd.DataFrame) -> pd.DataFrame:
    """Rows in time order. One that is merely written twice is dropped; two that disagree are refused."""
    frame = frame.sort_index(kind="stable")
    if frame.index.has_duplicates:
        frame = frame[~frame.set_axis(range(frame.shape[1]), axis=1).reset_index().duplicated().to_numpy()]
    if frame.index.has_duplicates:
        when = frame.index[frame.index.duplicated()][0]
        raise WeatherError(
            f"Two rows with different values share the time {when}. Keep one of them; if the clocks were "
            "put back then, give timezone=, such as 'Europe/Kyiv'."
        )
    return frame


def runs(missing: np.ndarray) -> list[tuple[int, int]]:
    """First and one-past-last row of each stretch of True."""
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
