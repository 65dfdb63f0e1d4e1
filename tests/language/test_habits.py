"""What Python, NumPy and SymPy would silently make of a model, or refuse without advice."""

import math

import numpy as np
import pytest
import sympy
from sympy import Max, Min, Mod, Piecewise, diff, log, sin, sqrt

from frostline import (
    Angle,
    Component,
    Eq,
    Flow,
    FrostlineWarning,
    Input,
    ModelError,
    Network,
    Parameter,
    Port,
    Potential,
    Require,
    SimulationError,
    Switch,
    Table,
    Variable,
    When,
    constant,
    delay,
    der,
    formula,
    time,
    total,
)
from frostline.components import Thermostat
from tests.small_models import SECOND, final, model

t = time / SECOND


def small(value, *more, **members):
    """y is `value`, where x = t, `mode` is 2 and `cells` is (1, 2, 3) times t."""

    def equations(s):
        yield from [Eq(der(s.x) * SECOND, 1), Eq(s.cells, constant([1, 2, 3], "1") * s.x), Eq(s.y, value(s))]
        yield from (statement(s) for statement in more)

    known = {"x": Variable("1"), "y": Variable("1"), "cells": Variable("1", shape=3), "mode": Switch(2)}
    return model(equations, **known, **members)


def truth(condition):
    return Piecewise((1, condition), (0, True))


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (lambda s: truth(s.mode == 2), 1),
        (lambda s: truth(s.mode != 2), 0),
        (lambda s: (s.x > 0) * s.x + 5 * (s.mode == 2) + s.x * (s.x > 2) * 9, 6),
        (lambda s: truth((Mod(s.mode + 1, 2) == 1) & (0 != s.mode)), 1),  # noqa: SIM300
        (lambda s: diff(s.cells[1] * t, time) * SECOND, 4),
        (lambda s: (s.x**3).diff(time, 2) * SECOND**2, 6),
        (lambda s: diff(t**3, time) * SECOND + diff(s.x**2, s.x), 5),
        (lambda s: truth(total(truth(s.cells > 1.5)) > 1.5), 1),
        (lambda s: truth(total(Piecewise((s.cells, s.x > 0), (1, True))) > 5), 1),
        (lambda s: truth((s.x < 2) | (log(-s.x - 1) < 1)), 1),
        (lambda s: Piecewise((Max(0, sqrt(s.x - 5)), s.x > 5), (7, True)), 7),
        (lambda s: int(s.x in [s.y, s.mode]) + {s.x: 3, s.y: 4}[s.x], 3),
    ],
)
def test_it_means_what_it_says(value, expected):
    assert final(small(value), "m.y") == pytest.approx(expected)


def test_a_total_in_a_when():
    net = small(lambda s: 0, lambda s: When(total(truth(s.cells > 1)) >= 2, {s.mode: s.x}))
    assert final(net, "m.mode") == pytest.approx(0.5)


def test_other_expressions_compare_as_ever():
    a = sympy.Symbol("a")
    assert (a + 1 == 2) is False and (a != 1) is True and diff(a, time) == 0
    assert np.sum(2 * a) == Max(2 * a) == 2 * a and a not in (1, 2) and not hasattr(a, "max")


@pytest.mark.parametrize(
    ("value", "advice"),
    [(lambda s: s.x.subs(time, time - 1), "Use delay"), (lambda s: total(Max(2 * s.cells)), "element by element")],
)
def test_a_habit_that_does_nothing_warns(value, advice):
    with pytest.warns(FrostlineWarning, match=advice):
        small(value).check()


@pytest.mark.parametrize(
    ("value", "advice"),
    [
        (lambda s: 1 if s.mode == 2 else 0, "Use Piecewise"),
        (lambda s: np.interp(s.x, [0, 1], [2, 3]), "Table"),
        (lambda s: np.interp(s.x + 1, [0, 1], [2, 3]), "Table"),
        (lambda s: np.exp(s.x + 1), "SymPy's functions"),
        (lambda s: np.where(s.x > 0, 1, 2), "Piecewise"),
        (lambda s: sympy.integrate(s.x, time) / SECOND, r"Eq\(der\(y\), x\) for an integral"),
        (lambda s: sympy.Derivative(s.x, time).doit() * SECOND, r"Write der\(x\)"),
        (lambda s: 1 - (s.x > 0), "condition is no number"),
        (lambda s: s.x > 0 & s.x < 1, "brackets"),
        (lambda s: (2 * s.cells)[0], "Index each one"),
        (lambda s: sum(2 * s.cells), r"total\("),
        (lambda s: (2 * s.cells).sum(), r"total\("),
        (lambda s: np.sum(s.cells), r"total\("),
        (lambda s: np.mean(2 * s.cells), r"total\(expression\) / count"),
        (lambda s: np.max(s.cells + 1), r"Max\(\*"),
        (lambda s: s.cells.T, "no transpose"),
        (lambda s: round(s.x), "floor"),
        (lambda s: 1 if s.mode in (1, 2) else 0, "Use Piecewise"),
        (lambda s: sin(sympy.rad(s.tilt)), "radians already"),
        (lambda s: sin(s.tilt * math.pi / 180), "radians already"),
        (lambda s: truth(Eq(s.mode, 2)), "write a == b"),
        (lambda s: s.tilt + 90, r"math.radians\(90\)"),
        (lambda s: truth(s.tilt > 45), r"math.radians\(45\)"),
        (lambda s: s.weather.sun(s.tilt, s.tilt - 180) / constant(1, "W/m2"), r"math.radians\(180\)"),
    ],
)
def test_a_habit_that_cannot_work_gets_advice(value, advice):
    with pytest.raises(ModelError, match=rf"(?s){advice}.*test_habits.py:\d+"):
        small(value, tilt=Angle(30)).check()


