"""Starts that were given for variables that are no states. The states, or a loop's guesses, move to meet them.

A start moves only what has a weaker start than its own, or none.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import casadi as ca
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from frostline.compiler.flat.model import DECLARED, GIVEN
from frostline.compiler.reduced.index import augment
from frostline.compiler.reduced.system import column
from frostline.compiler.scalar.slots import Kind
from frostline.errors import ModelError, listed
from frostline.runtime.workspace import Workspace

_WANTED, _NONE = GIVEN + 1, DECLARED - 1
# Enthalpy is flat in temperature while something melts, and may be far from its zero.
_SHIFTS = [0.0, *(sign * 100.0**power for power in range(7) for sign in (1, -1))]
# A table is flat beyond its ends too, and those shifts may leap over all that lies between.
_FINER_SHIFTS = [sign * 1.3**power for power in range(-26, 106) for sign in (1, -1)]


class _Target(NamedTuple):
    slot: int
    name: str
    rank: int
    goal: ca.SX


class Targets:
    def __init__(self, workspace: Workspace, wanted: Mapping[int, tuple[str, float]]) -> None:
        self._workspace, self._system = workspace, (system := workspace.program.system)
        places = workspace.program.places
        self._unknowns, self._count = [*system.states, *system.tears], len(system.states)
        self._where = np.r_[places.x, places.z].astype(int)
        self._nominals = np.r_[workspace.nominals[: self._count], workspace.nominals[len(workspace.y) :]]
        ranks = {slot: best[0][0] for slot, best in system.starts.items()} | dict.fromkeys(wanted, _WANTED)
        self._ranks = np.array([ranks.get(slot, _NONE) for slot in self._unknowns])
        self._written = {system.stand_in(slot) for slot in system.differentiated}
        settled = {*system.states, *system.switches}
        found = [
            _Target(slot, wanted[slot][0], rank, ca.SX(wanted[slot][1]))
            if slot in wanted
            else _Target(
                slot, system.slots.name(system.starts[slot][0][1]), rank, system.term(system.starts[slot][0][2])
            )
            for slot, rank in ranks.items()
            if rank > _NONE and slot not in settled
        ]
        self._owners: dict[int, set[str]] = {}
        for slot in system.differentiated if found else ():
            self._owners.setdefault(system.stand_in(slot), set()).add(_owner(system.slots.quantity(slot)))
        open_ = {owner for state, names in self._owners.items() if ranks.get(state, _NONE) == _NONE for owner in names}
        open_ |= {_owner(system.slots.quantity(slot)) for slot in system.tears}
        # Most declared starts are guesses for variables that turned out to need none.
        found = [
            target
            for target in found
            if target.rank > DECLARED
            or target.slot in system.in_loops
            or target.slot in self._written
            or _owner(target.name) in open_
            or self._is_direct(target)
        ]
        self._all = sorted(found, key=lambda target: (-target.rank, not self._is_direct(target)))

    def guess(self) -> None:
        """A loop is solved for a few of its variables. Make those agree with the guesses for the others."""
        system = self._system
        if system.nonlinear and (targets := [each for each in self._all if each.slot not in system.tears]):
            reach = [
                [i for i in row if i >= self._count and self._ranks[i] < target.rank]
                if target.slot in system.in_loops or all(self._is_own_tear(i, target) for i in row)
                else []
                for target, row in zip(targets, self._reach(targets, through_loops=False), strict=True)
            ]
            if chosen := _matched(reach):
                self._solve([targets[i] for i in chosen], [reach[i] for i in chosen], with_loops=False)

    def meet(self) -> list[int]:
        """Move the states, those with the weakest starts first. Returns the positions of those that moved."""
        if not (self._all and self._count):
            return []
        vector, before = self._workspace.vector, self._workspace.x.copy()
        chosen, reach = self._chosen()
        targets, original = [self._all[i] for i in chosen], vector.copy()
        for weakest in sorted({self._ranks[state] for i in chosen for state in reach[i]}):
            vector[:] = original
            free = [[state for state in reach[i] if self._ranks[state] <= weakest] for i in chosen]
            if not (missed := self._solve(targets, free, with_loops=True)).any():
                break
        else:
            if chosen:  # what cannot be met must not drag the states along
                vector[:] = original
                if kept := np.flatnonzero(~missed).tolist():
                    self._solve([targets[i] for i in kept], [free[i] for i in kept], with_loops=True)
        return np.flatnonzero(self._workspace.x != before).tolist()

    def deciding(self) -> list[tuple[int, ca.SX, list[int]]]:
        """Each start that may move states: its slot, its goal, and those states."""
        chosen, reach = self._chosen()
        return [(self._all[i].slot, self._all[i].goal, [self._unknowns[k] for k in reach[i]]) for i in chosen]

    def _chosen(self) -> tuple[list[int], list[list[int]]]:
        reach = [self._movable(*each) for each in zip(self._all, self._reach(self._all), strict=True)]
        # A number that was asked for counts even where it competes for a state: the two may agree.
        binding = (i for i, target in enumerate(self._all) if reach[i] and self._is_binding(target))
        return sorted({*_matched(reach), *binding}), reach

    def report(self, warn: Callable[[str], None]) -> None:
        """Say which starts were not met. A guess is not expected to be."""
        if not self._all:
            return
        system, workspace = self._system, self._workspace
        both = column([system.vector([target.slot for target in self._all]), *(target.goal for target in self._all)])
        values, goals = workspace.probe(workspace.program.probe(both)).reshape(2, -1)
        missed = np.flatnonzero(~(abs(values - goals) <= 1e-6 * (1 + abs(goals))))
        refused, ignored = [], []
        for i, states in zip(missed, self._reach([self._all[i] for i in missed]), strict=True):
            target, text = self._all[i], f"{self._all[i].name} at {goals[i]:g} (it is {values[i]:g})"
            if self._is_binding(target):
                refused.append(text)
            elif target.slot in system.in_loops:
                ignored += [text] if target.rank >= GIVEN and states else []
            elif target.rank > DECLARED or (states and (target.slot in self._written or self._is_direct(target))):
                ignored.append(text)
        remedy = (
            "the equations and the other initial values fix it. Leave it out, or set the state that it follows from."
        )
        if refused:
            raise ModelError(f"The run cannot start with {listed(refused, 4)}: {remedy}")
        if ignored:
            warn(f"The run does not start with {listed(ignored, 4)}: {remedy}")

    def _is_own_tear(self, i: int, target: _Target) -> bool:
        return i >= self._count and _owner(self._system.slots.quantity(self._unknowns[i])) == _owner(target.name)

    def _is_binding(self, target: _Target) -> bool:
        return target.rank == _WANTED and (target.slot not in self._system.in_loops or target.slot in self._written)

    def _is_direct(self, target: _Target) -> bool:
        """Whether its equation holds only parameters and the states of its own component."""
        system = self._system
        if (equation := system.solved_by.get(target.slot)) is None:
            return False
        others = {s for s in equation.slots if s != target.slot and system.slots.kinds[s] is not Kind.PARAMETER}
        return bool(others) and all(
            s in self._written and _owner(system.slots.quantity(s)) == _owner(target.name) for s in others
        )

    def _movable(self, target: _Target, states: list[int]) -> list[int]:
        is_guess = target.slot in self._system.in_loops and not self._is_binding(target)
        return [
            i
            for i in states
            if self._ranks[i] < (DECLARED if is_guess else target.rank)
            and (target.rank >= GIVEN or _owner(target.name) in self._owners.get(self._unknowns[i], ()))
        ]

    def _reach(self, targets: list[_Target], through_loops: bool = True) -> list[list[int]]:
        """The states on which each target depends, or else the states and loop unknowns that it holds itself."""
        system, count = self._system, self._count
        if not (targets and self._unknowns):
            return [[] for _ in targets]

        def pattern(values: ca.SX) -> sparse.csr_array:
            return sparse.csr_array(ca.DM.ones(ca.jacobian_sparsity(values, system.vector(self._unknowns))).sparse())

        found = pattern(system.vector([target.slot for target in targets]))
        if through_loops and system.tears:
            loops, known = pattern(column([residual for residual, _ in system.residuals])), -1
            while found.nnz > known:
                known, found = found.nnz, (found + found[:, count:] @ loops).sign()
        rows = np.split(found.indices, found.indptr[1:-1])
        return [[i for i in row.tolist() if i < count or not through_loops] for row in rows]

    def _solve(self, targets: list[_Target], reach: list[list[int]], with_loops: bool) -> np.ndarray:
        """Change the unknowns within reach as little as meets the targets. Tells which were missed."""
        system, workspace = self._system, self._workspace
        free = sorted({i for row in reach for i in row}.union(range(self._count, len(self._unknowns) * with_loops)))
        misses = [system.value(target.slot) - target.goal for target in targets]
        misses += [residual for residual, _ in system.residuals if with_loops]
        slopes = ca.jacobian(column(misses), system.vector([self._unknowns[i] for i in free]))
        function = workspace.program.probe(ca.horzcat(column(misses), slopes))
        sizes = 1 + abs(workspace.probe(workspace.program.probe(column([target.goal for target in targets]))))

        def evaluate(values: np.ndarray) -> tuple[np.ndarray, sparse.csr_matrix]:
            workspace.vector[self._where[free]] = values
            both = function(workspace.vector, workspace.parameters).sparse()
            return both[:, 0].toarray().ravel(), both[:, 1:].tocsr()

        origin = workspace.vector[self._where]
        for target in targets if with_loops else ():
            if target.slot in system.tears:
                origin[self._unknowns.index(target.slot)] = workspace.probe(workspace.program.probe(target.goal))[0]
        point, missed = origin.copy(), np.ones(len(targets), dtype=bool)
        # A guess need not be met, and often cannot be, so it gets little effort.
        shifts, steps = (_SHIFTS, 60) if with_loops else (_SHIFTS[:2], 8)
        for tried, shift in enumerate(shifts + _FINER_SHIFTS * with_loops):
            again = sorted({i for row, miss in zip(reach, missed, strict=True) if miss for i in row})
            if tried == len(shifts) and abs(evaluate(point[free])[1][np.flatnonzero(missed)]).sum(axis=1).all():
                break  # they were not missed for want of a slope
            point[again] = origin[again] + shift * self._nominals[again]
            point[free], left = _newton(evaluate, point[free], self._nominals[free], steps)
            missed = ~(abs(left[: len(targets)]) <= 1e-7 * sizes)
            missed |= not (
                abs(left[len(targets) :])
                <= 1e-6 * _scales(evaluate(point[free])[1], point[free], self._nominals[free])[len(targets) :]
            ).all()
            if not missed.any():
                break
        evaluate((origin if missed.all() else point)[free])
        return missed


def _owner(name: str) -> str:
    return name.partition("[")[0].rpartition(".")[0]


def _matched(reach: list[list[int]]) -> list[int]:
    """As many targets as each have an unknown of their own, the earlier ones first."""
    partner: dict[int, int] = {}
    return [i for i in range(len(reach)) if augment(i, reach.__getitem__, partner) is None]


def _scales(slopes: sparse.csr_matrix, point: np.ndarray, nominals: np.ndarray) -> np.ndarray:
    found = abs(slopes) @ (nominals + abs(point))
    return np.where(np.isfinite(found) & (found > 0), found, 1.0)


def _newton(
    evaluate: Callable[[np.ndarray], tuple[np.ndarray, sparse.csr_matrix]],
    point: np.ndarray,
    nominals: np.ndarray,
    steps: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Damped steps of least length. Returns the best point, and the misses there."""
    misses, slopes = evaluate(point)
    for _ in range(steps if len(point) else 0):
        scales = _scales(slopes, point, nominals)
        merit = np.linalg.norm(misses / scales)
        if not (np.isfinite(slopes.data).all() and 1e-15 < merit < math.inf):
            break
        matrix = sparse.diags(1 / scales) @ slopes @ sparse.diags(nominals)
        if len(point) <= 500:
            step = np.linalg.lstsq(matrix.toarray(), -misses / scales, rcond=None)[0]
        else:
            step = lsqr(matrix, -misses / scales, atol=1e-14, btol=1e-14, conlim=0)[0]
        for damping in 0.5 ** np.arange(steps // 2 if step.any() else 0):
            trial = evaluate(point + damping * step * nominals)
            if np.linalg.norm(trial[0] / scales) < (1 - 1e-4 * damping) * merit:
                point, (misses, slopes) = point + damping * step * nominals, trial
                break
        else:
            break
    return point, misses
