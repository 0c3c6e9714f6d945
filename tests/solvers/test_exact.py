import csv
import math

import numpy as np
import pytest

from scn_opt import InfeasibleError, Network, solve
from support import DATA, LOOP_COSTS, TABLES, loop, random_network, rows, stored, textbook_optimum

OPTIMA = [
    pytest.param(
        row, id="-".join(row.values()), marks=[pytest.mark.long] * (row["network"] == "medium")
    )
    for row in csv.DictReader((DATA / "networks/optima.csv").read_text().splitlines())
]


def optimum(network, algorithm="exact", **options):
    try:
        return solve(network, algorithm, **options).value
    except InfeasibleError:
        return math.inf


@pytest.mark.parametrize("row", OPTIMA)
def test_exact_gives_the_known_optima(row):
    settings = {name: float(value) for name, value in (s.split("=") for s in row["set"].split())}
    plan = solve(
        stored(row["network"]).with_settings(**settings), "exact", objective=row["objective"]
    )
    assert (plan.status, plan.value) == ("optimal", pytest.approx(float(row["optimum"]), rel=1e-6))
    assert plan.bound <= plan.value


def test_the_loop_costs_what_it_does_by_hand_and_keeps_a_reserve():
    plan = solve(loop(), "exact")
    assert plan.objectives == pytest.approx(LOOP_COSTS)
    assert {"site": "S2", "item": "cell", "throughput": 0, "capacity": 100} in plan.open_operations


@pytest.mark.parametrize("seed", range(10))
def test_exact_matches_brute_force(seed):
    network = random_network(seed)
    assert optimum(network) == pytest.approx(textbook_optimum(network, brute_force=True))


@pytest.mark.parametrize("seed", range(100, 130))
def test_exact_matches_a_separate_milp(seed):
    network = random_network(seed, 3 + seed % 2)
    assert optimum(network) == pytest.approx(textbook_optimum(network))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("setting", "values"),
    [
        ("gamma_supply", [0, 0.5, 1.5, 9]),
        ("gamma_demand", [0, 0.5, 1.5, 9]),
        ("omega", [0, 0.1, 0.4]),
    ],
)
@pytest.mark.slow
def test_the_optimum_never_falls_as_uncertainty_rises(seed, setting, values):
    network = random_network(seed, 3)
    costs = np.array([optimum(network.with_settings(**{setting: value})) for value in values])
    assert (costs[1:] >= costs[:-1] * (1 - 1e-7)).all()


@pytest.mark.parametrize(("goods", "money"), [(1e6, 1), (1e-4, 1), (1, 1e6), (1e3, 1e-6)])
def test_units_do_not_matter(small, goods, money):
    tables = {name: small.rows(name) for name in TABLES}
    factors = {"capacity": goods, "fixed_cost": money}
    factors |= {f"{cost}_cost": money / goods for cost in LOOP_COSTS}
    for name in "sites", "operations", "lanes", "demand":
        for row in tables[name]:
            row |= {k: row[k] * f for k, f in (factors | {"quantity": goods}).items() if row.get(k)}
    assert optimum(Network(**tables)) == pytest.approx(39423.3744 * money, rel=1e-6)


def blend():
    """One unit, a share s from A and the rest from B: transport 1 + 2(1 - s), carbon 1 + s."""
    return Network(
        sites=rows("site role", ("A", "supplier"), ("B", "supplier"), ("C", "customer")),
        items=rows("item kind", ("p", "product")),
        operations=rows("site item", ("A", "p"), ("B", "p")),
        lanes=rows("from to transport_cost carbon_cost", ("A", "C", 1, 2), ("B", "C", 3, 1)),
        demand=rows("customer item quantity", ("C", "p", 1)),
    )


@pytest.mark.parametrize("algorithm", ["exact", "auto"])
@pytest.mark.parametrize(("p", "least"), [(1, 1), (2, 0.8**0.5), (math.inf, 2 / 3)])
def test_the_lp_metric_is_minimized_although_two_ideals_are_zero(algorithm, p, least):
    found = optimum(blend(), algorithm, objective="lp", weights=[1, 1, 1, 1], p=p)
    assert found == pytest.approx(least, rel=1e-6)


def test_a_cap_holds_at_the_least_cost():
    assert optimum(blend(), objective="transport", caps={"carbon": 1.25}) == pytest.approx(2.5)


def test_a_network_without_demand_opens_only_what_it_must():
    network = loop(("demand", 0, "quantity", 0), ("sites", 4, "status", "open"))
    assert optimum(network) == optimum(network, "auto") == 30
