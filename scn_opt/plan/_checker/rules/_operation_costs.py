"""What it costs to supply, make or receive a unit."""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import Array
from scn_opt._vocabulary import DEPOT, MANUFACTURER, PART, PRODUCT, RECYCLER, SUPPLIER
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._lines import CostLine, weighted
from scn_opt.plan._checker.rules._rule import CheckedRule

_LINES = {
    SUPPLIER: "purchase",
    MANUFACTURER: "production",
    DEPOT: "depot processing",
    RECYCLER: "recycling",
}


def _processing_rates(facts: Facts) -> Array:
    """Each operation's processing_cost, times x_em for personalized parts and products."""
    operations = facts.tables["operations"]
    return operations["processing_cost"] * facts.x_em(PART, PRODUCT)[operations["item"]]


def cost_lines(facts: Facts) -> Iterator[CostLine]:
    """Σ processing_cost × throughput for each role, and Σ operating_cost × throughput."""
    operations = facts.tables["operations"]
    roles = facts.tables["sites"]["role"][operations["site"]]
    processing = _processing_rates(facts) * facts.throughput
    for role, name in _LINES.items():
        paid = weighted(facts, "operations", np.where(roles == role, processing, 0))
        yield CostLine(name, "processing", paid)
    handling = operations["operating_cost"] * facts.throughput
    yield CostLine("handling", "operating", weighted(facts, "operations", handling))


def reroute(facts: Facts, lp: DraftLP) -> None:
    """Each throughput pays its processing_cost and its operating_cost."""
    lp.rates["processing"][lp.handled] += _processing_rates(facts)
    lp.rates["operating"][lp.handled] += facts.tables["operations"]["operating_cost"]


RULE = CheckedRule(cost_lines=cost_lines, reroute=reroute)
