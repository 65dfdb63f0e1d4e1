"""The members whose values a user gives, parameters and inputs, and how each value is read and checked."""

import copy
import math
import re
import typing
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from frostline.errors import ModelError, suggest
from frostline.language import inputs, units
from frostline.language.members import REQUIRED, Member, Sizes, Value, plausible_range, resolve
from frostline.language.symbols import constant, is_symbolic

_DENSITIES = {"air": 1.2, "water": 998.2}  # kg/m³: standard air, and water at 20 °C


@dataclass(frozen=True, eq=False)
class ByVolume:
    """A flow by volume, kept as given until the circuit's fluid is known."""

    flow: Value

    def __repr__(self) -> str:
        return repr(self.flow)


class Parameter(Member):
    """A value that is constant through a run.

    `unit` is a coherent SI unit or "degC". Such a parameter is a symbol in equations, and changes without
    recompiling. A type in its place makes the parameter structural, so that it reads as a Python value and
    changing it rebuilds the model: `int` for a count, `bool`, `str` with `choices`, a `Record` class, or
    `list[SomeRecord]`. A parameter that gives an array's shape is a count too.

    A `default` of None makes the parameter optional; `lambda self: ...` derives it from other parameters.
    `above` is an exclusive bound, and `min` and `max` are inclusive. Outside `plausible=(low, high)`, a number
    with no unit is taken for a slip: the run warns, and names the likely unit.

    A flow in kg/s with a `density` may also be given by volume. That is a number in kg/m³, "air" for 1.2,
    "water", a dotted name such as "fluid.density", or `lambda self: ...`.
    A pure number that counts `per="h"` may also be given as "0.5 1/h".
    """

    role = "parameter"

    def __init__(
        self,
        unit: str | type,
        default: Value = REQUIRED,
        *,
        doc: str = "",
        above: float | None = None,
        min: float | None = None,
        max: float | None = None,
        choices: Sequence[object] | None = None,
        shape: Sizes = (),
        plausible: tuple[float | str, float | str] | None = None,
        density: Value = None,
        per: str | None = None,
    ) -> None:
        self.kind = None if isinstance(unit, str) else unit
        if self.kind is None:
            units.check_declared(unit)
        elif not callable(unit):
            raise ModelError(f"The first argument is the unit, such as 'W' or '1' for none; got {unit!r}.")
        self.unit = unit if isinstance(unit, str) else "1"
        self.default, self.doc, self.choices, self.shape = default, doc, choices, shape
        self.density, self.per = _DENSITIES.get(density, density) if isinstance(density, str) else density, per
        if (density is not None and not units.fits(self.unit, "kg/s")) or (per is not None and self.unit != "1"):
            raise ModelError("density= is for a flow in kg/s, and per= for a pure number.")
        self.above, self.min, self.max = (None if bound is None else self._number(bound) for bound in (above, min, max))
        self.plausible = plausible_range(plausible, self._number)

    def __get__(self, owner: Any, owner_class: type | None = None) -> Value:
        return self if owner is None else owner._read(self)

    @property
    def structural(self) -> bool:
        return self.kind is not None or self.choices is not None

    def _accept(self, value: Value, name: str) -> Value:
        """A given value in the form that the model uses, or an error that names the parameter."""
        try:
            return self._checked(value)
        except ModelError as error:
            raise ModelError(f"{name}: {error}") from None

    def _checked(self, value: Value) -> Value:
        if value is None and self.default is None:
            return None
        if self.choices is not None:
            if not any(value == choice for choice in self.choices):
                raise ModelError(f"{value!r} is not a choice. {suggest(value, map(str, self.choices))}")
            return value
        if self.kind is not None:
            value = _structural(self.kind, value)
            return self._bounded(value) if self.kind is int else value
        if is_symbolic(value) or isinstance(value, ByVolume):
            return value
        if isinstance(value, pd.Series | inputs.Schedule | inputs.Samples):
            raise ModelError("A parameter is constant. Only an Input takes a series or a schedule.")
        if self._waits_for_density(value):
            return ByVolume(value)
        number = self._number(value)
        if np.ndim(number) and self._sizes() == ():
            raise ModelError(f"Expected one value, got {len(number)}.")
        return self._bounded(number)

    def _number(self, value: Value) -> Value:
        given = units.split(value)[1]
        if given and self.per and units.fits(given, f"1/{self.per}"):
            number = units.convert(value, f"1/{self.per}")
        elif given and self._fixed_density and units.fits(given, "m3/s"):
            number = units.convert(value, "m3/s") * self._fixed_density
        else:
            number = units.convert(value, self.unit, difference=not self._is_absolute())
        return units.Amount.of(number, self.unit) if given and not np.ndim(number) else number

    def _is_absolute(self) -> bool:
        """K is for differences, but a user's own temperature in K must not take 20 °C as 20 K."""
        warm = isinstance(self.default, int | float) and self.default > 150
        return warm or bool(re.match(r"T(?![a-z])|[Tt]emp", self.name))

    @property
    def _fixed_density(self) -> float | None:
        return self.density if isinstance(self.density, int | float) else None

    def _waits_for_density(self, value: Value) -> bool:
        if self.density is None or self._fixed_density or not inputs.by_volume(value):
            return False
        self._at_density(1000.0)._checked(value)  # so that a mistake shows at the line that made it
        return True

    def _at_density(self, density: float) -> "Parameter":
        fixed = copy.copy(self)
        fixed.density = density
        return fixed

    def _by_mass(self, flow: Value, owner: Any) -> Value:
        """A single flow follows the fluid's density as a symbol. A series needs it as a number."""
        density = resolve(self.density, owner)
        if isinstance(flow, pd.Series | inputs.Schedule | inputs.Samples):
            return self._at_density(owner.number(density))._accept(flow, f"{owner.path}.{self.name}")
        return constant(flow, "m3/s", "volume_flow") * density

    def _shown(self, value: float) -> str:
        return f"{value:g}" if self.unit == "1" else f"{value:g} {self.unit}"

    def _bounded(self, value: Value) -> Value:
        low, high = np.min(value), np.max(value)
        floor = -273.15 if self.above is None and units.is_celsius(self.unit) else self.above
        if floor is not None and low <= floor:
            raise ModelError(f"It must be above {self._shown(floor)}, got {self._shown(low)}.")
        if self.min is not None and low < self.min:
            raise ModelError(f"It must be at least {self._shown(self.min)}, got {self._shown(low)}.")
        if self.max is not None and high > self.max:
            raise ModelError(f"It must be at most {self._shown(self.max)}, got {self._shown(high)}.")
        return value


