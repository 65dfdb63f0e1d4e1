"""Reading measured series and schedules."""

import datetime as dt
import os
import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from frostline.errors import ModelError, WeatherError, listed
from frostline.language.series import ColumnUnit
from frostline.language.units import fits, seconds
from frostline.tables.checks import Notes, number
from frostline.tables.clock import show
from frostline.tables.daylight_saving import in_zone, named_zone, on_clock, to_standard
from frostline.tables.files import opened, text_of
from frostline.tables.gaps import CODES, LONGEST_GAP, runs, without_faults, without_repeats
from frostline.tables.long import label_column, widened
from frostline.tables.numbers import Numbers
from frostline.tables.remarks import add_units
from frostline.tables.start import read_start
from frostline.tables.table import SWITCH, Table, is_modelica, kind, single_column, table_in
from frostline.tables.times import Times, read_times
from frostline.tables.units import KELVIN, Unit, name_and_unit, stated

_OR_STEP = "; if the rows are evenly spaced and have no times, give step='1 h'"
_SUFFIX = r"[_ /]([kM]Wh?|Wh|[kM]J|degF|(?i:kwh?|cfm|gpm|lpm|lps|btuh)|m3[hs]|(?:[lL]|m3|kg|Btu)[_/](?:h|min|s))$"
_DIFFERENCE = re.compile(r"(?:d|Δ|∆)_?T(?![a-z])|.*(?i:delta|diff(?!us)|різниц)")
_TEMPERATURE = re.compile(r"T(?![a-z]{2})|t_|.*(?i:temp|темп)")


def read_series(
    path: str | os.PathLike[str],
    *,
    columns: Mapping[str, object] | None = None,
    units: Mapping[str, str] | None = None,
    timezone: str | None = None,
    missing: Iterable[float] | None = None,
    max_gap: float = LONGEST_GAP,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    step: float | str | None = None,
    start: str | dt.date | None = None,
) -> pd.DataFrame:
    """Read measurements or a schedule from CSV, text or xlsx, indexed by date or by elapsed time.

    A column that states its unit loses it from its name and is converted to SI or °C, as components expect;
    `attrs["units"]` has the result's units, and `attrs["notes"]` what was filled or left out.

    columns: the columns to keep, as {"name": "header"}; "time" names the time column. Without a header
        row, they are "column 1", "column 2" and so on.
    units: units that the header does not state, as {"time": "h", "power": "kW"}.
    timezone: the clock of the stamps, such as "Europe/Kyiv".
    missing: the numbers that stand for no value. By default −999 and its like do, far from the rest.
    max_gap: the longest gap to fill, in seconds.
    dayfirst, decimal, encoding, sheet: how to read 01/02/2024, 1,013, the bytes and a workbook.
    step: the time between the rows of a table with no time column, such as "1 h".
    start: the date of time zero, such as "2001-01-01", for a table with no dates.
    """
    with opened(path) as content:
        if not isinstance(columns, Mapping | None) or not isinstance(units, Mapping | None):
            raise WeatherError("columns and units must be dicts, such as {'power': 'P'} and {'power': 'kW'}.")
        if missing is not None:
            missing = [number("missing", code, -np.inf, np.inf, "a code") for code in np.ravel([missing]).tolist()]
        max_gap = number("max_gap", max_gap, 0, np.inf, "seconds")
        text, notes = text_of(content, encoding, sheet), Notes()
        table = single_column(text, decimal) if step is not None else None
        table = table or table_in(text, notes)
        add_units(table)
        numbers, wanted = Numbers(table, decimal), dict(columns or {})
        given = {name: stated(unit, name) for name, unit in (units or {}).items()}
        elapsed = given.pop("time", Unit("s") if is_modelica(text) else None)
        if step is None:
            times = read_times(table, numbers, wanted.pop("time", None), elapsed, dayfirst, _OR_STEP)
        else:
            times = _counted(table, step)
        if (label := label_column(table, numbers, times.index, times.columns)) is not None:
            notes.append(f"Each {table.names[label]!r} has a column of its own.")
            table, times.index = widened(table, numbers, times.index, label, times.columns)
            numbers, times.columns = Numbers(table, decimal), []
        index = _placed(times, start, timezone, notes)

        found = {name: table.need(header) for name, header in wanted.items()}
        found = found or _numeric_columns(table, numbers, times.columns, notes)
        by_column = {found[name] if name in found else table.need(name): unit for name, unit in given.items()}
        data, bases, factors = {}, {}, {}
        for name, column in found.items():
            written, unit = numbers.read(column, SWITCH)
            values = _without_codes(written, missing, table, column)
            if unit := by_column.get(column) or _split(table.names[column])[1] or unit:
                if unit.offset and _DIFFERENCE.match(table.names[column]):  # 18 °F apart is 10 K
                    unit = Unit("K", unit.scale)
                values, bases[name], factors[name] = values * unit.scale + unit.offset, unit.base, unit.scale
                # Kelvin far from zero is a temperature; near it, a difference.
                if unit.base == "K" and not (values < 150).any():
                    values, bases[name] = values - KELVIN, "degC"
            elif unit_text := _other_unit(table.names[column]):
                bases[name] = unit_text
            if missing is None:
                warm = bases.get(name) == "degC" or (name not in bases and bool(_TEMPERATURE.match(name)))
                values = without_faults(name, values, written, warm, table.lines, notes)
            data[name] = values
        frame = _filled(without_repeats(pd.DataFrame(data, index=index.rename("time"))), max_gap, table.sparse, notes)
        tagged = {name: ColumnUnit.of(unit, frame[name], factors.get(name, 1.0)) for name, unit in bases.items()}
        frame = frame.copy()  # pandas 2 remembers each column that was read, as it was without its attrs
        frame.attrs.update(units=tagged, notes=tuple(notes))
        return frame


