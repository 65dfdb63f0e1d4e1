"""Fixtures for the whole suite."""

import functools
import os
import runpy
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from frostline import Network, Weather, climate
from frostline.components import Capacitor, Conductor, FixedTemperature
from frostline.library import Cover
from frostline.results import Entry, Result
from frostline.runtime import integrators


@pytest.fixture(scope="session", autouse=True)
def quiet_fallback():
    """Where Assimulo is absent the fast path runs the tests, without the warning that would fail each of them."""
    choose = integrators.choose
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(integrators, "choose", functools.wraps(choose)(lambda name: (choose(name)[0], None)))
        yield


@pytest.fixture(scope="session")
def reference_data() -> Path:
    """The folder of public reference files. Once it is named, a file missing from it is a failure."""
    folder = os.environ.get("FROSTLINE_REFERENCE_DATA")
    if not folder:
        pytest.skip("needs reference files that cannot be shipped: set FROSTLINE_REFERENCE_DATA")
    if not Path(folder).is_dir():
        pytest.fail(f"FROSTLINE_REFERENCE_DATA is {folder!r}, which is not a folder")
    return Path(folder).resolve()


@pytest.fixture(params=["cvode", "ida", "rosenbrock", "scipy"])
def solver(request):
    if request.param in ("cvode", "ida"):
        pytest.importorskip("assimulo")
    return request.param


@pytest.fixture
def room():
    """A room at 20 °C that cools towards 0 °C with a time constant of 20,000 s."""
    net = Network("room")
    room, wall = net.add(Capacitor("room", C=1e6)), net.add(Conductor("wall", G=50))
    net.connect(room.port, wall.a)
    net.connect(wall.b, net.add(FixedTemperature("outside", T=0)).port)
    return net


HUT = '''
from frostline import Component, Eq, Exchange, Figure, HeatPort, Network, Parameter, Stored, Switch, System
from frostline import Require, Variable, When, der, time


class Room(Component):
    """Held at 20 degC against 0 degC, so that it takes 20 G watts."""

    G = Parameter("W/K", 50, above=0, doc="conductance")
    lifetime = Parameter("s", 1e12, doc="when it fails")
    Q = Variable("W", meter=True, doc="heating")
    T = Variable("degC", doc="air temperature")

    def equations(self):
        yield Eq(self.T, 20)
        yield Eq(self.Q, self.G * self.T)
        yield Exchange("heating", energy=self.Q)
        yield Exchange("outdoors", energy=-self.Q)
        yield Require(time < self.lifetime, "The room has worn out.")


class Lamp(Component):
    power = Parameter("W", 10)
    Q = Variable("W", meter=True)

    def equations(self):
        yield Eq(self.Q, self.power)


def bare(*, G=50, insulation=0.25):
    net = Network("bare hut")
    net.add(Room("room", G=G))
    return net


def hut(*, G=50, insulation=0.25):
    """A hut with one room."""
    net = Network("hut")
    net.add(Room("room", G=G * (1 - insulation)))
    net.add(Lamp("lamp"))
    return net


SYSTEM = System(
    hut,
    baseline=bare,
    baseline_label="without insulation",
    duration="10 d",
    heating="room.Q",
    figures=[
        Figure("Heating energy", "kWh", lambda r: r.energy("room.Q"), compare=True),
        Figure("Lamp electricity", "kWh", lambda r: r.energy("lamp.Q")),
    ],
)
'''


@pytest.fixture(scope="session")
def hut_file(tmp_path_factory):
    """A user's file. Its hut takes 750 W, and 1000 W without insulation."""
    path = tmp_path_factory.mktemp("model") / "hut.py"
    path.write_text(textwrap.dedent(HUT))
    return path


@pytest.fixture(scope="session")
def hut(hut_file):
    return runpy.run_path(str(hut_file))


@pytest.fixture
def ramp():
    """Makes a result from closed forms: a power of t / 100 watts, all of which warms a store."""

    def make(seconds=None, *, start="2001-01-31 12:00+02:00", name="heater", leak=0.0, **changes):
        t = np.array([0, 6, 18, 24, 27]) * 3600.0 if seconds is None else np.asarray(seconds, float)
        index = pd.to_timedelta(t, unit="s")
        index = index if start is None else pd.Timestamp(start) + index
        joules = t**2 / 200
        values = {
            f"{name}.Q": t / 100,
            f"{name}.port.Q": -t / 100,
            f"{name}.rating": np.full(len(t), 2000.0),
            "store.T": 5 + joules / 1e6,
            "store.cells": t[:, None, None] * np.arange(6.0).reshape(2, 3),
        }
        entries = [
            Entry("W", "heat given", "variable"),
            Entry("W", "", "port"),
            Entry("W", "rating", "parameter"),
            Entry("degC", "temperature", "variable"),
            Entry("kg", "", "variable"),
        ]
        fields = {
            "name": "ramp",
            "index": index.rename("time"),
            "seconds": t,
            "values": values,
            "entries": dict(zip(values, entries, strict=True)),
            "meters": {f"{name}.Q": joules, "store.cells": values["store.cells"] * t[:, None, None] / 2},
            "accounts": {
                (name, "energy", "fuel"): joules,
                (name, "energy", "ports"): -joules,
                ("store", "energy", "ports"): joules,
                ("store", "energy", "stored"): 5e6 + (1 - leak) * joules,
            },
            "events": pd.DataFrame({"time": index[-1:], "switch": [f"{name}.on"], "value": [1.0]}),
            "stats": {"states": 1, "steps": 12, "solver": "cvode"},
            "warnings": ("The store is warm.",),
            "parameters": {f"{name}.rating": 2000.0, "store.soil": "marl"},
            "weather": None
            if start is None
            else {
                "name": "Київ",
                "source": "kyiv.epw",
                "sha256": "ab" * 32,
                "synthetic": False,
                "typical": True,
                "notes": ("Wind is estimated.",),
            },
        }
        return Result(**{**fields, **changes})

    return make


@pytest.fixture
def save(tmp_path):
    """Writes text or bytes to a file whose name tells nothing about its format."""

    def write(content, encoding="utf-8"):
        path = tmp_path / "data.txt"
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="session")
def sine_year():
    """A typical year whose air is 10 °C ± 3 K, and coldest on 20 January."""
    year = climate("kyiv")
    air = 10 - 3 * np.cos(2 * np.pi * (np.arange(1, 8761) / 24 - 19) / 365)
    table = year.data[["ghi"]].assign(temp_air=air)
    return Weather(table, latitude=year.latitude, longitude=year.longitude, typical=True)


@pytest.fixture(scope="session")
def bare():
    """A cover that holds the ground's surface at the air's temperature."""
    return Cover(snow=0, surface_resistance=1e-4, sun_warming=0)
