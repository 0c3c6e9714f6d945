"""A group has neither too few nor too many open sites.

min_open <= Σ open <= max_open
"""

from collections.abc import Iterator

import numpy as np

from scn_opt.model._builder import Rows
from scn_opt.model._formulation import Formulation
from scn_opt.model._graph import Graph
from scn_opt.model._labels import Label
from scn_opt.model._restrictions import Restriction, cells
from scn_opt.model._rule import Rule
from scn_opt.model._solution import Solution
from scn_opt.network._network import group_members


def add(model: Formulation) -> None:
    """Write the rule."""
    groups = model.graph.table("groups")
    group, site = np.nonzero(group_members(model.graph.network))
    for name, side in ("min_open", "low"), ("max_open", "high"):
        label = Label(name, "groups", np.arange(len(groups)))
        rows = model.rows(len(groups), kind=Rows.DESIGN, label=label, **{side: groups[name]})
        model.put(rows[group], model.site_open[site], 1)


def restrictions(graph: Graph, _: Solution | None) -> Iterator[Restriction]:
    """The least and the most."""
    yield from cells(graph, "groups", "min_open", 0)
    yield from cells(graph, "groups", "max_open", np.inf)


RULE = Rule(add, lambda graph: len(graph.table("groups")), restrictions)
