"""What a run gives: tables, the balance, plots, and saving."""

from frostline.results.balance import Closure
from frostline.results.contents import Entry
from frostline.results.result import Result, read_result

__all__ = ["Closure", "Entry", "Result", "read_result"]
