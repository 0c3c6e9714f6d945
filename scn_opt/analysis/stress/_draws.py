"""Random demand and supply, and the model that has room for any draw."""

import numpy as np

from scn_opt._arrays import Array
from scn_opt.model import Graph, Model, build_graph, build_model, make_goal
from scn_opt.network import (
    Network,
    demand_deviations,
    period_weights,
    supply_pool,
    tables_of,
    with_cells,
    without_budgets,
)
from scn_opt.plan import Plan, flat


def draw_scenario(network: Network, random: np.random.Generator) -> tuple[Array, Array]:
    """Each demand and each operation's capacity, uniform on its interval and independent."""
    quantity = tables_of(network)["demand"]["quantity"]
    capacity = tables_of(network)["operations"]["capacity"]
    demand = quantity + demand_deviations(network) * random.uniform(-1, 1, len(quantity))
    supply = capacity + supply_pool(network)[1] * random.uniform(-1, 1, len(capacity))
    return np.maximum(demand, 0), supply


def shortage_prices(network: Network) -> Array:
    """For each demand row, weight × (shortage_cost + price). NaN if it has neither."""
    demand = tables_of(network)["demand"]
    given, price = demand["shortage_cost"], demand["price"]
    weight = period_weights(tables_of(network))[demand["period"]]
    return weight * np.where(price > 0, np.nan_to_num(given) + price, given)


def forgone(graph: Graph, plan: Plan) -> Array:
    """What a plan chooses not to deliver to each demand row."""
    demand, plan = graph.table("demand"), flat(plan)
    rows = graph.listed(plan.undelivered, "customer", demand["customer"], demand["item"])
    return np.array([*(row["quantity"] for row in plan.undelivered), 0.0])[rows]


def scenario_model(network: Network, staged: bool = False) -> Model:
    """The model with room for any scenario: all at its highest, and free to go short."""
    demand, operations = tables_of(network)["demand"], tables_of(network)["operations"]
    widest = without_budgets(network)
    for table, column, values in (
        ("demand", "quantity", demand["quantity"] + demand_deviations(network)),
        ("demand", "min_service", 0),
        ("operations", "capacity", operations["capacity"] + supply_pool(network)[1]),
    ):
        widest = with_cells(widest, table, column, slice(None), values)
    graph = build_graph(widest, staged)
    return build_model(graph, make_goal(graph.accounts, "total"))
