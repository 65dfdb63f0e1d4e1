"""What a new user gets wrong while composing, and the remedy that each message gives."""

import pytest

from frostline import Component, FrostlineWarning, HeatPort, ModelError, Network
from frostline.components import Capacitor, Duct, Fan, House, Outdoor


def ventilated(*fans):
    net = Network()
    outdoor = net.add(Outdoor("outdoor", T=0, humidity_ratio=0))
    net.chain(outdoor.intake, net.add(Duct("duct", segments=2)), *map(net.add, fans), outdoor.discharge)
    return net


def test_a_forgotten_fan_warns_but_one_at_rest_does_not():
    with pytest.warns(FrostlineWarning, match="Nothing flows through duct.inlet.*fan"):
        ventilated().simulate(duration=60)
    assert not ventilated(Fan("fan", m_flow=0)).simulate(duration=60).warnings


def test_two_fans_in_one_chain_are_named():
    with pytest.raises(ModelError, match=r"^extract, supply each set the flow"):
        ventilated(Fan("supply"), Fan("extract")).check()


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: type("Mine", (Component,), {"port": HeatPort}), r"port = HeatPort\(\.\.\.\)"),
        (lambda: House("home").surfaces, "home.zone.surfaces"),
        (lambda: Network().connect(House("home"), Capacitor("c", C=1).port), "Its ports are home.port, home.inlet"),
    ],
)
def test_a_first_days_mistakes_get_their_remedy(mistake, message):
    with pytest.raises(ModelError, match=message):
        mistake()
