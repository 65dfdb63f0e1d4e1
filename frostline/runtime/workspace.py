"""The numbers of one run, and the callbacks that the integrators call. This is the hot path."""

import math
from bisect import bisect_right
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from frostline.compiler.program.functions import Program
from frostline.compiler.program.tape import Tape
from frostline.runtime.loops import Loops, Retreat
from frostline.runtime.machine import Evaluator, obstacle
from frostline.runtime.signals import Track

_WINDOW = 25_000  # evaluations between two looks at the run's pace


class Stalled(Exception):
    """The steps have become so short that the run would never end."""


class Bound:
    """A CasADi function that reads the workspace and writes its own arrays, with no copy and no conversion."""

    def __init__(self, function: Any, workspace: np.ndarray) -> None:
        self.outputs = [np.zeros(function.nnz_out(i)) for i in range(function.n_out())]
        self.function = function
        self._buffer, self.run = function.buffer()  # `run` does not keep the buffer alive, so never hold it alone
        self._buffer.set_arg(0, workspace.data)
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
        self.watching = self.vector[places.watching]
        self.parameters = numbers[program.system.parameters]
        self.vector[places.hoisted] = program.hoist(self.parameters).full().ravel()
        self.watching[:] = 1
        self.nominals = program.nominals(numbers)

        ends = np.cumsum([places.tracks.start] + [track.table.shape[1] for track in tracks])
        self._rows = [self.vector[start:end] for start, end in pairwise(ends)]
        self.flowing = [
            (row, track.table, [*track.starts.tolist(), math.inf])
            for row, track in zip(self._rows, tracks, strict=True)
            if not track.stepped
        ]
        self.forget_rows()
        self.root_count = len(program.roots.outputs)
        self.failure: BaseException | None = None
        self.longest_step = math.inf
        self._countdown, self._counted, self._paced_at = _WINDOW, 0, 0.0
        self._connect(compiled=obstacle() is None)

    def _connect(self, compiled: bool) -> None:
        self.compiled = compiled
        self.loops = Loops(self) if len(self.z) else None
        self._rates, self._roots = self.evaluator(self.program.rates), self.evaluator(self.program.roots)
        self.rates, self.roots = (self.callback(each.run, each.outputs) for each in (self._rates, self._roots))

    def check_code(self, warn: Callable[[str], None]) -> None:
        """Go on interpreted if machine code does not give the interpreter's numbers here."""
        reason = obstacle()
        if self.compiled and not (self._rates.agrees() and self._roots.agrees()):
            reason = "Machine code gave other numbers than the interpreter"
            self._connect(compiled=False)
        if reason:
            warn(f"{reason}, so the run is interpreted, which is many times slower.")

    def evaluator(self, tape: Tape) -> Evaluator:
        # Data set the pace, at a few calls for each of their intervals. Without them, only the length gives a hint.
        intervals = max([len(table) for _, table, _ in self.flowing], default=min(self.duration / 3600, 1e4))
        return Evaluator(tape, self.vector, self.compiled, 500 + 3 * intervals)

    def bind(self, function: Any) -> Bound:
        return Bound(function, self.vector)

    def probe(self, function: Any) -> np.ndarray:
        return function(self.vector, self.parameters).full().ravel()

    @property
    def evaluations(self) -> int:
        return self._counted + _WINDOW - self._countdown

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

    def forget_rows(self) -> None:
        """For whoever has put other rows of the flowing tracks in the workspace."""
        self._valid_from, self._valid_to = math.inf, -math.inf

    def _load(self, t: float) -> None:
        self._valid_from, self._valid_to = -math.inf, math.inf
        for row, table, starts in self.flowing:
            i = min(max(bisect_right(starts, t) - 1, 0), len(table) - 1)
            row[:] = table[i]
            self._valid_from, self._valid_to = (
                max(self._valid_from, starts[i]),
                min(self._valid_to, starts[i + 1]),
            )

    def abort(self, failure: BaseException) -> None:
        """Make every callback fail from now on. The integrators hide exceptions, so keep this one."""
        self.failure = self.failure or failure
        self._counted, self._countdown = self._counted - 1 - self._countdown, -1

    def resume(self, t: float) -> None:
        self._paced_at = t
        self.failure, self._counted, self._countdown = None, self.evaluations, _WINDOW

    def count(self, evaluations: int, t: float) -> None:
        """For evaluations that did not pass through a callback."""
        self._countdown -= evaluations
        if self._countdown < 0:
            self._check_pace(t)

    def _check_pace(self, t: float) -> None:
        if self.failure is None:
            pace, self._paced_at = (t - self._paced_at) / _WINDOW, t
            if pace < min(1.0, self.longest_step / 1000) and pace * 5e6 < self.duration - t:
                self.failure = Stalled()
        if self.failure is not None:
            raise Retreat
        self._counted, self._countdown = self.evaluations, _WINDOW
        if self.failure is not None:  # Ctrl-C came meanwhile
            self._countdown = -1

    def callback(
        self, run: Callable[[], object], outputs: np.ndarray | None = None, with_loops: bool = True
    ) -> Callable[..., Any]:
        """`run` as a function of (t, y) that gives `outputs`, or retreats if `run` gives something true.

        Without loops, `y` goes on with the loops' unknowns.
        """
        places = self.program.places
        vector: Any = self.vector.data  # quicker to write one number to than the array
        given = self.y if with_loops else self.vector[places.x.start : places.z.stop]
        solve = self.loops.solve if self.loops and with_loops else None
        as_list = list if outputs is None else outputs.data.tolist  # Assimulo reads a list much faster than an array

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
                if run():
                    raise Retreat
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
