"""Snow depth and precipitation: there only where the source has them."""

import pickle
from pathlib import Path

import numpy as np
import pvlib
import pytest

from frostline.errors import FrostlineWarning, WeatherError
from frostline.weather import Weather, read_weather

RISING = np.arange(72) / 2


@pytest.mark.parametrize(
    ("header", "name", "factor"),
    [
        ("snow_depth_cm", "snow_depth", 0.01),
        ("Snow depth [cm]", "snow_depth", 0.01),
        ("snow depth (in)", "snow_depth", 0.0254),
        ("Snow Depth, mm", "snow_depth", 0.001),
        ("precipitation_mm", "precipitation", 1),
        ("Precip. Amount (mm)", "precipitation", 1),
        ("precipitation (mm/day)", "precipitation", 1 / 24),
    ],
)
def test_columns_of_a_station(read, sky, header, name, factor):
    values = np.r_[999, -999, np.nan, RISING[3:]]
    expected = np.r_[[np.nan] * 3, RISING[3:] * factor]
    np.testing.assert_allclose(read(sky().assign(**{header: values})).data[name], expected, atol=1e-9)


@pytest.mark.parametrize("header", ["rain_mm", "snowfall (cm)", "Precipitation (%)"])
def test_what_is_not_precipitation(read, sky, header):
    assert list(read(sky().assign(**{header: RISING})).data)[-1] == "humidity_ratio"


@pytest.mark.parametrize("value", [0, 999, 0.17, np.nan])
def test_a_column_that_tells_nothing(sky, site, value):
    weather = Weather(sky().assign(snow_depth=value, precipitation=value), **site)
    assert list(weather.data)[-1] == "humidity_ratio" and sum("left out" in note for note in weather.notes) == 2


@pytest.mark.parametrize(("depths", "unit"), [(RISING, "cm"), (RISING * 20, "mm"), (np.arange(72) // 15, "cm")])
def test_a_depth_that_cannot_be_metres(read, sky, depths, unit):
    with pytest.raises(WeatherError, match=f"looks like {unit}"):
        read(sky().assign(snow_depth=depths))
    assert read(sky().assign(snow_depth=depths), units={"snow_depth": unit}).data["snow_depth"].max() < 1


def test_three_hourly_precipitation_keeps_its_total(sky, site):
    with pytest.warns(FrostlineWarning, match="3 hours apart"):
        weather = Weather(sky(freq="180min").assign(precipitation=RISING).assign(ghi=0), **site)
    assert weather.shifted(1).data["precipitation"].sum() == pytest.approx(RISING.sum())


def test_published_files(reference_data, site):
    path = reference_data / "weather/kyiv.epw"
    data, theirs = read_weather(path).data, pvlib.iotools.read_epw(path)[0]
    np.testing.assert_allclose(data["snow_depth"], theirs["snow_depth"] / 100)
    np.testing.assert_allclose(data["precipitation"], theirs["liquid_precipitation_depth"])
    assert Weather(theirs, **site, typical=True, stamps="start").data["snow_depth"].max() == 0.18
    denver = read_weather(reference_data / "weather/denver.epw").data
    assert "snow_depth" not in denver and 287 <= denver["precipitation"].sum() <= 292  # by the hour, and all reports
    assert "precipitation" not in read_weather(Path(pvlib.__file__).parent / "data/723170TYA.CSV").data  # 8345 mm


def test_whether_the_sun_is_estimated_is_kept(sky, site):
    with pytest.warns(FrostlineWarning, match="no global solar"):
        guessed = Weather(sky().drop(columns="ghi"), **site)
    assert pickle.loads(pickle.dumps(guessed.shifted(2)))._data.attrs["sun_estimated"]
    assert not Weather(sky(), **site)._data.attrs["sun_estimated"]
