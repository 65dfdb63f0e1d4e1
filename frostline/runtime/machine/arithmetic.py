"""A tape as machine code. It does the interpreter's arithmetic in the interpreter's order, so the numbers agree."""

import ctypes
import struct
from collections.abc import Callable
from functools import cache
from weakref import WeakKeyDictionary

import casadi as ca
import numpy as np

from frostline.compiler.program.tape import CONST, INPUT, MAX, MIN, Tape, operate
from frostline.runtime.machine.llvm import Code, address_of, c_function, held, pointer

# LLVM's time grows faster than a function's length, and a long function's frame could overflow the stack.
_PIECE, _PIECES_IN_MODULE = 400, 50

_BINARY = {ca.OP_ADD: "fadd", ca.OP_SUB: "fsub", ca.OP_MUL: "fmul", ca.OP_DIV: "fdiv"}
_COMPARISONS = {ca.OP_LT: "olt", ca.OP_LE: "ole", ca.OP_EQ: "oeq", ca.OP_NE: "une"}
_EXTREMES = {ca.OP_FMAX: "ogt", ca.OP_FMIN: "olt", MAX: "ole", MIN: "oge"}
_UNARY = {
    ca.OP_NEG: "fneg double {0}",
    ca.OP_SQ: "fmul double {0}, {0}",
    ca.OP_TWICE: "fadd double {0}, {0}",
    ca.OP_INV: "fdiv double 1.0, {0}",
    ca.OP_SQRT: "call double @llvm.sqrt.f64(double {0})",
    ca.OP_FABS: "call double @llvm.fabs.f64(double {0})",
}
_IN_C_LIBRARY = {ca.OP_CONSTPOW: "pow"} | {
    getattr(ca, f"OP_{name.upper()}"): name
    for name in (
        "exp", "expm1", "log", "log1p", "pow", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh",
        "tanh", "asinh", "acosh", "atanh", "erf", "floor", "ceil", "fmod", "remainder", "copysign", "hypot",
    )
}  # fmt: skip
DECLARATIONS = "declare double @llvm.sqrt.f64(double)\ndeclare double @llvm.fabs.f64(double)\n"
_SIGNATURE = ctypes.PYFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)


def literal(value: float) -> str:
    return "0x" + struct.pack(">d", value).hex()


class Evaluator:
    """Evaluates a tape on one vector, with no copy. The vector's steady part must be in place already."""

    def __init__(self, tape: Tape, vector: np.ndarray, compiled: bool) -> None:
        self.tape, self._vector = tape, vector
        self.run: Callable[[], object]
        if compiled:
            code = _CODES.get(tape) or _CODES.setdefault(tape, _Translation(tape))
            memory = code.memory.copy()
            self.outputs = memory[: len(tape.outputs)]
            self.addresses = code.entry, vector.ctypes.data, memory.ctypes.data
            held(_SIGNATURE(code.prologue), None, *self.addresses[1:])()
            self.run = held(_SIGNATURE(code.entry), (code, vector, memory), *self.addresses[1:])
        else:
            self.outputs, self.addresses = np.zeros(len(tape.outputs)), (0, 0, 0)
            self._buffer, self.run = tape.function.buffer()  # `run` does not keep the buffer alive
            self._buffer.set_arg(0, vector.data)
            if tape.outputs:
                self._buffer.set_res(0, self.outputs.data)

    def __call__(self) -> np.ndarray:
        self.run()
        return self.outputs

    def agrees(self) -> bool:
        """Whether the interpreter gives the same here. Its C library may round the last digit otherwise."""
        ours, theirs = self(), Evaluator(self.tape, self._vector, False)()
        scale = abs(theirs[np.isfinite(theirs)]).max(initial=0)
        return bool(np.allclose(ours, theirs, rtol=1e-9, atol=1e-12 * (1 + scale), equal_nan=True))


