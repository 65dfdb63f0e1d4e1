"""Where the boxes of a schematic stand, and how the lines between them run."""

import math
from itertools import product

import networkx as nx
import numpy as np

_LARGEST_SEARCHED = 40  # larger networks get a plain grid


def place(graph: nx.MultiDiGraph) -> dict[str, np.ndarray]:
    """A grid cell for each node: short lines that do not cross, with streams running left to right."""
    simple = nx.Graph(graph)
    nodes = list(nx.dfs_preorder_nodes(simple))
    columns = math.ceil(1.4 * math.sqrt(len(nodes))) + 1
    cells = np.array([(x, y) for y, x in product(range(math.ceil(1.7 * len(nodes) / columns) + 1), range(columns))])
    index = {node: i for i, node in enumerate(nodes)}
    edges = [(index[a], index[b], data) for a, b, data in graph.edges(data=True) if a != b]
    order = np.arange(len(cells))
    if edges and len(nodes) <= _LARGEST_SEARCHED:
        order = _anneal(cells, len(nodes), edges)
    used = cells[order[: len(nodes)]]
    packed = np.column_stack([np.unique(axis, return_inverse=True)[1] for axis in used.T])
    return dict(zip(nodes, packed.astype(float), strict=True))


def _anneal(cells: np.ndarray, count: int, edges: list[tuple[int, int, dict[str, str | bool]]]) -> np.ndarray:
    """Simulated annealing on many layouts at once. The seed is fixed, so a network always looks the same."""
    first, second = (np.array([edge[i] for edge in edges]) for i in (0, 1))
    weights = np.array([0.4 if data["kind"] == "signal" else 1.0 for *_, data in edges])
    streams = np.array([data["directed"] and data["kind"] != "signal" for *_, data in edges])
    points = cells @ np.array([1, 1j])

    def cost(orders: np.ndarray) -> np.ndarray:
        at = points[orders[:, :count]]
        start, span = at[:, first], at[:, second] - at[:, first]
        length = abs(span) ** 2 + 0.6 * (span.real * span.imag != 0) + 0.35 * streams * (span.real < 0.5)
        # Each node as seen from each line: along it in the real part, beside it in the imaginary.
        seen = (at[:, None, :] - start[..., None]) * span.conj()[..., None]
        covered = (seen.imag == 0) & (seen.real > 0) & (seen.real < (span * span.conj()).real[..., None])
        straddles = seen.imag[..., first] * seen.imag[..., second] < 0
        crossings = (straddles & straddles.swapaxes(1, 2)).sum(axis=(1, 2))
        return length @ weights + 4 * covered.sum(axis=(1, 2)) + 1.5 * crossings + 0.4 * np.ptp(at.imag, axis=1)

    rng, layouts = np.random.default_rng(0), np.arange(16)
    orders = np.array([rng.permutation(len(cells)) for _ in layouts])
    costs = cost(orders)
    for temperature in np.geomspace(2, 0.05, min(150 * count, 2500)):
        a, b = rng.integers(count, size=len(layouts)), rng.integers(len(cells), size=len(layouts))
        trial = orders.copy()
        trial[layouts, a], trial[layouts, b] = orders[layouts, b], orders[layouts, a]
        trial_costs = cost(trial)
        better = trial_costs - costs < temperature * rng.exponential(size=len(layouts))
        orders[better], costs[better] = trial[better], trial_costs[better]
    return orders[np.argmin(costs)]


def route(edges: list[tuple[str, str]], centres: dict[str, np.ndarray], box: np.ndarray) -> list[np.ndarray]:
    """Points along each line, from box edge to box edge. It bows to miss other boxes, and its twins."""
    s = np.linspace(0, 1, 400)[:, None]
    taken: set[tuple[str, str, float]] = set()
    routes = []
    for source, target in edges:
        low, high = sorted((source, target))
        start, end = centres[low], centres[high]
        normal = np.array([start[1] - end[1], end[0] - start[0]]) / np.linalg.norm(end - start)
        others = np.array([c for name, c in centres.items() if name not in (low, high)]).reshape(-1, 1, 2)
        twins = sum({a, b} == {low, high} for a, b in edges) > 1
        curves = {
            bow: start + s * (end - start) + 4 * s * (1 - s) * bow * normal
            for bow in (0, 16, -16, 45, -45, 75, -75, 105, -105)[twins:]
        }
        bow = min(
            curves,
            key=lambda bow: (
                (low, high, bow) in taken,
                (abs(curves[bow] - others) < box / 2 + 6).all(axis=2).any(),
            ),
        )
        taken.add((low, high, bow))
        curve = curves[bow]
        curve = curve[~((abs(curve - start) < box / 2).all(axis=1) | (abs(curve - end) < box / 2).all(axis=1))]
        curve = curve[np.linspace(0, len(curve) - 1, 20).round().astype(int)]
        routes.append(curve if source == low else curve[::-1])
    return routes


def _dense(points: np.ndarray) -> np.ndarray:
    return np.linspace(points[:-1], points[1:], 4).reshape(-1, 2)


class Labels:
    """Finds each label a spot beside its line that no box, line or earlier label covers."""

    def __init__(self, routes: list[np.ndarray], boxes: list[tuple[float, float, float, float]]) -> None:
        self._points = np.vstack([np.empty((0, 2)), *map(_dense, routes)])
        self._taken = [np.array([x + w / 2, y + h / 2, w, h]) for x, y, w, h in boxes]

    def place(self, line: np.ndarray, size: np.ndarray) -> np.ndarray | None:
        """The centre of a label near the line's first point, or None where there is no room."""
        taken = np.array(self._taken)
        own = (abs(self._points[:, None] - _dense(line)) < 0.01).all(axis=2).any(axis=1)
        clearance = np.where(own, 1, 9)[:, None]
        for i in range(1, len(line) * 2 // 3):
            along = line[i + 1] - line[i - 1]
            normal = np.array([along[1], -along[0]]) / np.linalg.norm(along)
            normal *= -1 if normal[1] > 0.01 else 1  # above the line first
            for side in (normal, -normal):
                centre = line[i] + side * (abs(normal) @ size / 2 + 4)
                # Well clear of other lines, or it would seem to name one of them.
                on_a_line = (abs(self._points - centre) < size / 2 + clearance).all(axis=1).any()
                on_another = (abs(taken[:, :2] - centre) < (taken[:, 2:] + size) / 2 + 3).all(axis=1).any()
                if not (on_a_line or on_another):
                    self._taken.append(np.array([*centre, *size]))
                    return centre
        return None

    def corners(self) -> list[np.ndarray]:
        """Of every box and label."""
        return [area[:2] + side * area[2:] / 2 for area in self._taken for side in (-1, 1)]
