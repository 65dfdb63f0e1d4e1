"""A pandas Series on its way into an input: its times, its unit, and how it repeats."""

import calendar
from typing import Self

import numpy as np
import pandas as pd

from frostline.errors import ModelError, warn
from frostline.language import units

DAY = 86400.0
MOST_POINTS = 20_000_000
_STATE_IT = "series.attrs['unit']"


class ColumnUnit(str):
    """The unit of a column in a DataFrame's `attrs["units"]`, together with the values that it was read for.

    pandas hands `attrs` on through arithmetic too, so only the values tell whether the unit still holds.
    """

    read: pd.Series
    factor = 1.0  # by which the reader multiplied the file's numbers
    guessed = False  # for a series that only resembles the column

    @classmethod
    def of(cls, unit: str, column: pd.Series, factor: float = 1.0, guessed: bool = False) -> Self:
        tagged = cls(unit)
        tagged.factor, tagged.guessed = factor, guessed
        tagged.read = pd.Series(column.to_numpy(), column.index, copy=True)
        return tagged

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def scale_of(self, series: pd.Series) -> float:
        """How many times larger a series is than this column: 1 for any selection from it."""
        if series.dropna().isin(self.read).all():
            return 1.0
        try:
            same_span = self.read[(self.read.index >= series.index.min()) & (self.read.index <= series.index.max())]
        except TypeError:  # it has been given another kind of index
            same_span = self.read
        return float(series.abs().mean() / max((same_span if len(same_span) else self.read).abs().mean(), 1e-300))


def _column_unit(series: pd.Series) -> ColumnUnit | None:
    known = series.attrs.get("units")
    tagged = {name: u for name, u in known.items() if isinstance(u, ColumnUnit)} if isinstance(known, dict) else {}
    if series.name in tagged:
        return tagged[series.name]
    # Under a new name, a column is known by its values, unless they are as common as 0 and 1.
    telling = series[~series.isin([0, 1])].dropna()
    found = [unit for unit in tagged.values() if len(telling) and telling.isin(unit.read).all()]
    if found or not len(telling) or not pd.api.types.is_numeric_dtype(series):
        return found[0] if len(set(found)) == 1 else None
    # A sum of columns has no name. Its size tells an energy from a power, and a flow by volume from one by mass.
    distances = [(_apart(unit.scale_of(series)), unit) for unit in tagged.values()]
    distance, nearest = min(distances, key=lambda pair: pair[0], default=(np.inf, None))
    if nearest is not None and nearest in ("J", "m3/s") and distance < np.log(20):
        return ColumnUnit.of(nearest, nearest.read, guessed=True)
    return None


def _apart(ratio: float) -> float:
    """How far a ratio is from 1, either way."""
    return abs(float(np.log(max(ratio, 1e-300))))


def unit_of(series: pd.Series) -> str | None:
    """The unit that a series says it has."""
    return series.attrs.get("unit") or _column_unit(series)


