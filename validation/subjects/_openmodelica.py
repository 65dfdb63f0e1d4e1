"""One network run by Frostline and, exported, by OpenModelica."""

import os
import re
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from frostline import Network
from frostline.export import openmodelica
from frostline.export.files import exported
from frostline.network.network import wiring_of
from validation import Skip


class Gaps(NamedTuple):
    kelvin: float  # the largest, of any temperature in any row
    other: float  # the same for the other variables that were asked for, over 1 + their largest value
    energy: float  # of any meter of heat or power, as a share
    events: tuple[int, int]  # changes of switches: theirs, and ours
    where: str


def require():
    if openmodelica.compiler() is None:
        if os.environ.get("CI"):
            raise RuntimeError("CI must have OpenModelica's omc on the path.")
        raise Skip("needs OpenModelica's omc on the path")


def simulated(model, folder, seconds, rows, rtol, wanted):
    """OpenModelica's table of the variables that match `wanted`, with a row before and after each event."""
    script = f"""loadFile("{model.write(folder).name}");
        simulate({model.title}, stopTime={seconds}, numberOfIntervals={rows}, tolerance={rtol}, outputFormat="csv",
            variableFilter="{wanted}", cflags="-O0");
        getErrorString();"""
    table = pd.read_csv(openmodelica.run(script, folder, f"{model.title}_res.csv"), index_col="time")
    if not len(table) or table.index[-1] < seconds * (1 - 1e-9):
        raise RuntimeError("OpenModelica stopped early:\n" + (folder / f"{model.title}.log").read_text()[-2000:])
    return table


def compare(net: Network, weather=None, *, start=None, duration, rows, also=(), rtol=1e-7) -> Gaps:
    require()
    ours = net.simulate(weather, start=start, duration=duration, step=duration / rows, rtol=rtol)
    model = exported(net.name, wiring_of(net), weather, start, duration)
    temperatures = [n for n, entry in ours.entries.items() if entry.unit == "degC" and entry.role == "variable"]
    switches = [name for name, entry in ours.entries.items() if entry.role == "switch"]
    powers = [name for name in ours.meters if ours.entries[name].unit == "W" and not ours.meters[name][0].shape]
    paths = [model.paths[n] for n in (*temperatures, *switches, *also) if n in model.paths]
    paths += [model.meters[name] for name in powers if name in model.meters]
    with tempfile.TemporaryDirectory() as folder:
        wanted = "(" + "|".join(paths) + ")([[].*)?"
        table = simulated(model, Path(folder), duration, rows, rtol, wanted)
    # The last row at each of our times holds the values after its events.
    at = table.iloc[np.searchsorted(table.index, ours.seconds + 1e-7 * duration / rows, "right") - 1]

    def columns(name, frame):
        pattern = re.compile(re.escape(model.paths[name]) + r"(\[.*\])?")
        found = [column for column in frame if pattern.fullmatch(column)]
        return frame[sorted(found, key=lambda column: list(map(int, re.findall(r"(?<=[\[,])\d+", column))))].to_numpy()

    def gap(name):
        mine = np.asarray(ours.values[name]).reshape(len(at), -1)
        theirs = columns(name, at)
        return (abs(mine - theirs).max(initial=0), abs(mine).max(initial=0)) if theirs.size else (0.0, 0.0)

    kelvin = {name: gap(name)[0] for name in temperatures if name in model.paths}
    missing = [name for name in also if not columns(name, at).size]
    if missing:
        raise RuntimeError(f"OpenModelica's result lacks {missing}.")
    other = {name: gap(name)[0] / (1 + gap(name)[1]) for name in also}
    energies = {n: (table[model.meters[n]].iloc[-1] / 3.6e6, ours.energy(n)) for n in powers if n in model.meters}
    # A meter that nets to nearly nothing is judged against a hundredth of the largest.
    floor = max([abs(mine) for _, mine in energies.values()], default=0) / 100 + 1e-9
    shares = {name: abs(theirs - mine) / max(abs(mine), floor) for name, (theirs, mine) in energies.items()}
    # OpenModelica may stop just short of an event at the last instant, and so the two ends do not count.
    last = table.index.searchsorted(duration * (1 - 1e-9))  # the row before any event there
    inside = table.iloc[table.index.searchsorted(0, "right") - 1 : last + 1]
    theirs = sum(int((np.diff(columns(name, inside), axis=0) != 0).sum()) for name in switches)
    events = ours.events[["time", "switch"]].itertuples(index=False)
    mine = sum(ours.index[0] < when < ours.index[-1] and name.partition("[")[0] in switches for when, name in events)
    worst = [max(each, key=each.get) for each in (kelvin, other, shares) if each]
    return Gaps(
        *(max(each.values(), default=0.0) for each in (kelvin, other, shares)), (theirs, mine), ", ".join(worst)
    )
