"""A wrong model is refused in the user's own names."""

import math
import pickle
import sys

import pandas as pd
import pytest
import sympy

from frostline import (
    Component,
    Eq,
    FrostlineWarning,
    HeatPort,
    ModelError,
    Network,
    Parameter,
    Require,
    Schedule,
    Switch,
    Variable,
    WeatherError,
    When,
    der,
)
from frostline.components import (
    AirHeater,
    AirSink,
    AirSource,
    Capacitor,
    Conductor,
    Fan,
    FixedTemperature,
    HeatSource,
    Outdoor,
)


def stating(equations):
    class Mine(Component):
        C = Parameter("J/K", 1000)
        T = Variable("degC", start=20)
        Q = Variable("W")
        on = Switch()

    Mine.equations = equations
    net = Network("mine")
    net.add(Mine("mine"))
    return net


def test_a_wrong_dimension_gives_file_and_line():
    def equations(self):
        yield Eq(self.Q, 5)
        yield Eq(self.C * self.T, self.Q)

    line = sys._getframe().f_lineno - 2
    with pytest.raises(ModelError, match=rf"(?s)is in J, but mine.Q is in W.*test_diagnosis.py:{line}"):
        stating(equations).check()


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        (lambda s: [Eq(der(s.T), 0)], "No equation contains mine.Q"),
        (lambda s: [Eq(s.C * der(s.T), s.Q)], "One equation is missing.*mine.T, mine.Q"),
        (lambda s: [Eq(der(s.T), 0), Eq(s.Q, 1), Eq(s.Q, 2)], "(?s)too many.*mine.Q = 1.*mine.Q = 2"),
        (lambda s: [Eq(s.Q, sympy.exp(s.T))], "exp needs no unit"),
        (lambda s: [Eq(s.Q, sympy.Symbol("x"))], "x belongs to no component"),
        (lambda s: [Eq(s.Q, math.exp(s.T))], "SymPy's functions"),
        (lambda s: [Eq(s.Q, 1 if s.T > 0 else 0)], "Use Piecewise"),
        (lambda s: [Eq(s.Q, 1 if s.on else 0)], "Use Piecewise"),
        (lambda s: [s.Q == 1], "not ==|no equation"),
        (lambda s: [Eq(s.q, 1)], "Did you mean 'Q'"),
        (lambda s: [Eq(der(s.T), 0), Eq(s.Q, 1), When(s.T > 1, {s.Q: 2})], "Declare it as a Switch"),
        (lambda s: [Eq(der(s.T), 0), Eq(s.Q, 1), When(s.Q > s.T, {s.on: 1})], "dimensions differ"),
        (lambda s: [Eq(der(s.T), 0), Eq(s.Q, 1), Require(s.C < 5, "C is {C:g}.", C=s.C)], "mine: C is 1000"),
    ],
)
def test_mistakes_in_a_component(equations, message):
    with pytest.raises(ModelError, match=message):
        stating(equations).check()


def test_two_imposed_temperatures_fight(room):
    room.connect(room.add(FixedTemperature("other", T=5)).port, room["outside"].port)
    with pytest.raises(ModelError, match=r"(?s)too many.*outside.port.T = outside.T.*other.port.T = other.T"):
        room.check()


def test_wiring_mistakes(room):
    source, sink = room.add(AirSource("source", m_flow=0.1, T=0)), room.add(AirSink("sink"))
    with pytest.raises(ModelError, match=r"Unconnected: source.outlet, sink.inlet"):
        room.check()
    with pytest.raises(ModelError, match="different kinds of port"):
        room.connect(source.outlet, room["room"].port)
    with pytest.raises(ModelError, match=r"wall is not a port. Its ports are wall.a, wall.b"):
        room.connect(room["wall"], room["room"].port)
    with pytest.raises(ModelError, match="sink has no outlet"):
        room.chain(sink, source)
    with pytest.raises(ModelError, match="named 'wall' already"):
        room.add(Conductor("wall", G=1))
    room.chain(source, sink)
    room.connect(Capacitor("stray", C=1).port, room["room"].port)
    with pytest.raises(ModelError, match=r"stray.port is connected, but its component is not in the network"):
        room.check()


