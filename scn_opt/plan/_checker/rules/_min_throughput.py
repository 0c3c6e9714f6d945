"""The least that is worth opening for."""

from collections.abc import Iterator

import numpy as np

from scn_opt.plan._checker._comparing import under
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """An open site's load ≥ its min_throughput, and an open operation's throughput ≥ its own."""
    least = facts.tables["sites"]["min_throughput"]
    for site in np.flatnonzero(facts.site_open & under(facts.load, least)):
        yield (
            f"{facts.site_name(site)} has a load of {facts.load[site]:.9g}, under its "
            f"min_throughput of {least[site]:.9g}."
        )
    least = facts.tables["operations"]["min_throughput"]
    for row in np.flatnonzero(facts.operation_open & under(facts.throughput, least)):
        yield (
            f"{facts.operation_name(row)}: {facts.throughput[row]:.9g} is under the "
            f"min_throughput of {least[row]:.9g}."
        )


def reroute(facts: Facts, lp: DraftLP) -> None:
    """Sites and operations keep their min_throughput, unless the site is out."""
    operations, least = facts.tables["operations"], facts.tables["sites"]["min_throughput"]
    for site in np.flatnonzero(facts.site_open & (least > 0)).tolist():
        lp.limit(lp.load_of(site), low=least[site], unless_out=[site])
    least = operations["min_throughput"]
    for row in np.flatnonzero(facts.operation_open & (least > 0)).tolist():
        lp.add(("minimum", row), lp.handled[row], 1)
        lp.limit(("minimum", row), low=least[row], unless_out=[operations["site"][row]])


RULE = CheckedRule(violations, reroute=reroute)
