"""Write frostline/components/__init__.pyi, from which editors and type checkers know each component's keywords.

With --check it writes nothing, and fails if the file is out of date.
"""

import inspect
import subprocess
import sys
import typing
from collections.abc import Iterator
from pathlib import Path

from frostline import Component, Input, Parameter, Record, components
from frostline.language import anatomy
from frostline.language.members import declared

STUB = Path(components.__file__).with_suffix(".pyi")
BASES = {"AirStream", "LiquidStream"}  # a subclass adds keywords of its own, so these must take any
HEAD = """# Written by .ci/stub.py. Edit the components, and run it again.
from typing import TypeAlias, TypeVar

from frostline.language import Expr, Schedule
"""
ALIASES = """
_Kind = TypeVar("_Kind")
_Given: TypeAlias = _Kind | str | Expr  # also as text with a unit, by its name in a catalogue, or as an expression
_Signal: TypeAlias = _Given[float] | Schedule  # or a Series
"""


def record_of(member: Parameter) -> type[Record] | None:
    kind = (typing.get_args(member.kind) or [member.kind])[0]
    return kind if isinstance(kind, type) and issubclass(kind, Record) else None


def numbers_of(member: Parameter) -> Iterator[str]:
    """The numbers of a record, which a component takes by their short names."""
    for field in declared(record_of(member) or object, Parameter).values():
        yield from numbers_of(field) if field.structural else [field.name]


def annotation(member: Parameter, imports: set[str]) -> str:
    if isinstance(member, Input):
        return "_Signal"
    if record := record_of(member):
        home = "library" if record.__module__.startswith("frostline.library") else None
        imports.update([f"from frostline.{home} import {record.__name__}"] if home else [])
        return f"_Given[{record.__name__}]" if member.kind is record else f"_Given[list[{record.__name__}]]"
    return f"_Given[{getattr(member.kind, '__name__', 'float')}]"


def keywords(cls: type[Component], imports: set[str]) -> Iterator[str]:
    """Parameters and inputs, then the numbers of records, the starts of variables, and old names."""
    members = anatomy.members(cls)
    parameters = {name: member for name, member in members.items() if isinstance(member, Parameter)}
    for name, member in parameters.items():
        plain = type(member.default) in (int, float, str, bool, type(None))
        yield f"{name}: {annotation(member, imports)} = {repr(member.default) if plain else '...'}"
    numbers = [name for member in parameters.values() for name in numbers_of(member)]
    for name in dict.fromkeys([*numbers, *members, *anatomy.old_names(cls)]):
        if name not in parameters:
            yield f"{name}: _Given[float] = ..."


def text() -> str:
    exported = {name: getattr(components, name) for name in components.__all__}
    devices = {
        cls: name
        for name, cls in exported.items()
        if inspect.isclass(cls) and issubclass(cls, Component) and name not in BASES
    }
    imports = {
        f"from {thing.__module__} import {name} as {'_' * (thing in devices)}{name}" for name, thing in exported.items()
    }
    classes = []
    for cls in sorted(devices, key=lambda cls: (len(cls.__mro__), cls.__name__)):
        bases = [f"_{devices[cls]}", *[devices[base] for base in cls.__mro__[1:] if base in devices][:1]]
        arguments = ", ".join(["self, name: str, /, *", *keywords(cls, imports)]).removesuffix(", *")
        classes.append(f"class {devices[cls]}({', '.join(bases)}):\n    def __init__({arguments}) -> None: ...\n")
    source = "\n".join([HEAD, *sorted(imports), ALIASES, *classes, f"__all__ = {components.__all__}\n"])
    for step in (["check", "--fix-only", "--select", "I,RUF022"], ["format"]):
        command = [sys.executable, "-m", "ruff", *step, "--quiet", "--stdin-filename", str(STUB)]
        source = subprocess.run(command, input=source, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout
    return source


if __name__ == "__main__":
    if "--check" not in sys.argv:
        STUB.write_text(text(), encoding="utf-8", newline="\n")
    elif STUB.read_text(encoding="utf-8") != text():
        sys.exit(f"{STUB.name} is out of date. Run python .ci/stub.py.")
