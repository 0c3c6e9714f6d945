import os
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from scn_opt.cli import _commands
from scn_opt.engine import parameters as _parameters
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
def tune(monkeypatch):
    """Changes the searches' parameters for one test, as in `tune("size", few_arcs=10)`."""

    def change(job, **values):
        before = _parameters.parameters()
        changed = replace(before, **{job: replace(getattr(before, job), **values)})
        monkeypatch.setattr(_parameters, "_in_force", changed)

    return change


@pytest.fixture
def as_if_large(tune):
    """Send small networks down the road that large ones take."""
    tune("size", few_arcs=10)


@pytest.fixture
def as_if_huge(as_if_large, tune):
    """The same, with the Lagrangian relaxation in place of the LP's."""
    tune("size", many_needs=0)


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
