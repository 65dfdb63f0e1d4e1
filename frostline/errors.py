"""The errors that Frostline raises, and the one way in which it warns."""

import difflib
import inspect
import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

# What lies between a user's line and a warning: Frostline, and the libraries that call back into it.
_NOT_THE_USERS = {"frostline", "joblib", "numpy", "pandas", "scipy", "sympy", *sys.stdlib_module_names}


@dataclass(frozen=True)
class Diagnosis:
    """One finding about a model that cannot be solved, in the user's own names. docs/failures.md lists the causes."""

    cause: str
    components: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()
    equations: tuple[str, ...] = ()


class FrostlineError(Exception):
    """Base of every error that names a cause and a remedy."""


class ModelError(FrostlineError):
    """The model is wrong: its structure, its units, or an unknown or invalid parameter.

    Where its connections or its equations are at fault, `diagnoses` holds what the message says, as data.
    """

    def __init__(self, *args: object, diagnoses: Iterable[Diagnosis] = ()) -> None:
        super().__init__(*args)
        self.diagnoses = tuple(diagnoses)


class WeatherError(FrostlineError):
    """Weather or a measured series cannot be read, or does not cover the run."""


class SimulationError(FrostlineError):
    """The run stopped early. `partial` is the `Result` so far, or None if the run never started."""

    def __init__(self, message: str, partial: Any = None) -> None:
        super().__init__(message)
        self.partial = partial


class FrostlineWarning(UserWarning):
    """The run goes on, but something limits how far its result can be trusted."""


class UnknownName(ModelError, AttributeError, KeyError):
    """A misspelt name. It is also what `getattr` and `[]` are expected to raise."""

    __str__ = Exception.__str__


def warn(message: str, category: type[Warning] = FrostlineWarning) -> None:
    """Issue a warning that points at the user's own line, however deep in Frostline it arises."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and str(frame.f_globals.get("__name__")).partition(".")[0] in _NOT_THE_USERS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def deprecated(old: str, new: str) -> None:
    """Say that an old name was used. It is no `FrostlineWarning`, since the result is as good as ever."""
    warn(f"{old} is now called {new}. The old name keeps working.", DeprecationWarning)


def suggest(name: object, known: Iterable[str]) -> str:
    """A sentence with the known name that was probably meant, or else some of those there are."""
    names = list(dict.fromkeys(known))
    lower = {known_name.lower(): known_name for known_name in reversed(names)}
    close = difflib.get_close_matches(str(name).lower(), lower, n=3, cutoff=0.6)
    if close:
        return f"Did you mean {' or '.join(repr(lower[match]) for match in close)}?"
    return f"Choose from: {listed(names, 20)}." if names else "There are none to choose from."


def listed(names: Iterable[str], most: int = 8) -> str:
    """Names joined with commas, cut short after `most`."""
    items = list(names)
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")
