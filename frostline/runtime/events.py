"""What happens while time stands still: rules fire, and limits are checked."""

import math
from collections import Counter, deque
from collections.abc import Callable
from itertools import chain

import numpy as np

from frostline.compiler.reduced.system import column
from frostline.compiler.scalar.model import Limit, ScalarModel
from frostline.compiler.scalar.slots import Kind
from frostline.errors import ModelError, listed
from frostline.language.statements import Require
from frostline.runtime.branches import Branch
from frostline.runtime.parameters import Period
from frostline.runtime.workspace import Workspace

_RECENT = 200
_MOST_TICKS = 1e8


class Halt(Exception):
    """The run cannot go on, for the reason given."""


def _message(limit: Limit, values: dict[str, float]) -> str:
    text = limit.origin.statement.message  # type: ignore[attr-defined]
    try:
        text = text.format(**values) if values else text
    except (KeyError, IndexError, ValueError) as error:
        raise ModelError(f"The message does not fit its values ({error}).\n  in {limit.origin}") from None
    return f"{limit.origin.owner}: {text}"


def check_parameters(model: ScalarModel, numbers: np.ndarray) -> None:
    """A `Require` on parameters alone is an error in the model, known before the run."""
    for limit in model.limits:
        terms = [*limit.margins, *(term for each in limit.values.values() for term in each)]
        if isinstance(limit.origin.statement, Require) and all(
            model.slots.kinds[slot] is Kind.PARAMETER for term in terms for slot in term.slots
        ):
            for i, margin in enumerate(limit.margins):
                if margin.template.number(numbers[list(margin.slots)]) <= 0:
                    values = {k: v[i].template.number(numbers[list(v[i].slots)]) for k, v in limit.values.items()}
                    raise ModelError(_message(limit, values))


