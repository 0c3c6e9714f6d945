"""Each need is met, and a provider's throughput is what it sends (eq. 16, 17, 23, 24, 28).

Σ flow into a need - Σ uses × throughput = quantity
Σ flow out of a provider - throughput = 0
"""

from collections.abc import Iterator

import numpy as np

from scn_opt.model._formulation import Formulation
from scn_opt.model._graph import Graph
from scn_opt.model._labels import DEMAND, Label
from scn_opt.model._restrictions import Restriction
from scn_opt.model._rule import Rule
from scn_opt.model._solution import Solution


def add(model: Formulation) -> None:
    """Write the rule."""
    graph, uses = model.graph, model.graph.uses.tocoo()
    model.put(model.need_rows[graph.arc_need], model.flow, 1)
    model.put(model.need_rows[uses.row], model.throughput[uses.col], -uses.data)

    model.put(model.sent_rows[graph.arc_provider], model.flow, 1)
    model.put(model.sent_rows, model.throughput, -1)

    demand, returning = (
        Label(DEMAND, "demand", np.arange(len(graph.planned))),
        graph.return_need >= 0,
    )
    model.shift(demand, model.need_rows[graph.demand_need])
    rate = graph.table("demand")["return_rate"][returning]
    model.shift(demand.take(returning), model.need_rows[graph.return_need[returning]], rate)


def restrictions(graph: Graph, _: Solution | None) -> Iterator[Restriction]:
    """The budget that adds to each quantity."""
    if gamma := graph.network.settings["gamma_demand"]:
        text = f"the budget gamma_demand = {gamma:g}, which raises demand"
        yield Restriction("", "gamma_demand", 0, text=text)


RULE = Rule(add, restrictions=restrictions, compiled=True)
