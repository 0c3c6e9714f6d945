"""Limits of time, of cores and of size. How well they hold is measured by scripts/limits.py."""

import threading

import pytest
from rule_networks import CASES, network_of, shop

import scn_opt
from scn_opt import NoPlanError, check_plan, pareto, read_network, solve
from scn_opt.cli import _solving, _terminal
from scn_opt.engine.decomposition.stages import _search
from scn_opt.engine.highs import _clock
from support import DATA, loop, rows, stored, textbook_optimum

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def scenarios(count):
    """Town wants 1, 2, ... units. North opens for 500 and asks 1 a unit, and South asks 2."""
    demand = rows(
        "customer item scenario quantity", *(("Town", "tea", n, n) for n in range(1, count + 1))
    )
    tables = shop(sites={0: {"fixed_cost": 500}}, demand=demand)
    return network_of(tables | {"scenarios": list(range(1, count + 1))})


@pytest.mark.parametrize("search", [solve, pareto])
def test_building_the_scenarios_ends_with_the_time(tune, search):
    tune("first_plan", overtime_seconds=0)
    with pytest.raises(NoPlanError, match=r"before the search began.* 30 scenarios takes about"):
        search(scenarios(30), time_limit=1e-6)


def test_building_the_scenarios_shows_progress_and_can_be_interrupted():
    stop, shown = threading.Event(), []

    def progress(share, line):
        shown.append(line)
        stop.set()

    with pytest.raises(KeyboardInterrupt):
        solve(scenarios(30), stop=stop, progress=progress)
    assert shown == ["building the models of 30 scenarios"]


def test_where_the_search_has_no_time_a_first_plan_is_still_made(tune):
    tune("first_plan", overtime_seconds=600)
    tune("first_plan", slow_building_seconds=0)
    plan = solve(scenarios(9), time_limit=1e-6)
    assert (plan.status, plan.total) == ("feasible", pytest.approx(500 + 5))


def test_where_there_is_no_time_for_that_either_it_says_how_much_is_needed(tune):
    tune("first_plan", overtime_seconds=600)
    tune("first_plan", finishing_factor=1e9)
    tune("first_plan", slow_building_seconds=0)
    with pytest.raises(NoPlanError, match=r"for all 9 scenarios\. Give it at least \d+ s more"):
        solve(scenarios(9), time_limit=1)


@pytest.fixture
def slow_reading(monkeypatch):
    """Reading waits until the event is set."""
    go_on = threading.Event()
    monkeypatch.setattr(scn_opt, "read_network", lambda *_, **__: go_on.wait(600) and loop())
    yield go_on
    go_on.set()


def test_reading_ends_with_the_time(cli, monkeypatch, slow_reading):
    monkeypatch.setattr(_solving, "_LEAST_READING", 0.01)
    monkeypatch.setattr(_solving, "_LATE_SECONDS", 0)
    said = cli("solve", "big", "--time-limit", 0.01, status=3).stderr
    assert "ran out while big was being read" in said


@pytest.mark.parametrize("command", ["solve", "check"])
def test_a_long_reading_is_not_silent_without_a_terminal(cli, monkeypatch, slow_reading, command):
    def say(text, real=_terminal.say):
        real(text)
        if "reading" in text:
            slow_reading.set()

    monkeypatch.setattr(_terminal, "_FIRST_LINE", 0.01)
    monkeypatch.setattr(_terminal, "say", say)
    assert "s] reading the tables" in cli(command, "big").stderr


@pytest.fixture
def tasks_at_once(monkeypatch):
    """How many search threads each call has started."""
    counts = []

    class Counted(threading.Thread):
        def start(self):
            self.starter = threading.current_thread()
            others = (one for one in threading.enumerate() if isinstance(one, Counted))
            counts.append(1 + sum(one.starter is self.starter for one in others))
            super().start()

    class Threading:
        Thread, Event = Counted, threading.Event

    monkeypatch.setattr(_clock, "threading", Threading)
    return counts


@pytest.mark.slow
@pytest.mark.parametrize(
    "size", ["small", "as_if_large", pytest.param("as_if_huge", marks=pytest.mark.long)]
)
def test_auto_proves_the_optimum_in_one_thread(request, tasks_at_once, size):
    if size != "small":
        request.getfixturevalue(size)
    plan = solve(stored("small"), workers=1, time_limit=20 if size == "as_if_huge" else 600)
    assert plan.total == pytest.approx(textbook_optimum(stored("small")))
    assert set(tasks_at_once) == {1}


def test_a_metaheuristic_gets_its_bound_in_one_thread(tasks_at_once):
    plan = solve(loop(), "idoa", generations=2, workers=1)
    assert (plan.status, plan.total, set(tasks_at_once)) == ("optimal", pytest.approx(5043), {1})


def test_a_front_is_found_in_one_thread(tasks_at_once):
    tables = shop(
        lanes={0: {"carbon_cost": 3}}, demand={0: {}}, sites={2: {"single_source": "yes"}}
    )
    front = pareto(network_of(tables), objectives=["transport", "carbon"], workers=1)
    found = sorted((p.objectives["transport"], p.objectives["carbon"]) for p in front.plans)
    assert (found, set(tasks_at_once)) == ([(100, 300), (200, 0)], {1})


@pytest.mark.parametrize(
    ("case", "best"), [("loop-scenarios", 12582.2646), ("loop-budgets", 3243.8165)]
)
def test_branch_and_cut_works_in_one_thread(monkeypatch, tasks_at_once, case, best):
    network = read_network(CASES / case)
    monkeypatch.setattr(_search, "is_small", lambda _: False)
    plan = solve(network, workers=1, gap=0.02, time_limit=600)
    assert plan.bound <= best * (1 + 1e-6) and plan.total <= best * 1.021
    assert check_plan(network, plan)
    assert set(tasks_at_once) == {1}


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("stress NETWORK PLAN --scenarios 1000000000", "scenarios must be at most 10,000,000"),
        ("sweep NETWORK --gamma 0 --scenarios 1000000000", "scenarios must be at most 10,000,000"),
        ("sweep NETWORK --gamma 0:9000 --x-em 1:9000", "81,009,000 points"),
        ("solve NETWORK --algorithm ga --pop-size 1000000000", "pop_size must be at most"),
        ("compare f1 --seeds 1000000000", "seeds must be at most"),
    ],
)
def test_a_count_that_cannot_fit_in_memory_is_refused(cli, words, said):
    paths = {"NETWORK": DATA / "format-1/network", "PLAN": DATA / "format-1/plan"}
    assert said in cli(*(paths.get(word, word) for word in words.split()), status=2).stderr


def test_a_lack_of_memory_is_said_in_a_line(cli, monkeypatch):
    monkeypatch.setattr(scn_opt, "solve", lambda *_, **__: bytearray(2**62))
    assert "the memory ran out" in cli("solve", "paper-1", status=1).stderr
