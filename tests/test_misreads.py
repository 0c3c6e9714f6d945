"""Small networks that are easily read wrongly. Each gives its right total, or says what is amiss.

`expected.csv` has the right totals. What must be said otherwise is spelled out here.
"""

import csv
import re

import pytest

from scn_opt import load_plan
from support import DATA

FOLDER = DATA / "misreads"
with (FOLDER / "expected.csv").open(encoding="utf-8") as file:
    TOTALS = {row["network"]: row["total"] for row in csv.DictReader(file)}

# The exit status, and what standard error must say.
SAID = {
    "half-distance-table": (0, "no pair has its reverse"),
    "zip-as-demand": (2, "1 problem.*'quantity' is missing"),
    "rate-per-cwt": (2, "'cwt'.*'lb'"),
    "cost-per-truck": (2, "'truck'.*'t'"),
    "cost-per-kg": (0, "cost is for each kg, but the quantities .* are not"),
    "tariff-in-percent": (0, "a percentage is no freight cost"),
    "bad-coordinates": (0, "'Rostock' is at 0, 0"),
    "months-sorted-as-text": (3, "Sort them by time"),
    "years-without-demand": (0, "no demand in 2031, 2032, 2033"),
    "long-periods": (0, "weight over 1 multiplies the opening cost"),
    "rate-as-weight": (0, "discount rate is no weight"),
    "opening-cost-rises": (0, "pays 999,900 in 2031.*To bar building in later periods"),
    "no-header-row": (2, "'site' and 'role' are missing.*'warehouse_id', 'daily_limit'"),
    "headers-as-customers": (2, "1 problem.*'customer' and 'quantity' are missing"),
    "false-follow-ups": (2, "1 problem.*'role' is missing"),
    "cause-in-other-words": (3, "no feasible plan.*max_km in the table demand"),
}


@pytest.mark.parametrize("name", SAID)
def test_it_says_what_is_amiss(cli, name):
    status, pattern = SAID[name]
    assert re.search(pattern, cli("solve", FOLDER / name, status=status).stderr, re.DOTALL)


@pytest.mark.parametrize("name", [name for name in TOTALS if name not in (*SAID, "loose-market")])
def test_it_gives_the_right_total(cli, name):
    cli("solve", FOLDER / name, "--out", "plan")
    plan = load_plan("plan")
    assert (plan.status, plan.total) == ("optimal", pytest.approx(float(TOTALS[name])))


def test_a_gap_in_a_loose_market_is_a_share_of_the_profit(cli):
    cli("solve", FOLDER / "loose-market", "--gap", "1%", "--out", "plan")
    assert load_plan("plan").profit == pytest.approx(6643.1488, rel=0.01)
