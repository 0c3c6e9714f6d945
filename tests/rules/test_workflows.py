"""Sweeps, studies, warm starts and the commands, on a network with every rule."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from reference import optimum, read_tables
from rule_networks import CASES, network_of, shop

from scn_opt import SCNProblem, check_plan, compare, load_plan, load_study, solve, sweep
from support import rows

TABLES = read_tables(CASES / "loop-ab")


@pytest.fixture(scope="module")
def network():
    return network_of(TABLES, "loop-ab")


@pytest.fixture(scope="module")
def best(network):
    return solve(network, "exact")


@pytest.fixture
def loop(tmp_path):
    return shutil.copytree(CASES / "loop-ab", tmp_path / "loop")


def with_settings(**settings):
    return TABLES | {"settings": TABLES["settings"] | settings}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*no shortage_cost")
def test_a_sweep_has_each_points_optimum_its_measures_and_its_fill_rate(network):
    result = sweep(network, "exact", gamma=[0, 1], scenarios=10, workers=1)
    least = [optimum(with_settings(gamma_supply=g, gamma_demand=g)) for g in (0, 1)]
    assert [row["total"] for row in result.rows] == pytest.approx(least, rel=2e-6)
    for row, plan in zip(result.rows, result.plans, strict=True):
        assert {name: row[name] for name in ("co2", "jobs")} == plan.measures
        assert 0.5 < row["fill_rate"] <= 1


def test_a_sweep_maximizes_a_measure_and_goes_on_past_a_point_that_breaks_a_ceiling():
    tables = shop(
        "North",
        operations={0: {"co2": 1, "jobs": 0.5}},
        measures=rows("measure better limit", ("co2", "lower", 115), ("jobs", "higher")),
        settings={"omega": 0.2},
    )
    result = sweep(network_of(tables), gamma=[0, 0.5, 1], objective="jobs", workers=1)
    assert [row["status"] for row in result.rows] == ["optimal", "optimal", "infeasible"]
    assert [row["jobs"] for row in result.rows] == [pytest.approx(50), pytest.approx(55), None]


def test_a_study_measures_its_gap_from_the_optimum_under_the_rules(network, best):
    (row,) = compare(["ga"], [network], seeds=1, evaluations=100, workers=1).summary()
    assert row["median"] >= best.total * (1 - 1e-6)
    assert row["gap"] == pytest.approx(row["median"] / best.total - 1, abs=1e-5)


@pytest.mark.slow
def test_a_study_of_a_front_with_measures_is_stored_and_resumes(cli, loop):
    words = "--algorithms nsga2 --objective total,co2,jobs --seeds 1 --evaluations 100 --workers 1"
    cli("compare", loop, *words.split(), "--set", "omega=0.1", "--out", "study")
    runs = load_study("study").runs
    assert [len(point) for point in runs[0].F] == [3] * len(runs[0].F) != []
    cli("compare", loop, *words.split(), "--set", "omega=0.1", "--out", "study")
    assert load_study("study").runs == runs
    edit(loop / "sizes.csv", "small,155", "small,156")
    cli("compare", loop, *words.split(), "--set", "omega=0.1", "--out", "study", status=2)


@pytest.mark.filterwarnings("error:The start plan")
@pytest.mark.parametrize("algorithm", ["auto", "exact", "idoa"])
def test_a_solve_is_no_worse_than_the_stored_plan_it_starts_from(
    network, best, algorithm, tmp_path
):
    best.save(tmp_path)
    limits = {"generations": 1, "pop_size": 8} if algorithm == "idoa" else {"gap": 0.9}
    plan = solve(network, algorithm, start=load_plan(tmp_path), **limits)
    assert plan.total == pytest.approx(best.total)
    assert check_plan(network, plan)


@pytest.mark.filterwarnings("ignore:The start plan")
def test_a_start_that_breaks_a_new_rule_does_not_get_round_it():
    start = solve(network_of(shop()))
    stricter = network_of(shop(lanes={0: {"capacity": 70}, 1: {"min_flow": 40}}))
    assert solve(stricter, start=start).total == pytest.approx(60 + 2 * 40)


def edit(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new), encoding="utf-8")


@pytest.mark.slow
def test_the_command_maximizes_a_measure_under_caps_and_stores_natural_signs(cli, loop):
    caps = {"total": 12000, "co2": 2000}
    words = [word for name, cap in caps.items() for word in ("--cap", f"{name}={cap}")]
    shown = cli("solve", loop, "--objective", "jobs", *words, "--out", "plan").stdout
    summary = json.loads(Path("plan/summary.json").read_text(encoding="utf-8"))
    most = optimum(TABLES, "jobs", caps)
    found = [summary["value"], summary["bound"], summary["measures"]["jobs"]]
    assert found == pytest.approx([most] * 3, rel=2e-6)
    assert summary["options"]["caps"] == caps
    assert "Minimized" not in shown
    assert "keeps every rule" in cli("check", loop, "plan").stdout


@pytest.mark.parametrize("out", ["plan", "plan.xlsx"])
def test_a_stored_plan_passes_the_check_until_a_rule_is_tightened(cli, loop, best, out):
    best.save(out)
    assert "keeps every rule" in cli("check", loop, out).stdout
    edit(loop / "measures.csv", "higher,170", "higher,300")
    verdict = cli("check", loop, out, status=3).stdout
    assert "jobs" in verdict
    assert "300" in verdict


def test_the_commands_stress_and_sweep_write_their_results(cli, loop, best):
    best.save("plan")
    assert "fill rate" in cli("stress", loop, "plan", "--scenarios", 10, "--out", "stress").stdout
    cli("sweep", loop, "--gamma-demand", 1.5, "--workers", 1, "--out", "sweep")
    (row,) = csv.DictReader(Path("sweep/sweep.csv").read_text(encoding="utf-8-sig").splitlines())
    assert {name: float(row[name]) for name in best.measures} == pytest.approx(best.measures)
    assert Path("stress/report.html").is_file()


@pytest.mark.parametrize(
    "words", ["solve --objective water", "solve --cap water=1", "pareto --objectives total,water"]
)
def test_an_unknown_measure_is_refused_with_the_known_ones(cli, loop, words):
    message = cli(*words.split(), loop, status=2).stderr
    assert "water" in message
    assert "co2" in message or "Did you mean" in message


def test_a_study_shows_a_maximized_measure_in_its_own_sign(tmp_path):
    jobs = {0: {"jobs": 7}, 1: {"jobs": 5}}
    tables = shop(sites=jobs, measures=rows("measure better", ("jobs", "higher")))
    problem = SCNProblem(network_of(tables), "jobs")
    compare(["ga"], [problem], seeds=1, evaluations=100, workers=1, out=tmp_path)
    (row,) = load_study(tmp_path).summary()
    assert (row["median"], row["gap"]) == (12, 0)
