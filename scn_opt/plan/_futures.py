"""What a plan with scenarios or recourse says of its futures, in words."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from scn_opt._arrays import Values
from scn_opt._text import amount, cell, listing, percent, series_of, table
from scn_opt.network import Columns
from scn_opt.plan._earnings import forgone_words
from scn_opt.plan._format import NOMINAL, OF_TOTALS
from scn_opt.plan._tables import IS_OUT, ORDERS_MORE, SUPPLIES_LESS

if TYPE_CHECKING:
    from scn_opt.plan._plan import Plan

Row = dict[str, Any]
_SCENARIOS = 24  # lines in a printed table; the plan's own table holds the rest


def has_recourse(plan: Plan) -> bool:
    """Whether a plan holds a nominal and a worst case, rather than scenarios."""
    return bool(plan.scenarios) and all(row.get("probability") is None for row in plan.scenarios)


def viewpoint(plan: Plan, name: str = "total") -> str:
    """The words after an amount that say which futures it stands for, such as ` (expected)`."""
    if not plan.scenarios or name in OF_TOTALS:
        return ""
    return " in the worst case" if has_recourse(plan) else " (expected)"


def shares_of(plan: Plan) -> dict[str, float]:
    """Each scenario's weight in the plan's own figures. With recourse, the worst case has all."""
    if has_recourse(plan):
        return {row["scenario"]: float(row["scenario"] != NOMINAL) for row in plan.scenarios}
    return {row["scenario"]: row.get("probability") or 0.0 for row in plan.scenarios}


def promise(plan: Plan) -> str:
    """What a plan with recourse guarantees, and how far that is known to be the worst."""
    value = plan.total if plan.objective == "total" or plan.value is None else plan.value
    side = "at least" if plan.objective in plan.maximized else "at most"
    name = plan.objective + forgone_words(plan.objective, [plan])
    limit = f"costs {side}" if name == "total" else f"has a {name} of {side}"
    text = f"{_whatever(plan.settings)}, this design keeps every rule and {limit} {cell(value)}."
    if plan.worst_found is None:
        return f"{text} That is proven, and the worst case reaches it."
    off = abs(value - plan.worst_found) / (abs(value) or 1)
    away = percent(off) if off >= 1e-4 else "under 0.01%"
    return (
        f"{text} That is proven. It is not proven that any event reaches it: the worst one found "
        f"comes to {cell(plan.worst_found)}, which is {away} away. The worst case shown is the "
        "dearest for the rule of re-routing that gives the proof."
    )


def event_rows(
    tables: Mapping[str, Columns], out: Sequence[int], rise: Values, fall: Values
) -> list[Row]:
    """An event's rows, from its sites that are out, and its changes by demand row and operation."""
    sites, items = tables["sites"]["site"], tables["items"]["item"]
    rows = [{"site": sites[site], "item": None, "change": IS_OUT, "quantity": None} for site in out]
    for changed_table, column, change, amounts in (
        (tables["demand"], "customer", ORDERS_MORE, rise),
        (tables["operations"], "site", SUPPLIES_LESS, fall),
    ):
        rows += [
            {"site": sites[changed_table[column][row]], "item": items[changed_table["item"][row]]}
            | {"change": change, "quantity": float(amounts[row])}
            for row in np.argsort(-amounts, kind="stable")[: np.count_nonzero(amounts)]
        ]
    return rows


def worst_case(rows: Sequence[Row], max_listed: int = 5) -> str:
    """What happens in the worst case, in a sentence or three."""
    out = [row["site"] for row in rows if row["change"] == IS_OUT]
    parts = [f"{series_of(out)} {'is' if len(out) == 1 else 'are'} out."] if out else []
    for change, start in (ORDERS_MORE, "Orders rise"), (SUPPLIES_LESS, "Supply falls"):
        if changes := _changes(rows, change, max_listed):
            parts.append(f"{start} by {changes}.")
    return " ".join(parts) or "Nothing changes: no event is worse than the nominal one."


