"""Costs and quantities of very different sizes: no claim may be false."""

import csv
import math
from dataclasses import replace

import numpy as np
import pytest
from brute_force import least_total, weighted, wide_network

from bench.generated import closed_loop
from scn_opt import (
    InfeasibleError,
    InputError,
    Network,
    SCNProblem,
    check_plan,
    pareto,
    read_network,
    solve,
    stress,
)
from support import DATA, LOOP_COSTS, TABLES, loop, rows, stored

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")
TRAPS = DATA / "traps"
FORBIDDEN = 999_999_999


def plants(sites, lanes, *quantities):
    """Plants with a fixed cost and a capacity, and towns T1, T2, ... that want one good."""
    towns = [f"T{k}" for k in range(1, len(quantities) + 1)]
    return Network(
        sites=rows("site role fixed_cost capacity", *((s, "supplier", *rest) for s, *rest in sites))
        + [{"site": town, "role": "customer"} for town in towns],
        items=rows("item kind", ("good", "product")),
        operations=[{"site": site, "item": "good"} for site, *_ in sites],
        lanes=rows("from to transport_cost carbon_cost", *lanes),
        demand=[
            {"customer": town, "item": "good", "quantity": quantity}
            for town, quantity in zip(towns, quantities, strict=True)
        ],
    )


def assert_proven(network, least, algorithm="exact", **options):
    if least == math.inf:
        with pytest.raises(InfeasibleError, match=r"short by|Cause: the cap"):
            solve(network, algorithm, **options)
        return
    plan = solve(network, algorithm, **options)
    assert (plan.status, plan.value) == ("optimal", pytest.approx(least, rel=1e-6, abs=0))
    assert plan.bound <= least * (1 + 1e-9)


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
@pytest.mark.parametrize(
    "row",
    list(csv.DictReader((TRAPS / "expected.csv").read_text().splitlines())),
    ids=lambda row: row["network"],
)
def test_each_trap_gives_its_optimum_or_a_refusal_where_that_is_right(row, algorithm):
    if row["may_refuse"] == "yes":
        with pytest.raises(InputError, match=r"row \d+, column"):
            read_network(TRAPS / row["network"])
    else:
        plan = solve(read_network(TRAPS / row["network"]), algorithm)
        assert (plan.status, plan.total) == ("optimal", pytest.approx(float(row["total"]), 1e-12))


@pytest.mark.parametrize("seed", [*range(60), 2573])  # HiGHS's presolve calls the last infeasible
def test_twelve_orders_of_magnitude_give_the_optimum_of_brute_force(seed):
    network = wide_network(seed)
    assert_proven(network, least_total(network), "auto" if seed % 5 == 0 else "exact")


@pytest.mark.long
@pytest.mark.parametrize("orders", [4, 6, 9, 12])
def test_so_do_thousands_of_networks_with_tight_capacities(orders):
    for seed in range(1000):
        network = wide_network(seed, orders, unlimited=1)
        assert_proven(network, least_total(network))


@pytest.mark.parametrize("seed", range(60, 80))
def test_so_does_the_search_for_large_networks(as_if_large, seed):
    network = wide_network(seed)
    assert_proven(network, least_total(network), "auto")


@pytest.mark.parametrize("seed", range(12))
def test_so_do_one_cost_and_a_cap_on_it(seed):
    network, name = wide_network(seed), list(LOOP_COSTS)[seed % 4]
    least = least_total(weighted(network, **{name: 1}))
    assert_proven(network, least, objective=name)
    if least < math.inf:
        assert_proven(network, least_total(network, (name, 1.5 * least)), caps={name: 1.5 * least})


@pytest.mark.parametrize(("p", "least"), [(1, 1), (2, 0.8**0.5), (math.inf, 2 / 3)])
@pytest.mark.parametrize("price", [FORBIDDEN, 1e12])
def test_a_forbidden_lane_does_not_change_the_lp_metric(p, least, price):
    """A share s from A and the rest from B deviates by 2(1 - s) in transport and s in carbon."""
    lanes = ("A", "T1", 1, 2), ("B", "T1", 3, 1), ("C", "T1", price, price)
    network = plants([("A", 0), ("B", 0), ("C", 0)], lanes, 1)
    assert_proven(network, least, objective="lp", weights=[1, 1, 1, 1], p=p)


