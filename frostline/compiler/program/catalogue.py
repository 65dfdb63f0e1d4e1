"""One function that gives every variable of a model from a kept row."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from frostline.compiler.program.tape import INPUT, Recorder, Tape
from frostline.compiler.reduced.system import ReducedSystem, column
from frostline.compiler.scalar.slots import Slots
from frostline.compiler.scalar.templates import SX

_PARTS_KEPT = 64


class Catalogue:
    """One function for all the values, and each name's positions in its result."""

    def __init__(self, function: ca.Function, positions: dict[Any, np.ndarray]) -> None:
        self.function, self.positions = function, positions
        self._parts: dict[tuple[int, ...], Tape] = {}

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Catalogue, (self.function, self.positions)

    @cached_property
    def _tape(self) -> Tape:
        """All values and then their sum, from the row and the parameters laid end to end."""
        recorder, (row, parameters) = Recorder(), map(self.function.nnz_in, (0, 1))
        inputs = [recorder.add(INPUT, i) for i in range(row + parameters)]
        (values,) = recorder.call(self.function, [inputs[:row], inputs[row:]])
        sums = list(dict.fromkeys(values)) or [recorder.constant(0.0)]
        while len(sums) > 1:  # in pairs, so that the additions need not wait for each other
            odd = [sums.pop()] if len(sums) % 2 else []
            sums = [recorder.add(ca.OP_ADD, a, b) for a, b in zip(sums[::2], sums[1::2], strict=True)] + odd
        return Tape(recorder.nodes, recorder.constants, values + sums, row + parameters, row)

    def part(self, positions: tuple[int, ...]) -> Tape:
        """The same tape each time, so that a study's measure is turned into machine code only once."""
        part = self._parts.pop(positions, None) or replace(
            self._tape, outputs=[self._tape.outputs[i] for i in positions]
        )
        self._parts = dict([*self._parts.items(), (positions, part)][-_PARTS_KEPT:])
        return part

    @cached_property
    def screen(self) -> Tape:
        """The sum of all values, which shows any that is not finite."""
        return replace(self._tape, outputs=self._tape.outputs[-1:])


def catalogue(system: ReducedSystem, extra: Mapping[Any, SX]) -> Catalogue:
    """The function takes a row (time, states, loop unknowns, discrete values, signals) and the parameters."""
    row = [Slots.TIME, *system.states, *system.tears, *system.switches, *system.relations, *system.signals]
    order: dict[int, int] = {}
    positions: dict[Any, np.ndarray] = {}
    for name, slots in system.model.named.items():
        found = [order.setdefault(system.stand_in(slot), len(order)) for slot in slots.ravel().tolist()]
        positions[name] = np.array(found, dtype=int).reshape(slots.shape)
    positions |= {key: np.array(len(order) + i) for i, key in enumerate(extra)}
    values = column([system.vector(list(order)), *extra.values()])
    return Catalogue(ca.Function("values", [system.vector(row), system.vector(system.parameters)], [values]), positions)
