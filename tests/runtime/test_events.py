"""Events that coincide, instants that are known in advance, clocks and delays."""

import math

import numpy as np
import pandas as pd
import pytest
from sympy import Abs, Heaviside, Max, Min, Mod, Piecewise, cosh, exp, floor, pi, sign, sin

from frostline import (
    Eq,
    FrostlineWarning,
    Input,
    ModelError,
    Network,
    Parameter,
    Schedule,
    SimulationError,
    Switch,
    Variable,
    When,
    climate,
    delay,
    der,
    sample,
    steps,
    time,
    time_of_day,
    time_of_year,
)
from frostline.components import Capacitor, FixedTemperature, Pump, Thermostat, Valve
from frostline.library import smooth_step
from tests.small_models import KELVIN, SECOND, final, model

DAY = 86400
t = time / SECOND


def counting(condition, **members):
    return model(lambda s: [When(condition(s), {s.n: s.n + 1})], n=Switch(0), **members)


def test_a_row_holds_the_values_after_every_event_at_its_instant():
    net = Network()
    pump = net.add(Pump("pump", m_flow=Schedule.daily({0: 0.3, 1: 0, 2: 0.3})))
    a, b = net.add(Valve("a")), net.add(Valve("b", pressure_drop_nominal=4e4))
    net.connect(pump.outlet, a.inlet, b.inlet)
    net.connect(a.outlet, b.outlet, pump.inlet)
    set_points = {
        "scheduled": Schedule.daily({0: 15, 2: 21}),
        "strict": Piecewise((21, time > 7200), (15, True)),
        "scaled": 15 + 6 * KELVIN * Heaviside(t / 3600 - 2),
        "wave": 18 - 3 * KELVIN * sign(sin(pi * t / 7200)),
    }
    for name, T_set in set_points.items():
        net.add(Thermostat(name, T=18, T_set=T_set, band=0.1))
    result = net.simulate(duration="3 h")
    np.testing.assert_allclose(result["a.inlet.m_flow"], [0.2, 0, 0.2, 0.2], atol=1e-3)
    for name in set_points:
        assert result[f"{name}.on"].tolist() == [0, 0, 1, 1]
    assert set(result.events["time"]) == {pd.Timedelta(hours=2)}


def test_steps_that_coincide_never_show_a_mixture():
    net = counting(
        lambda s: Abs(s.u - Piecewise((0, time <= 7200), (1, True))) > 0.5, u=Input("1", Schedule.daily({0: 0, 2: 1}))
    )
    assert final(net, "m.n", duration="3 h") == 0


def test_a_when_reads_the_values_from_before_its_round():
    def equations(s):
        yield When(time >= 1, {s.a: s.b, s.b: s.a})
        yield When(time >= 1, {s.same_round: s.a})
        yield When(s.a > 1.5, {s.next_round: s.a})

    net = model(equations, a=Switch(1), b=Switch(2), same_round=Switch(0), next_round=Switch(0))
    assert net.simulate(duration=1).to_frame().iloc[-1].tolist() == [2, 1, 1, 2]


def test_two_whens_on_one_switch_both_act_or_warn():
    both = model(lambda s: [When(time >= 5, {s.n: s.n + 1}), When(t / 5 > 1, {s.n: s.n + 1})], n=Switch(0))
    assert final(both, "m.n", duration=9) == 2
    rivals = model(lambda s: [When(time >= 5, {s.n: 1}), When(time >= 5, {s.n: 2})], n=Switch(0))
    with pytest.warns(FrostlineWarning, match=r"m.n is set by more than one When.*first at t = 5 s"):
        assert final(rivals, "m.n", duration=9) == 2


SPIKES = pd.Series(np.where(np.arange(2001) % 500 == 250, 1.0, 0), np.arange(2001) * 50.0)
PULSES = {
    "Mod": (lambda s: Piecewise((1, Mod(s.x, 10000) > 9999), (0, True)), 10),
    "floor": (lambda s: floor(s.x / 10000 + 1e-4) - floor(s.x / 10000), 10),
    "equal": (lambda s: Piecewise((1, floor(s.x / 500) == 70), (0, True)), 500),
    "sin": (lambda s: Piecewise((1, sin(pi * s.x / 10000) > math.cos(math.pi / 1e4)), (0, True)), 10),
    "Max": (lambda s: Max(0, 1 - Abs(s.x - 54321)), 1),
    "Min": (lambda s: Max(0, Min(s.x - 54321, 1, 54325 - s.x)), 3),
    "formula": (lambda s: smooth_step(s.x - 54321) - smooth_step(s.x - 54323), 2),
    "bell": (lambda s: exp(-((s.x - 54321) ** 2)), math.sqrt(math.pi)),
    "power": (lambda s: sin(pi * s.x / 1e4) ** 400, 1e5 * math.comb(400, 200) / 4**200),
    "series": (lambda s: Piecewise((1, s.u > 0.99), (0, True)), 4),
    "series corner": (lambda s: Max(0, 100 * s.u - 99), 2),
}


