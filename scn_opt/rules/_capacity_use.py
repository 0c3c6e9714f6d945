"""A site's load may be in hours or tonnes: load = Σ capacity_use × throughput.

It has no rows of its own, since every rule on loads takes them from `model.load`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from scn_opt.plugins import Column
from scn_opt.rules._rule import Draft, Limit

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Graph, Solution


class CapacityUse(Limit):
    """Loads that are more than plain sums of throughput."""

    columns = (
        Column(
            "operations",
            "capacity_use",
            1,
            "The site's capacity that one unit takes",
            example=("Coast Plant", 1.25),
        ),
    )

    def applies(self, graph: CostedStructure) -> bool:
        """Whether any operation has a capacity_use other than 1."""
        return bool((graph.table("operations")["capacity_use"] != 1).any())

    def record(self, graph: Graph, solution: Solution, plan: Draft) -> None:
        """Each open site's load."""
        load = solution.load(graph)
        for site, row in plan.open_sites.items():
            row["load"] = float(load[site])
