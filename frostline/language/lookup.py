"""Data that an equation looks up: a maker's curve, a property table, a fitted model."""

import hashlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator

from frostline.errors import ModelError, suggest, warn
from frostline.language import units
from frostline.language.formulas import Call
from frostline.language.symbols import Atom, Expr, expression, is_symbolic

_RULES = ("warn", "hold", "extend", "stop")
_MOST_VALUES = 20_000


class TableName(Atom):
    table: "Table"


class Table:
    """Linear interpolation in data: `Table(x, y, unit=...)`, or `Table(x, y, z, unit=...)` with a row for each x.

    Call it on expressions in an equation, or on numbers. `unit` is that of the result. `x_unit` and `y_unit` are
    those of the arguments, which are checked if they are given. `outside` is the rule beyond the ends: "warn" holds
    the end's value and warns once, "hold" does so silently, "extend" goes on along the last slope, and "stop" ends
    the run. `name` is what messages and printed equations call it.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike | None = None,
        *,
        unit: str,
        x_unit: str | None = None,
        y_unit: str | None = None,
        outside: str = "warn",
        name: str = "table",
    ) -> None:
        if outside not in _RULES:
            raise ModelError(f"{name}: outside={outside!r} is not a rule. {suggest(outside, _RULES)}")
        if z is None and y_unit is not None:
            raise ModelError(f"{name} has one argument, so it takes no y_unit. Give the unit of y as unit=.")
        self.name, self.unit, self.outside = name, unit, outside
        self.free_symbols: set[Expr] = set()  # as a parameter's default it is a value, though it can be called
        self.axis_units = (x_unit,) if z is None else (x_unit, y_unit)
        axes = [self._numbers(*each) for each in zip((x, y), self.axis_units, "xy", strict=False)]
        values = self._numbers(y if z is None else z, unit, "its values")
        for label, axis in zip("xy", axes, strict=False):
            if axis.ndim != 1 or len(axis) < 2 or len(np.unique(axis)) < len(axis):
                raise ModelError(f"{name}: {label} must be a list of two different numbers or more, each only once.")
        if values.shape != (shape := tuple(map(len, axes))):
            rows = "one for each x" if z is None else "a row for each x and a column for each y"
            raise ModelError(f"{name} needs values of shape {shape}, {rows}; got {values.shape}.")
        _check_size(values.size, name)
        self.axes = tuple(map(np.sort, axes))
        self.values = values[np.ix_(*map(np.argsort, axes))]
        content = [unit, self.axis_units, outside, *(each.tolist() for each in (*self.axes, self.values))]
        self._identity = hashlib.sha256(repr(content).encode()).hexdigest()

    @classmethod
    def from_frame(cls, data: pd.DataFrame | pd.Series, *columns: str, unit: str, **options: Any) -> "Table":
        """A table from two named columns, x and the value, or from three, x, y and the value.

        With no names, x is the index. A Series or a single column gives the values, and several columns are y.
        """
        if not isinstance(data, pd.DataFrame | pd.Series):
            raise ModelError(f"from_frame takes a pandas DataFrame or Series, not {type(data).__name__}.")
        frame = pd.DataFrame(data)
        for column in columns:
            if column not in frame:
                raise ModelError(f"The frame has no column {column!r}. {suggest(column, map(str, frame))}")
        if len(columns) > 3:
            raise ModelError("Name two columns, x and the value, or three: x, y and the value.")
        if len(columns) == 3:
            if frame.duplicated(list(columns[:2])).any():
                raise ModelError(f"A pair of {columns[0]} and {columns[1]} occurs twice. Keep one row for each.")
            frame = frame.pivot(index=columns[0], columns=columns[1], values=columns[2])
        elif columns:
            frame = (frame.set_index(columns[0]) if len(columns) == 2 else frame)[[columns[-1]]]
        elif frame.shape[1] > 1 and not all(str(label).lstrip("+-−.")[:1].isdigit() for label in frame):
            raise ModelError(f"Name the columns to use: from_frame(frame, {frame.columns[0]!r}, {frame.columns[1]!r}).")
        if frame.shape[1] == 1:
            return cls(frame.index, frame.iloc[:, 0], unit=unit, **options)
        return cls(frame.index, frame.columns, frame, unit=unit, **options)

    @classmethod
    def from_function(
        cls, function: Callable[..., float], x: ArrayLike, y: ArrayLike | None = None, *, unit: str, **options: Any
    ) -> "Table":
        """A table of any Python function of one number or two, which is called now at each point of the grid."""
        options.setdefault("name", getattr(function, "__name__", "table").replace("<lambda>", "table"))
        given: Sequence[Any] = (x,) if y is None else (x, y)
        axes = [cls._read(axis, options.get(f"{label}_unit")) for axis, label in zip(given, "xy", strict=False)]
        grid = np.meshgrid(*axes, indexing="ij")
        _check_size(grid[0].size, options["name"])
        values = []
        for point in zip(*(each.ravel().tolist() for each in grid), strict=True):
            try:
                values.append(units.convert(np.asarray(function(*point)).item(), unit))
            except Exception as error:
                where = ", ".join(f"{number:g}" for number in point)
                raise ModelError(
                    f"{options['name']} gives no number at {where}: {error} Keep the grid within its range."
                ) from error
        if y is None:
            return cls(axes[0], values, unit=unit, **options)
        return cls(axes[0], axes[1], np.reshape(values, grid[0].shape), unit=unit, **options)

    @staticmethod
    def _read(given: Any, unit: str | None) -> np.ndarray:
        if unit is not None:
            units.check_declared(unit)
        try:
            plain = given if hasattr(given, "magnitude") else np.asarray(given, dtype=object).tolist()
            return np.asarray(units.convert(plain, unit or "1"))
        except ValueError:
            raise ModelError("Its rows differ in length.") from None

    def _numbers(self, given: Any, unit: str | None, what: str) -> np.ndarray:
        try:
            return self._read(given, unit)
        except ModelError as error:
            raise ModelError(f"{self.name}, {what}: {error}") from None

    def __repr__(self) -> str:
        spans = " by ".join(f"{len(axis)} from {axis[0]:g} to {axis[-1]:g}" for axis in self.axes)
        return f"<Table {self.name!r} in {self.unit}: {spans}>"

    def __call__(self, *arguments: Any) -> Any:
        if len(arguments) != len(self.axes):
            raise ModelError(f"{self.name} takes {len(self.axes)} argument(s), and was given {len(arguments)}.")
        if any(map(is_symbolic, arguments)):
            return Call(TableName.make(self.name, (), self._identity, table=self), *map(expression, arguments))
        points = list(np.broadcast_arrays(*map(self._numbers, arguments, self.axis_units, "xy")))
        for i, (point, axis) in enumerate(zip(points, self.axes, strict=True)):
            if self.outside != "extend":
                points[i] = np.clip(point, axis[0], axis[-1])
            if self.outside in ("warn", "stop") and (beyond := points[i] != point).any():
                message = beyond_message(self, i).format(value=point[beyond].flat[0])
                if self.outside == "stop":
                    raise ModelError(message)
                warn(message)
        look_up = RegularGridInterpolator(self.axes, self.values, bounds_error=False, fill_value=None)
        found = look_up(np.stack(points, axis=-1)).reshape(points[0].shape)
        return found if found.ndim else float(found)


def beyond_message(table: Table, axis: int) -> str:
    """What to say when an argument leaves the table. It has a field for the `value`."""
    name, ends = table.name.replace("{", "{{").replace("}", "}}"), table.axes[axis]
    held = " The value at its end is held." if table.outside == "warn" else ""
    return (
        f"{name} is read at {'xy'[axis]} = {{value:.6g}}, outside its range from {ends[0]:g} to {ends[-1]:g}.{held} "
        "Widen the table, or choose outside='hold' or 'extend'."
    )


def _check_size(size: int, name: str) -> None:
    if size > _MOST_VALUES:
        raise ModelError(
            f"{name} has {size:,} values, and the limit is {_MOST_VALUES:,}. Use a coarser grid, or give data over "
            "time to an Input as a Series."
        )
