"""The size that a site is built in."""

from collections.abc import Iterator

import numpy as np

from scn_opt._text import listing
from scn_opt.io import text
from scn_opt.plan._checker._comparing import over
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """An open site with rows in sizes takes one of them, and its load ≤ that size's capacity."""
    table = facts.tables["sizes"]
    has_sizes = set(table["site"].tolist())
    for site, row in facts.site_rows.items():
        name, size, taken = facts.site_name(site), text(row.get("size")), facts.size[site]
        if taken >= 0:
            if over(facts.load[site], capacity := table["capacity"][taken]):
                yield (
                    f"{name} has a load of {facts.load[site]:.9g}, over the capacity of "
                    f"{capacity:.9g} of its size {size}."
                )
        elif site in has_sizes:
            offered = listing(table["size"][table["site"] == site].tolist())
            has = f"the size {size}" if size else "no size"
            yield f"{name} has {has}, but must take one of its sizes: {offered}."
        elif size:
            yield f"{name} has the size {size}, but no row in sizes."


def reroute(facts: Facts, lp: DraftLP) -> None:
    """Load ≤ the capacity of the size that is taken."""
    for site in np.flatnonzero(facts.size >= 0):
        lp.limit(lp.load_of(site), high=facts.tables["sizes"]["capacity"][facts.size[site]])


RULE = CheckedRule(violations, reroute=reroute)
