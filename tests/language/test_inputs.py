"""Schedules and series on their way into an input."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from frostline import FrostlineWarning, ModelError, Network, Schedule, climate, read_series, steps
from frostline.components import AirSink, AirSource, Capacitor, HeatSource, LiquidSink, LiquidSource


def heated(Q, **options):
    net = Network()
    net.connect(net.add(Capacitor("mass", C=1e12)).port, net.add(HeatSource("load", Q=Q)).port)
    return net.simulate(**options)


def flow(source, sink, m_flow):
    net = Network()
    net.chain(net.add(source("a", m_flow=m_flow)), net.add(sink("b")))
    return net.simulate()["a.m_flow"].iloc[0]


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        *(
            (text, [0, 1, 2, 3, 4])
            for text in ("Mon-Fri", "mon – fri", "Monday to Friday", "Mo-Fr", "weekdays", "Mon..Fri")
        ),
        *((text, [5, 6]) for text in ("Sat/Sun", "Sat, Sun", "Sat Sun", "Saturday and Sunday", "weekend", "Sat.+Sun.")),
        ("Fri-Mon", [0, 4, 5, 6]),
        ("Mon, Wed-Thurs", [0, 2, 3]),
        ("daily", range(7)),
    ],
)
def test_days_of_a_week(days, expected):
    assert Schedule.weekly({f"{days} 7:00": 1}).times == tuple(86400 * day + 7 * 3600 for day in expected)


@pytest.mark.parametrize(
    "key", ["Monkey 07:00", "Mon-Fri 07:00-17:00", "Mon-Tue-Wed", "Mon- 07:00", "Mon 25:00", "07:00", 3]
)
def test_half_a_time_of_the_week_is_refused(key):
    with pytest.raises(ModelError, match="Write"):
        Schedule.weekly({key: 1})


def test_a_working_week_and_other_keys():
    week = Schedule.weekly({"Mon-Fri 07:00": "1 kW", "Mon-Fri 5 pm": 0})
    assert heated(week, duration="7 d").energy("load.Q") == pytest.approx(50)
    assert Schedule.daily({dt.time(6, 30): 1, "12:00 AM": 0}).times == (0, 23400)
    assert Schedule.yearly({"15 April": 1, "Oct 12": 0}).times == ("04-15", "10-12")
    with pytest.raises(ModelError, match="'Mon-Sun 7:00' and 'Sat 7:00' fall together"):
        Schedule.weekly({"Mon-Sun 7:00": 1, "Sat 7:00": 2})


@pytest.fixture
def log(save):
    lines = "".join(f"{hour};18;{180 + hour};{5 + hour % 2};{5 * hour};0.002\n" for hour in range(25))
    return read_series(save("t [h];water [l/min];air [m3/h];heat [kWh];meter [kWh];big (MW)\n" + lines))


@pytest.mark.parametrize(
    "select",
    [
        lambda log: log["water"],
        lambda log: log[["air", "water"]].iloc[:9].water,
        lambda log: log.rename(columns={"water": "w"})["w"],
        lambda log: steps(log["water"].resample("2h").mean()),
        lambda log: log["water"] * 998.2,  # by hand, as before
    ],
)
def test_a_column_keeps_its_unit(log, select):
    assert flow(LiquidSource, LiquidSink, select(log)) == pytest.approx(0.3 * 0.9982)


def test_a_column_is_converted_or_refused(log):
    assert flow(AirSource, AirSink, log["air"]) == pytest.approx(0.06)
    assert flow(AirSource, AirSink, log["air"] * 1.2) == pytest.approx(0.06)
    assert heated(steps(log["heat"])).energy("load.Q") == pytest.approx(12 * 11)
    assert heated(log["big (MW)"]).energy("load.Q") == pytest.approx(48)
    with pytest.warns(FrostlineWarning, match="computed with since. It is taken as J"):
        assert heated(steps(2 * log["heat"])).energy("load.Q") == pytest.approx(24 * 11)
    for name, message in {"water": "in m3/s.*cannot be converted to W", "meter": "meter's readings"}.items():
        with pytest.raises(ModelError, match=message):
            heated(log[name])


def test_dense_steps_warn_where_they_end_and_repeat_on_request():
    day = pd.Series(np.arange(24) * 1000.0, pd.to_timedelta(range(24), unit="h"))
    assert not heated(steps(day), duration="1 d").warnings and not heated(steps(day[:3]), duration="3 d").warnings
    with pytest.warns(FrostlineWarning, match="ends at .*repeat=True"):
        heated(steps(day), duration="3 d")
    assert heated(steps(day, repeat=True), duration="3 d").energy("load.Q") == pytest.approx(3 * 276)


@pytest.mark.parametrize(("year", "run"), [(2022, 2024), (2024, 2001)])
def test_a_year_repeats_by_calendar_date(year, run):
    days = pd.date_range(f"{year}-01-01", f"{year}-12-31")
    load = steps(pd.Series(100.0 * days.month + days.day, days), repeat=True)
    found = heated(load, weather=climate("kyiv"), start=f"{run}-02-27 12:00", duration="3 d", step="1 d")["load.Q"]
    assert found.tolist() == ([227, 228, 228, 301] if run == 2024 else [227, 228, 301, 302])


def test_a_year_with_no_dates_warns_in_july():
    year = pd.Series(1.0, pd.to_timedelta(range(365), unit="D"))
    with pytest.warns(FrostlineWarning, match="no dates.*1 July"):
        heated(steps(year), start="07-01", duration="1 d")


@pytest.fixture
def quarters(save):
    """A day of 4 kW, give or take, logged every quarter of an hour."""
    rows = [(i / 4, 0.9 + 0.1 * (i % 3), 1000 + i, i % 60, 4 + i % 2) for i in range(97)]
    text = "t [h];a [kWh];meter [kWh];reset [kWh];P [kW];b [kWh];flow_m3h\n"
    return read_series(save(text + "".join(f"{';'.join(map(str, row))};0.5;180\n" for row in rows)))


@pytest.mark.parametrize(
    "regroup",
    [
        lambda log: log["a"].resample("1h").sum(),
        lambda log: log["a"].resample("1h").mean(),
        lambda log: log["a"].resample("1h").sum() / 3600,
        lambda log: log["a"].resample("5min").ffill(),
        lambda log: log["a"].iloc[::4],
        lambda log: log["meter"].diff().shift(-1).dropna().clip(lower=0),
        lambda log: log["meter"].iloc[::4].diff().shift(-1).dropna(),
    ],
)
def test_energy_keeps_its_power_when_regrouped(quarters, regroup):
    result = heated(steps(regroup(quarters)), duration="12 h")
    assert result.energy("load.Q") == pytest.approx(48) and not result.warnings


def test_arithmetic_on_columns_is_not_misread_silently(quarters):
    with pytest.warns(FrostlineWarning, match="It is taken as J"):
        assert heated(steps(quarters["a"] + quarters["b"])).energy("load.Q") == pytest.approx(6 * 24)
    with pytest.warns(FrostlineWarning, match="multiplied by 1000 again"):
        heated(quarters["P"] * 1000)
    with pytest.raises(ModelError, match="meter's readings"):
        heated(quarters["reset"])
    assert flow(AirSource, AirSink, quarters["flow_m3h"]) == pytest.approx(0.06)
