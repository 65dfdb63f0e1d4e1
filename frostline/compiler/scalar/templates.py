"""The shape of an equation, apart from the variables in it.

A tree is nested tuples: ("leaf", position), ("number", value), ("call", template, *trees),
("der", tree, pairs of the positions of a value and its rate), or (the name of an operation, *trees).
Everything symbolic is done once per template, however many cells or components share it.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from operator import add, mul
from typing import Any, NamedTuple

import casadi as ca

Tree = tuple[Any, ...]
SX = Any

INDEPENDENT, LINEAR, NONLINEAR = 0, 1, 2
_ANY_SIZE = {"max_io": 0}  # a sum over many cells has an argument for each


def _is_nan(*values: SX) -> SX:
    """CasADi would simplify x != x away."""
    flags = [ca.logic_not(ca.le(value, math.inf)) for value in values]
    return _any(flags)


def _any(flags: Sequence[SX]) -> SX:
    return reduce(ca.logic_or, [flag for flag in flags if not flag.is_zero()] or [ca.SX(0)])


def _spoilt(value: SX, flag: SX) -> SX:
    """NaN where the flag is set. It adds nothing to a derivative."""
    return value if flag.is_zero() else value + ca.if_else(flag, math.nan, 0)


def _extreme(choose: Callable[[SX, SX], SX]) -> Callable[..., SX]:
    """C's fmax and fmin drop a NaN."""
    return lambda *terms: _spoilt(reduce(choose, terms), _is_nan(*terms))


def _fold(operation: Callable[[SX, SX], SX]) -> Callable[..., SX]:
    return lambda *terms: reduce(operation, terms)


OPERATIONS: dict[str, Callable[..., SX]] = {
    "Add": _fold(add),
    "Mul": _fold(mul),
    "Sub": lambda a, b: a - b,
    "Div": lambda a, b: a / b,
    "Pow": ca.power,
    "Max": _extreme(ca.fmax),
    "Min": _extreme(ca.fmin),
    "failing": lambda margin: ca.if_else(_is_nan(margin), -1, margin),
    "unless NaN": lambda value, *arguments: _spoilt(value, _is_nan(*arguments)),
    "least": _fold(ca.fmin),
    "most": _fold(ca.fmax),
    "And": _fold(ca.logic_and),
    "Or": _fold(ca.logic_or),
    "Xor": _fold(lambda a, b: ca.ne(ca.logic_not(a), ca.logic_not(b))),
    "Not": ca.logic_not,
    "Abs": ca.fabs,
    "Mod": lambda a, b: a - b * ca.floor(a / b),
    "frac": lambda x: x - ca.floor(x),
    "ceiling": ca.ceil,
    "StrictLessThan": ca.lt,
    "LessThan": ca.le,
    "StrictGreaterThan": ca.gt,
    "GreaterThan": ca.ge,
    "Equality": ca.eq,
    "Unequality": ca.ne,
    "erfc": lambda x: 1 - ca.erf(x),
    "cot": lambda x: 1 / ca.tan(x),
    "coth": lambda x: 1 / ca.tanh(x),
    "sec": lambda x: 1 / ca.cos(x),
    "csc": lambda x: 1 / ca.sin(x),
    "sech": lambda x: 1 / ca.cosh(x),
    "UnevaluatedExpr": lambda x: x,
    **{
        name: getattr(ca, name)
        for name in (
            "exp", "expm1", "log", "log1p", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "atan2",
            "sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "erf", "erfinv", "sign", "floor", "hypot",
        )
    },
}  # fmt: skip
_COMPARISONS = {"StrictLessThan", "LessThan", "StrictGreaterThan", "GreaterThan", "Equality", "Unequality"}
_LOGIC = {"And", "Or", "Xor", "Not"}


class Solution(NamedTuple):
    """An equation solved for one unknown. It is `safe` if that took no division that could be by zero."""

    function: Any
    safe: bool
    cancels: bool


