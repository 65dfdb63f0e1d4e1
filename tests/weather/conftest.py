"""Small made-up weather, whose every value the tests know."""

import numpy as np
import pandas as pd
import pytest
from pvlib.location import Location

from frostline.weather import read_weather

SITE = {"latitude": 50.4, "longitude": 30.5, "utc_offset": 2}
ZONE = "Etc/GMT-2"


def _sky(start="2024-02-11 01:00", periods=72, freq="60min"):
    ends = pd.date_range(start, periods=periods, freq=freq, tz=ZONE)
    sun = Location(50.4, 30.5).get_solarposition(ends - pd.Timedelta(freq) / 2, method="ephemeris")
    hours = (ends - ends[0]).total_seconds().to_numpy() / 3600
    columns = {
        "temp_air": (-1.5 + 4 * np.sin(hours / 3.8)).round(1),
        "relative_humidity": (80 - 10 * np.sin(hours / 3.8)).round(),
        "pressure": 99210.0,
        "ghi": (900 * np.cos(np.radians(sun["zenith"].to_numpy()))).clip(0).round(),
        "wind_speed": (3 + np.cos(hours)).round(1),
    }
    return pd.DataFrame(columns, index=ends).tz_localize(None)


@pytest.fixture(scope="session")
def site():
    return dict(SITE)


@pytest.fixture(scope="session")
def sky():
    """Makes clear days near Kyiv, stamped at the end of each interval in standard time with no zone."""
    return _sky


@pytest.fixture
def read(save):
    """Reads a text or a DataFrame as a station's file."""

    def from_file(content, encoding="utf-8", **options):
        text = content.to_csv(index_label="time") if isinstance(content, pd.DataFrame) else content
        return read_weather(save(text, encoding), **{**SITE, **options})

    return from_file
