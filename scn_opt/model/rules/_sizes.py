"""An open site that comes in sizes takes exactly one, which bounds its load.

Σ size = open
Σ capacity_use × throughput <= Σ capacity × size

A size's fixed cost counts in `operating`.
"""

from collections.abc import Mapping

import numpy as np

from scn_opt._arrays import Array, best_of_each
from scn_opt.model._accounts import OPERATING
from scn_opt.model._builder import Rows
from scn_opt.model._formulation import Formulation
from scn_opt.model._graph import Graph
from scn_opt.model._labels import Label
from scn_opt.model._numbering import numbers_of
from scn_opt.model._restrictions import cells
from scn_opt.model._rule import Draft, Rule
from scn_opt.model._solution import Solution
from scn_opt.plan._plan import Plan


def add(model: Formulation) -> None:
    """Write the rule."""
    graph, sizes = model.graph, model.graph.table("sizes")
    costs = graph.costs_at(sizes["site"], OPERATING, sizes["fixed_cost"])
    chosen = model.switches(sizes["site"], [f"size {name}" for name in sizes["size"]], costs)
    model.keep("size", chosen, sizes["site"])
    sites, place = np.unique(sizes["site"], return_inverse=True)

    exactly_one = model.rows(
        len(sites), 0, 0, kind=Rows.DESIGN, label=Label("one_size", "sites", sites)
    )
    model.put(exactly_one[place], chosen, 1)
    model.put(exactly_one, model.site_open[sites], -1)

    capacity = np.minimum(sizes["capacity"], graph.load_most()[sizes["site"]])
    rows = model.load_rows("within_size", sites, high=0)[place]
    model.put(rows, chosen, -capacity)
    label = Label("capacity", "sites", sizes["site"], sizes["size"])
    model.shift(label, rows, 1, sizes["capacity"], chosen)


def record(graph: Graph, solution: Solution, plan: Draft) -> None:
    """Each open site's size."""
    sizes = graph.table("sizes")
    for row in plan.open_sites.values():
        row["size"] = None
    for size in np.flatnonzero(solution.decisions["size"]):
        plan.open_sites[sizes["site"][size]]["size"] = sizes["size"][size]
        plan.limit_capacity(sizes["site"][size], sizes["capacity"][size])


def recall(graph: Graph, solution: Solution, plan: Plan) -> Mapping[str, Array]:
    """The sizes that a plan names. An open site without one takes its largest."""
    sizes, sites = graph.table("sizes"), numbers_of(graph, plan.open_sites, "site")
    named = set(zip(sites.tolist(), (row.get("size") for row in plan.open_sites), strict=True))
    pairs = zip(sizes["site"].tolist(), sizes["size"], strict=True)
    preference = np.where([pair in named for pair in pairs], -np.inf, -sizes["capacity"])
    chosen = np.zeros(len(sizes))
    chosen[best_of_each(sizes["site"], preference, 1)] = 1
    return {"size": np.where(solution.sites[sizes["site"]], chosen, 0)}


RULE = Rule(
    add,
    applies=lambda graph: len(graph.table("sizes")),
    restrictions=lambda graph, _: cells(graph, "sizes", "capacity", np.inf),
    record=record,
    recall=recall,
)
