"""The past that `delay` reads: recorded as polynomial pieces, and played back as a signal, piece by piece."""

import math
from bisect import bisect_right
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.polynomial import polynomial

from frostline.compiler.program.tracks import DELAY_TERMS
from frostline.compiler.reduced.system import column
from frostline.runtime import blame
from frostline.runtime.branches import Branch
from frostline.runtime.events import Halt
from frostline.runtime.integrators import Integrator
from frostline.runtime.signals import Track
from frostline.runtime.workspace import Workspace

_POINTS = (1 - np.cos(np.linspace(0, math.pi, 13))) / 2  # Chebyshev's, and more than a fit needs, to check it
_POWERS = np.arange(DELAY_TERMS)
_MOST_PIECES, _MOST_PASSES, _MOST_SAMPLES = 500, 12, 150
_PARTS = 8


def _fit(times: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, float]:
    """Coefficients in the time since the first sample, and the largest misfit."""
    width = times[-1] - times[0]
    matrix = polynomial.polyvander((times - times[0]) / width, DELAY_TERMS - 1)
    scaled = np.linalg.lstsq(matrix, values - values[0], rcond=None)[0]
    misfit = abs(matrix @ scaled + values[0] - values).max()
    scaled[0] += values[0]
    return scaled / width**_POWERS, float(misfit)


class _Line:
    """One delayed signal. A piece is the time at which its playback begins, and then its coefficients."""

    def __init__(self, lag: float, track: Track) -> None:
        self.lag, self.track = lag, track
        self.hold(0.0)

    def hold(self, value: float) -> None:
        self.load([[-self.lag, value, *[0.0] * (DELAY_TERMS - 1)]])

    def load(self, pieces: list[list[float]]) -> None:
        self.pieces, self.starts = pieces, [piece[0] for piece in pieces]
        self._samples = np.empty((2, 0))

    def add(self, times: np.ndarray, values: np.ndarray, tolerance: float) -> None:
        """Each piece costs a stop, so the last one grows while it fits and its playback has not begun."""
        samples = np.c_[self._samples, [times, values]]
        if len(times) < samples.shape[1] < _MOST_SAMPLES and times[-1] - samples[0, 0] < 0.999 * self.lag:
            coefficients, misfit = _fit(*samples)
            if misfit <= tolerance:
                self.pieces[-1][1:], self._samples = coefficients.tolist(), samples
                return
        self._samples = np.array([times, values])
        self.pieces.append([times[0] + self.lag, *_fit(times, values)[0].tolist()])
        self.starts.append(self.pieces[-1][0])

    def outline(self, t: float) -> np.ndarray:
        """The mean over each part of what is still to be played at `t`."""
        pieces = np.array(self.pieces[max(bisect_right(self.starts, t) - 1, 0) :])
        widths = np.diff(pieces[:, 0], append=np.inf)
        played = np.clip(t + np.linspace(0, self.lag, _PARTS + 1)[:, None] - pieces[:, 0], 0, widths)
        areas = (pieces[:, 1:] / (_POWERS + 1) * played[..., None] ** (_POWERS + 1)).sum(axis=(1, 2))
        return np.diff(areas) * _PARTS / self.lag


