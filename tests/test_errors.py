"""A warning points at the user's line, by whichever way it was reached."""

import inspect

import pytest

from frostline import FrostlineWarning, Network, System, size
from frostline.components import Duct, Outdoor


def forgotten_fan():
    net = Network()
    outdoor = net.add(Outdoor("outdoor", T=0, humidity_ratio=0))
    net.chain(outdoor.intake, net.add(Duct("duct")), outdoor.discharge)
    return net


def last_reading(result):
    return result["outdoor.T"].iloc[-1]


@pytest.mark.parametrize(
    "call",
    [
        lambda: forgotten_fan().simulate(duration="1 h"),
        lambda: forgotten_fan().compile().simulate(duration="1 h"),
        lambda: System(forgotten_fan, duration="1 h").run(),
        lambda: size(forgotten_fan(), "outdoor.T", (0, 9), measure=last_reading, target=5, duration="1 h"),
    ],
)
def test_a_warning_points_at_the_users_line(call):
    with pytest.warns(FrostlineWarning, match="Nothing flows") as said:
        call()
    where = {(each.filename, each.lineno) for each in said if each.category is FrostlineWarning}
    assert where == {(__file__, inspect.getsourcelines(call)[1])}
