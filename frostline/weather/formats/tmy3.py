"""The US typical meteorological years, third edition (TMY3): a table under one line about the station."""

from frostline.tables import Table, key
from frostline.weather.formats.header import Header, located


def header_of(table: Table) -> Header | None:
    """None if the table is not TMY3."""
    stations = [cells for cells in table.above if len(cells) == 7 and cells[0].isdecimal()]
    if not stations or not {"drybulbc", "etrwm2"} <= {key(name) for name in table.names}:
        return None
    _, name, _, offset, latitude, longitude, elevation = stations[0]
    return located(name, [latitude, longitude, offset, elevation])
