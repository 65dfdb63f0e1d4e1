"""Tables, matrices, and arrays as inputs."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sympy import Piecewise

from frostline import (
    Eq,
    FrostlineWarning,
    Input,
    ModelError,
    Parameter,
    Schedule,
    SimulationError,
    Table,
    Variable,
    constant,
    der,
    formula,
    read_result,
    time,
    total,
)
from tests.small_models import KELVIN, SECOND, final, model

t = time / SECOND
X, Y = [4, 1, 2], [0, 10, 30]


def reading(value, **members):
    return model(lambda s: [Eq(s.y, value(s))], y=Variable("1", meter=True), **members)


@pytest.mark.parametrize(("outside", "ends"), [("hold", [10, 0]), ("extend", [-10, -15])])
def test_a_table_within_and_beyond_its_ends(outside, ends):
    table = Table(X, Y, unit="1", outside=outside)
    expected = [ends[0], 10, 30, 15, 0, ends[1]]
    result = pickle.loads(pickle.dumps(reading(lambda s: table(t)).compile())).simulate(duration=5, step=1)
    np.testing.assert_allclose([result["m.y"], table(np.arange(6))], [expected] * 2, atol=1e-9)
    assert result.total("m.y") == pytest.approx(np.trapezoid(expected), rel=1e-5)


def test_leaving_a_table_warns_or_stops():
    inside_formula = formula("1", x="1")(lambda x: Table(X, Y, unit="1", name="cop")(x + 1))
    with pytest.warns(FrostlineWarning, match=r"m: cop is read at x = 4.*from 1 to 4.*held.*first at t = 3 s"):
        assert final(reading(lambda s: inside_formula(t)), "m.y", duration=9) == pytest.approx(0)
    strict = Table(X, Y, unit="1", outside="stop")
    with pytest.raises(SimulationError, match=r"t = 3 s.*outside its range"):
        reading(lambda s: strict(t + 1)).simulate(duration=9)
    with pytest.raises(ModelError, match="read at x = 7"):
        strict(7)


def plane(x, y):
    return 3 + x * y - 2 * y


GRID = pd.DataFrame([[plane(x, y) for y in Y] for x in X], X, map(str, Y))
LONG = pd.DataFrame([{"a": x, "b": y, "c": plane(x, y)} for x in X for y in Y])


@pytest.mark.parametrize(
    "table",
    [
        Table(X, Y, GRID.to_numpy(), unit="1"),
        Table.from_frame(GRID, unit="1"),
        Table.from_frame(LONG, "a", "b", "c", unit="1"),
        Table.from_function(plane, X, Y, unit="1"),
    ],
)
def test_a_table_of_two_arguments(table):
    net = reading(lambda s: total(s.table(1 + t, constant([7, 22], "1"))), table=Parameter(Table, table))
    assert final(net, "m.y", duration=2.5) == pytest.approx(plane(3.5, 7) + plane(3.5, 22))
    assert table(1.5, 12) == pytest.approx(plane(1.5, 12))


def test_a_table_is_differentiated_and_solved_for_its_argument():
    frame = pd.DataFrame({"T": ["5 degC", "283.15 K", "20 degC"], "H": [0, 10, 110]})
    enthalpy = Table.from_frame(frame, "T", "H", unit="J", x_unit="degC")
    heated = model(lambda s: [Eq(der(enthalpy(s.T)), constant(1, "W"))], T=Variable("degC", start=6))
    assert final(heated, "m.T", duration=58) == pytest.approx(15, abs=1e-4)
    assert final(model(lambda s: [Eq(enthalpy(s.T), 60)], T=Variable("degC")), "m.T") == pytest.approx(15)
    with pytest.raises(ModelError, match="x in table needs degC"):
        model(lambda s: [Eq(s.H, enthalpy(time))], H=Variable("J")).check()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Table([1, 1], [2, 3], unit="1"), "each only once"),
        (lambda: Table([1, 2], [2, np.nan], unit="1"), "its values.*finite"),
        (lambda: Table([1, 2], [2], unit="1"), "one for each x"),
        (lambda: Table([1, 2], [1, 2], [[1, 2], [3]], unit="1"), "rows differ"),
        (lambda: Table(X, Y, unit="kW"), "coherent"),
        (lambda: Table(X, Y, unit="1", outside="hodl"), "Did you mean 'hold'"),
        (lambda: Table(X, Y, unit="1")(1, 2), "takes 1 argument"),
        (lambda: Table.from_frame(LONG, unit="1"), "Name the columns"),
        (lambda: Table.from_frame(LONG[1:], "a", "b", "c", unit="1"), "finite"),
        (lambda: Table.from_function(lambda x: 1 / (x - 2), X, unit="1"), "no number at 2"),
    ],
)
def test_a_bad_table_is_refused(make, message):
    with pytest.raises(ModelError, match=message):
        make()


def test_matrix_products():
    A, B, b = np.array([[0.0, 2, 1], [1, 0, 3], [4, 1, 0]]), np.arange(6.0).reshape(3, 2), np.array([1.0, -2, 5])

    def equations(s):
        yield Eq(s.A @ s.x, constant(b, "K"))
        yield Eq(s.wide, 2 * s.A @ (constant(B, "1") + 1))
        yield Eq(s.row, (s.x - KELVIN) @ B)
        yield Eq(s.dot, b @ s.x)

    shapes = {"x": Variable("K", shape=3), "wide": Variable("1", shape=(3, 2)), "row": Variable("K", shape=2)}
    result = model(equations, A=Parameter("1", A, shape=(3, 3)), dot=Variable("K"), **shapes).simulate(duration=1)
    x = np.linalg.solve(A, b)
    for name, expected in {"x": x, "wide": 2 * A @ (B + 1), "row": (x - 1) @ B, "dot": b @ x}.items():
        np.testing.assert_allclose(result[f"m.{name}"].iloc[0], np.ravel(expected))
    with pytest.raises(ModelError, match=r"\(3, 2\) and \(3,\) do not fit"):
        reading(lambda s: constant(B, "1") @ b).check()


RAMP = pd.Series([0.0, 8.0], [0.0, 7200.0])


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (3, [3, 3]),
        ([1, "2 kW"], [1, 2000]),
        (RAMP, [4, 4]),
        (pd.DataFrame({"a": RAMP, "b": 2 * RAMP}), [4, 8]),
        ([Schedule.daily({0: 1, 1: 5}), 7], [5, 7]),
        ([constant(1, "W/s") * time, RAMP], [3600, 4]),
        (constant([1, 2], "W/s") * time, [3600, 7200]),
    ],
)
def test_an_array_as_an_input(given, expected, tmp_path):
    def net(**values):
        return model(lambda s: [], values, n=Parameter(int, 2), u=Input("W", 0, shape="n", meter=True))

    for result in (net(u=given).simulate(duration="1 h"), net().simulate(duration="1 h", parameters={"m.u": given})):
        assert result["m.u"].iloc[-1].tolist() == pytest.approx(expected)
    assert set(read_result(result.save(tmp_path))) == {"m.u"}
    if isinstance(given, list | pd.DataFrame):
        with pytest.raises(ModelError, match="shape"):
            net(u=given, n=3).simulate(duration=1)


def test_a_table_in_a_branch_that_is_not_taken_is_not_out_of_range():
    table, x = Table([0, 1], [0, 5], unit="1", outside="stop"), time / SECOND

    def guarded(*branches):
        return model(lambda s: [Eq(s.y, Piecewise(*branches))], y=Variable("1"))

    assert final(guarded((table(x), x < 1), (7, True)), "m.y", duration=3) == 7
    assert final(guarded((7, x < 2), (table(x - 2), True)), "m.y", duration=2.5) == pytest.approx(2.5)
    with pytest.raises(SimulationError, match="outside its range"):
        guarded((table(x), x < 2), (7, True)).simulate(duration=3)
