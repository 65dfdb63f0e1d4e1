"""One function that gives every variable of a model from a kept row."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from frostline.compiler.program.tape import Tape, record
from frostline.compiler.reduced.system import ReducedSystem, column, shared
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
    def _graph(self) -> tuple[list[SX], SX]:
        inputs = self.function.sx_in()
        return inputs, self.function(*inputs)

    def chosen(self, positions: list[int]) -> ca.Function:
        inputs, values = self._graph
        return ca.Function("chosen", inputs, [ca.densify(values[positions, 0])])

    @cached_property
    def total(self) -> ca.Function:
        """The sum of all values, which shows any that is not finite."""
        inputs, values = self._graph
        return ca.Function("total", inputs, [ca.densify(ca.sum1(values))])

    @cached_property
    def _tape(self) -> Tape:
        """All values and then their sum, from the row and the parameters laid end to end."""
        (row, parameters), values = self._graph
        both = ca.densify(ca.vertcat(values, ca.sum1(values)))
        return replace(record(ca.Function("all", [ca.vertcat(row, parameters)], [both]), row.numel()), source=None)

    def part(self, positions: tuple[int, ...]) -> Tape:
        """The same tape each time, so that a study's measure is turned into machine code only once."""
        part = self._parts.pop(positions, None) or replace(
            self._tape, outputs=[self._tape.outputs[i] for i in positions]
        )
        self._parts = dict([*self._parts.items(), (positions, part)][-_PARTS_KEPT:])
        return part

    @cached_property
    def screen(self) -> Tape:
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
    values = shared([column([system.vector(list(order)), *extra.values()])])[0]
    return Catalogue(ca.Function("values", [system.vector(row), system.vector(system.parameters)], [values]), positions)
