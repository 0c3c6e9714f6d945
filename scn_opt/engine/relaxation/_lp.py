"""The model's LP on a growing subset of the arcs, warm-started from one solve to the next."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, best_of_each, picked
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.highs._highs import DEVEX, Highs, LPStatus
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation._exact_flows import exact_solution, refined_solution
from scn_opt.engine.relaxation._prices import Prices
from scn_opt.engine.size import is_large, is_small
from scn_opt.model import Model, Solution


class LP:
    """Arcs and link rows join when they are found to matter.

    While arcs are left out, a need may go short at a high price, so that there are always dual
    values to find the missing arcs by. But a rule may call for flow on an arc that no need wants,
    or make a need dearer than any such price. So a *thorough* LP also finds missing arcs from the
    proof that it is infeasible (Farkas pricing), and forbids going short at the last.

    Attributes:
        arcs: The arcs that it has, in the order of their columns.
        linked: For each arc of the model, whether it has its link row.
        value, binaries, flows, duals: Of the last solve, in the model's scale.
        short: Whether that solve left a need unmet.
    """

    def __init__(
        self,
        model: Model,
        arcs: Array | None = None,
        allowed: Array | None = None,
        thorough: bool = False,
    ) -> None:
        """The LP starts with `arcs`, and never takes one that is not `allowed`.

        Under a user's rule it is always `thorough`.
        """
        graph = model.graph
        self.model = model
        self._absent = np.ones(graph.n_arcs, bool) if allowed is None else allowed.copy()
        must_send = (graph.starting_stock > graph.stock_upper).any()  # which no shortage can ease
        has_arc_binaries = model.follows_flow.any() and not is_large(graph)
        if whole := is_small(graph) or has_arc_binaries or must_send:
            arcs = np.arange(graph.n_arcs)
        self.arcs, self._status = np.zeros(0, int), LPStatus.OUT_OF_TIME
        self.linked = np.zeros(graph.n_arcs, bool)
        self.counts: Mapping[int, float] = {}
        self._column = np.full(graph.n_arcs, -1)
        self._lower, self._upper = np.zeros(model.n_binaries), np.ones(model.n_binaries)
        self._highs = Highs(model.restricted(self.arcs, self.linked).arguments(), presolve="off")
        self._highs.set_options(**DEVEX if model.goal.p == 2 else {})
        rows = model.need_rows[(graph.quantity > 0) & (not whole)]
        self._price = self._shortage_price(
            np.delete(model.program.cost, model.flow[graph.prohibitive])
        )
        shape = len(model.program.row_lower), len(rows)
        slack = sparse.csc_array((np.ones(len(rows)), rows, np.arange(len(rows) + 1)), shape)
        self._highs.add_columns(
            np.full(len(rows), self._price), model.program.row_upper[rows], slack
        )
        self._first_arc = model.first_arc + len(rows)
        self._thorough = thorough or graph.statement is not None
        self._most_short, self._may_go_short = model.program.row_upper[rows], True
        if arcs is not None:
            self.add(arcs)

    def add(self, arcs: Array) -> int:
        """Add those of these arcs that are new, and count them."""
        arcs = np.unique(arcs[self._absent[arcs]])
        if len(arcs):
            program, columns = self.model.program, self.model.flow[arcs]
            self._highs.add_columns(
                program.cost[columns], program.upper[columns], program.matrix[:, columns]
            )
            self._column[arcs] = self._first_arc + len(self.arcs) + np.arange(len(arcs))
            self.arcs, self._absent[arcs] = np.append(self.arcs, arcs), False
        return len(arcs)

    def link(self, arcs: Array) -> int:
        """Add the link rows of these arcs, which it must have, and count the new ones."""
        arcs = arcs[self.model.linkable[arcs] & ~self.linked[arcs]]
        if count := len(arcs):
            rows = self.model.links(arcs, self._column[arcs], self._first_arc + len(self.arcs))
            self._highs.add_rows(np.full(count, -np.inf), np.zeros(count), rows)
            self.linked[arcs] = True
        return count

    def fix(self, lower: Array, upper: Array) -> None:
        """Bound the binaries. One that must be on brings its arcs."""
        if len(self.arcs) < self.model.graph.n_arcs and self.model.binary_arcs.nnz:
            self.add(np.flatnonzero((lower > 0) @ self.model.binary_arcs))
        self._allow_shortage(True)
        at = np.flatnonzero((lower != self._lower) | (upper != self._upper))
        self._lower, self._upper = lower.astype(float), upper.astype(float)
        self._highs.bound_columns(self.model.binary[at], self._lower[at], self._upper[at])

    def deter(self, binaries: Array) -> None:
        """Make these binaries so dear that they are turned on for need, and seldom for gain."""
        columns = self.model.binary[binaries]
        factor = parameters().pricing.deterrent_factor
        self._highs.set_costs(columns, factor * np.abs(self.model.program.cost[columns]))

    def count(self, counts: Mapping[int, float]) -> None:
        """Fix these of the model's `counts`, and free the others."""
        program, self.counts = self.model.program, counts
        rows = list(self.model.counts)
        low = [counts.get(row, program.row_lower[row]) for row in rows]
        self._highs.bound_rows(rows, low, [counts.get(row, np.inf) for row in rows])

    def run(self, clock: Clock, cutoff: float = np.inf) -> bool:
        """Solve as it stands. False if infeasible, above the cutoff, or out of time."""
        model, highs = self.model, self._highs
        highs.set_options(objective_bound=cutoff)
        self._status = highs.solve(clock.over)
        while self._status is LPStatus.INFEASIBLE and self.add(self._remedies()):
            self._status = highs.solve(clock.over)
        if self._status is not LPStatus.OPTIMAL or (solution := highs.solution()) is None:
            return False
        self.value = highs.objective
        if self.value >= cutoff:
            return False
        self._values, self.duals = solution[0], solution[1][: len(model.program.row_lower)]
        self.binaries, self.flows = self._values[model.binary], self._values[self._first_arc :]
        self.short = bool((self._values[model.first_arc : self._first_arc] > 1e-7).any())
        return True

    def solution(self, design: Array, clock: Clock) -> Solution | None:
        """The last finished solve as an exact solution. Arcs may have joined since."""
        arcs, slacks = self.arcs[: len(self.flows)], slice(self.model.first_arc, self._first_arc)
        return exact_solution(self.model, design, arcs, np.delete(self._values, slacks), clock)

    def violated(self) -> Array:
        """The arcs that carry more than their link rows would allow."""
        opening = picked(self.binaries, self.model.arc_opening[self.arcs], 1)
        allowed = self.model.arc_upper[self.arcs] * (opening + parameters().pricing.link_violation)
        return self.arcs[self.flows > allowed]

    def wanted(self, prices: Prices) -> Array:
        """For each need, the best few missing arcs that might lower the objective."""
        model, graph = self.model, self.model.graph
        active = (self.binaries > 1e-7) | ((prices.reduced < -1e-6) & (self._upper > 0))
        arcs = prices.taken[self._absent[prices.taken]]
        arcs = arcs[picked(active, model.arc_opening[arcs], True)]
        margin = prices.gain[arcs] - prices.capacity_dual[graph.arc_provider[arcs]]
        return arcs[best_of_each(graph.arc_need[arcs], -margin, parameters().pricing.arcs_per_need)]

    def route(self, binaries: Array, clock: Clock, cutoff: float = np.inf) -> Solution | None:
        """The best flows for these binaries, over all arcs."""
        model, graph = self.model, self.model.graph
        self.fix(binaries, binaries)
        met = False
        while self.run(clock, cutoff):
            met = not self.short
            if len(self.arcs) < graph.n_arcs and self.add(
                self._best_missing(binaries, self._reduced())
            ):
                continue
            if met or not (self._raise_shortage_price() or self.forbid_shortage()):
                break
        if self._status is LPStatus.FAILED:
            return refined_solution(model, binaries, self.arcs, clock)
        return self.solution(binaries, clock) if met else None

    def forbid_shortage(self) -> bool:
        """Let no need go short until the next `fix`. False if that can make no difference."""
        return self._thorough and self._allow_shortage(False)

    def _allow_shortage(self, allowed: bool) -> bool:
        """Allow or forbid shortage in the LP, and return whether that changed it."""
        if allowed == self._may_go_short:
            return False
        self._may_go_short, slacks = allowed, np.arange(self.model.first_arc, self._first_arc)
        nothing = np.zeros(len(slacks))
        self._highs.bound_columns(slacks, nothing, self._most_short if allowed else nothing)
        return True

    def _remedies(self) -> Array:
        """For each need, the best missing arcs that weaken the proof that the LP is infeasible."""
        program = self.model.program
        if not (self._thorough and self._absent.any()) or (ray := self._highs.ray()) is None:
            return np.zeros(0, int)
        ray = ray[: len(program.row_lower)] / (np.abs(ray).max() or 1)
        return self._best_missing(self._upper > 0, -(program.matrix.T @ ray))

    def _raise_shortage_price(self) -> bool:
        """Where only prohibitive arcs can meet a need, going short must cost more than they do."""
        price = self._shortage_price(self.model.program.cost)
        if price <= self._price:
            return False
        self._price, slacks = price, np.arange(self.model.first_arc, self._first_arc)
        self._highs.set_costs(slacks, np.full(len(slacks), price))
        return True

    def _shortage_price(self, costs: Array) -> float:
        factor = parameters().pricing.shortage_factor
        return factor * (1 + np.abs(costs).max()) * (1 + self.model.graph.level.max())

    def _reduced(self) -> Array:
        """The reduced costs of all the model's columns, at the last solve's duals."""
        return self.model.program.cost - self.model.program.matrix.T @ self.duals

    def _best_missing(self, binaries: Array, reduced: Array) -> Array:
        """For each need, the missing arcs between open providers with the lowest reduced costs."""
        model, reduced = self.model, reduced[self.model.first_arc :]
        arcs = np.flatnonzero(reduced < -1e-7)
        arcs = arcs[self._absent[arcs] & model.passable(binaries, arcs)]
        count = parameters().pricing.arcs_per_need
        return arcs[best_of_each(model.graph.arc_need[arcs], reduced[arcs], count)]
