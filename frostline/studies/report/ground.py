"""The numbers behind the report's picture of the undisturbed ground."""

import warnings
from collections.abc import Iterator
from typing import TypeVar

import numpy as np
import pandas as pd

from frostline.errors import FrostlineWarning
from frostline.library import Cover, Soil
from frostline.results import Result
from frostline.weather import Weather

_FEWEST_DAYS = 7
_MOST_POINTS = 400
Kind = TypeVar("Kind", Soil, Cover)


def ground_sections(
    result: Result, weather: Weather | None
) -> Iterator[tuple[str, dict[str, object], list[dict[str, object]]]]:
    """For each soil that follows the weather: its name, its field of temperatures, and the lines drawn on that."""
    seconds = float(result.seconds[-1] - result.seconds[0])
    if weather is None or not isinstance(result.index, pd.DatetimeIndex) or seconds < _FEWEST_DAYS * 86400:
        return
    seconds = min(seconds, 365 * 86400) if weather.typical else seconds  # its ground repeats
    ends, rows = weather.rows(result.index[0], seconds)
    kept = np.searchsorted(ends, np.linspace(0, seconds, min(round(seconds / 86400), _MOST_POINTS) + 1))
    dates = list((result.index[0] + pd.to_timedelta(ends[kept], "s")).strftime("%Y-%m-%d %H:%M"))

    def sampled(series: pd.Series) -> list[float]:
        return series.to_numpy()[rows[kept]].round(2).tolist()

    for name, source in result.parameters.items():
        owner, _, member = name.rpartition(".")
        if member != "T_undisturbed" or source not in ("soil_temperature", "soil_mean"):
            continue
        soil, cover = _record(Soil, result, f"{owner}.soil."), _record(Cover, result, f"{owner}.cover.")
        if soil is None or cover is None:
            continue
        pipe = result.parameters.get(f"{owner}.depth") if source == "soil_temperature" else None
        depths = np.linspace(0, max(3, 1.3 * (pipe or 0)), 31).round(2).tolist()
        with warnings.catch_warnings(action="ignore", category=FrostlineWarning):  # the run has given them
            field = [sampled(weather.soil_temperature(depth, soil, cover)) for depth in depths]
            snow, frost = sampled(-weather.snow_depth(cover)), sampled(weather.frost_depth(soil, cover))
        lines: list[dict[str, object]] = [
            {"name": "Snow", "colour": "#98a4af", "y": snow, "fill": True},
            {"name": "Frost line", "colour": "#123c73", "y": [y if y <= depths[-1] else None for y in frost]},
        ]
        if pipe:
            lines.append({"name": "Pipe", "colour": "#1c2833", "y": [pipe] * len(dates), "dash": "dash"})
        yield owner, {"x": dates, "y": depths, "z": field}, [{**line, "x": dates} for line in lines]


def _record(kind: type[Kind], result: Result, prefix: str) -> Kind | None:
    """As the run had it, with whatever `parameters=` changed."""
    numbers = {name.removeprefix(prefix): x for name, x in result.parameters.items() if name.startswith(prefix)}
    return kind(**numbers) if numbers else None
