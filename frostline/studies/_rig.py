"""A test bench that gives every port of a component something to work against."""

from collections.abc import Iterator, Mapping
from typing import Any

from sympy import cos, pi

from frostline.errors import ModelError, suggest
from frostline.language import (
    Carried,
    Component,
    Eq,
    Exchange,
    HeatPort,
    Inlet,
    Input,
    Outlet,
    Parameter,
    PipeWall,
    Statement,
    StreamPort,
    anatomy,
    constant,
    time,
)
from frostline.language.symbols import Expr
from frostline.library import Liquid, smooth_step
from frostline.network import Network

_PIPE = {"segments": 3, "length": constant(20, "m"), "radius": constant(0.075, "m")}
_DAILY = cos(2 * pi * time / constant(86400, "s"))

# Whether the bench sets the flow, and not the pressure, at the component's (inlets, outlets). In turn they
# suit a duct, a fan, the outdoor air and a mixing valve.
_DRIVES = [(True, False), (False, False), (True, True), (False, True)]


class Probe(Component):
    """What the bench puts on one port. Its temperature swings through each day about `T`."""

    T = Input("degC", 10)
    swing = Parameter("K", 2)
    port: Any

    def temperature(self) -> Expr:
        return self.T + self.swing * _DAILY

    def equations(self) -> Iterator[Statement]:
        yield Exchange("bench", energy=-self.port.energy_flow(), water=-self.port.water_flow())


class HeatProbe(Probe):
    """A temperature behind a resistance, which suits a port that sets its temperature as well as any other."""

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        port, conductance = self.port, constant(50, "W/K")
        if isinstance(port, PipeWall):
            conductance = constant(5, "W/(m K)") * port.parallel * port.length / port.segments
        yield Eq(port.Q, conductance * (port.T - self.temperature()))


class StreamProbe(Probe):
    """A source or a sink of any medium."""

    sets_flow = Parameter(bool, False)
    m_flow = Input("kg/s", 0.05)
    pauses = Parameter("1", 0, doc="1 to stop the flow for part of each day")
    humidity_ratio = Parameter("1", 0.005)
    fluid = Parameter(Liquid, "propylene_glycol_40")

    def equations(self) -> Iterator[Statement]:
        yield from super().equations()
        port = self.port
        if self.sets_flow:
            yield Eq(port.m_flow, self.m_flow * (1 - self.pauses * smooth_step(-4 * _DAILY)))
        else:
            yield Eq(port.p, self.weather.pressure)
        given = {"T": self.temperature(), "humidity_ratio": self.humidity_ratio}
        for name, variable in anatomy.variables(port).items():
            if isinstance(port, Outlet) and isinstance(variable, Carried):
                yield Eq(getattr(port, name), given.get(name, variable.start or 0))


def rig(component: Component, partners: Mapping[str, Component]) -> tuple[Network, list[str]]:
    """A solvable network round `component`, and those of its ports that nothing could be found for.

    A partner is joined to the port that its key names, by its own first port of that kind.
    """
    errors = []
    for drive in _DRIVES:
        network, idle = _wired(component, partners, drive)
        try:
            network.check()
        except ModelError as error:
            errors.append(error)
            if not any(isinstance(part, StreamProbe) for part in network.components.values()):
                break
        else:
            return network, idle
    raise errors[0]


def _wired(
    component: Component, partners: Mapping[str, Component], drive: tuple[bool, bool]
) -> tuple[Network, list[str]]:
    network = Network(f"bench for {component.name}")
    ports = anatomy.outer_ports(network.add(component))
    free = list(ports.values())
    for name, partner in partners.items():
        if name not in ports:
            raise ModelError(f"{component.name} has no free port {name!r}. {suggest(name, ports)}")
        theirs = list(anatomy.outer_ports(network.add(partner)).values())
        match = next((port for port in theirs if anatomy.kind(port) is anatomy.kind(ports[name])), None)
        if match is None:
            raise ModelError(f"{partner.name} has no port of the same kind as {ports[name].path}.")
        network.connect(ports[name], match)
        free = [port for port in free + theirs if port is not match and port is not ports[name]]

    has_fluid = {p.path.rpartition(".")[0] for p in free if "fluid" in anatomy.gives(p)}
    idle = []
    for port in free:
        name = f"at {port.path.replace('.', ' ')}"
        if isinstance(port, StreamPort):
            inlet = isinstance(port, Inlet)
            gives_fluid = inlet and "fluid" in anatomy.shares(port) and port.path.rpartition(".")[0] not in has_fluid
            opposite = type("BenchPort", (anatomy.kind(port), Outlet if inlet else Inlet), {})  # type: ignore[arg-type]
            mate = opposite(**({"fluid": StreamProbe.fluid} if gives_fluid else {}))
            probe = type("Bench", (StreamProbe,), {"port": mate})(name, sets_flow=drive[0 if inlet else 1])
        elif anatomy.kind(port) is HeatPort:
            missing = {k: v for k, v in _PIPE.items() if k in anatomy.shares(port) and k not in anatomy.gives(port)}
            probe = type("Bench", (HeatProbe,), {"port": type(port)(**missing)})(name)
        else:
            idle += [key for key, own in ports.items() if own is port and "." not in key]
            continue
        network.connect(port, network.add(probe).port)
    return network, idle
