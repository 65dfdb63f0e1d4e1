"""The dimension check. A bare number that is added or compared takes the other side's unit."""

import math
from collections.abc import Callable, Container, Iterable
from fractions import Fraction

import sympy
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from frostline.errors import ModelError
from frostline.language.clock import Delay, Sample
from frostline.language.formulas import Call
from frostline.language.lookup import TableName
from frostline.language.statements import Check, Eq, Exchange, Start, Statement, Stored, When
from frostline.language.symbols import Atom, Cases, Expr, MatrixProduct, Ref, Time, Total, der
from frostline.language.units import DIMENSIONLESS, Dimension, describe, dimension

_SAME_AS_ARGUMENTS = (sympy.Add, sympy.Max, sympy.Min, sympy.Abs, sympy.Mod, sympy.UnevaluatedExpr)


def _product(*factors: Dimension) -> Dimension:
    return tuple(sum(powers) for powers in zip(*factors, strict=True))


class DimensionCheck:
    """Checks statements, given the unit of each member by its dotted name, and the names of the `Angle`s."""

    def __init__(self, unit_of: Callable[[str], str], angles: Container[str] = ()) -> None:
        self._unit_of, self._angles = unit_of, angles

    def statement(self, statement: Statement) -> None:
        match statement:
            case Eq():
                self._common([statement.lhs, statement.rhs])
            case Start():
                self._common([statement.variable, statement.value])
            case When():
                self.of(statement.condition)
                for pair in statement.changes.items():
                    self._common(pair)
            case Check():
                self.of(statement.condition)
            case Stored():
                self.expect(statement.energy, "J")
                self.expect(statement.water, "kg")
            case Exchange():
                self.expect(statement.energy, "W")
                self.expect(statement.water, "kg/s")

    def expect(self, expr: Expr, unit: str, where: str = "") -> None:
        found = self.of(expr)
        if found is not None and found != dimension(unit):
            needed = "no unit" if unit == "1" else unit
            raise ModelError(f"{expr} is in {describe(found)}, but {where or 'this'} needs {needed}.")

    def of(self, expr: Expr) -> Dimension | None:
        """The dimension of an expression, or None for a bare number."""
        if isinstance(expr, Atom):
            for argument in getattr(expr, "arguments", ()):
                for terms in argument.atoms(sympy.Add):
                    self._check_degrees(terms.args)
            unit = self._unit_of(expr.base) if isinstance(expr, Ref) else getattr(expr, "unit", "1")
            return dimension("s" if isinstance(expr, Time) else unit)
        if expr.is_Symbol:
            raise ModelError(f"The symbol {expr} belongs to no component. Declare it as a member.")
        if not expr.args:
            return None
        if isinstance(expr, _SAME_AS_ARGUMENTS):
            return self._common(expr.args)
        if expr.is_Mul or isinstance(expr, MatrixProduct):
            self._check_converted(expr)
            factors = [found for arg in expr.args if (found := self.of(arg)) is not None]
            return _product(*factors) or None
        if expr.is_Pow:
            return self._power(expr)
        if isinstance(expr, sympy.Piecewise):
            for _, condition in expr.args:
                self.of(condition)
            return self._common(value for value, _ in expr.args)
        if isinstance(expr, sympy.Derivative | sympy.Integral):
            raise ModelError(
                f"{expr} cannot be worked out. Write der(x) for a rate, and Eq(der(y), x) for an integral."
            )
        if isinstance(expr, Cases):
            return self.of(expr.piecewise)
        if isinstance(expr, Sample):
            for argument in expr.args:
                self.expect(argument, "s", "sample")
            return DIMENSIONLESS
        if isinstance(expr, Delay):
            self.expect(expr.args[1], "s", "the duration of delay")
        if isinstance(expr, Total | Delay):
            return self.of(expr.args[0])
        if isinstance(expr, der):
            return tuple(a - b for a, b in zip(self.of(expr.args[0]) or DIMENSIONLESS, dimension("s"), strict=True))
        if isinstance(expr, Call) and isinstance(expr.args[0], TableName):
            table = expr.args[0].table
            for argument, unit, name in zip(expr.args[1:], table.axis_units, "xy", strict=False):
                self.of(argument) if unit is None else self.expect(argument, unit, f"{name} in {table.name}")
            return dimension(table.unit)
        if isinstance(expr, Call):
            formula = expr.args[0].formula
            for argument, (name, unit) in zip(expr.args[1:], formula.argument_units.items(), strict=True):
                self.expect(argument, unit, f"{name} in {expr.args[0].name}")
            return dimension(formula.unit)
        if isinstance(expr, Relational | sympy.atan2):
            self._common(expr.args)
        elif isinstance(expr, Boolean | sympy.sign | sympy.Heaviside):
            for argument in expr.args:
                self.of(argument)
        else:
            for argument in expr.args:
                self.expect(argument, "1", type(expr).__name__)
        return None if expr.is_number else DIMENSIONLESS

    def _power(self, expr: Expr) -> Dimension | None:
        if not expr.exp.is_number:
            for part in expr.args:
                self.expect(part, "1", "a power whose exponent is not a number")
            return DIMENSIONLESS
        base = self.of(expr.base)
        exponent = Fraction(float(expr.exp)).limit_denominator(1000)
        return None if base is None else tuple(power * exponent for power in base)

    def _is_angle(self, expr: Expr) -> bool:
        if expr.is_Add:
            return any(map(self._is_angle, expr.args))
        factor, rest = expr.as_coeff_Mul() if expr.is_Mul else (1, expr)
        return isinstance(rest, Ref) and rest.base in self._angles and abs(factor) < 10  # more turns it into degrees

    def _check_converted(self, product: Expr) -> None:
        if angle := [factor for factor in product.args if isinstance(factor, Ref) and factor.base in self._angles]:
            number = sympy.Mul(*(factor for factor in product.args if factor.is_number))
            if number.is_real and math.isclose(abs(number), math.radians(1), rel_tol=1e-4):
                raise ModelError(f"{angle[0]} is an Angle, which reads in radians already. Leave out the pi / 180.")

    def _check_degrees(self, terms: tuple[Expr, ...]) -> None:
        """An Angle is given in degrees and read in radians, so a bare number beside one could be either."""
        for number in (term for term in terms if term.is_Number and abs(term) > 1e-3):
            degrees = math.degrees(number)
            from_degrees = not math.isfinite(degrees) or math.isclose(degrees, round(degrees, 2), rel_tol=1e-9)
            if not from_degrees and (angle := next(filter(self._is_angle, terms), None)) is not None:
                size = f"{abs(float(number)):g}"
                raise ModelError(
                    f"{angle} is an Angle, which reads in radians, so the bare {size} beside it would be radians too. "
                    f"Write math.radians({size}) for degrees, or constant({size}, 'rad')."
                )

    def _common(self, terms: Iterable[Expr]) -> Dimension | None:
        terms = tuple(terms)
        self._check_degrees(terms)
        known = [(term, found) for term in terms if (found := self.of(term)) is not None]
        for term, found in known[1:]:
            if found != known[0][1]:
                raise ModelError(
                    f"The dimensions differ: {known[0][0]} is in {describe(known[0][1])}, "
                    f"but {term} is in {describe(found)}. A factor that has a unit must be a Parameter or "
                    "a constant(value, unit)."
                )
        return known[0][1] if known else None
