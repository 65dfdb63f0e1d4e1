import math

import fluids
import ht
import pytest

from frostline import FrostlineWarning, ModelError, Schedule
from frostline.components import (
    DivertingValve,
    FixedTemperature,
    FloorLoop,
    LiquidHeater,
    LiquidSink,
    LiquidSource,
    MixingValve,
    Pipe,
    Pump,
    Radiator,
    Valve,
)

CP, RHO = 4186, 998.2


def final(result, name):
    return result[name].iloc[-1]


def in_room(net, port, T=20):
    net.connect(port, net.add(FixedTemperature("room", T=T)).port)


def test_a_closed_loop_stores_what_its_heater_gives(net):
    pump, heater = net.add(Pump("pump", m_flow=0.1)), net.add(LiquidHeater("heater", Q=100))
    net.chain(pump, heater, pump)
    result = net.simulate(duration="1 h")
    mean = (final(result, "pump.T_out") + final(result, "heater.T_out")) / 2
    assert mean == pytest.approx(20 + 100 * 3600 / (2e-3 * RHO * CP), abs=0.01)
    assert result.energy("heater.Q") == pytest.approx(0.1)


def test_the_loop_takes_its_fluid_from_the_pump_and_stops_every_night(net):
    flow, heat = Schedule.daily({8: 0.1, 18: 0}), Schedule.daily({8: 2000, 18: 0})
    pump = net.add(Pump("pump", m_flow=flow, fluid="propylene_glycol_40"))
    heater, radiator = net.add(LiquidHeater("heater", Q=heat)), net.add(Radiator("radiator"))
    net.chain(pump, heater, radiator, pump)
    in_room(net, radiator.port)
    result = net.simulate(duration="2 d", balance=True)
    rise = result["heater.T_out"] - result["heater.T_in"]
    assert rise.iloc[41] == pytest.approx(2000 / (0.1 * 3707), rel=1e-3)
    assert result["radiator.Q"].iloc[28] == 0
    assert result.closure(reference=result.energy("heater.Q"))


@pytest.mark.parametrize(("Q", "limit", "word"), [(500, 112, "boil"), (-500, -42, "freeze")])
def test_heat_at_zero_flow_trips_the_cut_out(net, Q, limit, word):
    pump, heater = net.add(Pump("pump", m_flow=0)), net.add(LiquidHeater("heater", Q=Q))
    net.chain(pump, heater, pump)
    with pytest.warns(FrostlineWarning) as caught:
        result = net.simulate(duration="1 d", balance=True)
    said = [str(warning.message) for warning in caught]
    assert any(word in text and "heater" in text for text in said)
    assert any("cut-out" in text for text in said)
    assert final(result, "heater.T_out") == pytest.approx(limit, abs=0.2)
    held = 1e-3 * RHO * CP * (limit - 20) / 3.6e6
    assert result.energy("heater.Q") - result.energy("heater.Q_refused") == pytest.approx(held, rel=0.01)


def test_a_pipe_has_the_friction_and_the_heat_loss_of_the_textbooks(net, feed):
    pipe = net.add(Pipe("pipe", length=200, insulation=0.005, h_outside=10))
    feed(pipe, m_flow=0.15, T=21)
    in_room(net, pipe.wall, T=19)
    result = net.simulate(duration="3 h", rtol=1e-8)
    speed = 0.15 / (RHO * math.pi * 0.01**2)
    Re = RHO * speed * 0.02 / 0.98e-3
    friction = fluids.friction_factor(Re, 7e-6 / 0.02)
    assert final(result, "pipe.pressure_drop") == pytest.approx(friction * 1e4 * RHO * speed**2 / 2, rel=0.03)
    resistance = (
        1 / (math.pi * 0.598 * ht.turbulent_Gnielinski(Re, 6.9, friction))
        + ht.R_cylinder(0.02, 0.024, 0.4, 1)
        + ht.R_cylinder(0.024, 0.034, 0.04, 1)
        + 1 / (math.pi * 0.034 * 10)
    )
    cooling = 2 * -math.expm1(-200 / resistance / (0.15 * CP))
    assert 21 - final(result, "pipe.T_out") == pytest.approx(cooling, rel=0.01)


def test_a_pipe_delays_a_front_by_its_contents(net, feed):
    feed(net.add(Pipe("pipe", length=50, wall_thickness=0)), m_flow=0.05, T=60)
    stored = math.pi * 0.01**2 * 50 * RHO * CP * 40
    assert net.simulate(duration="2 h").total("pipe.Q") == pytest.approx(-stored, rel=1e-3)


