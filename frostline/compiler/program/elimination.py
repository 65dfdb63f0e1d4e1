"""The order in which a sparse matrix is factorised, and where its factors' entries lie."""

from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching


class Plan(NamedTuple):
    """Row r of the factors is unknown `order[r]`. It runs from `starts[r]`: first L, the pivot, and then U."""

    rows: np.ndarray  # of the matrix's own entries
    columns: np.ndarray
    slots: np.ndarray  # where each of those lies among the factors' entries
    order: np.ndarray
    starts: np.ndarray
    pivots: np.ndarray
    reach: np.ndarray  # the column of each of the factors' entries, counted in `order`


def plan(rows: np.ndarray, columns: np.ndarray, size: int) -> Plan:
    """Pivots on the diagonal, each time the one that makes the least fill at most (Markowitz's rule)."""
    across: list[set[int]] = [set() for _ in range(size)]
    down: list[set[int]] = [set() for _ in range(size)]
    for row, column in zip(rows.tolist(), columns.tolist(), strict=True):
        if row != column:
            across[row].add(column)
            down[column].add(row)
    waiting = [(len(across[i]) * len(down[i]), i) for i in range(size)]
    heapify(waiting)
    position: dict[int, int] = {}
    while waiting:
        cost, pivot = heappop(waiting)
        right, below = across[pivot], down[pivot]
        if pivot in position or cost != len(right) * len(below):
            continue
        position[pivot] = len(position)
        for sets, touched, added in ((across, below, right), (down, right, below)):
            for i in touched:
                sets[i] |= added
                sets[i] -= {i, pivot}
        for i in right | below:
            heappush(waiting, (len(across[i]) * len(down[i]), i))

    # What a pivot's sets held when it was taken are its row of U and its column of L.
    order = np.array(list(position), dtype=np.int64)
    rank = np.argsort(order)
    upper, lower = (
        (np.repeat(rank, [len(each) for each in sets]), rank[np.array([i for each in sets for i in each], dtype=int)])
        for sets in (across, down)
    )
    diagonal = np.arange(size) * (size + 1)
    keys = np.sort(np.r_[upper[0] * size + upper[1], lower[1] * size + lower[0], diagonal])
    slots, starts, pivots = (
        np.searchsorted(keys, wanted)
        for wanted in (rank[rows] * size + rank[columns], np.arange(size + 1) * size, diagonal)
    )
    return Plan(
        *(np.array(each, dtype=np.int64) for each in (rows, columns, slots, order, starts, pivots, keys % size))
    )


def onto_diagonal(rows: np.ndarray, columns: np.ndarray, size: int) -> np.ndarray:
    """The row to put in each place so that the diagonal is full, moving as few as can be."""
    try:
        weights = sparse.csr_matrix((1.0 + (rows != columns), (columns, rows)), (size, size))
        return np.asarray(min_weight_full_bipartite_matching(weights)[1])
    except ValueError:  # singular whatever the values, which a run reports
        return np.arange(size)
