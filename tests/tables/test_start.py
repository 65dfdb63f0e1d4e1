"""One reading of `start`, with weather and without."""

import pandas as pd
import pytest

from frostline.errors import FrostlineError
from frostline.model.timing import period
from frostline.weather import climate


@pytest.fixture(params=["weather", "none"])
def begins(request):
    weather = climate("kyiv") if request.param == "weather" else None
    return lambda start: period(weather, start, "1 d", []).start.tz_localize(None)


@pytest.mark.parametrize("start", ["07-01", "1 July", "Jul 1st", "july", "2001-07-01", "1 July 2001"])
def test_the_first_of_july(begins, start):
    assert begins(start) == pd.Timestamp("2001-07-01")


@pytest.mark.parametrize(
    "start", ["01.07", "1/7", "01/07/2001", "13-01", "1 Jully", "07-01 and on", "2001-07-01 and on", "2001.5", 182, ""]
)
def test_a_start_in_doubt_is_refused(begins, start):
    with pytest.raises(FrostlineError, match="month first"):
        begins(start)
