"""A plan's costs, measures, stock, modes and recycled shares, set out by period."""

from collections.abc import Iterable, Sequence

from scn_opt._text import amount
from scn_opt._vocabulary import COSTS
from scn_opt.network import Network
from scn_opt.plan import NO_MODE, Plan, Row
from scn_opt.report._amounts import heading, period_limits, side_of
from scn_opt.report._periods import dated_measures, period_names, weights_of
from scn_opt.report._sales import Sales

Grid = dict[tuple[str, ...], list[float]]


def cost_rows(plan: Plan, network: Network | None, sales: Sales | None) -> list[Row]:
    """Each period's weighted costs and any earnings.

    Where the network has weights, a last column has the profit or the total divided by the weight,
    by which periods can be compared.
    """
    rows: list[Row] = [
        {"period": row["period"], "weight": None}
        | {name: float(row[name]) for name in (*plan.objectives, "total")}
        for row in plan.periods
    ]
    if sales:
        rows = sales.accounts(rows, "period")
    if weights := weights_of(network):
        compared = "profit" if sales else "total"
        for row in rows:
            row["weight"] = weight = weights[row["period"]]
            row[f"{compared} ÷ weight"] = row[compared] / weight if weight else None
    return rows


def unweighted_costs(row: Row) -> list[float]:
    """The four costs in a row of `cost_rows`, divided by its weight if it has one."""
    return [row[name] / (row.get("weight") or 1) for name in COSTS]


def measure_rows_by_period(plan: Plan, network: Network | None) -> list[Row]:
    """Each period's measures, each followed by its limit in that period."""
    limits, names = period_limits(network), dated_measures(plan)
    rows = []
    for place, row in enumerate(plan.periods if names else []):
        shown: Row = {"period": row["period"]}
        for name in names:
            limit = limits[name][place] if name in limits else None
            words = None if limit is None else f"{side_of(plan, name)} {amount(limit)}"
            shown |= {heading(name, plan): float(row[name]), f"limit on {name}": words}
        rows.append(shown)
    return rows


def stock_grid(plan: Plan) -> Grid:
    """The stock of each site and item at each period's end."""
    return _grid(plan.stock, ("site", "item"), period_names(plan))


def mode_grid(plan: Plan) -> Grid:
    """How much moves by each mode in each period, the most first. It is empty without modes."""
    moving = [flow for flow in plan.flows if "mode" in flow and flow["from"] != flow["to"]]
    flows = [flow | {"mode": flow["mode"] or NO_MODE} for flow in moving]
    grid = _grid(flows, ("mode",), period_names(plan))
    return dict(sorted(grid.items(), key=lambda pair: -sum(pair[1])))


def recycled_grid(plan: Plan) -> dict[str, list[Row | None]]:
    """For each part, its row of `Plan.recycled` in each period, if it has one."""
    periods: Sequence[str | None] = period_names(plan) or [None]
    rows = {(row["part"], row.get("period")): row for row in plan.recycled}
    parts = dict.fromkeys(part for part, _ in rows)
    return {part: [rows.get((part, period)) for period in periods] for part in parts}


def _grid(rows: Iterable[Row], keys: Sequence[str], periods: Sequence[str]) -> Grid:
    places = {period: place for place, period in enumerate(periods)}
    grid: Grid = {}
    for row in rows:
        sums = grid.setdefault(tuple(row[key] for key in keys), [0.0] * len(periods))
        sums[places[row["period"]]] += row["quantity"]
    return grid
