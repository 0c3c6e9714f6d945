"""No goods reach a customer on a lane that is longer than its `max_km`. Returns are free.

flow = 0 where km > max_km
"""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from scn_opt.plugins import Column
from scn_opt.rules._restrictions import Restriction, cells
from scn_opt.rules._rule import Limit

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation, Graph, Solution


class MaxKm(Limit):
    """The longest lane to a customer."""

    columns = (
        Column(
            "sites",
            "max_km",
            inf,
            "The longest lane on which goods may reach a customer",
            aliases=["Maximum km"],
            unit="km",
            roles=["customer"],
            example=("West Market", 250),
        ),
    )

    def applies(self, graph: CostedStructure) -> bool:
        """Whether any customer has a limit."""
        return bool(np.isfinite(graph.table("sites")["max_km"]).any())

    def add(self, model: Formulation) -> None:
        """Write the rule. A lane of unknown length passes."""
        graph = model.graph
        is_delivery = np.isin(graph.arc_need, graph.demand_need)
        too_far = graph.of_lanes("km") > graph.table("sites")["max_km"][graph.of_lanes("to")]
        model.forbid(model.flow.take(is_delivery & too_far))

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """The customers that have a limit."""
        return cells(graph, "sites", "max_km", np.inf)
