"""The search for large networks, on networks that are small enough to know the answer."""

import itertools
import math
import pickle

import numpy as np
import pytest
from agreement import assert_agreement, seeds
from brute_force import least_total, wide_network
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from reference import optimum
from rule_networks import feasible_tables, network_of, random_loop_tables, random_tables

from bench.generated import closed_loop
from scn_opt import (
    BestPlans,
    InfeasibleError,
    InputError,
    Network,
    SCNProblem,
    SiteProblem,
    SiteSearch,
    check_plan,
    pareto,
    solve,
)
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.model._instance import SingleStage
from scn_opt.model.graph._goal import make_goal
from scn_opt.model.graph._graph import build_graph
from scn_opt.solvers._finish import bounded_plan
from scn_opt.solvers._options import SearchOptions
from scn_opt.solvers.search._hybrid import Hybrid
from support import rows, textbook_optimum

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")


def searched(network, generations):
    """Every plan that the search meets, with no branch and bound to help it, the best first."""
    graph, met = build_graph(network), []
    incumbent = Incumbent(
        SingleStage(graph), make_goal(graph.accounts, "total"), Clock(60), witness=met.append
    )
    run = Hybrid(incumbent, SearchOptions(generations=generations))
    run.relaxation().tighten(run.clock)
    run.evolve(1, run.clock)
    return sorted((bounded_plan(incumbent, one) for one in met), key=lambda plan: plan.total)


def binary_ga(**options):
    return GA(pop_size=8, crossover=UniformCrossover(), mutation=BitflipMutation(), **options)


@seeds(6, 150)
@pytest.mark.parametrize("draw", [random_tables, random_loop_tables])
@pytest.mark.slow
def test_every_plan_that_it_meets_keeps_every_rule(as_if_huge, draw, seed):
    """On some networks only branch and bound finds a plan. The next few then take their place."""
    for suffix in "", " b", " c", " d", " e":
        tables = feasible_tables(f"huge {seed}{suffix}", draw=draw)
        if plans := searched(network := network_of(tables), 6):
            break
    assert plans
    least = optimum(tables)
    for plan in plans:
        assert check_plan(network, plan).violations == ()
        assert plan.total >= least * (1 - 1e-6) - 1e-6


@seeds(3, 100)
@pytest.mark.parametrize("draw", [random_tables, random_loop_tables])
@pytest.mark.slow
def test_given_time_it_ends_at_the_optimum_or_knows_that_there_is_none(as_if_huge, draw, seed):
    assert_agreement(draw(f"huge {seed}"), 1)


@seeds(6, 200)
def test_so_it_does_over_twelve_orders_of_magnitude(as_if_huge, seed):
    network = wide_network(seed)
    if (least := least_total(network)) == math.inf:
        with pytest.raises(InfeasibleError):
            solve(network)
    else:
        plan = solve(network)
        assert (plan.status, plan.total) == ("optimal", pytest.approx(least, rel=1e-6, abs=0))


@pytest.mark.parametrize("seed", range(2))
def test_without_branch_and_bound_it_comes_within_a_percent(as_if_huge, seed):
    network = closed_loop(20, seed)
    assert searched(network, 40)[0].total <= 1.01 * textbook_optimum(network)


def test_so_it_does_where_every_lane_has_a_fixed_cost(as_if_huge):
    network = closed_loop(12)
    tables = {
        name: network.rows(name) for name in ("sites", "items", "operations", "bom", "demand")
    }
    lanes = [row | {"fixed_cost": 20} for row in network.rows("lanes")]
    network = Network(**tables, lanes=lanes)
    best = searched(network, 20)[0]
    assert check_plan(network, best) and best.total <= 1.01 * solve(network, "exact").total


def test_with_nothing_to_open_one_lp_is_the_proof(as_if_huge):
    network = closed_loop(20)
    plan = solve(network, objective="carbon")
    assert plan.status == "optimal"
    assert plan.value == pytest.approx(solve(network, "exact", objective="carbon").value)


@pytest.mark.parametrize("p", [2, math.inf])
@pytest.mark.slow
def test_the_bounds_of_weighted_sums_hold_for_the_lp_metric(as_if_huge, tune, p):
    network, options = closed_loop(12), {"objective": "lp", "p": p}
    exact = solve(network, "exact", **options)
    tune("hybrid", milp_seconds_per_pair=math.inf)
    plan = solve(network, ideal=exact.options["ideal"], time_limit=60, generations=6, **options)
    assert 0 < plan.bound <= exact.value * (1 + 1e-6) <= plan.value * (1 + 2e-6)
    assert plan.value <= 1.25 * exact.value


@pytest.mark.slow
def test_a_front_has_checked_plans_and_begins_near_the_optimum(as_if_huge):
    network = closed_loop(16)
    front = pareto(network, objectives=["total", "carbon"], time_limit=4)
    assert len(front.plans) > 2 and all(check_plan(network, plan) for plan in front.plans)
    assert front.plans[0].total <= 1.05 * textbook_optimum(network)


