"""The compiler and all three integrators against answers that are known exactly."""

import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.optimize import brentq

from frostline import Component, Eq, HeatPort, Network, Parameter, Switch, Variable, When, constant, der, time
from frostline.components import Capacitor, Conductor, FixedTemperature, HeatSource, PIController, Radiation


def seconds(times):
    return np.asarray(pd.TimedeltaIndex(times) / pd.Timedelta(seconds=1))


def alone(component):
    net = Network("alone")
    net.add(component)
    return net


class Stove(Component):
    power = Parameter("W", 2000, above=0)
    on = Switch(start=False)
    Q = Variable("W", meter=True)
    port = HeatPort()

    def equations(self):
        yield When(self.port.T < 19, {self.on: True})
        yield When(self.port.T > 21, {self.on: False})
        yield Eq(self.Q, self.on * self.power)
        yield Eq(self.port.Q, -self.Q)


def test_rc_decay(room, solver):
    result = room.simulate(duration="10 h", solver=solver)
    exact = 20 * np.exp(-seconds(result["room.T"].index) / 2e4)
    assert len(exact) == 11
    assert result.stats["solver"] == solver
    np.testing.assert_allclose(result["room.T"], exact, atol=1e-4)
    np.testing.assert_allclose(result["wall.a.Q"], 50 * exact, atol=5e-3)
    assert result.energy("wall.Q") == pytest.approx(1e6 * (20 - exact[-1]) / 3.6e6, rel=1e-5)


def test_thermostat_switching_times(room, solver):
    room.connect(room.add(Stove("stove")).port, room["room"].port)
    result = room.simulate(duration="6 h", solver=solver)
    first, on, off = 2e4 * np.log([20 / 19, 21 / 19, 21 / 19])
    exact = first + np.cumsum([0, *[on, off] * 5])
    np.testing.assert_allclose(seconds(result.events["time"]), exact, atol=0.5)
    assert list(result.events["value"]) == [1, 0] * 5 + [1]
    assert result.energy("stove.Q") == pytest.approx(2 * (5 * on + 21600 - exact[-1]) / 3600, rel=1e-4)


def test_a_condition_that_is_true_at_the_start_fires(room, solver):
    room.connect(room.add(Stove("stove")).port, room["room"].port)
    assert room.simulate(duration=60, initial={"room.T": 10}, solver=solver)["stove.Q"].iloc[0] == 2000


def test_two_capacities_joined(room, solver):
    room.connect(room.add(Capacitor("furniture", C=3e6)).port, room["room"].port)
    result = room.simulate(duration="1 d", initial={"furniture.T": 30}, solver=solver)
    exact = 30 * np.exp(-seconds(result["room.T"].index) / 8e4)
    assert result.stats["states"] == 1
    np.testing.assert_allclose(result["room.T"], exact, atol=2e-4)
    np.testing.assert_allclose(result["furniture.port.Q"], -0.75 * 50 * exact, rtol=1e-5)


def test_temperature_imposed_on_a_capacity(solver):
    net = Network("imposed")
    wave = 10 + constant(5, "K") * sympy.sin(time / constant(7200, "s"))
    net.connect(net.add(FixedTemperature("source", T=wave)).port, net.add(Capacitor("body", C=1e5)).port)
    result = net.simulate(duration="10 h", solver=solver)
    t = seconds(result["body.T"].index)
    assert result.stats["states"] == 0
    np.testing.assert_allclose(result["source.Q"], 1e5 * 5 / 7200 * np.cos(t / 7200), atol=1e-9)
    assert result.total("source.Q") == pytest.approx(1e5 * 5 * np.sin(5), rel=2e-5)


def test_a_series_imposed_on_a_capacity_is_differentiated(solver):
    net = Network("imposed")
    ramp = pd.Series([0.0, 10.0, 10.0], pd.to_timedelta([0, 2, 4], unit="h"))
    net.connect(net.add(FixedTemperature("source", T=ramp)).port, net.add(Capacitor("body", C=7200)).port)
    result = net.simulate(solver=solver)
    np.testing.assert_allclose(result["source.Q"], [10, 10, 0, 0, 0], atol=1e-12)
    assert result.total("source.Q") == pytest.approx(72000, rel=1e-5)


