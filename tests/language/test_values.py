"""What people type for a value: spellings of units, flows by volume, slips of unit, and values given back."""

import json
import math

import pandas as pd
import pytest

from frostline import (
    Angle,
    Component,
    Eq,
    FrostlineWarning,
    ModelError,
    Network,
    Parameter,
    Schedule,
    Variable,
    climate,
    read_result,
    steps,
    systems,
)
from frostline.components import (
    AirSink,
    AirSource,
    House,
    LiquidSink,
    LiquidSource,
    PIController,
    StratifiedTank,
    Thermostat,
    Valve,
)
from frostline.language.units import convert

BTU, FOOT, RANKINE = 1055.056, 0.3048, 5 / 9


def run(*parts, **options):
    net = Network()
    added = [net.add(part) for part in parts]
    if len(added) > 1:
        net.chain(*added)
    return net.simulate(duration="1 d", step="12 h", **options)


def holder(parameter, name="x"):
    def equations(self):
        yield Eq(self.y, getattr(self, name))

    return type("Holder", (Component,), {name: parameter, "y": Variable(parameter.unit), "equations": equations})


@pytest.mark.parametrize(
    ("unit", "expected", "texts"),
    [
        (
            "W/(m2 K)",
            0.3,
            "0.3 W/m2K|0,3 W/m²K|.3W/(m2K)|0.3 W/m2/K|0.3 W m-2 K-1|0.3 W·m⁻²·K⁻¹|0.3 W/m²°C|0.3 W/m^2.K",
        ),
        ("W/(m K)", 2.2, "2.2 W/mK|2.2 W/m·K|2.2 W/m K|2.2 W/m-K|2.2 W/mC|2200 mW/mK|2.2 watt / meter / kelvin"),
        ("J/(kg K)", 4186, "4186 J/kgK|4.186 kJ/kg K|4 186 J/(kg·°C)|4,186.0 J/kg/K|4.186 KJ/KgK"),
        ("m2 K/W", 0.1, "0.1 m2K/W|0.1 m²·K/W|0.1 K m2/W"),
        ("m K/W", 0.1, "0.1 mK/W|0.1 m.K/W|0.1 K/(W/m)"),
        ("K/W", 1e-4, "0.1 mK/W"),
        ("m2 K/W", 3600 * FOOT**2 * RANKINE / BTU, "1 h·ft²·°F/Btu|1 hr ft2 F/BTU"),
        ("W/(m2 K)", BTU / 3600 / FOOT**2 / RANKINE, "1 Btu/h·ft²·°F|1 Btu/hr-ft2-F|1 BTU/(h ft2 degF)"),
        ("degC", -20, "-20 ºC|−20°C|–20 ℃|-20 deg C|-20 C|-4 °F|253.15 K"),
        ("W/(m2 K)", 0.3, "0.3 w/m2k|0,3 Вт/м²К|0,3 Вт/(м²·°С)"),
        ("m2 K/W", 0.1, "0.1 Km2/W|0,1 м²К/Вт"),
        ("Pa", 254 * 9.80665, "254 mmH2O|0.254 m H2O|0.254 mWC|10 in. w.g.|10 inH2O"),
        ("W", 12000 * BTU / 3600, "12 MBH|1 TR"),
        ("m3/s", 0.05, "180 м³/год|3000 л/хв"),
        ("W", 6000, "6 кВт|6 kWth|6.000,0 W|6 kW|6 KW|6kw|6e3|6 000 W"),
        ("m3/s", 106 * FOOT**3 / 60, "106 cfm|106 CFM|106 ft³/min"),
    ],
)
def test_spellings(unit, expected, texts):
    for text in texts.split("|"):
        assert convert(text, unit) == pytest.approx(expected, rel=1e-6), text


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        *(
            (text, "m")
            for text in ("1 m 50", "1/2 in", "2 m # note", "1.2.3 m", "1-2 m", "10³ m", "1 m**9**9**9", "3 m!")
        ),
        ("1,500 W", "W"),
        ("45 deg", "1"),
        ("30 %", "rad"),
        ("2 h 30 min", "s"),
        ("0.5 1/h", "1"),
    ],
)
def test_all_of_a_text_is_read_or_none(text, unit):
    with pytest.raises(ModelError):
        convert(text, unit)


def test_celsius_as_a_difference_and_counts_per_hour():
    assert run(holder(Parameter("K", 1))("a", x="2 °C"))["a.y"].iloc[0] == 2
    assert run(holder(Parameter("K", 1))("a", x="9 °F"))["a.y"].iloc[0] == pytest.approx(5)
    assert run(holder(Parameter("1", 1, per="h"))("a", x="2.4 1/d"))["a.y"].iloc[0] == pytest.approx(0.1)
    for parameter, name in [(Parameter("K", 293.15), "x"), (Parameter("K"), "T_hot")]:
        with pytest.raises(ModelError, match="temperature or a difference"):
            holder(parameter, name)("a", **{name: "20 °C"})


