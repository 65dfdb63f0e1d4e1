"""What a file says about its site and its clock."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np

from frostline.tables import plain


@dataclass
class Header:
    """What a file says about itself."""

    name: str | None = None
    comments: tuple[str, ...] = ()
    site: dict[str, float] = field(default_factory=dict)
    utc_offset: float | None = None  # of the site's standard time
    clock: dt.tzinfo | None = None  # of the stamps, where it may differ
    stamps: str = "end"
    sun_shift: float = 0.0
    standard_year: bool = False  # a format whose whole year counts as typical
    doubt: str = ""  # about the clock


def located(name: str, cells: list[str]) -> Header:
    """From latitude, longitude, offset and elevation, in that order."""
    values = dict(zip(("latitude", "longitude", "offset", "elevation"), map(plain, cells), strict=False))
    site = {what: value for what, value in values.items() if not np.isnan(value)}
    name = " ".join(name.split())
    named = name if name.lower() not in ("unknown", "-") else None
    return Header(named, site=site, utc_offset=site.pop("offset", None), standard_year=True)
