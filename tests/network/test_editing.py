"""An edited network is the network that would have been written by hand."""

import copy
import pickle
import subprocess
import sys

import pytest

from frostline import Component, Eq, HeatPort, ModelError, Network, Parameter, Variable, climate, der, systems
from frostline.components import (
    AirHeater,
    AirSink,
    AirSource,
    Capacitor,
    Conductor,
    Duct,
    Fan,
    FixedTemperature,
    HeatSource,
    House,
    IdealHeater,
    PIController,
    Pump,
    Recuperator,
    SoilFilm,
    Thermostat,
    Valve,
    Zone,
)


def edges(net):
    return {data["ends"] if data["directed"] else frozenset(data["ends"]) for *_, data in net.graph.edges(data=True)}


def line(*devices):
    net = Network()
    net.chain(*map(net.add, (AirSource("source", T=0, m_flow=0.1), *devices, AirSink("sink"))))
    return net


def arriving(net, name="sink.T"):
    return net.simulate(duration="1 h")[name].iloc[-1]


def room(*others):
    net = Network()
    net.connect(*(net.add(each).port for each in (Capacitor("room", C=3600, T=0), *others)))
    return net


@pytest.mark.parametrize("place", [{"after": "a"}, {"after": "a.outlet"}, {"before": "b"}])
def test_insert(place):
    net, new = line(Fan("a"), Fan("b")), Fan("new")
    assert net.insert(new, **place) is new
    assert edges(net) == edges(line(Fan("a"), Fan("new"), Fan("b")))


def test_a_heater_after_a_ready_systems_duct_warms_the_air_and_can_go_again():
    net, options = systems.earth_duct(), {"weather": climate("kyiv"), "duration": "6 h"}
    coil = net.insert(AirHeater("coil", T_set=15), after=net["duct"])
    result = net.simulate(**options)
    assert result["duct.T_out"].max() < 14 and result["fan.T_in"].to_numpy() == pytest.approx(15, abs=0.05)
    assert net.remove("coil") is coil and "coil" not in net.components
    assert edges(net) == edges(systems.earth_duct())


def test_removing_the_duct_and_its_soil_gives_the_baseline():
    net, baseline = systems.passive_house(), systems.catalogue["passive-house"].baseline()
    net.remove("soil")
    net.remove(net["duct"])
    assert edges(net) == edges(baseline)


def test_both_streams_of_a_recuperator_close_and_open():
    net = systems.passive_house()
    hrv = net.remove("hrv")
    assert {("fan.outlet", "home.zone.inlet"), ("home.zone.outlet", "outdoor.discharge")} <= edges(net)
    with pytest.raises(ModelError, match=r"Insert one of hrv.supply, hrv.exhaust"):
        net.insert(hrv, after="fan")
    net.insert(hrv.supply, after="fan")
    net.insert("hrv", after="home")
    assert edges(net) == edges(systems.passive_house())


def test_at_a_junction_after_and_before_differ():
    after, before = systems.pond_duct(), systems.pond_duct()
    after.insert(AirHeater("new"), after="duct")
    before.insert(AirHeater("new"), before="fan")
    assert ("damper.bypass", "fan.inlet") in edges(after) and ("damper.bypass", "new.inlet") in edges(before)


def test_a_parallel_branch_goes_and_leaves_no_bypass():
    net = Network()
    pump, a, b = net.add(Pump("pump", m_flow=0.2)), net.add(Valve("a")), net.add(Valve("b"))
    net.chain(pump, a, pump)
    net.chain(pump, b, pump)
    net.remove(a)
    assert arriving(net, "b.inlet.m_flow") == pytest.approx(0.2)


def test_replace_keeps_the_ports_by_name_or_by_kind():
    net = line(Duct("duct"))
    net.connect(net["duct"].wall, net.add(SoilFilm("soil", T_undisturbed=8)).bore)
    net.replace("soil", FixedTemperature("bath", T=30))
    net.replace("duct", Duct("long", length=3000))
    assert list(net.components) == ["source", "long", "sink", "bath"]
    assert arriving(net) == pytest.approx(30, abs=0.01)


def test_a_zone_stands_in_for_a_house_and_back():
    net = systems.earth_duct()
    net.replace("home", Zone("room"))
    net.check()
    net.replace("room", House("home"))
    assert edges(net) == edges(systems.earth_duct())


@pytest.mark.parametrize("by_keyword", [True, False])
def test_signals_follow_a_replacement(by_keyword):
    net = Network()
    net.add(Capacitor("room", C=3600, T=0))
    level = net.add(FixedTemperature("level", T=1))
    gain = Parameter("W/K", 2)
    heater = net.add(type("Gain", (HeatSource,), {"gain": gain})("heater"))
    if by_keyword:
        heater = net.replace(heater, type(heater)("heater", Q=heater.gain * level.T))
    else:
        net.connect(heater.gain * level.T, heater.Q)
    net.connect(net["room"].port, heater.port)
    net.replace(level, FixedTemperature("other", T=5))
    assert arriving(net, "room.T") == pytest.approx(10)


