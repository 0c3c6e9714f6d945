"""A measure keeps its limit in each period: a ceiling, or a floor where higher is better.

Σ amount × flow + Σ amount × throughput + Σ amount × open <= limit, or >= limit
"""

import numpy as np

from scn_opt.model._accounts import N_COSTS
from scn_opt.model._builder import Rows
from scn_opt.model._formulation import Formulation
from scn_opt.model._graph import Graph
from scn_opt.model._labels import Label
from scn_opt.model._restrictions import cells
from scn_opt.model._rule import Draft, Rule
from scn_opt.model._solution import Solution


def add(model: Formulation) -> None:
    """Write the rule."""
    graph, accounts = model.graph, model.graph.accounts
    limits = graph.table("measures")["limit"].reshape(graph.n_periods, -1).T
    period = graph.period
    for name, limit in zip(accounts.measures, limits, strict=True):
        limited, weights = ~np.isnan(limit), accounts.weights([name])[0]
        if not limited.any():
            continue
        kind = Rows.FLOOR if name in accounts.maximized else Rows.RULE
        high, unit = accounts.sign(name) * limit[limited], model.cost_unit(model.cost(weights)[0])
        rows, label = (
            np.full(graph.n_periods, -1),
            Label("limit", "periods", np.flatnonzero(limited), name),
        )
        rows[limited] = model.rows(len(high), high=high, unit=unit, kind=kind, label=label)
        model.shift(label, rows[limited], amount=limit[limited])
        for when, columns, amounts in (
            (period, model.throughput, graph.unit_costs @ weights),
            (period[graph.arc_provider], model.flow, graph.arc_costs @ weights),
            (graph.table("sites")["period"], model.site_open, graph.site_costs @ weights),
        ):
            counts = limited[when] & (amounts != 0)
            model.put(rows[when[counts]], columns[counts], amounts[counts])


def record(graph: Graph, solution: Solution, plan: Draft) -> None:
    """Each measure's amount, and how to read it."""
    names = graph.accounts.measures
    units = graph.table("measures")["unit"][: len(names)]
    plan.fields["measures"] = dict(zip(names, solution.costs[N_COSTS:].tolist(), strict=True))
    plan.fields["units"] = {name: unit for name, unit in zip(names, units, strict=True) if unit}
    plan.fields["maximized"] = list(graph.accounts.maximized)


RULE = Rule(
    add,
    applies=lambda graph: graph.accounts.measures,
    restrictions=lambda graph, _: cells(graph, "measures", "limit", np.nan),
    record=record,
)
