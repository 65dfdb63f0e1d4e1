"""What `help` and `inspect.signature` show of a class that declares its keywords as members."""

import inspect
from collections.abc import Callable, Iterable
from typing import Annotated

from frostline.language.members import REQUIRED, is_rule
from frostline.language.parameters import Angle, Input, Parameter


class Listing(inspect.Signature):
    """A signature with a line for each parameter."""

    def __str__(self) -> str:
        text = super().__str__()
        for argument in self.parameters.values():
            if argument.annotation is not argument.empty:
                text = text.replace(f" {argument}", f"\n    {argument}").replace(f"({argument}", f"(\n    {argument}")
        return text.replace("typing.Annotated", "Annotated")

    def format(self, **_: object) -> str:  # which help() calls from Python 3.13 on
        return str(self)


def _arguments_of(function: Callable[..., None]) -> list[tuple[str, object]]:
    return [(name, argument.kind) for name, argument in inspect.signature(function).parameters.items()]


class Declared:
    """The `__signature__` of a base class. A subclass with an `__init__` of other arguments keeps those."""

    def __init__(self, arguments: Callable[[type], Iterable[inspect.Parameter]]) -> None:
        self._arguments = arguments

    def __set_name__(self, base: type, name: str) -> None:
        self._base = base

    def __get__(self, instance: object, cls: type) -> inspect.Signature | None:
        if instance is not None or cls is self._base:
            return None
        if _arguments_of(inspect.getattr_static(cls, "__init__")) != _arguments_of(vars(self._base)["__init__"]):
            return None
        # A record may declare a required field after one with a default.
        return Listing(list(self._arguments(cls)), __validate_parameters__=False)


class _Word(str):
    __repr__ = str.__str__


def argument(member: Parameter, by_position: bool = False) -> inspect.Parameter:
    """A parameter or an input as `name: Annotated[type, unit, meaning] = default`."""
    default = member.default
    if default is REQUIRED:
        default = _Word("<given or connected>") if isinstance(member, Input) else inspect.Parameter.empty
    elif is_rule(default):
        default = _Word("<derived>")
    if member.choices is not None:
        unit = " | ".join(map(str, member.choices))
    else:
        unit = "deg" if isinstance(member, Angle) else member.unit
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD if by_position else inspect.Parameter.KEYWORD_ONLY
    described: object = Annotated[member.kind or float, unit, member.doc]
    return inspect.Parameter(member.name, kind, default=default, annotation=described)
