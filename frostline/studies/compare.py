"""Designs side by side: energies, peaks and savings in one table."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from frostline.errors import FrostlineError, ModelError, suggest
from frostline.network import Model, Network
from frostline.results import Result
from frostline.results.contents import is_power
from frostline.results.text import moment
from frostline.studies.system import applicable, has, stretch
from frostline.studies.types import Progress
from frostline.weather import Weather


def compare(
    cases: Mapping[str, Network | Model | Result],
    weather: Weather | None = None,
    *,
    baseline: str | None = None,
    variables: Sequence[str] | None = None,
    measure: Callable[[Result], Mapping[str, float]] | None = None,
    progress: bool | Callable[[float], None] = True,
    **options: Any,
) -> pd.DataFrame:
    """A column for each case, and for each metered power its energy, peak, and saving on the baseline.

    A case is a `Network`, a `Model` or a finished `Result`; `baseline` names one, by default the last.
    `variables` chooses the powers, and meters them if need be. `measure(result)` returns a dict of further
    rows. The peak is the step's mean that is largest in size. A case that lacks a variable has NaN there.
    Other keywords go to `simulate`; a dotted name among them applies to the cases that have it.
    """
    if not isinstance(cases, Mapping) or len(cases) < 2:
        raise ModelError('compare takes a dict of two or more cases: {"with": a, "without": b}.')
    baseline = list(cases)[-1] if baseline is None else baseline
    if baseline not in cases:
        raise ModelError(f"No case is named {baseline!r}. {suggest(baseline, map(str, cases))}")
    names = [variables] if isinstance(variables, str) else [str(name) for name in variables or ()]
    if names:
        options["meters"] = list(dict.fromkeys([*options.get("meters", ()), *names]))
    results = _run(cases, {"weather": weather, **options}, progress)
    _check_periods(results)

    metered = [n for r in results.values() for n in r.meters if is_power(r.entries[n].unit)]
    rows: dict[tuple[str, str], Any] = {}
    for name in names or dict.fromkeys(metered):
        having = {case: r for case, r in results.items() if name in (r if names else r.meters)}
        if not having:
            raise ModelError(f"No case has a variable {name!r}. {suggest(name, metered)}")
        energy = pd.Series({case: r.energy(name) for case, r in having.items()})
        reference = energy.get(baseline, math.nan)
        rows[name, "energy, kWh"] = energy
        rows[name, "peak, kW"] = pd.Series({case: _peak(r, name) / 1000 for case, r in having.items()})
        rows[name, "saving, kWh"] = reference - energy
        rows[name, "saving, %"] = 100 * (reference - energy) / (reference or math.nan)
    if measure is not None:
        measured = {case: measure(result) for case, result in results.items()}
        if not all(isinstance(figures, Mapping) for figures in measured.values()):
            raise ModelError('measure must return a dict: lambda r: {"coldest": r["room.T"].min()}.')
        rows.update({(label, "value"): row for label, row in pd.DataFrame(measured).iterrows()})
    if not rows:
        raise ModelError("No case meters a power. Name some with variables=[...], or give measure=.")
    index = pd.MultiIndex.from_tuples(list(rows), names=["variable", "figure"])
    return pd.DataFrame([row.reindex(list(cases)).to_numpy() for row in rows.values()], index, list(cases))


def _run(
    cases: Mapping[str, Network | Model | Result], options: dict[str, Any], progress: Progress
) -> dict[str, Result]:
    pending = {name: case for name, case in cases.items() if not isinstance(case, Result)}
    for name, case in pending.items():
        if not hasattr(case, "simulate"):
            raise ModelError(f"The case {name!r} must be a Network, a Model or a Result, not {case!r:.60}.")
    for option in ("parameters", "initial"):
        for dotted in options[option] if isinstance(options.get(option), Mapping) else ():
            if not any(has(case, dotted) for case in pending.values()):
                raise ModelError(f"{option} names {dotted!r}, which no case that is still to be run has.")
    results = {name: case for name, case in cases.items() if isinstance(case, Result)}
    for done, (name, case) in enumerate(pending.items()):
        part = stretch(progress, done / len(pending), (done + 1) / len(pending))
        try:
            results[name] = case.simulate(**applicable(options, case), progress=part)
        except FrostlineError as error:
            error.args = (f"In the case {name!r}: {error}",)
            raise
    return {name: results[name] for name in cases}


def _check_periods(results: Mapping[str, Result]) -> None:
    spans = {name: f"{moment(r.index[0])} to {moment(r.index[-1])}" for name, r in results.items()}
    lengths = [result.seconds[-1] - result.seconds[0] for result in results.values()]
    if not np.allclose(lengths, lengths[0], rtol=1e-9, atol=0):
        said = "; ".join(f"{name!r} runs from {span}" for name, span in spans.items())
        raise ModelError(f"Energies over unequal periods cannot be compared: {said}. Give one duration.")


def _peak(result: Result, name: str) -> float:
    means = pd.DataFrame(result.mean(name)).sum(axis=1).to_numpy()
    return float(means[np.abs(means).argmax()]) if len(means) else math.nan
