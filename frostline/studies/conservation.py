"""One check of energy, water and the second law, for any component."""

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from frostline.errors import FrostlineError, FrostlineWarning, ModelError, warn
from frostline.language import Component, Outlet, Parameter, anatomy
from frostline.language.members import Value
from frostline.network import Network
from frostline.studies._bounds import breaches
from frostline.studies._rig import HeatProbe, StreamProbe, rig
from frostline.weather import Weather, climate


class _Case(NamedTuple):
    """Conditions on the bench. Ports of one kind take the two values in turn, so that heat crosses between."""

    start: str
    surfaces: tuple[float, float]
    liquid: tuple[float, float]
    air: tuple[float, float]
    humidity: tuple[float, float]
    flow: float = 1
    pauses: float = 0


_WINTER = _Case("01-15", surfaces=(-3, -12), liquid=(6, 35), air=(-15, 21), humidity=(0.0007, 0.007))
_CASES = {
    "summer": _Case("07-15", surfaces=(8, 24), liquid=(40, 15), air=(30, 18), humidity=(0.018, 0.008)),
    "winter": _WINTER,
    "frost": _Case("02-15", surfaces=(-12, 5), liquid=(4, 30), air=(6, -8), humidity=(0.005, 0.001)),
    "stop and start": _WINTER._replace(pauses=1),
    "zero flow": _WINTER._replace(flow=0),
}
_PASSIVE_TERMS = {"stored", "ports", "residual", "drain", "ground", "outdoors", "surroundings"}
_FLOOR = {"energy": 0.01, "water": 0.001}  # kWh and kg: less than this counts as nothing moving


def check_conservation(
    component: Component | type[Component],
    *,
    partners: Mapping[str, Component] | None = None,
    m_flow: float = 0.05,
    weather: Weather | None = None,
    duration: str | float = "1 d",
    tolerance: float = 1e-3,
    passive: bool | Sequence[str] | None = None,
) -> pd.DataFrame:
    """Run a component on a test bench, and raise `ModelError` if it makes or loses energy or water.

    The bench drives every heat port, pipe wall and stream, those of the component's parts included, in five
    cases: humid summer, winter, frost, a flow that stops and starts, and zero flow. In each, the change of
    what the component declares as `Stored` must equal what crossed its ports and its `Exchange`s, within
    `tolerance` of the largest of those terms.

    Give the component the inputs that make it work. Streams carry `m_flow` (kg/s), unless the component sets
    its own. A port of your own type needs a partner: `partners={"pond": Pond("pond")}`. The weather is the
    built-in Kyiv year unless given. Warnings about a correlation's range are not shown.

    Energy can close while heat runs uphill. So a `passive` component also gets two seeded months in which every
    port and every temperature input that was not given crosses 0 °C both ways, and flows stop and start. None of
    its temperatures may become colder or warmer, by 0.05 K, than its start and all that it has touched.
    `passive=True` makes that an error, and a list of names limits it to those, for a component that also works
    out a dew point, say. By default it is a warning, for a component whose only exchanges are named "ground",
    "outdoors", "surroundings" or "drain". `passive=False` leaves it out.

    Returns a row per case and quantity: what `moved` and the `residual`, in kWh or kg, and their `ratio`.
    """
    if isinstance(component, type) and issubclass(component, Component):
        component = component(component.__name__)
    if not isinstance(component, Component):
        raise ModelError(f"check_conservation takes a component or its class, got {component!r:.80}.")
    if not 0 < tolerance < 1:
        raise ModelError(f"tolerance is a share, above 0 and below 1; got {tolerance}.")
    flow = anatomy.accept(Parameter("kg/s", above=0), m_flow, "m_flow")
    weather = climate("kyiv") if weather is None else weather

    rows, at_work = {}, set()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FrostlineWarning)
        network, idle = rig(component, partners or {})
        model = network.compile()
        # Heat that only passes through cancels in the component's own terms. A stream's enthalpy does not
        # count as moved: it would dwarf a fan's heat.
        surfaces = [
            name
            for name, probe in network.components.items()
            if isinstance(probe, HeatProbe) and name.startswith(f"at {component.name} ")
        ]
        for label, case in _CASES.items():
            try:
                result = model.simulate(
                    weather,
                    start=case.start if weather.typical else None,
                    duration=duration,
                    parameters=_settings(network, component, case, flow),
                    rtol=min(1e-7, tolerance / 1e4),
                    balance=True,
                )
            except FrostlineError as error:
                error.args = (f"On the bench, in the case {label!r}: {error}",)
                raise
            for quantity, floor in _FLOOR.items():
                terms = result.balance(quantity).reindex([component.name, *surfaces], fill_value=0.0)
                moved, residual = terms.drop(columns="residual").abs().max(axis=None), terms["residual"].iloc[0]
                rows[label, quantity] = moved, residual, abs(residual) / max(moved, floor)
                at_work |= set(terms.columns[terms.iloc[0] != 0])
        uphill = []
        if passive or (passive is None and at_work <= _PASSIVE_TERMS):
            checked = None if passive in (None, True) else [passive] if isinstance(passive, str) else passive
            try:
                uphill = breaches(network, model, component, checked, flow)
            except FrostlineError as error:
                uphill = [f"  the months that test it cannot be run: {error}"]
                if passive:
                    raise
    table = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=["case", "quantity"]))
    table.columns = ["moved", "residual", "ratio"]

    if not (leaks := table[~(table["ratio"] <= tolerance)]).empty:
        raise ModelError(_blame(component, leaks))
    if uphill:
        heading = f"{component.name} ({type(component).__name__}) does not keep within the second law's bounds:"
        remedy = "Look for a source in its equations. If it is meant to drive heat, give passive=False."
        if passive:
            raise ModelError("\n".join([heading, *uphill, remedy]))
        warn("\n".join([heading, *uphill, remedy]))
    for name in idle:
        warn(
            f"{component.name}.{name} was left unconnected, so what crosses it is not checked. "
            f"Give partners={{{name!r}: a component to connect to it}}."
        )
    return table


