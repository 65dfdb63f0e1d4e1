"""Showing how far a run has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def reporting(progress: bool | Callable[[float], None], label: str) -> Iterator[Callable[[float], None]]:
    """A function to give the fraction done: the user's own, one that draws a bar, or one that does nothing."""
    if callable(progress) or not progress:
        yield progress or (lambda fraction: None)
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not (console.is_terminal or console.is_jupyter)) as bar:
        task = bar.add_task(escape(label), total=1)
        yield lambda fraction: bar.update(task, completed=fraction)
