"""The earth-duct house that the general-purpose peers solve, and its equations as Frostline holds them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.timing import FAST, TIGHT, checked, loosest, timed
from frostline import Network, climate, components
from frostline.model.timing import period
from frostline.runtime import parameters
from frostline.runtime.initial import initialise
from frostline.runtime.resume import Beginning
from frostline.runtime.workspace import Workspace

HOUR = 3600.0


def network() -> Network:
    """A heated house whose air comes through freezing soil and a recuperator. Nothing in it switches."""
    net = Network("earth-duct house")
    outdoor, duct = net.add(components.Outdoor("outdoor")), net.add(components.Duct("duct", length=43, diameter=0.15))
    fan, hrv = net.add(components.Fan("fan", m_flow=0.04)), net.add(components.Recuperator("hrv", m_flow_nominal=0.04))
    home = net.add(components.House("home"))
    net.connect(duct.wall, net.add(components.SoilCylinder("soil", soil="moist_sand", depth=2.2)).bore)
    net.connect(net.add(components.IdealHeater("heater")).port, home.port)
    net.chain(outdoor.intake, duct, fan, hrv.supply, home, hrv.exhaust, outdoor.discharge)
    return net


class House:
    """The house on the generated Kyiv year. Peers start from the same state and the same weather."""

    def __init__(self, start: str, days: int) -> None:
        self.options = {"weather": climate("kyiv"), "start": start, "duration": f"{days} d"}
        self.hours = np.arange(24 * days + 1) * HOUR
        self.build_seconds, self.model = timed(lambda: network().compile())
        compiled = self.model._compiled
        self.scalar, self.system = compiled.scalar, compiled.system
        seconds, self.program = timed(lambda: compiled.program((), False))
        self.build_seconds += seconds
        assert not (self.system.switches or self.system.relations or self.system.tears), "the house has events or loops"

        span = period(self.options["weather"], start, self.options["duration"], [])
        self.numbers = parameters.evaluate(self.scalar, {}, span)
        (self.track,) = tracks = compiled.tracks({}, self.numbers, span)
        self.workspace = Workspace(self.program, self.numbers, tracks, span.duration)
        self.workspace.move_to(0)
        initialise(self.workspace, Beginning({}), print)

        self._tight = self.model.simulate(**self.options, rtol=TIGHT)
        loosest(self._warm_up)

    def _warm_up(self, rtol: float) -> None:
        self.options["rtol"] = rtol
        self.result = self.model.simulate(**self.options)
        self.error = {"rtol": rtol, **self.check("Frostline", self.result["home.T"], self.result.energy("heater.Q"))}

    def accurate(self, who: str, run: Callable[[float], Any]) -> tuple[Callable[[], Any], dict[str, float]]:
        """A peer's `run(rtol)` at the loosest tolerance that passes the check, and its errors there."""
        return loosest(lambda rtol: (partial(run, rtol), {"rtol": rtol, **self.check(who, *run(rtol))}))

    def run(self) -> None:
        self.model.simulate(**self.options)

    def fast(self, rtol: float) -> tuple[np.ndarray, float]:
        result = self.model.simulate(**self.options | {"rtol": rtol, "solver": FAST})
        return result["home.T"], result.energy("heater.Q")

    def check(self, who: str, temperature: np.ndarray, heating: float) -> dict[str, float]:
        return checked(who, temperature, heating, self._tight["home.T"], self._tight.energy("heater.Q"))
