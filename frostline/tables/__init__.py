"""A table as people save it: encodings, numbers, dates and units. Only `read_series` is meant for users."""

from frostline.tables.checks import Notes, number
from frostline.tables.clock import DAY, MONTHS, show, zone
from frostline.tables.daylight_saving import in_zone, named_zone, on_clock, standard_offset, to_standard
from frostline.tables.files import opened, readable, text_of
from frostline.tables.gaps import CODES, LONGEST_GAP, runs, spikes, without_repeats
from frostline.tables.long import label_column, widened
from frostline.tables.numbers import Numbers, plain
from frostline.tables.remarks import add_units, facts, zone_in
from frostline.tables.series import read_series
from frostline.tables.start import read_start
from frostline.tables.table import Table, is_modelica, kind, split_rows, table_in
from frostline.tables.times import as_dates, from_parts, named_role, nominal_years, read_times
from frostline.tables.units import KELVIN, Unit, key, name_and_unit, stated, unit_of

__all__ = [
    "CODES",
    "DAY",
    "KELVIN",
    "LONGEST_GAP",
    "MONTHS",
    "Notes",
    "Numbers",
    "Table",
    "Unit",
    "add_units",
    "as_dates",
    "facts",
    "from_parts",
    "in_zone",
    "is_modelica",
    "key",
    "kind",
    "label_column",
    "name_and_unit",
    "named_role",
    "named_zone",
    "nominal_years",
    "number",
    "on_clock",
    "opened",
    "plain",
    "read_series",
    "read_start",
    "read_times",
    "readable",
    "runs",
    "show",
    "spikes",
    "split_rows",
    "standard_offset",
    "stated",
    "table_in",
    "text_of",
    "to_standard",
    "unit_of",
    "widened",
    "without_repeats",
    "zone",
    "zone_in",
]
