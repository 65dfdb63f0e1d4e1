"""Station tables as people save them."""

import io
import os
import random
import re
import sys
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from frostline.errors import FrostlineWarning, WeatherError
from frostline.weather import read_series, read_weather

ENGLISH = "Time,Temperature (°C),Humidity (%),Pressure (Pa),GHI (W/m²),Wind speed (m/s)"
UKRAINIAN = "Дата і час;Температура повітря, °С;Вологість, %;Тиск, Па;Сонячна радіація, Вт/м2;Швидкість вітру, м/с"


def text(data, header=ENGLISH, dates="%Y-%m-%d %H:%M", **options):
    return header + "\n" + data.to_csv(header=False, date_format=dates, lineterminator="\n", **options)


def assert_same(weather, data):
    assert weather.utc_offset == 2 and not weather.typical
    assert weather.data.index.tz_localize(None).tolist() == data.index.tolist()
    np.testing.assert_allclose(weather.data[data.columns], data, atol=1e-6)


def hour_24(data):
    days = (data.index - pd.Timedelta(hours=1)).strftime("%d.%m.%Y")
    return text(
        data.set_axis([f"{day},{hour or 24}:00" for day, hour in zip(days, data.index.hour, strict=True)]),
        "Date," + ENGLISH,
    ).replace('"', "")


def converted(data):
    other = data.assign(
        temp_air=data["temp_air"] * 1.8 + 32,
        pressure=992.1,
        ghi=data["ghi"] * 0.0036,
        wind_speed=data["wind_speed"] * 3.6,
    )
    return text(other, "time,temp_F,RH,pressure,global radiation [MJ/m^2],wind km/h")


