"""Studies search on the fast path, and have Assimulo repeat the run that they return."""

from collections.abc import Mapping

import numpy as np

from frostline.errors import listed
from frostline.results import Result
from frostline.results.contents import is_power
from frostline.runtime.integrators import has_assimulo
from frostline.runtime.machine import obstacle

FAST = "rosenbrock"
_ALIKE = 0.005  # of an energy; the two usually differ by under a fifth of this
_SLIGHT = 0.1  # an energy below this share of the largest is judged as if it were that large


def takes_fast_path(options: Mapping[str, object]) -> bool:
    """A solver that the user names is used throughout."""
    return options.get("solver", "auto") == "auto" and obstacle() is None


def is_confirmed(options: Mapping[str, object]) -> bool:
    return takes_fast_path(options) and has_assimulo()


def differences(fast: Result, reference: Result) -> list[str]:
    """The metered energies that differ over the reference's rows, which the fast run's must begin with."""
    last = len(reference.index) - 1
    names = [name for name in reference.meters if is_power(reference.entries[name].unit) and name not in fast.renamed]
    # Judged against the swing, since a store may give back all that it took.
    swings = {name: float(np.ptp(reference.meters[name], axis=0).sum()) / 3.6e6 for name in names}
    least = max(_SLIGHT * max(swings.values(), default=0), 1e-6)
    found = []
    for name in names:
        ours, theirs = (
            float(np.sum(run.meters[name][last] - run.meters[name][0])) / 3.6e6 for run in (fast, reference)
        )
        if abs(ours - theirs) > _ALIKE * max(swings[name], least):
            found.append(f"{name} ({ours:.5g} against {theirs:.5g} kWh)")
    return found


def disagreement(found: list[str]) -> str:
    return (
        f"The fast solver and Assimulo, which checked it, differ in {listed(found, 3)}. The model is sensitive to the "
        "solver's error: pass a smaller rtol, such as 1e-7, or solver='cvode' to use Assimulo throughout."
    )
