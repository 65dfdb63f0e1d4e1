"""SymPy expressions over arrays as Modelica text.

This reads the equations as they were stated, and shares nothing with the compiler's own translation.
"""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np
import sympy
from sympy.core.relational import Relational
from sympy.logic.boolalg import ITE, Boolean, BooleanAtom

from frostline.errors import ModelError
from frostline.export.names import number
from frostline.language.clock import Delay, Sample
from frostline.language.formulas import Call
from frostline.language.symbols import Atom, Cases, Expr, MatrixProduct, Shape, Total, der

# For each axis of an array expression: the name of a loop's index, or one position counted from 0.
Place = tuple[str | int, ...]

_SAME = {"exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "floor"}
_RENAMED = {"Abs": "abs", "ceiling": "ceil", "Mod": "mod"}
_SPELT_OUT: dict[str, Callable[..., Expr]] = {
    "expm1": lambda x: sympy.exp(x) - 1,
    "log1p": lambda x: sympy.log(1 + x),
    "hypot": lambda x, y: sympy.sqrt(x**2 + y**2),
    "frac": lambda x: x - sympy.floor(x),
    "cot": lambda x: 1 / sympy.tan(x),
    "coth": lambda x: 1 / sympy.tanh(x),
    "sec": lambda x: 1 / sympy.cos(x),
    "csc": lambda x: 1 / sympy.sin(x),
    "sech": lambda x: 1 / sympy.cosh(x),
    "asinh": lambda x: sympy.sign(x) * sympy.log(abs(x) + sympy.sqrt(x**2 + 1)),
    "acosh": lambda x: sympy.log(x + sympy.sqrt(x**2 - 1)),
    "atanh": lambda x: sympy.log((1 + x) / (1 - x)) / 2,
    "erfc": lambda x: 1 - sympy.erf(x),
    "sign": lambda x: sympy.Piecewise((1, x > 0), (-1, x < 0), (0, True)),
    "Heaviside": lambda *x: sympy.Heaviside(*x).rewrite(sympy.Piecewise),
    "UnevaluatedExpr": lambda x: x,
}
_JUMPING = (sympy.Piecewise, sympy.Mod, sympy.floor, sympy.ceiling, sympy.Heaviside, sympy.sign)
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


class Irregular(Exception):
    """The elements of a slice do not lie evenly, so no loop can run over them."""


class Context(Protocol):
    def name(self, atom: Atom) -> str: ...

    def function(self, name: Atom | str) -> str: ...

    def is_timed(self, expr: Expr) -> bool:
        """Whether it changes, and follows from time, schedules and switches alone."""


def shape_of(expr: Expr) -> Shape:
    if isinstance(expr, Atom):
        return expr.shape
    if isinstance(expr, Total):
        inner = shape_of(expr.args[0])
        return tuple(np.delete(inner, int(expr.args[1])).tolist()) if len(expr.args) > 1 else ()
    if isinstance(expr, MatrixProduct):
        return shape_of(expr.args[0])[:-1] + shape_of(expr.args[1])[1:]
    return np.broadcast_shapes(*map(shape_of, expr.args))


def loops(shape: Shape, line: Callable[[Place], str]) -> Iterator[str]:
    """A statement for every element: in a loop, or else one by one."""
    if 0 in shape:
        return
    place = tuple(0 if size == 1 else f"i{axis + 1}" for axis, size in enumerate(shape))
    ranges = [f"{index} in 1:{size}" for index, size in zip(place, shape, strict=True) if size > 1]
    try:
        text = line(place)
    except Irregular:
        yield from map(line, np.ndindex(shape))
        return
    yield from (f"for {', '.join(ranges)} loop", f"  {text}", "end for;") if ranges else (text,)


class Printer:
    """`events` says which comparisons raise one: "timed", "all" as in a When's condition, or "none"."""

    def __init__(self, context: Context, events: str = "timed", read: Callable[[Expr, str], str] | None = None) -> None:
        self._context, self._events = context, events
        self._read = read or (lambda expr, text: text)
        self._sums = 0

    def value(self, expr: Expr, at: Place = (), binding: int = _SUM) -> str:
        text, strength = self._value(expr, at)
        return f"({text})" if strength < binding else text

    def _value(self, expr: Expr, at: Place) -> tuple[str, int]:
        if isinstance(expr, Atom):
            text = self._read(expr, self._context.name(expr) + _subscripts(expr, at))
            return text, _SUM if text.startswith("-") else _ATOM
        if isinstance(expr, Boolean):
            return f"(if {self.condition(expr, at)} then 1 else 0)", _ATOM
        if expr.is_number and not expr.has(Total, MatrixProduct, sympy.pi):
            return number(float(expr)), _SUM if float(expr) < 0 else _ATOM
        if expr is sympy.pi:
            return "Formulas.pi", _ATOM
        if expr.is_Add:
            first, *others = sorted(expr.args, key=lambda term: term.could_extract_minus_sign())
            terms = [
                f"- {self.value(-term, at, _PRODUCT)}" if _is_negated(term) else f"+ {self.value(term, at, _PRODUCT)}"
                for term in others
            ]
            return " ".join([self.value(first, at), *terms]), _SUM
        if expr.is_Mul or expr.is_Pow:
            return self._product(expr, at)
        return self._call(expr, at), _ATOM

    def _product(self, expr: Expr, at: Place) -> tuple[str, int]:
        if _is_negated(expr):
            return f"-{self.value(-expr, at, _PRODUCT)}", _SUM
        above: list[str] = []
        below: list[str] = []
        for factor in sympy.Mul.make_args(expr):
            base, power = factor.args if factor.is_Pow else (factor, sympy.S.One)
            side, power = (below, -power) if power.is_Number and power < 0 else (above, power)
            if power == sympy.S.Half:
                side.append(f"sqrt({self.value(base, at)})")
            elif power == 1:
                side.append(self.value(base, at, _POWER))
            else:
                side.append(f"{self.value(base, at, _ATOM)}^{self.value(power, at, _ATOM)}")
        divisor = f"/({'*'.join(below)})" if len(below) > 1 else f"/{below[0]}" if below else ""
        return "*".join(above or ["1"]) + divisor, _PRODUCT

    def _call(self, expr: Expr, at: Place) -> str:
        kind = type(expr).__name__
        if isinstance(expr, Total):
            return self._total(expr, at)
        if isinstance(expr, MatrixProduct):
            a, b = expr.args
            axes = len(shape_of(expr))
            outer, rows = _aligned(at, shape_of(expr)) if axes else (), len(shape_of(a)) - 1
            return self._sum(
                shape_of(b)[:1],
                lambda k: f"{self.value(a, outer[:rows] + k, _POWER)}*{self.value(b, k + outer[rows:], _POWER)}",
            )
        if isinstance(expr, Cases):
            return self._call(expr.piecewise, at)
        if isinstance(expr, sympy.Piecewise):
            cases = [(self.value(value, at), test) for value, test in expr.args]
            last = cases.pop()[0] if cases[-1][1] == sympy.true else f"{self._context.function('undefined')}(0)"
            return f"(if {' elseif '.join(f'{self.condition(c, at)} then {v}' for v, c in cases)} else {last})"
        if isinstance(expr, sympy.Max | sympy.Min):
            text = self.value(expr.args[0], at)
            for other in (self.value(each, at) for each in expr.args[1:]):
                test = f"{text} {'>' if kind == 'Max' else '<'} {other}"
                # max() raises no event, and the solver would step over a pulse that it shapes.
                timed = self._events == "timed" and self._context.is_timed(expr)
                text = f"(if {test} then {text} else {other})" if timed else f"{kind.lower()}({text}, {other})"
            return text
        if kind in _SPELT_OUT:
            return self.value(_SPELT_OUT[kind](*expr.args), at, _ATOM)
        if isinstance(expr, Call):
            return self._formula(expr, at)
        if isinstance(expr, der | Delay):
            plain = Printer(self._context, self._events)
            return self._read(expr, f"{kind.lower()}({', '.join(plain.value(each, at) for each in expr.args)})")
        if kind not in _SAME | _RENAMED.keys() | {"erf"}:
            raise ModelError(f"Modelica has no {kind}. State it with other functions, or as a Table.")
        name = self._context.function(kind) if kind == "erf" else _RENAMED.get(kind, kind)
        text = f"{name}({', '.join(self.value(each, at) for each in expr.args)})"
        return self._quiet(expr, text) if isinstance(expr, _JUMPING) else text

    def _formula(self, call: Call, at: Place) -> str:
        name, *arguments = call.args
        body = getattr(name, "body", sympy.S.Zero)
        # Nothing inside a function raises an event.
        if body.has(*_JUMPING) and (
            self._events == "all" or (self._events == "timed" and self._context.is_timed(call))
        ):
            return self.value(body.xreplace(dict(zip(name.placeholders, arguments, strict=True))), at, _ATOM)
        return f"{self._context.function(name)}({', '.join(self.value(each, at) for each in arguments)})"

    def _total(self, expr: Total, at: Place) -> str:
        summand, shape = expr.args[0], shape_of(expr.args[0])
        if len(expr.args) == 1:
            return self._sum(shape, lambda k: self.value(summand, k))
        axis, outer = int(expr.args[1]) % len(shape), _aligned(at, shape_of(expr))
        return self._sum((shape[axis],), lambda k: self.value(summand, outer[:axis] + k + outer[axis:]))

    def _sum(self, shape: Shape, term: Callable[[Place], str]) -> str:
        indices = tuple(f"k{self._sums + axis + 1}" for axis in range(len(shape)))
        self._sums += len(shape)
        try:
            if shape and 0 not in shape:
                return f"sum({term(indices)} for {', '.join(map('{} in 1:{}'.format, indices, shape))})"
        except Irregular:
            pass
        finally:
            self._sums -= len(shape)
        return f"({' + '.join(f'({term(k)})' for k in np.ndindex(shape)) or 0})"

    def condition(self, expr: Expr, at: Place = ()) -> str:
        if isinstance(expr, BooleanAtom):
            return str(bool(expr)).lower()
        if isinstance(expr, Sample):
            return f"sample({self.value(expr.args[1])}, {self.value(expr.args[0])})"
        if isinstance(expr, sympy.Eq | sympy.Ne):  # Modelica compares no Reals for equality
            a, b = (self.value(side, at) for side in expr.args)
            equal = self._quiet(expr, f"({a} >= {b} and {a} <= {b})")
            return equal if isinstance(expr, sympy.Eq) else f"(not {equal})"
        if isinstance(expr, Relational):
            return self._quiet(expr, f"{self.value(expr.lhs, at)} {expr.rel_op} {self.value(expr.rhs, at)}")
        if isinstance(expr, sympy.And | sympy.Or):
            word = f" {type(expr).__name__.lower()} "
            return f"({word.join(self.condition(each, at) for each in expr.args)})"
        if isinstance(expr, sympy.Not):
            return f"(not {self.condition(expr.args[0], at)})"
        if isinstance(expr, ITE | sympy.Xor | sympy.Implies | sympy.Equivalent):
            return self.condition(expr.to_nnf(simplify=False), at)
        return self._quiet(expr, f"{self.value(expr, at)} > 0.5")

    def _quiet(self, expr: Expr, text: str) -> str:
        raises = self._events == "all" or (self._events == "timed" and self._context.is_timed(expr))
        return text if raises else f"noEvent({text})"


def _is_negated(expr: Expr) -> bool:
    return bool(expr.as_coeff_Mul()[0] < 0)


def _aligned(at: Place, shape: Shape) -> Place:
    """The place within an array that NumPy's broadcasting would give."""
    return tuple(0 if size == 1 else index for index, size in zip(at[len(at) - len(shape) :], shape, strict=True))


def _subscripts(atom: Atom, at: Place) -> str:
    if not atom.full_shape:
        return ""
    place, texts = _aligned(at, atom.shape), []
    for grid in np.indices(atom.full_shape):
        positions = atom.select(grid)[tuple(slice(None) if isinstance(index, str) else index for index in place)]
        first, terms = int(positions.flat[0]), []
        expected, offset = np.full(positions.shape, first), first + 1
        for axis, index in enumerate(each for each in place if isinstance(each, str)):
            step = int(np.take(positions, 1, axis).flat[0]) - first
            expected = expected + step * np.indices(positions.shape)[axis]
            offset -= step
            terms += [index if step == 1 else f"{step}*{index}"] if step else []
        if not np.array_equal(expected, positions):
            raise Irregular
        texts.append(" + ".join([*terms, *[str(offset)] * bool(offset or not terms)]).replace("+ -", "- "))
    return f"[{', '.join(texts)}]"
