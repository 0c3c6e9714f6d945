"""Cases whose optima were published, or found by a separate program."""

import warnings

import pytest
from reference import read_tables
from rule_networks import CASES, amounts
from two_stages import optimum

from scn_opt import InputError, check_plan, export_model, read_benchmark, read_network, solve
from support import exported_optimum

STORED = [
    ("loop-a", "total", 10388.6739),
    ("loop-ab", "total", 10524.4178),
    ("loop-ab", "co2", 1434.7996),
    ("loop-ab", "jobs", 311),
    ("loop-c", "total", 8666.837),
    ("loop-d", "total", 42698.4286),
    pytest.param("loop-abcd", "total", 51324.1301, marks=pytest.mark.long),
    pytest.param("loop-abcd", "co2", 8864.6434, marks=pytest.mark.long),
    ("loop-scenarios", "total", 12582.2646),
    ("loop-scenarios", "tail", 15515.4631),
    ("loop-abc-scenarios", "total", 16775.0306),
    pytest.param("loop-abc-scenarios", "tail", 21247.9867, marks=pytest.mark.long),
    ("loop-budgets", "total", 3243.8165),
    ("loop-outage", "total", 4867.2357),
]
# These restate examples from books, so their tables are kept beside the public benchmarks.
PUBLISHED = [
    ("williams-depots", "total", 189000),
    ("sunoil", "total", 23751),
    ("steel-lane-capacity", "total", 199500),
    ("steel-lane-fixed-cost", "total", 229850),
    ("steel-lane-minimum", "total", 233150),
    ("steel-mill-hours", "total", 1392175),
    ("brazil-five-depots", "total", 33419025361),
    ("steel-weeks", "total", 575267),
    ("factory-months", "total", 12906400),
    ("three-scenarios", "total", 16758018.59625),
    ("zeng-zhao-corners", "tail", 33680),
]
every_case = pytest.mark.parametrize(("name", "objective", "best"), STORED + PUBLISHED)
both_methods = pytest.mark.parametrize("algorithm", ["auto", "exact"])


@pytest.fixture
def folder(name, request):
    if (CASES / name).is_dir():
        return CASES / name
    if not (found := request.getfixturevalue("benchmarks").parent / "cases" / name).is_dir():
        pytest.skip(f"There is no folder cases/{name} beside SCN_OPT_BENCHMARKS")
    return found


@every_case
@pytest.mark.slow
def test_highs_solves_the_exported_model_to_the_known_optimum(folder, objective, best, tmp_path):
    with warnings.catch_warnings(action="ignore"):
        network = read_network(folder)
    if network.settings["recourse"]:
        with pytest.raises(InputError, match="no one program to export"):
            export_model(network, tmp_path / "model.lp")
        return
    export_model(network, tmp_path / "model.lp", objective=objective)
    assert exported_optimum(tmp_path / "model.lp") == pytest.approx(best, rel=1e-7)


@every_case
@pytest.mark.slow
def test_the_reference_finds_the_known_optimum(folder, objective, best):
    assert optimum(read_tables(folder), objective) == pytest.approx(best, rel=1e-7)


@every_case
@both_methods
def test_the_known_optimum_is_found_and_proven(folder, objective, best, algorithm):
    with warnings.catch_warnings(action="ignore"):
        network = read_network(folder)
    plan = solve(network, algorithm, objective=objective)
    assert plan.status == "optimal"
    assert [plan.value, plan.bound, amounts(plan)[objective]] == pytest.approx([best] * 3, rel=2e-6)
    assert check_plan(network, plan)


@pytest.mark.parametrize(("name", "best"), [("holmberg-p1", 8848), ("holmberg-p25", 11630)])
@both_methods
def test_a_single_source_benchmark_is_solved_and_proven(benchmarks, name, best, algorithm):
    if not (files := sorted(benchmarks.glob(f"sscflp/{name}.txt*"))):
        pytest.skip(f"There is no sscflp/{name}.txt in SCN_OPT_BENCHMARKS")
    network = read_benchmark(files[0], "sscflp")
    plan = solve(network, algorithm)
    assert (plan.status, plan.total) == ("optimal", pytest.approx(best))
    assert len({row["to"] for row in plan.flows}) == len(plan.flows)
    assert check_plan(network, plan)
