"""The best solution and bound so far, shared by all who search."""

import math
import threading
from collections.abc import Callable

from scn_opt.engine._clock import Clock
from scn_opt.model._goal import Goal
from scn_opt.model._graph import Graph
from scn_opt.model._solution import Solution
from scn_opt.model.stages._budgets import Event
from scn_opt.plan._plan import PROVEN

_KEPT = 10  # earlier solutions, in case the checker refuses the best


class Incumbent:
    """One search for one goal. It ends its clock once the gap is small enough.

    Attributes:
        solutions: The last improvements, the best at the end.
        bound: No solution has a lower value. Infinite once it is proven that there is none.
        doubt: Why the proof was given up, if it was.
        events: With recourse, those that were found to matter.
        outer_clock: The clock that it was given, which goes on when the gap is reached.
        history: The seconds and value of each improvement.
    """

    def __init__(
        self,
        graph: Graph,
        goal: Goal,
        clock: Clock,
        gap: float = 0,
        witness: Callable[[Solution], object] | None = None,
    ) -> None:
        """`witness` is shown every solution that keeps the caps, improvement or not."""
        self._witness = witness
        self._above: Incumbent | None = None
        self.graph, self.goal, self.clock = graph, goal, clock.within()
        self.outer_clock = clock
        self.gap = max(gap, PROVEN / 2)
        self.solutions: list[Solution] = []
        self.value, self.bound = math.inf, -math.inf
        self.doubt = ""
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

    @property
    def proven(self) -> bool:
        """Whether the best solution is optimal."""
        return self.goal.gap(self.value, self.floor) <= PROVEN

    @property
    def enough(self) -> float:
        """The bound that would end the search."""
        if self.best is None:
            return math.inf
        return self.value - max(self.gap * abs(self.value), self.goal.rounding) * (1 - 1e-6)

    def relaxed(self, witness: Callable[[Solution], object]) -> "Incumbent":
        """One for a relaxation: its bounds hold here too, and its solutions go to `witness` only.

        It goes on when it has solved the relaxation, since the best plan may lie elsewhere.
        """
        other = Incumbent(self.graph, self.goal, self.clock, witness=witness)
        other._above = self
        return other

    def offer(self, solution: Solution | None) -> None:
        """Keep a solution if it holds the caps and is the best so far."""
        if solution is None or not self.goal.allows(solution.costs):
            return
        if self._witness:
            self._witness(solution)
        value = float(self.goal.value(solution.costs))
        with self._lock:
            if value < self.value - 1e-12 * abs(value):
                self.solutions = [*self.solutions[1 - _KEPT :], solution]
                self.value = value
                self.history.append([self._elapsed(), value])
        self._settle()

    def replace_best(self, solution: Solution) -> None:
        """Take a solution that is as good as the best but for rounding, and known better."""
        value = float(self.goal.value(solution.costs))
        self.offer(solution)
        if self.best is not solution and value <= self.value + 1e-7 * abs(value):
            self.solutions, self.value = [*self.solutions, solution], value

    def prove(self, bound: float) -> None:
        """Record a bound that holds for the whole network."""
        with self._lock:
            self.bound = max(self.bound, float(bound))
        self._settle()

    def _settle(self) -> None:
        if self._above:
            self._above.prove(self.bound)
        elif self.bound == math.inf or self.goal.gap(self.value, self.floor) <= self.gap:
            self.clock.end()