def _settings(network: Network, component: Component, case: _Case, m_flow: float) -> dict[str, Value]:
    settings: dict[str, Value] = {}
    seen: Counter[str] = Counter()

    def in_turn(kind: str) -> float:
        seen[kind] += 1
        return getattr(case, kind)[(seen[kind] - 1) % 2]

    for name, probe in network.components.items():
        if isinstance(probe, HeatProbe):
            settings[f"{name}.T"] = in_turn("surfaces")
        elif isinstance(probe, StreamProbe):
            settings |= {f"{name}.m_flow": case.flow * m_flow, f"{name}.pauses": case.pauses}
            if isinstance(probe.port, Outlet) and "humidity_ratio" in anatomy.variables(probe.port):
                settings |= {f"{name}.T": in_turn("air"), f"{name}.humidity_ratio": in_turn("humidity")}
            elif isinstance(probe.port, Outlet):
                settings[f"{name}.T"] = in_turn("liquid")
    own = anatomy.members(component).get("m_flow")
    if case.flow == 0 and isinstance(own, Parameter) and own.above is None and not own.min:
        settings[f"{component.name}.m_flow"] = 0
    return settings


def _blame(component: Component, leaks: pd.DataFrame) -> str:
    lines = [
        f"  {case}: {abs(row.residual):.3g} {'kWh' if quantity == 'energy' else 'kg'} of {quantity} "
        f"{'appears' if row.residual > 0 else 'vanishes'}, where {row.moved:.3g} moved"
        for (case, quantity), row in leaks.iterrows()
    ]
    quantities = " and ".join(leaks.index.unique("quantity"))
    return "\n".join(
        [
            f"{component.name} ({type(component).__name__}) does not conserve {quantities}:",
            *lines,
            "Check its equations, and that it yields Stored for what it holds and Exchange for what crosses no port.",
        ]
    )
