"""What is the fast path's own. The tests that take `solver` cover what it shares with the others."""

import numpy as np
import pytest
import sympy

from frostline import Component, Eq, Network, Switch, Variable, When, climate, constant, der, time
from frostline.runtime.integrators import rodas

SECOND = constant(1, "s")


def alone(equations, **members):
    net = Network()
    net.add(type("Own", (Component,), {"equations": equations, **members})("own"))
    return net


def test_the_coefficients_meet_the_conditions_of_order_four():
    """Hairer and Wanner's table IV.7.1, after undoing the change of variables."""
    a, c = (np.c_[table.reshape(6, 5), np.zeros(6)] for table in (rodas.A, rodas.C))
    gamma = np.linalg.inv(np.eye(6) / rodas.GAMMA - c)
    alpha, b, one = a @ gamma, (a[5] + np.eye(6)[5]) @ gamma, np.ones(6)
    beta, t = alpha + gamma, alpha @ one
    np.testing.assert_allclose([t, gamma @ one], [rodas.TIMES, rodas.D], atol=1e-13)
    trees = [
        one,
        beta @ one,
        t**2,
        beta @ beta @ one,
        t**3,
        t * (alpha @ beta @ one),
        beta @ t**2,
        beta @ beta @ beta @ one,
    ]
    np.testing.assert_allclose(np.array(trees) @ b, 1 / np.array([1, 2, 3, 6, 4, 8, 12, 24]), atol=1e-13)


def test_rows_inside_a_step_are_exact_for_a_cubic():
    net = alone(lambda s: [Eq(SECOND * der(s.x), 3 * (time / SECOND) ** 2)], x=Variable("1", start=0))
    result = net.simulate(duration=10, step=0.01, solver="rosenbrock")
    assert result.stats["steps"] < 50
    np.testing.assert_allclose(result["own.x"], result.seconds**3, atol=1e-9)


def test_it_takes_about_one_step_for_each_stamp_whatever_the_rows(room):
    options = {"duration": "20 d", "parameters": {"outside.T": Component.weather.temp_air}, "solver": "rosenbrock"}
    coarse, fine = (room.simulate(climate("kyiv"), step=step, **options) for step in ("5 d", "20 min"))
    assert 480 <= coarse.stats["steps"] == fine.stats["steps"] < 1.25 * 480
    np.testing.assert_array_equal(coarse["room.T"], fine["room.T"].iloc[::360])


def test_a_condition_that_comes_and_goes_within_a_step_is_seen():
    """A throw that passes the mark by a millimetre, for 0.09 of 20 s. A parabola lets the steps grow without bound."""

    def equations(s):
        yield Eq(SECOND * der(s.height), s.speed)
        yield Eq(SECOND * der(s.speed), -1)
        yield When(s.height > 49.999, {s.seen: 1})

    net = alone(equations, height=Variable("1", start=0), speed=Variable("1", start=10), seen=Switch(start=0))
    (when,) = net.simulate(duration=20, step=20, solver="rosenbrock").events["time"]
    assert when.total_seconds() == pytest.approx(10 - np.sqrt(0.002), abs=1e-5)


def test_a_tiny_seed_that_grows_is_not_damped_away():
    net = alone(lambda s: [Eq(SECOND * der(s.x), s.x * (1 - s.x))], x=Variable("1", start=1e-30))
    assert net.simulate(duration=1e4, step=1e4, solver="rosenbrock")["own.x"].iloc[-1] == pytest.approx(1)


def test_where_its_pivots_fail_another_integrator_takes_over(monkeypatch):
    """The first unknown's own slope in the loop is zero, which no shorter step mends."""

    def equations(s):
        yield Eq(SECOND * der(s.x), -s.a - s.b)
        yield Eq((s.a - 1) ** 3 + sympy.sinh(s.b), sympy.sinh(s.x))
        yield Eq(sympy.sinh(s.a - 1) + (s.b - s.x) ** 3, 0)

    net = alone(equations, x=Variable("1", start=1), a=Variable("1", start=1), b=Variable("1", start=1))
    monkeypatch.setattr("frostline.compiler.program.functions.onto_diagonal", lambda *_: np.array(pairing))
    fallbacks = []
    for pairing in ([0, 1], [1, 0]):  # noqa: B007
        result = net.simulate(duration=1, step=0.25, solver="rosenbrock")
        np.testing.assert_allclose(result["own.x"], 2 * np.exp(-result.seconds) - 1, atol=1e-5)
        fallbacks.append(result.stats["fallbacks"])
    assert min(fallbacks) == 0 < max(fallbacks)
