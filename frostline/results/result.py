"""The outcome of one simulation."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from frostline.errors import ModelError, UnknownName, listed, suggest, warn
from frostline.language import units
from frostline.results import balance as _balance
from frostline.results.balance import JOULES_PER_KWH, Accounts, Closure
from frostline.results.plotting import plot
from frostline.results.text import moment

_SUBSCRIPTS = re.compile(r"(.+?)((?:\[[-\d:,. ]+\])+)")


class Entry(NamedTuple):
    """What a name in a result stands for. `role` is "variable", "switch", "input", "parameter" or "port"."""

    unit: str
    doc: str
    role: str


def _no_events() -> pd.DataFrame:
    return pd.DataFrame(columns=["time", "switch", "value"])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """Every variable of a run at each step from its start to its end, with its meters and events.

    `result["duct.T_out"]` is a Series, or a DataFrame for an array, with its unit in `attrs["unit"]`.
    `entries` lists the names. `meters` and `accounts` hold running integrals; read them through `energy`,
    `total`, `mean` and `balance`.
    """

    name: str
    index: pd.Index
    seconds: np.ndarray
    values: Mapping[str, np.ndarray]
    entries: dict[str, Entry]
    meters: Mapping[str, np.ndarray] = field(default_factory=dict)
    accounts: Accounts | None = None
    events: pd.DataFrame = field(default_factory=_no_events)
    stats: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    parameters: dict[str, Any] = field(default_factory=dict)
    weather: dict[str, Any] | None = None
    versions: dict[str, str] | None = None  # of the software that ran it; known once it has been saved

    def __repr__(self) -> str:
        span = f"{moment(self.index[0])} to {moment(self.index[-1])}"
        return f"<Result {self.name!r}: {len(self.entries)} names, {len(self.index)} rows, {span}>"

    def __contains__(self, name: object) -> bool:
        return str(name) in self.entries

    def __iter__(self) -> Iterator[str]:
        return iter(self.entries)

    def _ipython_key_completions_(self) -> list[str]:
        return list(self.entries)

    def __getitem__(self, name: Any) -> Any:
        """One name or symbol, whole or sliced (`"soil.T[0, -1]"`); a list of them gives one DataFrame."""
        if isinstance(name, list):
            return self.to_frame(*name)
        base, keys = self._resolve(name)
        values = _select(self.values[base], keys, name)
        if problem := self._not_finite(str(name), values):
            warn(problem)
        return _labelled(values, self.index, str(name), self.entries[base].unit)

    def to_frame(self, *names: Any) -> pd.DataFrame:
        """A column for each name or array cell; by default every scalar but ports and parameters."""
        columns: dict[str, np.ndarray] = {}
        unit_of = {}
        for name in names or self._own_names():
            data = self[name]
            if data.ndim == 1:
                found = {str(name): data.to_numpy()}
            else:
                found = {f"{name}[{str(cell).strip('()')}]": data[cell].to_numpy() for cell in data if names}
            columns.update(found)
            unit_of.update(dict.fromkeys(found, data.attrs["unit"]))
        frame = pd.DataFrame(columns, index=self.index)
        frame.attrs["units"] = unit_of
        return frame

    def total(self, name: Any) -> float:
        """A metered variable's integral over the run, in its unit times seconds. An array is summed."""
        meter, _ = self._meter(name)
        return float(np.sum(meter[-1] - meter[0]))

    def energy(self, name: Any) -> float:
        """The energy in kWh of a metered power. It does not depend on `step`. An array is summed."""
        self._require_power(name)
        return self.total(name) / JOULES_PER_KWH

    def mean(self, name: Any) -> Any:
        """A metered variable's mean over each step, stamped at the step's end: one row fewer than `index`."""
        meter, unit = self._meter(name)
        lengths = np.diff(self.seconds).reshape(-1, *[1] * (meter.ndim - 1))
        return _labelled(np.diff(meter, axis=0) / lengths, self.index[1:], str(name), unit)

    def monthly(self, name: Any) -> pd.Series:
        """A metered power's energy in kWh in each calendar month. A step across two is shared by time."""
        self._require_power(name)
        meter, _ = self._meter(name)
        if not isinstance(self.index, pd.DatetimeIndex):
            raise ModelError("A run without weather has no calendar. Use energy() or mean().")
        clock = self.index.tz_localize(None)
        months = pd.period_range(clock[0], max(clock[0], clock[-1] - pd.Timedelta("1 ms")), freq="M")
        edges = [*(self.seconds[0] + (months.start_time - clock[0]).total_seconds()), self.seconds[-1]]
        running = np.interp(edges, self.seconds, meter.reshape(len(meter), -1).sum(axis=1))
        return _labelled(np.diff(running) / JOULES_PER_KWH, months.rename("month"), str(name), "kWh")

    def balance(self, quantity: str = "energy") -> pd.DataFrame:
        """A row per component, in kWh of "energy" or kg of "water". It needs `simulate(balance=True)`.

        `stored` is the rise in what the component holds, `ports` what came in through its ports, and each
        further column what came in by that `Exchange`. `residual` is `stored` less all the others.
        """
        return _balance.table(self.accounts, quantity)

    def closure(self, quantity: str = "energy", *, reference: float | None = None, tolerance: float = 1e-3) -> Closure:
        """Whether the balance closes within `tolerance` of `reference`, and which components leak if not.

        `reference` is in kWh or kg, such as the year's heating; by default it is the balance's largest term.
        """
        return _balance.closure(self.accounts, quantity, reference, tolerance)

    def plot(self, *names: Any, path: str | PathLike[str] | None = None) -> Any:
        """A matplotlib figure with a panel for each unit, also written to `path` if one is given.

        Without names it shows the first few temperatures and metered variables.
        """
        return plot(self, names, path)

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write hourly.csv, summary.json, and result.npz for `read_result`. A failure changes none."""
        from frostline.results.saving import save  # saving builds Results, so it imports this module

        return save(self, folder)

    def _own_names(self) -> list[str]:
        return [name for name, entry in self.entries.items() if entry.role not in ("port", "parameter")]

    def _not_finite(self, name: str, values: np.ndarray) -> str | None:
        bad = ~np.isfinite(values).all(axis=tuple(range(1, values.ndim)))
        if not bad.any():
            return None
        return (
            f"{name} is not a finite number in {bad.sum()} of {len(bad)} rows, first at "
            f"{moment(self.index[bad.argmax()])}. Look in its equation for a division by zero, or a root or "
            "logarithm of a negative number."
        )

    def _resolve(self, name: Any) -> tuple[str, list[Any]]:
        text = str(name)
        if text in self.entries:
            return text, []
        if sliced := _SUBSCRIPTS.fullmatch(text):
            return self._resolve(sliced[1])[0], sliced[2][1:-1].split("][")
        members = [known for known in self.entries if known.startswith(f"{text}.")]
        hint = f"Name one of its members: {listed(members, 12)}." if members else suggest(text, self.entries)
        raise UnknownName(f"The result of {self.name!r} has no variable {text!r}. {hint}")

    def _meter(self, name: Any) -> tuple[np.ndarray, str]:
        base, keys = self._resolve(name)
        if base not in self.meters:
            raise ModelError(
                f"{base} was not metered, and a sum of its samples would depend on the step. Declare it with "
                f"meter=True, or run simulate(meters=[{base!r}]). "
                f"Metered here: {listed(self.meters) or 'nothing'}."
            )
        return _select(self.meters[base], keys, name), self.entries[base].unit

    def _require_power(self, name: Any) -> None:
        unit = self.entries[self._resolve(name)[0]].unit
        if not is_power(unit):
            raise ModelError(f"{name} is in {unit}, not W, so it has no energy. total() gives its integral.")


def is_power(unit: str) -> bool:
    return unit == "W" or units.dimension(unit) == units.dimension("W")


def _select(array: np.ndarray, keys: list[str], name: Any) -> np.ndarray:
    """Apply subscripts such as "0, 1:" to every row."""

    def axis(text: str) -> Any:
        if ":" in text:
            return slice(*(int(end) if end.strip() else None for end in text.split(":")))
        return Ellipsis if text.strip() == "..." else int(text)

    selected = np.asarray(array)
    try:
        for key in keys:
            selected = selected[(slice(None), *map(axis, key.split(",")))]
    except (IndexError, TypeError, ValueError):
        raise ModelError(f"{name} does not fit a variable of shape {np.shape(array)[1:]}.") from None
    return selected


def _labelled(values: np.ndarray, index: pd.Index, name: str, unit: str) -> Any:
    if values.ndim == 1:
        data = pd.Series(values, index=index, name=name, copy=True)
    else:
        axes = [pd.RangeIndex(size) for size in values.shape[1:]]
        columns = axes[0] if len(axes) == 1 else pd.MultiIndex.from_product(axes)
        data = pd.DataFrame(values.reshape(len(index), len(columns)), index=index, columns=columns, copy=True)
    data.attrs["unit"] = unit
    return data
