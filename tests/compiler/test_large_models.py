"""A stream through many cells, whose Jacobian would be a full triangle."""

import numpy as np
import pytest
from scipy.linalg import expm

from frostline import Component, Eq, ModelError, Network, Variable, climate, constant, der, systems

CELLS, SHARE = 300, 0.01


class Stream(Component):
    x = Variable("1", start=1, shape=CELLS)
    carried = Variable("1", shape=CELLS + 1)

    def equations(self):
        yield Eq(self.carried[0], 0)
        yield Eq(self.carried[1:], (1 - SHARE) * self.carried[:-1] + SHARE * self.x)
        yield Eq(constant(1, "s") * der(self.x), self.carried[:-1] - self.x)


@pytest.fixture
def stream():
    net = Network()
    net.add(Stream("stream"))
    return net.compile()


def test_it_keeps_its_accuracy_on_a_thin_jacobian(stream, solver):
    lag = np.subtract.outer(np.arange(CELLS), np.arange(CELLS))
    matrix = np.where(lag > 0, SHARE * (1 - SHARE) ** (lag - 1.0), 0) - np.eye(CELLS)
    result = stream.simulate(duration=8, step=8, solver=solver)
    np.testing.assert_allclose(result["stream.x"].iloc[-1], expm(8 * matrix).sum(axis=1), atol=1e-5)
    assert len(stream._compiled.program((), False).jacobian.plan.reach) < 15 * CELLS


@pytest.mark.parametrize("segments", [10**4, 10**9, 10**30])
def test_a_model_too_large_to_run_is_refused_before_it_is_built(segments):
    with pytest.raises(ModelError, match="limit for a model is 200,000"):
        systems.earth_duct().simulate(climate("kyiv"), duration=1, parameters={"duct.segments": segments})


@pytest.mark.parametrize(("segments", "cells"), [(1000, 10), (10, 1000), (1, 10_000)])
def test_ten_thousand_states_of_soil_are_admitted(segments, cells, monkeypatch):
    class Admitted(BaseException):
        pass

    def stop(flat):
        raise Admitted

    monkeypatch.setattr("frostline.compiler.scalar.model._Scalariser", stop)  # building takes a minute
    with pytest.raises(Admitted):
        systems.earth_duct().simulate(
            climate("kyiv"), duration=1, parameters={"duct.segments": segments, "soil.cells": cells}
        )
