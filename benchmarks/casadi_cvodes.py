"""CasADi's own CVODES on Frostline's reduced equations, interpreted and compiled.

It gets the same scales and step limit, an exact sparse Jacobian, parameters folded to numbers, and the weather's
coefficients looked up inside the function, so that it never restarts. Meters are quadratures, outside its Newton
iteration. It watches no limits and keeps no variables but the states, both of which Frostline's time includes.
"""

import tempfile
from collections.abc import Callable
from contextlib import chdir
from functools import partial
from typing import Any

import casadi as ca
import numpy as np

from benchmarks.house import HOUR, House
from benchmarks.timing import c_compiler, in_turn, timed


def integrator(house: House, compiled: bool, rtol: float) -> Callable[[], tuple[np.ndarray, float]]:
    """A function that runs the year, and gives the room's temperature and the heating in kWh."""
    program, workspace, places = house.program, house.workspace, house.program.places
    count = len(workspace.x)
    scale = workspace.nominals[:count]  # CVODES takes one absolute tolerance here, so scale the states instead

    t, x, row = ca.SX.sym("t"), ca.SX.sym("x", count), ca.SX.sym("row", house.track.table.shape[1])
    vector = ca.SX(ca.DM(workspace.vector))
    vector[places.time], vector[places.x], vector[places.tracks] = t, x * scale, row
    rates = program.rates.function(vector)
    ode, meters = (ca.Function("f", [t, x, row], [ca.cse(part)]) for part in (rates[:count] / scale, rates[count:]))

    t, x = ca.MX.sym("t"), ca.MX.sym("x", count)
    table = house.track.table
    ends = np.stack([table, table], axis=1).ravel()  # each row at both ends of a line, so nothing is interpolated
    lookup = ca.interpolant("weather", "linear", [np.arange(2 * len(table))], ends, {"lookup_mode": ["exact"]})
    row = lookup(2 * ca.fmin(ca.floor((t - table[0, 0]) / HOUR), len(table) - 1))
    options: dict[str, Any] = {"reltol": rtol, "abstol": rtol, "max_step_size": HOUR, "max_num_steps": 10**8}
    options |= {"linear_solver": "qr"}
    if compiled:
        options |= {
            "jit": True,
            "compiler": "shell",
            "jit_options": {"flags": ["-O1"], "cleanup": False},
            "jit_cleanup": False,
        }
    problem = {"t": t, "x": x, "ode": ode(t, x, row), "quad": meters(t, x, row)}
    solver = ca.integrator("house", "cvodes", problem, 0, house.hours, options)

    room = house.system.states.index(house.system.stand_in(int(house.scalar.named["home.T"])))
    heating, start = program.meters["heater.Q"], workspace.x / scale

    def run() -> tuple[np.ndarray, float]:
        solution = solver(x0=start)
        joules = float(solution["qf"][int(heating.positions), -1] * int(heating.signs))
        return solution["xf"][room, :].full().ravel() * scale[room], joules / 3.6e6

    return run


def compare() -> dict[str, Any]:
    house = House("07-01", 365)
    runs: dict[str, Any] = {"frostline": house.run}
    builds, errors = {"frostline": house.build_seconds}, {"frostline": house.error}
    runs["rosenbrock"], errors["rosenbrock"] = house.accurate("The fast path", house.fast)
    _, error = house.accurate("CVODES", lambda rtol: integrator(house, False, rtol)())
    with tempfile.TemporaryDirectory() as folder, chdir(folder), c_compiler() as has_compiler:
        for name in ("casadi_cvodes", "casadi_compiled") if has_compiler else ("casadi_cvodes",):
            builds[name], runs[name] = timed(partial(integrator, house, name == "casadi_compiled", error["rtol"]))
            errors[name] = error | house.check(name, *runs[name]())
        seconds = in_turn(runs)
    peers = [name for name in seconds if name.startswith("casadi")]
    return {
        "ratios": {name: seconds["frostline"] / seconds[name] for name in peers}
        | {f"{name}_rosenbrock": seconds["rosenbrock"] / seconds[name] for name in peers},
        "states": house.result.stats["states"],
        "run_s": seconds,
        "build_s": builds,
        "error": errors,
    }
