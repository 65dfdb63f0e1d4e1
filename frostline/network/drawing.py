"""The schematic: a box for each component and a line for each connection, as SVG or through matplotlib."""

import re
from html import escape
from itertools import cycle
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from frostline.errors import ModelError
from frostline.network.layout import Labels, place, route

_COLOURS = {"heat": "#c8553d", "air": "#2a7fb8", "liquid": "#1b8a6b", "signal": "#7b838d"}
_OTHERS = "#7a5aa6", "#b07d12", "#b0457f"
_INK, _MUTED, _FILL = "#1f2933", "#5f6b78", "#f3f6f9"
_HEIGHT, _LETTER, _MARGIN = 44, 7.6, 26
_GAP = np.array([104, 62])


class Line(NamedTuple):
    points: np.ndarray
    colour: str
    dashed: bool
    arrow: bool


class Text(NamedTuple):
    x: float
    y: float
    text: str
    size: float
    colour: str = _MUTED
    bold: bool = False


class Schematic:
    """Shows in a notebook. `svg` is its text, and `save` writes SVG, PNG or PDF."""

    def __init__(self, graph: nx.MultiDiGraph) -> None:
        self._boxes: list[tuple[float, float, float, float]] = []
        self._lines: list[Line] = []
        self._texts: list[Text] = []
        kinds = {name: _words(type(component).__name__) for name, component in graph.nodes(data="component")}
        width = max([96, *(_LETTER * max(len(name), 0.72 * len(kind)) + 16 for name, kind in kinds.items())])
        box = np.array([width, _HEIGHT])
        centres = {name: cell * (box + _GAP) for name, cell in place(graph).items()}
        for name, (x, y) in centres.items():
            self._boxes.append((x - width / 2, y - _HEIGHT / 2, width, _HEIGHT))
            if kinds[name] == name:
                self._texts.append(Text(x, y, name, 13, _INK, True))
            else:
                self._texts += [Text(x, y - 7, name, 13, _INK, True), Text(x, y + 10, kinds[name], 10.5)]

        edges = _edges(graph)
        media = sorted({edge["kind"] for _, _, edge in edges}, key=lambda kind: (kind == "signal", kind))
        others = cycle(_OTHERS)
        colours = {kind: _COLOURS.get(kind) or next(others) for kind in media}
        routes = route([edge[:2] for edge in edges], centres, box)
        labels = Labels(routes, self._boxes)
        for (_, _, edge), points in zip(edges, routes, strict=True):
            self._lines.append(Line(points, colours[edge["kind"]], edge["kind"] == "signal", edge["directed"]))
            for text, along in zip(edge["labels"], (points, points[::-1]), strict=True):
                if text and (spot := labels.place(along, np.array([5.4 * len(text) + 4, 12]))) is not None:
                    self._texts.append(Text(spot[0], spot[1], text, 10, colours[edge["kind"]]))

        corners = np.vstack([[[0, 0]], *routes, *labels.corners()])
        (left, top), (right, bottom) = corners.min(axis=0) - _MARGIN, corners.max(axis=0) + _MARGIN
        x = left + _MARGIN
        for kind in media:
            self._lines.append(Line(np.array([[x, bottom], [x + 28, bottom]]), colours[kind], kind == "signal", False))
            self._texts.append(Text(x + 36 + 3 * len(kind), bottom, kind, 11))
            x += 60 + 6 * len(kind)
        self._frame = left, top, max(right, x) - left, bottom - top + 20

    @property
    def svg(self) -> str:
        left, top, width, height = self._frame
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left:.0f} {top:.0f} {width:.0f} {height:.0f}" '
            f'width="{width:.0f}" height="{height:.0f}" '
            'font-family="Helvetica, Arial, sans-serif" text-anchor="middle">',
            f'<rect x="{left:.0f}" y="{top:.0f}" width="{width:.0f}" height="{height:.0f}" fill="white"/>',
        ]
        for line in self._lines:
            dashes = 'stroke-width="1.1" stroke-dasharray="4 3"' if line.dashed else 'stroke-width="2"'
            parts.append(f'<polyline points="{_pairs(line.points)}" fill="none" stroke="{line.colour}" {dashes}/>')
            if line.arrow:
                parts.append(f'<polygon points="{_pairs(_arrowhead(line))}" fill="{line.colour}"/>')
        for x, y, w, h in self._boxes:
            parts.append(
                f'<rect x="{x:.0f}" y="{y:.0f}" width="{w:.0f}" height="{h}" rx="7" fill="{_FILL}" stroke="{_MUTED}"/>'
            )
        for text in self._texts:
            style = 'font-weight="bold"' if text.bold else 'stroke="white" stroke-width="2" paint-order="stroke"'
            parts.append(
                f'<text x="{text.x:.0f}" y="{text.y + 0.35 * text.size:.0f}" font-size="{text.size}" '
                f'fill="{text.colour}" {style}>{escape(text.text)}</text>'
            )
        return "\n".join([*parts, "</svg>"])

    def _repr_svg_(self) -> str:
        return self.svg

    def save(self, path: str | PathLike[str]) -> None:
        path = Path(path)
        if path.suffix.lower() not in (".svg", ".png", ".pdf"):
            raise ModelError(f"Cannot draw to {path.name}: end the name with .svg, .png or .pdf.")
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix.lower() == ".svg":
            path.write_text(self.svg, encoding="utf-8")
        else:
            self._figure().savefig(path, dpi=150)

    def _figure(self) -> Any:
        from matplotlib.figure import Figure
        from matplotlib.patches import FancyBboxPatch
        from matplotlib.patheffects import withStroke

        left, top, width, height = self._frame
        figure = Figure(figsize=(width / 72, height / 72))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(left, left + width), ylim=(top + height, top))
        axes.set_axis_off()
        for line in self._lines:
            axes.plot(
                *line.points.T, color=line.colour, linewidth=2 - 0.9 * line.dashed, ls="--" if line.dashed else "-"
            )
            if line.arrow:
                axes.fill(*_arrowhead(line).T, color=line.colour, linewidth=0)
        for x, y, w, h in self._boxes:
            axes.add_patch(FancyBboxPatch((x, y), w, h, "round,pad=0,rounding_size=7", fc=_FILL, ec=_MUTED, zorder=2))
        for text in self._texts:
            axes.text(
                text.x, text.y, text.text, size=0.9 * text.size, color=text.colour, ha="center", va="center",
                weight="bold" if text.bold else "normal", parse_math=False,
                path_effects=[] if text.bold else [withStroke(linewidth=2, foreground="white")],
            )  # fmt: skip
        return figure


