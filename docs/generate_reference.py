"""Write the reference pages of the built-in components from the code, or check that they are up to date."""

import argparse
import inspect
import re
import sys
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import sympy

from frostline import Component, components, library
from frostline.language import Carried, Eq, Flow, Input, Parameter, Port, Record, Require, Start, Switch, Variable
from frostline.language.formulas import Call, Formula
from frostline.language.members import REQUIRED, is_rule
from frostline.language.records import map_numbers
from frostline.language.statements import Check
from frostline.language.symbols import Computed, Constant, WeatherSeries, der, ref
from frostline.network.listing import _line, _Text

NOTICE = "<!-- Written by docs/generate_reference.py. Edit the code, and run it again. -->"
WIDTH = 110
LONG_TERM = 32  # characters from which a term that recurs gets a name of its own

COMPONENTS = {
    name: cls for name, cls in sorted(vars(components).items()) if isinstance(cls, type) and issubclass(cls, Component)
}
RECORDS = {
    name: cls
    for name, cls in sorted((vars(library) | vars(components)).items())
    if isinstance(cls, type) and issubclass(cls, Record)
}


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in rows]
    return "\n".join(["| " + " | ".join(header) + " |", "|" + "---|" * len(header), *lines]) if lines else ""


def block(lines: Iterable[str]) -> str:
    options = {"subsequent_indent": "    ", "break_long_words": False, "break_on_hyphens": False}
    return "\n".join(["```text", *(textwrap.fill(line, WIDTH, **options) for line in lines), "```"])


def section(title: str, *parts: str) -> list[str]:
    """Nothing if the first part is empty."""
    return [title, *parts] if parts[0] else []


def page(title: str, *parts: str) -> str:
    return "\n\n".join([NOTICE, f"# {title}", *filter(None, parts)]) + "\n"


def own_doc(thing: object) -> str:
    return inspect.cleandoc(thing.__doc__ or "")


def summary(cls: type) -> str:
    return " ".join(own_doc(cls).split("\n\n")[0].split())


def public_name(cls: type) -> str | None:
    """Of the class, or of the nearest one that it descends from and that has a page."""
    return next((base.__name__ for base in cls.__mro__ if COMPONENTS.get(base.__name__) is base), None)


def port_type(port: Port) -> type[Port]:
    """A subclass that only adds shared values stands under the type that it connects to."""
    cls = type(port)
    return cls if cls.__name__ in vars(components) or cls.__module__.startswith("frostline.language") else cls._kind


def wired(cls: type[Component]) -> Component:
    """An instance with its defaults, whose ports read as connected and give names for what they would be told."""
    required = [name for name, member in cls._members.items() if getattr(member, "default", None) is REQUIRED]
    component = cls("self", **dict.fromkeys(required, 1))
    for part in component._walk():
        for name, port in part._ports.items():
            # A wall or window is shown on the outside of a building.
            port.connected, port._wired = not (name == "outside" and "zone" in port._shares), True
            for share in port._shares.keys() - port._gives.keys():
                port._shared[share] = lambda path=port.path, share=share: told(path, share)
    return component


def told(port: str, share: str) -> object:
    if share == "fluid":
        return map_numbers(library.Liquid.named("water"), "fluid", lambda path, *_: ref(path, "parameter"))
    return 8 if share == "segments" else ref(f"{port}.{share}", "parameter")


def stated(component: Component) -> list:
    """Its statements, without start values and the zeros that stand in at an unused port."""
    idle = tuple(f"{port.path}." for port in component._ports.values() if not port.connected)
    return [s for s in component.equations() if not isinstance(s, Start) and not repr(s).startswith(idle)]


def value_of(value: object) -> str:
    if isinstance(value, Record):
        name = next((name for name, entry in value.catalogue.items() if entry == value), None)
        fields = (f"{field}={value_of(item)}" for field, item in value._values.items() if item is not None)
        return f'"{name}"' if name else f"{type(value).__name__}({', '.join(fields)})"
    if isinstance(value, list | tuple | np.ndarray) and np.ndim(value) != 0:
        return f"[{', '.join(map(value_of, value))}]"
    if isinstance(value, sympy.Basic):
        return _Text("self").doprint(value)
    if isinstance(value, str):
        return f'"{value}"'
    return f"{value:.6g}" if isinstance(value, float | np.ndarray) else str(value)


