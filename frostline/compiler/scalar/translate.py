"""From a SymPy expression over arrays to scalar terms: one template, and its slots for each element."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import sympy
from sympy.core.relational import Relational
from sympy.logic.boolalg import ITE, BooleanAtom

from frostline.compiler.scalar.slots import Kind, Slots, Term
from frostline.compiler.scalar.templates import OPERATIONS, Template, Tree, leaves
from frostline.errors import ModelError
from frostline.language.formulas import Call, Formula
from frostline.language.symbols import Atom, Expr, Shape, Total, der

# Shifts a comparison off zero, so that resting exactly on a limit counts as the operator says.
_TIE = 1e-12


class Terms(NamedTuple):
    """An array expression: `slots` has its shape, and one more axis for the template's arguments."""

    template: Template
    slots: np.ndarray

    @property
    def shape(self) -> Shape:
        return self.slots.shape[:-1]

    def each(self, shape: Shape | None = None) -> Iterator[Term]:
        shape = self.shape if shape is None else shape
        try:
            slots = np.broadcast_to(self.slots, (*shape, self.template.size))
        except ValueError:
            raise ModelError(f"An array of shape {self.shape} does not fit one of shape {shape}.") from None
        rows = slots.reshape(int(np.prod(shape)), self.template.size).tolist()
        return (Term(self.template, tuple(row)) for row in rows)


class Translator:
    """Translates the expressions of one model. `relations` collects the comparisons that raise events."""

    def __init__(self, slots: Slots, slots_of: Callable[[Atom], np.ndarray]) -> None:
        self.slots, self.slots_of = slots, slots_of
        self.relations: dict[Term, int] = {}
        self.relation_names: dict[int, Expr] = {}
        self._templates: dict[tuple[Tree, int], Template] = {}
        self._formulas: dict[Formula, Template] = {}

    def value(self, expr: Expr) -> Terms:
        return self._terms(lambda walk: walk.value(expr))

    def residual(self, lhs: Expr, rhs: Expr) -> Terms:
        return self._terms(lambda walk: ("Sub", walk.value(lhs), walk.value(rhs)))

    def condition(self, expr: Expr) -> Terms:
        """A truth value that changes only at events."""
        return self._terms(lambda walk: walk.condition(expr))

    def margin(self, expr: Expr) -> Terms:
        """A continuous measure that is positive where the condition is true."""
        return self._terms(lambda walk: walk.margin(expr))

    def relation(self, expr: Expr) -> np.ndarray:
        margins = self.margin(expr)
        found = []
        for term in margins.each():
            if term not in self.relations:
                self.relations[term] = int(self.slots.add(Kind.RELATION, "comparison"))
                self.relation_names[self.relations[term]] = expr
            found.append(self.relations[term])
        return np.array(found, dtype=int).reshape(margins.shape)

    def formula(self, formula: Formula) -> Template:
        if formula not in self._formulas:
            placeholders, body = formula.body
            if strangers := {s for s in body.free_symbols - set(placeholders) if not hasattr(s, "formula")}:
                raise ModelError(
                    f"The formula {formula.function.__name__} may use only its arguments and bare numbers, "
                    f"not {strangers.pop()}."
                )
            walk = _Walk(self)
            walk.positions = {placeholder: i for i, placeholder in enumerate(placeholders)}
            self._formulas[formula] = Template(walk.value(body), len(placeholders))
        return self._formulas[formula]

    def _terms(self, read: Callable[["_Walk"], Tree]) -> Terms:
        walk = _Walk(self)
        key = read(walk), len(walk.arrays)
        if key not in self._templates:
            self._templates[key] = Template(*key)
        try:
            shape = np.broadcast_shapes(*{array.shape for array in walk.arrays})
        except ValueError:
            shapes = (f"{atom} {walk.arrays[i].shape}" for atom, i in walk.positions.items() if walk.arrays[i].ndim)
            raise ModelError(f"The shapes of the arrays do not match: {', '.join(shapes)}.") from None
        slots = np.empty((*shape, len(walk.arrays)), dtype=int)
        for position, array in enumerate(walk.arrays):
            slots[..., position] = array
        return Terms(self._templates[key], slots)


