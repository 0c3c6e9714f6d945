import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from scn_opt import load_plan, paper_network, read_network, write_network
from support import loop


@pytest.fixture(autouse=True)
def network(tmp_path):
    write_network(loop(), tmp_path / "loop")


def edit(path, old, new):
    Path(path).write_text(Path(path).read_text().replace(old, new))


def test_a_new_user_goes_from_the_template_to_a_report(cli):
    cli("template", "mine.xlsx")
    book = openpyxl.load_workbook("mine.xlsx")
    book["demand"]["C2"] = 200
    book.save("mine.xlsx")
    assert "no errors" in cli("check", "mine.xlsx").stdout
    result = cli("solve", "mine.xlsx", "--out", "plan")
    assert "proven optimal" in result.stdout
    assert "60 s" in result.stderr
    assert "East Market" in Path("plan/report.html").read_text(encoding="utf-8")
    assert "keeps every rule" in cli("check", "mine.xlsx", "plan").stdout


def test_the_options_reach_the_summary(cli):
    words = "solve loop --algorithm idoa --generations 2 --seed 4 --objective lp --weights 1,2,3,4"
    words += " --p inf --cap carbon=400 --set x_em=1 --time-limit 50 --out plan"
    cli(*words.split())
    summary = json.loads(Path("plan/summary.json").read_text())
    assert (summary["algorithm"], summary["seed"], summary["total"]) == (
        "idoa",
        4,
        pytest.approx(3833),
    )
    assert summary["options"]["caps"] == {"carbon": 400}
    assert (summary["options"]["p"], summary["options"]["time_limit"]) == ("inf", 50)
    assert "x_em=1" in cli("check", "loop", "plan").stdout


def test_a_tampered_plan_fails_the_check(cli):
    cli("solve", "loop", "--out", "plan")
    edit("plan/flows.csv", "220", "210")
    assert "210 arrives" in cli("check", "loop", "plan", status=3).stdout


def test_a_bad_cell_gives_status_2_and_its_place(cli):
    edit("loop/operations.csv", "240", "many")
    result = cli("solve", "loop", status=2)
    assert "operations.csv, row 2, column capacity: 'many'" in result.stderr
    assert not result.stdout


def test_no_plan_gives_status_3_and_writes_nothing(cli):
    assert "cap carbon" in cli("solve", "loop", "--cap", "carbon=1", "--out", "x", status=3).stderr
    assert not Path("x").exists()


@pytest.mark.parametrize(
    "words",
    [
        "solve nowhere",
        "solve loop --cap carbon",
        "solve loop --set omega=2",
        "solve loop --time-limit 0",
        "solve loop --seed -1",
        "solve loop --algorithm nothing:Here",
        "solve loop --figures png",
        "solve loop --start loop",
        "solve loop --out loop",
        "solve loop --out loop/sites.csv/plan",
        "pareto loop --objectives carbon",
        "pareto loop --algorithm ga",
        "pareto loop --out front.xlsx",
        "sweep loop --gamma 5:1",
        "sweep loop --fill-rate 99",
        "stress loop loop",
        "choose loop loop",
        "compare f9",
        "convert loop loop",
        "template loop",
        "personalize -N 10 -n 20 --k-udp 1 --k-udg 2",
    ],
)
def test_bad_usage_gives_status_2_and_harms_nothing(cli, words):
    assert "Error" in cli(*words.split(), status=2).stderr
    assert read_network("loop") == loop()


def test_an_unusable_folder_is_reported_before_the_solve(cli, monkeypatch):
    monkeypatch.setattr("scn_opt.solvers._solve.solve", pytest.fail)
    Path("mine").mkdir()
    Path("mine/report.html").write_text("mine")
    assert "will not overwrite" in cli("solve", "loop", "--out", "mine", status=2).stderr


def test_a_result_that_cannot_be_written_after_all_is_rescued(cli, monkeypatch):
    monkeypatch.setattr("scn_opt.cli._session.prepare_output", lambda *_: None)
    cli("solve", "loop", "--out", "loop/sites.csv/plan", status=2)
    assert load_plan("scn-opt-rescued").total == pytest.approx(5043)


def test_convert_loses_nothing_between_names_workbooks_and_folders(cli):
    cli("convert", "paper-2", "a.xlsx")
    cli("convert", "a.xlsx", "b")
    assert read_network("b") == paper_network(2)
    Path("cap.txt").write_text("1 1 10 3 10 20")
    cli("convert", "cap.txt", "c", "--format", "orlib")
    cli("solve", "c", "--out", "plan")
    cli("convert", "plan", "plan.xlsx")
    cli("solve", "c", "--start", "plan.xlsx", "--out", "again.xlsx")
    assert load_plan("again.xlsx").total == pytest.approx(23)


def test_personalize_prints_the_degrees_and_the_class(cli):
    lines = cli("personalize", "-N", 10, "-n", 5, "--k-udp", 1, "--k-udg", 2).stdout.splitlines()
    assert lines[2].split() == ["1", "0.5", "0.5556", "1.056", "advanced"]


def test_help_loads_no_heavy_library():
    code = "import sys, scn_opt.cli; print({'numpy', 'numba', 'pymoo'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_plan_is_printed_in_the_users_words_with_its_idle_sites(cli):
    (folder := Path("network")).mkdir()
    for name, text in {
        "sites": "Name,Type,status\nLyon,plant,\nMetz,DC,open\n",
        "demand": "customer,quantity\nNice,10\n",
        "lanes": "from,to,transport_cost\nLyon,Nice,1\nLyon,Metz,1\nMetz,Nice,1\n",
    }.items():
        (folder / f"{name}.csv").write_text(text)
    result = cli("solve", folder, "--out", "plan")
    assert "plants (1): Lyon\n  DCs (1): Metz\nOpen but idle, with no goods to handle: Metz." in (
        result.stdout
    )
    # The aliases are no cause for concern, and are only put on record.
    assert "For the record" in result.stderr and "Warning" not in result.stderr
    page = Path("plan/report.html").read_text(encoding="utf-8")
    assert 'id="record"' in page and 'id="warnings"' not in page
