"""EPW files, made up and public."""

import hashlib

import numpy as np
import pandas as pd
import pvlib
import pytest

from frostline.errors import FrostlineWarning, WeatherError
from frostline.weather import Weather, read_weather

MEASURED = ["temp_air", "relative_humidity", "pressure", "ghi", "dni", "dhi", "wind_speed"]


def epw(data, minutes=(60,), name="Київ"):
    begins = data.index - (data.index[1] - data.index[0])
    rows = (
        f"{t.year},{t.month},{t.day},{t.hour + 1},{minutes[row % len(minutes)]},?9?9,{air},99.9,{humidity},"
        f"{pressure},9999,9999,9999,{ghi},9999,9999,0,0,0,0,999,{wind},99,99" + ",0" * 11
        for row, (t, (air, humidity, pressure, ghi, wind)) in enumerate(zip(begins, data.to_numpy(), strict=True))
    )
    head = f"LOCATION,{name},-,UKR,test,1,50.4,30.5,2.0,\nDATA PERIODS,1,{len(minutes)},Data,Sunday,1/1,12/31\n"
    return head + "\n".join(rows)


@pytest.mark.parametrize("minutes", [(0,), (60,), (30, 60), (0, 30), (30, 0), (0, 0), (15, 30, 45, 60)])
def test_epw_with_any_numbering_of_minutes(assert_same, save, sky, minutes):
    step = 60 // len(minutes)
    data = sky(pd.Timestamp("2024-02-28") + pd.Timedelta(minutes=step), freq=f"{step}min")
    path = save(epw(data, minutes), "cp1251")
    weather = read_weather(path)
    assert_same(weather, data)
    assert (weather.name, weather.source, weather.typical) == ("Київ", "data.txt", False)
    assert weather.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


def test_epw_through_a_spreadsheet_or_cut_short(assert_same, save, sky):
    text = epw(sky())
    assert_same(read_weather(save(text.lower().replace(",", ";").replace(".", ",").replace("\n", ";;;\r\n"))), sky())
    with pytest.raises(WeatherError, match=r"Line 74 has \d+ fields.*cut short"):
        read_weather(save(text[:-70]))


def test_months_from_different_years_run_on(assert_same, save, sky):
    data = sky("2001-01-30 01:00")
    assert_same(read_weather(save(epw(data).replace("2001,1,", "2009,1,").replace("2001,2,", "1996,2,"))), data)


def yearly(weather, series):
    return series.sum() * weather.interval / 3.6e6


def test_kyiv_agrees_with_pvlib_and_its_early_sun_is_noted(reference, reference_data):
    weather = reference("weather/kyiv.epw")
    expected = pvlib.iotools.read_epw(reference_data / "weather/kyiv.epw")[0]
    expected = expected.rename(columns={"atmospheric_pressure": "pressure"})
    np.testing.assert_array_equal(weather.data[MEASURED], expected[MEASURED])
    assert weather.data.index[0] == pd.Timestamp("2001-01-01 01:00+02:00")
    assert "sun_shift=-1800" in weather.notes[0]
    moved = Weather(weather.data, latitude=50.39, longitude=30.54, typical=True, sun_shift=-1800)
    errors = [(w.sun_on(0, 0)["poa_global"] - w.data["ghi"]).abs().mean() for w in (weather, moved)]
    assert errors[1] < errors[0] / 2


def test_estimates_against_a_file_that_has_the_values(reference):
    full = reference("weather/minneapolis.epw")
    bare = Weather(full.data[["temp_air", "temp_dew", "ghi"]], latitude=44.88, longitude=-93.23, typical=True)
    error = bare.data["temp_sky"] - full.data["temp_sky"]
    assert abs(error.mean()) < 2 and error.std() < 4
    assert bare.sun_on(90, 180)["poa_global"].sum() == pytest.approx(full.sun_on(90, 180)["poa_global"].sum(), rel=0.05)


def test_leap_year(reference):
    weather = reference("leap-year.epw")
    assert len(weather.data) == 8784 and "Sky temperature is estimated" in weather.notes[0]
    assert (weather.data["temp_air"] - weather.data["temp_sky"]).between(0, 35).all()


def test_half_hourly(reference):
    weather = reference("half-hourly.epw")
    assert (weather.interval, len(weather.data)) == (1800, 17520)
    assert yearly(weather, weather.data["ghi"]) == pytest.approx(1690, abs=5)


def test_april_to_april(reference):
    # The file is a January-to-December year under other dates, so its sun does not fit them.
    with pytest.warns(FrostlineWarning, match="more than the sun can give"):
        weather = reference("april-to-april.epw")
    assert weather.typical and len(weather.data) == 8760
    assert weather.data.loc["2001-04-10 00:00":"2001-04-10 01:00", "temp_air"].tolist() == [4.0, -3.0]


def test_latin1_header(reference):
    assert "Bundesinstitut für Bau-" in reference("latin1-header.epw").comments[0]


def test_nine_days(reference):
    assert reference("nine-days.epw").period() == (pd.Timestamp("2022-01-01", tz="UTC"), 9 * 86400)
    with pytest.raises(WeatherError, match="2022-01-10 00:00"):
        reference("nine-days.epw").period(None, 10 * 86400)


@pytest.mark.parametrize(
    ("name", "after"), [("Kyiv", ",Dfb"), ("Kyiv", ",6,1"), ("Kyiv, Zhuliany", ""), ("Kyiv, A", ",5A")]
)
def test_further_fields_in_the_location(assert_same, save, sky, name, after):
    weather = read_weather(save(epw(sky(), name=name).replace("2.0,\n", f"2.0,179{after}\n", 1)))
    assert_same(weather, sky())
    assert weather.elevation == 179
