"""Where the equations jump, bend or peak as a function of time and data alone.

The solved equations are searched, so it makes no difference whether time reaches a condition directly, through
other variables or inside a formula. Each landmark is a function that is constant but for the instants sought.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import casadi as ca
import numpy as np

from frostline.compiler.reduced.system import ReducedSystem, column, shared
from frostline.compiler.scalar.slots import Slots
from frostline.compiler.scalar.templates import SX
from frostline.language import Expr

TIME, SIGNAL, HELD, NUMBER = range(-4, 0)  # the leaves; CasADi's operations count from 0

_JUMPS = {ca.OP_LT, ca.OP_LE, ca.OP_EQ, ca.OP_NE, ca.OP_FLOOR, ca.OP_CEIL, ca.OP_SIGN}
# Smooth pulses and steps centre on a zero argument.
_PEAKS = {ca.OP_SQ, ca.OP_EXP, ca.OP_TANH, ca.OP_ERF, ca.OP_ATAN, ca.OP_COSH, ca.OP_SINH, ca.OP_ASINH}
_SHARPENING = {ca.OP_SQ, ca.OP_POW, ca.OP_CONSTPOW, ca.OP_EXP, ca.OP_TANH}
_LINEAR = {ca.OP_ADD, ca.OP_SUB, ca.OP_NEG, ca.OP_TWICE, ca.OP_MUL, ca.OP_DIV, TIME, HELD, NUMBER}
# A function of more operations than this is a component's physics, whose bounds are wide and slow to work out.
# What it is made of has landmarks of its own. Only a When's condition is searched at any size.
_LARGEST = 150
_CREST = {ca.OP_SIN: 0.5, ca.OP_COS: 0.0}  # in half turns


class Node(NamedTuple):
    """An operation on earlier nodes, or a leaf: a signal's slot, a place among the held values, or a number."""

    op: int
    arguments: tuple[int, ...] = ()
    leaf: float = 0


class Landmark(NamedTuple):
    """A function of time, as its nodes in the order of evaluation."""

    nodes: tuple[Node, ...]
    switched: bool  # whether a switch can move it
    linear: bool  # whether it compares two linear functions of time
    awaited: Expr | None  # the condition of a When that it is, if any

    def leaves(self, kind: int) -> list[int]:
        return [int(node.leaf) for node in self.nodes if node.op == kind]


class Landmarks(NamedTuple):
    changes: list[Landmark]
    phases: list[Landmark]  # the arguments of sines, which limit the length of a step
    compared: set[int]  # the signals that a condition compares with something not known in advance
    held: ca.Function  # from the parameters and the switches, all that does not follow time


