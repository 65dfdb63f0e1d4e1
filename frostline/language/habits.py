"""Python's and SymPy's habits, made to mean in an equation what they seem to mean, or else explained.

To SymPy, `mode == 1` is False and `diff(T, time)` is 0, before Frostline sees either. It offers no hook for that,
so `install` wraps those methods of its expressions. They change only where the expression holds one of Frostline's
symbols, and `==` and `diff` only on a user's own line, since SymPy relies on them itself.
"""

import dis
import numbers
import sys
import traceback
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from types import FrameType

import numpy as np
import sympy
from sympy.core.relational import Relational
from sympy.functions.elementary.miscellaneous import MinMaxBase
from sympy.logic.boolalg import BooleanFunction

from frostline.errors import ModelError, warn
from frostline.language.symbols import (
    Atom,
    Expr,
    MatrixProduct,
    Ref,
    Total,
    WeatherSeries,
    constant,
    der,
    expression,
    sealed,
    time,
)

_LIBRARIES = {"frostline", "mpmath", "numpy", "pandas", "pint", "scipy", "sympy", *sys.stdlib_module_names}
_COMPARE, _CONTAINS = dis.opmap["COMPARE_OP"], dis.opmap["CONTAINS_OP"]
_compared: deque[Expr] = deque(maxlen=1000)

_SYMPYS = "Use SymPy's functions (sympy.exp, sympy.sqrt) on symbols, not those of math or NumPy."
_AS_NUMBER = "A condition is no number. Write Piecewise((x, condition), (0, True)), or Max(0, x) for a ramp."
_AS_CONDITION = "Eq states an equation. As a condition, write a == b, or compare with < or >."
_TOTAL = "Sum an array expression with total(expression). To loop over elements, index the variables: self.T[i]."
_MEAN = "Write a mean as total(expression) / count."
_EXTREME = "For the largest or smallest element, give each one: Max(*self.T) or Min(*self.T)."
_REDUCTIONS = {"sum": _TOTAL, "mean": _MEAN, "max": _EXTREME, "min": _EXTREME, "prod": "Write sympy.Mul(*self.x)."}
_INTERPOLATING = ("interp", "interp1d", "interpn", "_prepare_x")  # NumPy's and SciPy's
# By what Python's own complaint says. The first that fits is given.
_ADVICE = {
    "truth value": (
        "An equation holds for the whole run, so Python's if, and, or, min and max cannot look at a symbol. "
        "Use Piecewise, Min, Max, & and |, or a Switch. To decide structure, use self.number(parameter)."
    ),
    "not `Eq`": _AS_CONDITION,
    "'Eq'": _AS_CONDITION,
    "for &": "Put each comparison in brackets: (a > 0) & (b < 1).",
    "for |": "Put each comparison in brackets: (a > 0) | (b < 1).",
    "Than'": _AS_NUMBER,
    "quality'": _AS_NUMBER,
    "'And'": _AS_NUMBER,
    "'Or'": _AS_NUMBER,
    "'Not'": _AS_NUMBER,
    "Relational cannot": _AS_NUMBER,
    "not subscriptable": (
        "Only a variable or a parameter can be indexed. Index each one in the expression, as in a[0] + b[0], or "
        "give the expression a Variable of its own."
    ),
    "not iterable": _TOTAL,
    "has no len()": "Ask a variable for its size, not an expression: len(self.T).",
    "attribute 'sum'": _TOTAL,
    "attribute 'mean'": _MEAN,
    "'Ref' object has no attribute 'T'": "There is no transpose. Write x @ A for A.T @ x.",
    "Cannot round": "Write floor(x + 0.5).",
    "matmul": "Wrap an array of numbers in constant(values, unit).",
    "dtype('O')": _SYMPYS,
    "Cannot convert": f"{_SYMPYS} Any other Python function gets in through Table.from_function.",
    "ufunc": f"{_SYMPYS} Sum with total(expression).",
    "as an integer": "Declare a count as Parameter(int, default).",
    "with a sequence": "An array of numbers cannot hold symbols. Use a list, or a Variable with a shape.",
}


def advice(error: Exception) -> str | None:
    """What to write instead, if Python's complaint is a known sign of a habit that symbols do not support."""
    if any(frame.name in _INTERPOLATING for frame in traceback.extract_tb(error.__traceback__)):
        return "To interpolate in data, call a Table: Table(x, y, unit=...)(self.T)."
    return next((text for sign, text in _ADVICE.items() if sign in str(error)), None)


@contextmanager
def explained(path: str) -> Iterator[None]:
    """Say where in a component's own code a mistake is, and what Python's complaint means."""
    try:
        yield
    except (ModelError, TypeError, ValueError, AttributeError) as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = ("equations",) if isinstance(error, ModelError) else ("equations", "parts")
        lines = [f"\n  in {path}, {frame.filename}:{frame.lineno}" for frame in frames if frame.name in own]
        remedy = None if isinstance(error, ModelError) else advice(error)
        if not (remedy or (lines and isinstance(error, ModelError))):
            raise
        raise ModelError(f"{str(error).strip().rstrip('.')}. {remedy or ''}".strip() + "".join(lines[-1:])) from error


def is_comparison(value: object) -> bool:
    """Whether this very object came from `==`, which asks a question and states no equation."""
    return any(value is each for each in _compared)


