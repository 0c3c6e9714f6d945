"""From an outcome to a plan in the user's names, and from a plan back to a design."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt.model._graph import Graph
from scn_opt.model._model import Model
from scn_opt.model._plans import make_plan, read_design
from scn_opt.model._solution import Solution
from scn_opt.model.rules import switched_lanes, switched_sources
from scn_opt.model.stages._design import design_columns
from scn_opt.model.stages._outcome import Outcome
from scn_opt.model.stages._stages import StagedGraph, Stages
from scn_opt.network._network import tables_of
from scn_opt.network._schema import COSTS
from scn_opt.plan._format import BY_SCENARIO, NOMINAL, WORST
from scn_opt.plan._plan import Plan, Row

_NAMES = {"period", "site", "item", "role", "size", "bought"}  # the same in every future


def plan_of(graph: Graph, solution: Solution, **details: Any) -> Plan:
    """`make_plan`, for a network of one stage or two."""
    if not (isinstance(graph, StagedGraph) and isinstance(solution, Outcome)):
        return make_plan(graph, solution, **details)
    stages, recourse, event = graph.stages, graph.stages.recourse, solution.event
    graphs, names = [future.model.graph for future in stages.futures], stages.names
    shares = stages.probability
    if recourse and event:
        names, shares, tables = [NOMINAL, WORST], np.array([0.0, 1.0]), tables_of(stages.network)
        demands = tables["demand"]["quantity"], recourse.demand(event)
        graphs = [replace(graphs[0], planned=demand) for demand in demands]
        details |= {"worst_case": recourse.rows(event), "worst_found": solution.found}
    parts = [make_plan(*pair, status="") for pair in zip(graphs, solution.parts, strict=True)]
    pairs = list(zip(names, parts, strict=True))

    def mean(amounts: Sequence[Any]) -> Any:
        if amounts[0] is None or isinstance(amounts[0], str):
            return amounts[0]
        if isinstance(amounts[0], dict):
            return {name: mean([one[name] for one in amounts]) for name in amounts[0]}
        return float(shares @ amounts)

    def merged(rows: Sequence[Row]) -> Row:
        capacities = [row.get("capacity") for row in rows]
        most = {"capacity": None if None in capacities else max(capacities)}  # type: ignore[type-var]
        return {
            k: rows[0][k] if k in _NAMES else most[k] if k in most else mean([r[k] for r in rows])
            for k in rows[0]
        }

    fields: dict[str, Any] = {
        table: [
            merged(rows) for rows in zip(*(getattr(part, table) for part in parts), strict=True)
        ]
        for table in ("open_sites", "open_operations", "periods")
    }
    for table in BY_SCENARIO:
        fields[table] = [
            {"scenario": name} | row for name, part in pairs for row in getattr(part, table)
        ]
    for table in fields["flows"] if any("mode" in row for row in fields["flows"]) else ():
        table.setdefault("mode", None)
    for name in "revenue", "profit":
        amounts = [getattr(part, name) for part in parts]
        if any(amount is not None for amount in amounts):  # a scenario without prices earns nothing
            bare = [0.0 if name == "revenue" else -part.total for part in parts]
            fields[name] = mean([b if a is None else a for a, b in zip(amounts, bare, strict=True)])
    fields["scenarios"] = [
        {"scenario": name, "probability": None if recourse else float(share)}
        | part.objectives
        | {
            "total": part.total,
            "undelivered": float(sum(row["quantity"] for row in part.undelivered)),
        }
        | part.measures
        for (name, part), share in zip(pairs, shares, strict=True)
    ]
    on = {key for key, value in zip(stages.first.keys, solution.design, strict=False) if value}
    for table, rows_of in ("open_lanes", _lane_rows), ("sources", _source_rows):
        rows = {key: row for one in graphs for key, row in rows_of(one).items()}
        fields[table] = [row for key, row in rows.items() if (*key, True) in on]
    return replace(
        parts[0],
        objectives=dict(zip(COSTS, solution.costs.tolist(), strict=False)),
        measures=mean([part.measures for part in parts]),
        tail=None if recourse else float(solution.costs[-1]),
        settings=dict(stages.network.settings)
        | ({} if recourse else {"tail_level": stages.network.settings["tail_level"]}),
        **fields,
        **details,
    )


def switches_in(model: Model, plan: Plan) -> Array:
    """The model's switches that a plan has on, also the lanes and sources that it only lists."""
    graph = model.graph
    listed = {_key(row) for row in (*plan.open_lanes, *plan.sources)}
    rows = _lane_rows(graph) | _source_rows(graph) if listed else {}
    keys = zip(model.switch_site.tolist(), model.switch_label, strict=True)
    named = [key in rows and _key(rows[key]) in listed for key in keys]
    on = model.design(read_design(graph, plan)) | (np.array(named, bool) & model.by_rule)
    return on & np.append(on, True)[model.parent]


def design_in(stages: Stages, plan: Plan) -> Array:
    """A plan's design here. Capacity is as it says, and the other amounts are at their most."""
    first = stages.first
    design = np.where(np.arange(len(first)) < first.n_switches, 0, first.program.upper)
    for future in stages.futures:
        at = [first.place[key] for key in design_columns(future.model)][: future.model.n_switches]
        design[at] = np.maximum(design[at], switches_in(future.model, plan))
    for number, amount in enumerate(read_design(stages.graph, plan).decisions.get("bought", ())):
        own = first.place["bought", number]
        design[own] = min(amount / first.unit[own], design[own])
    return design


def _key(row: Row) -> tuple[Any, ...]:
    return tuple(
        row.get(name) or None
        for name in ("period", "from", "to", "customer", "site", "item", "mode")
    )


def _lane_rows(graph: Graph) -> dict[tuple[int, str], Row]:
    lanes, sites, items = (
        graph.table("lanes"),
        graph.table("sites")["site"],
        graph.table("items")["item"],
    )
    return {
        key: graph.named(lanes["from"][row], key="from")
        | {
            "to": sites[lanes["to"][row]],
            "item": items[lanes["item"][row]] if lanes["item"][row] >= 0 else None,
        }
        | ({"mode": lanes["mode"][row] or None} if "mode" in lanes.data else {})
        for key, row in switched_lanes(graph).items()
    }


def _source_rows(graph: Graph) -> dict[tuple[int, str], Row]:
    sites, items = graph.table("sites")["site"], [*graph.table("items")["item"], None]
    return {
        key: graph.named(customer, key="customer") | {"item": items[item], "site": sites[key[0]]}
        for key, (customer, item) in switched_sources(graph).items()
    }
