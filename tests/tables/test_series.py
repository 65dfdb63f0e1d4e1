"""Measured series and schedules."""

import numpy as np
import pandas as pd
import pytest

from frostline.errors import FrostlineWarning, WeatherError
from frostline.tables import read_series


def hours(frame):
    return (frame.index.total_seconds() / 3600).tolist()


def test_values_come_in_the_units_of_components(save):
    text = "P [kW];t [h];Flow, m3/h;T (K);dT (K);T (min);Note\n1,5;0;36;293,15;2;7;start\n2;0,5;72;283,15;3;8;\n"
    frame = read_series(save(text))
    assert hours(frame) == [0, 0.5]
    expected = {"P": [1500, 2000], "Flow": [0.01, 0.02], "T": [20, 10], "dT": [2, 3], "T (min)": [7, 8]}
    assert list(frame) == list(expected)
    np.testing.assert_allclose(frame, pd.DataFrame(expected))
    assert frame.attrs["units"] == {"P": "W", "Flow": "m3/s", "T": "degC", "dT": "K"}


@pytest.mark.parametrize("text", ["time,fan\n00:00,off\n06:30,ON\n24:00,off", "hour,fan\n0,off\n6.5,on\n24,off"])
def test_a_schedule(save, text):
    frame = read_series(save(text))
    assert hours(frame) == [0, 6.5, 24] and frame["fan"].tolist() == [0, 1, 0]


def test_dates_and_numbers_for_names(save):
    frame = read_series(save("Дата\t0.5\t1\t2\n15 січня 2024\t1\t4\t7\n15 лютого 2024\t0\t3\t6\n", "cp1251"))
    assert frame.index.tolist() == [pd.Timestamp("2024-01-15"), pd.Timestamp("2024-02-15")]
    assert frame["2"].tolist() == [7, 6]


def test_monthly_or_daily_is_not_guessed(save):
    path = save("date,x\n01/01/2024,1\n01/02/2024,2\n01/03/2024,3\n")
    with pytest.raises(WeatherError, match="dayfirst"):
        read_series(path)
    assert read_series(path, dayfirst=True).index.month.tolist() == [1, 2, 3]


def test_plain_numbers_need_a_unit_of_time(save):
    path = save("0 1\n2 5\n")
    with pytest.raises(WeatherError, match=r"units=\{'time'"):
        read_series(path)
    frame = read_series(path, units={"time": "h", "power": "kW"}, columns={"power": "column 2"})
    assert hours(frame) == [0, 2] and frame["power"].tolist() == [1000, 5000]


def test_codes_and_gaps(save):
    def series(values, **options):
        rows = "".join(f"{hour},{value}\n" for hour, value in enumerate(values) if value is not None)
        return read_series(save("time (h),x\n" + rows), **options)["x"].tolist()

    with pytest.warns(FrostlineWarning, match="between 0 h and 3 h"):
        assert series([1, -999, "", 4]) == [1, 2, 3, 4]
    assert series([900, 999, 1100]) == [900, 999, 1100]
    with pytest.raises(WeatherError, match=r"Line 3.*missing=\[9999\]"):
        series([1, 9999, 3])
    assert series([1, 9999, 3], missing=[]) == [1, 9999, 3]
    for gap in ([""] * 7, [None] * 7):
        with pytest.raises(WeatherError, match="between 19 h and 27 h"):
            series([1] * 20 + gap + [1])
        with pytest.warns(FrostlineWarning):
            series([1] * 20 + gap + [1], max_gap=7 * 3600)


def test_summer_time_is_taken_out(save):
    standard = pd.date_range("2024-10-26 22:00", periods=12, freq="h")
    wall = standard.tz_localize("Etc/GMT-1").tz_convert("Europe/Berlin").tz_localize(None)
    frame = read_series(save(pd.DataFrame({"x": range(12)}, wall).to_csv()))
    assert frame.index.tolist() == standard.tolist() and frame["x"].tolist() == list(range(12))


def test_the_borehole_files(reference_data):
    sandbox, linz = (
        reference_data / "borehole" / name for name in ("beier-2011-sandbox.txt", "response-test-linz.csv")
    )
    for path, expected in [
        (sandbox, np.loadtxt(sandbox, skiprows=2)),
        (linz, pd.read_csv(linz, sep=";", decimal=",").to_numpy()),
    ]:
        frame = read_series(path)
        np.testing.assert_allclose(np.column_stack([frame.index.total_seconds(), frame]), expected)
    assert list(frame) == ["Tf", "P"]


@pytest.mark.parametrize("more", ["", ",Coupler Attached,Stopped"])
def test_a_logger_whose_first_column_is_called_hash(save, more):
    head = f'"Plot Title: duct"\n"#","Date Time, GMT-05:00","Temp, °F (LGR S/N: 12, SEN S/N: 12)"{more}\n'
    frame = read_series(save(head + "".join(f"{n},01/15/24 0{n}:00:00 AM,50.0\n" for n in range(1, 5))))
    assert frame["Temp"].tolist() == pytest.approx([10] * 4) and frame.index[0] == pd.Timestamp("2024-01-15 06:00Z")


@pytest.mark.parametrize(
    "text",
    [
        "Date-Time (EST),x\n2024-01-15 01:00,1\n2024-01-15 02:00,2",
        "Time (America/Toronto),x\n2024-01-15 01:00,1\n2024-01-15 02:00,2",
        "# Time zone: GMT-05:00\n# time,x\n2024-01-15 01:00,1\n2024-01-15 02:00,2",
        "time,tz,x\n2024-01-15 01:00,EST,1\n2024-01-15 03:00,EDT,2",
    ],
)
def test_a_stated_time_zone(save, text):
    frame = read_series(save(text))
    assert list(frame) == ["x"] and frame.index.tolist() == list(
        pd.date_range("2024-01-15 06:00Z", periods=2, freq="h")
    )


