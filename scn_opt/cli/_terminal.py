"""What a command tells the user on standard error: remarks, warnings and progress.

The terminal may be closed during a run. Nothing here raises then, so the result is still written.
"""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

Show = Callable[[float | None, str], None]  # takes the share done, if known, and a line of text
_FIRST_LINE, _NEXT_LINES = 2.0, 10.0  # seconds before progress is printed where no bar can be


def say(text: str) -> None:
    """Tell the user something that is not a result."""
    from scn_opt._text import legible

    _Unfailing(sys.stderr).write(legible(text) + "\n")


def discard_output(stream: TextIO) -> None:
    """Send all further output of a broken stream nowhere, so that it fails only once."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _Unfailing:
    """A text stream that drops what it cannot write."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError:
            discard_output(self._stream)
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def progress(first_line: str) -> Iterator[Show]:
    """Show progress from now on: as a bar on a terminal, and elsewhere as a line now and then."""
    with (_bar if sys.stderr.isatty() else _lines)(first_line) as show:
        yield show


@contextmanager
def counting(unit: str) -> Iterator[Callable[[int, int], None]]:
    """Show progress as a count of the finished pieces of work."""
    with progress(f"starting on the {unit}") as show:
        yield lambda done, total: show(done / total, f"{done:,} of {total:,} {unit}")


@contextmanager
def _bar(first_line: str) -> Iterator[Show]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    stream: Any = _Unfailing(sys.stderr)
    console = Console(file=stream)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(first_line, total=None)

        def show(share: float | None, line: str) -> None:
            total = None if share is None else 1
            bar.update(task, total=total, completed=min(share or 0, 0.999), description=line)

        yield show


@contextmanager
def _lines(first_line: str) -> Iterator[Show]:
    latest, started, done = first_line, time.perf_counter(), threading.Event()

    def show(_: float | None, line: str) -> None:
        nonlocal latest
        latest = line

    def print_lines() -> None:
        pause = _FIRST_LINE
        while not done.wait(pause):
            say(f"[{time.perf_counter() - started:.0f} s] {latest}")
            pause = _NEXT_LINES

    printer = threading.Thread(target=print_lines, daemon=True)
    printer.start()
    try:
        yield show
    finally:
        done.set()
        printer.join()
