"""What the templates show of one plan."""

from collections import defaultdict
from typing import Any

from scn_opt._text import listing
from scn_opt.analysis.diff import PlanDiff, futures_words, sections, verdict
from scn_opt.network import Network
from scn_opt.plan import (
    NOMINAL,
    SITE_CHOICES,
    Plan,
    Row,
    chosen_amounts,
    costs_paid,
    flat,
    has_recourse,
    lines_paid,
    mode_rows,
    quality,
    working_periods,
)
from scn_opt.report import _period_tables
from scn_opt.report._amounts import cost_headings
from scn_opt.report._answers import answers_view
from scn_opt.report._capacity import capacity_use
from scn_opt.report._futures import futures_view
from scn_opt.report._headline import decision_view
from scn_opt.report._loop import Balance, balances, recyclable_parts
from scn_opt.report._periods import each_period, horizon, period_names, spread, when
from scn_opt.report._sales import Sales, sales_of
from scn_opt.report._sankey import BANDS, Sankey
from scn_opt.report._scene import Scene
from scn_opt.report._sites import site_words, with_role_words
from scn_opt.report._timetable import timetable
from scn_opt.report._traffic import traffic_between, traffic_of

# These are shared by all the plans on a page.
_ROWS = 12_000  # for each table, and for the maps
_MAPS = 400
_DIAGRAMS = 600
_MOST_PARTS = 12  # with diagrams, in one plan

View = dict[str, Any]


