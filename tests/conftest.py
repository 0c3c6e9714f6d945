import os
from contextlib import nullcontext
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from scn_opt.cli import _commands
from support import stored

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_fault_is_passed_over(request, monkeypatch):
    """`solve` survives a fault in what follows a plan. In a test it must still be seen."""
    if "survived_faults" not in request.fixturenames:
        for module in "_finish", "_solve":
            monkeypatch.setattr(f"scn_opt.solvers.{module}.dispensable", lambda *_: nullcontext())


@pytest.fixture
def survived_faults():
    """For the tests of that survival."""


@pytest.fixture(scope="session")
def small():
    return stored("small")


@pytest.fixture
def as_if_large(monkeypatch):
    """Send small networks down the road that large ones take."""
    for module in "_size", "_lp", "_exact", "_relaxation":
        monkeypatch.setattr(f"scn_opt.engine.{module}.FEW_ARCS", 10)
    monkeypatch.setattr("scn_opt.solvers.search._hybrid.FEW_ARCS", 10)


@pytest.fixture
def as_if_huge(as_if_large, monkeypatch):
    """The same, with the Lagrangian relaxation in place of the LP's."""
    monkeypatch.setattr("scn_opt.engine._size._MANY_NEEDS", 0)


@pytest.fixture
def benchmarks():
    if not (folder := os.environ.get("SCN_OPT_BENCHMARKS")):
        pytest.skip("SCN_OPT_BENCHMARKS does not name a folder of public benchmark files")
    return Path(folder)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in an empty folder, and requires its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        result = CliRunner().invoke(_commands, list(map(str, words)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run