def test_a_signal_into_the_replaced_component_passes_on():
    net = Network()
    net.add(Capacitor("room", C=3600))
    control = net.add(Thermostat("control"))
    net.connect(net["room"].T, control.T)
    net.replace(control, PIController("pi"))
    assert edges(net) == {("room.T", "pi.T")}
    net.disconnect("pi.T")
    assert not edges(net)


@pytest.mark.parametrize("ends", [("a",), ("a.port",), ("room", "a"), ("a.port", "room.port")])
def test_disconnect_leaves_the_others_joined(ends):
    net = room(HeatSource("a", Q=1), HeatSource("b", Q=2))
    net.disconnect(*ends)
    net.connect(net["a"].port, net.add(FixedTemperature("dump", T=0)).port)
    assert arriving(net, "room.T") == pytest.approx(2)


def test_removing_the_port_that_others_were_joined_through_keeps_them_joined():
    net = room(HeatSource("a", Q=1))
    net.connect(net["a"].port, net.add(HeatSource("b", Q=2)).port)
    net.remove("a")
    assert arriving(net, "room.T") == pytest.approx(2)


def test_a_compiled_model_does_not_follow_an_edit():
    net = room(HeatSource("a", Q=1), HeatSource("b", Q=2))
    model = net.compile()
    net.remove("a")
    assert model.simulate(duration="1 h")["room.T"].iloc[-1] == pytest.approx(3)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda net: net.insert(Fan("new")), "either after= or before="),
        (lambda net: net.insert(Fan("new"), after="dcut"), "Did you mean 'duct'"),
        (lambda net: net.insert(Fan("new"), after="duct.inlet"), "after= takes an outlet"),
        (lambda net: net.insert(Fan("new"), after="pond"), "pond has no outlet"),
        (lambda net: net.insert(Fan("fan"), after="duct"), "named 'fan' already"),
        (lambda net: net.insert("fan", after="damper"), "in a stream already"),
        (lambda net: net.insert(Pump("new"), after="duct"), "no inlet and outlet for the stream of duct.outlet"),
        (lambda net: net.insert(Fan("new"), after="new"), "next to itself"),
        (lambda net: net.insert(Fan, after="duct"), "Call the class"),
        (lambda net: net.replace("duct", Fan("new")), r"First disconnect\('duct.wall'\)"),
        (lambda net: net.replace("duct", Duct("fan")), "named 'fan' already"),
        (lambda net: net.replace("fan", Recuperator("new")), "could be any of supply.outlet, exhaust.outlet"),
        (lambda net: net.replace("frost", IdealHeater("new")), "uses frost.on"),
        (lambda net: net.remove("frost"), "damper was made with position=frost.on"),
        (lambda net: net.remove("duct.wall"), "takes a component"),
        (lambda net: net.remove(Conductor("stranger", G=1)), "no component 'stranger'"),
        (lambda net: net.disconnect("pond", "fan"), "no connection of pond, fan to each other"),
        (lambda net: net.disconnect(3), "Expected a component"),
        (lambda net: net.disconnect(), "takes a port"),
    ],
)
def test_a_refused_edit_names_its_cause_and_changes_nothing(edit, message):
    net = systems.pond_duct()
    before = dict(net.components), edges(net)
    with pytest.raises(ModelError, match=message):
        edit(net)
    assert (dict(net.components), edges(net)) == before


def test_a_network_of_local_classes_reaches_another_process():
    class Lump(Component):
        C = Parameter("J/K", lambda self: 1800)
        T = Variable("degC", start=0)
        port = HeatPort()

        def equations(self):
            assert net.name  # the class refers to its own network
            yield Eq(self.port.T, self.T)
            yield Eq(self.C * der(self.T), self.port.Q)

    net = Network()
    net.connect(net.add(Lump("lump")).port, net.add(HeatSource("heater", Q=1)).port)
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).simulate(duration='1 h')['lump.T'].iloc[-1])"
    done = subprocess.run([sys.executable, "-c", code], input=pickle.dumps(net), capture_output=True, check=True)
    assert float(done.stdout) == pytest.approx(2)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda net: pickle.loads(pickle.dumps(net))])
def test_a_copy_is_edited_on_its_own(duplicate):
    net = systems.earth_duct()
    other = duplicate(net)
    other.remove("duct")
    assert edges(other) != edges(net) == edges(systems.earth_duct())
