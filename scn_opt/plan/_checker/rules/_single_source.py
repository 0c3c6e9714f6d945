"""Customers that are served from one site."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import Mask
from scn_opt._text import listing
from scn_opt._vocabulary import CUSTOMER, ONE_SOURCE, ONE_SOURCE_BY_ITEM
from scn_opt.network import lanes_of
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker.rules._rule import CheckedRule

_ALL_GOODS = -1


def violations(facts: Facts) -> Iterator[str]:
    """A single-sourced customer takes all goods (yes), or each item (by item), from one site."""
    flows = facts.sources
    sourcing = facts.tables["sites"]["single_source"][flows.end]
    bound = np.isin(sourcing, (ONE_SOURCE, ONE_SOURCE_BY_ITEM))
    item = np.where(sourcing == ONE_SOURCE_BY_ITEM, flows.item, _ALL_GOODS)
    sources = defaultdict(set)
    for end, goods, origin in np.column_stack([flows.end, item, flows.origin])[bound].tolist():
        sources[end, goods].add(origin)
    for (end, goods), origins in sources.items():
        if len(origins) > 1:
            what, kind = (
                ("goods", "yes")
                if goods == _ALL_GOODS
                else (facts.undated("item", goods), "by item")
            )
            yield (
                f"{facts.site_name(end)} takes {what} from "
                f"{listing([facts.undated('site', site) for site in sorted(origins)])}, but its "
                f"single_source is {kind}."
            )


def closed_lanes(facts: Facts) -> Mask:
    """The lane-items to a single-sourced customer from any site but its source."""
    sites, lanes, sources = facts.tables["sites"], lanes_of(facts.network), facts.sources
    sourcing = sites["single_source"]

    def choice(origin: int, end: int, item: int) -> tuple[int, int, int]:
        return origin, end, item if sourcing[end] == ONE_SOURCE_BY_ITEM else _ALL_GOODS

    chosen = set(map(choice, sources.origin, sources.end, sources.item))
    has_one_source = (sites["role"] == CUSTOMER) & np.isin(
        sourcing, (ONE_SOURCE, ONE_SOURCE_BY_ITEM)
    )
    closed = has_one_source[lanes["to"]]
    for lane in np.flatnonzero(closed):
        route = choice(lanes["from"][lane], lanes["to"][lane], lanes["item"][lane])
        closed[lane] = route not in chosen
    return closed


RULE = CheckedRule(violations, closed_lanes=closed_lanes, of_design=True, reroute=None)
