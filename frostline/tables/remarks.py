"""What a file says about its table, in the lines above and below it: facts, units and the time zone."""

import datetime as dt
import itertools
import re
from contextlib import suppress

import numpy as np

from frostline.errors import WeatherError
from frostline.tables.clock import zone
from frostline.tables.dates import ZONES, offset_in
from frostline.tables.daylight_saving import named_zone
from frostline.tables.numbers import plain
from frostline.tables.table import Table
from frostline.tables.units import key, name_and_unit, unit_of

ZONE_WORDS = ("timezone", "tz", "utcoffset", "zeitzone", "aikavyöhyke", "tidszon", "часовийпояс", "часовойпояс")
ZONE = re.compile(
    rf"(?<![a-z])(?:(?:africa|america|asia|atlantic|australia|europe|pacific|us|canada)/[a-z_/-]+"
    rf"|(?:{'|'.join(name for name in ZONES if len(name) > 2)})(?: ?[-+−] ?\d\d?(?:[:.]?\d\d?)?)?)(?![a-z])",
    re.I,
)
_ABOUT_TIMES = re.compile(r"\b(?:all times?|times? (?:are|is|in)|time ?stamps?|dates?)\b.{0,60}", re.I)


def facts(table: Table) -> dict[str, str]:
    """By `key`: a row of names over a row of values, a name beside its value, or "name: value"."""
    found: dict[str, str] = {}
    rows = [[cells[0].lstrip("#/ "), *cells[1:]] for cells in table.above]
    for upper, lower in itertools.pairwise(rows):
        if len(upper) > 2 and len(lower) > 2 and all(np.isnan(plain(cell)) for cell in upper):
            found |= {key(name): value for name, value in zip(upper, lower, strict=False)}
    for cells in rows:
        pairs = [re.split(r" *[:=] *", " ".join(cells), maxsplit=1), *zip(cells[::2], cells[1::2], strict=False)]
        for pair in (pair for pair in pairs if len(pair) == 2):
            found.setdefault(key(pair[0]), pair[1].strip())
    return found


def add_units(table: Table) -> None:
    """Give each column that has none the unit of a legend: "T2m: air temperature (°C)", or "GHI Units" over "W/m2"."""
    known = facts(table)
    lines = [" ".join(cells).lstrip("#/ ") for cells in (*table.above, *table.below)]
    for column, name in enumerate(table.names):
        if (own := name_and_unit(name, lengths=True)[1]) and own.base != "s":
            continue
        legend = (
            line[len(name) :] for line in lines if line.startswith(name) and re.match(r"[ :=]", line[len(name) :])
        )
        offers = [known.get(key(name) + word, "") for word in ("units", "unit")]
        offers += [text for line in legend for text in re.findall(r"[(\[](?:in )?([^(\[]*?)[)\]]", line)[::-1]]
        for text in offers:
            if (unit := unit_of(text)) and unit.base != "s":
                table.names[column] = f"{name} ({text})"
                break


def zone_in(text: str) -> dt.tzinfo | None:
    """The zone that "Europe/Kyiv", "UTC+2", "EST" or a bare "-5" names."""
    if -12 <= (hours := plain(text)) <= 14:
        return zone(hours)
    text = re.sub(r"(?i)\b([ecmp])(?:astern|entral|ountain|acific) ([sd])(?:tandard|aylight) time", r"\1\2t", text)
    found = ZONE.search(text)
    if found and "/" in found[0]:
        with suppress(WeatherError):
            return named_zone(found[0])
    offset = offset_in(found[0] if found else text)
    return None if offset is None else zone(offset)


def stated_zone(table: Table, columns: list[int]) -> dt.tzinfo | None:
    """The clock of the stamps in those columns, from their headers or else from the lines above."""
    known = facts(table)
    texts = [found[0] for column in columns if (found := ZONE.search(table.names[column]))]
    if not np.isnan(seconds := plain(known.get("utcoffsetseconds", ""))):
        texts.append(f"{seconds / 3600:g}")
    texts += [known[word] for word in ("datatimezone", *ZONE_WORDS) if word in known]
    texts += [
        found[0] for cells in table.above if (found := _ABOUT_TIMES.search(" ".join(cells))) and "UTC" in found[0]
    ]
    return next(filter(None, map(zone_in, texts)), None)
