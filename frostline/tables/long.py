"""A long table, with a row for each time and sensor, turned into one with a column for each sensor."""

import pandas as pd

from frostline.errors import WeatherError
from frostline.tables.numbers import Numbers
from frostline.tables.table import SWITCH, Table, kind
from frostline.tables.units import key, name_and_unit, unit_of

_LABELS = {
    f"{word}{suffix}"
    for word in (
        *("sensor", "entity", "channel", "device", "probe", "tag", "point", "station", "stations", "stn", "logger"),
        *("meter", "node", "variable", "parameter", "quantity", "element", "metric", "field", "датчик", ""),
    )
    for suffix in ("", "id", "name")
} - {""}
_PLACES = ("depth", "height", "level", "position", "room", "zone")  # labels only where rows share their times
_UNITS = ("unit", "units", "uom", "unitofmeasurement", "einheit")
_MOST_SENSORS = 200


def label_column(table: Table, numbers: Numbers, index: pd.Index, taken: list[int]) -> int | None:
    """The column that says whose reading a row is, if the rows of several sensors are mixed."""
    named = {column: key(name) in _LABELS for column, name in enumerate(table.names) if column not in taken}
    if len(named) < 2:
        return None
    shared = index.duplicated().mean() > 0.25
    for column in sorted(named, key=lambda column: not named[column]):
        labels = pd.Series(table.cells[column])
        if not 1 < labels.nunique() <= min(len(labels) / 2, _MOST_SENSORS) or (labels == "").any():
            continue
        worded = not kind(labels[0]) and labels[0].lower() not in SWITCH and numbers.is_text(column)
        name = key(name_and_unit(table.names[column], lengths=True)[0])
        if name in _UNITS or not (worded or named[column] or (shared and name in _PLACES)):
            continue
        if shared and pd.MultiIndex.from_arrays([index, labels]).duplicated().mean() < 0.05:
            return column
        # On their own clocks, sensors take turns. Modes and remarks do not, and the days of the week do so by the day.
        in_time, count = labels.to_numpy()[index.argsort(kind="stable")], labels.nunique()
        if not worded and not name.endswith("id"):  # "quantity" or "sensor" may hold the readings themselves
            continue
        if named[column]:
            mixed = (in_time[1:] != in_time[:-1]).sum() > count
        else:
            quick = (index.max() - index.min()) / len(index) < pd.Timedelta(hours=6)
            mixed = quick and len(index) >= 6 * count and (in_time[count:] == in_time[:-count]).mean() > 0.9
        if mixed and not shared:
            return column
    return None


def widened(table: Table, numbers: Numbers, index: pd.Index, label: int, taken: list[int]) -> tuple[Table, pd.Index]:
    """A column is called after its sensor, and after its own header too if each row has several values."""
    others = [
        column for column in range(len(table.names)) if column not in (label, *taken) and any(table.cells[column])
    ]
    units = next((column for column in others if key(table.names[column]) in _UNITS), None)
    values = [column for column in others if column != units and not numbers.is_text(column)]
    rows = pd.DataFrame({"time": index, "label": table.cells[label]})
    rows["label"] = rows.groupby(rows["label"].str.casefold())["label"].transform("first")
    rows["again"] = rows.groupby(["time", "label"]).cumcount()  # an hour may come twice as the clocks go back
    rows["at"] = rows.groupby(["time", "again"], sort=False).ngroup()
    firsts = rows.drop_duplicates("at").index
    names, cells = [], []
    for sensor, own in rows.groupby("label", sort=False):
        written = set() if units is None else {table.cells[units][row] for row in own.index} - {""}
        if len({unit_of(unit) or unit for unit in written}) > 1:
            raise WeatherError(f"The readings of {sensor!r} are in several units: {sorted(written)}. Use one.")
        for column in values:
            header = table.names[column]
            # "value (°C)" gives the sensor its unit and no more.
            tail = (
                f" {header}"
                if len(values) > 1
                else "".join(f" {mark}{header.partition(mark)[2]}" for mark in "([" if mark in header)
            )
            names.append(f"{sensor} ({min(written)})" if written and len(values) == 1 else f"{sensor}{tail}")
            cells.append([""] * len(firsts))
            for row, at in own["at"].items():
                cells[-1][at] = table.cells[column][row]
    sparse = len(rows) < 0.9 * len(firsts) * rows["label"].nunique()
    return Table(names, cells, [table.lines[row] for row in firsts], table.above, sparse=sparse), index[firsts]
