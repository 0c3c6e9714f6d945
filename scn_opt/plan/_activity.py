"""Which of a plan's open sites work, and when. An open site that handles no goods is idle."""

from collections import defaultdict
from typing import Any


def working_periods(plan: Any) -> dict[str, list[str]]:
    """For each open site, the periods in which it sends, receives or keeps goods in any scenario.

    The periods are in the order of time. A plan without periods has the one period "". A site
    that is idle throughout has an empty list.
    """
    busy: dict[str, set[str]] = defaultdict(set)
    for flow in plan.flows:
        for end in "from", "to":
            busy[flow[end]].add(flow.get("period") or "")
    for row in plan.stock:
        busy[row["site"]].add(row.get("period") or "")
    periods = [row["period"] for row in plan.periods] or [""]
    return {
        row["site"]: [period for period in periods if period in busy[row["site"]]]
        for row in plan.open_sites
    }
