"""pymoo's own algorithms and wrappers, with ours and through our functions."""

import importlib
from pathlib import Path

import numpy as np
import pymoo.algorithms
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from scn_opt import (
    InputError,
    SCNProblem,
    SiteProblem,
    algorithms,
    compare,
    paper_network,
    pareto,
    solve,
)
from support import loop

ONCE = {"seeds": 1, "workers": 1}
OURS = [getattr(algorithms, name) for name in algorithms.__all__]
NO_NETWORK = {  # bases, searches along a line, and one that asks a person
    *("BracketSearch", "GeneticAlgorithm", "LineSearch", "LocalSearch", "MetaAlgorithm2"),
    *("ExponentialSearch", "GoldenSectionSearch", "QuadraticInterpolationSearch", "WolfeSearch"),
    "PINSGA2",
}
NO_SINGLE_PLAN = {"AGEMOEA2", "CTAEA", "MOEAD", "ParallelMOEAD", "RNSGA3", "RVEA", "SMSEMOA"}
NEED_A_TRADE_OFF = {"AGEMOEA2", "GDE32NN"}  # they raise on a front of one point


def shipped():
    root = Path(pymoo.algorithms.__path__[0])
    for path in sorted(root.rglob("[!_]*.py")):  # not every folder is a package
        name = ".".join(["pymoo.algorithms", *path.relative_to(root).with_suffix("").parts])
        try:
            module = importlib.import_module(name)
        except Exception:  # it needs a package that is not installed
            yield f"{name}:Uninstalled"
            continue
        for key, cls in vars(module).items():
            if isinstance(cls, type) and issubclass(cls, Algorithm) and cls.__module__ == name:
                yield f"{name}:{key}"


class Ledge(Problem):
    """The least x² + y² with x ≥ 2 is 4."""

    def __init__(self):
        super().__init__(n_var=2, n_ieq_constr=1, xl=-5.0, xu=5.0)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"], out["G"] = (x**2).sum(axis=1), 2 - x[:, 0]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("spec", list(shipped()))
@pytest.mark.slow
def test_each_algorithm_of_pymoo_works_or_says_why_not(spec, tune):
    tune("metaheuristics", bound_seconds=0)
    name = spec.partition(":")[2]
    network = paper_network() if name in NEED_A_TRADE_OFF else loop()
    can_run = name not in {*NO_NETWORK, "Uninstalled"}
    single = can_run and name not in NO_SINGLE_PLAN
    front = can_run and (".moo." in spec or name == "RandomSearch")
    problem = SCNProblem(network, "total" if single else ["total", "carbon"])
    budget = 1000 if name == "BRKGA" else 200

    def compared():
        return compare([spec], [problem], evaluations=budget, **ONCE).runs[0].F[0][0]

    for works, total in (
        (single, lambda: solve(network, spec, generations=2, seed=2**40).total),
        (front, lambda: pareto(network, spec, generations=2, points=2).plans[0].total),
        (can_run, compared),
    ):
        if works and name in NEED_A_TRADE_OFF:
            assert total() >= solve(network, "exact").total * (1 - 1e-6)
        elif works:
            assert total() == pytest.approx(5043)
        else:
            with pytest.raises(InputError, match=r"\A[^\n]+\Z"):
                total()


@pytest.mark.parametrize(
    ("name", "size", "least"), [("pso", 1, 2), ("pymoo.algorithms.moo.gde3:GDE3", 3, 4)]
)
def test_too_small_a_population_is_refused(name, size, least):
    with pytest.raises(InputError, match=f"population of {least} or more, not {size}"):
        solve(loop(), name, pop_size=size, generations=3)


@pytest.mark.parametrize("command", ["solve", "pareto", "compare --seeds 1 --workers 1"])
def test_an_algorithm_that_raises_gives_one_line(cli, command):
    Path("mine.py").write_text(
        "from scn_opt.algorithms import DOA\n"
        "class Mine(DOA):\n"
        "    def _infill(self): raise RuntimeError('two\\nlines')\n"
    )
    said = cli(*command.split(), "paper-1", "--algorithm", "mine.py:Mine", status=2).stderr
    assert said.splitlines()[-1].startswith("Error: Mine failed on ")
    assert said.endswith("RuntimeError: two lines.\n")


@pytest.mark.parametrize("make", OURS)
def test_constraints_as_a_penalty_or_adaptively(make):
    result = minimize(ConstraintsAsPenalty(Ledge(), penalty=100), make(30), ("n_gen", 80), seed=1)
    assert result.F[0] == pytest.approx(4, abs=0.2)
    result = minimize(Ledge(), AdaptiveEpsilonConstraintHandling(make(30)), ("n_gen", 80), seed=1)
    assert 2 <= result.X[0] < 3


@pytest.mark.parametrize("make", OURS)
def test_constraints_as_the_only_objective(make):
    result = minimize(ConstraintsAsObjective(Ledge(), append=False), make(20), ("n_gen", 5), seed=1)
    assert result.X[0] >= 2


def test_compare_takes_wrappers_and_a_site_problem():
    network = SCNProblem(loop(), "total")
    problems = {"penalty": ConstraintsAsPenalty(network, 1e6), "sites": SiteProblem(loop())}
    problems["objective"] = ConstraintsAsObjective(network)
    searchers = {"doa": "doa", "eps": AdaptiveEpsilonConstraintHandling(algorithms.DOA(50))}
    for run in compare(searchers, problems, evaluations=200, **ONCE).runs:
        assert (run.evaluations, min(run.F)[-1]) == pytest.approx((200, 5043))


@pytest.mark.parametrize("make", OURS)
def test_a_short_sampling_is_a_warm_start(make):
    known = Evaluator().eval(Ledge(), Population.new(X=np.array([[2.0, 0]])))
    for sampling in [2, 0], np.array([[2, 0], [3, 3]]), known:
        result = minimize(Ledge(), make(10, sampling=sampling), ("n_gen", 1), seed=1)
        assert (len(np.unique(result.pop.get("X"), axis=0)), result.F[0]) == (10, 4)


def test_a_callback_sees_restarts_use_all_generations():
    seen = []

    def stop_early(algorithm):
        seen.append(algorithm.seed)
        if algorithm.n_gen == 2:
            algorithm.termination.terminate()

    solve(loop(), GA(10, callback=stop_early), generations=7)
    assert [seen.count(seed) for seed in dict.fromkeys(seen)] == [3, 3, 1]
