"""An item's open suppliers send no more than they can promise together (eq. 27).

Σ throughput <= Σ capacity × open - β(deviation × open, Γ)

In the paper's dual form, β is the least Γ z + Σ γ with z + γ >= deviation × open for each supplier.
"""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import members_of
from scn_opt.model._builder import Rows
from scn_opt.model._formulation import Formulation
from scn_opt.model._graph import Graph
from scn_opt.model._labels import Label
from scn_opt.model._restrictions import Restriction
from scn_opt.model._rule import Rule
from scn_opt.model._solution import Solution


def add(model: Formulation) -> None:
    """Write the rule, for each item whose supply can fall."""
    graph = model.graph
    for item, pool in members_of(graph.item, graph.pooled):
        unit = model.unit[item]
        # One that covers the item even at its worst needs no huge coefficient to say so.
        ample = graph.capacity[pool] - graph.deviation[pool] >= graph.item_most[item]
        capacity = np.where(ample, graph.item_most[item], graph.capacity[pool])
        deviation = np.where(ample, 0, graph.deviation[pool])
        most = deviation + graph.item_most[item] * graph.roomy
        z = model.columns(most.max(keepdims=True), unit, label=Label("z", "items", [item]))
        gammas = model.columns(most, unit, label=Label("gamma", "providers", pool))

        label = Label("supply_budget", "items", [item])
        total = model.rows(1, high=0, unit=unit, kind=Rows.AUXILIARY, label=label)
        model.put(total, np.append(model.throughput[pool], gammas), 1)
        model.put(total, z, min(graph.gamma, len(pool)))
        model.put(total, model.gate[pool], -capacity)

        label = Label("deviation", "providers", pool)
        each = model.rows(len(pool), low=0, unit=unit, kind=Rows.AUXILIARY, label=label)
        model.put(each, z, 1)
        model.put(each, gammas, 1)
        model.put(each, model.gate[pool], -deviation)

        # More capacity adds to the pool, and to a deviation that is omega × capacity.
        label = label._replace(name="capacity")
        by_omega = np.isnan(graph.table("operations")["deviation"][pool]) & ~ample
        for rows, by in (total, ~ample), (each, by_omega * graph.network.settings["omega"]):
            model.shift(label, rows, by, graph.capacity[pool], model.gate[pool])


def restrictions(graph: Graph, _: Solution | None) -> Iterator[Restriction]:
    """The budget."""
    text = f"the budget gamma_supply = {graph.gamma:g}, which holds back supply"
    yield Restriction("", "gamma_supply", 0, text=text)


RULE = Rule(add, lambda graph: graph.pooled.any(), restrictions, compiled=True)
