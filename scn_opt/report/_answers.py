"""What a page shows of a plan's cost to serve, its bottlenecks and its distances."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from scn_opt._wording import label_of
from scn_opt.network import Network
from scn_opt.plan import (
    FORGONE,
    Plan,
    Row,
    average_words,
    bottleneck_rows,
    less_forgone,
    sales_forgone,
    shares_within,
)
from scn_opt.report._periods import weights_of
from scn_opt.report._sales import Sales


def answers_view(plan: Plan, network: Network | None, sales: Sales | None) -> dict[str, Any]:
    """A plan's answers for a page. Customers' costs span all periods, without sales forgone."""
    rows = [row for row in plan.cost_to_serve if not _is_for_no_one(row)]
    holds_forgone = sales is None and bool(sales_forgone(plan))
    if sales:
        rows = _without_forgone(rows, sales)
    weights = weights_of(network)
    customers = _ranked(_over_all_periods(rows, weights) if plan.periods else rows)
    items = {row["item"] for row in customers}
    return {
        "customers": customers,
        "by_item": _by_item(customers) if len(customers) > len(items) and not holds_forgone else [],
        "by_period": _by_period(rows, customers, weights) if plan.periods else [],
        "weighted": bool(weights),
        "knows_weights": network is not None,
        "holds_forgone": holds_forgone,
        "no_one": math.fsum(row["cost"] for row in plan.cost_to_serve if _is_for_no_one(row)),
        "has_marginals": any(row["marginal_cost"] is not None for row in rows),
        "marginal_note": plan.marginal_note.replace(
            f"made for {plan.objective}.", f"made for {label_of(plan.objective)}."
        ),
        "bottlenecks": bottleneck_rows(plan),
        "one_sided": any(row["one_sided"] for row in plan.bottlenecks),
        "within": shares_within(plan),
        "distances": average_words(plan),
    }


def _is_for_no_one(row: Row) -> bool:
    return row["item"] is None


def _per_unit(cost: float | None, units: float) -> float | None:
    return cost / units if units and cost is not None else None


def _without_forgone(rows: list[Row], sales: Sales) -> list[Row]:
    """The rows of the cost to serve, with any sales forgone in a column of their own."""
    by_row = sales.sums(sales.forgone, "customer", "item", "period")
    restated = []
    for row in rows:
        forgone = by_row[row["customer"], row["item"], row.get("period")]
        cost = less_forgone(row["cost"], forgone)
        paid = {"cost": cost, "cost_per_unit": _per_unit(cost, row["quantity"])}
        restated.append(row | paid | {FORGONE: forgone or None})
    return restated


def _over_all_periods(rows: list[Row], weights: Mapping[str, float]) -> list[Row]:
    """A row for each customer and item. The levelised cost weights the units as the costs are."""
    grouped = defaultdict(list)
    for row in rows:
        grouped[row["customer"], row["item"]].append(row)
    sums = []
    for (customer, item), served in grouped.items():
        units = math.fsum(row["quantity"] for row in served)
        weighted_units = math.fsum(
            row["quantity"] * weights.get(row["period"], 0) for row in served
        )
        cost = math.fsum(row["cost"] for row in served)
        sums.append(
            {
                "customer": customer,
                "item": item,
                "quantity": units,
                "cost": cost,
                "cost_per_unit": _per_unit(cost, units),
                "levelised cost per unit": _per_unit(cost, weighted_units),
                FORGONE: math.fsum(row.get(FORGONE) or 0 for row in served) or None,
            }
        )
    return sums


def _ranked(rows: list[Row]) -> list[Row]:
    """The rows by item, the dearest for each unit first."""
    order = {item: at for at, item in enumerate(dict.fromkeys(row["item"] for row in rows))}
    return sorted(rows, key=lambda row: (order[row["item"]], -(row["cost_per_unit"] or 0)))


def _by_period(rows: list[Row], customers: list[Row], weights: Mapping[str, float]) -> list[Row]:
    """Each customer's periods in the order of time, with the money divided by their weights."""
    order = {(row["customer"], row["item"]): place for place, row in enumerate(customers)}
    money = "cost", "cost_per_unit", "marginal_cost", FORGONE
    return [
        dict.fromkeys(("customer", "item", "period"))
        | row
        | {name: _per_unit(row.get(name), weights.get(row["period"], 1.0)) for name in money}
        for row in sorted(rows, key=lambda row: order[row["customer"], row["item"]])
    ]


def _by_item(customers: list[Row]) -> list[Row]:
    """For each item, its cost and its cheapest and dearest customer, from ranked rows."""
    grouped = defaultdict(list)
    for row in (row for row in customers if row["quantity"]):
        grouped[row["item"]].append(row)
    summaries = []
    for item, rows in grouped.items():
        units = math.fsum(row["quantity"] for row in rows)
        cost = math.fsum(row["cost"] for row in rows)
        lowest = rows[-1]["cost_per_unit"]
        highest = rows[0]["cost_per_unit"]
        summaries.append(
            {
                "item": item,
                "quantity": units,
                "cost": cost,
                "cost_per_unit": cost / units,
                "cheapest": rows[-1]["customer"],
                "cheapest at": lowest,
                "dearest": rows[0]["customer"],
                "dearest at": highest,
                "dearer by": f"{highest / lowest - 1:,.1%}" if lowest > 0 else None,
            }
        )
    return summaries
