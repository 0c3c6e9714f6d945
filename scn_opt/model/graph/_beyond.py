"""What a plan costs at least if its final stock is beyond a bound that was only assumed.

Any plan is the sum of paths that end in demand or in final stock. Those that end in the stock
beyond the bound cost at least the cheapest such path, and all the others have a bounded volume. A
bound on the plans within the model therefore holds for all plans, up to the value found here.
"""

import math
from typing import NamedTuple

import numpy as np

from scn_opt._arrays import Array, picked, sums
from scn_opt._text import amount, listing, series_of
from scn_opt.model.graph._accounts import N_COSTS, OPERATING, charged
from scn_opt.model.graph._bounds import with_parts
from scn_opt.model.graph._goal import Goal
from scn_opt.model.graph._graph import Graph
from scn_opt.plugins import PluginError


class Beyond(NamedTuple):
    """In one future, in a goal's weights.

    Attributes:
        excess: The least that the stock beyond the bounds costs. Infinite if none is assumed.
        rest: The least that all else costs, which is 0 unless a plug-in pays rewards.
    """

    excess: float
    rest: float


def beyond_bounds(graph: Graph, goal: Goal) -> Beyond:
    """What a plan beyond the assumed bounds costs at least.

    Raises:
        PluginError: If such stock may pay for itself, so that there may be no best plan.
    """
    final, weights = graph.final_stock, _weights_in_future(graph, goal)
    holding = graph.of_operations(np.nan_to_num(graph.table("operations")["holding_cost"]), 0)
    holding *= graph.site_weight[graph.site] * weights[OPERATING]
    rest = float(np.minimum(graph.site_costs @ weights, 0).sum())
    if statement := graph.statement:
        by_rules = charged(statement, graph.accounts, weights)
        holding[: graph.n_operations] += by_rules[statement.stock]
        for variable in statement.variables:
            rewards = by_rules[variable.columns] < 0
            rest += float(by_rules[variable.columns][rewards] @ variable.upper[rewards])
        for charge in statement.costs + statement.measures:
            rest += weights[graph.accounts.stored.index(charge.account)] * charge.constant.sum()

    item, count = graph.item_axis.subject(graph.item), graph.item_axis.n_subjects
    by_unit, by_arc = graph.unit_costs @ weights, graph.arc_costs @ weights
    is_last = graph.period == graph.n_periods - 1
    keepers = np.flatnonzero(graph.keeps & is_last & final.is_assumed[item])
    price = _cheapest_stock(graph, by_unit, by_arc, holding)[keepers]
    if (price < 0).any():  # then count in full each reward that a limit bounds, and try without
        max_sent = final.max_throughput + picked(final.max_stock, graph.earlier, 0)
        for costs, limit in (
            (by_unit, final.max_throughput),
            (holding, final.max_stock),
            (by_arc, (max_sent + graph.starting_stock)[graph.arc_provider]),
        ):
            bounded = (costs < 0) & np.isfinite(limit)
            rest += float(costs[bounded] @ limit[bounded])
            costs[bounded] = 0
        price = _cheapest_stock(graph, by_unit, by_arc, holding)[keepers]

    volume = graph.item_axis.by_period(graph.item_volume).sum(axis=0)
    volume = volume + with_parts(graph.recipe[:count][:, :count], final.known)
    rewards = np.minimum(by_unit, 0) + np.minimum(holding, 0)
    rewards += sums(graph.arc_provider, np.minimum(by_arc, 0), graph.n_providers)
    rest += float(rewards @ volume[item])
    if not len(keepers):
        return Beyond(math.inf, rest)
    if (price < 0).any():
        keeper = keepers[np.argmin(price)]
        place = graph.named(graph.site[keeper], graph.item[keeper])
        raise PluginError(
            f"{_assuming_rules(graph)} cannot be honoured: {place['site']} could pile up "
            f"{place['item']} without end, and gain by each unit. Give the site a storage, or the "
            "operation a capacity."
        )
    return Beyond(float(np.min(price * (final.upper - final.known)[item[keepers]])), rest)


def assumption_in(graph: Graph) -> str:
    """Why a bound is assumed, and the remedy."""
    items = np.flatnonzero(graph.final_stock.is_assumed)
    names, upper = graph.table("items")["item"], graph.final_stock.upper
    limits = listing([f"{amount(upper[item])} of {names[item]}" for item in items], 3)
    return (
        f"{_assuming_rules(graph)} may have a use for any amount of stock, so only plans that end "
        f"with at most {limits} were searched. Give the sites that keep stock a storage."
    )


def _assuming_rules(graph: Graph) -> str:
    """The rules for which a bound is assumed, as the subject of a sentence."""
    names = [rule.name for rule in graph.rules if np.any(rule.surplus(graph).unknown)]
    return f"The plug-in{'s' if len(names) > 1 else ''} {series_of(names)}"


def _weights_in_future(graph: Graph, goal: Goal) -> Array:
    """A goal's weights on one future's accounts. The tail is at least the expected total."""
    weights = goal.weights[: len(graph.accounts)].copy()
    if goal.accounts.tail:
        weights[:N_COSTS] += goal.weights[-1]
    return weights


def _cheapest_stock(graph: Graph, by_unit: Array, by_arc: Array, holding: Array) -> Array:
    """For each provider, the least cost of a new unit in its stock at its period's end."""
    uses, stock = graph.uses.tocoo(), np.full(graph.n_providers, np.inf)
    at_need = np.full(graph.n_needs, np.inf)
    while True:  # there is no cycle, so it ends
        fresh = by_unit + sums(uses.col, uses.data * at_need[uses.row], graph.n_providers)
        on_hand = np.minimum(
            np.where(graph.usable, fresh, np.inf), picked(stock, graph.earlier, np.inf)
        )
        earlier = stock, at_need
        stock, at_need = np.where(graph.keeps, on_hand + holding, np.inf), at_need.copy()
        np.minimum.at(at_need, graph.arc_need, by_arc + on_hand[graph.arc_provider])
        if all(map(np.array_equal, earlier, (stock, at_need))):
            return stock
