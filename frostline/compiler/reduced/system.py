"""The reduced system: dx/dt = f(t, x, z), 0 = g(t, x, z), with every other variable explicit.

x are the states and z the unknowns left in nonlinear loops. Both also depend on the discrete values d,
the signals u and the parameters p.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from frostline.compiler.flat.model import GIVEN
from frostline.compiler.reduced import blocks, guards
from frostline.compiler.reduced.index import eliminate_aliases, reduce_index
from frostline.compiler.reduced.structure import check_structure, conflict, match, quote, sort_blocks
from frostline.compiler.scalar.model import ScalarModel
from frostline.compiler.scalar.slots import Equation, Kind, Slots, Term
from frostline.compiler.scalar.templates import SX, Template
from frostline.errors import ModelError, listed


@dataclass(frozen=True)
class ReducedSystem:
    model: ScalarModel
    slots: Slots
    aliases: dict[int, int]
    values: dict[int, SX]  # every slot that alias elimination left
    states: list[int]
    tears: list[int]
    switches: list[int]
    relations: list[int]
    signals: list[int]
    parameters: list[int]
    residuals: list[tuple[SX, Equation]]
    solved_by: dict[int, Equation]  # in the order of solution
    in_loops: set[int]
    simultaneous: list[dict[int, Equation]]  # each block that is solved as a whole
    starts: dict[int, list[tuple[int, int, Term]]]  # for each slot that stands for others, best first
    differentiated: set[int]  # the slots under der() as written
    imposed: list[int]  # what an equation differentiates, though it is no state: it must not jump
    notes: tuple[str, ...]

    @cached_property
    def nonlinear(self) -> bool:
        """Whether a loop may have more than one solution. A large linear block is a loop too."""
        residuals = column([residual for residual, _ in self.residuals])
        return bool(self.tears) and any(ca.which_depends(residuals, self.vector(self.tears), 2, True))

    def stand_in(self, slot: int) -> int:
        return self.aliases.get(slot, slot)

    def value(self, slot: int) -> SX:
        return self.values[self.stand_in(slot)]

    def vector(self, slots: ArrayLike) -> SX:
        return column([self.value(slot) for slot in np.ravel(slots).tolist()])

    def term(self, term: Term) -> SX:
        return term.template([self.value(slot) for slot in term.slots])


def column(items: list[SX]) -> SX:
    return ca.densify(ca.vertcat(ca.SX(0, 1), *items))


def shared(expressions: list[SX]) -> list[SX]:
    """The same with repeated parts computed once, unless they are so large that finding those costs more."""
    return ca.cse(expressions) if ca.n_nodes(ca.veccat(*expressions)) < 100_000 else expressions


def reduce(model: ScalarModel) -> ReducedSystem:
    check_structure(model)
    model = replace(model, limits=list(model.limits))  # it gains the guards
    slots = model.slots.copy()
    in_equations = {slot for equation in model.equations for slot in equation.slots}
    differentiated = {slot for slot in slots.rate_of if _is_needed(slots, slots.rate_of[slot], in_equations)}
    equations, aliases = eliminate_aliases(slots, [*model.equations, *_only_read(model, slots, differentiated)])

    starts: dict[int, list[tuple[int, int, Term]]] = {}
    latest_first = model.starts[::-1]
    for start in sorted(latest_first, key=lambda start: (start[0] < GIVEN, start[1] not in differentiated, -start[0])):
        starts.setdefault(aliases.get(start[1], start[1]), []).append(start)
    written = {aliases.get(slot, slot) for slot in differentiated}
    reset = {aliases.get(rule.target, rule.target) for rule in model.rules}
    given = {aliases.get(slot, slot) for name in model.flat.initial for slot in model.named[name].flat}
    given |= {slot for slot, best in starts.items() if best[0][0] == GIVEN}

    def keep(slot: int) -> tuple[bool, ...]:
        return slot in reset, slot in written, slot in given, slot in starts

    stated = len(equations)
    equations, states = reduce_index(slots, equations, keep)
    known = [slot for slot, kind in enumerate(slots.kinds) if kind is not Kind.UNKNOWN] + states
    values = dict(zip(known, ca.vertsplit(ca.SX.sym("v", len(known))), strict=True))
    values |= {Slots.ZERO: ca.SX(0), Slots.ONE: ca.SX(1)}

    def of_kind(kind: Kind) -> list[int]:
        return [slot for slot in known if slots.kinds[slot] is kind and slot > Slots.TIME]

    imposed = sorted(written - set(states))
    if imposed:  # and so is what they follow from
        imposed += [slot for slot in slots.rate_of if slots.kinds[slot] is Kind.SIGNAL and slot not in written]
    system = ReducedSystem(
        model, slots, aliases, values, states, [], of_kind(Kind.SWITCH), of_kind(Kind.RELATION),
        of_kind(Kind.SIGNAL), of_kind(Kind.PARAMETER), [], {}, set(), [], starts, differentiated,
        imposed, (*model.flat.notes, *(_jumps(slots, equations[stated:]) if imposed else ())),
    )  # fmt: skip
    _solve(system, equations)
    _check_resets(system)
    _check_equalities(system)
    return system


def _is_needed(slots: Slots, rate: int, in_equations: set[int]) -> bool:
    return rate in in_equations or (rate in slots.rate_of and _is_needed(slots, slots.rate_of[rate], in_equations))


def _only_read(model: ScalarModel, slots: Slots, differentiated: set[int]) -> list[Equation]:
    """An equation for each rate that only a When or a check reads, so that index reduction works it out."""
    equations = []
    for slot, rate in list(slots.rate_of.items()):
        if slot not in differentiated and slots.kinds[slot] is Kind.UNKNOWN:
            origin = next(each.origin for each in model.equations if slots.root(slot)[0] in _roots(slots, each))
            reading = int(slots.add(Kind.UNKNOWN, slots.quantity(slot)))
            equations.append(Equation(Template(("Sub", ("leaf", 0), ("leaf", 1)), 2), (reading, rate), origin))
    return equations


def _roots(slots: Slots, equation: Equation) -> list[int]:
    return [slots.root(slot)[0] for slot in equation.slots]


def _solve(system: ReducedSystem, equations: list[Equation]) -> None:
    slots, values = system.slots, system.values
    incidence = [[slot for slot in slots.unknowns(e) if slot not in values] for e in equations]
    matched = match(incidence, len(slots.kinds))
    if -1 in matched or len({slot for row in incidence for slot in row}) > len(matched):
        unmatched = [equation for equation, slot in zip(equations, matched, strict=True) if slot < 0]
        raise ModelError(
            f"These equations only repeat what others say:\n{quote(unmatched)}",
            diagnoses=[conflict("repeated equation", unmatched)],
        )
    for block in sort_blocks(incidence, matched):
        if len(block) == 1 and blocks.solve_one(slots, equations[block[0]], matched[block[0]], values):
            system.solved_by[matched[block[0]]] = equations[block[0]]
            continue
        inside = [[slot for slot in incidence[i] if slot not in values] for i in block]
        torn = blocks.tear([equations[i] for i in block], inside, system.starts)
        system.solved_by.update([*zip(torn.tears, torn.residuals, strict=True), *torn.steps])
        system.simultaneous.append({matched[i]: equations[i] for i in block})
        if not blocks.solve_linear(slots, torn, values):
            system.tears.extend(torn.tears)
            system.in_loops.update(matched[i] for i in block)
            values.update({slot: ca.SX.sym("z") for slot in torn.tears})
            residuals = blocks.follow(slots, torn, values)
            system.residuals.extend(zip(residuals, torn.residuals, strict=True))
            if not set(system.imposed).isdisjoint(matched[i] for i in block):
                _guard_choice_of_states(system, torn, column(residuals))


def _guard_choice_of_states(system: ReducedSystem, torn: blocks.Torn, residuals: SX) -> None:
    slots = system.slots
    states = [system.states[i] for i in guards.follows(residuals, system.vector(system.states))]
    margin = guards.distance_to_fold(residuals, system.vector(torn.tears), system.vector(states))
    if margin is not None:
        slot = int(slots.add(Kind.UNKNOWN, "the distance to a fold"))
        system.values[slot] = margin
        term, origin = Term(Template(("leaf", 0), 1), (slot,)), torn.residuals[0].origin
        unknowns, chosen = (listed(map(slots.name, group)) for group in (torn.tears, states))
        system.model.limits.append(guards.fold_limit(term, unknowns, chosen, origin))


def _check_equalities(system: ReducedSystem) -> None:
    continuous = [Slots.TIME, *system.states, *system.tears, *(signal.slot for signal in system.model.weather)]
    for difference, origin in system.model.equalities:
        if guards.follows(system.term(difference), system.vector(continuous)):
            raise guards.fleeting(origin)


def _check_resets(system: ReducedSystem) -> None:
    settable = {*system.states, *system.switches}
    for rule in system.model.rules:
        if system.stand_in(rule.target) not in settable:
            raise ModelError(
                f"A When can set a Switch or reset a state, but {system.slots.name(rule.target)} follows from "
                f"the equations. Declare it as a Switch, and give it no equation.\n  in {rule.origin}"
            )


def _jumps(slots: Slots, derivatives: list[Equation]) -> tuple[str, ...]:
    """A switch inside a differentiated constraint makes a stored quantity jump, which no meter can see."""
    jumping = {s for e in derivatives for s in e.slots if slots.kinds[s] is Kind.SWITCH}
    return tuple(map(jump_warning, sorted(set(map(slots.quantity, jumping)))))


def jump_warning(name: str) -> str:
    return (
        f"{name} jumps, and is imposed on something that stores heat or mass. The meters miss what each jump "
        "takes. Put a conductance in between, or ramp the change."
    )