def unit_of(member: Parameter | Variable) -> str:
    kind = getattr(member, "kind", None)
    if kind is None:
        return "degrees" if member.unit == "rad" else member.unit
    inner = getattr(kind, "__args__", [kind])[0].__name__
    name = f"[{inner}](records.md#{inner.lower()})" if inner in RECORDS else inner
    return f"list of {name}" if hasattr(kind, "__args__") else name


def parameter_row(member: Parameter, owner: Component | None) -> list[str]:
    if member.default is REQUIRED:
        default = "required"
    elif is_rule(member.default):
        default = f"`{value_of(owner._raw(member))}`" if owner else "derived"
    else:
        default = "optional" if member.default is None else f"`{value_of(member.default)}`"
    limits = [(">", member.above), ("≥", member.min), ("≤", member.max)]
    bounds = [f"{sign} {member._shown(bound).split()[0]}" for sign, bound in limits if bound is not None]
    if member.plausible:
        bounds.append("usually " + " to ".join(member._shown(end).split()[0] for end in member.plausible))
    if member.density is not None:
        at = f"{member.density:g} kg/m³" if isinstance(member.density, float) else "the fluid's density"
        bounds.append(f"or by volume at {at}")
    allowed = bounds + [f"`{value_of(choice)}`" for choice in member.choices or ()]
    return [f"`{member.name}`", unit_of(member), default, ", ".join(allowed), member.doc]


def parameter_table(members: Iterable[Parameter], owner: Component | None = None) -> str:
    return table(["Name", "Unit", "Default", "Allowed", "Meaning"], (parameter_row(m, owner) for m in members))


def atoms_of(statement: object) -> Iterator[sympy.Basic]:
    """Every term of a statement, in the order of reading."""
    for value in vars(statement).values():
        for item in [*value, *value.values()] if isinstance(value, dict) else [value]:
            # A check's other values only fill in its message.
            if isinstance(item, sympy.Basic) and not (isinstance(statement, Check) and isinstance(value, dict)):
                yield from sympy.preorder_traversal(item)


def shortened(statements: list, show) -> list[str]:
    """The statements as lines, with each long term that recurs written once under a name."""
    lines = [line for statement in statements if (line := _line(statement, show, str))]
    terms = (term for statement in statements for term in atoms_of(statement))
    texts = {show(term) for term in terms if isinstance(term, sympy.Function | sympy.Add)}
    # A sum is a whole term only in its brackets, and a call only where no name runs into it.
    patterns = {
        text: re.compile(rf"(?<![\w.]){re.escape(text)}" if re.fullmatch(r"\w+\(.*\)", text) and _one_call(text)
                         else rf"(?<!\w)\({re.escape(text)}\)")
        for text in texts if len(text) >= LONG_TERM
    }  # fmt: skip
    names: list[str] = []
    for text in sorted(patterns, key=lambda text: (-len(text), text)):
        if len(patterns[text].findall("\n".join(lines))) > 1:
            names.append(name := f"ξ{len(names) + 1}")
            lines = [*(patterns[text].sub(name, line) for line in lines), f"{name} = {text}"]
    if names:
        lines.insert(-len(names), "\nwhere")
    return "\n".join(lines).split("\n")


def _one_call(text: str) -> bool:
    """Whether the first bracket closes only at the end."""
    depth = np.cumsum([(sign == "(") - (sign == ")") for sign in text[text.index("(") :]])
    return bool(depth[:-1].all())


def formulas_in(terms: Iterable[sympy.Basic], found: dict[str, Formula]) -> dict[str, Formula]:
    """Add the formulas that these terms call, and those that they call in turn."""
    for term in terms:
        if isinstance(term, Call) and (formula := term.args[0].formula).__name__ not in found:
            found[formula.__name__] = formula
            formulas_in(sympy.preorder_traversal(formula.body[1]), found)
    return found


def is_shared(formula: Formula) -> bool:
    return formula.__module__.startswith("frostline.library")


def formula_text(formula: Formula, heading: str) -> list[str]:
    arguments, body = formula.body
    call = sympy.Symbol(f"{formula.__name__}({', '.join(map(str, arguments))})")
    units = ", ".join(f"`{name}` {unit}" for name, unit in formula.argument_units.items())
    lines = shortened([Eq(call, body)], _Text("").doprint)
    return [f"{heading} {formula.__name__}", own_doc(formula), block(lines), f"Units: {units}; result {formula.unit}."]


