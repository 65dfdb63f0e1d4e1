"""The tables of providers."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from frostline.errors import FrostlineWarning, WeatherError
from frostline.weather import Weather, read_weather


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


def rows(data, dates, columns, separator=","):
    """Lines with the parts of each date, and then those values."""
    table = pd.DataFrame(columns, index=data.index)
    return table.to_csv(header=False, date_format=dates, sep=separator, lineterminator="\n").replace('"', "")


def close(weather, data, **tolerances):
    assert weather.data.index.tz_convert("Etc/GMT-2").tz_localize(None).tolist() == data.index.tolist()
    for name, tolerance in tolerances.items():
        np.testing.assert_allclose(weather.data[name], data[name], atol=tolerance + 1e-9, err_msg=name)


def test_knmi_counts_in_tenths_and_its_rh_is_rain(save, sky):
    data, head = sky(), "# STN  LON(east)  LAT(north)  ALT(m)  NAME\n# 260:  30.500  50.400  179.00  DE BILT\n"
    tenths = (data * 10).round().astype(int)
    values = {
        "DD": 990,
        "FH": tenths["wind_speed"],
        "T": tenths["temp_air"],
        "Q": (data["ghi"] * 0.36).round().astype(int),
    }
    values |= {"RH": [-1, 12] * 36, "P": 10135, "N": 9, "U": data["relative_humidity"], "Y": ""}
    utc = pd.DataFrame(values, index=data.index).shift(-2, freq="h")
    text = head + "# T : Temperatuur (in 0.1 graden Celsius)\n# \n# STN,YYYYMMDD,   HH,DD,FH,T,Q,RH,P,N,U,Y\n# \n"
    weather = read_weather(save(text + rows(utc, "  260,%Y%m%d,  %H", utc)))
    close(weather, data, temp_air=0, wind_speed=0, relative_humidity=0, ghi=1.4, pressure=30)
    assert weather.data["precipitation"].sum() == pytest.approx(36 * 1.2) and weather.elevation == 179


def test_dwd_test_reference_year(save, sky):
    data = sky("2001-02-11 01:00")
    values = {"t": data["temp_air"], "p": 992, "WR": 999, "WG": data["wind_speed"], "N": 7, "x": 3.5}
    values |= {"RF": data["relative_humidity"], "B": data["ghi"] * 0.75, "D": data["ghi"] * 0.25, "A": 291, "E": -281}
    mez = pd.DataFrame(values).shift(-1, freq="h")
    head = "Rechtswert : 4162500 Meter\nHoehenlage : 179 Meter ueber NN\n\n"
    head += "     RW      HW MM DD HH  t p WR WG N x RF B D A E\n***\n"
    weather = read_weather(save(head + rows(mez, "4162500 2733500 %m %d %H", mez, " ")), latitude=50.4, longitude=30.5)
    close(weather, data, temp_air=0, wind_speed=0, ghi=0, relative_humidity=0, pressure=10)
    assert weather.elevation == 179 and (weather.data["ghi_infrared"] == 291).all()


def test_dwd_observations(read, sky):
    utc = (data := sky()).shift(-2, freq="h")
    body = rows(utc, "  3;%Y%m%d%H", {"QN": 1, "T": utc["temp_air"], "RF": utc["relative_humidity"], "e": "eor"}, ";")
    with pytest.warns(FrostlineWarning, match="no global solar"):
        close(read("STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor\n" + body), data, temp_air=0, relative_humidity=0)


@pytest.mark.parametrize(
    "head",
    [
        "Vuosi,Kk,Pv,Klo,Aikavyöhyke,Ilman lämpötila (degC),Tuulen nopeus (m/s),Kokonaissäteily (W/m2)",
        "Year,m,d,Time,Time zone,Air temperature (degC),Wind speed (m/s),Global radiation (W/m2)",
    ],
)
def test_fmi_has_its_zone_in_a_column(read, sky, head):
    utc = (data := sky()).shift(-2, freq="h")
    body = rows(utc, "%Y,%m,%d,%H:%M,UTC", utc[["temp_air", "wind_speed", "ghi"]])
    close(read(f"{head}\n{body}"), data, temp_air=0, wind_speed=0, ghi=0)


def test_environment_canada_has_its_site_in_columns(save, sky):
    data = sky()
    head = "Longitude (x),Latitude (y),Station Name,Date/Time (LST),Year,Month,Day,Time (LST),Temp (°C),Temp Flag,"
    head += "Rel Hum (%),Wind Dir (10s deg),Wind Spd (km/h),Stn Press (kPa),Wind Chill\n"
    values = {"t": data["temp_air"], "f": "", "h": data["relative_humidity"], "d": 27, "s": data["wind_speed"] * 3.6}
    body = rows(data, "30.5,50.4,A B,%Y-%m-%d %H:%M,%Y,%m,%d,%H:%M", values | {"p": 99.21, "c": -11})
    with pytest.warns(FrostlineWarning, match="no global solar"):
        weather = read_weather(save(head + body), utc_offset=2)
    close(weather, data.assign(wind_direction=270), temp_air=0, wind_speed=0, pressure=0, wind_direction=0)


def test_meteostat_has_km_per_hour_and_pressure_at_sea_level(read, sky):
    data = sky()
    values = {"t": data["temp_air"], "h": 80, "snow": range(100, 172), "s": data["wind_speed"] * 3.6, "p": 1013.25}
    text = "time,temp,rhum,snow,wspd,pres\n" + rows(data, "%Y-%m-%d %H:%M", values)
    with pytest.warns(FrostlineWarning, match="no global solar"), pytest.warns(FrostlineWarning, match="UTC unless"):
        weather = read(text, elevation=1000)
    close(
        weather,
        data.assign(pressure=89875, snow_depth=np.arange(100, 172) / 1000),
        wind_speed=0,
        pressure=2,
        snow_depth=0,
    )


def test_nsrdb_states_its_site_clock_and_units_above(save, sky):
    at_half_past = sky().shift(-150, freq="min")  # each hour's middle, in UTC
    head = (
        "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone,Temperature Units,Pressure Units\n"
    )
    head += "NSRDB,1,50.4,30.5,0,179,2,f,mbar\nYear,Month,Day,Hour,Minute,Temperature,Pressure,GHI,Clearsky GHI\n"
    values = {"t": 50, "p": 992.1, "g": at_half_past["ghi"], "c": 1}
    weather = read_weather(save(head + rows(at_half_past, "%Y,%m,%d,%H,%M", values)))
    assert (weather.latitude, weather.elevation, weather.utc_offset) == (50.4, 179, 2)
    assert (weather.data["temp_air"] == 10).all() and (weather.data["pressure"] == 99210).all()
    truth = Weather(sky(), latitude=50.4, longitude=30.5, utc_offset=2)
    assert weather.sun_on(90, 90)["poa_global"].sum() == pytest.approx(
        truth.sun_on(90, 90)["poa_global"].sum(), rel=0.06
    )


def test_pvgis_hourly_is_used_only_on_the_horizontal(save, sky):
    utc = sky("2024-02-11 00:40").shift(-150, freq="min")  # at ten past
    values = {"b": utc["ghi"] * 0.75, "d": utc["ghi"] * 0.25, "r": 0, "h": 1, "t": utc["temp_air"], "w": 2.5, "i": 0}
    text = "Latitude (decimal degrees):\t50.400\nLongitude (decimal degrees):\t30.500\nElevation (m):\t179\n\n"
    text += "Slope: 0 deg. \nAzimuth: 0 deg. \ntime,Gb(i),Gd(i),Gr(i),H_sun,T2m,WS10m,Int\n"
    text += rows(utc, "%Y%m%d:%H%M", values) + "\nGb(i): Beam irradiance on the inclined plane (W/m2)\n"
    weather = read_weather(save(text))
    assert (weather.longitude, weather.elevation, weather.utc_offset) == (30.5, 179, 2)
    assert weather.data["ghi"].sum() == pytest.approx(utc["ghi"].sum())
    assert weather.data.index[0] == pd.Timestamp("2024-02-10 22:10Z")
    with pytest.warns(FrostlineWarning, match="no global solar"):
        read_weather(save(text.replace("Slope: 0", "Slope: 35")))


def test_an_older_pvgis_epw_that_does_not_state_its_offset(save, reference, reference_data):
    text = (reference_data / "weather-forms/pvgis-tmy.epw").read_text()
    older = read_weather(save(text.replace("Irradiance Time Offset (h):-0.8239", "")))
    east = [weather.sun_on(90, 90)["poa_global"].sum() for weather in (older, reference("pvgis-tmy.epw"))]
    assert east[0] == pytest.approx(east[1], rel=0.005)


def test_visual_crossing_and_a_site_in_short_words(save, sky):
    data = sky()
    rows = data.assign(wind_speed=data["wind_speed"] * 3.6, feels=0)
    rows = rows[["temp_air", "feels", "relative_humidity", "wind_speed", "ghi"]]
    head = "Lat 50.4 N, Lon 30.5 E, Alt 167 m\ndatetime,temp,feelslike,Outdoor Humidity (%),windspeed,solarradiation\n"
    weather = read_weather(save(head + rows.to_csv(header=False, date_format="%Y-%m-%dT%H:%M")), utc_offset=2)
    assert weather.elevation == 167
    for name in ("wind_speed", "relative_humidity"):
        np.testing.assert_allclose(weather.data[name], data[name])
