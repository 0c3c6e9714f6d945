"""Which of a plan's open sites work, and when. An open site that handles no goods is idle."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from scn_opt.plan._futures import has_recourse

if TYPE_CHECKING:
    from scn_opt.plan._plan import Plan

IDLE, RESERVE = "idle", "reserve"
_BUDGETS = "gamma_supply", "gamma_demand", "gamma_outage"


def working_periods(plan: Plan) -> dict[str, list[str]]:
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


def unused_sites(plan: Plan) -> dict[str | None, dict[str, str]]:
    """By period, whether each open site that handles no goods then is `IDLE` or a `RESERVE`.

    A reserve has an open operation on which the plan's protection can draw: with recourse any,
    and otherwise a supplier's capacity under a supply budget. Without periods, all is under None.
    """
    working = working_periods(plan)
    reroutes = has_recourse(plan) and any(plan.settings.get(name) for name in _BUDGETS)
    suppliers = {row["site"] for row in plan.open_sites if row.get("role") == "supplier"}
    pooled = suppliers if plan.settings.get("gamma_supply") else set()
    standing_by = {
        (row["site"], row.get("period"))
        for row in plan.open_operations
        if reroutes or (row["site"] in pooled and row.get("capacity"))
    }
    periods = [row["period"] for row in plan.periods] or [None]
    unused: dict[str | None, dict[str, str]] = {period: {} for period in periods}
    for row in plan.open_sites:
        site = row["site"]
        period = row.get("period")
        if (period or "") not in working[site]:
            unused[period][site] = RESERVE if (site, period) in standing_by else IDLE
    return unused


def never_working(plan: Plan) -> tuple[list[str], list[str]]:
    """The open sites that never handle goods: the idle ones, and those that are ever a reserve."""
    by_period = unused_sites(plan).values()
    reserves = {site for unused in by_period for site, state in unused.items() if state == RESERVE}
    sites = [site for site, periods in working_periods(plan).items() if not periods]
    return [s for s in sites if s not in reserves], [s for s in sites if s in reserves]
