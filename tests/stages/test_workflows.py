"""Scenarios and recourse in the other parts: pymoo, stress tests, sweeps, files and pages."""

import pickle

import numpy as np
import pytest
from distributed import LocalCluster
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from rule_networks import CASES, amounts, network_of, shop

from scn_opt import (
    BestPlans,
    SCNProblem,
    check_plan,
    load_front,
    load_plan,
    read_network,
    solve,
    stress,
    sweep,
)
from scn_opt.report import write_report
from support import DATA, rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
STORED = DATA / "format-3"
OPTIMA = {"loop-scenarios": 12582.2646, "loop-outage": 4867.2357}
both_kinds = pytest.mark.parametrize("name", OPTIMA)


def three_suppliers(**changes):
    """Each opens for 10. North and South send up to 70, and a unit short costs 50."""
    sites = {n: {"fixed_cost": 10, "capacity": (70, 70, None)[n]} for n in range(3)}
    return shop(
        "North", "South", "West", **{"sites": sites, "demand": {0: {"shortage_cost": 50}}} | changes
    )


@both_kinds
def test_keys_decode_to_the_plan_that_they_are_evaluated_by(name):
    network = read_network(CASES / name)
    problem = SCNProblem(network, ["total", "carbon", *["tail"] * (name == "loop-scenarios")])
    X = np.random.default_rng(1).uniform(-1, 1, (5, problem.n_var))
    F, G = problem.evaluate(X)
    again = pickle.loads(pickle.dumps(problem))
    assert (G <= 0).all()
    assert len(np.unique(F[:, 0].round(3))) > 2
    for x, f in zip(X[::-1], F[::-1], strict=True):
        plan = again.decode(x)
        assert check_plan(network, plan)
        assert [
            amounts(plan)[one] for one in ("total", "carbon", "tail")[: len(f)]
        ] == pytest.approx(f)
        assert plan.total >= OPTIMA[name] * (1 - 1e-7)


@both_kinds
def test_a_pymoo_algorithm_starts_from_the_best_plan(name):
    problem = SCNProblem(read_network(CASES / name), "total")
    result = minimize(problem, GA(pop_size=3, sampling=BestPlans()), ("n_gen", 1), seed=1)
    assert result.F[0] == pytest.approx(OPTIMA[name])


def test_the_lp_metric_over_scenarios():
    tables = shop(lanes={0: {"carbon_cost": 3}, 1: {"carbon_cost": 1}}, scenarios=["one", "other"])
    plan = solve(network_of(tables), objective="lp", p=float("inf"), weights=[1, 0, 0, 1])
    # With a share s from South, transport is s over its least, and carbon 2 (1 - s).
    assert (plan.status, plan.value) == ("optimal", pytest.approx(2 / 3))


def test_stress_takes_each_site_out_of_any_plan():
    network = network_of(three_suppliers())
    plans = {
        "plain": solve(network),
        "robust": solve(network.with_settings(recourse=1, gamma_outage=1)),
    }
    table = [
        (r["plan"], r["site"], round(r["extra_cost"]), round(r["units_short"]))
        for r in stress(network, plans, scenarios=2).outages
    ]
    assert table == [
        ("plain", "North", 2 * 70 + 50 * 30 - 130, 30),
        ("plain", "South", 70 + 50 * 30 - 130, 30),
        ("robust", "North", 2 * 70 + 3 * 30 - 130, 0),
        ("robust", "South", 70 + 3 * 30 - 130, 0),
        ("robust", "West", 0, 0),
    ]


def test_stress_prices_the_flows_of_each_draw():
    network = network_of(three_suppliers(settings={"omega": 0.2}))
    plans = {
        "plain": solve(network),
        "robust": solve(network.with_settings(recourse=1, gamma_demand=1)),
    }
    result = stress(network, plans, scenarios=40)
    served = np.minimum(result.demand, 100)  # the plain plan's volume
    assert result.rerouted["plain"] == pytest.approx(
        20 + 70 + 2 * (served - 70) + 50 * (result.demand - served)
    )
    assert result.cost["plain"] == pytest.approx(150 + 50 * (result.demand - served))
    assert result.rerouted["robust"] == pytest.approx(20 + 70 + 2 * (result.demand - 70))
    assert not result.shortage["robust"].any()


def test_under_stress_a_plan_with_recourse_serves_what_it_must_before_what_pays():
    tables = shop(
        "North", operations={0: {"capacity": 150}}, settings={"recourse": "yes", "omega": 0.2}
    )
    tables["sites"].append({"site": "City", "role": "customer"})
    tables["lanes"].append({"from": "North", "to": "City"})
    tables["demand"] += rows(
        "customer item quantity min_service price", ("City", "tea", 100, 0, 99)
    )
    network = network_of(tables)
    assert [row["customer"] for row in stress(network, solve(network), scenarios=20).customers] == [
        "City"
    ]


