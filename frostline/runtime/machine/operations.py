"""Each of a tape's operations in LLVM's text. They are the interpreter's own, so the numbers agree."""

import ctypes
import struct
from collections.abc import Callable, Container
from functools import cache

import casadi as ca

from frostline.compiler.program.tape import MAX, MIN, operate
from frostline.runtime.machine.llvm import address_of, c_function, pointer

_BINARY = {ca.OP_ADD: "fadd", ca.OP_SUB: "fsub", ca.OP_MUL: "fmul", ca.OP_DIV: "fdiv"}
_COMPARISONS = {ca.OP_LT: "olt", ca.OP_LE: "ole", ca.OP_EQ: "oeq", ca.OP_NE: "une"}
_LOGIC = {
    ca.OP_NOT: "xor i1 %t{0}, true",
    ca.OP_AND: "and i1 %t{0}, %t{1}",
    ca.OP_OR: "or i1 %t{0}, %t{1}",
    ca.OP_IF_ELSE_ZERO: "",
}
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


def literal(value: float) -> str:
    return "0x" + struct.pack(">d", value).hex()


def instruction(op: int, i: int, a: int, b: int, truths: set[int], numbers: Container[int] = ()) -> str:
    """Sets %v{i} from %v{a} and %v{b}. `truths` tells which values are also at hand as a bit, and `numbers` which
    are known not to be NaN."""
    if op in _BINARY:
        return f"%v{i} = {_BINARY[op]} double %v{a}, %v{b}"
    if op in _UNARY:
        return f"%v{i} = " + _UNARY[op].format(f"%v{a}")
    if op in _COMPARISONS or op in _LOGIC:
        tested = {a} if op == ca.OP_IF_ELSE_ZERO else set() if op in _COMPARISONS else {a, b} - {-1}
        text = "".join(f"%t{each} = fcmp une double %v{each}, 0.0\n" for each in tested - truths)
        truths |= tested
        if op == ca.OP_IF_ELSE_ZERO:
            return f"{text}%v{i} = select i1 %t{a}, double %v{b}, double 0.0"
        truths.add(i)
        bit = f"fcmp {_COMPARISONS[op]} double %v{a}, %v{b}" if op in _COMPARISONS else _LOGIC[op].format(a, b)
        return f"{text}%t{i} = {bit}\n%v{i} = select i1 %t{i}, double 1.0, double 0.0"
    if op in _EXTREMES:
        # A comparison with NaN fails. So where `a` is NaN, the language's choose it, and C's choose `b`.
        a, b = (b, a) if a in numbers else (a, b)
        passed, failed = (b, a) if op in (MAX, MIN) else (a, b)
        test = f"%c{i} = fcmp {_EXTREMES[op]} double %v{a}, %v{b}\n"
        choice = f"select i1 %c{i}, double %v{passed}, double %v{failed}"
        if b in numbers:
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


@cache
def _through_casadi(op: int, binary: bool) -> Callable[..., float]:
    """An operation that the C library lacks, such as erfinv, is handed back to CasADi."""

    def evaluate(a: float, b: float = 0) -> float:
        return float(operate(op, ca.SX(a), ca.SX(b) if binary else None))

    return ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_double] * (1 + binary))(evaluate)