FORMS = {
    "clean": text,
    "byte-order mark": lambda d: text(d).encode("utf-8-sig"),
    "UTF-16": lambda d: text(d, ENGLISH.replace(",", "\t"), sep="\t").encode("utf-16"),
    "UTF-16 unmarked": lambda d: text(d).encode("utf-16-be"),
    "Windows-1252": lambda d: text(d).replace("\n", "\r\n").encode("cp1252"),
    "Windows-1251": lambda d: text(d, UKRAINIAN, "%d.%m.%Y %H:%M", sep=";", decimal=",").encode("cp1251"),
    "typographic minus": lambda d: text(d).replace(",-", ",−"),
    "thousands": lambda d: text(d).replace("99210.0", '"99,210"'),
    "spaced thousands": lambda d: text(d, UKRAINIAN, sep=";", decimal=",").replace("99210,0", "99\u00a0210"),
    "title and footer": lambda d: (
        "Station 33345, Kyiv\nExported,2024-03-01\n\n" + text(d) + "Mean,1,2,3,4,5\nEnd of 1 report"
    ),
    "blank rows, trailing commas": lambda d: text(d).replace("\n", ",,\n,,,,,,,\n\n"),
    "upper case": lambda d: text(d).upper(),
    "row of units": lambda d: text(d, "time,T,RH,pressure,GHI,wind\n,degC,%,Pa,W/m2,m/s"),
    "other units": converted,
    "day first": lambda d: text(d, dates="%d/%m/%Y %H:%M"),
    "month first, 12 hours": lambda d: text(d, dates="%m/%d/%y %I:%M %p"),
    "month in words": lambda d: text(d, dates="%a %d-%b-%Y %H:%M:%S"),
    "compact": lambda d: text(d, dates="%Y%m%d%H"),
    "hour 24": hour_24,
    "parts": lambda d: text(d, "Рік,Місяць,День,Година" + ENGLISH[4:], "%Y,%m,%d,%H").replace('"', ""),
    "UTC": lambda d: text(d.shift(-2, freq="h"), dates="%Y-%m-%dT%H:%MZ"),
    "UTC in the header": lambda d: text(d.shift(-2, freq="h"), ENGLISH.replace("Time", "Time (UTC)")),
    "Unix time": lambda d: text(d.set_axis((d.index - pd.Timestamp("1970-01-01 02:00")).total_seconds())),
    "spreadsheet days": lambda d: text(
        d.set_axis(np.round((d.index - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1), 5))
    ),
    "newest first": lambda d: text(d[::-1]),
    "two exports joined": lambda d: text(d[:40]) + text(d[30:]),
    "spaces": lambda d: text(d, "time T [degC] RH pressure ghi wind").replace(",", "   "),
    "lines in quotes": lambda d: "\n".join(f'"{line}"' for line in text(d).splitlines()),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_way_of_saving_gives_the_same_weather(read, sky, form):
    assert_same(read(FORMS[form](sky())), sky())


def workbook(*pages):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Remarks on station", 33345])
    for number, data in enumerate(pages):
        page = book.create_sheet(f"data{number}")
        page.append(["Date", *ENGLISH.split(",")])
        for stamp, row in data.iterrows():
            page.append([stamp.date(), stamp.time(), row.iloc[0], row.iloc[1] / 100, *row.iloc[2:]])
            page.cell(page.max_row, 4).number_format = "0%"
    book.save(out)
    return out.getvalue()


def test_a_workbook(read, sky):
    assert_same(read(workbook(sky())), sky())
    two = workbook(sky(), sky("2023-02-11"))
    with pytest.raises(WeatherError, match=r"'data0', 'data1'.*sheet="):
        read(two)
    assert_same(read(two, sheet="data1"), sky("2023-02-11"))


@pytest.mark.parametrize("start", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize("how", ["detected", "newest first", "named", "offsets", "old clock"])
def test_a_change_of_daylight_saving(read, sky, start, how):
    data = sky(start, freq="30min", periods=120)
    nudge = pd.Timedelta(seconds=int(how == "old clock"))
    local = (data.index - nudge).tz_localize("Etc/GMT-2").tz_convert("Europe/Kyiv")
    saved = data.set_axis(local if how == "offsets" else local.tz_localize(None) + nudge)
    options = {"timezone": "Europe/Kyiv", "utc_offset": None} if how == "named" else {}
    assert_same(read(saved[::-1] if how == "newest first" else saved, **options), data)


def test_columns_names_any_header_either_way_round(read, sky):
    data = sky()
    saved = text(data.assign(temp_air=data["temp_air"] + 273.15), ENGLISH.replace("Temperature (°C)", "Sensor 7"))
    with pytest.raises(WeatherError, match=r"no air temperature column.*'Sensor 7'.*columns="):
        read(saved)
    for columns in ({"temp_air": "sensor 7"}, {"Sensor 7": "temp_air"}):
        assert_same(read(saved, columns=columns, units={"temp_air": "K"}), data)


@pytest.mark.parametrize(
    ("make", "message", "remedy"),
    [
        (
            lambda d: text(d[:20], dates="%d/%m/%Y %H:%M"),
            "Line 2.*day first or month first",
            {"dayfirst": True},
        ),
        (
            lambda d: text(d[:20].round().astype(int)).replace("99210", '"99,210"'),
            "thousands mark",
            {"decimal": "."},
        ),
        (
            lambda d: text(d[:20].assign(x=21), ENGLISH + ",Temp"),
            "temp_air could be any",
            {"columns": {"temp_air": "Temperature"}},
        ),
        (
            lambda d: text(d[:20].assign(pressure=744.136), ENGLISH.replace(" (Pa)", "")),
            "hPa or mmHg",
            {"elevation": 180},
        ),
    ],
)
def test_what_is_ambiguous_is_refused_with_a_remedy_that_works(read, sky, make, message, remedy):
    with pytest.raises(WeatherError, match=message):
        read(make(sky()))
    data = read(make(sky()), **remedy).data
    assert data.index[0] == pd.Timestamp("2024-02-11 01:00+02:00")
    assert data["pressure"].iloc[0] == pytest.approx(99210, abs=1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda t: t.replace("-1.5", "about 2", 1), "Line 2: 'about 2' in column 'Temperature"),
        (lambda t: t.replace("02-12 05", "02-30 05"), "Line 30.*not a possible date"),
        (lambda t: t.replace("02-12 05", "02-12 04"), "share the time 2024-02-12 04:00"),
        (lambda t: t.replace("2024-02-12 05", "2124-02-12 05"), "no rows between"),
        (lambda t: t.replace(".", ","), "decimal mark"),
        (lambda t: t.replace("(°C)", "(hPa)"), "another kind"),
        (lambda t: re.sub(r"\n.* (?!00).*", "", t), "daily.*hourly"),
        (lambda t: "", "empty"),
        (lambda t: t.splitlines()[0], "no rows of data"),
        (lambda t: "Nothing but prose.", "No table"),
        (lambda t: b"\xd0\xcf\x11\xe0" + bytes(99), "old Excel"),
        (lambda t: b"PK\x03\x04" + bytes(99), "damaged"),
    ],
)
def test_faults_are_named_with_the_file(read, sky, make, message):
    with pytest.raises(WeatherError, match=r"^data\.txt: .*" + message):
        read(make(text(sky())))