@pytest.mark.parametrize("late", [0, 7])
def test_several_sensors_in_one_long_table(save, late):
    lines = (f"{600 * n},supply,{n},°C\n{600 * n + late},power,2,kW\n" for n in range(9))
    frame = read_series(save("t [s],sensor,value,unit\n" + "".join(lines)))
    assert frame.attrs["units"] == {"supply": "degC", "power": "W"} and (frame["power"] == 2000).all()
    np.testing.assert_allclose(frame["supply"], np.minimum(frame.index.total_seconds() / 600, 8))


def test_a_column_of_modes_is_no_sensor(save):
    frame = read_series(save("t [h],mode,x\n" + "".join(f"{n},{'ab'[n // 3 % 2]},{n}\n" for n in range(30))))
    assert frame["x"].tolist() == list(range(30))


def test_units_in_a_legend(save):
    frame = read_series(save("# Q: heat delivered (kW)\n# T = supply (in 0.1 °C)\nt [h],Q,T\n0,1,355\n1,2,360\n"))
    np.testing.assert_allclose(frame[["Q", "T"]], [[1000, 35.5], [2000, 36]])


@pytest.mark.parametrize("code", [85, -127, 6553.5])
def test_a_lone_fault_code(save, code):
    lines = "".join(f"{n},{code if n == 5 else 20 + n}\n" for n in range(12))
    with pytest.warns(FrostlineWarning) as caught:
        assert read_series(save("t [h],supply [°C]\n" + lines))["supply"].iloc[5] == 25
    assert "Line 7" in str(caught[0].message)
    with pytest.warns(FrostlineWarning, match="is kept"):
        assert read_series(save("t [h],x\n" + lines))["x"].iloc[5] == code
    assert read_series(save("t [h],supply [°C]\n" + lines), missing=[])["supply"].iloc[5] == code


@pytest.mark.parametrize(
    "text",
    [
        "load (kW)\n1.5\n2\n3\n",
        "Load, kW\n1,5\n2,0\n3,0\n",
        "heat [kW];other\n1,5;0\n2;0\n3;0",
        "Q [kW]\n1.5\n\n2\n\n3",
    ],
)
def test_rows_with_no_time_take_a_step(save, text):
    frame = read_series(save(text), step="30 min")
    assert hours(frame) == [0, 0.5, 1] and frame.iloc[:, 0].tolist() == [1500, 2000, 3000]
    assert read_series(save(text), step=1800, start="2023-01-01").index[-1] == pd.Timestamp("2023-01-01 01:00")
    with pytest.raises(WeatherError, match="step="):
        read_series(save(text))


def test_an_empty_line_in_a_single_column_does_not_shift_the_rest(save):
    with pytest.warns(FrostlineWarning, match="bridged"):
        assert read_series(save("1\n2\n\n4\n"), step="1 h")["column 1"].tolist() == [1, 2, 3, 4]


def test_a_faulty_first_row_or_a_remark_is_not_the_header(save):
    rest = "".join(f"{n},1\n" for n in range(2, 9))
    with pytest.warns(FrostlineWarning, match="bridged"):
        assert read_series(save("a (kW),b\nn/a,1\n" + rest), step=1)["a"].tolist()[:3] == [2000, 2000, 3000]
    with pytest.raises(WeatherError, match=r"Line 2: 'about 1.5'"):
        read_series(save("a (kW),b\nabout 1.5,1\n" + rest), step=1)
    assert list(read_series(save("time (h),b\n# sensor replaced, see log\n" + rest))) == ["b"]


@pytest.mark.parametrize(
    ("head", "row"), [("DD MM YYYY HH x", "15 1 2024 {} 3"), ("#YY MM DD hh mm x", "2024 01 15 {} 00 3")]
)
def test_dates_in_parts(save, head, row):
    frame = read_series(save("\n".join([head, *map(row.format, range(4))])))
    assert list(frame) == ["x"] and frame.index[-1] == pd.Timestamp("2024-01-15 03:00")


def test_a_unit_that_stays_in_the_name_is_known(save):
    frame = read_series(save("time_s,power_kW,flow_l_h,quantity\n" + "".join(f"{n},2,60,{n % 2}\n" for n in range(9))))
    assert frame.iloc[0].tolist() == [2, 60, 0] and frame.attrs["units"] == {"power_kW": "kW", "flow_l_h": "l/h"}


def test_a_difference_in_fahrenheit_and_a_serial_number(save):
    rows = "".join(f"{hour},18,68,{'' if hour else 1234}\n" for hour in range(12))
    frame = read_series(save("t [h],dT (°F),T (°F),Serial Number\n" + rows))
    assert frame.iloc[0].to_dict() == pytest.approx({"dT": 10, "T": 20})


def test_a_comma_in_rows_with_no_header_is_settled_by_decimal(save):
    path = save("2,5\n3,5\n4,5\n")
    with pytest.raises(WeatherError, match="one number or two"):
        read_series(path, step="1 h")
    assert read_series(path, step="1 h", decimal=",").iloc[0].tolist() == [2.5]
    assert read_series(path, step="1 h", decimal=".").iloc[0].tolist() == [2, 5]