def test_a_source_into_nothing_names_the_unconnected_port():
    net = Network("n")
    net.add(HeatSource("lamp", Q=5))
    with pytest.raises(ModelError, match=r"lamp.port is unconnected"):
        net.check()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameters": {"wal.G": 1}}, "Did you mean 'wall.G'"),
        ({"parameters": {"room.T": 1}}, "initial="),
        ({"initial": {"room.C": 1}}, "parameters="),
        ({"initial": {"rom.T": 1}}, "'room.T'"),
        ({"initial": {"room.T": 1, "wall.a.T": 2}}, "always equal"),
        ({"initial": {"outside.port.T": 3}}, "cannot start with outside.port.T at 3"),
        ({"duration": None}, "say how long"),
        ({"duration": "5 kg"}, "duration"),
        ({"duration": "100 y", "step": 1}, "limit"),
        ({"step": 0}, "positive"),
        ({"solver": "euler"}, "cvode"),
        ({"rtol": 0}, "rtol"),
        ({"parameters": {"outside.T": pd.Series([1, 2], [0, 60])}}, "does not cover"),
        ({"parameters": {"outside.T": pd.Series([1, None, 2], [0, 60, 7200])}}, "no number at 60"),
        ({"parameters": {"outside.T": pd.Series([1, 2])}}, "row number"),
    ],
)
def test_mistakes_in_a_run(room, options, message):
    with pytest.raises(ModelError, match=message):
        room.simulate(**{"duration": "1 h"} | options)


def test_a_member_cannot_be_assigned(room):
    with pytest.raises(ModelError, match="parameters="):
        room["wall"].G = 3


def test_weather_is_asked_for_by_name():
    with pytest.raises(WeatherError, match="mine reads the weather's temp_air"):
        stating(lambda s: [Eq(s.T, s.weather.temp_air), Eq(s.Q, 0)]).simulate(duration=1)


def test_joined_capacities_with_different_starts_warn(room):
    class Warm(Component):
        T = Variable("degC", start=50)
        port = HeatPort()

        def equations(self):
            yield Eq(self.T, self.port.T)
            yield Eq(sympy.Mul(room["room"].C, der(self.T)), self.port.Q)

    room.connect(room.add(Warm("warm")).port, room["room"].port)
    with pytest.warns(FrostlineWarning, match="starts differ by 30"):
        room.simulate(duration=1)


def test_a_step_imposed_on_a_capacity_warns(room):
    room.connect(room.add(Capacitor("slab", C=1e5)).port, room["outside"].port)
    with pytest.warns(FrostlineWarning, match="outside.T jumps"):
        room.simulate(duration="2 h", parameters={"outside.T": Schedule.daily({0: 0, 1: 5})})


def diagnoses(net):
    with pytest.raises(ModelError) as caught:
        net.check()
    return pickle.loads(pickle.dumps(caught.value)).diagnoses


def chained(*devices):
    net = Network()
    outdoor = net.add(Outdoor("outdoor", T=0, humidity_ratio=0))
    net.chain(outdoor.intake, *map(net.add, devices), outdoor.discharge)
    return net


def test_a_diagnosis_is_data():
    class Lopsided(Component):
        a, b, c, lost = Variable("1"), Variable("1"), Variable("1"), Variable("1")

        def equations(self):
            yield Eq(self.a + self.b, 1)
            yield Eq(self.c, 1)
            yield Eq(self.c, 2)

    net = Network()
    net.add(Lopsided("it"))
    found = {each.cause: each for each in diagnoses(net)}
    assert {cause: (each.components, set(each.variables)) for cause, each in found.items()} == {
        "unused variable": (("it",), {"it.lost"}),
        "missing equation": (("it",), {"it.a", "it.b"}),
        "surplus equation": (("it",), {"it.c"}),
    }
    assert [text.split("   ")[0] for text in found["surplus equation"].equations] == ["it.c = 1", "it.c = 2"]


def test_an_open_stream_is_data():
    net = chained(Fan("fan"))
    net.disconnect("fan.outlet")
    assert [(each.cause, "fan.outlet" in each.variables) for each in diagnoses(net)] == [("unconnected stream", True)]


@pytest.mark.parametrize("name", ["extract", "unconnected", "a = b"])
@pytest.mark.parametrize("between", [0, 8])  # with eight, the message has no room for all the equations
def test_neither_a_name_nor_the_length_of_the_message_changes_the_advice(name, between):
    heaters = [AirHeater(f"heater{i}") for i in range(between)]
    first, then = diagnoses(chained(Fan("supply"), *heaters, Fan(name)))[:2]
    assert (first.cause, first.components) == ("competing flows", tuple(sorted([name, "supply"])))
    assert then.cause in ("missing equation", "surplus equation")
