"""A plan in words and small tables, for the terminal, for notebooks and for reports."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING

from scn_opt import _notebook
from scn_opt._text import amount, cell, legible, listing, percent, table
from scn_opt._vocabulary import ROLES
from scn_opt.network import decided_words, labelled, plural
from scn_opt.plan import _answers
from scn_opt.plan._activity import never_working
from scn_opt.plan._choices import site_label
from scn_opt.plan._earnings import sales_forgone
from scn_opt.plan._flat import flat
from scn_opt.plan._format import PROVEN
from scn_opt.plan._futures import (
    futures_text,
    has_recourse,
    promise,
    scenario_rows,
    tail_words,
    viewpoint,
)
from scn_opt.plan._over_time import periods_text, recycled_text, stock_text, timetable_text

if TYPE_CHECKING:
    from scn_opt.plan._plan import Plan, Row

NO_MODE = "(no mode)"  # what people are shown for a blank mode
_PRINTED_ENTRIES = 8  # of a variable


def _title(plan: Plan) -> str:
    took = "" if plan.seconds is None else f" in {plan.seconds:.1f} s"
    by = f", by {plan.algorithm}" if plan.algorithm else ""
    return f"Plan for {plan.network or 'the network'}: {plan.status}{by}{took}"


def _cost_rows(plan: Plan) -> list[Row]:
    """The four costs and the total. A cost's lines stand beside it, unless it is its only line."""
    rows: list[Row] = []
    for cost, value in (plan.objectives | {"total": plan.total}).items():
        lines = [(row["line"], row["amount"]) for row in plan.cost_lines if row["under"] == cost]
        if [name for name, _ in lines] in ([], [cost]):
            lines = [(None, None)]
        head: Row = {"cost": cost, "amount": value}
        for name, part in lines:
            rows.append(head | {"of which": name, "comes to": part})
            head = dict.fromkeys(head)
    return rows


def _plugin_words(plan: Plan) -> str:
    return f"Made with the plug-ins: {', '.join(plan.plugins)}." if plan.plugins else ""


def _variable_tables(plan: Plan) -> list[tuple[str, list[Row]]]:
    """For each of the plug-ins' variables, a title and its rows, all with the same columns."""
    tables = []
    for name, rows in plan.variables.items():
        blank = dict.fromkeys(key for row in rows for key in row)
        title = f"The variable {name}, where it is not 0" if rows else f"The variable {name} is 0."
        tables.append((title, [blank | row for row in rows]))
    return tables


def summary_html(plan: Plan) -> str:
    """The summary that a notebook shows."""
    remarks = quality(plan), earnings(plan), shortfall(plan), _answers.distance_words(plan)
    opened = open_by_role(plan).items()
    return _notebook.summary(
        _title(plan),
        _plugin_words(plan),
        _aim(plan),
        promise(plan) if has_recourse(plan) else tail_words(plan) if plan.scenarios else "",
        " ".join(filter(None, remarks)),
        _cost_rows(plan),
        measure_rows(plan),
        [{"open": f"{role}s", "sites": listing(names, 20)} for role, names in opened],
        idle_words(plan),
        plan.periods,
        scenario_rows(plan),
        *(part for pair in _variable_tables(plan) for part in pair),
        _answers.bottleneck_rows(plan),
        *map(labelled, plan.warnings[:3]),
    )


def summary_text(plan: Plan, role_words: Mapping[str, str]) -> str:
    """The printed summary. `role_words` are the user's own, such as `plant`, by a site's name."""
    lines = [_title(plan), *filter(None, [_plugin_words(plan)]), "", table(_cost_rows(plan)), ""]
    if plan.measures:
        lines += [table(measure_rows(plan)), ""]
    distances = _answers.distance_words(plan)
    remarks = earnings(plan), _forgone_words(plan), shortfall(plan), distances
    if any(remarks):
        lines += [*filter(None, remarks), ""]
    lines += filter(None, [_aim(plan)])
    if plan.before_polish is not None:
        lines.append(
            f"Before re-optimising the flows: {cell(plan.before_polish)}. "
            f"After: {cell(plan.value)}."
        )
    lines += [quality(plan), "", "Open in some period" if plan.periods else "Open"]
    for role, names in open_by_role(plan, role_words).items():
        lines.append(f"  {plural(role)} ({len(names)}): {listing(names, 20)}")
    lines += filter(None, [idle_words(plan)])
    flattened = flat(plan)
    sections = (
        "\n".join(lines),
        futures_text(plan),
        timetable_text(plan.timetable, plan.open_sites, plan.periods),
        periods_text(plan.periods, viewpoint(plan)),
        stock_text(flattened.stock, plan.periods, viewpoint(plan)),
        recycled_text(flattened.recycled, plan.periods, viewpoint(plan)),
        table(modes) if (modes := mode_rows(flattened)) else "",
        *(
            f"{title}\n{table(rows, _PRINTED_ENTRIES)}" if rows else title
            for title, rows in _variable_tables(plan)
        ),
        _answers.bottlenecks_text(plan),
    )
    return legible("\n\n".join(filter(None, sections)))


def _aim(plan: Plan) -> str:
    """What was optimised, unless that is the total."""
    if plan.objective == "total" or plan.value is None:
        return ""
    verb = "Maximized" if plan.objective in plan.maximized else "Minimized"
    return f"{verb} {plan.objective}: {with_unit(plan, plan.objective, plan.value)}"


