"""Where a run begins, and what it leaves for another to go on from."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import casadi as ca
import numpy as np

from frostline.compiler.reduced.system import ReducedSystem, column
from frostline.compiler.scalar.model import ScalarModel
from frostline.compiler.scalar.slots import Term
from frostline.language import When, units


@dataclass(frozen=True)
class Beginning:
    """`wanted` gives a name and a value for some slots. The rest is for a run that goes on from another."""

    wanted: dict[int, tuple[str, float]]
    steady: bool = False
    origin: float = 0.0  # what `time` reads at first
    resumed: bool = False
    seamless: bool = False  # whether the first instant is the earlier run's last, whose events are over
    true: frozenset[str] | None = None  # the rules whose condition was true, if that is known
    delays: Mapping[str, Any] = field(default_factory=dict)


def rule_names(model: ScalarModel) -> list[str]:
    """Names by which another run, of a model that is much the same, knows the rules again."""
    texts: dict[int, str] = {}
    seen: Counter[str] = Counter()
    names = []
    for rule in model.rules:
        statement = rule.origin.statement
        if id(statement) not in texts and isinstance(statement, When):
            texts[id(statement)] = str(statement.condition)
        name = f"{model.slots.name(rule.target)} when {texts[id(statement)]}"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names


def clocks(system: ReducedSystem) -> set[int]:
    """The switches that hold a moment, such as when the next tick is due. They move when `time` is set back."""
    model, time = system.model, system.value(system.slots.TIME)

    def reads(term: Term, symbol: ca.SX) -> bool:
        return ca.depends_on(system.term(term), symbol)

    in_seconds = {
        slot
        for slot in system.switches
        if (quantity := model.flat.quantities.get(system.slots.quantity(slot))) is None
        or units.dimension(quantity.unit) == units.dimension("s")
    }
    rules = [rule for rule in model.rules if rule.target in in_seconds]
    timed = column([system.term(term) for term in model.relations.values() if rules and reads(term, time)])
    found = {rule.target for rule in rules if reads(rule.value, time)}
    found |= {rule.target for rule in rules if ca.depends_on(timed, system.value(rule.target))}
    found &= {
        rule.target for rule in rules if any(reads(rule.value, system.value(s)) for s in (*found, system.slots.TIME))
    }
    # A length of time is a moment less another.
    for rule in rules:
        slopes = ca.jacobian(system.term(rule.value), system.vector([system.slots.TIME, *found]))
        if slopes.is_constant() and (np.array(ca.evalf(ca.densify(slopes))) < 0).any():
            found.discard(rule.target)
    return found


def counters(system: ReducedSystem) -> set[int]:
    """The switches that only keep a tally: each adds to itself, and no state or condition reads it."""
    rules = system.model.rules
    rates = system.vector([*(system.slots.rate_of[slot] for slot in system.states), *system.in_loops])
    terms = [*system.model.relations.values(), *(rule.condition for rule in rules)]
    acting = {symbol.element_hash() for symbol in ca.symvar(column([rates, *map(system.term, terms)]))}
    return {
        rule.target
        for rule in rules
        if rule.target in system.switches
        and (symbol := system.value(rule.target)).element_hash() not in acting
        and ca.jacobian(system.term(rule.value), symbol).is_one()
    }
