"""A lane has a capacity, and may have a minimum and a fixed cost if it is used.

min_flow × used <= Σ flow <= capacity × used
flow <= its most × used, which follows, but tightens the relaxation

The sum is over one item if the lane's row names one, and else over all items on that lane. The
fixed cost counts in `transport`. A lane with no minimum and no fixed cost needs no binary.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import Array, picked, power_of_two, sums
from scn_opt._vocabulary import CUSTOMER
from scn_opt.plugins import Column, freight_line
from scn_opt.rules._restrictions import Restriction, cells
from scn_opt.rules._rule import BuiltInRule, Surplus

if TYPE_CHECKING:
    from scn_opt.model import CostedStructure, Formulation, Graph, Solution, Structure


class LaneLimits(BuiltInRule):
    """The capacities, minimums and fixed costs of lanes."""

    columns = (
        Column(
            "lanes",
            "capacity",
            inf,
            "The most that may move",
            aliases=["Lane capacity", "Max flow", "Maximum flow"],
            unit="goods",
        ),
        Column(
            "lanes",
            "min_flow",
            0,
            "The least that moves, if the lane is used",
            aliases=["Minimum flow"],
            unit="goods",
        ),
        Column(
            "lanes",
            "fixed_cost",
            0,
            "Paid if the lane is used",
            aliases=["Lane fixed cost"],
            unit="money",
            design=True,
        ),
    )

    def applies(self, graph: CostedStructure) -> bool:
        """Whether any lane has one of them."""
        return bool(_is_limited(graph).any())

    def surplus(self, graph: CostedStructure) -> Surplus:
        """The minimums of a provider's lanes."""
        min_flow = graph.table("lanes")["min_flow"]
        on_arcs = np.maximum(
            *(picked(min_flow, graph.of_lanes(r), 0) for r in ("row", "blank_row"))
        )
        return Surplus(sums(graph.arc_provider, on_arcs, graph.n_providers))

    def add(self, model: Formulation) -> None:
        """Write the rule."""
        graph, table = model.graph, model.graph.table("lanes")
        rows, place, arcs = _limited_lanes(graph)
        lanes = graph.catalog.rows("lanes").take(rows)
        flow, flow_upper = model.flow.pick(arcs), model.flow_upper[arcs]
        carried = flow.sum_into(lanes, place)
        capacity, min_flow = table["capacity"][rows], table["min_flow"][rows]
        upper = np.minimum(capacity, sums(place, flow_upper, len(rows)))
        unit = power_of_two(upper / 100)

        is_decided = _is_decided(graph)[rows]
        choice = np.where(is_decided, np.cumsum(is_decided) - 1, -1)
        owners, words = _owners(graph, rows[is_decided])
        chosen = model.choice(carried.take(is_decided), owners, words, (choice[place], arcs))
        used = chosen.at(lanes, choice) + ~is_decided

        role = graph.table("sites")["role"]
        lines = freight_line(role[table["from"][rows]], role[table["to"][rows]])
        for line in np.unique(lines[is_decided]).tolist():
            model.cost(
                used * np.where(lines == line, table["fixed_cost"][rows], 0), line, "transport"
            )

        limits = model.require(carried <= upper * used, "capacity", unit=unit)
        model.depends_on_limit(limits, "capacity", capacity, if_on=used)
        limits = model.require(
            carried >= min_flow * used, "min_flow", only=min_flow > 0, minimum=True, unit=unit
        )
        model.depends_on_limit(limits, "min_flow", min_flow, by=-1, if_on=used)
        model.require(
            flow <= flow_upper * used.at(flow.entries, place),
            "if_lane_open",
            only=is_decided[place] & (flow_upper < upper[place]),
        )

    def restrictions(self, graph: Graph, short: Solution | None) -> Iterator[Restriction]:
        """Capacities and minimums."""
        yield from cells(graph, "lanes", "capacity", np.inf)
        yield from cells(graph, "lanes", "min_flow", 0)


def decided_lanes(graph: Graph) -> dict[tuple[int, str], int]:
    """The rows of `lanes` that can have a binary, by that binary's site and label."""
    rows = np.flatnonzero(_is_decided(graph))
    owners, labels = _owners(graph, rows)
    return dict(zip(zip(owners.tolist(), labels, strict=True), rows.tolist(), strict=True))


def _is_decided(graph: Structure) -> Array:
    """The rows of `lanes` whose use is a decision."""
    return graph.has_minimum("lanes", "min_flow") | (graph.table("lanes")["fixed_cost"] > 0)


def _is_limited(graph: Structure) -> Array:
    return np.isfinite(graph.table("lanes")["capacity"]) | _is_decided(graph)


def _limited_lanes(graph: Graph) -> tuple[Array, Array, Array]:
    """The table's rows that have a limit, and pairs of a place among them and an arc."""
    pricing_row, whole_lane = graph.of_lanes("row"), graph.of_lanes("blank_row")
    row = np.append(np.where(pricing_row == whole_lane, -1, pricing_row), whole_lane)
    pairs = np.flatnonzero(picked(_is_limited(graph), row, False))
    rows, place = np.unique(row[pairs], return_inverse=True)
    return rows, place, pairs % max(graph.n_arcs, 1)


def _owners(graph: Graph, rows: Array) -> tuple[Array, list[str]]:
    """For each lane, an end that can be opened, and what the lane is called there."""
    table, sites, items = graph.table("lanes"), graph.table("sites"), graph.table("items")["item"]
    inbound = sites["role"][table["from"][rows]] == CUSTOMER
    labels = [
        (
            f"lane from {sites['site'][table['from'][row]]}"
            if back
            else f"lane to {sites['site'][table['to'][row]]}"
        )
        + (f" by {table['mode'][row]}" if table["mode"][row] else "")
        + (f" for {items[table['item'][row]]}" if table["item"][row] >= 0 else "")
        for row, back in zip(rows, inbound, strict=True)
    ]
    return np.where(inbound, table["to"][rows], table["from"][rows]), labels
