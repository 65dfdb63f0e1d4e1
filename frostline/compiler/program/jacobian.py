"""The Jacobian of the states' rates: exact, unless a long stream would make it grow with the square of the size."""

from collections.abc import Callable

import casadi as ca
import numpy as np
from scipy import sparse

from frostline.compiler.scalar.templates import SX
from frostline.errors import ModelError

# Effort counts operations, times the states that one rate depends on: each costs a pass through the equations.
_EXACT_EFFORT, _MOST_EFFORT = 2_000_000, 200_000_000
_LONG_ROW = 40
_SPREAD = 3


def of_states(rates: SX, unknowns: SX, name: Callable[[int], str]) -> SX:
    """d(rates)/d(unknowns), where the unknowns begin with the states. `name` gives a state's name."""
    operations, count = ca.n_nodes(rates), rates.numel()
    if operations * count <= _EXACT_EFFORT:
        return ca.jacobian(rates, unknowns)
    pattern = ca.jacobian_sparsity(rates, unknowns)
    rows, columns = (np.array(each, dtype=int) for each in pattern.get_triplet())
    reach = np.bincount(rows, minlength=count)
    if operations * reach.max() <= _EXACT_EFFORT or reach.max() <= _LONG_ROW:
        return ca.jacobian(rates, unknowns)

    # Air carries each segment's small effect to all those after it, and nothing back. Newton's method converges
    # without such one-way terms, and the Jacobian only steers it, so the solution keeps its accuracy.
    size = unknowns.numel()
    mutual = np.isin(columns * size + rows, rows * size + columns)
    local = np.maximum(reach[rows], np.bincount(columns)[columns]) <= _LONG_ROW
    kept = mutual | local | (columns >= count)
    rows, columns = rows[kept], columns[kept]
    reach = np.bincount(rows, minlength=count)
    if operations * reach.max() > _MOST_EFFORT:
        raise ModelError(
            f"The model is too large to compile: {name(int(reach.argmax()))} and {reach.max():,} other states act on "
            "each other at once. Use fewer of them, or put heat capacities in between."
        )
    if kept.all():
        return ca.jacobian(rates, unknowns)
    return _entries(rates, unknowns, ca.Sparsity.triplet(count, size, rows.tolist(), columns.tolist()))


def _entries(rates: SX, unknowns: SX, pattern: ca.Sparsity) -> SX:
    """Only these entries, from one pass for each group of unknowns that share no row in the pattern.

    The terms left out leak into the entries of their group, so the groups are split further to thin them out.
    """
    groups = sparse.csr_array(ca.DM.ones(pattern.uni_coloring(pattern.T)).sparse())
    group = groups.indices * _SPREAD + np.random.default_rng(0).integers(_SPREAD, size=pattern.size2())
    seeds = ca.DM.triplet(list(range(len(group))), group.tolist(), ca.DM.ones(len(group)), len(group), group.max() + 1)
    shift = ca.SX.sym("shift", seeds.size2())
    shifted = ca.substitute(rates, unknowns, unknowns + ca.mtimes(ca.SX(seeds), shift))
    passes = ca.densify(ca.substitute(ca.jacobian(shifted, shift), shift, ca.SX.zeros(shift.shape)))
    rows, columns = (np.array(each, dtype=int) for each in pattern.get_triplet())
    return ca.SX(pattern, passes.nz[(group[columns] * rates.numel() + rows).tolist()])
