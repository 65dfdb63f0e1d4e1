"""CVode and IDA, through Assimulo.

Assimulo's own driver is bypassed: it adds and loses rows at events, and only warns of chattering.
"""

import importlib
import io
import math
from contextlib import redirect_stderr
from typing import Any

import numpy as np

from frostline.runtime import linear
from frostline.runtime.integrators.base import Advance, GaveUp, Integrator
from frostline.runtime.loops import Newton, Retreat, newton
from frostline.runtime.machine import Evaluator, Floats, Record, kernel
from frostline.runtime.workspace import Workspace


def has_assimulo() -> bool:
    try:
        with redirect_stderr(io.StringIO()):  # it lists each of its other solvers that a build lacks
            importlib.import_module("assimulo.solvers.sundials")
    except ImportError:
        return False
    return True


class _Sundials(Integrator):
    solver: Any
    _longest: float | None = None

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
        # Applying the options builds a new linear solver, and Assimulo never frees the old one.
        if self._longest is None or min(longest, stop - t) != min(self._longest, stop - t):
            self._longest, self._is_fresh = longest if longest < stop - t else math.inf, True
            solver.maxh = self._longest if np.isfinite(self._longest) else 0.0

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


class _Newton(Record):
    y: Floats  # the workspace's
    rtol: float
    atol: Floats
    loops: Newton
    slopes: Evaluator
    rates: Floats
    again: Evaluator
    rates_again: Floats
    lu: linear.Factors
    given: Floats
    found: Floats
    rest: Floats


@kernel
def _evaluate(s: _Newton) -> int:
    """The rates and their slopes. Tells of a rate that is not finite, so that it never reaches the states."""
    s.slopes.run()
    total = 0.0
    for i in range(s.lu.states):
        total += s.rates[i]
    return total - total != 0


@kernel
def _correct(s: _Newton, gamma: float) -> int:
    """Solves (1 − gamma J) found = given, and tells whether it could.

    CVode takes a small correction for convergence. But a stiff slope makes it small even if it leads to where the
    slope is gone, as when a controller lets go. So look there, and go on if the equations are far from met.
    """
    lu, y, found, rest = s.lu, s.y, s.found, s.rest
    for i in range(lu.size):
        found[i], rest[i] = s.given[i] / gamma, 0.0
    linear.factorise(lu, 1 / gamma)
    if not linear.solve_checked(lu, found):
        return False
    for i in range(lu.states):
        y[i] += found[i]
    if not newton(s.loops):
        return True
    s.again.run()
    misfit, first = 0.0, 0.0
    for i in range(lu.states):
        rest[i] = (s.given[i] - found[i]) / gamma + s.rates_again[i] - s.rates[i]
        weight = 1 / (s.atol[i] + s.rtol * abs(y[i]))
        misfit, first = max(misfit, gamma * abs(rest[i]) * weight), max(first, abs(found[i]) * weight)
    if misfit > max(1.0, 2 * first) and not _evaluate(s):
        linear.factorise(lu, 1 / gamma)
        linear.solve(lu, rest)
        second = 0.0
        for i in range(lu.states):
            second = max(second, abs(rest[i]) / (s.atol[i] + s.rtol * abs(y[i])))
        if second > 2 * first:  # a lesser one might cancel the first, and so hide a cycle
            for i in range(lu.states):
                found[i] += rest[i]
    return True


class CVode(_Sundials):
    """CVode with Frostline's own linear solver, and a new Jacobian at every iteration.

    Assimulo's sparse solver, SuperLU, ends the process when its fill passes a fixed budget. The one way in for another
    is as the preconditioner of GMRES. Being exact, it makes the preconditioned matrix the identity, so the product
    that GMRES asks for needs no arithmetic, and its last call of the preconditioner is the whole solution.
    """

    name = "cvode"

    def __init__(self, workspace: Workspace, rtol: float, atol: np.ndarray) -> None:
        from assimulo.problem import Explicit_Problem
        from assimulo.solvers import sundials

        super().__init__(workspace, rtol, atol)
        # The callbacks must not hold `self`, which would keep the solver alive in a cycle.
        size, lu, rates = self.size, self._lu, self._slopes.outputs[: self.size]
        (given, found, rest), again = np.zeros((3, lu.size)), workspace.evaluator(workspace.program.rates)
        record = _Newton(y=workspace.y, rtol=rtol, atol=atol, slopes=self._slopes, rates=rates, lu=lu, given=given)
        record.found, record.rest, record.again, record.rates_again = found, rest, again, again.outputs
        record.loops = workspace.loops.newton if workspace.loops else Newton()
        correct, zeros, multiplied = _correct.bind(record, workspace.compiled), [0.0] * size, False
        right_side, solution = given[:size].data, found[:size].data.tolist

        def multiply(t: float, y: np.ndarray, rates: np.ndarray, vector: np.ndarray) -> list[float]:
            nonlocal multiplied
            multiplied = True
            return zeros

        def precondition(t: float, y: Any, rates: Any, vector: Any, gamma: float, delta: float, data: None) -> Any:
            nonlocal multiplied
            if not multiplied:
                return vector.tolist()
            multiplied = False
            right_side[:] = vector
            if not correct(gamma):
                found[:] = linear.solve_pivoting(lu, 1 / gamma, given / gamma)
                if not np.isfinite(found).all():
                    raise Retreat
            return solution()

        problem = Explicit_Problem(
            workspace.callback(_evaluate.bind(record, workspace.compiled), rates), workspace.y.copy()
        )
        problem.jacv, problem.prec_solve, problem.prec_setup = multiply, precondition, lambda *_: (True, None)
        if workspace.root_count:
            problem.state_events = workspace.roots
        self._set_up(sundials.CVode(problem))
        self.solver.linear_solver, self.solver.precond, self.solver.maxkrylov = "SPGMR", "PREC_RIGHT", 1
        self.solver.atol = atol[:size]

    def errors(self) -> np.ndarray:
        return abs(self.solver.get_weighted_local_errors())


class IDA(_Sundials):
    """Iterates on the loops' unknowns together with the states. Its linear algebra is dense."""

    name = "ida"

    def __init__(self, workspace: Workspace, rtol: float, atol: np.ndarray) -> None:
        from assimulo.problem import Implicit_Problem
        from assimulo.solvers import sundials

        super().__init__(workspace, rtol, atol)
        size, lu, implicit = self.size, self._lu, workspace.evaluator(workspace.program.implicit)
        self._implicit = implicit
        differential = (np.arange(len(atol)) < size).astype(float)
        evaluate = workspace.callback(implicit.run, implicit.outputs, with_loops=False)
        differentiate = workspace.callback(self._slopes.run, with_loops=False)

        def residual(t: float, y: np.ndarray, rates: np.ndarray, sw: Any = None) -> np.ndarray:
            return evaluate(t, y) - differential * rates

        def jacobian(c: float, t: float, y: np.ndarray, rates: np.ndarray, sw: Any = None) -> np.ndarray:
            differentiate(t, y)
            return np.ascontiguousarray(linear.reduced(lu, len(y)) - np.diag(c * differential))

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
