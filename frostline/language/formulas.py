"""Empirical formulas: written once with bare numbers, usable on numbers and in equations alike."""

import inspect
from collections.abc import Callable
from functools import partial, update_wrapper
from typing import Any

import numpy as np
import sympy
from sympy.printing.printer import Printer

from frostline.errors import ModelError
from frostline.language import units
from frostline.language.habits import advice
from frostline.language.symbols import Atom, Expr, expression, is_symbolic


class FormulaName(Atom):
    """A formula with the `body` that it had when it was called, in terms of its `placeholders`."""

    formula: "Formula"
    placeholders: list[Expr]
    body: Expr


class Call(sympy.Function):
    """A formula or a table applied to expressions. The first argument names it."""

    is_real = True

    def _sympystr(self, printer: Printer) -> str:
        return f"{self.args[0].name}({', '.join(map(printer.doprint, self.args[1:]))})"

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        name = self.args[0].name.replace("_", r"\_")
        text = rf"\operatorname{{{name}}}\left({', '.join(map(printer._print, self.args[1:]))}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"


class Formula:
    """What `formula` makes of a function."""

    def __init__(self, function: Callable[..., Expr], unit: str, argument_units: dict[str, str]) -> None:
        update_wrapper(self, function)
        self.function, self.unit, self.argument_units = function, unit, argument_units
        self._signature = inspect.signature(function)
        if list(self._signature.parameters) != list(argument_units):
            raise ModelError(f"formula {function.__name__}: give a unit for each argument, in their order.")
        self._placeholders = [Atom.make(name, ()) for name in argument_units]
        self._last: FormulaName | None = None
        self._compiled: tuple[FormulaName, Callable[..., Any]] | None = None

    def __reduce__(self) -> str | tuple[object, ...]:
        return Formula, (self.function, self.unit, self.argument_units)

    @property
    def body(self) -> tuple[list[Expr], Expr]:
        """Placeholders for the arguments, and the formula in terms of them."""
        return self._placeholders, self._name().body

    def _name(self) -> FormulaName:
        """The function runs at each call, as any other would: a global that it reads may have changed."""
        if self._last is not None and self.__module__.startswith("frostline."):  # those read only constants
            return self._last
        for unit in (self.unit, *self.argument_units.values()):
            units.check_declared(unit)
        try:
            body = expression(self.function(*self._placeholders))
        except (TypeError, ValueError, AttributeError) as error:
            if (remedy := advice(error)) is None:
                raise
            raise ModelError(f"formula {self.function.__name__}: {str(error).rstrip('.')}. {remedy}") from error
        if self._last is None or body != self._last.body:
            name = self.function.__name__
            self._last = FormulaName.make(name, (), formula=self, placeholders=self._placeholders, body=body)
        return self._last

    def _numeric(self) -> Callable[..., Any]:
        name = self._name()
        if self._compiled is None or self._compiled[0] is not name:
            inner = list({call.args[0] for call in name.body.atoms(Call)})
            symbols = sympy.symbols(f"x:{len(inner) + len(name.placeholders)}", real=True)
            with sympy.evaluate(False):
                body = name.body.xreplace(dict(zip([*inner, *name.placeholders], symbols, strict=True)))
            call = {"Call": lambda formula, *values: formula(*values)}
            callees = (each.formula if isinstance(each, FormulaName) else each.table for each in inner)
            self._compiled = name, partial(sympy.lambdify(symbols, body, [call, "scipy", "numpy"]), *callees)
        return self._compiled[1]

    def __call__(self, *args: Expr, **kwargs: Expr) -> Expr:
        bound = self._signature.bind(*args, **kwargs)
        bound.apply_defaults()
        values = list(bound.arguments.values())
        if any(map(is_symbolic, values)):
            return Call(self._name(), *map(expression, values))
        arrays = [
            np.asarray(units.convert(value, unit) if units.split(value)[1] else value, dtype=float)
            for value, unit in zip(values, self.argument_units.values(), strict=True)
        ]
        with np.errstate(all="ignore"):  # every branch of a Piecewise is evaluated
            result = np.asarray(self._numeric()(*np.broadcast_arrays(*arrays)), dtype=float)
        for array in arrays:  # a Piecewise would take NaN for false
            result = np.where(np.isnan(array), np.nan, result) if np.isnan(array).any() else result
        return result if result.ndim else float(result)


def formula(unit: str, /, **argument_units: str) -> Callable[[Callable[..., Expr]], Formula]:
    """Decorate a correlation with the units of its result and of its arguments.

    Its body uses SymPy's functions and bare coefficients. Dimensions are checked where it is called, printed
    equations show it by name, and called with numbers or arrays it returns numbers.
    """
    return lambda function: Formula(function, unit, argument_units)
