"""pymoo's algorithms run on networks with every rule, and never get round one."""

import pickle

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from reference import COSTS, optimum, read_tables
from rule_networks import CASES, amounts, feasible_tables, network_of, random_tables, shop

from scn_opt import InputError, SCNProblem, SiteProblem, SiteSearch, check_plan, solve
from scn_opt.algorithms import IDOA
from support import rows

LEAST = {"loop-a": 10388.6739, "loop-ab": 10524.4178}
MOST_JOBS = 311


def case(name):
    return network_of(read_tables(CASES / name), name)


def keys(problem, count, seed=0):
    return np.random.default_rng(seed).uniform(-1, 1, (count, problem.n_var))


def as_pymoo_sees(plan, names):
    return [-amounts(plan)[name] if name == "jobs" else amounts(plan)[name] for name in names]


def feasible_plans(problem, X, names):
    """The plans of the vectors that `evaluate` calls feasible, each held to what it said."""
    plans = []
    for x, values, violations in zip(X, *problem.evaluate(X), strict=True):
        plan = problem.decode(x)
        assert (plan.status == "feasible") == (violations <= 0).all()
        if plan.status == "feasible":
            assert check_plan(problem.network, plan).violations == ()
            assert as_pymoo_sees(plan, names) == pytest.approx(values, rel=1e-12)
            plans.append(plan)
    return plans


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(s, marks=pytest.mark.long) for s in range(12, 150))]
)
def test_a_feasible_vector_decodes_to_a_checked_plan_with_the_evaluated_objectives(seed):
    tables = feasible_tables(f"vectors {seed}")
    names = ["total", "co2", "jobs"] if tables["measures"] else list(COSTS)
    problem = SCNProblem(network_of(tables), names)
    plans = feasible_plans(problem, keys(problem, 10, seed), names)
    least = optimum(tables)
    assert [plan.total for plan in plans if plan.total < least * (1 - 1e-6)] == []


@pytest.mark.parametrize("name", LEAST)
def test_most_random_vectors_are_feasible(name):
    problem = SCNProblem(case(name))
    assert len(feasible_plans(problem, keys(problem, 20), COSTS)) > 10


@pytest.mark.slow
def test_no_vector_is_feasible_where_no_plan_exists():
    impossible = [t for t in map(random_tables, range(16)) if optimum(t) is None]
    assert impossible
    for tables in impossible:
        problem = SCNProblem(network_of(tables), "total")
        assert feasible_plans(problem, keys(problem, 4), ["total"]) == []


def test_a_vectors_values_depend_neither_on_pickling_nor_on_what_was_evaluated_before():
    names = ["total", "co2", "jobs"]
    problem = SCNProblem(case("loop-ab"), names)
    X = keys(problem, 12)
    F, G = problem.evaluate(X)
    copy = pickle.loads(pickle.dumps(problem))
    again = copy.evaluate(X[::-1])
    assert (again[0][::-1].tolist(), again[1][::-1].tolist()) == (F.tolist(), G.tolist())
    assert feasible_plans(copy, X, names)


def test_a_vector_that_breaks_a_cap_on_a_measure_is_infeasible():
    problem = SCNProblem(case("loop-ab"), "total", caps={"co2": 2300, "jobs": 220})
    X = np.vstack([keys(problem, 20), np.zeros(problem.n_var)])
    plans = feasible_plans(problem, X, ["total"])
    assert plans
    assert max(plan.measures["co2"] for plan in plans) <= 2300 * (1 + 1e-6)
    assert min(plan.measures["jobs"] for plan in plans) >= 220 * (1 - 1e-6)


def test_a_maximized_measure_is_negated_for_pymoo_only():
    tables = shop(
        "North", sites={0: {"jobs": 7}}, measures=rows("measure better", ("jobs", "higher"))
    )
    problem = SCNProblem(network_of(tables), "jobs")
    x = np.zeros(problem.n_var)
    plan = problem.decode(x)
    assert problem.evaluate(x)[0].tolist() == [-7]
    assert (plan.objective, plan.value, plan.measures) == ("jobs", 7, {"jobs": 7})
    assert plan.maximized == ["jobs"]


def test_a_mistyped_measure_is_explained():
    with pytest.raises(InputError, match="Did you mean 'jobs'"):
        SCNProblem(case("loop-ab"), ["total", "jbos"])


@pytest.mark.parametrize("algorithm", [IDOA, GA])
@pytest.mark.parametrize("objective", ["total", "jobs"])
def test_an_algorithm_ends_with_a_checked_plan(algorithm, objective):
    problem = SCNProblem(case("loop-ab"), objective)
    result = minimize(problem, algorithm(pop_size=10), ("n_gen", 3), seed=1)
    (plan,) = feasible_plans(problem, result.X[None], [objective])
    assert as_pymoo_sees(plan, [objective]) == pytest.approx(result.F, rel=1e-12)


def test_one_minimize_gives_a_front_of_cost_co2_and_jobs():
    names = ["total", "co2", "jobs"]
    problem = SCNProblem(case("loop-ab"), names)
    result = minimize(problem, NSGA2(pop_size=16), ("n_gen", 4), seed=1)
    plans = feasible_plans(problem, result.X, names)
    assert len(plans) == len(result.F) > 2
    assert np.array([as_pymoo_sees(plan, names) for plan in plans]) == pytest.approx(result.F)


@pytest.mark.parametrize(("objective", "best"), [("total", LEAST["loop-ab"]), ("jobs", MOST_JOBS)])
def test_solve_polishes_a_metaheuristics_plan_within_the_rules_and_the_bound(objective, best):
    network = case("loop-ab")
    plan = solve(network, "idoa", objective=objective, generations=2, pop_size=10)
    assert check_plan(network, plan).violations == ()
    sign = -1 if objective == "jobs" else 1
    order = sign * np.array([plan.bound, best, plan.value, plan.before_polish])
    assert (np.diff(order) >= -1e-6 * best).all(), order
    assert plan.value == pytest.approx(amounts(plan)[objective])


@pytest.mark.parametrize(("name", "objective"), [("loop-a", "total"), ("loop-ab", "jobs")])
def test_the_site_search_ends_with_a_checked_plan(name, objective):
    problem = SiteProblem(case(name), objective)
    result = minimize(problem, SiteSearch(), ("n_gen", 3), seed=1)
    plan = problem.decode(result.X)
    assert check_plan(problem.network, plan).violations == ()
    assert as_pymoo_sees(plan, [objective]) == pytest.approx(result.F)


@pytest.mark.long
@pytest.mark.parametrize("name", LEAST)
def test_idoa_ends_within_5_percent(name):
    problem = SCNProblem(case(name), "total")
    result = minimize(problem, IDOA(pop_size=40), ("n_gen", 25), seed=1)
    (plan,) = feasible_plans(problem, result.X[None], ["total"])
    assert plan.total <= 1.05 * LEAST[name]
