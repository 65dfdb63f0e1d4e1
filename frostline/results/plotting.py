"""A quick look at a result with matplotlib."""

import re
from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING

import pandas as pd

from frostline.errors import ModelError
from frostline.results.contents import Contents, Name, own_names
from frostline.results.text import time_unit, unit_sign

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LINES = 6  # in a panel that nobody asked for by name
_MOST_LABELS = 12
_ICE = re.compile(r"\.thickness$|(?<![a-z])(ice|frost|frozen)", re.IGNORECASE)


def notable(result: Contents) -> dict[str, list[str]]:
    """What to show unasked: scalar temperatures, ice and meters, outermost components first."""
    names = sorted(own_names(result.entries), key=lambda name: name.count("."))

    def first(candidates: list[str]) -> list[str]:
        scalars = (name for name in candidates if result.values[name].ndim == 1)
        return [name for _, name in zip(range(_MOST_LINES), scalars, strict=False)]

    groups = {
        "Temperatures": first([name for name in names if result.entries[name].unit == "degC"]),
        "Ice and frost": first([n for n in names if result.entries[n].unit == "m" and _ICE.search(n)]),
        "Metered flows": first([name for name in names if name in result.meters]),
    }
    return {title: group for title, group in groups.items() if group} or {"Variables": first(names)}


def plot(result: Contents, names: Sequence[Name | Sequence[Name]], path: str | PathLike[str] | None) -> "Figure":
    import matplotlib.pyplot as plt
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    names = [name for item in names for name in (item if isinstance(item, list | tuple) else [item])]
    frame = result.to_frame(*(names or [name for group in notable(result).values() for name in group]))
    panels: dict[str, list[str]] = {}
    for column, unit in frame.attrs["units"].items():
        panels.setdefault(unit, []).append(column)
    if not panels:
        raise ModelError("There is no scalar variable to show. Name what to plot: result.plot('wall.T').")

    figure, grid = plt.subplots(
        len(panels), sharex=True, squeeze=False, figsize=(9, 1 + 2.4 * len(panels)), layout="constrained"
    )
    top, bottom = grid[0, 0], grid[-1, 0]
    if isinstance(result.index, pd.DatetimeIndex):
        x = result.index.tz_localize(None).to_numpy()
        bottom.xaxis.set_major_locator(locator := AutoDateLocator())
        bottom.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    else:
        label, length = time_unit(result.seconds[-1])
        x = result.seconds / length
        bottom.set_xlabel(f"time, {label}")
    for axes, (unit, columns) in zip(grid[:, 0], panels.items(), strict=True):
        lines = axes.plot(x, frame[columns].to_numpy(), linewidth=1)
        axes.set_ylabel(unit_sign(unit))
        axes.grid(alpha=0.3)
        axes.margins(x=0)
        if len(columns) <= _MOST_LABELS:
            legend = axes.legend(lines, columns, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
            for text in legend.get_texts():
                text.set_parse_math(False)  # a $ in a name is no formula
        else:
            axes.set_title(f"{columns[0]} to {columns[-1]}", loc="right", fontsize="small", parse_math=False)
    top.set_title(result.name, loc="left", parse_math=False)
    if path is not None:
        figure.savefig(path, dpi=120)
        plt.close(figure)
    return figure
