"""The undisturbed ground: closed forms, snow, short records and covers."""

import warnings

import numpy as np
import pandas as pd
import pytest

from frostline import FrostlineWarning, ModelError, Network, Weather, WeatherError, climate
from frostline.components import Duct, Fan, Outdoor, Pond, SoilCylinder
from frostline.library import Cover, Soil
from validation.subjects import ground as cases

SUMY = climate("sumy")


def like_sumy(rows=slice(None), typical=True, **columns):
    table = SUMY.data.assign(**columns).iloc[rows]
    return Weather(table, latitude=SUMY.latitude, longitude=SUMY.longitude, typical=typical)


@pytest.mark.parametrize("depth", [0.3, 1, 2.5, 6, 200])
def test_under_a_film_the_wave_is_the_exact_periodic_one(sine_year, depth):
    rock, resistance = Soil(2, 2e6), 0.5
    k = np.sqrt(2j * np.pi / (365 * 86400) / 1e-6)
    phase = np.exp(2j * np.pi * (np.arange(1, 8761) / 24 - 19) / 365)
    exact = 10 - (3 * phase * np.exp(-k * depth) / (1 + 2 * resistance * k)).real
    cover = Cover(insulation=0.3, sun_warming=0)
    assert sine_year.soil_temperature(depth, rock, cover).to_numpy() == pytest.approx(exact, abs=0.02)


def test_frost_goes_down_as_neumanns_front():
    soil = Soil.named("saturated_sand").replace(freezing_range=0.01)
    assert cases.frost_after_a_step(soil, 60) == pytest.approx(cases.neumann(soil, 5, -10, 60.5 * 86400), rel=0.03)


def test_grand_forks_is_met_from_the_air_alone(reference_data):
    weather = cases.weather_at("grand-forks")
    for pair in cases.both("grand-forks", weather).values():
        assert cases.rms(*pair) < 1.5
        assert abs(np.diff(cases.minima(*pair))[0]) < 1


