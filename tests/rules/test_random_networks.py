"""The solvers agree with the reference on tiny random networks."""

import pytest
from agreement import assert_agreement, seeds
from reference import COSTS, Reference
from rule_networks import feasible_tables, network_of, random_tables

from scn_opt import solve


@pytest.mark.slow
@seeds(24, 200)
def test_the_least_total_is_the_references_or_neither_has_a_plan(seed):
    assert_agreement(random_tables(seed), seed)


@seeds(16, 150)
def test_the_least_total_of_a_feasible_network_is_the_references(seed):
    assert_agreement(feasible_tables(seed), seed)


@seeds(2, 25)
@pytest.mark.parametrize("cost", COSTS)
def test_the_least_of_each_cost_is_the_references(seed, cost):
    assert_agreement(feasible_tables(f"{cost} {seed}"), seed, cost)


@seeds(6, 50)
@pytest.mark.parametrize("measure", ["co2", "jobs"])
def test_the_best_of_a_measure_is_the_references(seed, measure):
    assert_agreement(feasible_tables(f"{measure} {seed}", "measures"), seed, measure)


@pytest.mark.slow
@seeds(2, 20)
@pytest.mark.parametrize(
    ("objective", "capped"),
    [
        ("total", "co2"),
        ("total", "jobs"),
        ("total", "co2 jobs"),
        ("total", "transport operating"),
        ("jobs", "total"),
        ("co2", "carbon jobs"),
    ],
)
def test_the_optimum_under_caps_is_the_references(seed, objective, capped):
    tables = feasible_tables(f"{objective} {capped} {seed}", "measures")
    reference = Reference(tables)
    near = {name: 1 + 0.12 * reference.sign(name) for name in capped.split()}
    caps = {name: share * reference.best(name) for name, share in near.items()}
    assert_agreement(tables, seed, objective, caps)


@seeds(4, 60)
@pytest.mark.parametrize("objective", ["total", "jobs"])
def test_the_road_of_large_networks_ends_at_the_same_optimum(as_if_large, seed, objective):
    tables = feasible_tables(f"large {seed}", "measures" if objective == "jobs" else "sites")
    assert_agreement(tables, seed, objective)


@seeds(4, 40)
def test_the_road_of_large_networks_knows_which_have_no_plan(as_if_large, seed):
    assert_agreement(random_tables(seed), seed)


@seeds(6, 60)
def test_revenue_profit_and_undelivered_units_follow_from_the_flows(seed):
    tables = feasible_tables(f"prices {seed}")
    for number, row in enumerate(tables["demand"]):
        row |= {"price": 4 * number, "shortage_cost": 1, "min_service": 0}
    plan, revenue, promised, missing = solve(network_of(tables), "exact"), 0, 0, {}
    for row, planned in Reference(tables).planned:
        key = row["customer"], row["item"]
        delivered = sum(f["quantity"] for f in plan.flows if (f["to"], f["item"]) == key)
        revenue, promised = revenue + row["price"] * delivered, promised + row["price"] * planned
        missing |= {key: planned - delivered} if planned - delivered > 1e-6 else {}
    assert (plan.revenue, plan.profit) == pytest.approx((revenue, promised - plan.total), abs=1e-6)
    reported = {(row["customer"], row["item"]): row["quantity"] for row in plan.undelivered}
    assert reported == pytest.approx(missing)
