"""What HiGHS returns is read, and it leaves no trace in the caller's thread."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest
from scipy import sparse

from scn_opt import NoPlanError, SiteProblem, solve, stress
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.highs._highs import Highs, LPStatus
from scn_opt.engine.highs._workers import in_worker
from scn_opt.engine.proof import _proof
from scn_opt.engine.proof._certificates import lagrangian
from scn_opt.model.program._program import Program
from support import loop


def program(cost=2.0, coefficient=1.0, need=3.0, upper=5.0):
    """Minimize cost × v, with coefficient × v >= need."""
    column = map(np.array, ([cost], [0.0], [upper]))
    return Program(*column, sparse.csc_array([[coefficient]]), np.array([need]), np.array([np.inf]))


@pytest.mark.parametrize(
    ("changes", "outcome"),
    [
        ({}, LPStatus.OPTIMAL),
        ({"need": 6.0}, LPStatus.INFEASIBLE),
        ({"cost": -1.0, "upper": np.inf}, LPStatus.FAILED),
        ({"coefficient": 1e18, "cost": 1e25}, LPStatus.OPTIMAL),  # HiGHS would refuse these
    ],
)
def test_each_model_status_has_its_outcome(changes, outcome):
    assert Highs(program(**changes).arguments(), presolve="off").run() is outcome


def test_a_call_that_highs_refuses_is_an_error():
    with pytest.raises(NoPlanError, match="refused the call setOptionValue of no_such_option"):
        Highs(program().arguments(), no_such_option=1)
    with pytest.raises(NoPlanError, match="refused the call changeColsBounds"):
        Highs(program().arguments()).bound_columns(np.array([7]), np.zeros(1), np.ones(1))
    damaged = program()
    damaged.matrix.indices[0] = 9
    with pytest.raises(NoPlanError, match="refused the call passModel"):
        Highs(damaged.arguments())


@pytest.mark.parametrize("dual", [0, 2, 1.5, -7, 1e30, np.nan])
def test_any_dual_value_gives_a_true_bound(dual):
    lp = program()
    bound = lagrangian(lp, np.array([dual], float)).least(lp.lower, lp.upper)
    assert bound <= 6
    assert (bound == pytest.approx(6)) == (dual == 2)


def test_a_model_error_is_not_taken_for_infeasibility(monkeypatch):
    failing = [("outcome", (LPStatus.FAILED, "kModelError"))]
    monkeypatch.setattr(_proof, "in_worker", lambda *_: iter(failing))
    with pytest.raises(NoPlanError, match=r"HiGHS failed.*kModelError") as caught:
        solve(loop(), "exact")
    assert type(caught.value) is NoPlanError


@pytest.mark.parametrize(
    "reply", [("bound", 1e30), ("outcome", (LPStatus.INFEASIBLE, "kInfeasible"))]
)
def test_a_bound_that_a_known_plan_refutes_proves_nothing(monkeypatch, reply):
    start = solve(loop(), "exact")
    monkeypatch.setattr(_proof, "in_worker", lambda *_: iter([reply]))
    with pytest.warns(UserWarning, match="not proven optimal.*a bound above a known plan"):
        plan = solve(loop(), "exact", start=start)
    assert (plan.status, plan.bound) == ("feasible", None)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("raise ValueError('no such thing')", "ValueError: no such thing"),
        ("raise MemoryError", "ran out of memory"),
        ("import sys, os; print('last words', file=sys.stderr); os._exit(7)", "7. last words"),
        (f"import os; os.kill(os.getpid(), {signal.SIGTERM:d})", r"signal \(Terminated"),
        ("import os; os.kill(os.getpid(), 9)", "killed from outside"),
    ],
)
@pytest.mark.skipif(os.name != "posix", reason="signals")
def test_a_worker_says_why_it_failed(tmp_path, monkeypatch, code, message):
    (tmp_path / "failing_task.py").write_text("def task(send, code):\n    exec(code)\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("scn_opt.engine.highs._workers._idle", {os.getpid(): []})
    task = __import__("failing_task").task
    with pytest.raises(NoPlanError, match=message):
        list(in_worker(Clock(None), task, code))


def test_the_caller_may_still_choose_highs_thread_count():
    def own_run(threads):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", threads)
        highs.addVar(0, 1)
        return highs.run()

    def ours():
        stress(loop(), solve(loop(), objective="carbon"), scenarios=2)
        problem = SiteProblem(loop())
        problem.evaluate(np.ones((1, problem.n_var)))

    def in_turn():
        ours()
        first = own_run(3)
        ours()
        return first, own_run(3)

    with ThreadPoolExecutor(1) as fresh_thread:
        assert fresh_thread.submit(in_turn).result() == (highspy.HighsStatus.kOk,) * 2
