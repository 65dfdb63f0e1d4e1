"""The air devices in steady rigs, against closed forms and independent libraries."""

from functools import cache

import fluids
import ht
import numpy as np
import psychrolib as psy
import pytest

from frostline import FrostlineError, FrostlineWarning, ModelError, Network, climate, constant, time
from frostline.components import (
    AirHeater,
    AirSink,
    AirSource,
    Damper,
    Duct,
    Fan,
    FixedTemperature,
    Outdoor,
    Recuperator,
)

psy.SetUnitSystem(psy.SI)
P = 101325


class Steady:
    """The last row of a short run."""

    def __init__(self, model, **parameters):
        values = {name.replace("__", "."): value for name, value in parameters.items()}
        self.result = model.simulate(duration="1 h", parameters=values)

    def __getitem__(self, name):
        return self.result[name].to_numpy()[-1]


@cache
def duct(**values):
    net = Network("rig")
    pipe = net.add(Duct("duct", **values))
    net.connect(pipe.wall, net.add(FixedTemperature("wall", T=5)).port)
    net.chain(net.add(AirSource("air", T=-10)), pipe, net.add(AirSink("sink")))
    return net.compile()


@cache
def recuperator(**values):
    net = Network("rig")
    hrv = net.add(Recuperator("hrv", **values))
    net.chain(net.add(AirSource("fresh", T=-10)), hrv.supply, net.add(AirSink("room")))
    net.chain(net.add(AirSource("stale", T=20)), hrv.exhaust, net.add(AirSink("roof")))
    return net.compile()


@pytest.mark.parametrize("m_flow", [1e-7, 0.005, 0.05, 0.5])
@pytest.mark.parametrize(("parallel", "fins"), [(1, 1), (3, 1.5)])
def test_duct_approaches_its_wall_exponentially(m_flow, parallel, fins):
    run = Steady(duct(h_inside=20, parallel=parallel), air__m_flow=m_flow, duct__fin_factor=fins)
    resistance = 1 / (20 * fins * np.pi * 0.15) + ht.R_cylinder(0.15, 0.156, 0.17, 1)
    rise = 15 * -np.expm1(-40 * parallel / (resistance * m_flow * 1006))
    assert run["duct.T_out"] == pytest.approx(rise - 10)
    assert run["duct.Q"] == pytest.approx(m_flow * 1006 * rise)
    assert run["duct.wall.Q"].sum() == pytest.approx(run["duct.Q"])
    assert run.result.stats["states"] <= 3  # its meters, and no air


def test_still_air_passes_nothing():
    run = Steady(duct(), air__m_flow=0, air__T=30, air__humidity_ratio=0.02)
    assert run["duct.Q"] == run["duct.condensate"] == run["duct.pressure_drop"] == 0
    assert not run["duct.wall.Q"].any()
    assert run["duct.T_out"] == pytest.approx(5)


@pytest.mark.parametrize("speed", [0.1, 2, 10])
def test_film_and_pressure_drop(speed):
    air = fluids.ATMOSPHERE_1976(0)
    run = Steady(
        duct(), air__T=15, wall__T=15, air__m_flow=air.rho * speed * np.pi * 0.075**2, duct__bends=1, duct__passes=3
    )
    Re = air.rho * speed * 0.15 / air.mu
    friction = fluids.friction_factor(Re, 1e-5 / 0.15)
    in_bend = fluids.friction_factor(max(Re, 2000), 1e-5 / 0.15)  # Rennels gives nothing for creeping flow
    bend = fluids.bend_rounded(0.15, 90, fd=in_bend, rc=0.225, method="Rennels") - in_bend * 1.5 * np.pi / 2
    nusselt = ht.turbulent_Gnielinski(Re, 1006 * air.mu / air.k, fluids.friction_factor(Re)) if Re > 4000 else 3.66
    assert run["duct.speed"] == pytest.approx(speed, rel=1e-3)
    assert run["duct.h"] == pytest.approx(nusselt * air.k / 0.15, rel=0.02)
    expected = fluids.dP_from_K(friction * 40 / 0.15 + 5 * bend, air.rho, speed)
    assert run["duct.pressure_drop"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("T", "w", "wall", "frozen"), [(30, 0.02, 8, 0), (-2, 0.003, -15, 1)])
def test_a_long_duct_saturates_its_air_at_the_wall(T, w, wall, frozen):
    run = Steady(duct(), duct__length=600, air__T=T, air__humidity_ratio=w, wall__T=wall)
    saturated = psy.GetSatHumRatio(wall, P)
    assert run["sink.inlet.humidity_ratio"] == pytest.approx(saturated, rel=0.01)
    assert run.result.total("duct.condensate") == pytest.approx(180 * (w - saturated), rel=0.01)
    assert run["duct.frost"] == pytest.approx(frozen * run["duct.condensate"], rel=1e-3)  # the rest is mist
    enthalpy = psy.GetMoistAirEnthalpy(wall, saturated) - psy.GetMoistAirEnthalpy(T, w)
    assert run["duct.Q"] == pytest.approx(0.05 * enthalpy, rel=0.01)


