"""A plan that was found is kept, whatever fails afterwards."""

import os
import signal
import threading
from functools import partial

import psutil
import pytest
import two_stages
from distributed import LocalCluster
from rule_networks import network_of, shop

from scn_opt import NoPlanError, check_plan, pareto, solve, sweep
from scn_opt.algorithms import DOA
from scn_opt.analysis.sweep import _sweep
from scn_opt.engine.highs import _workers
from scn_opt.engine.incumbent import Incumbent
from scn_opt.model._instance import SingleStage
from scn_opt.solvers import _marginals, _solve
from scn_opt.solvers.search import _metaheuristic
from support import loop, stored

pytestmark = pytest.mark.filterwarnings("ignore:.*(not used|max_sites):UserWarning")
LOST = "Part of the search was lost.*"


def kill_solvers():
    for child in psutil.Process().children():
        if (
            child.status() != psutil.STATUS_ZOMBIE
            and "scn_opt.engine.highs._worker" in child.cmdline()
        ):
            child.kill()


def after_each_plan(monkeypatch, action):
    def offer(self, solution, real=Incumbent.offer):
        real(self, solution)
        if self.best is not None:
            action()

    monkeypatch.setattr(Incumbent, "offer", offer)


def with_scenarios(network):
    tables = "sites", "items", "operations", "bom", "lanes", "demand"
    return type(network)(**{name: network.rows(name) for name in tables}, scenarios=["a", "b"])


@pytest.mark.parametrize(
    ("algorithm", "staged", "options"),
    [
        ("exact", False, {}),
        ("exact", True, {}),
        ("auto", False, {"time_limit": float("inf")}),
        ("auto", False, {"time_limit": float("inf"), "workers": 1, "generations": 1}),
    ],
)
def test_a_killed_solver_leaves_the_best_plan(monkeypatch, tune, algorithm, staged, options):
    network = with_scenarios(stored("medium")) if staged else stored("medium")
    tune("first_plan", mean_needs_factor=float("inf"))
    after_each_plan(monkeypatch, kill_solvers)
    with pytest.warns(UserWarning, match=LOST + "A solver process failed"):
        plan = solve(network, algorithm, **options)
    assert plan.status == "feasible"
    assert check_plan(network, plan)


@pytest.fixture
def no_solver_process(monkeypatch):
    def refuse():
        raise OSError(12, "Cannot allocate memory")

    monkeypatch.setattr(_workers, "_idle", {os.getpid(): []})
    monkeypatch.setattr(_workers, "_Worker", refuse)


@pytest.mark.parametrize("more", [{"scenarios": ["a", "b"]}, {"settings": {"recourse": "yes"}}])
def test_on_one_core_the_tree_takes_over_from_a_lost_solver(tune, no_solver_process, more):
    """North serves the town's 100 units at 1 each."""
    tune("first_plan", mean_needs_factor=float("inf"))
    plan = solve(network_of(shop() | more), workers=1, time_limit=600)
    assert plan.total == pytest.approx(100)


def test_auto_finds_a_plan_where_no_solver_process_can_start(tune, no_solver_process):
    tune("hybrid", head_start_seconds=0.01)
    with pytest.raises(NoPlanError, match=r"could not be started.*Cannot allocate memory"):
        solve(loop(), "exact")
    with pytest.warns(UserWarning, match=LOST + "could not be started"):
        plan = solve(stored("small"), time_limit=600, generations=1)
    assert check_plan(stored("small"), plan)


@pytest.mark.parametrize("search", [solve, pareto])
def test_a_search_that_runs_out_of_memory_leaves_its_plans(monkeypatch, recwarn, search):
    def run_out():
        raise MemoryError

    after_each_plan(monkeypatch, run_out)
    result = search(stored("small"), "exact")
    for plan in getattr(result, "plans", [result]):
        assert "The memory ran out." in plan.warnings[0]
        assert check_plan(stored("small"), plan)


@pytest.mark.parametrize(
    ("module", "name", "objective"),
    [
        (SingleStage, "answers", "total"),
        (_marginals, "rates", "total"),
        (_solve, "break_ties", "carbon"),
    ],
)
def test_a_fault_in_what_follows_a_plan_does_not_take_the_plan(
    survived_faults, monkeypatch, module, name, objective
):
    monkeypatch.setattr(module, name, lambda *_: {}["load"])
    with pytest.warns(UserWarning, match=r"An unexpected failure \(KeyError: 'load'\)"):
        plan = solve(loop(), objective=objective)
    assert (plan.status, plan.objectives["carbon"]) == ("optimal", pytest.approx(341))


