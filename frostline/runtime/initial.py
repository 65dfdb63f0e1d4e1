"""Consistent initial values: the starts of the states, then those of other variables, then the loops."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from frostline.compiler.reduced.system import ReducedSystem, column
from frostline.compiler.scalar.model import fitted
from frostline.errors import ModelError
from frostline.language.members import Value
from frostline.runtime.loops import Retreat
from frostline.runtime.resume import Beginning
from frostline.runtime.targets import Targets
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


def initialise(workspace: Workspace, beginning: Beginning, warn: Callable[[str], None]) -> None:
    program, places, wanted = workspace.program, workspace.program.places, beginning.wanted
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

    not_in_loops = (where < places.z.start) | (where >= places.z.stop)
    apply_starts(np.ones(len(where), dtype=bool))
    targets = Targets(workspace, wanted)
    targets.guess()
    if workspace.loops:
        guesses = workspace.z.copy()
        with suppress(Retreat):  # there may be a solution only once the states have moved
            workspace.loops.solve()
            apply_starts(not_in_loops)
        solved, workspace.z[:] = workspace.z.copy(), guesses
    if moved := targets.meet():
        fixed |= {i: workspace.x[i] for i in moved}
        apply_starts(not_in_loops)
    elif workspace.loops:
        workspace.z[:] = solved
    if workspace.loops:
        workspace.loops.solve()
    if not (beginning.resumed or beginning.steady):
        _warn_of_rival_starts(workspace, wanted, warn)
        targets.report(warn)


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
