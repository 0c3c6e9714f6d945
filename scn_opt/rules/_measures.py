"""A measure keeps its limit in each period: a ceiling, or a floor where higher is better.

Σ amount × flow + Σ amount × throughput + Σ amount × open <= limit, or >= limit
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import Array
from scn_opt._vocabulary import COSTS
from scn_opt.rules._restrictions import Restriction, cells
from scn_opt.rules._rule import BuiltInRule, Draft, Surplus

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation, Graph, Solution, Structure


class Measures(BuiltInRule):
    """The limits of measures, and their amounts in a plan."""

    def applies(self, graph: CostedStructure) -> bool:
        """Whether there are measures."""
        return bool(graph.accounts.measures)

    def surplus(self, graph: CostedStructure) -> Surplus:
        """The goods that earn a measure of which more is better, and enough to reach its floors."""
        forced, earning = np.zeros(graph.n_items), np.zeros(graph.n_items, bool)
        arc_item = graph.item[graph.arc_provider]
        for name in graph.accounts.maximized:
            account, rate = graph.accounts.stored.index(name), np.full(graph.n_items, np.inf)
            for item, amounts in (
                (graph.item, graph.unit_costs[:, account]),
                (arc_item, graph.arc_costs[:, account]),
            ):
                np.minimum.at(rate, item[amounts > 0], amounts[amounts > 0])
            earning |= rate < np.inf
            forced += np.nan_to_num(_limits(graph, name))[graph.table("items")["period"]] / rate
        is_first = np.zeros(graph.n_providers, bool)  # an item's amount counts once
        is_first[np.unique(graph.item, return_index=True)[1]] = True
        return Surplus(np.where(is_first, forced[graph.item], 0), earning=earning[graph.item])

    def add(self, model: Formulation) -> None:
        """Write the rule."""
        accounts = model.graph.accounts
        for name in accounts.measures:
            limit, sign = _limits(model.graph, name), accounts.sign(name)
            if np.isnan(limit).all():
                continue
            rows = model.require(
                sign * model.amount_of(name) <= sign * limit,
                "limit",
                only=~np.isnan(limit),
                minimum=name in accounts.maximized,
                unit=model.unit_of(name),
                words=name,
            )
            model.depends_on_limit(rows, "limit", limit, words=name)

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """The limits."""
        return cells(graph, "measures", "limit", np.nan)

    def record(self, graph: Graph, solution: Solution, plan: Draft) -> None:
        """Each measure's amount, and how to read it."""
        table, amounts = graph.table("measures"), solution.costs[len(COSTS) :].tolist()
        units = zip(table["measure"], table["unit"], strict=True)
        plan.fields["measures"] = dict(zip(graph.accounts.measures, amounts, strict=True))
        plan.fields["units"] = {name: unit for name, unit in units if unit}
        plan.fields["maximized"] = list(graph.accounts.maximized)


def _limits(graph: Structure, name: str) -> Array:
    """A measure's limit in each period, or NaN. One that only a plug-in defines has none."""
    table = graph.table("measures")
    limits = table["limit"][table["measure"] == name]
    return limits if len(limits) else np.full(graph.n_periods, np.nan)