def checked(series: pd.Series, fewest: int) -> pd.Series:
    """A copy in order of time, with a finite float at each stamp."""
    index = series.index
    if isinstance(index, pd.RangeIndex) and index.step == 1 and len(index) > 1:
        raise ModelError(
            "The series is indexed by row number, which says nothing of time. Index it by date, by "
            "pd.to_timedelta(...), or by a list of seconds. For a file, give read_series its step='1 h'."
        )
    if not (isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex) or pd.api.types.is_numeric_dtype(index)):
        raise ModelError("Index the series by date, by elapsed time (pd.to_timedelta) or by seconds.")
    if len(index) < fewest or index.hasnans:
        raise ModelError("The series needs two points or more, each with a time. For a constant, give a number.")
    if index.has_duplicates:
        raise ModelError(f"The series has {index[index.duplicated()][0]} twice. For a jump, use steps(series).")
    values = pd.to_numeric(series, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if not np.isfinite(values).all():
        raise ModelError(
            f"The series has no number at {index[~np.isfinite(values)][0]}. Fill its gaps with "
            ".interpolate(), or drop them with .dropna()."
        )
    return pd.Series(values, index, copy=True).sort_index()


def converted(series: pd.Series, given: str | None, unit: str, density: float | None = None) -> pd.Series:
    """A series in order of time, from the unit `given` into `unit`."""
    if not given:
        return series
    if not isinstance(given, ColumnUnit):
        return pd.Series(_rescaled(series, given, unit, density), series.index)
    scale = given.scale_of(series)
    if given in (unit, "degC", "K") and units.fits(given, unit):  # as read: a temperature, or a difference
        if _apart(given.factor) > np.log(50) and _apart(scale / given.factor) < 0.02:
            warn(
                f"A series was converted to {given} when it was read, and has been multiplied by {given.factor:g} "
                f"again. Leave that out, or if it is meant, set {_STATE_IT} = {str(given)!r}."
            )
        return series
    if unit == "W" and units.fits(given, "J") and (power := _regrouped(series, given)) is not None:
        return pd.Series(power, series.index)
    if abs(scale - 1) < 0.05 and not given.guessed:
        return pd.Series(_rescaled(series, given, unit, density), series.index)

    # It has been computed with since: either converted by hand, or only scaled.
    try:
        ours = pd.Series(_rescaled(series, given, unit, density), series.index)
    except ModelError:
        return series
    factor = ours.abs().sum() / max(series.abs().sum(), 1e-300)
    if abs(scale - factor) <= 0.1 * factor:
        return series
    scaled = (given.guessed or 0.1 < scale < 10) and not 0.01 < factor < 100
    _doubt(given, given if scaled else unit, unit)
    return ours if scaled else series


def _doubt(given: str, taken: str, unit: str) -> None:
    warn(
        f"A series was read in {given} and has been computed with since. It is taken as {taken}. "
        f"State its unit with {_STATE_IT} = {str(given)!r} or {unit!r}."
    )


def _regrouped(series: pd.Series, given: ColumnUnit) -> np.ndarray | None:
    """The power, where a column of energy was resampled or a meter's readings were differenced; otherwise None.

    A sum is the energy of its new row, but a mean or a selection still that of a row of the file. The reading that
    keeps the file's mean power is the right one.
    """
    read = given.read
    if type(read.index) is not type(series.index) or min(len(read), len(series)) < 2:
        return None
    then, now = (seconds_into(each.index, read.index[0]) for each in (read, series))
    amounts, values = (units.rescale(each.to_numpy(), given, "J") for each in (read, series))
    lengths, step = np.r_[np.diff(then), then[-1] - then[-2]], np.median(np.diff(now))
    if meter := _is_meter(amounts):
        if _is_meter(values):
            return None
        amounts = np.r_[np.diff(amounts), amounts[-1] - amounts[-2]].clip(0)
    elif _apart(step / np.median(lengths)) < 0.1:
        return None
    within = np.maximum(np.searchsorted(then, now, "right") - 1, 0)
    if not meter and np.array_equal(values, amounts[within]):
        return values / lengths[within]
    rows = slice(within[0], max(np.searchsorted(then, now[-1] + step), within[0] + 1))
    mean = max(np.abs(amounts[rows]).sum() / lengths[rows].sum(), 1e-300)
    own = f"{given} in each row"
    readings = {own: values / step, f"{own} of the file": values / lengths[within], "W": series.to_numpy()}
    misses = {taken: _apart(np.abs(power).mean() / mean) for taken, power in readings.items()}
    taken = min(misses, key=misses.__getitem__)
    if misses[taken] > 0.1 or given.guessed:
        _doubt(given, taken, "W")
    return values / _row_lengths(series) if taken == own else readings[taken]


def _is_meter(energy: np.ndarray) -> bool:
    """Whether the values are a running total, which falls only where it is reset."""
    rises, falls = (np.diff(energy) > 0).sum(), (np.diff(energy) < 0).sum()
    return bool(len(energy) > 2 and rises > max(20 * falls, min((len(energy) - 1) / 4, 10)))


def _rescaled(series: pd.Series, given: str, unit: str, density: float | None) -> np.ndarray:
    values = series.to_numpy()
    if given == "degrees" and unit != "rad":
        return values
    if units.fits(given, unit):
        return units.rescale(values, given, unit, difference=False)
    if density is not None and units.fits(given, "m3/s"):
        return units.rescale(values, given, "m3/s") * density
    if unit == "W" and units.fits(given, "J"):
        return units.rescale(values, given, "J") / _row_lengths(series)
    try:
        return units.rescale(values, given, unit)
    except ModelError as error:
        raise ModelError(f"The series is in {given}. {error} If its unit is another, set {_STATE_IT}.") from None


def _row_lengths(energy: pd.Series) -> np.ndarray:
    """Seconds that each amount of energy stands for."""
    gaps = np.diff(seconds_into(energy.index, energy.index[0]))
    if _is_meter(energy.to_numpy()):
        raise ModelError(
            "The series is an energy that keeps rising, like a meter's readings, but a power is needed. Give the "
            "energy in each row, as steps(series.diff().shift(-1).dropna().clip(lower=0)). If it is that already, "
            f"divide it by a row's seconds and set {_STATE_IT} = 'W'."
        )
    if isinstance(index := energy.index, pd.DatetimeIndex) and len(gaps) and (index.day == 1).all():
        months = index.days_in_month.to_numpy() * DAY
        if (np.abs(gaps - months[:-1]) <= 3600).all():
            return np.r_[gaps, months[-1]]
    if not len(gaps) or np.ptp(gaps) > 0.05 * np.median(gaps):
        raise ModelError(
            "The series is an energy in each row, but a power is needed, and the rows are not evenly spaced. Divide "
            f"each by the seconds that it stands for, and set {_STATE_IT} = 'W'."
        )
    return np.r_[gaps, gaps[-1]]


def seconds_into(index: pd.Index, start: pd.Timestamp) -> np.ndarray:
    """The stamps of a series in seconds after the start. Dates with no zone are on the run's own clock."""
    if isinstance(index, pd.DatetimeIndex):
        if index.tz is None or start.tz is None:
            start = start.tz_localize(None).tz_localize(index.tz)
        index = index - start
    return np.asarray(index / pd.Timedelta(seconds=1) if isinstance(index, pd.TimedeltaIndex) else index, float)


def span(times: np.ndarray) -> float:
    """Seconds that steps at these times cover, if the last one lasts as long as the one before."""
    return float(2 * times[-1] - times[-2] - times[0])


def is_year(times: np.ndarray) -> bool:
    return len(times) > 3 and 362 * DAY < span(times) < 369 * DAY and times[-1] - times[0] <= 366 * DAY


def repeated(series: pd.Series, start: pd.Timestamp, duration: float) -> tuple[np.ndarray, np.ndarray]:
    """Seconds after `start`, and values, from before the run to its end. A dated year repeats by calendar date."""
    index, values = series.index, series.to_numpy()
    times = seconds_into(index, start)
    if (duration / span(times) + 2) * len(times) > MOST_POINTS:
        raise ModelError(f"Repeated through the run, the series has over {MOST_POINTS:,} points. Shorten the run.")
    if not (isinstance(index, pd.DatetimeIndex) and is_year(times)):
        first = np.floor(-times[0] / span(times))
        rounds = np.arange(first, first + duration // span(times) + 2)
        return np.add.outer(rounds * span(times), times).ravel(), np.tile(values, len(rounds))

    start = start.tz_localize(None)
    stamps = start + pd.to_timedelta(times, unit="s")
    once = stamps < stamps[0] + pd.DateOffset(years=1)
    stamps, values = stamps[once], values[once]
    day = stamps.day_of_year.to_numpy() - 1
    day = day + (~np.asarray(stamps.is_leap_year) & (day >= 59))  # as in a leap year, where 59 is 29 February
    clock = (stamps - stamps.normalize()).total_seconds().to_numpy()
    if not (day == 59).any():  # the 28th comes twice
        day, clock, values = (
            np.r_[part, part[day == 58] + extra] for part, extra in ((day, 1), (clock, 0), (values, 0))
        )
    order = np.lexsort((clock, day))
    day, clock, values = day[order], clock[order], values[order]
    years = []
    for year in range(start.year - 1, start.year + int(duration / (365 * DAY)) + 2):
        common = not calendar.isleap(year)
        begins = (np.datetime64(year - 1970, "Y").astype("M8[s]") - start.to_datetime64()) / np.timedelta64(1, "s")
        years.append(
            np.array([begins + (day - common * (day > 59)) * DAY + clock, values])[:, (day != 59) | (not common)]
        )
    return tuple(np.hstack(years))
