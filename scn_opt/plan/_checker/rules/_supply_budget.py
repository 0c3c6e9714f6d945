"""Protection against suppliers that fall short (eq. 27)."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from scn_opt.network import protection, supply_pool
from scn_opt.plan._checker._comparing import over
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """Over an item's open suppliers with a capacity, Σ throughput ≤ Σ capacity − β."""
    operations, gamma = facts.tables["operations"], facts.network.settings["gamma_supply"]
    if gamma == 0:
        return
    pooled, deviations = supply_pool(facts.network)
    pools = defaultdict(list)
    for row in np.flatnonzero(pooled & facts.operation_open):
        pools[operations["item"][row]].append(row)
    for item, rows in sorted(pools.items()):
        beta, sent = protection(deviations[rows], gamma), facts.throughput[rows].sum()
        promised = operations["capacity"][rows].sum() - beta
        if beta > 0 and over(sent, promised):
            yield (
                f"The open suppliers of {facts.item_name(item)} send {sent:.9g}, but under "
                f"gamma_supply they can promise only {promised:.9g}."
            )


RULE = CheckedRule(violations, reroute=None)
