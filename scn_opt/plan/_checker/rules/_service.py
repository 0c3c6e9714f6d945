"""What customers receive."""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import Array
from scn_opt.plan._checker._comparing import RELATIVE, differ, over, under
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._lines import CostLine, weighted
from scn_opt.plan._checker._rows import stated
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """A row of demand gets from min_service × its planned demand to all of it."""
    share, planned, delivered = (
        facts.tables["demand"]["min_service"],
        facts.planned,
        facts.delivered,
    )
    too_little, too_much = under(delivered, share * planned, planned), over(delivered, planned)
    for row in np.flatnonzero(too_little | too_much):
        arrives = f"{facts.demand_name(row)}: {delivered[row]:.9g} arrives"
        if share[row] == 1:
            yield f"{arrives}, but {planned[row]:.9g} should."
        elif too_much[row]:
            yield f"{arrives}, over the planned demand of {planned[row]:.9g}."
        else:
            yield (
                f"{arrives}, but a min_service of {share[row]:.9g} asks for "
                f"{share[row] * planned[row]:.9g}."
            )


def cost_lines(facts: Facts) -> Iterator[CostLine]:
    """Σ (shortage_cost + price) × undelivered, over the rows that may go short.

    Undelivered is what the plan says (0 if nothing), wherever the flows bear that out. Taken from
    the flows to the last digit, it would let a high shortage_cost make money of mere rounding.
    """
    penalty = np.where(facts.tables["demand"]["min_service"] < 1, _penalty(facts), 0)
    by_flows = facts.planned - facts.delivered
    said = stated(facts.undelivered_rows, "quantity", np.zeros(len(penalty)))
    undelivered = np.maximum(np.where(differ(said, by_flows, facts.planned), by_flows, said), 0)
    rounding = weighted(facts, "demand", penalty * np.abs(undelivered - np.maximum(by_flows, 0)))
    paid = weighted(facts, "demand", penalty * undelivered)
    yield CostLine("shortage", "operating", paid, scale=2 * rounding / RELATIVE)


def _penalty(facts: Facts) -> Array:
    demand = facts.tables["demand"]
    return np.nan_to_num(demand["shortage_cost"]) + demand["price"]


def reroute(facts: Facts, lp: DraftLP) -> None:
    """Delivered + short = demand, and short ≤ (1 − min_service) × demand."""
    demand = facts.tables["demand"]
    for row, (customer, item) in enumerate(zip(demand["customer"], demand["item"], strict=True)):
        arrives = "in", customer, item
        lp.add(arrives, lp.short[row], 1)
        lp.add_to_side(arrives, demand["quantity"][row])
        lp.shift(arrives, row, lp.deviation[row])
        if spared := 1 - demand["min_service"][row]:
            lp.add(("short", row), lp.short[row], 1)
            lp.limit(("short", row), high=spared * demand["quantity"][row])
            lp.shift(("short", row), row, spared * lp.deviation[row])
    lp.upper[lp.short[demand["min_service"] == 1]] = 0
    lp.rates["operating"][lp.short] += _penalty(facts)


RULE = CheckedRule(violations, cost_lines, reroute=reroute)
