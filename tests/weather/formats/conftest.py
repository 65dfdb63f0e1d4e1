"""Shared by the tests of the formats."""

from functools import cache

import numpy as np
import pytest

from frostline.weather import read_weather


@pytest.fixture
def assert_same():
    def check(weather, data):
        assert (weather.latitude, weather.longitude, weather.utc_offset) == (50.4, 30.5, 2)
        assert weather.data.index.tz_localize(None).tolist() == data.index.tolist()
        np.testing.assert_allclose(weather.data[data.columns], data, atol=1e-6)

    return check


@pytest.fixture(scope="module")
def reference(reference_data):
    return cache(lambda name: read_weather(reference_data / ("weather-forms" if "/" not in name else "") / name))
