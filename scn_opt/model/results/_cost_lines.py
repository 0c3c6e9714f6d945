"""A solution's costs by line, as a finance director reads them."""

import numpy as np

from scn_opt._arrays import Array, sums
from scn_opt._vocabulary import COSTS, ROLES
from scn_opt.model.graph import _accounts
from scn_opt.model.graph._accounts import CARBON, OPERATING, PROCESSING, TRANSPORT
from scn_opt.model.graph._graph import Graph
from scn_opt.model.program._solution import Solution
from scn_opt.plan import Row
from scn_opt.plugins import COST_LINES, freight_line

_PROCESSING = {
    "supplier": "purchase",
    "manufacturer": "production",
    "depot": "depot processing",
    "recycler": "recycling",
}


def cost_lines(graph: Graph, solution: Solution) -> list[Row]:
    """Each line that is not 0, with the cost that it is under."""
    throughput = solution.throughput(graph)
    amounts, under = _of_tables(graph, solution, throughput), dict(COST_LINES)
    for line, amount in solution.lines.items():
        amounts[line] = amounts.get(line, 0.0) + amount
    if statement := graph.statement:
        values = np.zeros(statement.width)  # the other columns are among the solution's lines
        values[statement.open], values[statement.throughput] = (
            solution.sites,
            throughput[: graph.n_operations],
        )
        values[statement.flow.start + graph.arc_lane[solution.arcs]] = solution.flows
        for charge in statement.costs:
            under[charge.name] = charge.account
            amount = float(charge.amounts @ values[charge.columns])
            amounts[charge.name] = amounts.get(charge.name, 0.0) + amount
    rows = [{"line": line, "under": under[line], "amount": amounts.get(line)} for line in under]
    return in_order_of_lines([row for row in rows if row["amount"]])


def in_order_of_lines(rows: list[Row]) -> list[Row]:
    """Cost lines by their costs, and within each ours before those of plug-ins."""
    rank = {line: at for at, line in enumerate(COST_LINES)}
    return sorted(
        rows, key=lambda row: (COSTS.index(row["under"]), rank.get(row["line"], len(rank)))
    )


def _of_tables(graph: Graph, solution: Solution, throughput: Array) -> dict[str, float]:
    """The lines of the tables' own costs of flows, throughput, sites and operations."""
    by_site, by_unit, by_arc = graph.site_costs, graph.unit_costs, graph.arc_costs[solution.arcs]
    if graph.statement:  # whose charges the graph's arrays hold too
        by_site, by_unit, by_arc = _accounts.table_costs(graph.only(solution.arcs), graph.accounts)
    role, lanes = graph.table("sites")["role"], graph.arc_lane[solution.arcs]
    legs = freight_line(role[graph.lanes["from"][lanes]], role[graph.lanes["to"][lanes]])
    freight = solution.flows * by_arc[:, TRANSPORT]
    amounts = {leg: float(freight[legs == leg].sum()) for leg in np.unique(legs).tolist()}
    by_role = sums(graph.role, throughput * by_unit[:, PROCESSING], len(ROLES))
    amounts |= {line: float(by_role[ROLES.index(name)]) for name, line in _PROCESSING.items()}
    amounts["handling"] = float(throughput @ by_unit[:, OPERATING])
    amounts["fixed"] = float(
        solution.sites @ by_site[:, OPERATING] + solution.providers @ graph.fixed
    )
    carbon = solution.flows @ by_arc + throughput @ by_unit + solution.sites @ by_site
    return amounts | {"carbon": float(carbon[CARBON])}
