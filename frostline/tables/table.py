"""Finding the table in a text: its separator, its header and its rows."""

import csv
import itertools
import re
from dataclasses import dataclass

from frostline.errors import WeatherError, listed
from frostline.tables.files import MOST_CELLS
from frostline.tables.units import key, name_and_unit, unit_of

_SAMPLE = 400  # lines in which the table must begin
_MOST_COLUMNS = 2000
_COMMENT = re.compile(r"//|#(?!n/a|н/д|div/0!|value!|ref!|num!|name\?|#*$)|#$", re.I)  # not a spreadsheet's error
_NUMBER = re.compile(r"'?[-+−–(]?\s?[.,]?\d(?:[\d.,'’\u00a0\u202f]| \d{3})*(?:e[-+−]?\d+)?\)?(?: ?[°%]\w?)?", re.I)
_DATE = re.compile(
    r"'?(?:[^\W\d]+\.?,? )?(?:\d{1,4}[-/]\d\d?[-/]\d|\d{1,4}\. ?\d\d?\. ?(?:\d{4}|\d\d?(?!\d))|\d{8}[:T_ ]\d"
    r"|\d\d?(?:st|nd|rd|th)?[-. /]*[^\W\d]{3,}[-., /]+\d\d|[^\W\d]{3,}\.? \d\d?(?:st|nd|rd|th)?,? \d{4})",
    re.I,
)
_CLOCK = re.compile(r"'?\d+:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?", re.I)

BLANK = {
    *("", "na", "n/a", "n.a.", "nan", "null", "none", "nil", "missing", "m", "?", "-", "#n/a", "#н/д", "н/д"),
    *("немає", "#value!", "#div/0!", "#ref!", "#num!", "inf", "-inf", "<na>"),
}
SWITCH = {
    **dict.fromkeys(("on", "true", "yes", "так", "увімк"), 1.0),
    **dict.fromkeys(("off", "false", "no", "ні", "вимк"), 0.0),
}

Row = tuple[int, list[str]]  # line number and cells


def kind(cell: str) -> str | None:
    """ "date", "clock" or "number", by looks alone."""
    if len(cell) > 60:
        return None
    if _DATE.match(cell) and not re.search(r"[;|\t]|:\d\d,(?!\d+Z?$)|\d,\d+[:,]|[-/.]\d+,\S*\d$", cell):
        return "date"
    return "clock" if _CLOCK.fullmatch(cell) else "number" if _NUMBER.fullmatch(cell) else None


@dataclass
class Table:
    """Columns of text, with the file's line number for each row and the rows above the header."""

    names: list[str]
    cells: list[list[str]]
    lines: list[int]
    above: list[list[str]]
    headed: bool = True

    def find(self, name: object) -> int | None:
        """The column of that name, with or without its unit, in any letter case."""
        text = str(name)
        for same in (
            lambda header: header == text,
            lambda header: name_and_unit(header)[0] == text,
            lambda header: key(text) and key(text) in (key(header), key(name_and_unit(header)[0])),
        ):
            found = [column for column, header in enumerate(self.names) if same(header)]
            if len(found) > 1:
                raise WeatherError(f"{len(found)} columns are called {text!r}. Rename all but one.")
            if found:
                return found[0]
        return None

    def need(self, name: object) -> int:
        if (column := self.find(name)) is None:
            raise WeatherError(f"There is no column {name!r}. {self.found}")
        return column

    @property
    def found(self) -> str:
        return f"The columns found are {listed((repr(name[:60]) for name in self.names), 30)}."

    def fault(self, column: int, row: int, what: str) -> WeatherError:
        cell = self.cells[column][row][:60]
        return WeatherError(f"Line {self.lines[row]}: {cell!r} in column {self.names[column]!r} {what}")

    def keep(self, rows: slice) -> None:
        self.cells, self.lines = [column[rows] for column in self.cells], self.lines[rows]


