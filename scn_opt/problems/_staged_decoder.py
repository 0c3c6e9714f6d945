"""From real keys in [-1, 1] to a design for scenarios or recourse. Its flows follow by LP.

The keys mean what they do in `_lp_decoder`, and the LP that is rounded holds some of the futures.
The design is then tried in all of them. A future that it fails in joins the LP, for this vector
alone, and the rounding starts again.
"""

import copy
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, Generic, TypeVar

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.decomposition.stages import (
    Master,
    Scenarios,
    evaluate,
    flows_for,
    routing_weights,
)
from scn_opt.engine.highs import DEVEX, Clock, Highs, LPStatus
from scn_opt.engine.parameters import parameters
from scn_opt.model import (
    Event,
    ExtensiveForm,
    Goal,
    Instance,
    Solution,
    build_extensive_form,
    two_stage_solution,
)
from scn_opt.problems._rounding import RoundingDecoder, biased, rounded, steering, strengths

_TRIES = 8
_REMEMBERED = 5000  # designs

Held = TypeVar("Held")  # the futures that an LP holds
Failing = TypeVar("Failing")  # those that a design may have failed in


@dataclass(frozen=True)
class _Root:
    """The LP from which each vector starts.

    Attributes:
        basis: None if it has no optimum.
        sizes, size: About how large each objective is, and the LP's own.
    """

    form: ExtensiveForm
    basis: Any
    sizes: Array
    size: float


