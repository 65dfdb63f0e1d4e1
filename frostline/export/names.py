"""Modelica's spelling of names, texts, numbers and units."""

import math
import re
import unicodedata

import numpy as np
from numpy.typing import ArrayLike

from frostline.errors import ModelError

# Keywords, types, and the functions that the exported equations call.
_RESERVED = set(
    """algorithm and annotation block break class connect connector constant constrainedby der discrete each else
    elseif elsewhen encapsulated end enumeration equation expandable extends external false final flow for function if
    import impure in initial inner input loop model not operator or outer output package parameter partial protected
    public pure record redeclare replaceable return stream then true type when while within Real Integer Boolean String
    AssertionLevel StateSelect Modelica time""".split()  # noqa: SIM905
)
_BUILT_IN = set(
    """abs acos asin assert atan atan2 ceil cos cosh delay exp floor log log10 max min mod noEvent pre reinit sample
    sign sin sinh size sqrt sum tan tanh Formulas Data""".split()  # noqa: SIM905
)


class Scope:
    """Gives each text an identifier of its own. Only the outermost scope could hide a built-in function."""

    def __init__(self, outermost: bool = False) -> None:
        self._taken = _RESERVED | (_BUILT_IN if outermost else set())

    def fresh(self, text: str) -> str:
        plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        base = re.sub(r"[^A-Za-z0-9_]+", "_", plain.replace("]", "")).strip("_") or "unnamed"
        base = f"n{base}" if base[0].isdigit() else base
        name, count = base, 1
        while name in self._taken:
            count += 1
            name = f"{base}_{count}"
        self._taken.add(name)
        return name


def string(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return '"' + printable.replace("\\", "\\\\").replace('"', '\\"') + '"'


def comment(text: str) -> str:
    return "// " + string(text)[1:-1]


def number(value: float) -> str:
    if not math.isfinite(value):
        raise ModelError(f"Modelica has no number {value}. Use a large finite one.")
    return str(int(value)) if value == int(value) and abs(value) < 1e6 else repr(float(value))


def array(values: ArrayLike) -> str:
    numbers = np.asarray(values, dtype=float)
    return "{" + ", ".join(map(array, numbers)) + "}" if numbers.ndim else number(float(numbers))


def unit(declared: str) -> str:
    """ "W/(m2 K)" as "W/(m2.K)"."""
    return re.sub(r"\s*[\s*·]\s*", ".", re.sub(r"\s*/\s*", "/", re.sub(r"\*\*|\^", "", declared.strip()))).replace(
        "°C", "degC"
    )
