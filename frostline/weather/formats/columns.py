"""Which column of a table is which quantity of the weather, and in what unit."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from frostline.errors import WeatherError, listed, suggest
from frostline.tables import CODES, KELVIN, Notes, Numbers, Table, Unit, name_and_unit, stated, unit_of
from frostline.weather import _air
from frostline.weather._complete import RANGES
from frostline.weather._grid import interpolated
from frostline.weather._snow import OPTIONAL, in_our_unit
from frostline.weather.formats.names import recognised
from frostline.weather.formats.providers import Provider, header_key

_COMPASS = {
    point: 360 / len(points) * number
    for text in ("n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw", "пн пнсх сх пдсх пд пдзх зх пнзх")
    for points in [text.split()]
    for number, point in enumerate(points)
}
_CALM = {"calm": 0.0, "штиль": 0.0}
# Quantities that only serve to work out another, whose unit and range they have.
_HELPERS = {"sea_pressure": "pressure", "beam_horizontal": "ghi"}
_MINOR = ("sea_pressure", "beam_horizontal", "wind_direction", "total_sky_cover", "opaque_sky_cover", *OPTIONAL)
_WORDS = {"wind_direction": _COMPASS | _CALM, "wind_speed": _CALM} | {
    name: {"t": 0.0, "trace": 0.0} for name in OPTIONAL
}


def chosen(columns: Mapping[str, object] | None) -> dict[str, object]:
    """The user's `columns=` as {quantity: header}, whichever way round it was written."""
    if not isinstance(columns, Mapping | None):
        raise WeatherError("columns must be a dict such as {'temp_air': 'Outside'}.")
    known, result = [*RANGES, *OPTIONAL, "time"], {}
    for ours, theirs in (columns or {}).items():
        if ours not in known and isinstance(theirs, str) and theirs in known:
            ours, theirs = theirs, ours
        if ours not in known:
            raise WeatherError(f"columns= names {ours!r}, which is not a weather quantity. {suggest(ours, known)}")
        result[ours] = theirs
    return result


def assigned(
    table: Table, provider: Provider, taken: list[int], wanted: dict[str, object], notes: Notes
) -> dict[str, int]:
    """The column of each quantity that the table has."""
    result = {name: table.need(header) for name, header in wanted.items() if name != "time" and header is not None}
    offers: dict[str, list[tuple[int, int]]] = {}
    for column, header in enumerate(table.names):
        known, own = recognised(header)[0], header_key(header)
        if own in provider.columns:
            known = provider.columns[own].split()[0], list(provider.columns).index(own) - len(provider.columns)
        if known and _HELPERS.get(known[0], known[0]) not in wanted and column not in (*taken, *result.values()):
            offers.setdefault(known[0], []).append((known[1], column))
    for name, found in offers.items():
        best = [column for rank, column in found if rank == min(found)[0]]
        if any(table.cells[column] != table.cells[best[0]] for column in best):
            if name in _HELPERS:
                continue
            if name in OPTIONAL:
                notes.warn(f"Several columns could be {name}, so none is used. Choose with columns={{'{name}': ...}}.")
                continue
            raise WeatherError(
                f"{name} could be any of {listed(repr(table.names[column]) for column in best)}. Choose with "
                f"columns={{'{name}': ...}}, after renaming any that share a name."
            )
        result[name] = best[0]
    if "temp_air" not in result:
        raise WeatherError(
            f"There is no air temperature column. {table.found} If one of them is the air temperature, "
            "name it with columns={'temp_air': ...}."
        )
    return result


def _provided_unit(provider: Provider, header: str, cells: list[str]) -> Unit | None:
    """Tenths are whole numbers: with decimals, someone has converted the column."""
    spelling = provider.columns.get(header_key(header), "").partition(" ")[2]
    if spelling.startswith("0.1") and any("." in cell or "," in cell for cell in cells):
        spelling = spelling[3:]
    return unit_of(spelling, lengths=True)


