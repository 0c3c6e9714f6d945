"""A recycler takes returns apart, and may send what they yield. The rest is discarded.

what it sends of a part <= Σ yield × what it receives of each return
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from scn_opt.rules._rule import Limit

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation


class Yields(Limit):
    """The parts that recyclers recover."""

    def applies(self, graph: CostedStructure) -> bool:
        """Whether any recycler takes returns apart."""
        return bool(graph.recovery.any())

    def add(self, model: Formulation) -> None:
        """Write the rule."""
        graph = model.graph
        yielded = model.throughput.combined(model.providers, graph.yields)
        model.require(model.throughput <= yielded, "yield", only=graph.recovery)
