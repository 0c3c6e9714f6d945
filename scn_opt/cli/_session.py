"""What every command shares: exit statuses, warnings, signals, progress and output."""

import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import click

from scn_opt._errors import InputError, NoPlanError

BAD_INPUT, NO_PLAN, INTERRUPTED = 2, 3, 130
_SIGNALS = signal.SIGINT, signal.SIGTERM


class Commands(click.Group):
    """Turns our errors into messages and exit statuses."""

    def invoke(self, ctx: click.Context) -> Any:
        """Run a command. Its time counts from here."""
        ctx.obj = time.perf_counter()
        with warnings.catch_warnings(), _handling(signal.default_int_handler):
            warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
            try:
                return super().invoke(ctx)
            except InputError as error:
                status, message = BAD_INPUT, f"Error: {error}"
            except NoPlanError as error:
                status, message = NO_PLAN, str(error)
            except KeyboardInterrupt:
                status, message = INTERRUPTED, "Interrupted."
        say(message.strip())
        ctx.exit(status)


def say(text: str) -> None:
    """Tell the user something that is not a result."""
    print(text, file=sys.stderr, flush=True)


def elapsed() -> float:
    """Seconds since the command began."""
    return time.perf_counter() - click.get_current_context().obj


@contextmanager
def _handling(handler: Callable[..., object]) -> Iterator[None]:
    before = [signal.signal(number, handler) for number in _SIGNALS]
    try:
        yield
    finally:
        for number, previous in zip(_SIGNALS, before, strict=True):
            signal.signal(number, previous)


@contextmanager
def stoppable() -> Iterator[threading.Event]:
    """Within it, Ctrl-C and SIGTERM only set the event, so the best so far can be written."""
    stop = threading.Event()
    with _handling(lambda *_: stop.set()):
        yield stop


@contextmanager
def progress_bar() -> Iterator[Callable[[float | None, str], None] | None]:
    """A function that takes the share done and a line of text. None off a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    text = progress.TextColumn("{task.description}", markup=False)
    columns = progress.BarColumn(), progress.TimeElapsedColumn(), text
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)

        def show(share: float | None, line: str) -> None:
            total = None if share is None else 1
            bar.update(task, total=total, completed=min(share or 0, 0.999), description=line)

        yield show


@contextmanager
def counting(unit: str) -> Iterator[Callable[[int, int], None] | None]:
    """A progress bar for finished pieces of work."""
    with progress_bar() as show:
        yield show and (lambda done, total: show(done / total, f"{done:,} of {total:,} {unit}"))


def prepare_output(kind: type, out: Path | None, figures: str | None, *inputs: Any) -> None:
    """Refuse a bad place for the result before any time is spent."""
    from scn_opt import Plan
    from scn_opt.io._output import check_apart
    from scn_opt.io._plans import check_plan_workbook
    from scn_opt.io._workbook import is_workbook
    from scn_opt.report._folder import check_output

    if figures and (out is None or is_workbook(out)):
        raise InputError("--figures needs --out with a folder.")
    if out is None:
        return
    check_apart(out, *inputs)
    if not is_workbook(out):
        check_output(kind, out, figures)
    elif kind is Plan:
        check_plan_workbook(out)
    else:
        raise InputError(f"{out}: only a single plan is written as a workbook. Give a folder.")


def deliver(
    result: Any, network: Any, out: Path | None, figures: str | None, interrupted: bool = False
) -> None:
    """Write a result and print it. One that would be lost goes to a new folder instead."""
    from scn_opt.io._workbook import is_workbook
    from scn_opt.report import write_report

    written, failure = None, None
    try:
        if out and is_workbook(out):
            result.save(written := out)
        elif out:
            written = write_report(result, out, network, figures=None if interrupted else figures)
    except InputError as error:
        written, failure = None, error
    click.echo(result)
    if failure or (interrupted and not out):
        names = (Path("scn-opt-rescued" + f"-{n}" * (n > 1)) for n in count(1))
        written = write_report(result, next(p for p in names if not p.exists()), network)
    if written:
        say(f"\nWritten: {written}")
    if failure:
        raise failure
    if interrupted:
        raise KeyboardInterrupt
