"""A site with a `capacity_cost` buys one amount of capacity for all periods.

Σ capacity_use × throughput <= bought, in each period

capacity_cost × bought counts in `operating`, once and unweighted.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import nan
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import Array
from scn_opt.plugins import FACILITIES, Column
from scn_opt.rules._rule import Draft, Limit

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation, Graph, Solution, Structure
    from scn_opt.plan import Plan


class BoughtCapacity(Limit):
    """Capacity that is bought by the unit."""

    columns = (
        Column(
            "sites",
            "capacity_cost",
            0,
            "For each unit of capacity that the plan buys",
            aliases=["Unit capacity cost"],
            unit="money/capacity",
            of_load=True,
            roles=FACILITIES,
            constant=True,
            instead_of="fixed_cost",
            example=("Central Depot", 0.5),
        ),
    )
    results = (
        Column(
            "open_sites",
            "bought",
            nan,
            "Capacity that is bought is fitted to the largest load, so it can be full without "
            "being a bottleneck. It is paid for once, at the start",
            blank="its highest load, if it has a capacity_cost",
        ),
    )
    stored_since = 2

    def applies(self, graph: CostedStructure) -> bool:
        """Whether any site pays for capacity."""
        return bool(_buyers(graph).size)

    def add(self, model: Formulation) -> None:
        """Write the rule."""
        graph = model.graph
        buyers = _buyers(graph)
        load = model.load.take(buyers.ravel())
        bought = model.variable(
            "bought",
            like=load.sum(over="period"),
            upper=2 * graph.load_upper()[buyers].max(axis=0),
            design=True,
            unit=model.load_unit[buyers].max(axis=0),
            least=_peak_load,
            is_capacity=True,
        )
        model.cost(bought * bought.column("capacity_cost"), "one-off")
        model.require(load <= bought, "within_bought", unit=model.load_unit[buyers.ravel()])

    def record(self, graph: Graph, solution: Solution, plan: Draft) -> None:
        """What each open site has bought."""
        amounts = np.tile(solution.decisions["bought"], graph.n_periods).tolist()
        bought = dict(zip(_buyers(graph).ravel().tolist(), amounts, strict=True))
        for site, row in plan.open_sites.items():
            row["bought"] = bought.get(site)
            if site in bought:
                plan.limit_capacity(site, bought[site])

    def recall(self, graph: Graph, solution: Solution, plan: Plan) -> Mapping[str, Array]:
        """What a plan says that it buys, or else its highest loads."""
        stated = {row["site"]: row["bought"] for row in plan.open_sites if row.get("bought")}
        names = graph.table("sites")["site"][_buyers(graph)[0]]
        pairs = zip(names, _peak_load(graph, solution), strict=True)
        return {"bought": np.array([stated.get(name, load) for name, load in pairs])}


def _buyers(graph: Structure) -> Array:
    """The sites that pay for capacity, in a row for each period."""
    sites = graph.site_axis.by_period(np.arange(graph.n_sites))
    return sites[:, graph.table("sites")["capacity_cost"][sites[0]] > 0]


def _peak_load(graph: Graph, solution: Solution) -> Array:
    return solution.load(graph)[_buyers(graph)].max(axis=0)