def _structural(kind: Any, value: Value) -> Value:
    if kind is int:
        if is_symbolic(value) or np.ndim(number := units.convert(value, "1")) or number != int(number):
            raise ModelError(f"It is a count, so it must be a whole number; got {value!r}.")
        return int(number)
    if kind is bool:
        if str(value).lower() not in ("true", "false", "0", "1"):
            raise ModelError(f"It must be True or False, got {value!r}.")
        return str(value).lower() in ("true", "1")
    if typing.get_origin(kind) is list:
        if not isinstance(value, list | tuple):
            raise ModelError(f"Expected a list, got {value!r:.80}.")
        return tuple(_structural(typing.get_args(kind)[0], item) for item in value)
    if isinstance(value, str) and hasattr(kind, "named"):
        return kind.named(value)
    if not isinstance(value, kind):
        raise ModelError(f"Expected a {kind.__name__}, got {value!r:.80}.")
    return value


class Angle(Parameter):
    """A parameter that is given in degrees, or as a string with its unit, and is in radians in equations."""

    _given_in = "deg"

    def __init__(self, default: Value = REQUIRED, **options: Any) -> None:
        super().__init__("rad", default, **options)

    def _number(self, value: Value) -> Value:
        if isinstance(value, list | tuple):
            return np.array([self._number(item) for item in value], dtype=float)
        return super()._number(value) if units.split(value)[1] else super()._number(value) * math.pi / 180

    def _shown(self, value: float) -> str:
        return f"{math.degrees(value):g} deg"


class Input(Parameter):
    """A value from outside: a number, a Series, `steps(series)`, a `Schedule`, or another component's variable.

    A Series is interpolated linearly through its points. `lambda self: ...` as the default gives an
    expression, such as the outdoor temperature. Bounds apply to numbers, series and schedules.

    With a `shape` it is an array. That also takes an array of numbers, an array expression, a DataFrame with a column
    for each element, or a list of anything above. One value serves all elements.

    `set_point_of="T"` names another input. Where that follows a variable with a `plausible` range, this one has it too.
    """

    role = "input"

    def __init__(
        self,
        unit: str,
        default: Value = REQUIRED,
        *,
        doc: str = "",
        above: float | None = None,
        min: float | None = None,
        max: float | None = None,
        meter: bool = False,
        nominal: float | None = None,
        plausible: tuple[float | str, float | str] | None = None,
        density: Value = None,
        per: str | None = None,
        shape: Sizes = (),
        set_point_of: str | None = None,
    ) -> None:
        units.check_declared(unit)
        self.set_point_of = set_point_of
        super().__init__(
            unit,
            default,
            shape=shape,
            doc=doc,
            above=above,
            min=min,
            max=max,
            plausible=plausible,
            density=density,
            per=per,
        )
        self.meter, self.nominal = meter, nominal

    def _checked(self, value: Value) -> Value:
        if isinstance(value, pd.DataFrame) and self._sizes():
            value = [column for _, column in value.items()]
        if isinstance(value, list | tuple) and self._sizes() and any(map(_follows_something, value)):
            return inputs.Elements(map(self._checked, value))
        if not isinstance(value, pd.Series | inputs.Schedule | inputs.Samples):
            if isinstance(value, list | tuple | np.ndarray) and not self._sizes():
                raise ModelError("A list has no times. Give a pandas Series indexed by date or elapsed time.")
            return super()._checked(value)
        if self._waits_for_density(value):
            return ByVolume(value)
        source = inputs.in_unit(value, self.unit, self._number, self._fixed_density)
        self._bounded(source.values if isinstance(source, inputs.Schedule) else source.series)
        return source


def _follows_something(value: Value) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_follows_something, value))
    return is_symbolic(value) or isinstance(value, pd.Series | pd.DataFrame | inputs.Schedule | inputs.Samples)
