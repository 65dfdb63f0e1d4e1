"""Every variable of a finished run, worked out on demand from the states that were kept."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from frostline.compiler.program.catalogue import Catalogue
from frostline.compiler.program.tape import INPUT, Tape
from frostline.results.columns import set_aside
from frostline.runtime.machine import Evaluator, Floats, Ints, Record, kernel, obstacle

_ROWS_AT_ONCE = 20_000
_MOST_AT_ONCE = 2_000_000  # values, which bounds the memory that saving takes


class Outputs(Mapping[str, np.ndarray]):
    """Arrays by name, with time along the first axis.

    Only the first `count` rows of `table` hold. `columns` tells which of its columns make up the catalogue's row.
    """

    def __init__(
        self, catalogue: Catalogue, table: np.ndarray, count: int, columns: np.ndarray, parameters: np.ndarray
    ) -> None:
        self._catalogue, self._table, self.count = catalogue, np.asfortranarray(table), count
        self._columns, self._parameters = columns, parameters

    def __getitem__(self, name: Hashable) -> np.ndarray:
        return next(self._together([name]))[1]

    def items(self, names: Iterable[Any] | None = None) -> Iterator[tuple[Any, np.ndarray]]:  # type: ignore[override]
        """Far quicker than asking for each name, since the variables share most of their arithmetic."""
        group: list[Hashable] = []
        size = 0
        for name in self if names is None else names:
            more = self._catalogue.positions[name].size * self.count
            if size + more > _MOST_AT_ONCE:
                yield from self._together(group)
                group, size = [], 0
            group.append(name)
            size += more
        yield from self._together(group)

    def first_not_finite(self) -> int | None:
        """The first row in which any variable is not finite."""
        sums = self._each_row(self._catalogue.screen)
        return next(iter(np.flatnonzero(~np.isfinite(sums)).tolist()), None)

    def _together(self, names: list[Hashable]) -> Iterator[tuple[Any, np.ndarray]]:
        places = {name: self._catalogue.positions[name] for name in names}
        wanted = np.unique(np.concatenate([np.empty(0, int), *(each.ravel() for each in places.values())]))
        found = self._each_row(self._catalogue.part(tuple(wanted.tolist())))
        return ((name, found[:, np.searchsorted(wanted, each)]) for name, each in places.items())

    def _each_row(self, tape: Tape) -> np.ndarray:
        row, found = np.r_[np.zeros(tape.steady), self._parameters], np.empty((len(tape.outputs), self.count))
        leaves = (tape.nodes[i] for i in tape.needed(tape.outputs))
        read = np.array([at for op, at, _ in leaves if op == INPUT and at < tape.steady], dtype=np.int64)
        function = Evaluator(tape, row, compiled := obstacle() is None, self.count)
        rows = _Rows(table=self._table.T.ravel(), reads=len(read), places=read, row=row, function=function)
        rows.starts = self._columns[read].astype(np.int64) * len(self._table)
        rows.results, rows.width, rows.found, rows.count = function.outputs, len(found), found.ravel(), self.count
        for first in range(0, self.count, _ROWS_AT_ONCE):
            _evaluate.bind(rows, compiled)(first, min(first + _ROWS_AT_ONCE, self.count))
            set_aside()
        return found.T

    def __contains__(self, name: object) -> bool:
        return name in self._catalogue.positions

    def __iter__(self) -> Iterator[str]:
        return (name for name in self._catalogue.positions if isinstance(name, str))

    def __len__(self) -> int:
        return sum(1 for _ in self)


class _Rows(Record):
    table: Floats
    reads: int  # columns, each of which begins at one of `starts` and goes to one of `places` in `row`
    starts: Ints
    places: Ints
    row: Floats
    function: Evaluator
    results: Floats
    width: int
    found: Floats
    count: int


@kernel
def _evaluate(s: _Rows, first: int, last: int) -> None:
    for row in range(first, last):
        for i in range(s.reads):
            s.row[s.places[i]] = s.table[s.starts[i] + row]
        s.function.run()
        for i in range(s.width):
            s.found[i * s.count + row] = s.results[i]
