"""Whatever is typed gives a value or a FrostlineError. The parsers' own words, shuffled, reach deeper than noise."""

import math
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from frostline import FrostlineError, Schedule, read_series, read_weather
from frostline.language import units
from frostline.tables import read_start

fuzz = settings(
    max_examples=150, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)


def shuffled(words, most=8):
    return st.lists(st.sampled_from(words.split("|")) | st.text(max_size=2), max_size=most).map("".join)


@fuzz
@given(
    shuffled("1|0,5|-|−2.5|e9|e999| |000|,|.", 3),
    shuffled("m|K|W|kg|h|°C|°F|deg|%|cfm|dB|km|/|(|)|**|^|2|-1|99|²|·| |1|.| per "),
    st.sampled_from(["m", "K", "degC", "1", "rad", "W/(m2 K)", "s"]),
)
def test_quantities(number, unit, wanted):
    with suppress(FrostlineError):
        assert math.isfinite(units.convert(number + unit, wanted, difference=True))


@fuzz
@given(shuffled("2024|0001|99999|07|1|31|29|-|.|/| |T|:|24:00|July|feb|st|Z|+02:00|+99|,") | st.dates() | st.floats())
def test_dates(start):
    with suppress(FrostlineError):
        assert 1699 <= read_start(start, pd.Timestamp("2001-01-01", tz="Etc/GMT-2")).year <= 2201


@fuzz
@given(
    st.lists(
        shuffled("Mon|Fri|sun|weekend|-|,|/| | to |07:00|24:00|7|pm|:|04-15|April|29")
        | st.floats()
        | st.integers()
        | st.none(),
        max_size=3,
    )
)
def test_schedules(keys):
    for make in (Schedule.daily, Schedule.weekly, Schedule.yearly):
        with suppress(FrostlineError):
            times = make(dict.fromkeys(keys, 1)).times
            assert len(times) >= len(set(keys)) and list(times) == sorted(times)


HEADS = "time|#|# STN|YYYYMMDD|HH|MM|DD|Year|T|temp|wspd|rhum|pres|snow_depth|sensor|unit|Time zone|t [h]|Q (kWh)|ghi|"
CELLS = "{stamp}|{stamp}Z|20240115|{n}|{n}.5|1|85|-999|1e99|NA||UTC|Europe/Kyiv|s{odd}|kW|{n}:00"
ABOVE = "|Time zone: EST|Latitude: 91|T: air (0.1 degC)|utc_offset_seconds,1e9|time,x\n2024-01-01,1|NSRDB"


@fuzz
@given(
    st.sampled_from(ABOVE.split("|")),
    st.lists(st.tuples(st.sampled_from(HEADS.split("|")), st.sampled_from(CELLS.split("|"))), max_size=4),
    st.booleans(),
    st.sampled_from(",;\t "),
    st.sampled_from([0, 1, 2, 14]),
    st.sampled_from([None, None, "1 h"]),
)
def test_tables(save, above, columns, sound, separator, count, step):
    columns = [*columns, *([("date", "{stamp}"), ("temp_air", "{n}")] if sound else [])]
    line = separator.join(cell for _, cell in columns)
    lines = [line.format(n=n, odd=n % 2, stamp=f"2024-01-15T{n:02}:00") for n in range(count)]
    path = save("\n".join([above, separator.join(head for head, _ in columns), *lines]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with suppress(FrostlineError):
            assert np.isfinite(read_series(path, step=step).to_numpy()).all()
        with suppress(FrostlineError):
            assert np.isfinite(read_weather(path, latitude=50, longitude=30, utc_offset=2).data.iloc[:, :12]).all(
                axis=None
            )
