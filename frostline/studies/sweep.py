"""Every combination of some values, with a row of figures for each."""

import itertools
import math
import numbers
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from os import PathLike
from typing import Any

import pandas as pd

from frostline.errors import ModelError, UnknownName, suggest, warn
from frostline.language.members import Value
from frostline.model.progress import reporting
from frostline.results import Result
from frostline.results.atomic import staged
from frostline.results.contents import Name
from frostline.studies._cases import Cases
from frostline.studies._subject import Subject, described
from frostline.studies._workers import Job, Place, Row, running
from frostline.studies.system import metered
from frostline.studies.types import Design
from frostline.weather import Weather

_MOST_CASES = 1_000_000
_CASES_CHECKED = 20


def sweep(
    subject: Design,
    axes: Mapping[Name, Value],
    *,
    measure: Callable[[Result], Mapping[str, object]] | None = None,
    workers: int = 1,
    client: Any = None,
    folder: str | PathLike[str] | None = None,
    progress: bool | Callable[[float], None] = True,
    **options: Any,
) -> pd.DataFrame:
    """Run every combination of the axes' values, and return a row for each. The last axis changes fastest.

    `subject` is a `Network`, a `Model`, or a function that returns a network. An axis is named by a dotted
    parameter, a keyword of that function, or "weather"; its values are a list, or a dict by label.
    `measure(result)` returns a dict of figures: by default, each metered energy in kWh. The columns are the
    axes, the figures, `error` and `warnings`. A case that fails has NaN for its figures, and loses no other.

    `workers` is the number of processes; `client` is a Dask client to use instead. With a `folder`, each case
    is saved as it finishes, and is not run again while the model, weather, options and measure stay the same.
    Other keywords go to `simulate`.
    """
    if measure is not None and not callable(measure):
        raise ModelError('measure is a function of the result: lambda r: {"coldest": r["room.T"].min()}.')
    if not isinstance(workers, numbers.Integral) or workers < 1:
        raise ModelError(f"workers is the number of processes, 1 or more; got {workers!r:.60}.")
    if client is not None and not (hasattr(client, "submit") and hasattr(client, "scheduler_info")):
        raise ModelError(f"client is a distributed.Client, not {client!r:.60}. Make one with Client(address).")
    labels, values = _axes(axes)
    job = Job(Subject(subject, options, values), values, measure or _energies)
    places = list(itertools.product(*(range(len(axis)) for axis in values.values())))

    saved, rows = Cases(folder, job), dict[Place, Row]()
    # Cases that share a function's keywords share a model, so they run together.
    rebuilding = [i for i, name in enumerate(values) if "." not in name]

    def unfinished() -> Iterator[Place]:
        for place in sorted(places, key=lambda place: [place[i] for i in rebuilding]):
            if (row := saved.finished(place)) is None:
                yield place
            else:
                rows[place] = row

    left = unfinished()
    first = list(itertools.islice(left, workers))
    if not rows:
        _check_names(job, places)
    if folder is not None and first:
        with staged(folder):  # an unwritable folder is refused before any case runs
            pass
    with (
        running(job, itertools.chain(first, left), len(first), client) as finishing,
        reporting(progress, f"{len(places)} cases") as report,
    ):
        report(done := len(rows) / len(places))
        for place, row in finishing:
            saved.keep(place, row)
            rows[place] = row
            report(done := len(rows) / len(places))
        if done < 1:  # the last cases were in the folder
            report(1.0)
    saved.warn()

    if failed := [place for place in places if rows[place].error is not None]:
        said = f"{len(failed)} of {len(places)} cases failed. With {described(job.case(failed[0]))}: "
        if len(failed) == len(places):
            warn(f"{said}{rows[failed[0]].error}")
        elif progress is True:
            print(f"{said}{rows[failed[0]].error}", file=sys.stderr)
    return _table(labels, places, [rows[place] for place in places])


def _energies(result: Result) -> dict[str, float]:
    if not (figures := metered(result)):
        raise ModelError("The model meters no power. Say what to record with measure=.")
    return {figure.label: figure(result) for figure in figures}


def _axes(axes: Mapping[Name, Value]) -> tuple[dict[str, list[Value]], dict[str, list[Value]]]:
    """Each axis as the table shows it, and as the model takes it."""
    if not isinstance(axes, Mapping) or not axes:
        raise ModelError('sweep takes a dict of the values to try: {"duct.length": [20, 40, 60]}.')
    labels, values = {}, {}
    for key, axis in axes.items():
        name = str(key)
        if isinstance(axis, str | bytes) or not isinstance(axis, Iterable):
            raise ModelError(f"The values of {name} are a list, got {axis!r:.60}. For one value, write [value].")
        values[name] = list(axis.values() if isinstance(axis, Mapping) else itertools.islice(axis, _MOST_CASES + 1))
        if not values[name]:
            raise ModelError(f"The list of values for {name} is empty. Give one or more.")
        if name == "weather" and not all(isinstance(value, Weather) for value in values[name]):
            raise ModelError("The values of weather come from read_weather(path) or climate(name).")
        own = [value.name if isinstance(value, Weather) else value for value in values[name]]
        labels[name] = list(axis) if isinstance(axis, Mapping) else own
    if (count := math.prod(map(len, values.values()))) > _MOST_CASES:
        raise ModelError(f"That makes {count:,} cases, and the limit is {_MOST_CASES:,}. Use fewer values.")
    return labels, values


def _check_names(job: Job, places: Sequence[Place]) -> None:
    """Refuse a misspelt name at once. A bad value is only one case's failure, and a part may be in some cases only."""
    unknown = {name for name in [*job.axes, *job.subject.options["parameters"]] if "." in name}
    if not callable(job.subject.subject):
        job.subject.model({})
    known: set[str] = set()
    for place in (places[0], places[-1], *places[1 : -1 : len(places) // _CASES_CHECKED + 1]):
        if unknown <= known:
            return
        try:
            known |= job.subject.declarations(job.case(place)).keys()
        except Exception:  # the case's run will report it
            continue
    for name in sorted(unknown - known) if known else ():
        raise UnknownName(f"The model has no parameter {name!r}. {suggest(name, sorted(known))}")


def _table(labels: Mapping[str, list[Value]], places: Sequence[Place], rows: Sequence[Row]) -> pd.DataFrame:
    columns = {name: pd.Series([axis[place[i]] for place in places]) for i, (name, axis) in enumerate(labels.items())}
    for figure in dict.fromkeys(figure for row in rows for figure in row.figures):
        columns[figure] = pd.Series([row.figures.get(figure, math.nan) for row in rows])
    columns["error"] = pd.Series([row.error for row in rows], dtype=object)
    columns["warnings"] = pd.Series(["\n".join(row.warnings) or None for row in rows], dtype=object)
    return pd.DataFrame(columns)
