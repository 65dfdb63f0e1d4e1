import pytest

from frostline import climate
from frostline.systems import catalogue, solar_borehole

SYSTEM = catalogue["solar-borehole"]


@pytest.mark.yearly
def test_a_year_closes_its_balance_and_keeps_the_house_warm():
    result = solar_borehole().simulate(**SYSTEM.conditions(), balance=True)
    assert result.closure(reference=result.energy("hp.Q"))
    assert result["home.T"].min() > 19
    assert result.energy("hp.Q_backup") < 0.01 * result.energy("hp.Q")

    charging = result["solar_pump.m_flow"] > 0.005
    assert charging.any()
    assert result["collector.T_out"][charging].to_numpy() == pytest.approx(70, abs=1)


def test_a_borehole_that_is_too_short_for_its_collectors_is_remarked_on():
    settings = {"collector": "evacuated_tube", "collector_area": 40, "borehole_length": 40, "soil": "chernozem"}
    result = solar_borehole(**settings).simulate(climate("odesa"), start="07-01", duration="5 d")
    assert any("cannot take all the sun" in remark for remark in SYSTEM.remarks(result, None))


def test_charged_ground_gives_the_heat_pump_warmer_brine():
    settings = {"collector": "evacuated_tube", "rows": 2, "borehole_length": "50 m"}
    outcome = SYSTEM.run(climate("odesa"), settings, start="03-01", duration="15 d")
    wall = outcome.figures.loc["Borehole wall at the end"]
    assert wall["value"] > wall["baseline"] + 2
    assert outcome.result.energy("hp.electricity") < outcome.baseline.energy("hp.electricity")
    assert "save" in outcome.remarks[1]
