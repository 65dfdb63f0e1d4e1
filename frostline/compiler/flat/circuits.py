"""Whether the mass balances round a closed circuit say one thing twice."""

from collections.abc import Callable, Iterable

import numpy as np
import sympy

from frostline.language import Eq, Expr
from frostline.language.symbols import Ref, der


def follows_from(balance: Eq, others: Iterable[Eq], is_flow: Callable[[Ref], bool]) -> bool:
    """Whether a balance is a sum of the other equations between flows. If not, the circuit stores or loses mass."""
    rows = [_terms(equation, is_flow) for equation in others]
    rows = [row for row in rows if row]
    wanted = _terms(balance, is_flow)
    columns = list(dict.fromkeys(term for row in (*rows, wanted) for term in row))
    matrix = np.array([[row.get(term, 0.0) for term in columns] for row in (*rows, wanted)])
    return bool(rows) and np.linalg.matrix_rank(matrix, 1e-9) == np.linalg.matrix_rank(matrix[:-1], 1e-9)


def _terms(equation: Eq, is_flow: Callable[[Ref], bool]) -> dict[Expr, float]:
    """The factor of each product in an equation, if every one of them holds a flow."""
    difference = equation.lhs - equation.rhs
    if difference.has(der) or not any(map(is_flow, difference.atoms(Ref))) or sympy.count_ops(difference) > 60:
        return {}
    parts = sympy.Add.make_args(sympy.expand_mul(difference))
    shared = set.intersection(*(set(sympy.Mul.make_args(part)) for part in parts))
    shared = {factor for factor in shared if not any(map(is_flow, factor.atoms(Ref)))}
    terms = sympy.Add(*(part / sympy.Mul(*shared) for part in parts)).as_coefficients_dict()
    return {term: float(factor) for term, factor in terms.items()}
