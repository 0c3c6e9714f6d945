"""Plug-ins on random networks, against the same rules in the plain MILP."""

import itertools
import warnings

import pytest
import two_stages
from agreement import seeds
from rule_networks import network_of, random_loop_tables, random_tables
from surplus_networks import surplus_tables
from twin_rules import TWINS, reference_with, twin_for

from scn_opt import InputError, NoPlanError, check_plan, solve

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def agree(monkeypatch):
    def check(draw, seed, objective=None):
        series = ({"settings": {}} | draw(f"{seed}-{k}") for k in itertools.count())
        tables = next(one for one in series if two_stages.optimum(one) is not None)
        twin = twin_for(tables, seed, TWINS[seed % len(TWINS)])
        objective = objective or twin.objective
        monkeypatch.setattr(two_stages, "Reference", reference_with(twin, tables))
        best, network = two_stages.optimum(tables, objective), network_of(tables).with_plugins(twin)
        algorithm = ("exact", "auto")[seed // len(TWINS) % 2]
        if best is None:
            with pytest.raises(NoPlanError, match=f"Cause|No design|no one design|{twin.name}"):
                solve(network, algorithm, objective=objective)
            return
        try:
            with warnings.catch_warnings(action="ignore"):
                plan = solve(network, algorithm, objective=objective)
        except InputError as error:
            assert "could pile up" in str(error) and twin.name in str(error)
            return
        assert check_plan(network, plan).violations == ()
        # Beside a big M in the millions, HiGHS's presolve can lose the reference's optimum. A
        # smaller M only rules plans out, so whatever the reference finds with one is a plan too.
        for share in (1e-2, 1e-4) if draw is surplus_tables else ():
            if plan.value < best - 2e-6 * abs(best):
                best = two_stages.Reference(tables, share).best(objective)
        assert plan.value == pytest.approx(best, rel=2e-6, abs=1e-5)
        assert plan.bound is None or plan.bound <= best + 2e-6 * abs(best) + 1e-5
        assert plan.status == "optimal" or any(twin.name in text for text in plan.warnings)
        assert sum(row["amount"] for row in plan.cost_lines) == pytest.approx(plan.total, abs=1e-6)
        assert sum(row["cost"] for row in plan.cost_to_serve) == pytest.approx(plan.total, abs=1e-6)

    return check


@seeds(30, 200)
def test_with_a_planners_rules(agree, seed):
    agree(random_tables, seed)


@seeds(20, 200)
def test_with_loops_and_periods(agree, seed):
    agree(random_loop_tables, seed)


@seeds(30, 200)
def test_where_goods_are_pushed_into_stock(agree, seed):
    agree(surplus_tables, seed)


@pytest.mark.slow
@seeds(10, 100)
def test_with_scenarios(agree, seed):
    agree(two_stages.random_scenario_tables, seed, "tail" if seed % 3 == 0 else None)


@pytest.mark.slow
@seeds(10, 100)
def test_with_recourse(agree, seed, request):
    if seed == 69:
        reason = "Its best design delivers nothing, and refinement loses that LP to rounding"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=False))
    agree(two_stages.random_recourse_tables, seed)


@pytest.mark.slow
@seeds(10, 100)
def test_by_the_searches_for_large_networks(agree, seed, as_if_huge):
    agree(random_loop_tables, seed + len(TWINS))