class _Walk:
    """Reads one expression into a tree, and numbers its leaves."""

    def __init__(self, translator: Translator) -> None:
        self.translator = translator
        self.arrays: list[np.ndarray] = []
        self.positions: dict[Any, int] = {}

    def _leaf(self, slots: np.ndarray, identity: Any = None) -> Tree:
        if identity in self.positions:
            return "leaf", self.positions[identity]
        if identity is not None:
            self.positions[identity] = len(self.arrays)
        self.arrays.append(slots)
        return "leaf", len(self.arrays) - 1

    def value(self, expr: Expr) -> Tree:
        if expr in self.positions:
            return "leaf", self.positions[expr]
        if isinstance(expr, Atom):
            return self._leaf(self.translator.slots_of(expr), expr)
        if isinstance(expr, BooleanAtom):
            return "number", float(bool(expr))
        if expr.is_number and not expr.has(Total):
            if not (expr.is_extended_real or expr is sympy.nan):
                raise ModelError(f"{expr} is not a real number. Look for a division by zero or a negative root.")
            return "number", float(expr)
        if isinstance(expr, der):
            return self._rate(expr)
        if isinstance(expr, Total):
            return self._total(*expr.args)
        if isinstance(expr, Call):
            return "call", self.translator.formula(expr.args[0].formula), *map(self.value, expr.args[1:])
        if isinstance(expr, sympy.Heaviside):
            return self.value(expr.rewrite(sympy.Piecewise))
        if isinstance(expr, ITE):
            return self.value(expr.to_nnf(simplify=False))
        if isinstance(expr, sympy.Piecewise):
            return "Piecewise", *(self.value(part) for pair in expr.args for part in pair)
        if expr.is_Mul or expr.is_Pow:
            return self._product(expr)
        name = type(expr).__name__
        if name not in OPERATIONS:
            hint = " Write der(x) for a time derivative." if name == "Derivative" else ""
            raise ModelError(
                f"The solver cannot evaluate {name}.{hint} For a function of parameters alone, use computed()."
            )
        return name, *map(self.value, expr.args)

    def _product(self, expr: Expr) -> Tree:
        above: list[Tree] = []
        below: list[Tree] = []
        for factor in sympy.Mul.make_args(expr):
            if not factor.is_Pow or factor.is_number:
                above.append(self.value(factor))
            elif factor.exp.is_Number and factor.exp < 0:
                below.append(("Pow", self.value(factor.base), ("number", -float(factor.exp))))
            else:
                above.append(("Pow", self.value(factor.base), self.value(factor.exp)))
        product = ("Mul", *above) if above else ("number", 1.0)
        return ("Div", product, ("Mul", *below)) if below else product

    def _rate(self, expr: Expr) -> Tree:
        slots = self.translator.slots

        def rates(array: np.ndarray) -> np.ndarray:
            return np.array([slots.rate(slot) for slot in array.ravel().tolist()], dtype=int).reshape(array.shape)

        if isinstance(expr.args[0], Atom):
            return self._leaf(rates(self.translator.slots_of(expr.args[0])), expr)
        inner = self.value(expr.args[0])
        varying = ((position, rates(self.arrays[position])) for position in sorted(leaves(inner)))
        return (
            "der",
            inner,
            tuple((i, self._leaf(rate)[1]) for i, rate in varying if (rate != Slots.ZERO).any()),
        )

    def _total(self, summand: Expr, axis: Expr = None) -> Tree:
        template, slots = terms = self.translator.value(summand)
        if axis is None:
            slots = slots.reshape(int(np.prod(terms.shape)), template.size)
        elif -len(terms.shape) <= int(axis) < len(terms.shape):
            slots = np.moveaxis(slots, int(axis) % len(terms.shape), 0)
        else:
            raise ModelError(f"total: an array of shape {terms.shape} has no axis {axis}.")
        calls = [("call", template, *(self._leaf(row[..., i]) for i in range(template.size))) for row in slots]
        return "Add", ("number", 0.0), *calls

    def condition(self, expr: Expr) -> Tree:
        if isinstance(expr, sympy.Eq | sympy.Ne):
            equal = "And", self.condition(expr.lhs >= expr.rhs), self.condition(expr.lhs <= expr.rhs)
            return equal if isinstance(expr, sympy.Eq) else ("Not", equal)
        if isinstance(expr, Relational):
            return self._leaf(self.translator.relation(expr), expr)
        if isinstance(expr, sympy.And | sympy.Or | sympy.Not | sympy.Xor):
            return type(expr).__name__, *map(self.condition, expr.args)
        if isinstance(expr, ITE | sympy.Implies | sympy.Equivalent):
            return self.condition(expr.to_nnf(simplify=False))
        if isinstance(expr, Atom):  # an input that serves as a truth value can change at any time
            kinds = {self.translator.slots.kinds[slot] for slot in self.translator.slots_of(expr).ravel()}
            return self.value(expr) if kinds == {Kind.SWITCH} else self.condition(expr > 0.5)
        return self.value(expr)

    def margin(self, expr: Expr) -> Tree:
        if isinstance(expr, sympy.And | sympy.Or):
            return "Min" if isinstance(expr, sympy.And) else "Max", *map(self.margin, expr.args)
        if isinstance(expr, sympy.Not):
            return "Sub", ("number", 0.0), self.margin(expr.args[0])
        if isinstance(expr, Relational) and not isinstance(expr, sympy.Eq | sympy.Ne):
            tie = _TIE if expr.rel_op in "<>" else -_TIE
            return "Sub", ("Sub", self.value(expr.gts), self.value(expr.lts)), ("number", tie)
        return "Sub", self.value(expr), ("number", 0.5)
