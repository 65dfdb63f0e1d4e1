"""A function as a plain list of scalar operations: the form that is differentiated and turned into machine code."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import casadi as ca

from frostline.compiler.scalar.templates import SX

# One of CasADi's operation codes, and the numbers of its operands, the second -1 if it has one only.
# An input holds its position in place of an operand, and a constant the number of its value.
Node = tuple[int, int, int]
CONST, INPUT = ca.OP_CONST, ca.OP_INPUT
# The language's Max and Min, which keep a NaN. CasADi needs five operations for each, and a processor one or two.
MAX, MIN = 1000, 1001


@dataclass(frozen=True, eq=False)
class Tape:
    """Inputs from position `steady` on keep their values through a run. `source` is the same in CasADi's form."""

    nodes: list[Node]
    constants: list[float]
    outputs: list[int]
    size: int
    steady: int
    source: ca.Function | None = None

    @cached_property
    def function(self) -> ca.Function:
        """The tape for CasADi's interpreter."""
        if self.source is not None:
            return self.source
        vector = ca.SX.sym("w", self.size)
        inputs, values = ca.vertsplit(vector), dict[int, SX]()
        for i in self.needed(self.outputs):
            op, a, b = self.nodes[i]
            if op in (CONST, INPUT):
                values[i] = inputs[a] if op == INPUT else ca.SX(self.constants[a])
            else:
                values[i] = operate(op, values[a], values.get(b))
        return ca.Function("tape", [vector], [ca.densify(ca.vertcat(ca.SX(0, 1), *map(values.get, self.outputs)))])

    def needed(self, outputs: Iterable[int]) -> list[int]:
        """The nodes that these depend on, in order."""
        nodes, wanted = self.nodes, bytearray(len(self.nodes) + 1)
        for i in outputs:
            wanted[i] = 1
        for i in range(len(nodes) - 1, -1, -1):
            if wanted[i]:
                op, a, b = nodes[i]
                if op != CONST and op != INPUT:
                    wanted[a] = wanted[b] = 1
        return [i for i in range(len(nodes)) if wanted[i]]


def operate(op: int, a: SX, b: SX | None) -> SX:
    if b is None:
        return ca.SX.unary(op, a)
    if op in (MAX, MIN):
        return ca.if_else(
            ca.logic_and(a <= math.inf, b <= math.inf), (ca.fmax if op == MAX else ca.fmin)(a, b), math.nan
        )
    return ca.SX.binary(op, a, b)


class Recorder:
    """Writes a tape. An operation that is already on it is not written again."""

    def __init__(self, start: Tape | None = None) -> None:
        self.nodes: list[Node] = list(start.nodes) if start else []
        self.constants: list[float] = list(start.constants) if start else []
        self._known = {node: i for i, node in enumerate(self.nodes)}
        self._values = {value.hex(): i for i, value in enumerate(self.constants)}

    def add(self, op: int, a: int, b: int = -1) -> int:
        node, count = (op, a, b), len(self.nodes)
        found = self._known.setdefault(node, count)
        if found == count:
            self.nodes.append(node)
        return found

    def constant(self, value: float) -> int:
        found = self._values.setdefault(value.hex(), len(self.constants))
        if found == len(self.constants):
            self.constants.append(value)
        return self.add(CONST, found)

    def _sum(self, a: int, b: int) -> int:
        """a + b, unless that is fmax or fmin plus a NaN wherever one of its operands is NaN."""
        (first, left, right), (second, flag, added) = self.nodes[a], self.nodes[b]
        if first in (ca.OP_FMAX, ca.OP_FMIN) and second == ca.OP_IF_ELSE_ZERO and math.isnan(self._value(added, 0)):
            varying = {operand for operand in (left, right) if math.isnan(self._value(operand, math.nan))}
            if self._tested(flag) == varying:
                return self.add(MAX if first == ca.OP_FMAX else MIN, left, right)
        return self.add(ca.OP_ADD, a, b)

    def _value(self, node: int, otherwise: float) -> float:
        op, which, _ = self.nodes[node]
        return self.constants[which] if op == CONST else otherwise

    def _tested(self, flag: int) -> set[int]:
        """The nodes that a flag tests for NaN. It holds -1 if the flag does anything else."""
        op, a, b = self.nodes[flag]
        if op == ca.OP_OR:
            return self._tested(a) | self._tested(b)
        if op == ca.OP_NOT and self.nodes[a][0] == ca.OP_LE and self._value(self.nodes[a][2], 0) == math.inf:
            return {self.nodes[a][1]}
        return {-1}

    def call(self, function: ca.Function, arguments: Sequence[Sequence[int]] | None = None) -> list[list[int]]:
        """The nodes of each of a function's results. Without arguments, it reads the tape's own input."""
        results = [[-1] * function.nnz_out(i) for i in range(function.n_out())]
        held: dict[int, int] = {}
        code, reads, writes = function.instruction_id, function.instruction_input, function.instruction_output
        for k in range(function.n_instructions()):
            op, target = code(k), writes(k)
            if op == CONST:
                held[target[0]] = self.constant(function.instruction_constant(k))
            elif op == INPUT:
                which, position = reads(k)
                held[target[0]] = self.add(INPUT, position) if arguments is None else arguments[which][position]
            elif op == ca.OP_OUTPUT:
                results[target[0]][target[1]] = held[reads(k)[0]]
            elif op == ca.OP_ADD:
                held[target[0]] = self._sum(*[held[operand] for operand in reads(k)])
            else:
                held[target[0]] = self.add(op, *[held[operand] for operand in reads(k)])
        return results


def record(function: ca.Function, steady: int, twins: Sequence[int] = ()) -> Tape:
    """The tape of a function of one vector. Its results are laid end to end.

    `twins` gives for each steady input the first of them that always has the same value.
    """
    recorder, inputs = Recorder(), None
    if twins:
        inputs = [[recorder.add(INPUT, i) for i in [*range(steady), *(steady + twin for twin in twins)]]]
    outputs = [node for result in recorder.call(function, inputs) for node in result]
    return Tape(recorder.nodes, recorder.constants, outputs, function.nnz_in(0), steady, function)
