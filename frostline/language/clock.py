"""The calendar as symbols, a clock that ticks, and the past."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import sympy
from sympy.logic.boolalg import BooleanFunction

from frostline.errors import ModelError
from frostline.language import units
from frostline.language.symbols import Computed, Expr, constant, expression, is_symbolic, sealed, time

_DAY = 86400


def _of_run(name: str, function: Callable[[Any], float]) -> Expr:
    return Computed.make(name, (), unit="s", function=function, arguments=(), needs_run=True)


def _since(run: Any, moment: pd.Timestamp) -> float:
    """Seconds from a moment to the date at which `time` is zero."""
    return (run.start.tz_localize(None) - moment).total_seconds()


def _leap_cycle(run: Any) -> float:
    return _since(run, pd.Timestamp(year=run.start.year - (run.start.year - 1) % 4, month=1, day=1))


_midnight = _of_run("since_midnight", lambda run: _since(run, run.start.tz_localize(None).normalize()) % _DAY)
time_of_day = sympy.Mod(time + _midnight, constant(_DAY, "s", "day"))

# Three common years and a leap year, which holds from 1901 to 2099.
_year = constant(365 * _DAY, "s", "year")
_in_cycle = sympy.Mod(time + _of_run("since_leap_year", _leap_cycle), constant(1461 * _DAY, "s", "four_years"))
time_of_year = _in_cycle - _year * sympy.Min(sympy.floor(_in_cycle / _year), 3)


class Sample(BooleanFunction):
    """True at the instants start + k × period. Its arguments are the period and the start."""

    def to_nnf(self, simplify: bool = True) -> Expr:
        return self

    def _sympystr(self, printer: Any) -> str:
        return f"sample({', '.join(map(printer.doprint, self.args if self.args[1] != 0 else self.args[:1]))})"

    def _latex(self, printer: Any) -> str:
        return rf"\operatorname{{sample}}\left({printer._print(self.args[0])}, {printer._print(self.args[1])}\right)"


class Delay(sympy.Function):
    """An expression as it was earlier. Its arguments are the expression and the duration."""

    is_real = True

    def _sympystr(self, printer: Any) -> str:
        return f"delay({', '.join(map(printer.doprint, self.args))})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"\operatorname{{delay}}\left({', '.join(map(printer._print, self.args))}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"


def _duration(value: Any, what: str) -> Expr:
    return value if is_symbolic(value) else constant(units.seconds(value, what), "s")


def sample(period: Any, start: Any = 0) -> Expr:
    """A condition for a `When` that is true for an instant when `time` is `start`, and each `period` after that.

    Both are seconds, strings such as "10 min", or expressions of parameters.
    """
    at_once = not is_symbolic(start) and units.split(start)[0] == 0
    return Sample(_duration(period, "The period of sample"), 0 if at_once else _duration(start, "The start of sample"))


def delay(x: Expr, duration: Any) -> Expr:
    """What `x` was `duration` ago. Until that long has passed, it is what `x` was at the start.

    `duration` is seconds, a string such as "10 min", or an expression of parameters.
    """
    if not isinstance(x := expression(x), sympy.Expr):
        raise ModelError(f"delay takes a value, and {x} is a condition. Let a When set a Switch, and delay that.")
    lag = _duration(duration, "The duration of delay")
    return x if x.is_number else Delay(sealed(x), lag)