def test_the_pump_pays_for_the_pressure_drop(net):
    pump = net.add(Pump("pump", m_flow=0.2, efficiency=0.4, external_pressure=5e3))
    net.chain(pump, net.add(Valve("valve", m_flow_nominal=0.2, pressure_drop_nominal=20e3)), pump)
    result = net.simulate(duration="1 h", balance=True)
    assert final(result, "pump.electricity") == pytest.approx(25e3 * 0.2 / RHO / 0.4)
    assert result.closure(reference=result.energy("pump.electricity"))


def test_parallel_valves_share_the_flow_by_their_openings(net):
    pump = net.add(Pump("pump", m_flow=0.3))
    a, b = net.add(Valve("a")), net.add(Valve("b", opening=Schedule.daily({0: 0.5, 1.5: 0})))
    net.connect(pump.outlet, a.inlet, b.inlet)
    net.connect(a.outlet, b.outlet, pump.inlet)
    flow = net.simulate(duration="2 h")["b.inlet.m_flow"]
    assert flow.iloc[1:].to_list() == pytest.approx([0.1, 0], abs=1e-4)


def test_pumping_against_a_shut_valve_warns(net, feed):
    feed(net.add(Valve("valve", opening=0)))
    with pytest.warns(FrostlineWarning, match="shut valve"):
        net.simulate(duration="1 h")


@pytest.mark.parametrize("position", [0, 0.3, 1])
def test_a_diverting_valve_splits_the_flow(net, position):
    source, sink = net.add(LiquidSource("source", m_flow=0.2, T=20)), net.add(LiquidSink("sink"))
    valve = net.add(DivertingValve("valve", position=position))
    heater = net.add(LiquidHeater("heater", Q=1000 * position))
    net.chain(source, valve, heater)
    net.connect(heater.outlet, valve.bypass, sink.inlet)
    result = net.simulate(duration="1 h")
    assert final(result, "heater.inlet.m_flow") == pytest.approx(0.2 * position)
    assert final(result, "sink.inlet.T") == pytest.approx(20 + 1000 * position / (0.2 * CP), abs=1e-3)


def test_a_mixing_valve_tempers_a_floor_loop(net):
    pump, floor = net.add(Pump("pump", m_flow=0.2)), net.add(FloorLoop("floor"))
    valve = net.add(MixingValve("valve", T_set=32))
    boiler = net.add(LiquidHeater("boiler", volume=50, T_out=60))
    net.chain(boiler, valve, pump, floor)
    net.connect(floor.outlet, boiler.inlet, valve.bypass)
    in_room(net, floor.port)
    result = net.simulate(duration="1 d", balance=True)
    assert result["valve.T_out"].to_numpy() == pytest.approx(32)
    assert result.closure(reference=-result.energy("floor.Q"))


def test_a_floor_loop_cools_its_water_exponentially(net, feed):
    floor = net.add(FloorLoop("floor", area=50, **{"screed.conductivity": 1.2}))
    feed(floor, m_flow=0.15, T=35)
    in_room(net, floor.port)
    result = net.simulate(duration="3 d")
    to_screed = 0.15 * (math.log(16 / 12) / 0.35 + math.log(0.15 / (math.pi * 0.016)) / 1.2) / (2 * math.pi)
    UA = 50 / (to_screed + 0.035 / 1.2 + 0.05 + 1 / 10.8)
    heat = 0.15 * CP * 15 * -math.expm1(-UA / (0.15 * CP))
    assert -final(result, "floor.Q") == pytest.approx(heat, rel=0.02)
    assert final(result, "floor.T_surface") == pytest.approx(20 + heat / 50 / 10.8, abs=0.1)


@pytest.mark.parametrize(("m_flow", "heat"), [(5000 / (10 * CP), 5000), (1e-4, 1e-4 * CP * 35)])
def test_a_radiator_from_its_nominal_flow_to_a_trickle(net, feed, m_flow, heat):
    radiator = net.add(Radiator("radiator"))
    feed(radiator, m_flow=m_flow, T=55)
    in_room(net, radiator.port)
    result = net.simulate(duration="2 d")
    assert -final(result, "radiator.Q") == pytest.approx(heat, rel=0.005)
    assert result["radiator.T"].min().min() > 19.999


def test_a_radiator_with_its_temperatures_swapped_is_refused(net, feed):
    feed(net.add(Radiator("radiator", T_supply=45, T_return=55)))
    with pytest.raises(ModelError, match="must fall"):
        net.simulate(duration="1 h")