def names_table(terms: list[sympy.Basic]) -> str:
    """The named constants, and what comes from the weather or is computed before a run."""
    rows = {}
    for term in terms:
        if isinstance(term, Constant) and term.base.isidentifier():
            rows[term.base] = [term.unit, value_of(term.values) if term.values.size <= 12 else "an array"]
        elif isinstance(term, Computed | WeatherSeries):
            source = "From the weather" if getattr(term, "needs_run", True) else "Computed before the run"
            members = {atom.base.removeprefix("self.") for a in term.arguments for atom in a.free_symbols}
            known = sorted({re.split(r"\[", name)[0] for name in members if re.match(r"[^\W\d]", name)})
            rows[term.base] = [term.unit, source + (f", with {', '.join(f'`{n}`' for n in known)}" if known else "")]
    return table(["Name", "Unit", "Value"], ([f"`{name}`", *row] for name, row in sorted(rows.items())))


def equations_section(component: Component, used: dict[str, Formula]) -> list[str]:
    parts, terms = [], []
    for part in component._walk():
        base = public_name(type(part))
        if part is not component and base and type(part).equations is COMPONENTS[base].equations:
            continue  # they stand on its own page
        statements, show = stated(part), _Text(part.path).doprint
        terms += [term for statement in statements for term in atoms_of(statement)]
        lines = shortened([statement for statement in statements if not isinstance(statement, Check)], show)
        checks = {f"`{show(s.condition)}`": isinstance(s, Require) for s in statements if isinstance(s, Check)}
        if statements and part is not component:
            parts.append(f"In `{part.path}`:")
        parts.append(block(lines) if any(lines) else "")
        parts.append(table(["Must hold", "Or the run"], ([c, "stops" if checks[c] else "warns"] for c in checks)))
    formulas = dict(sorted(formulas_in(terms, {}).items()))
    used |= {name: formula for name, formula in formulas.items() if is_shared(formula)}
    own = [formula for formula in formulas.values() if not is_shared(formula)]
    terms += [term for formula in own for term in sympy.preorder_traversal(formula.body[1])]
    called = sorted({t.args[0].name for t in terms if isinstance(t, Call) and is_shared(t.args[0].formula)})
    return section(
        "## Equations",
        "\n\n".join(filter(None, parts)).replace("self.", ""),
        names_table(terms),
        called and "Formulas: " + ", ".join(f"[{name}](formulas.md#{name})" for name in called) + ".",
        *(text for formula in own for text in formula_text(formula, "###")),
    )


def component_page(cls: type[Component], used: dict[str, Formula], port_types: set[type[Port]]) -> str:
    component = wired(cls)
    members = [member for name, member in cls._members.items() if not name.startswith("_")]
    ports = {name: port for name, port in vars(component).items() if isinstance(port, Port)}
    parts = component._wiring.parts
    inner = {path for paths in component._wiring.connections for path in paths} | {p.path for p in ports.values()}
    ports |= {
        port.path.removeprefix("self."): port
        for part in parts.values()
        for port in part._ports.values()
        if port.path not in inner and getattr(port, "direction", 0)
    }
    port_types |= set(map(port_type, ports.values()))
    rates = [term for statement in stated(component) for term in atoms_of(statement) if isinstance(term, der)]
    states = {atom.base for rate in rates for atom in rate.free_symbols}

    def variable_row(member: Variable) -> list[str]:
        kinds = {"switch": isinstance(member, Switch), "state": f"self.{member.name}" in states}
        kinds |= {"array": bool(member._shape_in(component)), "metered": member.meter}
        return [f"`{member.name}`", member.unit, ", ".join(kind for kind in kinds if kinds[kind]), member.doc]

    def link(name: str | None, target: str) -> str:
        return f"[{name}]({target})" if name else ""

    port_rows = (
        [f"`{name}`", link(kind := port_type(port).__name__, f"ports.md#{kind.lower()}"), port.doc]
        for name, port in ports.items()
    )
    part_rows = ([f"`{name}`", link(base := public_name(type(part)), f"{base}.md")] for name, part in parts.items())
    parent = public_name(cls.__mro__[1])
    parameters = [m for m in members if isinstance(m, Parameter) and not isinstance(m, Input)]
    return page(
        cls.__name__,
        own_doc(cls),
        parent and f"It extends [{parent}]({parent}.md).",
        *section("## Ports", table(["Name", "Type", "Meaning"], port_rows)),
        *section("## Parameters", parameter_table(parameters, component)),
        *section("## Inputs", parameter_table((m for m in members if isinstance(m, Input)), component)),
        *section(
            "## Variables",
            table(["Name", "Unit", "Kind", "Meaning"], (variable_row(m) for m in members if isinstance(m, Variable))),
        ),
        *section("## Parts", table(["Name", "A kind of"], part_rows)),
        *equations_section(component, used),
        "[All components, and how to read this page](README.md)",
    )


