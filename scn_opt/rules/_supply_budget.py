"""An item's open suppliers send no more than they can promise together (eq. 27).

Σ throughput <= Σ capacity × open - β(deviation × open, Γ)

In the paper's dual form, β is the least Γ z + Σ γ with z + γ >= deviation × open for each supplier.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scn_opt.rules._restrictions import Restriction
from scn_opt.rules._rule import Limit

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation, Graph, Solution


class SupplyBudget(Limit):
    """The protection of each item's supply."""

    kept_by_decoder = True
    minds_openings = False

    def applies(self, graph: CostedStructure) -> bool:
        """Whether any supply can fall."""
        return bool(graph.pooled.any())

    def add(self, model: Formulation) -> None:
        """Write the rule, for each item whose supply can fall."""
        graph, pool = model.graph, np.flatnonzero(model.graph.pooled)
        volume = graph.item_upper[graph.item[pool]]
        # One that covers the item even at its worst needs no huge coefficient to say so.
        is_ample = graph.capacity[pool] - graph.deviation[pool] >= volume
        capacity = np.where(is_ample, volume, graph.capacity[pool])
        deviation = np.where(is_ample, 0, graph.deviation[pool])

        sent = model.throughput.take(pool)
        is_open = model.operation_open.at(sent.entries, pool)
        items, item = sent.entries.distinct(["period", "item"])
        budget = np.minimum(graph.gamma, np.bincount(item))
        upper, z_upper = deviation + (volume if graph.has_loose_bounds else 0), np.zeros(len(items))
        np.maximum.at(z_upper, item, upper)
        z = model.auxiliary("z", items, z_upper)
        gamma = model.auxiliary("gamma", sent.entries, upper)

        unpromised = (sent + gamma - capacity * is_open).sum_into(items, item)
        total = model.require(unpromised + budget * z <= 0, "supply_budget")
        each = model.require(gamma + z >= deviation * is_open, "deviation")

        # More capacity adds to the pool, and to a deviation that is omega × capacity.
        by_omega = np.isnan(graph.table("operations")["deviation"][pool]) & ~is_ample
        omega = graph.network.settings["omega"]
        for rows, by in (total.at(item, sent), ~is_ample), (each, by_omega * omega):
            model.depends_on_limit(rows, "capacity", graph.capacity[pool], by, if_on=is_open)

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """The budget."""
        text = f"the budget gamma_supply = {graph.gamma:g}, which holds back supply"
        yield Restriction(column="gamma_supply", text=text)
