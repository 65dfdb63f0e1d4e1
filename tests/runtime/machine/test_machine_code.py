"""Machine code gives what the interpreters give."""

import itertools
import math

import casadi as ca
import numpy as np
import pytest
import sympy

from frostline import Component, Eq, FrostlineWarning, Network, Switch, Variable, When, constant, der, time
from frostline.compiler.program.tape import MAX, MIN, operate, record
from frostline.compiler.scalar.templates import OPERATIONS
from frostline.runtime.machine import Evaluator, Floats, Record, batched, operations, unrolled

SECOND = constant(1, "s")
UNARY = (
    "NEG EXP LOG SQRT SQ TWICE SIN COS TAN ASIN ACOS ATAN NOT FLOOR CEIL FABS SIGN ERF INV SINH COSH TANH ASINH ACOSH "
    "ATANH ERFINV LOG1P EXPM1"
)
BINARY = "ADD SUB MUL DIV POW CONSTPOW LT LE EQ NE AND OR FMOD COPYSIGN IF_ELSE_ZERO FMIN FMAX ATAN2 HYPOT REMAINDER"
FORMS = pytest.mark.parametrize("calls", [1, math.inf], ids=["batched", "unrolled"])
AWKWARD = [0.0, 0.3, -0.7, 1.0, -2.5, 1e300, math.inf, -math.inf, math.nan]


@FORMS
def test_every_operation_agrees_with_casadi_on_awkward_numbers(calls):
    x = ca.SX.sym("x", 2)
    pairs = (x[0], x[1]), (x[0], ca.SX(0.3)), (ca.SX(0.3), x[1])
    values = [operate(getattr(ca, f"OP_{name}"), x[0], None) for name in UNARY.split()]
    values += [operate(getattr(ca, f"OP_{name}"), *pair) for name in BINARY.split() for pair in pairs]
    values += [OPERATIONS[name](*pair) for name in ("Max", "Min") for pair in pairs]
    function, vector = ca.Function("all", [x], [ca.vertcat(*values)]), np.zeros(2)
    tape = record(function, 2)
    assert {MAX, MIN} <= {op for op, _, _ in tape.nodes}
    compiled = Evaluator(tape, vector, True, calls)
    for vector[:] in itertools.product(AWKWARD, repeat=2):
        np.testing.assert_allclose(compiled(), function(vector).full().ravel(), rtol=1e-15, err_msg=str(vector))


@FORMS
def test_values_pass_rightly_between_pieces_and_from_the_prologue(calls, monkeypatch):
    monkeypatch.setattr(unrolled, "_PIECE", 7)
    monkeypatch.setattr(unrolled, "_PIECES_IN_MODULE", 20)
    random, x = np.random.default_rng(0), ca.SX.sym("x", 12)
    made = [*ca.vertsplit(x), ca.SX(2)]
    for _ in range(600):
        a, b = (made[i] for i in random.integers(len(made), size=2))
        made.append([a + b, a - b, ca.sin(a * b), ca.fmax(a, b)][random.integers(4)])
    function, vector = ca.Function("random", [x], [ca.densify(ca.vertcat(*made[::4], made[0]))]), random.normal(size=12)
    compiled = Evaluator(record(function, 6), vector, True, calls)
    for _ in range(3):
        vector[:6] = random.normal(size=6)
        np.testing.assert_allclose(compiled(), function(vector).full().ravel(), rtol=1e-12)


def test_a_record_refuses_an_array_that_machine_code_would_misread():
    class Holder(Record):
        values: Floats

    for wrong in (np.zeros(4)[::2], np.zeros(4, np.float32), [0.0]):
        with pytest.raises(TypeError):
            Holder(values=wrong)


class Pendulum(Component):
    """With a loop, an event and a kink, so that every kernel has work."""

    angle, speed, drag = Variable("1", start=1), Variable("1", start=0), Variable("1", start=0)
    swings = Switch(start=0)

    def equations(self):
        push = sympy.Max(0, sympy.cos(time / SECOND / 3)) ** 1.5
        yield Eq(SECOND * der(self.angle), self.speed)
        yield Eq(SECOND * der(self.speed), push / 4 - sympy.sin(self.angle) - self.drag)
        yield Eq(self.drag + self.drag**3, self.speed / 10)
        yield When(self.speed > 0.1, {self.swings: self.swings + 1})


@pytest.fixture(scope="module")
def pendulum():
    net = Network()
    net.add(Pendulum("p"))
    return net.compile()


def test_a_run_without_llvm_gives_the_same_and_says_why_it_is_slow(pendulum, solver, monkeypatch):
    compiled = pendulum.simulate(duration=12, step=1, rtol=1e-5, solver=solver)
    monkeypatch.setattr("frostline.runtime.workspace.obstacle", lambda: "No LLVM")
    with pytest.warns(FrostlineWarning, match="No LLVM, so the run is interpreted"):
        interpreted = pendulum.simulate(duration=12, step=1, rtol=1e-5, solver=solver)
    assert compiled.stats["compiled"] and not interpreted.stats["compiled"]
    assert len(compiled.events) == len(interpreted.events) > 0
    np.testing.assert_allclose(compiled["p.angle"], interpreted["p.angle"], atol=1e-7)


def test_wrong_machine_code_is_caught_and_not_used(pendulum, monkeypatch):
    right = pendulum.simulate(duration=2, step=1)
    net = Network()
    net.add(Pendulum("p"))
    monkeypatch.setattr(batched, "_loop", batched._loop.__wrapped__)  # not those that were made rightly
    monkeypatch.setitem(operations._IN_C_LIBRARY, ca.OP_SIN, "cos")
    with pytest.warns(FrostlineWarning, match="other numbers than the interpreter"):
        result = net.simulate(duration=2, step=1)
    np.testing.assert_allclose(result["p.angle"], right["p.angle"], atol=1e-6)


def test_long_runs_give_the_same_variables_from_a_file_and_in_machine_code(pendulum, monkeypatch):
    options = {"duration": 12, "step": 0.1, "meters": ["p.drag"]}
    short = pendulum.simulate(**options)
    expected = dict(short.values.items())
    monkeypatch.setattr("frostline.runtime.machine.evaluator._WORTH_UNROLLING", 1)
    monkeypatch.setattr("frostline.runtime.outputs._ROWS_AT_ONCE", 50)
    monkeypatch.setattr("frostline.results.columns._MOST_IN_MEMORY", 0)
    long = pendulum.simulate(**options)
    for name, values in long.values.items():
        np.testing.assert_array_equal(values, expected[name])
    np.testing.assert_array_equal(long.meters["p.drag"], short.meters["p.drag"])