def ports_page(port_types: set[type[Port]]) -> str:
    parts = []
    for cls in sorted(port_types, key=lambda cls: cls.__name__):
        rules = {Flow: "sums to zero", Carried: "carried by the stream"}
        rows = [[f"`{n}`", v.unit, rules.get(type(v), "equal"), v.doc] for n, v in cls._variables.items()]
        rows += [[f"`{name}`", "", "given by one side", share.doc] for name, share in cls._shares.items()]
        doc = [own_doc(base) for base in dict.fromkeys([cls, cls._kind]) if base._kind is cls._kind]
        parts += [f"## {cls.__name__}", *doc, table(["Name", "Unit", "Across a connection", "Meaning"], rows)]
    return page("Ports", *parts)


def records_page() -> str:
    parts = []
    for name, cls in RECORDS.items():
        fields = [field for field in cls._fields if any(field in entry._values for entry in cls.catalogue.values())]
        entries = (
            [f"`{key}`", *("" if (v := entry._values.get(field)) is None else value_of(v) for field in fields)]
            for key, entry in cls.catalogue.items()
        )
        parts += [f"## {name}", own_doc(cls), parameter_table(cls._fields.values())]
        parts.append(table(["In the catalogue", *fields], entries))
    return page("Records", "A parameter of one of these types takes an instance, or a name in its catalogue.", *parts)


def index_page() -> str:
    groups: dict[str, list[list[str]]] = {}
    for name, cls in COMPONENTS.items():
        groups.setdefault(cls.__module__.split(".")[2], []).append([f"[{name}]({name}.md)", summary(cls)])
    return page(
        "Components",
        "All import from `frostline.components`. They use these [ports](ports.md), [records](records.md) such as "
        "materials, soils and liquids, and [formulas](formulas.md).",
        "A page shows the equations for the default choices, with every port connected, a pipe of eight segments, "
        "and walls and windows on the outside of a building. `net.equations(name)` prints those of your own "
        "instance. `der(x)` is a rate of change, `total(x)` the sum of an array, and arrays slice as in NumPy. "
        "Angles are given in degrees and are radians in equations. The lines `stored` and `from` are the terms of "
        "the energy and water balance.",
        *(
            part
            for group, rows in sorted(groups.items())
            for part in (f"## {group.capitalize()}", table(["Component", "What it is"], rows))
        ),
    )


def pages() -> dict[str, str]:
    used: dict[str, Formula] = {}
    port_types: set[type[Port]] = set()
    written = {f"{name}.md": component_page(cls, used, port_types) for name, cls in COMPONENTS.items()}
    formulas = (text for _, formula in sorted(used.items()) for text in formula_text(formula, "##"))
    return written | {
        "README.md": index_page(),
        "ports.md": ports_page(port_types),
        "records.md": records_page(),
        "formulas.md": page("Formulas", "The formulas of `frostline.library` that the components call.", *formulas),
    }


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path(__file__).with_name("components"), metavar="DIR")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a page is out of date")
    options = parser.parse_args(arguments)
    wanted = pages()
    found = {path.name: path.read_text(encoding="utf-8", errors="replace") for path in options.out.glob("*.md")}
    changed = [name for name, text in wanted.items() if found.get(name) != text]
    orphans = [name for name, text in found.items() if name not in wanted and text.startswith(NOTICE)]
    if options.check:
        if stale := sorted(changed + orphans):
            print(f"Out of date: {', '.join(stale)}. Run python docs/generate_reference.py.", file=sys.stderr)
        return int(bool(stale))
    options.out.mkdir(parents=True, exist_ok=True)
    for name in changed:
        (options.out / name).write_text(wanted[name], encoding="utf-8", newline="\n")
    for name in orphans:
        (options.out / name).unlink()
    print(f"{len(wanted)} pages in {options.out}, {len(changed)} of them written anew")
    return 0


if __name__ == "__main__":
    sys.exit(main())
