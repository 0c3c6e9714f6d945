"""The search for a goal on which users' `Objective`s or `Constraint`s have a bearing.

The exact methods first solve the linear part, which gives a bound if the objective is linear. They
then solve it under the functions' tangents. A genetic algorithm starts from all those plans.
"""

import logging
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from pymoo.core.population import Population

from scn_opt._arrays import Array
from scn_opt.algorithms.internal import make_algorithm
from scn_opt.engine.highs import Clock, run_together
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.methods import prove_best, rerouted
from scn_opt.engine.parameters import parameters
from scn_opt.model import N_COSTS, Goal, Instance, Solution, TwoStageSolution, build_instance
from scn_opt.network import Network
from scn_opt.plan import PROVEN
from scn_opt.plugins import Objective, PluginError
from scn_opt.problems.internal import (
    COMPILED,
    Nonlinear,
    all_accounts,
    counted_in,
    functions_in,
    linear_goal,
    named,
    parts_of,
    problem_for,
)
from scn_opt.solvers._options import SearchOptions
from scn_opt.solvers.search._evolve import evolve
from scn_opt.solvers.search._linearization import Linearization

_log = logging.getLogger(__name__)


class _Effort(IntEnum):
    """How far a program under the tangents is searched."""

    FLOWS = 0  # new flows for the best design, if they promise a gain and designs are slow
    SHARE = 1  # all designs, for a share of the time
    FULL = 2  # all designs, to the optimum or the end of the time


class _Answer(NamedTuple):
    """A solution under the tangents, its value by them, and how far it was searched."""

    solution: Solution
    estimate: float
    effort: _Effort


