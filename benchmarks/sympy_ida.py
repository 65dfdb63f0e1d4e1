"""The same house with no reduction: every equation through SymPy's `lambdify`, and Assimulo's IDA.

It gets a Jacobian by grouped differences, which is many times quicker than IDA's own.
A year would take this route many minutes, so both sides run the first week of January. Frostline's fixed cost
per run then weighs more than it does in a year.
"""

import math
from collections.abc import Callable
from itertools import combinations
from typing import Any

import networkx as nx
import numpy as np
import sympy

from benchmarks.house import HOUR, House
from benchmarks.timing import Unavailable, in_turn, timed
from frostline.compiler.scalar.slots import Kind, Slots
from frostline.compiler.scalar.templates import Template, Tree

_OWN = {
    "Sub": lambda a, b: a - b,
    "Div": lambda a, b: a / b,
    "Piecewise": lambda *parts: sympy.Piecewise(*zip(parts[::2], parts[1::2], strict=True), evaluate=False),
    "expm1": sympy.Function("expm1"),
    "log1p": sympy.Function("log1p"),
    # SymPy's own Max and Min try to order their arguments, which takes minutes.
    "Max": sympy.Function("max"),
    "Min": sympy.Function("min"),
}


class _Lambdifier:
    """Turns the compiler's trees back into SymPy. Each correlation becomes one Python function."""

    def __init__(self) -> None:
        self.functions: dict[str, Any] = {"max": max, "min": min, "math": math}

    def lambdify(self, arguments: Any, expression: Any) -> Any:
        return sympy.lambdify(arguments, expression, [self.functions, "math"])

    def expression(self, tree: Tree, leaves: list[Any]) -> Any:
        match tree:
            case ("leaf", position):
                return leaves[position]
            case ("number", value):
                return sympy.Integer(value) if value.is_integer() else sympy.Float(value)
            case ("call", template, *trees):
                return self._call(template, [self.expression(child, leaves) for child in trees])
            case ("der", inner, pairs):
                value = self.expression(inner, leaves)
                return sympy.Add(*(value.diff(leaves[i]) * leaves[rate] for i, rate in pairs))
        operation = _OWN.get(tree[0]) or getattr(sympy, tree[0])
        arguments = [self.expression(child, leaves) for child in tree[1:]]
        if tree[0] == "Piecewise":
            arguments[1::2] = [sympy.Ne(c, 0) if c.is_number else c for c in arguments[1::2]]
        return operation(*arguments)

    def _call(self, template: Template, arguments: list[Any]) -> Any:
        name = f"f{id(template)}"
        if name not in self.functions:
            symbols = list(sympy.symbols(f"a:{template.size}"))
            self.functions[name] = self.lambdify(symbols, self.expression(template.tree, symbols))
        if all(argument.is_number for argument in arguments):
            return sympy.Float(self.functions[name](*map(float, arguments)))
        return sympy.Function(name)(*arguments)


def _differences(residual: Callable[..., np.ndarray], rows: list[set[int]]) -> Callable[..., np.ndarray]:
    """IDA's matrix by differences, moving together the unknowns that share no equation."""
    sharing = nx.Graph(pair for row in rows for pair in combinations(row, 2))
    sharing.add_nodes_from(range(len(rows)))
    colour = np.array([c for _, c in sorted(nx.greedy_color(sharing).items())])
    i, j = np.array([(i, j) for i, row in enumerate(rows) for j in row]).T

    def jacobian(c: float, t: float, y: np.ndarray, yd: np.ndarray) -> np.ndarray:
        size, here = 1e-7 * (abs(y) + 0.01), residual(t, y, yd)
        moves = [size * (colour == each) for each in range(colour.max() + 1)]
        changes = np.array([residual(t, y + move, yd + c * move) - here for move in moves])
        matrix = np.zeros((len(y), len(y)))
        matrix[i, j] = changes[colour[j], i] / size[j]
        return matrix

    return jacobian


