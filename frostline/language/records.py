"""Records: named sets of numbers, such as a soil or a material."""

import copy
from collections.abc import Callable
from typing import ClassVar, Self

from frostline.errors import ModelError, UnknownName, suggest
from frostline.language import signatures
from frostline.language.members import REQUIRED, Value, declared, is_rule
from frostline.language.parameters import Parameter


class Record:
    """An immutable set of values. Declare its fields with `Parameter`, and fill `catalogue` to name some.

    Given to a component, its numbers become parameters of that component, so they read as symbols there.
    """

    __signature__ = signatures.Declared(
        lambda cls: (signatures.argument(field, by_position=True) for field in declared(cls, Parameter).values())
    )
    catalogue: ClassVar[dict[str, Self]] = {}
    _fields: ClassVar[dict[str, Parameter]] = {}

    def __init_subclass__(cls) -> None:
        cls._fields = declared(cls, Parameter)
        cls.catalogue = dict(vars(cls).get("catalogue", {}))

    def __init__(self, *args: Value, **values: Value) -> None:
        kind = type(self).__name__
        if len(args) > len(self._fields) or values.keys() & list(self._fields)[: len(args)]:
            raise ModelError(f"{kind} takes {', '.join(self._fields)}, each once.")
        values |= dict(zip(self._fields, args, strict=False))
        defaults = {name: field.default for name, field in self._fields.items() if name not in values}
        if missing := [name for name, default in defaults.items() if default is REQUIRED]:
            raise ModelError(f"{kind} needs a value for {', '.join(missing)}.")
        self._values = self._accepted({k: v for k, v in defaults.items() if not is_rule(v)} | values)

    def _accepted(self, values: dict[str, Value]) -> dict[str, Value]:
        kind = type(self).__name__
        for name in values.keys() - self._fields.keys():
            raise UnknownName(f"{kind} has no field {name!r}. {suggest(name, self._fields)}")
        return {name: self._fields[name]._accept(value, f"{kind}.{name}") for name, value in values.items()}

    def _read(self, field: Parameter) -> Value:
        return self._values[field.name] if field.name in self._values else field.default(self)

    @classmethod
    def named(cls, name: str) -> Self:
        """The record that the catalogue holds under this name."""
        if name not in cls.catalogue:
            raise UnknownName(f"There is no {cls.__name__} named {name!r}. {suggest(name, cls.catalogue)}")
        return cls.catalogue[name]

    def replace(self, **values: Value) -> Self:
        """A copy with some fields changed."""
        return self._with(self._values | self._accepted(values))

    def _with(self, values: dict[str, Value]) -> Self:
        record = copy.copy(self)
        record._values = values
        return record

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        values = (f"{name}={self._values[name]!r}" for name in self._fields if name in self._values)
        return f"{type(self).__name__}({', '.join(values)})"


def map_numbers(value: Value, path: str, visit: Callable[[str, Parameter, Value], Value]) -> Value:
    """A structural value with each number of its records replaced by `visit(path, field, number)`.

    Fields that are None are visited too. Fields left to a derived default are not: they follow the others.
    """
    if isinstance(value, tuple):
        return tuple(map_numbers(item, f"{path}[{i}]", visit) for i, item in enumerate(value))
    if not isinstance(value, Record):
        return value
    fields = {}
    for name, item in value._values.items():
        field, inner = value._fields[name], f"{path}.{name}"
        fields[name] = map_numbers(item, inner, visit) if field.structural else visit(inner, field, item)
    return value._with(fields)
