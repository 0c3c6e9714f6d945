"""With prices, what a plan pays, apart from the sales that it forgoes.

Each unit that is not delivered adds its price to the operating cost, so that the least total is the
most profit. In a market that is far larger than the network, the total is nearly all such sales.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from scn_opt.plan._format import OF_TOTALS

if TYPE_CHECKING:
    from scn_opt.plan._plan import Plan, Row

FORGONE = "sales forgone"
_ROUNDING = 1e-9  # of the amounts that are subtracted
_CHECKED = 1e-6  # of the sales forgone. A cost further below 0 is a plug-in's
_HOLD_FORGONE = ("operating", "total", *OF_TOTALS)


def sales_forgone(plan: Plan) -> float:
    """The price of the demand that is not delivered. It is part of the operating cost."""
    if plan.profit is None or plan.revenue is None or not plan.undelivered:
        return 0.0
    forgone = plan.total + plan.profit - plan.revenue
    is_rounding = forgone <= _ROUNDING * max(abs(plan.total), plan.revenue)
    return 0.0 if is_rounding else forgone


def less_forgone(cost: float, forgone: float) -> float:
    """What is left of a cost without the sales forgone in it, and without their rounding."""
    paid = cost - forgone
    is_rounding = -_CHECKED * forgone <= paid <= _ROUNDING * abs(cost)
    return 0.0 if is_rounding else paid


def costs_paid(plan: Plan) -> dict[str, float]:
    """The four costs without the sales forgone. Revenue less these is the profit."""
    operating = less_forgone(plan.objectives["operating"], sales_forgone(plan))
    return plan.objectives | {"operating": operating}


def lines_paid(plan: Plan) -> list[Row]:
    """The cost lines without the sales forgone, which are part of `shortage`. None of them is 0."""
    forgone = sales_forgone(plan)
    lines = [
        row | {"amount": less_forgone(row["amount"], forgone)} if row["line"] == "shortage" else row
        for row in plan.cost_lines
    ]
    return [row for row in lines if row["amount"]]


def forgone_words(name: str, plans: Iterable[Plan]) -> str:
    """What follows the name of a cost that holds sales forgone in any of these plans."""
    if name in _HOLD_FORGONE and any(map(sales_forgone, plans)):
        return f" with {FORGONE}"
    return ""
