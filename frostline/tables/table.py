"""Finding the table in a text: its separator, its header and its rows."""

import csv
import itertools
import re
from dataclasses import dataclass, field

from frostline.errors import WeatherError, listed
from frostline.tables.checks import Notes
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
    *("немає", "#value!", "#div/0!", "#ref!", "#num!", "inf", "-inf", "<na>", "unknown", "unavailable"),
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
    below: list[list[str]] = field(default_factory=list)
    sparse: bool = False  # each column has its own times, so that a blank need not be a gap

    @property
    def preamble(self) -> str:
        """The lines above the header, in lower case."""
        return "\n".join(" ".join(cells) for cells in self.above).lower()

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
    timed = timed or (len(kinds) > 1 and any(kind(cell) == "date" and ":" in cell for cell in cells[:40]))
    words = sum(bool(cell) and cell.lower() not in SWITCH and cell.lower() not in BLANK for cell in cells[:40])
    words -= bool(kinds and kind(cells[0]) and not kind(cells[-1]) and unit_of(cells[-1]))  # a column of units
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
        alike = len(own) == len(cells) and (kind(own[0]) or not kind(cells[0]) or own[0].lower() in BLANK)
        if stamped or (len(kinds[row]) > 1 and ("date" in kinds[row]) == dated and alike):
            longest = [row]
            break
    # A header may have numbers for names, such as depths: "time, 0.5, 1, 2".
    lead = rows[longest[0]][1][0]
    return longest[0] + bool(kind(cells[0]) and lead[:1].isalpha() and not re.search(r"\d|^(na|inf)", lead, re.I))


def _is_damaged_row(cells: list[str], width: int) -> bool:
    """A first row of data with a faulty cell must not pass for the header. "time, 0.5, 1" is one."""
    others = [cell for cell in cells if not kind(cell)]
    faulty = all(cell.lower() in BLANK or re.search(r"(?<![^\W\d])\d+[.,．]\d", cell) for cell in others)
    return len(cells) == width > len(others) > 0 and faulty and not _COMMENT.match(cells[0])


def _is_units(cells: list[str]) -> bool:
    written = [cell for cell in cells[1:] if cell]
    return sum(bool(unit_of(cell, lengths=True)) or not cell.strip("-–()[]") for cell in written) >= max(
        len(written) / 2, 1
    )


def _names_time(cells: list[str]) -> bool:
    return any(re.match(r"\W*(date|time|yyyy)", cell, re.I) for cell in cells) and len(cells[0].split()) <= 3


def _is_commented_header(cells: list[str], width: int) -> bool:
    """Columns at the end may be empty in the first rows, so a header may be longer, if it names the time."""
    timed = _names_time(cells)
    return (
        len(cells) == width
        or len(cells) - (cells[0] in ("#", "//")) == width
        or (timed and width < len(cells) and cells[0] != "//")
    )


def _header(above: list[Row], width: int, counted: bool) -> tuple[list[str], int]:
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
        and (not _COMMENT.match(cells[0]) or _is_commented_header(cells, width))
    }
    if not texts:
        return [], len(above)
    if any(_names_time(cells) and not _COMMENT.match(cells[0]) for cells in texts.values()):
        texts = {
            row: cells
            for row, cells in texts.items()
            if _names_time(cells) or not _COMMENT.match(cells[0]) or _is_units(cells)
        }
    over_units = [row for row in texts if len(texts[row]) >= width and _is_units(texts.get(row + 1, []))]
    row = over_units[0] if over_units else max(texts)
    # A lone "#" opens a remark, unless it heads the column of row numbers.
    marker = texts[row][0] in ("#", "//") and len(texts[row]) == width + 1 and not counted
    names = texts[row][marker:]
    names[0] = names[0].lstrip("#/ ") or names[0]
    for column, unit in enumerate(texts[row + 1][: len(names)] if over_units else []):
        if unit.strip("-–()[]") and not name_and_unit(names[column], lengths=True)[1]:
            names[column] += f" ({unit.strip('()[]')})"
    return names, row


