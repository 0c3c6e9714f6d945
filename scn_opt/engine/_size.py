"""Which method a network's size calls for."""

from scn_opt.model._graph import Graph
from scn_opt.model.rules import SINGLE_SOURCE

FEW_ARCS = 4000  # up to here an LP simply has them all
_MANY_NEEDS, _MANY_ARCS = 1000, 200_000  # beyond either, the LP relaxation is too slow to wait for


def is_large(graph: Graph) -> bool:
    """Whether the Lagrangian relaxation takes the place of the LP's."""
    many = graph.n_needs > _MANY_NEEDS or graph.n_arcs > _MANY_ARCS
    return many and graph.n_arcs > FEW_ARCS


def assigns_sources(graph: Graph) -> bool:
    """Whether single sources are found by local search, since a MILP would have too many."""
    return graph.n_arcs > FEW_ARCS and bool(SINGLE_SOURCE.applies(graph))
