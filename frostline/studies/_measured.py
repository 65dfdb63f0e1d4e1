"""Measured series, set against the rows of a run."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from frostline.errors import ModelError
from frostline.language import units
from frostline.language.inputs import Samples
from frostline.language.members import Value
from frostline.language.series import converted, seconds_into, unit_of
from frostline.model import timing
from frostline.model.model import structure_of
from frostline.results import Result
from frostline.results.contents import Name
from frostline.results.text import moment
from frostline.studies._subject import Subject
from frostline.studies.types import Case

_MOST_ROWS = 200_000


class Measured:
    """The readings that fall within the run. `options` makes the run cover them, with rows close to them."""

    def __init__(self, measured: Mapping[Name, pd.Series], study: Subject, case: Case) -> None:
        if not isinstance(measured, Mapping | pd.DataFrame) or not len(measured.keys()):
            raise ModelError('measured is a dict of pandas Series by variable: {"duct.T_out": series}.')
        self.series = {str(name): _clean(str(name), series) for name, series in measured.items()}
        self.options: dict[str, Any] = {}
        self.notes: list[str] = []
        given = study.conditions(case)
        start, longest = self._span(given, {**structure_of(study.model(case)).scalar.inputs, **given["parameters"]})
        times = {name: seconds_into(series.index, start) for name, series in self.series.items()}
        duration = min(longest, max(seconds[-1] for seconds in times.values()))
        if given.get("duration") is not None:
            duration = units.seconds(given["duration"], "duration")

        self.seconds = {}
        for name, seconds in times.items():
            inside, index = (seconds >= 0) & (seconds <= duration), self.series[name].index
            if not inside.any() or duration <= 0:
                span = f"starts at {moment(start)}" + (f" and lasts {duration / 86400:.4g} days" * bool(duration > 0))
                raise ModelError(
                    f"No reading of {name} falls within the run: they go from {moment(index[0])} to "
                    f"{moment(index[-1])}, and the run {span}. Give start=, or the weather of those dates."
                )
            if not inside.all():
                self.notes.append(f"{(~inside).sum()} of {len(inside)} readings of {name} lie outside the run.")
            self.series[name], self.seconds[name] = self.series[name][inside], seconds[inside]
        self.options |= {"duration": float(duration), "step": given.get("step") or self._step(duration)}

    def _span(self, given: Mapping[str, Any], inputs: Mapping[str, Value]) -> tuple[pd.Timestamp, float]:
        """When the run starts, and the longest that it should last."""
        weather, start = given["weather"], given.get("start")
        dated = [series.index[0] for series in self.series.values() if isinstance(series.index, pd.DatetimeIndex)]
        if weather is not None:
            first, length = weather.period(start)
            return first, np.inf if weather.typical and not dated else length
        sources = [Samples(v, False) if isinstance(v, pd.Series) else v for v in inputs.values()]
        series = [source for source in sources if isinstance(source, Samples)]
        if start is None and dated and not any(isinstance(s.series.index, pd.DatetimeIndex) for s in series):
            start = self.options["start"] = min(dated)  # nothing else says when the run is
        return timing.period(None, start, 1, series).start, np.inf

    def _step(self, duration: float) -> float:
        """The readings' own spacing if they lie on it, or else rows so close that a line between them will do."""
        times = np.unique(np.concatenate(list(self.seconds.values())))
        spacing = float(np.median(np.diff(times))) if len(times) > 1 else duration
        if np.abs(times / spacing - np.round(times / spacing)).max() > 1e-6:
            spacing = min(spacing / 4, duration / 2000, 900)
        return max(spacing, duration / _MOST_ROWS)

    def residuals(self, result: Result) -> dict[str, np.ndarray]:
        """Measured less simulated, in each variable's unit."""
        found = {}
        for name, series in self.series.items():
            simulated = result[name]
            if simulated.ndim > 1:
                raise ModelError(f"{name} is an array. Name the cell that was measured, such as '{name}[0]'.")
            try:
                values = converted(series, series.attrs.get("unit"), simulated.attrs["unit"]).to_numpy()
            except ModelError as error:
                raise ModelError(f"The readings of {name}: {error}") from None
            found[name] = values - np.interp(self.seconds[name], result.seconds, simulated.to_numpy())
        return found

    def table(self, residuals: Mapping[str, np.ndarray], result: Result) -> pd.DataFrame:
        """A column for each series, on the readings' own index, or on the run's if theirs are of mixed kinds."""
        indexes = {name: series.index for name, series in self.series.items()}
        if len({(type(index), str(getattr(index, "tz", None))) for index in indexes.values()}) > 1:
            indexes = {name: result.index[0] + pd.to_timedelta(self.seconds[name], unit="s") for name in indexes}
        return pd.DataFrame({name: pd.Series(residuals[name], index) for name, index in indexes.items()})


def _clean(name: str, series: pd.Series) -> pd.Series:
    if not isinstance(series, pd.Series):
        raise ModelError(f"The readings of {name} must be a pandas Series indexed by time, not {series!r:.60}.")
    index = series.index
    if pd.api.types.is_numeric_dtype(index) and not (isinstance(index, pd.RangeIndex) and index.step == 1):
        index = pd.to_timedelta(index, unit="s")
    if not isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        raise ModelError(f"Index the readings of {name} by date, by elapsed time (pd.to_timedelta) or by seconds.")
    try:
        values = pd.to_numeric(series).to_numpy(dtype=float, na_value=np.nan)
    except (ValueError, TypeError) as error:
        raise ModelError(f"The readings of {name} must be numbers, with NaN for a gap: {error}.") from None
    clean = pd.Series(values, index)[np.isfinite(values) & index.notna()].groupby(level=0).mean()
    if clean.empty:
        raise ModelError(f"The readings of {name} hold no number. Leave that series out.")
    clean.attrs["unit"] = unit_of(series)
    return clean