def test_stress_draws_scenarios_by_their_probability_also_for_a_plan_made_without_them():
    plain = three_suppliers()
    tables = plain | {"scenarios": rows("scenario probability", ("calm", 0.8), ("fire", 0.2))}
    tables["sites"] = [*plain["sites"], {"site": "South", "scenario": "fire", "capacity": 0}]
    network = network_of(tables)
    result = stress(
        network, {"plain": solve(network_of(plain)), "own": solve(network)}, scenarios=200
    )
    first, second = result.summary()
    assert first["shortage_chance_low"] < 0.2 < first["shortage_chance_high"]
    assert (set(result.shortage["plain"].round(6)), second["shortage_chance"]) == ({0, 30}, 0)


@pytest.mark.slow
def test_a_sweep_over_outages_here_and_on_a_cluster():
    network = network_of(three_suppliers(settings={"recourse": "yes"}))
    expected = [(0, "optimal", 150), (1, "optimal", 260), (2, "infeasible", None)]

    def found(**options):
        points = sweep(network, gamma_outage=[0, 1, 2], **options).rows
        return [
            (row["gamma_outage"], row["status"], row["total"] and round(row["total"]))
            for row in points
        ]

    assert found() == expected
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        assert found(scheduler=cluster.scheduler_address) == expected


@pytest.mark.slow
def test_the_commands_from_solving_to_a_broken_promise(cli, tmp_path):
    network = CASES / "loop-budgets"
    cli("solve", network, "--out", "plan", "--figures", "svg")
    assert "promise is proven afresh" in cli("check", network, "plan").output
    broken = cli("check", network, "plan", "--set", "gamma_outage=1", status=3).output
    assert "cannot keep the rules" in broken
    cli("solve", network, "--set", "recourse=no", "--out", "totals")
    cli("check", network, "totals")
    assert (
        "With one site out"
        in cli("stress", network, "plan", "totals", "--scenarios", 5, "--out", "stress").output
    )
    assert (tmp_path / "stress/outages.csv").read_text().startswith("plan,site,role,extra_cost")
    assert "gamma_outage" in cli("sweep", network, "--gamma-outage", "0:1", "--out", "sweep").output


def test_the_page_tells_the_worst_case_and_ranks_the_sites(tmp_path):
    network = network_of(three_suppliers(settings={"recourse": "yes", "gamma_outage": 1}))
    page = write_report(solve(network), tmp_path, network).read_text(encoding="utf-8")
    assert "for a worst-case cost of 260.00" in page
    assert "<p>North is out.</p>" in page
    assert "<td>North 70, South 30</td><td>South 70, West 30</td>" in page
    ranking = page.partition("What losing each site would cost")[2]
    assert ranking.index("North") < ranking.index("South") < ranking.index("West")


def test_the_page_has_each_scenarios_cost_and_shortage_and_the_saving(tmp_path):
    network, plan = read_network(STORED / "scenarios"), load_plan(STORED / "scenarios-plan")
    page = write_report(plan, tmp_path, network, figures="svg").read_text(encoding="utf-8")
    for row in plan.scenarios:
        assert f"{row['total']:,.2f}" in page
        assert f"{row['undelivered']:,.2f}" in page
    assert "cannot keep the rules in boom" in page


@pytest.mark.parametrize("suffix", ["", ".xlsx"])
@pytest.mark.parametrize(
    ("name", "case", "best"),
    [("scenarios", "loop-abc-scenarios", 16775.0306), ("recourse", "loop-outage", 4867.2357)],
)
def test_what_was_stored_in_format_3_opens_whole(name, case, best, suffix, tmp_path):
    network, plan = (
        read_network(STORED / f"{name}{suffix}"),
        load_plan(STORED / f"{name}-plan{suffix}"),
    )
    assert network == read_network(CASES / case)
    assert (plan.total, plan) == (pytest.approx(best), load_plan(STORED / f"{name}-plan"))
    assert check_plan(network, plan)
    plan.save(tmp_path / f"plan{suffix}")
    assert load_plan(tmp_path / f"plan{suffix}") == plan


def test_a_stored_front_of_total_and_tail_opens_whole():
    front = load_front(STORED / "front")
    assert front.F.min(axis=0) == pytest.approx([12582.2646, 15515.4631])


def test_beside_a_plan_of_format_2_the_later_names_are_the_users(tmp_path):
    plan = load_plan(DATA / "format-2/plan")
    plan.save(tmp_path)
    (tmp_path / "sources.csv").write_text("report,page\nsurvey,12\n")
    lines = (tmp_path / "flows.csv").read_text().splitlines()
    (tmp_path / "flows.csv").write_text(
        "\n".join([lines[0] + ",scenario", *(f"{line},base" for line in lines[1:])])
    )
    assert load_plan(tmp_path) == plan
