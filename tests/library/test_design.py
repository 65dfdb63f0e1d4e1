"""The design formulas give the papers' figures, and the simulation reproduces each."""

import math

import pytest

from frostline import ModelError, Network
from frostline.components import BufferZone, Conductor, FixedTemperature, IceSleeve, IceWall, SoilFilm
from frostline.library import (
    buffer_temperature,
    duct_length,
    ice_growth_heat,
    ice_growth_time,
    iced_pipe_coefficient,
    linear_coefficient,
    soil_coefficient,
    thaw_thickness,
)
from validation.subjects._buried_pipe import duct_in, sink_in_soil

PIPE = {"diameter": 0.14, "wall_thickness": 0.005, "h_inside": 25, "material.conductivity": 0.17}
WALL = {"outer_diameter": 0.15, "wall_conductivity": 0.17}


def test_the_papers_figures():
    cooled = [0.125, 0.25, 0.375, 0.625]
    assert soil_coefficient(2.2, "70 mm", cooled) == pytest.approx([54.2, 24.7, 18.7, 14.4], abs=0.05)
    assert ice_growth_heat("150 mm", "1 mm/h") == pytest.approx(40.1, abs=0.05)
    iced = iced_pipe_coefficient(0.14, 32.7, [0.25, 0.5], outer_diameter=0.15, water_film=100)
    assert 6.6 * iced == pytest.approx([55, 40.5], rel=0.01)
    assert buffer_temperature(20, [-10, -15], 3.5, 2) == pytest.approx([-6.25, -10.62], abs=0.01)
    assert thaw_thickness("10 d", 6) == pytest.approx(0.240, abs=0.001)


@pytest.mark.parametrize(("T_in", "T_out", "parallel"), [(-10, -3, 1), (30, 18, 3)])
def test_a_duct_of_the_design_length_delivers_the_temperature(T_in, T_out, parallel):
    coefficient = linear_coefficient(0.14, 25, outer_film=20, **WALL)
    length = duct_length(0.1 / parallel, T_in, T_out, 5, coefficient)
    soil = SoilFilm("soil", coefficient=20, T_undisturbed=5)
    net = duct_in(soil, 0.1, T_in, length=length, parallel=parallel, **PIPE)
    result = net.simulate(duration="1 h", balance=True)
    assert result["duct.T_out"].iloc[-1] == pytest.approx(T_out, abs=0.02)
    assert result["soil.Q"].iloc[-1] == pytest.approx(100.6 * (T_out - T_in), rel=0.003)
    assert result.closure()


def test_still_air_leaves_a_soil_film_undisturbed():
    result = duct_in(SoilFilm("soil", T_undisturbed=5), 0, -10).simulate(duration="1 h")
    assert result["soil.T_wall"].to_numpy() == pytest.approx(5)


def test_steady_soil_has_the_coefficient_of_twice_its_depth():
    result = sink_in_soil(10, 0.07, depth=2, conductivity=2.2, T_undisturbed=10).simulate(duration="5 y", step="5 y")
    film = 10 / (math.pi * 0.14 * (10 - result["soil.T_wall"].to_numpy()[-1, 0]))
    assert film == pytest.approx(soil_coefficient(2.2, 0.07, 4), rel=0.002)


def test_ice_grows_in_the_design_time_and_gives_the_design_heat():
    seconds = ice_growth_time("100 mm", -6.5, 0.14, 25, **WALL)
    net = duct_in(IceSleeve("ice", T_water=0), 0.3, -6.5, length=0.2, segments=1, **PIPE)
    result = net.simulate(duration=seconds, step=seconds / 100)
    before, thickness = result["ice.thickness"].to_numpy()[-2:, 0]
    heat = result["duct.Q"].iloc[-1] / 0.2
    assert thickness == pytest.approx(0.1, rel=0.02)
    assert heat == pytest.approx(6.5 * iced_pipe_coefficient(0.14, 25, 0.35, **WALL), rel=0.01)
    assert heat == pytest.approx(ice_growth_heat(0.35, (thickness - before) / (seconds / 100)), rel=0.02)


def test_a_thaw_takes_the_design_thickness():
    net = Network("thaw")
    wall = net.add(IceWall("ice", start_thickness=0.45, h_inside=5, h_outside=15))
    net.connect(net.add(FixedTemperature("air", T=6)).port, wall.inside, wall.outside)
    left = net.simulate(duration="10 d", step="10 d")["ice.thickness"].iloc[-1]
    assert 0.45 - left == pytest.approx(thaw_thickness("10 d", 6, 5, 15), rel=0.005)


def test_a_buffer_settles_at_the_design_temperature():
    net = Network("buffer")
    buffer = net.add(BufferZone("buffer", air_changes=0, T_outdoor=-10))
    for name, T, area, resistance in (("room", 20, 30, 1.05), ("outdoors", -10, 60, 0.3)):
        wall = net.add(Conductor(f"to_{name}", G=area / resistance))
        net.connect(net.add(FixedTemperature(name, T=T)).port, wall.a)
        net.connect(wall.b, buffer.port)
    settled = net.simulate(duration="30 d", step="30 d")["buffer.T"].iloc[-1]
    assert settled == pytest.approx(buffer_temperature(20, -10, 1.05 / 0.3, 60 / 30), abs=0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: duct_length(0.1, -10, 5, 5, 2), "between T_in and T_source"),
        (lambda: duct_length(0.1, -10, -12, 5, 2), "between T_in and T_source"),
        (lambda: linear_coefficient(0.14, 20, wall_conductivity=0.17), "outer_diameter"),
        (lambda: linear_coefficient(0.14, 20, outer_diameter=0.005), "inner one"),
        (lambda: linear_coefficient("140 kg", 20), "diameter: kg cannot be converted"),
        (lambda: iced_pipe_coefficient(0.14, 20, 0.05), "across the ice"),
        (lambda: soil_coefficient(2.2, 0.07, 0.07), "must exceed"),
        (lambda: ice_growth_time(0.1, 2, 0.14, 20), "below 0"),
        (lambda: thaw_thickness("10 d", -6), "T_air"),
        (lambda: buffer_temperature(20, math.nan, 3.5), "T_out"),
    ],
)
def test_a_question_with_no_answer_is_refused(call, message):
    with pytest.raises(ModelError, match=message):
        call()
