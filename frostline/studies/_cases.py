"""A sweep's finished cases on disk, one small file each, named by all that decided its figures."""

import json
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from frostline.errors import warn
from frostline.results.atomic import staged
from frostline.studies._fingerprint import Fingerprints
from frostline.studies._subject import described
from frostline.studies._workers import Job, Place, Row

_FORMAT = 1
_TIMES = {"timestamp": pd.Timestamp, "timedelta": pd.Timedelta}


class Cases:
    """With no folder it holds nothing."""

    def __init__(self, folder: str | PathLike[str] | None, job: Job, places: Sequence[Place]) -> None:
        self._job = job
        self._files: dict[Place, Path] = {}
        self.problems: set[str] = set()
        if folder is None:
            return
        fingerprint = Fingerprints()
        for place in places:
            case = job.case(place)
            try:
                # The network and not the function that builds it, which may read files.
                network = job.subject.network(case)
            except Exception:  # the case's run will report it
                continue
            try:
                name = fingerprint(job.measure, network, sorted(job.subject.conditions(case).items()))
            except Exception as error:
                self.problems.add(f"the model or the measure refers to something that cannot be compared ({error})")
                fingerprint = Fingerprints()
            else:
                self._files[place] = Path(folder, f"{name}.json")

    def finished(self) -> dict[Place, Row]:
        rows = {}
        for place, file in self._files.items():
            try:
                saved = json.loads(file.read_bytes())
                if saved["format"] == _FORMAT:
                    figures = {name: _restored(value) for name, value in saved["figures"].items()}
                    rows[place] = Row(figures, tuple(saved["warnings"]))
            except (OSError, ValueError, KeyError, TypeError, AttributeError):
                continue  # missing or damaged, so it runs again
        return rows

    def keep(self, place: Place, row: Row) -> None:
        """Save a case that succeeded. A failure may have been the machine's, so it is tried again next time."""
        if row.error is not None or place not in self._files:
            return
        try:
            figures = {name: _saved(value) for name, value in row.figures.items()}
        except TypeError as error:
            self.problems.add(str(error))
            return
        saved = {"format": _FORMAT, "case": described(self._job.case(place)), "figures": figures}
        with staged(self._files[place].parent) as stage:
            (stage / self._files[place].name).write_text(json.dumps({**saved, "warnings": row.warnings}), "utf-8")

    def warn(self) -> None:
        for problem in sorted(self.problems):
            message = f"Some cases are not saved, and would run again on resuming: {problem}."
            warn(message)


def _saved(value: Any) -> Any:
    for tag, kind in _TIMES.items():
        if isinstance(value, kind):
            return {tag: value.isoformat()}
    if value is None or isinstance(value, int | float | str):
        return value
    raise TypeError(f"measure returns a {type(value).__name__}, and only numbers, times and text are saved")


def _restored(value: Any) -> Any:
    if isinstance(value, dict):
        ((tag, text),) = value.items()
        return _TIMES[tag](text)
    return value
