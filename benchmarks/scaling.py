"""How time and memory grow with components, cells and years. Each size runs in a process of its own."""

import json
import subprocess
import sys
import warnings
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from benchmarks.timing import FAST, in_turn, one_core, peak_megabytes, timed
from frostline import Network, climate, systems
from frostline.components import Capacitor, Conductor, Duct, Fan, Outdoor, SoilCylinder
from frostline.library import Soil

_STATES = 80, 800, 8000
SIZES = {**dict.fromkeys(["components", "cells", "moist_cells", "segments"], _STATES), "years": (1, 10)}


def components(states: int) -> Network:
    """A row of rooms, each losing heat to the next, with the first open to the weather."""
    net = Network()
    port = net.add(Outdoor("outdoor")).port
    for i in range(states):
        wall, room = net.add(Conductor(f"wall{i}", G=100)), net.add(Capacitor(f"room{i}", C=1e6))
        net.connect(port, wall.a)
        net.connect(wall.b, port := room.port)
    return net


def earth_duct(segments: int, cells: int, soil: Soil | str) -> Network:
    net = Network()
    outdoor, duct = net.add(Outdoor("outdoor")), net.add(Duct("duct", length=43, diameter=0.15, segments=segments))
    net.connect(duct.wall, net.add(SoilCylinder("soil", soil=soil, depth=2.2, cells=cells)).bore)
    net.chain(outdoor.intake, duct, net.add(Fan("fan", m_flow=0.04)), outdoor.discharge)
    return net


BUILDERS = {
    "components": components,
    "cells": lambda states: earth_duct(10, states // 10, Soil(2, 2.5e6, 0)),
    "moist_cells": lambda states: earth_duct(10, states // 10, "moist_sand"),
    "segments": lambda states: earth_duct(states // 10, 10, "moist_sand"),
    "years": lambda _: systems.passive_house(),
}


def one_size(kind: str, size: int) -> dict[str, float]:
    build = BUILDERS[kind]
    options = {"weather": climate("kyiv"), "duration": f"{365 * size if kind == 'years' else 10} d"}
    for solver in ("auto", FAST):  # load every library first
        build(50).simulate(**options | {"duration": "1 d"}, solver=solver)
    before = peak_megabytes()

    def ready() -> Any:
        model = build(size).compile()
        return model, model.simulate(**options | {"duration": 1})  # the first run builds the functions

    with one_core():
        seconds, (model, result) = timed(ready)
    steps: dict[str, int] = {}

    def run(solver: str) -> None:
        steps[solver] = model.simulate(**options, solver=solver).stats["steps"]

    return {
        "states": result.stats["states"],
        "build_s": seconds,
        **in_turn({"run_s": lambda: run("auto"), "rosenbrock_s": lambda: run(FAST)}, rounds=3),
        "steps": steps["auto"],
        "rosenbrock_steps": steps[FAST],
        "peak_MB": (peak := peak_megabytes()),
        "added_MB": peak - before,
    }


def measure(kinds: Iterable[str]) -> dict[str, Any]:
    figures: dict[str, Any] = {"ratios": {}}
    for kind in kinds:
        command = [sys.executable, "-m", "benchmarks.scaling", kind]
        each = {str(n): json.loads(subprocess.check_output([*command, str(n)])) for n in SIZES[kind]}
        steps = list(pairwise(each.values()))
        growth = {
            key: max(b[key] / a[key] for a, b in steps) for key in ("build_s", "run_s", "rosenbrock_s", "peak_MB")
        }
        figures[kind] = each | {"worst_tenfold": growth}
        figures["ratios"] |= {f"tenfold_{kind}": growth["run_s"], f"tenfold_{kind}_rosenbrock": growth["rosenbrock_s"]}
    return figures


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        print(json.dumps(one_size(sys.argv[1], int(sys.argv[2]))))
