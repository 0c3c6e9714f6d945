"""At most so many operations of an item are open, depots not counted (eq. 18-21).

Σ open <= max_sites
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import Array, sums
from scn_opt.rules._restrictions import Restriction
from scn_opt.rules._rule import Limit

if TYPE_CHECKING:
    from scn_opt.model import Formulation, Graph, Solution


class MaxSites(Limit):
    """How many operations of an item are open."""

    kept_by_decoder = True
    minds_openings = False  # of sites. `Model.opening_is_harmless` knows of these operations

    def decided_operations(self, graph: Graph) -> Array:
        """Those of the items at which it can bind."""
        return graph.limited

    def add(self, model: Formulation) -> None:
        """Write the rule, for the items at which it can bind."""
        if model.graph.limited.any():
            n_open = model.operation_open.take(model.graph.limited).sum(by="item")
            model.require(n_open <= n_open.column("max_sites"), "max_sites")

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """Each item's limit."""
        names = graph.dated_names("items")
        n_operations = sums(graph.item, graph.counted, graph.n_items)
        for item in np.flatnonzero(n_operations > graph.max_sites):
            text = f"max_sites = {graph.max_sites[item]:g} for {names[item]} (table items)"
            yield Restriction("items", "max_sites", np.inf, [item], text)
