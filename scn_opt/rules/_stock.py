"""An operation with a `holding_cost` may keep stock from one period to the next.

throughput + stock before = sent + stock after
stock before, stock after and sent <= their upper bounds × whether the operation is open
Σ stock after <= the site's storage

holding_cost × stock after counts in `operating`. What a recycler sends is what meets its own need
to be rid of its returns, so its stock stands in that need's balance.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import inf, nan
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import power_of_two, sums
from scn_opt.plugins import Column
from scn_opt.rules._restrictions import Restriction, cells
from scn_opt.rules._rule import BuiltInRule, Draft, Surplus

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation, Graph, Solution


class Stock(BuiltInRule):
    """Stock from one period to the next."""

    columns = (
        Column(
            "sites",
            "storage",
            inf,
            "The most stock that all its operations together may keep",
            unit="goods",
            example=("Central Depot", 100),
        ),
        Column(
            "operations",
            "holding_cost",
            nan,
            "For each unit in stock at a period's end",
            blank="keeps no stock",
            unit="money/unit",
            example=("Central Depot", 2),
        ),
        Column(
            "operations",
            "stock",
            0,
            "What it has in stock before the first period",
            unit="goods",
            example=("Central Depot", 20),
        ),
    )

    def applies(self, graph: CostedStructure) -> bool:
        """Whether any operation may have stock."""
        return bool(graph.stocked.any())

    def surplus(self, graph: CostedStructure) -> Surplus:
        """The starting stock."""
        return Surplus(graph.starting_stock)

    def add(self, model: Formulation) -> None:
        """Write the rule."""
        graph, providers, keeps = model.graph, model.providers, model.graph.keeps
        keepers = model.throughput.take(keeps)
        stock = model.variable("stock", keepers, upper=graph.stock_upper[keeps], is_goods=True)
        model.cost(stock * stock.column("holding_cost"), "inventory")

        # The starting stock is a variable, so that a stress test can leave some of it unused.
        starters = model.throughput.take(graph.starting_stock > 0)
        given = graph.starting_stock[graph.starting_stock > 0]
        start = model.variable("starting_stock", starters, upper=given, is_goods=True)
        model.require(start >= given, "all_starting_stock", minimum=True)

        model.stock = after = stock.at(providers)
        before = after.at(providers, graph.earlier) + start.at(providers)
        model.add_terms(model.sent_rows.only(graph.buffered), after - before)
        model.add_terms(model.need_rows.at(graph.passed_need).only(~graph.buffered), after - before)

        is_open = model.operation_open * graph.usable
        sent = model.throughput + before - after
        model.require(
            after <= graph.stock_upper * is_open, "keep_if_open", only=graph.stock_upper > 0
        )
        model.require(
            before <= graph.before_upper * is_open, "hold_if_open", only=graph.before_upper > 0
        )
        model.require(sent <= graph.sent_upper * is_open, "send_if_open", only=graph.buffered)

        storage = graph.table("sites")["storage"]
        rows = model.require(
            after.sum_into(model.open.entries, graph.site) <= storage * model.open,
            "storage",
            only=sums(graph.site[keeps], graph.stock_upper[keeps], graph.n_sites) > storage,
            unit=power_of_two(storage / 100),
        )
        model.depends_on_limit(rows, "storage", storage, if_on=model.open)

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """The room for stock, and the stock that must go somewhere."""
        yield from cells(graph, "sites", "storage", np.inf)
        yield from cells(graph, "operations", "stock", 0)

    def record(self, graph: Graph, solution: Solution, plan: Draft) -> None:
        """What is in stock at each period's end."""
        stock = solution.stock_by_provider(graph)
        plan.fields["stock"] = [
            graph.named(graph.site[keeper], graph.item[keeper]) | {"quantity": float(stock[keeper])}
            for keeper in np.flatnonzero(stock > 0)
        ]
