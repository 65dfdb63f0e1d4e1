"""The instants that are known before they come, at which the integrator stops and starts afresh."""

import math
import operator
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import casadi as ca
import numpy as np

from frostline.compiler.program.functions import Program
from frostline.compiler.program.tracks import INPUT_TERMS, layout
from frostline.compiler.reduced.guards import fleeting, follows
from frostline.compiler.reduced.landmarks import HELD, NUMBER, SIGNAL, TIME, Landmark, Landmarks, landmarks
from frostline.compiler.scalar.slots import Slots
from frostline.errors import ModelError
from frostline.runtime import intervals
from frostline.runtime.intervals import BOUNDS, Bounds
from frostline.runtime.signals import Track
from frostline.runtime.workspace import Bound, Workspace

_DAY = 86400.0
# Meters restart from zero this often, so that their relative tolerance does not slacken as they grow.
_METER_SPAN = 10 * _DAY
_SAME = 1e-11  # instants closer than this share of the elapsed time differ by rounding, and are one
_STEPS_PER_WAVE = 8
_TURN = {ca.OP_FLOOR: 1.0, ca.OP_CEIL: 1.0, ca.OP_SIN: math.tau, ca.OP_COS: math.tau, ca.OP_TAN: math.pi}
_LINEAR: dict[int, Callable[..., float]] = {
    ca.OP_ADD: operator.add, ca.OP_SUB: operator.sub, ca.OP_NEG: operator.neg, ca.OP_TWICE: lambda a: 2 * a,
    ca.OP_MUL: operator.mul, ca.OP_DIV: lambda a, b: a / b if b else math.nan,
}  # fmt: skip
# What the last search of the weather found, and for which values and tracks: a study asks again and again.
_Memory = dict[Landmark, tuple[list[float], list[Track], np.ndarray]]
_LANDMARKS: WeakKeyDictionary[Program, tuple[Landmarks, _Memory]] = WeakKeyDictionary()


class Stop(NamedTuple):
    """An instant `at`. Nothing has changed yet at `before`, and everything has at `after`.

    The integrator runs to the one and goes on from the other, so it never evaluates across a jump.
    """

    before: float
    at: float
    after: float


