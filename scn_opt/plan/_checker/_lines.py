"""A cost line as the checker finds it, and the sums that the rules' lines have in common."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scn_opt._arrays import Array, sums
from scn_opt._vocabulary import CUSTOMER, RECYCLER, SUPPLIER
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._time import weights_of


class CostLine(NamedTuple):
    """What one rule adds to a cost line.

    Attributes:
        under: The one of the four costs that the line is part of.
        amounts: In each period, weighted.
        scale: In each period, the scale at which a comparison allows for rounding, where that can
            be more than the amount's own size.
    """

    name: str
    under: str
    amounts: Array
    scale: Array | float = 0.0


def weighted(facts: Facts, table: str, amounts: Array) -> Array:
    """Each period's sum of amounts that run along a table, times the period's weight."""
    weights = weights_of(facts.tables)
    return weights * sums(facts.tables[table]["period"], amounts, len(weights))


def weighted_at(facts: Facts, sites: Array, amounts: Array) -> Array:
    """Each period's weighted sum of amounts that arise at these rows of `sites`."""
    return weighted(facts, "sites", sums(sites, amounts, len(facts.tables["sites"])))


def freight(facts: Facts, origin: Array, end: Array, amounts: Array) -> Iterator[CostLine]:
    """Transport costs between these sites, in the line that the roles at the two ends decide."""
    role = facts.tables["sites"]["role"]
    returns = (role[origin] == CUSTOMER) | np.isin(role[end], (SUPPLIER, RECYCLER))
    outbound = ~returns & (role[end] == CUSTOMER)
    inbound = ~returns & ~outbound & np.isin(role[origin], (SUPPLIER, RECYCLER))
    transfer = ~(returns | outbound | inbound)
    legs = {"inbound": inbound, "transfer": transfer, "outbound": outbound, "return": returns}
    for name, chosen in legs.items():
        paid = weighted_at(facts, origin[chosen], amounts[chosen])
        yield CostLine(f"{name} freight", "transport", paid)
