"""The numbers of one run, and the callbacks that the integrators call. This is the hot path."""

import math
from bisect import bisect_right
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from frostline.compiler.program.functions import Program
from frostline.runtime.loops import Loops, Retreat
from frostline.runtime.native import native_of
from frostline.runtime.signals import Track

_WINDOW = 2500  # evaluations between two looks for compiled code
_PACED = 10  # windows between two looks at the run's pace


class Stalled(Exception):
    """The steps have become so short that the run would never end."""


class Bound:
    """A CasADi function that reads the workspace and writes its own arrays, with no copy and no conversion."""

    def __init__(self, function: Any, workspace: np.ndarray) -> None:
        self._workspace = workspace
        self.outputs = [np.zeros(function.nnz_out(i)) for i in range(function.n_out())]
        self.use(function)

    def use(self, function: Any) -> None:
        """Take another form of the same function."""
        self.function = function
        self._buffer, self.run = function.buffer()  # `run` does not keep the buffer alive, so never hold it alone
        self._buffer.set_arg(0, self._workspace.data)
        for i, output in enumerate(self.outputs):
            if output.size:
                self._buffer.set_res(i, output.data)

    def __call__(self) -> np.ndarray:
        self.run()
        return self.outputs[0]

    def matrix(self, output: int) -> sparse.csc_matrix:
        """A sparse matrix that shares an output's memory."""
        pattern = self.function.sparsity_out(output)
        indices = np.array(pattern.row(), dtype=np.int32), np.array(pattern.colind(), dtype=np.int32)
        matrix = sparse.csc_matrix((self.outputs[output], *indices), shape=pattern.shape)
        matrix.data = self.outputs[output]
        return matrix


class Workspace:
    def __init__(self, program: Program, numbers: np.ndarray, tracks: list[Track], duration: float) -> None:
        self.program, self.numbers, self.tracks, self.duration = program, numbers, tracks, duration
        places = program.places
        self.vector = np.zeros(program.size)
        self.x, self.y, self.z = (self.vector[part] for part in (places.x, places.y, places.z))
        self.switches, self.relations = self.vector[places.switches], self.vector[places.relations]
        self.watching, self.stiffness = self.vector[places.watching], self.vector[places.stiffness]
        self.parameters = numbers[program.system.parameters]
        self.vector[places.hoisted] = program.hoist(self.parameters).full().ravel()
        self.watching[:] = 1
        self.nominals = program.nominals(numbers)

        ends = np.cumsum([places.tracks.start] + [track.table.shape[1] for track in tracks])
        self._rows = [self.vector[start:end] for start, end in pairwise(ends)]
        self._flowing = [
            (row, track.table, [*track.starts.tolist(), math.inf])
            for row, track in zip(self._rows, tracks, strict=True)
            if not track.stepped
        ]
        self._valid_from, self._valid_to = math.inf, -math.inf

        self.loops = Loops(self.bind(program.loops), self.z, self.nominals[len(self.y) :]) if len(self.z) else None
        self._rates, self._roots = self.bind(program.rates), self.bind(program.roots)
        self.softening: Any = self._rates.outputs[1].data
        self.compiled = False
        self.root_count = len(self._roots.outputs[0])
        self.failure: BaseException | None = None
        self.longest_step = math.inf
        self._countdown, self._windows, self._paced_at = _WINDOW, 0, 0.0
        self.rates, self.roots = self.callback(self._rates), self.callback(self._roots)

    def bind(self, function: Any) -> Bound:
        return Bound(function, self.vector)

    def probe(self, function: Any) -> np.ndarray:
        return function(self.vector, self.parameters).full().ravel()

    @property
    def evaluations(self) -> int:
        return (self._windows + 1) * _WINDOW - self._countdown

    def hold_steps(self, t: float) -> None:
        """Take up the stepped signals' values at `t`. They hold until the solver stops for the next step."""
        for row, track in zip(self._rows, self.tracks, strict=True):
            if track.stepped:
                row[:] = track.table[max(int(np.searchsorted(track.starts, t, side="right")) - 1, 0)]

    def move_to(self, t: float, y: Any = None) -> None:
        self.vector[0] = t
        if y is not None:
            self.y[:] = y
        if not self._valid_from <= t < self._valid_to:
            self._load(t)

    def _load(self, t: float) -> None:
        self._valid_from, self._valid_to = -math.inf, math.inf
        for row, table, starts in self._flowing:
            i = min(max(bisect_right(starts, t) - 1, 0), len(table) - 1)
            row[:] = table[i]
            self._valid_from, self._valid_to = (
                max(self._valid_from, starts[i]),
                min(self._valid_to, starts[i + 1]),
            )

    def abort(self, failure: BaseException) -> None:
        """Make every callback fail from now on. The integrators hide exceptions, so keep this one."""
        self.failure = self.failure or failure
        self._countdown = -1

    def resume(self) -> None:
        self.failure, self._countdown = None, _WINDOW

    def _check_pace(self, t: float) -> None:
        if self.failure is None and (self._windows + 1) % _PACED == 0:
            pace, self._paced_at = (t - self._paced_at) / (_PACED * _WINDOW), t
            if pace < min(1.0, self.longest_step / 1000) and pace * 5e6 < self.duration - t:
                self.failure = Stalled()
        if self.failure is not None:
            raise Retreat
        self._countdown, self._windows = _WINDOW, self._windows + 1
        native_of(self.program).used(_WINDOW, self.evaluations * (self.duration / max(t, self.duration / 1000) - 1))
        if self.failure is not None:  # Ctrl-C came meanwhile
            self._countdown = -1
        self.go_native()

    def go_native(self) -> None:
        """Change over to compiled code, if there is some and it gives the very same numbers here."""
        native = native_of(self.program)
        if self.compiled or not native.functions:
            return
        pairs = list(zip((self._rates, self._roots), native.functions, strict=True))
        if not all(np.array_equal(bound(), self.bind(function)(), equal_nan=True) for bound, function in pairs):
            return native.reject()
        for bound, function in pairs:
            bound.use(function)
        self.compiled = True

    def callback(self, bound: Bound, with_loops: bool = True) -> Callable[..., Any]:
        """`bound` as a function of (t, y). Without loops, `y` goes on with the loops' unknowns."""
        places = self.program.places
        vector: Any = self.vector.data  # quicker to write one number to than the array
        given = self.y if with_loops else self.vector[places.x.start : places.z.stop]
        solve = self.loops.solve if self.loops and with_loops else None
        as_list = bound.outputs[0].data.tolist  # Assimulo reads a list much faster than an array

        def callback(t: float, y: np.ndarray, switches: Any = None) -> Any:
            try:
                self._countdown -= 1
                if self._countdown < 0:
                    self._check_pace(t)
                if not self._valid_from <= t < self._valid_to:
                    self._load(t)
                vector[0] = t
                given[:] = y
                if solve:
                    solve()
                bound.run()
                return as_list()
            except Retreat:
                raise
            except BaseException as error:
                self.abort(error)
                raise Retreat from None

        return callback

    def current_roots(self) -> np.ndarray:
        return self._roots()

    def current_rates(self) -> np.ndarray:
        return self._rates()
