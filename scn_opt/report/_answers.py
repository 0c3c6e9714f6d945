"""What a page shows of a plan's cost to serve, its bottlenecks and its distances."""

import math
from collections import defaultdict
from typing import Any

from scn_opt.plan import _answers as words
from scn_opt.plan._plan import Plan, Row


def answers_view(plan: Plan) -> dict[str, Any]:
    """The rows of the cost to serve are by item, the dearest for each unit first."""
    served = [row for row in plan.cost_to_serve if not _is_for_no_one(row)]
    order = {item: at for at, item in enumerate(dict.fromkeys(row["item"] for row in served))}
    served.sort(key=lambda row: (order[row["item"]], -(row["cost_per_unit"] or 0)))
    return {
        "served": served,
        "by_item": _by_item(served) if len(served) > len(order) else [],
        "no_one": math.fsum(row["cost"] for row in plan.cost_to_serve if _is_for_no_one(row)),
        "has_marginals": any(row["marginal_cost"] is not None for row in served),
        "bottlenecks": words.bottleneck_rows(plan),
        "one_sided": any(row["one_sided"] for row in plan.bottlenecks),
        "within": words.shares_within(plan),
        "distances": words.average_words(plan),
    }


def _is_for_no_one(row: Row) -> bool:
    return row["item"] is None


def _by_item(served: list[Row]) -> list[Row]:
    each = defaultdict(list)
    for row in (row for row in served if row["quantity"]):
        each[row["item"]].append(row)

    def summary(item: str, rows: list[Row]) -> Row:
        units, cost = (math.fsum(row[name] for row in rows) for name in ("quantity", "cost"))
        ends = {"cheapest": rows[-1], "dearest": rows[0]}
        return {"item": item, "quantity": units, "cost": cost, "for each unit": cost / units} | {
            key: value
            for name, row in ends.items()
            for key, value in ((name, row["customer"]), (f"{name} at", row["cost_per_unit"]))
        }

    return [summary(*pair) for pair in each.items()]
