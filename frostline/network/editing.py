"""Changes to a wiring that is already made: insert, replace, remove and disconnect."""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import permutations
from typing import TypeAlias

import networkx as nx

from frostline.errors import ModelError, UnknownName, listed, suggest
from frostline.language import Component, Expr, Inlet, Outlet, Port, StreamPort, anatomy
from frostline.language.symbols import Ref, is_symbolic
from frostline.language.wiring import Wiring, stream_end

Target: TypeAlias = Component | Port | Ref | str  # a thing in the network, or its dotted name


def find(wiring: Wiring, target: Target) -> Component | Port | Ref:
    """The network's own component, part, port or member by that name."""
    if not isinstance(target, Component | Port | Ref | str):
        raise ModelError(f"Expected a component, a port or a dotted name, got {target!r:.80}.")
    top, *rest = _path(target).split(".")
    if top not in wiring.parts:
        raise UnknownName(f"There is no component {top!r} in the network. {suggest(top, wiring.parts)}")
    found = reduce(getattr, rest, wiring.parts[top])
    if not isinstance(found, Component | Port | Ref):
        raise ModelError(f"{_path(target)} is no component, port, input or variable.")
    return found


def insert(wiring: Wiring, device: Component, place: Target, after: bool) -> None:
    anchor = stream_end(find(wiring, place), Outlet if after else Inlet)
    if not isinstance(anchor, Outlet if after else Inlet):
        wanted = "after= takes an outlet" if after else "before= takes an inlet"
        raise ModelError(f"{wanted}, or a component that has one. {anchor.path} is not one.")
    if _within(anchor.path, device.path):
        raise ModelError(f"{device.path} cannot go next to itself. Name the component that it should meet.")
    fitting = [pair for pair in _streams(device) if anatomy.kind(pair[0]) is anatomy.kind(anchor)]
    free = [pair for pair in fitting if not any(len(_junction(wiring, port.path)) > 1 for port in pair)]
    if not fitting:
        raise ModelError(f"{device.path} has no inlet and outlet for the stream of {anchor.path}.")
    if not free:
        raise ModelError(f"{device.path} is in a stream already. To move it, remove() it first.")
    if len(free) > 1:
        choices = listed(inlet.path.rpartition(".")[0] for inlet, _ in free)
        raise ModelError(f"{device.path} has several streams that fit. Insert one of {choices}.")
    near, far = free[0] if after else free[0][::-1]
    _repoint(wiring, {anchor.path: far.path})
    wiring.connect(*((anchor, near) if after else (near, anchor)))


def replace(wiring: Wiring, old: Component, new: Component) -> None:
    if new.name != old.name and new.name in wiring.parts:
        raise ModelError(f"There is a component named {new.name!r} already. Give each its own name.")
    used = dict.fromkeys(path for paths in wiring.connections for path in paths if _within(path, old.path))
    _repoint(wiring, _matching_ports(old, new, used))

    def counterpart(path: str) -> Expr:
        if old.name == new.name and type(old) is type(new):
            return None
        if not isinstance(found := _reach(new, path.partition(".")[2]), Ref):
            raise ModelError(
                f"The network uses {path}, and the {type(new).__name__} {new.name!r} has no such member. "
                f"First disconnect({path!r}), or replace the component that reads it."
            )
        return found

    def moved(expression: Expr) -> Expr:
        found = {atom: counterpart(atom.base) for atom in _reads(expression, old.path)}
        sliced = {atom: reduce(Ref.__getitem__, atom.keys, to) for atom, to in found.items() if to is not None}
        return expression.xreplace(sliced)

    links = {}
    for fed, source in wiring.links.items():
        if _within(fed, old.path) and (target := counterpart(fed)) is not None:
            if target.role != "input":
                raise ModelError(f"{fed} is fed a signal, but {target} is no Input. First disconnect({fed!r}).")
            fed = target.base
        links[fed] = moved(source)
    wiring.links = links
    parts = {}
    for part in wiring.parts.values():
        if part is old:
            part = new
        elif reading := _reading(wiring, part, old.path):
            part = anatomy.rebuilt(part, {name: moved(value) for name, value in reading.items()})
        parts[part.name] = part
    wiring.parts = parts


def remove(wiring: Wiring, device: Component) -> None:
    wiring.links = {
        fed: source
        for fed, source in wiring.links.items()
        if not (_within(fed, device.path) or _reads(source, device.path))
    }
    del wiring.parts[device.name]
    for part in wiring.parts.values():
        for name, value in _reading(wiring, part, device.path).items():
            raise ModelError(
                f"{part.path} was made with {name}={value}, so it needs {device.path}. "
                f"First replace or remove {part.path}."
            )
    for inlet, outlet in _streams(device):
        upstream, downstream = _junction(wiring, inlet.path), _junction(wiring, outlet.path)
        # Closing up a whole branch would leave a bare bypass round the others.
        if not (_branches(wiring, upstream, device, Inlet) and _branches(wiring, downstream, device, Outlet)):
            wiring.connections.append((inlet.path, outlet.path))
    _detach(wiring, [path for paths in wiring.connections for path in paths if _within(path, device.path)])


def disconnect(wiring: Wiring, targets: Sequence[Target]) -> None:
    if not targets:
        raise ModelError("disconnect() takes a port, an input or a component, or several to part from each other.")
    names = [_path(find(wiring, target)) for target in targets]
    before = list(wiring.connections), dict(wiring.links)
    if len(names) == 1:
        _detach(wiring, [path for paths in wiring.connections for path in paths if _within(path, names[0])])
    for one, other in permutations(dict.fromkeys(names), 2):
        _part(wiring, one, other)
    pairs = list(permutations(names, 2)) or [(names[0], ""), ("", names[0])]
    wiring.links = {
        fed: source
        for fed, source in wiring.links.items()
        if not any(_within(fed, to) and (not origin or _reads(source, origin)) for origin, to in pairs)
    }
    if (wiring.connections, wiring.links) == before:
        apart = " to each other" if len(names) > 1 else ""
        raise ModelError(
            f"There is no connection of {listed(names)}{apart}. What a component was given as a keyword is none: "
            "replace the component to change that."
        )


