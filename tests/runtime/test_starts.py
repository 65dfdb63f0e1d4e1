"""Starts of any variable, branches of loops, and the ways to begin a run."""

import dataclasses
import math

import numpy as np
import pandas as pd
import pytest
from sympy import Max, Min, Piecewise, cos, pi, sin

from frostline import (
    Component,
    Eq,
    FrostlineWarning,
    Input,
    LiquidInlet,
    LiquidOutlet,
    ModelError,
    Network,
    Parameter,
    Schedule,
    SimulationError,
    Start,
    Switch,
    Table,
    Variable,
    When,
    climate,
    constant,
    delay,
    der,
    read_result,
    sample,
    time,
    time_of_day,
)
from frostline.components import Capacitor, Conductor, HeatSource, PIController, Pump, Thermostat
from tests.small_models import KELVIN, SECOND, WATT, final, model

DAY = 86400
t = time / SECOND
JOULE = constant(1, "J")
LAWS = {
    "linear": lambda s: Eq(s.U / JOULE, 1e6 * s.T / KELVIN),
    "curved": lambda s: Eq(s.U / JOULE, 1e6 * s.T / KELVIN * (1 + (s.T / KELVIN) ** 2 / 1e4)),
    "melting": lambda s: Eq(s.T / KELVIN, Min(s.U / JOULE + 1e8, 0) / 2e6 + Max(s.U / JOULE - 1e8, 0) / 4e6),
}


def body(law, way, T):
    def equations(s):
        yield from [LAWS[law](s), Eq(der(s.U), 0), *([Start(s.T, s.T0)] if way == "Start" else [])]

    members = {
        "T0": Parameter("degC", T),
        "U": Variable("J"),
        "T": Variable("degC", start=T if way == "start=" else None),
    }
    return model(equations, {"keyword": {"T": T}, "expression": {"T": constant(T, "degC")}}.get(way), **members)


@pytest.mark.parametrize("way", ["start=", "Start", "keyword", "expression", "initial="])
@pytest.mark.parametrize(("law", "T"), [("linear", 35), ("curved", 35), ("melting", -5)])
def test_a_temperature_is_honoured_when_energy_is_the_state(law, T, way):
    assert final(body(law, way, T), "m.T", initial={"m.T": T} if way == "initial=" else None) == pytest.approx(T)


def test_a_state_with_no_start_moves_before_one_that_has():
    net = model(
        lambda s: [Eq(s.T, s.U / s.mass), Eq(der(s.U), 0), Eq(der(s.mass), 0)],
        **{"T": Variable("1"), "U": Variable("1", start=None), "mass": Variable("1", start=10)},
    )
    assert net.simulate(duration=1, initial={"m.T": 35}).to_frame().iloc[0].tolist() == pytest.approx([35, 350, 10])


@pytest.mark.parametrize(("law", "given"), [("linear", None), ("curved", {"T": 35})])
def test_a_start_that_is_not_met_says_so(law, given):
    net = model(
        lambda s: [LAWS[law](s), Eq(der(s.U), 0)], given, U=Variable("J", start=0), T=Variable("degC", start=35)
    )
    with pytest.warns(FrostlineWarning, match=r"does not start with m.T at 35 \(it is -?0\)"):
        net.simulate(duration=1)


@pytest.mark.parametrize("side", [1, -1])
def test_a_guess_for_any_variable_of_a_loop_picks_its_root(side):
    net = model(
        lambda s: [Eq(s.y, s.x - 10), Eq(s.x**2 - 2 * s.y, 29)], x=Variable("1"), y=Variable("1", start=3 * side - 9)
    )
    assert final(net, "m.y") == pytest.approx(side * math.sqrt(10) - 9)
    assert final(net, "m.y", initial={"m.y": -3 * side - 9}) == pytest.approx(-side * math.sqrt(10) - 9)


def test_a_guess_for_what_follows_from_a_loop_picks_its_root():
    net = model(lambda s: [Eq(s.x**2, 4), Eq(s.y, 10 * s.x)], x=Variable("1"), y=Variable("1", start=-19))
    assert final(net, "m.x") == pytest.approx(-2)


