"""From real keys in [-1, 1] to a plan, under any rules: the keys choose, and an LP finds the flows.

A vector holds a key for each switch of the model and, for a front, one for each objective.

- A switch's key makes it look cheaper, if positive, or dearer. Near ±1 that outweighs most else.
- The objectives' keys weigh them in one sum.
- The LP relaxation under these costs is rounded, a few switches at a time, and a step that leaves
  no flows is taken back. Once all are decided, the keys of the switches are mere constants, so the
  flows are the best for that design.

Zero means "no opinion": the plan is then a plain rounding of the relaxation.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine._clock import Clock
from scn_opt.engine._exact_flows import exact_solution
from scn_opt.engine._highs import DEVEX, Highs, Outcome, in_our_thread
from scn_opt.engine._size import FEW_ARCS
from scn_opt.model._goal import Goal
from scn_opt.model._graph import Graph
from scn_opt.model._model import build_model
from scn_opt.model._solution import Solution, leanest

_BIAS = 4.0  # at ±1, a key moves a switch's cost by so many times its size
_STEERING = 2.0  # an objective's weight runs from 10 ** -_STEERING to 10 ** _STEERING
_SETBACKS = 40  # infeasible LPs, after which a vector counts as infeasible
_AT_ONCE = 8  # of so many fractional switches, one more is rounded in each step


class LPDecoder:
    """Decodes one vector after another, each from the same start, so that none affects the next.

    Attributes:
        clock: When it is over, `costs` gives up on the remaining rows.
        witness: Is shown each solution that `costs` finds.
    """

    rounding = 1e-9  # the share by which an LP that aims at a cap may miss it
    clock: Clock | None = None
    witness: Callable[[Solution], object] | None = None

    def __init__(self, graph: Graph, goal: Goal, names: Sequence[str]) -> None:
        """`names` are the objectives of a front, or none where `goal` is what counts."""
        self.graph, self._goal, self._objectives = graph, goal, graph.accounts.weights(names)
        if names:  # so that the model keeps open an idle site that any of them gains from
            goal = goal.toward("sum", self._objectives.sum(axis=0))
        self._model = model = build_model(graph, goal)
        self._arcs = np.arange(graph.n_arcs)
        self._program = model.restricted(
            self._arcs, np.full(graph.n_arcs, graph.n_arcs <= FEW_ARCS)
        )
        self.n_keys = max(model.n_switches + len(names), 1)

    def __getstate__(self) -> dict[str, Any]:
        return {k: v for k, v in vars(self).items() if k not in ("_root", "clock", "witness")}

    def costs(self, X: Array) -> tuple[Array, Array]:
        """Each row's costs, and the share of its switches that could not be decided."""

        def decode_all() -> list[tuple[Solution, float]]:
            results = []
            for x in X:
                results.append(self._decode(x, self.clock or Clock(None)))
                if self.witness and results[-1][1] == 0:
                    self.witness(results[-1][0])
            return results

        solutions, undecided = zip(*in_our_thread(decode_all), strict=True)
        return np.array([solution.costs for solution in solutions]), np.array(undecided)

    def solution(self, x: Array) -> tuple[Solution, float]:
        """The plan behind `costs` for one vector, and its undecided share."""
        return in_our_thread(lambda: self._decode(x, Clock(None)))

    def encode(self, solution: Solution) -> Array:
        """Keys that favour what a solution has open."""
        keys = np.zeros(self.n_keys)
        keys[: self._model.n_switches] = np.where(self._model.design(solution), 0.9, -0.9)
        return keys

    def _highs(self, cost: Array) -> Highs:
        options = DEVEX if self._goal.p == 2 else {}
        return Highs(replace(self._program, cost=cost).arguments(), presolve="off", **options)

    @cached_property
    def _root(self) -> tuple[Any, Array, float, Solution]:
        """Of the relaxation: its basis, the objectives' costs, its size, and a stand-in plan.

        Each objective's costs are scaled so that it weighs as much there as the others.
        """
        model, highs = self._model, self._highs(self._program.cost)
        solved = highs.solve(lambda: False) is Outcome.OPTIMAL and highs.solution()
        values = self._program.cleaned(solved[0]) if solved else np.zeros(len(model.unit))
        size = float(np.abs(self._program.cost) @ values) or 1.0
        costs = np.array([model.cost(row) for row in self._objectives]).reshape(-1, len(values))
        usual = np.abs(costs) @ (values + 1e-3 * self._program.upper)
        costs *= size / np.where(usual > 0, usual, 1)[:, None]
        flows = (values * model.unit)[model.first_arc :]
        stand_in = leanest(self.graph, self.graph.usable, self._arcs, flows)
        decisions = {name: np.zeros(len(kept.columns)) for name, kept in model.decisions.items()}
        return solved and highs.basis, costs, size, replace(stand_in, decisions=decisions)

    def _decode(self, x: Array, clock: Clock) -> tuple[Solution, float]:
        model, (basis, objective_costs, size, stand_in) = self._model, self._root
        if not basis or clock.over():
            return stand_in, 1.0
        keys = np.fmax(np.fmin(x, 1.0), -1.0) ** 3  # a NaN becomes 1
        cost = self._program.cost.copy()
        if len(objective_costs):
            weights = 10 ** (_STEERING * keys[model.n_switches :])
            cost = weights / weights.sum() @ objective_costs
        peers = np.where(
            model.follows_flow, model.n_switches, np.count_nonzero(~model.follows_flow)
        )
        weight = np.abs(cost[model.switch]) + size / peers
        cost[model.switch] -= _BIAS * weight * keys[: model.n_switches]

        highs = self._highs(cost)
        highs.start_at(basis)
        values, undecided = self._rounded(highs, clock)
        if values is None:
            return stand_in, undecided
        solution = exact_solution(model, values[model.switch] > 0.5, self._arcs, values, clock)
        return (solution, 0.0) if solution else (stand_in, 1 / (1 + model.n_switches))

    def _rounded(self, highs: Highs, clock: Clock) -> tuple[Array | None, float]:
        """Depth first, sites before the rest. Gives the values, or how near it came to them."""
        model, n_switches = self._model, self._model.n_switches
        open_nodes, setbacks, nearest = [(np.zeros(n_switches), np.ones(n_switches))], 0, 1.0
        while open_nodes and setbacks < _SETBACKS and not clock.over():
            lower, upper = open_nodes.pop()
            highs.bound_columns(model.switch, lower, upper)
            if highs.solve(clock.over) is not Outcome.OPTIMAL or not (solved := highs.solution()):
                setbacks += 1
                continue
            on = np.clip(solved[0][model.switch], lower, upper)
            partly = np.flatnonzero((on > 1e-9) & (on < 1 - 1e-9))
            if not len(partly):
                return solved[0], 0.0
            nearest = min(nearest, len(partly) / n_switches)
            partly = partly[np.lexsort((-on[partly], model.follows_flow[partly]))]
            first, side = partly[0], float(on[partly[0]] > 0.2)
            steps: list[tuple[Any, float]] = [
                ([first], 1 - side),
                ([first], side),
            ]  # the last is tried first
            if (
                len(several := partly[: 1 + len(partly) // _AT_ONCE]) > 1
                and on[several].min() > 0.5
            ):
                steps.append((several, 1.0))
            for switches, value in steps:
                open_nodes.append((lower.copy(), upper.copy()))
                open_nodes[-1][0][switches] = open_nodes[-1][1][switches] = value
        return None, nearest
