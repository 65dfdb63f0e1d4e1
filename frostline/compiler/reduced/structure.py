"""Which equation gives which unknown: matching, block sorting, and the diagnosis when no matching exists."""

from collections.abc import Iterable, Sequence
from graphlib import TopologicalSorter

import numpy as np
from scipy.sparse import csgraph, csr_array

from frostline.compiler.flat.model import Stated
from frostline.compiler.scalar.model import ScalarModel
from frostline.compiler.scalar.slots import Equation, Kind
from frostline.errors import Diagnosis, ModelError, listed
from frostline.language import Eq
from frostline.language.symbols import Ref

Incidence = Sequence[Sequence[int]]


def _matrix(incidence: Incidence, columns: int) -> csr_array:
    starts = np.cumsum([0, *map(len, incidence)], dtype=np.int32)
    indices = np.array([column for row in incidence for column in row], dtype=np.int32)
    return csr_array((np.ones(len(indices)), indices, starts), shape=(len(incidence), columns))


def match(incidence: Incidence, columns: int) -> list[int]:
    """For each equation the unknown that it determines, or -1."""
    if not incidence:
        return []
    return csgraph.maximum_bipartite_matching(_matrix(incidence, columns), perm_type="column").tolist()


def sort_blocks(incidence: Incidence, matched: Sequence[int]) -> list[list[int]]:
    """Groups of equations that must be solved together, each after those that it needs."""
    if not incidence:
        return []
    giver = {unknown: equation for equation, unknown in enumerate(matched)}
    needs = [[giver[unknown] for unknown in row] for row in incidence]
    count, labels = csgraph.connected_components(_matrix(needs, len(needs)), connection="strong")
    labels = labels.tolist()
    blocks: list[list[int]] = [[] for _ in range(count)]
    order: TopologicalSorter[int] = TopologicalSorter()
    for equation, block in enumerate(labels):
        blocks[block].append(equation)
        order.add(block, *(labels[other] for other in needs[equation] if labels[other] != block))
    return [blocks[block] for block in order.static_order()]


def _reachable(starts: Iterable[int], neighbours: dict[int, list[int]], partner: dict[int, int]) -> list[int]:
    found = list(starts)
    seen = set(found)
    for node in found:
        for other in neighbours.get(node, ()):
            if partner[other] not in seen:
                seen.add(partner[other])
                found.append(partner[other])
    return found


def check_structure(model: ScalarModel) -> None:
    """Explain a singular model by its Dulmage–Mendelsohn parts: too many equations here, too few there."""
    slots = model.slots
    # A variable and its derivatives count as one unknown: index reduction tells them apart later.
    incidence = [list({slots.root(slot)[0]: None for slot in slots.unknowns(e)}) for e in model.equations]
    matched = match(incidence, len(slots.kinds))
    giver = {unknown: equation for equation, unknown in enumerate(matched) if unknown >= 0}
    unknowns = [s for s, kind in enumerate(slots.kinds) if kind is Kind.UNKNOWN and s not in slots.integral_of]
    missing = [slot for slot in unknowns if slot not in giver]
    surplus = [equation for equation, unknown in enumerate(matched) if unknown < 0]
    if not missing and not surplus:
        return

    lines = [f"The equations of {model.flat.name!r} cannot be solved."]
    found = []
    if missing:
        appears: dict[int, list[int]] = {}
        for equation, row in enumerate(incidence):
            for slot in row:
                appears.setdefault(slot, []).append(equation)
        loose = _reachable(missing, appears, dict(enumerate(matched)))
        if absent := [slot for slot in loose if slot not in appears]:
            lines.append(f"No equation contains {_names(model, absent)}. Add one, or remove the variable.")
            found.append(_undetermined("unused variable", model, absent))
        if count := len(missing) - len(absent):
            involved = [slot for slot in loose if slot in appears]
            lines.append(
                f"{_equations(count)} missing, so these have no single value: {_names(model, involved)}. "
                "Add an equation for one of them, or connect what should set it."
            )
            found.append(_undetermined("missing equation", model, involved))
            if any(_is_stream_flow(model, name) for name in found[-1].variables):
                lines.append("Each stream, and each branch with no pressure drop, needs something to set its flow.")
    if surplus:
        fighting = _reachable(surplus, dict(enumerate(incidence)), giver)
        lines.append(f"{_equations(len(surplus))} too many. These fight over the same variables; remove one:")
        equations = [model.equations[equation] for equation in sorted(fighting)]
        lines.append(quote(equations))
        found.append(conflict("surplus equation", equations))
    raise ModelError("\n".join(lines), diagnoses=found)


def _undetermined(cause: str, model: ScalarModel, slots: Sequence[int]) -> Diagnosis:
    names = tuple(dict.fromkeys(map(model.slots.quantity, sorted(slots))))
    depth = {name: 2 if model.flat.quantities[name].role == "port" else 1 for name in names}
    return Diagnosis(cause, tuple(dict.fromkeys(name.rsplit(".", depth[name])[0] for name in names)), names)


def _is_stream_flow(model: ScalarModel, name: str) -> bool:
    return model.flat.quantities[name].role == "port" and name.rpartition(".")[2] == "m_flow"


def conflict(cause: str, equations: Sequence[Equation]) -> Diagnosis:
    """Equations that cannot all stand: whose they are, and the variables and parameters in them."""
    origins = _origins(equations)
    stated = [origin.statement for origin in origins if isinstance(origin.statement, Eq)]
    atoms = {atom for each in stated for atom in each.lhs.free_symbols | each.rhs.free_symbols}
    return Diagnosis(
        cause,
        tuple(dict.fromkeys(origin.owner for origin in origins if not origin.joins)),
        tuple(sorted({atom.base for atom in atoms if isinstance(atom, Ref)})),
        tuple(map(str, origins)),
    )


def _origins(equations: Iterable[Equation]) -> list[Stated]:
    """The statements behind scalar equations, the components' own first."""
    origins = {id(equation.origin): equation.origin for equation in equations}.values()
    return sorted(origins, key=lambda origin: origin.joins)


def _equations(count: int) -> str:
    return "One equation is" if count == 1 else f"{count} equations are"


def _names(model: ScalarModel, slots: Sequence[int]) -> str:
    """Whole arrays by name, and the components' own variables before those of their ports."""
    groups: dict[str, list[int]] = {}
    for slot in sorted(slots):
        groups.setdefault(model.slots.quantity(slot), []).append(slot)
    names: list[str] = []
    for name in sorted(groups, key=lambda name: model.flat.quantities[name].role == "port"):
        names += [name] if len(groups[name]) == model.named[name].size else map(model.slots.name, groups[name])
    return listed(names, 16)


def quote(equations: Iterable[Equation], most: int = 12) -> str:
    """The statements behind scalar equations, one to a line."""
    origins = _origins(equations)
    more = [f"and {len(origins) - most} more"] if len(origins) > most else []
    return "\n".join(f"  {line}" for line in [*origins[:most], *more])
