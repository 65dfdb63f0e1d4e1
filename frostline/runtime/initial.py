"""Consistent initial values: starts first, then what the user asked for, then the loops."""

from collections.abc import Callable, Mapping
from typing import Any

import casadi as ca
import numpy as np

from frostline.compiler.reduced.system import ReducedSystem, column
from frostline.compiler.scalar.model import fitted
from frostline.errors import ModelError, listed
from frostline.language.members import Value
from frostline.runtime.workspace import Workspace


def wanted_values(system: ReducedSystem, *layers: Mapping[str, Value]) -> dict[int, tuple[str, float]]:
    """The name and the value asked for each slot. A later layer overrides; within one, aliases must agree."""
    wanted: dict[int, tuple[str, float]] = {}
    for layer in layers:
        asked: dict[int, tuple[str, float]] = {}
        for name, values in layer.items():
            slots = system.model.named[name]
            for slot, value in zip(slots.flat, fitted(values, slots.shape, name).flat, strict=True):
                other, known = asked.setdefault(system.stand_in(slot), (system.slots.name(slot), value))
                if not np.isclose(known, value):
                    raise ModelError(
                        f"{other} and {system.slots.name(slot)} are always equal, but start at {known:g} and "
                        f"{value:g}. Give them one value, or put a conductance between them."
                    )
        wanted |= asked
    return wanted


def initialise(workspace: Workspace, wanted: dict[int, tuple[str, float]], warn: Callable[[str], None]) -> None:
    program, places = workspace.program, workspace.program.places
    where = np.r_[places.x, places.z, places.switches].astype(int)
    position = {slot: i for i, slot in enumerate(program.settable)}
    fixed = {position[slot]: value for slot, (_, value) in wanted.items() if slot in position}
    starts = workspace.bind(program.starts)

    def apply_starts(chosen: np.ndarray) -> None:
        for _ in range(100):  # a start may refer to variables that have starts of their own
            workspace.relations[:] = workspace.current_roots()[: len(workspace.relations)] > 0
            values = starts().copy()
            values[list(fixed)] = list(fixed.values())
            settled = np.allclose(np.nan_to_num(values[chosen]), workspace.vector[where[chosen]], rtol=1e-12, atol=0)
            workspace.vector[where[chosen]] = values[chosen] if settled else np.nan_to_num(values[chosen])
            if settled:
                return
        warn("The start values depend on each other and do not settle. Give one of them as a number.")

    apply_starts(np.ones(len(where), dtype=bool))
    if workspace.loops:
        workspace.loops.solve()
        apply_starts((where < places.z.start) | (where >= places.z.stop))
        workspace.loops.solve()
    _warn_of_rival_starts(workspace, wanted, warn)

    system = program.system
    written = {system.stand_in(slot) for slot in system.differentiated}
    states = set(system.states)
    guesses = system.in_loops - written
    targets = {s: asked for s, asked in wanted.items() if s not in guesses | states | set(system.switches)}
    if targets:
        _meet(workspace, targets, [i for i in range(len(states)) if i not in fixed])


def _warn_of_rival_starts(
    workspace: Workspace, wanted: Mapping[int, tuple[str, float]], warn: Callable[[str], None]
) -> None:
    system = workspace.program.system
    rivals = []
    for state in system.states:
        best: dict[int, Any] = {}
        for _, slot, term in system.starts.get(state, ()):
            if slot in system.differentiated and state not in wanted:
                best.setdefault(slot, term)
        rivals += [(state, *entry) for entry in best.items()] if len(best) > 1 else []
    if not rivals:
        return
    differences = column([system.term(term) - system.value(state) for state, _, term in rivals])
    for (state, slot, _), gap in zip(rivals, workspace.probe(workspace.program.probe(differences)), strict=True):
        if abs(gap) > 1e-9:
            winner, loser = (system.slots.name(s) for s in (system.starts[state][0][1], slot))
            warn(
                f"{winner} and {loser} are always equal, but their starts differ by {abs(gap):g}. "
                f"Both take that of {winner}. Set one with initial={{{winner!r}: ...}}."
            )


def _meet(workspace: Workspace, targets: dict[int, tuple[str, float]], free: list[int]) -> None:
    """Move the free states as little as gives variables that are no states the values asked for."""
    from scipy.optimize import least_squares

    system = workspace.program.system
    variables = system.vector(list(targets))
    probe = workspace.program.probe(variables)
    goal = np.array([value for _, value in targets.values()])
    sources = column([variables, *(residual for residual, _ in system.residuals)])
    matters = ca.which_depends(sources, system.vector(system.states), 1, False) if system.states else []
    free = [i for i in free if matters[i]]
    origin, scale = workspace.x[free], workspace.nominals[free]

    def misses(shift: np.ndarray) -> np.ndarray:
        workspace.x[free] = origin + shift * scale
        if workspace.loops:
            workspace.loops.solve()
        return workspace.probe(probe) - goal

    shift = np.zeros(len(free))
    if free and np.isfinite(misses(shift)).all():
        shift = least_squares(misses, shift, xtol=1e-14, ftol=1e-14, gtol=None).x
    missed = ~(abs(gaps := misses(shift)) <= 1e-6 * (1 + abs(goal)))
    if missed.any():
        entries = zip(targets.values(), gaps, missed, strict=True)
        found = [f"{name} at {value:g} (it is {value + gap:g})" for (name, value), gap, miss in entries if miss]
        raise ModelError(
            f"The run cannot start with {listed(found, 4)}: the equations and the other initial values fix it. "
            "Leave it out, or set the state that it follows from."
        )
