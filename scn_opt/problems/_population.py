"""Many solutions of one future as arrays, and as the `Plans` that a user's function is given."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt.model import Graph, Instance, Solution, as_two_stage
from scn_opt.network import lanes_of, plans_of
from scn_opt.plugins import Plans


class Quantities(NamedTuple):
    """A row for each plan. The columns are the sites, the operations twice, and the lane-items."""

    open: Array
    throughput: Array
    stock: Array
    flow: sparse.csr_array

    def take(self, rows: Array) -> "Quantities":
        """The quantities of the plans in these rows."""
        return Quantities(*(amounts[rows] for amounts in self))

    def plans(self, graph: Graph) -> Plans:
        """The quantities as labelled `Plans`, which a user's function receives."""
        return plans_of(graph.network, **self._asdict())


def flow_matrix(graph: Graph, starts: Array, arcs: Array, flows: Array) -> sparse.csr_array:
    """Flows by plan and lane-item. `starts` says where each plan's arcs begin, and the last end."""
    shape = len(starts) - 1, len(lanes_of(graph.network)["item"])
    return sparse.csr_array((flows, graph.arc_lane[arcs], starts), shape)


def quantities_by_future(instance: Instance, solutions: Sequence[Solution]) -> list[Quantities]:
    """For each of an instance's graphs, the solutions there. With recourse it is the worst case."""
    if not instance.has_stages or instance.stages.recourse:
        return [_quantities(instance.graphs[0], solutions)]
    futures = zip(*(as_two_stage(solution).parts for solution in solutions), strict=True)
    return list(map(_quantities, instance.graphs, futures))


def _quantities(graph: Graph, solutions: Sequence[Solution]) -> Quantities:
    operations = slice(graph.n_operations)
    flow = flow_matrix(
        graph,
        np.cumsum([0, *(len(solution.arcs) for solution in solutions)]),
        np.concatenate([solution.arcs for solution in solutions]),
        np.concatenate([solution.flows for solution in solutions]),
    )
    stock = np.array([solution.stock_by_provider(graph) for solution in solutions])
    return Quantities(
        open=np.array([solution.sites for solution in solutions], float),
        throughput=np.array([solution.throughput(graph)[operations] for solution in solutions]),
        stock=stock[:, operations],
        flow=flow,
    )
