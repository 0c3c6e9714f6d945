"""What manufacturers, depots and recyclers receive (eq. 16, 17, 24)."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt._vocabulary import DEPOT, MANUFACTURER, RECYCLER, SUPPLIER
from scn_opt.network import lanes_of
from scn_opt.plan._checker._comparing import differ, side_by_side
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """At a manufacturer, in = Σ bom quantity × throughput. At a depot or recycler, in = throughput.

    The parts that a manufacturer makes for itself arrive as a flow from itself.
    """
    flows, role = facts.flows, facts.tables["sites"]["role"]
    arrives = np.isin(role[flows.end], (MANUFACTURER, DEPOT, RECYCLER))
    keys, received, due, scale = side_by_side(
        (facts.key(flows.end, flows.item)[arrives], flows.quantity[arrives]),
        _needs(facts, facts.throughput),
        _needs(facts, facts.handling.scale),
    )
    for at in np.flatnonzero(differ(received, due, scale)):
        yield f"{facts.key_name(keys[at])}: {received[at]:.9g} arrives, but {due[at]:.9g} should."


def _needs(facts: Facts, throughput: Array) -> tuple[Array, Array]:
    """The keys of the sites and items that this throughput takes in, and how much of each."""
    operations, bom = facts.tables["operations"], facts.tables["bom"]
    role, n_items = facts.tables["sites"]["role"], len(facts.tables["items"])
    site, item = operations["site"], operations["item"]
    makes, passes = role[site] == MANUFACTURER, np.isin(role[site], (DEPOT, RECYCLER))
    made = sparse.csr_array((throughput[makes], (site[makes], item[makes])), (len(role), n_items))
    recipes = sparse.csr_array((bom["quantity"], (bom["product"], bom["part"])), (n_items, n_items))
    parts = (made @ recipes).tocoo()
    keys = np.concatenate([facts.key(parts.row, parts.col), facts.key(site, item)[passes]])
    return keys, np.concatenate([parts.data, throughput[passes]])


def reroute(facts: Facts, lp: DraftLP) -> None:
    """What arrives is what is used, and what leaves is throughput + stock before − stock after."""
    lanes, role = lanes_of(facts.network), facts.tables["sites"]["role"]
    operations, bom = facts.tables["operations"], facts.tables["bom"]
    for lane in lp.open_lanes.tolist():
        origin, end, item = lanes["from"][lane], lanes["to"][lane], lanes["item"][lane]
        lp.add(("out", origin, item), lp.flow[lane], 1)
        if role[end] != SUPPLIER:
            lp.add(("in", end, item), lp.flow[lane], 1)
    for row, (site, item) in enumerate(zip(operations["site"], operations["item"], strict=True)):
        if not facts.handling.takes_apart[row]:
            for columns, sign in (lp.handled, -1), (lp.stock_before, -1), (lp.stock_after, 1):
                lp.add(("out", site, item), columns[row], sign)
        if role[site] in (DEPOT, RECYCLER):
            lp.add(("in", site, item), lp.handled[row], -1)
        elif role[site] == MANUFACTURER:
            for line in np.flatnonzero(bom["product"] == item):
                lp.add(("in", site, bom["part"][line]), lp.handled[row], -bom["quantity"][line])


RULE = CheckedRule(violations, reroute=reroute)
