"""How much stock can be worth having when the last period ends.

Nobody takes that stock, so a plan is no worse without it and without all that went into it, unless
a rule needs or rewards some of that. Each rule says how much, in its `surplus`. The sum of those
amounts therefore bounds the final stock of some best plan.

Where a rule does not know, only capacities and storage bound it. Where these set no bound either,
a wide one is assumed, and `_beyond` says what a plan beyond it would cost at least.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, sums
from scn_opt._vocabulary import MANUFACTURER, RETURN
from scn_opt.rules import Surplus

if TYPE_CHECKING:
    from scn_opt.model.graph._graph import CostedStructure

_ASSUMED = 100  # times all that demand and the rules are known to take of an item


class FinalStock(NamedTuple):
    """Bounds for the items of one period.

    Attributes:
        upper: The most final stock that the model allows.
        known: The part of it that the rules are known to have a use for. Where it is less than
            `upper`, that bound is assumed and not proven.
        endless: The operations whose stock has no bound if a measure rewards it. For those,
            `upper` holds as long as only the measures' limits ask for more.
        max_throughput, max_stock: For each provider, what its limits allow in any plan.
    """

    upper: Array
    known: Array
    endless: Array
    max_throughput: Array
    max_stock: Array

    @property
    def is_assumed(self) -> Array:
        """The items whose bound is not proven."""
        return self.known < self.upper


def surplus_of(graph: CostedStructure) -> Surplus:
    """That of all of a network's rules together, for each provider."""
    parts = [rule.surplus(graph) for rule in graph.rules]
    forced, unknown, earning, max_throughput, max_stock = (
        np.array([np.broadcast_to(value, graph.n_providers) for value in values])
        for values in zip(*parts, strict=True)
    )
    return Surplus(
        forced.sum(axis=0),
        unknown.any(axis=0),
        earning.any(axis=0),
        max_throughput.min(axis=0),
        max_stock.min(axis=0),
    )


def final_stock(
    graph: CostedStructure, surplus: Surplus, room: Array, piled: Array, volume: Array
) -> FinalStock:
    """The bounds on the final stock.

    Args:
        room, piled: The most throughput and stock that each provider's limits allow.
        volume: What demand takes of each item over all periods.
    """
    count, item = graph.item_axis.n_subjects, graph.item_axis.subject(graph.item)
    recipe, is_last = graph.recipe[:count][:, :count].tocoo(), graph.period == graph.n_periods - 1
    possible = np.minimum(sums(item[is_last], piled[is_last], count), _supply(graph, room, recipe))
    forced = np.minimum(_absorbing(recipe, sums(item, surplus.forced, count)), possible)
    unknown, earning = (
        _absorbing(recipe, sums(item, flags, count)) > 0
        for flags in (surplus.unknown, surplus.earning)
    )
    is_unbounded = np.isinf(possible)
    known = np.where((unknown | earning) & ~is_unbounded, possible, forced)
    is_goods = graph.table("items")["kind"][:count] != RETURN  # returns come only from demand
    size = volume + known
    assumed = _ASSUMED * np.where(size > 0, size, size.max() or 1)
    endless = np.flatnonzero(is_last & np.isinf(piled) & (earning & is_unbounded)[item])
    upper = np.where(unknown & is_unbounded & is_goods, assumed, known)
    return FinalStock(upper, known, endless, room, piled)


def _absorbing(recipe: sparse.coo_array, amounts: Array) -> Array:
    """Each item's amount, and as many more of it as would use up the amounts of its parts."""
    total = step = amounts
    while (step := sums(recipe.row, step[recipe.col] / recipe.data, len(amounts))).any():
        total = total + step
    return total


def _supply(graph: CostedStructure, room: Array, recipe: sparse.coo_array) -> Array:
    """The most of each item that can enter the network over all periods."""
    count, item = recipe.shape[0], graph.item_axis.subject(graph.item)
    makes = graph.role == MANUFACTURER
    enters = (graph.counted & ~makes) | graph.recovery
    supplied = sums(item, np.where(enters, room, 0) + graph.starting_stock, count)
    made = sums(item, np.where(makes, room, 0), count)
    while True:
        before = made.copy()
        np.minimum.at(made, recipe.row, (supplied + made)[recipe.col] / recipe.data)
        if (made == before).all():
            return supplied + made
