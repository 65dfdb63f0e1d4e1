"""Random small buildings with schedules, thermostats and pulses, each of which can be written in several ways.

`draw(seed)` gives the numbers, `build` a network of built-in components, and `exact` the answer in closed form.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import expm
from scipy.optimize import brentq
from sympy import Mod, Piecewise

from frostline import Network, Schedule, constant, steps, time, time_of_day
from frostline.components import Capacitor, Conductor, FixedTemperature, HeatSource, Thermostat

DAY = 86400
DURATION = 2 * DAY
FORMS = ("schedule", "series", "expression", "calendar")


@dataclass(frozen=True)
class Signal:
    """Values that step at these seconds of each day. The first is at 0."""

    times: tuple[int, ...]
    values: tuple[float, ...]
    unit: str

    def at(self, t):
        return self.values[np.searchsorted(self.times, t % DAY, "right") - 1]

    def written_as(self, form):
        if form == "schedule":
            return Schedule.daily({t / 3600: value for t, value in zip(self.times, self.values, strict=True)})
        if form == "series":
            stamps = [day + t for day in range(0, DURATION + 1, DAY) for t in self.times]
            return steps(pd.Series([self.at(t) for t in stamps], pd.to_timedelta(stamps, unit="s")))
        clock = time_of_day if form == "calendar" else Mod(time, DAY)
        ends = [clock < t for t in self.times[1:]] + [True]
        return Piecewise(*((constant(v, self.unit), end) for v, end in zip(self.values, ends, strict=True)))


@dataclass(frozen=True)
class Building:
    """Rooms in a row, the first against the outdoors. A thermostat drives a stove in one, and pulses heat another."""

    capacities: tuple[float, ...]
    starts: tuple[float, ...]
    conductances: tuple[float, ...]
    outdoors: Signal
    set_point: Signal
    band: float
    power: float
    heated: int
    pulses: Signal
    pulsed: int


def draw(seed):
    rng = np.random.default_rng(seed)
    rooms = int(rng.integers(1, 4))

    def hours(count):  # whole hours, so that changes fall on each other and on the rows
        return [0, *sorted(3600 * int(hour) for hour in rng.choice(np.arange(1, 24), count, replace=False))]

    def numbers(low, high, count):
        return tuple(rng.uniform(low, high, count).round(2).tolist())

    begins = hours(2)[1:]
    edges = [0, *(t for begin in begins for t in (begin, begin + int(rng.choice([1, 20, 600]))))]
    first, second = numbers(2e3, 2e4, 2)
    return Building(
        capacities=numbers(2e6, 8e6, rooms),
        starts=numbers(14, 22, rooms),
        conductances=numbers(30, 120, rooms),
        outdoors=Signal(tuple(hours(2)), numbers(-15, 10, 3), "degC"),
        set_point=Signal(tuple(hours(3)), numbers(15, 23, 4), "degC"),
        band=numbers(1, 3, 1)[0],
        power=numbers(3000, 6000, 1)[0],
        heated=int(rng.integers(rooms)),
        pulses=Signal(tuple(edges), (0, first, 0, second, 0), "W"),
        pulsed=int(rng.integers(rooms)),
    )


def build(building, form="schedule", order=None):
    """The network. `order` seeds the order in which components are added and connected."""
    b = building
    rooms = [Capacitor(f"room{i}", C=C, T=T) for i, (C, T) in enumerate(zip(b.capacities, b.starts, strict=True))]
    walls = [Conductor(f"wall{i}", G=G) for i, G in enumerate(b.conductances)]
    outdoors = FixedTemperature("outdoors", T=b.outdoors.written_as(form))
    thermostat = Thermostat("thermostat", T=rooms[b.heated].T, T_set=b.set_point.written_as(form), band=b.band)
    stove = HeatSource("stove", Q=thermostat.on * constant(b.power, "W"))
    pulses = HeatSource("pulses", Q=b.pulses.written_as(form))
    parts = [*rooms, *walls, outdoors, thermostat, stove, pulses]
    joints = [(stove.port, rooms[b.heated].port), (pulses.port, rooms[b.pulsed].port)]
    for wall, outer, inner in zip(walls, [outdoors, *rooms], rooms, strict=False):
        joints += [(outer.port, wall.a), (wall.b, inner.port)]
    if order is not None:
        rng = np.random.default_rng(order)
        parts, joints = ([each[i] for i in rng.permutation(len(each))] for each in (parts, joints))
    net = Network("random")
    for part in parts:
        net.add(part)
    for joint in joints:
        net.connect(*joint)
    return net


def exact(building):
    """Each room's temperature and the thermostat's state at every hour, and the stove's energy in kWh.

    Between events the rooms follow a matrix exponential. Nothing of Frostline's is used.
    """
    b, size = building, len(building.capacities)
    links = np.zeros((size + 1, size + 1))
    for i, G in enumerate(b.conductances):
        links[i : i + 2, i : i + 2] += G * np.array([[-1, 1], [1, -1]])
    matrix = links[1:, 1:] / np.array(b.capacities)[:, None]
    edges = {day + t for day in range(0, DURATION, DAY) for t in b.pulses.times} | set(range(0, DURATION + 1, 300))
    edges = sorted(edges)

    def later(T, t, on, elapsed):
        gains = np.zeros(size)
        np.add.at(gains, [0, b.heated, b.pulsed], [b.conductances[0] * b.outdoors.at(t), on * b.power, b.pulses.at(t)])
        rest = np.linalg.solve(links[1:, 1:], -gains)
        return rest + expm(matrix * elapsed) @ (T - rest)

    def beyond(T, t, on):
        return (T[b.heated] - b.set_point.at(t)) * (1 if on else -1) - b.band / 2

    T, on, lit, rows = np.array(b.starts), False, 0.0, []
    for t, end in zip(edges, [*edges[1:], DURATION], strict=True):
        on ^= bool(beyond(T, t, on) > 0)
        if t % 3600 == 0:
            rows.append([*T, on])
        left = end - t
        if beyond(later(T, t, on, left), t, on) > 0:
            first = brentq(lambda s, T=T, t=t, on=on: beyond(later(T, t, on, s), t, on), 0, left, xtol=1e-9)
            T, on, lit, left = later(T, t, on, first), not on, lit + on * first, left - first
        T, lit = later(T, t, on, left), lit + on * left
    columns = [*(f"room{i}.T" for i in range(size)), "thermostat.on"]
    return pd.DataFrame(rows, columns=columns, dtype=float), lit * b.power / 3.6e6
