"""Which method a network's size calls for."""

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.parameters import parameters
from scn_opt.model import Graph
from scn_opt.rules import SINGLE_SOURCE


def is_small(graph: Graph) -> bool:
    """Whether an LP simply has all the arcs."""
    return graph.n_arcs <= parameters().size.few_arcs


def is_large(graph: Graph) -> bool:
    """Whether the Lagrangian relaxation takes the place of the LP's."""
    size = parameters().size
    many = graph.n_needs > size.many_needs or graph.n_arcs > size.many_arcs
    return many and not is_small(graph)


def assigns_sources(graph: Graph) -> bool:
    """Whether single sources are found by local search, since a MILP would have too many."""
    return not is_small(graph) and bool(SINGLE_SOURCE.applies(graph))


def sampled_arcs(graph: Graph) -> Array:
    """Evenly spaced arcs that are not prohibitive, few enough to take statistics on."""
    return np.flatnonzero(~graph.prohibitive)[:: 1 + graph.n_arcs // parameters().size.sampled_arcs]
