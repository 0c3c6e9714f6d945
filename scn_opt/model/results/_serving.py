"""What a plan says of each customer: its cost to serve, and how far its goods come."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from scn_opt._arrays import Array
from scn_opt.model.graph._accounts import N_COSTS
from scn_opt.model.graph._graph import Graph
from scn_opt.model.program._model import Model
from scn_opt.model.program._solution import Solution
from scn_opt.model.results._plans import delivered
from scn_opt.model.results._tracing import traced_costs
from scn_opt.network import lanes_of, lengths, tables_of
from scn_opt.plan import NO_ONE, Row


class Served(NamedTuple):
    """One future's solution, its weight in the plan's figures, and its model if one is built."""

    share: float
    graph: Graph
    solution: Solution
    model: Model | None = None


def serving(futures: Sequence[Served]) -> dict[str, Any]:
    """The plan's fields `cost_to_serve`, as yet without marginal costs, and `distances`."""
    futures = [future for future in futures if future.share]
    return {"cost_to_serve": _cost_to_serve(futures), "distances": _distances(futures)}


def _cost_to_serve(futures: Sequence[Served]) -> list[Row]:
    graph = futures[0].graph
    demand, shares = graph.table("demand"), np.array([future.share for future in futures])
    quantity = shares @ [delivered(future.graph, future.solution) for future in futures]
    cost = shares @ [
        traced_costs(future.graph, future.solution, future.model) for future in futures
    ]
    total = shares @ [future.solution.costs[:N_COSTS].sum() for future in futures]

    def row(names: Row, units: float, amount: float) -> Row:
        each = amount / units if units else None
        return names | {
            "quantity": units,
            "cost": amount,
            "cost_per_unit": each,
            "marginal_cost": None,
        }

    names = [
        graph.named(*pair, "customer")
        for pair in zip(demand["customer"], demand["item"], strict=True)
    ]
    rows = [*map(row, names, quantity.tolist(), cost.tolist())]
    if abs(rest := float(total - cost.sum())) > 1e-11 * max(abs(total), np.abs(cost).sum()):
        rows.append(row(dict.fromkeys(names[0]) | {"customer": NO_ONE}, 0.0, rest))
    return rows


def _distances(futures: Sequence[Served]) -> list[Row]:
    amounts: dict[tuple[str, str | None, float | None], float] = defaultdict(float)
    for share, graph, solution, _ in futures:
        names, demand = graph.table("sites")["site"], graph.table("demand")
        last = np.isin(graph.arc_need[solution.arcs], graph.demand_need)
        chosen = graph.arc_lane[solution.arcs[last]]
        lanes = {name: values[chosen] for name, values in lanes_of(graph.network).items()}
        km = lengths(tables_of(graph.network), lanes, graph.network.settings["detour_factor"])
        known: Array = np.where(np.isnan(km), None, km)  # type: ignore[call-overload]
        for key, flow in zip(
            zip(names[lanes["to"]], names[lanes["from"]], known, strict=True),
            solution.flows[last].tolist(),
            strict=True,
        ):
            amounts[key] += share * flow
        short = graph.planned - delivered(graph, solution)
        for row in np.flatnonzero(short > 1e-9 * graph.planned):
            amounts[names[demand["customer"][row]], None, None] += share * float(short[row])
    if all(km is None for *_, km in amounts):
        return []
    return [
        {"customer": customer, "site": site, "km": km, "quantity": quantity}
        for (customer, site, km), quantity in sorted(amounts.items(), key=lambda pair: pair[0][0])
    ]
