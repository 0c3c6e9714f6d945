"""One plan from a metaheuristic: its search, a bound beside it, and an LP for the flows."""

import math
from collections.abc import Callable

from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from scn_opt.engine.highs import Clock, run_together
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.methods import prove_best, rerouted
from scn_opt.engine.parameters import parameters
from scn_opt.model import Goal, Instance, Solution
from scn_opt.problems.internal import parts_of, problem_for
from scn_opt.solvers._options import SearchOptions
from scn_opt.solvers.search._evolve import evolve


def with_bound(
    search: Callable[[], object],
    instance: Instance,
    goal: Goal,
    clock: Clock,
    options: SearchOptions,
) -> float:
    """Run a search, and return the bound of a branch and bound beside it, whose plans go unused.

    The bound is that of the linear part. On one core the two take turns.
    """
    instance, goal = instance.linear, instance.linear_goal(goal)
    if options.cores == 1:
        return _in_turn(search, instance, goal, clock, options)
    bounding = Incumbent(instance, goal, clock)

    def main() -> None:
        search()
        bounding.clock.wait(parameters().metaheuristics.bound_seconds - clock.elapsed())
        clock.end()

    def bound() -> None:
        prove_best(bounding, cores=options.cores - 1)
        if bounding.bound == math.inf:
            clock.end()

    run_together([main, bound], clock, options.tick)
    return bounding.bound


def _in_turn(
    search: Callable[[], object],
    instance: Instance,
    goal: Goal,
    clock: Clock,
    options: SearchOptions,
) -> float:
    """`with_bound` on one core, where the bound has a small share of the time.

    A long turn of it follows the search, so that an interrupted run has a plan. A brief one goes
    first, which spares the search on most networks that have no plan.
    """
    tuning = parameters().metaheuristics

    def bounded(seconds: float) -> Incumbent:
        bounding = Incumbent(instance, goal, clock.within(seconds))
        prove_best(bounding, options.tick, cores=1)
        return bounding

    is_limited = clock.remaining() < math.inf
    seconds = tuning.bound_share * clock.remaining() if is_limited else tuning.bound_seconds
    first = bounded(min(seconds, tuning.first_bound_seconds))
    if first.bound == math.inf:
        return math.inf
    if first.proven or seconds <= tuning.first_bound_seconds:
        run_together([search], clock, options.tick)
        return first.bound
    with clock.reserving(seconds):
        run_together([search], clock, options.tick)
    return first.bound if clock.over() else max(first.bound, bounded(seconds).bound)


class Metaheuristic:
    """One run of a pymoo algorithm for one goal.

    Attributes:
        done: The share of the search that is done.
        before_polish: The search's own best value, if it found a feasible point.
    """

    def __init__(self, incumbent: Incumbent, algorithm: Algorithm) -> None:
        self._incumbent, self._algorithm = incumbent, algorithm
        self._best: Solution | None = None
        self._score = math.inf, math.inf
        self._value, self.done = math.inf, 0.0
        self.before_polish: float | None = None

    def run(self, options: SearchOptions) -> None:
        """Search, and offer the best solutions to the incumbent."""
        incumbent, clock = self._incumbent, self._incumbent.clock
        left, tuning = clock.remaining(), parameters().metaheuristics
        searching = clock.within(left - min(left * tuning.polish_share, tuning.polish_seconds[1]))

        def search() -> None:
            self._problem = problem_for(incumbent.instance, incumbent.goal)
            evolve(
                self._problem,
                self._algorithm,
                searching,
                options,
                incumbent.solutions,
                self._note,
                self._witness,
            )

        def polish() -> None:
            """Reroute the best plan by an LP. With two stages, LPs have made its flows already."""
            if (best := self._best) is not None and not incumbent.instance.has_stages:
                incumbent.offer(rerouted(incumbent.instance, incumbent.goal, best, polishing))

        bound = with_bound(search, incumbent.instance, incumbent.goal, searching, options)
        polishing = Clock(tuning.polish_seconds[0]) if clock.over() else clock
        run_together([polish], polishing)
        incumbent.prove_linear(bound)

    def _note(self, optimum: Population, done: float) -> None:
        self.done = done
        best = min(optimum, key=lambda member: (member.CV[0], member.F[0]))
        if (score := (best.CV[0], best.F[0])) < self._score:
            self._score, self._best = score, parts_of(self._problem)[0].solution(best.X)[0]
            if best.feas:
                self._witness(self._best)

    def _witness(self, solution: Solution) -> None:
        goal, scored = self._incumbent.goal, self._incumbent.instance.scored(solution)
        if (
            scored
            and goal.allows(scored.costs)
            and (value := goal.value(scored.costs)) < self._value
        ):
            self._value, self.before_polish = value, goal.natural(value)
            self._incumbent.offer(solution)
