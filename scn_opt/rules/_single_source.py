"""A customer takes all its goods from one site, or each item from one. Returns are free.

Σ source <= 1, over the sites that can reach it
Σ flow from that site <= demand × source, for each of its items

The sum of flows is over the modes. Where all must be delivered, the balances make the second an
equation. It is written as one, so that a solver sees the knapsack in each capacity.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import Array, find
from scn_opt._vocabulary import ANY_SOURCE, ONE_SOURCE_BY_ITEM
from scn_opt.plugins import Column
from scn_opt.rules._restrictions import Restriction, cells
from scn_opt.rules._rule import Limit

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation, Graph, Solution


@dataclass(frozen=True)
class Sources:
    """A *choice* is a customer, or a customer and an item. A *source* is a choice and a site.

    Attributes:
        arcs: Those that the rule holds for.
        source, delivery: For each of them, its source, and its pair of need and site.
        choice, site, item: Of each source. The item is `n_items` where it is for all.
        first_arc: One arc of each source.
    """

    arcs: Array
    source: Array
    delivery: Array
    choice: Array
    site: Array
    item: Array
    first_arc: Array

    @property
    def n_choices(self) -> int:
        """How many choices there are."""
        return int(self.choice.max(initial=-1)) + 1


def sources_of(graph: Graph) -> Sources:
    """The sources among which the customers choose."""
    n_sites, n_items = graph.n_sites, graph.n_items
    rule = graph.table("sites")["single_source"][graph.need_site]
    restricted = np.isin(np.arange(graph.n_needs), graph.demand_need) & (rule != ANY_SOURCE)
    arcs = np.flatnonzero((restricted & (graph.quantity > 0))[graph.arc_need])
    need, sender = graph.arc_need[arcs], graph.site[graph.arc_provider[arcs]]
    item = np.where(rule[need] == ONE_SOURCE_BY_ITEM, graph.need_item[need], n_items)
    choice = graph.need_site[need] * (n_items + 1) + item
    _, first, source = np.unique(choice * n_sites + sender, return_index=True, return_inverse=True)
    delivery = np.unique(need * n_sites + sender, return_inverse=True)[1]
    choice = np.unique(choice[first], return_inverse=True)[1]
    return Sources(arcs, source, delivery, choice, sender[first], item[first], arcs[first])


class SingleSource(Limit):
    """One source for a customer, or for each of its items."""

    columns = (
        Column(
            "sites",
            "single_source",
            "no",
            "Whether a customer takes all its goods, or each item, from one site",
            choices=["no", "yes", "by item"],
            aliases=["Single sourcing", "Single sourced"],
            roles=["customer"],
            design=True,
            example=("East Market", "yes"),
        ),
    )

    def applies(self, graph: CostedStructure) -> bool:
        """Whether any customer has the rule."""
        return bool((graph.table("sites")["single_source"] != ANY_SOURCE).any())

    def add(self, model: Formulation) -> None:
        """Write the rule."""
        graph, sources = model.graph, sources_of(model.graph)
        options = model.flow.take(sources.first_arc)
        arcs = sources.source, sources.arcs
        chosen = model.choice(options, sources.site, _labels(graph, sources), arcs)
        of_choice = sources.first_arc[np.unique(sources.choice, return_index=True)[1]]
        choices = model.needs.take(graph.arc_need[of_choice])
        model.require(chosen.sum_into(choices, sources.choice) <= 1, "one_source")

        first = np.unique(sources.delivery, return_index=True)[1]
        deliveries = model.flow.entries.take(sources.arcs[first])
        need = graph.arc_need[sources.arcs[first]]
        sent = model.flow.take(sources.arcs).sum_into(deliveries, sources.delivery)
        is_source = chosen.at(deliveries, sources.source[first])
        rows = model.require(
            sent <= graph.quantity[need] * is_source,
            "if_source",
            equal_if_met=graph.min_quantity[need] == graph.quantity[need],
        )
        demand = model.table("demand").pick(find(graph.demand_need, need))
        model.depends_on_demand(rows, demand, if_on=is_source)

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """The customers that have the rule."""
        return cells(graph, "sites", "single_source", ANY_SOURCE)


def _customers(graph: Graph, sources: Sources) -> Array:
    return graph.need_site[graph.arc_need[sources.first_arc]]


def _labels(graph: Graph, sources: Sources) -> list[str]:
    customers = graph.table("sites")["site"][_customers(graph, sources)]
    goods = np.append(graph.table("items")["item"], "all")[sources.item]
    return [f"source of {item} for {who}" for item, who in zip(goods, customers, strict=True)]


def decided_sources(graph: Graph) -> dict[tuple[int, str], tuple[int, int]]:
    """Each source's customer and item (`n_items` for all), by its binary's site and label."""
    sources = sources_of(graph)
    keys = zip(sources.site.tolist(), _labels(graph, sources), strict=True)
    choices = zip(_customers(graph, sources).tolist(), sources.item.tolist(), strict=True)
    return dict(zip(keys, choices, strict=True))
