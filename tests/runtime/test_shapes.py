"""Shapes of model that fill a sparse solver's factors. None may end the process, or loosen the balance."""

import numpy as np
import pytest

from frostline import Component, Eq, Network, Parameter, Variable, constant, der, total


class Cells(Component):
    """Cells that pass heat among themselves, and each lose what they hold in a second. The first is heated."""

    n = Parameter(int, 10)
    T = Variable("1", start=0, shape=n)
    gain = Variable("1", shape=n)
    loss = Variable("1", meter=True)

    def equations(self):
        yield from self.exchange(self.T, self.gain)
        yield Eq(constant(1, "s") * der(self.T[0]), self.gain[0] - self.T[0] + 1)
        yield Eq(constant(1, "s") * der(self.T[1:]), self.gain[1:] - self.T[1:])
        yield Eq(self.loss, 1000 * total(self.T))


class Chain(Cells):
    def exchange(self, T, gain):
        yield Eq(gain[0], 4 * (T[1] - T[0]))
        yield Eq(gain[1:-1], 4 * (T[:-2] - 2 * T[1:-1] + T[2:]))
        yield Eq(gain[-1], 4 * (T[-2] - T[-1]))


class Grid(Cells):
    """Wound into a ring both ways, so that it has no edge."""

    around = Variable("1", shape=lambda self: self.n + 2 * round(self.n**0.5))

    def exchange(self, T, gain):
        n, side, around = self.n, round(self.n**0.5), self.around
        yield Eq(around[:side], T[-side:])
        yield Eq(around[side:-side], T)
        yield Eq(around[-side:], T[:side])
        yield Eq(gain, 50 * (sum(around[i : i + n] for i in (0, side - 1, side + 1, 2 * side)) - 4 * T))


class Star(Cells):
    def exchange(self, T, gain):
        yield Eq(gain[0], 50 * total(T[1:] - T[0]))
        yield Eq(gain[1:], 50 * (T[0] - T[1:]))


class Mixed(Cells):
    """Each cell acts on every other, through their mean."""

    mean = Variable("1")

    def exchange(self, T, gain):
        yield Eq(self.mean, total(T) / self.n)
        yield Eq(gain, 50 * (self.mean - T))


class Dense(Cells):
    """Each cell acts on every other directly."""

    def exchange(self, T, gain):
        for i in range(self.n):
            yield Eq(gain[i], total((T - T[i]) + (T - T[i]) ** 3))


def assert_it_runs_and_conserves(kind, cells):
    net = Network()
    net.add(kind("cells", n=cells))
    model = net.compile()
    for solver in ("auto", "rosenbrock"):
        result = model.simulate(duration=5, step=5, solver=solver)
        held, lost = result["cells.T"].iloc[-1].sum(), result.total("cells.loss") / 1000
        assert held == pytest.approx(1 - np.exp(-5), rel=1e-3)
        assert held + lost == pytest.approx(5, rel=1e-8)
        assert result.stats["fallbacks"] == 0


@pytest.mark.parametrize(("kind", "cells"), [(Chain, 500), (Grid, 400), (Star, 400), (Mixed, 400), (Dense, 20)])
def test_no_shape_ends_the_process(kind, cells):
    assert_it_runs_and_conserves(kind, cells)


@pytest.mark.yearly
@pytest.mark.parametrize("kind", [Chain, Star])
def test_ten_thousand_states(kind):
    assert_it_runs_and_conserves(kind, 10_000)
