"""A plan in the graph's numbers, and what it costs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from scn_opt._arrays import Array, picked, sums
from scn_opt.model.graph._accounts import N_COSTS, OPERATING
from scn_opt.model.graph._graph import Graph
from scn_opt.model.program._ledger import Charges
from scn_opt.network import protection

_SUM_ROUNDING = 1e-14  # a profit below this share of all possible sales is only rounding


@dataclass(frozen=True)
class Solution:
    """What is open, what flows, and what that comes to.

    Attributes:
        sites, providers: Whether each is open.
        arcs, flows: The arcs in use, and how much each carries.
        costs: By account.
        decisions: The values of the rules' variables, by name.
        by_period: The costs, in a row for each period. None if flows alone decide them.
        lines: What the rules' variables add to each cost line.
        stock, handled: If any provider may have stock: each one's stock at its period's end, and
            its throughput, which then differs from what it sends.
    """

    sites: Array
    providers: Array
    arcs: Array
    flows: Array
    costs: Array
    decisions: Mapping[str, Array] = field(default_factory=dict)
    by_period: Array | None = None
    lines: Mapping[str, float] = field(default_factory=dict)
    stock: Array | None = None
    handled: Array | None = None

    def profit(self, graph: Graph) -> float:
        """All possible sales less the total, which holds the sales that are forgone."""
        return self.profit_from(graph.full_sales)

    def profit_from(self, sales: float) -> float:
        """The profit, if `sales` is the revenue when all planned demand is delivered."""
        profit = sales - float(self.costs[:N_COSTS].sum())
        return profit if abs(profit) > _SUM_ROUNDING * sales else 0.0

    def throughput(self, graph: Graph) -> Array:
        """What each provider supplies, makes or receives. Without stock, its arcs carry that."""
        sent = sums(graph.arc_provider[self.arcs], self.flows, graph.n_providers)
        return sent if self.handled is None else np.where(graph.stocked, self.handled, sent)

    def stock_by_provider(self, graph: Graph) -> Array:
        """What each provider has in stock at its period's end."""
        return np.zeros(graph.n_providers) if self.stock is None else self.stock

    def load(self, graph: Graph) -> Array:
        """Each site's Σ capacity_use × throughput."""
        return sums(graph.site, graph.capacity_use * self.throughput(graph), graph.n_sites)


def leanest(
    graph: Graph,
    may_open: Array,
    arcs: Array,
    flows: Array,
    stock: Array | None = None,
    handled: Array | None = None,
) -> Solution:
    """These flows, with only that open which they pass through, which has stock, and reserves.

    The costs are those of the flows, sites and operations, without those of the rules' variables.
    """
    sites, used = graph.forced.copy(), flows > 0
    lean = Solution(
        sites, may_open, arcs[used], flows[used], flows[:0], stock=stock, handled=handled
    )
    throughput = lean.throughput(graph)
    providers = throughput > 0
    if stock is not None:
        providers |= stock + picked(stock, graph.earlier, 0) + graph.starting_stock > 0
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
    lean = replace(lean, providers=providers)
    return replace(lean, costs=_graph_costs(graph, lean).sum(axis=0))


def costed(graph: Graph, solution: Solution, paid: Charges) -> Solution:
    """The solution with all its costs: the graph's, and these of the rules' variables."""
    by_period, paid = _graph_costs(graph, solution), paid.only(paid.amount != 0)
    np.add.at(by_period, (paid.period, paid.account), paid.amount)
    names = filter(None, dict.fromkeys(paid.line.tolist()))
    lines = {name: float(paid.amount[paid.line == name].sum()) for name in names}
    return replace(solution, costs=by_period.sum(axis=0), by_period=by_period, lines=lines)


def _graph_costs(graph: Graph, solution: Solution) -> Array:
    """The costs of flows, throughput, sites and operations, by period and account."""
    operations = solution.throughput(graph)[:, None] * graph.unit_costs
    operations[:, OPERATING] += np.where(solution.providers, graph.fixed, 0)
    flows = solution.flows[:, None] * graph.arc_costs[solution.arcs]
    amounts = np.concatenate([flows, operations, graph.site_costs[solution.sites]])
    of_sites = graph.table("sites")["period"][solution.sites]
    periods = np.concatenate([graph.sent_in(solution.arcs), graph.period, of_sites])
    return np.column_stack([sums(periods, account, graph.n_periods) for account in amounts.T])


def _promise(graph: Graph, members: Array) -> float:
    """What these open suppliers of one item can promise together: Σ capacity - β (eq. 27)."""
    return float(graph.capacity[members].sum() - protection(graph.deviation[members], graph.gamma))
