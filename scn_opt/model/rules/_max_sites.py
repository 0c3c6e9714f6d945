"""At most so many operations of an item are open, depots not counted (eq. 18-21).

Σ open <= max_sites
"""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import sums
from scn_opt.model._builder import Rows
from scn_opt.model._formulation import Formulation
from scn_opt.model._graph import Graph
from scn_opt.model._labels import Label
from scn_opt.model._restrictions import Restriction
from scn_opt.model._rule import Rule
from scn_opt.model._solution import Solution
from scn_opt.network._network import tables_of
from scn_opt.network._periods import dated_names


def add(model: Formulation) -> None:
    """Write the rule, for the items at which it can bind."""
    graph = model.graph
    items, place = np.unique(graph.item[graph.limited], return_inverse=True)
    label = Label("max_sites", "items", items)
    rows = model.rows(len(items), high=graph.max_sites[items], kind=Rows.DESIGN, label=label)
    model.put(rows[place], model.gate[graph.limited], 1)


def restrictions(graph: Graph, _: Solution | None) -> Iterator[Restriction]:
    """Each item's limit."""
    names = dated_names(tables_of(graph.network), "items")
    for item in np.flatnonzero(sums(graph.item, graph.counted, graph.n_items) > graph.max_sites):
        text = f"max_sites = {graph.max_sites[item]:g} for {names[item]} (table items)"
        yield Restriction("items", "max_sites", np.inf, [item], text)


RULE = Rule(
    add, restrictions=restrictions, compiled=True, decided_operations=lambda graph: graph.limited
)