@pytest.mark.parametrize("name", PULSES)
def test_no_pulse_is_stepped_over(name):
    pulse, area = PULSES[name]

    def equations(s):
        yield from [Eq(s.x, t), Eq(s.q, pulse(s)), Eq(der(s.sum) * SECOND, s.q), When(s.q > 0.5, {s.seen: True})]

    members = {"x": Variable("1"), "q": Variable("1"), "sum": Variable("1"), "u": Input("1", SPIKES), "seen": Switch()}
    result = model(equations, **members).simulate(duration=1e5, step=1e5)
    assert result["m.sum"].iloc[-1] == pytest.approx(area, rel=1e-4)
    assert result["m.seen"].iloc[-1]


@pytest.mark.parametrize(("wave", "count"), [(lambda s: sin(2 * pi * t / 1000), 100), (lambda s: s.u, 4)])
def test_a_state_meets_every_peak_that_it_is_compared_with(wave, count):
    net = model(
        lambda s: [Eq(der(s.x), 0), When(wave(s) > s.x, {s.n: s.n + 1})],
        x=Variable("1", start=0.999),
        n=Switch(0),
        u=Input("1", SPIKES),
    )
    assert final(net, "m.n", duration=1e5, step=1e5) == count


def test_a_brief_excursion_of_the_weather_is_seen():
    weather = climate("kyiv")
    rows = model(lambda s: [Eq(s.T, s.weather.temp_air)], T=Variable("degC")).simulate(weather, duration="1 d", step=10)
    net = counting(lambda s: s.weather.temp_air > rows["m.T"].max() - 1e-4)
    assert final(net, "m.n", weather=weather, duration="1 d", step="1 d") == 1


def test_pulses_that_a_switch_sets_off():
    def equations(s):
        yield Eq(der(s.x) * SECOND, 1)
        yield When(s.x > 1234.5, {s.since: time})
        yield Eq(s.q, Piecewise((1, (time > s.since) & (Mod(time - s.since, 5000) < 2)), (0, True)))

    net = model(equations, x=Variable("1"), since=Switch(1e9, unit="s"), q=Variable("1", meter=True))
    assert net.simulate(duration=1e5).total("m.q") == pytest.approx(40, rel=1e-5)


def test_a_jump_in_time_that_is_imposed_on_a_capacity_warns():
    net = Network()
    source = net.add(FixedTemperature("source", T=KELVIN * floor(t / 3600)))
    net.connect(source.port, net.add(Capacitor("body", C=1e5)).port)
    with pytest.warns(FrostlineWarning, match="T jumps"):
        net.simulate(duration="3 h")


def test_a_fast_clock_is_no_chatter():
    """The run is stopped by hand long after the watch for chatter has had its 200 events."""

    def enough(done):
        if done * 200 * DAY > 600:
            raise KeyboardInterrupt

    net = model(lambda s: [When(time >= s.due, {s.due: s.due + 1})], due=Switch(0, unit="s"))
    with pytest.raises(KeyboardInterrupt) as caught:
        net.simulate(duration="200 d", step=100, progress=enough)
    assert caught.value.partial["m.due"].tolist()[:6] == [1, 101, 201, 301, 401, 501]
    with pytest.raises(SimulationError, match=r"ticks every 0.000995 s"):
        counting(lambda s: sample(1e-3)).simulate(duration="200 d")


def test_sample_and_hold(solver):
    def equations(s):
        yield Eq(der(s.x) * SECOND, s.u)
        yield When(sample(s.period), {s.u: 1 - s.x})
        yield When(sample(0.3, start=0.1) & (s.x > 0.3), {s.n: s.n + 1})

    net = model(equations, x=Variable("1"), u=Switch(0), n=Switch(0), period=Parameter("s", 0.1))
    result = net.simulate(duration=1, step=0.1, solver=solver)
    np.testing.assert_allclose(result["m.u"], 0.9 ** np.arange(11), atol=1e-6)
    assert result["m.n"].tolist() == [0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 3]
    assert set(result.events["switch"]) == {"m.u", "m.n"}
    with pytest.raises(ModelError, match="period of sample must be above 0"):
        net.simulate(duration=1, parameters={"m.period": 0})
    with pytest.raises(ModelError, match="belongs in the condition of a When"):
        model(lambda s: [Eq(s.x, Piecewise((1, sample(1)), (0, True)))], x=Variable("1")).check()


def test_an_equality_that_lasts_no_time_is_refused():
    with pytest.raises(ModelError, match="Compare with >="):
        counting(lambda s: Mod(time, 600) == 0).check()
    with pytest.raises(ModelError, match="within an instant"):
        counting(lambda s: Mod(time, 600) <= 0).simulate(duration="1 h")
    ramp = pd.Series([0.0, 2.0], [0.0, 10.0])
    net = counting(lambda s: s.u == 2, u=Input("1", steps(ramp)))
    assert final(net, "m.n", duration=20) == 1
    with pytest.raises(ModelError, match=r"steps\(\)"):
        net.simulate(parameters={"m.u": ramp})


