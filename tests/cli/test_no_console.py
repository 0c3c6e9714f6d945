"""A command that has nowhere to print, as under pythonw or a service, still writes its result."""

import subprocess
import sys

import pytest

from scn_opt import load_plan, write_network
from support import loop


@pytest.mark.slow
def test_a_result_is_written_without_standard_output_and_error(tmp_path):
    write_network(loop(), tmp_path / "loop")
    code = "import sys; sys.stdout = sys.stderr = None; from scn_opt.cli import main; main()"
    command = [sys.executable, "-c", code, "solve", "loop", "--out", "out"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert load_plan(tmp_path / "out").total == pytest.approx(5043)