def _unit_from_size(name: str, values: np.ndarray, elevation: float | None, notes: Notes) -> Unit | None:
    """For a column that states no unit. None stands for the unit of `Weather.data`."""
    usable = values[(values > 0) & ~np.isin(values, CODES)]
    if name.endswith("sky_cover") and (usable > 10).any():
        return Unit("1", 0.01)
    if name == "wind_speed":
        stormy = len(usable) > 23 and usable.mean() > 12
        doubt = (
            f" Its mean of {usable.mean():.0f} suggests km/h: give units={{'wind_speed': 'km/h'}} or 'm/s'."
            if stormy
            else ""
        )
        (notes.warn if stormy else notes.append)(f"The wind speed states no unit and is read as m/s.{doubt}")
    if name != "pressure" or not len(usable) or (middle := np.median(usable)) > 1200:
        return None
    fits = [
        text
        for text in ("hPa", "kPa", "mmHg", "inHg")
        for pascals in [middle * stated(text, name).scale]
        if (
            abs(pascals / _air.standard_pressure(elevation) - 1) < 0.1
            if elevation is not None
            else 6e4 < pascals < 1.09e5
        )
    ]
    if len(fits) != 1:
        raise WeatherError(
            f"The pressure, about {middle:g}, states no unit and could be {' or '.join(fits) or 'in any'}. "
            "Give units={'pressure': 'hPa'} (or 'mmHg', 'kPa'), or elevation=."
        )
    notes.append(f"The pressure states no unit and is read as {fits[0]}.")
    return stated(fits[0], name)


def converted(name: str, values: np.ndarray, unit: Unit | None, step: float) -> np.ndarray:
    """Values in the unit of `Weather.data`. Missing-value codes go first, while they can be recognised."""
    if name in OPTIONAL:
        return in_our_unit(name, values, unit, step)
    low, high, ours = RANGES[name]
    result = values
    if unit:
        if ours == "°C" and unit in (Unit("degrees"), Unit("s")):  # a bare "°", or a Cyrillic "С"
            unit = Unit("degC")
        by_kind: dict[str, dict[str, float]] = {
            "°C": {"degC": 1, "K": 1},
            "%": {"1": 100},
            "tenths": {"1": 10},
            "W/m²": {"W/m2": 1, "J/m2": 1 / step},
            "degrees": {"degrees": 1, "degC": 1},
        }
        factors = by_kind.get(ours, {ours: 1})
        if unit.base not in factors:
            raise WeatherError(
                f"The column taken for {name} is in a unit of another kind ({unit.base}), not convertible to "
                f"{ours}. Name the right column with columns=, or its unit with units=."
            )
        result = values * (unit.scale * factors[unit.base]) + unit.offset - KELVIN * (unit.base == "K")
        result = result.round(9)
        if unit == Unit("1", 0.125):  # nine oktas is a sky hidden by fog
            result = np.where(values == 9, 10, result)
    if name == "wind_direction":  # a wind that shifts
        result = np.where(result == 990, np.nan, result)
    code = np.isin(np.abs(values), CODES) & ((values < 0) | (result < low) | (result > high))
    return np.where(code, np.nan, result)


def quantities(
    table: Table,
    numbers: Numbers,
    provider: Provider,
    found: dict[str, int],
    units: dict[str, Unit],
    step: float,
    elevation: float | None,
    notes: Notes,
) -> tuple[pd.DataFrame, bool]:
    """The weather columns of a table, and whether the temperature stated its unit."""
    frame, sure = {}, False
    for name, column in found.items():
        try:
            values, unit = numbers.read(column, _WORDS.get(name), lengths=name in OPTIONAL)
        except WeatherError:
            if name not in _MINOR:
                raise
            notes.append(f"Column {table.names[column]!r} holds text and is not used.")
            continue
        header = table.names[column]
        unit = units.get(name) or recognised(header)[1] or unit or _provided_unit(provider, header, table.cells[column])
        if name in OPTIONAL:  # also under a name of the user's own
            unit = unit or name_and_unit(header, suffixes=True, lengths=True)[1]
        sure |= name == "temp_air" and unit is not None
        like = _HELPERS.get(name, name)
        if name == "sea_pressure" and not unit:
            unit = stated("hPa", name) if np.nanmedian(np.r_[values, 0]) < 1200 else None
        else:
            unit = unit or _unit_from_size(like, values, elevation, notes)
        frame[name] = converted(like, values, unit, step)
    if (beam := frame.pop("beam_horizontal", None)) is not None and "dhi" in frame:
        frame.setdefault("ghi", beam + frame["dhi"])
    sea = frame.pop("sea_pressure", None)
    if sea is not None and "pressure" not in frame and (known := np.abs(sea - 1e5) < 1.5e4).mean() > 0.5:
        frame["pressure"] = (
            interpolated(np.where(known, sea, np.nan))
            * _air.standard_pressure(elevation or 0)
            / _air.standard_pressure(0)
        )
        where = "is used as it is, for want of elevation=" if elevation is None else f"is reduced to {elevation:g} m"
        notes.append(f"The pressure is that at sea level, and {where}.")
    return pd.DataFrame(frame), sure
