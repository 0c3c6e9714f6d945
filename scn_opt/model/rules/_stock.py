"""An operation with a `holding_cost` may keep stock from one period to the next.

throughput + stock before = sent + stock after
stock before, stock after and sent <= their most × the operation's gate
Σ stock after <= the site's storage

holding_cost × stock after counts in `operating`. What a recycler sends is what meets its own need
to be rid of its returns, so its stock stands in that need's balance.
"""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import Array, power_of_two, sums
from scn_opt.model._accounts import OPERATING
from scn_opt.model._builder import NEVER, Rows
from scn_opt.model._formulation import Formulation
from scn_opt.model._graph import Graph
from scn_opt.model._labels import Label
from scn_opt.model._restrictions import Restriction, cells
from scn_opt.model._rule import Draft, Rule
from scn_opt.model._solution import Solution


def add(model: Formulation) -> None:
    """Write the rule."""
    graph, unit = model.graph, model.unit[model.graph.item]
    keepers, starters = np.flatnonzero(graph.keeps), np.flatnonzero(graph.starting_stock)
    label = Label("stock", "providers", keepers)
    stock = model.columns(graph.stock_most[keepers], unit[keepers], label=label)
    price = graph.table("operations")["holding_cost"][keepers]
    site = graph.site[keepers]
    model.keep("stock", stock, site, graph.costs_at(site, OPERATING, price))
    model.keep("throughput", model.throughput[graph.stocked], graph.site[graph.stocked])

    # The starting stock is a column, so that a stress test can leave some of it unused.
    given, label = graph.starting_stock[starters], Label("starting_stock", "providers", starters)
    start = model.columns(given, unit[starters], label=label)
    model.keep("start", start, graph.site[starters])
    label = label._replace(name="all_starting_stock")
    model.put(model.rows(len(start), given, np.inf, unit[starters], Rows.MINIMUM, label), start, 1)

    after, before = np.full((2, graph.n_providers + 1), NEVER)  # the last entries answer for -1
    after[keepers] = stock
    before[:-1] = after[graph.earlier]
    before[starters] = start
    own = np.flatnonzero(graph.stocked)
    balance = np.where(graph.buffered, model.sent_rows, model.need_rows[graph.passed_need])[own]
    model.put(balance, after[own], 1)
    model.put(balance, before[own], -1)

    gate = np.where(graph.usable, model.gate, NEVER)
    for name, columns, most in (
        ("keep", after, graph.stock_most),
        ("hold", before, graph.before_most),
    ):
        _while_open(model, name, np.flatnonzero(most), gate, most, [(columns, 1)])
    sent = [(model.throughput, 1), (before, 1), (after, -1)]
    _while_open(model, "send", np.flatnonzero(graph.buffered), gate, graph.sent_most, sent)
    _storage(model, site, stock)


def _while_open(
    model: Formulation,
    name: str,
    own: Array,
    gate: Array,
    most: Array,
    terms: list[tuple[Array, int]],
) -> None:
    """Σ terms <= most × gate, for each of these providers."""
    label = Label(f"{name}_if_open", "providers", own)
    rows = model.rows(len(own), high=0, unit=model.unit[model.graph.item[own]], label=label)
    model.put(rows, gate[own], -most[own])
    for columns, sign in terms:
        model.put(rows, columns[own], sign)


def _storage(model: Formulation, site: Array, stock: Array) -> None:
    storage = model.graph.table("sites")["storage"]
    binds = sums(site, model.upper[stock], len(storage)) > storage
    label = Label("storage", "sites", np.flatnonzero(binds))
    rows = model.rows(binds.sum(), high=0, unit=power_of_two(storage[binds] / 100), label=label)
    model.shift(label, rows, 1, storage[binds], model.site_open[binds])
    model.put(rows[(np.cumsum(binds) - 1)[site[binds[site]]]], stock[binds[site]], 1)
    model.put(rows, model.site_open[binds], -storage[binds])


def restrictions(graph: Graph, _: Solution | None) -> Iterator[Restriction]:
    """The room for stock, and the stock that must go somewhere."""
    yield from cells(graph, "sites", "storage", np.inf)
    yield from cells(graph, "operations", "stock", 0)


def record(graph: Graph, solution: Solution, plan: Draft) -> None:
    """What is in stock at each period's end."""
    pairs = zip(np.flatnonzero(graph.keeps), solution.decisions["stock"].tolist(), strict=True)
    plan.fields["stock"] = [
        graph.named(graph.site[own], graph.item[own]) | {"quantity": quantity}
        for own, quantity in pairs
        if quantity > 0
    ]


RULE = Rule(add, lambda graph: graph.stocked.any(), restrictions, record=record)
