"""The flat model spelt out scalar by scalar."""

from collections.abc import Container, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

import numpy as np
import sympy
from numpy.typing import ArrayLike
from sympy.logic.boolalg import BooleanFunction

from frostline.compiler.flat.model import DECLARED, Account, FlatModel, Quantity, Stated
from frostline.compiler.scalar.slots import Equation, Kind, Slots, Term
from frostline.compiler.scalar.translate import Terms, Translator
from frostline.errors import ModelError
from frostline.language.clock import Delay, Sample
from frostline.language.formulas import Call
from frostline.language.inputs import Samples, Schedule
from frostline.language.lookup import TableName, beyond_message
from frostline.language.members import MOST_UNKNOWNS, too_large
from frostline.language.statements import Check, Eq, Expect, Require, When
from frostline.language.symbols import Atom, Computed, Constant, Expr, Ref, Time, WeatherSeries, is_symbolic, ref, time


class Rule(NamedTuple):
    """One change that a `When` makes."""

    condition: Term
    target: int
    value: Term
    origin: Stated


class Limit(NamedTuple):
    """A `Require` or an `Expect`: for each element, a margin that must stay positive and its values."""

    margins: list[Term]
    values: dict[str, list[Term]]
    origin: Stated


class Derived(NamedTuple):
    """Parameters that follow from others: by `terms`, or by the function of `atom` applied to `arguments`."""

    name: str
    slots: np.ndarray
    terms: Terms | None = None
    atom: Any = None
    arguments: tuple[np.ndarray, ...] = ()


class WeatherSignal(NamedTuple):
    slot: int
    atom: Any
    arguments: tuple[np.ndarray, ...]
    owner: str


class Delayed(NamedTuple):
    """A signal that repeats what `source` was, as much earlier as the parameter `duration` says."""

    slot: int
    source: Term
    duration: int
    name: str


@dataclass
class ScalarModel:
    flat: FlatModel
    slots: Slots = field(default_factory=Slots)
    named: dict[str, np.ndarray] = field(default_factory=dict)
    equations: list[Equation] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    relations: dict[int, Term] = field(default_factory=dict)
    relation_names: dict[int, Expr] = field(default_factory=dict)
    limits: list[Limit] = field(default_factory=list)
    starts: list[tuple[int, int, Term]] = field(default_factory=list)  # rank, slot, value
    nominals: dict[int, int] = field(default_factory=dict)  # the parameter that holds each stated nominal
    accounts: dict[Account, list[Term]] = field(default_factory=dict)
    numbers: dict[int, float] = field(default_factory=lambda: {Slots.ZERO: 0.0, Slots.ONE: 1.0, Slots.ORIGIN: 0.0})
    derived: list[Derived] = field(default_factory=list)
    inputs: dict[str, Schedule | Samples] = field(default_factory=dict)
    weather: list[WeatherSignal] = field(default_factory=list)
    delays: list[Delayed] = field(default_factory=list)
    equalities: list[tuple[Term, Stated]] = field(default_factory=list)  # the a - b of each a == b that a When awaits


def scalarise(flat: FlatModel) -> ScalarModel:
    sizes = {name: int(np.prod(q.shape)) for name, q in flat.quantities.items() if q.role != "parameter"}
    if sum(sizes.values()) > MOST_UNKNOWNS:
        raise too_large(f"With {max(sizes, key=sizes.__getitem__)} and the rest, the model", sum(sizes.values()))
    return _Scalariser(flat).model


def kind_of(quantity: Quantity) -> Kind:
    if isinstance(quantity.value, Schedule | Samples):
        return Kind.SIGNAL
    if quantity.value is not None:
        return Kind.PARAMETER
    return Kind.SWITCH if quantity.role == "switch" else Kind.UNKNOWN


