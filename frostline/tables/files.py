"""From a file on disk to its text, whatever the encoding; a workbook becomes tab-separated text."""

import codecs
import csv
import datetime as dt
import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from frostline.errors import WeatherError, suggest

MOST_BYTES = 100_000_000
MOST_CELLS = 30_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook, or one with a password. Save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"%PDF": "a PDF document. Export the table as CSV",
}


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[bytes]:
    """The bytes of the file. A `WeatherError` raised meanwhile gets the file's name in front."""
    if not isinstance(path, str | os.PathLike):
        raise WeatherError(
            f"Give the path of a file, not a {type(path).__name__}. For a DataFrame use Weather(data, ...)."
        )
    try:
        with Path(path).expanduser().open("rb") as file:
            large = os.fstat(file.fileno()).st_size > MOST_BYTES
            content = b"" if large else file.read(MOST_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise WeatherError(f"Cannot open {os.fspath(path)!r}: {reason}. Check the path.") from None
    try:
        if large or len(content) > MOST_BYTES:
            raise _too_large()
        yield content
    except WeatherError as error:
        raise WeatherError(f"{readable(Path(path).name)}: {error}") from None


def readable(name: str) -> str:
    """A file's name as text that can be printed and saved, also if its bytes are not UTF-8."""
    if not re.search("[\ud800-\udfff]", name):
        return name
    raw = name.encode("utf-8", "surrogateescape" if os.name == "posix" else "replace")
    return raw.decode(_encoding(raw), "replace")


def _too_large() -> WeatherError:
    return WeatherError(
        f"The data are over the limit of {MOST_BYTES // 10**6} MB or {MOST_CELLS // 10**6} million cells. "
        "Keep only the columns and dates that you need, or use a longer interval."
    )


def text_of(content: bytes, encoding: str | None = None, sheet: str | None = None) -> str:
    """The file as text with plain line ends."""
    for mark, what in _UNREADABLE.items():
        if content.startswith(mark):
            raise WeatherError(f"The file is {what}.")
    if content.startswith(b"PK\x03\x04"):
        text = _workbook(content, sheet)
    else:
        errors, encoding = "strict" if encoding else "replace", encoding or _encoding(content)
        try:
            text = content.decode(encoding, errors)
        except (ValueError, LookupError, TypeError) as error:
            raise WeatherError(
                f"The file cannot be read as {encoding} ({error}). Give its encoding=, or save it as UTF-8."
            ) from None
    text = re.sub(r"\r+\n?", "\n", re.sub("[\ufeff\u200b\u200e\u200f]", "", text)).rstrip("\x00\x1a")
    if "\x00" in text:
        raise WeatherError("The file is not text. Give an EPW, CSV, .mos or .xlsx file.")
    if not text.strip():
        raise WeatherError("The file is empty.")
    return text


def _encoding(content: bytes) -> str:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    head = content[:4000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        lenient = content[:200_000].decode("utf-8", "replace")
        if content.startswith(codecs.BOM_UTF8) or 2 * lenient.count("\ufffd") < len(re.findall("[^\0-\x7f]", lenient)):
            return "utf-8"  # with a stray byte
        # An accented letter sits among ASCII letters; Cyrillic ones make whole words.
        words = re.findall(rb"[A-Za-z\xc0-\xff]+", content[:200_000])
        foreign = [word for word in words if max(word) >= 0xC0]
        cyrillic = sum(len(word) for word in foreign if min(word) >= 0xC0)
        if cyrillic > sum(min(word) < 0xC0 for word in foreign):
            return "cp1251"
        return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"
    return "utf-8"


def _cell(value: object, number_format: str | None) -> str:
    if isinstance(value, dt.datetime):
        # Excel keeps a time as a fraction of a day, so a column filled by adding hours drifts.
        whole = (value + dt.timedelta(milliseconds=500)).replace(microsecond=0)
        value = value if ".0" in (number_format or "") else whole
        if value < dt.datetime(1900, 1, 3):  # a time of day, or 24:00, with no date
            return f"{value.hour + 24 * (value.year == 1900 and value.hour == 0):02}:{value:%M:%S}"
        return value.isoformat(" ")
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, int | float) and not isinstance(value, bool):
        # The exponent keeps 1.234 from being taken for a thousand, beside text with decimal commas.
        if re.search(r'(?<![\\"])%', number_format or ""):
            return f"{value * 100:.12e}%"
        return f"{value}e0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", str(value)) else str(value)
    return "" if value is None else " ".join(str(value).split())


def _workbook(content: bytes, sheet: str | None) -> str:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise WeatherError("The file is a zip archive, not an .xlsx workbook. Unpack it, or save as CSV.")
            if sum(member.file_size for member in archive.infolist()) > 5 * MOST_BYTES:
                raise _too_large()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            if sheet is not None and sheet not in book.sheetnames:
                raise WeatherError(f"There is no sheet {sheet!r}. {suggest(sheet, book.sheetnames)}")
            pages = [book[sheet]] if sheet else [page for page in book.worksheets if page.sheet_state == "visible"]
            texts, cells = {}, 0
            for page in pages:
                page.reset_dimensions()  # some writers state them wrongly, and rows would be cut off
                out = io.StringIO()
                writer = csv.writer(out, delimiter="\t", lineterminator="\n")
                for row in page.iter_rows():
                    writer.writerow([_cell(cell.value, cell.number_format) for cell in row])
                    if (cells := cells + len(row) + 1) > MOST_CELLS or out.tell() > MOST_BYTES:
                        raise _too_large()
                texts[page.title] = out.getvalue()
    except WeatherError:
        raise
    except Exception as error:  # a damaged archive or damaged XML can raise nearly anything
        raise WeatherError(f"The workbook is damaged ({error}). Save it again, or as CSV.") from None
    # A sheet of remarks beside the data is no rival.
    sizes = {title: len(re.findall(r"^.*\d.*\t.*\d", text, re.MULTILINE)) for title, text in texts.items()}
    tables = [title for title, size in sizes.items() if size >= min(max(sizes.values()), 10)]
    if len(tables) > 1 and any(sizes.values()):
        raise WeatherError(f"Several sheets hold data: {', '.join(map(repr, tables))}. Choose one with sheet=.")
    return texts[tables[0]] if tables else ""
