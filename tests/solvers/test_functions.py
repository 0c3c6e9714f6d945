"""Users' objectives and constraints, against an enumeration of a small network's designs."""

import itertools
import math
import pickle
from collections import Counter

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from scipy import optimize

from scn_opt import (
    BestPlans,
    InfeasibleError,
    InputError,
    Network,
    NoPlanError,
    SCNProblem,
    SiteProblem,
    check_plan,
    export_model,
    load_front,
    pareto,
    solve,
    stress,
    sweep,
)
from scn_opt.extend import Constraint, Objective
from support import exported_optimum, rows

RANDOM = np.random.default_rng(5)
DEPOTS, CUSTOMERS = [f"D{k}" for k in range(5)], [f"C{k}" for k in range(7)]
FIXED = RANDOM.integers(20, 60, len(DEPOTS)).astype(float)
FREIGHT = RANDOM.integers(1, 20, (len(DEPOTS), len(CUSTOMERS))).astype(float)
DEMAND = RANDOM.integers(5, 40, len(CUSTOMERS)).astype(float)
HIGH = 1.5  # the factor on the first customer's demand in the scenario high


@pytest.fixture(autouse=True)
def brief_evolution(tune):
    tune("functions", idle_generations=10, idle_lp_generations=2)


def depot_loads(plans):
    return plans.throughput.where(role="depot").sum(by="site").values


def highest_load(plans):
    return depot_loads(plans).max(axis=1)


PEAK = Objective("peak", highest_load)
ROOM = Objective("room", lambda plans: 20 - highest_load(plans), better="higher")
SQUARES = Objective("squares", lambda plans: (depot_loads(plans) ** 2).sum(axis=1))


def at_most(count):
    return Constraint("few sites", lambda plans: plans.open.where(role="depot").sum() - count)


def no_load_above(most):
    return Constraint("low load", lambda plans: depot_loads(plans) - most)


def depots(*plugins, scenarios=False, min_throughput=None, **settings):
    demand = [
        {"customer": name, "item": "box", "quantity": quantity}
        for name, quantity in zip(CUSTOMERS, DEMAND, strict=True)
    ]
    tables = {}
    if scenarios:
        tables["scenarios"] = rows("scenario probability", ("usual", 0.75), ("high", 0.25))
        demand.append(demand[0] | {"scenario": "high", "quantity": HIGH * DEMAND[0]})
    return Network(
        sites=rows(
            "site role fixed_cost",
            ("M", "manufacturer", 0),
            *((name, "depot", cost) for name, cost in zip(DEPOTS, FIXED, strict=True)),
            *((name, "customer") for name in CUSTOMERS),
        ),
        items=rows("item kind", ("box", "product")),
        operations=[
            {"site": "M", "item": "box", "min_throughput": min_throughput},
            *({"site": name, "item": "box"} for name in DEPOTS),
        ],
        lanes=rows(
            "from to transport_cost",
            *(("M", name, 0) for name in DEPOTS),
            *((DEPOTS[d], CUSTOMERS[c], FREIGHT[d, c]) for d, c in np.ndindex(FREIGHT.shape)),
        ),
        demand=demand,
        settings=settings,
        plugins=plugins,
        **tables,
    )


def freight(design, demand, most):
    """The least freight from these depots, none of which handles more than `most`."""
    result = optimize.linprog(
        FREIGHT[list(design)].ravel(),
        A_ub=np.kron(np.eye(len(design)), np.ones(len(demand))),
        b_ub=np.full(len(design), min(most, demand.sum())),
        A_eq=np.kron(np.ones(len(design)), np.eye(len(demand))),
        b_eq=demand,
    )
    return result.fun if result.success else math.inf


def least_total(count=5, most=math.inf, scenarios=False):
    high = DEMAND * np.where(np.arange(len(DEMAND)) == 0, HIGH, 1)
    futures = [(0.75, DEMAND), (0.25, high)] if scenarios else [(1, DEMAND)]
    return min(
        FIXED[list(design)].sum() + sum(p * freight(design, own, most) for p, own in futures)
        for size in range(1, count + 1)
        for design in itertools.combinations(range(len(DEPOTS)), size)
    )


def loads_in(plan, scenario=None):
    loads = Counter()
    for row in plan.flows:
        if row["from"] in DEPOTS and row.get("scenario") == scenario:
            loads[row["from"]] += row["quantity"]
    return list(loads.values())


@pytest.mark.parametrize("scenarios", [False, True])
def test_a_binding_constraint_gives_the_best_plan_that_keeps_it_and_the_bound_without_it(scenarios):
    network = depots(at_most(2), scenarios=scenarios)
    plan = solve(network)
    assert plan.total == pytest.approx(least_total(count=2, scenarios=scenarios))
    assert plan.bound == pytest.approx(least_total(scenarios=scenarios), rel=1e-5)
    assert (plan.status, plan.plugins) == ("feasible", ["few sites"])
    assert "leave out the constraint few sites" in plan.marginal_note
    assert check_plan(network, plan)


