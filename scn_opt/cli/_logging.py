"""`--verbose`: the library's log, on standard error."""

import logging
import time

import click

from scn_opt.cli._terminal import say


class _Saying(logging.Handler):
    """Writes to standard error as it is at that moment, and so above a progress bar."""

    def __init__(self) -> None:
        super().__init__()
        self._started = time.time()

    def emit(self, record: logging.LogRecord) -> None:
        say(f"[{record.created - self._started:.1f} s] {self.format(record)}")


def _start_logging(context: click.Context, _: click.Parameter, count: int) -> None:
    if not count:
        return
    logger, handler = logging.getLogger("scn_opt"), _Saying()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO if count == 1 else logging.DEBUG)

    @context.find_root().call_on_close
    def stop() -> None:
        logger.removeHandler(handler)
        logger.setLevel(level)


verbose = click.option(
    "-v",
    "--verbose",
    count=True,
    is_eager=True,
    expose_value=False,
    callback=_start_logging,
    help="Say what is being done. Give it twice for every step.",
)