def landmarks(system: ReducedSystem, metered: Iterable[SX]) -> Landmarks:
    model = system.model
    steady = system.vector([*system.parameters, *system.switches])
    delayed = {delay.slot for delay in model.delays}
    signals = [slot for slot in system.signals if system.slots.root(slot)[0] not in delayed]
    moving = system.vector([Slots.TIME, *signals])
    awaited = column([system.term(margin) > 0 for margin in model.relations.values()])
    conditions = column([awaited, *(system.term(margin) > 0 for limit in model.limits for margin in limit.margins)])
    rates = system.vector([system.slots.rate_of[slot] for slot in system.states])
    sources = (system.term(delay.source) for delay in model.delays)
    integrated = column([rates, *metered, *sources, *(residual for residual, _ in system.residuals), conditions])
    groups = [awaited, conditions, integrated, system.vector(list(system.solved_by))]

    options = {"extract_trivial": True}
    groups, symbols, known = ca.extract_parametric(groups, ca.vertcat(moving, steady), options)
    timed = np.flatnonzero(_depends(column(known), moving)).tolist()
    chosen = column([symbols[i] for i in timed])
    in_condition, in_rates = (_is_in(chosen, group) for group in groups[1:3])
    (outputs,), symbols, held = ca.extract_parametric(shared([column([known[i] for i in timed])]), steady, options)
    nodes, ends = _nodes(ca.Function("known", [moving, column(symbols)], [outputs]), signals)

    switched = _depends(column(held), system.vector(system.switches))

    end_of = {chosen[i].element_hash(): end for i, end in enumerate(ends)}
    conditions = zip(groups[0].nonzeros(), model.relations, strict=True)
    asked = {
        end_of[c.element_hash()]: model.relation_names[slot] for c, slot in conditions if c.element_hash() in end_of
    }

    def landmark(end: int) -> Landmark:
        place = {node: i for i, node in enumerate(sorted(_ancestors(nodes, [end])))}
        own = tuple(nodes[i]._replace(arguments=tuple(place[a] for a in nodes[i].arguments)) for i in place)
        return Landmark(
            own, any(switched[int(node.leaf)] for node in own if node.op == HELD), _is_linear(own), asked.get(end)
        )

    def added(op: int, *arguments: int, leaf: float = 0) -> int:
        nodes.append(Node(op, arguments, leaf))
        return len(nodes) - 1

    dynamic = _ancestors(nodes, np.compress(in_rates, ends).tolist())
    # A condition that is known in advance ends in its comparison; what else enters one meets a state there.
    compared = _ancestors(nodes, [end for end in np.compress(in_condition, ends) if nodes[end].op not in _JUMPS])
    sharpened = _ancestors(nodes, [i for i in dynamic if nodes[i].op in _SHARPENING])  # sin(t)**200 is a row of pulses
    clocked: list[bool] = []
    changes, phases = [], []
    for i, (op, arguments, _) in enumerate(list(nodes)):
        clocked.append(op == TIME or any(clocked[argument] for argument in arguments))
        if op in _JUMPS:
            if not any(nodes[argument] == Node(NUMBER, (), math.inf) for argument in arguments):  # a test for NaN
                changes.append(i)
        elif i not in dynamic:
            continue
        elif op in (ca.OP_FMIN, ca.OP_FMAX):
            changes.append(added(ca.OP_LT, *arguments))
        elif op == ca.OP_FABS or (op in _PEAKS and clocked[i]):
            changes.append(added(ca.OP_LT, *arguments, added(NUMBER)))
        elif op in _CREST and clocked[i]:
            phases.append(arguments[0])
            if i in compared or i in sharpened:
                turns = added(ca.OP_DIV, *arguments, added(NUMBER, leaf=math.pi))
                changes.append(added(ca.OP_FLOOR, added(ca.OP_SUB, turns, added(NUMBER, leaf=_CREST[op]))))
    # Searching the weather anew at every switching would cost more than the run, so only a When is worth it.
    weather = {signal.slot for signal in model.weather}
    found = {i: landmark(i) for i in changes if i in asked or len(_ancestors(nodes, [i], _LARGEST)) <= _LARGEST}
    kept = [m for i, m in found.items() if i in asked or not m.switched or weather.isdisjoint(m.leaves(SIGNAL))]
    return Landmarks(
        list(dict.fromkeys(kept)),
        list(dict.fromkeys(landmark(i) for i in phases if len(_ancestors(nodes, [i], _LARGEST)) <= _LARGEST)),
        {system.slots.root(int(nodes[i].leaf))[0] for i in compared if nodes[i].op == SIGNAL},
        ca.Function("held", [steady], [column(held)]),
    )


def _is_linear(nodes: tuple[Node, ...]) -> bool:
    timed: list[bool] = []
    for op, arguments, _ in nodes[:-1]:
        follow = [timed[argument] for argument in arguments]
        if op not in _LINEAR or (op == ca.OP_MUL and all(follow)) or (op == ca.OP_DIV and follow[1]):
            return False
        timed.append(op == TIME or any(follow))
    return nodes[-1].op in (ca.OP_LT, ca.OP_LE)


def _depends(expressions: SX, symbols: SX) -> list[bool]:
    if not (expressions.numel() and symbols.numel()):
        return [False] * expressions.numel()
    return ca.which_depends(expressions, symbols, 1, True)


def _is_in(symbols: SX, expressions: SX) -> list[bool]:
    present = {symbol.element_hash() for symbol in ca.symvar(expressions)}
    return [symbols[i].element_hash() in present for i in range(symbols.numel())]


def _nodes(function: ca.Function, signals: list[int]) -> tuple[list[Node], list[int]]:
    """The instructions of a function of (time and signals, held values), and the node of each result."""
    nodes: list[Node] = []
    ends = [0] * function.nnz_out(0)
    holder: dict[int, int] = {}
    for k in range(function.n_instructions()):
        op, given, target = function.instruction_id(k), function.instruction_input(k), function.instruction_output(k)
        if op == ca.OP_OUTPUT:
            ends[target[1]] = holder[given[0]]
            continue
        if op == ca.OP_CONST:
            node = Node(NUMBER, (), function.instruction_constant(k))
        elif op != ca.OP_INPUT:
            node = Node(op, tuple(holder[i] for i in given))
        elif given[0]:
            node = Node(HELD, (), given[1])
        else:
            node = Node(SIGNAL, (), signals[given[1] - 1]) if given[1] else Node(TIME)
        holder[target[0]] = len(nodes)
        nodes.append(node)
    return nodes, ends


def _ancestors(nodes: list[Node], ends: list[int], most: float = math.inf) -> set[int]:
    found, queue = set(ends), list(ends)
    for node in queue:
        new = set(nodes[node].arguments) - found
        found |= new
        queue += new
        if len(found) > most:
            break
    return found
