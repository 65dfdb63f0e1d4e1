"""The ice wall against balances that can be done by hand."""

import pandas as pd
import pytest

from frostline import ModelError, Network, SimulationError, check_conservation, climate, steps
from frostline.components import FixedTemperature, FrostWatering, IceWall

HOUR, DAY = 3600, 86400
FUSION, LATENT, WATER = 334e3, 917 * 334e3, 4186


def between(inside, outside, **values):
    net = Network("wall")
    ice = net.add(IceWall("ice", **{"length": 2, "height": 3, "h_inside": 5, "h_outside": 15, **values}))
    net.connect(net.add(FixedTemperature("inside", T=inside)).port, ice.inside)
    net.connect(net.add(FixedTemperature("outside", T=outside)).port, ice.outside)
    return net


def by_day(values):
    return pd.Series(values.values(), pd.to_timedelta(list(values), unit="D"))


@pytest.fixture(scope="module")
def wall():
    """A wall of 2 by 3 m, 100 mm thick, whose air and water each test sets."""
    model = between(0, 0, start_thickness=0.1, T_water=0).compile()

    def run(inside, outside, duration="2 d", **values):
        parameters = {"inside.T": inside, "outside.T": outside, **{f"ice.{k}": v for k, v in values.items()}}
        result = model.simulate(duration=duration, parameters=parameters, balance=True)
        assert result.closure(tolerance=1e-4)
        assert result.closure("water", reference=100, tolerance=1e-6)
        return result

    return run


def test_a_dry_wall_in_frost_is_three_resistances(wall):
    result = wall(-3, -20, "5 d")
    flux = 17 / (1 / 5 + 0.1 / 2.2 + 1 / 15)
    assert result["ice.inside.Q"].iloc[-1] == pytest.approx(6 * flux, rel=1e-4)
    assert result["ice.T_surface_inside"].iloc[-1] == pytest.approx(-3 - flux / 5, abs=1e-3)
    assert result["ice.mass"].to_numpy() == pytest.approx(917 * 0.6)


def test_a_cold_wall_warms_before_it_melts(wall):
    result = wall(6, 6, "1 d", start_temperature=-20)
    assert result["ice.thickness"].iloc[2] == pytest.approx(0.1, abs=1e-9)
    assert result["ice.T_surface_inside"].max() == 0
    assert -result["ice.thickness"].diff().iloc[-1] == pytest.approx(20 * 6 * HOUR / LATENT, rel=1e-3)


@pytest.mark.parametrize("face", ["inside", "outside"])
def test_a_face_freezes_no_more_than_it_is_fed(wall, face):
    result = wall(-20, -20, start_temperature=-15, **{f"water_{face}": 1e-4})
    assert result["ice.mass"].iloc[-1] - result["ice.mass"].iloc[0] == pytest.approx(2e-4 * 2 * DAY, rel=1e-5)
    assert result["ice.drain"].abs().max() < 1e-12
    assert result[f"ice.T_surface_{face}"].max() < -5


def test_two_flooded_faces_stay_at_zero_and_the_rest_drains(wall):
    result = wall(-4, -10, water_inside=0.01, water_outside=0.01)
    frozen = 6 * (5 * 4 + 15 * 10) / FUSION
    assert result["ice.T_surface_inside"].min() == result["ice.T_surface_outside"].min() == 0
    assert result["ice.drain"].iloc[-1] == pytest.approx(0.04 - frozen)
    assert result["ice.mass"].diff().iloc[-1] == pytest.approx(frozen * HOUR)
    assert result.total("ice.water") == pytest.approx(0.04 * 2 * DAY)


def test_the_plate_gives_the_waters_warmth_to_the_air_and_spares_the_ice(wall):
    warmth = 2 * 1e-3 * WATER * 4
    plate, bare = (wall(-5, 0, water_inside=1e-3, T_water=4, plate_height=height) for height in (0.8, 0))
    assert (bare["ice.inside.Q"] - plate["ice.inside.Q"]).iloc[-1] == pytest.approx(warmth)
    assert (plate["ice.mass"] - bare["ice.mass"]).iloc[-1] == pytest.approx(warmth * 2 * DAY / FUSION, rel=1e-4)


