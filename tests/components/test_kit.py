"""The kit is enough to build with: its two worked examples are short, public, conservative and right."""

import math
import runpy
from pathlib import Path

import pytest

from frostline import Network, check_conservation
from frostline.components import AirSink, AirSource, FixedTemperature, LiquidSink, LiquidSource, Zone

EXAMPLES = [Path(__file__).parents[2] / "examples" / name for name in ("phase_change_wall.py", "preheating_coil.py")]
PhaseChangeWall = runpy.run_path(str(EXAMPLES[0]))["PhaseChangeWall"]
PreheatingCoil = runpy.run_path(str(EXAMPLES[1]))["PreheatingCoil"]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_is_short_and_uses_only_public_names(example):
    text = example.read_text(encoding="utf-8")
    modules = {line.split()[1] for line in text.splitlines() if line.startswith(("from ", "import "))}
    assert len(text.splitlines()) < 60 and "._" not in text
    assert modules <= {"frostline", "frostline.components", "frostline.library"}


@pytest.mark.filterwarnings("ignore:wall.outside was left")  # it is outdoors
def test_both_conserve_energy_and_water():
    assert check_conservation(PhaseChangeWall("wall"), partners={"inside": Zone("room")})["moved"].max() > 0.01
    assert check_conservation(PreheatingCoil("coil"))["moved"].max() > 0.01


def test_the_wall_takes_up_its_sensible_and_latent_heat():
    net = Network()
    room = net.add(Zone("room", T=35, T_outdoor=35))
    wall = net.add(PhaseChangeWall("wall", area=1, R=1e6, T_outdoor=35, T_outside=35, h_inside=10, h_outside=25))
    net.connect(room.surfaces, wall.inside)
    net.connect(room.port, net.add(FixedTemperature("air", T=35)).port)
    result = net.simulate(duration="3 d", meters=["wall.q_inside"])
    assert result.total("wall.q_inside") == pytest.approx(0.025 * (1e6 * (35 - 20) + 2e7), rel=1e-4)
    assert result["wall.melted"].iloc[[0, -1]].mean(axis=1).tolist() == pytest.approx([0, 1])


def test_the_coil_follows_the_textbook_effectiveness():
    net = Network()
    coil = net.add(PreheatingCoil("coil", UA=80))
    net.chain(net.add(AirSource("air", T=-15, m_flow=0.04)), coil, net.add(AirSink("room")))
    net.chain(net.add(LiquidSource("water", T=10, m_flow=0.05)), coil.brine, net.add(LiquidSink("drain")))
    result = net.simulate(duration="2 h")
    ntu, ratio = 80 / (0.04 * 1006), 0.04 * 1006 / (0.05 * 4186)
    decay = math.exp(-ntu * (1 - ratio))
    assert result["room.T"].iloc[-1] == pytest.approx(-15 + 25 * (1 - decay) / (1 - ratio * decay), abs=0.02)
