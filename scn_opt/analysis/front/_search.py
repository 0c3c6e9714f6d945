"""The ways in which a front is searched. Each offers what it finds to one archive."""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from scn_opt._arrays import Array, raised
from scn_opt.algorithms.internal import make_algorithm
from scn_opt.analysis.front._archive import Archive
from scn_opt.analysis.front._boxes import Boxes
from scn_opt.engine.heuristics import Guide, Router, dive, rounded
from scn_opt.engine.highs import Clock, run_together
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.methods import prove_best, rerouted
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation import Relaxation
from scn_opt.engine.size import assigns_sources, is_large
from scn_opt.model import Goal, Instance, Solution, build_model
from scn_opt.problems.internal import parts_of, problem_for
from scn_opt.solvers import Hybrid, SearchOptions, auto, evolve, has_few_arcs, with_bound

_log = logging.getLogger(__name__)


class FrontSearch:
    """One search for a front.

    Attributes:
        cheapest: The search for the least total, whose bound every plan is measured by.
        whole: Whether the archive is proven to hold the whole front.
    """

    def __init__(
        self,
        instance: Instance,
        names: Sequence[str],
        goal: Goal,
        clock: Clock,
        options: SearchOptions,
    ) -> None:
        """`goal` is the total, under the user's caps."""
        self._names, self._goal = names, goal
        self._clock, self._options = clock, options
        self.instance, self.archive = instance, Archive(names, instance, goal)
        self.cheapest = Incumbent(self.instance, goal, clock)
        self.whole, self.done = False, 0.0
        self._small = instance.has_stages or has_few_arcs(instance.linear)
        self._large = not instance.has_stages and (
            is_large(instance.linear.graph) or assigns_sources(instance.linear.graph)
        )
        self._guide: Guide | None = None  # of the last search, for the next to start from
        self._optimum = Population.empty()

    def _incumbent(self, goal: Goal, clock: Clock) -> Incumbent:
        incumbent = Incumbent(self.instance, goal, clock, witness=self.archive.offer)
        incumbent.offer(self.archive.best(goal))
        return incumbent

    def _sum(self, shares: Array, limits: Array | None = None) -> Goal:
        """A weighted sum of the objectives over their ranges, with none above its limit."""
        caps = {
            name: self._goal.accounts.sign(name) * max(float(limit), self._goal.toward(name).least)
            for name, limit in zip(self._names, () if limits is None else limits, strict=False)
            if limit < math.inf
        }
        weights = 1000 * shares / self.archive.spans() @ self.archive.weights
        return self._goal.under(caps).toward("sum", weights)

    def anchor(self, goal: Goal, exact: bool, share: float) -> Incumbent:
        """Solve for one goal with all cores, in this share of the time that is left."""
        incumbent = self._incumbent(goal, self._clock.within(self._clock.remaining() * share))
        if exact:
            prove_best(incumbent, self._options.tick, self._options.cores)
        elif not incumbent.clock.over():
            guide = auto(incumbent, replace(self._options, generations=None), self._guide)
            self._guide = self._guide or guide
        return incumbent

    def extremes(self, exact: bool) -> Array:
        """Find the least total and each objective's own optimum. Returns a bound on each."""
        tuning = parameters().fronts
        self.cheapest = self.anchor(self._goal, exact, tuning.cheapest_shares[self._large])
        if self.cheapest.best is None:  # nothing else matters until there is a plan
            self.cheapest = self.anchor(self._goal, exact, 1)
            if self.cheapest.best is None:
                return np.zeros(len(self._names))
        goals = [self._goal.toward(name) for name in self._names]
        incumbents = [
            self.cheapest
            if self._large and goal.name == "total"
            else self.anchor(goal, exact, tuning.extreme_share)
            for goal in goals
        ]
        for number, incumbent in enumerate(incumbents):
            is_anchored = np.arange(len(incumbents)) == number
            # Of all that tie, find one that none dominates.
            if incumbent.proven and (exact or self._small):
                limits = np.where(is_anchored, raised(incumbent.value, 1e-9), np.inf)
                self.anchor(self._sum(1.0 * ~is_anchored, limits), True, tuning.tie_share)
        for name, incumbent in zip(self._names, incumbents, strict=True):
            _log.info("The best %s found is %.10g", name, incumbent.goal.natural(incumbent.value))
        return np.array([incumbent.proven_floor for incumbent in incumbents])

    def fill(self, floor: Array, exact: bool, points: int) -> None:
        """Search between the extremes, until the time is up or the front is dense or whole."""
        boxes = Boxes(self.archive, floor, points if exact else 5 * points)
        clock, cores = self._clock.within(), self._options.cores
        provers = cores if exact else cores // 2 if self._small else 0

        def in_turn() -> None:
            self._constrain(boxes, exact, clock.within(clock.remaining() / 2))
            if not boxes.ended:
                self._try_weights(0, clock)

        tasks: list[Callable[[], None]] = [partial(self._constrain, boxes, exact, clock)] * provers
        tasks += [partial(self._try_weights, number, clock) for number in range(cores - provers)]
        if cores == 1 and self._small and not exact:
            tasks = [in_turn]
        run_together(tasks, clock, self._options.tick)
        self.whole = boxes.whole

    def _constrain(self, boxes: Boxes, exact: bool, clock: Clock) -> None:
        """The augmented ε-constraint method (Mavrotas, 2009, doi:10.1016/j.amc.2009.03.037)."""
        tuning = parameters().fronts
        shares = np.full(len(self._names), tuning.augmentation if exact else 1.0)
        shares[0] = 1
        each = (
            None
            if exact
            else max(clock.remaining() * tuning.box_shares[self.instance.has_stages], 1)
        )
        while not boxes.ended and not clock.over():
            if (limits := boxes.take()) is None:
                clock.wait(0.005)
                continue
            incumbent = self._incumbent(self._sum(shares, limits), clock.within(each))
            prove_best(incumbent, cores=self._options.cores)
            boxes.give_back(incumbent.best is not None, incumbent.proven or incumbent.is_infeasible)
        clock.end()

    def _try_weights(self, number: int, clock: Clock) -> None:
        """Local search under random weights, and new flows for the designs that are known."""
        random = np.random.default_rng([self._options.seed, number])

        turn, tuning = 0, parameters().fronts

        def weights() -> Goal:
            shares = random.dirichlet(np.full(len(self._names), tuning.weight_concentration))
            return self._sum(shares + 1e-4)

        size = 0 if self._small else 2 if self._large else 1
        while not clock.over():
            if self.instance.has_stages:
                turn_clock = clock.within(max(clock.remaining() * tuning.two_stage_sum_share, 1))
                prove_best(self._incumbent(weights(), turn_clock), cores=self._options.cores)
            else:
                share = clock.within(max(clock.remaining() * tuning.sum_shares[self._large], 1))
                with self._incumbent(weights(), share).linear_part() as incumbent:
                    (self._search_briefly if self._large else self._descend)(incumbent, random)
            turn += 1
            breeds = number == 0 and not (self._large or self.instance.has_stages)
            if breeds and turn == tuning.sums_before_breeding:
                self._breed(clock, tuning.breeding_share)
            for _ in range(tuning.reroutings[size]):
                solutions = self.archive.snapshot()[0]
                self._reroute(solutions[random.integers(len(solutions))], weights(), clock)

    def _descend(self, incumbent: Incumbent, random: np.random.Generator) -> None:
        tuning = parameters().hybrid
        model, known = build_model(incumbent.instance.graph, incumbent.goal), incumbent.best
        relaxation = Relaxation(model, incumbent)
        if self._small:
            relaxation.tighten(incumbent.clock)
        router = Router(relaxation, incumbent)
        fresh = (dive if self._small else rounded)(
            router, incumbent.clock, random, tuning.first_noise
        )
        starts = [fresh, model.design(known) if known else None]
        designs = [
            d for on in starts if on is not None and (d := router.route(on, incumbent.clock))
        ]
        if designs:
            router.improve(min(designs, key=lambda design: design.value), incumbent.clock)

    def _search_briefly(self, incumbent: Incumbent, random: np.random.Generator) -> None:
        """A few generations of `auto`, from the last multipliers and the best known plan."""
        options = SearchOptions(int(random.integers(2**31)), parameters().fronts.brief_generations)
        search = Hybrid(incumbent, options, self._guide)
        search.evolve(1, incumbent.clock)
        self._guide = search.guide or self._guide

    def _reroute(self, solution: Solution, goal: Goal, clock: Clock) -> None:
        if not clock.over():
            self.archive.offer(rerouted(self.instance, goal, solution, clock))

    def _breed(self, clock: Clock, share: float) -> None:
        """NSGA-II from the known designs. It reaches those that no weighted sum prefers."""
        tuning = parameters().fronts
        options = replace(
            self._options, generations=self._options.generations or tuning.generations
        )
        solutions = self.archive.snapshot()[0]
        starts = solutions[:: 1 + len(solutions) // tuning.starts]
        algorithm = make_algorithm("nsga2", len(self._names))
        self._evolve(algorithm, clock.within(clock.remaining() * share), options, starts)
        self._polish(self._decoded(), clock.within(clock.remaining() * share))

    def population(self, algorithm: Algorithm) -> None:
        """The user's algorithm, with a bound beside it, and then an LP for each plan's flows."""
        left = self._clock.remaining()
        clock = self._clock.within(left * parameters().fronts.algorithm_share)
        search = partial(self._evolve, algorithm, clock, self._options, self.archive.snapshot()[0])
        self.cheapest.prove(with_bound(search, self.instance, self._goal, clock, self._options))
        task = partial(self._polish, self._decoded(), self._clock)
        run_together([task], self._clock, self._options.tick)

    def _evolve(
        self, algorithm: Algorithm, clock: Clock, options: SearchOptions, starts: Sequence[Solution]
    ) -> None:
        def note(optimum: Population, done: float) -> None:
            self._optimum, self.done = optimum, done

        self._problem = problem_for(self.instance, self._goal, self._names)
        evolve(self._problem, algorithm, clock, options, starts, note, self.archive.offer)

    def _decoded(self) -> list[Solution]:
        feasible = [member.X for member in self._optimum if member.feas]
        decoded = [parts_of(self._problem)[0].solution(x)[0] for x in feasible]
        solutions = [scored for scored in map(self.instance.scored, decoded) if scored is not None]
        for solution in solutions:
            self.archive.offer(solution)
        return solutions

    def _polish(self, solutions: Sequence[Solution], clock: Clock) -> None:
        """Flows that are worse in no objective."""
        for solution in solutions:
            limits = raised(self.archive.weights @ solution.costs, 1e-9)
            self._reroute(solution, self._sum(np.ones(len(limits)), limits), clock)