class FunctionSearch:
    """Searches of one network, for one goal after another. What they learn of it is kept."""

    def __init__(
        self,
        instance: Instance,
        options: SearchOptions,
        solve_linear: Callable[[Incumbent, SearchOptions], object],
    ) -> None:
        """`solve_linear` searches a network that has no functions."""
        assert isinstance(instance, Nonlinear)
        self._instance, self._options, self._solve_linear = instance, options, solve_linear
        self._linearization = Linearization(instance, options.seed)
        self._met: list[Solution] = []  # each program's best, whether it keeps the functions or not
        self._is_slow = False  # whether the last search of all designs was

    def run(self, incumbent: Incumbent, briefly: bool = False) -> None:
        """All steps, until the incumbent's clock is over or they find nothing better.

        Args:
            briefly: Whether the genetic algorithm runs only if nothing else has found a plan.
        """
        clock, tuning = incumbent.clock, parameters().functions
        is_start = bool(counted_in(self._instance.network, incumbent.goal))
        self.relax(incumbent, clock.within(clock.remaining() * tuning.linear_shares[is_start]))
        _log.log(incumbent.log_level, "Searching under the tangents of the functions")
        self.approximate(incumbent, clock.within(clock.remaining() * tuning.tangent_share))
        if not briefly or incumbent.best is None:
            self.evolve(incumbent, clock.within(clock.remaining() * tuning.evolution_share))
        seconds = max(clock.elapsed() / 2, parameters().finishing.tie_seconds)
        self.economize(incumbent, clock.within(seconds))

    def relax(self, incumbent: Incumbent, clock: Clock) -> None:
        """Solve the linear part."""
        with incumbent.linear_part(clock) as linear:
            self._solve_linear(linear, self._options)
        if linear.best is None and not incumbent.clock.over():  # nothing can begin without a plan
            with incumbent.linear_part() as linear:
                self._solve_in_share(linear, parameters().functions.linear_shares[1])
        self._met += linear.solutions[-1:]

    def approximate(self, incumbent: Incumbent, clock: Clock) -> None:
        """Solve under the tangents, and add those at each answer, until they promise no gain."""
        if not (functions := functions_in(self._instance.network, incumbent.goal)):
            return
        linearization, tuning = self._linearization, parameters().functions
        for solution in [*self._met[-1:], *incumbent.solutions[-1:]]:
            if not clock.over():
                linearization.refine(solution, None, functions, clock)
        if self._met:
            share = clock.within(clock.remaining() * tuning.survey_share)
            linearization.survey(self._met[0], functions, share)
        margin, idle, effort, last = tuning.least_margin, 0, _Effort.FLOWS, None
        while idle < (tuning.idle_rounds if incumbent.best else tuning.rounds_without_plan):
            if clock.over() or not self._met:
                return
            before = incumbent.value
            answer = self._under_tangents(incumbent, margin, effort, clock)
            if answer is None and margin:  # perhaps a function can only just be kept
                margin = 0.0
                continue
            if answer is None:
                return
            solution, estimate, effort = answer
            _log.debug("Under the tangents: %.10g, against %.10g", estimate, incumbent.value)
            least_gain = tuning.tolerance * abs(estimate)
            idle = 0 if incumbent.value < before - least_gain else idle + 1
            is_new, last = (estimate, *solution.costs) != last, (estimate, *solution.costs)
            error = 0.0
            if is_new and not (idle and estimate >= incumbent.value - least_gain):
                error = linearization.refine(solution, incumbent.best, functions, clock)
            if not error and effort is _Effort.FULL:
                return
            if margin and 0 < error < tuning.most_margin and not _keeps(incumbent, solution):
                margin = min(2 * max(margin, error), tuning.most_margin)  # to cross a curved limit
            if not error:  # only a wider search can bring more
                effort = _Effort(effort + 1)
            else:
                effort = _Effort.FLOWS if (idle + 1) % tuning.design_round else _Effort.SHARE

    def evolve(self, incumbent: Incumbent, clock: Clock) -> None:
        """A genetic algorithm from the plans so far, until it stalls."""
        if clock.over():
            return
        instance, goal, tuning = self._instance, incumbent.goal, parameters().functions
        is_quick = COMPILED.supports(instance.linear)
        patience = tuning.idle_generations if is_quick else tuning.idle_lp_generations
        size = tuning.population if is_quick else tuning.lp_population
        starts = [*incumbent.solutions[::-1], *self._met[::-1]][: size // 2]
        best, idle = (math.inf, math.inf), 0

        def note(optimum: Population, done: float) -> None:
            nonlocal best, idle
            member = optimum[0]
            # A cheaper plan that misses a constraint by as much as before is no progress.
            score = (member.CV[0], member.F[0] if member.CV[0] <= 0 else 0.0)
            idle += 1
            if score < best:
                if not np.allclose(score, best, rtol=tuning.tolerance, atol=0):
                    idle = 0
                best, (solution, shortfall) = score, parts_of(problem)[0].solution(member.X)
                if shortfall <= 0:
                    incumbent.offer(solution)
                    incumbent.offer(rerouted(instance, goal, solution, clock) if is_quick else None)
            if idle >= patience:
                clock.end()

        def search() -> None:
            algorithm = make_algorithm("ga", 1, size)
            evolve(problem, algorithm, clock, self._options, starts, note, lambda _: None)

        _log.log(incumbent.log_level, "Starting a genetic algorithm from %d plans", len(starts))
        problem, before = problem_for(instance, goal), incumbent.value
        run_together([search], clock, self._options.tick)
        if incumbent.value < before:  # the tangents there may lead further
            rest = incumbent.clock
            self.approximate(incumbent, rest.within(rest.remaining() * tuning.tangent_share))

    def economize(self, incumbent: Incumbent, clock: Clock) -> None:
        """Of the plans that are as good in an `Objective` as the best, take a cheaper one."""
        goal, best = incumbent.goal, incumbent.best
        names = [objective.name for objective in self._instance.objectives]
        if best is None or goal.name not in names:
            return
        limit = incumbent.value + parameters().functions.tie * abs(incumbent.value)
        total = goal.under({goal.name: goal.natural(limit)}).toward("total")
        cheapest = Incumbent(self._instance, total, clock, witness=incumbent.offer)
        cheapest.offer(best)
        self.approximate(cheapest, cheapest.clock)
        if cheapest.best is not None and goal.value(cheapest.best.costs) <= limit:
            incumbent.solutions.append(cheapest.best)

    def _under_tangents(
        self, incumbent: Incumbent, margin: float, effort: _Effort, clock: Clock
    ) -> _Answer | None:
        """The best solution that is found under the tangents. It is offered too."""
        linear, tuning = self._instance.linear, parameters().functions
        functions = functions_in(self._instance.network, incumbent.goal)
        counted = counted_in(self._instance.network, incumbent.goal)
        known = self._linearization.knows(functions)
        if not known or any(function not in known for function in counted):
            return None
        network = linear.network.with_plugins(self._linearization.rule(functions, margin))
        goal = linear_goal(incumbent.goal, all_accounts(network))
        try:
            instance = build_instance(network, goal)
            turn = Incumbent(instance, self._well_posed(goal, counted), clock)
            start = incumbent.best or self._met[-1]

            def reroute() -> None:
                turn.offer(rerouted(instance, turn.goal, start, clock))

            run_together([reroute], turn.clock, self._options.tick)
            gain = incumbent.value - goal.value(turn.best.costs) if turn.best else 0
            is_enough = gain > tuning.quick_gain * abs(incumbent.value)
            if effort is not _Effort.FLOWS or not (incumbent.best and is_enough and self._is_slow):
                self._solve_in_share(turn, 1 if effort is _Effort.FULL else tuning.round_share)
                is_solved = turn.goal.gap(turn.value, turn.floor) <= PROVEN
                effort = _Effort.FULL if is_solved else max(effort, _Effort.SHARE)
        except PluginError as error:  # the users' rules have passed, so it is the tangents
            _log.debug("The tangents cannot be used: %s", error)
            return None
        kept = np.isin(instance.accounts.stored, linear.accounts.stored)
        solutions = [
            _without_tangents(solution, kept, self._met[0].decisions) for solution in turn.solutions
        ]
        for solution in solutions:
            incumbent.offer(solution)
        self._met += solutions[-1:]
        if turn.best is None:
            return None
        return _Answer(solutions[-1], float(goal.value(turn.best.costs)), effort)

    def _solve_in_share(self, turn: Incumbent, share: float) -> None:
        """Search for a share of the time, or for longer while there is no solution."""
        allowed = Clock(max(turn.clock.remaining() * share, 1))

        def tick() -> None:
            if turn.best is not None and allowed.over():
                turn.clock.end()
            if self._options.tick:
                self._options.tick()

        self._solve_linear(turn, replace(self._options, generations=None, tick=tick))
        self._is_slow = allowed.elapsed() > parameters().functions.slow_seconds

    def _well_posed(self, goal: Goal, counted: Sequence[Objective]) -> Goal:
        """A goal whose estimates count from their floors, and in which cost breaks ties.

        A relative gap cannot close where an estimate passes through 0.
        """
        if goal.p != 1 or not counted:
            return goal
        origin, accounts = goal.origin.copy(), goal.accounts
        for objective in counted:
            floor = accounts.sign(objective.name) * self._linearization.floor(objective)
            origin[accounts.stored.index(objective.name)] = floor
        total = accounts.weights(["total"])[0]
        usual = float(np.abs(self._met[0].costs[:N_COSTS]).sum()) or 1.0
        weight = parameters().functions.cost_weight * abs(goal.weights @ origin) / usual
        return replace(goal, weights=goal.weights + weight * total, origin=origin)


def _keeps(incumbent: Incumbent, solution: Solution) -> bool:
    """Whether a solution keeps the constraints and the caps."""
    scored = incumbent.instance.scored(solution)
    return scored is not None and bool(incumbent.goal.allows(scored.costs))


def _without_tangents(solution: Solution, accounts: Array, decisions: Collection[str]) -> Solution:
    """A solution with only the accounts under this mask, and only these decisions."""
    if isinstance(solution, TwoStageSolution):
        scenario_accounts = accounts[:-1]  # a scenario has no tail
        parts = [_without_tangents(part, scenario_accounts, decisions) for part in solution.parts]
        solution = replace(solution, parts=parts)
    by_period = solution.by_period
    return replace(
        solution,
        costs=solution.costs[accounts],
        by_period=None if by_period is None else by_period[:, accounts[: by_period.shape[1]]],
        decisions={name: solution.decisions[name] for name in decisions},
    )


def refuse_objectives(network: Network, goal: Goal) -> None:
    """Refuse a goal of which `exact` can prove nothing."""
    if counted := counted_in(network, goal):
        raise PluginError(
            f"exact cannot optimise {named(counted)}, which may be any function. Use auto or a "
            "metaheuristic, or write it as a measure in a Rule."
        )


def prove_or_refuse(incumbent: Incumbent, options: SearchOptions) -> None:
    """`exact`. With users' functions, the linear part's optimum must keep them."""
    instance, goal = incumbent.instance, incumbent.goal
    with incumbent.linear_part() as linear:
        prove_best(linear, options.tick, options.cores)
    if not isinstance(instance, Nonlinear) or linear.best is None or incumbent.clock.over():
        return
    if _keeps(incumbent, linear.best):
        return
    costs = instance.scores_of([linear.best]).costs[0]
    exceeded = [name for name, by in zip(goal.caps, goal.excess(costs), strict=True) if by > 0]
    capped = [objective for objective in instance.objectives if objective.name in exceeded]
    raise PluginError(
        f"exact cannot honour {named([*capped, *instance.broken_by(linear.best)])}, which may be "
        "any function, and which the best plan without it does not keep. Use auto or a "
        "metaheuristic, or write it as a Rule."
    )
