"""Studies search on the fast path, Assimulo checks what they return, and a sweep starts at once."""

import math

import pandas as pd
import pytest

from frostline import FrostlineWarning, calibrate, size, sweep
from frostline.runtime.integrators import rosenbrock

OPTIONS = {"duration": 20_000, "step": 2000, "progress": False}


def last(result):
    return result["room.T"].iloc[-1]


def test_size_searches_fast_and_returns_assimulos_run(room):
    pytest.importorskip("assimulo")
    solvers = []

    def measure(result):
        solvers.append(result.stats["solver"])
        return last(result)

    sized = size(room, "wall.G", (10, 200), measure=measure, target=10, **OPTIONS)
    assert solvers == ["rosenbrock"] * len(sized.trials) + ["cvode"]
    assert sized.value == pytest.approx(50 * math.log(2), rel=2e-4)
    assert sized.achieved == last(sized.result)


def test_a_solver_that_is_named_is_used_throughout(room):
    for given, used in (("auto", "rosenbrock"), ("scipy", "scipy")):
        table = sweep(room, {"wall.G": [10, 20]}, measure=lambda r: {"by": r.stats["solver"]}, solver=given, **OPTIONS)
        assert set(table["by"]) == {used}


@pytest.fixture
def careless(monkeypatch):
    """A fast path that is a tenth out in every state."""
    pytest.importorskip("assimulo")
    advance = rosenbrock.Rosenbrock.advance

    def wrong(integrator, times):
        found = advance(integrator, times)
        return found._replace(states=1.1 * found.states)

    monkeypatch.setattr(rosenbrock.Rosenbrock, "advance", wrong)


def test_size_warns_if_the_two_differ(room, careless):
    with pytest.warns(FrostlineWarning, match=r"differ in the measure \(10.* against 9.09"):
        size(room, "wall.G", (10, 200), measure=last, target=10, **OPTIONS)


def test_calibrate_warns_if_the_two_differ(room, careless):
    readings = pd.Series({t: 20 * math.exp(-t / 2e4) for t in range(2000, 20_001, 2000)})
    with pytest.warns(FrostlineWarning) as caught:
        calibrate(room, {"wall.G": (10, 200)}, measured={"room.T": readings}, progress=False)
    assert any("differ in room.T" in str(note.message) for note in caught)


def test_a_sweep_with_a_folder_builds_only_what_it_has_come_to(room, tmp_path):
    built = []

    def build(number):
        built.append(number)
        return room

    def stop(result):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(build, {"number": range(1000)}, measure=stop, folder=tmp_path, **OPTIONS)
    assert set(built) == {0}
