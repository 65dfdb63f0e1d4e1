"""A layered wall as a short ladder of capacities and resistances, fitted to its exact frequency response.

The ladder has a node on each face and keeps the wall's total resistance and heat capacity. What is left
free is fitted, so it needs about a third as many nodes as equal cells would.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from frostline.components.kit import R_INSIDE

TOLERANCE = 0.05
MOST_NODES = 12

_HOURS = np.array([3, 6, 12, 24, 48, 120, 480, 2000])
_S = 2j * np.pi / (3600 * _HOURS)
_WEIGHT = np.minimum(_HOURS / 12, 1)  # weather and use have little swing at the shortest periods
_SLIGHT = 0.5  # W/(m²·K): the misfit of a smaller response is measured against this
_LEAST_CAPACITY = 100.0  # J/(m²·K): a node with none would be an algebraic loop

Matrix = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Ladder:
    """Per square metre, from outside to inside. `error` is the largest weighted misfit."""

    capacity: np.ndarray
    resistance: np.ndarray
    error: float


def _product(matrices: list[Matrix]) -> Matrix:
    A, B, C, D = np.ones_like(_S), 0 * _S, 0 * _S, np.ones_like(_S)
    for a, b, c, d in matrices:
        A, B, C, D = A * a + B * c, A * b + B * d, C * a + D * c, C * b + D * d
    return A, B, C, D


def _admittances(wall: list, R_outer: float) -> np.ndarray:
    """Heat flow per kelvin of swing, from air to air: into the outer face, through, into the inner face."""
    A, B, _, D = _product([(1, R_outer, 0, 1), *wall, (1, R_INSIDE, 0, 1)])  # type: ignore[list-item]
    return np.stack([D / B, 1 / B, A / B], axis=-2)


def _slab(R: float, C: float) -> Matrix:
    depth = np.sqrt(_S * R * C)
    depth *= np.minimum(1, 40 / abs(depth))  # nothing passes a thicker slab, and cosh would overflow
    impedance = np.sqrt(R / (_S * C))
    return np.cosh(depth), impedance * np.sinh(depth), np.sinh(depth) / impedance, np.cosh(depth)


@lru_cache(maxsize=512)
def fit(nodes: int, R_outer: float, *layers: float) -> Ladder:
    """`layers` alternates each layer's resistance and capacity. `R_outer` is what lies beyond the wall."""
    from scipy.optimize import least_squares

    # A resistance below zero comes from sizes that do not fit together, which the component reports.
    R, C = np.maximum(layers[::2], 1e-9), np.maximum(layers[1::2], 1.0)
    exact = _admittances([_slab(*layer) for layer in zip(R, C, strict=True)], R_outer)
    # The outer film is a third of the inner one, so with this weight the outer face may be in a room too.
    scale = np.maximum(abs(exact) * [[3], [1], [1]], _SLIGHT) / _WEIGHT
    spare = max(C.sum() - nodes * _LEAST_CAPACITY, 1.0)

    # These take any number of trials at once, one to a row: a Jacobian then costs one evaluation.
    def ladder(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        c, r = (_shares(part) for part in (x[:, : nodes - 1], x[:, nodes - 1 :]))
        return _LEAST_CAPACITY + spare * c, R.sum() * r

    def misfit(x: np.ndarray) -> np.ndarray:
        capacity, resistance = (part.T[..., None] for part in ladder(x))
        rungs = [(1, r, _S * c, 1 + _S * c * r) for c, r in zip(capacity, [*resistance, 0], strict=True)]
        return ((_admittances(rungs, R_outer) - exact) / scale).reshape(len(x), -1)

    def residuals(x: np.ndarray, guess: np.ndarray) -> np.ndarray:
        error = misfit(x)
        return np.hstack([error.real, error.imag, 1e-3 * (x - guess)])

    def jacobian(x: np.ndarray, guess: np.ndarray) -> np.ndarray:
        trials = residuals(np.vstack([x, x + 1e-6 * np.eye(len(x))]), guess)
        return (trials[1:] - trials[0]).T / 1e-6

    def fitted(guess: np.ndarray) -> Ladder:
        x = least_squares(
            lambda x, guess: residuals(x[None], guess)[0], guess, jacobian, args=(guess,), ftol=1e-4, max_nfev=50
        ).x[None]
        capacity, resistance = ladder(x)
        return Ladder(capacity[0], resistance[0], float(abs(misfit(x)).max()))

    # Nodes start evenly spread in diffusion depth, or crowded toward either face or both.
    even = np.linspace(0, 1, nodes)
    spreads = [(1 - np.cos(np.pi * even)) / 2, 1 - (1 - even) ** 3, even**2]
    return min((fitted(_guess(R, C, at)) for at in spreads[: 1 if nodes == 2 else 3]), key=lambda found: found.error)


def _shares(logarithms: np.ndarray) -> np.ndarray:
    """Positive parts of a whole, from their logarithms relative to the last one."""
    parts = np.exp(np.clip(np.column_stack([logarithms, np.zeros(len(logarithms))]), -40, 40))
    return parts / parts.sum(axis=1, keepdims=True)


def _guess(R: np.ndarray, C: np.ndarray, positions: np.ndarray) -> np.ndarray:
    depth, resistance, capacity = (np.append(0, np.cumsum(v)) for v in (np.sqrt(R * C), R, C))
    at = positions * depth[-1]
    edges = np.concatenate([[0], (at[1:] + at[:-1]) / 2, depth[-1:]])
    c, r = np.diff(np.interp(edges, depth, capacity)), np.diff(np.interp(at, depth, resistance))
    return np.log(np.concatenate([c[:-1] / c[-1], r[:-1] / r[-1]]))


def fewest_nodes(R_outer: float, *layers: float) -> int:
    """The shortest ladder within the tolerance."""
    return next((n for n in range(2, MOST_NODES) if fit(n, R_outer, *layers).error <= TOLERANCE), MOST_NODES)