def test_a_table_needs_its_site(save, sky):
    with pytest.raises(WeatherError, match="latitude or longitude or utc_offset"):
        read_weather(save(text(sky())))
    west = save("Latitude: 50.4° N\nLongitude: 73.6 W\n" + text(sky().assign(ghi=0)))
    assert read_weather(west, utc_offset=-5).longitude == -73.6
    assert_same(read_weather(save("Широта: 50.4\nДовгота: 30.5\n" + text(sky())), utc_offset=2), sky())


def test_size_limits(tmp_path, save, monkeypatch):
    with pytest.raises(WeatherError, match="Cannot open"):
        read_weather(tmp_path / "absent.epw")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(WeatherError, match="limit of 100 MB"):
        read_series(tmp_path / "huge.csv")
    monkeypatch.setattr("frostline.tables.files.MOST_BYTES", 10_000)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 100_000)
    with pytest.raises(WeatherError, match="over the limit"):
        read_series(save(packed.getvalue()))


def test_only_weather_errors_come_out_of_damaged_files(save, sky, site):
    rng, outcomes = random.Random(0), []
    samples = [FORMS[form](sky(periods=30)) for form in FORMS]
    junk = [
        b"",
        b",",
        b";",
        b"\n",
        b'"',
        b"\x00",
        b"\xff",
        b"-999",
        b"1e999",
        b"99999999999",
        b":",
        b".",
        b" ",
    ]
    for _ in range(200):
        sample = rng.choice(samples)
        content = bytearray(sample.encode() if isinstance(sample, str) else sample)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(rng.choice([150, len(content)]))
            content[at : at + rng.choice([0, 1, 5, 60])] = rng.choice(junk)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                path = save(bytes(content))
                table = read_series(path) if rng.random() < 0.5 else read_weather(path, **site).data
                assert np.isfinite(table.to_numpy()).all()
                outcomes.append("read")
            except WeatherError:
                outcomes.append("refused")
    assert set(outcomes) == {"read", "refused"}


@pytest.mark.parametrize("above", ["Time zone: UTC", "# All times are UTC", "timezone,Europe/London", "UTC offset = 0"])
def test_a_zone_above_the_table(read, sky, above):
    assert_same(read(f"{above}\n" + text(sky().shift(-2, freq="h"))), sky())


def test_a_second_table(read, sky):
    daily = "\ntime,Highest (°C)\n2024-02-11,3\n2024-02-12,4\n"
    now = "time,Temperature (°C)\n2024-02-14 12:15,3\n\n"
    weather = read(now + text(sky()) + daily)
    assert_same(weather, sky())
    assert sum("Another table" in note for note in weather.notes) == 2
    with pytest.raises(WeatherError, match=r"two tables.*lines 1 and 74"):
        read(text(sky()) + text(sky(), ENGLISH.replace("Temperature", "Soil")))


def test_a_long_table_of_quantities_but_not_of_stations(read, sky):
    long = sky().stack().rename_axis(["time", "variable"]).rename("value")
    assert_same(read(long.to_csv()), sky())
    with pytest.raises(WeatherError, match=r"several of 'station': A, B"):
        read(pd.concat([sky().assign(station="A"), sky().assign(station="B")]))


@pytest.mark.parametrize(
    ("header", "name"), [("Anemometer 2 (m/s)", "wind_speed"), ("Pyranometer", "ghi"), ("Baro", "pressure")]
)
def test_a_column_that_is_plainly_wanted_is_warned_of(read, sky, header, name):
    data = sky().rename(columns={name: header})
    with pytest.warns(FrostlineWarning) as caught:
        read(data)
    assert any(f"columns={{{name!r}: {header!r}}}" in str(warning.message) for warning in caught)
    assert_same(read(data, columns={name: header}), sky())


@pytest.mark.skipif(sys.platform != "linux", reason="other systems keep names as Unicode")
def test_a_name_that_is_not_utf8(tmp_path, sky, site):
    path = tmp_path / os.fsdecode("Київ.csv".encode("cp1251"))
    path.write_text(text(sky()), encoding="utf-8")
    assert read_weather(path, **site).source == "Київ.csv"
