"""Each cost, traced along the flows to the demand that causes it.

Costs collect at nodes, and each node passes all that it has to those it serves, in proportion:

site ─load─▶ provider ─flow─▶ need ─use─▶ provider ─ … ─▶ need ─delivery or return─▶ demand row

Stock is a node between a provider and the same one a period later. What is paid once for a site is
a node before that site in this period and all later ones. A node that serves none keeps its costs,
and they serve no one.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from scn_opt._arrays import Array, picked, sums
from scn_opt.model.graph._accounts import N_COSTS
from scn_opt.model.graph._goal import make_goal
from scn_opt.model.graph._graph import Graph
from scn_opt.model.program._declared import Decision
from scn_opt.model.program._model import Model, build_model
from scn_opt.model.program._solution import Solution
from scn_opt.model.results._plans import delivered


def traced_costs(graph: Graph, solution: Solution, model: Model | None = None) -> Array:
    """The cost of each demand row. The rest of the solution's total serves no one.

    Args:
        model: The graph's, if it is built already. Otherwise one is built on the arcs in use.
    """
    order = np.argsort(solution.arcs)
    used = solution.arcs[order]
    graph = graph.only(used)
    solution = replace(solution, arcs=np.arange(len(order)), flows=solution.flows[order])
    nodes = _Nodes(graph, solution)
    nodes.pay_for_goods()
    if model:
        nodes.pay_for_rules(replace(model, binary_arcs=model.binary_arcs[:, used]))
    elif solution.by_period is not None:  # or else the rules have no costs of their own
        nodes.pay_for_rules(build_model(graph, make_goal(graph.accounts, "total")))
    nodes.join_goods()
    nodes.join_sites()
    return nodes.passed_on()[nodes.demand]


def _money(costs: Array) -> Array:
    return costs[:, :N_COSTS].sum(axis=1)


class _Nodes:
    """Each attribute that is a kind of node holds those nodes' numbers."""

    def __init__(self, graph: Graph, solution: Solution) -> None:
        self._graph, self._solution = graph, solution
        sizes = [graph.n_sites] * 2 + [graph.n_providers] * 2 + [graph.n_needs, len(graph.planned)]
        numbers = np.split(np.arange(sum(sizes) + 1), np.cumsum(sizes))
        self.lifetime, self.site, self.provider, self.stock, self.need, self.demand = numbers[:-1]
        self.no_one = numbers[-1]
        self._own, self._edges = np.zeros(sum(sizes) + 1), list[Any]()
        self._throughput, self._kept = solution.throughput(graph), solution.stock_by_provider(graph)

    def _pay(self, nodes: Array, amounts: Array) -> None:
        np.add.at(self._own, nodes, amounts)

    def _join(self, nodes: Array, served: Array, weights: Any) -> None:
        self._edges.append(np.broadcast_arrays(weights, nodes, served))

    def pay_for_goods(self) -> None:
        graph, solution = self._graph, self._solution
        self._pay(self.site, solution.sites * _money(graph.site_costs))
        self._pay(self.provider, self._throughput * _money(graph.unit_costs))
        self._pay(self.provider, solution.providers * graph.fixed)
        self._pay(self.need[graph.arc_need], solution.flows * _money(graph.arc_costs))

    def pay_for_rules(self, model: Model) -> None:
        """A variable is paid by what its labels name, and a lane's binary by its flows."""
        graph, solution, charges = self._graph, self._solution, model.ledger.charges
        charges = charges.only(charges.account < N_COSTS)
        price = sums(charges.column, charges.amount, model.first_arc)
        for name, decision in model.decisions.items():
            if price[decision.columns].any():
                self._pay(
                    self._served_by(decision), price[decision.columns] * solution.decisions[name]
                )
        paid = price[model.binary] * (model.design(solution) & model.follows_flow)
        carried = model.binary_arcs @ solution.flows
        each = np.divide(paid, carried, out=np.zeros(len(paid)), where=carried > 0)
        self._pay(self.need[graph.arc_need], (each @ model.binary_arcs) * solution.flows)

    def _served_by(self, decision: Decision) -> Array:
        """The node that bears the costs of each of a variable's entries."""
        graph, entries = self._graph, decision.entries
        if decision.serves == "no one" or not entries.site_labels:
            return np.broadcast_to(self.no_one, len(entries))
        if decision.is_goods:
            return self.stock[entries.places_in(graph.catalog.at_sites(graph.site, graph.item))]
        if set(graph.catalog.rows("demand").labels) <= set(entries.labels):
            return picked(
                self.demand, entries.places_in(graph.catalog.rows("demand")), self.no_one[0]
            )
        sites = graph.catalog.site_rows(entries, entries.site_labels[0])
        lasts = decision.serves == "later periods" or "period" not in entries.labels
        return self.lifetime[sites] if lasts else self.site[sites]

    def join_goods(self) -> None:
        graph, solution, uses = self._graph, self._solution, self._graph.uses.tocoo()
        self._join(self.provider[graph.arc_provider], self.need[graph.arc_need], solution.flows)
        self._join(
            self.need[uses.row], self.provider[uses.col], uses.data * self._throughput[uses.col]
        )
        received, back = delivered(graph, solution), graph.return_need >= 0
        returned = received * graph.table("demand")["return_rate"]
        self._join(self.need[graph.demand_need], self.demand, received)
        self._join(self.site[graph.table("demand")["customer"]], self.demand, received)
        self._join(self.need[graph.return_need[back]], self.demand[back], returned[back])

        # Goods in stock serve later demand. Returns in stock were caused by earlier demand.
        later = np.flatnonzero(graph.buffered & (graph.earlier >= 0))
        self._join(self.provider, self.stock, np.where(graph.buffered, self._kept, 0))
        self._join(self.stock[graph.earlier[later]], self.provider[later], 1)
        recyclers = np.flatnonzero(graph.stocked & ~graph.buffered & (graph.passed_need >= 0))
        need, before = self.need[graph.passed_need[recyclers]], graph.earlier[recyclers]
        self._join(self.stock[recyclers], need, 1)
        self._join(need, self.stock[before], np.where(before >= 0, self._kept[before], 0))
        self._join(need, self.no_one, graph.starting_stock[recyclers])

    def join_sites(self) -> None:
        """By load. A site that has none, such as a supplier that only takes returns, by volume."""
        graph = self._graph
        sent = sums(graph.arc_provider, self._solution.flows, graph.n_providers)
        volume = np.maximum(self._throughput, sent + self._kept)
        load = graph.capacity_use * volume
        weights = np.where(sums(graph.site, load, graph.n_sites)[graph.site] > 0, load, volume)
        self._join(self.site[graph.site], self.provider, weights)
        handled = graph.site_axis.by_period(sums(graph.site, weights, graph.n_sites))
        to_come, each = np.cumsum(handled[::-1], axis=0)[::-1], graph.site_axis.n_subjects
        self._join(self.lifetime, self.site, handled.ravel())
        self._join(self.lifetime[:-each], self.lifetime[each:], to_come[1:].ravel())

    def passed_on(self) -> Array:
        """All that reaches each node. There is no cycle, so it comes to an end."""
        weights, nodes, served = (np.concatenate(part) for part in zip(*self._edges, strict=True))
        count, real = len(self._own), weights > 0
        shares = weights[real] / sums(nodes[real], weights[real], count)[nodes[real]]
        nodes, served, total = nodes[real], served[real], self._own
        step = total
        while (step := sums(served, shares * step[nodes], count)).any():
            total = total + step
        return total