class Timetable:
    """The stops of one run. `fixed` lists those that no switch can move, in order; the last is the run's end."""

    def __init__(self, workspace: Workspace) -> None:
        marks, self._memory = _landmarks_of(workspace.program)
        self._workspace, self._phases = workspace, marks.phases
        self._touches: dict[float, float] = {}  # by the nearest millisecond
        self._origin, duration = float(workspace.numbers[Slots.ORIGIN]), workspace.duration
        self._least = min(duration, _DAY)
        self._end = duration + self.slack(duration)
        system = workspace.program.system
        places = list(zip(layout(system.model), workspace.tracks, strict=True))
        on_track = {slot: (track, i) for (slots, _), track in places for i, slot in enumerate(slots)}
        roots = {slot: system.slots.root(slot) for slot in system.signals}
        self._signals = {slot: (*on_track[root], order) for slot, (root, order) in roots.items()}
        self._weather = {signal.slot for signal in system.model.weather}
        self._settings = np.r_[workspace.parameters, workspace.switches]
        self._held = Bound(marks.held, self._settings)
        self._values: list[float] = self._held().tolist()

        span = max(_METER_SPAN, duration / 2000) if workspace.program.meters else duration
        exact = [np.arange(span, duration, span), np.array([duration]), *(track.stops for track in workspace.tracks)]
        exact += [_turns(on_track[slot][0]) for slot in marks.compared - self._weather]
        for difference, stated in system.model.equalities:
            inputs = (
                self._signals[system.signals[i]]
                for i in follows(system.term(difference), system.vector(system.signals))
            )
            if any(track.table[:, 2].any() or track.terms > INPUT_TERMS for track, _, order in inputs if not order):
                raise fleeting(stated)
        found = [self._changes(each, 0, self._end) for each in marks.changes if not each.switched]
        self.fixed = self._merged(*(np.concatenate([*exact, *(each[i] for each in found)]) for i in (0, 1)))
        self._afters = [stop.after for stop in self.fixed]
        self._moving = [_Moving(self, each) for each in marks.changes if each.switched]
        self._wave = self._shortest_wave()

    def slack(self, t: float) -> float:
        """How far from `t` an instant may lie and be the same."""
        return _SAME * max(t + self._origin, self._least)

    def next(self, t: float, others: Sequence[float] = ()) -> Stop:
        """The first stop after `t`, as the switches stand now, among these and the `others`."""
        stop = self.fixed[min(bisect_right(self._afters, t), len(self.fixed) - 1)]
        if not (self._moving or others):
            return stop
        self._read_switches()
        found = [each.next(t, stop.after + self.slack(stop.after)) for each in self._moving]
        found += zip(others, others, strict=True)
        found = sorted([(stop.before, stop.after), *(pair for pair in found if t < pair[1] <= self._end)])
        before, after = found[0]
        for low, high in found[1:]:
            if low <= after + self.slack(after):
                after = max(after, high)
        return self._stop(before, after)

    def touch(self, stop: Stop) -> float | None:
        """Where within this instant a series peaks on the very threshold that a When waits for, if one does."""
        found = self._touches.get(round(stop.at, 3)) if self._touches else None
        return found if found is not None and stop.before <= found <= stop.after else None

    def longest_step(self, t: float, stop: float) -> float:
        """Never more than the spacing of the data or a part of a wave, so that nothing in them is stepped over."""
        workspace = self._workspace
        if any(phase.switched for phase in self._phases):
            self._read_switches()
            self._wave = self._shortest_wave()
        longest = max(3600.0, workspace.duration / 1e5) if workspace.program.uses_time else math.inf
        for track in workspace.tracks:
            if not track.stepped:
                first, last = np.searchsorted(track.starts, t, "right"), np.searchsorted(track.starts, stop)
                longest = np.diff(track.starts[max(first - 1, 0) : last + 1]).min(initial=longest)
        # The pace of a run is judged against its longest step, and close stops rightly slow it.
        return float(min(longest, self._wave / _STEPS_PER_WAVE, 2 * (stop - t)))

    def _read_switches(self) -> None:
        self._settings[len(self._workspace.parameters) :] = self._workspace.switches
        self._values = self._held().tolist()

    def _shortest_wave(self) -> float:
        times = np.linspace(0, self._workspace.duration, 102)[:-1]
        later = times + 1e-7 * self._workspace.duration
        shortest = math.inf
        for phase in self._phases:
            turned = abs(self._bounds(phase, (later, later))[0] - self._bounds(phase, (times, times))[0])
            # A phase may wrap round between two samples, so the few largest do not count.
            if (fastest := np.sort(np.nan_to_num(turned / (later - times)))[-4]) > 0:
                shortest = min(shortest, math.tau / fastest)
        return shortest

    def _stop(self, before: float, after: float) -> Stop:
        round_, duration = round(after, 3), self._workspace.duration
        at = round_ if abs(round_ - after) <= self.slack(after) else after
        at = duration if after >= duration - self.slack(duration) else at
        return Stop(min(before, at), at, max(after, at))

    def _merged(self, before: np.ndarray, after: np.ndarray) -> list[Stop]:
        order = np.argsort(after)
        order = order[(after[order] > 0) & (after[order] <= self._end)]
        before, after = before[order], after[order]
        firsts = self._firsts(after)
        ends = np.minimum.reduceat(before, firsts).tolist(), np.maximum.reduceat(after, firsts).tolist()
        return list(map(self._stop, *ends))

    def _bounds(self, landmark: Landmark, span: Bounds) -> Bounds:
        return self._all_bounds(landmark, span)[-1]

    def _all_bounds(self, landmark: Landmark, span: Bounds) -> list[Bounds]:
        found: list[Bounds] = []
        for op, arguments, leaf in landmark.nodes:
            if op == TIME:
                found.append(span)
            elif op == SIGNAL:
                found.append(_signal_bounds(*self._signals[int(leaf)], span))
            elif op in (HELD, NUMBER):
                number = np.asarray(self._values[int(leaf)] if op == HELD else leaf, dtype=float)
                found.append((number, number))
            else:
                found.append(BOUNDS[op](*(found[argument] for argument in arguments)))
        return found

    def _changes(self, landmark: Landmark, begin: float, end: float) -> Bounds:
        if landmark.linear:
            low, high = self._crossing(landmark)
            return np.array([low]), np.array([high])
        signals = landmark.leaves(SIGNAL)
        tracks = {id(track): track for track, _, _ in map(self._signals.__getitem__, signals)}.values()
        if self._weather.isdisjoint(signals):
            before, after = self._search(landmark, tracks, begin, end, 1e-17 * self._least)
            if landmark.awaited is not None and not any(track.stepped for track in tracks):
                self._mind_blips(landmark, after)
            return before, after
        # No step is longer than the weather's interval, so only what is shorter than that could be stepped over.
        # A stop inside it is enough, and the many other crossings cost no restart.
        key = [begin, end, *(self._values[place] for place in landmark.leaves(HELD))]
        known = self._memory.get(landmark)
        if known is None or known[0] != key or any(map(operator.is_not, known[1], tracks)):
            times = self._search(landmark, tracks, begin, end, 1.0)[1]
            brief = np.diff(times) < np.diff(self._workspace.tracks[0].starts).max(initial=0)
            known = self._memory[landmark] = key, list(tracks), ((times[:-1] + times[1:]) / 2)[brief]
        return known[2], known[2]

    def _mind_blips(self, landmark: Landmark, changes: np.ndarray) -> None:
        """`Mod(time, 60) <= 0` turns true and false again within one instant. So does a series that touches a limit."""
        if sum(node.op in (ca.OP_LT, ca.OP_LE) for node in landmark.nodes) > 1 or len(changes) < 2:
            return  # two steps that coincide are meant to
        firsts = self._firsts(changes)
        blips = firsts[np.diff(np.r_[firsts, len(changes)]) % 2 == 0]
        if landmark.leaves(SIGNAL):
            if not any(node.op in (ca.OP_FLOOR, ca.OP_CEIL) for node in landmark.nodes):
                middles = (changes[blips] + np.nextafter(changes[blips + 1], -np.inf)) / 2
                self._touches |= {round(t, 3): t for t in middles.tolist()}
        elif len(blips):
            raise ModelError(
                f"The condition {landmark.awaited} changes and changes back within an instant, so a When would miss "
                "it. Use sample(period) for a clock, or let the condition last."
            )

    def _firsts(self, times: np.ndarray) -> np.ndarray:
        """Where each instant begins, among sorted times."""
        return np.flatnonzero(np.r_[True, np.diff(times) > _SAME * np.maximum(times[1:] + self._origin, self._least)])

    def _search(self, landmark: Landmark, tracks: Iterable[Track], begin: float, end: float, finest: float) -> Bounds:
        inside = [t.starts[np.searchsorted(t.starts, begin, "right") : np.searchsorted(t.starts, end)] for t in tracks]
        edges = np.unique(np.concatenate([[begin, end], *inside]))
        turns = 0.0
        if repeating := [(node.arguments[0], _TURN[node.op]) for node in landmark.nodes if node.op in _TURN]:
            found = self._all_bounds(landmark, (edges[:-1], np.nextafter(edges[1:], -np.inf)))
            turns = max(np.nan_to_num(found[i][1] - found[i][0], posinf=0).sum() / turn for i, turn in repeating)
        try:
            return intervals.changes(lambda span: self._bounds(landmark, span), edges, finest, turns)
        except intervals.TooMany:
            raise ModelError(
                "A function of time in the model jumps or bends more than 2,000,000 times in this run. "
                "Check the unit of its period, or shorten the run."
            ) from None

    def _crossing(self, landmark: Landmark) -> tuple[float, float]:
        """Where a linear comparison changes. It needs no search, and a clock asks for it at each tick."""
        *nodes, (comparison, (left, right), _) = landmark.nodes

        def gap(t: float) -> float:
            found: list[float] = []
            for op, arguments, leaf in nodes:
                if arguments:
                    found.append(_LINEAR[op](*[found[argument] for argument in arguments]))
                else:
                    found.append(t if op == TIME else self._values[int(leaf)] if op == HELD else leaf)
            return found[right] - found[left]

        slope = (gap(self._end) - gap(0.0)) / self._end
        root = -gap(0.0) / slope if slope else math.inf
        if not -self._end < root < 2 * self._end:
            return math.inf, math.inf
        root -= gap(root) / slope
        ends = []
        for side in (-1, 1):
            t, stride = root, math.ulp(abs(root) + self._origin)
            while (gap(t) > 0 if comparison == ca.OP_LT else gap(t) >= 0) != (side * slope > 0):
                t, stride = root + side * stride, 2 * stride
            ends.append(t)
        return ends[0], ends[1]


