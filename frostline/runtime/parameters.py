"""The numbers of one run: given, overridden, and derived from those."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from frostline.compiler.scalar.model import Derived, ScalarModel, fitted
from frostline.errors import FrostlineError, FrostlineWarning, ModelError, WeatherError
from frostline.language import anatomy
from frostline.weather import Weather

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Period:
    """When a run takes place. Without weather, `start` only sets the clock for schedules and dated series."""

    weather: Weather | None
    start: pd.Timestamp
    duration: float
    notes: list[str] = field(default_factory=list)  # what had to be guessed

    def needed_weather(self) -> Weather:
        if self.weather is None:
            raise WeatherError("This needs weather. Pass climate('kyiv') or read_weather(path) to simulate().")
        return self.weather

    def asked(self, function: Callable[..., Answer], *arguments: float) -> Answer:
        """`function(weather, *arguments)`, with its warnings kept as notes of the run."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", FrostlineWarning)
            answer = function(self.needed_weather(), *arguments)
        self.notes.extend(str(each.message) for each in caught if issubclass(each.category, FrostlineWarning))
        return answer

    def date(self, t: float) -> str:
        """A time of the run, for messages."""
        if self.weather is not None:
            return f"{self.start + pd.Timedelta(seconds=round(t)):%Y-%m-%d %H:%M:%S}"
        return f"t = {t:.6g} s" + (f" ({t / 86400:.4g} d)" if t >= 86400 else "")


def arguments_of(slots: tuple[np.ndarray, ...], numbers: np.ndarray) -> list[Any]:
    return [numbers[argument] if argument.ndim else float(numbers[argument]) for argument in slots]


def evaluate(model: ScalarModel, overrides: Mapping[str, Any], period: Period | None) -> np.ndarray:
    """The value of each parameter's slot. Without a period, those that need one stay NaN."""
    numbers = np.full(len(model.slots.kinds), np.nan)
    numbers[list(model.numbers)] = list(model.numbers.values())
    for name, value in overrides.items():
        numbers[model.named[name]] = fitted(value, model.named[name].shape, name)
    for derived in _in_order(model, [d for d in model.derived if d.name not in overrides]):
        needs_run = derived.atom is not None and derived.atom.needs_run
        if period is None and (needs_run or np.isnan(numbers[_needs(derived)]).any()):
            continue
        values = _derive(derived, numbers, [period] if needs_run else [])
        if not np.isfinite(values).all():
            given = ", ".join(f"{model.slots.name(s)} = {numbers[s]:g}" for s in _needs(derived)[:8])
            raise ModelError(f"{derived.name} is not a finite number, from {given}. Check those values.")
        quantity = model.flat.quantities.get(derived.name)
        if quantity is not None and quantity.declaration is not None and values.size:
            try:
                anatomy.check_bounds(quantity.declaration, values)
            except ModelError as error:
                raise ModelError(f"{derived.name}, given as {quantity.value}: {error}") from None
        numbers[derived.slots] = values
    return numbers


def _needs(derived: Derived) -> list[int]:
    arrays = derived.arguments if derived.terms is None else (derived.terms.slots,)
    return sorted({slot for array in arrays for slot in array.ravel().tolist()})


def _in_order(model: ScalarModel, pending: list[Derived]) -> list[Derived]:
    giver = {slot: i for i, derived in enumerate(pending) for slot in derived.slots.ravel().tolist()}
    needs = {i: [giver[slot] for slot in _needs(derived) if slot in giver] for i, derived in enumerate(pending)}
    try:
        return [pending[i] for i in TopologicalSorter(needs).static_order()]
    except CycleError as error:
        circle = " <- ".join(pending[i].name for i in error.args[1])
        raise ModelError(f"Parameters depend on each other in a circle: {circle}. Give one a number.") from None


def _derive(derived: Derived, numbers: np.ndarray, context: list[Any]) -> np.ndarray:
    shape = derived.slots.shape
    if derived.terms is not None:
        values = [term.template.number(numbers[list(term.slots)].tolist()) for term in derived.terms.each(shape)]
        return np.reshape(values, shape)
    try:
        result = derived.atom.function(*context, *arguments_of(derived.arguments, numbers))
    except FrostlineError as error:
        raise type(error)(f"{derived.name}: {error}") from None
    return fitted(np.asarray(result, dtype=float), shape, derived.name)