def _counted(table: Table, step: float | str) -> Times:
    """Elapsed times for rows that have none."""
    try:
        spacing = seconds(step, "step")
    except ModelError as error:
        raise WeatherError(str(error)) from None
    if dated := [name for name, cells in zip(table.names, table.cells, strict=True) if kind(cells[0]) == "date"]:
        raise WeatherError(f"Column {dated[0]!r} holds dates, so the rows need no step=. Leave it out.")
    if not 1e-6 <= spacing <= 6e9 / len(table.lines):
        raise WeatherError("step= must be a microsecond or more, and the rows must span under 200 years.")
    return Times(pd.TimedeltaIndex(np.round(np.arange(len(table.lines)) * spacing * 1e6).astype("m8[us]")), [])


def _placed(times: Times, start: object, timezone: str | None, notes: Notes) -> pd.Index:
    """The index on the clock that the user gives, or else the file."""
    index = times.index
    if start is not None:
        if isinstance(index, pd.DatetimeIndex):
            raise WeatherError("The rows have their own dates, so they need no start=. Leave it out.")
        index = read_start(start, pd.Timestamp("2001-01-01")).as_unit("us") + index
    if not isinstance(index, pd.DatetimeIndex):
        if timezone is not None:
            raise WeatherError("The rows have elapsed times, to which timezone= does not apply.")
        return index
    if timezone is not None:
        tz = named_zone(timezone)
        if start is not None and index.tz is None:  # elapsed time runs on through a change of the clocks
            return in_zone(index[:1], tz)[0] + (index - index[0])
        return in_zone(index, tz) if index.tz is None else index.tz_convert(tz)
    if times.zone is not None:
        return on_clock(index, times.zone, notes)
    return to_standard(index, None, notes) if index.tz is None and start is None else index


def _other_unit(header: str) -> str | None:
    """A unit that the reader does not convert, but an input can: "load (MW)", "power_kW"."""
    if suffix := re.search(_SUFFIX, header):
        return re.sub(r"_|(?<=m3)(?=[hs])", "/", suffix[1])
    found = re.search(r"[(\[]([^(\[]{1,30})[)\]]$", header)
    if found and re.search(r"/|(?i:btu|cfm|gpm|lpm|psi)|^(?:[MG]Wh?|[kMG]J|mW|[mc]m|MPa)$", found[1]):
        kinds = ("W", "J", "kg/s", "m3/s", "Pa", "m", "W/m2", "m/s")
        return found[1] if any(fits(found[1], unit) for unit in kinds) else None
    return None


def _split(header: str) -> tuple[str, Unit | None]:
    name, unit = name_and_unit(header)
    return (header, None) if unit and unit.base == "s" else (name, unit)  # "T (min)" is not in minutes


