"""Days, months and fixed offsets from UTC."""

import datetime as dt

import pandas as pd

DAY = 86400
MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)


def zone(utc_offset: float) -> dt.timezone:
    return dt.timezone(dt.timedelta(minutes=round(utc_offset * 60)))


def show(stamp: pd.Timestamp) -> str:
    return f"{stamp:%Y-%m-%d %H:%M}"
