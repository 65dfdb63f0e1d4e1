"""Stating a model: units, parameters, arrays, composites, ports of one's own, inputs."""

import pickle

import numpy as np
import pandas as pd
import pint
import pytest
import sympy

from frostline import (
    Angle,
    Component,
    Eq,
    Flow,
    HeatPort,
    Input,
    ModelError,
    Network,
    Parameter,
    PipeWall,
    Port,
    Potential,
    Record,
    Schedule,
    Start,
    Stored,
    Variable,
    climate,
    computed,
    constant,
    der,
    formula,
    steps,
    time,
    total,
)
from frostline.components import Capacitor, Conductor, FixedTemperature, HeatSource


def network(*components):
    net = Network("test")
    for component in components:
        net.add(component)
    return net


def last(net, name, **options):
    return net.simulate(**{"duration": 1} | options)[name].iloc[-1]


class Sizes(Component):
    length = Parameter("m", "140 mm", above=0, max=10)
    T = Parameter("degC", 20)
    band = Parameter("K", 1)
    U = Parameter("W/(m²·K)", 1)
    tilt = Angle(30)
    half = Parameter("m", lambda self: self.length / 2)
    height = Variable("m")

    def equations(self):
        yield Eq(self.height, self.half * sympy.sin(self.tilt))


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("length", "2 ft", 0.6096),
        ("length", pint.UnitRegistry().Quantity(30, "cm"), 0.3),
        ("length", np.int64(3), 3),
        ("T", "293.15 K", 20),
        ("T", "−5 °C", -5),
        ("T", pint.UnitRegistry().Quantity(68, "degF"), 20),
        ("U", "0.002 kW/(m2 K)", 2),
        ("tilt", 90, np.pi / 2),
        ("tilt", "0.5 rad", 0.5),
    ],
)
def test_values_are_converted(name, given, expected):
    assert last(network(Sizes("s", **{name: given})), f"s.{name}") == pytest.approx(expected)
    assert last(network(Sizes("s")), f"s.{name}", parameters={f"s.{name}": given}) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"length": 0}, "s.length.*above 0 m"),
        ({"length": "11 m"}, "at most 10 m"),
        ({"length": "3 kg"}, "kg cannot be converted to m"),
        ({"length": "1,500 m"}, "decimals or thousands"),
        ({"length": float("nan")}, "finite"),
        ({"length": None}, "Expected a number"),
        ({"length": [1, 2]}, "one value"),
        ({"T": -300}, "above -273.15"),
        ({"lenght": 1}, "Did you mean '(s.)?length'"),
    ],
)
def test_bad_values_are_refused(values, message):
    with pytest.raises(ModelError, match=message):
        Sizes("s", **values)
    with pytest.raises(ModelError, match=message):
        last(network(Sizes("s")), "s.height", parameters={f"s.{k}": v for k, v in values.items()})


@pytest.mark.parametrize("unit", ["kW", "mm", "h", "degF", "%", "deg", "furlongs per", "L"])
def test_only_coherent_units_can_be_declared(unit):
    with pytest.raises(ModelError):
        Parameter(unit)


def test_derived_values_follow_an_override_without_recompiling(monkeypatch):
    model = network(Sizes("s")).compile()
    monkeypatch.setattr("frostline.model.model.Compiled", None)
    assert last(model, "s.height", parameters={"s.length": 8}) == pytest.approx(2)
    assert last(model, "s.height", parameters={"s.half": 3}) == pytest.approx(1.5)
    assert last(model, "s.height") == pytest.approx(0.035)


class Stone(Record):
    density = Parameter("kg/m3", above=0)
    specific_heat = Parameter("J/(kg K)", 800)


Stone.catalogue.update(light=Stone(1000), heavy=Stone(2500))


class Pile(Component):
    """Blocks in a row, heated at one end."""

    blocks = Parameter(int, 2, min=1)
    stone = Parameter(Stone, "light")
    volume = Parameter("m3", 1)
    port = HeatPort()

    def parts(self):
        end, C = self.port, self.stone.density * self.stone.specific_heat * self.volume / self.blocks
        for i in range(self.blocks):
            link, block = self.add(Conductor(f"link{i}", G=1e6)), self.add(Capacitor(f"block{i}", C=C))
            self.connect(end, link.a)
            self.connect(link.b, block.port)
            end = block.port


def heated(body):
    net = network(body, source := HeatSource("source", Q=800))
    net.connect(source.port, body.port)
    return net


