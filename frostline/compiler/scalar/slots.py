"""Every scalar of a model has a numbered slot. Expressions are templates applied to slots."""

import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from frostline.compiler.flat.model import Stated
from frostline.compiler.scalar.templates import Template
from frostline.language.symbols import Shape


class Kind(Enum):
    UNKNOWN = auto()
    SWITCH = auto()
    RELATION = auto()  # the truth of a comparison, which changes only at an event
    PARAMETER = auto()
    SIGNAL = auto()
    TIME = auto()


class Term(NamedTuple):
    """A scalar expression."""

    template: Template
    slots: tuple[int, ...]


class Equation(NamedTuple):
    """A scalar residual, with the statement that it came from."""

    template: Template
    slots: tuple[int, ...]
    origin: Stated

    def positions(self, slot: int) -> tuple[int, ...]:
        return tuple(i for i in self.template.used if self.slots[i] == slot)


class Slots:
    ZERO, ONE, TIME, ORIGIN = range(4)  # the symbol `time` is the run's own time plus the origin

    def __init__(self) -> None:
        self.kinds = [Kind.PARAMETER, Kind.PARAMETER, Kind.TIME, Kind.PARAMETER]
        self._labels: list[tuple[str, Shape, int]] = [(name, (), 0) for name in ("0", "1", "time", "origin")]
        self.rate_of: dict[int, int] = {}
        self.integral_of: dict[int, int] = {}

    def add(self, kind: Kind, name: str, shape: Shape = ()) -> np.ndarray:
        first, size = len(self.kinds), math.prod(shape)
        self.kinds += [kind] * size
        self._labels += [(name, shape, i) for i in range(size)]
        return np.arange(first, first + size).reshape(shape)

    def rate(self, slot: int) -> int:
        """The slot of a time derivative, made on first use."""
        kind = self.kinds[slot]
        if kind not in (Kind.UNKNOWN, Kind.SIGNAL):
            return self.ONE if kind is Kind.TIME else self.ZERO
        if slot not in self.rate_of:
            self.rate_of[slot] = int(self.add(kind, ""))
            self.integral_of[self.rate_of[slot]] = slot
        return self.rate_of[slot]

    def root(self, slot: int) -> tuple[int, int]:
        """The slot that this one is a derivative of, and the order of that derivative."""
        order = 0
        while slot in self.integral_of:
            slot, order = self.integral_of[slot], order + 1
        return slot, order

    def quantity(self, slot: int) -> str:
        return self._labels[self.root(slot)[0]][0]

    def name(self, slot: int) -> str:
        if slot in self.integral_of:
            return f"der({self.name(self.integral_of[slot])})"
        name, shape, position = self._labels[slot]
        return f"{name}[{', '.join(map(str, np.unravel_index(position, shape)))}]" if shape else name

    def unknowns(self, equation: Equation) -> list[int]:
        present = dict.fromkeys(equation.slots[i] for i in equation.template.used)
        return [slot for slot in present if self.kinds[slot] is Kind.UNKNOWN]

    def copy(self) -> "Slots":
        other = Slots()
        other.kinds, other._labels = list(self.kinds), list(self._labels)
        other.rate_of, other.integral_of = dict(self.rate_of), dict(self.integral_of)
        return other
