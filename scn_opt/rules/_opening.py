"""Throughput needs an open operation, and all that a site has needs the site to be open.

throughput <= its upper bound × whether the operation is open
binary <= its site's binary
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._text import listing
from scn_opt._vocabulary import CANDIDATE, CUSTOMER
from scn_opt.rules._restrictions import Restriction, cells
from scn_opt.rules._rule import Limit, Rows

if TYPE_CHECKING:
    from scn_opt.model import Formulation, Graph, Solution


class Opening(Limit):
    """It comes after all rules that add binaries."""

    kept_by_decoder = True
    minds_openings = False

    def add(self, model: Formulation) -> None:
        """Write the rule."""
        model.require(
            model.throughput <= model.graph.provider_upper * model.operation_open,
            "if_open",
            only=model.operation_open.constant != 1,
            kind=Rows.PROVIDER,
        )
        for is_on, site_is_open, words in model.nested_binaries():
            model.require(is_on <= site_is_open, "if_site_open", kind=Rows.NESTING, words=words)

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """The sites whose status is decided."""
        is_facility = graph.table("sites")["role"] != CUSTOMER
        if len(closed := np.flatnonzero(is_facility & ~graph.forced & ~graph.candidate)):
            names = graph.dated_names("sites")
            text = f"the status closed of {listing([names[at] for at in closed], 5)} (table sites)"
            yield Restriction("sites", "status", CANDIDATE, closed, text)
        yield from cells(graph, "sites", "status", CANDIDATE, graph.forced)
