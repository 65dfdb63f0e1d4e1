"""Sparse LU factorisation with the pivots chosen beforehand, and the check that makes that safe.

The matrix is D − J. J holds a linearised tape's entries. D is diagonal: a shift for each state, 0 for each unknown of
a loop, and 1 for each hub.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from frostline.compiler.program.elimination import Plan
from frostline.runtime.machine import Floats, Ints, Record, kernel

_BACKWARD_ERROR = 1e-7
_LARGEST_DENSE = 200


class Factors(Record):
    size: int
    states: int
    first_hub: int
    count: int  # of the entries, and where each lies:
    entries: Floats
    rows: Ints
    columns: Ints
    slots: Ints
    order: Ints  # these four and `values` are L and U, as in `Plan`
    starts: Ints
    pivots: Ints
    reach: Ints
    values: Floats
    shift: float
    negligible: Floats  # a size of each unknown that does not matter
    work: Floats
    misfit: Floats
    scale: Floats


def factors(plan: Plan, entries: np.ndarray, states: int, negligible: np.ndarray) -> Factors:
    """`negligible` covers the states and the unknowns of loops."""
    size = len(plan.order)
    return Factors(
        size=size,
        states=states,
        first_hub=len(negligible),
        count=len(plan.slots),
        entries=entries,
        values=np.zeros(len(plan.reach)),
        negligible=np.r_[negligible, np.zeros(size - len(negligible))],
        **plan._asdict(),
        **{name: np.zeros(size) for name in ("work", "misfit", "scale")},
    )


@kernel
def factorise(lu: Factors, shift: float) -> int:
    """Tells how many pivots are negative. A pivot is kept as its inverse, and one of zero freezes its unknown."""
    values, reach, work, starts, pivots = lu.values, lu.reach, lu.work, lu.starts, lu.pivots
    lu.shift, negative = shift, 0
    for k in range(starts[lu.size]):
        values[k] = 0.0
    for e in range(lu.count):
        values[lu.slots[e]] = -lu.entries[e]
    for row in range(lu.size):
        if lu.order[row] < lu.states:
            values[pivots[row]] += shift
        elif lu.order[row] >= lu.first_hub:
            values[pivots[row]] += 1.0
        if pivots[row] > starts[row]:
            for k in range(starts[row], starts[row + 1]):
                work[reach[k]] = values[k]
            for k in range(starts[row], pivots[row]):
                above = reach[k]
                multiplier = work[above] * values[pivots[above]]
                values[k] = multiplier
                for j in range(pivots[above] + 1, starts[above + 1]):
                    work[reach[j]] -= multiplier * values[j]
            for k in range(pivots[row], starts[row + 1]):
                values[k] = work[reach[k]]
        if values[pivots[row]] != 0:
            negative += values[pivots[row]] < 0
            values[pivots[row]] = 1 / values[pivots[row]]
    return negative


@kernel
def solve(lu: Factors, b: Floats) -> None:
    """The solution takes the place of `b`."""
    values, reach, work, starts, pivots, order = lu.values, lu.reach, lu.work, lu.starts, lu.pivots, lu.order
    for row in range(lu.size):
        rest = b[order[row]]
        for k in range(starts[row], pivots[row]):
            rest -= values[k] * work[reach[k]]
        work[row] = rest
    for row in range(lu.size - 1, -1, -1):
        rest = work[row]
        for k in range(starts[row + 1] - 1, pivots[row], -1):
            rest -= values[k] * work[reach[k]]
        work[row] = rest * values[pivots[row]]
        b[order[row]] = work[row]


@kernel
def solve_checked(lu: Factors, b: Floats) -> int:
    """Solves, and tells whether the solution satisfies every equation. A bad pivot or a NaN shows here."""
    misfit, scale = lu.misfit, lu.scale
    for i in range(lu.size):
        misfit[i] = b[i]
        scale[i] = abs(b[i]) + 1e-200
    solve(lu, b)
    for e in range(lu.count):
        row, column = lu.rows[e], lu.columns[e]
        misfit[row] += lu.entries[e] * b[column]
        scale[row] += abs(lu.entries[e]) * (abs(b[column]) + lu.negligible[column])
    for i in range(lu.size):
        diagonal = 0.0
        if i < lu.states:
            diagonal = lu.shift
        elif i >= lu.first_hub:
            diagonal = 1.0
        allowed = _BACKWARD_ERROR * (scale[i] + diagonal * (abs(b[i]) + lu.negligible[i]))
        if not abs(misfit[i] - diagonal * b[i]) < allowed:
            return False
    return True


def _matrix(lu: Factors, shift: float) -> np.ndarray | sparse.csc_matrix:
    diagonal = np.full(lu.size, shift, dtype=float)
    diagonal[lu.states : lu.first_hub], diagonal[lu.first_hub :] = 0, 1
    slopes = lu.entries[: lu.count]
    slopes = np.where(np.isfinite(slopes), slopes, 0)
    if lu.size > _LARGEST_DENSE:
        return sparse.csc_matrix(
            sparse.diags(diagonal) - sparse.csc_matrix((slopes, (lu.rows, lu.columns)), [lu.size] * 2)
        )
    matrix = np.diag(diagonal)
    matrix[lu.rows, lu.columns] -= slopes
    return matrix


def _solved(matrix: np.ndarray | sparse.csc_matrix, b: np.ndarray) -> np.ndarray | None:
    try:
        return splu(matrix, diag_pivot_thresh=1e-3).solve(b) if sparse.issparse(matrix) else np.linalg.solve(matrix, b)
    except (RuntimeError, np.linalg.LinAlgError):
        return None


def solve_pivoting(lu: Factors, shift: float, b: np.ndarray) -> np.ndarray:
    """The slow way, for when the check fails. It gives NaN where the matrix is singular."""
    whole, found = _matrix(lu, shift), np.zeros(lu.size)
    # With a singular loop, the rest alone still lets Newton's method converge.
    for kept in (np.arange(lu.size), np.r_[: lu.states, lu.first_hub : lu.size]):
        if (solution := _solved(whole[kept][:, kept], b[kept])) is not None:
            found[kept] = solution
            return found
    return found + np.nan


def reduced(lu: Factors, kept: int) -> np.ndarray | sparse.csc_matrix:
    """J for the first `kept` unknowns, with the others eliminated. It may be far denser than the entries."""
    whole = -_matrix(lu, 0)
    for first in (kept, lu.first_hub):  # the second for a singular loop, as above
        if first == lu.size:
            break
        if isinstance(whole, np.ndarray):
            if (response := _solved(whole[first:, first:], whole[first:, :kept])) is not None:
                return whole[:kept, :kept] - whole[:kept, first:] @ response
            continue
        coupled = np.flatnonzero(np.diff(whole[first:, :kept].indptr))
        if (response := _solved(whole[first:, first:], whole[first:, coupled].toarray())) is not None:
            spread = sparse.csr_matrix(response) @ sparse.identity(kept, format="csr")[coupled]
            return sparse.csc_matrix(whole[:kept, :kept] - whole[:kept, first:] @ spread)
    return whole[:kept, :kept]
