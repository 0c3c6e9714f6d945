"""Every rule holds in each period, and all costs of a period are multiplied by its weight.

It has no rows of its own. The graph has each site and item once for each period, with weighted
costs, so the other rules need not know of periods. Only `_stock`, `_investment`,
`_bought_capacity` and late returns join one period to another.
"""

from scn_opt._sums import sum_in_order
from scn_opt.model._accounts import N_COSTS
from scn_opt.model._graph import Graph
from scn_opt.model._rule import Draft, Rule
from scn_opt.model._solution import Solution
from scn_opt.network._schema import COSTS


def record(graph: Graph, solution: Solution, plan: Draft) -> None:
    """Each period's costs and measures."""
    by_period = [] if solution.by_period is None else solution.by_period.tolist()
    plan.fields["periods"] = [
        graph.dated(period)
        | dict(zip(COSTS, costs[:N_COSTS], strict=True))
        | {"total": sum_in_order(costs[:N_COSTS])}
        | dict(zip(graph.accounts.measures, costs[N_COSTS:], strict=True))
        for period, costs in enumerate(by_period)
    ]


RULE = Rule(lambda model: None, lambda graph: len(graph.table("periods")), record=record)
