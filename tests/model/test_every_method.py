"""pymoo's algorithms, fronts, sweeps, stress tests and warm starts on loops over periods."""

import pickle

import numpy as np
import pytest
from agreement import seeds
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from reference import optimum, read_tables
from rule_networks import CASES, feasible_tables, network_of, random_loop_tables

from scn_opt import SCNProblem, SiteProblem, SiteSearch, check_plan, pareto, solve, stress, sweep
from scn_opt.algorithms import IDOA
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.relaxation._prices import Prices
from scn_opt.engine.relaxation._relaxation import Relaxation
from scn_opt.model._instance import SingleStage
from scn_opt.model.graph._goal import make_goal
from scn_opt.model.graph._graph import build_graph
from scn_opt.model.program._model import build_model

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LEAST = {"loop-c": 8666.837, "loop-d": 42698.4286}  # by a separate MILP


def drawn(seed):
    return feasible_tables(f"methods {seed}", draw=random_loop_tables)


def case(name):
    return network_of(read_tables(CASES / name), name)


@seeds(4, 80)
def test_a_feasible_vector_decodes_to_a_checked_plan_with_the_evaluated_total(seed):
    problem = pickle.loads(pickle.dumps(SCNProblem(network_of(drawn(seed)), "total")))
    X = np.random.default_rng(seed).uniform(-1, 1, (4, problem.n_var))
    for x, (total,), (violation,) in zip(X, *problem.evaluate(X), strict=True):
        plan = problem.decode(x)
        assert (plan.status == "feasible") == (violation <= 0)
        if violation <= 0:
            assert check_plan(problem.network, plan).violations == ()
            assert plan.total == pytest.approx(total, rel=1e-12)


@seeds(4, 150)
def test_the_lagrangian_bound_is_below_the_optimum_whatever_the_dual_values(seed):
    tables = drawn(seed)
    graph = build_graph(network_of(tables))
    model = build_model(graph, make_goal(graph.accounts, "total"))
    relaxation = Relaxation(model, Incumbent(SingleStage(graph), model.goal, Clock(None)))
    relaxation.tighten(Clock(None))
    guesses = np.random.default_rng(seed).normal(0, 3, (5, len(model.program.row_lower)))
    bounds = [relaxation.prices.bound, *(Prices(model, duals).bound for duals in guesses)]
    assert max(bounds) * model.objective_scale <= optimum(tables) * (1 + 1e-6) + 1e-6


@seeds(3, 80)
def test_where_nothing_deviates_a_plan_lacks_no_more_than_it_planned_to(seed):
    tables = drawn(seed)
    certain = {
        name: [{k: v for k, v in row.items() if k != "deviation"} for row in tables[name]]
        for name in ("demand", "operations")
    }
    network = network_of(tables | certain | {"settings": {}})
    plan = solve(network, "exact")
    (short,) = stress(network, plan, scenarios=2).shortage.values()
    assert short == pytest.approx(sum(row["quantity"] for row in plan.undelivered), abs=1e-4)


@pytest.mark.long
@pytest.mark.parametrize("name", LEAST)
def test_idoa_ends_within_5_percent_on_the_loops(name):
    plan = solve(case(name), "idoa", generations=25, pop_size=40)
    assert LEAST[name] * (1 - 1e-6) <= plan.total <= 1.05 * LEAST[name]


def test_nsga2_gives_checked_plans_over_periods():
    problem = SCNProblem(case("loop-abcd"), ["total", "co2"])
    result = minimize(problem, NSGA2(pop_size=4), ("n_gen", 1), seed=1)
    for x, values in zip(result.X, result.F, strict=True):
        plan = problem.decode(x)
        assert check_plan(problem.network, plan).violations == ()
        assert [plan.total, plan.measures["co2"]] == pytest.approx(values)


def test_the_site_search_names_each_decisions_period():
    problem = SiteProblem(case("loop-d"))
    assert {("depot-1", None, year) for year in ("2030", "2031", "2032")} <= set(problem.decisions)
    plan = problem.decode(minimize(problem, SiteSearch(), ("n_gen", 1), seed=1).X)
    assert check_plan(problem.network, plan).violations == ()


@pytest.mark.slow
def test_a_start_plan_is_kept_period_by_period():
    network = case("loop-d")
    start = solve(network, "exact")
    plan = solve(network, IDOA(pop_size=4), generations=1, start=start)
    assert plan.total == pytest.approx(LEAST["loop-d"])


def test_a_front_of_the_real_loop_holds_the_optimum():
    network = case("loop-c")
    front = pareto(network, "exact", objectives=["total", "carbon"], points=3)
    assert min(plan.total for plan in front.plans) == pytest.approx(LEAST["loop-c"])
    assert all(check_plan(network, plan) for plan in front.plans)


def test_a_sweep_has_each_points_optimum():
    tables = feasible_tables("sweep", "periods", random_loop_tables)
    result = sweep(network_of(tables), "exact", x_em=[0.5, 2], scenarios=2, workers=1)
    least = [optimum(tables | {"settings": tables["settings"] | {"x_em": x}}) for x in (0.5, 2)]
    assert [row["total"] for row in result.rows] == pytest.approx(least, rel=2e-6)
