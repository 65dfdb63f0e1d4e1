"""One message and an exit code in place of a traceback."""

import os
import signal
import sys
import sysconfig
import threading
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType

import typer

from frostline.cli.wording import as_options
from frostline.errors import FrostlineError, FrostlineWarning

FAILED, INTERRUPTED, TERMINATED = 1, 130, 143

_heard: list[str] = []


@contextmanager
def explained(show_traceback: bool) -> Iterator[None]:
    """Run a command. Warnings that it has not shown itself are printed at the end, once each."""
    _heard.clear()
    terminated: list[int] = []
    try:
        with _ending_as_ctrl_c(terminated), warnings.catch_warnings():
            warnings.simplefilter("always", FrostlineWarning)
            for meant_for_programmers in (DeprecationWarning, FutureWarning):
                warnings.simplefilter("ignore", meant_for_programmers)
            warnings.showwarning = lambda message, *_, **__: _heard.append(str(message))
            try:
                yield
            finally:
                for text in take_warnings():
                    print(f"Warning: {as_options(text)}", file=sys.stderr, flush=True)
    except BrokenPipeError:
        raise  # the reader, such as `head`, has seen enough; Typer ends quietly
    except (Exception, KeyboardInterrupt) as error:
        interrupted = isinstance(error, KeyboardInterrupt)
        if show_traceback:
            print(traceback.format_exc(), end="", file=sys.stderr, flush=True)
        else:
            lines = [
                "Interrupted." if interrupted else f"Error: {_message(error)}",
                *getattr(error, "__notes__", ()),
            ]
            print("\n".join(lines), file=sys.stderr, flush=True)
        raise typer.Exit(TERMINATED if terminated else INTERRUPTED if interrupted else FAILED) from None


@contextmanager
def _ending_as_ctrl_c(received: list[int]) -> Iterator[None]:
    """A batch queue ends a job with SIGTERM. Whatever handles Ctrl-C at that moment gets it, and keeps the same."""
    process = os.getpid()

    def forward(number: int, frame: FrameType | None) -> None:
        if os.getpid() != process:  # a sweep's forked worker
            os._exit(TERMINATED)
        received.append(number)
        handler = signal.getsignal(signal.SIGINT)
        (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, frame)

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGTERM, forward)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)


def take_warnings() -> list[str]:
    """The warnings raised so far, which the caller now undertakes to show."""
    said = list(dict.fromkeys(_heard))
    _heard.clear()
    return said


def _message(error: BaseException) -> str:
    if isinstance(error, SyntaxError):
        return f"{error.filename}, line {error.lineno}: {error.msg}."
    place = _users_line(error)
    if isinstance(error, FrostlineError):
        return f"{place}{error}" if place else as_options(str(error))
    if isinstance(error, OSError) and error.filename:
        return f"{place}{error.filename}: {error.strerror}."
    return f"{place}{type(error).__name__}: {str(error).rstrip('.')}. Add --traceback to see where it arose."


def _users_line(error: BaseException) -> str:
    """The innermost line of the traceback that is in neither Frostline nor an installed package."""
    installed = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    roots = [Path(__file__).resolve().parents[1], *(Path(root).resolve() for root in installed)]
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        path = Path(frame.filename).resolve()
        if path.is_file() and "site-packages" not in path.parts and not any(map(path.is_relative_to, roots)):
            return f"{frame.filename}, line {frame.lineno}: "
    return ""
