import contextlib
import os
import re
import signal
import subprocess
import sys

import pytest

from scn_opt import check_plan, load_front, load_plan
from support import DATA, stored

pty = pytest.importorskip("pty", reason="it needs a terminal and POSIX signals")


@pytest.mark.parametrize(
    ("words", "sign", "number", "folder"),
    [
        ("solve --out out", rb"best ", signal.SIGINT, "out"),
        ("solve --algorithm idoa --time-limit 600", rb"best ", signal.SIGTERM, "scn-opt-rescued"),
        ("pareto --time-limit 600 --out out", rb"[1-9] plans", signal.SIGINT, "out"),
    ],
)
@pytest.mark.slow
def test_an_interrupted_search_leaves_its_best_on_disk(tmp_path, words, sign, number, folder):
    """The progress bar on a real terminal tells when there is something to keep."""
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "scn_opt", *words.split(), DATA / "networks/medium"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    process = subprocess.Popen(command, cwd=tmp_path, stderr=theirs, env=environment)
    os.close(theirs)
    shown = b""
    try:
        while not re.search(sign, shown):
            shown += os.read(ours, 4096)
        process.send_signal(number)
        with contextlib.suppress(OSError):  # the terminal closes with the process
            while os.read(ours, 4096):
                pass
        assert process.wait(60) == 130
    finally:
        process.kill()
        os.close(ours)
    result = (load_front if "pareto" in words else load_plan)(tmp_path / folder)
    assert result.status == "interrupted"
    assert all(check_plan(stored("medium"), plan) for plan in getattr(result, "plans", [result]))
    assert (tmp_path / folder / "report.html").exists()


@pytest.mark.slow
def test_a_closed_terminal_leaves_the_best_plan_on_disk(tmp_path):
    """The system sends SIGHUP, and from then on nothing can be printed."""
    ours, theirs = pty.openpty()

    def take_terminal():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)  # in case the tests run under nohup
        os.login_tty(theirs)

    command = [sys.executable, "-m", "scn_opt", "solve", DATA / "networks/medium"]
    process = subprocess.Popen(
        [*command, "--algorithm", "idoa", "--time-limit", "600"],
        cwd=tmp_path,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
        preexec_fn=take_terminal,
    )
    os.close(theirs)
    shown = b""
    try:
        while b"best " not in shown:
            shown += os.read(ours, 4096)
        os.close(ours)
        assert process.wait(60) == 130
    finally:
        process.kill()
    assert b"reading the tables" in shown
    plan = load_plan(tmp_path / "scn-opt-rescued")
    assert plan.status == "interrupted"
    assert check_plan(stored("medium"), plan)
