"""A problem's pickle holds only its network and its choices."""

import copy
import pickle
import pickletools

import numpy as np
import pytest
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population

from scn_opt import InputError, SCNProblem, SiteProblem
from scn_opt.problems import _pickling, _problem


def elsewhere(problem, monkeypatch):
    """The problem as a process that has never seen it would load it."""
    monkeypatch.setattr(_pickling, "_built", {})
    return pickle.loads(pickle.dumps(problem))


def points(problem):
    return np.random.default_rng(0).uniform(problem.xl, 2, (3, problem.n_var))


@pytest.mark.parametrize("kind", [SCNProblem, SiteProblem])
def test_a_loaded_problem_evaluates_as_the_stored_one(small, kind, monkeypatch):
    problem = kind(small, "lp", weights=[1, 2, 3, 4], ideal=[9, 8, 7, 6], caps={"carbon": 1e12})
    X = points(problem)
    np.testing.assert_equal(elsewhere(problem, monkeypatch).evaluate(X), problem.evaluate(X))


@pytest.mark.parametrize("kind", [SCNProblem, SiteProblem])
def test_a_pickle_names_nothing_of_the_model_or_the_engine(small, kind):
    texts = [text for _, text, _ in pickletools.genops(pickle.dumps(kind(small, "total")))]
    modules = {text for text in texts if isinstance(text, str) and text.startswith("scn_opt.")}
    assert modules
    assert not [name for name in modules if name.split(".")[1] in ("model", "engine")]


def test_copies_in_one_process_build_the_decoder_once(small, monkeypatch):
    problem, builds, build = SCNProblem(small, "total"), [], _problem.instance_for
    monkeypatch.setattr(_problem, "instance_for", lambda *given: builds.append(1) or build(*given))
    copy.deepcopy(problem).evaluate(points(problem))
    assert not builds
    monkeypatch.setattr(_pickling, "_built", type(_pickling._built)())
    for _ in range(3):  # as a worker is sent it, task after task
        pickle.loads(pickle.dumps(problem)).evaluate(points(problem))
    assert len(builds) == 1


def test_a_problem_in_one_of_pymoos_wrappers_can_be_copied(small):
    wrapped = ConstraintsAsObjective(SCNProblem(small, "total"))
    expected, found = (
        Evaluator().eval(one, Population.new(X=points(one))).get("F")
        for one in (wrapped, copy.deepcopy(wrapped))
    )
    np.testing.assert_equal(found, expected)


def test_a_stored_problem_whose_variables_have_changed_is_refused(small, monkeypatch):
    problem = SiteProblem(small)
    problem.decisions.reverse()
    with pytest.raises(InputError, match="had other variables"):
        elsewhere(problem, monkeypatch).evaluate(points(problem))