def test_a_typical_year_is_the_state_that_many_years_reach():
    days = SUMY.data["temp_air"].groupby(np.arange(8760) // 24).mean().to_numpy()
    years = cases.from_days(pd.DataFrame({"temp_air": np.tile(days, 8)}, pd.date_range("2001", periods=8 * 365)))
    shade = Cover(sun_warming=0)
    last = years.soil_temperature(3, "saturated_clay", shade).to_numpy()[-8760:-48]
    assert SUMY.soil_temperature(3, "saturated_clay", shade).to_numpy()[:-48] == pytest.approx(last, abs=0.03)


def test_snow_and_insulation_keep_the_frost_out():
    frost = [SUMY.frost_depth(cover=cover).max() for cover in ("cleared", Cover(snow=0), "grass", Cover(insulation=3))]
    assert (np.diff(frost) < -0.1).all()
    assert SUMY.snow_depth("cleared").max() == 0


def test_measured_snow_is_used_and_a_month_of_zeros_is_not_believed():
    month = SUMY.data.index.month
    snow = like_sumy(snow_depth=np.where(month == 1, 0.6, 0) + np.where(month == 12, 0.1, 0)).snow_depth()
    assert snow[month == 1].median() == pytest.approx(0.6)
    assert snow[month == 2].median() > 0.1


def test_snow_is_the_precipitation_that_falls_in_frost():
    days = pd.DataFrame({"temp_air": np.r_[[10.0] * 300, [-5.0] * 30, [2.0] * 35]}, pd.date_range("2001", periods=365))
    snow = cases.from_days(days.assign(precipitation=np.resize([0.1, 0.15], 365))).snow_depth().to_numpy()[11::24]
    assert snow[329] == pytest.approx(30 * 3 / 250)
    assert snow[339] == pytest.approx((30 * 3 - 10 * 2 * 3) / 250)


@pytest.mark.parametrize("hours", [6, 24, 168])
def test_zeros_between_readings_of_snow_are_not_bare_ground(hours):
    winter = np.arange(8760) < 59 * 24
    read = like_sumy(typical=False, snow_depth=np.where(winter & (np.arange(8760) % hours == 5), 0.5, 0))
    assert read.snow_depth().iloc[24:1200].median() == pytest.approx(0.5, abs=0.02)
    assert read.snow_depth().iloc[-500:].max() < 0.05  # December's zeros at the hour of reading are believed
    assert any("rows between" in note for note in read.notes)


@pytest.mark.parametrize("hours", [1, 12, 24])
def test_a_gauge_that_is_read_now_and_then_gives_its_total_once(hours):
    row = np.arange(8760)
    air = np.where((row >= 300 * 24) & (row < 330 * 24), -5.0, 10.0)
    totals = np.where(row % hours == hours - 1, np.where(row // 24 % 2, 2, 4) * hours / 24, np.nan)
    table = pd.DataFrame({"temp_air": air, "precipitation": totals, "ghi": SUMY.data["ghi"]}, SUMY.data.index)
    snow = Weather(table, latitude=SUMY.latitude, longitude=SUMY.longitude).snow_depth()
    assert snow.max() == pytest.approx(30 * 3 / 250)


def test_a_cover_with_a_slip_of_unit_is_doubted_once_and_one_with_its_unit_is_believed():
    with pytest.warns(FrostlineWarning, match="Cover.sun_warming is 0.6"):
        SUMY.soil_temperature(1, cover=Cover(sun_warming=0.6))
    for cover, doubts in ((Cover(snow=30), 1), (Cover(snow="3000 %"), 0)):
        net = Network()
        net.add(Pond("pond", cover=cover))
        with warnings.catch_warnings(record=True, action="always") as caught:
            net.simulate(SUMY, duration="1 h")
        assert sum("plausible" in str(warning.message) for warning in caught) == doubts


def test_a_number_of_the_cover_counts_as_giving_the_cover():
    def intake(**soil):
        net = Network()
        outdoor, duct = net.add(Outdoor("outdoor")), net.add(Duct("duct", segments=1))
        net.connect(duct.wall, net.add(SoilCylinder("soil", depth=0.5, cells=3, T_undisturbed=5, **soil)).bore)
        net.chain(outdoor.intake, duct, net.add(Fan("fan")), outdoor.discharge)
        return net.compile()

    def heat(model, parameters=None):
        return model.simulate(SUMY, duration="5 d", parameters=parameters).energy("duct.Q")

    bare = intake()
    first = bare.simulate(SUMY, duration="5 d")
    assert heat(bare, first.parameters) == first.energy("duct.Q")
    assert heat(bare, {"soil.insulation": 3}) == heat(intake(cover=Cover(3))) != first.energy("duct.Q")


def test_a_depth_may_have_its_unit():
    assert SUMY.soil_temperature(("50 cm", "1,5 m")).equals(SUMY.soil_temperature((0.5, 1.5)))


def test_a_month_warmed_up_on_its_own_year_has_that_years_ground():
    february = slice(31 * 24, 59 * 24)
    month = like_sumy(february, typical=False)
    with pytest.warns(FrostlineWarning, match="warmed_up"):
        month.soil_temperature(1)
    with pytest.warns(FrostlineWarning, match="warmed_up"):
        month.snow_depth()
    warmed = month.warmed_up(SUMY)
    assert warmed.sha256 != month.sha256
    assert warmed.soil_temperature(1).to_numpy() == pytest.approx(SUMY.soil_temperature(1).iloc[february], abs=0.03)
    assert warmed.ground_wave() == SUMY.ground_wave()


def test_the_ground_is_smooth_in_depth_and_in_the_soil():
    def coldest(depth=0.8, **changes):
        return SUMY.soil_temperature(depth, Soil.named("loam").replace(**changes), "cleared").iloc[:2200].mean()

    for values in (
        [coldest(depth) for depth in np.linspace(0.7, 0.9, 9)],
        [coldest(conductivity=k) for k in np.linspace(1.4, 1.6, 5)],
    ):
        steps = np.diff(values)
        assert np.abs(np.diff(steps)).max() < 0.3 * np.abs(steps).mean()


def test_a_pond_takes_a_cover_and_keeps_its_ice_by_that_name():
    net = Network()
    net.add(Pond("pond", cover="cleared", soil="loam"))
    result = net.simulate(SUMY, duration="2 d")
    assert result["pond.T_bed"].iloc[-1] == pytest.approx(SUMY.soil_temperature(3, "loam", "cleared").iloc[47])
    assert result["pond.cover"].attrs["unit"] == "m"


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: SUMY.soil_temperature(-1), WeatherError, "depth"),
        (lambda: SUMY.soil_temperature("2 kg"), WeatherError, "depth"),
        (lambda: Pond("pond", cover="cleared", ground_cover="grass"), ModelError, "only one"),
        (lambda: SUMY.soil_temperature(1, 6e-7), ModelError, "Expected a Soil"),
        (lambda: SUMY.frost_depth(cover="gras"), ModelError, "grass"),
        (lambda: SUMY.frost_depth(Soil(1.5, 2e5, 0.3)), ModelError, "per cubic metre"),
        (lambda: SUMY.warmed_up(SUMY), WeatherError, "Only a record"),
    ],
)
def test_bad_input_is_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()
