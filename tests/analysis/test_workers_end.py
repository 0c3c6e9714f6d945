"""No worker outlives a study or a sweep that is killed."""

import contextlib
import signal
import subprocess
import sys

import psutil
import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX signals")

SCRIPT = """
import os, time
from scn_opt import compare, paper_network, sweep
from scn_opt.algorithms import DOA

class Endless(DOA):
    def _infill(self):
        os.write(1, b"working\\n")
        time.sleep(600)

"""
COMPARE = "compare([Endless()], ['f1'], seeds=2, workers=2)"
SWEEP = "sweep(paper_network(), Endless(), gamma=[0], workers=2)"


@pytest.mark.parametrize(
    ("call", "name"), [(COMPARE, "SIGTERM"), (COMPARE, "SIGKILL"), (SWEEP, "SIGKILL")]
)
@pytest.mark.slow
def test_workers_end_with_their_parent(call, name):
    process = subprocess.Popen([sys.executable, "-c", SCRIPT + call], stdout=subprocess.PIPE)
    family = [psutil.Process(process.pid)]
    try:
        assert process.stdout.readline() == b"working\n"
        family += family[0].children(recursive=True)
        assert len(family) > 2
        process.send_signal(getattr(signal, name))
        process.communicate(timeout=120)  # the pipe stays open while any worker lives
    finally:
        for member in family:
            with contextlib.suppress(psutil.NoSuchProcess):
                member.kill()