def test_radians_beside_an_angle_are_understood():
    net = small(lambda s: (s.tilt + math.radians(37) + sympy.pi) * 180 / math.pi + 3, tilt=Angle(30))
    assert final(net, "m.y") == pytest.approx(250)


@pytest.mark.parametrize(
    "hidden",
    [
        lambda s, nan: Eq(s.z, Max(0, nan)),
        lambda s, nan: Eq(s.z, Min(nan, s.x)),
        lambda s, nan: Eq(s.z, truth(nan > 2)),
        lambda s, nan: Eq(s.z, truth(~((nan > 2) & (s.x > 0)))),
        lambda s, nan: When(nan > 2, {s.mode: 0}),
        lambda s, nan: When(s.x > 0.75, {s.mode: nan}),
        lambda s, nan: Require((nan < 2) & (s.x > -1), "It is not a number."),
    ],
)
def test_nothing_hides_a_nan(hidden):
    """The root has no value from 0.5 s to 1.5 s, which no row shows."""

    def equations(s):
        statement = hidden(s, sqrt((t - 1) ** 2 - 0.25))
        yield from [
            statement,
            Eq(der(s.x) * SECOND, 1 + s.z / 1e3),
            *([] if isinstance(statement, Eq) else [Eq(s.z, 0)]),
        ]

    with pytest.raises(SimulationError, match=r"became nan|not a number"):
        model(equations, x=Variable("1"), z=Variable("1"), mode=Switch()).simulate(duration=2)


def test_kelvin_does_not_pass_for_celsius():
    net = model(lambda s: [Eq(s.T, 293.15)], T=Variable("K"))
    net.add(Thermostat("right", T=net["m"].T - 273.15))
    assert final(net, "right.T") == pytest.approx(20)
    net.connect(net["m"].T, net.add(Thermostat("wrong")).T)
    with pytest.raises(ModelError, match=r"wrong.T is in degC, but m.T is in K.*273.15"):
        net.check()
    with pytest.warns(FrostlineWarning, match="m.b is in degC, but m.a is in K"):
        model(lambda s: [Eq(s.a, 293), Eq(s.b, s.a)], a=Variable("K"), b=Variable("degC")).simulate(duration=1)


@pytest.mark.parametrize(
    "passed", [lambda T: Max(T, 280), lambda T: delay(T, 60), lambda T: Piecewise((T, time > 5), (280, True))]
)
def test_nor_does_kelvin_that_is_passed_on(passed):
    net = model(lambda s: [Eq(s.T, 293.15)], T=Variable("K"))
    net.add(Thermostat("wrong", T=passed(net["m"].T)))
    with pytest.raises(ModelError, match="nothing converts"):
        net.check()


def test_nor_celsius_for_the_kelvin_of_a_table():
    density = Table([250, 350], [1.4, 1.0], unit="1", x_unit="K", outside="hold", name="density")
    net = model(lambda s: [Eq(s.y, density(s.T))], y=Variable("1"), T=Input("degC", 20))
    with pytest.warns(FrostlineWarning, match="argument of density is in K, but m.T is in degC"):
        net.simulate(duration=1)


@pytest.mark.parametrize(("unit", "value"), [("degC", constant(293.15, "K")), ("K", Component.weather.temp_air)])
def test_nor_does_a_constant_or_the_weather(unit, value):
    with pytest.raises(ModelError, match="nothing converts"):
        model(lambda s: [], {"T": value}, T=Input(unit)).check()


def test_a_formula_passes_nan_on():
    np.testing.assert_equal(formula("1", x="1")(lambda x: truth(x > 0))([np.nan, 1]), [np.nan, 1])


def test_one_member_cannot_have_two_names():
    with pytest.raises(ModelError, match=r"Twice.width and length are one and the same Parameter"):

        class Twice(Component):
            length = width = Parameter("m", 1)

    with pytest.raises(ModelError, match="one and the same"):

        class Alias(Thermostat):
            gap = Thermostat.band

    assert str(Thermostat("t", T=0).band) == "t.band"


def test_a_formula_reads_its_globals_when_it_is_called():
    factors = {"k": 2}
    inner = formula("1", x="1")(lambda x: factors["k"] * sin(x))
    outer = formula("1", x="1")(lambda x: inner(x) + 1)
    for factors["k"] in (2, 3):
        assert outer(1) == pytest.approx(factors["k"] * math.sin(1) + 1)
        assert final(small(lambda s: outer(s.x)), "m.y") == pytest.approx(factors["k"] * math.sin(1) + 1)


class Pin(Port):
    v, i = Potential("V"), Flow("A")


class Branch(Component):
    R, E = Parameter("ohm", 3), Parameter("V", 0)
    p, n = Pin(), Pin()

    def equations(self):
        yield from [Eq(self.p.v - self.n.v, self.R * self.p.i + self.E), Eq(self.p.i + self.n.i, 0)]


@pytest.mark.parametrize("count", [2, 3, 12])
def test_a_circuit_with_no_ground_is_told_so(count):
    net = Network()
    ring = [net.add(Branch(f"b{i}", R=0.7 + i / 3, E=5 * (i == 0))) for i in range(count)]
    for a, b in zip(ring, ring[1:] + ring[:1], strict=True):
        net.connect(a.n, b.p)
    with pytest.raises((ModelError, SimulationError), match=r"(?s)b0.p.v.*a ground"):
        net.simulate(duration=1)
