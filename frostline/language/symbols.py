"""The atoms of an equation. An array is one atom, so SymPy works once per equation and not once per cell."""

import itertools
import sys
import uuid
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sympy
from sympy.printing.printer import Printer

from frostline.errors import ModelError
from frostline.language import units

Expr = Any  # a SymPy expression or a number
Shape = tuple[int, ...]

_PROCESS = uuid.uuid4().hex
_serial = itertools.count()


class Atom(sympy.Symbol):
    """A scalar or an array, which slices like NumPy's. `full_shape` is None until geometry is known."""

    _iterable = False  # SymPy must not unpack arrays,
    __array_ufunc__ = None  # nor NumPy

    family: type
    base: str
    identity: str
    full_shape: Shape | None
    keys: tuple[Any, ...]

    @classmethod
    def make(cls, base: str, shape: Shape | None, identity: str | None = None, **payload: object) -> Expr:
        """Without an `identity` the atom equals no other; serial numbers keep SymPy's ordering repeatable."""
        identity = f"{_PROCESS}{next(_serial):012}" if identity is None else identity
        return _atom(cls, {"base": base, "identity": identity, "full_shape": shape, "keys": (), **payload})

    def _hashable_content(self) -> tuple[str, str, str]:
        return self.name, self.identity, str(self.full_shape)

    def __reduce_ex__(self, protocol: object) -> tuple[object, ...]:
        return _atom, (self.family, vars(self))

    def select(self, array: np.ndarray) -> np.ndarray:
        """The part of an array of the full shape that this atom stands for."""
        try:
            for key in self.keys:
                array = array[key]
        except IndexError as error:
            raise ModelError(f"{self.name}: {error}.") from None
        return np.asarray(array)

    @property
    def shape(self) -> Shape:
        if self.full_shape is None:
            raise ModelError(f"The size of {self.name} is not known until its component is connected.")
        return self.select(np.broadcast_to(0, self.full_shape)).shape if self.keys else self.full_shape

    def __getitem__(self, key: object) -> Expr:
        return _atom(self.family, {**vars(self), "keys": (*self.keys, key)})

    def __bool__(self) -> bool:
        return True


@cache
def _iterable(cls: type[Atom]) -> type[Atom]:
    """The class for arrays. Scalars must have no __iter__ at all, or SymPy takes them for lists."""

    def elements(array: Atom) -> Iterator[Expr]:
        return (array[i] for i in range(array.shape[0]))

    return type(cls.__name__, (cls,), {"__len__": lambda array: array.shape[0], "__iter__": elements})


def _atom(cls: type[Atom], attributes: dict[str, Any]) -> Expr:
    name = attributes["base"] + "".join(f"[{_subscript(key)}]" for key in attributes["keys"])
    atom = sympy.Symbol.__xnew__(cls, name, real=True)
    vars(atom).update(attributes, family=cls)
    if atom.full_shape is None or atom.shape:
        atom.__class__ = _iterable(cls)  # type: ignore[arg-type]
    return atom


def _subscript(key: object) -> str:
    if isinstance(key, tuple):
        return ", ".join(map(_subscript, key))
    if isinstance(key, slice):
        ends = [key.start, key.stop] + ([] if key.step is None else [key.step])
        return ":".join("" if end is None else str(end) for end in ends)
    return "..." if key is Ellipsis else str(np.asarray(key).tolist())


class Ref(Atom):
    """A member of a component, known by its dotted name alone."""

    role: str  # "parameter", "input", "variable" or "switch"

    def __bool__(self) -> bool:
        # `if self.on:` would silently take one branch for the whole run. SymPy itself asks "is it not zero".
        if sys._getframe(1).f_globals.get("__name__", "").startswith(("sympy.", "numpy")):
            return True
        raise TypeError(f"cannot determine the truth value of {self.name}")


@lru_cache(maxsize=1000)  # a component reads its members again and again
def ref(name: str, role: str, shape: Shape | None = ()) -> Expr:
    return Ref.make(name, shape, role, role=role)


class Time(Atom):
    """Seconds since the start of the run, or of the first of the runs that it goes on from."""


time = Time.make("time", (), "")


class Constant(Atom):
    unit: str
    values: np.ndarray


