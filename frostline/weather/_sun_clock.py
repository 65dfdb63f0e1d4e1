"""The radiation's clock: checked against the sun, and moved onto the intervals of the table."""

import numpy as np
import pandas as pd

from frostline.errors import WeatherError
from frostline.tables import DAY, Notes
from frostline.weather._sun import SunPath

_MOST_ROWS = 9000
_CAUSES = "Check utc_offset and the sign of the longitude; give timezone= if the stamps are UTC or summer time"


def _excess(ghi: np.ndarray, sun: SunPath) -> float:
    """The share of the radiation that is more than the clearest sky and twilight could give."""
    return float(np.maximum(ghi - 0.85 * sun.horizontal - 10, 0).sum() / ghi.sum())


def _misfit(ghi: np.ndarray, dni: np.ndarray, dhi: np.ndarray, sun: SunPath) -> float:
    return float(np.abs(ghi - dhi - dni * sun.mean_cosine).sum() / ghi.sum())


def _lag(ghi: np.ndarray, beam: tuple[np.ndarray, np.ndarray] | None, sun: SunPath, days: float) -> float:
    """Seconds by which the radiation should move later to fit the sun; 0 without evidence."""
    centre, noon = ((weight * np.exp(1j * sun.hour_angle)).sum() for weight in (ghi, sun.horizontal))
    centroid = float(np.angle(noon * np.conj(centre)) / (2 * np.pi) * DAY)
    lags = round(centroid / 600) * 600 + np.arange(-4200, 4201, 600)
    # Global = direct × cosine + diffuse holds only at the right time, whatever the clouds do.
    if beam is not None and (here := _misfit(ghi, *beam, sun)) > 0.015:
        misfits = [_misfit(ghi, *beam, sun.moved(float(lag))) for lag in lags]
        if min(misfits) < min(0.03, here / 2):
            return float(lags[np.argmin(misfits)])
    if _excess(ghi, sun) > 0.001:
        excess = np.array([_excess(ghi, sun.moved(float(lag))) for lag in lags])
        if excess.min() < _excess(ghi, sun) / 2:
            return float(lags[excess <= excess.min() + 0.0005].mean())
    # Afternoon cloud moves the centroid of real years by up to half an hour.
    return centroid if days >= 28 and abs(centroid) > 2700 else 0.0


def snapshot_time(frame: pd.DataFrame, site: dict[str, float]) -> float | None:
    """Seconds after its stamps at which global = direct × cosine + diffuse holds, if it does within the hour."""
    rows = frame.reindex(columns=["ghi", "dni", "dhi"])
    rows = rows[(rows < 2000).all(axis=1) & (rows["dni"] > 0)]
    if len(rows) < 5 or not (abs(site.get("latitude", 99)) <= 90 and abs(site.get("longitude", 999)) <= 180):
        return None
    sun, lags = SunPath.over(rows.index, 1.0, site["latitude"], site["longitude"]), np.arange(-1200, 4201, 60)
    ghi, dni, dhi = rows.to_numpy().T
    misfits = [_misfit(ghi, dni, dhi, sun.moved(float(lag))) for lag in lags] if ghi.sum() > 0 else [1.0]
    return float(lags[np.argmin(misfits)]) if min(misfits) < 0.01 else None


def _doubt_dimness(ghi: np.ndarray, sun: SunPath, days: float, notes: Notes) -> None:
    """The dullest places get a quarter of the sun above the air in a year, and clear hours in any month."""
    high = sun.horizontal > 150
    if days < 28 or high.sum() < 50:
        return
    share, clearest = ghi.sum() / sun.horizontal.sum(), np.percentile(ghi[high] / sun.horizontal[high], 99)
    if (share < 0.2 or clearest < 0.5) if days > 180 else (share < 0.2 and clearest < 0.33):
        notes.warn(
            f"The sun is far too weak: {share:.0%} of that above the air, and {clearest:.0%} in the clearest hours, "
            "where 70 % is usual. Check the latitude and the unit: for sums over each row, give units={'ghi': 'Wh/m2'}."
        )


