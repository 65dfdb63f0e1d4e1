"""CVode, IDA and SciPy's BDF behind one small interface.

Assimulo's own driver is bypassed: it adds and loses rows at events, and only warns of chattering.
"""

import ctypes
import importlib
import math
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from frostline.compiler.program.functions import STALE
from frostline.errors import ModelError
from frostline.runtime.loops import ReducedJacobian, Retreat
from frostline.runtime.workspace import Workspace

_NO_ASSIMULO = "Assimulo is not installed (see docs/installing.md)"


class GaveUp(Exception):
    """The integrator could not go on."""


class Advance(NamedTuple):
    """The requested times that were reached. With `at_root`, the last is instead where a root function changed sign."""

    times: list[float]
    states: list[np.ndarray]
    at_root: bool


class Integrator:
    name = ""

    def __init__(self, workspace: Workspace, rtol: float, atol: np.ndarray) -> None:
        self.workspace, self.rtol, self.atol = workspace, rtol, atol
        self.size = len(workspace.y)
        self._jacobian = workspace.bind(workspace.program.jacobian)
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

    def _reduced_jacobian(self) -> tuple[Callable[..., sparse.csc_matrix], sparse.csc_matrix]:
        evaluate = self.workspace.callback(self._jacobian)
        reduced = ReducedJacobian(self._jacobian.matrix(0), self.size)
        stiffness, entries = self.workspace.stiffness, self._jacobian.outputs[0]
        diagonal = reduced.diagonal[: len(stiffness)]

        def jacobian(t: float, y: np.ndarray, sw: Any = None) -> sparse.csc_matrix:
            evaluate(t, y)
            np.negative(entries[diagonal], out=stiffness)
            return reduced.update()

        return jacobian, reduced.matrix


class _Sundials(Integrator):
    solver: Any

    def _set_up(self, solver: Any) -> None:
        self.solver = solver
        solver.verbosity, solver.usejac, solver.maxsteps = 50, True, 10**9
        solver.rtol = self.rtol

    def restart(self, t: float, stop: float) -> None:
        super().restart(t, stop)
        solver, longest = self.solver, self.workspace.longest_step
        solver.t = t
        self._load_state()
        solver.initialize()
        self._is_fresh = True
        solver.maxh = longest if np.isfinite(longest) else 0.0

    def _load_state(self) -> None:
        self.solver.y = self.workspace.y.copy()

    def _integrate(self, options: dict[str, Any]) -> Any:
        return self.solver.integrate(self.t, self.solver.y, self.stop, options)

    def advance(self, times: np.ndarray) -> Advance:
        from assimulo.ode import ID_PY_EVENT
        from assimulo.solvers.sundials import CVodeError, IDAError

        self.solver.statistics["nsteps"] = 0  # Assimulo adds the count since the restart on every return
        fresh, self._is_fresh = self._is_fresh, False
        try:
            flag, reached, states, *_ = self._integrate(
                {"initialize": fresh, "output_list": times, "output_index": 0, "report_continuously": False}
            )
        except (CVodeError, IDAError) as error:
            raise GaveUp(str(error)) from None
        self._steps = self.solver.statistics["nsteps"]
        return Advance(reached, states, flag == ID_PY_EVENT)


class CVode(_Sundials):
    name = "cvode"

    def __init__(self, workspace: Workspace, rtol: float, atol: np.ndarray) -> None:
        from assimulo.problem import Explicit_Problem
        from assimulo.solvers import sundials

        super().__init__(workspace, rtol, atol)
        jacobian, pattern = self._reduced_jacobian()
        is_sparse = _has_sparse_solver()
        problem = Explicit_Problem(_wary(workspace), workspace.y.copy())
        # A flag of its own, since a callback that held `self` would keep the solver alive in a cycle.
        self._lacks_factors = lacks_factors = threading.Event()

        def to_factorise(t: float, y: np.ndarray, sw: Any = None) -> Any:
            matrix = jacobian(t, y)
            lacks_factors.clear()
            return matrix if is_sparse else matrix.toarray(order="C")

        problem.jac = to_factorise
        problem.jac_nnz = pattern.nnz
        if workspace.root_count:
            problem.state_events = workspace.roots
        self._set_up(sundials.CVode(problem))
        self.solver.linear_solver = "SPARSE" if is_sparse else "DENSE"
        self.solver.atol = atol[: self.size]

    def restart(self, t: float, stop: float) -> None:
        self.workspace.stiffness[:] = 0
        super().restart(t, stop)

    def _integrate(self, options: dict[str, Any]) -> Any:
        """Initialising rebuilds the sparse solver, which would otherwise leak its factors at each restart.

        But SUNDIALS 2.7 crashes if it frees one that has no factors yet, as after a failure at the first
        evaluation. So such a one is neither rebuilt nor ever freed.
        """
        options["initialize"] &= not self._lacks_factors.is_set()
        if options["initialize"]:
            self._lacks_factors.set()
        try:
            return super()._integrate(options)
        finally:
            if self._lacks_factors.is_set():
                ctypes.pythonapi.Py_IncRef(ctypes.py_object(self.solver))

    def errors(self) -> np.ndarray:
        return abs(self.solver.get_weighted_local_errors())


def _wary(workspace: Workspace) -> Callable[..., Any]:
    """The rates, refused once when a state has become much less stiff than CVode's Jacobian says.

    That happens when a controller saturates or a flow stops. The stale Jacobian then shrinks every Newton
    correction, which CVode mistakes for convergence and for a small error. A refusal makes it take a new one.
    Rates that are not finite are refused too, before they reach the states.
    """
    evaluate, softening, last = workspace.rates, workspace.softening, 0.0

    def rates(t: float, y: np.ndarray, sw: Any = None) -> Any:
        nonlocal last
        values = evaluate(t, y)
        step, last = t - last, t
        if softening[0] and (softening[0] == math.inf or step * softening[0] > STALE - 1):
            workspace.stiffness[:] = 0
            raise Retreat
        return values

    return rates


