"""A demand row may go short, down to its `min_service`. Returns follow what is delivered.

delivered = planned demand - undelivered
undelivered <= (1 - min_service) × planned demand

(shortage_cost + price) × undelivered counts in `operating`.
"""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import Array
from scn_opt.model._accounts import OPERATING
from scn_opt.model._formulation import Formulation
from scn_opt.model._graph import Graph
from scn_opt.model._labels import DEMAND, Label
from scn_opt.model._restrictions import Restriction, cells
from scn_opt.model._rule import Draft, Rule
from scn_opt.model._solution import Solution


def flexible_rows(graph: Graph) -> Array:
    """The demand rows that need not be met in full."""
    return np.flatnonzero(graph.table("demand")["min_service"] < 1)


def add(model: Formulation) -> None:
    """Write the rule, as terms in the balances of the demand and of its returns."""
    graph, demand, rows = model.graph, model.graph.table("demand"), flexible_rows(model.graph)
    most = graph.planned - demand["min_service"] * graph.planned
    label, unit = Label("undelivered", "demand", rows), model.unit[demand["item"][rows]]
    undelivered = model.columns(most[rows], unit, label=label)
    if graph.roomy:
        _limit_as_rows(model, rows, undelivered)
    price = np.nan_to_num(demand["shortage_cost"][rows]) + demand["price"][rows]
    customer = demand["customer"][rows]
    model.keep("undelivered", undelivered, customer, graph.costs_at(customer, OPERATING, price))

    model.put(model.need_rows[graph.demand_need[rows]], undelivered, 1)
    returning = graph.return_need[rows] >= 0
    returns, rate = graph.return_need[rows[returning]], demand["return_rate"][rows[returning]]
    model.put(model.need_rows[returns], undelivered[returning], rate)


def _limit_as_rows(model: Formulation, rows: Array, undelivered: Array) -> None:
    share, label = model.graph.table("demand")["min_service"][rows], Label(DEMAND, "demand", rows)
    limits = model.rows(
        len(rows), high=model.upper[undelivered], unit=model.column_unit[undelivered]
    )
    model.put(limits, undelivered, 1)
    model.upper[undelivered] = model.graph.need_most[model.graph.demand_need[rows]]
    model.shift(label, limits, 1 - share)
    least = (share * model.graph.planned[rows])[share > 0]
    model.shift(Label("min_service", "demand", rows[share > 0]), limits[share > 0], 1, least)


def restrictions(graph: Graph, _: Solution | None) -> Iterator[Restriction]:
    """The shares that must be delivered, where the user has set them."""
    return cells(graph, "demand", "min_service", 0, graph.table("demand")["min_service"] < 1)


def record(graph: Graph, solution: Solution, plan: Draft) -> None:
    """What is not delivered."""
    demand, amounts = graph.table("demand"), solution.decisions["undelivered"].tolist()
    plan.fields["undelivered"] = [
        graph.named(demand["customer"][row], demand["item"][row], "customer")
        | {"quantity": quantity}
        for row, quantity in zip(flexible_rows(graph), amounts, strict=True)
        if quantity > 0
    ]


RULE = Rule(add, lambda graph: len(flexible_rows(graph)), restrictions, record=record)
