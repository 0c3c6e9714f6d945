"""The least that must go short in a network: an elastic MILP."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, sums
from scn_opt.network._network import Network
from scn_opt.problems._goal import Goal
from scn_opt.problems._graph import Graph
from scn_opt.solvers._clock import Clock
from scn_opt.solvers._model import Model
from scn_opt.solvers._program import Program
from scn_opt.solvers._worker import run_milp
from scn_opt.solvers._workers import in_worker


@dataclass(frozen=True)
class Shortage:
    """What is `short` of each item, and what goes `through` each provider then."""

    graph: Graph
    short: Array
    through: Array

    @property
    def size(self) -> float:
        """The items' shortages as shares of their volumes, summed."""
        return float((self.short / np.maximum(self.graph.item_most, 1e-300)).sum())


def least_shortage(network: Network, clock: Clock) -> Shortage | None:
    """Let every need go short at a price. None if time ran out."""
    if clock.over():
        return None
    g = Graph(network)
    model = Model(g, Goal("none", np.zeros(4)))
    p, rows = model.program, model.need_rows
    # A product weighs more than its parts, so that a part that is lacking takes the blame.
    weight, bom = 1 / np.where(g.item_most > 0, g.item_most, 1), network._tables["bom"]
    weight += 2 * sums(bom["product"], bom["quantity"] * weight[bom["part"]], g.n_items)
    price = 1000 * weight[g.need_item] * model.row_unit[rows]
    slack = sparse.csc_array(
        (np.ones(len(rows)), rows, np.arange(len(rows) + 1)), (len(p.low), len(rows))
    )
    low = p.low.copy()
    low[model.design_rows] = -np.inf
    elastic = Program(
        np.append(p.cost, price),
        np.append(p.lower, np.zeros(len(rows))),
        np.append(p.upper, np.full(len(rows), np.inf)),
        sparse.hstack([p.matrix, slack], format="csc"),
        low,
        p.high,
    )
    replies = dict(in_worker(clock, run_milp, elastic.arguments(model.y), None, {}))
    if replies.get("status") != "kOptimal":
        return None
    values = replies["solution"]
    short = sums(g.need_item, values[len(p.cost) :] * model.row_unit[rows], g.n_items)
    through = values[model.x] * model.unit[model.x]
    return Shortage(g, np.where(short > 1e-9 * g.item_most, short, 0), through)
