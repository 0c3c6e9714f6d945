"""A result that took time to find is never lost."""

import json
import os
import pickle
import shutil
import signal
import tempfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

import scn_opt
from scn_opt import load_front, load_plan, write_network
from scn_opt.report import _folder
from support import loop

LATIN_1 = os.fsdecode(b"r\xe9seau") if os.name == "posix" else "r\udce9seau"
SHOWN = r"r\xe9seau"


@pytest.fixture(autouse=True)
def network(tmp_path):
    write_network(loop(), tmp_path / "loop")


@pytest.fixture
def latin(tmp_path):
    """A network in a folder whose name is not UTF-8, with a warning that quotes its path."""
    try:
        shutil.copytree(tmp_path / "loop", folder := tmp_path / LATIN_1)
    except OSError:
        pytest.skip("this file system takes only UTF-8 names")
    lines = (folder / "items.csv").read_text().splitlines()
    (folder / "items.csv").write_text(
        "\n".join([lines[0] + ",zzz", *(f"{x},1" for x in lines[1:])])
    )


@pytest.mark.parametrize("out", ["plan", "plan.xlsx", LATIN_1 + "2", LATIN_1 + ".xlsx"], ids=ascii)
def test_a_path_that_is_not_utf8_comes_back_in_the_plan(cli, latin, out):
    assert f"Plan for {SHOWN}" in cli("solve", LATIN_1, "--out", out).stdout
    plan = load_plan(out)
    assert (plan.network, plan.total) == (LATIN_1, pytest.approx(5043))
    assert any(LATIN_1 in line for line in plan.warnings)
    assert str(plan).encode().startswith(rb"Plan for r\xe9seau")


@pytest.mark.parametrize(
    ("words", "figures"),
    [
        ("solve", "png"),
        ("pareto --algorithm exact --objectives total,carbon", "svg"),
        ("sweep --gamma 0,1", "svg"),
        (f"stress {LATIN_1}/plan --scenarios 5 --set omega=0.9", "svg"),
        ("compare --algorithm doa --seeds 2 --evaluations 100 --workers 1", "svg"),
    ],
    ids=lambda words: words.split()[0],
)
@pytest.mark.slow
def test_every_result_is_written_for_a_path_that_is_not_utf8(cli, latin, words, figures):
    scn_opt.solve(loop()).save(f"{LATIN_1}/plan")
    command, *rest = words.split()
    cli(command, LATIN_1, *rest, "--out", out := Path(LATIN_1 + "-out"), "--figures", figures)
    assert SHOWN in (out / "report.html").read_text(encoding="utf-8")
    assert list(out.glob(f"figures/*.{figures}"))
    for file in out.rglob("*.*"):
        if file.suffix == ".svg":
            assert ElementTree.parse(file).getroot().tag.endswith("svg")
        elif file.suffix == ".json":
            assert json.loads(file.read_text(encoding="utf-8"))
    if command == "pareto":
        assert load_front(out).plans[0].network == LATIN_1
    if command == "stress":
        assert f"{SHOWN}/plan" in (out / "stress.csv").read_text(encoding="utf-8")


def test_a_page_that_fails_does_not_take_the_plan_with_it(cli, monkeypatch):
    monkeypatch.setattr(_folder, "page", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        cli("solve", "loop", "--out", "plan")
    assert load_plan("scn-opt-rescued").total == pytest.approx(5043)


def test_where_nothing_can_be_written_the_plan_goes_to_a_temporary_folder(cli, monkeypatch):
    def read_only(path, *arguments, **options):
        if not Path(path).absolute().is_relative_to(temporary):
            raise PermissionError(13, "Permission denied")
        mkdir(path, *arguments, **options)

    (temporary := Path("temporary").absolute()).mkdir()
    mkdir = os.mkdir
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    monkeypatch.setattr(os, "mkdir", read_only)
    monkeypatch.setattr("scn_opt.io._output._can_swap", lambda _: False)
    said = cli("solve", "loop", "--out", "plan", status=2).stderr
    (rescued,) = temporary.glob("scn-opt-rescued-*")
    assert str(rescued) in said
    assert load_plan(rescued).total == pytest.approx(5043)


def test_ctrl_c_while_a_result_is_written_lets_the_writing_finish(cli, monkeypatch):
    monkeypatch.setattr(_folder, "page", lambda *_: signal.raise_signal(signal.SIGINT) or "page")
    cli("sweep", "loop", "--gamma", "0", "--out", "out", status=130)
    assert load_plan("out/plans/1").status == "optimal"


def test_a_file_that_ends_too_soon_is_not_taken_for_the_users_abort(cli, monkeypatch):
    def unpickle(*_, **__):
        raise EOFError("Ran out of input")

    monkeypatch.setattr(scn_opt, "solve", unpickle)
    said = cli("solve", "loop", status=1).stderr
    assert "Ran out of input" in said
    assert "unpickle in" in said
    assert "Aborted" not in said


def test_each_of_a_plans_warnings_is_shown_once(cli, latin, monkeypatch):
    def solve(*arguments, real=scn_opt.solve, **options):
        plan = real(*arguments, **options)
        return replace(plan, warnings=[*plan.warnings, "It is not proven."])

    monkeypatch.setattr(scn_opt, "solve", solve)
    said = cli("solve", LATIN_1).stderr
    assert (said.count("column 'zzz'"), said.count("Warning: It is not proven.")) == (1, 1)


def test_a_plan_whose_tables_cannot_be_written_is_pickled(cli, monkeypatch):
    monkeypatch.setattr(_folder, "_scratch_folder", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        cli("solve", "loop", "--out", "plan")
    plan = pickle.loads(Path("scn-opt-rescued/result.pickle").read_bytes())
    assert plan.total == pytest.approx(5043)


@pytest.mark.parametrize(("words", "folder"), [([], "scn-opt-rescued"), (["--out", "out"], "out")])
def test_a_plan_that_cannot_be_printed_is_written(cli, monkeypatch, words, folder):
    monkeypatch.setattr("scn_opt.plan.summary_text", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        cli("solve", "loop", *words)
    assert load_plan(folder).total == pytest.approx(5043)


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="Windows has no SIGHUP")
def test_a_run_under_nohup_goes_on_after_a_hangup(cli, monkeypatch):
    def solve(*arguments, real=scn_opt.solve, **options):
        signal.raise_signal(signal.SIGHUP)
        return real(*arguments, **options)

    monkeypatch.setattr(scn_opt, "solve", solve)
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        assert "optimal" in cli("solve", "loop").stdout
    finally:
        signal.signal(signal.SIGHUP, before)
