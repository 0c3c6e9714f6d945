"""From an outcome to a plan in the user's names, and from a plan back to a design."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scn_opt._arrays import Array, picked
from scn_opt._sums import sum_in_order
from scn_opt._vocabulary import COSTS
from scn_opt.model.graph._graph import Graph
from scn_opt.model.program._model import Model
from scn_opt.model.results._cost_lines import in_order_of_lines
from scn_opt.model.results._plans import make_plan, read_design
from scn_opt.model.results._serving import Served, serving
from scn_opt.model.stages._design import design_columns
from scn_opt.model.stages._stages import Stages
from scn_opt.model.stages._two_stage_solution import TwoStageSolution
from scn_opt.network import tables_of
from scn_opt.plan import BY_SCENARIO, NOMINAL, WORST, OverFutures, Plan, Row, fields_that_are
from scn_opt.rules import decided_lanes, decided_sources


def plan_of(stages: Stages, solution: TwoStageSolution, **details: Any) -> Plan:
    """`make_plan`, for a network of two stages."""
    recourse, event = stages.recourse, solution.event
    names, shares, graphs = _futures_of(stages, solution)
    if recourse and event:
        details |= {"worst_case": recourse.rows(event), "worst_found": solution.found}
    parts = [make_plan(*pair, status="") for pair in zip(graphs, solution.parts, strict=True)]
    probabilities = [None, None] if recourse else shares.tolist()
    shown = {} if recourse else {"tail_level": stages.network.settings["tail_level"]}
    return replace(
        parts[0],
        objectives=dict(zip(COSTS, solution.costs.tolist(), strict=False)),
        measures=_mean([part.measures for part in parts], shares),
        tail=None if recourse else float(solution.costs[-1]),
        settings=dict(stages.network.settings) | shown,
        scenarios=[*map(_scenario_row, names, probabilities, parts)],
        **_tables(names, parts, shares),
        cost_lines=_cost_lines(parts, shares),
        variables=_variables(stages, names, parts),
        **_earnings(parts, shares),
        **_open_lanes_and_sources(stages, graphs, solution.design),
        **details,
    )


def answers_of(stages: Stages, solution: TwoStageSolution) -> dict[str, Any]:
    """The fields in which a plan says what each customer costs, and how far its goods come."""
    _, shares, graphs = _futures_of(stages, solution)
    models = [future.model for future in stages.futures]
    if stages.recourse:
        models *= 2  # the one future stands for the nominal and the worst case
    return serving(list(map(Served, shares.tolist(), graphs, solution.parts, models)))


def _futures_of(stages: Stages, outcome: TwoStageSolution) -> tuple[list[str], Array, list[Graph]]:
    """For each part of an outcome: its name, its weight in the plan's figures, and its graph."""
    if not (stages.recourse and outcome.event):
        return stages.names, stages.probability, [future.model.graph for future in stages.futures]
    nominal = tables_of(stages.network)["demand"]["quantity"]
    demands = nominal, stages.recourse.demand(outcome.event)
    graphs = [replace(stages.graph, planned=demand) for demand in demands]
    return [NOMINAL, WORST], np.array([0.0, 1.0]), graphs


def _mean(amounts: Sequence[Any], shares: Array) -> Any:
    """Of numbers, or name by name. Text and blanks are the first future's."""
    if amounts[0] is None or isinstance(amounts[0], str):
        return amounts[0]
    if isinstance(amounts[0], dict):
        return {name: _mean([future[name] for future in amounts], shares) for name in amounts[0]}
    return float(shares @ amounts)


def _scenario_row(name: str, probability: float | None, part: Plan) -> Row:
    undelivered = float(sum_in_order(row["quantity"] for row in part.undelivered))
    amounts = part.objectives | {"total": part.total, "undelivered": undelivered} | part.measures
    return {"scenario": name, "probability": probability} | amounts


