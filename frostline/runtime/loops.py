"""Newton's method on the nonlinear loops, and the Jacobian of the system with its loops solved."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dgesv
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

_LARGEST_DENSE = 80
_CLOSE = 1e-7  # a last correction this small leaves an error near its square


class Retreat(np.linalg.LinAlgError):
    """Tells an integrator to try a shorter step. Assimulo takes this type quietly in every callback."""


class Loops:
    """Solves g(z) = 0 in place, from the last solution."""

    def __init__(self, bound: Any, z: np.ndarray, nominals: np.ndarray) -> None:
        self._bound, self.z, self._nominals = bound, z, nominals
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
        z, before = self.z, self.z.copy()
        last = np.inf
        for _ in range(8):
            step, size = self._correction()
            if not size < last:
                break
            z -= step
            if size < _CLOSE and (size or self._is_root()):
                self.failed = False
                return
            last = size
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


class ReducedJacobian:
    """df/dy - df/dz (dg/dz)^-1 dg/dy, on a fixed pattern, as the sparse solver needs."""

    def __init__(self, full: sparse.csc_matrix, size: int) -> None:
        self._full, self._size = full, size
        self.matrix = full
        self.diagonal = np.flatnonzero(full.indices == np.repeat(np.arange(full.shape[1]), np.diff(full.indptr)))
        if size < full.shape[0]:
            ones = sparse.csc_matrix((np.ones(full.nnz), full.indices, full.indptr), shape=full.shape)
            count, loop = csgraph.connected_components(ones[size:, size:], directed=False)
            member = sparse.csc_matrix((np.ones(len(loop)), (np.arange(len(loop)), loop)), (len(loop), count))
            self.matrix = (ones[:size, :size] + (ones[:size, size:] @ member) @ (member.T @ ones[size:, :size])).tocsc()
            self.matrix.sort_indices()
            self._entries = self.matrix.indices, np.repeat(np.arange(size), np.diff(self.matrix.indptr))
            self._coupled = np.flatnonzero(np.diff(ones[size:, :size].indptr))

    def update(self) -> sparse.csc_matrix:
        full, n = self._full, self._size
        # An infinite slope, as of a root at zero, would stop the solver; any finite one only slows it.
        if not np.isfinite(full.data).all():
            np.nan_to_num(full.data, copy=False, posinf=0, neginf=0)
        if self.matrix is full:
            return full
        if full.shape[0] <= 300:
            dense = full.toarray()
            response, singular = dgesv(dense[n:, n:], dense[n:, :n])[2:]
            self.matrix.data[:] = (dense[:n, :n] - (0 if singular else dense[:n, n:] @ response))[self._entries]
            return self.matrix
        reduced = full[:n, :n]
        try:
            response = splu(full[n:, n:]).solve(full[n:, self._coupled].toarray())
            spread = sparse.identity(n, format="csr")[self._coupled]
            reduced = reduced - full[:n, n:] @ sparse.csr_matrix(response) @ spread
        except RuntimeError:  # singular at this point: the explicit part alone still lets Newton converge
            pass
        self.matrix.data[:] = np.ravel(reduced[self._entries])
        return self.matrix
