"""Of all of a part that enters the network, at least `min_recycled` comes from recyclers.

recovered >= min_recycled × (supplied + made + recovered)
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import Array, sums
from scn_opt.plugins import Column
from scn_opt.rules._restrictions import Restriction, cells
from scn_opt.rules._rule import BuiltInRule, Draft, Surplus

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation, Graph, Solution, Structure


class Recycled(BuiltInRule):
    """The recycled share of parts."""

    columns = (
        Column(
            "items",
            "min_recycled",
            0,
            "The least share of a part that comes from recyclers",
            high=1,
            aliases=["Minimum recycled"],
        ),
    )

    def applies(self, graph: CostedStructure) -> int:
        """Whether any part can be recovered, or must be."""
        return len(_watched(graph))

    def surplus(self, graph: CostedStructure) -> Surplus:
        """All that can be recovered of a part that has a minimum."""
        counts = graph.recovery & (graph.table("items")["min_recycled"][graph.item] > 0)
        return Surplus(np.where(counts, graph.room, 0))

    def add(self, model: Formulation) -> None:
        """Write the rule."""
        graph, share = model.graph, model.graph.table("items")["min_recycled"]
        items = model.table("items").entries
        recovered = model.throughput.sum_into(items, np.where(graph.recovery, graph.item, -1))
        new = model.throughput.sum_into(items, np.where(graph.counted, graph.item, -1))
        rows = model.require(
            (1 - share) * recovered >= share * new, "min_recycled", only=share > 0, unit=model.unit
        )
        model.depends_on_limit(rows, "min_recycled", by=-1)

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """The shares."""
        return cells(graph, "items", "min_recycled", 0)

    def record(self, graph: Graph, solution: Solution, plan: Draft) -> None:
        """Each part's share, beside its minimum."""
        items, throughput = graph.table("items"), solution.throughput(graph)
        recovered, entered = (
            sums(graph.item, np.where(chosen, throughput, 0), graph.n_items).tolist()
            for chosen in (graph.recovery, graph.recovery | graph.counted)
        )
        plan.fields["recycled"] = [
            graph.dated(items["period"][part])
            | {"part": items["item"][part], "entered": entered[part], "recovered": recovered[part]}
            | {"share": recovered[part] / entered[part] if entered[part] else None}
            | {"minimum": float(items["min_recycled"][part])}
            for part in _watched(graph)
        ]


def _watched(graph: Structure) -> Array:
    """The parts that can be recovered, or that must be."""
    required = np.flatnonzero(graph.table("items")["min_recycled"])
    return np.union1d(required, graph.item[graph.recovery])