def test_radiation_loop(room, solver):
    """A massless surface between a conductance and the sky: one nonlinear equation at every instant."""
    net = Network("radiation")
    body, skin = net.add(Capacitor("body", C=1e5, T=200)), net.add(Conductor("skin", G=10))
    glow = net.add(Radiation("glow", area=2, emissivity=0.8))
    net.connect(body.port, skin.a)
    net.connect(skin.b, glow.a)
    net.connect(glow.b, net.add(FixedTemperature("sky", T=-20)).port)
    result = net.simulate(duration="5 h", solver=solver)

    def surface(T):
        return brentq(lambda s: 10 * (T - s) - 1.6 * 5.670374419e-8 * ((s + 273.15) ** 4 - 253.15**4), -20, 200)

    from scipy.integrate import quad

    assert result.stats["loop_unknowns"] == 1
    np.testing.assert_allclose(result["glow.a.T"], [surface(T) for T in result["body.T"]], atol=1e-4)
    elapsed = quad(lambda T: 1e5 / (10 * (T - surface(T))), result["body.T"].iloc[-1], 200)[0]
    assert elapsed == pytest.approx(5 * 3600, rel=1e-5)


class Slab(Component):
    """Cells of equal width, with a temperature on the first face and the last insulated."""

    cells = Parameter("1", 100)
    tau = Parameter("s", 1e4, doc="thickness squared over diffusivity")
    T = Variable("degC", start=0, shape=cells)

    def equations(self):
        T, rate = self.T, self.cells**2 / self.tau
        yield Eq(der(T[0]), rate * (2 * (10 - T[0]) + T[1] - T[0]))
        yield from self.inner(T, rate)
        yield Eq(der(T[-1]), rate * (T[-2] - T[-1]))

    def inner(self, T, rate):
        yield Eq(der(T[1:-1]), rate * (T[:-2] - 2 * T[1:-1] + T[2:]))


class SlabByLoop(Slab):
    def inner(self, T, rate):
        for i in range(1, self.cells - 1):
            yield Eq(der(T[i]), rate * (T[i - 1] - 2 * T[i] + T[i + 1]))


@pytest.mark.parametrize("kind", [Slab, SlabByLoop])
def test_slab_step_response(kind, solver):
    result = alone(kind("slab")).simulate(duration=5000, step=1000, solver=solver)
    x, k = (np.arange(100) + 0.5) / 100, (np.arange(50)[:, None] + 0.5) * np.pi
    for row, t in enumerate([1000, 2000, 3000, 4000, 5000], 1):
        exact = 10 - (20 / k * np.sin(k * x) * np.exp(-(k**2) * t / 1e4)).sum(axis=0)
        np.testing.assert_allclose(result["slab.T"].iloc[row], exact, atol=1e-3)


class Robertson(Component):
    k1, k2, k3 = Parameter("1/s", 0.04), Parameter("1/s", 3e7), Parameter("1/s", 1e4)
    a, b, c = Variable("1", start=1), Variable("1", start=0, nominal=1e-5), Variable("1")

    def equations(self):
        yield Eq(der(self.a), -self.k1 * self.a + self.k3 * self.b * self.c)
        yield Eq(der(self.b), self.k1 * self.a - self.k3 * self.b * self.c - self.k2 * self.b**2)
        yield Eq(self.a + self.b + self.c, 1)


def test_robertsons_stiff_dae(solver):
    """The values at t = 40 s are the published ones (Hairer and Wanner, Solving ODEs II)."""
    result = alone(Robertson("r")).simulate(duration=40, solver=solver)
    final = [result[f"r.{name}"].iloc[-1] for name in "abc"]
    np.testing.assert_allclose(final, [0.7158270687, 9.185534765e-6, 0.2841637457], rtol=2e-5)


class Pendulum(Component):
    g = Parameter("m/s2", 9.81)
    length = Parameter("m", 1)
    x, y = Variable("m", start=0.01), Variable("m", start=-1)
    tension = Variable("1/s2")

    def equations(self):
        yield Eq(der(der(self.x)), -self.tension * self.x)
        yield Eq(der(der(self.y)), -self.tension * self.y - self.g)
        yield Eq(self.x**2 + self.y**2, self.length**2)


