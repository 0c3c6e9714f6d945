"""`--verbose` shows the library's log on standard error."""

import io
import logging

import click
import pytest

import scn_opt
from scn_opt.cli import _commands, _terminal
from scn_opt.cli._logging import verbose
from support import ROOT

NETWORK = ROOT / "problems/three-tables"
LOG = logging.getLogger("scn_opt.anywhere")


def test_every_command_takes_it():
    for command in _commands.commands.values():
        assert any("--verbose" in parameter.opts for parameter in command.params)


@pytest.mark.parametrize(
    ("flags", "shown"), [([], []), (["--verbose"], ["a step"]), (["-vv"], ["a step", "a detail"])]
)
def test_once_shows_the_steps_and_twice_the_details(cli, monkeypatch, flags, shown):
    monkeypatch.setitem(
        vars(scn_opt), "export_model", lambda *_, **__: (LOG.info("a step"), LOG.debug("a detail"))
    )
    result = cli("export", NETWORK, "model.lp", *flags)
    assert [line for line in ("a step", "a detail") if f"s] {line}\n" in result.stderr] == shown
    assert result.stdout == "Written: model.lp\n"
    assert not LOG.isEnabledFor(logging.INFO)  # once the command has ended


def test_a_solve_says_what_it_does(cli):
    assert " s] " in cli("solve", NETWORK, "--verbose").stderr


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_line_of_the_log_takes_the_place_of_the_progress_bar(monkeypatch):
    @verbose
    @click.command()
    def command():
        with _terminal.progress("searching"):
            LOG.info("site [b]Lyon opens")

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr", screen := Terminal())
    command(["-v"], standalone_mode=False)
    before, _, after = screen.getvalue().partition("site [b]Lyon opens\n")
    erase_line = "\x1b[2K"
    assert "searching" not in before.rpartition(erase_line)[2]
    assert "searching" in before
    assert "searching" in after
