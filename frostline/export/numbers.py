"""What Python must work out for an export: computed parameters, the signals, and the start."""

from collections import Counter
from functools import cached_property
from typing import NamedTuple

import casadi as ca
import numpy as np

from frostline.compiler.reduced.system import column
from frostline.errors import ModelError, WeatherError
from frostline.language import anatomy
from frostline.model import beginning, timing
from frostline.model.stages import Compiled
from frostline.runtime.events import check_parameters
from frostline.runtime.initial import initialise
from frostline.runtime.loops import Retreat
from frostline.runtime.parameters import evaluate
from frostline.runtime.targets import Targets
from frostline.runtime.workspace import Workspace
from frostline.weather import Weather


class Met(NamedTuple):
    """A start of a variable that is no state, which the states were moved to meet."""

    slot: int
    stated: int | None  # the slot that it was stated for, unless it was given as a number
    state: int | None  # the one state that it decides, if a linear equation does that


class Numbers:
    def __init__(self, compiled: Compiled, weather: Weather | None, start: object, duration: object) -> None:
        if weather is not None and not isinstance(weather, Weather):
            raise WeatherError(f"Expected weather from read_weather(path) or climate(name), got {weather!r:.80}.")
        self.compiled, scalar, system = compiled, compiled.scalar, compiled.system
        self.period = period = timing.period(weather, start, duration, scalar.inputs.values())
        period.notes.extend(compiled.slips({}))
        self.parameters = evaluate(scalar, {}, period)
        check_parameters(scalar, self.parameters)
        self.tracks = compiled.tracks(scalar.inputs, self.parameters, period)

        self._first = beginning.of(None, compiled, 0.0, period.notes)
        self._workspace = Workspace(compiled.program((), False), self.parameters, self.tracks, period.duration)
        self._workspace.hold_steps(0)
        self._workspace.move_to(0)
        try:
            with np.errstate(all="ignore"):
                initialise(self._workspace, self._first, period.notes.append)
        except Retreat:
            raise ModelError("The model has no solution at its start. simulate() says where.") from None
        named = [slot for slots in scalar.named.values() for slot in slots.ravel().tolist()]
        slots = [*named, *system.states]
        self.at_start = dict(zip(slots, self._probe([system.vector(slots)]).tolist(), strict=True))

    def _probe(self, expressions: list[ca.SX]) -> np.ndarray:
        return self._workspace.probe(self._workspace.program.probe(column(expressions)))

    @cached_property
    def as_stated(self) -> dict[int, int]:
        """For each state or switch that begins at its strongest stated start, the slot which that was stated for."""
        system = self.compiled.system
        slots = [s for s in (*system.states, *system.switches) if s in system.starts and s not in self._first.wanted]
        gaps = [system.term(system.starts[s][0][2]) - system.value(s) for s in slots]
        misses = self._probe(gaps) if slots else np.empty(0)
        return {s: system.starts[s][0][1] for s, miss in zip(slots, misses, strict=True) if abs(miss) < 1e-9}

    @cached_property
    def met(self) -> list[Met]:
        system, wanted = self.compiled.system, self._first.wanted
        if not (deciding := Targets(self._workspace, wanted).deciding()):
            return []
        gaps = [system.value(slot) - goal for slot, goal, _ in deciding]
        claims = Counter(state for _, _, states in deciding for state in states)
        constants = {system.value(slot).element_hash() for slot in system.parameters}
        found = []
        for (slot, _, states), gap, miss in zip(deciding, gaps, self._probe(gaps), strict=True):
            if abs(miss) <= 1e-6 * (1 + abs(self.at_start.get(slot, np.nan))):
                alone = len(states) == 1 and claims[states[0]] == 1 and slot not in system.in_loops
                slope = ca.jacobian(gap, system.value(states[0]))
                # Only a slope of parameters is safe to solve by: enthalpy is flat while something melts.
                linear = alone and all(each.element_hash() in constants for each in ca.symvar(slope))
                stated = None if slot in wanted else system.starts[slot][0][1]
                found.append(Met(slot, stated, states[0] if linear and self._probe([slope])[0] else None))
        return found

    @cached_property
    def fixed(self) -> set[str]:
        """The parameters that Python has used, so that changing them in Modelica would give a wrong result."""
        scalar = self.compiled.scalar
        sources = {slot: each for each in scalar.derived for slot in each.slots.ravel().tolist()}
        frozen = (f"{p}.{name}" for p, part in self.compiled.components.items() for name in anatomy.frozen(part))
        arrays = [array for each in scalar.derived for array in each.arguments]
        arrays += [array for signal in scalar.weather for array in signal.arguments]
        arrays += [scalar.named[name] for name in frozen if name in scalar.named]
        pending, seen = {slot for array in arrays for slot in array.ravel().tolist()}, set()
        while pending:
            seen.add(slot := pending.pop())
            if slot in sources and (terms := sources[slot].terms) is not None:
                pending |= set(terms.slots.ravel().tolist()) - seen
        return set(map(scalar.slots.quantity, seen))

    @cached_property
    def flowing(self) -> set[str]:
        """The quantities that follow a state or the weather, and so are not known in advance."""
        system, scalar = self.compiled.system, self.compiled.scalar
        sources = [*system.states, *system.tears, *(signal.slot for signal in scalar.weather)]
        slots = [slot for slots in scalar.named.values() for slot in slots.ravel().tolist()]
        if not (sources and slots):
            return set()
        flags = ca.which_depends(system.vector(slots), system.vector(sources), 1, True)
        return {scalar.slots.quantity(slot) for slot, flag in zip(slots, flags, strict=True) if flag}
