"""The flat model as Modelica text: the equations as stated, for the other tool to reduce and to solve."""

import inspect
import string
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import groupby
from operator import getitem
from pathlib import Path

import numpy as np

from frostline.compiler.flat.model import Quantity, Stated
from frostline.errors import ModelError, warn
from frostline.export import data, names
from frostline.export.declarations import Declared, Node
from frostline.export.expressions import Place, Printer, loops, shape_of
from frostline.export.formulas import Formulas
from frostline.export.numbers import Numbers
from frostline.language import Component
from frostline.language.statements import Check, Eq, Require, When
from frostline.language.symbols import Atom, Computed, Constant, Expr, Ref, Time, WeatherSeries, is_symbolic, ref
from frostline.results.atomic import staged


class Modelica:
    """`inputs` and `outputs` are the dotted names that are declared as such, at the outermost level."""

    def __init__(self, numbers: Numbers, inputs: Sequence[str] = (), outputs: Sequence[str] = ()) -> None:
        self._numbers, self._flat, self._scalar = numbers, numbers.compiled.flat, numbers.compiled.scalar
        self._root, self._formulas = Node(scope=names.Scope(outermost=True)), Formulas()
        self.title = names.Scope(outermost=True).fresh(self._flat.name)
        for letter in "ik":
            for digit in range(1, 10):  # the loops' indices
                self._root.scope.fresh(f"{letter}{digit}")
        self.causality = dict.fromkeys(outputs, "output") | dict.fromkeys(inputs, "input")
        self.paths: dict[str, str] = {}  # Modelica's name for each of ours
        self.meters: dict[str, str] = {}  # and for the integral of each metered one
        self.restored: dict[str, str] = {}  # an FMU's name for each of Modelica's
        self._anonymous: dict[object, str] = {}
        self._signals: list[str] = []
        self._initial: list[str] = []
        self._changes: dict[str, list[str]] = defaultdict(list)
        self._resets: dict[str, list[str]] = defaultdict(list)
        self._printer = Printer(self)

        for path, component in numbers.compiled.components.items():
            node, kind = self._root.at(path), type(component)
            about = "" if (doc := inspect.getdoc(kind)) == inspect.getdoc(Component) else (doc or "").partition("\n")[0]
            node.doc = ", ".join(filter(None, [node.doc, kind.__name__])) + (about and f": {about}")
        declared = {name: self._declare(quantity) for name, quantity in self._flat.quantities.items()}
        for name, member in declared.items():
            quantity = self._flat.quantities[name]
            if is_symbolic(quantity.value) and name not in self.causality:
                final = "final " * (name in numbers.fixed)
                value = (
                    self._elements(self._sized(quantity.value), quantity.shape).replace("{", "{{").replace("}", "}}")
                )
                member.modifier = f"{final}{{}} = {value}"
        self._equations = [
            line for owner, group in groupby(self._flat.statements, _owner) for line in self._of(owner, group)
        ]
        self._equations += self._meters()
        self._inputs()
        self._starts()
        self._limits()

    def write(self, folder: Path) -> Path:
        with staged(folder) as stage:
            (stage / f"{self.title}.mo").write_text("\n".join(self._lines()) + "\n", encoding="utf-8")
            if self._signals:
                (stage / f"{self.title}_data.c").write_text(data.source(self._numbers.tracks), encoding="ascii")
        for note in dict.fromkeys(self._numbers.period.notes):
            warn(note)
        return folder / f"{self.title}.mo"

    def _lines(self) -> Iterator[str]:
        period = self._numbers.period
        when = f" Time 0 is {period.date(0)} in {period.weather.name}." if period.weather else ""
        yield f"model {self.title} {names.string(f'{self._flat.name}, exported by Frostline.{when}')}"
        packages = [*self._formulas.lines(), ""]
        packages += [*data.package(self.title, f"{self.title}_data.c"), ""] if self._signals else []
        ends = f'assert(noEvent(time <= {names.number(period.duration + 1)}), "The exported data end here.");'
        signals = [names.comment("weather, series and schedules"), *self._signals, ends] if self._signals else []
        resets = [
            line for cases in self._resets.values() for line in ("when " + "\n  elsewhen ".join(cases), "end when;")
        ]
        sections = [("", [*packages, *self._root.lines(outermost=True)]), ("initial equation", self._initial)]
        sections += [("equation", [*self._equations, *signals, *resets])]
        for heading, lines in [*sections, *(("algorithm", lines) for lines in self._changes.values())]:
            if heading and lines:
                yield from ("", heading)
            yield from (f"  {line}".rstrip() for line in lines)
        interval = min(3600.0, period.duration / 500)
        experiment = f"StopTime = {names.number(period.duration)}, Interval = {names.number(interval)}"
        yield from (
            "",
            f"  annotation(experiment(StartTime = 0, {experiment}, Tolerance = 1e-7));",
            f"end {self.title};",
        )

    # What the printer asks.

    def name(self, atom: Atom) -> str:
        if isinstance(atom, Time):
            return "time"
        if isinstance(atom, Ref):
            return self.paths[atom.base]
        if atom.family is Atom:  # a variable that only the export has
            return atom.base
        if isinstance(atom, Constant) and not atom.full_shape and not atom.base.isidentifier():
            return names.number(float(atom.values))
        key = _key(atom)
        if key not in self._anonymous:
            self._anonymous[key] = self._declare_anonymous(atom)
        return self._anonymous[key]

    def function(self, name: Atom | str) -> str:
        return self._formulas.named(name)

    def is_timed(self, expr: Expr) -> bool:
        refs = [atom for atom in expr.atoms(Ref) if not self._is_parameter(self._flat.quantities[atom.base])]
        flowing = expr.atoms(WeatherSeries) or any(atom.base in self._numbers.flowing for atom in refs)
        return bool(refs or expr.atoms(Time)) and not flowing

    # Declarations.

    def _is_parameter(self, quantity: Quantity) -> bool:
        return quantity.value is not None and quantity.name not in self._scalar.inputs

    def _declare(self, quantity: Quantity) -> Declared:
        name, slots = quantity.name, self._scalar.named[quantity.name]
        owner, _, own = name.rpartition(".")
        # OpenModelica drops the start of a switch that is itself an output, so that gets a copy.
        copied = name in self.causality and quantity.role == "switch"
        causality = None if copied else self.causality.get(name)
        node = self._root if causality else self._root.at(owner)
        unit = {"unit": names.string(names.unit(quantity.unit))}
        member = node.declare(name if node is self._root else own, "", quantity.shape, quantity.doc, **unit)
        self.paths[name] = node.path + member.name
        self.restored[self.paths[name]] = name
        if copied:
            copy = self._root.declare(name, "output", quantity.shape, quantity.doc, **unit)
            copy.value = self.paths[name]
            self.restored |= {copy.name: name, copy.value: copy.name}
        if self._is_parameter(quantity) and name not in self.causality:
            member.prefix = "parameter"
            if not is_symbolic(quantity.value):
                member.prefix = "final parameter" if name in self._numbers.fixed else "parameter"
                member.value = names.array(self._numbers.parameters[slots]) if slots.size else "fill(0, 0)"
            return member
        member.prefix = " ".join(filter(None, ["discrete" * (quantity.role == "switch"), causality]))
        first = np.array([self._numbers.at_start[slot] for slot in slots.flat]).reshape(slots.shape)
        first = np.vectorize(lambda x: float(f"{x:.8g}"), otypes=[float])(np.nan_to_num(first))
        if first.any() or name in self.causality:
            member.attributes["start"] = names.array(first if np.ptp(first) else first.flat[0])
        if isinstance(quantity.nominal, float):
            member.attributes["nominal"] = names.number(quantity.nominal)
        return member

    def _declare_anonymous(self, atom: Atom) -> str:
        unit, shape = names.string(names.unit(atom.unit)), atom.full_shape or ()
        if isinstance(atom, WeatherSeries):
            node = self._group("weather")
            member = node.declare(atom.base, "", unit=unit)
            column, signal = next(each for each in enumerate(self._scalar.weather) if _key(each[1].atom) == _key(atom))
            member.doc = f"for {signal.owner}" if atom.arguments else ""
            self._signals.append(f"{node.path}{member.name} = Data.value(0, {column}, 0, time);")
        elif isinstance(atom, Computed):
            node = self._group("computed")
            found = next(
                each for each in self._scalar.derived if each.atom is not None and _key(each.atom) == _key(atom)
            )
            member = node.declare(atom.base, "final parameter", shape, found.name, unit=unit)
            member.value = names.array(self._numbers.parameters[found.slots])
        else:
            node = self._group("constants")
            member = node.declare(
                atom.base if atom.base.isidentifier() else "values", "final parameter", shape, unit=unit
            )
            member.value = names.array(atom.values)
        return node.path + member.name

    def _group(self, name: str) -> Node:
        """A class of the export's own. The bracket keeps it apart from a component of that name."""
        node = self._root.at(f"[{name}")
        node.doc = ""
        return node

    def _elements(self, value: Expr, shape: tuple[int, ...], at: Place = ()) -> str:
        if len(at) == len(shape):
            return Printer(self, events="all").value(value, at)
        return "{" + ", ".join(self._elements(value, shape, (*at, i)) for i in range(shape[len(at)])) + "}"

    # Statements.

    def _sized(self, expr: Expr) -> Expr:
        """A member that a user named before its component was connected does not know its size."""

        def sized(atom: Ref) -> Expr:
            return reduce(getitem, atom.keys, ref(atom.base, atom.role, self._flat.quantities[atom.base].shape))

        return expr.xreplace({atom: sized(atom) for atom in expr.atoms(Ref) if atom.full_shape is None})

    def _of(self, owner: str, group: Iterator[Stated]) -> list[str]:
        lines: list[str] = []
        for stated in group:
            try:
                lines += self._statement(stated)
            except ModelError as error:
                raise ModelError(f"{stated.owner} cannot be exported. {error}\n  in {stated}") from None
        return [names.comment(owner), *lines] if lines else []

    def _statement(self, stated: Stated) -> Iterator[str]:
        statement, value = stated.statement, self._printer.value
        if isinstance(statement, Eq):
            lhs, rhs = self._sized(statement.lhs), self._sized(statement.rhs)
            shape = np.broadcast_shapes(shape_of(lhs), shape_of(rhs))
            yield from loops(shape, lambda at: f"{value(lhs, at)} = {value(rhs, at)};")
        elif isinstance(statement, When):
            yield from self._when(stated.owner, statement)
        elif isinstance(statement, Check):
            shape = np.broadcast_shapes(*map(shape_of, (statement.condition, *statement.values.values())))
            yield from loops(shape, lambda at: self._assertion(stated.owner, statement, at))

    def _assertion(self, owner: str, check: Check, at: Place) -> str:
        quiet, parts = Printer(self, events="none"), [names.string(f"{owner}: ")]
        pieces = string.Formatter().parse(check.message) if check.values else [(check.message, None, None, None)]
        for text, field, _, _ in pieces:
            parts += [names.string(text), *([f"String({quiet.value(check.values[field], at)})"] if field else [])]
        level = "" if isinstance(check, Require) else ", AssertionLevel.warning"
        return f"assert({quiet.condition(check.condition, at)}, {' + '.join(parts)}{level});"

    def _when(self, owner: str, when: When) -> Iterator[str]:
        """A When fires on pre(condition), and reads pre(values): Modelica's event iteration then runs our rounds."""
        node, shape = self._root.at(owner), shape_of(when.condition)
        flag = node.declare("condition", "", shape, "of a When")
        flag.kind, flag.attributes = "Boolean", {"start": "false", "fixed": "true"}
        fires = Atom.make(node.path + flag.name, shape)
        watching = Printer(self, events="all")
        yield from loops(
            shape, lambda at: f"{self._printer.value(fires, at)} = {watching.condition(when.condition, at)};"
        )
        for target, value in when.changes.items():
            for at in np.ndindex(np.broadcast_shapes(shape, target.shape)):
                name = self._printer.value(target, at)
                added: list[str] = []

                def read(expr: Expr, text: str, name: str = name, added: list[str] = added) -> str:
                    if not isinstance(expr, Atom):  # pre() takes only a variable
                        held = node.path + node.declare("read", "", (), "by a When").name
                        added.append(f"{held} = {text};")
                        return f"pre({held})"
                    if isinstance(expr, Ref) and not self._is_parameter(self._flat.quantities[expr.base]):
                        # Its own switch is read as it stands, so that two Whens that count both count.
                        return text if text == name and expr.role == "switch" else f"pre({text})"
                    return text

                new, test = Printer(self, "none", read).value(value, at), f"pre({self._printer.value(fires, at)})"
                yield from added
                if target.role == "switch":
                    self._changes[target.base] += [f"when {test} then", f"  {name} := {new};", "end when;"]
                else:
                    self._resets[name].append(f"{test} then\n    reinit({name}, {new});")

    def _inputs(self) -> None:
        """A clock raises an event at each stamp of a schedule or a sparse series."""
        for track, name in enumerate(self._scalar.inputs, bool(self._scalar.weather)):
            if self.causality.get(name) == "input":
                continue
            found, node = self._numbers.tracks[track], self._root.at(name.rpartition(".")[0])
            moment = "time"
            if found.stepped or len(found.stops) >= len(found.table) - 1:
                stamps = (f"{name.rpartition('.')[2]}_{end}" for end in ("since", "until"))
                since, until = (node.path + node.declare(each, "discrete", unit='"s"').name for each in stamps)
                self._initial += [f"{since} = 0;", f"{until} = Data.next({track}, 0);"]
                self._signals += [f"when time >= pre({until}) then", f"  {since} = pre({until});"]
                self._signals += [f"  {until} = Data.next({track}, pre({until}));", "end when;"]
                moment = since if found.stepped else "time"
            self._signals.append(f"{self.paths[name]} = Data.value({track}, 0, 0, {moment});")

    def _meters(self) -> list[str]:
        lines: list[str] = []
        for name, quantity in self._flat.quantities.items():
            if quantity.meter:
                owner, _, own = name.rpartition(".")
                node = self._root.at(owner)
                unit = {"W": "J", "kg/s": "kg", "1": "s"}.get(quantity.unit)
                attributes = {"start": "0", "fixed": "true"} | ({"unit": names.string(unit)} if unit else {})
                attributes |= {"nominal": "1e4"} if unit == "J" else {}
                member = node.declare(f"{own}_integral", "", quantity.shape, f"{own} over time", **attributes)
                self.meters[name] = node.path + member.name
                total, flow = Atom.make(self.meters[name], quantity.shape), ref(name, "variable", quantity.shape)
                lines += loops(
                    quantity.shape,
                    lambda at: f"der({self._printer.value(total, at)}) = {self._printer.value(flow, at)};",  # noqa: B023
                )
        return [names.comment("meters"), *lines] if lines else []

    def _limits(self) -> None:
        """Modelica's own min and max only warn."""
        for name, quantity in self._flat.quantities.items():
            given, free = quantity.declaration, name not in self._numbers.fixed and name not in self.causality
            if given is None or not (free and self._is_parameter(quantity)) or 0 in quantity.shape:
                continue
            for bound, sign in ((given.above, ">"), (given.min, ">="), (given.max, "<=")):
                if bound is not None and np.isfinite(bound):
                    path, limit = self.paths[name], f"{sign} {names.number(bound)}"
                    worst = f"{'max' if sign == '<=' else 'min'}({path})" if quantity.shape else path
                    self._initial.append(f"assert({worst} {limit}, {names.string(f'{name} must be {limit}.')});")

    def _starts(self) -> None:
        """A start is an equation where that is safe to solve. Otherwise the states are numbers, and it is checked."""
        numbers, named = self._numbers, self._scalar.named
        system = numbers.compiled.system
        stated: dict[int, tuple[Expr, Place]] = {}
        for _, _, start in sorted(self._flat.starts, key=lambda each: each.rank):
            slots = start.variable.select(named[start.variable.base])
            stated |= {int(slots[at]): (start.value, at) for at in np.ndindex(slots.shape)}

        def first(slot: int, source: int | None) -> str:
            if source is None:
                return names.number(numbers.at_start[slot])
            return Printer(self, events="none").value(*stated[source])

        for met in numbers.met:
            text, value = self._scalar_name(met.slot), first(met.slot, met.stated)
            if met.state is not None:
                self._initial.append(f"{text} = {value};")
            else:
                allowed = f"{1e-4 * (1 + abs(numbers.at_start[met.slot])):.2g}"
                message = names.string(f"{text} misses its start. Export again with the values that were changed.")
                self._initial.append(f"assert(noEvent(abs({text} - ({value})) < {allowed}), {message});")
        decided = {met.state for met in numbers.met}
        for slot in (*system.states, *system.switches):
            name = system.slots.quantity(system.slots.root(slot)[0])
            if slot in decided or name not in self._flat.quantities:  # the clock of a sample is not
                continue
            text, value = self._scalar_name(slot), first(slot, numbers.as_stated.get(slot))
            if slot not in system.switches:
                self._initial.append(f"{text} = {value};")
            else:
                self._initial.append(f"pre({text}) = {value};")
                if f"  {text} := " not in "".join(self._changes[name]):
                    # A discrete variable needs a when, and one on `false` would be simplified away.
                    self._changes[name] += ["when time < 0 then // never", f"  {text} := pre({text});", "end when;"]

    def _scalar_name(self, slot: int) -> str:
        slots = self._numbers.compiled.system.slots
        root, order = slots.root(slot)
        name = slots.quantity(root)
        elements = self._scalar.named[name]
        at = tuple(np.argwhere(elements == root)[0].tolist()) if elements.shape else ()
        return "der(" * order + self._printer.value(ref(name, "variable", elements.shape), at) + ")" * order


def _key(atom: Atom) -> object:
    """Equal for two atoms that stand for the same numbers."""
    return atom.identity if isinstance(atom, Constant) else (atom.function, atom.arguments, atom.full_shape)


def _owner(stated: Stated) -> str:
    return "connections" if stated.connection else stated.owner