class Events:
    def __init__(self, workspace: Workspace, period: Period, warn: Callable[[str], None], limits: bool = True) -> None:
        self._limits = limits
        self._branch = Branch(workspace) if workspace.loops else None
        self._workspace, self._period, self._warn = workspace, period, warn
        program = workspace.program
        self._system = system = program.system
        self._rules = workspace.bind(program.rules)
        places = program.places
        where = dict(zip([*system.states, *system.switches], np.r_[places.x, places.switches].tolist(), strict=True))
        self._targets = [int(where[system.stand_in(rule.target)]) for rule in system.model.rules]
        self._names = [system.slots.name(rule.target) for rule in system.model.rules]
        self._logged = [
            system.slots.quantity(rule.target) in system.model.flat.quantities for rule in system.model.rules
        ]
        self._contested: set[int] = set()
        self.were_true = np.zeros(len(self._targets), dtype=bool)
        self._recent: deque[tuple[float, list[int], list[int]]] = deque(maxlen=_RECENT)
        self._since_planned = 0
        self.log: list[tuple[float, str, float]] = []

    def settle(self, t: float, planned: bool = False, solved: np.ndarray | None = None) -> bool:
        """Fire rules until nothing changes. Tell whether the equations did, so that the solver must restart.

        An instant is `planned` if it was known before it came. `solved` is the workspace's vector where its loops
        were last solved, if it has changed since.
        """
        workspace = self._workspace
        relations, changed = workspace.relations, False
        fired: list[int] = []
        crossed: list[int] = []
        for _ in range(100):
            if self._branch:
                self._branch.leap(workspace.vector if solved is None else solved)
                solved = workspace.vector.copy()
            roots = workspace.current_roots()
            truths = roots[: len(relations)] > 0
            crossed += (truths != relations).nonzero()[0].tolist()
            relations[:] = truths
            changes = self._fire(t)
            if not changes:
                break
            fired += changes
            changed = True
        else:
            raise Halt(self._chattering(fired, crossed))
        # What breaks a limit only just after the end of the run does not count.
        watching = self._limits and workspace.vector[0] <= self._period.duration
        if watching and len(roots) > len(relations) and roots[-1] <= 0:
            self._report_limits(t)
            changed = True
        self._watch_pace(t, fired, crossed, planned)
        return changed

    def _fire(self, t: float) -> list[int]:
        """One round: every rule whose condition has turned true reads the values from before the round."""
        vector, rules = self._workspace.vector, self._system.model.rules
        are_true = self._rules() != 0
        firing, self.were_true = (are_true > self.were_true).nonzero()[0].tolist(), are_true
        by_target: dict[int, list[int]] = {}
        for rule in firing:
            by_target.setdefault(self._targets[rule], []).append(rule)
        values = self._rules.outputs[1].tolist()
        outcomes = [
            (target, rivals[-1], values[rivals[0]] if len(rivals) == 1 else self._in_turn(t, target, rivals))
            for target, rivals in by_target.items()
        ]
        changes = []
        for target, rule, value in outcomes:
            if not math.isfinite(value):
                raise Halt(
                    f"{self._names[rule]} became {value} in\n  {rules[rule].origin}\nLook for a division by zero, or "
                    "a root or a logarithm of a negative number."
                )
            if value != vector[target]:
                vector[target] = value
                if self._logged[rule]:
                    self.log.append((t, self._names[rule], value))
                changes.append(rule)
        return changes

    def _in_turn(self, t: float, target: int, rivals: list[int]) -> float:
        """Rules that set one target at once act one after the other, so that two which count both count."""
        vector = self._workspace.vector
        before, outcomes = vector[target], []
        for order in (rivals, rivals[::-1], [*rivals[1:], rivals[0]]):
            for rule in order:
                self._rules()
                vector[target] = self._rules.outputs[1][rule]
            outcomes.append(float(vector[target]))
            vector[target] = before
        if not np.allclose(outcomes, outcomes[0], rtol=1e-12, atol=0) and target not in self._contested:
            self._contested.add(target)
            origins = dict.fromkeys(str(self._system.model.rules[rule].origin) for rule in rivals)
            self._warn(
                f"{self._names[rivals[0]]} is set by more than one When at the same instant, and their order matters. "
                f"They act as listed here, which gives {outcomes[0]:g} (first at {self._period.date(t)}). Make their "
                "conditions exclude each other." + "".join(f"\n  {origin}" for origin in origins)
            )
        return outcomes[0]

    def _report_limits(self, t: float) -> None:
        workspace, program = self._workspace, self._workspace.program
        limits = self._system.model.limits
        margins = np.split(workspace.probe(program.limits), np.cumsum([len(limit.margins) for limit in limits]))
        for i, limit in enumerate(limits):
            if not (workspace.watching[i] and (margins[i] <= 0).any()):
                continue
            workspace.watching[i], worst = 0, int(np.nanargmin(margins[i]))
            shown = column([self._system.term(terms[worst]) for terms in limit.values.values()])
            message = _message(limit, dict(zip(limit.values, workspace.probe(program.probe(shown)), strict=True)))
            if isinstance(limit.origin.statement, Require):
                raise Halt(message)
            self._warn(f"{message} (first at {self._period.date(t)})")

    def _watch_pace(self, t: float, fired: list[int], crossed: list[int], planned: bool) -> None:
        """A clock may tick as often as it is told to. Switching on the states must let the run come to an end."""
        if not (fired or crossed):
            return
        self._recent.append((t, fired, crossed))
        self._since_planned = 0 if planned else self._since_planned + 1
        if len(self._recent) == _RECENT:
            spacing = (t - self._recent[0][0]) / _RECENT
            most = _MOST_TICKS if self._since_planned < 10 or spacing >= 5 else 1e5 if spacing < 0.5 else 5e6
            if spacing * most < self._period.duration - t:
                _, firings, crossings = zip(*self._recent, strict=True)
                if planned and spacing > 1e-9 * max(t, 1):
                    raise Halt(
                        f"A clock ticks every {spacing:.3g} s, which makes more than {_MOST_TICKS:,.0f} events in "
                        "this run. Lengthen its period, or shorten the run."
                    )
                raise Halt(self._chattering([*chain(*firings)], [*chain(*crossings)]))

    def _chattering(self, fired: list[int], crossed: list[int]) -> str:
        system = self._system
        rules = [system.model.rules[rule] for rule, count in Counter(fired).most_common(4) if count > 5]
        comparisons = (system.relations[i] for i, _ in Counter(crossed).most_common(2))
        names = dict.fromkeys(system.slots.name(rule.target) for rule in rules) or [
            f"The condition {system.model.relation_names[slot]}" for slot in comparisons
        ]
        return (
            f"{listed(names)} chatters: it switches back and forth with next to no time in between. Widen the "
            "dead band between its two conditions, add heat capacity, or control it smoothly."
            + "".join(f"\n  {rule.origin}" for rule in rules)
        )