class _Moving:
    """A landmark that switches can move. It is searched only a little way ahead, since they may soon do so."""

    def __init__(self, timetable: Timetable, landmark: Landmark) -> None:
        self._timetable, self._landmark, self._places = timetable, landmark, landmark.leaves(HELD)
        self._key: list[float] | None = None
        self._before: list[float] = []
        self._after: list[float] = []
        self._since = self._searched = 0.0
        self._reach = timetable._end / 100

    def next(self, t: float, horizon: float) -> tuple[float, float]:
        timetable = self._timetable
        if (key := [timetable._values[place] for place in self._places]) != self._key:
            self._reach = max(2 * (t - self._since), self._reach / 2)
            self._key, self._since, self._searched, self._after = key, t, t, []
        while (i := bisect_right(self._after, t)) == len(self._after):
            if self._searched >= horizon:
                return math.inf, math.inf
            if self._landmark.linear:
                before, after = timetable._crossing(self._landmark)
                self._before, self._after, self._searched = [before], [after], math.inf
                continue
            begin = max(t, self._searched)
            self._reach = max(self._reach, begin - self._since)
            self._searched = min(begin + self._reach, max(horizon, timetable._end))
            self._before, self._after = (e.tolist() for e in timetable._changes(self._landmark, begin, self._searched))
        return self._before[i], self._after[i]


