import dataclasses
import pickle

import matplotlib
import numpy as np
import pytest
import sympy

from frostline import FrostlineWarning, ModelError

END = 27 * 3600
KWH = END**2 / 200 / 3.6e6


def test_a_name_gives_a_series_with_its_unit(ramp):
    result = ramp()
    series = result[sympy.Symbol("heater.Q")]
    assert series.tolist() == [0, 216, 648, 864, 972]
    assert series.attrs["unit"] == "W"
    series.iloc[0] = 7
    assert result["heater.Q"].iloc[0] == 0


def test_an_array_gives_a_frame_and_slices(ramp):
    result = ramp()
    assert result["store.cells"][1, 2].iloc[-1] == 5 * END
    assert result["store.cells[1, -1]"].iloc[-1] == 5 * END
    assert result["store.cells[1][:2]"].iloc[-1].tolist() == [3 * END, 4 * END]
    with pytest.raises(ModelError, match=r"shape \(2, 3\)"):
        result["store.cells[2, 0]"]


def test_the_default_frame_leaves_out_ports_parameters_and_arrays(ramp):
    assert ramp().to_frame().attrs["units"] == {"heater.Q": "W", "store.T": "degC"}
    assert list(ramp()[["store.cells[0]"]]) == [f"store.cells[0][{i}]" for i in range(3)]


@pytest.mark.parametrize(("name", "hint"), [("heater.q", "Did you mean 'heater.Q'"), ("store", "store.T")])
def test_a_wrong_name_gets_a_suggestion(ramp, name, hint):
    with pytest.raises(KeyError, match=hint):
        ramp()[name]


def test_energy_and_means_come_from_the_meter_with_unequal_steps(ramp):
    result = ramp()
    assert result.energy("heater.Q") == pytest.approx(KWH)
    assert result.mean("heater.Q").tolist() == pytest.approx([108, 432, 756, 918])
    assert result.mean("heater.Q").index.equals(result.index[1:])
    assert result.total("store.cells") == pytest.approx(15 * END**2 / 2)


def test_months_share_a_step_that_crosses_midnight(ramp):
    monthly = ramp().monthly("heater.Q")
    january = (108 * 6 + 432 * 6) / 1000
    assert monthly.tolist() == pytest.approx([january, KWH - january])
    assert len(ramp([0, 12 * 3600]).monthly("heater.Q")) == 1  # it ends at midnight, so February has no part


def test_energy_refuses_what_it_cannot_give(ramp):
    with pytest.raises(ModelError, match=r"meter=True.*simulate\(meters=\['heater.port.Q'\]\)"):
        ramp().energy("heater.port.Q")
    with pytest.raises(ModelError, match="in kg, not W"):
        ramp().energy("store.cells")
    with pytest.raises(ModelError, match="balance=True"):
        ramp(accounts=None).balance()


def test_the_balance_sets_storage_against_flows(ramp):
    table = ramp().balance()
    assert table.loc["heater"].to_dict() == pytest.approx({"stored": 0, "ports": -KWH, "fuel": KWH, "residual": 0})
    assert table.loc["store", "stored"] == pytest.approx(KWH)
    assert ramp().closure()
    assert ramp().closure("water")


def test_a_leak_is_named_with_its_size(ramp):
    closure = ramp(leak=0.002).closure()
    assert not closure
    assert closure.relative == pytest.approx(0.002)
    assert closure.leaks == pytest.approx({"store": -0.002 * KWH})
    assert "store loses" in str(closure)
    assert "no Stored" in str(closure)
    assert ramp(leak=0.002).closure(reference=3 * KWH)


def test_leaks_do_not_cancel_or_hide_between_components(ramp):
    joules = ramp().meters["heater.Q"]
    opposite = {("a", "energy", "stored"): joules, ("b", "energy", "stored"): -joules}
    assert set(ramp(accounts=opposite).closure().leaks) == {"a", "b"}
    from_nowhere = {("a", "energy", "stored"): joules, ("a", "energy", "ports"): joules}
    assert "connections" in str(ramp(accounts=from_nowhere).closure())
    assert not ramp(accounts={("a", "energy", "stored"): joules * np.nan}).closure()


def test_a_value_that_is_not_finite_warns(ramp):
    result = ramp()
    result.values["store.T"][2] = np.nan
    with pytest.warns(FrostlineWarning, match="store.T.*first at 2001-02-01 06:00"):
        result["store.T"]


def test_a_single_row_is_a_result(ramp):
    result = ramp([0])
    assert result.energy("heater.Q") == 0
    assert result.mean("store.cells").shape == (0, 6)
    assert result.monthly("heater.Q").tolist() == [0]
    assert result.closure()


def test_a_lookup_evaluates_only_its_own_variable(ramp):
    result = ramp()
    narrow = dataclasses.replace(result, values={"store.T": result.values["store.T"]})
    assert "heater.Q" in narrow
    assert pickle.loads(pickle.dumps(narrow))["store.T"].iloc[0] == 5


@pytest.mark.parametrize("start", [None, "2001-01-31 12:00+02:00"])
def test_a_plot_has_a_panel_for_each_unit(ramp, tmp_path, start):
    matplotlib.use("Agg")
    figure = ramp(start=start).plot(path=tmp_path / "plot.svg")
    assert [axes.get_ylabel() for axes in figure.axes] == ["°C", "W"]
    assert figure.axes[1].lines[0].get_ydata()[-1] == 972
    assert (tmp_path / "plot.svg").stat().st_size
