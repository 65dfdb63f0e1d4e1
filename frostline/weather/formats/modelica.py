"""The weather table of the Modelica Buildings library (.mos), which is converted from an EPW file."""

import numpy as np
import pandas as pd

from frostline.errors import WeatherError
from frostline.tables import DAY, Notes, Numbers, as_dates, is_modelica, table_in
from frostline.weather._grid import usual_step
from frostline.weather.formats.epw import fields, location_line
from frostline.weather.formats.header import Header


def _rows(text: str, wanted: dict[str, object], notes: Notes) -> pd.DataFrame:
    table = table_in(text, notes)
    if len(table.names) < 19:
        raise WeatherError(f"A Modelica weather table has 30 columns, but this has {len(table.names)}.")
    seconds = Numbers(table, None).read(0)[0]
    if (wrong := ~(np.abs(seconds) < 100 * 365 * DAY)).any():
        raise table.fault(0, int(wrong.argmax()), "is not a time in seconds. Correct it.")
    # Rows that only close the year for interpolation: beyond its ends, or on them but off the regular stamps.
    step = float(np.median(np.diff(seconds))) if len(seconds) > 2 else 0
    if step > 0 and 364.5 * DAY < np.ptp(seconds) < 366.5 * DAY:
        year = (366 if seconds.max() > 365.5 * DAY else 365) * DAY
        regular = (seconds - seconds[len(seconds) // 2]) % step == 0
        inside = np.flatnonzero((seconds >= 0) & (seconds <= year) & regular)
        table.keep(rows := slice(*((inside[0], inside[-1] + 1) if len(inside) else (None,))))
        seconds = seconds[rows]
    start = pd.Timestamp("2004" if 365.5 * DAY < seconds.max() <= 366 * DAY else "2001")
    index = as_dates(seconds + start.timestamp())
    frame = pd.DataFrame(fields(table, 5, wanted, usual_step(index)), index=index)
    if "wind_direction" in frame:  # it is unwrapped, so that Modelica can interpolate through north
        frame["wind_direction"] = frame["wind_direction"].mask(frame["wind_direction"] == 999) % 360
    # The converter from EPW copies the first hour to time 0, and leaves out the last hour of the year.
    if len(frame) > 2 and seconds[0] == 0 and frame.iloc[0].fillna(0).tolist() == frame.iloc[1].fillna(0).tolist():
        if seconds[-1] + seconds[1] not in (365 * DAY, 366 * DAY):
            return frame.iloc[1:]
        notes.append("The table lacks the last interval of the year: its row for time 0 stands in.")
        return frame.rename(index={start: start + pd.DateOffset(years=1)}).sort_index()
    return frame


def read(text: str, wanted: dict[str, object], notes: Notes) -> tuple[Header, pd.DataFrame] | None:
    """None if the text is not a Modelica table."""
    if not is_modelica(text):
        return None
    found = location_line(text)
    return found[0] if found else Header(standard_year=True), _rows(text, wanted, notes)
