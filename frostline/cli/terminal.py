"""What the commands print. Users' names are never read as markup."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from frostline.results.text import amount, difference, period, site, weather_kind
from frostline.studies import Outcome

_WIDEST = 100
_UNWRAPPED = 10_000  # in a file or a pipe, so that a search finds a whole sentence


def _console(widest: int = _WIDEST) -> Console:
    console = Console(markup=False, highlight=False, emoji=False)
    console.width = min(console.width, widest) if console.is_terminal else _UNWRAPPED
    return console


def say(text: str = "", style: str | None = None) -> None:
    _console().print(text, style=style)


def table(header: Sequence[str], rows: Iterable[Sequence[str]], numbers_from: int | None = None) -> None:
    """Columns from `numbers_from` on are set to the right."""
    grid = Table(box=None, show_header=any(header), padding=(0, 0, 0, 2), header_style="dim")
    for column, title in enumerate(header):
        right = numbers_from is not None and column >= numbers_from
        grid.add_column(Text(title), justify="right" if right else "left", overflow="fold")
    for row in rows:
        grid.add_row(*map(Text, row))
    console = _console(_UNWRAPPED)
    with console.capture() as captured:
        console.print(grid)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal, and nothing elsewhere."""
    console = Console(stderr=True)
    columns = TextColumn(label), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    task = bar.add_task(label, total=1)

    def advance(fraction: float) -> None:
        bar.start()  # not before: a sweep forks its workers only while no thread runs, and the bar has one
        bar.update(task, completed=fraction)

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()


def summary(outcome: Outcome) -> None:
    result, weather, figures = outcome.result, outcome.result.weather, outcome.figures
    place = f" in {site(weather)} ({weather_kind(weather)})" if weather else ""
    say(f"{result.name}{place}, {period(result.index, bool(weather and weather['typical']))}", "bold")
    for warning in outcome.warnings:
        say(f"Warning: {warning}", "yellow")
    if headline := outcome.headline:
        say(headline)
    compared = figures["baseline"].notna().any()
    rows = [
        [label, amount(value, unit), amount(other, unit) if change else "", change][: 4 if compared else 2]
        for label, (value, other, unit) in figures.iterrows()
        for change in [difference(value, other, unit)]
    ]
    if rows:
        say()
        table(["", "Design", "Baseline", "Change"] if compared else ["", ""], rows, numbers_from=1)
    say()
    for remark in outcome.remarks:
        say(remark)
    if closure := outcome.closure:
        say(str(closure))
    for note in weather["notes"] if weather else ():
        if note not in outcome.warnings:
            say(f"Note: {note}", "dim")