@pytest.mark.parametrize("step", [1, 13, 50])
def test_no_step_changes_the_branch(step):
    """One keeps between two others and comes close to each; one crosses its mirror image, on a row."""

    def equations(s):
        yield from [Eq(s.x**3 - 3 * s.x, 1.9 * sin(t)), Eq(s.y**2, (25 - t) ** 2)]

    result = model(equations, x=Variable("1", start=0), y=Variable("1", start=25)).simulate(duration=50, step=step)
    np.testing.assert_allclose(result["m.x"], -2 * np.sin(np.arcsin(0.95 * np.sin(result.seconds)) / 3), atol=1e-6)
    np.testing.assert_allclose(result["m.y"], 25 - result.seconds, atol=1e-5)


@pytest.mark.parametrize("step", [7, 100])
def test_a_loop_stays_on_its_branch(step, solver):
    """Every x = t + kπ solves it, and the integral shows which the solver itself was on."""
    net = model(
        lambda s: [Eq(sin(s.x - t), 0), Eq(der(s.y) * SECOND, s.x)],
        x=Variable("1", start=0.1),
        y=Variable("1", start=0),
    )
    result = net.simulate(duration=100, step=step, solver=solver)
    np.testing.assert_allclose(result["m.x"], result.seconds, atol=1e-5)
    assert result["m.y"].iloc[-1] == pytest.approx(5000, rel=1e-5)


def test_a_loop_is_followed_round_and_round_between_two_rows():
    def equations(s):
        yield from [Eq(der(s.a) * SECOND, -s.b), Eq(der(s.b) * SECOND, s.a), Eq(s.a * sin(s.angle), s.b * cos(s.angle))]

    net = model(equations, a=Variable("1", start=1), b=Variable("1", start=0), angle=Variable("1", start=0))
    assert final(net, "m.angle", duration=30, step=30) == pytest.approx(30, abs=1e-3)


def test_a_branch_is_kept_across_a_step_and_its_end_is_reported():
    members = {"x": Variable("1", start=0.99), "u": Input("1", Schedule.daily({0: -1.9997, 1: 1.9}))}
    net = model(lambda s: [Eq(s.x**3 - 3 * s.x, s.u)], **members)
    assert final(net, "m.x", duration="2 h") == pytest.approx(sorted(np.roots([1, 0, -3, -1.9]))[1])
    with pytest.warns(FrostlineWarning, match="m.x jumps to another solution"):
        net.simulate(parameters={"m.u": pd.Series([-1.9997, 9.0], [0.0, 10.0])})


@pytest.mark.parametrize("rtol", [1e-4, 1e-7])
def test_a_pendulum_stops_where_its_states_fail(rtol, solver):
    def equations(s):
        yield Eq(der(der(s.x)), -s.pull * s.x)
        yield Eq(der(der(s.y)), -s.pull * s.y - 9.81 / SECOND**2)
        yield Eq(s.x**2 + s.y**2, 1)

    net = model(equations, x=Variable("1", start=0.866), y=Variable("1", start=0.5), pull=Variable("1/s2"))
    with pytest.raises(SimulationError, match=r"t = 0.3\d+ s.*m.x can no longer tell what m.y is"):
        net.simulate(duration=2, solver=solver, rtol=rtol)


class Vessel(Component):
    mass, net = Variable("kg", start=100), Variable("kg/s")
    inlet, outlet = LiquidInlet(), LiquidOutlet()

    def equations(self):
        yield from [Eq(self.net, self.inlet.m_flow - self.outlet.m_flow), Eq(der(self.mass), self.net)]
        yield Eq(self.inlet.p, 101325 + constant(100, "Pa/kg") * self.mass)
        yield from [Eq(self.outlet.p, self.inlet.p), Eq(self.outlet.T, self.inlet.T)]


def test_a_closed_loop_that_stores_mass_keeps_every_balance():
    net = Network()
    fill, drain = net.add(Pump("fill", m_flow=0.2)), net.add(Pump("drain", m_flow=0.1))
    net.chain(fill, net.add(Vessel("upper")), drain, net.add(Vessel("lower")), fill)
    assert net.simulate(duration=100).to_frame("upper.mass", "lower.mass").iloc[-1].tolist() == pytest.approx([110, 90])


