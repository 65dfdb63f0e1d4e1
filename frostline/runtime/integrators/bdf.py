"""SciPy's BDF, which needs neither Assimulo nor machine code."""

from typing import Any

import numpy as np

from frostline.runtime import linear
from frostline.runtime.integrators.base import Advance, GaveUp, Integrator
from frostline.runtime.loops import Retreat
from frostline.runtime.workspace import Workspace


class SciPy(Integrator):
    name = "scipy"

    def __init__(self, workspace: Workspace, rtol: float, atol: np.ndarray) -> None:
        super().__init__(workspace, rtol, atol)
        self._differentiate = workspace.callback(self._slopes.run)

    def _rates(self, t: float, y: np.ndarray) -> Any:
        try:
            return self.workspace.rates(t, y)
        except Retreat:
            if self.workspace.failure:
                raise
            return np.full(self.size, np.nan)  # BDF answers this with a shorter step

    def _matrix(self, t: float, y: np.ndarray) -> Any:
        try:
            self._differentiate(t, y)
            self._last_matrix = linear.reduced(self._lu, self.size)
        except Retreat:
            if self.workspace.failure:
                raise
        return self._last_matrix

    def _signs(self, t: float, y: np.ndarray) -> np.ndarray:
        return np.array(self.workspace.roots(t, y)) > 0 if self.workspace.root_count else np.empty(0, bool)

    def restart(self, t: float, stop: float) -> None:
        from scipy.integrate import BDF

        super().restart(t, stop)
        y = self.workspace.y.copy()
        self._known_signs = self._signs(t, y)
        self._bdf = BDF(
            self._rates,
            t,
            y,
            stop,
            self.workspace.longest_step,
            self.rtol,
            self.atol[: self.size],
            self._matrix,
        )

    def advance(self, times: np.ndarray) -> Advance:
        bdf = self._bdf
        reached: list[float] = []
        states: list[np.ndarray] = []
        at_root = False
        while len(reached) < len(times) and not at_root:
            if self.t >= bdf.t:
                if message := bdf.step():
                    raise GaveUp(message)
                self._steps += 1
                self._curve = bdf.dense_output()
            wanted = times[len(reached)]
            before, self.t = self.t, min(wanted, bdf.t)
            at_root = bool((self._signs(self.t, self._curve(self.t)) != self._known_signs).any())
            if at_root:
                self.t = self._first_root(before, self.t)
                self._known_signs = self._signs(self.t, self._curve(self.t))
            if at_root or self.t == wanted:
                reached.append(self.t)
                states.append(self._curve(self.t))
        return Advance(reached, states, at_root)

    def _first_root(self, low: float, high: float) -> float:
        """Bisection, which ends just past the root, where the condition has changed."""
        while high - low > 1e-14 * high + 1e-12:
            middle = (low + high) / 2
            crossed = (self._signs(middle, self._curve(middle)) != self._known_signs).any()
            low, high = (low, middle) if crossed else (middle, high)
        return high
