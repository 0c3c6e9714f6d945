"""The best solution and bound so far, shared by all who search."""

import logging
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.parameters import parameters
from scn_opt.model import LAST_DIGITS, N_COSTS, Event, Goal, Instance, Solution
from scn_opt.plan import PROVEN
from scn_opt.plugins import PluginError

_log = logging.getLogger(__name__)


class Incumbent:
    """One search for one goal. It ends its clock once the gap is small enough.

    With prices, the total may be nearly all sales forgone, and a small share of it most of the
    profit. So the gap must then be small enough both as a share of the value and of the profit.

    Attributes:
        solutions: The last improvements, the best at the end.
        bound: No solution of the model has a lower value. It is infinite if the model has none.
        gap_base: `gap_base_of` the best solution.
        doubt: Why the proof was given up, if it was.
        events: With recourse, those that were found to matter.
        outer_clock: The clock that it was given, which goes on when the gap is reached.
        log_level: At which better solutions and bounds are logged.
        history: The seconds and value of each improvement.
    """

    def __init__(
        self,
        instance: Instance,
        goal: Goal,
        clock: Clock,
        gap: float = 0,
        witness: Callable[[Solution], object] | None = None,
    ) -> None:
        """`witness` is shown every solution that keeps the caps, improvement or not."""
        self._witness = witness
        self._above: Incumbent | None = None
        self.instance, self.goal, self.clock = instance, goal, clock.within()
        self.outer_clock = clock
        self._wanted_gap = max(gap, PROVEN / 2)
        self._minds_profit = goal.counts_sales_forgone and instance.has_prices
        self.gap_base = math.inf
        self.solutions: list[Solution] = []
        self.value, self.bound = math.inf, -math.inf
        self.doubt = ""
        self.log_level = logging.DEBUG
        self.events: list[Event] = []
        self.history: list[list[float]] = []
        self._lock, self._elapsed = threading.Lock(), clock.elapsed

    @property
    def best(self) -> Solution | None:
        """The best solution so far."""
        return self.solutions[-1] if self.solutions else None

    @property
    def floor(self) -> float:
        """The bound, or the value of costing nothing if that is higher."""
        return max(self.bound, self.goal.least)

    @cached_property
    def beyond(self) -> float:
        """No plan outside the model, whose final stock is beyond an assumed bound, is below this.

        It is infinite if no bound is assumed, or if every such plan breaks a cap.
        """
        instance, goal = self.instance, self.goal
        beyond = instance.beyond_bounds(goal)
        for name, limit in zip(goal.caps, goal.cap_rows()[1], strict=True):
            with suppress(PluginError):  # such stock may then lower what is capped without end
                if beyond < math.inf and instance.beyond_bounds(goal.toward(name)) > limit:
                    return math.inf
        return max(beyond, goal.least)

    @property
    def proven_floor(self) -> float:
        """The floor as far as it holds for all plans. Every claim must rest on this."""
        return min(self.floor, self.beyond)

    @property
    def proven(self) -> bool:
        """Whether the best solution is optimal among all plans."""
        return self.gap_between(self.value, self.proven_floor, self.gap_base) <= PROVEN

    @property
    def is_infeasible(self) -> bool:
        """Whether it is proven that there is no plan."""
        return self.proven_floor == math.inf

    @property
    def gap(self) -> float:
        """The gap that ends the search, as a share of the best value."""
        if not self._minds_profit:
            return self._wanted_gap
        if self.best is None or not self.value:
            return self._wanted_gap * parameters().stopping.assumed_margin
        return max(self._wanted_gap * self.gap_base / abs(self.value), LAST_DIGITS / 2)

    def gap_base_of(self, solution: Solution) -> float:
        """What a solution's gap must be a small share of: its value, or its profit if smaller."""
        value = abs(float(self.goal.value(solution.costs)))
        return min(value, abs(self.instance.profit(solution))) if self._minds_profit else value

    @property
    def rounding(self) -> float:
        """The difference in value that means nothing.

        Where gains cancel costs, it is the last digits of those, however small the value is.
        """
        goal, best = self.goal, self.best
        if best is None or goal.p != 1 or not goal.accounts.may_be_negative(goal.weights):
            return goal.rounding
        gains = -float(np.minimum(goal.weights * best.costs, 0).sum())
        weight = float(goal.weights[:N_COSTS].min())  # a line may be under any of the costs
        line_gains = -sum(min(amount, 0) for amount in best.lines.values())
        return max(goal.rounding, 2 * LAST_DIGITS * max(gains, weight * line_gains))

    def gap_between(self, value: float, bound: float, base: float | None = None) -> float:
        """The goal's gap, or 0 if the two differ by no more than `rounding`."""
        return 0.0 if value - bound <= self.rounding else self.goal.gap(value, bound, base)

    @property
    def enough(self) -> float:
        """The bound that would end the search."""
        if self.best is None:
            return math.inf
        return self.value - max(self.gap * abs(self.value), self.rounding) * (1 - 1e-6)

    def stated_gap(self, solution: Solution, bound: float) -> float:
        """The gap that a plan states. For the total with prices, it is a share of the profit."""
        value = float(self.goal.value(solution.costs))
        if self._minds_profit and self.goal.name == "total":
            return self.gap_between(value, bound, self.instance.profit(solution))
        return self.gap_between(value, bound)

    def relaxed(self, witness: Callable[[Solution], object]) -> "Incumbent":
        """One for a relaxation: its bounds hold here too, and its solutions go to `witness` only.

        It goes on when it has solved the relaxation, since the best plan may lie elsewhere.
        """
        other = Incumbent(self.instance, self.goal, self.clock, witness=witness)
        other._above = self
        return other

    @contextmanager
    def linear_part(self, clock: Clock | None = None) -> Iterator["Incumbent"]:
        """One for the network without users' functions, whose solutions are offered here.

        It is this one itself if there are none. Afterwards its bound is recorded, where it holds.
        """
        if self.instance.linear is self.instance:
            yield self
            return
        linear, goal = self.instance.linear, self.instance.linear_goal(self.goal)
        part = Incumbent(linear, goal, clock or self.clock, self._wanted_gap, self.offer)
        if self.best is not None:
            kept = np.isin(self.instance.accounts.stored, linear.accounts.stored)
            part.offer(replace(self.best, costs=self.best.costs[kept]))
        try:
            yield part
        finally:
            self.doubt = part.doubt
            self.prove_linear(part.bound)

    def prove_linear(self, bound: float) -> None:
        """Record a bound of the linear part. It holds unless the goal counts a user's function."""
        is_linear = np.isin(self.instance.accounts.stored, self.instance.linear.accounts.stored)
        if bound == math.inf or not self.goal.weights[~is_linear].any():
            self.prove(bound)

    def offer(self, solution: Solution | None) -> None:
        """Keep a solution if it holds the caps and any constraints, and is the best so far."""
        solution = solution and self.instance.scored(solution)
        if solution is None or not self.goal.allows(solution.costs):
            return
        if self._witness:
            self._witness(solution)
        value = float(self.goal.value(solution.costs))
        with self._lock:
            if value < self.value - 1e-12 * abs(value):
                self.solutions = [*self.solutions, solution][
                    -parameters().stopping.kept_solutions :
                ]
                self.value, self.gap_base = value, self.gap_base_of(solution)
                self.history.append([self._elapsed(), value])
                self._note("plan", value)
        self._settle()

    def replace_best(self, solution: Solution) -> None:
        """Take a solution that is as good as the best but for rounding, and known better."""
        value = float(self.goal.value(solution.costs))
        self.offer(solution)
        if self.best is not solution and value <= self.value + 1e-7 * abs(value):
            self.solutions = [*self.solutions, solution]
            self.value, self.gap_base = value, self.gap_base_of(solution)

    def prove(self, bound: float) -> None:
        """Record a bound that holds for the whole network."""
        with self._lock:
            if bound > self.bound and f"{bound:.5g}" != f"{self.bound:.5g}":
                self._note("bound", bound)
            self.bound = max(self.bound, float(bound))
        self._settle()

    def _note(self, kind: str, value: float) -> None:
        shown = self.goal.natural(value)
        _log.log(self.log_level, "A better %s for %s: %.10g", kind, self.goal.name, shown)

    def _settle(self) -> None:
        if self._above:
            self._above.prove(self.bound)
            return
        with self._lock:
            gap = self.gap_between(self.value, self.floor, self.gap_base)
        if self.bound == math.inf or gap <= self._wanted_gap:
            self.clock.end()
