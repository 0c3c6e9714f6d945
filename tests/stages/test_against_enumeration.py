"""Random tiny networks, against a MILP that has every scenario or every corner."""

import itertools
import math
import random

import pytest
import two_stages
from agreement import seeds
from rule_networks import amounts, network_of
from two_stages import corners, drawn, during, optimum, robust_optimum

from scn_opt import InfeasibleError, InputError, check_plan, solve
from scn_opt.engine.decomposition.stages import _search

_MANY_CHOICES = ("sites", "single_source"), ("lanes", "fixed_cost"), ("lanes", "min_flow")
both_methods = pytest.mark.parametrize("by_cuts", [False, True], ids=["milp", "cuts"])


@pytest.fixture
def method(by_cuts, tune):
    """Branch and cut is meant for large networks, but must be as right on small ones.

    It is slow to decide lanes and single sources, so those have a test of their own.
    """
    if by_cuts:
        tune("size", few_scenario_columns=0, few_recourse_columns=0)

    def suited(tables):
        for table, column in _MANY_CHOICES if by_cuts else ():
            tables[table] = [{k: v for k, v in row.items() if k != column} for row in tables[table]]
        return tables

    return suited


def solved(tables, objective="total", caps=None):
    """The plan, once it agrees with the reference. None if both find that there is none."""
    best = optimum(tables, objective, caps)
    if best is None:
        with pytest.raises(
            (InfeasibleError, InputError), match=r"short|Cause|cannot be|no way back"
        ):
            solve(network_of(tables), objective=objective, caps=caps)
        return None
    network = network_of(tables)
    plan = solve(network, objective=objective, caps=caps)
    verdict = check_plan(network, plan)
    assert (verdict.violations, verdict.doubt, plan.status) == ((), "", "optimal")
    found = [plan.value, plan.bound, amounts(plan)[objective]]
    assert found == pytest.approx([best] * 3, rel=2e-6, abs=1e-6)
    return plan


@pytest.mark.slow
@seeds(8, 250)
@both_methods
def test_recourse_agrees_with_all_corners_and_no_drawn_point_costs_more(seed, method):
    tables = method(two_stages.random_recourse_tables(seed))
    if plan := solved(tables):
        events = [during(tables, *corner) for corner in corners(tables)]
        assert robust_optimum(tables, events, plan=plan) == pytest.approx(plan.total, rel=2e-6)
        draw = random.Random(seed)
        points = [during(tables, *drawn(tables, draw)) for _ in range(10)]
        assert robust_optimum(tables, points, plan=plan) <= plan.total * (1 + 2e-6)


@pytest.mark.slow
@seeds(2, 60)
@both_methods
def test_recourse_agrees_on_other_objectives_and_under_caps(seed, method):
    tables = method(two_stages.random_recourse_tables(f"other {seed}", 12))
    names = ["transport", "operating", *(row["measure"] for row in tables["measures"])]
    objective = random.Random(seed).choice(names)
    if (plan := solved(tables, objective)) and plan.value > 0:
        solved(tables, caps={objective: plan.value * (0.97 if objective == "jobs" else 1.03)})


@pytest.mark.slow
@seeds(4, 200)
@both_methods
def test_scenarios_agree_with_the_extensive_form(seed, method):
    tables = method(two_stages.random_scenario_tables(seed))
    if not (cheapest := solved(tables)):
        return
    names = ["tail", "tail", "transport", *(row["measure"] for row in tables["measures"])]
    objective = random.Random(seed).choice(names)
    other = solved(tables, objective)
    between = (amounts(cheapest)[objective] + other.value) / 2
    if between != pytest.approx(other.value, rel=1e-4):
        solved(tables, caps={objective: between})


def with_a_few(tables, table, columns):
    """The tables with these columns in only three rows, and with no other lane or source choice."""
    kept = [row for row in tables[table] if any(row.get(c) not in (None, "no") for c in columns)][
        :3
    ]
    for name, column in _MANY_CHOICES:
        for row in tables[name]:
            if column not in columns or not any(row is other for other in kept):
                row.pop(column, None)
    return tables


@seeds(2, 40)
@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "columns"),
    [("sites", ["single_source"]), ("lanes", ["fixed_cost", "min_flow"])],
    ids=["sources", "lanes"],
)
@pytest.mark.parametrize(
    "draw",
    [two_stages.random_scenario_tables, two_stages.random_recourse_tables],
    ids=["scenarios", "recourse"],
)
def test_branch_and_cut_alone_decides_sources_and_lanes(
    tune, monkeypatch, draw, table, columns, seed
):
    for name in (f"choices {seed}-{k}" for k in itertools.count()):
        tables = with_a_few(draw(name), table, columns)
        without = with_a_few(draw(name), table, [])
        if tables != without and optimum(tables) not in (None, pytest.approx(optimum(without))):
            break
    tune("size", few_scenario_columns=0, few_recourse_columns=0)
    tune("two_stages", patience_seconds=math.inf, patience_share=1)
    for milp in "solve_whole", "generate":
        monkeypatch.setattr(_search, milp, lambda *_: pytest.fail("Branch and cut gave up."))
    assert solved(tables)
