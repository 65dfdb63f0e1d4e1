import numpy as np
import pandas as pd
import pygfunction as gt
import pytest
from scipy.integrate import quad
from scipy.special import j1, y1

from frostline import Component, Eq, ModelError, Network, Parameter, PipeWall
from frostline.components import Borefield, SoilColumn
from frostline.errors import FrostlineWarning
from frostline.library import Soil

ROCK = Soil(2.0, 2.0e6)
YEAR = 365 * 86400


class Rod(Component):
    """Gives the same heat to every metre of every borehole."""

    length = Parameter("m", 100)
    q = Parameter("W/m", 4 * np.pi)  # in ROCK, the wall then warms by its g-function
    wall = PipeWall(segments=4, length=length, radius=0.075)

    def equations(self):
        yield Eq(self.wall.Q, -self.q * self.length / 4 * self.wall.parallel)


def heated(ground, **rod):
    net = Network("ground")
    net.connect(net.add(Rod("rod", **rod)).wall, net.add(ground).bore)
    return net


def column(**values):
    return SoilColumn("soil", **{"soil": ROCK, "T_undisturbed": 0} | values)


def field(**values):
    return Borefield("soil", soil=ROCK, T_undisturbed=0, **values)


def test_the_first_hours_follow_the_cylinder_source():
    def cylinder(fourier):
        def integrand(log_u):
            u = np.exp(log_u)
            return -np.expm1(-(u**2) * fourier) / (u**2 * (j1(u) ** 2 + y1(u) ** 2))

        return 4 / np.pi**2 * quad(integrand, -12, 14, limit=200)[0]

    wall = heated(column()).simulate(duration="1 d", step="10 min")["soil.T_wall_mean"]
    for row in (1, 6, 36, 144):
        assert wall.iloc[row] == pytest.approx(cylinder(1e-6 * 600 * row / 0.075**2), rel=0.01)


@pytest.mark.parametrize(("length", "depth"), [(20, 0), (20, 5), (300, 2)])
def test_the_surface_and_the_foot_level_the_response_off(length, depth):
    net = heated(column(depth=depth), length=length)
    wall = net.simulate(duration=50 * YEAR, step=YEAR)["soil.T_wall_mean"]
    line = gt.boreholes.Borehole(length, depth, 0.075, 0, 0)
    for year in (1, 10, 50):
        expected = gt.heat_transfer.finite_line_source(float(year * YEAR), 1e-6, line, line)
        assert wall.iloc[year] == pytest.approx(expected, rel=0.01)


def test_all_the_heat_is_stored_at_first_and_the_surface_takes_it_later():
    net = heated(field(rows=1, columns=2, depth=3), length=20)
    result = net.simulate(duration=200 * YEAR, step="73 d", balance=True)
    given = 2 * 20 * 4 * np.pi * 73 * 86400
    gained = result["soil.heat"].diff()
    assert gained.iloc[1] == pytest.approx(given, rel=0.03)
    assert 0 < gained.iloc[-1] < 0.15 * given
    assert abs(result.balance().loc["soil", "residual"]) < 1e-4 * 1000 * given / 3.6e6


def test_a_given_temperature_is_uniform_but_for_the_gradient():
    result = heated(column(T_undisturbed=9, gradient=0.03, depth=2), q=0).simulate(duration="1 d")
    assert result["soil.T_wall"].iloc[-1].to_numpy() == pytest.approx(9 + 0.03 * (14.5 + 25 * np.arange(4)))


def test_an_idle_wall_follows_the_ground_wave_averaged_over_each_segment(sine_year, bare):
    weather = sine_year
    net = heated(SoilColumn("soil", soil=ROCK, cover=bare), length=8, q=0)
    wall = net.simulate(weather, duration="365 d", step="1 d")["soil.T_wall"].to_numpy()
    mean, swing, _ = weather.ground_wave()
    z = 1 + (np.arange(800).reshape(4, -1) + 0.5) / 100
    damped = np.abs(np.exp(-(1 + 1j) * z / np.sqrt(1e-6 * YEAR / np.pi)).mean(axis=1))
    assert wall.max(axis=0) == pytest.approx(mean + swing * damped, abs=0.01)
    assert wall.min(axis=0) == pytest.approx(mean - swing * damped, abs=0.01)


def test_a_given_temperature_that_moves_is_warned_of():
    falling = pd.Series([10, 7], pd.to_timedelta([0, 2], unit="D"))
    with pytest.warns(FrostlineWarning, match="changed by over 1 K"):
        heated(column(T_undisturbed=falling)).simulate()


def test_a_changed_parameter_equals_a_new_model():
    changes = {"rod.length": 40, "soil.conductivity": 3, "soil.spacing": 2}
    run = {"duration": YEAR, "step": YEAR}
    changed = heated(field()).compile().simulate(parameters=changes, **run)
    built = heated(field(spacing=2, conductivity=3), length=40).simulate(**run)
    assert changed["soil.T_wall_mean"].iloc[-1] == pytest.approx(built["soil.T_wall_mean"].iloc[-1], rel=1e-6)


def test_boreholes_at_positions_feel_each_other_as_line_sources_do():
    run = {"duration": 5 * YEAR, "step": YEAR}
    pair = heated(field(positions=[(1, 1), (4, 5)])).simulate(**run)["soil.T_wall_mean"]
    alone = heated(field(rows=1, columns=1)).simulate(**run)["soil.T_wall_mean"]
    lines = [gt.boreholes.Borehole(100, 1, 0.075, x, 0) for x in (0, 5)]
    expected = gt.heat_transfer.finite_line_source(5.0 * YEAR, 1e-6, *lines)
    assert pair.iloc[-1] - alone.iloc[-1] == pytest.approx(expected, rel=0.04)


def test_only_wet_ground_warns_of_freezing():
    run = {"duration": "10 d", "step": "1 d"}
    assert heated(column(T_undisturbed=5), q=-40).simulate(**run)["soil.T_wall_mean"].iloc[-1] < 0
    with pytest.warns(FrostlineWarning, match="would freeze"):
        heated(column(soil="moist_sand", T_undisturbed=5), q=-40).simulate(**run)


@pytest.mark.parametrize(
    ("ground", "length", "message"),
    [
        (lambda: column(modes=3), 100, "Raise modes"),
        (lambda: field(lags=3, spacing=2), 100, "Raise lags"),
        (column, 2, "radii long"),
    ],
)
def test_a_poor_approximation_warns(ground, length, message):
    with pytest.warns(FrostlineWarning, match=message):
        heated(ground(), length=length).simulate(duration="1 h")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"spacing": 0.1}, "overlap"),
        ({"positions": [(0, 0), (0, 0)]}, "overlap"),
        ({"positions": [0, 6]}, "pairs"),
        ({"positions": [(0, 0), (6, 0)], "rows": 3}, "either positions"),
    ],
)
def test_an_impossible_field_is_refused(values, message):
    with pytest.raises(ModelError, match=message):
        heated(field(**values)).simulate(duration="1 h")
