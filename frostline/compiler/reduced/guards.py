"""Checks that need the solved equations: an equality that is true for an instant only, and states that stop serving."""

import casadi as ca

from frostline.compiler.flat.model import Stated
from frostline.compiler.scalar.model import Limit
from frostline.compiler.scalar.slots import Term
from frostline.compiler.scalar.templates import SX
from frostline.errors import ModelError
from frostline.language import Require

_NEAR = 1e-3  # of a state's value
_LARGEST = 4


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
