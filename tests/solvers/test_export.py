"""The model as a file for other solvers."""

import re
from pathlib import Path

import pytest
from costed_by_hand import YEARS
from reference import optimum
from rule_networks import CASES, network_of, random_loop_tables, random_tables, shop

from scn_opt import InputError, export_model, write_network
from support import exported, exported_optimum, loop, random_network, rows

FORMS = pytest.mark.parametrize("name", ["model.mps", "model.lp"])


@FORMS
def test_its_optimum_is_the_total_and_its_numbers_are_the_tables_own(cli, name):
    write_network(loop(("sites", 2, "status", "open")), "loop")
    cli("export", "loop", name)
    assert exported_optimum(name) == pytest.approx(5043)
    program = exported(name).getLp()
    costs = dict(zip(program.col_names_, program.col_cost_, strict=True))
    assert (costs["flow(M,C,pack)"], costs["open(S1)"], costs["constant"]) == (4, 100, 500)
    assert dict(zip(program.row_names_, program.row_lower_, strict=True))["need(C,pack)"] == 110


@pytest.mark.parametrize("draw", [random_tables, random_loop_tables])
def test_random_networks_keep_their_optima(tmp_path, draw):
    for seed in range(6):
        export_model(network_of(tables := draw(seed)), tmp_path / "model.lp")
        assert exported_optimum(tmp_path / "model.lp") == pytest.approx(optimum(tables))


@FORMS
def test_objectives_caps_and_decided_sites_are_in_it(cli, name):
    measures = rows("measure better", ("jobs", "higher"))
    tables = shop(sites={0: {"jobs": 3}, 1: {"jobs": 4, "fixed_cost": 50}}, measures=measures)
    write_network(network_of(tables), "shop")
    sign = -1 if name == "model.mps" else 1
    for options, best in (
        ("--objective jobs", sign * 7),
        ("--objective jobs --cap total=120", sign * 3),
        ("--close North", 250),
        ("--open South", 150),
        ("--close North --close South", None),
    ):
        cli("export", "shop", name, *options.split())
        assert exported_optimum(name) == pytest.approx(best)


@FORMS
@pytest.mark.parametrize("objective", ["total", "jobs"])
def test_the_file_and_the_user_are_told_if_the_sign_is_turned(cli, name, objective):
    said = cli("export", CASES / "loop-ab", name, "--objective", objective).stderr
    is_turned = (name, objective) == ("model.mps", "jobs")
    assert ("minimizes minus jobs" in said) == is_turned
    assert ("The objective is negated" in Path(name).read_text()) == is_turned


@FORMS
def test_any_names_give_distinct_plain_ones(tmp_path, name):
    network = random_network(3, 3, names=["São Paulo", "Sao-Paulo", "北京: +1 <e>" + "x" * 300])
    export_model(network, tmp_path / name)
    program = exported(tmp_path / name).getLp()
    for names in program.col_names_, program.row_names_:
        assert len(set(names)) == len(names)
        assert all(re.fullmatch(r"[a-z_]+[\w(),.]{0,230}", one, re.ASCII) for one in names)
    assert {"need(Sao_Paulo,p)", "need(Sao_Paulo.2,p)"} <= set(program.row_names_)


def test_periods_and_scenarios_are_in_the_names_but_the_design_has_no_scenario(tmp_path):
    export_model(network_of(YEARS | {"scenarios": ["wet", "dry"]}), tmp_path / "model.mps")
    program = exported(tmp_path / "model.mps").getLp()
    assert {"open(M,size_large,2031)", "flow(S,M,metal,2030,dry)"} <= set(program.col_names_)
    assert not [name for name in (*program.col_names_, *program.row_names_) if "rule" in name]


def test_only_its_own_unedited_file_is_replaced(tmp_path):
    export_model(loop(), path := tmp_path / "MODEL.LP")
    export_model(loop(), path, objective="carbon")
    path.write_text(edited := path.read_text() + "\\ my note")
    with pytest.raises(InputError, match="is not overwritten"):
        export_model(loop(), path)
    assert path.read_text() == edited


def test_what_cannot_be_exported_is_refused(cli, tmp_path):
    assert ".mps or an .lp" in cli("export", "paper-1", "model.txt", status=2).output
    assert "lp rests on" in cli("export", "paper-1", "a.lp", "--objective", "lp", status=2).output
    assert not list(tmp_path.iterdir())
