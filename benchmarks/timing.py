"""What every benchmark shares: one core, turns, medians, and the check of accuracy."""

import os
import resource
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any
from unittest.mock import patch

import numpy as np

TIGHT, FAST = 1e-8, "rosenbrock"
KELVIN, ENERGY = 0.05, 1e-3  # how near to the tight reference a timed result must be


class Unavailable(Exception):
    """A peer or an input is not on this machine."""


class Inaccurate(Exception):
    """A result is too far from the tight reference to be timed."""


def loosest(attempt: Callable[[float], Any]) -> Any:
    """`attempt(rtol)` at Frostline's default tolerance, or else at the first tighter one that is accurate."""
    for rtol in (1e-5, 5e-6):
        with suppress(Inaccurate):
            return attempt(rtol)
    return attempt(2.5e-6)


@contextmanager
def one_core() -> Iterator[None]:
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = perf_counter()
    outcome = work()
    return perf_counter() - began, outcome


def in_turn(runs: Mapping[str, Callable[[], Any]], rounds: int = 5) -> dict[str, float]:
    """The median seconds of each, on one core. Taking turns spreads any drift of the machine over all."""
    with one_core():
        seconds = [{name: timed(run)[0] for name, run in runs.items()} for _ in range(rounds)]
    return {name: median(each[name] for each in seconds) for name in runs}


@contextmanager
def c_compiler() -> Iterator[bool]:
    """For the peers that need one: the system's compiler, even if it was taken off the path to time Frostline."""
    with patch.dict(os.environ, PATH=os.environ.get("PATH", "") + os.pathsep + os.defpath):
        yield shutil.which("gcc") is not None


def checked(who: str, temperature: Any, energy: float, tight_temperature: Any, tight_energy: float) -> dict[str, float]:
    """The errors against a tight run. A result that is not accurate is not timed."""
    kelvin = float(np.max(np.abs(np.asarray(temperature) - np.asarray(tight_temperature))))
    share = abs(energy / tight_energy - 1)
    if not (kelvin <= KELVIN and share <= ENERGY):
        raise Inaccurate(f"{who} is {kelvin:.3g} K and {share:.3%} from the tight reference, so it is not timed.")
    return {"temperature_K": kelvin, "energy_percent": 100 * share}


def peak_megabytes() -> float:
    # On Linux, getrusage also counts what the parent held when this process was started.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)