class _Scalariser:
    def __init__(self, flat: FlatModel) -> None:
        self.model = model = ScalarModel(flat)
        self.translate = Translator(model.slots, self._slots_of)
        self._anonymous: dict[Hashable, np.ndarray] = {}
        self._owner = ""
        self._watched: set[tuple[Expr, ...]] = set()
        for name, quantity in flat.quantities.items():
            model.named[name] = model.slots.add(kind_of(quantity), name, quantity.shape)
        for name, quantity in flat.quantities.items():
            with self._reading(name.rpartition(".")[0], name):
                self._define(quantity)
        for stated in flat.statements:
            with self._reading(stated.owner, stated):
                self._state(stated)
        for rank, owner, start in flat.starts:
            with self._reading(owner, Stated(owner, start)):
                model.starts += [(rank, *pair) for pair in self._assignments(start.variable, start.value)]
        for account, amounts in flat.accounts.items():
            with self._reading(account.component, f"the balance of {account.component}"):
                model.accounts[account] = [term for expr in amounts for term in self.translate.value(expr).each()]
        model.relations = {slot: term for term, slot in self.translate.relations.items()}
        model.relation_names = self.translate.relation_names

    @contextmanager
    def _reading(self, owner: str, what: object) -> Iterator[None]:
        self._owner = owner
        try:
            yield
            self._check_ranges()
        except ModelError as error:
            raise ModelError(f"{error}\n  in {what}") from None

    def _check_ranges(self) -> None:
        """Watch the arguments of each table that was just read, also inside a formula."""
        while self.translate.calls:
            call, unused = use = self.translate.calls.pop()
            if use in self._watched:
                continue
            self._watched.add(use)
            name, *arguments = call.args
            if not isinstance(name, TableName):
                inner = (each for each in name.body.atoms(Call) if _reads_table(each))
                self.translate.calls += [
                    (c.xreplace(dict(zip(name.placeholders, arguments, strict=True))), unused) for c in inner
                ]
            elif name.table.outside in ("warn", "stop"):
                check = Expect if name.table.outside == "warn" else Require
                for i, (x, axis) in enumerate(zip(arguments, name.table.axes, strict=True)):
                    noise = 1e-6 * (axis[-1] - axis[0])
                    inside = unused | ((x >= axis[0] - noise) & (x <= axis[-1] + noise))
                    self._state(Stated(self._owner, check(inside, beyond_message(name.table, i), value=x), name.name))

    def _define(self, quantity: Quantity) -> None:
        model, slots = self.model, self.model.named[quantity.name]
        if isinstance(quantity.value, Schedule | Samples):
            model.inputs[quantity.name] = quantity.value
        elif quantity.value is not None:
            self._parameter(quantity.name, quantity.value, slots)
        if quantity.error_scale is not None:
            nominal = self._parameter(f"the error scale of {quantity.name}", quantity.error_scale)
            model.nominals.update(zip(slots.flat, np.broadcast_to(nominal, slots.shape).flat, strict=True))

    def _parameter(self, name: str, value: Expr, slots: np.ndarray | None = None) -> np.ndarray:
        """Slots that hold a number, an array, or an expression of parameters."""
        model = self.model
        if not is_symbolic(value):
            numbers = np.asarray(value, dtype=float)
            slots = model.slots.add(Kind.PARAMETER, name, numbers.shape) if slots is None else slots
            model.numbers.update(zip(slots.flat, fitted(numbers, slots.shape, name).flat, strict=True))
            return slots
        terms = self.translate.value(value)
        for slot in np.unique(terms.slots):
            if model.slots.kinds[slot] is not Kind.PARAMETER:
                raise ModelError(
                    f"{name} must be constant, but {model.slots.name(slot)} changes in time. "
                    "Only an Input can follow a variable."
                )
        slots = model.slots.add(Kind.PARAMETER, name, terms.shape) if slots is None else slots
        terms.each(slots.shape)
        model.derived.append(Derived(name, slots, terms))
        return slots

    def _slots_of(self, atom: Atom) -> np.ndarray:
        if isinstance(atom, Time):
            return np.array(Slots.TIME)
        if isinstance(atom, Delay):
            return self._delayed(atom)
        if isinstance(atom, Ref):
            return atom.select(self.model.named[atom.base])
        if not isinstance(atom, Constant | Computed | WeatherSeries):
            raise ModelError(f"The symbol {atom} belongs to no component. Declare it as a member.")
        key = atom.identity if isinstance(atom, Constant) else (atom.function, atom.arguments, atom.full_shape)
        if key not in self._anonymous:
            self._anonymous[key] = self._new_atom(atom)
        return atom.select(self._anonymous[key])

    def _new_atom(self, atom: Atom) -> np.ndarray:
        model = self.model
        if isinstance(atom, Constant):
            return self._parameter(atom.base, atom.values)
        name = f"{atom.base} of {self._owner}"
        arguments = tuple(self._parameter(f"an argument of {name}", value) for value in atom.arguments)
        if isinstance(atom, Computed):
            slots = model.slots.add(Kind.PARAMETER, name, atom.full_shape or ())
            model.derived.append(Derived(name, slots, atom=atom, arguments=arguments))
        else:
            slots = model.slots.add(Kind.SIGNAL, f"the weather's {atom.base}")
            model.weather.append(WeatherSignal(int(slots), atom, arguments, self._owner))
        return slots

    def _fresh_name(self, kind: str, taken: Container[str]) -> str:
        """A name that no member can have, and by which a later run finds it again."""
        return next(name for i in count(1) if (name := f"{self._owner}.{kind} {i}") not in taken)

    def _delayed(self, delay: Expr) -> np.ndarray:
        if delay not in self._anonymous:
            model, source = self.model, self.translate.value(delay.args[0])
            duration = self._parameter(f"The duration of {delay}", delay.args[1])
            self._state(
                Stated(self._owner, Require(delay.args[1] > 0, "The duration of delay must be above 0."), "delay")
            )
            shape = _common_shape(source.shape, duration.shape)
            slots = self._anonymous[delay] = model.slots.add(Kind.SIGNAL, str(delay), shape)
            for slot, term, lag in zip(
                slots.flat, source.each(shape), np.broadcast_to(duration, shape).flat, strict=True
            ):
                model.delays.append(Delayed(int(slot), term, int(lag), model.slots.name(slot)))
        return self._anonymous[delay]

    def _clock(self, sample: Expr) -> Expr:
        """A sample as a switch of its own, which holds the time of the next tick."""
        if sample not in self._anonymous:
            model, (period, start) = self.model, sample.args
            if any(self._parameter(f"An argument of {sample}", each).shape for each in sample.args):
                raise ModelError(f"{sample} takes one period, not an array of them.")
            name = self._fresh_name("sample", model.named)
            model.named[name] = model.slots.add(Kind.SWITCH, name)
            due = ref(name, "switch")
            model.starts += [(DECLARED, *pair) for pair in self._assignments(due, start)]
            following = start + (sympy.floor((time - start) / period + 1e-6) + 1) * period
            self._state(Stated(self._owner, Require(period > 0, "The period of sample must be above 0."), str(sample)))
            self._state(Stated(self._owner, When(time >= due, {due: following}), str(sample)))
            self._anonymous[sample] = time >= due
        return self._anonymous[sample]

    def _watch_condition(self, condition: Expr, stated: Stated) -> None:
        for equality in _comparisons(condition):
            if isinstance(equality, sympy.Eq):
                self.model.equalities += [(term, stated) for term in self.translate.residual(*equality.args).each()]
        if condition.has(sympy.Function, sympy.Pow):  # a variable that is NaN is found as such
            problem = f"The condition {condition} is neither true nor false, since a part of it is not a number."
            check = Require(True, f"{problem} Keep the argument of a root or a logarithm in range with Max.")
            margins = list(self.translate.decided(condition).each())
            self.model.limits.append(Limit(margins, {}, stated._replace(statement=check, connection=str(stated))))

    def _assignments(self, target: Atom, value: Expr, shape: Any = None) -> list[tuple[int, Term]]:
        slots = self._slots_of(target)
        slots = slots if shape is None else np.broadcast_to(slots, shape)
        return list(zip(slots.ravel().tolist(), self.translate.value(value).each(slots.shape), strict=True))

    def _state(self, stated: Stated) -> None:
        model, statement = self.model, stated.statement
        if isinstance(statement, Eq):
            terms = self.translate.residual(statement.lhs, statement.rhs)
            model.equations += [Equation(*term, stated) for term in terms.each()]
        elif isinstance(statement, When):
            condition = statement.condition.xreplace({s: self._clock(s) for s in statement.condition.atoms(Sample)})
            conditions = self.translate.condition(condition)
            self._watch_condition(condition, stated)
            for target, value in statement.changes.items():
                shape = _common_shape(conditions.shape, self._slots_of(target).shape)
                pairs = zip(conditions.each(shape), self._assignments(target, value, shape), strict=True)
                model.rules += [Rule(term, *change, stated) for term, change in pairs]
        elif isinstance(statement, Check):
            margins = self.translate.margin(statement.condition)
            values = {name: self.translate.value(value) for name, value in statement.values.items()}
            shape = _common_shape(margins.shape, *(terms.shape for terms in values.values()))
            each = {name: list(terms.each(shape)) for name, terms in values.items()}
            model.limits.append(Limit(list(margins.each(shape)), each, stated))


def _reads_table(call: Expr) -> bool:
    return isinstance(call.args[0], TableName) or any(map(_reads_table, call.args[0].body.atoms(Call)))


def _comparisons(condition: Expr) -> Iterator[Expr]:
    if isinstance(condition, BooleanFunction):
        for part in condition.args:
            yield from _comparisons(part)
    else:
        yield condition


def _common_shape(*shapes: tuple[int, ...]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        raise ModelError(f"The shapes of the arrays do not match: {', '.join(map(str, shapes))}.") from None


def fitted(numbers: ArrayLike, shape: tuple[int, ...], name: str) -> np.ndarray:
    """Numbers spread over a shape, or an error that names both shapes."""
    try:
        return np.broadcast_to(numbers, shape)
    except ValueError:
        raise ModelError(f"{name} has the shape {shape}, but its value has {np.shape(numbers)}.") from None
