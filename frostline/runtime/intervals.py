"""Interval arithmetic: bounds on a function over many spans of time at once.

Sampling can miss a pulse. Bounds cannot, so halving the spans in which a landmark may change finds every change.
"""

import math
from collections.abc import Callable

import casadi as ca
import numpy as np
from scipy import special

Bounds = tuple[np.ndarray, np.ndarray]
_Unary = Callable[[np.ndarray], np.ndarray]


def _rising(function: _Unary, least: float = -math.inf, most: float = math.inf) -> Callable[[Bounds], Bounds]:
    """A span that lies wholly outside the function's domain gives NaN, and one partly inside gives that part."""

    def bounds(a: Bounds) -> Bounds:
        low, high = a
        if least > -math.inf:
            low = np.where(high >= least, np.maximum(low, least), low)
        if most < math.inf:
            high = np.where(a[0] <= most, np.minimum(high, most), high)
        return function(low), function(high)

    return bounds


def _hull(*values: np.ndarray) -> Bounds:
    low = high = values[0]
    for value in values[1:]:
        low, high = np.fmin(low, value), np.fmax(high, value)
    return low, high


def _unbounded(where: np.ndarray, a: Bounds) -> Bounds:
    return np.where(where, -np.inf, a[0]), np.where(where, np.inf, a[1])


def _absolute(a: Bounds) -> Bounds:
    return np.maximum(np.maximum(a[0], -a[1]), 0), np.maximum(-a[0], a[1])


def _multiply(a: Bounds, b: Bounds) -> Bounds:
    return _hull(a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1])


def _divide(a: Bounds, b: Bounds) -> Bounds:
    quotients = _hull(a[0] / b[0], a[0] / b[1], a[1] / b[0], a[1] / b[1])
    return _unbounded((b[0] <= 0) & (b[1] >= 0) & (b[0] < b[1]), quotients)


def _power(a: Bounds, b: Bounds) -> Bounds:
    nearest_zero = np.clip(0, *a)
    return _hull(*(base**exponent for base in (*a, nearest_zero) for exponent in b))


def _wave(function: _Unary, crest: float) -> Callable[[Bounds], Bounds]:
    def bounds(a: Bounds) -> Bounds:
        def passes(phase: float) -> np.ndarray:
            return np.floor((a[0] - phase) / math.tau) < np.floor((a[1] - phase) / math.tau)

        low, high = _hull(function(a[0]), function(a[1]))
        return np.where(passes(crest + math.pi), -1.0, low), np.where(passes(crest), 1.0, high)

    return bounds


def _tangent(a: Bounds) -> Bounds:
    return _unbounded(np.round(a[0] / math.pi) < np.round(a[1] / math.pi), (np.tan(a[0]), np.tan(a[1])))


def _angle(y: Bounds, x: Bounds) -> Bounds:
    low, high = _hull(*(np.arctan2(up, along) for up in y for along in x))
    wraps = (x[0] < 0) & (y[0] < 0) & (y[1] >= 0)
    return np.where(wraps, -math.pi, low), np.where(wraps, math.pi, high)


def _truth(surely: np.ndarray, maybe: np.ndarray) -> Bounds:
    return surely * 1.0, maybe * 1.0


def _equal(a: Bounds, b: Bounds) -> Bounds:
    return _truth((a[0] == b[1]) & (a[1] == b[0]), (a[0] <= b[1]) & (b[0] <= a[1]))


def _not(a: Bounds) -> Bounds:
    return _equal(a, (np.zeros(()), np.zeros(())))


def _and(a: Bounds, b: Bounds) -> Bounds:
    (a_low, a_high), (b_low, b_high) = _not(_not(a)), _not(_not(b))
    return a_low * b_low, a_high * b_high


def _or_zero(condition: Bounds, a: Bounds) -> Bounds:
    surely_not, maybe_not = _not(condition)
    low, high = np.where(maybe_not, np.fmin(a[0], 0), a[0]), np.where(maybe_not, np.fmax(a[1], 0), a[1])
    return np.where(surely_not, 0.0, low), np.where(surely_not, 0.0, high)


