import numpy as np
import pygfunction as gt
import pytest

from frostline import ModelError, Network, Schedule
from frostline.components import (
    Borefield,
    CoaxialBorehole,
    FixedTemperature,
    LiquidHeater,
    LiquidSink,
    LiquidSource,
    Pump,
    SoilColumn,
    UTubeBorehole,
)
from frostline.errors import FrostlineWarning
from frostline.library import Liquid, Soil

WATER = Liquid.named("water")
both_kinds = pytest.mark.parametrize("kind", [UTubeBorehole, CoaxialBorehole])


def fed(borehole, m_flow=0.3, T=30, ground=None):
    net = Network("fed")
    source = net.add(LiquidSource("source", m_flow=m_flow, T=T))
    net.chain(source, net.add(borehole), net.add(LiquidSink("sink")))
    net.connect(borehole.wall, net.add(ground).bore if ground else net.add(FixedTemperature("wall", T=10)).port)
    return net


def steady(net):
    result = net.simulate(duration="10 d", step="5 d")
    return lambda name: result[f"bore.{name}"].iloc[-1]


@pytest.mark.parametrize("m_flow", [0.02, 0.3])
def test_the_u_tube_outlet_is_pygfunctions(m_flow):
    end = steady(fed(UTubeBorehole("bore", leg_spacing=0.06, pipe_thickness=0.003), m_flow))
    hole = gt.boreholes.Borehole(100, 1, 0.075, 0, 0)
    pipe = gt.pipes.SingleUTube([(-0.03, 0), (0.03, 0)], 0.013, 0.016, hole, 2.0, 1.5, end("R_pipe"))
    expected = pipe.get_outlet_temperature(30, 10, m_flow, WATER.specific_heat)
    assert 30 - end("T_out") == pytest.approx(30 - expected, rel=0.01)


@both_kinds
def test_a_given_resistance_sets_the_heat(kind):
    end = steady(fed(kind("bore", length=20, resistance=0.2), m_flow=1))
    assert -end("Q") == pytest.approx(20 * (end("T_mean") - 10) / 0.2, rel=0.003)


def test_the_laminar_pressure_drop_is_poiseuilles():
    end = steady(fed(UTubeBorehole("bore", pipe_thickness=0.003), m_flow=0.02, T=10))
    expected = 128 * WATER.viscosity_at(10) * 200 * 0.02 / (WATER.density * np.pi * 0.026**4)
    assert end("pressure_drop") == pytest.approx(expected, rel=0.01)


def test_an_annulus_feed_draws_more_from_ground_that_is_warmer_below():
    def outlet(feed):
        ground = SoilColumn("soil", soil="granite", T_undisturbed=10, gradient=0.03)
        return steady(fed(CoaxialBorehole("bore", length=800, feed=feed, segments=6), 1, 10, ground))("T_out")

    assert outlet("annulus") > outlet("inner") + 0.05


@both_kinds
def test_without_flow_nothing_happens(kind):
    result = fed(kind("bore"), 0, 70, SoilColumn("soil", T_undisturbed=8)).simulate(duration="2 d")
    assert (result["bore.Q"] == 0).all()
    assert result["bore.T_out"].to_numpy() == pytest.approx(8)


@both_kinds
def test_stops_and_trickles_stay_bounded_and_conserve_heat(kind):
    flow = Schedule.daily({0: 0, 6: 1e-6, 9: 2.0, 15: 0.01, 20: 0})
    net = fed(kind("bore"), flow, 70, Borefield("soil", T_undisturbed=8))
    result = net.simulate(duration="3 d", step="10 min", balance=True)
    for name in ("T_out", "T_down", "T_up"):
        assert np.all((result[f"bore.{name}"] > 7.95) & (result[f"bore.{name}"] < 70.05))
    assert result.balance()["residual"].abs().max() < 1e-4 * -result.energy("bore.Q")


def test_distant_boreholes_share_the_flow_and_act_alone():
    one = steady(fed(UTubeBorehole("bore"), 0.3, ground=SoilColumn("soil", T_undisturbed=10)))
    four = steady(fed(UTubeBorehole("bore"), 1.2, ground=Borefield("soil", T_undisturbed=10, spacing=50)))
    assert four("Q") == pytest.approx(4 * one("Q"), rel=0.002)
    assert four("pressure_drop") == pytest.approx(one("pressure_drop"), rel=0.002)


def test_a_response_test_has_the_line_sources_slope():
    net = Network("response test")
    pump = net.add(Pump("pump", m_flow=0.3))
    bore = net.add(UTubeBorehole("bore", length=150, resistance=0.1))
    net.chain(pump, net.add(LiquidHeater("heater", Q=7500)), bore, pump)
    net.connect(bore.wall, net.add(SoilColumn("soil", soil=Soil(2.2, 2.3e6), T_undisturbed=12)).bore)
    T = net.simulate(duration="30 d", step="1 d")["bore.T_mean"]
    assert 50 / (4 * np.pi) * np.log(3) / (T.iloc[30] - T.iloc[10]) == pytest.approx(2.2, rel=0.03)


@both_kinds
def test_a_borehole_with_no_ground_is_insulated_and_warns(kind):
    net = Network("no ground")
    net.chain(net.add(LiquidSource("source", T=20)), net.add(kind("bore")), net.add(LiquidSink("sink")))
    with pytest.warns(FrostlineWarning, match="wall is unconnected"):
        assert net.simulate(duration="2 h")["bore.T_out"].to_numpy() == pytest.approx(20)


def test_water_that_freezes_underground_warns():
    with pytest.warns(FrostlineWarning, match="liquid would freeze"):
        fed(UTubeBorehole("bore"), 0, 5, SoilColumn("soil", soil="granite", T_undisturbed=-2)).simulate(duration="1 h")


@pytest.mark.parametrize(
    ("kind", "values", "message"),
    [
        (UTubeBorehole, {"leg_spacing": 0.02}, "leg_spacing"),
        (UTubeBorehole, {"leg_spacing": 0.14}, "leg_spacing"),
        (UTubeBorehole, {"pipe_thickness": 0.02}, "no bore"),
        (CoaxialBorehole, {"inner_pipe_diameter": 0.145}, "no annulus"),
        (CoaxialBorehole, {"inner_pipe_thickness": 0.03}, "no bore"),
        (CoaxialBorehole, {"pipe_diameter": 0.2}, "wider than the borehole"),
    ],
)
def test_impossible_geometry_is_refused(kind, values, message):
    with pytest.raises(ModelError, match=message):
        fed(kind("bore", **values)).simulate(duration="1 h")
