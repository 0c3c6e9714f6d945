"""Each need is met, and a provider's throughput is what it sends (eq. 16, 17, 23, 24, 28).

Σ flow into a need - Σ uses × throughput = quantity
Σ flow out of a provider - throughput = 0
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scn_opt.rules._restrictions import Restriction
from scn_opt.rules._rule import Limit, Rows

if TYPE_CHECKING:
    from scn_opt.model import Formulation, Graph, Solution


class Balances(Limit):
    """The first rule, since others add terms to its rows."""

    kept_by_decoder = True
    minds_openings = False

    def add(self, model: Formulation) -> None:
        """Write the rule."""
        graph = model.graph
        received = model.flow.sum_into(model.needs, graph.arc_need)
        used = model.throughput.combined(model.needs, graph.uses)
        model.need_rows = model.require(
            received - used == graph.quantity,
            "need",
            kind=Rows.RULE,
            unit=model.unit[graph.need_item],
        )

        sent = model.flow.sum_into(model.providers, graph.arc_provider)
        kind = np.where(graph.buffered, Rows.RULE, Rows.PROVIDER)
        model.sent_rows = model.require(
            sent == model.throughput, "balance", kind=kind, unit=model.unit[graph.item]
        )

        demand = model.table("demand")
        model.depends_on_demand(model.need_rows.at(graph.demand_need), demand)
        rate = graph.table("demand")["return_rate"]
        model.depends_on_demand(model.need_rows.at(graph.return_need), demand, by=rate)

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """The budget that adds to each quantity."""
        if gamma := graph.network.settings["gamma_demand"]:
            text = f"the budget gamma_demand = {gamma:g}, which raises demand"
            yield Restriction(column="gamma_demand", text=text)
