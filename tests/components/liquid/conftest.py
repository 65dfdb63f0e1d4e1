import pytest

from frostline import Network
from frostline.components import LiquidSink, LiquidSource


@pytest.fixture
def net():
    return Network("rig")


@pytest.fixture
def feed(net):
    """Runs liquid from a source through some stages to a sink."""

    def through(*stages, **source):
        name = stages[0].name
        net.chain(net.add(LiquidSource(f"{name}_feed", **source)), *stages, net.add(LiquidSink(f"{name}_drain")))

    return through
