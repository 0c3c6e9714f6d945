"""What must be open, what may not be, and what being open costs."""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import Mask, Values, picked
from scn_opt._vocabulary import CLOSED, CUSTOMER, OPEN
from scn_opt.network import lanes_of
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._lines import CostLine, weighted
from scn_opt.plan._checker._time import one_period_earlier
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """Throughput needs an open operation, and that an open site. A site keeps its status."""
    sites, operations = facts.tables["sites"], facts.tables["operations"]
    for site in np.flatnonzero(facts.site_open & (sites["status"] == CLOSED)):
        yield f"{facts.site_name(site)} is open, but its status is closed."
    used = np.zeros(len(sites), bool)
    used[facts.flows.origin] = used[facts.flows.end] = True
    needed = (used | (sites["status"] == OPEN)) & (sites["role"] != CUSTOMER)
    for site in np.flatnonzero(needed & ~facts.site_open):
        reason = "goods pass through it" if used[site] else "its status is open"
        yield f"{facts.site_name(site)} is not open, but {reason}."
    for row in np.flatnonzero(facts.operation_open & ~facts.site_open[operations["site"]]):
        yield f"The operation {facts.operation_name(row)} is open, but its site is not."
    sent = facts.handling.sent
    for row in np.flatnonzero((sent + facts.throughput > 0) & ~facts.operation_open):
        moves = (
            f"{sent[row]:.9g} leaves" if sent[row] else f"{facts.throughput[row]:.9g} is handled"
        )
        yield f"{facts.operation_name(row)}: {moves}, but the operation is not open."


def cost_lines(facts: Facts) -> Iterator[CostLine]:
    """The fixed costs of open sites, sizes and operations, and the costs of opening and closing.

    A site pays any rise in its investment, which is the opening_cost of the open site and of its
    size. Before the first period, an existing site has its own opening_cost invested.
    """
    sites, operations = facts.tables["sites"], facts.tables["operations"]
    of_operations = np.where(facts.operation_open, operations["fixed_cost"], 0)
    fixed = weighted(facts, "sites", _with_size(facts, "fixed_cost"))
    yield CostLine("fixed", "operating", fixed + weighted(facts, "operations", of_operations))
    invested = _with_size(facts, "opening_cost")
    at_first = np.where(facts.was_open, sites["opening_cost"], 0)
    rise = np.maximum(invested - one_period_earlier(facts.tables, invested, at_first), 0)
    closing = np.where(facts.was_open & ~facts.site_open, sites["closing_cost"], 0)
    yield CostLine("one-off", "operating", weighted(facts, "sites", rise + closing))


def _with_size(facts: Facts, column: str) -> Values:
    """By site: its cell in this column and its size's, or 0 while it is closed."""
    of_size = picked(facts.tables["sizes"][column], facts.size, 0)
    return np.where(facts.site_open, facts.tables["sites"][column] + of_size, 0)


def closed_lanes(facts: Facts) -> Mask:
    """The lane-items with a closed site at either end."""
    lanes = lanes_of(facts.network)
    is_there = facts.site_open | (facts.tables["sites"]["role"] == CUSTOMER)
    return ~(is_there[lanes["from"]] & is_there[lanes["to"]])


def reroute(facts: Facts, lp: DraftLP) -> None:
    """A closed operation has no throughput."""
    lp.upper[lp.handled[~facts.operation_open]] = 0


RULE = CheckedRule(violations, cost_lines, closed_lanes, reroute=reroute)
