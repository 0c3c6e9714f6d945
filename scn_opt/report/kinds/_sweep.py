"""The report of a sweep."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from scn_opt._text import series_of
from scn_opt.analysis.front import write_numbered_plans
from scn_opt.analysis.sweep import Sweep, readable
from scn_opt.network import Network, decided_words
from scn_opt.plan import SITE_CHOICES, Plan, Row, viewpoint
from scn_opt.report._amounts import (
    limited_measures,
    outcome_rows,
    swept_headings,
    swept_measures,
    swept_rows,
)
from scn_opt.report._figures import SMALL, Panels, embedded, whole_figures
from scn_opt.report._plot_risk import plot_robustness
from scn_opt.report._table_columns import filled_columns
from scn_opt.report._timetable import capacities_chosen, later_changes
from scn_opt.report.kinds._kind import Kind, merged_warnings, numbered, write_table

_CHOICES = series_of(  # the heading of what the rules choose for sites
    [f"capacity {column.name}" if column.numeric else f"{column.name}s" for column in SITE_CHOICES]
)


def _write_data(sweep: Sweep, folder: Path) -> None:
    write_table(folder / "sweep.csv", sweep.rows)
    write_numbered_plans(sweep.plans, folder)


def _content(sweep: Sweep, network: Network | None) -> dict[str, Any]:
    targets = (0.95, 0.99, 0.999) if "fill_rate" in sweep.rows[0] else ()
    found = {number: plan for number, plan in enumerate(sweep.plans, 1) if plan}
    plans = list(found.values())
    outcomes = [
        {"plan": number}
        | row
        | {_CHOICES: capacities_chosen(plan) or None}
        | {"after the first period": later_changes(plan) or None}
        for (number, plan), row in zip(found.items(), outcome_rows(plans), strict=True)
    ]
    profits = {row["plan"]: row.get("profit") for row in swept_rows(sweep)}

    def shown(rows: list[Row]) -> list[Row]:
        return [row | {"profit": profits[row["plan"]]} for row in readable(rows)]

    return {
        "result": sweep,
        "images": embedded(_panels(sweep)),
        "first": plans[0] if plans else None,
        "decided": decided_words(plans[0].options) if plans else "",
        "rows": shown(sweep.rows),
        "headings": swept_headings(sweep),
        "viewpoint": viewpoint(plans[0]) if plans else "",
        "outcomes": outcomes if len(filled_columns(outcomes)) > 1 else [],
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


def _panels(sweep: Sweep) -> list[Panels]:
    row = swept_rows(sweep)[0]
    money = "profit" if "profit" in row else "total"
    columns = [name for name in (money, "fill_rate", "cost_mean") if name in row]
    columns += list(swept_measures(sweep))
    size = SMALL if len(columns) > 1 else (7, 4.5)
    return [Panels("robustness", size, [partial(plot_robustness, sweep, y) for y in columns])]


def _warnings(sweep: Sweep, network: Network | None) -> list[str]:
    """The plans' warnings and the network's, since a sweep may have no plan."""
    return merged_warnings(numbered(sweep.plans), network)


KIND = Kind[Sweep](
    files=("sweep.csv", "plans"),
    write_data=_write_data,
    template="sweep.html",
    content=_content,
    figures=lambda sweep, _: whole_figures(_panels(sweep)),
    warnings=_warnings,
)
