"""Networks, plans and a front with plug-ins, as the release of format 4 stored them."""

import runpy
from dataclasses import replace

import pytest

from scn_opt import check_plan, load_front, load_plan, read_network, solve
from scn_opt.report import write_report
from support import DATA

STORED = DATA / "format-4"
PLUGINS = runpy.run_path(STORED / "plugins.py")["PLUGINS"]
# Lyon sends 450 to Paris and 200 to Milan, and Brno the 100 of its contract and 250 to Berlin.
# They are 90 and 30 over 80% of their capacities, at 3 a unit and 10 for each permit.
LINES = {
    "outbound freight": 450 * 4 + 200 * 5 + 100 * 9 + 250 * 5,
    "rebate": -50,
    "fixed": 5000 + 3500,
    "overtime": 3 * (90 + 30) + 2 * 10,
}
TOTAL = sum(LINES.values())
# In each of two years, and with a chance of a half, Paris takes 200 less: Lyon needs no overtime.
EXPECTED = 2 * (TOTAL - (200 * 4 + 90 * 3) / 2)
both_forms = pytest.mark.parametrize("suffix", ["", ".xlsx"])


@both_forms
def test_a_network_keeps_its_plugins_cells_and_its_answer(suffix):
    network = read_network(STORED / f"network{suffix}", plugins=PLUGINS)
    assert solve(network, "exact", workers=1).total == pytest.approx(TOTAL)


@both_forms
def test_a_plan_opens_whole_and_passes(suffix):
    plan = load_plan(STORED / f"plan{suffix}")
    assert plan.plugins == ["Overtime", "Contracts", "peak", "few sites"]
    assert {row["line"]: row["amount"] for row in plan.cost_lines} == pytest.approx(LINES)
    assert plan.measures == pytest.approx({"overtime_units": 120, "peak": 650})
    assert plan.tables["overtime"] == [
        {"source": "Lyon", "value": 90},
        {"source": "Brno", "value": 30},
    ]
    verdict = check_plan(read_network(STORED / "network", plugins=PLUGINS), plan)
    assert (verdict.violations, verdict.unchecked) == ((), ())


@both_forms
def test_a_plan_over_periods_and_scenarios_does_too(suffix):
    plan = load_plan(STORED / f"scenarios-plan{suffix}")
    assert plan.total == pytest.approx(EXPECTED)
    assert {"scenario": "slump", "period": "2031", "source": "Brno", "value": 30} in plan.variables[
        "overtime"
    ]
    assert {"period": "2030", "source": "Lyon", "value": 1} in plan.variables["night permit"]
    assert check_plan(read_network(STORED / "scenarios", plugins=PLUGINS[:2]), plan)


def test_a_plan_still_fails_without_its_permits():
    plan = load_plan(STORED / "plan")
    wrong = replace(plan, variables=plan.variables | {"night permit": []})
    assert "permit" in str(
        verdict := check_plan(read_network(STORED / "network", plugins=PLUGINS), wrong)
    )
    assert not verdict


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_without_its_plugins_a_plan_is_checked_in_part_and_has_a_report(tmp_path):
    network, plan = read_network(STORED / "network"), load_plan(STORED / "plan")
    assert (verdict := check_plan(network, plan))
    assert "Overtime, Contracts, peak and few sites" in verdict.unchecked[0]
    assert "night permit" in write_report(plan, tmp_path / "plan", network).read_text(
        encoding="utf-8"
    )


def test_a_front_opens_and_its_plans_pass():
    front, network = load_front(STORED / "front"), read_network(STORED / "network", plugins=PLUGINS)
    assert front.F.min(axis=0) == pytest.approx([TOTAL, 1000 - 400])  # Brno can send only 400
    assert all(check_plan(network, plan) for plan in front.plans)
