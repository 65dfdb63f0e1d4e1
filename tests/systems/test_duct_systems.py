"""The earth duct and the passive house, as a user runs them."""

import pytest

from frostline import ModelError, climate, systems


def test_the_earth_duct_warms_in_winter_and_rests_at_night():
    outcome = systems.catalogue["earth-duct"].run(settings={"hours_per_day": 12}, start="01-10", duration="10 d")
    result, figures = outcome.result, outcome.figures
    assert outcome.closure and not outcome.warnings
    assert result["fan.m_flow"].iloc[[7, 9, 19, 21]].tolist() == pytest.approx([0, 0.045, 0.045, 0])
    # The house needs heat all the time, so all that the air gains in duct and fan is heating saved.
    saved = figures["baseline"] - figures["value"]
    gained = result.energy("duct.Q") - saved["Fan electricity"]
    assert saved["Heating energy"] == pytest.approx(gained, rel=0.03)
    assert figures["value"]["Heat from the soil"] - figures["value"]["Heat to the soil"] == pytest.approx(
        result.energy("duct.Q")
    )
    with pytest.raises(ModelError, match="hours_per_day"):
        systems.earth_duct(hours_per_day=0)


def test_the_passive_house_reports_the_frost_hours_that_its_duct_removes():
    outcome = systems.catalogue["passive-house"].run(climate("kyiv").shifted(-3), start="01-10", duration="10 d")
    frost = outcome.figures.loc["Frost risk in the recuperator"]
    preheating = outcome.baseline.mean("hrv.preheat") > 1
    assert frost["baseline"] == pytest.approx(preheating.sum(), rel=0.2)
    assert frost["value"] < 1 < 100 < frost["baseline"]
    assert f"removes {frost['baseline']:.0f} of the" in outcome.remarks[0]
    assert outcome.closure


def test_an_idle_heater_is_not_compared_by_its_rounding():
    outcome = systems.catalogue["passive-house"].run(start="07-01", duration="3 d")
    assert ": 0 kWh, as for the same building" in outcome.headline
