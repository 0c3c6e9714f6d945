"""The least share of a part that comes from recyclers."""

from collections.abc import Iterator

import numpy as np

from scn_opt._vocabulary import DEPOT, PART, RECYCLER
from scn_opt.network import lanes_of
from scn_opt.plan._checker._comparing import under
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """Recovered ≥ min_recycled × (supplied + made + recovered)."""
    items, recovered, entered = facts.tables["items"], facts.recovered, facts.entered
    share = items["min_recycled"]
    applies = (items["kind"] == PART) & (share > 0)
    for part in np.flatnonzero(applies & under(recovered, share * entered)):
        yield (
            f"{facts.item_name(part)}: {recovered[part]:.9g} of the {entered[part]:.9g} that "
            f"enters is recovered, but a min_recycled of {share[part]:.9g} asks for "
            f"{share[part] * entered[part]:.9g}."
        )


def reroute(facts: Facts, lp: DraftLP) -> None:
    """(1 − min_recycled) × recovered − min_recycled × (supplied + made) ≥ 0."""
    lanes, operations = lanes_of(facts.network), facts.tables["operations"]
    role, share = facts.tables["sites"]["role"], facts.tables["items"]["min_recycled"]
    enters = facts.operation_open & (role[operations["site"]] != DEPOT)
    for row in np.flatnonzero(enters & (share[operations["item"]] > 0)):
        part = operations["item"][row]
        lp.add(("recycled", part), lp.handled[row], -share[part])
    recovers = (role[lanes["from"]] == RECYCLER) & (share[lanes["item"]] > 0)
    for lane in lp.open_lanes[recovers[lp.open_lanes]]:
        part = lanes["item"][lane]
        lp.add(("recycled", part), lp.flow[lane], 1 - share[part])
    for part in np.flatnonzero(share):
        lp.limit(("recycled", part), low=0)


RULE = CheckedRule(violations, reroute=reroute)
