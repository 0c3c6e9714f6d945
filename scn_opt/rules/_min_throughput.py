"""What is open is used enough.

Σ capacity_use × throughput >= the site's min_throughput × open
throughput >= the operation's min_throughput × open
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import Array
from scn_opt.plugins import FACILITIES, Column
from scn_opt.rules._restrictions import Restriction, cells
from scn_opt.rules._rule import BuiltInRule, Surplus

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation, Graph, Solution, Structure


_MINIMUM = "Minimum throughput", "Min output", "Minimum output"


class MinThroughput(BuiltInRule):
    """The minimums of sites and of operations."""

    columns = (
        Column(
            "sites",
            "min_throughput",
            0,
            "The least load, if the site is open",
            aliases=_MINIMUM,
            unit="goods",
            of_load=True,
            roles=FACILITIES,
            example=("Coast Plant", 50),
        ),
        Column(
            "operations",
            "min_throughput",
            0,
            "The least throughput, if it is open",
            aliases=_MINIMUM,
            unit="goods",
            example=("South Cells", 100),
        ),
    )

    def applies(self, graph: CostedStructure) -> bool:
        """Whether there is any."""
        return any(graph.table(name)["min_throughput"].any() for name in ("sites", "operations"))

    def surplus(self, graph: CostedStructure) -> Surplus:
        """An operation's own minimum, or as much as would alone reach its site's."""
        use = np.where(graph.capacity_use > 0, graph.capacity_use, np.inf)
        for_site = graph.table("sites")["min_throughput"][graph.site] / use
        return Surplus(np.maximum(_of_providers(graph), for_site))

    def decided_operations(self, graph: Graph) -> Array:
        """Those that have a minimum."""
        return (_of_providers(graph) > 0) & graph.usable

    def add(self, model: Formulation) -> None:
        """Write the rule."""
        least = model.graph.table("sites")["min_throughput"]
        rows = model.require(
            model.load >= least * model.open,
            "min_throughput",
            only=least > 0,
            minimum=True,
            unit=model.load_unit,
        )
        model.depends_on_limit(rows, "min_throughput", least, by=-1, if_on=model.open)

        least = _of_providers(model.graph)
        rows = model.require(
            model.throughput >= least * model.operation_open,
            "min_throughput",
            only=self.decided_operations(model.graph),
            minimum=True,
        )
        model.depends_on_limit(rows, "min_throughput", least, by=-1, if_on=model.operation_open)

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """The minimums of sites, and those of operations."""
        yield from cells(graph, "sites", "min_throughput", 0)
        yield from cells(graph, "operations", "min_throughput", 0)


def _of_providers(graph: Structure) -> Array:
    return graph.of_operations(graph.table("operations")["min_throughput"], 0)
