"""Values that are missing, and rows that come twice."""

import numpy as np
import pandas as pd

from frostline.errors import WeatherError

LONGEST_GAP = 6 * 3600
CODES = (99, 99.9, 99.99, 999, 999.9, 9999, 9999.9, 99999, 999999, 9900, 7999, 6999, 32767, 32768)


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
