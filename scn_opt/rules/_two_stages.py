"""With scenarios or recourse, the design is chosen first and holds in every future.

It has no rows of its own: `model.stages` gives the futures' programs the same design columns. An
operation that has a minimum in any scenario needs its binary in all of them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from scn_opt._arrays import Array
from scn_opt.rules._rule import Limit

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Graph


class TwoStages(Limit):
    """One design for many futures."""

    def applies(self, graph: CostedStructure) -> bool:
        """Whether the graph is one future of several."""
        return graph.staged

    def decided_operations(self, graph: Graph) -> Array:
        """Those that have a minimum in some future."""
        has_minimum = graph.has_minimum("operations", "min_throughput")
        return graph.of_operations(has_minimum, 0) & graph.usable
