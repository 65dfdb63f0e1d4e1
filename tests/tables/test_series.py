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
