"""Programs written with a member's old name keep working, and are told the new one at their own line."""

import pickle
import warnings

import pytest

from frostline import Component, Eq, FrostlineWarning, ModelError, Network, Parameter, Renamed, read_result, sweep
from frostline.components import LiquidSink, LiquidSource, LiquidStream, Valve, Wall

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def line_with(device):
    net = Network()
    net.chain(net.add(LiquidSource("source", m_flow=0.2)), net.add(device), net.add(LiquidSink("sink")))
    return net


def drop(device, name="valve.pressure_drop", **options):
    return line_with(device).simulate(duration="1 h", **options)[name].iloc[-1]


def test_an_old_keyword_and_an_old_attribute_warn_at_the_users_line():
    with pytest.warns(DeprecationWarning, match="Valve.dp_nominal is now called pressure_drop_nominal") as said:
        valve = Valve("valve", dp_nominal=3000)
        assert valve.dp_nominal == valve.pressure_drop_nominal
    assert [warning.filename for warning in said] == [__file__] * 2
    assert valve.given("dp_nominal") and valve.given("pressure_drop_nominal")
    assert drop(valve) == pytest.approx(3000)  # the flow is the rated one


def test_old_names_serve_in_a_run_and_in_its_saved_result(tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error", FrostlineWarning)
        options = {"parameters": {"valve.dp_nominal": 700}, "meters": ["valve.dp"], "initial": {"valve.dp": 700}}
        result = line_with(Valve("valve")).simulate(duration="1 h", **options)
    for each in (result, read_result(result.save(tmp_path / "out")), pickle.loads(pickle.dumps(result))):
        with pytest.warns(DeprecationWarning, match="valve.dp is now called valve.pressure_drop"):
            assert each["valve.dp"].iloc[-1] == pytest.approx(700)
        assert each.total("valve.dp") == pytest.approx(700 * 3600)
        assert each.to_frame()["valve.dp"].iloc[-1] == each.parameters["valve.dp_nominal"] == pytest.approx(700)


def test_an_old_name_serves_in_a_study():
    def measure(result):
        return {"drop": result["valve.dp"].iloc[-1]}

    table = sweep(line_with(Valve("valve")), {"valve.dp_nominal": [100, 200]}, measure=measure, duration="1 h")
    assert table["drop"].tolist() == pytest.approx([100, 200])


def test_new_names_do_not_warn(tmp_path):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".* is now called")
        result = line_with(Valve("valve", pressure_drop_nominal=5000)).simulate(duration="1 h")
        assert "valve.pressure_drop" in read_result(result.save(tmp_path / "out")).to_frame()


def test_both_names_at_once_are_refused():
    with pytest.raises(ModelError, match="roughness is the old name of roughness_factor"):
        Wall("wall", roughness=1, roughness_factor=2)
    with pytest.raises(ModelError, match="is the old name of"):
        drop(Valve("valve"), parameters={"valve.dp_nominal": 1, "valve.pressure_drop_nominal": 2})


def test_a_subclass_overrides_a_member_by_its_old_name():
    class Tight(Valve):
        dp_nominal = Parameter("Pa", 4321)

    assert drop(Tight("valve")) == pytest.approx(4321)
    assert drop(Tight("valve", dp_nominal=99)) == pytest.approx(99)


def test_a_stream_may_already_have_a_member_by_the_new_name():
    class Filter(LiquidStream):
        pressure_drop = Parameter("Pa", 500)

        def equations(self):
            yield from super().equations()
            yield Eq(self.T_out, self.T_in)
            yield Eq(self.dp, 2 * self.pressure_drop)

    result = line_with(Filter("filter")).simulate(duration="1 h")
    assert (result["filter.inlet.p"] - result["filter.outlet.p"]).iloc[-1] == pytest.approx(1000)


def test_a_rename_must_lead_somewhere():
    with pytest.raises(ModelError, match="renamed to 'size', which is no member"):
        type("Broken", (Component,), {"length": Renamed("size")})