def test_index_three(solver):
    result = alone(Pendulum("p")).simulate(duration=2, step=0.25, solver=solver)
    assert result.stats["states"] == 2
    np.testing.assert_allclose(result["p.x"], 0.01 * np.cos(9.81**0.5 * np.arange(9) / 4), atol=5e-6)


class Ball(Component):
    g = Parameter("m/s2", 10)
    h, v = Variable("m", start=5), Variable("m/s", start=0)

    def equations(self):
        yield Eq(der(self.h), self.v)
        yield Eq(der(self.v), -self.g)
        yield When(self.h < 0, {self.v: -0.8 * self.v})


def test_a_when_resets_a_state(solver):
    result = alone(Ball("ball")).simulate(duration=4, solver=solver)
    np.testing.assert_allclose(seconds(result.events["time"]), [1, 2.6, 3.88], atol=1e-4)


@pytest.mark.parametrize("rungs", [3, 30, 100])
def test_a_ladder_of_conductors_has_no_states(rungs, solver):
    """A fin: the temperature falls by a constant ratio from node to node. Long ones go to Newton."""
    net = Network("ladder")
    port, cold = net.add(FixedTemperature("hot", T=100)).port, net.add(FixedTemperature("cold", T=0)).port
    for i in range(rungs):
        along, across = (
            net.add(Conductor(f"along{i}", G=2)),
            net.add(Conductor(f"across{i}", G=1 + (i == rungs - 1))),
        )
        net.connect(port, along.a)
        net.connect(along.b, across.a)
        net.connect(across.b, cold)
        port = along.b
    result = net.simulate(duration="1 h", solver=solver)
    np.testing.assert_allclose(result["along2.b.T"], 100 / 2**3, rtol=1e-9)
    assert result.energy("hot.Q") == pytest.approx(0.1, rel=1e-6)


def test_pi_control_removes_the_offset_and_does_not_wind_up(room):
    pi = room.add(PIController("pi", T=room["room"].T, T_set=25))
    room.connect(room.add(HeatSource("heater", Q=pi.output * constant(2000, "W"))).port, room["room"].port)
    result = room.simulate(duration="2 d", initial={"room.T": -20})
    assert result["pi.output"].iloc[1] == 1
    assert result["pi.integral"].max() <= 1
    assert result["heater.Q"].iloc[-1] == pytest.approx(50 * 25, rel=1e-4)


@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 2**32), st.integers(2, 8))
def test_random_rc_networks_match_the_matrix_exponential(seed, size):
    """Some nodes have no capacity, which makes linear loops; the reference eliminates them by Schur's complement."""
    rng = np.random.default_rng(seed)
    capacities, starts = 10 ** rng.uniform(3, 7, size), rng.uniform(-20, 40, size)
    stores = np.r_[True, rng.random(size - 1) < 0.7]
    edges = [(i, int(rng.integers(i))) for i in range(1, size)]
    edges += [tuple(rng.choice(size, 2, replace=False)) for _ in range(size // 2)]
    net, laplacian = Network("random"), np.zeros((size, size))
    nodes = [
        net.add(Capacitor(f"n{i}", C=capacities[i], T=starts[i]) if stores[i] else HeatSource(f"n{i}", Q=0))
        for i in range(size)
    ]
    for k, (i, j) in enumerate(edges):
        G = 10 ** rng.uniform(0, 3)
        link = net.add(Conductor(f"g{k}", G=G))
        net.connect(nodes[i].port, link.a)
        net.connect(nodes[j].port, link.b)
        laplacian[[i, j, i, j], [i, j, j, i]] += G * np.array([1, 1, -1, -1])
    s, m = np.flatnonzero(stores), np.flatnonzero(~stores)
    reduced = laplacian[np.ix_(s, s)] - laplacian[np.ix_(s, m)] @ np.linalg.solve(
        laplacian[np.ix_(m, m)], laplacian[np.ix_(m, s)]
    )
    result = net.simulate(duration="3 h")
    exact = [expm(-reduced / capacities[s, None] * t) @ starts[s] for t in (0, 3600, 7200, 10800)]
    np.testing.assert_allclose(np.transpose([result[f"n{i}.T"] for i in s]), exact, atol=5e-4)
