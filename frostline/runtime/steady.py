"""The state at rest under the inputs of the first instant."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import casadi as ca
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from frostline.compiler.program.functions import Program
from frostline.compiler.reduced.system import column
from frostline.errors import listed
from frostline.runtime.delays import Past
from frostline.runtime.events import Events, Halt
from frostline.runtime.workspace import Workspace

_AGES = 1e12  # s: far longer than the deepest soil remembers
_MOST_STEPS, _MOST_ROUNDS = 3000, 30
_EQUATIONS: WeakKeyDictionary[Program, ca.Function] = WeakKeyDictionary()


def find_rest(workspace: Workspace, past: Past | None, fresh_events: Callable[[], Events]) -> None:
    """Find rest with the switches held, let them react, and repeat until they stay."""
    system = workspace.program.system
    rates = system.vector([*(system.slots.rate_of[slot] for slot in system.states), *system.in_loops])
    present = {symbol.element_hash() for symbol in ca.symvar(rates)}
    # A switch that acts on no state keeps its start, or a counter would count these rounds.
    idle = np.array([system.value(slot).element_hash() not in present for slot in system.switches], dtype=bool)
    starts = workspace.switches[idle]
    seen: list[np.ndarray] = []
    for _ in range(_MOST_ROUNDS):
        before, x = workspace.switches.copy(), workspace.x.copy()
        fresh_events().settle(0)
        workspace.switches[idle], workspace.x[:] = starts, x
        moved = ~np.isclose(workspace.switches, before, rtol=1e-9, atol=1e-12)
        if seen and not moved.any():
            return
        seen.append(moved)
        _relax(workspace, past)
    names = [
        system.slots.name(slot) for slot, moves in zip(system.switches, np.any(seen[-4:], 0), strict=True) if moves
    ]
    raise Halt(
        f"There is no steady state: {listed(names)} changes again whenever the rest has settled. Use "
        "initial='periodic', or control it smoothly, as a PIController does."
    )


def _equations(program: Program) -> ca.Function:
    """Rates, residuals, and each delayed signal's gap to its source; and their slopes."""
    if program not in _EQUATIONS:
        system, delays = program.system, program.system.model.delays
        unknowns = system.vector([*system.states, *system.tears, *(delay.slot for delay in delays)])
        rates = system.vector([system.slots.rate_of[slot] for slot in system.states])
        gaps = (system.term(delay.source) - system.value(delay.slot) for delay in delays)
        values = column([rates, *(residual for residual, _ in system.residuals), *gaps])
        _EQUATIONS[program] = program.probe(ca.horzcat(values, ca.jacobian(values, unknowns)))
    return _EQUATIONS[program]


def _relax(workspace: Workspace, past: Past | None) -> None:
    """Implicit Euler with the clock held and ever longer steps.

    Unlike Newton's method alone, it finds the rest that the model would come to, and keeps what a closed one holds.
    """
    system, function, count = workspace.program.system, _equations(workspace.program), len(workspace.x)
    if not count:
        return
    ends = [count, count + len(workspace.z)]
    point = np.r_[workspace.x, workspace.z, past.sources() if past else []]
    nominals = np.ones(len(point))
    nominals[: ends[1]] = np.r_[workspace.nominals[:count], workspace.nominals[len(workspace.y) :]]
    is_state = (np.arange(len(point)) < count).astype(float)

    def evaluate(at: np.ndarray) -> tuple[np.ndarray, sparse.csc_matrix]:
        workspace.x[:], workspace.z[:], delayed = np.split(at, ends)
        if past:
            past.hold(delayed)
        both = function(workspace.vector, workspace.parameters).sparse()
        slopes = both[:, 1:]
        np.nan_to_num(slopes.data, copy=False, posinf=0, neginf=0)
        return both[:, 0].toarray().ravel(), slopes

    def stepped(length: float) -> np.ndarray | None:
        trial = point.copy()
        for _ in range(8):
            values, slopes = evaluate(trial)
            try:
                matrix = sparse.csc_matrix(sparse.diags(is_state / length + 1e-200) - slopes)
                change = splu(matrix).solve(values - is_state * (trial - point) / length)
            except RuntimeError:
                return None
            if not np.isfinite(change).all():
                return None
            trial += change
            if (abs(change) <= 1e-9 * (nominals + abs(trial)) + 1e-4 * abs(trial - point)).all():
                return trial if np.isfinite(evaluate(trial)[0]).all() else None
        return None

    length, moved, farthest = 1e-3, np.zeros(len(point)), 1e18 * (nominals + abs(point))
    for _ in range(_MOST_STEPS):
        values, slopes = evaluate(point)
        rounding = 1e-14 * (abs(slopes) @ (abs(point) + 1e-3 * nominals))
        if moved.max() < 1e-6 and (abs(values) <= rounding).all():
            return
        found = stepped(length)
        # Implicit Euler also settles on a balance that is unstable, by a step against the rate.
        if found is None or _is_backwards(found - point, values, slopes, length, count):
            length /= 4
            if not 1e-12 < length < _AGES:
                break
            continue
        moved, point = abs(found - point) / (nominals + abs(found)), found
        if length >= _AGES and moved.max() < 1e-9:
            evaluate(point)
            return
        if length > 1e6 * _AGES or (abs(point) > farthest).any():
            break
        length *= 4
    rates = evaluate(point)[0][:count]
    worst = int(np.nan_to_num(moved[:count] if moved[:count].any() else abs(rates), nan=np.inf).argmax())
    state = system.states[worst]
    raise Halt(
        f"There is no steady state: {system.slots.name(state)} does not come to rest. It still "
        f"changes by {rates[worst]:.3g} per second, by\n  {system.solved_by[system.slots.rate_of[state]].origin}\n"
        "Give what it stores a way out, or start from given values with initial={...}."
    )


def _is_backwards(change: np.ndarray, rates: np.ndarray, slopes: sparse.csc_matrix, length: float, count: int) -> bool:
    growing = slopes.diagonal()[:count] * length > 1
    return bool(growing.any() and (change[:count] * rates[:count] <= 0).all() and change[:count].any())
