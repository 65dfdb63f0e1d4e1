"""A system of components, as the user composes it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeVar, overload

import cloudpickle
import networkx as nx

from frostline.compiler.flat.flatten import build, flatten, join
from frostline.errors import ModelError, UnknownName, suggest
from frostline.export.files import build_fmu, exported
from frostline.language import Component, Expr, Port, StreamPort, anatomy
from frostline.language.members import Value
from frostline.language.symbols import Ref, is_symbolic
from frostline.language.wiring import Wiring
from frostline.model.model import Model, structure_of
from frostline.network import editing
from frostline.network.drawing import Schematic
from frostline.network.editing import Target
from frostline.network.listing import Equations

if TYPE_CHECKING:
    from frostline.results import Result
    from frostline.weather import Weather

Part = TypeVar("Part", bound=Component)

_by_value = ContextVar("by_value", default=False)  # whether cloudpickle is at work on a network already


class Network:
    """Components and the connections between them."""

    def __init__(self, name: str = "network") -> None:
        self.name = str(name)
        self._wiring = Wiring()

    def add(self, component: Part) -> Part:
        """Add a component and return it."""
        self._wiring.add(_whole(component, "add"))
        return component

    def connect(self, *ports: Port | Expr) -> None:
        """Join ports of one kind, or feed a variable to one or more inputs."""
        self._wiring.connect(*ports)

    def chain(self, *stages: Component | Port) -> None:
        """Join each outlet to the next inlet. A stage is a component, one stream of it, or a port."""
        self._wiring.chain(*stages)

    @overload
    def insert(self, component: Part, *, after: Target | None = None, before: Target | None = None) -> Part: ...
    @overload
    def insert(self, component: str, *, after: Target | None = None, before: Target | None = None) -> Component: ...
    def insert(
        self, component: Component | str, *, after: Target | None = None, before: Target | None = None
    ) -> Component:
        """Put a device into a stream, right `after` an outlet or `before` an inlet, and return it.

        It is added if it is new. The place is a component, one stream of it, or a port, or the name of one.
        A device with several streams goes in by the one that fits, or by the one that you give: `hrv.supply`.
        """
        place = before if after is None else after
        if place is None or not (after is None or before is None):
            raise ModelError("insert() takes either after= or before=: net.insert(coil, after='duct').")
        with self._edited() as wiring:
            top = device = _component(
                editing.find(wiring, component) if isinstance(component, str) else component, "insert"
            )
            while (parent := anatomy.parent(top)) is not None:
                top = parent
            if wiring.parts.get(top.name) is not top:
                wiring.add(top)
            editing.insert(wiring, device, place, after is not None)
        return device

    def replace(self, old: Component | str, new: Part) -> Part:
        """Put `new` in the place of `old`, with its connections and signals, and return it.

        A port passes to the port of the same name, or else to the only one of its kind. What `old` was given as
        keywords does not pass. The two may have the same name.
        """
        with self._edited() as wiring:
            editing.replace(wiring, _whole(editing.find(wiring, old), "replace"), _whole(new, "replace"))
        return new

    def remove(self, component: Component | str) -> Component:
        """Take a component out, with its connections and signals, and return it.

        Each stream through it closes up, unless it was one of several parallel branches: that branch goes.
        """
        with self._edited() as wiring:
            device = _whole(editing.find(wiring, component), "remove")
            editing.remove(wiring, device)
        return device

    def disconnect(self, *ends: Target) -> None:
        """Free one port, input or component of all its connections, or part several from each other.

        Other ports at the same junction stay joined. An input goes back to its own value.
        """
        with self._edited() as wiring:
            editing.disconnect(wiring, ends)

    @contextmanager
    def _edited(self) -> Iterator[Wiring]:
        """A copy to work on, so that an edit which is refused changes nothing."""
        wiring = self._wiring.copy()
        yield wiring
        self._wiring.parts.clear()  # `components` is a view of this dict
        self._wiring.parts.update(wiring.parts)
        self._wiring.connections, self._wiring.links = wiring.connections, wiring.links

    @property
    def components(self) -> Mapping[str, Component]:
        return MappingProxyType(self._wiring.parts)

    def __getitem__(self, name: str) -> Any:
        if name not in self.components:
            raise UnknownName(f"There is no component {name!r} in the network. {suggest(name, self.components)}")
        return self.components[name]

    @property
    def graph(self) -> nx.MultiDiGraph:
        """A node for each component, and an edge for each connection with its `kind` and its two `ends`.

        Streams and signals point downstream. Changing the graph does not change the network.
        """
        graph = nx.MultiDiGraph(name=self.name)
        graph.add_nodes_from((name, {"component": component}) for name, component in self.components.items())
        parts = [part for component in self.components.values() for part in anatomy.walk(component)]
        ports = {port.path: port for part in parts for port in anatomy.ports(part).values()}

        def edge(source: str, target: str, kind: str, directed: bool) -> None:
            nodes = source.partition(".")[0], target.partition(".")[0]
            if all(node in graph for node in nodes):
                graph.add_edge(*nodes, kind=kind, ends=(source, target), directed=directed)

        for paths in self._wiring.connections:
            joined: list[Any] = [ports[path] for path in paths if path in ports]
            stream = all(isinstance(port, StreamPort) for port in joined)
            sources = [port for port in joined if port.direction < 0] if stream else joined[:1]
            for source in sources:
                for target in (port for port in joined if port not in sources):
                    edge(source.path, target.path, _medium(source), stream)
        given = {
            f"{c.path}.{name}": value for c in self.components.values() for name, value in anatomy.given(c).items()
        }
        for target, value in (given | self._wiring.links).items():
            for atom in sorted(value.free_symbols, key=str) if is_symbolic(value) else ():
                if isinstance(atom, Ref) and atom.role != "parameter":
                    edge(atom.base, target, "signal", True)
        return graph

    def check(self) -> None:
        """Raise a `ModelError` that says what is wrong, if the network cannot be solved."""
        self.compile()

    def equations(self, component: str | None = None) -> Equations:
        """The equations by component, or those of one. They print as text, and as mathematics in a notebook."""
        components = build(self._wiring, {})
        flat = flatten(self.name, components, join(self._wiring, components))
        if component is not None and component not in components:
            raise UnknownName(f"There is no component {component!r}. {suggest(component, components)}")
        return Equations(flat, {path: type(part).__name__ for path, part in components.items()}, component)

    def draw(self, path: str | PathLike[str] | None = None) -> Schematic:
        """A schematic, which shows in a notebook. With a path it is also saved, as SVG, PNG or PDF."""
        schematic = Schematic(self.graph)
        if path is not None:
            schematic.save(path)
        return schematic

    def compile(self) -> Model:
        """A model to run many times. Later changes to the network do not reach it."""
        return Model(self.name, self._wiring.copy())

    def simulate(self, weather: "Weather | None" = None, **options: Any) -> "Result":
        """Compile and run once. The options are those of `Model.simulate`."""
        return self.compile().simulate(weather, **options)

    def to_modelica(
        self,
        folder: str | PathLike[str],
        weather: "Weather | None" = None,
        *,
        start: object = None,
        duration: object = None,
        parameters: Mapping[str, Value] | None = None,
    ) -> Path:
        """Write `<name>.mo` and its data into `folder`, and return its path. The keywords are those of `simulate`.

        The model is standard Modelica and needs no library. Writing it needs no Modelica tool.
        """
        return exported(self.name, self._wiring, weather, start, duration, parameters).write(Path(folder))

    def to_fmu(
        self,
        path: str | PathLike[str],
        weather: "Weather | None" = None,
        *,
        inputs: Iterable[object] = (),
        outputs: Iterable[object] = (),
        start: object = None,
        duration: object = None,
        parameters: Mapping[str, Value] | None = None,
    ) -> Path:
        """Build a model-exchange FMU 2.0 through OpenModelica, and return its path.

        `inputs` are the dotted names of `Input`s that the other program drives, and `outputs` those of variables.
        The weather and the series of the period go inside it.
        """
        return build_fmu(exported(self.name, self._wiring, weather, start, duration, parameters, inputs, outputs), path)

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[object, ...]:
        # By value, so that components from a notebook or a script reach other processes.
        if _by_value.get():
            return super().__reduce_ex__(protocol)
        token = _by_value.set(True)
        try:
            return cloudpickle.loads, (cloudpickle.dumps(self),)
        finally:
            _by_value.reset(token)

    def _repr_svg_(self) -> str:
        return self.draw().svg

    def __repr__(self) -> str:
        return f"<Network {self.name!r}: {', '.join(self.components)}>"


def _component(component: object, method: str) -> Component:
    if not isinstance(component, Component):
        hint = " Call the class with a name first." if isinstance(component, type) else ""
        raise ModelError(f"{method}() takes a component, got {component!r:.80}.{hint}")
    return component


def _whole(given: object, method: str) -> Component:
    component = _component(given, method)
    if (parent := anatomy.parent(component)) is not None:
        raise ModelError(f"{component.path} is a part of {parent.path}. {method.capitalize()} that instead.")
    return component


def wiring_of(subject: Network | Model) -> Wiring:
    """The components and connections of a network or a model. For Frostline's own use."""
    return subject._wiring if isinstance(subject, Network) else structure_of(subject).wiring


def _medium(port: Port) -> str:
    """ "heat" for a HeatPort, "air" for an AirPort."""
    name = (anatomy.kind(port) or type(port)).__name__.strip("_")
    return (name.removesuffix("Port") or name).lower()
