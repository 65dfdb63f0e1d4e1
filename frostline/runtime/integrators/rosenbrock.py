"""The fast path: a one-step method whose steps end on the data's stamps, with its whole loop in machine code.

A multistep method pays for the corner that the weather has at every stamp, and this one does not.
"""

import numpy as np

from frostline.runtime.integrators import rodas
from frostline.runtime.integrators.base import Advance, Integrator
from frostline.runtime.integrators.bdf import SciPy
from frostline.runtime.integrators.sundials import CVode, has_assimulo
from frostline.runtime.loops import Newton, Retreat
from frostline.runtime.workspace import Stalled, Workspace

# The estimate is of a solution one order below the one kept. This much more of it errs about as much as CVode does.
_SLACK = 3.0
_WORK_AT_ONCE = 5_000_000  # operations of the Jacobian between two looks for Ctrl-C: some hundredths of a second
_CLOSER_LOOKS = 8


class Rosenbrock(Integrator):
    """Where it cannot go on, CVode or SciPy does until the next restart, and either gets through or finds the cause."""

    name = "rosenbrock"

    def __init__(self, workspace: Workspace, rtol: float, atol: np.ndarray) -> None:
        super().__init__(workspace, rtol, atol)
        program, states, size, lu = workspace.program, self.size, len(atol), self._lu
        jacobian, outputs = program.jacobian, self._slopes.outputs
        rates, roots, conditions = map(workspace.evaluator, (program.rates, program.roots, program.relations))
        self._stepper = stepper = rodas.Stepper(
            states=states,
            size=size,
            clock=workspace.vector,
            point=workspace.vector[program.places.x.start :],
            feed=rodas.Feed(),
            newton=workspace.loops.newton if workspace.loops else Newton(),
            rates=rates,
            stage_rates=rates.outputs,
            slopes=self._slopes,
            first_rates=outputs,
            time_slopes=outputs[jacobian.first + lu.count :],
            time_rows=jacobian.time_rows,
            time_count=len(jacobian.time_rows),
            lu=lu,
            roots=roots,
            inner_roots=roots.outputs,
            conditions=conditions,
            condition_roots=conditions.outputs,
            end_roots=outputs[states:],
            root_count=workspace.root_count,
            start_roots=np.zeros(workspace.root_count),
            middle_roots=np.zeros(workspace.root_count),
            relations=len(workspace.relations),
            rtol=_SLACK * rtol,
            atol=_SLACK * atol,
            last_side=np.zeros(lu.size),
            k=np.zeros(rodas.STAGES * lu.size),
            **{name: np.zeros(size) for name in ("y", "before", "bend", "twist")},
        )
        for held, table, _ in workspace.flowing:
            rows, width = table.shape
            stepper.feed = rodas.Feed(table=table.ravel(), width=width, rows=rows, held=held, following=stepper.feed)
            stepper.feeds += 1
        self._begin, self._advance = (each.bind(stepper, workspace.compiled) for each in (rodas.begin, rodas.advance))
        self._tries_at_once = min(1 + _WORK_AT_ONCE // len(jacobian.tape.nodes), 400 if workspace.compiled else 10)
        self._other: Integrator | None = None
        self._handed_over = self._must_begin = False

    @property
    def steps(self) -> int:
        return self._stepper.steps + (self._other.steps if self._other else 0)

    def restart(self, t: float, stop: float) -> None:
        self.t, self.stop, self._must_begin = t, stop, True

    def errors(self) -> np.ndarray | None:
        return self._other.errors() if self._other and self._handed_over else None

    def advance(self, times: np.ndarray) -> Advance:
        stepper, workspace = self._stepper, self.workspace
        if self._must_begin:
            self._must_begin = self._handed_over = False
            stepper.t, stepper.stop, stepper.longest = self.t, self.stop, workspace.longest_step
            stepper.y[:], stepper.closer_looks = stepper.point[: stepper.size], _CLOSER_LOOKS
            if not self._begin():
                self._hand_over()
        if self._other and self._handed_over:
            return self._other.advance(times)

        reached, found = np.array(times, dtype=float), np.empty((len(times), stepper.size))
        stepper.wanted, stepper.found, stepper.count, stepper.done = reached, found.ravel(), len(times), 0
        outcome = rodas.PAUSED
        while outcome == rodas.PAUSED:
            stepper.tries = 0
            outcome = self._advance(self._tries_at_once)
            workspace.forget_rows()
            try:
                workspace.count(rodas.STAGES * stepper.tries, stepper.t)
            except Retreat:
                if not isinstance(workspace.failure, Stalled) or outcome == rodas.AT_ROOT:
                    raise
                workspace.resume(stepper.t)
                outcome = rodas.FAILED if outcome == rodas.PAUSED else outcome
            except Exception as error:  # the run keeps its rows only for a failure that the workspace holds
                workspace.abort(error)
                raise Retreat from None
        reached, states = reached[: stepper.done], found[: stepper.done, : self.size]
        if outcome == rodas.FAILED:
            rest = self._hand_over().advance(times[stepper.done :])
            return Advance([*reached, *rest.times], [*states, *rest.states], rest.at_root)
        workspace.z[:] = found[stepper.done - 1, self.size :]
        if outcome == rodas.AT_ROOT:  # the step was cut there, so go on from what the run makes of it
            self.restart(stepper.t, self.stop)
        return Advance(reached.tolist(), states, outcome == rodas.AT_ROOT)  # type: ignore[arg-type]

    def _hand_over(self) -> Integrator:
        stepper, workspace = self._stepper, self.workspace
        workspace.forget_rows()
        self._other = self._other or (CVode if has_assimulo() else SciPy)(workspace, self.rtol, self.atol)
        workspace.move_to(stepper.t, stepper.y[: self.size])
        workspace.z[:] = stepper.y[self.size :]
        self._other.restart(stepper.t, self.stop)
        self._handed_over, self.fallbacks, stepper.h = True, self.fallbacks + 1, 0.0
        return self._other
