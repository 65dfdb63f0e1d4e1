"""`initial="periodic"`: the period is run again and again, until it ends as it began."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from frostline.errors import listed
from frostline.runtime.resume import Beginning, clocks, counters
from frostline.runtime.run import Run

Progress = Callable[[float], None]
Event = tuple[float, str, float]

_MOST_PERIODS = 300
_MEMORY = 12  # periods from which the next start is extrapolated
_FURTHEST = 300  # times the last period's change
_PATIENCE = 6


def repeat(
    start: Callable[[Beginning, Progress], Run], beginning: Beginning, rtol: float, progress: Progress
) -> tuple[Run, int]:
    """The last run, and how many there were. Its `failure` and `warnings` tell if it did not settle.

    Soil loses only a little of its start each year. So while the switching repeats, the next start is extrapolated
    from the last few by Anderson's method; and what is judged is the distance still to go, not the last change.
    """

    def run_from(beginning: Beginning, number: int) -> Run:
        return start(beginning, lambda done: progress(1 - 0.85 ** (number - 1 + done)))  # how many is not known

    run = run_from(beginning, 1)
    workspace, system = run.workspace, run.workspace.program.system
    moments, tallies = clocks(system), counters(system)
    acting = [slot for slot in system.switches if slot not in moments | tallies]
    watched, count = [*system.states, *acting], len(system.states)
    # What is on its way through a delay is part of the state.
    names = [*map(system.slots.name, watched), *(name for name, parts in run.first_pending.items() for _ in parts)]
    starts: list[np.ndarray] = []
    changes: list[np.ndarray] = []
    events: list[Event] = []
    may_leap, plain, memory = True, beginning, 0
    for periods in range(1, _MOST_PERIODS + 1):
        if run.failure and not isinstance(run.failure, BaseException) and beginning is not plain:
            may_leap, beginning = False, plain  # the extrapolation left the model's range
            run = run_from(beginning, periods + 1)
            continue
        if run.failure:
            return run, periods
        first, last = (
            np.concatenate([[values[slot] for slot in watched], *pending.values()])
            for values, pending in ((run.first, run.first_pending), (run.last(), run.pending()))
        )
        if not starts:
            nominals = np.r_[workspace.nominals[:count], np.ones(len(names) - count)]
            tolerance = max(30 * rtol, 1e-5) * (nominals + np.maximum(abs(first), abs(last)))
        starts.append(first / tolerance)
        changes.append((last - first) / tolerance)
        ignored = {system.slots.name(slot) for slot in moments | tallies}
        earlier, events = events, [event for event in run.events.log if event[1] not in ignored]
        switched = not _alike(events, earlier, run.period.duration)
        memory = 1 if switched or not may_leap else min(memory + 1, _MEMORY)
        leap = _extrapolated(starts[-memory:], changes[-memory:])
        to_go = np.maximum(abs(leap), abs(changes[-1]) * (_slowness(changes) if leap is changes[-1] else 1))
        # One period shows no trend, unless nothing moved at all. A delay has no past in the first.
        known = len(changes) > 1 or (not system.model.delays and (abs(changes[-1]) < 1e-4).all() and not moments)
        if known and (to_go <= 1).all():
            return run, periods
        if len(changes) > _PATIENCE and _gives_up(
            run, names, np.array(changes[-_PATIENCE:]), to_go, switched, last - first
        ):
            return run, periods
        values = run.last()
        values |= {slot: values[slot] - run.period.duration for slot in moments}
        wanted = {slot: (system.slots.name(slot), value) for slot, value in values.items() if slot not in tallies}
        ending = run.ending()
        kept = {slot: given for slot, given in beginning.wanted.items() if slot in tallies}
        plain = beginning = Beginning(
            kept | wanted, resumed=True, seamless=True, true=frozenset(ending["true"]), delays=ending["delays"]
        )
        if leap is not changes[-1]:
            ahead = (first + leap * tolerance)[:count].tolist()
            leapt = {slot: (wanted[slot][0], value) for slot, value in zip(system.states, ahead, strict=True)}
            beginning = replace(plain, wanted=plain.wanted | leapt)
        if periods < _MOST_PERIODS:
            run = run_from(beginning, periods + 1)
    worst = int(to_go.argmax())
    run.failure = run.failure or _unsettled(names[worst], (last - first)[worst], _MOST_PERIODS)
    return run, _MOST_PERIODS


def _alike(these: list[Event], those: list[Event], duration: float) -> bool:
    """Whether two periods switched in the same way, so that one follows from the other smoothly."""
    return len(these) == len(those) and all(
        a[1] == b[1] and abs(a[0] - b[0]) < 1e-3 * duration for a, b in zip(these, those, strict=True)
    )


def _extrapolated(starts: list[np.ndarray], changes: list[np.ndarray]) -> np.ndarray:
    """From the last start to where the changes seen so far would cancel."""
    if len(changes) < 2 or not changes[-1].any():
        return changes[-1]
    moves, bends = np.diff(starts, axis=0).T, np.diff(changes, axis=0).T
    # What is below the solver's own error must not be extrapolated.
    damped = np.vstack([bends, 0.02 * np.eye(bends.shape[1])])
    weights = np.linalg.lstsq(damped, np.r_[changes[-1], np.zeros(bends.shape[1])], rcond=None)[0]
    leap = changes[-1] - (moves + bends) @ weights
    return leap * min(1, _FURTHEST * abs(changes[-1]).max() / max(abs(leap).max(), 1e-300))


def _slowness(changes: list[np.ndarray]) -> float:
    """The sum of all changes to come, over the last, if they go on shrinking as they did."""
    if len(changes) < 2:
        return 1.0
    ratio = changes[-1] @ changes[-2] / max(changes[-2] @ changes[-2], 1e-300)
    return 1 / (1 - np.clip(ratio, 0, 1 - 1 / _FURTHEST))


def _gives_up(
    run: Run, names: list[str], recent: np.ndarray, to_go: np.ndarray, switched: bool, change: np.ndarray
) -> bool:
    open_ = to_go > 1
    one_way = (recent > 0).all(axis=0) | (recent < 0).all(axis=0)
    drifting = open_ & one_way & (abs(recent[-1]) >= (1 - 1e-5) * abs(recent[0])) & (abs(recent[-1]) > 1)
    if drifting.any() and (np.ptp(recent, axis=0) < 1e-3 * abs(recent[-1]))[drifting].any():
        worst = int(np.where(drifting, to_go, 0).argmax())
        run.failure = _unsettled(names[worst], change[worst], None)
        return True
    if switched and not (open_ & one_way).any() and abs(recent[-3:]).max() > 0.5 * abs(recent[:3]).max():
        worst = int(abs(recent[-1]).argmax())
        if abs(recent[-1]).max() > 1:
            switches = dict.fromkeys(name for _, name, _ in run.events.log)
            run.warnings.append(
                f"No trend is left, but the period does not repeat exactly, since {listed(switches)} does not switch "
                f"in step with it. {names[worst]} ends {change[worst]:+.3g} from where it began."
            )
        return True
    return False


def _unsettled(name: str, change: float, periods: int | None) -> str:
    return (
        f"The period does not settle{f' in {periods} repeats' if periods else ''}: {name} still changes by "
        f"{change:.3g} in each. Give what it stores a way out, use a period after which the inputs repeat, or go on "
        "from this error's partial result with initial=."
    )
