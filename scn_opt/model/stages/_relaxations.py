"""Cheap stand-ins for many futures. Every design that serves them all keeps these too."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt._vocabulary import CLOSED
from scn_opt.model.graph._goal import make_goal
from scn_opt.model.graph._graph import build_graph
from scn_opt.model.program._model import Model, build_model
from scn_opt.model.stages._budgets import Event
from scn_opt.model.stages._design import distinct_rows
from scn_opt.model.stages._future import Future, build_future
from scn_opt.model.stages._stages import Stages
from scn_opt.network import Network, lanes_of, mean_of, tables_of, with_cells, without_budgets
from scn_opt.rules import Rows

_SIDES = {
    "demand": ("quantity", "deviation"),
    "sites": ("capacity",),
    "operations": ("capacity", "deviation"),
}


def covers(stages: Stages, events: Sequence[Event]) -> tuple[sparse.csr_array, Array]:
    """Rows that keep enough open at each stage in these events, and their lower sides."""
    recourse, parts = stages.recourse, []
    assert recourse is not None
    for event in events:
        capacity = (
            tables_of(stages.network)["operations"]["capacity"] - recourse.fall @ event.shares
        )
        network = with_cells(
            without_budgets(stages.network), "demand", "quantity", ..., recourse.demand(event)
        )
        network = with_cells(network, "operations", "capacity", ..., capacity)
        model = _model_of(with_cells(network, "sites", "status", list(event.out), CLOSED))
        rows, program = model.rows(Rows.GUIDE), model.program
        parts.append(
            (
                program.matrix[rows] @ stages.first.within(model),
                program.row_lower[rows],
                program.row_upper[rows],
            )
        )
    return distinct_rows(parts)[:2]


def mean_future(stages: Stages) -> Future | None:
    """A future that costs no more than the scenarios do on average, whatever the design.

    The least cost is convex in demands and capacities, so their means will do (Jensen's
    inequality). Where the scenarios differ in anything else, there is none. Nor is there with a
    user's rule, whose coefficients may follow from any of the data.
    """
    graphs = [future.model.graph for future in stages.futures]
    first = graphs[0]
    if first.statement:
        return None
    for graph in graphs[1:]:
        if not _agree(lanes_of(graph.network), lanes_of(first.network), ()):
            return None
        for name in (*_SIDES, "lanes"):
            if not _agree(
                graph.table(name).data, first.table(name).data, (*_SIDES.get(name, ()), "absent")
            ):
                return None
    planned = stages.probability @ [graph.planned for graph in graphs]
    network = with_cells(mean_of(stages.network), "demand", "quantity", ..., planned)
    steady = all(
        _agree(g.table("operations").data, first.table("operations").data, ()) for g in graphs
    )
    network = network.with_settings(gamma_demand=0, gamma_supply=first.gamma * steady)
    return build_future(_model_of(network), stages.first)


def _model_of(network: Network) -> Model:
    graph = build_graph(network, staged=True)
    return build_model(graph, make_goal(graph.accounts, "total"))


def _agree(
    first: Mapping[str, Array], other: Mapping[str, Array], apart_from: Sequence[str]
) -> bool:
    """Whether two sets of columns are the same."""
    names = first.keys() - set(apart_from)
    return names == other.keys() - set(apart_from) and all(
        np.array_equal(first[name], other[name], equal_nan=first[name].dtype == float)
        for name in names
    )