def split_rows(lines: list[str], separator: str) -> list[Row]:
    """The rows that are not blank, each without its empty cells at the end."""
    rows: list[Row] = []
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        number = 1
        for cells in reader:
            if reader.line_num > number + 5:
                raise csv.Error("a quotation mark is not closed")
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if separator == " ":
                cells = _rejoined(cells)
            if cells:
                rows.append((number, cells))
            number = reader.line_num + 1
    except csv.Error as error:
        raise WeatherError(f"Line {number} cannot be split into cells: {error}. Correct it.") from None
    return rows


def _rejoined(words: list[str]) -> list[str]:
    """Where spaces separate the columns, a unit in brackets still belongs to the name before it."""
    cells: list[str] = []
    for word in words:
        if cells and word[:1] in ("(", "[") and not kind(word):
            cells[-1] += " " + word
        else:
            cells.append(word)
    return cells


def _values(cells: list[str]) -> list[str]:
    """The kinds of the values in a row of data; nothing for any other row."""
    kinds = [found for cell in cells[:40] if (found := kind(cell))]
    timed = kinds[:1] in (["date"], ["clock"]) and (len(kinds) > 1 or kind(next(filter(None, cells))))
    words = sum(bool(cell) and cell.lower() not in SWITCH and cell.lower() not in BLANK for cell in cells[:40])
    mostly = len(kinds) > words / 2 or len(kinds) > 3
    return kinds if (timed or mostly) and not _COMMENT.match(cells[0]) else []


def _separated(lines: list[str]) -> tuple[list[str], str]:
    """The separator under which most lines are clean rows of values."""
    if stated := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.I):
        return ["", *lines[1:]], stated[1] if stated[1] in "\t;|, " else ","
    sample = list(itertools.islice(filter(str.strip, lines), _SAMPLE))

    def score(separator: str) -> tuple[int, int]:
        text = [line.replace("\t", " ") for line in sample] if separator == " " else sample
        rows = [cells for line in text for _, cells in split_rows([line[:20_000]], separator)]
        good = [cells for cells in rows if len(cells) > 1 and _values(cells)]
        clean = sum(all(kind(cell) or not re.search(r"\d[\s,;|]+\S*\d", cell) for cell in row) for row in good)
        return len(good) + clean, -"\t;|, ".index(separator)

    scores = {separator: score(separator) for separator in "\t;|, "}
    # Commas and spaces also occur inside values, so a separator earlier in the list wins a near tie.
    best = next(mark for mark in scores if scores[mark][0] >= 0.6 * max(scores.values())[0])
    if best == " ":
        return [line.replace("\t", " ") for line in lines], best
    return lines, best