def test_air_by_volume_is_standard_air():
    assert run(AirSource("a", m_flow="180 m3/h"), AirSink("b"))["a.m_flow"].iloc[0] == pytest.approx(0.06)


def test_liquid_by_volume_is_the_circuits_own():
    hourly = pd.Series([18.0, 6.0], [0, 3600])
    hourly.attrs["unit"] = "L/min"
    for flow in ("18 L/min", Schedule.daily({0: "18 L/min", 6: 0}), steps(hourly)):
        parts = (
            LiquidSource("a", m_flow=flow, fluid="ethylene_glycol_50"),
            Valve("v", m_flow_nominal="1 L/s"),
            LiquidSink("b"),
        )
        result = run(*parts)
        assert result["a.m_flow"].iloc[0] == pytest.approx(0.3 * 1.0649)
        assert result.parameters["v.m_flow_nominal"] == pytest.approx(1.0649)
        assert run(*parts, parameters={"a.fluid.density": 800})["a.m_flow"].iloc[0] == pytest.approx(0.24)
    assert run(*parts, parameters={"a.m_flow": "6 L/min"})["a.m_flow"].iloc[0] == pytest.approx(0.10649)


@pytest.mark.parametrize(
    ("parameter", "value", "likely"),
    [
        (Parameter("kg/s", 6e-5, plausible=(0, 0.02)), 8, "'8 kg/d'"),
        (Parameter("W", None, plausible=("200 W", "100 MW")), 6, "mean '6 kW'"),
        (Parameter("degC", 20, plausible=(5, 40)), 70, "'70 degF'"),
        (Parameter("m", 0.15, plausible=(0.01, 3)), 150, "'150 mm'"),
        (Parameter("kg/s", 0.05, density="air", plausible=(0, 20)), 180, "'180 m3/h'"),
    ],
)
def test_a_slip_of_unit_is_named_and_a_stated_unit_is_believed(parameter, value, likely):
    kind = holder(parameter)
    with pytest.warns(FrostlineWarning, match=f"a.x is {value} .*plausible.*{likely}"):
        assert run(kind("a", x=value)).warnings
    with pytest.warns(FrostlineWarning, match=likely):
        run(kind("a", x=f"{value} {parameter.unit}"), parameters={"a.x": value})
    assert not run(kind("a", x=f"{value} {parameter.unit}")).warnings


def test_a_results_parameters_repeat_its_run(tmp_path):
    model, period = systems.ice_house().compile(), {"weather": climate("kyiv"), "start": "01-10", "duration": "6 h"}
    changed = {"home.azimuth": 135, "fan.m_flow": Schedule.daily({0: "100 m3/h", 3: 0.05}), "duct.segments": 3}
    first = model.simulate(**period, parameters=changed)
    assert first.parameters["home.azimuth"] == 135
    first.save(tmp_path)
    for parameters in (
        read_result(tmp_path).parameters,
        json.loads((tmp_path / "summary.json").read_text())["parameters"],
    ):
        again = model.simulate(**period, parameters=parameters)
        assert again.energy("heater.Q") == pytest.approx(first.energy("heater.Q"), rel=1e-4)


def test_an_angle_saved_in_radians_keeps_its_number_and_goes_back_as_radians(tmp_path):
    run(holder(Parameter("rad", math.pi))("a")).save(tmp_path)  # as an Angle used to be saved
    saved = read_result(tmp_path).parameters
    assert saved["a.x"] == math.pi
    assert run(holder(Angle(0))("a"), parameters=saved).parameters["a.x"] == 180


def test_a_name_with_dollar_signs_is_plotted(tmp_path):
    figure = run(holder(Parameter("W", 1))("wall $5_to_$6")).plot("wall $5_to_$6.y", path=tmp_path / "plot.png")
    assert figure.axes[0].get_legend().get_texts()[0].get_text() == "wall $5_to_$6.y"


def test_the_built_in_components_have_their_ranges():
    slips = {"soil.conductivity": 140, "heater.T_set": 70, "home.moisture": 8}
    with pytest.warns(FrostlineWarning):
        said = systems.passive_house().simulate(climate("kyiv"), duration=1, parameters=slips).warnings
    assert all(any(f"{name.split('.')[1]} is {value} " in text for text in said) for name, value in slips.items())


def test_a_set_point_is_judged_by_what_it_controls():
    net = Network()
    home, tank = net.add(House("home")), net.add(StratifiedTank("tank", volume=0.3, streams=[]))
    for kind in (Thermostat, PIController):
        net.add(kind(f"room_{kind.__name__}", T=home.T, T_set=70))
        net.add(kind(f"tank_{kind.__name__}", T=tank.T_top, T_set=70))
    with pytest.warns(FrostlineWarning, match="70 degF"):
        said = net.simulate(climate("kyiv"), duration=1).warnings
    assert [text.split()[0] for text in said] == ["room_Thermostat.T_set", "room_PIController.T_set"]