def _tables(names: Sequence[str], parts: Sequence[Plan], shares: Array) -> dict[str, Any]:
    """The design's rows once, with mean amounts, and the other rows for each future."""

    def cell(column: str, cells: list[Any]) -> Any:
        if column == "capacity":
            return None if None in cells else max(cells)
        return cells[0] if cells.count(cells[0]) == len(cells) else _mean(cells, shares)

    if any("load" in row for part in parts for row in part.open_sites):
        for row in (row for part in parts for row in part.open_sites):
            row.setdefault("load", row["throughput"])  # in a scenario without a capacity_use
    tables = {}
    for table in fields_that_are(OverFutures.AVERAGED):
        tables[table] = [
            {column: cell(column, [row[column] for row in rows]) for column in rows[0]}
            for rows in zip(*(getattr(part, table) for part in parts), strict=True)
        ]
    for table in BY_SCENARIO:
        tables[table] = [
            {"scenario": name} | row
            for name, part in zip(names, parts, strict=True)
            for row in getattr(part, table)
        ]
    if any("mode" in row for row in tables["flows"]):
        for row in tables["flows"]:
            row.setdefault("mode", None)
    return tables


def _cost_lines(parts: Sequence[Plan], shares: Array) -> list[Row]:
    """Each line's mean over the futures."""
    amounts: dict[tuple[str, str], float] = defaultdict(float)
    for part, share in zip(parts, shares.tolist(), strict=True):
        for row in part.cost_lines:
            amounts[row["line"], row["under"]] += share * row["amount"]
    rows = [
        {"line": line, "under": under, "amount": value} for (line, under), value in amounts.items()
    ]
    return in_order_of_lines([row for row in rows if row["amount"]])


def _variables(stages: Stages, names: Sequence[str], parts: Sequence[Plan]) -> dict[str, list[Row]]:
    """The design's variables once, and the others for each future."""
    variables = stages.graph.statement.variables if stages.graph.statement else []
    return {
        variable.name: parts[0].variables[variable.name]
        if variable.design
        else [
            {"scenario": name} | row
            for name, part in zip(names, parts, strict=True)
            for row in part.variables[variable.name]
        ]
        for variable in variables
    }


def _earnings(parts: Sequence[Plan], shares: Array) -> dict[str, Any]:
    """Revenue and profit, if any future has prices. One without them earns nothing."""
    if all(part.revenue is None for part in parts):
        return {}
    profits = [-part.total if part.profit is None else part.profit for part in parts]
    revenues = [part.revenue or 0.0 for part in parts]
    return {"revenue": _mean(revenues, shares), "profit": _mean(profits, shares)}


def _open_lanes_and_sources(
    stages: Stages, graphs: Sequence[Graph], design: Array
) -> dict[str, Any]:
    on = {key for key, value in zip(stages.first.keys, design, strict=False) if value}
    tables = {}
    for table, rows_of in ("open_lanes", _lane_rows), ("sources", _source_rows):
        rows = {key: row for graph in graphs for key, row in rows_of(graph).items()}
        tables[table] = [row for key, row in rows.items() if (*key, True) in on]
    return tables


def binaries_in(model: Model, plan: Plan) -> Array:
    """The model's binaries that a plan has on, also the lanes and sources that it only lists."""
    graph = model.graph
    listed = {_key(row) for row in (*plan.open_lanes, *plan.sources)}
    rows = _lane_rows(graph) | _source_rows(graph) if listed else {}
    keys = zip(model.binary_site.tolist(), model.binary_label, strict=True)
    named = [key in rows and _key(rows[key]) in listed for key in keys]
    on = model.design(read_design(graph, plan)) | (np.array(named, bool) & model.by_rule)
    return on & picked(on, model.parent, True)


def design_in(stages: Stages, plan: Plan) -> Array:
    """A plan's design here. The amounts that it does not state are at their upper bounds."""
    first = stages.first
    design = np.where(np.arange(len(first)) < first.n_binaries, 0, first.program.upper)
    for future in stages.futures:
        at = [first.place[key] for key in design_columns(future.model)][: future.model.n_binaries]
        design[at] = np.maximum(design[at], binaries_in(future.model, plan))
    for name, amounts in read_design(stages.graph, plan).decisions.items():
        if (name, 0) in first.place:
            at = [first.place[name, number] for number in range(len(amounts))]
            design[at] = np.minimum(amounts / first.unit[at], design[at])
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
        for key, row in decided_lanes(graph).items()
    }


def _source_rows(graph: Graph) -> dict[tuple[int, str], Row]:
    sites, items = graph.table("sites")["site"], [*graph.table("items")["item"], None]
    return {
        key: graph.named(customer, key="customer") | {"item": items[item], "site": sites[key[0]]}
        for key, (customer, item) in decided_sources(graph).items()
    }