BOUNDS: dict[int, Callable[..., Bounds]] = {
    ca.OP_ADD: lambda a, b: (a[0] + b[0], a[1] + b[1]),
    ca.OP_SUB: lambda a, b: (a[0] - b[1], a[1] - b[0]),
    ca.OP_NEG: lambda a: (-a[1], -a[0]),
    ca.OP_TWICE: lambda a: (2 * a[0], 2 * a[1]),
    ca.OP_MUL: _multiply,
    ca.OP_DIV: _divide,
    ca.OP_INV: lambda a: _divide((np.ones(()), np.ones(())), a),
    ca.OP_POW: _power,
    ca.OP_CONSTPOW: _power,
    ca.OP_FABS: _absolute,
    ca.OP_SQ: lambda a: _rising(np.square)(_absolute(a)),
    ca.OP_COSH: lambda a: _rising(np.cosh)(_absolute(a)),
    ca.OP_HYPOT: lambda a, b: tuple(map(np.hypot, _absolute(a), _absolute(b))),  # type: ignore[dict-item, return-value]
    ca.OP_FMIN: lambda a, b: (np.fmin(a[0], b[0]), np.fmin(a[1], b[1])),
    ca.OP_FMAX: lambda a, b: (np.fmax(a[0], b[0]), np.fmax(a[1], b[1])),
    ca.OP_SIN: _wave(np.sin, math.pi / 2),
    ca.OP_COS: _wave(np.cos, 0),
    ca.OP_TAN: _tangent,
    ca.OP_ATAN2: _angle,
    ca.OP_ACOS: lambda a: _rising(np.arccos, -1, 1)(a)[::-1],
    ca.OP_LT: lambda a, b: _truth(a[1] < b[0], a[0] < b[1]),
    ca.OP_LE: lambda a, b: _truth(a[1] <= b[0], a[0] <= b[1]),
    ca.OP_EQ: _equal,
    ca.OP_NE: lambda a, b: _not(_equal(a, b)),
    ca.OP_NOT: _not,
    ca.OP_AND: _and,
    ca.OP_OR: lambda a, b: _not(_and(_not(a), _not(b))),
    ca.OP_IF_ELSE_ZERO: _or_zero,
    ca.OP_SQRT: _rising(np.sqrt, 0),
    ca.OP_LOG: _rising(np.log, 0),
    ca.OP_LOG1P: _rising(np.log1p, -1),
    ca.OP_ACOSH: _rising(np.arccosh, 1),
    ca.OP_ASIN: _rising(np.arcsin, -1, 1),
    ca.OP_ATANH: _rising(np.arctanh, -1, 1),
    ca.OP_ERFINV: _rising(special.erfinv, -1, 1),
    ca.OP_EXP: _rising(np.exp),
    ca.OP_EXPM1: _rising(np.expm1),
    ca.OP_ATAN: _rising(np.arctan),
    ca.OP_SINH: _rising(np.sinh),
    ca.OP_TANH: _rising(np.tanh),
    ca.OP_ASINH: _rising(np.arcsinh),
    ca.OP_ERF: _rising(special.erf),
    ca.OP_SIGN: _rising(np.sign),
    ca.OP_FLOOR: _rising(np.floor),
    ca.OP_CEIL: _rising(np.ceil),
}

_MOST_SPANS = 2_000_000
_AT_ONCE = 30_000


class TooMany(Exception):
    """The function changes more often than can be listed."""


def changes(bounds: Callable[[Bounds], Bounds], edges: np.ndarray, finest: float, turns: float) -> Bounds:
    """The last time before each change of a piecewise constant function, and the first after it.

    `bounds` takes spans that lie between two neighbouring `edges`. A change at an edge is found too. `turns` is about
    how often the function's waves and saw teeth repeat.
    """
    if turns > _MOST_SPANS:
        raise TooMany
    most_spans = 4000 + 8 * (len(edges) + turns)

    def evaluate(low: np.ndarray, high: np.ndarray) -> Bounds:
        parts = [bounds((low[i : i + _AT_ONCE], high[i : i + _AT_ONCE])) for i in range(0, len(low), _AT_ONCE)]
        return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])

    def differ(low: np.ndarray, high: np.ndarray) -> np.ndarray:
        first, last = evaluate(low, low)[0], evaluate(high, high)[0]
        return (first < last) | (first > last)

    low, high = edges[:-1], np.r_[np.nextafter(edges[1:-1], -np.inf), edges[-1]]
    found: list[Bounds] = []
    while len(low):
        least, most = evaluate(low, high)
        if not found:
            may_differ = np.maximum(most[:-1], most[1:]) != np.minimum(least[:-1], least[1:])
            found.append((high[:-1][may_differ], low[1:][may_differ]))
        low, high = low[least < most], high[least < most]
        if len(low) > most_spans:
            # Where two equal signals are compared, their bounds overlap however short the span. Then the ends decide.
            changing = differ(low, high)
            if changing.sum() > _MOST_SPANS:
                raise TooMany
            if changing.mean() < 0.05:
                low, high = low[changing], high[changing]
        done = high - low <= np.maximum(np.spacing(high), finest)
        found.append((low[done], high[done]))
        low, high = low[~done], high[~done]
        cuts = low[:, None] + (high - low)[:, None] * np.linspace(0, 1, 2 + int(np.clip(500 / (len(low) + 1), 1, 63)))
        cuts[:, -1] = high
        low, high = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
        low, high = low[low < high], high[low < high]
    low, high = (np.concatenate(ends) for ends in zip(*found, strict=True))
    order = np.argsort(high)
    order = order[differ(low[order], high[order])] if len(order) else order
    return low[order], high[order]
