"""From the clock on the wall to standard time."""

import datetime as dt
import zoneinfo

import numpy as np
import pandas as pd

from frostline.errors import WeatherError
from frostline.tables.checks import Notes
from frostline.tables.clock import show

# One zone for each common rule and hour of changing the clocks, with the standard offsets that follow it.
_RULES = {
    "Europe/Kyiv": (2,),
    "Europe/Berlin": (1,),
    "Europe/London": (0,),
    "America/New_York": (-3.5, -4, -5, -6, -7, -8, -9),
    "Australia/Sydney": (9.5, 10),
    "Pacific/Auckland": (12,),
}


def named_zone(name: object) -> dt.tzinfo:
    if isinstance(name, dt.tzinfo):
        return name
    try:
        return zoneinfo.ZoneInfo("UTC" if str(name).lower() == "utc" else str(name))
    except (KeyError, ValueError, OSError):
        raise WeatherError(f"The time zone {name!r} is not known. Give one such as 'Europe/Kyiv' or 'UTC'.") from None


def standard_offset(tz: dt.tzinfo, year: int) -> float:
    """Hours ahead of UTC in winter."""
    return min(pd.Timestamp(year, month, 15, 12, tz=tz).utcoffset().total_seconds() for month in (1, 7)) / 3600


def _placed(stamps: pd.DatetimeIndex, tz: dt.tzinfo, late: bool) -> pd.DatetimeIndex:
    """NaT for a time that never was. A `late` logger still stamps the moment of change by the old clock."""
    nudge = pd.Timedelta(seconds=int(late))
    newest_first = (stamps[1:] < stamps[:-1]).sum() > len(stamps) / 2
    summer = ~stamps.duplicated(keep="last" if newest_first else "first")
    return (stamps - nudge).tz_localize(tz, ambiguous=summer, nonexistent="NaT") + nudge


def in_zone(stamps: pd.DatetimeIndex, tz: dt.tzinfo) -> pd.DatetimeIndex:
    """Wall-clock stamps, in the order of the file, placed in a zone that the user named."""
    placed = [_placed(stamps, tz, late) for late in (False, True)]
    best = min(placed, key=lambda index: (index.isna().sum(), index.duplicated().sum()))
    if best.hasnans:
        raise WeatherError(
            f"{show(stamps[best.isna()][0])} did not occur in {tz}, as the clocks went forward. If the "
            "stamps keep standard time all year, give utc_offset= in place of timezone=."
        )
    return best


def on_clock(stamps: pd.DatetimeIndex, tz: dt.tzinfo, notes: Notes) -> pd.DatetimeIndex:
    """Stamps in the zone that their file states. One that says CET may well mean its summer time too."""
    if stamps.tz is not None:
        return stamps
    if (fixed := tz.utcoffset(None)) is None:
        return in_zone(stamps, tz)
    return (to_standard(stamps, fixed.total_seconds() / 3600, notes) if fixed else stamps).tz_localize(tz)


def to_standard(stamps: pd.DatetimeIndex, utc_offset: float | None, notes: Notes) -> pd.DatetimeIndex:
    """Stamps with summer time taken out, if they skip or repeat an hour just when the clocks change."""
    steps = (stamps[1:] - stamps[:-1]).total_seconds().to_numpy()
    if len(steps) < 3:
        return stamps
    usual = np.median(steps)
    if abs(usual) > 6 * 3600 or (steps == usual).all() or (steps == usual).mean() < 0.6:
        return stamps
    for name in (name for name, offsets in _RULES.items() if utc_offset is None or utc_offset in offsets):
        tz = named_zone(name)
        for late in (False, True):
            placed = _placed(stamps, tz, late)
            after = (placed[1:] - placed[:-1]).total_seconds().to_numpy()
            mended = (steps != usual) & (after == usual)
            if mended.any() and not placed.hasnans and not ((after == 0) & (steps != 0)).any():
                notes.append(
                    f"The clock changes for daylight saving at {show(stamps[int(mended.argmax())])}: summer "
                    "time was converted to standard time."
                )
                winter = pd.Timedelta(hours=standard_offset(tz, stamps[0].year))
                return placed.tz_convert(None) + winter
    return stamps
