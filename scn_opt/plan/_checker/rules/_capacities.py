"""The capacities of operations and of sites."""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import sums
from scn_opt.plan._checker._comparing import over
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """An operation's throughput ≤ its capacity, and a site's load ≤ its capacity."""
    operations = facts.tables["operations"]
    capacity = operations["capacity"]
    for row in np.flatnonzero(over(facts.throughput, capacity)):
        yield (
            f"{facts.operation_name(row)}: {facts.throughput[row]:.9g} is over the capacity of "
            f"{capacity[row]:.9g}."
        )
    capacity = facts.tables["sites"]["capacity"]
    # A load is just what the site sends, unless it is weighted, or some is kept or taken apart.
    unlike = (operations["capacity_use"] != 1) | (facts.throughput != facts.handling.sent)
    is_load = sums(operations["site"], unlike, len(capacity)) > 0
    for site in np.flatnonzero(over(facts.load, capacity)):
        yield (
            f"{facts.site_name(site)} {'has a load of' if is_load[site] else 'sends'} "
            f"{facts.load[site]:.9g}, over its capacity of {capacity[site]:.9g}."
        )


def reroute(facts: Facts, lp: DraftLP) -> None:
    """Sites and operations keep their capacities, an operation's less its share of deviation."""
    capacity = facts.tables["operations"]["capacity"]
    first_share = len(facts.tables["demand"])
    for row in np.flatnonzero(facts.operation_open & np.isfinite(capacity)).tolist():
        lp.add(("capacity", row), lp.handled[row], 1)
        lp.limit(("capacity", row), high=capacity[row])
        lp.shift(("capacity", row), first_share + row, -lp.deviation[first_share + row])
    capacity = facts.tables["sites"]["capacity"]
    for site in np.flatnonzero(facts.site_open & np.isfinite(capacity)):
        lp.limit(lp.load_of(site), high=capacity[site])


RULE = CheckedRule(violations, reroute=reroute)
