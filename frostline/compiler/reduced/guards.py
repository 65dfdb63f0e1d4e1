"""Checks that need the solved equations: conditions that could be missed, and states that stop serving."""

import math

import casadi as ca

from frostline.compiler.flat.model import Stated
from frostline.compiler.scalar.model import Limit
from frostline.compiler.scalar.slots import Term
from frostline.compiler.scalar.templates import SX
from frostline.errors import ModelError
from frostline.language import Require

_NEAR = 1e-3  # of a state's value
_LARGEST = 4
_RADIANS = {ca.OP_SIN: 1.0, ca.OP_COS: 1.0, ca.OP_TAN: 2.0, ca.OP_FLOOR: math.tau, ca.OP_CEIL: math.tau}


def fleeting(origin: Stated) -> ModelError:
    return ModelError(
        "A When waits for two values to be equal, but one changes continuously, so that would last no time and be "
        f"missed. Compare with >= or <=, use sample(period) for a clock, or give a Series as steps().\n  in {origin}"
    )


def follows(expression: SX, symbols: SX) -> list[int]:
    """The positions of the symbols by which an expression has a slope. `floor(time)` has none by time."""
    slopes = ca.jacobian(expression, symbols)
    entries = zip(slopes.sparsity().get_col(), slopes.nonzeros(), strict=True)
    return sorted({i for i, slope in entries if not slope.is_zero()})


def waves(conditions: list[SX], unknowns: SX) -> list[SX]:
    """A wave for each sine or saw tooth of the unknowns in the conditions, with the same period.

    An angle that grows steadily allows steps of many turns. An integrator that must follow the wave takes none such.
    """
    seen, queue, found = set(), list(conditions), []
    while queue:
        node = queue.pop()
        if node.element_hash() not in seen:
            seen.add(node.element_hash())
            queue += map(node.dep, range(node.n_dep()))
            if node.op() in _RADIANS and follows(node.dep(0), unknowns):
                found.append(ca.sin(_RADIANS[node.op()] * node.dep(0)))
    return found


def distance_to_fold(residuals: SX, unknowns: SX, states: SX) -> SX | None:
    """Negative where a small change of the states would leave a constraint with no solution nearby.

    A pendulum whose state is x has such a fold at the horizontal: y = ±√(1 − x²) cannot tell up from down there.
    The determinant is followed to where it would vanish. It must change sign beyond, as no monotonic law does.
    """
    if unknowns.numel() > _LARGEST or not states.numel():
        return None
    slopes = ca.jacobian(residuals, unknowns)
    determinant = ca.det(ca.densify(slopes))
    if not ca.depends_on(determinant, unknowns):
        return None
    reach = ca.mtimes(ca.fabs(ca.jacobian(residuals, states)), ca.fabs(states))
    direction = ca.solve(ca.densify(slopes), reach)
    shift = direction * determinant / ca.jtimes(determinant, unknowns, direction)
    beyond = ca.substitute(determinant, unknowns, unknowns - 2 * shift)
    misfit = ca.mmax(ca.fabs(ca.substitute(residuals, unknowns, unknowns - shift)) / (reach + 1e-300))
    return ca.densify(ca.if_else(beyond * determinant < 0, ca.fmin(misfit - _NEAR, 1), 1))


def fold_limit(margin: Term, unknowns: str, states: str, origin: Stated) -> Limit:
    message = (
        f"{states} can no longer tell what {unknowns} is: two solutions meet here in\n  {origin}\n"
        "State the model in a variable that describes every position, such as an angle."
    )
    return Limit([margin], {}, origin._replace(statement=Require(True, message)))
