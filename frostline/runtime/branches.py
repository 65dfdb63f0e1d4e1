"""Keeps the nonlinear loops on their branch, by following the solution from one point to the next."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from frostline.runtime.loops import Retreat
from frostline.runtime.workspace import Workspace

_SHORTEST, _MOST_STEPS, _LOOKS, _CHECKS = 1e-9, 2000, 400, 100


class Branch:
    """Newton's method finds some solution. A step of the way counts only if it ends where the tangent pointed."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._z = workspace, workspace.z
        self._nominals = workspace.nominals[len(workspace.y) :]
        self._trend = np.zeros(len(self._z))  # per second
        self.ended: tuple[int, float] | None = None  # an unknown whose branch came to an end, and when

    def follow(self, t: float, y: np.ndarray) -> None:
        """From the workspace's point, where the loops are solved, to another."""
        workspace = self._workspace
        t0, y0 = workspace.vector[0], workspace.y.copy()

        def move(s: float) -> None:
            workspace.move_to(*((t, y) if s == 1 else (t0 + s * (t - t0), y0 + s * (y - y0))))

        span = max(t - t0, 1e-300)
        self._trend = self._along(move, self._trend * span, np.clip(workspace.longest_step / span, 1e-4, 1)) / span

    def leap(self, solved: np.ndarray) -> None:
        """To the workspace's point, from the vector as it was before an event."""
        workspace, ended = self._workspace, self.ended
        goal, self._z[:] = workspace.vector.copy(), solved[workspace.program.places.z]
        changed = goal != solved
        changed[0] = changed[workspace.program.places.z] = False

        def move(s: float) -> None:
            workspace.vector[changed] = goal[changed] if s == 1 else ((1 - s) * solved + s * goal)[changed]

        self._along(move, np.zeros(len(self._z)), float(changed.any()))
        self.ended = ended  # at an event, anything may jump

    def horizon(self, t: float) -> float:
        """How far the integrator may go unchecked. Given long enough, it could stray and come back unseen."""
        workspace = self._workspace
        if not (workspace.program.system.nonlinear and len(workspace.x)):
            return np.inf
        spacing = workspace.duration / _CHECKS
        return float(spacing * (t // spacing + 1.382))

    def looks(self, t: float, wanted: np.ndarray, longest: float) -> np.ndarray:
        """The times wanted, and more. A loop is followed along the states, which the rows alone may not show."""
        workspace = self._workspace
        if not (workspace.program.system.nonlinear and len(workspace.x)):
            return wanted
        spacing = min(workspace.duration / _LOOKS, longest)
        looks = spacing * (np.arange(t // spacing, min(wanted[-1] // spacing + 1, t // spacing + 1e5)) + 0.618)
        return np.union1d(wanted, looks[(looks > t + spacing / 100) & (looks < wanted[-1] - spacing / 100)])

    def retrace(
        self, t: float, y: np.ndarray, z: np.ndarray, times: Sequence[float], states: Sequence[np.ndarray]
    ) -> tuple[np.ndarray, bool]:
        """Follow the integrator's way from (t, y, z).

        Returns the unknowns at each point, and whether the integrator ended with rates or roots from another branch.
        """
        workspace = self._workspace
        assert workspace.loops is not None
        workspace.move_to(times[-1], states[-1])
        with suppress(Retreat):
            workspace.loops.solve()
        theirs, effects = self._z.copy(), np.r_[workspace.current_rates(), workspace.current_roots()]
        workspace.move_to(t, y)
        self._z[:], self.ended, solutions = z, None, []
        for point in zip(times, states, strict=True):
            self.follow(*point)
            solutions.append(self._z.copy())
        apart = (abs(theirs - self._z) > 1e-3 * self._nominals + 1e-4 * abs(self._z)).any()
        matters = not np.allclose(np.r_[workspace.current_rates(), workspace.current_roots()], effects, 1e-6, 0)
        return np.array(solutions), bool(apart and matters and self.ended is None)

    def _along(self, move: Callable[[float], None], slope: np.ndarray, longest: float) -> np.ndarray:
        """Go from `move(0)` to `move(1)`. The `slope` so far decides where branches cross. Returns the last."""
        loops, z = self._workspace.loops, self._z
        assert loops is not None
        known, done, stride = z.copy(), 0.0, longest
        for _ in range(_MOST_STEPS + int(1 / longest) if longest and self._workspace.program.system.nonlinear else 0):
            stride, close = min(stride, longest, 1 - done), False
            with suppress(Retreat):
                z += 1e-4 * stride * slope
                move(done + 1e-4 * stride)
                loops.solve()
                change = 1e4 * (z - known)
                if (abs(change) <= 0.25 * (self._nominals + abs(known))).all():  # or it could hit another by chance
                    z[:] = known + change
                    move(done + stride)
                    loops.solve()
                    allowed = np.minimum(0.1 * abs(change), 0.02 * self._nominals + 1e-3 * abs(known))
                    close = (abs(z - known - change) <= allowed + 1e-3 * self._nominals).all()
            if close:  # a smaller change may be Newton's error
                slope = np.where(abs(change) > 2e-3 * self._nominals, change / stride, slope)
            if not close and stride < _SHORTEST:
                z[:] = known
                try:
                    move(done + stride)
                    loops.search_anew()
                    loops.solve()
                except Retreat:  # the straight way may leave the range in which there is a solution
                    break
                gaps = abs(z - known) / (self._nominals + abs(known))
                if gaps.max() > 0.02 and self.ended is None:
                    self.ended = int(gaps.argmax()), self._workspace.vector[0]
                close, slope = True, np.where(gaps > 0.02, 0, slope)
            if close:
                known, done, stride = z.copy(), done + stride, 3 * stride
                if done >= 1:
                    break
            else:
                z[:], stride = known, stride / 4
        z[:] = known
        move(1)
        loops.search_anew()
        loops.solve()
        return slope
