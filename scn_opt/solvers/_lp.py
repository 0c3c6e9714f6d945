"""The model's LP on a growing subset of the arcs, warm-started from one solve to the next."""

from collections.abc import Mapping

import highspy
import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, best_of_each
from scn_opt.problems._graph import Solution
from scn_opt.solvers._clock import Clock
from scn_opt.solvers._model import Model
from scn_opt.solvers._prices import Prices
from scn_opt.solvers._worker import quiet_highs

FEW_ARCS = 4000  # up to here an LP simply has them all
_SLICE = 1.0  # seconds between looks at the clock
_Status = highspy.HighsModelStatus


class LP:
    """Arcs and link rows join when they are found to matter.

    While arcs are left out, a need may go short at a high price, so that there are always dual
    values to find the missing arcs by.

    Attributes:
        arcs: The arcs that it has, in the order of their columns.
        linked: For each arc of the model, whether it has its link row.
        value, switches, flows, duals: Of the last solve, in the model's scale.
        short: Whether that solve left a need unmet.
        infeasible: Whether it found that these arcs and switches allow no flows.
    """

    def __init__(self, model: Model, arcs: Array | None = None) -> None:
        g = model.graph
        self.model = model
        if g.n_arcs <= FEW_ARCS:
            arcs = np.arange(g.n_arcs)
        self.arcs, self.infeasible = np.zeros(0, int), False
        self.linked = np.zeros(g.n_arcs, bool)
        self.counts: Mapping[int, float] = {}
        self._column = np.full(g.n_arcs, -1)
        self._lower, self._upper = np.zeros(model.n_switches), np.ones(model.n_switches)
        self._highs = quiet_highs(presolve="off")
        self._highs.passModel(*model.restricted(self.arcs, self.linked).arguments())
        rows = model.need_rows[(g.quantity > 0) & (g.n_arcs > FEW_ARCS)]
        price = np.full(len(rows), 100 * (1 + model.program.cost.max()) * (1 + g.level.max()))
        shape = len(model.program.low), len(rows)
        slack = sparse.csc_array((np.ones(len(rows)), rows, np.arange(len(rows) + 1)), shape)
        self._add_columns(price, model.program.high[rows], slack)
        self._first_arc = model.first_arc + len(rows)
        if arcs is not None:
            self.add(arcs)

    def _add_columns(self, cost: Array, upper: Array, matrix: sparse.csc_array) -> None:
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        self._highs.addCols(len(cost), cost, np.zeros(len(cost)), upper, *entries)

    def add(self, arcs: Array) -> int:
        """Add those of these arcs that are new, and count them."""
        arcs = np.unique(arcs[self._column[arcs] < 0])
        if len(arcs):
            p, columns = self.model.program, self.model.f[arcs]
            self._add_columns(p.cost[columns], p.upper[columns], p.matrix[:, columns])
            self._column[arcs] = self._first_arc + len(self.arcs) + np.arange(len(arcs))
            self.arcs = np.append(self.arcs, arcs)
        return len(arcs)

    def link(self, arcs: Array) -> int:
        """Add the link rows of these arcs, which it must have, and count the new ones."""
        arcs = arcs[self.model.linkable[arcs] & ~self.linked[arcs]]
        if count := len(arcs):
            rows = self.model.links(arcs, self._column[arcs], self._first_arc + len(self.arcs))
            entries = rows.nnz, rows.indptr[:-1], rows.indices, rows.data
            self._highs.addRows(count, np.full(count, -np.inf), np.zeros(count), *entries)
            self.linked[arcs] = True
        return count

    def fix(self, lower: Array, upper: Array) -> None:
        """Bound the switches."""
        at = np.flatnonzero((lower != self._lower) | (upper != self._upper))
        self._lower, self._upper = lower.astype(float), upper.astype(float)
        self._highs.changeColsBounds(len(at), self.model.y[at], self._lower[at], self._upper[at])

    def count(self, counts: Mapping[int, float]) -> None:
        """Fix these of the model's `counts`, and free the others."""
        p, self.counts = self.model.program, counts
        for row in self.model.counts:
            self._highs.changeRowBounds(row, counts.get(row, p.low[row]), counts.get(row, np.inf))

    def run(self, clock: Clock, cutoff: float = np.inf) -> bool:
        """Solve as it stands. False if infeasible, above the cutoff, or out of time."""
        highs, retried = self._highs, False
        highs.setOptionValue("objective_bound", cutoff)
        while not clock.over():
            highs.setOptionValue("time_limit", highs.getRunTime() + _SLICE)
            highs.run()
            status = highs.getModelStatus()
            self.infeasible = status == _Status.kInfeasible
            if status == _Status.kOptimal:
                self.value = highs.getObjectiveValue()
                return self.value < cutoff and self._read()
            if status != _Status.kTimeLimit:
                if retried or status in (_Status.kInfeasible, _Status.kObjectiveBound):
                    break
                retried = True
                highs.clearSolver()  # numerical trouble: once more, from scratch
        return False

    def _read(self) -> bool:
        model, solution = self.model, self._highs.getSolution()
        values = np.array(solution.col_value)
        self.duals = np.array(solution.row_dual[: len(model.program.low)])
        self.switches, self.flows = values[model.y], values[self._first_arc :]
        self.short = bool((values[model.first_arc : self._first_arc] > 1e-7).any())
        return True

    def violated(self) -> Array:
        """The arcs that carry more than their link rows would allow."""
        gate = np.append(self.switches, 1)[self.model.arc_gate[self.arcs]]
        return self.arcs[self.flows > self.model.arc_most[self.arcs] * (gate + 1e-4)]

    def wanted(self, prices: Prices, count: int = 3) -> Array:
        """For each need, the best few missing arcs that might lower the objective."""
        model, g = self.model, self.model.graph
        active = (self.switches > 1e-7) | ((prices.reduced < -1e-6) & (self._upper > 0))
        arcs = prices.taken[self._column[prices.taken] < 0]
        arcs = arcs[np.append(active, True)[model.arc_gate[arcs]]]
        margin = prices.gain[arcs] - prices.rent[g.arc_provider[arcs]]
        return arcs[best_of_each(g.arc_need[arcs], -margin, count)]

    def route(self, switches: Array, clock: Clock, cutoff: float = np.inf) -> Solution | None:
        """The best flows for these switches, over all arcs."""
        model, g = self.model, self.model.graph
        self.fix(switches, switches)
        found = None
        while self.run(clock, cutoff):
            if not self.short:
                found = self.arcs, self.flows
            if len(self.arcs) == g.n_arcs or not self.add(self._missing(switches)):
                break
        return found and model.solution(switches, *found)

    def _missing(self, switches: Array) -> Array:
        """For each need, the best missing arcs between open providers, by reduced cost."""
        model, g, p = self.model, self.model.graph, self.model.program
        reduced = (p.cost - p.matrix.T @ self.duals)[model.first_arc :]
        arcs = np.flatnonzero(reduced < -1e-7)
        arcs = arcs[(self._column[arcs] < 0) & model.passable(switches, arcs)]
        return arcs[best_of_each(g.arc_need[arcs], reduced[arcs], 3)]
