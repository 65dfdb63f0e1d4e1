"""Rows put on a uniform time grid, and short gaps filled."""

import numpy as np
import pandas as pd

from frostline.errors import WeatherError, listed
from frostline.tables import DAY, LONGEST_GAP, Notes, runs, show, without_repeats, zone
from frostline.weather._calendar import seconds_of_year

MOST_ROWS = 5_000_000
_ROUND_STEPS = (60, 120, 300, 600, 900, 1200, 1800, 3600, 10800)


def usual_step(stamps: pd.DatetimeIndex) -> float:
    """The commonest spacing in seconds, if it is close enough for weather."""
    steps = np.diff(np.unique((stamps - stamps[0]).total_seconds().to_numpy().round()))
    if not len(steps):
        raise WeatherError("There is only one time in the data. Weather needs a row for every hour or less.")
    values, counts = np.unique(steps, return_counts=True)
    step = float(values[counts.argmax()])
    if step > LONGEST_GAP:
        kind = "daily" if step == DAY else f"{step / 3600:g} hours apart"
        raise WeatherError(f"The data are {kind}, and hourly data are needed. Export hourly values.")
    # A logger that stamps a little early or late has no commonest spacing, but a round one is near.
    if counts.max() < len(steps) / 2:
        step = next((float(round_) for round_ in _ROUND_STEPS if abs(np.median(steps) / round_ - 1) < 0.05), step)
    return step


def on_grid(frame: pd.DataFrame, utc_offset: float, typical: bool, notes: Notes) -> tuple[pd.DataFrame, float]:
    """The rows at uniform stamps in local standard time, absent ones as NaN, and the interval."""
    frame = frame.set_axis(frame.index.tz_convert("UTC").round("s").tz_convert(frame.index.tz))
    step = usual_step(frame.index)
    frame = without_repeats(frame)
    if DAY % step:
        raise WeatherError(
            f"The rows are mostly {step:g} s apart, which does not divide a day. Resample them to a regular "
            "interval, such as 10 minutes or an hour."
        )
    frame = _aligned(frame, step, notes)
    if typical:
        return _one_year(frame, step, utc_offset), step
    frame = frame.tz_convert(zone(utc_offset))
    # Before the grid is made: one mistyped year would otherwise ask for millions of rows.
    apart = (frame.index[1:] - frame.index[:-1]).total_seconds().to_numpy()
    if apart.max() - step > LONGEST_GAP:
        at = int(np.argmax(apart - step > LONGEST_GAP))
        raise WeatherError(
            f"There are no rows between {show(frame.index[at])} and {show(frame.index[at + 1])}. Gaps over 6 "
            "hours are not filled: supply the missing rows, or keep the part before or after. If this is a "
            "typical year made of months from different years, give typical=True."
        )
    if apart.sum() / step > MOST_ROWS:
        raise WeatherError(f"The data span more than {MOST_ROWS:,} intervals of {step:g} s. Resample them.")
    return frame.reindex(pd.date_range(frame.index[0], frame.index[-1], freq=f"{int(step)}s")), step


def _aligned(frame: pd.DataFrame, step: float, notes: Notes) -> pd.DataFrame:
    """Stamps that a logger's jitter moved are put back, and extra reports in between are dropped."""
    seconds = (frame.index - frame.index[0].normalize()).total_seconds().to_numpy()
    phases, counts = np.unique(seconds % step, return_counts=True)
    on_the_hour = np.abs((seconds + step / 2) % step - step / 2) <= step / 10
    phase = 0 if counts.max() < len(seconds) / 2 and on_the_hour.mean() >= 0.8 else phases[counts.argmax()]
    error = (seconds - phase + step / 2) % step - step / 2
    if not error.any():
        return frame
    near = np.abs(error) <= step / 10
    if near.mean() < 0.8:
        raise WeatherError(
            f"The rows are not evenly spaced: most are {step:g} s apart, but {show(frame.index[~near][0])} "
            f"and {(~near).sum() - 1} more fall in between. Resample them to one interval."
        )
    moved = frame.set_axis(frame.index - pd.to_timedelta(error, unit="s"))[near]
    moved = moved.iloc[np.argsort(np.abs(error[near]), kind="stable")]
    moved = moved[~moved.index.duplicated()].sort_index()
    if len(moved) < len(frame):
        notes.warn(f"{len(frame) - len(moved)} rows between the regular {step:g} s stamps were left out.")
    else:
        notes.append(f"Stamps up to {np.abs(error).max():g} s off the regular interval were moved onto it.")
    return moved


