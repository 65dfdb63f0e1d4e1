"""Gaps, codes, wrong units, wrong clocks, and what is estimated."""

import numpy as np
import pandas as pd
import pytest

from frostline.errors import FrostlineWarning, WeatherError
from frostline.weather import Weather, climate


def ramp(sky):
    return sky().assign(temp_air=np.arange(72) / 10)


@pytest.mark.parametrize("blank", [-999, -99.9, 99.9, 9999, "", "NA", "—", None])
def test_six_hours_of_codes_or_absent_rows_are_filled_with_a_warning(read, sky, blank):
    data = ramp(sky).astype({"temp_air": object})
    gap = data.index[20:26]
    data.loc[gap, "temp_air"] = blank
    with pytest.warns(FrostlineWarning, match="6 h in temp_air.*2024-02-11 21:00") as caught:
        weather = read(data.drop(gap) if blank is None else data)
    np.testing.assert_allclose(weather.data["temp_air"], np.arange(72) / 10)
    assert str(caught.pop(FrostlineWarning).message) in weather.notes


def test_longer_gaps_are_refused_with_their_dates(read, sky):
    data = sky()
    with pytest.raises(WeatherError, match="between 2024-02-11 20:00 and 2024-02-12 04:00"):
        read(data.drop(data.index[20:27]))
    data.iloc[20:27, 4] = -999
    with pytest.raises(WeatherError, match="wind_speed is missing from 2024-02-11 21:00 to 2024-02-12 03:00"):
        read(data)
    assert "3 m/s is assumed" in " ".join(read(data, columns={"wind_speed": None}).notes)


@pytest.mark.parametrize(("unit", "code"), [("degF", -99), ("degC", -88), ("K", 999.9)])
def test_a_code_is_not_converted_into_a_temperature(read, sky, unit, code):
    data = ramp(sky)
    data["temp_air"] = {"degF": data["temp_air"] * 1.8 + 32, "K": data["temp_air"] + 273.15}.get(unit, data["temp_air"])
    data.iloc[30, 0] = code
    with pytest.warns(FrostlineWarning):
        assert read(data, units={"temp_air": unit}).data["temp_air"].iloc[30] == pytest.approx(3.0)


def test_a_gap_in_the_sun_follows_the_sun_and_a_blank_night_is_no_gap(sky, site):
    data = sky()
    holed = data.assign(ghi=data["ghi"].mask(data.index.hour < 6).mask(data.index.hour > 19, 999))
    np.testing.assert_array_equal(Weather(holed, **site).data["ghi"], data["ghi"])
    holed.iloc[33:38, 3] = np.nan  # around noon, where a straight line would cut off the top
    with pytest.warns(FrostlineWarning, match="ghi"):
        np.testing.assert_allclose(Weather(holed, **site).data["ghi"], data["ghi"], rtol=0.02)


def test_what_is_estimated_is_said(sky, site):
    weather = Weather(sky()[["temp_air", "ghi"]], elevation=1000, **site)
    for word in ("humidity", "pressure", "wind speed", "Direct and diffuse", "Sky temperature"):
        assert word in " ".join(weather.notes)
    assert weather.data["pressure"].iloc[0] == pytest.approx(89875, abs=2)  # the standard atmosphere
    with pytest.warns(FrostlineWarning, match="no global solar radiation.*range of temperature"):
        Weather(sky()[["temp_air"]], **site)


@pytest.mark.parametrize(
    ("column", "change", "message"),
    [
        ("temp_air", lambda t: t + 273.15, "kelvin"),
        ("temp_air", lambda t: (t + 20) * 1.8 + 32, "Fahrenheit"),
        ("relative_humidity", lambda h: h / 100, "fraction"),
        ("ghi", lambda g: g / 1000, "too little"),
        ("ghi", lambda g: g * 3.6, "more than the sun can give"),
        ("ghi", lambda g: g * 0 + 300, "shines at night"),
        ("ghi", lambda g: np.roll(g, -2), "shines at night.*120 minutes later"),
        ("ghi", lambda g: np.roll(g, 12), "shines at night"),
    ],
)
def test_wrong_units_and_clocks_are_refused(read, sky, column, change, message):
    data = sky()
    with pytest.raises(WeatherError, match=message):
        read(data.assign(**{column: change(data[column])}))