def constant(value: Any, unit: str, name: str | None = None) -> Expr:
    """A number or an array with a unit, for use in equations: `constant(9.81, "m/s2", "g")`."""
    units.check_declared(unit)
    values = np.asarray(units.convert(value, unit))
    label = name or np.array2string(values, threshold=6, precision=6, separator=", ").rstrip(".")
    label += "" if name or unit == "1" else f" {unit}"
    return Constant.make(label, values.shape, f"{values.tolist()} {unit}", unit=unit, values=values)


class Computed(Atom):
    """A value that Python works out before each run. With `needs_run` it gets the run's context first."""

    unit: str
    function: Callable[..., Any]
    arguments: tuple[Expr, ...]
    needs_run: bool


def computed(
    function: Callable[..., Any],
    *arguments: Expr,
    unit: str,
    shape: int | Shape = (),
    name: str | None = None,
) -> Expr:
    """A number or an array that Python works out from parameters before each run.

    Use it for what SymPy cannot state: a fit, an eigenvalue problem, a table look-up. `function` gets the
    values of `arguments`, which are expressions of parameters, so it follows them without recompiling.
    """
    units.check_declared(unit)
    return Computed.make(
        name or getattr(function, "__name__", "computed"),
        (shape,) if isinstance(shape, int) else tuple(shape),
        unit=unit,
        function=function,
        arguments=tuple(map(expression, arguments)),
        needs_run=False,
    )


class WeatherSeries(Atom):
    """A series on the weather's stamps. `form` says how it is interpolated; `default` stands in for it."""

    unit: str
    function: Callable[..., Any]
    arguments: tuple[Expr, ...]
    form: str
    default: float | None


class der(sympy.Function):
    """The rate of change of a variable or an expression, per second."""

    nargs = 1
    is_real = True

    @classmethod
    def eval(cls, argument: Expr) -> Expr:
        return sympy.S.Zero if argument.is_number else None


class Total(sympy.Function):
    """A sum over an array. The second argument, if there is one, is the axis."""

    is_real = True

    def _sympystr(self, printer: Printer) -> str:
        return f"total({', '.join(map(printer.doprint, self.args))})"

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        text = rf"\sum\left({printer._print(self.args[0])}\right)"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


class MatrixProduct(sympy.Function):
    """`a @ b`, for vectors and matrices."""

    is_real = True

    def _sympystr(self, printer: Printer) -> str:
        return f"({' @ '.join(printer.parenthesize(factor, 50) for factor in self.args)})"

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        text = r" \cdot ".join(rf"\left({printer._print(factor)}\right)" for factor in self.args)
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


class Cases(sympy.Function):
    """A `Piecewise` that stays where it is written. Its arguments are each value and then its condition."""

    is_real = True

    @property
    def piecewise(self) -> Expr:
        return sympy.Piecewise(*zip(self.args[::2], self.args[1::2], strict=True), evaluate=False)

    def _sympystr(self, printer: Printer) -> str:
        return printer._print(self.piecewise)

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        return printer._print(self.piecewise if exp is None else sympy.Pow(self.piecewise, sympy.Symbol(exp)))


def sealed(value: Any) -> Expr:
    """An argument for a function that does not work element by element, or instant by instant.

    In a condition SymPy would turn f(Piecewise((a, c), ...)) into Piecewise((f(a), c), ...).
    """
    return expression(value).replace(sympy.Piecewise, lambda *pairs: Cases(*(part for pair in pairs for part in pair)))


def total(array: Expr, axis: int | None = None) -> Expr:
    """The sum of an array expression, over all its elements or along one axis."""
    if isinstance(array, list | tuple):
        return sympy.Add(*array)
    array = sealed(array)
    return Total(array) if axis is None else Total(array, axis)


def expression(value: Expr) -> Expr:
    """A number, a truth value or a SymPy expression, as SymPy. Strings are never parsed."""
    if isinstance(value, bool | np.bool_):
        return sympy.Integer(int(value))
    try:
        result = sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        result = None
    if not isinstance(result, sympy.Expr | sympy.logic.boolalg.Boolean):
        hint = " Wrap an array of numbers in constant(values, unit)." if np.ndim(value) else ""
        raise ModelError(f"{value!r:.80} is not a number or an expression.{hint}")
    return result


def is_symbolic(value: object) -> bool:
    return isinstance(value, sympy.Basic) and bool(value.free_symbols)