def test_steady_with_a_controller_that_saturates_on_the_way(room):
    pi = room.add(PIController("pi", T=room["room"].T, T_set=25))
    room.connect(room.add(HeatSource("heater", Q=pi.output * 2000 * WATT)).port, room["room"].port)
    np.testing.assert_allclose(room.simulate(duration="1 d", initial="steady")["heater.Q"], 1250, rtol=1e-6)


def test_steady_keeps_what_a_closed_model_holds():
    net = Network()
    a, b = net.add(Capacitor("a", C=1e3, T=0)), net.add(Capacitor("b", C=3e3, T=40))
    link = net.add(Conductor("link", G=7.3))
    net.connect(a.port, link.a)
    net.connect(link.b, b.port)
    assert final(net, "a.T", initial="steady") == pytest.approx(30)
    net.connect(net.add(HeatSource("source", Q=1)).port, a.port)
    with pytest.raises(SimulationError, match=r"no steady state: \w.T does not come to rest"):
        net.simulate(duration=1, initial="steady")
    with pytest.raises(SimulationError, match=r"does not settle: \w.T still changes by 0.9 in each"):
        net.simulate(duration="1 h", initial="periodic")


def test_steady_is_the_rest_that_the_model_would_come_to():
    net = model(lambda s: [Eq(der(s.x) * SECOND, s.x * (1 - s.x) / 1e6)], x=Variable("1", start=0.001))
    assert final(net, "m.x", initial="steady") == pytest.approx(1)
    with pytest.raises(SimulationError, match="no steady state"):
        model(lambda s: [Eq(der(s.x) * SECOND, s.x - 1)], x=Variable("1")).simulate(duration=1, initial="steady")
    net = model(lambda s: [Eq(der(s.x) * SECOND, 3 - delay(s.x, 0.5))], x=Variable("1"))
    assert final(net, "m.x", initial="steady", duration=0.7) == pytest.approx(3)


def test_a_thermostat_is_steady_only_at_its_limits(room):
    thermostat = room.add(Thermostat("thermostat", T=room["room"].T, T_set=50))
    room.connect(room.add(HeatSource("stove", Q=thermostat.on * 2000 * WATT)).port, room["room"].port)
    compiled = room.compile()
    assert final(compiled, "room.T", initial="steady") == pytest.approx(40)
    with pytest.raises(SimulationError, match=r"thermostat.on changes again.*periodic"):
        compiled.simulate(duration=1, initial="steady", parameters={"thermostat.T_set": 20})
    with pytest.warns(FrostlineWarning, match="does not repeat exactly, since thermostat.on"):
        compiled.simulate(duration="3 h", initial="periodic", parameters={"thermostat.T_set": 20})


def test_periodic_finds_the_wave_of_a_slow_store():
    """With a time constant of 100 periods, plain repeats would take over a thousand."""
    days = np.array([0.3, 5, 100])

    def equations(s):
        yield Eq(constant(days * DAY, "s") * der(s.x), 10 + sin(2 * pi * t / DAY) - s.x)

    result = model(equations, x=Variable("1", shape=3, start=0)).simulate(duration="1 d", initial="periodic")
    lag, phase = 2 * np.pi * days, 2 * np.pi * result.seconds[:, None] / DAY
    np.testing.assert_allclose(result["m.x"], 10 + (np.sin(phase) - lag * np.cos(phase)) / (1 + lag**2), atol=1e-3)
    assert 3 < result.stats["periods"] < 20


def test_periodic_extrapolates_while_the_switching_repeats():
    def equations(s):
        yield from [When(s.u > 0.5, {s.on: True}), When(s.u < 0.5, {s.on: False})]
        yield Eq(der(s.x) * SECOND * 50 * DAY, s.on - s.x)

    net = model(equations, x=Variable("1"), on=Switch(), u=Input("1", Schedule.daily({0: 1, 12: 0})))
    result = net.simulate(duration="1 d", initial="periodic")
    assert result["m.x"].iloc[0] == pytest.approx(1 / (1 + math.exp(0.01)), abs=1e-4)
    assert result.stats["periods"] < 10