def quality(plan: Plan) -> str:
    """How far from optimal the plan can be, and among which plans."""
    decided = decided_words(plan.options)
    return f"{_gap_words(plan)} That is with {decided}." if decided else _gap_words(plan)


def _gap_words(plan: Plan) -> str:
    if plan.bound is None or plan.gap is None:
        return "Gap unknown: no bound was computed for this plan."
    kind = "upper bound" if plan.objective in plan.maximized else "bound"
    bound = f"{kind} {with_unit(plan, plan.objective, plan.bound)}"
    gap, base = plan.gap, ""
    if gap and plan.profit is not None and plan.objective == "total":
        # From the bound, since plans of earlier releases state their gap as a share of the total.
        attainable = max(plan.total - plan.bound, 0)
        gap = attainable / abs(plan.profit) if plan.profit else 1.0
        base = " of the profit" if plan.profit >= 0 else " of the loss"
        if not has_recourse(plan):  # where another design has another worst case, and other sales
            bound = f"a profit of {cell(plan.profit + attainable)} at most"
    elif plan.profit is not None and plan.objective == "total" and not has_recourse(plan):
        bound = "no plan has a higher profit"
    if gap <= PROVEN and plan.status != "feasible":
        return f"Gap {percent(gap)}: proven optimal ({bound})."
    shown = percent(gap) if gap >= 1e-4 else "under 0.01%"
    return f"Gap {shown}{base}: no plan can be better by more than that ({bound})."


def with_unit(plan: Plan, name: str, value: float) -> str:
    """An amount of a cost or measure, and its unit if it has one."""
    return f"{cell(value)} {plan.units.get(name, '')}".rstrip()


def earnings(plan: Plan) -> str:
    """Revenue and profit in a sentence. It is empty where there are no prices."""
    known = (("revenue", plan.revenue), ("profit", plan.profit))
    text = ", ".join(f"{name} {cell(value)}" for name, value in known if value is not None)
    return text and f"{text.capitalize()}."


def _forgone_words(plan: Plan) -> str:
    if not (forgone := sales_forgone(plan)):
        return ""
    return f"The operating cost and the total include {cell(forgone)} of sales forgone."


def shortfall(plan: Plan) -> str:
    """Undelivered demand in a sentence, with the largest first. It is empty if there is none."""
    if not plan.undelivered:
        return ""
    places = defaultdict(list)
    for row in flat(plan).undelivered:
        places[row["item"], row["customer"]].append(row)
    short = []
    for (item, customer), rows in places.items():
        when = f"{len(rows)} periods" if len(rows) > 1 else rows[0].get("period")
        place = f"{item} at {customer}" + (f" in {when}" if when else "")
        short.append((sum(row["quantity"] for row in rows), place))
    parts = [f"{amount(units)} {place}" for units, place in sorted(short, key=lambda s: -s[0])]
    return f"Not delivered{viewpoint(plan)}: {listing(parts, 3)}." if parts else ""


def open_by_role(plan: Plan, role_words: Mapping[str, str] | None = None) -> dict[str, list[str]]:
    """The labels of the sites that are open in some period, for each role that has any.

    Args:
        role_words: By a site's name, the user's own word for its role, to be used instead.
    """
    sites = defaultdict(list)
    for row in plan.open_sites:
        sites[row["site"]].append(row)
    labels = defaultdict(list)
    for role in ROLES:
        for site, rows in sites.items():
            if rows[0].get("role") == role:
                labels[(role_words or {}).get(site, role)].append(site_label(*rows))
    return dict(labels)


def idle_words(plan: Plan) -> str:
    """The open sites that never handle goods: idle ones, and reserves. Empty if there are none."""
    idle, reserves = never_working(plan)
    groups = {"Open but idle, with no goods to handle": idle, "Open as a reserve": reserves}
    return " ".join(f"{words}: {listing(sites, 20)}." for words, sites in groups.items() if sites)


def measure_rows(plan: Plan, limits: Mapping[str, float] | None = None) -> list[Row]:
    """Each measure with its unit, the network's limit if that is given, and the plan's cap."""

    def bound(name: str, bounds: Mapping[str, float], span: str = "") -> str | None:
        side = "at least" if name in plan.maximized else "at most"
        return f"{side} {amount(bounds[name])}{span}" if name in bounds else None

    return [
        {
            "measure": name,
            "amount": value,
            "unit": plan.units.get(name),
            "better": "higher" if name in plan.maximized else "lower",
            "limit": bound(name, limits or {}, " in each period" if plan.periods else ""),
            "cap": bound(name, plan.options.get("caps", {})),
        }
        for name, value in plan.measures.items()
    ]


def mode_rows(plan: Plan) -> list[Row]:
    """How much moves by each mode over all periods, the most first. No modes, no rows.

    A flow counts once however many periods it runs in. What a site makes for itself does not move.
    """
    if not any("mode" in flow for flow in plan.flows):
        return []
    moved: dict[str, dict[tuple[str, ...], float]] = defaultdict(lambda: defaultdict(float))
    for flow in plan.flows:
        if flow["from"] != flow["to"]:
            route = flow["from"], flow["to"], flow["item"]
            moved[flow.get("mode") or NO_MODE][route] += float(flow["quantity"])
    rows: list[Row] = [
        {"mode": mode, "flows": len(routes), "quantity": sum(routes.values())}
        for mode, routes in moved.items()
    ]
    return sorted(rows, key=lambda row: -row["quantity"])