@pytest.mark.parametrize("scenarios", [False, True])
def test_a_constraint_on_amounts_holds_in_each_scenario(scenarios):
    plan = solve(depots(no_load_above(45), scenarios=scenarios))
    assert plan.total == pytest.approx(least_total(most=45, scenarios=scenarios), rel=1e-5)
    for scenario in ["usual", "high"] if scenarios else [None]:
        assert max(loads_in(plan, scenario)) <= 45


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_constraint_that_the_optimum_keeps_leaves_it_optimal(method):
    plan = solve(depots(at_most(5), PEAK), method)
    assert (plan.status, plan.total) == ("optimal", pytest.approx(least_total()))
    assert plan.measures == {"peak": pytest.approx(max(loads_in(plan)))}
    assert plan.marginal_note == "The marginal values leave out the constraint few sites."


def test_an_objective_is_searched_without_a_bound_and_cost_breaks_its_ties():
    plan = solve(depots(PEAK), objective="peak")
    even = DEMAND.sum() / len(DEPOTS)
    assert plan.value == plan.measures["peak"] == pytest.approx(even, rel=1e-5)
    assert plan.total == pytest.approx(least_total(most=even * (1 + 1e-9)), rel=1e-4)
    assert (plan.status, plan.bound, plan.gap) == ("feasible", None, None)
    assert plan.warnings == []


def test_a_first_plan_that_comes_late_leaves_time_for_the_functions(tune):
    tune("functions", linear_shares=(0, 0))
    plan = solve(depots(PEAK), objective="peak")
    assert plan.value == pytest.approx(DEMAND.sum() / len(DEPOTS), rel=1e-5)


def test_an_objective_may_be_negative_and_better_when_higher():
    plan = solve(depots(ROOM, at_most(3)), objective="room")
    assert plan.value == pytest.approx(20 - DEMAND.sum() / 3, rel=1e-5)
    assert plan.maximized == ["room"]
    capped = solve(depots(ROOM), caps={"room": -25})
    assert capped.total == pytest.approx(least_total(most=45), rel=1e-5)


@pytest.mark.slow
def test_a_smooth_objective_comes_near_its_optimum():
    plan = solve(depots(SQUARES), objective="squares")
    assert plan.value == pytest.approx(DEMAND.sum() ** 2 / len(DEPOTS), rel=1e-4)
    assert plan.total <= least_total(most=DEMAND.sum() / len(DEPOTS)) * 1.02


def test_a_constraint_without_slopes_is_met_by_the_genetic_algorithm():
    used = Constraint("few used", lambda plans: (depot_loads(plans) > 0).sum(axis=1) - 2)
    assert solve(depots(used)).total == pytest.approx(least_total(count=2))


def test_with_scenarios_an_objective_is_the_expectation():
    network = depots(PEAK, scenarios=True)
    plan = solve(network, "exact")
    usual, high = (max(loads_in(plan, name)) for name in ("usual", "high"))
    assert [row["peak"] for row in plan.scenarios] == pytest.approx([usual, high])
    assert plan.measures["peak"] == pytest.approx(0.75 * usual + 0.25 * high)
    assert (plan.status, plan.algorithm) == ("optimal", "exact")


@pytest.mark.parametrize("min_throughput", [None, pytest.param(1, marks=pytest.mark.slow)])
def test_a_metaheuristic_keeps_a_constraint(min_throughput):
    network = depots(at_most(2), min_throughput=min_throughput)
    plan = solve(network, "ga", generations=8, pop_size=20, workers=1)
    assert len(loads_in(plan)) <= 2
    assert plan.bound == pytest.approx(least_total(), rel=1e-5)
    assert (
        solve(
            network.with_plugins(PEAK),
            "ga",
            objective="peak",
            generations=8,
            pop_size=20,
            workers=1,
        ).bound
        is None
    )


@pytest.mark.slow
def test_a_front_of_total_and_peak_holds_the_cheapest_plan_for_each_peak(tmp_path):
    front = pareto(depots(PEAK, at_most(3)), objectives=["total", "peak"], points=6, generations=3)
    assert front.status == "partial" and len(front.plans) >= 4
    assert front.F.min(axis=0) == pytest.approx([least_total(3), DEMAND.sum() / 3], rel=1e-5)
    for plan in front.plans:
        assert len(loads_in(plan)) <= 3
        best = least_total(3, plan.measures["peak"] * (1 + 1e-9))
        assert plan.total == pytest.approx(best, rel=1e-3)
    assert front.choose("cheapest", caps={"peak": 60}).measures["peak"] <= 60
    front.save(tmp_path / "front")
    assert "peak" in (tmp_path / "front/front.csv").read_text().splitlines()[0]
    np.testing.assert_allclose(load_front(tmp_path / "front").F, front.F)


@pytest.mark.slow
def test_an_objective_that_a_front_does_not_use_is_only_recorded():
    front = pareto(depots(PEAK), "exact", objectives=["transport", "operating"])
    assert front.status == "complete"
    for plan in front.plans:
        assert plan.measures["peak"] == pytest.approx(max(loads_in(plan)))