class Past:
    """All delayed signals of a run. The integrator never runs further than their recordings reach."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, system = workspace, workspace.program.system
        delays = system.model.delays
        tracks = workspace.tracks[len(workspace.tracks) - len(delays) :]
        self._lines = [_Line(workspace.numbers[d.duration], track) for d, track in zip(delays, tracks, strict=True)]
        self._names = [delay.name for delay in delays]
        self._sources = workspace.program.probe(column([system.term(delay.source) for delay in delays]))
        self._sizes = np.zeros(len(delays))
        self._marked = workspace.vector.copy()
        self._continued: set[int] = set()

    def sources(self) -> np.ndarray:
        return self._workspace.probe(self._sources)

    def hold(self, values: np.ndarray) -> bool:
        """Let each signal have been this value for ever, unless it has a past. Tell whether one changed."""
        changed = False
        for i, (line, value) in enumerate(zip(self._lines, values.tolist(), strict=True)):
            if i not in self._continued:
                changed |= not math.isclose(line.pieces[0][1], value, rel_tol=1e-10, abs_tol=1e-14)
                line.hold(value)
        self.play(0.0)
        self._workspace.hold_steps(0)
        return changed

    def play(self, t: float) -> None:
        for line in self._lines:
            line.track.table[0] = line.pieces[max(bisect_right(line.starts, t) - 1, 0)]

    def stops(self, t: float) -> list[float]:
        """For each signal, when its piece ends. All is recorded up to `t`."""
        return [
            line.starts[i] if (i := bisect_right(line.starts, t)) < len(line.starts) else t + line.lag
            for line in self._lines
        ]

    def mark(self) -> None:
        """Note where the integrator restarts."""
        self._marked = self._workspace.vector.copy()

    def record(self, integrator: Integrator, slack: float) -> None:
        """Keep what the sources were since the mark. Afterwards the integrator must restart."""
        reached = self._workspace.vector.copy()
        if reached[0] > self._marked[0]:
            sample = partial(self._sample, integrator, reached, slack)
            self._fit_pieces(self._marked[0], reached[0], integrator.rtol, sample)
        self._visit(reached)

    def _visit(self, vector: np.ndarray) -> None:
        places = self._workspace.program.places
        self._workspace.z[:] = vector[places.z]
        self._workspace.move_to(vector[0], vector[places.y])

    def _sample(self, integrator: Integrator, reached: np.ndarray, slack: float, times: np.ndarray) -> np.ndarray:
        """The sources at times in rising order. Integrators keep no past, so the stretch is integrated again."""
        workspace, y = self._workspace, self._workspace.program.places.y
        states = [self._marked[y]] * np.count_nonzero(times <= self._marked[0] + slack)
        inside = np.count_nonzero(times < reached[0] - slack) if len(workspace.x) else 0
        self._visit(self._marked)
        if len(states) < inside:
            integrator.restart(self._marked[0], reached[0])
        while len(states) < inside:
            found = integrator.advance(times[len(states) : inside])
            states.extend(found.states[: len(found.times) - found.at_root])
            if found.at_root:
                workspace.move_to(found.times[-1], found.states[-1])
                states += [found.states[-1]] * np.count_nonzero(times[len(states) : inside] <= found.times[-1] + slack)
        states += [reached[y]] * (len(times) - len(states))
        self._visit(self._marked)
        move, values = Branch(workspace).follow if workspace.loops else workspace.move_to, []
        for point in zip(times, states, strict=True):
            move(*point)
            values.append(self.sources())
            if not np.isfinite(values[-1]).all():
                raise Halt(blame.not_a_number(workspace) or "What a delay is given is not a number.")
        return np.array(values)

    def _fit_pieces(self, begin: float, end: float, rtol: float, sample: Callable[[np.ndarray], np.ndarray]) -> None:
        """Split the stretch until a polynomial fits each piece."""
        workspace = self._workspace
        # What the solver's own error makes of each source cannot be fitted, and need not be.
        now, x = self.sources(), workspace.x.copy()
        workspace.x += rtol * (workspace.nominals[: len(x)] + abs(x)) * np.random.default_rng(0).normal(size=len(x))
        noise, workspace.x[:] = np.nan_to_num(abs(self.sources() - now)), x
        edges = np.linspace(begin, end, 1 + math.ceil((end - begin) / min(workspace.longest_step, end - begin)))
        spans, pieces = np.c_[edges[:-1], edges[1:]], []
        for passes_left in reversed(range(_MOST_PASSES)):
            times = np.clip(spans[:, :1] + np.diff(spans) * _POINTS, spans[:, :1], spans[:, 1:])
            unique, places = np.unique(times, return_inverse=True)
            values = sample(unique)[places.ravel()].reshape(*times.shape, -1)
            self._sizes = np.fmax(self._sizes, abs(values).max(axis=(0, 1)))
            tolerances = 3 * (rtol * self._sizes + noise)
            may_split = passes_left and len(spans) < _MOST_PIECES + len(edges)
            finer: list[tuple[float, float]] = []
            for each, found in zip(times, values, strict=True):
                wide = may_split and each[-1] - each[0] > 1e-9 * end
                if wide and any(_fit(each, found[:, i])[1] > limit for i, limit in enumerate(tolerances)):
                    cuts = np.linspace(each[0], each[-1], 5)
                    finer += pairwise(cuts)
                else:
                    pieces.append((each, found))
            if not finer:
                break
            spans = np.array(finer)
        for each, found in sorted(pieces, key=lambda piece: piece[0][0]):
            for i, line in enumerate(self._lines):
                line.add(each, found[:, i], tolerances[i])

    def tracks(self) -> list[Track]:
        """The whole of each signal, for the rows of the result."""
        return [Track(np.array(line.pieces), DELAY_TERMS, stepped=True) for line in self._lines]

    def outlines(self, t: float) -> dict[str, np.ndarray]:
        return {f"{name}, {line.lag:g} s": line.outline(t) for name, line in zip(self._names, self._lines, strict=True)}

    def remainder(self, t: float) -> dict[str, list[list[float]]]:
        """What is still to be played at `t`, counted from there."""
        return {
            f"{name}, {line.lag:g} s": [[start - t, *rest] for start, *rest in line.pieces[first - 1 :]]
            for name, line in zip(self._names, self._lines, strict=True)
            if (first := bisect_right(line.starts, t))
        }

    def resume(self, remainder: dict[str, list[list[float]]]) -> list[str]:
        """Take up an earlier run's recordings. Returns the signals for which it has none."""
        for i, (name, line) in enumerate(zip(self._names, self._lines, strict=True)):
            if pieces := remainder.get(f"{name}, {line.lag:g} s"):
                line.load([list(piece) for piece in pieces])
                self._continued.add(i)
        return [name for i, name in enumerate(self._names) if i not in self._continued]
