"""With prices the total is mostly sales forgone, so the gap is measured against the profit."""

import itertools

import numpy as np
import pytest
from rule_networks import network_of, shop
from scipy import optimize

from scn_opt import Network, pareto, read_network, solve
from support import DATA

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# No plant can fill the first town's market, so its size changes no plan's profit.
BEST = 6643.1488


def market(size=1e6, **more):
    network = read_network(DATA / "misreads/loose-market")
    tables = {name: network.rows(name) for name in ("sites", "lanes", "demand", "groups")}
    tables["demand"][0]["quantity"] = size
    return Network(**tables | more)


@pytest.mark.long
def test_the_best_profit_is_that_of_an_lp_for_each_choice_of_plants():
    network = market()
    plants = [row for row in network.rows("sites") if row["role"] == "supplier"]
    towns = network.rows("demand")
    cost = {(row["from"], row["to"]): row["transport_cost"] for row in network.rows("lanes")}

    def profit(chosen):
        margins = [t["price"] - cost[p["site"], t["customer"]] for p in chosen for t in towns]
        sent = np.kron(np.eye(len(chosen)), np.ones(len(towns)))
        received = np.tile(np.eye(len(towns)), len(chosen))
        limits = [p["capacity"] for p in chosen] + [t["quantity"] for t in towns]
        best = optimize.linprog(-np.array(margins), np.vstack([sent, received]), limits)
        return -best.fun - sum(p["fixed_cost"] for p in chosen)

    choices = (one for n in range(1, 6) for one in itertools.combinations(plants, n))
    assert max(map(profit, choices)) == pytest.approx(BEST)


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
@pytest.mark.parametrize("size", [1e6, 999_999_999])
def test_a_gap_of_one_percent_is_one_percent_of_the_profit(algorithm, size):
    plan = solve(market(size), algorithm, gap=0.01)
    assert 1.01 * plan.profit >= BEST
    assert plan.gap == pytest.approx((plan.total - plan.bound) / plan.profit, abs=1e-5)
    assert plan.gap <= 0.01
    assert plan.profit * (1 + plan.gap) >= BEST - 0.02


@pytest.mark.parametrize("size", [1e3, 1e6, 1e9])
def test_optimal_means_the_best_profit(size):
    plan = solve(market(size), "exact")
    assert (plan.status, plan.profit) == ("optimal", pytest.approx(BEST, abs=0.01))


@pytest.mark.parametrize(
    "more",
    [{"scenarios": ["one", "other"]}, {"settings": {"recourse": "yes"}}],
    ids=["scenarios", "recourse"],
)
def test_so_it_is_over_several_futures(more):
    plan = solve(market(**more), "exact", gap=0.01)
    assert 1.01 * plan.profit >= BEST
    assert plan.gap <= 0.01


def test_a_plan_that_sells_nothing_can_be_optimal():
    tables = shop(demand={0: {"price": 0.5, "min_service": 0}}, sites={0: {"fixed_cost": 5}})
    plan = solve(network_of(tables))
    assert (plan.status, plan.profit, plan.gap) == ("optimal", 0, 0)


@pytest.mark.parametrize("count", [30, 50, 70])
def test_selling_nothing_leaves_no_rounding_as_a_profit(count):
    towns = {f"Town {n}": n for n in range(2, count)}
    network = Network(
        sites=[{"site": "Plant", "role": "supplier"}],
        lanes=[{"from": "Plant", "to": town, "transport_cost": 2} for town in towns],
        demand=[
            {"customer": town, "quantity": n**3 / 7, "price": 1 / n, "min_service": 0}
            for town, n in towns.items()
        ],
    )
    plan = solve(network, "exact")
    assert (plan.revenue, plan.profit) == (0, 0)


def test_a_large_profit_does_not_loosen_the_gap_of_the_total():
    demand = [row | {"quantity": 20, "price": 1e6} for row in market().rows("demand")]
    plan = solve(market(demand=demand), "exact", gap=0.01)
    assert plan.total - plan.bound <= 0.01 * plan.total


def test_each_plan_of_a_front_is_measured_against_its_own_profit():
    tables = shop(demand={0: {"price": 3, "min_service": 1}}, lanes={0: {"carbon_cost": 0.5}})
    front = pareto(network_of(tables), "exact", objectives=["transport", "carbon"], points=2)
    # From North the profit is 300 - 150. From South it is 300 - 200, which could be half more.
    gaps = sorted(plan.gap for plan in front.plans)
    assert gaps == pytest.approx([0, 0.5], abs=1e-5)