@cache
def _has_sparse_solver() -> bool:
    from assimulo.exception import AssimuloException
    from assimulo.problem import Explicit_Problem
    from assimulo.solvers import sundials

    problem = Explicit_Problem(lambda t, y: -y, [1.0])
    problem.jac, problem.jac_nnz = lambda t, y: -sparse.identity(1, format="csc"), 1
    solver = sundials.CVode(problem)
    solver.linear_solver, solver.usejac, solver.verbosity = "SPARSE", True, 50
    try:
        solver.simulate(1.0)
    except AssimuloException:
        return False
    return True


class IDA(_Sundials):
    """Iterates on the loops' unknowns together with the states. Its linear algebra is dense."""

    name = "ida"

    def __init__(self, workspace: Workspace, rtol: float, atol: np.ndarray) -> None:
        from assimulo.problem import Implicit_Problem
        from assimulo.solvers import sundials

        super().__init__(workspace, rtol, atol)
        size = self.size
        differential = (np.arange(len(atol)) < size).astype(float)
        evaluate = workspace.callback(workspace.bind(workspace.program.implicit), with_loops=False)
        differentiate = workspace.callback(self._jacobian, with_loops=False)
        matrix = self._jacobian.matrix(0)

        def residual(t: float, y: np.ndarray, rates: np.ndarray, sw: Any = None) -> np.ndarray:
            return evaluate(t, y) - differential * rates

        def jacobian(c: float, t: float, y: np.ndarray, rates: np.ndarray, sw: Any = None) -> np.ndarray:
            differentiate(t, y)
            return np.nan_to_num(matrix.toarray(order="C"), posinf=0, neginf=0) - np.diag(c * differential)

        problem = Implicit_Problem(residual, np.r_[workspace.y, workspace.z], np.zeros(len(atol)))
        problem.jac = jacobian
        if workspace.root_count:
            problem.state_events = lambda t, y, rates, sw=None: np.array(workspace.roots(t, y[:size]))
        self._set_up(sundials.IDA(problem))
        self.solver.atol, self.solver.algvar, self.solver.suppress_alg = atol, differential, True

    def _load_state(self) -> None:
        # The workspace is consistent, so IDA's own make_consistent is never needed.
        workspace = self.workspace
        self.solver.y = np.r_[workspace.y, workspace.z]
        self.solver.yd = np.r_[workspace.current_rates(), np.zeros(len(workspace.z))]

    def _integrate(self, options: dict[str, Any]) -> Any:
        flag, times, states, _ = self.solver.integrate(self.t, self.solver.y, self.solver.yd, self.stop, options)
        return flag, times, [state[: self.size] for state in states]


class SciPy(Integrator):
    name = "scipy"

    def __init__(self, workspace: Workspace, rtol: float, atol: np.ndarray) -> None:
        super().__init__(workspace, rtol, atol)
        self._sparse_jacobian = self._reduced_jacobian()[0]

    def _rates(self, t: float, y: np.ndarray) -> Any:
        try:
            return self.workspace.rates(t, y)
        except Retreat:
            if self.workspace.failure:
                raise
            return np.full(self.size, np.nan)  # BDF answers this with a shorter step

    def _matrix(self, t: float, y: np.ndarray) -> Any:
        try:
            self._last_matrix = self._sparse_jacobian(t, y).copy()
        except Retreat:
            if self.workspace.failure:
                raise
        return self._last_matrix.toarray() if self.size < 100 else self._last_matrix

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
        done = Advance([], [], False)
        while len(done.times) < len(times):
            if self.t >= bdf.t:
                if message := bdf.step():
                    raise GaveUp(message)
                self._steps += 1
                self._curve = bdf.dense_output()
            wanted = times[len(done.times)]
            before, self.t = self.t, min(wanted, bdf.t)
            at_root = bool((self._signs(self.t, self._curve(self.t)) != self._known_signs).any())
            if at_root:
                self.t = self._first_root(before, self.t)
                self._known_signs = self._signs(self.t, self._curve(self.t))
            if at_root or self.t == wanted:
                done.times.append(self.t)
                done.states.append(self._curve(self.t))
            if at_root:
                return done._replace(at_root=True)
        return done

    def _first_root(self, low: float, high: float) -> float:
        """Bisection, which ends just past the root, where the condition has changed."""
        while high - low > 1e-14 * high + 1e-12:
            middle = (low + high) / 2
            crossed = (self._signs(middle, self._curve(middle)) != self._known_signs).any()
            low, high = (low, middle) if crossed else (middle, high)
        return high


def choose(name: str) -> tuple[type[Integrator], str | None]:
    """The integrator for a name, and a warning if it is not the one that was meant."""
    integrators = {"auto": CVode, "cvode": CVode, "ida": IDA, "scipy": SciPy}
    if name not in integrators:
        raise ModelError(f"There is no solver {name!r}. Choose from: {', '.join(integrators)}.")
    if name == "scipy" or _has_assimulo():
        return integrators[name], None
    if name != "auto":
        raise ModelError(f"{_NO_ASSIMULO}, so {name!r} cannot run. Use solver='scipy'.")
    return (
        SciPy,
        f"{_NO_ASSIMULO}, so SciPy's slower BDF integrates. Pass solver='scipy' to choose it yourself.",
    )


def _has_assimulo() -> bool:
    try:
        importlib.import_module("assimulo.solvers.sundials")
    except ImportError:
        return False
    return True
