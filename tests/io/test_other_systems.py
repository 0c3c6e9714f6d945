"""Windows and macOS, by simulation."""

import errno
import gc
import os
import signal
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import click
import pytest
import windows

from scn_opt import (
    Front,
    InputError,
    compare,
    load_front,
    load_plan,
    load_study,
    read_network,
    solve,
    write_network,
)
from scn_opt.cli import main
from scn_opt.io import _scratch
from scn_opt.io._output import atomic_folder
from scn_opt.io._replacing import uninterrupted
from scn_opt.network.tables._schema import TABLES
from support import loop

SYSTEM_FILES = [
    *(".DS_Store", "._flows.csv", "._sites.csv", "Thumbs.db", "desktop.ini", "Desktop.ini"),
    *("~$sites.xlsx", ".~lock.flows.csv#", ".directory"),
]


@pytest.fixture(scope="module")
def plan():
    return solve(loop())


def front(*plans):
    return Front(("total", "carbon"), list(plans))


def browse(top):
    """Leave the system's files in a folder and all its subfolders."""
    for folder in [top, *filter(Path.is_dir, top.rglob("*"))]:
        for name in SYSTEM_FILES:
            (folder / name).write_bytes(b"\x00\x05\x16\x07\xff")


@pytest.mark.parametrize(
    "words",
    [
        "solve paper-1 --out denied",
        "solve paper-1 --out denied/new/plan",
        "solve paper-1 --out denied/plan.xlsx",
        "export paper-1 denied/model.lp",
        "template denied/network",
    ],
)
def test_a_folder_that_denies_writing_is_refused_at_once(cli, tmp_path, monkeypatch, words):
    (tmp_path / "denied").mkdir()
    windows.deny_writing(monkeypatch, tmp_path / "denied")
    assert "Access is denied. Choose another place." in cli(*words.split(), status=2).stderr


def test_a_folder_is_written_though_its_parent_denies_writing(plan, tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    windows.deny_writing(monkeypatch, tmp_path)
    plan.save(tmp_path / "home")
    assert load_plan(tmp_path / "home") == plan


def test_a_folder_is_made_in_a_root_that_takes_no_files(plan, tmp_path, monkeypatch):
    windows.deny_writing(monkeypatch, tmp_path, subfolders_too=False)
    plan.save(tmp_path / "plan")
    assert load_plan(tmp_path / "plan") == plan


def test_a_temporary_folder_that_denies_writing_is_tried_once(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    refusals = windows.deny_writing(monkeypatch, tmp_path)
    with pytest.raises(PermissionError):
        _scratch.temporary_file()
    with pytest.raises(PermissionError):
        _scratch.temporary_folder("plan-")
    assert len(refusals) == 2


@pytest.mark.parametrize("name", ["plan", "plan.xlsx"])
def test_a_drive_that_is_not_there_is_named(plan, tmp_path, monkeypatch, name):
    monkeypatch.setattr(os.path, "lexists", lambda _: False)  # not even the root is there
    with pytest.raises(InputError, match="there is no drive or share"):
        plan.save(tmp_path / name)


@pytest.mark.parametrize("name", ["net[1]", "$REGION", "${REGION}", "~"])
def test_arguments_are_taken_as_they_are_typed(tmp_path, monkeypatch, name):
    write_network(loop(), tmp_path / name)
    (tmp_path / "net1").mkdir()
    monkeypatch.chdir(tmp_path)
    for variable in "REGION", "HOME", "USERPROFILE":
        monkeypatch.setenv(variable, "net1")
    monkeypatch.setattr(click.core, "os", windows.OS)
    monkeypatch.setattr(gc, "freeze", lambda: None)
    monkeypatch.setattr(os, "_exit", sys.exit)
    monkeypatch.setattr(sys, "argv", ["scn-opt", "convert", name, "copy"])
    with pytest.raises(SystemExit, match="0"):
        main()
    assert read_network("copy") == loop()


def test_system_files_spoil_no_front_and_keep_no_stale_plan_alive(plan, tmp_path):
    front(plan, plan, plan).save(tmp_path)
    browse(tmp_path)
    (checkpoints := tmp_path / "plans/1/.ipynb_checkpoints").mkdir()
    (checkpoints / "flows-checkpoint.csv").write_text("from,to")
    assert load_front(tmp_path).plans == [plan] * 3
    front(later := replace(plan, seed=7)).save(tmp_path)
    assert load_front(tmp_path).plans == [later]
    assert {path.name for path in (tmp_path / "plans").iterdir() if path.is_dir()} == {"1"}
    assert (tmp_path / "desktop.ini").exists()
    assert (checkpoints / "flows-checkpoint.csv").exists()


def test_among_the_plans_only_a_file_of_the_users_stops_the_next_run(cli):
    write_network(loop(), "loop")
    sweep = "sweep", "loop", "--gamma", "0", "--out", "out"
    cli(*sweep)
    browse(Path("out"))
    cli(*sweep)
    Path("out/plans/1/.notes").write_text("mine")
    assert "holds plans/1/.notes, which" in cli(*sweep, status=2).stderr


def test_system_files_that_appear_while_we_write_are_not_taken_for_ours(tmp_path):
    browse(tmp_path)
    with atomic_folder(tmp_path, "flows.csv") as scratch:
        (scratch / "flows.csv").write_text("from,to")
        browse(scratch)  # as macOS does on a memory stick
    assert (tmp_path / "flows.csv").read_text() == "from,to"
    assert "._flows" not in (tmp_path / ".scn-opt.json").read_text()


def test_system_files_spoil_no_network(tmp_path):
    browse(tmp_path)
    write_network(loop(), tmp_path)
    network = read_network(tmp_path)
    assert (network, network.warnings) == (loop(), loop().warnings)


def test_system_files_spoil_no_study(tmp_path):
    browse(tmp_path)
    options = {"seeds": 2, "evaluations": 400, "workers": 1, "out": tmp_path}
    study = compare(["gwo"], ["sphere"], **options)
    browse(tmp_path)
    (tmp_path / "runs/._0123456789ab-1.json").write_bytes(b"\x00\x05")
    assert compare(["gwo"], ["sphere"], **options).runs == load_study(tmp_path).runs == study.runs


def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_waited_for(plan, tmp_path, monkeypatch):
    def scanned_first(new, old, real=os.replace):
        if new not in scanned:
            scanned.add(new)
            error = PermissionError(errno.EACCES, "The file is being used by another process")
            error.winerror = 32
            raise error
        real(new, old)

    scanned = set()
    (tmp_path / "notes.txt").write_text("mine")
    monkeypatch.setattr(os, "replace", scanned_first)
    plan.save(tmp_path)
    assert load_plan(tmp_path) == plan


def test_a_closed_terminal_waits_until_the_files_are_in_place():
    number = getattr(signal, "SIGHUP", None) or signal.SIGBREAK
    events = []
    before = signal.signal(number, lambda *_: events.append("signal"))
    try:
        with uninterrupted():
            signal.raise_signal(number)
            events.append("written")
    finally:
        signal.signal(number, before)
    assert events == ["written", "signal"]


def test_a_column_equals_its_copy_on_every_python():
    columns = [column for table in TABLES.values() for column in table.columns]
    assert len({*columns, *map(replace, columns)}) == len(set(columns))
