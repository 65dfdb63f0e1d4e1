"""Exact sparse derivatives, at a cost that grows no faster than the model.

Each operation on a tape is a vertex, and each edge carries a partial derivative. Removing a vertex joins what feeds
it to what it feeds (Griewank and Walther's vertex elimination). Removing all of them leaves the Jacobian, which is
dense if, say, an air stream carries each segment's effect to all those after it. So a vertex whose removal would
add many edges stays as a *hub*: one more unknown in the linear system, with a row that defines it.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import casadi as ca
import numpy as np

from frostline.compiler.program.tape import CONST, INPUT, MAX, MIN, Recorder, Tape, operate

_MOST_ADDED = 8  # edges; a hub costs about as much in the linear solves
_FLAT = {ca.OP_LT, ca.OP_LE, ca.OP_EQ, ca.OP_NE, ca.OP_NOT, ca.OP_AND, ca.OP_OR, ca.OP_FLOOR, ca.OP_CEIL, ca.OP_SIGN}
_NONE = -1

# A sign, the node of a factor (_NONE for 1), and the node of a condition outside which the slope is zero. The
# condition is applied last, so that a NaN in a branch that is not taken does not spread.
Slope = tuple[int, int, int]
_PLUS, _MINUS = (1, _NONE, _NONE), (-1, _NONE, _NONE)


class Linearised(NamedTuple):
    """The tape gives the original outputs, and then the entries at `rows` and `columns`.

    The hubs come after the differentiated outputs among the rows, and after the unknowns among the columns.
    """

    tape: Tape
    rows: np.ndarray
    columns: np.ndarray
    hubs: int


def linearise(tape: Tape, outputs: Sequence[int], unknowns: Sequence[int], direct: tuple[int, int]) -> Linearised:
    """The slopes of some of a tape's nodes by the inputs at some positions.

    No hub lies between the outputs from number `direct[0]` on and the unknowns from number `direct[1]` on.
    """
    graph = _Graph(tape, outputs, {position: i for i, position in enumerate(unknowns)})
    graph.eliminate(graph.between(*direct))
    hubs = [vertex for vertex in graph.sources if vertex >= 0]
    columns = graph.unknowns | {vertex: len(unknowns) + i for i, vertex in enumerate(hubs)}
    entries = [
        (row, columns[source], graph.node(slope))
        for row, vertex in enumerate([~i for i in range(len(outputs))] + hubs)
        for source, slope in graph.sources[vertex].items()
    ]
    at_rows, at_columns, nodes = np.array(entries, dtype=np.int64).reshape(-1, 3).T
    both = Tape(graph.tape.nodes, graph.tape.constants, tape.outputs + nodes.tolist(), tape.size, tape.steady)
    return Linearised(both, at_rows, at_columns, len(hubs))


class _Graph:
    """Vertices are the numbers of nodes, and ~i stands for output i."""

    def __init__(self, tape: Tape, outputs: Sequence[int], columns: dict[int, int]) -> None:
        self.tape = Recorder(tape)
        self.unknowns: dict[int, int] = {}
        self.sources: dict[int, dict[int, Slope]] = {}
        self.targets: dict[int, dict[int, None]] = {}
        for vertex in tape.needed(outputs):
            op, a, b = tape.nodes[vertex]
            if op == INPUT and a in columns:
                self.unknowns[vertex], self.targets[vertex] = columns[a], {}
            elif op != INPUT and op != CONST and op not in _FLAT:
                for side, operand in enumerate((a, b)):
                    if operand in self.targets and (side or op != ca.OP_IF_ELSE_ZERO):
                        if vertex not in self.sources:
                            self.sources[vertex], self.targets[vertex] = {}, {}
                        self._join(operand, vertex, self._partial(vertex, side))
        for i, vertex in enumerate(outputs):
            self.sources[~i] = {}
            if vertex in self.targets:
                self._join(vertex, ~i, _PLUS)

    def between(self, first_output: int, first_unknown: int) -> set[int]:
        after = {vertex for vertex, column in self.unknowns.items() if column >= first_unknown}
        for vertex, sources in self.sources.items() if after else ():
            if not after.isdisjoint(sources):
                after.add(vertex)
        found = {vertex for vertex in after if vertex <= ~first_output}
        for vertex in sorted(after, reverse=True):
            if vertex in self.targets and not found.isdisjoint(self.targets[vertex]):
                found.add(vertex)
        return found

    def eliminate(self, forced: set[int]) -> None:
        """Cheap vertices go first, and from the end backwards, which takes a long sum in linear time."""
        sources, targets = self.sources, self.targets
        left, limit = [vertex for vertex in reversed(sources) if vertex >= 0], 1
        while left:
            kept, waiting = [], False
            for vertex in left:
                feeding, fed = len(sources[vertex]), len(targets[vertex])
                if feeding * fed > feeding + fed + _MOST_ADDED and vertex not in forced:
                    kept.append(vertex)
                elif feeding * fed > limit:
                    kept.append(vertex)
                    waiting = True
                else:
                    self._remove(vertex)
            if not waiting and len(kept) == len(left):
                return
            left, limit = kept, limit + 1 + limit // 3

    def _remove(self, vertex: int) -> None:
        feeding, add = self.sources.pop(vertex), self.tape.add
        for source in feeding:
            del self.targets[source][vertex]
        for target in self.targets.pop(vertex):
            sign, factor, condition = self.sources[target].pop(vertex)
            for source, (its_sign, its_factor, its_condition) in feeding.items():
                if factor >= 0 and its_factor >= 0:
                    product = add(ca.OP_MUL, factor, its_factor)
                else:
                    product = max(factor, its_factor)
                if condition >= 0 and its_condition >= 0 and condition != its_condition:
                    both = add(ca.OP_AND, condition, its_condition)
                else:
                    both = max(condition, its_condition)
                self._join(source, target, (sign * its_sign, product, both))

    def _join(self, source: int, target: int, slope: Slope) -> None:
        if (other := self.sources[target].get(source)) is not None:
            shared = slope[2] if slope[2] == other[2] else _NONE
            a, b = (self.node((1, each[1], each[2] if shared < 0 else _NONE)) for each in (slope, other))
            slope = slope[0], self.tape.add(ca.OP_ADD if slope[0] == other[0] else ca.OP_SUB, a, b), shared
        self.sources[target][source] = slope
        self.targets[source][target] = None

    def node(self, slope: Slope) -> int:
        sign, node, condition = slope
        if node < 0:
            node = self.tape.constant(float(sign))
        elif sign < 0:
            node = self.tape.add(ca.OP_NEG, node)
        return node if condition < 0 else self.tape.add(ca.OP_IF_ELSE_ZERO, condition, node)

    def _partial(self, vertex: int, side: int) -> Slope:
        tape = self.tape
        op, a, b = tape.nodes[vertex]
        if op == ca.OP_MUL:
            return 1, a if side else b, _NONE
        if op == ca.OP_ADD or (op == ca.OP_SUB and not side):
            return _PLUS
        if op == ca.OP_SUB or op == ca.OP_NEG:
            return _MINUS
        if op == ca.OP_DIV:
            inverse = tape.add(ca.OP_INV, b)
            return (-1, tape.add(ca.OP_MUL, vertex, inverse), _NONE) if side else (1, inverse, _NONE)
        if op == ca.OP_IF_ELSE_ZERO:
            return 1, _NONE, a
        if op in (ca.OP_FMAX, ca.OP_FMIN, MAX, MIN):
            # At a tie one side takes the whole slope, so Max(x, 0) + Min(x, 0) keeps a slope of one.
            varying, other = (b, a) if a not in self.targets else (a, b)
            above = tape.add(ca.OP_LE, other, varying)
            chosen = (op in (ca.OP_FMAX, MAX)) == (varying == (b if side else a)) if a != b else bool(side)
            return 1, _NONE, above if chosen else tape.add(ca.OP_NOT, above)
        if op in (ca.OP_POW, ca.OP_CONSTPOW) and not side:
            # From the power itself, which saves a second one. It is 0/0 at zero, where only x¹ has a slope.
            slope = self._finite(tape.add(ca.OP_MUL, b, tape.add(ca.OP_DIV, vertex, a)))
            linear = tape.add(ca.OP_AND, tape.add(ca.OP_EQ, b, tape.constant(1.0)), tape.add(ca.OP_NOT, a))
            return 1, slope if op == ca.OP_CONSTPOW else tape.add(ca.OP_ADD, slope, linear), _NONE
        ((slope,),) = tape.call(_rule(op, side, b >= 0), [[a], [b]])
        return 1, slope if op in (ca.OP_SQ, ca.OP_TWICE, ca.OP_EXP, ca.OP_FABS) else self._finite(slope), _NONE

    def _finite(self, node: int) -> int:
        """An infinite slope, as of a root at zero, would stop a solver; any finite one only slows it."""
        add = self.tape.add
        return add(ca.OP_IF_ELSE_ZERO, add(ca.OP_LT, add(ca.OP_FABS, node), self.tape.constant(math.inf)), node)


@cache
def _rule(op: int, side: int, binary: bool) -> ca.Function:
    """CasADi's own derivative of an operation by one of its operands."""
    operands = ca.SX.sym("a"), ca.SX.sym("b")
    value = operate(op, operands[0], operands[1] if binary else None)
    return ca.Function("rule", operands, [ca.densify(ca.jacobian(value, operands[side]))])
