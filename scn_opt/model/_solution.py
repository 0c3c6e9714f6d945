"""A plan in the graph's numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from scn_opt._arrays import Array, sums
from scn_opt.model._accounts import N_COSTS, OPERATING
from scn_opt.model._graph import Graph
from scn_opt.network._uncertainty import protection

_SUM_ROUNDING = 1e-14  # a profit below this share of all possible sales is only rounding


@dataclass(frozen=True)
class Solution:
    """What is open, what flows, and what that comes to.

    Attributes:
        sites, providers: Whether each is open.
        arcs, flows: The arcs in use, and how much each carries.
        costs: By account.
        decisions: What rules decide of their own, by the name that they gave it.
        by_period: The costs, in a row for each period. None under the compiled rules.
    """

    sites: Array
    providers: Array
    arcs: Array
    flows: Array
    costs: Array
    decisions: Mapping[str, Array] = field(default_factory=dict)
    by_period: Array | None = None

    def profit(self, graph: Graph) -> float:
        """All possible sales less the total, which holds the sales that are forgone."""
        return self.profit_from(graph.full_sales)

    def profit_from(self, sales: float) -> float:
        """The profit, if `sales` is the revenue when all planned demand is delivered."""
        profit = sales - float(self.costs[:N_COSTS].sum())
        return profit if abs(profit) > _SUM_ROUNDING * sales else 0.0

    def throughput(self, graph: Graph) -> Array:
        """What each provider supplies, makes or receives. Without stock, its arcs carry that."""
        return _throughput(graph, self.arcs, self.flows, self.decisions)

    def load(self, graph: Graph) -> Array:
        """Each site's Σ capacity_use × throughput."""
        return sums(graph.site, graph.capacity_use * self.throughput(graph), graph.n_sites)


def leanest(
    graph: Graph,
    may_open: Array,
    arcs: Array,
    flows: Array,
    decisions: Mapping[str, Array] | None = None,
) -> Solution:
    """These flows, with only that open which they pass through, which has stock, and reserves.

    The costs are those of the flows, sites and operations, without those of the decisions.
    """
    arcs, flows, decisions = arcs[flows > 0], flows[flows > 0], decisions or {}
    throughput = _throughput(graph, arcs, flows, decisions)
    providers, sites = throughput > 0, graph.forced.copy()
    if "stock" in decisions:
        stock = np.zeros(graph.n_providers + 1)  # the last entry answers for -1
        stock[:-1][graph.keeps] = decisions["stock"]
        providers |= stock[:-1] + stock[graph.earlier] + graph.starting_stock > 0
    sites[graph.site[providers]] = True
    reserves = may_open & graph.pooled & ~providers
    for item in np.unique(graph.item[reserves]):
        pool = np.flatnonzero(graph.pooled & (graph.item == item))
        idle, sent = pool[reserves[pool]], throughput[pool].sum() * (1 - 5e-13)  # less rounding
        providers[idle] = True
        price = graph.fixed[idle] + np.where(sites, 0, graph.site_fixed)[graph.site[idle]]
        for provider in idle[np.argsort(-price, kind="stable")]:  # try without each, dearest first
            providers[provider] = False
            providers[provider] = sent > _promise(graph, pool[providers[pool]])
        sites[graph.site[providers]] = True
    costs = flows @ graph.arc_costs[arcs] + throughput @ graph.unit_costs + sites @ graph.site_costs
    costs[OPERATING] += graph.fixed[providers].sum()
    return Solution(sites, providers, arcs, flows, costs, decisions)


def costs_by_period(graph: Graph, solution: Solution, further: list[tuple[Array, Array]]) -> Array:
    """The costs of flows, sites and operations, and `further` ones at these sites, by period."""
    fixed = graph.accounts.only(OPERATING, np.where(solution.providers, graph.fixed, 0))
    senders = graph.site[graph.arc_provider[solution.arcs]]
    costs = np.zeros((graph.n_periods, len(graph.accounts)))
    for sites, amounts in (
        (senders, solution.flows[:, None] * graph.arc_costs[solution.arcs]),
        (graph.site, solution.throughput(graph)[:, None] * graph.unit_costs + fixed),
        (np.flatnonzero(solution.sites), graph.site_costs[solution.sites]),
        *further,
    ):
        np.add.at(costs, graph.table("sites")["period"][sites], amounts)
    return costs


def _throughput(graph: Graph, arcs: Array, flows: Array, decisions: Mapping[str, Array]) -> Array:
    throughput = sums(graph.arc_provider[arcs], flows, graph.n_providers)
    if "throughput" in decisions:
        throughput[graph.stocked] = decisions["throughput"]
    return throughput


def _promise(graph: Graph, members: Array) -> float:
    """What these open suppliers of one item can promise together: Σ capacity - β (eq. 27)."""
    return float(graph.capacity[members].sum() - protection(graph.deviation[members], graph.gamma))
