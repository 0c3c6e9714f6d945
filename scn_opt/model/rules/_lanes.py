"""A lane has a capacity, and may have a minimum and a fixed cost if it is used.

min_flow × used <= Σ flow <= capacity × used
flow <= its most × used, which follows, but tightens the relaxation

The sum is over one item if the lane's row names one, and else over all items on that lane. The
fixed cost counts in `transport`. A lane with no minimum and no fixed cost needs no switch.
"""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import Array, power_of_two, sums
from scn_opt.model._accounts import TRANSPORT
from scn_opt.model._builder import ALWAYS, Rows
from scn_opt.model._formulation import Formulation
from scn_opt.model._graph import Graph
from scn_opt.model._labels import Label
from scn_opt.model._restrictions import Restriction, cells
from scn_opt.model._rule import Rule
from scn_opt.model._solution import Solution
from scn_opt.network import _schema as schema
from scn_opt.network._scenarios import is_designed


def add(model: Formulation) -> None:
    """Write the rule."""
    graph, table = model.graph, model.graph.table("lanes")
    rows, place, arcs = _limited_lanes(graph)
    arc_most = model.upper[model.flow[arcs]]
    most = np.minimum(table["capacity"][rows], sums(place, arc_most, len(rows)))
    unit, least = power_of_two(most / 100), table["min_flow"][rows]

    decided = (is_designed(table, "min_flow") | (table["fixed_cost"] > 0))[rows]
    gated = decided[place]
    used = np.full(len(rows), ALWAYS)
    owners, labels = _owners(graph, rows[decided])
    used[decided] = model.switches(
        owners,
        labels,
        costs=graph.costs_at(owners, TRANSPORT, table["fixed_cost"][rows[decided]]),
        arcs=((np.cumsum(decided) - 1)[place[gated]], arcs[gated]),
    )

    label = Label("capacity", "lanes", rows)
    capacity_rows = model.rows(len(rows), high=0, unit=unit, label=label)
    model.shift(label, capacity_rows, 1, table["capacity"][rows], used)
    model.put(capacity_rows[place], model.flow[arcs], 1)
    model.put(capacity_rows, used, -most)

    minimum_rows, label = np.full(len(rows), -1), Label("min_flow", "lanes", rows[least > 0])
    minimum_rows[least > 0] = model.rows(
        (least > 0).sum(), low=0, unit=unit[least > 0], kind=Rows.MINIMUM, label=label
    )
    model.shift(label, minimum_rows[least > 0], -1, least[least > 0], used[least > 0])
    model.put(minimum_rows[place[least[place] > 0]], model.flow[arcs[least[place] > 0]], 1)
    model.put(minimum_rows[least > 0], used[least > 0], -least[least > 0])

    tighter = gated & (arc_most < most[place])
    flow = model.flow[arcs[tighter]]
    label = Label("if_lane_open", "arcs", arcs[tighter])
    each_rows = model.rows(len(flow), high=0, unit=model.column_unit[flow], label=label)
    model.put(each_rows, flow, 1)
    model.put(each_rows, used[place[tighter]], -arc_most[tighter])


def _is_limited(graph: Graph) -> Array:
    table = graph.table("lanes")
    return (
        np.isfinite(table["capacity"]) | is_designed(table, "min_flow") | (table["fixed_cost"] > 0)
    )


def _limited_lanes(graph: Graph) -> tuple[Array, Array, Array]:
    """The table's rows that have a limit, and pairs of a place among them and an arc."""
    own, whole_lane = graph.of_lanes("row"), graph.of_lanes("blank_row")
    row = np.append(np.where(own == whole_lane, -1, own), whole_lane)
    pairs = np.flatnonzero(np.append(_is_limited(graph), False)[row])
    rows, place = np.unique(row[pairs], return_inverse=True)
    return rows, place, pairs % max(graph.n_arcs, 1)


def _owners(graph: Graph, rows: Array) -> tuple[Array, list[str]]:
    """For each lane, an end that can be opened, and what the lane is called there."""
    table, sites, items = graph.table("lanes"), graph.table("sites"), graph.table("items")["item"]
    inbound = sites["role"][table["from"][rows]] == schema.CUSTOMER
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


def switched_lanes(graph: Graph) -> dict[tuple[int, str], int]:
    """The rows of `lanes` that can have a switch, by that switch's site and label."""
    table = graph.table("lanes")
    rows = np.flatnonzero(is_designed(table, "min_flow") | (table["fixed_cost"] > 0))
    owners, labels = _owners(graph, rows)
    return dict(zip(zip(owners.tolist(), labels, strict=True), rows.tolist(), strict=True))


def restrictions(graph: Graph, _: Solution | None) -> Iterator[Restriction]:
    """Capacities and minimums."""
    yield from cells(graph, "lanes", "capacity", np.inf)
    yield from cells(graph, "lanes", "min_flow", 0)


RULE = Rule(add, lambda graph: _is_limited(graph).any(), restrictions)
