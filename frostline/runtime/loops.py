"""Newton's method on the nonlinear loops: in machine code from the last solution, and a search where that fails."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg.lapack import dgesv
from scipy.sparse.linalg import splu

from frostline.runtime import linear
from frostline.runtime.machine import Evaluator, Floats, Record, kernel

if TYPE_CHECKING:
    from frostline.runtime.workspace import Workspace

_LARGEST_DENSE = 80
_CLOSE = 1e-7  # a last correction this small leaves an error near its square


class Retreat(np.linalg.LinAlgError):
    """Tells an integrator to try a shorter step. Assimulo takes this type quietly in every callback."""


class Newton(Record):
    size: int
    z: Floats
    nominals: Floats
    slopes: Evaluator
    residuals: Floats
    lu: linear.Factors
    guess: Floats
    step: Floats


@kernel
def newton(s: Newton) -> int:
    """Tells whether it converged with every step shorter than the last. If not, `z` is as it was."""
    if s.size == 0:
        return True
    for i in range(s.size):
        s.guess[i] = s.z[i]
    last = 1e300
    for _ in range(8):
        s.slopes.run()
        for i in range(s.size):
            s.step[i] = s.residuals[i]
        linear.factorise(s.lu, 0.0)
        if not linear.solve_checked(s.lu, s.step):
            break
        size = 0.0
        for i in range(s.size):
            size = max(size, abs(s.step[i]) / (s.nominals[i] + abs(s.z[i])))
            s.z[i] += s.step[i]
        if size < _CLOSE:
            return True
        if size >= last:
            break
        last = size
    for i in range(s.size):
        s.z[i] = s.guess[i]
    return False


class Loops:
    """Solves g(z) = 0 in place, from the last solution."""

    def __init__(self, workspace: "Workspace") -> None:
        program, z, nominals = workspace.program, workspace.z, workspace.nominals[len(workspace.y) :]
        slopes = workspace.evaluator(program.newton.tape)
        lu = linear.factors(program.newton.plan, slopes.outputs[len(z) :], 0, 1e-9 * nominals)
        guess, step = np.zeros((2, len(z)))
        self.newton = Newton(
            size=len(z), z=z, nominals=nominals, slopes=slopes, residuals=slopes.outputs, lu=lu, guess=guess, step=step
        )
        self._from_last = newton.bind(self.newton, workspace.compiled)
        self._bound, self.z, self._nominals = (bound := workspace.bind(program.loops)), z, nominals
        self.residuals, self._slopes = bound.outputs
        self._matrix = bound.matrix(1)
        self._dense = np.zeros(self._matrix.shape if len(z) <= _LARGEST_DENSE else (0, 0), order="F")
        self._entries = self._matrix.indices, np.repeat(np.arange(len(z)), np.diff(self._matrix.indptr))
        self.failed = False
        self._fruitless = 0

    def search_anew(self) -> None:
        """After an event the solution may lie far away, so spare no effort."""
        self._fruitless = 0

    def _correction(self) -> tuple[np.ndarray, float]:
        """Newton's step from here, and its size relative to z; NaN where there is none."""
        self._bound.run()
        if self._dense.size:
            self._dense[self._entries] = self._slopes
            _, _, step, singular = dgesv(self._dense, self.residuals)
        else:
            try:
                step, singular = splu(self._matrix).solve(self.residuals), False
            except RuntimeError:
                singular = True
        if singular:
            return np.zeros(len(self.z)), np.nan if self.residuals.any() else 0.0
        return step, float((abs(step) / (self._nominals + abs(self.z))).max())

    def solve(self) -> None:
        if self._from_last():
            self.failed = False
            return
        z, before = self.z, self.z.copy()
        # A guess of zero often sits where a slope vanishes, so try others. Where that keeps failing there is no
        # solution, and the search would only delay the message.
        thorough = self._fruitless < 10
        for shift in (0, 0.01, 1, 30, -1) if thorough else (0,):
            z[:] = before + shift * self._nominals
            if self._damped(100 if thorough else 10) or (
                thorough and self._least_squares(before + shift * self._nominals)
            ):
                self.failed = False
                return
        z[:] = before
        self.failed = True
        self._fruitless += 1
        raise Retreat

    def _is_root(self) -> bool:
        """An infinite slope also makes the step zero."""
        return bool(np.isfinite(self._slopes).all() or not self.residuals.any())

    def _damped(self, iterations: int = 100) -> bool:
        step, size = self._correction()
        for _ in range(iterations):
            if not np.isfinite(size):
                return False
            if size < _CLOSE:
                self.z -= step
                return self._is_root()
            # Weigh each residual by its slopes, since their units differ.
            weights = 1 / np.maximum(abs(self._matrix) @ (self._nominals + abs(self.z)), 1e-300)
            origin, direction, merit = self.z.copy(), step, np.linalg.norm(weights * self.residuals)
            for damping in 0.5 ** np.arange(40):
                self.z[:] = origin - damping * direction
                step, size = self._correction()
                if np.linalg.norm(weights * self.residuals) < (1 - 0.1 * damping) * merit:
                    break
            else:
                return False
        return False

    def _least_squares(self, guess: np.ndarray) -> bool:
        """Levenberg–Marquardt gets past singular points, and Newton then confirms the root."""
        from scipy.optimize import root

        def evaluate(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            self.z[:] = z
            self._bound.run()
            return np.nan_to_num(self.residuals, nan=1e30), np.nan_to_num(self._matrix.toarray(), posinf=0, neginf=0)

        if not self._dense.size:
            return False
        self.z[:] = root(evaluate, guess, jac=True, method="lm", options={"maxiter": 200}).x
        return self._damped()