def test_watering_stops_at_the_greatest_thickness(wall):
    result = wall(-10, -20, "10 d", water_outside=0.005, max_thickness=0.15)
    assert 0.1499 < result["ice.thickness"].max() <= 0.15
    assert result["ice.water"].iloc[-1] < 1e-6


@pytest.mark.parametrize("solver", ["auto", "scipy"])
def test_the_wall_melts_away_opens_and_comes_back(solver):
    air = by_day({0: 6, 100: -10, 102: -10})
    net = between(steps(air + 2), steps(air), start_thickness=0.03, water_outside=steps((air < 0) * 0.005), T_water=0)
    result = net.simulate(duration="102 d", solver=solver, balance=True)
    thickness, rate = result["ice.thickness"], (5 * 8 + 15 * 6) * HOUR / LATENT
    assert thickness.iloc[18] == pytest.approx(0.03 - 18 * rate, abs=1e-6)
    assert thickness.iloc[24:2400].between(0, 1e-6).all()
    assert result["ice.inside.Q"].iloc[2000] == pytest.approx(100 * 6 * 2, rel=1e-4)
    assert result["ice.front"].min() > -1e-6  # a summer of bare carrier leaves no debt of ice
    assert 15 * 10 * 2 * DAY / LATENT < thickness.iloc[-1] < (15 * 10 + 5 * 8) * 2 * DAY / LATENT
    assert result["ice.standing"].iloc[-1] == 1
    assert result.closure(tolerance=1e-4)


def test_water_runs_off_a_bare_carrier_in_a_thaw(wall):
    result = wall(8, 8, start_thickness=0, water_inside=1e-3, T_water=4)
    assert result["ice.thickness"].max() < 1e-9
    assert result["ice.drain"].to_numpy() == pytest.approx(2e-3)


def test_sun_melts_a_south_wall_and_wind_any_wall():
    weather, spring = climate("kyiv"), {"start": "04-10", "duration": "2 d"}
    model = between(6, 6, start_thickness=0.4, h_inside=None, h_outside=None).compile()

    def melted(**values):
        result = model.simulate(weather, **spring, parameters={f"ice.{k}": v for k, v in values.items()})
        return 0.4 - result["ice.thickness"].iloc[-1], result.index

    (shaded, index), south = melted(absorptance=0), melted(azimuth=180)[0]
    sun = weather.sun_on(90, 180, 0.2)["poa_global"]
    days = sun[(sun.index - pd.Timedelta("30 min")).strftime("%m-%d").isin(index[:-1].strftime("%m-%d"))]
    assert south - shaded == pytest.approx(0.5 * days.sum() * HOUR / LATENT, rel=0.01)
    assert melted(absorptance=0, wind_factor=0)[0] < 0.95 * shaded


def test_the_valve_opens_with_the_frost():
    net = Network("valve")
    net.add(FrostWatering("valve", T=by_day({0: 2, 1: -10}), flow="2 g/(s m)", T_start=-1, band=6))
    water = net.simulate(duration="1 d")["valve.water"]
    assert water.iloc[[0, 6, 12, 18, 24]].tolist() == pytest.approx([0, 0, 1e-3, 2e-3, 2e-3])


def test_a_watered_wall_conserves_energy_and_water():
    wall = IceWall("ice", start_thickness=0.02, start_temperature=-5, water_inside=1e-3, water_outside=5e-4)
    assert check_conservation(wall)["ratio"].max() < 1e-4


def test_impossible_values_are_refused():
    with pytest.raises(ModelError, match=r"ice\.start_temperature"):
        IceWall("ice", start_temperature=2)
    signal = FixedTemperature("outside", T=-5).T * FrostWatering("valve").flow / FrostWatering("valve").band
    net = between(-5, -5, water_inside=signal)
    net.add(FrostWatering("valve", T=0))
    with pytest.raises((ModelError, SimulationError), match="Watering is negative"):
        net.simulate(duration="1 h")