@pytest.mark.parametrize(
    ("values", "warming"),
    [
        ({}, 10),
        ({"volume": 2}, 5),
        ({"blocks": 4}, 10),
        ({"stone": "heavy"}, 4),
        ({"density": 2000}, 5),
        ({"density": 5000, "stone": "heavy", "blocks": 3}, 2),
        ({"blocks": 3, "block2.C": 8e5 * 4 / 3}, 5),
    ],
)
def test_an_override_equals_building_with_that_value(values, warming):
    built = heated(Pile("pile", **values)).simulate(duration=1e4, balance=True)
    overridden = heated(Pile("pile")).simulate(duration=1e4, parameters={f"pile.{k}": v for k, v in values.items()})
    for result in (built, overridden):
        assert result["pile.block0.T"].iloc[-1] == pytest.approx(20 + warming, abs=2e-3)
        assert result["pile.port.Q"].iloc[-1] == pytest.approx(800)
    assert built.closure()


class Pin(Port):
    v = Potential("V")
    i = Flow("A")

    def energy_flow(self):
        return self.v * self.i


class Resistor(Component):
    R = Parameter("ohm", 1000)
    p, n = Pin(), Pin()

    def equations(self):
        yield Eq(self.p.v - self.n.v, self.R * self.p.i)
        yield Eq(self.p.i + self.n.i, 0)


class Grounded(Component):
    C = Parameter("F", 1e-3)
    v = Variable("V", start=5)
    top, ground = Pin(), Pin()

    def equations(self):
        yield sympy.Eq(self.ground.v, 0)
        yield Eq(self.top.v, self.v)
        yield Eq(der(self.C * self.v), self.top.i)
        yield Stored(self.C * self.v**2 / 2)


def test_a_port_type_of_ones_own():
    net = network(r := Resistor("r"), c := Grounded("c"))
    net.connect(r.p, c.top)
    net.connect(r.n, c.ground)
    result = net.simulate(duration=1, balance=True)
    assert result["c.v"].iloc[-1] == pytest.approx(5 / np.e, rel=1e-5)
    assert result.balance().loc["c", "residual"] * 3.6e6 == pytest.approx(0, abs=1e-4)


class Rod(Component):
    segments = Parameter(int, 3)
    length = Parameter("m", 6)
    wall = PipeWall(segments=segments, length=length, radius=lambda self: self.length / 100)

    def equations(self):
        yield Eq(self.wall.T, constant(np.arange(self.segments), "K"))


class Jacket(Component):
    h = Parameter("W/(m2 K)", 10)
    Q = Variable("W")
    bore = PipeWall()

    def equations(self):
        area = 2 * sympy.pi * self.bore.radius * self.bore.length / self.bore.segments
        yield Eq(self.bore.Q, self.h * area * self.bore.T)
        yield Eq(self.Q, total(self.bore.Q))


def test_geometry_crosses_a_port():
    net = network(jacket := Jacket("jacket"), rod := Rod("rod"))
    with pytest.raises(ModelError, match=r"jacket.bore takes its segments"):
        net.check()
    net.connect(jacket.bore, rod.wall)
    changed = {"rod.length": 10, "rod.segments": 5}
    assert last(net, "jacket.Q", parameters=changed) == pytest.approx(10 * 2 * np.pi * 0.1 * 10 * 2)


@formula("Pa", T="degC")
def doubling(T):
    return 600 * 2 ** (T / 10)


class Table(Component):
    scale = Parameter("K", 10)
    T = Variable("degC", shape=(2, 3))
    rows = Variable("Pa", shape=2)

    def equations(self):
        columns = computed(lambda scale: scale * np.arange(3), self.scale, unit="K", shape=3)
        yield Eq(self.T, columns + constant([0, 10], "K")[:, None])
        yield Eq(self.rows, total(doubling(self.T), axis=1))


def test_arrays_broadcast_and_formulas_serve_numbers_too():
    assert list(last(network(Table("t")), "t.rows")) == pytest.approx([4200, 8400])
    assert list(last(network(Table("t")), "t.rows", parameters={"t.scale": 0})) == pytest.approx([1800, 3600])
    assert list(doubling(np.array([0, 10]))) == [600, 1200]


class Enthalpy(Component):
    C = Parameter("J/K", 100)
    T0 = Parameter("degC", 7)
    H, T = Variable("J"), Variable("degC")

    def equations(self):
        yield Eq(self.H, self.C * self.T)
        yield Eq(der(self.H), 0)
        yield Start(self.H, self.C * self.T0)


