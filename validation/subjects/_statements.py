"""A small model for each statement of the language. Each lasts 100 s, and `y` is what is compared."""

import numpy as np
import pandas as pd
import sympy
from sympy import Max, Min, Mod, Piecewise, cos, sin

from frostline import (
    Component,
    Eq,
    Expect,
    Input,
    Network,
    Parameter,
    Require,
    Start,
    Switch,
    Table,
    Variable,
    When,
    computed,
    constant,
    delay,
    der,
    formula,
    sample,
    steps,
    time,
    total,
)

DURATION = 100
SECOND = constant(1, "s")
t = time / SECOND


def rate(x):
    return der(x) * SECOND


class Small(Component):
    y = Variable("1")


class Starts(Small):
    """A start as an expression, and one given to a variable that is no state."""

    k = Parameter("1", 3)
    a, b, c = Variable("1"), Variable("1"), Variable("1", start=8)

    def equations(self):
        yield Start(self.a, 2 * self.k)
        yield Eq(rate(self.a), -self.a / 50)
        yield Eq(rate(self.b), -self.b / 20)
        yield Eq(self.c, self.b**3 + 2 * self.b)
        yield Eq(self.y, self.a + self.b)
        yield Require(self.k > 0, "k is {k:.3g}, and must be positive.", k=self.k)
        yield Expect(self.a > 0, 'a "quoted" \\ message')


class Arrays(Small):
    """Slices, a list of indices, broadcasting, sums and a matrix product."""

    x = Variable("1", shape=(3, 4), start=1)
    v = Variable("1", shape=4)

    def equations(self):
        weights = constant([1, 2, 4, 8], "1")
        yield Eq(self.v[[3, 0, 1]], total(self.x[:, :0:-1], axis=0) / 3)
        yield Eq(self.v[2], sin(t / 10))
        yield Eq(rate(self.x[0]), (self.v - self.x[0]) / (5 * weights))
        yield Eq(rate(self.x[1:]), (self.x[:-1] - self.x[1:]) / constant([[7], [11]], "1"))
        yield Eq(self.y, total(constant(np.arange(12).reshape(4, 3) / 50, "1") @ self.x @ weights))


class Bouncing(Small):
    """A When that resets a state, and one that counts."""

    h, v, n = Variable("1", start=100), Variable("1"), Switch(0)

    def equations(self):
        yield Eq(rate(self.h), self.v)
        yield Eq(rate(self.v), -1)
        yield When(self.h < 0, {self.v: -0.9 * self.v, self.n: self.n + 1})
        yield Eq(self.y, self.h + 10 * self.n)


class Rounds(Small):
    """Whens that swap, that fire together, that follow each other in one instant, and that hold at the start."""

    a, b, n, late = Switch(1), Switch(5), Switch(0), Switch(0)

    def equations(self):
        yield When(t > 20.5, {self.a: self.b, self.b: self.a, self.n: self.n + 1})
        yield When(t >= 20.5, {self.n: self.n + 1})
        yield When((self.a > 3) & ~(self.b > 3), {self.late: self.late + self.n + self.a})
        yield When(t < 50, {self.late: 100})
        yield Eq(self.y, self.a - self.b + 10 * self.n + self.late)


class Sampled(Small):
    """A sample that reads a rate, and a delay."""

    x, held = Variable("1"), Switch(0)

    def equations(self):
        yield Eq(rate(self.x), cos(t / 7))
        yield When(sample(13.3, 2.2), {self.held: rate(self.x) + self.x})
        yield Eq(self.y, self.held + delay(self.x, 12))


class Pulses(Small):
    """Pulses of time, from Piecewise, Mod, Min and Max."""

    def equations(self):
        spike = Max(0, Min(t - 40.1, 40.5 - t))
        yield Eq(rate(self.y), Piecewise((20, Mod(t + 3.3, 30) < 0.05), (0, True)) + 50 * spike)


class Series(Small):
    """A series that is interpolated and differentiated, and one that steps."""

    ramp = Input("1", pd.Series([0, 0, 40, 0, 5], pd.to_timedelta([0, 30.2, 30.4, 30.6, 100], "s")))
    level = Input("1", steps(pd.Series([1, 30, -0.5], pd.to_timedelta([0, 55.5, 55.7], "s"))))

    def equations(self):
        yield Eq(rate(self.y), self.ramp + self.level + rate(self.ramp))


@formula("1", x="1", k="1")
def bent(x, k):
    return Piecewise((k * x, x < 1), (k * sympy.sqrt(Max(x, 1)), True)) + sympy.erf(x) + sympy.asinh(x)


class Functions(Small):
    """A formula, tables of one and two arguments, and a computed parameter."""

    k = Parameter("1", 2)
    x = Variable("1")

    def equations(self):
        line = Table([0, 1, 3], [0, 4, 5], unit="1", outside="extend")
        sheet = Table([0, 2, 3], [-1, 1], [[1, 2], [0, 7], [3, 3]], unit="1", outside="hold")
        yield Eq(rate(self.x), 0.05)
        cube = computed(lambda k: k**3, self.k, unit="1")
        yield Eq(self.y, bent(self.x, cube) + line(self.x) + sheet(self.x, 2 * sin(self.x)))


class HighIndex(Small):
    """Two states that are tied to each other, and a nonlinear loop."""

    a, b, flow, z = Variable("1", start=2), Variable("1"), Variable("1"), Variable("1", start=1)

    def equations(self):
        yield Eq(30 * rate(self.a), -self.flow - self.z)
        yield Eq(10 * rate(self.b), self.flow)
        yield Eq(self.b, 2 * self.a + sin(t / 9))
        yield Eq(self.z**3 + self.z, self.a)
        yield Eq(self.y, self.b + self.flow)


MODELS = [Starts, Arrays, Bouncing, Rounds, Sampled, Pulses, Series, Functions, HighIndex]


def network(*kinds):
    net = Network("statements")
    for kind in kinds:
        net.add(kind(kind.__name__.lower()))
    return net
