"""A group has neither too few nor too many open sites.

min_open <= Σ open <= max_open
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scn_opt.rules._restrictions import Restriction, cells
from scn_opt.rules._rule import Limit

if TYPE_CHECKING:
    from scn_opt.model._formulation import Formulation
    from scn_opt.model._graph import CostedStructure, Graph
    from scn_opt.model._solution import Solution


class Groups(Limit):
    """How many sites of a role or of a group are open."""

    def applies(self, graph: CostedStructure) -> int:
        """Whether there are groups."""
        return len(graph.table("groups"))

    def add(self, model: Formulation) -> None:
        """Write the rule."""
        n_open = model.open.combined(model.table("groups").entries, model.graph.group_members)
        model.require(n_open >= n_open.column("min_open"), "min_open")
        model.require(n_open <= n_open.column("max_open"), "max_open")

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """The least and the most."""
        yield from cells(graph, "groups", "min_open", 0)
        yield from cells(graph, "groups", "max_open", np.inf)