def test_the_outlet_is_never_supersaturated():
    run = Steady(duct(), duct__length=15, air__T=35, air__humidity_ratio=0.036, wall__T=1)
    assert run["duct.mist"] > 0
    assert run["sink.inlet.humidity_ratio"] == pytest.approx(psy.GetSatHumRatio(run["duct.T_out"], P), rel=0.01)


def test_manifolds_cost_pressure_and_feed_opposite_ends():
    ideal, U, Z = (
        Steady(duct(parallel=4, manifold=kind), air__m_flow=0.25, duct__length=20) for kind in ("ideal", "U", "Z")
    )
    assert ideal["duct.pressure_drop"] < min(U["duct.pressure_drop"], Z["duct.pressure_drop"])
    assert U["duct.flow_share"].argmax() == 0
    assert Z["duct.flow_share"].argmax() == 3
    assert U["duct.flow_share"].mean() == pytest.approx(1)


@pytest.mark.parametrize(
    ("structure", "values", "message"),
    [
        ({"correlation": "mikheev"}, {"air__m_flow": 0.005}, "Mikheev"),
        ({}, {"duct__length": 1}, "too short"),
        ({}, {"air__m_flow": 2}, "too fast"),
        ({}, {"air__T": 120}, "-60 to 100"),
        ({"parallel": 8, "manifold": "U"}, {"duct__header_diameter": 0.15, "duct__length": 5}, "header_diameter"),
    ],
)
def test_one_warning_outside_a_range(structure, values, message):
    with pytest.warns(FrostlineWarning, match=f"(?s)duct.*{message}") as caught:
        Steady(duct(**structure), **values)
    assert len(caught) == 1


def test_impossible_bend():
    with pytest.raises(ModelError, match="bend_radius"):
        Steady(duct(), duct__bend_radius=0.01)


@cache
def bypassed():
    net = Network("rig")
    outdoor = net.add(Outdoor("outdoor", T=-10, humidity_ratio=0.001))
    damper, pipe = net.add(Damper("damper")), net.add(Duct("duct"))
    fan, heater = net.add(Fan("fan", external_pressure=100)), net.add(AirHeater("heater"))
    net.connect(pipe.wall, net.add(FixedTemperature("wall", T=5)).port)
    net.chain(outdoor.intake, damper, pipe, fan, heater, outdoor.discharge)
    net.connect(damper.bypass, fan.inlet)
    return net


@cache
def bypassed_model():
    return bypassed().compile()


@pytest.mark.parametrize("position", [0, 0.3, 1])
def test_bypass_mixes_and_the_fan_pays_for_the_pressure(position):
    run = Steady(bypassed_model(), damper__position=position)
    assert run["duct.m_flow"] == pytest.approx(0.05 * position)
    assert run["fan.T_in"] == pytest.approx(position * run["duct.T_out"] - 10 * (1 - position))
    volume = 0.05 * psy.GetMoistAirVolume(run["fan.T_in"], 0.001, P)
    power = volume * (100 + position * run["duct.pressure_drop"]) / 0.5
    assert run["fan.electricity"] == pytest.approx(power)
    assert run["fan.Q"] == pytest.approx(power)


def test_a_damper_refuses_a_signal_past_its_travel():
    with pytest.raises(FrostlineError, match=r"(?s)damper.*between 0 and 1"):
        Steady(bypassed_model(), damper__position=time / constant(1000, "s"))


@pytest.mark.parametrize(
    ("m_flow", "T_set", "capacity", "T_out"),
    [(0.05, 20, 5000, 20), (0.05, 20, 503.93, 0), (0.05, -20, 5000, -10), (1e-6, 40, 5000, 40), (0, 40, 5000, 40)],
)
def test_heater(m_flow, T_set, capacity, T_out):
    run = Steady(
        bypassed_model(),
        damper__position=0,
        fan__external_pressure=0,
        fan__m_flow=m_flow,
        heater__T_set=T_set,
        heater__capacity=capacity,
    )
    assert run["heater.T_out"] == pytest.approx(T_out, abs=1e-3)
    assert run["heater.Q"] == pytest.approx(m_flow * 1007.86 * (T_out + 10), rel=1e-4, abs=1e-9)


def test_streams_mix_by_enthalpy():
    net = Network("rig")
    cold = net.add(AirSource("cold", m_flow=0.1, T=0, humidity_ratio=0.001))
    hot = net.add(AirSource("hot", m_flow=0.1, T=60, humidity_ratio=0.04))
    net.connect(cold.outlet, hot.outlet, net.add(AirSink("sink")).inlet)
    enthalpy = (psy.GetMoistAirEnthalpy(0, 0.001) + psy.GetMoistAirEnthalpy(60, 0.04)) / 2
    assert Steady(net)["sink.T"] == pytest.approx(psy.GetTDryBulbFromEnthalpyAndHumRatio(enthalpy, 0.0205))


