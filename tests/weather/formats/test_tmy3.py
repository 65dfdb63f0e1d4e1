"""TMY3, from the files that pvlib installs."""

from pathlib import Path

import numpy as np
import pvlib

from frostline.weather import read_weather

MEASURED = ["temp_air", "relative_humidity", "pressure", "ghi", "dni", "dhi", "wind_speed"]


def test_tmy3_agrees_with_pvlib():
    path = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
    weather, (expected, site) = read_weather(path), pvlib.iotools.read_tmy3(path)
    assert weather.typical and (weather.latitude, weather.utc_offset) == (site["latitude"], site["TZ"])
    np.testing.assert_allclose(weather.data[MEASURED], expected[MEASURED].assign(pressure=expected["pressure"] * 100))
