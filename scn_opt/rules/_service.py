"""A demand row may go short, down to its `min_service`. Returns follow what is delivered.

delivered = planned demand - undelivered
undelivered <= (1 - min_service) × planned demand

(shortage_cost + price) × undelivered counts in `operating`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import Array
from scn_opt.plugins import Column
from scn_opt.rules._restrictions import Restriction, cells
from scn_opt.rules._rule import Draft, Limit

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation, Graph, Solution, Structure


class Service(Limit):
    """Demand that need not be met in full."""

    columns = (
        Column(
            "demand",
            "min_service",
            1,
            "The least share that is delivered",
            high=1,
            aliases=["Minimum service"],
            example=("West Market", 0.8),
        ),
    )

    def applies(self, graph: CostedStructure) -> int:
        """Whether any row may go short."""
        return len(_flexible_rows(graph))

    def add(self, model: Formulation) -> None:
        """Write the rule, as terms in the balances of the demand and of its returns."""
        graph, rows = model.graph, _flexible_rows(model.graph)
        demand = model.table("demand").take(rows)
        share, planned = graph.table("demand")["min_service"][rows], graph.planned[rows]
        spared = planned - share * planned
        upper = graph.need_upper[graph.demand_need[rows]] if graph.has_loose_bounds else spared
        undelivered = model.variable("undelivered", like=demand, upper=upper)
        model.undelivered = undelivered.at(model.table("demand").entries)

        price = np.nan_to_num(demand.column("shortage_cost").values) + demand.column("price")
        model.cost(undelivered * price, "shortage")
        model.add_terms(model.need_rows.at(graph.demand_need[rows]), undelivered)
        unreturned = demand.column("return_rate") * undelivered
        model.add_terms(model.need_rows.at(graph.return_need[rows]), unreturned)

        if graph.has_loose_bounds:  # where no bound may bind
            limits = model.require(undelivered <= spared, "min_service")
            model.depends_on_demand(limits, demand, by=1 - share)
            model.depends_on_limit(limits.only(share > 0), "min_service", share * planned)

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """The shares that must be delivered, where the user has set them."""
        return cells(graph, "demand", "min_service", 0, graph.table("demand")["min_service"] < 1)

    def record(self, graph: Graph, solution: Solution, plan: Draft) -> None:
        """What is not delivered."""
        demand, amounts = graph.table("demand"), solution.decisions["undelivered"].tolist()
        plan.fields["undelivered"] = [
            graph.named(demand["customer"][row], demand["item"][row], "customer")
            | {"quantity": quantity}
            for row, quantity in zip(_flexible_rows(graph), amounts, strict=True)
            if quantity > 0
        ]


def _flexible_rows(graph: Structure) -> Array:
    """The demand rows that need not be met in full."""
    return np.flatnonzero(graph.table("demand")["min_service"] < 1)
