"""From real keys in [-1, 1] to a plan, under any rules: the keys choose, and an LP finds the flows.

A vector holds a key for each binary of the model and, for a front, one for each objective.

- A binary's key makes it look cheaper, if positive, or dearer. Near ±1 that outweighs most else.
- The objectives' keys weigh them in one sum.
- The LP relaxation under these costs is rounded, a few binaries at a time, and a step that leaves
  no flows is taken back. Once all are decided, the keys of the binaries are mere constants, so the
  flows are the best for that design.

Zero means "no opinion": the plan is then a plain rounding of the relaxation.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.highs import DEVEX, Clock, Highs, LPStatus
from scn_opt.engine.relaxation import exact_solution
from scn_opt.engine.size import is_small
from scn_opt.model import Goal, Instance, Solution, build_model, leanest
from scn_opt.problems._rounding import RoundingDecoder, biased, rounded, steering, strengths


class LPDecoder(RoundingDecoder):
    """Decodes keys by rounding the LP relaxation, for a network of one stage."""

    def __init__(self, instance: Instance, goal: Goal, names: Sequence[str]) -> None:
        """`names` are the objectives of a front, or none where `goal` is what counts."""
        self.instance, self._goal, graph = instance, goal, instance.graph
        self._objectives = instance.accounts.weights(names)
        if names:  # so that the model keeps open an idle site that any of them gains from
            goal = goal.toward("sum", self._objectives.sum(axis=0))
        self._model = model = build_model(graph, goal)
        self._arcs = np.arange(graph.n_arcs)
        self._program = model.restricted(self._arcs, np.full(graph.n_arcs, is_small(graph)))
        self.n_keys = max(model.n_binaries + len(names), 1)

    def encode(self, solution: Solution) -> Array:
        """Keys that favour what a solution has open."""
        keys = np.zeros(self.n_keys)
        keys[: self._model.n_binaries] = np.where(self._model.design(solution), 0.9, -0.9)
        return keys

    def _highs(self, cost: Array) -> Highs:
        options = DEVEX if self._goal.p == 2 else {}
        return Highs(replace(self._program, cost=cost).arguments(), presolve="off", **options)

    @cached_property
    def _root(self) -> tuple[Any, Array, float, Solution]:
        """The relaxation's basis, the objectives' costs, the optimum's size, a stand-in plan.

        Each objective's costs are scaled so that it weighs as much there as the others.
        """
        model, highs = self._model, self._highs(self._program.cost)
        solved = highs.solve(lambda: False) is LPStatus.OPTIMAL and highs.solution()
        values = self._program.cleaned(solved[0]) if solved else np.zeros(len(model.unit))
        size = float(np.abs(self._program.cost) @ values) or 1.0
        costs = np.array([model.cost(row) for row in self._objectives]).reshape(-1, len(values))
        usual = np.abs(costs) @ (values + 1e-3 * self._program.upper)
        costs *= size / np.where(usual > 0, usual, 1)[:, None]
        flows = (values * model.unit)[model.first_arc :]
        stand_in = leanest(model.graph, model.graph.usable, self._arcs, flows)
        decisions = {name: np.zeros(len(kept.columns)) for name, kept in model.decisions.items()}
        return solved and highs.basis, costs, size, replace(stand_in, decisions=decisions)

    def _decode(self, x: Array, clock: Clock) -> tuple[Solution, float]:
        model, (basis, objective_costs, size, stand_in) = self._model, self._root
        if not basis or clock.over():
            return stand_in, 1.0
        keys, cost = strengths(x), self._program.cost.copy()
        if len(objective_costs):
            cost = steering(keys[model.n_binaries :]) @ objective_costs
        binary_keys = keys[: model.n_binaries]
        cost[model.binary] = biased(cost[model.binary], binary_keys, model.follows_flow, size)

        highs = self._highs(cost)
        highs.start_at(basis)
        values, undecided = rounded(highs, model.binary, model.follows_flow, clock)
        if values is None:
            return stand_in, undecided
        solution = exact_solution(model, values[model.binary] > 0.5, self._arcs, values, clock)
        return (solution, 0.0) if solution else (stand_in, 1 / (1 + model.n_binaries))
