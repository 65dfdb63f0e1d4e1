"""The settings of a run as a result reports them, and their way back into `parameters=`."""

import ast
import hashlib
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from frostline.errors import ModelError
from frostline.language import Angle, Parameter
from frostline.language.inputs import Samples, Schedule
from frostline.language.members import Value
from frostline.language.units import Amount

_SERIES = "a series of "


def reported(member: Parameter | None, numbers: np.ndarray) -> Value:
    """Plain numbers in the unit in which they are given."""
    if not isinstance(member, Angle):
        return numbers.tolist()
    degrees = np.degrees(numbers).round(12)
    return degrees.tolist() if degrees.ndim else Amount.of(degrees, "deg")


def signal_text(source: Schedule | Samples) -> str:
    """A schedule in full. A series is too long, so it has a mark by which it can be recognised."""
    if isinstance(source, Schedule):
        return repr(source)
    rows = pd.util.hash_pandas_object(source.series).to_numpy().tobytes()
    mark = hashlib.sha256(rows + bytes([source.stepped, source.repeat])).hexdigest()[:8]
    return f"{_SERIES}{len(source.series)} points ({mark})"


def given_back(
    values: Mapping[str, Value], as_built: Mapping[str, Value], renamed: Mapping[str, str]
) -> dict[str, Value]:
    """`values` without those that only describe the model as it is, and with schedules read from their text."""

    def same(value: Value, other: Value) -> bool:
        plain = str | int | float | list | None
        return isinstance(value, plain) and isinstance(other, plain) and bool(value == other)

    kept = {}
    for name, value in values.items():
        if renamed.get(name) in values and same(value, values[renamed[name]]):
            continue
        if name in as_built and same(value, as_built[name]):
            continue
        if isinstance(value, str) and value.startswith(_SERIES):
            raise ModelError(f"{name} was {value}, which a result does not keep. Give the series itself.")
        kept[name] = _schedule(value) if isinstance(value, str) and value.startswith("Schedule(") else value
    return kept


def _schedule(text: str) -> Schedule | str:
    with suppress(SyntaxError, ValueError, TypeError, AttributeError):
        call: ast.Call = ast.parse(text, mode="eval").body  # type: ignore[assignment]
        return Schedule(**{str(field.arg): ast.literal_eval(field.value) for field in call.keywords})
    return text