def plan_view(plan: Plan, network: Network | None, plans: int = 1) -> View:
    """All that the templates show of a plan, on a page that holds `plans` plans."""
    names = period_names(plan, network)
    max_rows = min(_ROWS // plans, 2000)
    whole = plan
    plan = flat(whole)
    sales = sales_of(whole, network)
    nominal = None
    if network and plans == 1 and has_recourse(whole):
        nominal = Scene(network, traffic_of(network, whole, NOMINAL), None, 4 * max_rows)
    return decision_view(whole, network) | {
        "plan": plan,
        "futures": futures_view(whole, network, sales, plans == 1),
        "periods": _period_view(whole, network, sales) if names else None,
        "headings": cost_headings(whole, sales),
        "answers": answers_view(whole, network, sales) if plans == 1 else None,
        "moments": _moments(whole, network, plans),
        "nominal": nominal,
        "loop": _loop_view(plan, network, plans) if plan.recycled else None,
        "modes": [] if names else mode_rows(plan),
        "sites": _dated(with_role_words(_site_rows(plan), site_words(plan, network))),
        "operations": _dated(plan.open_operations),
        "flows": _dated(whole.flows),
        "own_use": any(flow["from"] == flow["to"] for flow in plan.flows),
        "choice_notes": list(chosen_amounts(plan.open_sites).values()),
        "cost_lines": _cost_lines(whole),
        "variables": {name: _dated(rows) for name, rows in whole.variables.items()},
        "undelivered": _dated(sorted(whole.undelivered, key=lambda row: -row["quantity"])),
        "max_rows": max_rows,
    }


def diff_view(diff: PlanDiff, network: Network | None) -> View:
    """What the template shows of two plans."""
    periods: list[str | None] = [*spread(period_names(diff.after, network), _MAPS)] or [None]
    max_rows = min(max(_ROWS // len(periods), 60), 2000)
    scenes = {}
    if network:
        traffic = traffic_between(network, diff)
        scenes = {period: Scene(network, traffic, period, 4 * max_rows) for period in periods}
    changes: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for row in diff.sites:
        changes[row["change"]][row["site"]] += [row["period"]] if "period" in row else []

    working = working_periods(diff.after)
    words = site_words(diff.after, network)

    def dated(site: str, some: list[str]) -> str:
        label = f"{site} {when(some, period_names(diff.after)) if some else ''}".strip()
        return f"{label} (handles no goods)" if working.get(site) == [] else label

    return {
        "diff": diff,
        "verdict": verdict(diff),
        "changes": {
            change: listing([dated(*pair) for pair in sites.items()], 40)
            for change, sites in changes.items()
        },
        "qualities": [quality(diff.before), quality(diff.after)],
        "viewpoint": futures_words(diff),
        "sections": {
            title: with_role_words(rows, words) if rows and "role" in rows[0] else rows
            for title, rows in sections(diff).items()
        },
        "scenes": scenes,
        "max_rows": max_rows,
    }


def _period_view(whole: Plan, network: Network | None, sales: Sales | None) -> View:
    plan = flat(whole)
    costs = _period_tables.cost_rows(plan, network, sales)
    return {
        "names": period_names(plan),
        "timetable": timetable(whole, network),
        "costs": costs,
        "stacks": [_period_tables.unweighted_costs(row) for row in costs],
        "measures": _period_tables.measure_rows_by_period(plan, network),
        "stock": _period_tables.stock_grid(plan),
        "modes": _period_tables.mode_grid(plan),
    }


def _moments(plan: Plan, network: Network | None, plans: int) -> list[View]:
    """The map and the use of capacity, in each period for which the page has room."""
    periods: list[str | None] = [*spread(period_names(plan), _MAPS // plans)] or [None]
    max_rows = min(max(_ROWS // (plans * len(periods)), 60 if plan.periods else 0), 2000)
    parts = each_period(plan)
    traffic = network and traffic_of(network, plan)
    return [
        {
            "period": period,
            "scene": network and traffic and Scene(network, traffic, period, 4 * max_rows),
            "use": capacity_use(parts[period]),
            "max_rows": max_rows,
        }
        for period in periods
    ]


def _loop_view(plan: Plan, network: Network | None, plans: int) -> View:
    """The recycled shares, and the diagrams: of the whole plan, and of each period if they fit."""
    names, parts = period_names(plan), recyclable_parts(plan)
    drawn = parts[: min(max(_DIAGRAMS // plans, 1), _MOST_PARTS)]
    found = {part: balances(network, plan, part) for part in drawn} if network else {}
    dated = len(names) > 1 and plans == 1 and len(names) * len(drawn) <= _DIAGRAMS
    periods = [None, *names] if dated else [None]
    spans = [_span(found, period, names) for period in periods] if found else []
    bands = {
        name for span in spans for diagram in span["diagrams"].values() for name in diagram.amounts
    }
    return {
        "shares": _period_tables.recycled_grid(plan),
        "spans": spans,
        "bands": bands,
        "left_out": len(parts) - len(drawn),
    }


def _span(
    found: dict[str, dict[str | None, Balance]], period: str | None, names: list[str]
) -> View:
    """Each part's diagram for one period or for all, and their amounts with a row for each band."""
    diagrams = {part: Sankey(each[period]) for part, each in found.items()}
    amounts = {
        (title,): [diagram.amounts.get(name, 0.0) for diagram in diagrams.values()]
        for name, (title, _) in BANDS.items()
    }
    return {
        "period": period,
        "during": period or (horizon(names) if names else ""),
        "diagrams": diagrams,
        "amounts": {band: row for band, row in amounts.items() if any(row)},
    }


def _dated(rows: list[Row]) -> list[Row]:
    """The rows, with any period in the first column."""
    return [{"period": None} | row for row in rows] if rows and "period" in rows[0] else rows


def _site_rows(plan: Plan) -> list[Row]:
    """The open sites, if they have a period, a rule's choice or a load to show."""
    plain = {"site", "role", "throughput", "capacity"}
    if all(row.keys() <= plain for row in plan.open_sites):
        return []
    names = [column.name for column in SITE_CHOICES if not column.numeric]
    amounts = [column.name for column in SITE_CHOICES if column.numeric]
    order = dict.fromkeys(("site", "role", *names, "throughput", "load", *amounts, "capacity"))
    return [order | row for row in plan.open_sites]


def _cost_lines(plan: Plan) -> list[View]:
    """Each cost that has lines, with what is paid for it and for each line, and that line's bar."""
    paid, lines = costs_paid(plan), lines_paid(plan)
    largest = max((abs(row["amount"]) for row in lines), default=0)
    bars = defaultdict(list)
    for row in lines:
        bars[row["under"]].append((row["line"], row["amount"], abs(row["amount"]) / largest))
    return [{"cost": cost, "amount": paid[cost], "bars": bars[cost]} for cost in paid if bars[cost]]