@pytest.mark.parametrize("options", [{}, {"min_throughput": 1}, {"scenarios": True}])
def test_a_problem_evaluates_decodes_and_labels_the_same_plans(options):
    network = depots(ROOM, at_most(2), **options)
    problem = SCNProblem(network, ["total", "room"], caps={"room": -60})
    X = np.random.default_rng(0).uniform(-1, 1, (12, problem.n_var))
    F, G = problem.evaluate(X)
    scenario = "high" if "scenarios" in options else None
    arrays = problem.arrays(X, scenario)
    assert {True, False} == set(G[:, 2] > 0)
    for x, f, g, loads in zip(X, F, G, depot_loads(arrays), strict=True):
        plan = problem.decode(x)
        assert f == pytest.approx([plan.total, -plan.measures["room"]])
        assert g[2] == sum(row["role"] == "depot" for row in plan.open_sites) - 2
        assert (plan.status == "infeasible") == (g > 0).any()
        assert sorted(loads[loads > 0]) == pytest.approx(sorted(loads_in(plan, scenario)))
    np.testing.assert_allclose(arrays.delivered.values[:, 1:], np.tile(DEMAND[1:], (len(X), 1)))


def test_a_site_problem_has_a_constraint_for_each_function():
    problem = SiteProblem(depots(PEAK, at_most(2)), "peak", caps={"peak": 100})
    X = np.array(list(itertools.product([False, True], repeat=problem.n_var)))[1:]
    for x, (value,), g in zip(X, *problem.evaluate(X), strict=True):
        plan = problem.decode(x)
        loads = loads_in(plan)
        assert value == plan.value == pytest.approx(max(loads))
        assert g == pytest.approx([0, max(loads) / 100 - 1, len(loads) - 2])
        assert (plan.status == "infeasible") == (g > 0).any()


def test_a_problem_with_functions_can_be_pickled():
    problem = SCNProblem(depots(PEAK), "peak")
    X = np.zeros((1, problem.n_var))
    np.testing.assert_equal(pickle.loads(pickle.dumps(problem)).evaluate(X), problem.evaluate(X))


def test_best_plans_keep_the_constraints():
    problem = SiteProblem(depots(at_most(2)))
    result = minimize(problem, GA(4, sampling=BestPlans()), ("n_gen", 1), seed=1)
    assert result.F[0] == pytest.approx(least_total(count=2))


def test_what_cannot_be_honoured_is_refused_by_name(tmp_path):
    network = depots(PEAK, at_most(2))
    with pytest.raises(InputError, match="exact cannot optimise the objective peak"):
        solve(network, "exact", objective="peak")
    with pytest.raises(InputError, match="exact cannot honour the constraint few sites"):
        solve(network, "exact")
    with pytest.raises(InputError, match="exact cannot honour the objective peak"):
        solve(depots(PEAK), "exact", caps={"peak": 45})
    with pytest.raises(InputError, match="exact cannot find a front with the constraint few"):
        pareto(network, "exact")
    with pytest.raises(InputError, match="can hold the constraint few sites"):
        export_model(network, tmp_path / "model.lp")
    for use in solve, SCNProblem:
        with pytest.raises(
            InputError, match=r"recourse.* the objective peak and the constraint few"
        ):
            use(network.with_settings(recourse=True))


def test_a_model_is_exported_if_its_objectives_are_not_used(tmp_path):
    export_model(depots(PEAK), tmp_path / "model.lp")
    assert exported_optimum(tmp_path / "model.lp") == pytest.approx(least_total())


def test_without_a_plan_the_message_says_whether_a_constraint_may_be_the_cause():
    with pytest.raises(NoPlanError, match="keeps to the constraint few sites") as caught:
        solve(depots(at_most(0)), generations=2)
    assert not isinstance(caught.value, InfeasibleError)
    with pytest.raises(InfeasibleError, match="even without the constraint few sites"):
        solve(depots(at_most(2)), caps={"total": 1})


def test_a_sweep_keeps_a_constraint_and_a_stress_test_says_that_it_does_not():
    network = depots(at_most(2), PEAK, omega=0.2)
    result = sweep(network, gamma=[0], generations=2, workers=1)
    assert result.rows[0]["total"] == pytest.approx(least_total(count=2))
    assert "peak" in result.rows[0]
    with pytest.warns(UserWarning, match="need not keep the constraint few sites"):
        stress(network, result.plans[0], scenarios=2)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda plans: 1 / 0, "ZeroDivisionError"),
        (lambda plans: highest_load(plans) * math.nan, "It has returned NaN"),
        (lambda plans: 1.0, "It must return a number for each plan"),
    ],
)
@pytest.mark.parametrize(
    "search",
    [
        lambda network: solve(network),
        lambda network: solve(network, "exact"),
        lambda network: solve(network, "ga", generations=2),
        lambda network: pareto(network),
        lambda network: pareto(network, "nsga2", generations=2),
    ],
)
def test_a_faulty_function_gets_one_error_with_its_name_and_line(
    survived_faults, search, function, cause
):
    with pytest.raises(InputError, match=f"^The plug-in odd has failed. {cause}") as caught:
        search(depots(Constraint("odd", function)))
    assert "test_functions.py, line" in str(caught.value)