def _is_users(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).partition(".")[0] not in _LIBRARIES


def _is_condition(frame: FrameType, a: Expr, b: object) -> bool:
    if not _is_users(frame):
        return False
    operation = frame.f_code.co_code[frame.f_lasti]
    if operation == _CONTAINS:  # `mode in (1, 2)` asks for its value, unlike a search among symbols
        return isinstance(a, Ref) and isinstance(b, int | float)
    return (
        operation == _COMPARE
        and isinstance(b, sympy.Expr | numbers.Real)
        and (a.has(Atom) or (isinstance(b, sympy.Expr) and b.has(Atom)))
    )


def _varies(expr: Expr) -> bool:
    """Whether it follows time in a way that SymPy cannot see."""
    return expr.has(WeatherSeries) or any(atom.role != "parameter" for atom in expr.atoms(Ref))


def _unless_over_time(doit: Callable[..., Expr]) -> Callable[..., Expr]:
    """Left as it is, such a derivative or integral is refused with advice."""
    return wraps(doit)(lambda e, **hints: e if time in e.variables and _varies(e.args[0]) else doit(e, **hints))


def _where(condition: Expr, value: object) -> Expr:
    if not condition.has(Atom):
        return NotImplemented
    if isinstance(value, Relational | BooleanFunction):
        return condition & value
    return sympy.Piecewise((expression(value), condition), (0, True))


def _product(a: object, b: object) -> Expr:
    if not any(isinstance(each, sympy.Expr) and each.has(Atom) for each in (a, b)):
        return NotImplemented
    factors = (constant(each, "1") if isinstance(each, np.ndarray | list | tuple) else each for each in (a, b))
    return MatrixProduct(*map(sealed, factors))


def _is_array(value: object) -> bool:
    if isinstance(value, Atom):
        return hasattr(value, "__len__")
    return (
        isinstance(value, sympy.Basic)
        and not isinstance(value, Total | MatrixProduct)
        and any(map(_is_array, value.args))
    )


def _reduction(name: str) -> property:
    """NumPy takes an array expression for one element, so that `np.sum` would give it back as it is."""

    def refuse(*arguments: object, **options: object) -> None:
        raise ModelError(f"NumPy's {name} cannot look into an array of symbols. {_REDUCTIONS[name]}")

    def method(expr: Expr) -> Callable[..., None]:
        if not _is_array(expr):
            raise AttributeError(f"{type(expr).__name__!r} object has no attribute {name!r}")
        return refuse

    return property(method)


def install() -> None:
    equal, diff, subs, extreme = sympy.Expr.__eq__, sympy.Expr.diff, sympy.Expr.subs, MinMaxBase.__new__

    @wraps(subs)
    def substitute(expr: Expr, *arguments: Expr, **options: object) -> Expr:
        old = arguments[0] if arguments else None
        of_time = old is time or (isinstance(old, dict) and time in old)
        if of_time and _is_users(sys._getframe(1)) and _varies(expr):
            warn(
                f"subs replaces time only where it is written, not in the variables of {expr}. Use delay(x, duration)."
            )
        return subs(expr, *arguments, **options)

    def choose(kind: type, *arguments: Expr, **options: object) -> Expr:
        if len(arguments) == 1 and _is_array(arguments[0]) and _is_users(sys._getframe(1)):
            warn(f"{kind.__name__}({arguments[0]}) works element by element, so it is the array itself. {_EXTREME}")
        return extreme(kind, *arguments, **options)

    def __eq__(a: Expr, b: Expr) -> Expr:
        same = a is b or equal(a, b)
        if same is True or not _is_condition(sys._getframe(1), a, b):
            return same
        _compared.append(sympy.Eq(a, int(b) if isinstance(b, bool) else b))
        return _compared[-1]

    def __ne__(a: Expr, b: Expr) -> Expr:
        if _is_condition(sys._getframe(1), a, b) and equal(a, b) is not True:
            return sympy.Ne(a, int(b) if isinstance(b, bool) else b)
        same = a.__eq__(b)
        return same if same is NotImplemented else not same

    @wraps(diff)
    def differentiate(expr: Expr, *symbols: Expr, **options: object) -> Expr:
        if any(symbol is time or (isinstance(symbol, tuple) and symbol[0] is time) for symbol in symbols):
            caller = sys._getframe(2 if sys._getframe(1).f_code is sympy.diff.__code__ else 1)
            if _varies(expr) and _is_users(caller):
                for symbol, count in sympy.Derivative(expr, *symbols).variable_count:
                    for _ in range(count):
                        expr = der(expr) if symbol is time else diff(expr, symbol)
                return expr
        return diff(expr, *symbols, **options)

    sympy.Expr.__eq__, sympy.Expr.__ne__, sympy.Expr.diff = __eq__, __ne__, differentiate
    sympy.Expr.__matmul__, sympy.Expr.__rmatmul__ = _product, lambda b, a: _product(a, b)
    sympy.Expr.subs, MinMaxBase.__new__ = substitute, staticmethod(choose)
    for name in _REDUCTIONS:
        setattr(sympy.Expr, name, _reduction(name))
    for kind in (sympy.Derivative, sympy.Integral):
        kind.doit = _unless_over_time(kind.doit)
    for kind in (Relational, BooleanFunction):
        kind.__mul__ = kind.__rmul__ = _where
