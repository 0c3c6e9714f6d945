"""How many sites may handle an item (eq. 18–21)."""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import sums
from scn_opt._vocabulary import DEPOT
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """An item's open operations, depots not counted, number at most max_sites."""
    operations = facts.tables["operations"]
    max_sites = facts.tables["items"]["max_sites"]
    at_depot = facts.tables["sites"]["role"][operations["site"]] == DEPOT
    count = sums(operations["item"], facts.operation_open & ~at_depot, len(max_sites))
    for item in np.flatnonzero(count > max_sites):
        yield (
            f"{facts.item_name(item)} has {count[item]:g} open operations, and max_sites is "
            f"{max_sites[item]:g}."
        )


RULE = CheckedRule(violations, reroute=None)
