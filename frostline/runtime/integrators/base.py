"""What a run asks of an integrator."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from frostline.runtime import linear
from frostline.runtime.workspace import Workspace


class GaveUp(Exception):
    """The integrator could not go on."""


class Advance(NamedTuple):
    """The requested times that were reached. With `at_root`, the last is instead where a root function changed sign."""

    times: Sequence[float]
    states: Sequence[np.ndarray]
    at_root: bool


class Integrator:
    name = ""
    fallbacks = 0  # how often it handed over to another

    def __init__(self, workspace: Workspace, rtol: float, atol: np.ndarray) -> None:
        self.workspace, self.rtol, self.atol = workspace, rtol, atol
        self.size = len(workspace.y)
        jacobian = workspace.program.jacobian
        self._slopes = workspace.evaluator(jacobian.tape)
        self._lu = linear.factors(jacobian.plan, self._slopes.outputs[jacobian.first :], self.size, 1e-3 * atol)
        self._steps_before, self._steps = 0, 0

    @property
    def steps(self) -> int:
        return self._steps_before + self._steps

    def restart(self, t: float, stop: float) -> None:
        """Begin afresh from the workspace, and never step past `stop`."""
        self._steps_before, self._steps = self.steps, 0
        self.t, self.stop = t, stop

    def advance(self, times: np.ndarray) -> Advance:
        raise NotImplementedError

    def errors(self) -> np.ndarray | None:
        """The last step's error in each state, relative to its tolerance, if the integrator tells."""
        return None
