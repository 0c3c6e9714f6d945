"""Of all of a part that enters the network, at least `min_recycled` comes from recyclers.

recovered >= min_recycled × (supplied + made + recovered)
"""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import Array, sums
from scn_opt.model._formulation import Formulation
from scn_opt.model._graph import Graph
from scn_opt.model._labels import Label
from scn_opt.model._restrictions import Restriction, cells
from scn_opt.model._rule import Draft, Rule
from scn_opt.model._solution import Solution


def add(model: Formulation) -> None:
    """Write the rule."""
    graph, share = model.graph, model.graph.table("items")["min_recycled"]
    parts = np.flatnonzero(share)
    label = Label("min_recycled", "items", parts)
    rows = model.rows(len(parts), low=0, unit=model.unit[parts], label=label)
    model.shift(label, rows, -1)
    own = np.flatnonzero((graph.counted | graph.recovery) & (share[graph.item] > 0))
    factor = np.where(graph.recovery[own], 1, 0) - share[graph.item[own]]
    model.put(rows[np.searchsorted(parts, graph.item[own])], model.throughput[own], factor)


def _watched(graph: Graph) -> Array:
    """The parts that can be recovered, or that must be."""
    required = np.flatnonzero(graph.table("items")["min_recycled"])
    return np.union1d(required, graph.item[graph.recovery])


def restrictions(graph: Graph, _: Solution | None) -> Iterator[Restriction]:
    """The shares."""
    return cells(graph, "items", "min_recycled", 0)


def record(graph: Graph, solution: Solution, plan: Draft) -> None:
    """Each part's share, beside its minimum."""
    items, throughput = graph.table("items"), solution.throughput(graph)
    recovered, entered = (
        sums(graph.item, np.where(chosen, throughput, 0), graph.n_items).tolist()
        for chosen in (graph.recovery, graph.recovery | graph.counted)
    )
    plan.fields["recycled"] = [
        graph.dated(items["period"][part])
        | {"part": items["item"][part], "entered": entered[part], "recovered": recovered[part]}
        | {"share": recovered[part] / entered[part] if entered[part] else None}
        | {"minimum": float(items["min_recycled"][part])}
        for part in _watched(graph)
    ]


RULE = Rule(add, lambda graph: len(_watched(graph)), restrictions, record=record)
