"""From real keys in [-1, 1] to a design for scenarios or recourse. Its flows follow by LP.

The keys mean what they do in `_lp_decoder`, and the LP that is rounded holds some of the futures.
The design is then tried in all of them. A future that it fails in joins the LP, for this vector
alone, and the rounding starts again.
"""

import copy
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine._clock import Clock
from scn_opt.engine._highs import DEVEX, Highs, Outcome
from scn_opt.engine._size import FEW_ARCS
from scn_opt.engine.stages._evaluation import evaluate
from scn_opt.engine.stages._generation import Master
from scn_opt.engine.stages._routing import Scenarios, flows_for, routing_weights
from scn_opt.model._goal import Goal
from scn_opt.model._solution import Solution
from scn_opt.model.stages._budgets import Event
from scn_opt.model.stages._outcome import outcome_of
from scn_opt.model.stages._stack import Stack, build_stack
from scn_opt.model.stages._stages import StagedGraph
from scn_opt.problems._rounding import RoundingDecoder, biased, rounded, steering, strengths

_TRIES = 8
_REMEMBERED = 5000  # designs


class StagedDecoder(RoundingDecoder):
    """With recourse the objectives have no keys: flows are always the cheapest in total."""

    def __init__(self, graph: StagedGraph, goal: Goal, names: Sequence[str]) -> None:
        self.graph, self._stages = graph, graph.under(goal)
        self._objectives = graph.accounts.weights(() if self._stages.recourse else names)
        self._goal = (
            goal.toward("sum", self._objectives.sum(axis=0)) if len(self._objectives) else goal
        )
        self.n_keys = max(self._stages.first.n_switches + len(self._objectives), 1)
        self._known: dict[bytes, tuple[Solution | None, Any]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_known": {}}

    def encode(self, solution: Any) -> Array:
        """Keys that favour what a solution has open."""
        keys, switch = np.zeros(self.n_keys), self._stages.first.switch
        keys[switch] = np.where(solution.design[switch], 0.9, -0.9)
        return keys

    @cached_property
    def _root(self) -> tuple[Any, Stack, Any, Array, float, Solution]:
        """The first futures, their LP, its basis, the objectives' sizes, its own, a stand-in."""
        stages, futures = self._stages, list(range(len(self._stages.futures)))
        if sum(len(future.columns) for future in stages.futures) > FEW_ARCS:
            futures = [max(futures, key=lambda at: stages.futures[at].model.graph.planned.sum())]
        held: Any = Master(stages, self._goal) if stages.recourse else futures
        stack = self._stack(held)
        highs = self._highs(stack, stack.program.cost)
        solved = highs.solve(lambda: False) is Outcome.OPTIMAL and highs.solution()
        values = stack.program.cleaned(solved[0]) if solved else np.zeros(len(stack.unit))
        sizes = np.abs(self._objectives @ stack.costs.T) @ (
            values + 1e-3 * stack.program.upper * (stack.costs[:, :-1].any(axis=1))
        )
        idle = [np.zeros(len(future.columns)) for future in stages.futures] * (
            2 if stages.recourse else 1
        )
        event = Event(stages.recourse.hazards.nominal.shares) if stages.recourse else None
        stand_in = outcome_of(stages, np.zeros(len(stages.first)), idle, event)
        size = float(np.abs(stack.program.cost) @ values) or 1.0
        return held, stack, solved and highs.basis, np.where(sizes > 0, sizes, 1), size, stand_in

    def _stack(self, held: Any) -> Stack:
        stages = self._stages
        linked = len(stages.futures[0].columns) <= FEW_ARCS
        if isinstance(held, Master):
            return held.stack(linked)
        shares = stages.probability[held] + 1e-9
        return build_stack(
            stages,
            self._goal,
            [stages.futures[at] for at in held],
            shares / shares.sum(),
            linked=linked,
        )

    def _highs(self, stack: Stack, cost: Array) -> Highs:
        return Highs(replace(stack.program, cost=cost).arguments(), presolve="off", **DEVEX)

    def _decode(self, x: Array, clock: Clock) -> tuple[Solution, float]:
        (held, stack, basis, sizes, size, stand_in), first = self._root, self._stages.first
        keys, goal, undecided = strengths(x), self._goal, 1.0
        if len(self._objectives):
            goal = goal.toward(
                "sum", size * steering(keys[first.n_switches :]) / sizes @ self._objectives
            )
        for attempt in range(_TRIES if basis else 0):
            cost = (
                stack.costs @ goal.weights if len(self._objectives) else stack.program.cost.copy()
            )
            cost[first.switch] = biased(
                cost[first.switch], keys[first.switch], first.follows_flow, size
            )
            highs = self._highs(stack, cost)
            if not attempt:
                highs.start_at(basis)
            values, undecided = rounded(highs, first.switch, first.follows_flow, clock)
            if values is None:
                break
            solution, failing = self._routed(values[: len(first)], goal, clock)
            if solution is not None:
                return solution, 0.0
            held, undecided = self._joined(held, failing), 1 / (1 + first.n_switches)
            if len(failing) == 0 or clock.over():
                break
            stack = self._stack(held)
        return stand_in, undecided

    def _routed(self, design: Array, goal: Goal, clock: Clock) -> tuple[Solution | None, Any]:
        """The solution for a design's switches, or else futures that they may have failed in."""
        stages, on = self._stages, design[self._stages.first.switch] > 0.5
        weights = routing_weights(stages, goal)
        alike = weights is not None and len(stages.first) == len(on)
        key = on.tobytes() + (weights if alike else goal.weights).tobytes()  # type: ignore[union-attr]
        if key in self._known:
            return self._known[key]
        found: tuple[Solution | None, Any]
        if stages.recourse:
            outcome, master = evaluate(stages, goal, self._root[0], on, clock)
            found = (
                outcome,
                {k: one for k, one in master.events.items() if k not in self._root[0].events},
            )
        elif outcome := Scenarios(stages, goal).route(on, clock):
            found = outcome, []
        else:
            ample = np.append(on, stages.first.program.upper[len(on) :])
            failing = (
                at
                for at, one in enumerate(stages.futures)
                if flows_for(one, ample, stages.total, clock) is None
            )
            found = None, [at for at, _ in zip(failing, range(2), strict=False)]
        if not clock.over():
            self._known[key] = found
            if len(self._known) > _REMEMBERED:
                del self._known[next(iter(self._known))]
        return found

    @staticmethod
    def _joined(held: Any, failing: Any) -> Any:
        if not isinstance(held, Master):
            return sorted({*held, *failing})
        master = copy.copy(held)
        master.events = held.events | failing
        return master
