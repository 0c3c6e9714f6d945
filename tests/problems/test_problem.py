import math
import pickle

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.optimize import minimize

from scn_opt import InputError, SCNProblem, check_plan, paper_network, solve
from scn_opt.algorithms import IDOA
from scn_opt.problems import F1, F2, F3, F4
from support import LOOP_COSTS, loop, random_network, stored, textbook_optimum

COSTS = np.array(list(LOOP_COSTS.values()))


def keys(problem, count, seed=0):
    return np.random.default_rng(seed).uniform(-1, 1, (count, problem.n_var))


def at_zero(problem):
    return problem.evaluate(np.zeros(problem.n_var))


def test_the_objectives_are_the_four_costs_or_what_is_asked_for():
    assert at_zero(SCNProblem(loop()))[0] == pytest.approx(COSTS)
    assert at_zero(SCNProblem(loop(), "total"))[0] == pytest.approx([5043])
    assert at_zero(SCNProblem(loop(), ["carbon", "total"]))[0] == pytest.approx([341, 5043])


@pytest.mark.parametrize(("p", "expected"), [(1, 7), (2, 5), (math.inf, 4)])
def test_the_lp_metric_is_the_weighted_norm_of_relative_deviations(p, expected):
    ideal = COSTS / [2, 3, 1, 1]  # deviations of 1 and 2, weighted to 3 and 4
    problem = SCNProblem(loop(), "lp", weights=[3, 2, 1, 1], p=p, ideal=ideal)
    assert at_zero(problem)[0] == pytest.approx([expected])


def test_a_cost_whose_ideal_is_zero_is_measured_against_the_sum_of_ideals():
    problem = SCNProblem(loop(), "lp", weights=[0, 0, 0, 1], ideal=[500, 300, 200, 0])
    assert at_zero(problem)[0] == pytest.approx([0.341])


def test_caps_and_shortages_are_constraints():
    problem = SCNProblem(loop(), "total", caps={"carbon": 310})
    assert at_zero(problem)[1] == pytest.approx([0, 0.1])
    assert problem.decode(np.zeros(problem.n_var)).status == "infeasible"
    assert at_zero(SCNProblem(loop(("operations", 2, "capacity", 50))))[1][0] > 0


@pytest.mark.parametrize("seed", range(30))
def test_decoded_plans_have_the_evaluated_costs_pass_the_checker_and_never_beat_the_optimum(seed):
    network = random_network(seed, 2 + seed % 3)
    problem, least = SCNProblem(network), textbook_optimum(network)
    X = keys(problem, 12, seed)
    for x, costs, (unplaced,) in zip(X, *problem.evaluate(X), strict=True):
        plan = problem.decode(x)
        assert list(plan.objectives.values()) == costs.tolist()
        assert (plan.status == "feasible") == (unplaced <= 0)
        if unplaced <= 0:
            assert check_plan(network, plan)
            assert plan.total >= least * (1 - 1e-7)


@pytest.mark.parametrize("name", ["one-site", "small", "medium"])
def test_a_random_vector_is_nearly_always_feasible(name):
    problem = SCNProblem(stored(name))
    assert (problem.evaluate(keys(problem, 300))[1] <= 0).mean() >= 0.95


def test_a_pickled_problem_gives_the_same_values(small):
    problem = SCNProblem(small)
    X = keys(problem, 5)
    assert (pickle.loads(pickle.dumps(problem)).evaluate(X)[0] == problem.evaluate(X)[0]).all()


def test_mistakes_are_explained():
    with pytest.raises(InputError, match="Did you mean 'carbon'"):
        SCNProblem(loop(), "carbn")
    with pytest.raises(InputError, match="belong to the objective lp"):
        SCNProblem(loop(), "total", p=2)
    with pytest.raises(InputError, match="decode each row"):
        (problem := SCNProblem(loop())).decode(keys(problem, 2))


@pytest.mark.parametrize(("function", "value"), [(F1, 14), (F2, 12), (F3, 1 + 1 + 4), (F4, 3)])
def test_the_test_functions_have_their_values_wherever_they_are_shifted(function, value):
    assert function(3).evaluate(np.array([1.0, -2, 3])) == pytest.approx([value])
    moved = function(3, shift=True)
    assert moved.shift.all()
    assert moved.evaluate(moved.shift + np.array([1, -2, 3])) == pytest.approx([value])


@pytest.mark.long
@pytest.mark.parametrize("name", ["one-site", "small", 1, 2, 3])
def test_idoa_ends_within_3_percent_and_pymoos_best_within_half_a_percent(name):
    network = stored(name) if isinstance(name, str) else paper_network(name)
    problem, least = SCNProblem(network, "total"), solve(network, "exact").total

    def excess(make):
        runs = [minimize(problem, make(pop_size=100), ("n_gen", 500), seed=s) for s in range(1, 6)]
        above = np.median([run.F[0] for run in runs]) / least - 1
        print(f"{network.name} {make.__name__}: {above:.3%}")
        return above

    assert excess(IDOA) <= 0.03
    assert any(excess(make) <= 0.005 for make in (GA, DE, PSO))
