"""The least that must go short in a network: an elastic MILP."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, sums
from scn_opt.engine.highs import Clock
from scn_opt.engine.proof import Standing, prove
from scn_opt.model import Graph, Program, Solution, build_graph, build_model, make_goal, with_parts
from scn_opt.network import Network
from scn_opt.rules import Rows

_GAP = 1e-4


@dataclass(frozen=True)
class Shortage:
    """What is `short` of each item, and a solution then. It is None if no shortage would help."""

    graph: Graph
    short: Array
    solution: Solution | None

    @property
    def size(self) -> float:
        """The items' shortages as shares of their volumes, summed."""
        if self.solution is None:
            return math.inf
        return float((self.short / _peak_volume(self.graph)).sum())


def least_shortage(network: Network, clock: Clock) -> Shortage | None:
    """Let every need go short at a price. None if time ran out."""
    if clock.over():
        return None
    graph = build_graph(network)
    free = make_goal(graph.accounts, "total").toward("nothing", np.zeros(len(graph.accounts)))
    model = build_model(graph, free)
    program = model.unscaled(model.program, np.arange(graph.n_arcs))
    program.row_lower[model.rows(Rows.GUIDE, Rows.IN_FULL)] = -np.inf
    elastic = with_shortages(
        program, model.need_rows, shortage_weights(graph), 2 * graph.need_upper
    )
    if (values := least_values(elastic, model.binary, clock)) is None:
        return None
    if not len(values):
        return Shortage(graph, np.zeros(graph.n_items), None)
    arcs = np.arange(graph.n_arcs)
    solution = model.lean(graph.usable, arcs, values)
    return Shortage(
        graph, sums(graph.need_item, values[len(model.unit) :], graph.n_items), solution
    )


def _peak_volume(graph: Graph) -> Array:
    """Each item's volume in its busiest period, or 1 if it has none."""
    peak = graph.item_volume.reshape(graph.n_periods, -1).max(axis=0)
    return np.tile(np.where(peak > 0, peak, 1), graph.n_periods)


def shortage_weights(graph: Graph) -> Array:
    """What one unit of each need weighs."""
    # A product weighs more than its parts, so that a part that is lacking takes the blame.
    weight = with_parts(2 * graph.recipe.T, 1 / _peak_volume(graph))
    # An earlier period weighs a little more, so that stock does not carry the blame back to it.
    weight *= 1.1 - 0.1 * (graph.table("items")["period"] + 1) / graph.n_periods
    return weight[graph.need_item]


def with_shortages(program: Program, needs: Array, weights: Array, upper: Array) -> Program:
    """Minimize Σ weight × short, where Σ flow in + short meets each of these rows."""
    short = sparse.eye_array(len(program.row_lower), format="csc")[:, needs]
    return replace(
        program,
        cost=np.append(program.cost, weights),
        lower=np.append(program.lower, np.zeros(len(needs))),
        upper=np.append(program.upper, upper),
        matrix=sparse.hstack([program.matrix, short], format="csc"),
    )


def least_values(program: Program, binaries: Array, clock: Clock) -> Array | None:
    """The best solution. It is empty if there is none, and None if time ran out."""
    best, values = Standing(), None
    for kind, content in prove(program, binaries, lambda: best, clock, _GAP / 2):  # noqa: B023
        if kind == "bound" and content == math.inf:
            return np.zeros(0)
        if kind == "solution" and (value := program.value(content)) < best.value:
            best, values = Standing(value, content[binaries], value * (1 - _GAP)), content
            if value == 0:
                break
    return None if clock.over() else values
