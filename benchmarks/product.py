"""What a user waits for: a year of each ready system, the command line, and a sweep."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import frostline
from benchmarks.timing import FAST, TIGHT, Unavailable, c_compiler, checked, in_turn, loosest, timed
from frostline.systems import catalogue

_ROOT = Path(__file__).resolve().parents[1]
_FIRST_RELEASE = "a9a0616"
COMMANDS = {
    "import": ["-c", "from frostline import Network, components"],
    "help": ["-m", "frostline", "--help"],
    "run_ice_house": ["-m", "frostline", "run", "ice-house"],
    "run_ice_house_rosenbrock": ["-m", "frostline", "run", "ice-house", "--solver", FAST],
    "run_25_years": ["-m", "frostline", "run", "solar-borehole", "--days", "9125"],
}


def systems(names: Iterable[str]) -> dict[str, Any]:
    """A year of each, from a compiled model, by Assimulo and on the fast path."""
    figures: dict[str, Any] = {name: _system(name) for name in names}
    ratios = {f"fast_{name}": each[FAST]["run_s"] / each["cvode"]["run_s"] for name, each in figures.items()}
    return figures | {"ratios": ratios}


def _system(name: str) -> dict[str, Any]:
    system = catalogue[name]
    options = system.conditions(duration="365 d")
    build, model = timed(lambda: system.build().compile())
    build += timed(lambda: model.simulate(**options | {"duration": 1}))[0]  # the first run makes the machine code
    tight = model.simulate(**options, rtol=TIGHT)
    if tight.stats["solver"] != "cvode":
        raise Unavailable("It needs Assimulo.")
    zone = next(zone for zone in ("home.T", "duct.T_out") if zone in tight.entries)
    energy = system.heating or "duct.Q"

    def attempt(solver: str, rtol: float) -> dict[str, float]:
        result = model.simulate(**options, solver=solver, rtol=rtol)
        error = checked(f"{name} by {solver}", result[zone], result.energy(energy), tight[zone], tight.energy(energy))
        return {"rtol": rtol, "steps": result.stats["steps"], **error}

    found = {solver: loosest(partial(attempt, solver)) for solver in ("cvode", FAST)}
    runs = {solver: partial(model.simulate, **options, solver=solver, rtol=found[solver]["rtol"]) for solver in found}
    timings = {solver: {"run_s": seconds, **found[solver]} for solver, seconds in in_turn(runs, rounds=3).items()}
    return {"states": tight.stats["states"], "build_s": build, **timings}


def commands(names: Iterable[str]) -> dict[str, Any]:
    """Each in a new process that may use any core. The runs take turns with the first release, which gets its gcc."""
    figures: dict[str, Any] = {"ratios": {}}
    with _first_release() as release:
        for name in names:
            ours, theirs = [], []
            for _ in range(1 if name == "run_25_years" else 3):
                ours.append(_process(_ROOT, COMMANDS[name]))
                if release and name.startswith("run"):
                    with c_compiler():
                        theirs.append(
                            _process(release, [word for word in COMMANDS[name] if word not in ("--solver", FAST)])
                        )
            figures[name] = _medians(ours)
            if theirs:
                figures[name][_FIRST_RELEASE] = before = _medians(theirs)
                figures["ratios"][name] = figures[name]["seconds"] / before["seconds"]
    return figures


def _medians(samples: list[dict[str, float]]) -> dict[str, Any]:
    return {key: median(sample[key] for sample in samples) for key in samples[0]}


@contextmanager
def _first_release() -> Iterator[Path | None]:
    """A copy of its package, if this is a clone that has it."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            with c_compiler():  # git may have left the path together with the compiler
                command = ["git", "-C", str(_ROOT), "archive", _FIRST_RELEASE, "frostline"]
                packed = subprocess.run(command, capture_output=True, check=True).stdout
        except (OSError, subprocess.CalledProcessError):
            yield None
            return
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            archive.extractall(folder, filter="data")
        yield Path(folder)


def _process(source: Path, arguments: list[str]) -> dict[str, float]:
    # Started from a small process, since a child's peak memory counts what its parent held.
    launcher = (
        "import resource, subprocess, sys, time; began = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-c", launcher, sys.executable, *arguments]
        environment = os.environ | {"PYTHONPATH": str(source), "FROSTLINE_CACHE": cache}  # the first release's, empty
        seconds, memory = map(float, subprocess.check_output(command, cwd=folder, env=environment).split())
        files = {f"{path.name}_MB": path.stat().st_size / 1e6 for path in Path(folder).rglob("*.*") if path.is_file()}
    return {"seconds": seconds, "peak_MB": memory / (1024**2 if sys.platform == "darwin" else 1024), **files}


def sweep() -> dict[str, Any]:
    """Twenty yearly runs of the passive house, twice each way and in turn. The workers' start is part of the time."""

    if (os.cpu_count() or 1) < 2:
        raise Unavailable("It needs two cores.")
    system = catalogue["passive-house"]
    model, options = system.build().compile(), system.conditions()
    model.simulate(**options, solver=FAST)
    axes = {"duct.length": np.linspace(20, 80, 20)}

    def run(workers: int) -> Any:
        return frostline.sweep(model, axes, measure=lambda r: {"kWh": r.energy("heater.Q")}, workers=workers, **options)

    seconds, (alone, shared, *_) = zip(*(timed(partial(run, workers)) for workers in (1, 2, 2, 1)), strict=True)
    one, two = median(seconds[::3]), median(seconds[1:3])
    np.testing.assert_allclose(shared["kWh"], alone["kWh"], rtol=1e-4, equal_nan=False)
    return {"one_worker_s": one, "two_workers_s": two, "speed_up": one / two}
