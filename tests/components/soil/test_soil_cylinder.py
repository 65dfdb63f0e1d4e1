"""SoilCylinder against closed forms, and what it refuses."""

import math
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

from frostline import FrostlineWarning, ModelError, Schedule, climate, steps
from frostline.components import SoilCylinder, SoilFilm
from frostline.library import Cover, Soil
from validation.subjects._buried_pipe import (
    DAY,
    KYIV_PIPE,
    duct_in,
    freezing_line_sink,
    impedance,
    sink_in_soil,
    step_response,
)

SAND = Soil.named("moist_sand")


def wall(result):
    return result["soil.T_wall"].to_numpy()[:, 0]


def test_the_exact_cylinder_source_matches_ingersolls_table():
    unit_soil = Soil(1, 1e6)
    G = step_response(partial(impedance, soil=unit_soil, radius=1, depth=1e3), 1e6 * np.array([1, 10, 100]))
    assert pytest.approx([0.128, 0.263, 0.433], abs=1e-3) == G


@pytest.mark.parametrize(("pipes", "spacing"), [(1, 1), (2, 0.5)])
def test_the_wall_cools_as_a_cylinder_source_with_neighbours_and_images(pipes, spacing):
    net = sink_in_soil(10, parallel=pipes, depth=2.2, spacing=spacing, T_undisturbed=20)
    cooling = 20 - wall(net.simulate(duration="365 d", step="6 h"))[1:]
    transfer = partial(impedance, soil=SAND, radius=0.055, depth=2.2, pipes=pipes, spacing=spacing)
    assert cooling == pytest.approx(10 * step_response(transfer, np.arange(1, 1461) * DAY / 4), rel=0.05)


def test_the_steady_resistance_of_a_row_is_exact():
    x = 0.7 * np.arange(5)
    apart = abs(x - x[:, None])[~np.eye(5, dtype=bool)]
    shape = math.acosh(1.5 / 0.055) + np.log(np.hypot(apart, 3) / apart).sum() / 5
    net = sink_in_soil(10, parallel=5, depth=1.5, spacing=0.7, T_undisturbed=20)
    cooling = 20 - wall(net.simulate(duration="10 y", step="10 y"))[-1]
    assert cooling == pytest.approx(10 * shape / (2 * math.pi * SAND.conductivity), rel=1e-3)


def test_the_passes_of_a_serpentine_interfere_as_parallel_pipes_do():
    def outlet(**pipe):
        soil = SoilCylinder("soil", spacing=0.5, T_undisturbed=20)
        net = duct_in(soil, 0.05, 5, h_inside=15, **pipe)
        return net.simulate(duration="60 d", step="60 d")["duct.T_out"].iloc[-1]

    serpentine = outlet(length=60, passes=3)
    assert serpentine == pytest.approx(outlet(length=20, parallel=3), abs=0.01)
    assert serpentine < outlet(length=60) - 1


def test_frost_spreads_as_from_a_line_sink():
    soil = SAND.replace(freezing_range=0.01)
    result = sink_in_soil(50, 0.02, soil=soil, T_undisturbed=3).simulate(duration="30 d", step="1 d")
    front, T_wall = freezing_line_sink(np.arange(1, 31) * DAY, soil, 50, 3, 0.02)
    assert result["soil.frost_radius"].to_numpy()[:, 0] == pytest.approx([0.02, *front], rel=0.05)
    assert 3 - wall(result)[1:] == pytest.approx(3 - T_wall, rel=0.05)


def test_thaw_spreads_through_frozen_soil_as_frost_does_through_thawed():
    # With equal properties in both phases the problem is its own mirror image.
    soil = Soil(1.5, 2e6, 0.2, frozen_conductivity=1.5, frozen_heat_capacity=2e6, freezing_range=0.01)
    result = sink_in_soil(-50, 0.02, soil=soil, T_undisturbed=-3).simulate(duration="30 d", step="1 d")
    T_wall = freezing_line_sink(np.arange(1, 31) * DAY, soil, 50, 3, 0.02)[1]
    assert wall(result)[1:] + 3 == pytest.approx(3 - T_wall, rel=0.05)


def test_frozen_soil_conducts_with_its_frozen_properties():
    result = sink_in_soil(10, depth=2.2, T_undisturbed=-5).simulate(duration="10 d", step="1 d")
    frozen = Soil(SAND.frozen_conductivity, SAND.frozen_heat_capacity)
    exact = 10 * step_response(partial(impedance, soil=frozen, radius=0.055, depth=2.2), np.arange(1, 11) * DAY)
    assert -5 - wall(result)[1:] == pytest.approx(exact, rel=0.02)
    assert result["soil.frost_radius"].to_numpy() == pytest.approx(2.2)


def test_frost_melts_away_and_the_soil_recovers():
    ten_days = steps(pd.Series([60, 0], index=pd.to_timedelta([0, 10], unit="D")))
    result = sink_in_soil(ten_days, T_undisturbed=4).simulate(duration="400 d", step="10 d")
    frost = result["soil.frost_radius"].to_numpy()[:, 0]
    assert frost[1] > 0.2
    assert frost[-1] == pytest.approx(0.055)
    assert wall(result)[-1] == pytest.approx(4, abs=0.05)


