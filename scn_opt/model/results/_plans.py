"""From a solution in the graph's numbers to a plan in the user's names, and back."""

import platform
from dataclasses import replace
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np

from scn_opt._arrays import Array, find, sums
from scn_opt._vocabulary import COSTS, ROLES
from scn_opt.model.graph._accounts import N_COSTS
from scn_opt.model.graph._graph import Graph
from scn_opt.model.program._solution import Solution, leanest
from scn_opt.model.results._cost_lines import cost_lines
from scn_opt.network import lane_keys, lanes_of, modes_of
from scn_opt.plan import Plan, Row
from scn_opt.rules import Draft


def make_plan(graph: Graph, solution: Solution, **details: Any) -> Plan:
    """The plan, not yet checked. `details` are its other fields."""
    sites, network = graph.table("sites"), graph.network
    throughput = solution.throughput(graph)
    sent = sums(graph.site, np.where(graph.is_operation, throughput, 0), graph.n_sites)

    def use(amount: float, capacity: float) -> Row:
        return {
            "throughput": float(amount),
            "capacity": float(capacity) if capacity < np.inf else None,
        }

    open_sites = {
        s: graph.named(s) | {"role": ROLES[sites["role"][s]]} | use(sent[s], sites["capacity"][s])
        for s in np.flatnonzero(solution.sites).tolist()
    }
    draft = Draft(open_sites, _earnings(graph, solution))
    for rule in graph.rules:
        rule.record(graph, solution, draft)
    return Plan(
        objectives=dict(zip(COSTS, solution.costs[:N_COSTS].tolist(), strict=True)),
        open_sites=list(open_sites.values()),
        open_operations=[
            graph.named(graph.site[p], graph.item[p]) | use(throughput[p], graph.capacity[p])
            for p in np.flatnonzero(solution.providers & graph.is_operation)
        ],
        flows=_flow_rows(graph, solution),
        network=network.name,
        settings=dict(network.settings),
        versions=dict(_versions()),
        warnings=list(network.warnings),
        plugins=[plugin.name for plugin in network.plugins],
        cost_lines=cost_lines(graph, solution),
        **draft.fields,
        **details,
    )


def _flow_rows(graph: Graph, solution: Solution) -> list[Row]:
    site, item = graph.table("sites")["site"], graph.table("items")["item"]
    lanes, modes = lanes_of(graph.network), modes_of(graph.network)
    order = np.lexsort((solution.flows, graph.arc_lane[solution.arcs]))
    used = graph.arc_lane[solution.arcs[order]]
    columns = {
        "from": site[lanes["from"][used]],
        "to": site[lanes["to"][used]],
        "item": item[lanes["item"][used]],
        "quantity": solution.flows[order],
    }
    if len(periods := graph.table("periods")["period"]):
        columns = {"period": periods[graph.table("sites")["period"][lanes["from"][used]]]} | columns
    if len(modes) > 1:
        columns["mode"] = np.array([mode or None for mode in modes], object)[lanes["mode"][used]]
    rows = zip(*(cells.tolist() for cells in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def delivered(graph: Graph, solution: Solution) -> Array:
    """What each demand row receives."""
    return sums(graph.arc_need[solution.arcs], solution.flows, graph.n_needs)[graph.demand_need]


def _earnings(graph: Graph, solution: Solution) -> dict[str, Any]:
    if not graph.has_prices:
        return {}
    revenue = float(graph.prices @ delivered(graph, solution))
    return {"revenue": revenue, "profit": solution.profit(graph)}


def read_solution(graph: Graph, plan: Plan) -> Solution:
    """As much of a plan as this network has. It need not be feasible here.

    Its costs are only those of `leanest`, whatever else the plan has open or has decided.
    """
    modes = {name: code for code, name in enumerate(modes_of(graph.network))}
    ends = {key: graph.numbers_of(plan.flows, key) for key in ("from", "to", "item")}
    ends["mode"] = np.array([modes.get(flow.get("mode") or "", -1) for flow in plan.flows], int)

    def keys(lanes: Any) -> Array:
        """A plan's row has the period in which goods are sent, whenever they arrive."""
        lanes = {**lanes, "to": graph.site_axis.subject(lanes["to"])}
        return lane_keys((graph.n_sites, graph.n_items), lanes) * len(modes) + lanes["mode"]

    arcs = find(keys(lanes_of(graph.network))[graph.arc_lane], keys(ends))
    known = (arcs >= 0) & (np.min(list(ends.values()), axis=0) >= 0)
    flows = np.array([flow["quantity"] for flow in plan.flows], float)
    return leanest(graph, _open_operations(graph, plan), arcs[known], flows[known])


def _open_operations(graph: Graph, plan: Plan) -> Array:
    return graph.listed(plan.open_operations, "site", graph.site, graph.item) >= 0


def read_design(graph: Graph, plan: Plan) -> Solution:
    """The same, with all that the plan lists as open, and what it has decided for the rules."""
    named = np.isin(np.arange(graph.n_sites), graph.numbers_of(plan.open_sites, "site"))
    sites = graph.forced | (graph.candidate & named)
    providers = _open_operations(graph, plan) | ~graph.is_operation
    providers &= sites[graph.site] & graph.usable
    solution = replace(read_solution(graph, plan), sites=sites, providers=providers)
    recalled = [rule.recall(graph, solution, plan) for rule in graph.rules]
    return replace(solution, decisions={k: v for part in recalled for k, v in part.items()})


@cache
def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in "scn-opt", "pymoo", "highspy", "numpy", "scipy", "numba":
        try:
            versions[name] = metadata.version(name)
        except metadata.PackageNotFoundError:  # run from a checkout that is not installed
            versions[name] = "unknown"
    return versions