def _numeric_columns(table: Table, numbers: Numbers, taken: list[int], notes: Notes) -> dict[str, int]:
    others = [column for column in range(len(table.names)) if column not in taken and any(table.cells[column])]
    kept = [
        column
        for column in others
        if not numbers.is_text(column) or any(cell.lower() in SWITCH for cell in table.cells[column][:1])
    ]
    if len(table.lines) > 10 and not table.sparse:  # a logger writes its serial number once
        kept = [column for column in kept if any(table.cells[column][1:])]
    if not kept:
        raise WeatherError(f"There is no column of numbers beside the time. {table.found}")
    if left := [repr(table.names[column][:60]) for column in others if column not in kept]:
        notes.append(f"Columns without numbers are left out: {listed(left)}.")
    short = [_split(table.names[column])[0] for column in kept]
    names = [name if short.count(name) == 1 else table.names[at] for name, at in zip(short, kept, strict=True)]
    if twice := [name for name in names if names.count(name) > 1]:
        raise WeatherError(f"Several columns are called {twice[0]!r}. Rename all but one.")
    return dict(zip(names, kept, strict=True))


def _without_codes(values: np.ndarray, missing: list[float] | None, table: Table, column: int) -> np.ndarray:
    if missing is not None:
        return np.where(np.isin(values, missing), np.nan, values)
    suspect = np.isin(np.abs(values), CODES)
    rest = values[~suspect & ~np.isnan(values)]
    low, high = (rest.min(), rest.max()) if len(rest) else (0, 0)
    # A code stands well apart from the real values: 999 W among 900 and 1100 is a reading.
    suspect &= np.maximum(low - values, values - high) > np.maximum(np.abs(values) / 2, (high - low) / 2)
    if (doubtful := suspect & (values > 0)).any():
        code = values[doubtful][0]
        raise table.fault(
            column,
            int(doubtful.argmax()),
            f"may be a missing-value code. Give missing=[{code:g}] if it is, or else missing=[].",
        )
    return np.where(suspect, np.nan, values)


def _filled(frame: pd.DataFrame, max_gap: float, sparse: bool, notes: Notes) -> pd.DataFrame:
    """Empty cells interpolated in time. Absent rows count as a gap only where the rest are evenly spaced."""
    seconds = (frame.index - frame.index[0]).total_seconds().to_numpy()
    steps = np.diff(seconds)
    usual = float(np.median(steps)) if len(steps) else 0.0

    def when(row: int) -> str:
        stamp = frame.index[min(max(row, 0), len(frame) - 1)]
        return show(stamp) if isinstance(stamp, pd.Timestamp) else f"{stamp.total_seconds() / 3600:g} h"

    gaps: list[tuple[str, int, int, float]] = []  # what is missing, the rows on either side, how long
    if not sparse and len(steps) >= 10 and np.mean(np.abs(steps - usual) <= usual / 10) >= 0.9:
        wide = np.flatnonzero(steps - usual >= max(3600, usual / 2))
        gaps += [("Rows are", row, row + 1, steps[row] - usual) for row in wide.tolist()]
    edges = np.concatenate([[-usual], seconds, [seconds[-1] + usual]])
    for name in frame.columns:
        values = frame[name].to_numpy()
        if (blank := np.isnan(values)).all():
            raise WeatherError(f"Column {name!r} holds no value. Leave it out with columns=.")
        own = 3 * float(np.median(np.diff(seconds[~blank]))) if sparse and (~blank).sum() > 1 else 0.0
        for first, end in runs(blank):
            span = max(edges[end + 1] - edges[first] - usual, edges[end] - edges[first])
            if span < own:  # another sensor's stamps
                continue
            gaps.append((f"{name!r} is", first - 1, end, span))
        frame[name] = np.where(blank, np.interp(seconds, seconds[~blank], values[~blank]), values)

    def described(which: list[tuple[str, int, int, float]]) -> str:
        return listed(
            (f"{what} missing between {when(before)} and {when(after)}" for what, before, after, _ in which),
            4,
        )

    if long := [gap for gap in gaps if gap[3] > max_gap]:
        raise WeatherError(
            f"{described(long)}. Gaps over {max_gap / 3600:g} hours are not filled: supply the values, leave "
            "the column out with columns=, or raise max_gap= (seconds)."
        )
    if gaps:
        notes.warn(f"{described(gaps)}: bridged by interpolation.")
    return frame