def test_periodic_sets_clocks_back_and_counts_one_period():
    def equations(s):
        yield When(sample(10), {s.since: time, s.on: True, s.n: s.n + 1})
        yield When(time - s.since >= 5, {s.on: False})
        yield Eq(der(s.x) * SECOND, (s.on - s.x) / 20)

    net = model(equations, since=Switch(0, unit="s"), on=Switch(), n=Switch(0), x=Variable("1"))
    result = net.simulate(duration=20, initial="periodic")
    assert result["m.x"].iloc[0] == pytest.approx(1 / (1 + math.exp(0.25)), abs=1e-4)
    assert result["m.n"].iloc[-1] == 2


def everything(s):
    yield Eq(der(der(s.x)) * SECOND**2 * 1e7, s.u + s.held + sin(t / 5000) - delay(s.x, 700) - 2000 * der(s.x) * SECOND)
    yield When(sample(1300), {s.held: s.weather.ground(constant(0.5, "m"), constant(1e-6, "m2/s")) / KELVIN})
    yield When(time_of_day > 3600, {s.n: s.n + 1})
    yield When(time > 7200, {s.n: s.n + 10})


def test_three_parts_equal_the_whole(tmp_path):
    series = pd.Series([0.0, 9.0], pd.to_timedelta([0, 9], unit="h"))
    compiled = model(everything, x=Variable("1"), u=Input("1", series), held=Switch(0), n=Switch(0)).compile()
    options = {"weather": climate("kyiv"), "rtol": 1e-8}
    whole = compiled.simulate(start="12-31 20:00", duration="9 h", **options)
    parts = [compiled.simulate(start="12-31 20:00", duration="2 h", **options)]
    parts.append(compiled.simulate(duration="4 h", initial=parts[0], **options))
    parts.append(compiled.simulate(duration="3 h", initial=read_result(parts[1].save(tmp_path)), **options))
    for part in parts:
        np.testing.assert_allclose(part.to_frame(), whole.to_frame().loc[part.index], atol=1e-5)


def test_going_on_with_other_values_or_another_network(room):
    first = room.simulate(duration=2e4)
    older = dataclasses.replace(first, ending=None)  # as the first release saved it
    assert final(room, "room.T", duration=2e4, initial=older) == pytest.approx(20 / math.e**2, rel=1e-5)
    assert room.simulate(duration=5, initial=first, start="03-01").seconds.tolist() == [0, 5]
    room.add(Thermostat("thermostat", T=room["room"].T, T_set=0))
    with pytest.warns(FrostlineWarning, match="has no thermostat.on"):
        second = room.simulate(duration=1, initial=first)
    assert room.simulate(duration=1, initial=second, parameters={"thermostat.T_set": 20})["thermostat.on"].all()
    with pytest.raises(ModelError, match="none of this model's states"):
        body("linear", "", 0).simulate(duration=1, initial=first)
    with pytest.raises(ModelError, match="read_result"):
        room.simulate(duration=1, initial="out/first")


def test_a_start_is_met_through_a_table_with_a_plateau():
    melting = Table([-100, 0, 334, 734], [-50, 0, 0, 100], unit="degC")
    net = model(lambda s: [Eq(der(s.h), 0), Eq(s.T, melting(s.h))], h=Variable("1"), T=Variable("degC", start=5))
    assert final(net, "m.h") == pytest.approx(334 + 4 * 5)


def test_the_integrator_does_not_stray_to_another_branch_and_back():
    def equations(s):
        return [Eq((s.x - 10 * sin(t / 5)) ** 2, 1), Eq(der(s.y) * SECOND, s.x)]

    net = model(equations, x=Variable("1", start=-1.2), y=Variable("1"))
    assert final(net, "m.y", duration=100, step=100) == pytest.approx(50 * (1 - math.cos(20)) - 100, rel=1e-4)


def test_a_periodic_run_fills_its_delays():
    def equations(s):
        yield Eq(s.late, delay(sin(2 * pi * t / 100), 230))
        yield Eq(s.echo, Piecewise((1, t >= 50), (0, True)) + delay(s.echo, 100) / 2)

    net = model(equations, late=Variable("1"), echo=Variable("1"))
    result = net.simulate(duration=100, step=25, initial="periodic")
    np.testing.assert_allclose(result["m.late"], np.sin(math.tau * (result.seconds - 230) / 100), atol=1e-4)
    assert result["m.echo"].iloc[3] == pytest.approx(2, rel=1e-4)
