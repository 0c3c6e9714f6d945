"""The prices of measures, and the limits on them."""

from collections.abc import Iterator

import numpy as np

from scn_opt.network._network import measures_of
from scn_opt.network._schema import HIGHER
from scn_opt.plan._checker._comparing import over, under
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._lines import CostLine, weighted
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """In each period, a measure ≤ its limit, or ≥ it where higher is better."""
    table = facts.tables["measures"]
    for row, (amount, limit) in enumerate(zip(facts.measure_amounts, table["limit"], strict=True)):
        breaks, side = (under, "under") if table["better"][row] == HIGHER else (over, "over")
        if not np.isnan(limit) and breaks(amount, limit):
            yield (
                f"The measure {table['measure'][row]}{facts.when('measures', row)} is "
                f"{amount:.9g}, {side} its limit of {limit:.9g}."
            )


def cost_lines(facts: Facts) -> Iterator[CostLine]:
    """Σ price × measure."""
    priced = facts.tables["measures"]["price"] * facts.measure_amounts
    yield CostLine("carbon", "carbon", weighted(facts, "measures", priced))


def reroute(facts: Facts, lp: DraftLP) -> None:
    """Flows and throughputs add to each measure, which pays its price and keeps its limit."""
    table, rates = facts.tables["measures"], measures_of(facts.network)
    for row, name in enumerate(table["measure"]):
        lp.rates[name][lp.flow] += rates["lanes"][:, row]
        lp.rates[name][lp.handled] += rates["operations"][:, row]
        lp.rates["carbon"] += table["price"][row] * lp.rates[name]
        if not np.isnan(table["limit"][row]):
            lp.limit_amount(name, table["limit"][row])


RULE = CheckedRule(violations, cost_lines, reroute=reroute)