def test_an_idle_pipe_follows_soil_that_freezes_and_thaws():
    weather = climate("kyiv").shifted(-9)
    result = duct_in(SoilCylinder("soil", depth=0.5, cover="cleared"), 0, 20, **KYIV_PIPE).simulate(weather)
    undisturbed = weather.soil_temperature(0.5, cover="cleared").to_numpy()
    assert undisturbed.min() < -3
    assert wall(result)[1:] == pytest.approx(undisturbed, abs=0.005)


@pytest.mark.parametrize("soil", ["saturated_sand", "moist_clay"])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("change", [pd.Series.copy, steps])
def test_no_soil_passes_the_air_when_the_ground_passes_zero(soil, sign, change):
    ground = change(pd.Series(sign * np.array([1, 1, -3, -3]), pd.to_timedelta([0, 20, 25, 40], unit="D")))
    net = duct_in(SoilCylinder("soil", soil=soil, T_undisturbed=ground), 0.1, -4 * sign, segments=2, **KYIV_PIPE)
    result = net.simulate(duration="40 d", balance=True)
    assert (-sign * result["soil.T"].to_numpy()).max() < 4.05
    assert result.closure()


def test_the_outlet_is_continuous_in_depth_where_frost_reaches_the_pipe():
    soil = SoilCylinder("soil", cover="cleared")
    model = duct_in(soil, 0.06, soil.weather.temp_air, segments=2, **KYIV_PIPE).compile()
    winter = {"weather": climate("sumy"), "start": "12-01", "duration": "90 d"}
    depths = np.arange(0.9, 1.55, 0.1)
    assert depths[0] < winter["weather"].frost_depth(cover="cleared").max() < depths[-1]
    coldest = [model.simulate(**winter, parameters={"soil.depth": depth})["duct.T_out"].min() for depth in depths]
    assert 0 < np.diff(coldest).min() < np.diff(coldest).max() < 1


def test_a_cover_adds_to_the_steady_resistance_as_the_exact_image_does():
    # A line source under a surface film, as an integral over wave numbers. The pipe is small beside its depth.
    blanket = SAND.conductivity * 1.2
    extra = quad(lambda w: 2 * blanket / (1 + blanket * w) * math.exp(-2 * 1.5 * w), 0, np.inf)[0]
    net = sink_in_soil(10, depth=1.5, cover=Cover(insulation=1), T_undisturbed=20)
    cooling = 20 - wall(net.simulate(duration="20 y", step="20 y"))[-1]
    assert cooling == pytest.approx(10 * (math.acosh(1.5 / 0.055) + extra) / (2 * math.pi * SAND.conductivity), 1e-3)


def test_a_film_lies_in_the_ground_of_its_depth_and_cover():
    weather = climate("sumy")
    result = duct_in(SoilFilm("soil", depth=1, cover="cleared"), 0, 0).simulate(weather, duration="20 d")
    assert wall(result)[1:] == pytest.approx(weather.soil_temperature(1, cover="cleared").iloc[:480], abs=1e-3)


@pytest.mark.filterwarnings("ignore:The snow is guessed")
@pytest.mark.parametrize("shift", [-25, -8, 15])
def test_the_balance_closes_with_a_fan_that_stops(shift):
    weather = climate("kyiv").shifted(shift)
    soil = SoilCylinder("soil", soil="loam", depth=1)
    flow = Schedule.daily({6: 0.1, 18: 0})
    net = duct_in(soil, flow, SoilCylinder.weather.temp_air, parallel=2, segments=3, **KYIV_PIPE)
    result = net.simulate(weather, start="11-01", duration="60 d", balance=True)
    assert result.closure(reference=abs(result.energy("duct.Q")))


def test_changed_parameters_equal_a_new_build():
    changed = {"soil.depth": 1.2, "soil.soil.conductivity": 2, "soil.soil.water_content": 0.3}
    run = {"duration": "20 d", "step": "5 d"}
    overridden = sink_in_soil(60, T_undisturbed=3).simulate(parameters=changed, **run)
    built = sink_in_soil(60, T_undisturbed=3, depth=1.2, soil=Soil(2, SAND.heat_capacity, 0.3)).simulate(**run)
    assert wall(overridden) == pytest.approx(wall(built), abs=1e-6)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"depth": 0.05}, "not buried"),
        ({"parallel": 2, "spacing": 0.1}, "overlap"),
        ({"soil": Soil(1.5, 2e5, 0.3)}, "per cubic metre"),
        ({"soil": "moist sand"}, "moist_sand"),
    ],
)
def test_impossible_input_is_refused(values, message):
    with pytest.raises(ModelError, match=message):
        sink_in_soil(10, T_undisturbed=10, **values).simulate(duration="1 d")


@pytest.mark.parametrize(
    ("values", "message"),
    [({"depth": 0.2}, "two pipe diameters"), ({"parallel": 2, "spacing": 0.2}, "three")],
)
def test_outside_its_range_it_warns_once(values, message):
    with pytest.warns(FrostlineWarning, match=f"soil.*{message}") as caught:
        sink_in_soil(10, T_undisturbed=10, **values).simulate(duration="1 d")
    assert len(caught) == 1
