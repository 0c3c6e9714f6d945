"""The plug-ins in problems/plugins, against brute force and hand calculations."""

import runpy
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linprog

from scn_opt import Network, SCNProblem, check_plan, pareto, read_network, solve
from scn_opt.extend import try_rule
from support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FOLDER = ROOT / "problems/plugins"
PlantShare = runpy.run_path(FOLDER / "plant_share.py")["PlantShare"]
UncertainFreight = runpy.run_path(FOLDER / "uncertain_freight.py")["UncertainFreight"]
CONGESTION = runpy.run_path(FOLDER / "congestion.py")["PLUGINS"]

PLANTS, CUSTOMERS = ["A", "B", "C"], ["X", "Y", "Z"]
SENT, RECEIVED = np.kron(np.eye(3), np.ones(3)), np.kron(np.ones(3), np.eye(3))


class Plants:
    """Three plants and three customers with random numbers."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.fixed, self.demand = random.integers(20, 200, 3), random.integers(20, 60, 3)
        self.cost, self.rise = random.integers(1, 12, 9), random.integers(0, 20, 9) / 10
        self.share = random.choice([0.4, 0.5, 0.6], 3)

    def network(self, rule):
        sites = [
            {"site": site, "role": "manufacturer", "fixed_cost": fixed, "max_share": share}
            for site, fixed, share in zip(PLANTS, self.fixed, self.share, strict=True)
        ]
        lanes = zip(product(PLANTS, CUSTOMERS), self.cost, self.rise, strict=True)
        return Network(
            sites=sites,
            items=[{"item": "tea", "kind": "product"}],
            operations=[{"site": site, "item": "tea"} for site in PLANTS],
            lanes=[
                {"from": source, "to": target, "transport_cost": cost, "cost_rise": rise}
                for (source, target), cost, rise in lanes
            ],
            demand={"customer": CUSTOMERS, "item": ["tea"] * 3, "quantity": list(self.demand)},
            plugins=[rule],
        )

    def optimum(self, rows, limits):
        """Over every design. `rows` limit the nine flows and one further cost."""
        totals = []
        for design in map(np.array, product((0, 1), repeat=3)):
            bounds = [(0, None if is_open else 0) for is_open in design.repeat(3)] + [(0, None)]
            served = np.column_stack([RECEIVED, np.zeros(3)])
            found = linprog([*self.cost, 1], rows, limits, served, self.demand, bounds)
            totals.append(found.fun + self.fixed @ design if found.success else np.inf)
        return min(totals)


@pytest.mark.parametrize("algorithm", ["exact", "auto"])
@pytest.mark.parametrize("seed", [1, 2])
def test_plant_share_has_the_optimum_of_brute_force(seed, algorithm):
    plants = Plants(seed)
    rows = np.column_stack([SENT, np.zeros(3)])
    expected = plants.optimum(rows, plants.share * plants.demand.sum())
    assert expected > plants.optimum(None, None) + 1
    plan = solve(plants.network(PlantShare()), algorithm, workers=1)
    assert (plan.status, plan.total) == ("optimal", pytest.approx(expected))


@pytest.mark.parametrize("budget", [0, 1, 2, 9])
@pytest.mark.parametrize("seed", [1, 2])
def test_uncertain_freight_pays_for_the_worst_of_all_sets_of_rises(seed, budget):
    plants = Plants(seed)
    sets = [np.isin(range(9), chosen) for chosen in combinations(range(9), budget)]
    rows = [[*(plants.cost * plants.rise * chosen), -1] for chosen in sets]
    plan = solve(plants.network(UncertainFreight(budget)), "exact", workers=1)
    assert plan.status == "optimal"
    assert plan.total == pytest.approx(plants.optimum(rows, np.zeros(len(rows))))


def test_a_budget_of_one_and_a_half_pays_the_largest_rise_and_half_the_next():
    network = Network(
        sites=[{"site": "A", "role": "plant"}],
        lanes=[{"from": "A", "to": name, "transport_cost": 5} for name in CUSTOMERS],
        demand={"customer": CUSTOMERS, "quantity": [30, 20, 10]},
        plugins=[UncertainFreight(1.5)],
    )
    plan = solve(network, "exact", workers=1)
    lines = {row["line"]: row["amount"] for row in plan.cost_lines}
    assert lines == pytest.approx({"outbound freight": 300, "freight risk": 30 + 20 / 2})


@pytest.fixture
def busy():
    return read_network(ROOT / "problems/three-tables", plugins=CONGESTION)


CHEAPEST = 700**2 / 700 + 300**2 / 400  # the cheapest plan sends 700 from Lyon and 300 from Brno
LEAST = 1000**2 / (700 + 500 + 400)  # with all sites equally full


def test_congestion_is_the_sum_of_squares_over_capacities(busy):
    problem = SCNProblem(busy, "congestion")
    X = np.random.default_rng(1).uniform(-1, 1, (5, problem.n_var))
    for x, (value,) in zip(X, problem.evaluate(X)[0], strict=True):
        sites = problem.decode(x).open_sites
        assert value == pytest.approx(sum(s["throughput"] ** 2 / s["capacity"] for s in sites))
    assert solve(busy, workers=1).measures["congestion"] == pytest.approx(CHEAPEST)


@pytest.mark.slow
def test_the_least_congestion_has_all_sites_equally_full(busy):
    plan = solve(busy, objective="congestion", generations=3, workers=1)
    assert plan.value == pytest.approx(LEAST, rel=0.01)
    assert plan.bound is None or plan.bound <= LEAST * (1 + 1e-9)
    assert check_plan(busy, plan)


@pytest.mark.slow
def test_the_front_runs_from_the_cheapest_plan_to_the_least_congested(busy):
    front = pareto(busy, objectives=["total", "congestion"], points=5, generations=3, workers=1)
    assert front.F.min(axis=0) == pytest.approx([13_250, LEAST], rel=0.01)


def shares(tables, random):
    for site in tables["sites"]:
        site["max_share"] = random.choice([0.5, 0.7])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "fill"),
    [(PlantShare(), shares), (UncertainFreight(2), None)],
    ids=["share", "freight"],
)
def test_all_methods_agree_on_every_kind_of_network(rule, fill):
    trial = try_rule(rule, fill=fill, seeds=1)
    assert (len(trial.solved), trial.refusals) == (5, [])
    assert len(trial.changed) == 5
