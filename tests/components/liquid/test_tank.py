import math

import numpy as np
import pytest

from frostline import ModelError, Schedule
from frostline.components import FixedTemperature, LiquidHeater, Pump, Radiator, StratifiedTank, TankStream

CP, RHO = 4186, 998.2


def test_a_standing_tank_cools_through_its_shell(net):
    tank = net.add(StratifiedTank("tank", volume=0.5, height=1.6, U=1, layers=2, streams=[], T=60))
    net.connect(tank.port, net.add(FixedTemperature("room", T=20)).port)
    area = 2 * math.sqrt(math.pi * 0.5 * 1.6) + 2 * 0.5 / 1.6
    exact = 20 + 40 * math.exp(-area * 5 * 86400 / (0.5 * RHO * CP))
    assert net.simulate(duration="5 d")["tank.T_mean"].iloc[-1] == pytest.approx(exact, abs=0.02)


def test_warm_water_rises_and_stays_on_top(net):
    net.add(StratifiedTank("stable", height=1.2, layers=4, U=1e-6, streams=[], T=[60, 60, 20, 20]))
    net.add(StratifiedTank("inverted", layers=4, U=1e-6, streams=[], T=[20, 20, 60, 60]))
    result = net.simulate(duration="1 h")
    conducted = 40 * 0.598 / (RHO * CP) * 3600 / 0.3**2
    assert result["stable.T"].iloc[-1].to_list() == pytest.approx([60, 60 - conducted, 20 + conducted, 20], abs=0.005)
    assert result["inverted.T"].iloc[-1].to_list() == pytest.approx([40] * 4, abs=0.1)


def test_equal_charge_and_draw_pass_by_the_middle(net, feed):
    tank = net.add(StratifiedTank("tank", layers=5, T=40))
    feed(tank.charge, m_flow=0.2, T=60)
    feed(tank.draw, m_flow=0.2, T=20)
    layers = net.simulate(duration="1 h")["tank.T"].iloc[-1]
    assert layers.to_list() == pytest.approx([60, 40, 40, 40, 20], abs=0.15)


def test_a_coil_has_its_effectiveness(net, feed):
    tank = net.add(StratifiedTank("tank", volume="1e5 m3", streams=[TankStream("solar", 0.5, 0, UA=400)]))
    feed(tank.solar, m_flow=0.1, T=60, fluid="propylene_glycol_40")
    outlet = net.simulate(duration="1 h")["tank.solar.T_out"].iloc[-1]
    assert outlet == pytest.approx(20 + 40 * math.exp(-400 / 370.7), abs=0.01)


def test_two_closed_loops_share_a_tank(net):
    tank = net.add(StratifiedTank("tank"))
    on = {6: 1, 12: 0}
    primary = net.add(Pump("primary", m_flow=Schedule.daily({k: 0.05 * v for k, v in on.items()})))
    heater = net.add(LiquidHeater("heater", Q=Schedule.daily({k: 2000 * v for k, v in on.items()})))
    secondary, radiator = net.add(Pump("secondary", m_flow=0.02)), net.add(Radiator("radiator"))
    net.chain(primary, heater, tank.charge, primary)
    net.chain(secondary, radiator, tank.draw, secondary)
    net.connect(radiator.port, tank.port, net.add(FixedTemperature("room", T=20)).port)
    result = net.simulate(duration="2 d", balance=True)
    assert result.closure(reference=result.energy("heater.Q"))
    assert np.diff(result["tank.T"].to_numpy()).max() < 0.5


def test_glycol_may_not_flow_straight_into_a_tank_of_water(net, feed):
    tank = net.add(StratifiedTank("tank", fluid="water", streams=[TankStream("charge", 1, 0)]))
    feed(tank.charge, fluid="propylene_glycol_30")
    with pytest.raises(ModelError, match="another fluid"):
        net.simulate(duration="1 h")


def test_two_fluids_may_not_share_a_tank(net, feed):
    tank = net.add(StratifiedTank("tank"))
    feed(tank.charge, fluid="propylene_glycol_30")
    feed(tank.draw)
    with pytest.raises(ModelError, match=r"'draw'.*another fluid"):
        net.simulate(duration="1 h")


def test_a_tank_holds_the_fluid_that_flows_through_it(net, feed):
    tank = net.add(StratifiedTank("tank", volume=0.1, streams=[TankStream("charge", 1, 0)]))
    feed(tank.charge, m_flow=0.2, T=-10, fluid="propylene_glycol_40")
    assert net.simulate(duration="2 h").total("tank.charge.Q") == pytest.approx(0.1 * 1032.3 * 3707 * 30, rel=1e-3)
