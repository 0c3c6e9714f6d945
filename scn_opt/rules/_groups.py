"""A group has neither too few nor too many open sites.

min_open <= Σ open <= max_open
"""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from scn_opt.plugins import FACILITIES, Column, Table
from scn_opt.rules._restrictions import Restriction, cells
from scn_opt.rules._rule import Limit

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation, Graph, Solution


class Groups(Limit):
    """How many sites of a role or of a group are open."""

    columns = (
        Column(
            "sites",
            "group",
            "",
            "Its group in groups",
            roles=FACILITIES,
            design=True,
            needs="groups",
        ),
    )
    tables = (
        Table(
            "groups",
            [
                Column(
                    "groups",
                    "group",
                    "",
                    "A role, or a name in the group column of sites",
                    aliases=["Group name"],
                )
            ],
            "How many sites of a kind may be open",
            columns=[
                Column(
                    "groups",
                    "min_open",
                    0,
                    "The fewest of its sites that are open",
                    whole=True,
                    aliases=["Min", "Minimum", "Minimum open"],
                ),
                Column(
                    "groups",
                    "max_open",
                    inf,
                    "The most of its sites that are open",
                    whole=True,
                    aliases=["Max", "Maximum", "Maximum open"],
                ),
            ],
        ),
    )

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
