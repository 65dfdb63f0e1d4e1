"""What all members of a component share, and the ones that are solved for: variables and switches."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias, TypeVar

import numpy as np

from frostline.errors import ModelError, deprecated
from frostline.language import units
from frostline.language.symbols import Shape, expression, is_symbolic, ref


class _Required:
    def __repr__(self) -> str:
        return "required"

    def __reduce__(self) -> str:
        return "REQUIRED"


REQUIRED: Any = _Required()

# What a parameter holds: a number, an array, an expression, a series, a schedule, a record, a choice or None.
# Its declaration decides which, and only at run time.
Value: TypeAlias = Any
# A number, a count, a dotted name, `lambda self: ...`, or None for any length.
Size: TypeAlias = "int | Member | str | Callable[..., int] | None"
Sizes: TypeAlias = "Size | tuple[Size, ...] | list[Size]"
Kind = TypeVar("Kind")


MOST_UNKNOWNS = 200_000  # 10,000 states of soil come with up to 140,000; memory grows by about 20 kB for each


def too_large(what: str, unknowns: int) -> ModelError:
    return ModelError(
        f"{what} would have {unknowns:,} unknowns, and the limit for a model is {MOST_UNKNOWNS:,}. Use fewer segments "
        "or cells: results seldom change beyond some tens."
    )


class Member:
    """Something declared as a class attribute. On an instance it reads as a symbol."""

    role = "variable"
    name = ""
    unit: str = "1"
    shape: Sizes = ()
    doc = ""
    _given_in = ""  # the unit of a bare number, where it is not the one in equations

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = self.name or name  # a second name is refused once the class is whole
        self.__doc__ = f"{type(self).__name__} [{self._given_in or self.unit}] {self.doc}".rstrip()  # what help() shows

    def __get__(self, owner: Any, owner_class: type | None = None) -> Value:
        if owner is None:
            return self
        try:
            shape = self._shape_in(owner)
        except ModelError:  # the size comes across a port that is not connected yet
            shape = None
        return ref(f"{owner.path}.{self.name}", self.role, shape)

    def __set__(self, owner: object, value: object) -> None:
        name = f"{getattr(owner, 'path', type(owner).__name__)}.{self.name}"
        raise ModelError(
            f"{name} cannot be assigned. Give it when you create the component, pass "
            f"parameters={{{name!r}: ...}} to simulate(), or state it with Eq or When in equations()."
        )

    def _sizes(self) -> tuple[Size, ...]:
        return tuple(self.shape) if isinstance(self.shape, tuple | list) else (self.shape,)

    def _shape_in(self, owner: Any) -> Shape:
        shape = tuple(resolve(size, owner) for size in self._sizes() if size is not None)
        if not all(isinstance(size, int | np.integer) and size >= 0 for size in shape):
            raise ModelError(f"The shape of {owner.path}.{self.name} must be whole numbers, got {shape}.")
        if self.role != "parameter" and math.prod(map(int, shape)) > MOST_UNKNOWNS:
            raise too_large(f"{owner.path}.{self.name} alone", math.prod(map(int, shape)))
        return tuple(map(int, shape))


class Renamed:
    """A member's old name, which keeps working with a `DeprecationWarning`: `dp = Renamed("pressure_drop")`."""

    def __init__(self, new: str) -> None:
        self.new = new

    def __set_name__(self, owner: type, name: str) -> None:
        self.old = name

    def __get__(self, owner: object, owner_class: type | None = None) -> Value:
        return getattr(owner_class, self.new) if owner is None else getattr(owner, self.used(type(owner).__name__))

    def __set__(self, owner: object, value: object) -> None:
        setattr(owner, self.new, value)

    def used(self, where: str) -> str:
        """Warn, and give the new name."""
        deprecated(f"{where}.{self.old}", self.new)
        return self.new


def resolve(reference: Value, owner: Any) -> Value:
    """What a declaration refers to: another member, a dotted name, a function of the owner, or itself."""
    if isinstance(reference, Member):
        return getattr(owner, reference.name)
    if isinstance(reference, str):
        return reduce(getattr, reference.split("."), owner)
    return reference(owner) if is_rule(reference) else reference


def is_rule(value: object) -> bool:
    """Whether a declared value is worked out from the component: `lambda self: self.length / 2`."""
    return isinstance(value, Member) or (callable(value) and not hasattr(value, "free_symbols"))


def plausible_range(given: object, number: Callable[[Value], float]) -> tuple[float, ...] | None:
    if given is None:
        return None
    if not (isinstance(given, tuple | list) and len(given) == 2):
        raise ModelError(f"plausible is a pair of the lowest and the highest usual value, not {given!r}.")
    return tuple(sorted(map(number, given)))


class Variable(Member):
    """An unknown. It is a state if `der` is applied to it.

    `start` is its initial value, or its guess in a loop; it may be a parameter or
    `lambda self: ...`. `shape` is a size or a tuple of sizes, each a number, a count, or a dotted name
    such as "bore.segments". `nominal` is a typical size. A solver's step may err by `rtol` times the sum of the
    value and `error_scale`, which is `nominal` unless it is given: raise it where an error matters little.
    With `meter=True` the solver integrates the variable, for `Result.energy`, `total` and `mean`.
    `plausible=(low, high)` is the range of a set point for it: see `Input`.
    """

    def __init__(
        self,
        unit: str,
        *,
        start: Value = None,
        shape: Sizes = (),
        nominal: Value = None,
        error_scale: Value = None,
        meter: bool = False,
        doc: str = "",
        plausible: tuple[float | str, float | str] | None = None,
    ) -> None:
        units.check_declared(unit)
        self.plausible = plausible_range(plausible, lambda bound: units.convert(bound, unit))
        self.unit, self.shape, self.meter, self.doc = unit, shape, meter, doc
        self.start = start if start is None or is_rule(start) else self._accept(start, "start")
        self.nominal, self.error_scale = self._size("nominal", nominal), self._size("error_scale", error_scale)

    def _size(self, name: str, size: Value) -> Value:
        number = size if size is None or is_rule(size) else units.convert(size, self.unit)
        if isinstance(number, float) and number <= 0:
            raise ModelError(f"{name} is a magnitude, so it must be above 0; got {size!r}.")
        return number

    def _accept(self, value: Value, name: str) -> Value:
        """A start value in the variable's unit."""
        try:
            return expression(value) if is_symbolic(value) else units.convert(value, self.unit)
        except ModelError as error:
            raise ModelError(f"{name}: {error}") from None


class Switch(Variable):
    """A value that only a `When` changes. True and False count as 1 and 0, and it can serve as a condition."""

    role = "switch"

    def __init__(
        self, start: Value = False, *, unit: str = "1", shape: Sizes = (), meter: bool = False, doc: str = ""
    ) -> None:
        super().__init__(unit, start=start, shape=shape, meter=meter, doc=doc)


def declared(cls: type, kind: type[Kind]) -> dict[str, Kind]:
    """The class attributes of one kind, inherited ones first."""
    found = {name: value for base in reversed(cls.__mro__) for name, value in vars(base).items()}
    for name, value in found.items():
        if isinstance(value, Member) and value.name not in (name, ""):
            raise ModelError(
                f"{cls.__name__}.{name} and {value.name} are one and the same {type(value).__name__}. Declare each "
                f"on its own line. To let one follow the other, give it the default lambda self: self.{value.name}."
            )
    return {name: value for name, value in found.items() if isinstance(value, kind)}
