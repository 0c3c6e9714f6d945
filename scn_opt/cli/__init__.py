"""The command `scn-opt`. Each command imports the library when it runs, so `--help` is instant."""

import gc
import os
import sys
import threading

import click

from scn_opt.cli import _questions, _solving, _studies, _tables
from scn_opt.cli._logging import verbose
from scn_opt.cli._session import Commands


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="scn-opt")
def _commands() -> None:
    """Design a robust, closed-loop supply chain network.

    NETWORK is a folder with a file for each table, an .xlsx workbook, or paper-1 to paper-3.

    Exit status: 0 done, 2 bad input or usage, 3 no feasible plan, 130 interrupted.
    """


for _command in (
    *(_tables.template, _tables.check, _tables.convert, _tables.personalize),
    *(_solving.solve, _solving.pareto, _solving.choose),
    *(_questions.diff, _questions.export),
    *(_studies.stress, _studies.sweep, _studies.compare),
):
    _commands.add_command(verbose(_command))


def main() -> None:
    """Run the command line, and end the process."""
    for name in "stdout", "stderr":
        if getattr(sys, name) is None:  # it was closed, or there is no console, as under pythonw
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a console may lack Chinese
    try:
        # On Windows click would expand *, [1], ~, $x and %x% in every argument, quoted or not.
        _commands(prog_name="scn-opt", windows_expand_args=False)
    except SystemExit as ending:
        if any(thread.name == "scn-opt search" for thread in threading.enumerate()):
            sys.stdout.flush()  # all is written: do not wait for a search in a long step
            sys.stderr.flush()
            os._exit(int(ending.code or 0))
        gc.freeze()  # a last collection of all that the libraries loaded takes half a second
        raise
