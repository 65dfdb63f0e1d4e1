"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable

import numpy as np

from frostline.errors import WeatherError
from frostline.tables.table import BLANK, Table
from frostline.tables.units import Unit, unit_of

_SIGNS = str.maketrans(dict.fromkeys("−–—‐‑‒－", "-") | dict.fromkeys("\u00a0\u202f\u2009'’", " "))
_FORM = re.compile(r"([-+]?) ?([.,]?\d(?:[\d.,]| \d{3}(?!\d))*)(e[-+]?\d+)? ?(\D.*)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


def _parts(cell: str) -> re.Match[str] | None:
    return _FORM.fullmatch(cell.translate(_SIGNS).strip().lower()) if len(cell) < 60 else None


def is_blank(cell: str) -> bool:
    return cell.lower() in BLANK or not cell.translate(_SIGNS).strip("-*/. ")


def _marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells use beyond doubt."""
    marks = set()
    for found in filter(None, map(_parts, cells)):
        signs = re.findall("[.,]", found[2])
        if signs and signs.count(signs[-1]) == 1 and not found[3] and not _GROUPED.fullmatch(found[2]):
            marks.add(signs[-1])
    return marks


def plain(cell: str) -> float:
    """A lone number with either decimal mark, or NaN."""
    found = _parts(cell)
    try:
        return float(found[1] + found[2].replace(",", ".") + (found[3] or "")) if found and not found[4] else np.nan
    except ValueError:
        return np.nan


class Numbers:
    """Reads the columns of one table, which tell each other what "1,013" means."""

    def __init__(self, table: Table, decimal: str | None) -> None:
        if decimal not in (None, ".", ","):
            raise WeatherError(f"decimal must be '.' or ',', not {decimal!r}.")
        self.table, self.decimal = table, decimal

    def _mark(self, cells: Iterable[str]) -> str | None:
        everywhere = (cell for column in self.table.cells for cell in set(column[:2000]))
        marks = {self.decimal} if self.decimal else _marks(cells) or _marks(everywhere)
        return marks.pop() if len(marks) == 1 else None if marks else ""

    def is_text(self, column: int) -> bool:
        return not any(
            _parts(cell) and not unit_of(cell) and _is_number(cell) for cell in set(self.table.cells[column])
        )

    def read(
        self, column: int, words: dict[str, float] | None = None, lengths: bool = False
    ) -> tuple[np.ndarray, Unit | None]:
        """The values, NaN where blank, and the unit if the cells carry one. `words` stand for numbers."""
        cells = self.table.cells[column]
        values = dict.fromkeys(cells, np.nan)
        doubtful = any((found := _parts(cell)) and _GROUPED.fullmatch(found[2]) for cell in values)
        mark = self._mark(values) if doubtful else None
        units: set[Unit | None] = set()
        for cell in values:
            if words and cell.lower() in words:
                values[cell] = words[cell.lower()]
            elif not is_blank(cell):
                try:
                    values[cell], unit = _number(cell, mark, lengths)
                    if unit and len(units := units | {unit}) > 1:
                        raise ValueError("has another unit than the cells above it. Use one unit.")
                except ValueError as error:
                    raise self.table.fault(column, cells.index(cell), str(error)) from None
        return np.array([values[cell] for cell in cells]), units.pop() if units else None


def _is_number(cell: str) -> bool:
    try:
        _number(cell, ".")
    except ValueError:
        return False
    return True


def _number(cell: str, mark: str | None, lengths: bool = False) -> tuple[float, Unit | None]:
    """`mark` is the table's decimal mark: "" if it shows none, None if it shows both."""
    wrong = ValueError("is not a number. Correct it, or leave the cell empty.")
    found = _parts(cell)
    unit = unit_of(found[4], lengths) if found and found[4] else None
    if not found or (found[4] and not unit):
        raise wrong
    digits = found[2].replace(" ", "")
    if (grouped := _GROUPED.fullmatch(found[2])) and not found[3]:
        if mark is None or (not mark and grouped[1] == ","):
            raise ValueError("could have a decimal mark or a thousands mark. Give decimal=',' or decimal='.'.")
        digits = digits.replace(grouped[1], "." if mark in ("", grouped[1]) else "")
    elif several := re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?", digits):
        digits = digits if found[3] and len(re.findall("[.,]", digits)) == 1 else digits.replace(several[1], "")
    try:
        value = float(found[1] + digits.replace(",", ".") + (found[3] or ""))
    except ValueError:
        raise wrong from None
    if abs(value) > 1e100:
        raise wrong
    return value, unit
