"""What an export holds, with no Modelica tool; and, marked `modelica`, what OpenModelica and FMPy make of it."""

import math
import re

import numpy as np
import pytest
import sympy
from typer.testing import CliRunner

from frostline import (
    Angle,
    Component,
    Eq,
    FrostlineError,
    Input,
    ModelError,
    Network,
    Parameter,
    Start,
    Switch,
    Variable,
    When,
    cli,
    climate,
    computed,
    der,
    time,
)
from frostline.components import Capacitor, Conductor, FixedTemperature
from frostline.export import names
from tests.small_models import SECOND, model
from validation import Skip
from validation.subjects import _openmodelica


@pytest.fixture
def omc():
    try:
        _openmodelica.require()
    except Skip as reason:
        pytest.skip(str(reason))


def test_the_model_keeps_names_units_parameters_and_period(room, tmp_path):
    path = room.to_modelica(tmp_path, duration="2 d", parameters={"wall.G": 70})
    text = path.read_text()
    assert [file.name for file in tmp_path.iterdir()] == [f"{path.stem}.mo"]
    assert re.search(r'\n *parameter Real G\(unit = "W/K"\) = 70 "', text)
    assert "room.C*der(room.T) = room.port.Q;" in text
    assert "StopTime = 172800" in text


def test_a_parameter_that_python_has_used_is_final(tmp_path):
    def equations(m):
        yield Eq(m.y, computed(math.gamma, m.derived, unit="1") + m.free)

    members = {"root": Parameter("1", 2), "derived": Parameter("1", lambda m: 2 * m.root), "free": Parameter("1", 1)}
    text = model(equations, y=Variable("1"), **members).to_modelica(tmp_path, duration=1).read_text()
    assert "final parameter Real root" in text
    assert 'final derived = 2*m.root) "Small";' in text
    assert " parameter Real free" in text.replace("final parameter", "")
    assert re.search(r"final parameter Real gamma.* = 6 ", text)


def test_what_modelica_lacks_is_refused_by_name(tmp_path):
    net = model(lambda m: [Eq(m.y, sympy.erfinv(m.k))], y=Variable("1"), k=Parameter("1", 0.5))
    with pytest.raises(ModelError, match=r"m cannot be exported\. Modelica has no erfinv"):
        net.to_modelica(tmp_path, duration=1)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("ours", "theirs"), [("W/(m2 K)", "W/(m2.K)"), ("m**2 * K / W", "m2.K/W"), ("1", "1")])
def test_units_are_spelt_as_in_modelica(ours, theirs):
    assert names.unit(ours) == theirs


def test_without_openmodelica_an_fmu_says_how_to_get_it(room, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("OPENMODELICAHOME", raising=False)
    with pytest.raises(FrostlineError, match="conda-forge omcompiler"):
        room.to_fmu(tmp_path / "room.fmu", duration=1)


@pytest.mark.parametrize(
    ("given", "message"),
    [({"inputs": ["wall.G"]}, "no Input"), ({"outputs": ["room.Tx"]}, "room.T"), ({"outputs": ["wall.G"]}, "constant")],
)
def test_wrong_inputs_and_outputs_are_refused(room, tmp_path, given, message):
    with pytest.raises(ModelError, match=message):
        room.to_fmu(tmp_path / "room.fmu", duration=1, **given)


def test_the_command_writes_a_ready_system_and_its_data(tmp_path):
    words = ["export", "pond-duct", "--modelica", str(tmp_path), "--days", "2", "--set", "duct.length=33"]
    assert CliRunner().invoke(cli.app, words).exit_code == 0
    assert {file.name for file in tmp_path.iterdir()} == {"pond_duct.mo", "pond_duct_data.c"}
    assert re.search(r"Real length.* = 33 ", (tmp_path / "pond_duct.mo").read_text())


@pytest.mark.modelica
def test_any_name_stays_text(omc):
    net = Network('../"; end x; system("no")')
    parts = [
        Capacitor(name, C=1e4 * (i + 1), T=5 * i) for i, name in enumerate(["end", "кімната", "хата", 'a"\n*/', "sum"])
    ]
    air = net.add(FixedTemperature("weather", T=Capacitor.weather.temp_air))
    for i, part in enumerate(parts):
        wall = net.add(Conductor(f"{i} wall", G=1))
        net.connect(net.add(part).port, wall.a)
        net.connect(wall.b, air.port)
    assert _openmodelica.compare(net, climate("kyiv"), duration=86400, rows=24).kelvin < 1e-3


class Awkward(Component):
    """Starts that move states, switches that nothing sets, and limits."""

    C = Parameter("1", 10, above=0)
    T0 = Parameter("1", 20)
    edge = Parameter("1", [2, 3], shape=2, max=9)
    tilt = Angle(30, max=90)
    u = Input("1", 1)
    H, T, saw = Variable("1"), Variable("1"), Variable("1")
    side, area = Variable("1", shape=2, start=1), Variable("1", shape=2)
    idle, half = Switch(), Switch(shape=2, start=4)

    def equations(self):
        yield from (Start(self.T, self.T0), Eq(self.H, self.C * self.T), Eq(der(self.H), self.u / SECOND))
        yield from (Start(self.area, self.edge**2), Eq(self.area, self.side**2), Eq(der(self.side), 0))
        yield from (Start(self.idle, 2 * self.T0), When(time > 5 * SECOND, {self.half[0]: self.idle + self.tilt}))
        yield from (Start(self.saw, self.T0), Eq(der(self.saw), 1 / SECOND))
        yield When(time > 7 * SECOND, {self.saw: self.saw - 6})


@pytest.mark.modelica
def test_an_fmu_is_valid_is_driven_and_takes_parameters(omc, room, tmp_path, capfd):
    """One FMU serves for all, as it takes half a minute to build."""
    import fmpy
    from fmpy.validation import validate_fmu

    room.add(Awkward("a b"))
    room.add(Awkward("a_b", T0=1))
    outputs = ["room.T", "a b.T", "a_b.T", "a b.idle", "a b.half", "a b.saw"]
    path = str(room.to_fmu(tmp_path / "a room.fmu", inputs=["outside.T", "a b.u"], outputs=outputs, duration="1 d"))
    assert validate_fmu(path) == []
    step = np.array([(0, 5), (2e4, 5), (2e4, 30), (86400, 30)], dtype=[("time", float), ("outside.T", float)])
    found = fmpy.simulate_fmu(path, input=step, start_values={"wall.G": 100}, relative_tolerance=1e-8)
    t = found["time"]
    exact = 5 + 15 * np.exp(-t / 1e4) - 25 * np.expm1(-np.maximum(t - 2e4, 0) / 1e4)
    assert found["room.T"] == pytest.approx(exact, abs=1e-3)

    changed = {"a b.C": 5, "a b.T0": 30, "a b.u": 2, "a b.tilt": 1.5}
    last = fmpy.simulate_fmu(path, stop_time=10, start_values=changed)[-1]
    expected = {"a b.T": 30 + 2 * 10 / 5, "a_b.T": 1 + 10 / 10, "a b.saw": 30 + 10 - 6}
    expected |= {"a b.idle": 60, "a b.half[1]": 61.5, "a b.half[2]": 4}
    assert {name: last[name] for name in expected} == pytest.approx(expected)
    refused = {"a_b.C": (0, "must be > 0"), "a_b.tilt": (2, "must be <= 1.57"), "a_b.edge[2]": (4, "misses its start")}
    for name, (value, message) in refused.items():
        with pytest.raises(Exception, match="status 3"):
            fmpy.simulate_fmu(path, start_values={name: value})
        assert message in capfd.readouterr().out