def test_a_stopped_sweep_keeps_the_best_plan_of_its_first_point(monkeypatch):
    stop = threading.Event()
    after_each_plan(monkeypatch, stop.set)
    result = sweep(stored("medium"), "exact", gamma=[1, 2, 3], scenarios=9, workers=1, stop=stop)
    assert [row["status"] for row in result.rows] == ["interrupted", "not run", "not run"]
    assert check_plan(stored("medium").with_settings(**result.plans[0].settings), result.plans[0])


def test_a_sweep_that_runs_out_of_memory_keeps_its_finished_points(monkeypatch):
    def solve_or_run_out(network, *arguments, **options):
        if network.settings["gamma_demand"]:
            raise MemoryError
        return solve(network, *arguments, **options)

    monkeypatch.setattr(_sweep, "solve", solve_or_run_out)
    with pytest.warns(UserWarning, match="Some points were not run. The memory ran out."):
        result = sweep(loop(), gamma=[0, 1], workers=1)
    assert [row["status"] for row in result.rows] == ["optimal", "not run"]


@pytest.mark.parametrize("interrupted", [False, True])
def test_on_one_core_a_metaheuristic_searches_before_the_long_turn_of_its_bound(
    monkeypatch, interrupted
):
    stop, turns = threading.Event(), []

    def prove_little(yardstick, *_, **__):
        turns.append(yardstick.clock.remaining())
        if turns[-1] > 10 and interrupted:
            stop.set()
        yardstick.prove(len(turns))

    monkeypatch.setattr(_metaheuristic, "prove_best", prove_little)
    plan = solve(loop(), "idoa", generations=2, time_limit=1000, workers=1, stop=stop)
    assert turns[0] <= 1 and turns[1] > 100
    assert (plan.status, plan.bound) == ("interrupted" if interrupted else "feasible", 2)


def announcing(path):
    """An algorithm that makes a file once it has had some generations, in whatever process."""

    class Announcing(DOA):
        def _infill(self):
            if self.n_gen > 3:
                path.touch()
            return super()._infill()

    return Announcing(pop_size=10)


def stopped_sweep(path, interrupt, **options):
    def wait_and_interrupt():
        while not path.exists() and not done.wait(0.05):
            pass
        if not done.is_set():
            interrupt()

    done = threading.Event()
    threading.Thread(target=wait_and_interrupt).start()
    try:
        return sweep(stored("small"), announcing(path), gamma=[1], generations=10**9, **options)
    finally:
        done.set()


def test_ctrl_c_keeps_the_best_plan_of_a_point_in_another_process(tmp_path, request):
    # A job in a shell's background ignores Ctrl-C, and this sweep would then never end.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(partial(signal.signal, signal.SIGINT, before))
    result = stopped_sweep(tmp_path / "seen", lambda: signal.raise_signal(signal.SIGINT), workers=2)
    assert result.plans[0].status == "interrupted"


@pytest.mark.skipif(os.name == "nt", reason="there, SIGTERM cannot be caught")
def test_a_worker_leaves_a_signal_to_the_whole_group_to_its_parent(tmp_path):
    stop = threading.Event()

    def signal_all():
        for child in psutil.Process().children():
            if child.status() != psutil.STATUS_ZOMBIE and "LokyProcess" in str(child.cmdline()):
                child.send_signal(signal.SIGTERM)
                child.send_signal(signal.SIGHUP)
        stop.set()

    result = stopped_sweep(tmp_path / "seen", signal_all, stop=stop, workers=2)
    assert result.plans[0].status == "interrupted"


@pytest.mark.slow
def test_a_stopped_sweep_keeps_the_best_plan_of_a_point_on_a_cluster(tmp_path):
    stop = threading.Event()
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        address = cluster.scheduler_address
        result = stopped_sweep(tmp_path / "seen", stop.set, stop=stop, scheduler=address)
    assert result.plans[0].status == "interrupted"


def test_a_design_that_uses_up_a_cap_to_the_last_digit_keeps_its_promise():
    tables, caps = (
        two_stages.random_recourse_tables("other 52", 12),
        {"operating": 840.3646179285714},
    )
    plan = solve(network_of(tables), caps=caps)
    assert plan.total == pytest.approx(two_stages.optimum(tables, "total", caps), rel=2e-6)