class StagedDecoder(RoundingDecoder, Generic[Held, Failing]):
    """A key for each binary of the design, and then one for each objective."""

    def __init__(self, instance: Instance, goal: Goal, names: Sequence[str]) -> None:
        self.instance, self._stages = instance, instance.stages_for(goal)
        self._objectives = instance.accounts.weights(names)
        self._goal = goal.toward("sum", self._objectives.sum(axis=0)) if names else goal
        self.n_keys = max(self._stages.first.n_binaries + len(names), 1)
        self._linked = len(self._stages.futures[0].columns) <= parameters().size.few_arcs
        self._known: dict[bytes, tuple[Solution | None, Failing]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_known": {}}

    def encode(self, solution: Any) -> Array:
        """Keys that favour what a solution has open."""
        keys, binary = np.zeros(self.n_keys), self._stages.first.binary
        keys[binary] = np.where(solution.design[binary], 0.9, -0.9)
        return keys

    @abstractmethod
    def _first_futures(self) -> Held: ...

    @abstractmethod
    def _extensive_form(self, held: Held) -> ExtensiveForm: ...

    @abstractmethod
    def _route(self, on: Array, goal: Goal, clock: Clock) -> tuple[Solution | None, Failing]:
        """The solution for a design's binaries, or else futures that they may have failed in."""

    @abstractmethod
    def _joined(self, held: Held, failing: Failing) -> Held: ...

    @abstractmethod
    def _idle(self) -> Solution:
        """Nothing open and no flows. It stands in where a vector has no solution."""

    @cached_property
    def _root(self) -> _Root:
        form = self._extensive_form(self._first_futures())
        highs = _highs(form, form.program.cost)
        solved = highs.solve(lambda: False) is LPStatus.OPTIMAL and highs.solution()
        values = form.program.cleaned(solved[0]) if solved else np.zeros(len(form.unit))
        a_little = 1e-3 * form.program.upper * form.costs[:, :-1].any(axis=1)
        sizes = np.abs(self._objectives @ form.costs.T) @ (values + a_little)
        size = float(np.abs(form.program.cost) @ values) or 1.0
        return _Root(form, highs.basis if solved else None, np.where(sizes > 0, sizes, 1), size)

    def _decode(self, x: Array, clock: Clock) -> tuple[Solution, float]:
        root, first, keys = self._root, self._stages.first, strengths(x)
        form, goal, undecided, held = root.form, self._goal, 1.0, None
        if steered := len(self._objectives) > 0:
            weights = root.size * steering(keys[first.n_binaries :]) / root.sizes
            goal = goal.toward("sum", weights @ self._objectives)
        for attempt in range(0 if root.basis is None else _TRIES):
            cost = form.costs @ goal.weights if steered else form.program.cost.copy()
            binary = first.binary
            cost[binary] = biased(cost[binary], keys[binary], first.follows_flow, root.size)
            highs = _highs(form, cost)
            if not attempt:
                highs.start_at(root.basis)
            values, undecided = rounded(highs, binary, first.follows_flow, clock)
            if values is None:
                break
            solution, failing = self._remembered(values[binary] > 0.5, goal, clock)
            if solution is not None:
                return solution, 0.0
            undecided = 1 / (1 + first.n_binaries)
            if not failing or clock.over():
                break
            held = self._joined(self._first_futures() if held is None else held, failing)
            form = self._extensive_form(held)
        return self._idle(), undecided

    def _remembered(self, on: Array, goal: Goal, clock: Clock) -> tuple[Solution | None, Failing]:
        """`_route`, once for each design and each goal that may give it other flows."""
        weights = routing_weights(self._stages, goal)
        if weights is None or len(self._stages.first) > len(on):
            weights = goal.weights
        if (found := self._known.get(key := on.tobytes() + weights.tobytes())) is None:
            found = self._route(on, goal, clock)
            if not clock.over():
                self._known[key] = found
            if len(self._known) > _REMEMBERED:
                del self._known[next(iter(self._known))]
        return found


class ScenarioDecoder(StagedDecoder[list[int], list[int]]):
    """The LP starts with all scenarios if they are small, and else with that of most demand."""

    def _first_futures(self) -> list[int]:
        futures = self._stages.futures
        if sum(len(future.columns) for future in futures) <= parameters().size.few_arcs:
            return list(range(len(futures)))
        return [int(np.argmax([future.model.graph.planned.sum() for future in futures]))]

    def _extensive_form(self, held: list[int]) -> ExtensiveForm:
        stages = self._stages
        futures, shares = [stages.futures[at] for at in held], stages.probability[held] + 1e-9
        return build_extensive_form(
            stages, self._goal, futures, shares / shares.sum(), linked=self._linked
        )

    def _route(self, on: Array, goal: Goal, clock: Clock) -> tuple[Solution | None, list[int]]:
        stages = self._stages
        if outcome := Scenarios(stages, goal).route(on, clock):
            return outcome, []
        ample = np.append(on, stages.first.program.upper[len(on) :])
        flows = (flows_for(future, ample, stages.total, clock) for future in stages.futures)
        return None, list(islice((at for at, routed in enumerate(flows) if routed is None), 2))

    def _joined(self, held: list[int], failing: list[int]) -> list[int]:
        return sorted({*held, *failing})

    def _idle(self) -> Solution:
        flows = [np.zeros(len(future.columns)) for future in self._stages.futures]
        return two_stage_solution(self._stages, np.zeros(len(self._stages.first)), flows)


class RecourseDecoder(StagedDecoder[Master, dict[Any, Event]]):
    """The LP holds the events of a master."""

    def __init__(self, instance: Instance, goal: Goal, names: Sequence[str]) -> None:
        """The objectives have no keys here: the flows are always the best for the goal."""
        super().__init__(instance, goal, ())

    @cached_property
    def _master(self) -> Master:
        return Master(self._stages, self._goal)

    def _first_futures(self) -> Master:
        return self._master

    def _extensive_form(self, held: Master) -> ExtensiveForm:
        return held.form(self._linked)

    def _route(
        self, on: Array, goal: Goal, clock: Clock
    ) -> tuple[Solution | None, dict[Any, Event]]:
        outcome, master = evaluate(self._stages, goal, self._master, on, clock)
        return outcome, {
            k: event for k, event in master.events.items() if k not in self._master.events
        }

    def _joined(self, held: Master, failing: dict[Any, Event]) -> Master:
        master = copy.copy(held)
        master.events = held.events | failing
        return master

    def _idle(self) -> Solution:
        stages = self._stages
        assert stages.recourse is not None
        flows = [np.zeros(len(stages.futures[0].columns))] * 2
        nominal = stages.recourse.uncertainty.nominal
        return two_stage_solution(stages, np.zeros(len(stages.first)), flows, nominal)


def _highs(form: ExtensiveForm, cost: Array) -> Highs:
    return Highs(replace(form.program, cost=cost).arguments(), presolve="off", **DEVEX)
