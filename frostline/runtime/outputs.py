"""Every variable of a finished run, worked out on demand from the states that were kept."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from frostline.compiler.program.catalogue import Catalogue
from frostline.compiler.program.functions import Program
from frostline.compiler.scalar.templates import SX
from frostline.runtime.machine import Evaluator, Floats, Record, kernel

_BATCH = 64
_WORTH_COMPILING = 2000  # rows: interpreting this many takes about as long as compiling
_MOST_AT_ONCE = 3_000_000  # values, which bounds the memory that saving takes


class _Screening(Record):
    rows: Floats
    count: int
    width: int
    row: Floats
    screen: Evaluator
    total: Floats


@kernel
def _sound_rows(s: _Screening) -> int:
    for row in range(s.count):
        for i in range(s.width):
            s.row[i] = s.rows[row * s.width + i]
        s.screen.run()
        if s.total[0] - s.total[0] != 0:
            return row
    return s.count


def first_not_finite(program: Program, rows: np.ndarray, parameters: np.ndarray, compiled: bool) -> int | None:
    """The first row in which any variable is not finite."""
    count, width = rows.shape
    if not compiled or count < _WORTH_COMPILING:
        values = program.catalogue.function
        batches = range(0, count, size := 1 + _MOST_AT_ONCE // (1 + values.nnz_out(0)))
        sums = (_each_row(values, rows[first : first + size], parameters).sum(axis=1) for first in batches)
        return next(iter(np.flatnonzero(~np.isfinite(np.concatenate([[], *sums]))).tolist()), None)
    row = np.r_[np.zeros(width), parameters]
    screen = Evaluator(program.screen, row, compiled)
    screening = _Screening(rows=rows.ravel(), count=count, width=width, row=row, screen=screen, total=screen.outputs)
    sound = _sound_rows.bind(screening, compiled)()
    return sound if sound < count else None


def _each_row(function: Any, rows: np.ndarray, *constants: np.ndarray) -> np.ndarray:
    """A row of results for each row. It works in batches, since CasADi is slow to set up a long map."""
    batch = max(1, min(_BATCH, len(rows), 100_000 // max(function.nnz_in(), function.nnz_out())))
    given, found = np.zeros((batch, rows.shape[1])), np.zeros((batch, function.nnz_out(0)))
    arguments = [given.ravel(), *(np.tile(constant, batch) for constant in constants)]
    buffer, run = function.map(batch).buffer()
    for i, argument in enumerate(arguments):
        buffer.set_arg(i, argument.data)
    buffer.set_res(0, found.ravel().data)
    results = np.empty((len(rows), found.shape[1]))
    for first in range(0, len(rows), batch):
        count = min(batch, len(rows) - first)
        given[:count] = rows[first : first + count]
        run()
        results[first : first + count] = found[:count]
    return results


class Outputs(Mapping[str, np.ndarray]):
    """Arrays by name, with time along the first axis. Only the rows take memory."""

    def __init__(self, catalogue: Catalogue, rows: np.ndarray, parameters: np.ndarray) -> None:
        self._catalogue, self.rows, self._parameters = catalogue, rows, parameters

    def __reduce__(self) -> Any:
        return Outputs, (self._catalogue, self.rows, self._parameters)

    @cached_property
    def _graph(self) -> tuple[SX, SX]:
        row = ca.SX.sym("row", self.rows.shape[1])
        return row, self._catalogue.function(row, ca.SX(ca.DM(self._parameters)))

    def __getitem__(self, name: Any) -> np.ndarray:
        return next(self._together([name]))[1]

    def items(self) -> Iterator[tuple[str, np.ndarray]]:  # type: ignore[override]
        """Far quicker than asking for each name, since the variables share most of their arithmetic."""
        group: list[str] = []
        size = 0
        for name in self:
            group.append(name)
            size += self._catalogue.positions[name].size * len(self.rows)
            if size > _MOST_AT_ONCE:
                yield from self._together(group)
                group, size = [], 0
        yield from self._together(group)

    def _together(self, names: list[Any]) -> Iterator[tuple[Any, np.ndarray]]:
        row, values = self._graph
        places = {name: self._catalogue.positions[name] for name in names}
        wanted = np.unique(np.concatenate([np.empty(0, int), *(each.ravel() for each in places.values())]))
        table = np.zeros((len(self.rows), len(wanted)))
        if table.size:
            table = _each_row(ca.Function("output", [row], [ca.densify(values[wanted.tolist(), 0])]), self.rows)
        return ((name, np.take(table, np.searchsorted(wanted, each), axis=1)) for name, each in places.items())

    def __contains__(self, name: object) -> bool:
        return name in self._catalogue.positions

    def __iter__(self) -> Iterator[str]:
        return (name for name in self._catalogue.positions if isinstance(name, str))

    def __len__(self) -> int:
        return sum(1 for _ in self)