class _Translation:
    """`prologue` works out what stays the same through a run, and `entry` the rest.

    Both take the vector, and a memory that holds the outputs and whatever passes from one piece to another.
    """

    def __init__(self, tape: Tape) -> None:
        self._nodes = nodes = tape.nodes
        self._constants = tape.constants
        self._outputs: dict[int, list[int]] = {}
        for position, node in enumerate(tape.outputs):
            self._outputs.setdefault(node, []).append(position)
        varies = bytearray(len(nodes) + 1)
        phases: tuple[list[int], list[int]] = [], []
        for i in tape.needed(tape.outputs):
            op, a, b = nodes[i]
            is_leaf = op in (INPUT, CONST)
            varies[i] = op == INPUT and a < tape.steady if is_leaf else varies[a] or varies[b]
            if not is_leaf or i in self._outputs:
                phases[varies[i]].append(i)
        early, late = ([part[i : i + _PIECE] for i in range(0, len(part), _PIECE)] for part in phases)
        pieces = early + late

        self._last_use: dict[int, int] = {}
        for number, piece in enumerate(pieces):
            for i in piece:
                op, a, b = nodes[i]
                if op != INPUT and op != CONST:
                    for operand in (a, b):
                        lasting = number >= len(early) and not varies[operand]
                        self._last_use[operand] = len(pieces) if lasting else number
        self._places: dict[int, int] = {}
        self._free: list[int] = []
        self._size = len(tape.outputs)
        self._literals: dict[int, float] = {}

        self._code = code = Code()
        for first in range(0, len(pieces), _PIECES_IN_MODULE):
            numbers = range(first, min(first + _PIECES_IN_MODULE, len(pieces)))
            code.add(DECLARATIONS + "".join(self._piece(n, pieces[n], varies) for n in numbers), 0)
        calls = [f"call void {pointer(code.address(f'piece{n}'))}(ptr %w, ptr %m)\n" for n in range(len(pieces))]
        entries = {"prologue": calls[: len(early)], "entry": calls[len(early) :]}
        code.add("".join(_function(name, "".join(body)) for name, body in entries.items()), 0)
        self.prologue, self.entry = map(code.address, entries)
        self.memory = np.zeros(self._size + 1)
        self.memory[list(self._literals)] = list(self._literals.values())
        del self._nodes, self._places, self._last_use, self._outputs

    def _reserve(self, node: int, lasting: bool) -> int:
        if self._free and not lasting:
            self._places[node] = self._free.pop()
        else:
            self._places[node], self._size = self._size, self._size + 1
        return self._places[node]

    def _piece(self, number: int, piece: list[int], varies: bytearray) -> str:
        nodes, last_use, places = self._nodes, self._last_use, self._places
        lines: list[str] = []
        write = lines.append
        present: set[int] = set()
        truths: set[int] = set()  # the nodes that are also at hand as a bit
        released = []

        def fetch(i: int) -> None:
            op, a, _ = nodes[i]
            if op == CONST and i not in places:
                self._literals[self._reserve(i, True)] = self._constants[a]
            base, place = ("w", a) if op == INPUT else ("m", places[i])
            write(f"%p{i} = getelementptr double, ptr %{base}, i64 {place}\n%v{i} = load double, ptr %p{i}")
            present.add(i)
            if op != INPUT and varies[i] and last_use[i] == number:
                released.append(place)

        def truth(i: int) -> str:
            if i not in truths:
                write(f"%t{i} = fcmp une double %v{i}, 0.0")
                truths.add(i)
            return f"%t{i}"

        for i in piece:
            op, a, b = nodes[i]
            if op in (INPUT, CONST):
                if i not in present:
                    fetch(i)
            else:
                if a not in present:
                    fetch(a)
                if b >= 0 and b not in present:
                    fetch(b)
                if op in _BINARY:
                    write(f"%v{i} = {_BINARY[op]} double %v{a}, %v{b}")
                elif op in _UNARY:
                    write(f"%v{i} = " + _UNARY[op].format(f"%v{a}"))
                elif op == ca.OP_IF_ELSE_ZERO:
                    write(f"%v{i} = select i1 {truth(a)}, double %v{b}, double 0.0")
                elif op in _COMPARISONS or op in (ca.OP_NOT, ca.OP_AND, ca.OP_OR):
                    if op in _COMPARISONS:
                        write(f"%t{i} = fcmp {_COMPARISONS[op]} double %v{a}, %v{b}")
                    elif op == ca.OP_NOT:
                        write(f"%t{i} = xor i1 {truth(a)}, true")
                    else:
                        write(f"%t{i} = {'and' if op == ca.OP_AND else 'or'} i1 {truth(a)}, {truth(b)}")
                    write(f"%v{i} = select i1 %t{i}, double 1.0, double 0.0")
                    truths.add(i)
                else:
                    write(self._other(i))
                present.add(i)
                if last_use.get(i, 0) > number:
                    place = self._reserve(i, not varies[i])
                    write(f"%p{i} = getelementptr double, ptr %m, i64 {place}\nstore double %v{i}, ptr %p{i}")
            for place in self._outputs.get(i, ()):
                write(f"%o{place} = getelementptr double, ptr %m, i64 {place}\nstore double %v{i}, ptr %o{place}")
        self._free += released
        return _function(f"piece{number}", "\n".join(lines))

    def _other(self, i: int) -> str:
        op, a, b = self._nodes[i]
        if op in _EXTREMES:
            # A comparison with NaN fails. So where `a` is NaN, the language's choose it, and C's choose `b`.
            a, b = (b, a) if self._is_number(a) else (a, b)
            passed, failed = (b, a) if op in (MAX, MIN) else (a, b)
            test = f"%c{i} = fcmp {_EXTREMES[op]} double %v{a}, %v{b}\n"
            choice = f"select i1 %c{i}, double %v{passed}, double %v{failed}"
            if self._is_number(b):
                return f"{test}%v{i} = {choice}"
            return (
                f"{test}%s{i} = {choice}\n%n{i} = fcmp uno double %v{b}, %v{b}\n"
                f"%v{i} = select i1 %n{i}, double %v{passed}, double %s{i}"
            )
        if op == ca.OP_SIGN:
            return (
                f"%c{i} = fcmp ogt double %v{a}, 0.0\n%s{i} = select i1 %c{i}, double 1.0, double %v{a}\n"
                f"%n{i} = fcmp olt double %v{a}, 0.0\n%v{i} = select i1 %n{i}, double -1.0, double %s{i}"
            )
        address = (op in _IN_C_LIBRARY and c_function(_IN_C_LIBRARY[op])) or address_of(_through_casadi(op, b >= 0))
        return f"%v{i} = call double {pointer(address)}(double %v{a}{f', double %v{b}' if b >= 0 else ''})"

    def _is_number(self, node: int) -> bool:
        op, a, _ = self._nodes[node]
        return op == CONST and not np.isnan(self._constants[a])


_CODES: WeakKeyDictionary[Tape, _Translation] = WeakKeyDictionary()


def _function(name: str, body: str) -> str:
    return f"define void @{name}(ptr noalias %w, ptr noalias %m) nounwind {{\n{body}\nret void\n}}\n"


@cache
def _through_casadi(op: int, binary: bool) -> Callable[..., float]:
    """An operation that the C library lacks, such as erfinv, is handed back to CasADi."""

    def evaluate(a: float, b: float = 0) -> float:
        return float(operate(op, ca.SX(a), ca.SX(b) if binary else None))

    return ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_double] * (1 + binary))(evaluate)
