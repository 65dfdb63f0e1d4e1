"""One function that gives every variable of a model from a kept row."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from frostline.compiler.reduced.system import ReducedSystem, column, shared
from frostline.compiler.scalar.slots import Slots
from frostline.compiler.scalar.templates import SX


class Catalogue(NamedTuple):
    """One function for all the values, and each name's positions in its result."""

    function: Any
    positions: dict[Any, np.ndarray]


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