def _one_table(rows: list[Row], notes: Notes) -> list[Row]:
    """Of several tables of times under different headers, by far the longest, with what stands above them all."""

    def timed(row: Row) -> bool:
        return bool({"date", "clock"} & set(_values(row[1])))

    heads = [
        at
        for at, (_, cells) in enumerate(rows[:-1])
        if not cells[0][:1].isdecimal() and len(cells) >= len(rows[at + 1][1]) > 1
        if not any(map(kind, cells)) and timed(rows[at + 1]) and not _COMMENT.match(cells[0])
    ]
    tables: dict[tuple[str, ...], list[Row]] = {}
    for begin, end in itertools.pairwise([*heads, len(rows)]):
        tables.setdefault(tuple(rows[begin][1]), []).extend(rows[begin:end])
    if len(tables) < 2 or any(map(timed, rows[max(heads[0] - 1, 0) : heads[0]])):
        return rows
    main, *others = sorted(tables.values(), key=len, reverse=True)
    if 3 * len(others[0]) > len(main) and any(":" in "".join(cells) for _, cells in others[0][2:3]):
        lines = " and ".join(map(str, sorted([main[0][0], others[0][0][0]])))
        raise WeatherError(f"The file holds two tables of like length, from lines {lines}. Save each as its own file.")
    for other in others:
        # Daily sums and a single current reading are no loss.
        lost = any(":" in "".join(cells) for _, cells in other[2:3]) and timed(other[2])
        (notes.warn if lost else notes.append)(f"Another table, from line {other[0][0]}, is left out.")
    return rows[: heads[0]] + main


def single_column(text: str, decimal: str | None) -> Table | None:
    """A table with one number to a line, if the text is one. An empty line in it is a row."""
    lines = [line.strip().strip('"') for line in text.rstrip().split("\n")]
    first = next(
        (at for at, line in enumerate(lines[:_SAMPLE]) if kind(line) == "number" or line.lower() in BLANK - {""}), None
    )
    if first is None or not all(kind(line) == "number" or line.lower() in BLANK for line in lines[first:]):
        return None
    above, cells = [[line] for line in lines[:first] if line], lines[first:]
    name = above.pop()[0].lstrip("#/ ") if above else ""
    split = all(re.search(r"[, ]", cell) for cell in cells if cell)
    if not name and decimal is None and all(re.fullmatch(r"-?\d+,\d+", cell) for cell in cells if cell):
        raise WeatherError(
            f"Line {first + 1}: {cells[0]!r} could be one number or two. Give decimal=',' for one, or decimal='.'."
        )
    if split and decimal != "," and not (name and len(re.split("[, ]", name_and_unit(name)[0])) == 1):
        return None
    stride = 1 if any(cells[1::2]) else 2  # some editors double each line end
    numbers = range(first + 1, len(lines) + 1, stride)
    return Table([name or "column 1"], [cells[::stride]], list(numbers), above, bool(name))


def table_in(text: str, notes: Notes) -> Table:
    lines = text.split("\n")
    # A spreadsheet that did not split the lines saves each of them in quotes.
    if sum(bool(re.fullmatch(r'"[^"]*[,;][^"]*"', line)) for line in lines[:_SAMPLE]) > 0.6 * len(lines[:_SAMPLE]):
        lines = [line.strip('"') for line in lines]
    lines, separator = _separated(lines)
    rows = _one_table(split_rows(lines, separator), notes)
    first = _first_data_row(rows)
    last = next(row for row in range(len(rows) - 1, first - 1, -1) if _values(rows[row][1]) or kind(rows[row][1][0]))
    width = max(len(cells) for _, cells in rows[first : min(first + 20, last + 1)])
    while first > 1 and _is_damaged_row(rows[first - 1][1], width):
        first -= 1
    counted = separator != " " and all(cells[0].isdecimal() for _, cells in rows[first : first + 3])
    names, top = _header(rows[:first], width, counted)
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
    above, below = ([cells for _, cells in part] for part in (rows[:top], rows[last + 1 : last + _SAMPLE]))
    return Table(names, columns, [line for line, _ in body], above, headed, below)


def is_modelica(text: str) -> bool:
    declared = re.search(r"^\W*(double|float) +\w+ *\( *\d+\W+\d+ *\)", text[:20_000], re.I | re.M)
    return bool(declared or re.match(r'"?#1"?[,;\t ]*\n', text))