def test_progress_shows_the_plan_and_the_bound(as_if_huge):
    lines = []
    solve(closed_loop(30), time_limit=3, progress=lambda _, line: lines.append(line))
    assert any(line.startswith("best") and "bound" in line and "gap" in line for line in lines)


@pytest.mark.parametrize("seed", range(4))
def test_single_sources_fill_tight_capacities_as_well_as_brute_force(as_if_large, seed):
    random = np.random.default_rng(seed)
    demand, cost = random.integers(5, 30, 9), random.integers(1, 20, (3, 9))
    room = [demand[site::3].sum() + 1 for site in range(3)]
    network = Network(
        sites=[{"site": f"P{i}", "role": "supplier", "capacity": room[i]} for i in range(3)]
        + [{"site": f"T{k}", "role": "customer", "single_source": "yes"} for k in range(9)],
        items=rows("item kind", ("tea", "product")),
        operations=[{"site": f"P{i}", "item": "tea", "fixed_cost": 10} for i in range(3)],
        lanes=rows(
            "from to transport_cost", *((f"P{i}", f"T{k}", c) for (i, k), c in np.ndenumerate(cost))
        ),
        demand=rows("customer item quantity", *((f"T{k}", "tea", q) for k, q in enumerate(demand))),
    )
    least = 30 + min(
        cost[sites, range(9)] @ demand
        for sites in itertools.product(range(3), repeat=9)
        if (np.bincount(sites, demand, 3) <= room).all()
    )
    best = searched(network, 8)[0]
    assert check_plan(network, best) and best.total == pytest.approx(least)
    assert textbook_optimum(network) == pytest.approx(least)  # the benchmark's rival has the rule


def test_a_site_search_on_a_large_network_survives_a_checkpoint(as_if_huge):
    problem = SiteProblem(closed_loop(16))
    search = SiteSearch().setup(problem, termination=("n_gen", 6), seed=1)
    search.next()
    result = pickle.loads(pickle.dumps(search)).run()
    plan = problem.decode(result.X)
    assert check_plan(problem.network, plan) and plan.total == pytest.approx(result.F[0])


def test_a_design_evaluates_to_what_the_whole_lp_gives(request):
    network = closed_loop(24)
    whole = SiteProblem(network)
    X = np.random.default_rng(1).random((12, whole.n_var)) < 0.9
    expected = whole.evaluate(X)[0]
    request.getfixturevalue("as_if_huge")
    assert np.isfinite(expected).sum() > 6
    assert SiteProblem(network).evaluate(X)[0] == pytest.approx(expected, rel=1e-6)


def test_auto_runs_the_users_own_search_over_designs(as_if_huge, tune):
    tune("hybrid", milp_seconds_per_pair=math.inf)
    network, ran = closed_loop(24, 1), []

    class Mine(SiteSearch):
        def _infill(self):
            ran.append(self.problem.n_var)
            return super()._infill()

    assert check_plan(network, solve(network, site_search=Mine(), generations=4)) and ran
    ga = binary_ga(sampling=BestPlans(time_limit=0.2))
    assert check_plan(network, solve(network, site_search=ga, generations=3))
    with pytest.raises(InputError, match="site_search takes a pymoo algorithm"):
        solve(network, "exact", site_search=ga)


def test_the_best_plans_start_any_algorithm():
    network = closed_loop(16)
    least, problem = textbook_optimum(network), SiteProblem(network)
    for algorithm in binary_ga(sampling=BestPlans()), SiteSearch(sampling=BestPlans()):
        assert minimize(problem, algorithm, ("n_gen", 1), seed=1).F[0] == pytest.approx(least)


def test_given_plans_come_first_and_variations_fill_the_population():
    network = closed_loop(16)
    plan, problem = solve(network, "exact"), SCNProblem(network, "total")
    X = BestPlans(plan).do(problem, 10, random_state=np.random.default_rng(1)).get("X")
    assert X.shape == (10, problem.n_var) and len(np.unique(X, axis=0)) > 7
    opened = [{row["site"] for row in one.open_sites} for one in (problem.decode(X[0]), plan)]
    assert len(opened[0] ^ opened[1]) <= 2
    with pytest.raises(InputError, match="SCNProblem or a SiteProblem"):
        BestPlans().do(get_problem("sphere"), 3)
    with pytest.raises(InputError, match="a plan or a list"):
        BestPlans(3)


@pytest.mark.parametrize("seed", [20, 24])
def test_it_finds_a_plan_where_minimums_call_for_lanes_that_no_need_wants(as_if_huge, seed):
    network = network_of(feasible_tables(f"huge {seed}"))
    assert check_plan(network, searched(network, 6)[0])