def event_clause(rows: Sequence[Row], max_listed: int = 5) -> str:
    """An event as the start of a sentence: `with plant-2 out`."""
    out = [row["site"] for row in rows if row["change"] == IS_OUT]
    parts = [f"{series_of(out)} out"] if out else []
    for change, start in (ORDERS_MORE, "orders up"), (SUPPLIES_LESS, "supply down"):
        if changes := _changes(rows, change, max_listed):
            parts.append(f"{start} by {changes}")
    return "with " + (" and ".join(parts) or "no deviation and no site out")


def _changes(rows: Sequence[Row], change: str, max_listed: int) -> str:
    matching = [row for row in rows if row["change"] == change]
    return listing(
        [f"{amount(row['quantity'] or 0)} {row['item']} at {row['site']}" for row in matching],
        max_listed,
    )


def saving(plan: Plan) -> str:
    """What planning for the scenarios saves over planning for their mean. Empty if not known."""
    if not (mean := plan.mean_design):
        return ""
    is_priced = plan.profit is not None

    def outcome(total: float) -> float:
        """With prices the profit, which is less by as much as the total is more."""
        return float(total if plan.profit is None else plan.profit + plan.total - total)

    design = "The best design" if mean["proven"] else "The best design found"
    planned = f"{'to earn' if is_priced else 'at'} {cell(outcome(mean['planned']))}"
    start = f"{design} for the scenarios' mean would be planned {planned}"
    if failing := mean["fails"]:
        chance = math.fsum(r["probability"] for r in plan.scenarios if r["scenario"] in failing)
        where = f"{listing(failing, 5)}: a chance of {percent(chance)}"
        return f"{start}, but it cannot keep the rules in {where}."
    saved = mean["expected"] - plan.total
    if saved <= 1e-6 * abs(plan.total):
        saved = 0
    expected = outcome(mean["expected"])
    gain = cell(float(saved)) if saved else "nothing"
    if saved and expected > 0:
        gain += f", or {percent(saved / expected)}"
    return (
        f"{start}, and is expected to {'earn' if is_priced else 'cost'} {cell(expected)}. "
        f"Planning for the scenarios {'gains' if is_priced else 'saves'} {gain}."
    )


def tail_words(plan: Plan) -> str:
    """A sentence that gives the plan's tail cost (CVaR) and says what it means."""
    level = plan.settings.get("tail_level")
    of = "worst totals" if level is None else f"worst {100 * (1 - level):.4g}% of the probability"
    meaning = "the worst scenario's total" if level == 1 else f"the mean over the {of}"
    name = "tail" + forgone_words("tail", [plan])
    return f"Costs are expected values. The {name}, {meaning}, is {cell(plan.tail)}."


def scenario_rows(plan: Plan) -> list[Row]:
    """The scenarios for reading."""
    any_short = any(row.get("undelivered") for row in plan.scenarios)
    return [
        row
        | {"probability": None if row.get("probability") is None else percent(row["probability"])}
        | {"undelivered": row.get("undelivered") if any_short else None}
        for row in plan.scenarios
    ]


def futures_text(plan: Plan) -> str:
    """The part of a printed plan about its futures."""
    if not plan.scenarios:
        return ""
    lines = (
        [promise(plan), f"The worst case: {worst_case(plan.worst_case)}"]
        if has_recourse(plan)
        else [tail_words(plan), saving(plan)]
    )
    return "\n".join(filter(None, lines)) + "\n\n" + table(scenario_rows(plan), _SCENARIOS)


def _whatever(settings: Mapping[str, float]) -> str:
    def some(name: str, singular: str, plural: str) -> list[str]:
        count = settings.get(name, 0)
        return (
            [f"whichever {singular if count == 1 else plural.format(amount(count))}"]
            if count
            else []
        )

    parts = [
        *some(
            "gamma_demand",
            "one customer of each item orders more",
            "{} customers of each item order more",
        ),
        *some(
            "gamma_supply",
            "one supplier of each item falls short",
            "{} suppliers of each item fall short",
        ),
        *some("gamma_outage", "one site is out", "{} sites are out"),
    ]
    text = series_of(parts) or "with all budgets at 0"
    return text[0].upper() + text[1:]