def _one_year(frame: pd.DataFrame, step: float, utc_offset: float) -> pd.DataFrame:
    """Rows placed by calendar date in 2001, or in 2004 if they hold a 29 February."""
    # The months may come from different years, so dates are read on the data's own clock and the change to
    # local time is a rotation of the year. A clock with daylight saving is converted first.
    ahead = (frame.index.tz_localize(None) - frame.index.tz_convert(None)).total_seconds().unique()
    if len(ahead) > 1:
        frame, ahead = frame.tz_convert(zone(utc_offset)), [utc_offset * 3600]
    middles = frame.index.tz_localize(None) - pd.Timedelta(seconds=step / 2)
    leap_day = (middles.month == 2) & (middles.day == 29)
    leap = bool(leap_day.sum() * step > DAY / 2)
    length = (365 + leap) * DAY
    seconds = seconds_of_year(middles, leap)
    if not leap:
        # A stray row is the edge of the day beside it: 00:00 on 1 March closes the 28th, not the 29th.
        seconds[leap_day & (middles.hour < 12)] += DAY
    seconds = (seconds + round(utc_offset * 60) * 60 - ahead[0]) % length
    slots = pd.Index((seconds // step).astype(int))
    days = len(frame) * step / DAY
    if slots.duplicated().sum() > 1 or days < 330:
        raise WeatherError(
            f"A typical year needs each date once, but the data hold {days:.4g} days from "
            f"{show(frame.index[0])} to {show(frame.index[-1])}. Give exactly one year, or typical=False."
        )
    year = frame.set_axis(slots)[~slots.duplicated(keep="last")].reindex(range(int(length // step)))
    first = pd.Timestamp(year=2004 if leap else 2001, month=1, day=1, tz=zone(utc_offset))
    first += pd.Timedelta(seconds=seconds[0] % step + step / 2)
    return year.set_axis(pd.date_range(first, periods=len(year), freq=f"{int(step)}s"))


def interpolated(values: np.ndarray, wrap: bool = False) -> np.ndarray:
    """NaN replaced linearly; the ends are held, or joined to each other if `wrap`."""
    known = np.flatnonzero(~np.isnan(values))
    if len(known) == len(values):
        return values
    return np.interp(np.arange(len(values)), known, values[known], period=len(values) if wrap else None)


class Gaps:
    """Refuses long gaps, and gathers the short ones into one warning."""

    def __init__(self, stamps: pd.DatetimeIndex, step: float, wrap: bool) -> None:
        self.stamps, self.step, self.wrap = stamps, step, wrap
        self.names: list[str] = []
        self.filled = np.zeros(len(stamps), dtype=bool)

    def admit(self, name: str, missing: np.ndarray) -> None:
        found = runs(missing)
        if self.wrap and len(found) > 1 and missing[0] and missing[-1]:
            found = [(found[-1][0] - len(missing), found[0][1]), *found[1:-1]]
        long = [(first, end) for first, end in found if (end - first) * self.step > LONGEST_GAP]
        if long:
            spans = (f"from {show(self.stamps[first])} to {show(self.stamps[end - 1])}" for first, end in long)
            drop = "" if name == "temp_air" else f" To estimate it throughout, give columns={{'{name}': None}}."
            raise WeatherError(
                f"{name} is missing {listed(spans, 4)}. Gaps over 6 hours are not filled: supply the missing "
                f"values, or keep the part before or after.{drop}"
            )
        if found:
            self.names.append(name)
            self.filled |= missing

    def fill(self, name: str, values: np.ndarray) -> np.ndarray:
        self.admit(name, np.isnan(values))
        return interpolated(values, self.wrap)

    def report(self, notes: Notes) -> None:
        if found := runs(self.filled):
            longest = max(end - first for first, end in found) * self.step / 3600
            notes.warn(
                f"Gaps of up to {longest:.3g} h in {listed(self.names)} were filled by interpolation, "
                f"beginning at {listed((show(self.stamps[first]) for first, _ in found), 4)}."
            )
