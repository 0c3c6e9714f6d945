"""What every command shares: exit statuses, warnings, signals and the delivery of results."""

import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from scn_opt._errors import InputError, NoPlanError
from scn_opt.cli._terminal import discard_output, progress, say

FAILED, BAD_INPUT, NO_PLAN, INTERRUPTED = 1, 2, 3, 130
_WARNED = "scn_opt.warned"  # in click's context: the warnings that the user has seen
# Ctrl-C, `kill`, a closed terminal, and Ctrl-Break. Each system has only some of them.
_SIGNALS = "SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"


class Commands(click.Group):
    """Turns our errors into messages and exit statuses."""

    def invoke(self, ctx: click.Context) -> Any:
        """Run a command. Its time counts from here."""
        ctx.obj = time.perf_counter()
        warned = ctx.meta[_WARNED] = set()

        def show(message: object, *_: object, **__: object) -> None:
            warned.add(str(message))
            _warn(str(message))

        with warnings.catch_warnings(), _handling(signal.default_int_handler):
            warnings.showwarning = show
            try:
                return super().invoke(ctx)
            except InputError as error:
                status, message = BAD_INPUT, f"Error: {error}"
            except NoPlanError as error:
                status, message = NO_PLAN, str(error)
            except KeyboardInterrupt:
                status, message = INTERRUPTED, "Interrupted."
            except MemoryError:
                status = FAILED
                message = "Error: the memory ran out. Try a smaller network, or smaller options."
            except EOFError as error:  # click would take it for Ctrl-D, and say only "Aborted!"
                place = traceback.extract_tb(error.__traceback__)[-1]
                status = FAILED
                message = (
                    f"Error: a file or a connection ended too soon ({error!r}), while "
                    f"{place.name} in {place.filename} was reading it."
                )
        say(message.strip())
        ctx.exit(status)


def _warn(warning: str) -> None:
    from scn_opt.network import labelled

    say(labelled(warning))


def elapsed() -> float:
    """Seconds since the command began."""
    return time.perf_counter() - click.get_current_context().obj


@contextmanager
def _handling(handler: Callable[..., object]) -> Iterator[None]:
    numbers = [getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is signal.SIG_IGN:
        numbers.remove(signal.SIGHUP)  # `nohup` asks that the run go on
    before = [signal.signal(number, handler) for number in numbers]
    try:
        yield
    finally:
        for number, previous in zip(numbers, before, strict=True):
            signal.signal(number, previous)


@contextmanager
def stoppable() -> Iterator[threading.Event]:
    """Within it, Ctrl-C and its like only set the event, so the best so far can be written."""
    stop = threading.Event()
    with _handling(lambda *_: stop.set()):
        yield stop


def prepare_output(kind: type, out: Path | None, figures: str | None, *inputs: Any) -> None:
    """Refuse a bad place for the result before any time is spent."""
    from scn_opt import Plan
    from scn_opt.io import check_apart, is_workbook
    from scn_opt.plan import check_plan_workbook
    from scn_opt.report.internal import check_output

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
    from scn_opt._text import legible
    from scn_opt.cli._rescue import rescue

    written: Path | None = None
    failure: BaseException | None = None  # raised at the end, once the result is safe
    with stoppable() as stop:
        try:
            with progress("writing the result"):
                written = out and _write(result, network, out, None if interrupted else figures)
        except (Exception, KeyboardInterrupt) as error:
            failure = error
        try:
            _repeat_warnings(result)
            click.echo(legible(_summary(result, network)))
        except BrokenPipeError:  # the reader, such as `head`, has seen enough
            discard_output(sys.stdout)
        except OSError as error:  # as when the terminal is closed
            discard_output(sys.stdout)
            if not (interrupted or failure):
                failure = InputError(f"The result cannot be printed: {error.strerror}.")
        except Exception as error:
            failure = failure or error
        label = "Written instead" if out and not written else "Written"
        if not written and (failure or interrupted):
            written = rescue(result, network)
    if written:
        say(f"\n{label}: {written}")
    if failure:
        raise failure
    if interrupted or stop.is_set():
        raise KeyboardInterrupt


def _write(result: Any, network: Any, out: Path, figures: str | None) -> Path:
    from scn_opt.io import is_workbook
    from scn_opt.report import write_report

    if is_workbook(out):
        result.save(out)
        return out
    return write_report(result, out, network, figures=figures)


def _summary(result: Any, network: Any) -> str:
    """A result as text. A plan calls its sites by the words in the user's tables."""
    from scn_opt import Plan
    from scn_opt.network import role_words, tables_of
    from scn_opt.plan import summary_text

    if isinstance(result, Plan) and network is not None:
        return summary_text(result, role_words(tables_of(network)["sites"]))
    return str(result)


def _repeat_warnings(result: Any) -> None:
    """Show what the result has to warn of, unless reading or searching has shown it already."""
    from scn_opt.report.internal import warnings_of

    warned = click.get_current_context().meta[_WARNED]
    for line in warnings_of(result):
        if not any(line.endswith(seen) for seen in warned):  # it may begin with its plans' names
            _warn(line)
