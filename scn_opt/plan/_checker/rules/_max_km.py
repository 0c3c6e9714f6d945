"""How far goods may come to a customer."""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import Mask
from scn_opt._vocabulary import CUSTOMER
from scn_opt.network import lanes_of
from scn_opt.plan._checker._comparing import over
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """No goods reach a customer on a lane of km > its max_km. An unknown km passes."""
    sites, flows = facts.tables["sites"], facts.flows
    km = lanes_of(facts.network)["km"][flows.lane]
    max_km = sites["max_km"][flows.end]
    applies = (sites["role"][flows.end] == CUSTOMER) & ~np.isnan(km)
    for at in np.flatnonzero(applies & over(km, max_km)):
        yield (
            f"{facts.site_name(flows.end[at])} takes {facts.undated('item', flows.item[at])} from "
            f"{facts.undated('site', flows.origin[at])} over {km[at]:.9g} km, and its max_km is "
            f"{max_km[at]:.9g}."
        )


def closed_lanes(facts: Facts) -> Mask:
    """The lane-items to a customer that are longer than its max_km."""
    sites, lanes = facts.tables["sites"], lanes_of(facts.network)
    return (sites["role"][lanes["to"]] == CUSTOMER) & (lanes["km"] > sites["max_km"][lanes["to"]])


RULE = CheckedRule(violations, closed_lanes=closed_lanes, reroute=None)
