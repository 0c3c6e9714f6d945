"""`--plugin`: what it loads, and what it says when it cannot."""

import json
import sys
from pathlib import Path

import pytest

from scn_opt import load_plan, read_network
from scn_opt.cli import _commands
from support import ROOT

NETWORK = ROOT / "problems/three-tables"
# Lyon and Brno are best, at 8,500 + 450 × 4 + 250 × 5 + 50 × 9 + 250 × 5 = 13,250. With at most 500
# from any site, Lyon and Ghent send 500 each: 9,200 + 250 × 3 + 200 × 4 + 300 × 5 + 250 × 7.
FREE, LIMITED = 13_250, 14_000
RULE = """\
from scn_opt.extend import Column, Rule


class Limit(Rule):
    columns = [Column("sites", "most_sent", default=500)]

    def add(self, model):
        sent = model.flow.sum(by="source")
        model.require(sent <= sent.column("most_sent"), "most sent")


PLUGINS = [Limit()]
"""


@pytest.fixture
def rule(cli):
    Path("limit.py").write_text(RULE)
    return "--plugin", "limit.py"


def test_every_command_that_reads_a_network_takes_it():
    for name, command in _commands.commands.items():
        flags = {flag for parameter in command.params for flag in parameter.opts}
        assert ("--plugin" in flags) == (name != "personalize"), name


def test_a_file_changes_the_plan_and_the_check(cli, rule):
    cli("solve", NETWORK, *rule, "--out", "limited")
    cli("solve", NETWORK, "--out", "free")
    assert load_plan("limited").total == pytest.approx(LIMITED)
    assert load_plan("free").total == pytest.approx(FREE)
    assert "Limit" not in cli("check", NETWORK, "limited", *rule).stdout
    assert "most sent" in cli("check", NETWORK, "free", *rule, status=3).stdout


def test_a_plan_never_loads_code_and_says_what_was_not_checked(cli, rule):
    cli("solve", NETWORK, *rule, "--out", "plan")
    Path("limit.py").write_text("open('loaded', 'w')")
    summary = json.loads(Path("plan/summary.json").read_text())
    assert summary["plugins"] == ["Limit"]
    assert "Limit" in cli("check", NETWORK, "plan").stdout
    assert not Path("loaded").exists()


def test_a_module_and_a_file_with_a_neighbour_are_both_loaded(cli, rule, monkeypatch):
    for name in "firm", "firm.rules", "fees":
        monkeypatch.setitem(sys.modules, name, None)  # so that they are forgotten afterwards
        del sys.modules[name]
    for folder in "firm", "other":
        Path(folder).mkdir()
    Path("firm/rules.py").write_text(RULE)
    Path("other/fees.py").write_text("FEE = 100")
    Path("other/fee.py").write_text(
        "from fees import FEE\nfrom scn_opt.extend import Rule\n"
        "class Fee(Rule):\n    def add(self, model): model.cost(FEE * model.open, 'fee')\n"
        "PLUGINS = [Fee()]"
    )
    cli("solve", NETWORK, "--plugin", "firm.rules", "--plugin", "other/fee.py", "--out", "plan")
    plan = load_plan("plan")
    assert (plan.plugins, plan.total) == (["Limit", "Fee"], pytest.approx(LIMITED + 200))


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("x = 1", "has no list PLUGINS"),
        ("PLUGINS = 3", "PLUGINS must be a list"),
        ("PLUGINS = [3]", "holds 3, which is not a Rule"),
        (RULE.replace("[Limit()]", "[Limit]"), "Write Limit() instead"),
        ("x = 1\ndef f(:", "SyntaxError"),
        ("x = 1\ndef f(:", "bad.py, line 2: def f(:"),
        ("import json\njson.loads('{')", "bad.py, line 2: json.loads('{')"),
        ("import no_such_package", "No module named 'no_such_package'"),
        ("raise SystemExit(0)", "bad.py, line 1"),
        (RULE.replace("default=500", "default=[]"), "bad.py, line 5"),
        (RULE.replace('"source"', '"sauce"'), "bad.py, line 8"),
    ],
)
def test_a_fault_is_one_clear_error(cli, code, message):
    Path("bad.py").write_text(code)
    assert message in cli("solve", NETWORK, "--plugin", "bad.py", status=2).stderr


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("absent.py", "there is no such file"),
        ("absent.rules", "No module named 'absent'"),
        ("plugins/limit", "give a file.py, or a package.module"),
    ],
)
def test_what_is_not_there_is_named(cli, source, message):
    assert message in cli("check", NETWORK, "--plugin", source, status=2).stderr


def test_it_is_refused_where_there_is_no_network(cli, rule):
    assert "goes with a network" in cli("compare", "f1", *rule, status=2).stderr
    cli("solve", NETWORK, "--out", "plan")
    assert "goes with a network" in cli("convert", "plan", "plan.xlsx", *rule, status=2).stderr


def test_the_template_has_its_columns(cli, rule):
    cli("template", "network", *rule)
    assert "most_sent" in read_network("network").rows("sites")[0]


def test_a_study_does_not_resume_without_its_plugin_or_with_an_edited_one(cli, rule):
    Path("ga.toml").write_text('algorithm = "ga"\npop_size = 4')
    study = "compare", NETWORK, "--algorithm", "ga.toml", "--seeds", 1, "--evaluations", 4
    study += "--workers", 1, "--out", "study"
    cli(*study, *rule)
    Path("limit.py").write_text(f"# A comment changes nothing.\n{RULE}")
    cli(*study, *rule)
    assert "other settings" in cli(*study, status=2).stderr
    Path("limit.py").write_text(RULE.replace("sent <=", "2 * sent <="))
    assert "other settings" in cli(*study, *rule, status=2).stderr
