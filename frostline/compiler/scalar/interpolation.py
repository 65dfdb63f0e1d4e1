"""A table as arithmetic: its first value, and a ramp for each interval.

That needs no indexing, so a table is differentiated and compiled like any other expression.
"""

import numpy as np

from frostline.compiler.scalar.templates import Template, Tree
from frostline.language.lookup import Table


def interpolation(table: Table) -> Template:
    extend, increments = table.outside == "extend", table.values
    for axis, points in enumerate(table.axes):
        widths = np.r_[1, np.diff(points)].reshape(-1, *[1] * (increments.ndim - axis - 1))
        increments = np.diff(increments, axis=axis, prepend=0) / widths
    ramps = [_ramps(("leaf", axis), points, extend) for axis, points in enumerate(table.axes)]
    if len(ramps) == 1:
        value = _weighted(ramps[0], [("number", number) for number in increments.tolist()])
    else:  # each ramp of y serves every row, so it is worked out once and passed in
        given: list[Tree] = [("leaf", i) for i in range(1, 1 + len(ramps[1]))]
        rows = [_weighted(given, [("number", number) for number in row]) for row in increments.tolist()]
        value = "call", Template(_weighted(ramps[0], rows), 1 + len(given)), ("leaf", 0), *ramps[1]
    return Template(("unless NaN", value, *(("leaf", axis) for axis in range(len(ramps)))), len(ramps))


def _ramps(x: Tree, points: np.ndarray, extend: bool) -> list[Tree]:
    """How far x has come through each interval."""
    ramps: list[Tree] = []
    for i, (low, high) in enumerate(zip(points[:-1].tolist(), points[1:].tolist(), strict=True)):
        inside = x if extend and i == 0 else ("most", x, ("number", low))
        inside = inside if extend and i == len(points) - 2 else ("least", inside, ("number", high))
        ramps.append(("Sub", inside, ("number", low)))
    return ramps


def _weighted(ramps: list[Tree], weights: list[Tree]) -> Tree:
    return "Add", weights[0], *(("Mul", weight, ramp) for weight, ramp in zip(weights[1:], ramps, strict=True))
