import math

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from scn_opt import InputError, SCNProblem, check_plan, solve
from scn_opt.algorithms import DOA, GWO, IDOA, SCA, WOA, AdaptiveDOA
from scn_opt.algorithms._doa import survival_rate
from scn_opt.algorithms._idoa import levy_steps
from scn_opt.algorithms._registry import make_algorithm
from scn_opt.problems import F1, F2, F3, F4
from support import ROOT, loop


def best(problem, algorithm, generations=30, seed=1):
    return minimize(problem, algorithm, ("n_gen", generations), seed=seed)


def test_idoa_follows_equations_38_and_39():
    algorithm = IDOA()
    algorithm.n_gen = 26  # iteration 25
    assert algorithm._chances() == pytest.approx((0.5, 0.9**25))
    algorithm.n_gen = 2
    assert algorithm._chances() == pytest.approx((1 / (1 + math.exp(0.6 * 24)), 0.9))


def test_idoa_without_its_two_changes_is_doa():
    plain = IDOA(20, P=0.5, Q=0.7, levy_index=None)
    assert (best(F1(5), plain).X == best(F1(5), DOA(20)).X).all()


def test_the_survival_rate_is_equation_37():
    assert survival_rate(np.array([2, 4, 10, np.inf])) == pytest.approx([1, 0.75, 0, 0])


def test_levy_steps_of_index_1_are_cauchy():
    steps = levy_steps(np.random.default_rng(0), (100_000,), 1.0)
    assert np.quantile(steps, [0.25, 0.75]) == pytest.approx([-1, 1], abs=0.03)


def test_a_dingo_moves_only_if_it_is_no_worse_there():
    history = minimize(F1(5), DOA(10), ("n_gen", 20), seed=1, save_history=True).history
    assert (np.diff([a.pop.get("F") for a in history], axis=0) <= 0).all()


@pytest.mark.parametrize("make", [WOA, GWO, SCA])
def test_schedules_follow_generations_and_evaluations_alike(make):
    by_evaluations = minimize(F1(5), make(16), ("n_eval", 16 * 32), seed=1)
    assert pytest.approx(best(F1(5), make(16), 32).X) == by_evaluations.X


def test_adaptive_doa_does_not_notice_where_the_origin_is():
    moved = F1(5, shift=64)
    moved.xl, moved.xu = moved.xl + 64, moved.xu + 64
    assert pytest.approx(best(F1(5), AdaptiveDOA(20)).X) == best(moved, AdaptiveDOA(20)).X - 64


def test_the_quick_evaluator_gives_what_pymoos_gives():
    problem = get_problem("g1")
    assert (
        best(problem, DOA(20)).pop.get("F")
        == best(problem, DOA(20, evaluator=Evaluator())).pop.get("F")
    ).all()


@pytest.mark.parametrize("make", [DOA, IDOA, AdaptiveDOA])
@pytest.mark.slow
def test_the_dingoes_find_fronts(make, small):
    problem = get_problem("zdt1", n_var=5)
    assert IGDPlus(problem.pareto_front())(best(problem, make(40), 100).F) < 0.05
    result = best(network := SCNProblem(small), make(20), 5)
    assert len(result.F) > 3
    assert all(check_plan(small, network.decode(x)) for x in result.X)


@pytest.mark.parametrize("make", [WOA, GWO, SCA])
def test_the_others_refuse_several_objectives_with_advice(make):
    with pytest.raises(ValueError, match="For a front use DOA"):
        best(get_problem("zdt1"), make())


@pytest.mark.parametrize("name", ["idoa", "doa", "ga", "woa", "gwo", "sca", "pso"])
def test_the_presets_have_the_papers_population(name):
    algorithm = make_algorithm(ROOT / f"algorithms/{name}.toml")
    assert (type(algorithm).__name__.lower(), algorithm.pop_size) == (name, 100)


def test_a_mistyped_preset_is_refused(tmp_path):
    (path := tmp_path / "ga.toml").write_text('algorithm = "ga"\npopsize = 5')
    with pytest.raises(InputError, match=r"ga\.toml.*Did you mean 'pop_size'"):
        make_algorithm(path)


def test_the_worked_example_solves_a_network():
    plan = solve(loop(), f"{ROOT}/algorithms/my_search.py:MySearch", generations=3)
    assert (plan.algorithm, plan.total) == ("MySearch", pytest.approx(5043))


@pytest.mark.long
@pytest.mark.parametrize("function", [F1, F2, F3, F4])
def test_adaptive_doa_solves_the_shifted_functions(function):
    runs = [best(function(30, shift=True), AdaptiveDOA(100), 1000, seed) for seed in range(5)]
    assert np.median([run.F[0] for run in runs]) <= 1e-8