def _words(class_name: str) -> str:
    """ "heat pump" for HeatPump."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", class_name.strip("_")).split()
    return " ".join(word if word.isupper() else word.lower() for word in words)


def _edges(graph: nx.MultiDiGraph) -> list[tuple[str, str, dict[str, Any]]]:
    """The lines to draw, with a label for each end. A port is named only where its component has another like it."""

    def port(end: str) -> str:
        return " ".join(part for part in end.split(".")[1:] if part not in ("inlet", "outlet", "port"))

    edges = [edge for edge in graph.edges(data=True) if edge[0] != edge[1]]
    named: dict[tuple[str, str], set[str]] = {}
    for *nodes, edge in edges:
        for node, end in zip(nodes, edge["ends"], strict=True):
            named.setdefault((node, edge["kind"]), set()).add(port(end))
    lines, signals = [], {}
    for source, target, edge in edges:
        ends = zip((source, target), edge["ends"], strict=True)
        labels = [port(end) if len(named[node, edge["kind"]]) > 1 else "" for node, end in ends]
        if edge["kind"] != "signal":
            lines.append((source, target, {**edge, "labels": labels}))
        elif (source, target) not in signals:  # one line for all, named by the input that it feeds
            signals[source, target] = {**edge, "labels": ["", port(edge["ends"][1])]}
        elif signals[source, target]["labels"][1] != port(edge["ends"][1]):
            signals[source, target]["labels"][1] = ""
    return lines + [(*pair, edge) for pair, edge in signals.items()]


def _pairs(points: np.ndarray) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _arrowhead(line: Line) -> np.ndarray:
    tip, back = line.points[-1], line.points[-3] - line.points[-1]
    back = back / np.linalg.norm(back)
    side, size = np.array([-back[1], back[0]]), 7.5 if line.dashed else 10
    return np.array([tip, tip + size * (back + 0.45 * side), tip + size * (back - 0.45 * side)])
