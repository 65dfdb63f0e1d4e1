"""The public names and their arguments are a promise. New ones are added to public_names.txt; none ever leaves."""

import inspect
from pathlib import Path

import typer

import frostline
from frostline import Component, Port, Record, cli, components, library, systems
from frostline.components import kit

PINNED = Path(__file__).with_name("public_names.txt")


def arguments(function):
    """Those that can be given by position, in order, and then the keywords."""
    given = [a for a in inspect.signature(function).parameters.values() if a.name not in ("self", "cls")]
    positional = [a.name for a in given if a.kind in (a.POSITIONAL_ONLY, a.POSITIONAL_OR_KEYWORD)]
    return [*positional, *sorted(f"{a.name}=" for a in given if a.kind is a.KEYWORD_ONLY)]


def surface():
    """The words that each public name offers: its arguments, or a class's members."""
    found = {}
    for module in (frostline, components, kit, library, systems):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = arguments(thing) if inspect.isfunction(inspect.unwrap(thing)) else []
            if thing is frostline.der or not (inspect.isclass(thing) and thing.__module__.startswith("frostline")):
                continue
            inherited = {
                n for base in (Component, Port, Record, Exception) if base in thing.__mro__[1:] for n in dir(base)
            }
            members = [member for member in dir(thing) if member[0] != "_" and member not in inherited]
            found[path] = [f".{member}" for member in members]
            for member in [*members, *(() if inherited else ("__init__",))]:
                method = getattr(thing, member)
                if (inspect.isfunction(method) or inspect.ismethod(method)) and arguments(method):
                    found[f"{path}.{member}"] = arguments(method)
    for name, command in typer.main.get_command(cli.app).commands.items():
        found[f"frostline:{name}"] = sorted(flag for option in command.params for flag in option.opts if flag[0] == "-")
    return found


def test_the_public_names_are_exactly_those_pinned():
    pinned = {name: words for name, *words in map(str.split, PINNED.read_text().splitlines())}
    assert surface() == pinned
