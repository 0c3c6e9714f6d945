"""A recycler takes returns apart, and may send what they yield. The rest is discarded.

what it sends of a part <= Σ yield × what it receives of each return
"""

import numpy as np

from scn_opt.model._formulation import Formulation
from scn_opt.model._labels import Label
from scn_opt.model._rule import Rule


def add(model: Formulation) -> None:
    """Write the rule."""
    graph = model.graph
    outputs = np.flatnonzero(graph.recovery)
    yields = graph.yields[outputs].tocoo()
    label = Label("yield", "providers", outputs)
    rows = model.rows(len(outputs), high=0, unit=model.unit[graph.item[outputs]], label=label)
    model.put(rows, model.throughput[outputs], 1)
    model.put(rows[yields.row], model.throughput[yields.col], -yields.data)


RULE = Rule(add, lambda graph: graph.recovery.any())
