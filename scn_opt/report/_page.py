"""report.html: one file that needs nothing else.

A map is SVG, which a small script brings to life. A front's chart is drawn by Plotly, which its
page holds. Other results embed their matplotlib figures.
"""

import base64
from collections.abc import Sequence
from functools import cache
from typing import Any

import jinja2

from scn_opt._text import amount, cell, is_numeric, legible, percent
from scn_opt._wording import label_of
from scn_opt.analysis.diff._diff import PlanDiff
from scn_opt.analysis.front._front import Front, shown_marks
from scn_opt.analysis.stress._stress import StressResult, readable_customers, readable_summary
from scn_opt.analysis.sweep._sweep import Sweep, readable
from scn_opt.network._as_typed import plural
from scn_opt.network._findings import is_routine
from scn_opt.network._network import Network
from scn_opt.network._schema import COSTS
from scn_opt.network._what_if import decided_words
from scn_opt.plan._futures import viewpoint
from scn_opt.plan._plan import Plan, Row
from scn_opt.report import _charts, _frame, _sankey, _style
from scn_opt.report._amounts import (
    best_to_worst,
    front_axes,
    heading,
    is_maximized,
    labels_by_plan,
    limited_measures,
    outcome_rows,
    swept_headings,
    swept_rows,
)
from scn_opt.report._figures import Result, rendered, single_panels
from scn_opt.report._headline import decision_view
from scn_opt.report._plan_view import diff_view, plan_view
from scn_opt.report._sites import site_words, with_role_words
from scn_opt.report._timetable import capacities_chosen, later_changes
from scn_opt.report._warnings import warnings_of


def page(result: Result, network: Network | None) -> str:
    """The report of a result."""
    template, values = _content(result, network)
    warnings = warnings_of(result, network)
    values["warnings"] = [line for line in warnings if not is_routine(line)]
    values["routine"] = list(filter(is_routine, warnings))
    has_maps = network is not None and isinstance(result, Plan | Front | PlanDiff)
    frame = _frame.frame_of(network) if network and has_maps else None
    values["backdrop"] = frame and _charts.backdrop(frame)
    values["has_maps"] = has_maps
    return legible(_environment().get_template(f"{template}.html").render(values))


def _content(result: Result, network: Network | None) -> tuple[str, dict[str, Any]]:
    """The name of a result's template, and what it shows."""
    if isinstance(result, Plan):
        return "plan", {"view": plan_view(result, network)}
    if isinstance(result, Front):
        return "front", _front(result, network)
    if isinstance(result, PlanDiff):
        return "diff", diff_view(result, network)
    images = [
        (name, base64.b64encode(rendered(figure, "svg")).decode())
        for name, figure in single_panels(result)
    ]
    if isinstance(result, StressResult):
        return "stress", _stress(result, network) | {"images": images}
    if isinstance(result, Sweep):
        return "sweep", _sweep(result, network) | {"images": images}
    ranks, p_value = result.friedman()
    ranked = [{"algorithm": a, "mean rank": ranks[a]} for a in sorted(ranks, key=ranks.__getitem__)]
    return "study", {"study": result, "ranks": ranked, "p_value": p_value, "images": images}


def _stress(result: StressResult, network: Network | None) -> dict[str, Any]:
    plans = list(result.plans.values())
    views = [decision_view(plan, network) for plan in plans]
    return {
        "result": result,
        "summary": readable_summary(result),
        "customers": readable_customers(result),
        "plans": list(zip(result.summary(), views, strict=True)),
        "losses": with_role_words(result.outages, site_words(plans[0], network)),
        "any_undelivered": any(plan.undelivered for plan in plans),
        "any_prices": any(plan.revenue is not None for plan in plans),
    }


def _sweep(sweep: Sweep, network: Network | None) -> dict[str, Any]:
    targets = (0.95, 0.99, 0.999) if "fill_rate" in sweep.rows[0] else ()
    found = {number: plan for number, plan in enumerate(sweep.plans, 1) if plan}
    plans = list(found.values())
    outcomes = [
        {"plan": number}
        | row
        | {"sizes and capacity bought": capacities_chosen(plan) or None}
        | {"after the first period": later_changes(plan) or None}
        for (number, plan), row in zip(found.items(), outcome_rows(plans), strict=True)
    ]
    profits = {row["plan"]: row.get("profit") for row in swept_rows(sweep)}

    def shown(rows: list[Row]) -> list[Row]:
        return [row | {"profit": profits[row["plan"]]} for row in readable(rows)]

    return {
        "result": sweep,
        "first": plans[0] if plans else None,
        "decided": decided_words(plans[0].options) if plans else "",
        "rows": shown(sweep.rows),
        "headings": swept_headings(sweep),
        "viewpoint": viewpoint(plans[0]) if plans else "",
        "outcomes": outcomes if len(_columns(outcomes)) > 1 else [],
        "ranges": _measure_ranges(plans, network) if plans else [],
        "answers": [(target, shown(sweep.cheapest(target))) for target in targets],
    }


def _measure_ranges(plans: Sequence[Plan], network: Network | None) -> list[Row]:
    """Each measure's row, with its least and its most over the plans in place of an amount."""
    rows = []
    for row in limited_measures(plans[0], network):
        values = [plan.measures[row["measure"]] for plan in plans]
        ends = {"measure": row["measure"], "least": min(values), "most": max(values)}
        rows.append(ends | row | {"amount": None})
    return rows


def _front(front: Front, network: Network | None) -> dict[str, Any]:
    labels = labels_by_plan(front)
    first = front.plans[0]
    from_best, best_and_worst = best_to_worst(front)
    return {
        "front": front,
        "views": [plan_view(plan, network, len(front.plans)) for plan in front.plans],
        "marks": shown_marks(front),
        "labels": labels,
        "lead": next(iter(labels)),
        "names": [heading(name, *front.plans) for name in front.objectives],
        "higher": [name for name in front_axes(front)[0] if is_maximized(first, name)],
        "headings": {name: heading(name, *front.plans) for name in ("operating", "total")},
        "rows": [
            ({} if plan.profit is None else {"profit": plan.profit})
            | plan.objectives
            | {"total": plan.total}
            | outcomes
            for plan, outcomes in zip(front.plans, outcome_rows(front.plans), strict=True)
        ],
        "library": _charts.library(),
        "chart": _charts.front_data(front, labels),
        "from_best": from_best.tolist(),
        "best_and_worst": best_and_worst,
    }


def _columns(rows: Sequence[Row]) -> list[tuple[str, bool]]:
    """The name of each column that is not empty, and whether it holds numbers."""
    firsts = {
        name: next((row[name] for row in rows if row.get(name) is not None), None)
        for name in dict.fromkeys(name for row in rows for name in row)
    }
    return [(name, is_numeric(first)) for name, first in firsts.items() if first is not None]


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("scn_opt.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"cell": cell, "percent": percent, "short": _style.short}
    environment.filters |= {"amount": amount, "label": label_of, "plural": plural}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals |= {
        "style": _style,
        "canvas": _frame,
        "map_data": _charts.map_data,
        "sankey_width": _sankey.WIDTH,
        "columns_of": _columns,
        "costs": COSTS,
    }
    return environment
