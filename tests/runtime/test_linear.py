"""The factorisation with fixed pivots against NumPy's, and its guard."""

import numpy as np
import pytest

from frostline.compiler.program.elimination import plan
from frostline.runtime import linear


def solved(slopes, shift, b, compiled=False):
    rows, columns = np.nonzero(slopes)
    lu, x = linear.factors(plan(rows, columns, len(b)), slopes[rows, columns], len(b), np.zeros(len(b))), b.copy()
    linear.factorise.bind(lu, compiled)(shift)
    return lu, x, linear.solve_checked.bind(lu, compiled)(x.ctypes.data if compiled else x)


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("density", [0.02, 0.1, 1])
def test_random_matrices(density, compiled):
    random = np.random.default_rng(0)
    slopes, b = random.normal(size=(40, 40)) * (random.random((40, 40)) < density), random.normal(size=40)
    _, x, sound = solved(slopes, 10.0, b, compiled)
    assert sound
    np.testing.assert_allclose(x, np.linalg.solve(10 * np.eye(40) - slopes, b), rtol=1e-9)


@pytest.mark.parametrize("pivot", [0, 1e-15])
def test_a_bad_pivot_is_noticed_and_pivoting_puts_it_right(pivot):
    slopes, b = np.array([[1 - pivot, 0.7], [0.9, 0.3]]), np.array([0.31, 0.437])
    lu, _, sound = solved(slopes, 1.0, b)
    assert not sound
    np.testing.assert_allclose(linear.solve_pivoting(lu, 1.0, b), np.linalg.solve(np.eye(2) - slopes, b))