def _first_data_row(rows: list[Row]) -> int:
    kinds = [_values(cells) for _, cells in rows[:_SAMPLE]]
    stretches = [list(group) for data, group in itertools.groupby(range(len(kinds)), lambda i: bool(kinds[i])) if data]
    if not stretches:
        raise WeatherError(
            "No table of times and numbers was found. Give an EPW, TMY3, PVGIS or .mos file, or a table with "
            "one row for each time and one column for each quantity."
        )
    # Site details above the header look like data too, but not like these data.
    longest = max(reversed(stretches), key=len)
    model = longest[len(longest) // 2]
    cells, dated = rows[model][1], "date" in kinds[model]
    for row in range(longest[0]):
        own = rows[row][1]
        stamped = kind(own[0]) == kind(cells[0]) == "date" and len(own[0]) == len(cells[0]) > 10
        if stamped or (len(kinds[row]) > 1 and ("date" in kinds[row]) == dated and len(own) == len(cells)):
            longest = [row]
            break
    # A header may have numbers for names, such as depths: "time, 0.5, 1, 2".
    lead = rows[longest[0]][1][0]
    return longest[0] + bool(kind(cells[0]) and lead[:1].isalpha() and not re.search(r"\d|^(na|inf)", lead, re.I))


def _is_units(cells: list[str]) -> bool:
    written = [cell for cell in cells[1:] if cell]
    return sum(bool(unit_of(cell, lengths=True)) or not cell.strip("-–()[]") for cell in written) >= max(
        len(written) / 2, 1
    )


def _header(above: list[Row], width: int) -> tuple[list[str], int]:
    """The names, joined to a row of units if there is one, and how many rows above are no part of them."""
    first = len(above)
    while first > max(len(above) - 3, 0) and not (_values(above[first - 1][1]) and kind(above[first - 1][1][0])):
        first -= 1
    texts = {row: [" ".join(cell.split()) for cell in above[row][1]] for row in range(first, len(above))}
    # A remark is no header, but a header may be written as one.
    texts = {
        row: cells
        for row, cells in texts.items()
        if len(cells) > 1
        and not re.match(r"(double|float) \w+ ?\(", " ".join(cells), re.I)
        and not all(re.fullmatch(r"[-=:_ ]*", cell) for cell in cells)
        and (not _COMMENT.match(cells[0]) or len(cells) - (cells[0] in ("#", "//")) == width)
    }
    if not texts:
        return [], len(above)
    over_units = [row for row in texts if len(texts[row]) >= width and _is_units(texts.get(row + 1, []))]
    row = over_units[0] if over_units else max(texts)
    names = texts[row][texts[row][0] in ("#", "//") :]
    names[0] = names[0].lstrip("#/ ")
    for column, unit in enumerate(texts[row + 1][: len(names)] if over_units else []):
        if unit.strip("-–()[]") and not name_and_unit(names[column])[1]:
            names[column] += f" ({unit.strip('()[]')})"
    return names, row


def table_in(text: str) -> Table:
    lines = text.split("\n")
    # A spreadsheet that did not split the lines saves each of them in quotes.
    if sum(bool(re.fullmatch(r'"[^"]*[,;][^"]*"', line)) for line in lines[:_SAMPLE]) > 0.6 * len(lines[:_SAMPLE]):
        lines = [line.strip('"') for line in lines]
    lines, separator = _separated(lines)
    rows = split_rows(lines, separator)
    first = _first_data_row(rows)
    last = next(row for row in range(len(rows) - 1, first - 1, -1) if _values(rows[row][1]) or kind(rows[row][1][0]))
    width = max(len(cells) for _, cells in rows[first : min(first + 20, last + 1)])
    names, top = _header(rows[:first], width)
    headings = [cells for _, cells in rows[top:first]]
    body = [row for row in rows[first : last + 1] if row[1] not in headings and not _COMMENT.match(row[1][0])]
    if not body:
        raise WeatherError("There are no rows of data under the header.")
    if separator == " " and len(names) == width - 1 and [kind(cell) for cell in body[0][1][:2]] == ["date", "clock"]:
        body = [(line, [" ".join(cells[:2]), *cells[2:]]) for line, cells in body]
    headed, width = bool(names), len(names) or width
    if width > _MOST_COLUMNS or width * len(body) > MOST_CELLS:
        raise WeatherError(f"The table is over the limit of {_MOST_COLUMNS} columns or {MOST_CELLS:,} cells.")
    for line, cells in body:
        if any(kind(cell) for cell in cells[width:]):
            raise WeatherError(
                f"Line {line} has {len(cells)} cells, but the table has {width} columns. If commas are also "
                "the decimal mark, save the file with semicolons between the columns."
            )
        # With nothing but spaces between cells, there is no telling which one was left out.
        if separator == " " and len(cells) < width:
            raise WeatherError(f"Line {line} has {len(cells)} cells, not {width}. Write NA for a missing value.")
    names = [name or f"column {number}" for number, name in enumerate(names or [""] * width, 1)]
    columns = [[cells[column] if column < len(cells) else "" for _, cells in body] for column in range(width)]
    return Table(names, columns, [line for line, _ in body], [cells for _, cells in rows[:top]], headed)


def is_modelica(text: str) -> bool:
    declared = re.search(r"^\W*(double|float) +\w+ *\( *\d+\W+\d+ *\)", text[:20_000], re.I | re.M)
    return bool(declared or re.match(r'"?#1"?[,;\t ]*\n', text))
