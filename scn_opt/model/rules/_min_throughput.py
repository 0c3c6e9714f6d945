"""What is open is used enough.

Σ capacity_use × throughput >= the site's min_throughput × open
throughput >= the operation's min_throughput × open
"""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import Array
from scn_opt.model._builder import Rows
from scn_opt.model._formulation import Formulation
from scn_opt.model._graph import Graph
from scn_opt.model._labels import Label
from scn_opt.model._restrictions import Restriction, cells
from scn_opt.model._rule import Rule
from scn_opt.model._solution import Solution


def add(model: Formulation) -> None:
    """Write the rule."""
    graph = model.graph
    least = graph.table("sites")["min_throughput"]
    sites = np.flatnonzero(least > 0)
    rows = model.load_rows("min_throughput", sites, low=0, kind=Rows.MINIMUM)
    model.put(rows, model.site_open[sites], -least[sites])
    label = Label("min_throughput", "sites", sites)
    model.shift(label, rows, -1, least[sites], model.site_open[sites])

    own = np.flatnonzero(operations(graph))
    label, unit = Label("min_throughput", "providers", own), model.unit[graph.item[own]]
    rows = model.rows(len(own), low=0, unit=unit, kind=Rows.MINIMUM, label=label)
    least = graph.table("operations")["min_throughput"][own]
    model.put(rows, model.throughput[own], 1)
    model.put(rows, model.gate[own], -least)
    model.shift(label, rows, -1, least, model.gate[own])


def operations(graph: Graph) -> Array:
    """The providers that have a minimum."""
    return graph.of_operations(graph.table("operations")["min_throughput"] > 0, 0) & graph.usable


def restrictions(graph: Graph, _: Solution | None = None) -> Iterator[Restriction]:
    """The minimums of sites, and those of operations."""
    yield from cells(graph, "sites", "min_throughput", 0)
    yield from cells(graph, "operations", "min_throughput", 0)


RULE = Rule(
    add, lambda graph: any(restrictions(graph)), restrictions, decided_operations=operations
)
