"""What happens while time stands still: rules fire, and limits are checked."""

from collections import Counter, deque
from collections.abc import Callable
from itertools import chain

import numpy as np

from frostline.compiler.reduced.system import column
from frostline.compiler.scalar.model import Limit, ScalarModel
from frostline.compiler.scalar.slots import Kind
from frostline.errors import ModelError, listed
from frostline.language.statements import Require
from frostline.runtime.parameters import Period
from frostline.runtime.workspace import Workspace

_RECENT = 200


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
    def __init__(self, workspace: Workspace, period: Period, warn: Callable[[str], None]) -> None:
        self._workspace, self._period, self._warn = workspace, period, warn
        program = workspace.program
        self._system = system = program.system
        self._rules = workspace.bind(program.rules)
        places = program.places
        where = dict(zip([*system.states, *system.switches], np.r_[places.x, places.switches].tolist(), strict=True))
        self._targets = [int(where[system.stand_in(rule.target)]) for rule in system.model.rules]
        self._were_true = np.zeros(len(self._targets), dtype=bool)
        self._recent: deque[tuple[float, list[int], list[int]]] = deque(maxlen=_RECENT)
        self.log: list[tuple[float, str, float]] = []

    def settle(self, t: float) -> bool:
        """Fire rules until nothing changes. Tell whether the equations did, so that the solver must restart."""
        workspace = self._workspace
        relations, changed = workspace.relations, False
        fired: list[int] = []
        crossed: list[int] = []
        for _ in range(100):
            if workspace.loops:
                workspace.loops.search_anew()
                workspace.loops.solve()
            roots = workspace.current_roots()
            flipped = (roots[: len(relations)] > 0) != relations
            if flipped.any():
                relations[flipped] = 1 - relations[flipped]
                crossed += np.flatnonzero(flipped).tolist()
                if workspace.program.relations_in_equations[flipped].any():
                    changed = True
                    continue
            changes = self._fire(t)
            if not changes:
                break
            fired += changes
            changed = True
        else:
            raise Halt(self._chattering(fired, crossed))
        if len(roots) > len(relations) and roots[-1] <= 0:
            self._report_limits(t)
            changed = True
        self._watch_pace(t, fired, crossed)
        return changed

    def _fire(self, t: float) -> list[int]:
        vector, rules = self._workspace.vector, self._system.model.rules
        are_true = self._rules() != 0
        firing, self._were_true = np.flatnonzero(are_true & ~self._were_true).tolist(), are_true
        changes = []
        for rule in {self._targets[rule]: rule for rule in firing}.values():  # of two at once, the later wins
            value = float(self._rules.outputs[1][rule])
            if value != vector[self._targets[rule]]:
                vector[self._targets[rule]] = value
                self.log.append((t, self._system.slots.name(rules[rule].target), value))
                changes.append(rule)
        return changes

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

    def _watch_pace(self, t: float, fired: list[int], crossed: list[int]) -> None:
        if fired or crossed:
            self._recent.append((t, fired, crossed))
        if len(self._recent) == _RECENT:
            spacing = (t - self._recent[0][0]) / _RECENT
            if spacing < 5 and spacing * 1e5 < self._period.duration - t:
                _, firings, crossings = zip(*self._recent, strict=True)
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
