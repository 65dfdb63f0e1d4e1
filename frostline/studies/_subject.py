"""What a study varies and runs: a network, a model, or a function that builds one."""

import inspect
import math
import numbers
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from frostline.errors import FrostlineError, FrostlineWarning, ModelError, SimulationError, UnknownName, suggest, warn
from frostline.language import Angle, Parameter, anatomy, units
from frostline.language.members import Value
from frostline.language.parameters import ByVolume
from frostline.model.model import structure_of
from frostline.model.stages import Compiled
from frostline.network import Model, Network
from frostline.results import Result
from frostline.results.contents import Name
from frostline.results.text import setting
from frostline.runtime.integrators import choose
from frostline.studies import _confirm
from frostline.studies.system import System, built, split_settings
from frostline.studies.types import Bounds, Case
from frostline.weather import Weather

_MODELS_KEPT = 8


@dataclass(frozen=True)
class Range:
    """The bounds of one varied name, as plain numbers in `unit`, which is empty if there is none."""

    name: str
    low: float
    high: float
    unit: str
    whole: bool

    def given(self, number: float) -> float | str:
        """A number as the model is to be given it."""
        if self.whole:
            return round(number)
        return f"{float(number)!r} {self.unit}" if self.unit and "." not in self.name else float(number)

    def shown(self, number: float) -> str:
        return f"{self.name} = {number:.6g} {self.unit}".strip()


class Subject:
    """Runs cases, each a dict of dotted parameters, keywords of the function, and perhaps "weather"."""

    def __init__(self, subject: Any, options: Mapping[str, Any], varied: Iterable[Name]) -> None:
        if not (isinstance(subject, Network | Model) or callable(subject)):
            hint = " Give its build, and **system.conditions()." if isinstance(subject, System) else ""
            raise ModelError(
                f"A study takes a Network, a Model, or a function that returns a Network; got {subject!r:.60}.{hint}"
            )
        known = list(inspect.signature(Model.simulate).parameters)[1:]
        for name in options.keys() - known:
            raise ModelError(f"{name!r} is no keyword of this study or of simulate. {suggest(name, known)}")
        choose(options.get("solver", "auto"))  # a misspelt one would fail every case
        fixed = options.get("parameters") or {}
        if not isinstance(fixed, Mapping):
            raise ModelError(f"parameters is a dict by dotted name, such as {{'duct.length': 60}}; got {fixed!r:.60}.")
        self.subject = subject
        self.options = {**options, "parameters": {str(name): value for name, value in fixed.items()}}
        self._models: dict[Hashable, tuple[Model, Case]] = {}

        names = [str(name) for name in varied]
        for name in names:
            if name in self.options["parameters"] or (name == "weather" and options.get(name) is not None):
                raise ModelError(f"{name} is both varied and fixed. Keep one.")
        keywords = _keywords(dict.fromkeys(names))
        if callable(subject):
            split_settings(System(subject), keywords)
        elif keywords:
            raise ModelError(
                f"{next(iter(keywords))!r} names no component. Write a dotted name such as 'duct.length', or give "
                "the function that builds the network, whose keywords can then vary."
            )

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_models": {}}

    def network(self, case: Case) -> Network | Model:
        return built(self.subject, _keywords(case)) if callable(self.subject) else self.subject

    def model(self, case: Case) -> Model:
        """The case's model, compiled only if the function's keywords are new."""
        keywords = _keywords(case)
        key = tuple((k, repr(v) if isinstance(v, str | numbers.Number) else id(v)) for k, v in keywords.items())
        if key not in self._models:
            network = self.network(case)
            # The keywords are held so that no other object can take their ids.
            self._models[key] = (network if isinstance(network, Model) else network.compile()), keywords
        self._models[key] = self._models.pop(key)
        self._models = dict(list(self._models.items())[-_MODELS_KEPT:])
        return self._models[key][0]

    def conditions(self, case: Case) -> dict[str, Any]:
        """The case's keywords for `simulate`."""
        parameters = self.options["parameters"] | {name: value for name, value in case.items() if "." in name}
        return {**self.options, "parameters": parameters, "weather": case.get("weather", self.options.get("weather"))}

    def run(self, case: Case, fast: bool = True) -> Result:
        """The case's result. Its warnings are in it and are not issued: most cases are only trials."""
        solver: dict[str, Any] = {"solver": _confirm.FAST} if fast and _confirm.takes_fast_path(self.options) else {}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FrostlineWarning)
            return self.model(case).simulate(**self.conditions(case) | solver)

    def trial(self, case: Case) -> Result:
        """As `run`, with the case named in any error."""
        try:
            return self.run(case)
        except FrostlineError as error:
            error.args = (f"With {described(case)}: {error}",)
            raise

    def confirmed(self, case: Case, trial: Result, own: Callable[[Result], Iterable[str]] = lambda _: ()) -> Result:
        """Assimulo's run of the case that a study returns, with a warning in it if the `trial` differs from it.

        `own(result)` names what differs among the study's own figures.
        """
        if not _confirm.is_confirmed(self.options):
            return trial
        try:
            result = self.run(case, fast=False)
        except SimulationError as error:  # the search is not lost over it
            note = f"Assimulo could not repeat the fast solver's run, so it is not confirmed. {error}"
            return replace(trial, warnings=(*trial.warnings, note))
        found = [*own(result), *_confirm.differences(trial, result)]
        return replace(result, warnings=(*result.warnings, _confirm.disagreement(found))) if found else result

    def declarations(self, case: Case) -> dict[str, Parameter]:
        """How each name that `parameters=` takes is declared, in the structure of this case."""
        model, given = self.model(case), self.conditions(case)["parameters"]
        counts_and_choices = {
            name: given[name]
            for name, member in _declarations(structure_of(model)).items()
            if name in given and member.structural
        }
        return _declarations(structure_of(model, counts_and_choices))

    def ranges(self, bounds: Mapping[Name, Bounds]) -> list[Range]:
        """Checked bounds: in the declared unit for a parameter, and in the unit given for a keyword."""
        pairs = {str(name): pair for name, pair in bounds.items()}
        for name, pair in pairs.items():
            if isinstance(pair, str | Mapping) or not hasattr(pair, "__len__") or len(pair) != 2:
                raise ModelError(f"The bounds of {name} are a pair (low, high), got {pair!r:.60}.")
            if name == "weather":
                raise ModelError("Weather has no bounds. Compare weathers with sweep.")
        lowest = {name: pair[0] for name, pair in _keywords(pairs).items()}
        ranges = []
        for name, pair in pairs.items():
            if "." in name:
                declared = self.declarations(lowest)
                if name not in declared:
                    raise UnknownName(f"The model has no parameter {name!r}. {suggest(name, declared)}")
                ranges.append(_parameter_range(name, declared[name], pair))
            else:
                ranges.append(self._keyword_range(name, pair, lowest))
            if not ranges[-1].low < ranges[-1].high:
                raise ModelError(f"The bounds of {name} must rise from low to high, got {pair[0]} and {pair[1]}.")
        return ranges

    def _keyword_range(self, name: str, pair: Bounds, lowest: Case) -> Range:
        unit, other = (units.split(bound)[1] or "" for bound in pair)
        if bool(unit) != bool(other):
            raise ModelError(f"Give a unit with both bounds of {name}, or with neither; got {pair[0]} and {pair[1]}.")
        low, high = (units.convert(bound, unit or "1") for bound in pair)
        argument = inspect.signature(self.subject).parameters.get(name)
        whole = argument is not None and argument.annotation in (int, "int")
        if whole and not (low.is_integer() and high.is_integer()):
            raise ModelError(f"{name} is a count, so its bounds must be whole numbers; got {low:g} and {high:g}.")
        if not (whole or unit) and low.is_integer() and high.is_integer():
            # With no annotation, a count shows by refusing a fraction where it takes a whole number.
            whole = self._builds({**lowest, name: int(low)}) and not self._builds({**lowest, name: low + 0.5})
        return Range(name, low, high, unit, whole)

    def _builds(self, case: Case) -> bool:
        try:
            self.network(case)
        except (ModelError, TypeError, ValueError):
            return False
        return True


