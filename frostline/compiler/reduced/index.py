"""Alias elimination and index reduction: Pantelides' algorithm, then Mattsson and Söderlind's dummy derivatives."""

from collections.abc import Callable, Iterable

from frostline.compiler.reduced.structure import conflict, match, quote
from frostline.compiler.scalar.slots import Equation, Kind, Slots
from frostline.errors import ModelError

_HIGHEST_INDEX = 8


def eliminate_aliases(slots: Slots, equations: list[Equation]) -> tuple[list[Equation], dict[int, int]]:
    """The equations without those of the form a = b, and the slot that stands for each slot removed."""
    parent: dict[int, int] = {}

    def find(slot: int) -> int:
        path = []
        while slot in parent:
            path.append(slot)
            slot = parent[slot]
        parent.update(dict.fromkeys(path, slot))
        return slot

    rest = []
    for equation in equations:
        plain = (slots.kinds[s] is Kind.UNKNOWN and s not in slots.integral_of for s in equation.slots)
        if equation.template.is_alias and all(plain) and len(pair := sorted(set(map(find, equation.slots)))) == 2:
            parent[pair[1]] = pair[0]
        else:
            rest.append(equation)
    aliases = {slot: find(slot) for slot in list(parent)}
    for rate, slot in list(slots.integral_of.items()):  # in order of creation, so lower derivatives first
        if slot in aliases:
            aliases[rate] = slots.rate(aliases[slot])
    return [e._replace(slots=tuple(aliases.get(slot, slot) for slot in e.slots)) for e in rest], aliases


def augment(
    start: int, neighbours: Callable[[int], Iterable[int]], partner: dict[int, int]
) -> tuple[list[int], list[int]] | None:
    """Match `start`, moving others aside; `partner` maps the far side back. On failure, what was searched."""
    came_from: dict[int, int] = {}
    via = {start: -1}
    queue = [start]
    for node in queue:
        for other in neighbours(node):
            if other in came_from:
                continue
            came_from[other] = node
            if other not in partner:
                while other >= 0:
                    partner[other] = came_from[other]
                    other = via[came_from[other]]
                return None
            via[partner[other]] = other
            queue.append(partner[other])
    return queue, list(came_from)


def reduce_index(
    slots: Slots, equations: list[Equation], keep: Callable[[int], tuple[bool, ...]]
) -> tuple[list[Equation], list[int]]:
    """The equations with the derivatives that constraints need, and the states.

    Where constraints tie variables together, those with the highest `keep` stay states.
    """
    equations = list(equations)
    incidence = [slots.unknowns(equation) for equation in equations]
    lower = {slot for row in incidence for rate in row for slot in _integrals(slots, rate)}

    def highest(equation: int) -> list[int]:
        return [slot for slot in incidence[equation] if slot not in lower]

    matched = match([highest(i) for i in range(len(equations))], len(slots.kinds))
    giver = {slot: equation for equation, slot in enumerate(matched) if slot >= 0}
    derivative: dict[int, int] = {}
    for equation in [i for i, slot in enumerate(matched) if slot < 0]:
        for _ in range(_HIGHEST_INDEX):
            while equation in derivative:
                equation = derivative[equation]
            stuck = augment(equation, highest, giver)
            if stuck is None:
                break
            for constraint in stuck[0]:
                derivative[constraint] = len(equations)
                equations.append(_differentiate(slots, equations[constraint]))
                incidence.append(slots.unknowns(equations[-1]))
            for slot in stuck[1]:
                lower.add(slot)
                giver[slots.rate(slot)] = derivative[giver.pop(slot)]
        else:
            repeated = [equations[i] for i in stuck[0]] if stuck else []
            raise ModelError(
                "These equations repeat or contradict each other, so one unknown is left without an equation:\n"
                + quote(repeated),
                diagnoses=[conflict("repeated equation", repeated)],
            )

    antiderivative = {new: old for old, new in derivative.items()}
    level = [equation for equation in antiderivative if equation not in derivative]
    candidates = {slot for equation in level for slot in highest(equation)}
    while level:
        appears: dict[int, list[int]] = {slot: [] for slot in candidates if slot in slots.integral_of}
        for equation in level:
            for slot in appears.keys() & incidence[equation]:
                appears[slot].append(equation)
        dummies: dict[int, int] = {}
        for slot in sorted(appears, key=lambda slot: (keep(slots.integral_of[slot]), -slot)):
            augment(slot, appears.__getitem__, dummies)
        candidates = {slots.integral_of[slot] for slot in dummies.values()}
        lower -= candidates
        level = [antiderivative[equation] for equation in level if antiderivative[equation] in antiderivative]
    return equations, sorted(lower)


def _integrals(slots: Slots, slot: int) -> Iterable[int]:
    while slot in slots.integral_of:
        slot = slots.integral_of[slot]
        yield slot


def _differentiate(slots: Slots, equation: Equation) -> Equation:
    rates = {i: slots.rate(equation.slots[i]) for i in equation.template.used}
    varying = tuple(i for i, rate in rates.items() if rate != Slots.ZERO)
    return Equation(
        equation.template.rate(varying), (*equation.slots, *map(rates.__getitem__, varying)), equation.origin
    )