def test_outdoor_follows_the_weather_and_needs_no_discharge():
    net, weather = Network("rig"), climate("kyiv")
    net.chain(net.add(Outdoor("outdoor")).intake, net.add(Fan("fan")), net.add(AirSink("sink")))
    result = net.simulate(weather, start="01-01", duration="1 d")
    assert result["sink.T"].to_numpy()[1:] == pytest.approx(weather.data["temp_air"].to_numpy()[:24], abs=1e-6)


@pytest.mark.parametrize(("supply", "exhaust"), [(0.05, 0.05), (0.02, 0.05), (0.1, 0.04), (0.01, 0.01)])
@pytest.mark.parametrize(("T", "exponent"), [(-10, 0), (35, 0.8)])
def test_recuperator_follows_its_flows(supply, exhaust, T, exponent):
    run = Steady(recuperator(), fresh__m_flow=supply, stale__m_flow=exhaust, fresh__T=T, hrv__flow_exponent=exponent)
    UA = 4 * 0.05 * 1006 * 2 / ((0.05 / supply) ** exponent + (0.05 / exhaust) ** exponent)
    least, most = sorted([supply * 1006, exhaust * 1006])
    Q = ht.effectiveness_from_NTU(UA / least, least / most, "counterflow") * least * (20 - T)
    assert [run["hrv.supply.Q"], -run["hrv.exhaust.Q"]] == pytest.approx([Q, Q])
    assert run["hrv.frost_risk"] == 0  # dry air has nothing to freeze


@pytest.mark.parametrize("protection", ["bypass", "preheater", "none"])
@pytest.mark.parametrize(("supply", "exhaust"), [(0, 0.05), (0.05, 0), (0, 0)])
def test_recuperator_with_a_stream_stopped(protection, supply, exhaust):
    run = Steady(
        recuperator(frost_protection=protection),
        fresh__m_flow=supply,
        stale__m_flow=exhaust,
        stale__humidity_ratio=0.007,
    )
    for name in "supply.Q", "exhaust.Q", "preheat", "frost_risk", "condensate":
        assert run[f"hrv.{name}"] == pytest.approx(0, abs=1e-4)
    assert -10.01 < run["hrv.supply.T_out"] < 20.01
    assert -10.01 < run["hrv.exhaust.T_out"] < 20.01


@pytest.mark.parametrize("T", [-25, -10, 0])
@pytest.mark.parametrize("m_flow", [0.005, 0.03, 0.05])
def test_a_wet_exhaust_leaves_saturated_and_no_colder_than_the_supply(T, m_flow):
    run = Steady(recuperator(frost_protection="none"), fresh__T=T, stale__m_flow=m_flow, stale__humidity_ratio=0.009)
    leaving = run["hrv.exhaust.T_out"]
    assert leaving > T - 0.02
    assert psy.GetTDewPointFromHumRatio(30, run["roof.inlet.humidity_ratio"], P) == pytest.approx(leaving, abs=0.05)


def test_frost_protection_holds_the_exhaust_at_its_limit():
    none, bypass, preheater = (
        Steady(recuperator(frost_protection=kind), fresh__T=-20, stale__humidity_ratio=0.006)
        for kind in ("none", "bypass", "preheater")
    )
    assert none["hrv.exhaust.T_out"] < 0
    left = psy.GetSatHumRatio(2, P)
    given = 0.05 * (psy.GetMoistAirEnthalpy(20, 0.006) - psy.GetMoistAirEnthalpy(2, left))
    for run in bypass, preheater:
        assert run["hrv.exhaust.T_out"] == pytest.approx(2, abs=0.05)
        assert run["hrv.condensate"] == pytest.approx(0.05 * (0.006 - left), rel=0.01)
        assert run["hrv.supply.Q"] - run["hrv.preheat"] == pytest.approx(given, rel=0.01)
    for run in none, bypass, preheater:
        assert run.result.total("hrv.frost_risk") == pytest.approx(3600)
    # An unprotected core that is fed the preheated air must come to the same limit.
    preheated = -20 + preheater["hrv.preheat"] / (0.05 * 1006)
    fed = Steady(recuperator(frost_protection="none"), fresh__T=preheated, stale__humidity_ratio=0.006)
    assert fed["hrv.exhaust.T_out"] == pytest.approx(2, abs=0.3)


@pytest.mark.parametrize(("outdoors", "room", "supplied"), [(17, 26, 17), (8, 26, 14), (17, 21, 20.2), (36, 26, 28)])
def test_summer_bypass(outdoors, room, supplied):
    run = Steady(recuperator(summer_bypass=True), fresh__T=outdoors, stale__T=room)
    assert run["hrv.supply.T_out"] == pytest.approx(supplied)


def test_bypass_on_command():
    assert Steady(recuperator(), hrv__bypass=1)["hrv.supply.T_out"] == pytest.approx(-10, abs=1e-4)
