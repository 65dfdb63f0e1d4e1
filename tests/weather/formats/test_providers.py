"""The tables of providers."""

import pandas as pd
import pvlib
import pytest

from frostline.errors import WeatherError
from frostline.weather import read_weather


@pytest.mark.parametrize(("offset", "zone"), [(0, "GMT"), (10800, "Europe/Kyiv")])
def test_open_meteo(assert_same, save, sky, offset, zone):
    data = sky("2024-06-01")
    rows = data.assign(pressure=992.1, wind_speed=data["wind_speed"] * 3.6).shift(offset - 7200, freq="s")
    head = (
        f"latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        f"50.4,30.5,179.0,{offset},{zone},X\n\ntime,temperature_2m (°C),relative_humidity_2m (%),"
        "surface_pressure (hPa),shortwave_radiation (W/m²),wind_speed_10m (km/h)\n"
    )
    assert_same(read_weather(save(head + rows.to_csv(header=False, date_format="%Y-%m-%dT%H:%M"))), data)


@pytest.mark.parametrize(("clock", "behind"), [("LST", 0), ("UTC", 2)])
def test_nasa_power_stamps_open_their_hour(assert_same, save, sky, clock, behind):
    data = sky()
    rows = data.assign(pressure=99.21, ghi=data["ghi"] * 0.0036).shift(-1 - behind, freq="h")
    head = (
        f"-BEGIN HEADER-\nDates (month/day/year): 02/11/2024 through 02/13/2024 in {clock}\n"
        "Location: Latitude  50.4   Longitude 30.5\nALLSKY_SFC_SW_DWN   All Sky Irradiance (MJ/hr)\n"
        "PS   Surface Pressure (kPa)\n-END HEADER-\nYEAR,MO,DY,HR,T2M,RH2M,PS,ALLSKY_SFC_SW_DWN,WS10M\n"
    )
    assert_same(read_weather(save(head + rows.to_csv(header=False, date_format="%Y,%m,%d,%H").replace('"', ""))), data)


def test_both_pvgis_files_put_the_sun_where_it_was(reference, reference_data):
    raw = pvlib.iotools.read_pvgis_tmy(reference_data / "weather-forms/pvgis-tmy.csv")[0]
    sun = pvlib.solarposition.ephemeris(raw.index + pd.Timedelta(hours=0.1761), 45, 8).set_axis(raw.index)
    beam = pvlib.irradiance.beam_component(90, 90, sun["zenith"], sun["azimuth"], raw["dni"]).sum()
    table, fixed = (reference(f"pvgis-tmy.{kind}") for kind in ("csv", "epw"))
    pd.testing.assert_series_equal(table.data["temp_air"], fixed.data["temp_air"])
    for weather in (table, fixed):
        assert weather.sun_on(90, 90)["poa_direct"].sum() == pytest.approx(beam, rel=0.02)
    assert table.sun_on(90, 90)["poa_global"].sum() == pytest.approx(fixed.sun_on(90, 90)["poa_global"].sum(), rel=0.02)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("open-meteo-no-temperature.csv", "no air temperature column.*'time', 'cloud_cover"),
        ("nasa-power-daily.csv", "daily.*hourly data are needed"),
    ],
)
def test_refused_files(reference, name, message):
    with pytest.raises(WeatherError, match=message):
        reference(name)


@pytest.mark.parametrize(
    "text",
    [
        '723170,"GREENSBORO",NC,-5.0,36.100,-79.950,273\nDate (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),Dry-bulb (C)\n',
        "-BEGIN HEADER-\nNASA/POWER Hourly Data\nLocation: Latitude 50.45 Longitude 30.52\n-END HEADER-\n"
        "YEAR,MO,DY,HR,T2M\n",
        "Latitude (decimal degrees): 45.0\nmonth,year\n1,2006\n2,2011\ntime(UTC),T2m,RH,G(h)\n\n"
        "T2m: 2-m air temperature (degree Celsius)\nPVGIS (c) European Union, 2001-2024\n",
    ],
    ids=["TMY3", "NASA POWER", "PVGIS"],
)
def test_a_download_that_stopped_after_the_header(save, text):
    with pytest.raises(WeatherError, match="no rows of data under it"):
        read_weather(save(text))
