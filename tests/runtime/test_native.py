"""Compiled code changes the speed and nothing else, whatever state its cache is in."""

import shutil
import sys

import numpy as np
import pytest
import sympy

from frostline import Component, Eq, Network, Variable, constant, der, time

pytestmark = pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs a C compiler")
SECOND = constant(1, "s")


def pendulum(damping=0.1):
    class Pendulum(Component):
        angle = Variable("1", start=1)
        speed = Variable("1", start=0)

        def equations(self):
            yield Eq(SECOND * der(self.angle), self.speed)
            push = sympy.Max(0, sympy.cos(time / SECOND / 3)) ** 1.5
            yield Eq(SECOND * der(self.speed), push - sympy.sin(self.angle) - damping * self.speed)

    net = Network()
    net.add(Pendulum("pendulum"))
    return net.compile()


def run(model, seconds=300):
    return model.simulate(duration=seconds, step=10)


def until_compiled(model):
    for _ in range(300):
        if run(model, 1500).stats["compiled"]:
            return run(model)
    pytest.fail("The model never came to be compiled.")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FROSTLINE_CACHE", str(tmp_path))
    return tmp_path / "compiled"


def test_compiled_code_gives_the_very_same_numbers(cache):
    interpreted, compiled = run(pendulum()), until_compiled(pendulum())
    assert compiled.stats["compiled"] and not interpreted.stats["compiled"]
    np.testing.assert_array_equal(compiled["pendulum.angle"], interpreted["pendulum.angle"])
    assert [path.suffix for path in cache.iterdir()] == [".so"]


def test_the_cache_serves_the_same_model_and_no_other(cache):
    until_compiled(pendulum())
    assert run(pendulum()).stats["compiled"]
    assert not run(pendulum(damping=0.11)).stats["compiled"]


def test_a_damaged_entry_is_never_loaded_and_is_built_again(cache):
    until_compiled(pendulum())
    (entry,) = cache.iterdir()
    whole = entry.read_bytes()
    entry.unlink()  # the loaded library must keep its own bytes
    entry.write_bytes(whole[: len(whole) // 2])
    model = pendulum()
    assert not run(model).stats["compiled"]
    until_compiled(model)
    assert [path.stat().st_size for path in cache.iterdir()] == [len(whole)]


def test_a_cache_that_others_can_write_to_is_not_used(cache):
    until_compiled(pendulum())
    cache.chmod(0o777)
    assert not run(pendulum()).stats["compiled"]


@pytest.mark.parametrize("compiler", ["", "no-such-compiler", "false"])
def test_without_a_working_compiler_the_run_goes_on(cache, monkeypatch, compiler):
    monkeypatch.setenv("FROSTLINE_CC", compiler)
    model = pendulum()
    assert not any(run(model, 1500).stats["compiled"] for _ in range(4))
    assert not list(cache.glob("*"))
