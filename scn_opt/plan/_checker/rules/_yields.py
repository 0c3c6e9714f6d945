"""The parts that recyclers recover."""

from collections.abc import Iterator

import numpy as np

from scn_opt._vocabulary import PART, RECYCLER
from scn_opt.plan._checker._comparing import over, side_by_side
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """Of each part, a recycler sends at most Σ yields quantity × throughput."""
    flows, recovers = facts.flows, facts.handling.yields
    from_recycler = facts.tables["sites"]["role"][flows.origin] == RECYCLER
    leaves = from_recycler & (facts.tables["items"]["kind"][flows.item] == PART)
    site = facts.tables["operations"]["site"][recovers.operation]
    keys, sent, recoverable = side_by_side(
        (facts.key(flows.origin, flows.item)[leaves], flows.quantity[leaves]),
        (facts.key(site, recovers.part), recovers.quantity * facts.throughput[recovers.operation]),
    )
    for at in np.flatnonzero(over(sent, recoverable)):
        yield (
            f"{facts.key_name(keys[at])}: {sent[at]:.9g} leaves, but the yields of what arrives "
            f"come to {recoverable[at]:.9g}."
        )


def reroute(facts: Facts, lp: DraftLP) -> None:
    """What a recycler sends of a part, less what it recovers, is at most 0."""
    recovers, site = facts.handling.yields, facts.tables["operations"]["site"]
    each = zip(recovers.operation, recovers.part, recovers.quantity, strict=True)
    for row, part, quantity in each:
        lp.add(("out", site[row], part), lp.handled[row], -quantity)
        lp.limit(("out", site[row], part), high=0)


RULE = CheckedRule(violations, reroute=reroute)
