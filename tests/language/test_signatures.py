"""Help is where people look for it."""

import inspect
import pydoc
from typing import get_args

import pytest

from frostline import Angle, Component, Input, Parameter, Variable, components
from frostline.library import Layer


class Panel(Component):
    """A panel."""

    area = Parameter("m2", doc="of one face")
    tilt = Angle(30, doc="from the horizontal")
    mass = Parameter("kg", lambda self: self.area, doc="with its frame")
    sun = Input("W/m2", 0, doc="on its plane")
    T = Variable("degC")


def test_a_users_component_lists_unit_default_and_meaning():
    arguments = inspect.signature(Panel).parameters
    assert list(arguments) == ["name", "area", "tilt", "mass", "sun", "others"]
    assert get_args(arguments["tilt"].annotation) == (float, "deg", "from the horizontal")
    assert arguments["tilt"].default == 30 and arguments["area"].default is inspect.Parameter.empty
    lines = [line.strip(" |,") for line in pydoc.render_doc(Panel, renderer=pydoc.plaintext).splitlines()]
    assert "sun: Annotated[float, 'W/m2', 'on its plane'] = 0" in lines
    assert "mass: Annotated[float, 'kg', 'with its frame'] = <derived>" in lines


def test_an_init_of_ones_own_keeps_its_signature():
    class Square(Panel):
        def __init__(self, name, side):
            super().__init__(name, area=side**2)

    assert list(inspect.signature(Square).parameters) == ["name", "side"]


def test_an_init_that_only_passes_its_keywords_on_lists_the_members():
    assert {"area", "ground_cover"} <= inspect.signature(components.Pond).parameters.keys()


def test_a_record_lists_its_fields():
    assert list(inspect.signature(Layer).bind("brick", 0.25).arguments) == ["material", "thickness"]


@pytest.mark.parametrize("name", [name for name in components.__all__ if inspect.isclass(getattr(components, name))])
def test_every_built_in_parameter_says_what_it_means(name):
    for argument in inspect.signature(getattr(components, name)).parameters.values():
        if argument.annotation is not argument.empty and len(described := get_args(argument.annotation)) == 3:
            assert described[2], argument.name
