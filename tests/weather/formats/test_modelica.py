"""Modelica weather tables."""

import pandas as pd
import pytest

from frostline.weather import read_weather


def test_modelica_table_is_the_epw_but_for_the_hour_it_lacks(reference):
    table, source = (reference(name).data for name in ("denver.mos", "weather/denver.epw"))
    for data in (table, source):
        data["wind_direction"] %= 360
    pd.testing.assert_frame_equal(table[:-1], source[:-1])
    assert len(table) == 8760


def test_a_modelica_table_is_known_by_its_first_line_alone(save, reference_data):
    lines = (reference_data / "weather-forms" / "denver.mos").read_text().splitlines()
    undeclared = "\n".join(line for line in lines[:100] if not line.startswith("double"))
    assert read_weather(save(undeclared)).latitude == pytest.approx(39.83)


@pytest.mark.parametrize("times", [[8760], [8760, 8761, 8762]])
def test_rows_that_close_the_year(save, reference, reference_data, times):
    text = (reference_data / "weather-forms/denver.mos").read_text().rstrip()
    last = text.rpartition("\n")[2].partition("\t")[2]
    weather = read_weather(save(text + "".join(f"\n{hour * 3600}\t{last}" for hour in times)))
    assert weather.typical
    pd.testing.assert_frame_equal(weather.data[:-1], reference("denver.mos").data[:-1])
