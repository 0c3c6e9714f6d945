"""An operation's capacity bounds its throughput, and a site's its load.

throughput <= capacity, which is part of the column's bound unless the graph has loose bounds
Σ capacity_use × throughput <= capacity × open
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import Array
from scn_opt._text import amount, listing
from scn_opt.rules._restrictions import Restriction
from scn_opt.rules._rule import Limit

if TYPE_CHECKING:
    from scn_opt.model import Formulation, Graph, Solution


class Capacities(Limit):
    """The capacities of sites and of operations."""

    kept_by_decoder = True
    minds_openings = False

    def add(self, model: Formulation) -> None:
        """Write the rule, where it can bind."""
        graph = model.graph
        capacity = graph.site_capacity
        rows = model.require(
            model.load <= capacity * model.open,
            "capacity",
            only=graph.load_upper() > capacity,
            unit=model.load_unit,
        )
        model.depends_on_limit(rows, "capacity", capacity, if_on=model.open)

        capacity = graph.capacity
        if (can_bind := graph.provider_upper > capacity).any():
            rows = model.require(model.throughput <= capacity, "capacity", only=can_bind)
            model.depends_on_limit(rows, "capacity", capacity, if_on=model.operation_open)

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """Those of each item at each role, and those of each role's sites, in all periods."""
        operations = graph.table("operations")
        role = graph.table("sites")["role"]
        site = operations["site"]
        item = graph.item_axis.subject(operations["item"])
        may_open = graph.forced | graph.candidate

        finite = np.isfinite(operations["capacity"]) & may_open[site]
        sent = short.throughput(graph) if short else None
        for one_item, one_role in sorted({*zip(item[finite], role[site[finite]], strict=True)}):
            rows = np.flatnonzero(finite & (item == one_item) & (role[site] == one_role))
            kinds = graph.kinds_of(site[rows])
            if graph.has_unnamed_product:
                subject = f"of the {kinds}"
            else:
                subject = f"for {graph.table('items')['item'][one_item]} at the {kinds}"
            is_pooled = bool(graph.pooled[rows].any())
            yield _capacities(graph, "operations", rows, sent, subject, is_pooled)

        finite = np.isfinite(graph.site_capacity) & may_open
        load = short.load(graph) if short else None
        for one_role in np.unique(role[finite]):
            rows = np.flatnonzero(finite & (role == one_role))
            subject = f"of the {graph.kinds_of(rows)}"
            if (operations["capacity_use"][np.isin(site, rows)] != 1).any():
                subject += ", as capacity_use fills it"
            yield _capacities(graph, "sites", rows, load, subject)


def _capacities(
    graph: Graph, table: str, rows: Array, used: Array | None, subject: str, always: bool = False
) -> Restriction:
    """Some rows' capacities. The text names those that are `used` to the full.

    Args:
        always: Whether they can bind without being full.
    """
    source = graph.table(table)
    capacity = source["capacity"]
    full = rows if used is None else rows[used[rows] >= capacity[rows] * (1 - 1e-6)]
    names = np.array(graph.dated_names("sites"), object)
    names = names if table == "sites" else names[source["site"]]
    each = listing([f"{names[r]} {amount(capacity[r])}" for r in (full if len(full) else rows)], 5)
    text = f"the capacity {subject} (table {graph.typed_in(table, rows[0], 'capacity')}: {each})"
    return Restriction(table, "capacity", np.inf, rows, text, always or len(full) > 0)
