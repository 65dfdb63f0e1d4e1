"""The types that the studies have in common."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

from frostline.language.members import Value
from frostline.network import Model, Network

Design: TypeAlias = Network | Model | Callable[..., Network]
Case: TypeAlias = Mapping[str, Value]  # keywords of the design's function, dotted parameters, and "weather"
Bounds: TypeAlias = Sequence[Value]  # the lowest and the highest
Progress: TypeAlias = bool | Callable[[float], None]  # a bar, or a function that is given the fraction done
