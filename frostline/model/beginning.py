"""From `initial=` to where a run begins."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from os import PathLike

import numpy as np

from frostline.compiler.reduced.system import ReducedSystem
from frostline.errors import ModelError, listed
from frostline.model.stages import Compiled
from frostline.results import Result
from frostline.runtime.initial import wanted_values
from frostline.runtime.resume import Beginning, clocks


def of(initial: object, compiled: Compiled, origin: float, notes: list[str]) -> Beginning:
    if isinstance(initial, str | PathLike) and initial not in ("steady", "periodic"):
        raise ModelError(
            f"initial={initial!r:.80} is neither 'steady' nor 'periodic'. To go on from a saved run, give "
            "initial=read_result(folder)."
        )
    if not isinstance(initial, Mapping | Result | str | None):
        raise ModelError(f"initial takes a dict by dotted name, 'steady', 'periodic' or a Result; got {initial!r:.80}.")
    values = {str(name): value for name, value in initial.items()} if isinstance(initial, Mapping) else {}
    given = Beginning(wanted_values(compiled.system, compiled.flat.initial, compiled.initial(values)))
    if isinstance(initial, Result):
        return _after(initial, compiled.system, given, origin, notes)
    return replace(given, steady=initial == "steady")


def _after(result: Result, system: ReducedSystem, given: Beginning, origin: float, notes: list[str]) -> Beginning:
    """The last row of a result as a beginning. `origin` is what `time` reads there now."""
    model, slots, ending = system.model, system.slots, result.ending or {}
    unnamed: Mapping[str, float] = ending.get("values", {})

    @cache
    def last(name: str) -> np.ndarray:
        values = np.asarray(result.values[name])[-1]
        if values.shape != model.named[name].shape:
            raise ModelError(
                f"{name} has the shape {model.named[name].shape}, but {values.shape} in the result that the run is to "
                "go on from. Use the same numbers of segments and cells."
            )
        return values.ravel()

    wanted, missing = {}, []
    for slot in (*system.states, *system.tears, *system.switches):
        name, quantity = slots.name(slot), slots.quantity(slot)
        if slot not in slots.integral_of and quantity in result.entries:
            wanted[slot] = name, float(last(quantity)[slot - model.named[quantity].flat[0]])
        elif name in unnamed:
            wanted[slot] = name, unnamed[name]
        elif slot not in system.tears:
            missing.append(name if slot in slots.integral_of else quantity)
    if missing and not wanted:
        raise ModelError(
            f"The result of {result.name!r} has none of this model's states: {listed(dict.fromkeys(missing), 3)}. "
            "Give a result of the same network."
        )
    if missing:
        notes.append(f"The result of {result.name!r} has no {listed(dict.fromkeys(missing))}, so that starts afresh.")
    if set_back := result.seconds[-1] - origin:
        wanted |= {slot: (wanted[slot][0], wanted[slot][1] - set_back) for slot in clocks(system) & wanted.keys()}
    true = frozenset(ending["true"]) if "true" in ending else None
    return replace(
        given,
        wanted=given.wanted | wanted,
        origin=origin,
        resumed=True,
        seamless=not set_back,
        true=true,
        delays=ending.get("delays", {}),
    )
