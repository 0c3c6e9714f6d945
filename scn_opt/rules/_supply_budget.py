"""An item's open suppliers send no more than they can promise together (eq. 27).

Σ throughput <= Σ capacity × open - β(deviation × open, Γ)

In the paper's dual form, β is the least Γ z + Σ γ with z + γ >= deviation × open for each supplier.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import Array, members_of
from scn_opt.rules._restrictions import Restriction
from scn_opt.rules._rule import Limit

if TYPE_CHECKING:
    from scn_opt.model._formulation import Formulation
    from scn_opt.model._graph import CostedStructure, Graph
    from scn_opt.model._solution import Solution


class SupplyBudget(Limit):
    """The protection of each item's supply."""

    kept_by_decoder = True
    minds_openings = False

    def applies(self, graph: CostedStructure) -> bool:
        """Whether any supply can fall."""
        return bool(graph.pooled.any())

    def add(self, model: Formulation) -> None:
        """Write the rule, for each item whose supply can fall."""
        for item, pool in members_of(model.graph.item, model.graph.pooled):
            _protect(model, item, pool)

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """The budget."""
        text = f"the budget gamma_supply = {graph.gamma:g}, which holds back supply"
        yield Restriction(column="gamma_supply", text=text)


def _protect(model: Formulation, item: int, pool: Array) -> None:
    """The rule for one item, and the providers that supply it."""
    graph, the_item = model.graph, model.table("items").take(np.array([item]))
    # One that covers the item even at its worst needs no huge coefficient to say so.
    is_ample = graph.capacity[pool] - graph.deviation[pool] >= graph.item_most[item]
    capacity = np.where(is_ample, graph.item_most[item], graph.capacity[pool])
    deviation = np.where(is_ample, 0, graph.deviation[pool])
    upper = deviation + (graph.item_most[item] if graph.roomy else 0)

    sent, is_open = model.throughput.take(pool), model.operation_open.take(pool)
    is_open = is_open.at(sent.entries)
    z = model.auxiliary("z", like=the_item, upper=upper.max())
    gamma = model.auxiliary("gamma", like=sent, upper=upper)
    unpromised = (sent + gamma - capacity * is_open).sum_into(z.entries, np.zeros(len(pool), int))
    total = model.require(unpromised + min(graph.gamma, len(pool)) * z <= 0, "supply_budget")
    each = model.require(gamma + z >= deviation * is_open, "deviation")

    # More capacity adds to the pool, and to a deviation that is omega × capacity.
    by_omega = np.isnan(graph.table("operations")["deviation"][pool]) & ~is_ample
    for rows, by in (
        (total.at(np.zeros(len(pool), int), sent), ~is_ample),
        (each, by_omega * graph.network.settings["omega"]),
    ):
        model.depends_on_limit(rows, "capacity", graph.capacity[pool], by, if_on=is_open)
