"""The checker's cost lines, against those of the plans that are costed by hand."""

from dataclasses import replace

import pytest
from costed_by_hand import PLAN, YEARS, YEARS_PLAN, network

from scn_opt import check_plan
from scn_opt.extend import Rule
from support import rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LINES = rows(
    "line under amount",
    ("inbound freight", "transport", 50 * 2 + 100 * 1 + 25),
    ("transfer freight", "transport", 60 * 0.5 + 4 + 10 * 1 + 7),
    ("outbound freight", "transport", 20 * 3 + 50 + 20),
    ("return freight", "transport", 24),
    ("purchase", "processing", 150),
    ("production", "processing", 60 * 2 + 30),
    ("recycling", "processing", 24),
    ("fixed", "operating", 100 + 15 + 5 + 200 + 30 + 10 + 120),
    ("one-off", "operating", 80 * 2),
    ("shortage", "operating", 10 * (3 + 10)),
    ("carbon", "carbon", 190),
)
YEARS_LINES = rows(
    "line under amount",
    ("inbound freight", "transport", 20 + (40 + 5) / 2 + 5 / 4),
    ("outbound freight", "transport", 20 + 40 / 2 + 20 / 4),
    ("return freight", "transport", 5 / 2 + 10 / 4),
    ("purchase", "processing", 78 + 120 / 2),
    ("production", "processing", 40 + 100 / 2 + 20 / 4),
    ("recycling", "processing", 5 / 2 + 10 / 4),
    ("fixed", "operating", 120 + 148 / 2 + 118 / 4),
    ("one-off", "operating", 250 + 150 / 2 + 40 / 4 + 30),
    ("inventory", "operating", 5 + 10 / 2),
    ("carbon", "carbon", 102),
)


def test_the_lines_are_those_worked_out_by_hand():
    assert check_plan(network(), replace(PLAN, cost_lines=LINES)).violations == ()
    plan = replace(YEARS_PLAN, cost_lines=YEARS_LINES)
    assert check_plan(network(tables=YEARS), plan).violations == ()


def test_a_depot_has_lines_of_its_own():
    dearer = network(
        ("operations", 5, "processing_cost", 2), ("operations", 5, "operating_cost", 3)
    )
    further = ("depot processing", "processing", 120), ("handling", "operating", 180)
    costs = PLAN.objectives | {"processing": 324 + 120, "operating": 770 + 180}
    lines = LINES + rows("line under amount", *further)
    plan = replace(PLAN, objectives=costs, cost_lines=lines, profit=None)
    assert check_plan(dearer, plan).violations == ()


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (LINES[1:], "The cost line inbound freight, under transport, is given as 0, but is 225."),
        (
            [LINES[0] | {"amount": 224}, LINES[1] | {"amount": 52}, *LINES[2:]],
            "The cost line transfer freight, under transport, is given as 52, but is 51.",
        ),
        (
            [LINES[0] | {"under": "carbon"}, *LINES[1:]],
            "The cost line inbound freight, under carbon, is given as 225, but is 0.",
        ),
        ([*LINES, LINES[4]], "The cost line purchase is listed twice."),
        (
            [*LINES, {"line": "duty", "under": "tax", "amount": 1}],
            "The cost line duty is under tax, which is no cost.",
        ),
    ],
)
def test_a_wrong_line_is_named(lines, message):
    idle = type("Idle", (Rule,), {"add": lambda self, model: None})()
    plan = replace(PLAN, cost_lines=lines, plugins=["Idle"])
    assert message in check_plan(network().with_plugins(idle), plan).violations


def test_without_plugins_lines_fail_a_plan_only_if_they_add_up_to_its_costs():
    shifted = [LINES[0] | {"amount": 224}, LINES[1] | {"amount": 52}, *LINES[2:]]
    assert not check_plan(network(), replace(PLAN, cost_lines=shifted))
    verdict = check_plan(network(), replace(PLAN, cost_lines=LINES[1:]))
    assert verdict
    assert "The cost lines do not add up to the plan's costs" in str(verdict)