def _turns(track: Track) -> np.ndarray:
    """The peaks and troughs of a series. A state that is compared with it could pass one unseen within a step."""
    return track.starts[1:][np.diff(np.sign(track.table[:, 2])) != 0]


def _landmarks_of(program: Program) -> tuple[Landmarks, _Memory]:
    if program not in _LANDMARKS:
        system = program.system
        metered = (
            system.vector(system.model.named[key]) if isinstance(key, str) else program.account(key)
            for key in program.meters
        )
        _LANDMARKS[program] = landmarks(system, metered), {}
    return _LANDMARKS[program]


def _signal_bounds(track: Track, position: int, order: int, span: Bounds) -> Bounds:
    """Horner's rule about the start of each span, which lies within one piece of the track."""
    rows = np.maximum(np.searchsorted(track.starts, span[0], "right") - 1, 0)
    into, width = span[0] - track.starts[rows], span[1] - span[0]
    first = 1 + position * track.terms
    terms = [math.perm(power, order) * track.table[rows, first + power] for power in range(order, track.terms)]
    for done in range(len(terms) - 1):
        for power in reversed(range(done, len(terms) - 1)):
            terms[power] = terms[power] + into * terms[power + 1]
    low = high = np.zeros(len(width))
    for term in reversed(terms):
        low, high = term + np.minimum(low, 0) * width, term + np.maximum(high, 0) * width
    return low, high
