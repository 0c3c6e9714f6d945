"""Every rule holds in each period, and all costs of a period are multiplied by its weight.

It has no rows of its own. The graph has each site and item once for each period, with weighted
costs, so a rule need not know of periods unless it joins one to another, as stock does.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from scn_opt._sums import sum_in_order
from scn_opt._vocabulary import COSTS
from scn_opt.rules._rule import Draft, Limit

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Graph, Solution


class Periods(Limit):
    """A plan's costs by period."""

    def applies(self, graph: CostedStructure) -> int:
        """Whether there are periods."""
        return len(graph.table("periods"))

    def record(self, graph: Graph, solution: Solution, plan: Draft) -> None:
        """Each period's costs and measures."""
        by_period = [] if solution.by_period is None else solution.by_period.tolist()
        plan.fields["periods"] = [
            graph.dated(period)
            | dict(zip(COSTS, costs, strict=False))
            | {"total": sum_in_order(costs[: len(COSTS)])}
            | dict(zip(graph.accounts.measures, costs[len(COSTS) :], strict=True))
            for period, costs in enumerate(by_period)
        ]