def _part(wiring: Wiring, one: str, other: str) -> None:
    """Where the two meet, the port that was connected first stays with whatever else is there."""
    for path in dict.fromkeys(path for paths in wiring.connections for path in paths if _within(path, one)):
        junction = _junction(wiring, path)
        _detach(wiring, [later for later in junction[junction.index(path) + 1 :] if _within(later, other)])


def _path(target: Target) -> str:
    return target if isinstance(target, str) else target.base if isinstance(target, Ref) else target.path


def _within(path: str, name: str) -> bool:
    """Whether `path` is `name` or belongs to it. Everything belongs to ""."""
    return not name or path == name or path.startswith(f"{name}.")


def _reach(component: Component, name: str) -> object:
    try:
        return reduce(getattr, name.split("."), component)
    except (AttributeError, ModelError):
        return None


def _reads(value: object, name: str) -> list[Ref]:
    atoms = getattr(value, "free_symbols", ()) if is_symbolic(value) else ()
    return [atom for atom in atoms if isinstance(atom, Ref) and _within(atom.base, name)]


def _reading(wiring: Wiring, component: Component, name: str) -> dict[str, Expr]:
    """The component's keywords that hold a member of `name`, and that no signal overrides."""
    return {
        keyword: value
        for keyword, value in anatomy.keywords(component).items()
        if _reads(value, name) and f"{component.path}.{keyword}" not in wiring.links
    }


def _junction(wiring: Wiring, path: str) -> list[str]:
    """The port and all that it meets, in the order in which they were connected."""
    graph = nx.empty_graph([path])
    for paths in wiring.connections:
        nx.add_path(graph, paths)
    group = nx.node_connected_component(graph, path)
    return list(dict.fromkeys([*(each for paths in wiring.connections for each in paths if each in group), path]))


def _detach(wiring: Wiring, leaving: Iterable[str]) -> None:
    """Take ports out of their junctions. The others there stay joined."""
    for path in dict.fromkeys(leaving):
        junction = _junction(wiring, path)
        rest = tuple(each for each in junction if each != path)
        wiring.connections = [paths for paths in wiring.connections if paths[0] not in junction]
        wiring.connections += [rest] if len(rest) > 1 else []


def _repoint(wiring: Wiring, moves: dict[str, str]) -> None:
    wiring.connections = [tuple(moves.get(path, path) for path in paths) for paths in wiring.connections]


def _branches(wiring: Wiring, junction: list[str], device: Component, side: type[StreamPort]) -> bool:
    """Whether another component has such a port in the junction."""
    others = (path for path in junction if not _within(path, device.path) and path.partition(".")[0] in wiring.parts)
    return any(isinstance(find(wiring, path), side) for path in others)


def _streams(device: Component) -> list[tuple[StreamPort, StreamPort]]:
    """Each way through it: `inlet` to `outlet`, and any other lone inlet to the outlet of its medium."""
    named = _reach(device, "inlet"), _reach(device, "outlet")
    pairs = [(named[0], named[1])] if isinstance(named[0], Inlet) and isinstance(named[1], Outlet) else []
    streams: list[tuple[StreamPort, StreamPort]] = list(pairs)
    groups: dict[object, list[StreamPort]] = {}
    for port in dict.fromkeys(anatomy.outer_ports(device).values()):
        if isinstance(port, StreamPort) and not any(port in pair for pair in pairs):
            groups.setdefault((port.path.rpartition(".")[0], anatomy.kind(port)), []).append(port)
    for ports in groups.values():
        ports.sort(key=lambda port: -port.direction)
        if [port.direction for port in ports] == [1, -1]:
            streams.append((ports[0], ports[1]))
    return [pair for pair in streams if not any(port.open for port in pair)]


def _matching_ports(old: Component, new: Component, used: Iterable[str]) -> dict[str, str]:
    """For each port of `old` the port of `new` by the same name, or else the only one of its kind that is left."""
    theirs = anatomy.outer_ports(new)
    ports = {port.path: port for part in anatomy.walk(old) for port in anatomy.ports(part).values()}

    def fits(path: str, other: object) -> bool:
        return (
            isinstance(other, Port)
            and anatomy.kind(other) is anatomy.kind(ports[path])
            and isinstance(other, Inlet) == isinstance(ports[path], Inlet)
        )

    moves: dict[str, str] = {}
    used = [path for path in used if path in ports]
    for path in used:
        names = [name for name, port in anatomy.outer_ports(old).items() if port.path == path]
        for name in (*names, path.partition(".")[2]):
            if isinstance(namesake := _reach(new, name), Port) and fits(path, namesake):
                moves.setdefault(path, namesake.path)
    for path in [path for path in used if path not in moves]:
        left = {name: port for name, port in theirs.items() if fits(path, port) and port.path not in moves.values()}
        left = {name: port for name, port in left.items() if "." not in name} or left
        if len(left) != 1:
            has = f"could be any of {listed(left)}" if left else "is missing"
            raise ModelError(
                f"{path} is connected, and its counterpart on the {type(new).__name__} {new.name!r} {has}. "
                f"First disconnect({path!r}), and connect it yourself afterwards."
            )
        moves[path] = left.popitem()[1].path
    return moves
