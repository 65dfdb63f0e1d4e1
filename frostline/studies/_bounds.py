"""The second law on the bench: a passive component stays between its start and everything that it touches."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from frostline.errors import ModelError, UnknownName, suggest
from frostline.language import Component, Input, Outlet, anatomy
from frostline.language.members import Value
from frostline.library import black_body
from frostline.model import Model
from frostline.network import Network
from frostline.results import Result
from frostline.studies._rig import Probe, StreamProbe
from frostline.weather import Weather

_SEEDS = (1, 2)
_HOURS = 30 * 24
_SLACK = 0.05  # K, for the solver's error and for friction
_OUTDOORS = 0.5  # °C of both air and sky, in a night without end


def breaches(
    network: Network, model: Model, component: Component, checked: Sequence[str] | None, m_flow: float
) -> list[str]:
    """A line for each seeded month in which a temperature leaves its bounds."""
    night = {"temp_air": _OUTDOORS, "ghi": 0.0, "ghi_infrared": black_body(_OUTDOORS)}
    index = pd.date_range("2001-12-06 01:00", periods=_HOURS, freq="h")
    weather = Weather(pd.DataFrame(night, index), latitude=85, longitude=0, utc_offset=0)
    found = []
    for seed in _SEEDS:
        try:
            result = model.simulate(weather, parameters=_drives(network, seed, m_flow, component), rtol=1e-6)
        except ModelError:  # a partner has taken the place of one of its inputs
            result = model.simulate(weather, parameters=_drives(network, seed, m_flow, None), rtol=1e-6)
        found += _worst(result, component, checked)
    return found


def _drives(network: Network, seed: int, m_flow: float, component: Component | None) -> dict[str, Value]:
    """Every temperature wanders through 0 °C and back, slowly and quickly, and every flow stops and starts."""
    random = np.random.default_rng(seed)

    def knots() -> pd.TimedeltaIndex:
        hours = np.cumsum([0, *random.choice([2, 12, 48, 120], _HOURS // 2)])
        return pd.to_timedelta(hours[: np.searchsorted(hours, _HOURS) + 1], unit="h")

    def wandering(low: float | None = None) -> pd.Series:
        index = knots()
        signs = random.choice([-1, 1]) * (-1) ** (np.arange(len(index)) // 2)
        return pd.Series(signs * random.uniform(0.5, 6, len(index)), index).clip(lower=low)

    index = knots()
    flow = pd.Series(m_flow * (np.arange(len(index)) // 2 % 2 == 0), index)
    drives: dict[str, Value] = {}
    for name, part in network.components.items():
        if isinstance(part, StreamProbe):
            drives |= {f"{name}.m_flow": flow, f"{name}.humidity_ratio": 0.002}
        if isinstance(part, Probe):
            drives[f"{name}.swing"] = 0
        for member in anatomy.members(part).values() if isinstance(part, Probe) or part is component else ():
            if isinstance(member, Input) and member.unit == "degC" and member.name not in anatomy.given(part):
                lowest = member.min if member.above is None else member.above + 0.01
                drives[f"{name}.{member.name}"] = wandering(lowest)
        if isinstance(part, StreamProbe) and not isinstance(part.port, Outlet):
            drives[f"{name}.T"] = _OUTDOORS  # a sink touches nothing
    return drives


def _worst(result: Result, component: Component, checked: Sequence[str] | None) -> list[str]:
    roles = {name: entry.role for name, entry in result.entries.items() if entry.unit == "degC"}
    values = {name: result[name].to_numpy(float).reshape(len(result.index), -1) for name in roles}
    values = {name: array for name, array in values.items() if array.size}
    own = [name for name in values if name.startswith(f"{component.name}.") and roles[name] in ("variable", "port")]
    for name in checked or ():
        if f"{component.name}.{name}" not in own:
            known = [each.partition(".")[2] for each in own]
            raise UnknownName(f"{component.name} has no temperature {name!r}. {suggest(name, known)}")

    # A partner's start counts too, but not its course: that could follow the component out of bounds.
    starts = np.concatenate(
        [[_OUTDOORS], *(array[0] for name, array in values.items() if roles[name] not in ("parameter", "switch"))]
    )
    touched = np.hstack(
        [np.tile(starts, (len(result.index), 1)), *(array for name, array in values.items() if roles[name] == "input")]
    )
    low, high = np.minimum.accumulate(touched.min(axis=1)), np.maximum.accumulate(touched.max(axis=1))
    worst, said = _SLACK, []
    for name in own if checked is None else [f"{component.name}.{name}" for name in checked]:
        coldest, warmest = values[name].min(axis=1), values[name].max(axis=1)
        for word, reached, bound, beyond in (
            ("colder", coldest, low, low - coldest),
            ("warmer", warmest, high, warmest - high),
        ):
            if beyond[row := beyond.argmax()] > worst:
                worst = beyond[row]
                said = [
                    f"  {name} is {reached[row]:.2f} °C after {result.seconds[row] / 86400:.1f} days, and nothing "
                    f"has been {word} than {bound[row]:.2f} °C"
                ]
    return said