def test_a_forbidden_lane_does_not_change_a_front():
    lanes = ("A", "T1", 1, 2), ("B", "T1", 3, 1), ("C", "T1", FORBIDDEN, 1.5)
    network = plants([("A", 0), ("B", 0), ("C", 0)], lanes, 1)
    F = pareto(network, "exact", objectives=["transport", "carbon"], points=5).F
    assert F[:, 0] == pytest.approx(5 - 2 * F[:, 1])
    assert (F[:, 0].min(), F[:, 0].max()) == pytest.approx((1, 3))


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
@pytest.mark.parametrize("large", [1e6, 1e9, 1e12])
def test_a_capacity_that_is_one_unit_short_needs_another_plant(algorithm, large):
    lanes = [(plant, town, 0) for plant in "AB" for town in ("T1", "T2")]
    network = plants([("A", 10, large), ("B", 500, large)], lanes, large, 1)
    assert_proven(network, 510, algorithm)
    with pytest.raises(InfeasibleError, match=r"(?s)good is short by 1 of.*capacity"):
        solve(plants([("A", 10, large)], lanes[:2], large, 1), algorithm)


def test_a_total_near_zero_is_not_optimal_by_its_smallness():
    lanes = ("A", "T1", 1e-6), ("B", "T1", 2e-6)
    assert_proven(plants([("A", 5e-12), ("B", 1e-12)], lanes, 1e-6), 3e-12)
    plan = solve(loop(), "exact")
    tiny = {name: cost * 1e-15 for name, cost in LOOP_COSTS.items()}
    shrunk = replace(plan, objectives=tiny, value=plan.total * 1e-15, bound=0.0)
    verdict = check_plan(weighted(loop(), *[1e-15] * 4), shrunk)
    assert verdict.violations == ("The plan is called optimal, but no bound proves it.",)


def test_numbers_beyond_a_proof_give_a_feasible_plan_that_says_why():
    """All the cost lies in the last 850 units of 330 billion, so rounding is over 1e-6 of it."""
    network = wide_network(73)
    least = least_total(weighted(network, processing=1))
    with pytest.warns(UserWarning, match="not proven optimal.*very different sizes"):
        plan = solve(network, "exact", objective="processing")
    assert (plan.status, plan.value) == ("feasible", pytest.approx(least))
    assert 0.999 * least < plan.bound <= least
    assert "not proven optimal" in plan.warnings[0]


def test_the_checker_sees_a_small_customer_go_unserved():
    network = read_network(TRAPS / "small-customer")
    plan = solve(network, "exact")
    without = replace(plan, flows=[flow for flow in plan.flows if flow["to"] != "Town 2"])
    assert "good at Town 2: 0 arrives, but 1 should" in str(check_plan(network, without))


def test_the_decoder_serves_a_small_customer():
    lanes = ("A", "T1", 1), ("B", "T1", 2), ("B", "T2", 3)
    network = plants([("A", 1000), ("B", 500_000)], lanes, 1e13, 1)
    problem = SCNProblem(network, "total")
    plan = problem.decode(np.zeros(problem.n_var))
    assert {"from": "B", "to": "T2", "item": "good", "quantity": 1} in plan.flows
    assert check_plan(network, plan)


def test_stress_sees_a_small_customer_go_short_and_keeps_off_forbidden_lanes():
    """T2 wants 1 ± 50%, and B can send 1, so it goes short half of the time."""
    lanes = ("A", "T1", 1), ("A", "T2", FORBIDDEN), ("B", "T2", 3), ("A", "T3", 1)
    network = plants([("A", 10), ("B", 10, 1)], lanes, 1e12, 1, 5)
    plan = solve(network.with_settings(omega=0.5, gamma_demand=0), "exact")
    result = stress(network.with_settings(omega=0.5), plan, scenarios=200)
    (small,) = [row for row in result.customers if row["customer"] == "T2"]
    assert 0.4 < small["shortage_chance"] < 0.85  # also when T1 takes all the planned volume


def with_lanes_priced_out(network, share, seed):
    """The network with a share of its lanes forbidden, and with those lanes left out."""
    tables = {name: network.rows(name) for name in TABLES}
    barred = np.random.default_rng(seed).random(len(tables["lanes"])) < share
    pairs = list(zip(tables["lanes"], barred, strict=True))
    priced = [lane | {"transport_cost": FORBIDDEN} if out else lane for lane, out in pairs]
    kept = [lane for lane, out in pairs if not out]
    return Network(**tables | {"lanes": priced}), Network(**tables | {"lanes": kept})


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_forbidding_lanes_by_their_cost_is_like_leaving_them_out(seed):
    priced, without = with_lanes_priced_out(stored("small"), 0.15, seed)
    assert_proven(priced, solve(without, "exact").total, "auto")


@pytest.mark.slow
def test_so_it_is_on_a_large_network():
    priced, without = with_lanes_priced_out(closed_loop(120), 0.3, 1)
    plan, other = (solve(network, gap=0.1) for network in (priced, without))
    assert plan.gap <= 0.1
    assert plan.bound <= other.total
    assert other.bound <= plan.total
