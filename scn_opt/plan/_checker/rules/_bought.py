"""Capacity that is bought by the unit."""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import Array
from scn_opt.plan._checker._comparing import over, under
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._lines import CostLine
from scn_opt.plan._checker._rows import stated
from scn_opt.plan._checker._time import by_period, highest_of_periods
from scn_opt.plan._checker.rules._rule import CheckedRule


def _bought(facts: Facts) -> Array:
    """By site, the most that its rows give as bought in any period.

    It is the highest load where the plan does not say, or where there is no capacity_cost.
    """
    given = stated(facts.site_rows, "bought", np.full(len(facts.load), -np.inf))
    said = highest_of_periods(facts.tables, given)
    counts = (facts.tables["sites"]["capacity_cost"] > 0) & (said != -np.inf)
    return np.where(counts, said, facts.peak_load)


def violations(facts: Facts) -> Iterator[str]:
    """At a site with a capacity_cost, load ≤ bought, which is one amount for all periods."""
    bought = _bought(facts)
    for site in np.flatnonzero(over(facts.load, bought)):
        yield (
            f"{facts.site_name(site)} has a load of {facts.load[site]:.9g}, over the "
            f"{bought[site]:.9g} bought at its capacity_cost."
        )
    given = stated(facts.site_rows, "bought", bought)
    buys = (facts.tables["sites"]["capacity_cost"] > 0) & np.isfinite(bought)
    for site in np.flatnonzero(buys & under(given, bought)):
        yield (
            f"{facts.site_name(site)} has {given[site]:.9g} bought, and {bought[site]:.9g} "
            "in another period, but its capacity_cost buys one amount for all."
        )


def cost_lines(facts: Facts) -> Iterator[CostLine]:
    """Σ capacity_cost × bought. It is paid once, in the first period, and without a weight."""
    price = facts.tables["sites"]["capacity_cost"]
    paid = by_period(facts.tables, price * _bought(facts)).sum(axis=1)
    paid[1:] = 0
    yield CostLine("one-off", "operating", paid)


def reroute(facts: Facts, lp: DraftLP) -> None:
    """Load ≤ bought."""
    bought = _bought(facts)
    for site in np.flatnonzero(facts.site_open & (facts.tables["sites"]["capacity_cost"] > 0)):
        lp.limit(lp.load_of(site), high=bought[site])


RULE = CheckedRule(violations, cost_lines, reroute=reroute)