def test_a_winter_in_fahrenheit_is_doubted(read, sky):
    data = sky().assign(temp_air=lambda d: d["temp_air"] * 1.8 + 32)
    with pytest.warns(FrostlineWarning, match="Fahrenheit"):
        read(data)
    np.testing.assert_allclose(read(data, units={"temp_air": "F"}).data["temp_air"], sky()["temp_air"])


def test_stamps_at_the_start_of_the_hour_are_noticed(read, sky):
    early = sky().shift(-1, freq="h")
    with pytest.warns(FrostlineWarning, match="60 minutes later.*stamps='start'"):
        read(early)
    pd.testing.assert_frame_equal(read(early, stamps="start").data, read(sky()).data)


def test_snapshots_become_means_over_the_interval(sky, site):
    minutes = sky("2024-02-11 00:01", periods=72 * 60, freq="1min")
    means = minutes["ghi"].resample("h", closed="right", label="right").mean()
    snapshots = sky("2024-02-11 01:30").shift(-30, freq="min")
    weather = Weather(snapshots, stamps="instant", **site)
    assert np.abs(snapshots["ghi"] - means).max() > 50
    # A snapshot at sunset reads 0 and cannot see the half hour before it: a triangle of slope × (½ h)² / 2.
    unseen = 60 * minutes["ghi"].diff(10).abs().max() / 10 / 8
    np.testing.assert_allclose(weather.data["ghi"], means, atol=unseen)
    np.testing.assert_allclose(weather.data["ghi"].iloc[9:15], means.iloc[9:15], rtol=0.01)
    assert weather.data["ghi"].sum() == pytest.approx(snapshots["ghi"].sum())


def test_rows_three_hours_apart_become_hourly(sky, site):
    hourly = ramp(sky)
    coarse = hourly.assign(ghi=hourly["ghi"].rolling(3).mean()).iloc[2::3]
    with pytest.warns(FrostlineWarning, match="3 hours apart"):
        weather = Weather(coarse, **site)
    assert weather.interval == 3600
    np.testing.assert_allclose(weather.data["temp_air"].iloc[2:], hourly["temp_air"].iloc[2:])
    np.testing.assert_allclose(weather.data["ghi"], hourly["ghi"], atol=12)


def test_a_logger_that_stamps_a_little_off(sky, site):
    data = sky(freq="10min", periods=200)
    jitter = pd.to_timedelta(np.random.default_rng(0).integers(-20, 20, 200), unit="s")
    weather = Weather(data.set_axis(data.index + jitter), **site)
    assert weather.interval == 600 and weather.data.index.tz_localize(None).tolist() == data.index.tolist()


def test_several_years_are_a_record_and_one_may_be_typical(read, sky):
    data = sky("2023-01-01 01:00", periods=8760 + 8784)[["temp_air", "ghi"]]
    assert read(data).period() == (pd.Timestamp("2023-01-01 00:00+02:00"), 731 * 86400)
    year = read(data[4344 : 4344 + 8784], typical=True).data  # July to June
    assert year.loc["2004-02-29 12:00", "ghi"] == data.loc["2024-02-29 12:00", "ghi"]
    assert year.loc["2004-08-01 12:00", "ghi"] == data.loc["2023-08-01 12:00", "ghi"]


@pytest.mark.parametrize(
    ("name", "code"), [("temp_air", 85), ("temp_air", -40), ("relative_humidity", 0), ("wind_speed", 88.8)]
)
def test_a_lone_fault_code(sky, site, name, code):
    data = sky(periods=24).assign(temp_air=-20.0, relative_humidity=80.0, wind_speed=3.0)
    faulty = data.copy()
    faulty.loc[data.index[9], name] = code
    with pytest.warns(FrostlineWarning):
        np.testing.assert_allclose(Weather(faulty, **site).data[name], data[name])


@pytest.mark.parametrize("share", [0.25, 0.5])
def test_a_year_with_too_little_sun(site, share):
    data = climate("kyiv").data[["temp_air", "ghi"]]
    with pytest.warns(FrostlineWarning, match="far too weak"):
        Weather(data.assign(ghi=data["ghi"] * share), **site)
