"""The parts of a design that can be decided apart, and which sites are each other's rivals."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from scn_opt._arrays import Array, members_of
from scn_opt.model import Model


@dataclass(frozen=True, eq=False)
class Echelon:
    """The binaries at sites that handle the same items, such as all the suppliers of parts.

    What is open in one echelon hardly changes the volumes that another has to move.

    Attributes:
        binaries: For each of the model's binaries, whether it is in the echelon.
        n_needs: How many needs it serves.
    """

    binaries: Array
    n_needs: int


def places_of(model: Model, sites: Array) -> Array:
    """The number that each site has in the first period. For no site, -1, it is -1."""
    return model.graph.site_axis.subject(sites)


def echelons_of(model: Model, design: Array) -> list[Echelon]:
    """The echelons that have binaries. Their needs are counted under this design.

    A rule's binary at no site that sends anything may matter anywhere, and is in all of them.
    """
    graph, operations = model.graph, model.graph.usable & model.graph.is_operation
    item = graph.n_sites + graph.item_axis.subject(graph.item[operations])
    size = graph.n_sites + graph.n_items
    ties = sparse.coo_array(
        (np.ones(len(item)), (places_of(model, graph.site[operations]), item)), (size, size)
    )
    echelon = connected_components(ties, directed=False)[1]
    of_binary, of_arc = (
        echelon[places_of(model, sites)]
        for sites in (model.binary_site, graph.site[graph.arc_provider])
    )
    served = np.where(model.needed(design)[graph.arc_need], of_arc, -1)
    placed = np.isin(of_binary, of_arc) & (model.binary_site >= 0)
    everywhere = ~placed & model.by_rule & ~model.follows_flow
    echelons = [
        Echelon(
            (placed & (of_binary == number)) | everywhere,
            len(np.unique(graph.arc_need[served == number])),
        )
        for number, _ in members_of(of_binary, placed)
    ]
    return [Echelon(everywhere, graph.n_needs)] if everywhere.any() and not echelons else echelons


def rivalry(model: Model, arcs: Array) -> sparse.csr_array:
    """For two places, how far these arcs of theirs serve the same sites: from 0 to 1."""
    graph = model.graph
    ends = graph.site[graph.arc_provider[arcs]], graph.need_site[graph.arc_need[arcs]]
    serves = sparse.csr_array(
        (np.ones(len(arcs)), [places_of(model, end) for end in ends]), (graph.n_sites,) * 2
    )
    lengths = np.sqrt(np.maximum((serves * serves).sum(axis=1), 1))
    serves = sparse.diags_array(1 / lengths) @ serves
    return sparse.csr_array(serves @ serves.T)
