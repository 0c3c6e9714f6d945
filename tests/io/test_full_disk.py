"""A full disk is an error that leaves no partial file, whichever disk it is."""

import sys
import tempfile
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pytest
import windows
from openpyxl.worksheet._writer import WorksheetWriter

from scn_opt import InputError, export_model, solve, write_network
from scn_opt.report import write_report
from support import exported_optimum, loop


@contextmanager
def room_for(size):
    """No file can grow beyond so many bytes, whether Python writes it or a compiled library."""
    resource = pytest.importorskip("resource", reason="Windows cannot limit the size of a file")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "dont_write_bytecode", True)  # Python 3.11 would keep half a .pyc file
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture(scope="module")
def writers():
    plan = solve(network := loop())
    return {
        "export": partial(export_model, network),
        "network": partial(write_network, network),
        "plan": plan.save,
        "report": partial(write_report, plan),
    }


@pytest.mark.parametrize(
    ("writer", "name", "size"),
    [
        ("export", "model.lp", 500),
        ("export", "model.mps", 500),
        ("network", "network", 50),
        ("network", "network.xlsx", 500),  # too little for a sheet's temporary file
        ("network", "network.xlsx", 9000),  # too little for the workbook
        ("plan", "plan", 500),
        ("plan", "plan.xlsx", 500),
        ("report", "report", 2000),
    ],
)
def test_what_does_not_fit_is_an_error_and_leaves_nothing(writers, tmp_path, writer, name, size):
    with pytest.raises(InputError, match="Cannot write"), room_for(size):
        writers[writer](tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_an_export_that_does_not_fit_leaves_the_earlier_one(tmp_path):
    export_model(loop(), path := tmp_path / "model.lp")
    with pytest.raises(InputError, match="Cannot write"), room_for(500):
        export_model(loop(), path, objective="carbon")
    assert exported_optimum(path) == pytest.approx(5043)


def test_only_a_workbook_needs_the_temporary_folder(writers, tmp_path, monkeypatch):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    windows.deny_writing(monkeypatch, temporary)
    writers["export"](tmp_path / "model.mps")
    assert exported_optimum(tmp_path / "model.mps") == pytest.approx(5043)
    with pytest.raises(InputError, match=r"temporary files cannot be written .* TMPDIR"):
        writers["plan"](tmp_path / "plan.xlsx")


def test_a_sheet_that_is_cut_short_without_an_error_is_noticed(writers, tmp_path, monkeypatch):
    def close_and_lose_the_end(writer, close=WorksheetWriter.close):
        close(writer)
        Path(writer.out).write_bytes(Path(writer.out).read_bytes()[:-20])

    monkeypatch.setattr(WorksheetWriter, "close", close_and_lose_the_end)
    with pytest.raises(InputError, match="a sheet was cut short"):
        writers["network"](tmp_path / "network.xlsx")
    assert not list(tmp_path.iterdir())
