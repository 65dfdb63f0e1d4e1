"""Vertex elimination against CasADi's own derivatives."""

import casadi as ca
import numpy as np
import pytest

from frostline.compiler.program.jacobian import linearise
from frostline.compiler.program.tape import record
from frostline.compiler.scalar.templates import OPERATIONS

RULES = [
    lambda a, b: a + b,
    lambda a, b: a - b,
    lambda a, b: -ca.tanh(a * b),
    lambda a, b: a / (2 + b**2),
    lambda a, b: ca.fmin(a, b + 0.1),
    lambda a, b: OPERATIONS["Max"](a, 0.2 * b),
    lambda a, b: OPERATIONS["Min"](ca.SX(0.3), a),
    lambda a, b: ca.if_else(a > 0.1, ca.sqrt(a - 0.1) * b, ca.sin(b)),
    lambda a, b: (1 + a**2) ** ca.cos(b) / 2,
    lambda a, b: ca.atan2(a, 2 + ca.fabs(b)) ** 3,
]


def jacobian(x, values, at):
    """With the hubs eliminated."""
    tape = record(ca.Function("f", [x], [values]), x.numel())
    rows, columns = values.numel(), x.numel()
    found = linearise(tape, tape.outputs, range(columns), (rows, columns))
    whole = np.zeros((rows + found.hubs, columns + found.hubs))
    whole[found.rows, found.columns] = found.tape.function(at).full().ravel()[rows:]
    hubs = np.linalg.solve(np.eye(found.hubs) - whole[rows:, columns:], whole[rows:, :columns])
    return whole[:rows, :columns] + whole[:rows, columns:] @ hubs, found.hubs


@pytest.mark.parametrize("seed", range(4))
def test_random_functions(seed):
    random, x = np.random.default_rng(seed), ca.SX.sym("x", 20)
    made = ca.vertsplit(x)
    for _ in range(250):
        made.append(RULES[random.integers(len(RULES))](*(made[i] for i in random.choice(len(made), 2, replace=False))))
    values, at = ca.vertcat(*made[-120:], x[0], ca.SX(1)), random.normal(size=20)
    ours, hubs = jacobian(x, values, at)
    assert hubs
    np.testing.assert_allclose(ours, ca.Function("j", [x], [ca.jacobian(values, x)])(at).full(), rtol=1e-9, atol=1e-11)


def test_corners_keep_the_slopes_beside_them():
    x = ca.SX.sym("x", 2)
    corners = ca.fmax(x[0], 0) + ca.fmin(x[0], 0), 3 * x[0] + x[0] * ca.fabs(x[0]) ** 0.25, x[0] ** x[1]
    np.testing.assert_array_equal(jacobian(x, ca.vertcat(*corners), [0, 1])[0][:, 0], [1, 3, 1])
