"""A model's answer depends on the model alone: not on the solver, the rows, the order, or how a signal is written."""

import functools

import numpy as np
import pytest

from frostline import read_result
from tests.random_models import DURATION, FORMS, build, draw, exact


@functools.cache
def case(seed):
    return draw(seed), build(draw(seed)).compile(), *exact(draw(seed))


def check(seed, *results):
    """The results' rows at whole hours, and the sum of their energies."""
    _, _, expected, energy = case(seed)
    for result in results:
        on_the_hour = result.seconds % 3600 == 0
        found = result.to_frame(*expected).to_numpy()[on_the_hour]
        np.testing.assert_allclose(found, expected.iloc[result.seconds[on_the_hour] // 3600], atol=2e-3)
    assert sum(result.energy("stove.Q") for result in results) == pytest.approx(energy, abs=2e-3)


def every_way(seed, solver):
    building, model, *_ = case(seed)
    rng = np.random.default_rng(seed)
    check(seed, model.simulate(duration=DURATION, solver=solver, step=rng.choice([450, 3600, 7 * 3600, DURATION])))
    written = build(building, FORMS[1 + seed % 3], order=seed)
    check(seed, written.simulate(duration=DURATION, solver=solver, step=rng.choice([1200, 3600, 86400])))


@pytest.mark.parametrize("seed", range(3))
def test_every_solver_step_order_and_form_agree(seed, solver):
    every_way(seed, solver)


@pytest.mark.yearly
@pytest.mark.parametrize("seed", range(3, 15))
def test_more_of_them(seed, solver):
    every_way(seed, solver)


@pytest.mark.parametrize("seed", range(4))
def test_two_parts_equal_the_whole(seed, tmp_path):
    building = case(seed)[0]
    model, cut = build(building, FORMS[seed]).compile(), building.set_point.times[1]
    first = model.simulate(duration=cut)
    check(seed, first, model.simulate(duration=DURATION - cut, initial=read_result(first.save(tmp_path))))