def test_the_rate_of_any_variable_can_be_a_condition():
    def equations(s):
        yield from [Eq(der(s.x) * SECOND, 1), Eq(s.y, sin(s.x)), When(der(s.y) < 0, {s.peak: s.x})]

    net = model(equations, x=Variable("1"), y=Variable("1"), peak=Switch(0))
    assert final(net, "m.peak", duration=3) == pytest.approx(math.pi / 2)


def test_the_calendar():
    net = model(lambda s: [Eq(s.day, time_of_day), Eq(s.year, time_of_year)], day=Variable("s"), year=Variable("s"))
    result = net.simulate(start="2023-12-30 18:00", duration="369 d", step="6 h")
    dates = pd.Timestamp("2023-12-30 18:00") + result.index
    np.testing.assert_allclose(result["m.day"], dates.hour * 3600, atol=1e-3)
    np.testing.assert_allclose(result["m.year"], (dates.day_of_year - 1) * DAY + dates.hour * 3600, atol=1e-3)


@pytest.mark.parametrize(
    ("ramp", "values"), [(True, [5, 0, 5, 10, 5]), ("12 h", [5, 10, 5, 0, 5]), ("3 h", [10, 10, 0, 0, 10])]
)
def test_a_schedule_ramps(ramp, values):
    net = model(lambda s: [], u=Input("1", Schedule.daily({6: 0, 18: 10}, ramp=ramp), meter=True))
    result = net.simulate(duration="1 d", step="6 h")
    np.testing.assert_allclose(result["m.u"], values, atol=1e-9)
    assert result.total("m.u") == pytest.approx(5 * DAY, rel=1e-5)
    with pytest.raises(ModelError, match="longer than the 3600 s"):
        Schedule.weekly({"Sun 23:00": 0, "Mon 00:00": 1}, ramp="2 h")


def test_a_delay_in_a_feedback(solver):
    """x' = −x(t − 1) from 1 is a polynomial on each unit of time, by the method of steps."""
    net = model(lambda s: [Eq(der(s.x) * SECOND, -delay(s.x, 1))], x=Variable("1", start=1))
    result = net.simulate(duration=6, step=0.75, solver=solver)
    exact = [sum((k - 1 - s) ** k / math.factorial(k) for k in range(int(s) + 2)) for s in result.seconds]
    np.testing.assert_allclose(result["m.x"], exact, atol=1e-5)


def test_a_delay_keeps_jumps_and_fast_changes():
    def equations(s):
        yield When(time >= 1000, {s.on: True})
        yield Eq(der(s.x) * SECOND, (s.on - s.x) / 10)
        yield Eq(s.late, delay(s.x + s.on, "1 h"))
        yield When(s.late > 1.5, {s.seen: time})

    net = model(equations, on=Switch(), x=Variable("1"), late=Variable("1"), seen=Switch(0, unit="s"))
    result = net.simulate(duration="3 h", step=4)
    since = result.seconds - 4600
    np.testing.assert_allclose(result["m.late"], (since >= 0) * (2 - np.exp(-abs(since) / 10)), atol=1e-5)
    assert final(net, "m.seen", duration="3 h", step="3 h") == pytest.approx(4600 + 10 * math.log(2), abs=1e-3)


PULSE = Piecewise((1, (t > 5000) & (t < 5002)), (0, True))


@pytest.mark.parametrize("solver", ["auto", "rosenbrock"])
@pytest.mark.parametrize(
    ("pulse", "area"),
    [(delay(PULSE, 777), 2), (delay(delay(PULSE, 777), 300), 2), (cosh((t - 5003) / 20) ** -2, 40)],
)
def test_a_delayed_or_smooth_pulse_is_not_stepped_over(pulse, area, solver):
    net = model(lambda s: [Eq(der(s.x) * SECOND, pulse)], x=Variable("1"))
    assert final(net, "m.x", duration=9000, step=9000, solver=solver) == pytest.approx(area, rel=1e-4)


def test_a_series_that_only_touches_the_threshold():
    logged = pd.Series([3, 0, 2, 0.1, 4, 0, 1], index=3600.0 * np.arange(7))
    for condition, count in [(lambda s: s.u <= 0, 2), (lambda s: s.u < 0, 0)]:
        assert final(counting(condition, given={"u": logged}, u=Input("1")), "m.n", duration="6 h") == count


@pytest.mark.parametrize("solver", ["auto", "rosenbrock"])
@pytest.mark.parametrize(("condition", "count"), [(lambda x: sin(x) > 0, 16), (lambda x: Mod(x + 5, 10) < 1, 10)])
def test_every_turn_of_a_steadily_growing_angle_counts(condition, count, solver):
    def equations(s):
        return [Eq(der(s.x) * SECOND, 1), When(condition(s.x), {s.n: s.n + 1})]

    net = model(equations, x=Variable("1"), n=Switch(0))
    assert final(net, "m.n", duration=100, step=100, solver=solver) == count