def check_against_sun(frame: pd.DataFrame, sun: SunPath, notes: Notes) -> None:
    """Refuse, warn of or note radiation that the sun at this site and time cannot have given."""
    if "ghi" not in frame and not ("dni" in frame and "dhi" in frame):
        return
    # Without a global column the diffuse, a lower bound on it, still shows sun at night.
    parts = frame.reindex(columns=["ghi" if "ghi" in frame else "dhi", "dni", "dhi"]).to_numpy()
    rows = np.flatnonzero(~np.isnan(parts[:, 0]))
    if len(rows) > _MOST_ROWS:
        rows = np.sort(np.random.default_rng(0).choice(rows, _MOST_ROWS, replace=False))
    (ghi, dni, dhi), days, sun = parts[rows].T, len(frame) * sun.interval / DAY, sun.at(rows)
    if not len(rows) or (ghi.max() < 10 and (days < 1 or sun.horizontal.max() < 150)):
        return
    if ghi.max() == 0:
        notes.append("The solar radiation is zero throughout.")
        return
    if ghi.max() < 10:
        raise WeatherError(
            f"The solar radiation never exceeds {ghi.max():g}, too little for W/m². State its unit in the "
            "header or with units={'ghi': 'kW/m2'} (or 'MJ/m2', 'kWh/m2')."
        )
    if "ghi" in frame:
        _doubt_dimness(ghi, sun, days, notes)
    beam = (dni, dhi) if "ghi" in frame and not np.isnan(dni + dhi).any() else None
    lag, excess = _lag(ghi, beam, sun, days), _excess(ghi, sun)
    night = np.maximum(ghi[sun.sunlit == 0] - 10, 0).sum() / ghi.sum()
    off = f"{abs(lag) / 60:.0f} minutes {'later' if lag > 0 else 'earlier'} than its stamps say"
    if night > 0.05 or (night > 0.005 and abs(lag) > 5400):
        fits = f" It fits the sun best {off}." if abs(lag) > 1200 else ""
        raise WeatherError(
            f"The sun shines at night: {night:.1%} of the radiation comes with it below the horizon.{fits} {_CAUSES}."
        )
    if abs(lag) > 2700:
        notes.warn(
            f"The radiation fits the sun best {off}, so sun falls at night and on the wrong walls. "
            f"{_CAUSES}, or stamps='start' if they open their intervals."
        )
    elif excess > 0.02:
        sentence = (
            f"{excess:.0%} of the solar radiation is more than the sun can give at this site and time. Check "
            "the latitude, the dates, the clock and the unit of the radiation."
        )
        if excess > 0.25:
            raise WeatherError(sentence)
        notes.warn(sentence)
    elif abs(lag) >= 1200:
        notes.append(
            f"The radiation fits the sun best {off}, which moves sun between east and west walls. It is used "
            f"as stamped; sun_shift={round(lag / 60) * 60} would move it."
        )


def retimed(values: np.ndarray, sun: SunPath, shift: float, parts: int, weight: str, wrap: bool) -> np.ndarray:
    """Means over the intervals of `sun`, as means over intervals `shift` s earlier and `parts` times shorter.

    Each interval's energy is shared out by the sun's own `weight` in it, so totals are kept and none
    moves into the night.
    """
    step = sun.interval
    edges = np.arange(len(values) * parts + 1) * step / parts - shift
    source = np.floor(edges / step + 1e-9).astype(int)
    into = np.maximum(edges - source * step, 1e-6)
    rows = np.arange(source[0], source[-1] + 1)
    held = rows % len(values) if wrap else np.clip(rows, 0, len(values) - 1)
    source -= rows[0]
    path = sun.at(held) if wrap else sun.at(held).moved((rows - held) * step)
    whole = getattr(path, weight)[source] * step
    part = getattr(path.at(source).moved((into - step) / 2, into), weight) * into
    share = np.where(whole > 1e-3, part / np.maximum(whole, 1e-3), into / step)
    energy = values[held]
    total = (np.cumsum(energy) - energy)[source] + energy[source] * np.clip(share, 0, 1)
    return np.maximum(np.diff(total) * parts, 0).round(6)
