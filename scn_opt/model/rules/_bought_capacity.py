"""A site with a `capacity_cost` buys one amount of capacity for all periods.

Σ capacity_use × throughput <= bought, in each period

capacity_cost × bought counts in `operating`, once and unweighted.
"""

from collections.abc import Mapping

import numpy as np

from scn_opt._arrays import Array
from scn_opt.model._accounts import OPERATING
from scn_opt.model._formulation import Formulation
from scn_opt.model._graph import Graph
from scn_opt.model._labels import Label
from scn_opt.model._rule import Draft, Rule
from scn_opt.model._solution import Solution
from scn_opt.plan._plan import Plan


def buyers(graph: Graph) -> Array:
    """The sites that pay for capacity, in a row for each period."""
    return np.flatnonzero(graph.table("sites")["capacity_cost"] > 0).reshape(graph.n_periods, -1)


def add(model: Formulation) -> None:
    """Write the rule."""
    graph, sites = model.graph, buyers(model.graph)
    most, unit = graph.load_most()[sites].max(axis=0), model.load_unit(sites).max(axis=0)
    bought = model.columns(2 * most, unit, label=Label("bought", "sites", sites[0]))
    costs = graph.accounts.only(OPERATING, graph.table("sites")["capacity_cost"][sites[0]])
    model.keep("bought", bought, sites[0], costs, least=_peak_load)
    rows = model.load_rows("within_bought", sites.ravel(), high=0)
    model.put(rows, np.tile(bought, graph.n_periods), -1)


def _peak_load(graph: Graph, solution: Solution) -> Array:
    return solution.load(graph)[buyers(graph)].max(axis=0)


def record(graph: Graph, solution: Solution, plan: Draft) -> None:
    """What each open site has bought."""
    amounts = np.tile(solution.decisions["bought"], graph.n_periods).tolist()
    bought = dict(zip(buyers(graph).ravel().tolist(), amounts, strict=True))
    for site, row in plan.open_sites.items():
        row["bought"] = bought.get(site)
        if site in bought:
            plan.limit_capacity(site, bought[site])


def recall(graph: Graph, solution: Solution, plan: Plan) -> Mapping[str, Array]:
    """What a plan says that it buys, or else its highest loads."""
    stated = {row["site"]: row["bought"] for row in plan.open_sites if row.get("bought")}
    names = graph.table("sites")["site"][buyers(graph)[0]]
    pairs = zip(names, _peak_load(graph, solution), strict=True)
    return {"bought": np.array([stated.get(name, load) for name, load in pairs])}


RULE = Rule(add, lambda graph: buyers(graph).size, record=record, recall=recall)
