"""OpenModelica on the exported house. Its build is translation and compilation, and its run the executable's."""

import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.house import House, network
from benchmarks.timing import FAST, Unavailable, c_compiler, in_turn, one_core, timed
from frostline.export import openmodelica
from frostline.export.files import exported
from frostline.network.network import wiring_of

DAYS = 365


def compare() -> dict[str, Any]:
    if openmodelica.compiler() is None:
        raise Unavailable("It needs OpenModelica's omc on the path, or OPENMODELICAHOME.")
    house = House("07-01", DAYS)
    net = network()
    model = exported(net.name, wiring_of(net), house.options["weather"], "07-01", f"{DAYS} d")
    temperature, heating = model.paths["home.T"], model.meters["heater.Q"]

    with tempfile.TemporaryDirectory() as work, c_compiler():
        script = f"""loadFile("{model.write(Path(work)).name}");
            buildModel({model.title}, numberOfIntervals={24 * DAYS}, outputFormat="csv",
                variableFilter="{temperature}|{heating}");
            getErrorString();"""
        with one_core():
            their_build, program = timed(lambda: openmodelica.run(script, Path(work), model.title))
            # Ours makes its machine code in its first run.
            our_build, _ = timed(lambda: network().simulate(**house.options | {"duration": "1 h"}))

        def theirs(rtol: float) -> tuple[np.ndarray, float]:
            subprocess.run([program, f"-tolerance={rtol}", "-noEventEmit"], cwd=work, capture_output=True, check=True)
            table = pd.read_csv(Path(work, f"{model.title}_res.csv")).drop_duplicates("time")
            return table[temperature].to_numpy(), table[heating].iloc[-1] / 3.6e6

        (run, error), (fast, _) = house.accurate("OpenModelica", theirs), house.accurate(FAST, house.fast)
        seconds = in_turn({"frostline": house.run, FAST: fast, "openmodelica": run}, rounds=3)
    return {
        "ratios": {
            "openmodelica": seconds["frostline"] / seconds["openmodelica"],
            "openmodelica_rosenbrock": seconds[FAST] / seconds["openmodelica"],
            "openmodelica_build": our_build / their_build,
        },
        "run_s": seconds,
        "build_s": {"frostline": our_build, "openmodelica": their_build},
        "error": {"frostline": house.error, "openmodelica": error},
    }