def test_initial_values_reach_a_state_through_the_equations():
    assert last(network(Enthalpy("e")), "e.T") == pytest.approx(7)
    assert last(network(Enthalpy("e")), "e.H", initial={"e.T": "283.15 K"}) == pytest.approx(1000)


HOURS = pd.to_timedelta([0, 1, 3], unit="h")


@pytest.mark.parametrize(
    ("given", "watt_hours"),
    [
        (100, 300),
        ("0.1 kW", 300),
        (pd.Series([0, 100, 100], HOURS), 250),
        (pd.Series([0, 100, 100], [0, 3600, 10800]), 250),
        (pd.Series([0, 100, 100], pd.Timestamp("2024-05-01") + HOURS), 250),
        (steps(pd.Series([0, 100, 7], HOURS)), 200),
        (Schedule.daily({"00:30": "1 kW", 2: 0}), 1500),
        (Schedule.weekly({"Mon 01:00": 100, "Sun 12:00": 10}), 210),
        (Schedule.yearly({"10-01": 100, "04-15": 0}), 300),
        (constant(0.01, "W/s") * time, 162),
    ],
)
def test_inputs(given, watt_hours):
    built = heated(Capacitor("body", C=1e3))
    for result in (
        built.simulate(duration="3 h", parameters={"source.Q": given}),
        network(Meter("m", Q=given)).simulate(duration="3 h", meters=["m.Q"]),
    ):
        name = "m.Q" if "m.Q" in result else "source.Q"
        assert result.energy(name) * 1000 == pytest.approx(watt_hours, rel=1e-5)


class Meter(Component):
    Q = Input("W")


def test_a_variable_feeds_an_input(room):
    room.connect(room["wall"].Q, room.add(Meter("m")).Q)
    assert last(room, "m.Q", duration="1 h") == pytest.approx(1000 * np.exp(-0.18), rel=1e-5)
    assert room.graph.get_edge_data("wall", "m")[0]["kind"] == "signal"


class Roof(Component):
    sun = Variable("W/m2", meter=True)
    air, ground = Variable("degC"), Variable("degC")

    def equations(self):
        yield Eq(self.sun, self.weather.sun(0.5, np.pi))
        yield Eq(self.air, self.weather.temp_air)
        yield Eq(self.ground, self.weather.ground(constant(2, "m"), constant(6e-7, "m2/s")))


def test_weather_reaches_a_component_at_the_right_time():
    weather = climate("kyiv")
    result = network(Roof("roof")).simulate(weather, start="03-10", duration="3 d", rtol=1e-8)
    stamps = result["roof.air"].index
    assert f"{stamps[0]:%m-%d %H}" == "03-10 00"
    np.testing.assert_allclose(result["roof.air"], weather.data["temp_air"][stamps], atol=1e-9)
    np.testing.assert_allclose(result["roof.ground"], weather.ground_temperature(2, 6e-7)[stamps], atol=0.01)
    hourly = weather.sun_on(np.degrees(0.5), 180)["poa_global"][stamps[1:]]
    np.testing.assert_allclose(result.mean("roof.sun"), hourly, atol=0.01)
    assert result["roof.sun"].min() > -1e-9


def test_models_and_results_pickle():
    class Local(Capacitor):
        pass

    net = network(body := Local("body", C=1e3), source := FixedTemperature("source", T=Schedule.daily({0: 5})))
    link = net.add(Conductor("link", G=1))
    net.connect(body.port, link.a)
    net.connect(link.b, source.port)
    result = pickle.loads(pickle.dumps(net.compile())).simulate(duration=1000)
    assert pickle.loads(pickle.dumps(result))["body.T"].iloc[-1] == pytest.approx(5 + 15 / np.e, rel=1e-5)


def test_equations_and_the_schematic_are_readable(room, tmp_path):
    assert "room (Capacitor)\n  port.T = T\n  C*der(T) = port.Q" in str(room.equations())
    assert r"\frac{d{T}}{dt}" in room.equations("room")._repr_latex_()
    room.connect(room.add(HeatSource("<b>&", Q=1)).port, room["room"].port)
    assert "&lt;b&gt;&amp;" in room.draw(tmp_path / "room.png").svg
    assert (tmp_path / "room.png").read_bytes().startswith(b"\x89PNG")