class Template:
    """An expression in `size` numbered arguments."""

    def __init__(self, tree: Tree, size: int) -> None:
        self.tree, self.size = tree, size
        self._symbols = ca.vertsplit(ca.SX.sym("a", size)) if size else []
        self._expr = self._build(tree)
        self._function = ca.Function("template", self._symbols, [self._expr], _ANY_SIZE)
        self._degrees: dict[tuple[int, ...], int] = {}
        self._solutions: dict[tuple[int, ...], Solution | None] = {}
        self._rates: dict[tuple[int, ...], Template] = {}

    def __call__(self, arguments: Sequence[SX]) -> SX:
        return self._function.call(list(arguments))[0] if self.size else self._expr

    def number(self, arguments: Any) -> float:
        return float(self(arguments))

    def _build(self, tree: Tree) -> SX:
        match tree:
            case ("leaf", position):
                return self._symbols[position]
            case ("number", value):
                return ca.SX(value)
            case ("call", template, *trees):
                return template([self._build(child) for child in trees])
            case ("der", inner, pairs):
                if not pairs:
                    return ca.SX(0)
                values, rates = (ca.vertcat(*(self._symbols[pair[i]] for pair in pairs)) for i in (0, 1))
                return ca.densify(ca.jtimes(self._build(inner), values, rates))
            case ("Pow", base, ("number", 0.5)):
                return ca.sqrt(self._build(base))
            case ("Piecewise", *parts):
                value = ca.SX(math.nan)
                for branch, condition in reversed(list(zip(parts[::2], parts[1::2], strict=True))):
                    truth, undecided = self._truth(condition)
                    value = _spoilt(ca.if_else(truth, self._build(branch), value), undecided)
                return value
            case ("decided", condition):
                return 0.5 - self._truth(condition)[1]
        if tree[0] in _COMPARISONS | _LOGIC:
            return _spoilt(*self._truth(tree))
        return OPERATIONS[tree[0]](*map(self._build, tree[1:]))

    def _truth(self, tree: Tree) -> tuple[SX, SX]:
        """A condition's value, and whether a NaN leaves it undecided. `(x > 0) & (log(x) < 1)` never is."""
        if tree[0] in _COMPARISONS:
            sides = [self._build(side) for side in tree[1:]]
            return OPERATIONS[tree[0]](*sides), _is_nan(*sides)
        if tree[0] not in _LOGIC:
            value = self._build(tree)
            return value, ca.SX(0) if tree[0] == "leaf" else _is_nan(value)
        truths, flags = zip(*map(self._truth, tree[1:]), strict=True)
        undecided = _any(flags)
        if tree[0] in ("And", "Or") and not undecided.is_zero():
            for truth, flag in zip(truths, flags, strict=True):
                leaves_open = truth if tree[0] == "And" else ca.logic_not(truth)
                undecided = ca.logic_and(undecided, ca.logic_or(flag, leaves_open))
        return OPERATIONS[tree[0]](*truths), undecided

    @cached_property
    def used(self) -> list[int]:
        """The positions of the arguments that the expression really contains."""
        present = {symbol.element_hash() for symbol in ca.symvar(self._expr)}
        return [i for i, symbol in enumerate(self._symbols) if symbol.element_hash() in present]

    @property
    def is_alias(self) -> bool:
        """Whether this is the residual of a = b."""
        return self.tree == ("Sub", ("leaf", 0), ("leaf", 1))

    def degree(self, positions: Sequence[int]) -> int:
        """How the expression depends on these arguments together."""
        degrees = [INDEPENDENT] * self.size
        for position in positions:
            degrees[position] = LINEAR
        return self._degree_for(tuple(degrees))

    def _degree_for(self, degrees: tuple[int, ...]) -> int:
        if degrees not in self._degrees:
            self._degrees[degrees] = _degree(self.tree, degrees)
        return self._degrees[degrees]

    def solved_for(self, positions: tuple[int, ...]) -> Solution | None:
        """The root of the expression in the unknown at these positions, if it is linear in it."""
        if positions not in self._solutions:
            self._solutions[positions] = self._solve(positions) if self.degree(positions) < NONLINEAR else None
        return self._solutions[positions]

    def _solve(self, positions: tuple[int, ...]) -> Solution:
        def at(value: SX) -> SX:
            return self([value if i in positions else symbol for i, symbol in enumerate(self._symbols)])

        unknown = ca.SX.sym("x")
        slope = ca.densify(ca.substitute(ca.jacobian(at(unknown), unknown), unknown, ca.SX(0)))
        rest = at(ca.SX(0))
        root = rest if slope.is_minus_one() else -rest / slope
        cancels = slope.is_zero()
        return Solution(
            ca.Function("solved", self._symbols, [root], _ANY_SIZE), slope.is_constant() and not cancels, cancels
        )

    def rate(self, varying: tuple[int, ...]) -> "Template":
        """The time derivative. Its arguments are this one's, then the rates of those at `varying`."""
        if varying not in self._rates:
            pairs = tuple((position, self.size + i) for i, position in enumerate(varying))
            self._rates[varying] = Template(("der", self.tree, pairs), self.size + len(varying))
        return self._rates[varying]


def _degree(tree: Tree, degrees: tuple[int, ...]) -> int:
    # Read off the tree, not the derivative: a step function has no slope, yet is not linear.
    match tree:
        case ("leaf", position):
            return degrees[position]
        case ("number", _):
            return INDEPENDENT
        case ("call", template, *trees):
            return template._degree_for(tuple(_degree(child, degrees) for child in trees))
        case ("der", inner, pairs):
            varying = dict(pairs)
            if _degree(inner, tuple(int(i in varying) for i in range(len(degrees)))) == NONLINEAR and any(
                degrees[value] for value in varying
            ):
                return NONLINEAR
            return max((degrees[rate] for rate in varying.values()), default=INDEPENDENT)
    found = [_degree(child, degrees) for child in tree[1:]]
    match tree[0]:
        case "Add" | "Sub":
            return max(found)
        case "Mul":
            return min(sum(found), NONLINEAR)
        case "Div" if not found[1]:
            return found[0]
        case "Piecewise" if not any(found[1::2]):
            return max(found[::2])
    return NONLINEAR if any(found) else INDEPENDENT


def leaves(tree: Tree) -> set[int]:
    """The positions of the arguments in a tree."""
    match tree:
        case ("leaf", position):
            return {position}
        case ("number", _):
            return set()
        case ("der", inner, pairs):
            return leaves(inner) | {rate for _, rate in pairs}
    return set().union(*map(leaves, tree[2 if tree[0] == "call" else 1 :]))