def _keywords(case: Case) -> dict[str, Value]:
    return {name: value for name, value in case.items() if "." not in name and name != "weather"}


def _declarations(compiled: Compiled) -> dict[str, Parameter]:
    members = {
        f"{path}.{name}": member
        for path, component in compiled.components.items()
        for name, (member, _) in anatomy.settings(component).items()
    }
    return {name: members[full] for name, full in compiled.settings.items()}


def _parameter_range(name: str, member: Parameter, pair: Bounds) -> Range:
    whole = member.kind is int and member.choices is None
    if member.structural and not whole:
        raise ModelError(f"{name} is a choice and not a number. Try its choices with sweep.")
    low, high = (anatomy.accept(member, bound, name) for bound in pair)
    if isinstance(low, ByVolume) and isinstance(high, ByVolume):  # the circuit's fluid decides their mass
        unit = units.split(low.flow)[1] or ""
        return Range(name, units.convert(low.flow, unit), units.convert(high.flow, unit), unit, False)
    if not all(isinstance(bound, numbers.Real) for bound in (low, high)):
        raise ModelError(f"Each bound of {name} is one number, or a string with a unit; got {pair!r:.60}.")
    if isinstance(member, Angle):
        return Range(name, round(math.degrees(low), 10), round(math.degrees(high), 10), "deg", False)
    return Range(name, low, high, "" if member.unit == "1" else member.unit, whole)


def described(case: Case) -> str:
    return ", ".join(f"{name} = {setting(v.name if isinstance(v, Weather) else v)}" for name, v in case.items())


def pass_on_warnings(result: Result) -> None:
    """Issue the warnings of the one run that a study returns."""
    for note in result.warnings:
        warn(note)
