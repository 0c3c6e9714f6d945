"""What every one of the six owes a pymoo user."""

import pickle
import random
from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Integer, Real
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.optimize import minimize
from pymoo.parallelization.starmap import StarmapParallelization

from scn_opt import algorithms
from scn_opt.problems import F1


@pytest.fixture(params=algorithms.__all__)
def make(request):
    return getattr(algorithms, request.param)


class Custom(Problem):
    def __init__(self, n_var=2, xl=-5.0, xu=5.0, **formulas):
        counts = {"n_ieq_constr": int("G" in formulas), "n_eq_constr": int("H" in formulas)}
        super().__init__(n_var=n_var, xl=xl, xu=xu, **counts)
        self.formulas = {"F": lambda x: ((x - 1) ** 2).sum(axis=1)} | formulas

    def _evaluate(self, x, out, *args, **kwargs):
        out.update({name: formula(x) for name, formula in self.formulas.items()})


class OneByOne(ElementwiseProblem):
    def __init__(self, **options):
        super().__init__(n_var=2, xl=-5.0, xu=5.0, **options)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = ((x - 1) ** 2).sum()


def run(problem, algorithm, generations=15, **options):
    return minimize(problem, algorithm, ("n_gen", generations), **{"seed": 1} | options)


def test_inequality_constraints_hold(make):
    result = run(Custom(G=lambda x: 2 - x[:, 0]), make(40), 100)
    assert result.X[0] >= 2
    assert result.F[0] == pytest.approx(1, abs=0.1)


def test_equality_constraints_hold(make):
    result = run(Custom(H=lambda x: np.round(x[:, 0]) - 3), make(40), 60)
    assert round(result.X[0]) == 3


def test_elementwise_and_parallel_runs_equal_the_vectorised(make):
    with ThreadPool(2) as pool:
        parallel = OneByOne(elementwise_runner=StarmapParallelization(pool.starmap))
        found = [run(problem, make(10)).X.tolist() for problem in (Custom(), OneByOne(), parallel)]
    assert found[0] == found[1] == found[2]


def test_ask_and_tell_equal_minimize(make):
    problem, algorithm = Custom(), make(10)
    algorithm.setup(problem, termination=("n_gen", 15), seed=1)
    while algorithm.has_next():
        algorithm.tell(infills=Evaluator().eval(problem, algorithm.ask()))
    assert (algorithm.result().X == run(problem, make(10)).X).all()


def test_callback_verbose_and_history_see_every_generation(make, capsys):
    seen = []
    options = {"callback": lambda a: seen.append(a.n_gen), "verbose": True, "save_history": True}
    best = [a.opt[0].F[0] for a in run(F1(3), make(10), 5, **options).history]
    assert seen == [1, 2, 3, 4, 5]
    assert len(best) == 5
    assert best == sorted(best, reverse=True)
    assert "n_eval" in capsys.readouterr().out


def test_sampling_takes_an_array_or_an_evaluated_population(make):
    X = np.array([[1.0, 1], [3, 3], [-2, 4], [0, 0]])
    assert run(Custom(), make(4, sampling=X), 3).F[0] == 0
    known = Evaluator().eval(Custom(), Population.new(X=X))
    result = run(Custom(), make(4, sampling=known), 3)
    assert (result.F[0], result.algorithm.evaluator.n_eval) == (0, 8)


def test_repair_rounds_to_integers(make):
    result = run(Custom(), make(30, repair=RoundingRepair()), 30)
    assert result.X.tolist() == [1, 1]
    assert (result.pop.get("X") % 1 == 0).all()


def test_the_seed_decides_and_the_global_state_is_untouched(make):
    before = pickle.dumps((np.random.get_state(), random.getstate()))
    first, again, other = (run(F1(3), make(10), seed=seed).X.tolist() for seed in (1, 1, 2))
    assert first == again != other
    assert pickle.dumps((np.random.get_state(), random.getstate())) == before


def test_a_run_pickled_midway_equals_the_unbroken_run(make):
    algorithm = make(10).setup(F1(3), termination=("n_gen", 15), seed=1)
    for _ in range(7):
        algorithm.next()
    assert (pickle.loads(pickle.dumps(algorithm)).run().X == run(F1(3), make(10)).X).all()


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_value_that_is_not_finite_never_becomes_the_best(make, bad):
    result = run(Custom(F=lambda x: np.where(x[:, 0] < 2, bad, x[:, 0])), make(20))
    assert 2 <= result.F[0] <= 5


@pytest.mark.filterwarnings("error")
def test_equal_fitness_everywhere_divides_by_nothing(make):
    result = run(Custom(F=lambda x: np.ones(len(x))), make(10))
    assert np.isfinite(result.pop.get("X")).all()


def test_one_variable(make):
    assert pytest.approx([1], abs=0.05) == run(Custom(1), make(20), 50).X


@pytest.mark.parametrize("size", [1, 2, 3])
def test_tiny_populations_stay_within_bounds(make, size):
    X = run(Custom(), make(size)).pop.get("X")
    assert X.shape == (size, 2)
    assert (abs(X) <= 5).all()


@pytest.mark.parametrize("termination", [("n_eval", 2000), ("time", 0.2), None])
def test_every_kind_of_termination_works(make, termination):
    result = minimize(Custom(), make(20), termination, seed=1, callback=lambda a: a.n_gen)
    assert result.algorithm.termination.has_terminated()
    assert result.F[0] < 72  # the worst corner


def test_mistakes_get_a_clear_error(make):
    with pytest.raises(TypeError, match="Did you mean 'pop_size'"):
        make(popsize=10)
    with pytest.raises(ValueError, match="finite bounds"):
        run(Custom(xl=None, xu=None), make(10))
    with pytest.raises(ValueError, match="mixed-variable"):
        run(Problem(vars={"a": Real(bounds=(0, 1)), "b": Integer(bounds=(0, 5))}), make(10))