def integrator(house: House) -> tuple[Callable[[float], tuple[np.ndarray, float]], int]:
    """A function that runs the period and gives the room's temperature and the heating in kWh; and its size."""
    from assimulo.problem import Implicit_Problem
    from assimulo.solvers import IDA

    scalar, system, slots, track = house.scalar, house.system, house.scalar.slots, house.track
    unknowns = [s for s, kind in enumerate(slots.kinds) if kind is Kind.UNKNOWN and s not in slots.integral_of]
    t, (y, yd) = sympy.Symbol("t"), (sympy.symbols(f"{name}:{len(unknowns) + 1}") for name in ("y", "yd"))
    weather = sympy.symbols(f"w:{len(scalar.weather)}")
    symbols = {s: sympy.Float(house.numbers[s]) for s, kind in enumerate(slots.kinds) if kind is Kind.PARAMETER}
    symbols |= {Slots.TIME: t} | {signal.slot: w for signal, w in zip(scalar.weather, weather, strict=True)}
    symbols |= dict(zip(unknowns, y, strict=False))
    symbols |= {slots.rate_of[s]: rate for s, rate in zip(unknowns, yd, strict=False) if s in slots.rate_of}

    route = _Lambdifier()
    residuals = [route.expression(e.template.tree, [symbols[s] for s in e.slots]) for e in scalar.equations]
    heater, room = (unknowns.index(int(scalar.named[name])) for name in ("heater.Q", "home.T"))
    residuals.append(yd[-1] - y[heater])
    function = route.lambdify([t, y, yd, weather], residuals)

    def residual(t: float, y: np.ndarray, yd: np.ndarray) -> np.ndarray:
        row = track.table[min(int((t - track.starts[0]) // HOUR), len(track.table) - 1)]
        now = row[1:].reshape(-1, track.terms) @ (t - row[0]) ** np.arange(track.terms)
        return np.array(function(t, y.tolist(), yd.tolist(), now.tolist()))

    def at_start(wanted: list[int]) -> np.ndarray:
        return house.workspace.probe(house.program.probe(system.vector(wanted)))

    differential = np.array([s in slots.rate_of for s in unknowns] + [True])
    start, rates = np.append(at_start(unknowns), 0), np.zeros(len(y))
    rates[differential] = [*at_start([slots.rate_of[s] for s in unknowns if s in slots.rate_of]), start[heater]]
    nominals = dict(zip(system.states, house.workspace.nominals, strict=False))
    scales = [nominals.get(system.stand_in(s), 100 * max(abs(v), 1)) for s, v in zip(unknowns, start, strict=False)]

    column = {symbol: i for symbols in (y, yd) for i, symbol in enumerate(symbols)}
    rows = [{column[s] for s in sympy.sympify(r).free_symbols if s in column} for r in residuals]
    jacobian = _differences(residual, rows)

    def run(rtol: float) -> tuple[np.ndarray, float]:
        problem = Implicit_Problem(residual, start, rates)
        problem.jac = jacobian
        solver = IDA(problem)
        solver.rtol, solver.atol, solver.maxh = rtol, rtol * np.array([*scales, 1e8]), HOUR
        solver.algvar, solver.suppress_alg, solver.verbosity = differential.astype(float), True, 50
        _, values, _ = solver.simulate(house.hours[-1], ncp_list=house.hours)
        return values[:, room], values[-1, -1] / 3.6e6

    return run, len(y)


def compare() -> dict[str, Any]:
    house = House("01-01", 7)
    if house.result.stats["solver"] != "cvode":
        raise Unavailable("It needs Assimulo.")
    build, (route, unknowns) = timed(lambda: integrator(house))
    run, error = house.accurate("IDA", route)
    seconds = in_turn({"frostline": house.run, "sympy_ida": run}, rounds=3)
    return {
        "ratios": {"sympy_ida": seconds["frostline"] / seconds["sympy_ida"]},
        "unknowns": unknowns,
        "run_s": seconds,
        "build_s": {"frostline": house.build_seconds, "sympy_ida": build},
        "error": {"frostline": house.error, "sympy_ida": error},
    }
