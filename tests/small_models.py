"""One component from its members and a function, for tests that need many small models."""

from frostline import Component, Network, constant

SECOND, WATT, KELVIN = constant(1, "s"), constant(1, "W"), constant(1, "K")


def model(equations, given=None, **members):
    """A network of one component, named "m". `equations` takes it and gives its statements."""
    net = Network("small")
    net.add(type("Small", (Component,), {**members, "equations": equations})("m", **given or {}))
    return net


def final(net, name, **options):
    return net.simulate(**{"duration": 1} | options)[name].iloc[-1]
