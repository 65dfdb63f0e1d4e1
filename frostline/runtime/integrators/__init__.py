"""The integrators, behind one small interface."""

from frostline.errors import ModelError
from frostline.runtime.integrators.base import Advance, GaveUp, Integrator
from frostline.runtime.integrators.bdf import SciPy
from frostline.runtime.integrators.rosenbrock import Rosenbrock
from frostline.runtime.integrators.sundials import IDA, CVode, has_assimulo
from frostline.runtime.machine import obstacle

__all__ = ["IDA", "Advance", "CVode", "GaveUp", "Integrator", "Rosenbrock", "SciPy", "choose", "has_assimulo"]

_NO_ASSIMULO = "Assimulo is not installed (see docs/installing.md)"


def choose(name: str) -> tuple[type[Integrator], str | None]:
    """The integrator for a name, and a warning if it is not the one that was meant."""
    integrators = {"auto": CVode, "cvode": CVode, "ida": IDA, "rosenbrock": Rosenbrock, "scipy": SciPy}
    if name not in integrators:
        raise ModelError(f"There is no solver {name!r}. Choose from: {', '.join(integrators)}.")
    if name in ("rosenbrock", "scipy") or has_assimulo():
        return integrators[name], None
    if name != "auto":
        raise ModelError(f"{_NO_ASSIMULO}, so {name!r} cannot run. Use solver='rosenbrock' or solver='scipy'.")
    other = SciPy if obstacle() else Rosenbrock  # which is the slower of the two when it is interpreted
    return other, f"{_NO_ASSIMULO}, so {other.name!r} integrates. Pass solver={other.name!r} to choose it yourself."
