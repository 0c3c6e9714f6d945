"""An open site that comes in sizes takes exactly one, which bounds its load.

Σ size = open
Σ capacity_use × throughput <= Σ capacity × size

A size's fixed cost counts in `operating`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import Array, best_of_each
from scn_opt.plugins import CAPACITY, FIXED_COST, SITE, Column, Table
from scn_opt.rules._restrictions import Restriction, cells
from scn_opt.rules._rule import Draft, Limit

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation, Graph, Solution
    from scn_opt.plan import Plan


class Sizes(Limit):
    """The sizes of sites."""

    tables = (
        Table(
            "sizes",
            [
                Column(
                    "sizes",
                    "site",
                    "",
                    "A site that is not a customer",
                    aliases=["Plant", "Factory", "Depot", *SITE],
                ),
                Column(
                    "sizes",
                    "size",
                    "",
                    "The size's name",
                    aliases=["Size name", "Option", "Level", "规模"],
                ),
            ],
            "The sizes of which an open site takes one",
            columns=[
                Column(
                    "sizes",
                    "capacity",
                    None,
                    "The most load at this size",
                    aliases=CAPACITY,
                    unit="goods",
                    of_load=True,
                ),
                Column(
                    "sizes",
                    "fixed_cost",
                    0,
                    "Paid at this size, on top of the site's",
                    aliases=["Cost", *FIXED_COST],
                    unit="money",
                ),
            ],
        ),
    )
    results = (
        Column("open_sites", "size", "", "Which of its sizes it takes", blank="it has no sizes"),
    )
    stored_since = 2

    def applies(self, graph: CostedStructure) -> int:
        """Whether any site comes in sizes."""
        return len(graph.table("sizes"))

    def add(self, model: Formulation) -> None:
        """Write the rule."""
        graph, table, sizes = model.graph, model.graph.table("sizes"), model.table("sizes").alone()
        words = [f"size {name}" for name in table["size"]]
        size = model.choice(sizes, table["site"], words, name="size")
        model.cost(size * size.column("fixed_cost"), "fixed")
        model.require(size.sum(by="site") == model.open, "one_size")

        capacity = np.minimum(table["capacity"], graph.load_upper()[table["site"]])
        sites, place = np.unique(table["site"], return_inverse=True)
        rows = model.require(
            model.load <= (size * capacity).sum(by="site"),
            "within_size",
            unit=model.load_unit[sites],
        )
        model.depends_on_limit(rows.at(place, sizes), "capacity", table["capacity"], if_on=size)

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """The sizes' capacities."""
        return cells(graph, "sizes", "capacity", np.inf)

    def record(self, graph: Graph, solution: Solution, plan: Draft) -> None:
        """Each open site's size."""
        sizes = graph.table("sizes")
        for row in plan.open_sites.values():
            row["size"] = None
        for size in np.flatnonzero(sizes_taken(solution)):
            plan.open_sites[sizes["site"][size]]["size"] = sizes["size"][size]
            plan.limit_capacity(sizes["site"][size], sizes["capacity"][size])

    def recall(self, graph: Graph, solution: Solution, plan: Plan) -> Mapping[str, Array]:
        """The sizes that a plan names. An open site without one takes its largest."""
        sizes, sites = graph.table("sizes"), graph.numbers_of(plan.open_sites, "site")
        named = set(zip(sites.tolist(), (row.get("size") for row in plan.open_sites), strict=True))
        pairs = zip(sizes["site"].tolist(), sizes["size"], strict=True)
        preference = np.where([pair in named for pair in pairs], -np.inf, -sizes["capacity"])
        chosen = np.zeros(len(sizes))
        chosen[best_of_each(sizes["site"], preference, 1)] = 1
        return {"size": np.where(solution.sites[sizes["site"]], chosen, 0)}


def sizes_taken(solution: Solution) -> Array:
    """For each row of `sizes`, 1 if a solution takes that size."""
    return solution.decisions.get("size", np.zeros(0))
