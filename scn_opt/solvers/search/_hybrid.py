"""`auto` for one future: a first plan, a bound, site searches and a MILP, side by side."""

from __future__ import annotations

import copy
import math
import threading
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from pymoo.core.termination import NoTermination

from scn_opt.engine.heuristics import Designs, Guide, Router, guide_for
from scn_opt.engine.highs import Clock, run_together
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.methods import solve_exactly
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation import Relaxation
from scn_opt.engine.size import assigns_sources, is_large, is_small
from scn_opt.model import Graph, Instance, Solution, build_model
from scn_opt.problems.internal import problem_on
from scn_opt.rules import SINGLE_SOURCE
from scn_opt.solvers._options import SearchOptions
from scn_opt.solvers.search._lp_metric import by_tangents
from scn_opt.solvers.search._site_search import island_search

if TYPE_CHECKING:
    from scn_opt.engine.heuristics.sourcing import Sourcing


def has_few_arcs(instance: Instance) -> bool:
    """Whether a network has one future, and is so small that branch and bound goes first."""
    return not instance.has_stages and is_small(instance.graph)


def hybrid(incumbent: Incumbent, options: SearchOptions, like: Guide | None = None) -> Guide | None:
    """Search until the clock is over. One thread works on the bound, and the others on plans.

    On one core the two take turns.

    Returns the relaxation, which a search for another goal can take as `like`.
    """
    tuning = parameters().hybrid
    if is_large(incumbent.instance.graph) and incumbent.goal.p != 1:
        ample = incumbent.clock.remaining() > 2 * _milp_seconds(incumbent.instance.graph)
        by_tangents(
            incumbent,
            lambda turn, last: hybrid(turn, options, last),
            tuning.metric_share if ample else 1,
        )
    run = Hybrid(incumbent, options, like)
    searches = [partial(run.search, island) for island in range(1, options.cores)]
    first = run.prove if searches else run.in_turn
    run_together([first, *searches], incumbent.clock, options.tick)
    return run.guide


class Hybrid:
    """One search for one goal.

    With `single_source`, the designs are searched as if customers could be split, on an incumbent
    of their own. A `Sourcing` turns the best of them into plans.

    Attributes:
        guide: The relaxation, once it is built.
    """

    def __init__(
        self, incumbent: Incumbent, options: SearchOptions, like: Guide | None = None
    ) -> None:
        self.incumbent, self.options, self._like = incumbent, options, like
        self.clock, self.small = incumbent.clock, has_few_arcs(incumbent.instance)
        self._lock = threading.Lock()
        self.guide: Guide | None = None
        self._searched = incumbent
        self._sourcing: Sourcing | None = None

    def relaxation(self) -> Guide:
        """Built once, by the thread that needs it first."""
        with self._lock:
            if self.guide is None:
                graph, goal = self.incumbent.instance.graph, self.incumbent.goal
                model = build_model(graph, goal, SINGLE_SOURCE if assigns_sources(graph) else None)
                if assigns_sources(graph):
                    from scn_opt.engine.heuristics.sourcing import Sourcing  # which loads numba

                    self._sourcing = Sourcing(model, self.incumbent)
                    self._searched = self.incumbent.relaxed(self._sourcing.offer)
                self.guide = guide_for(model, self._searched, self._like)
            return self.guide

    def in_turn(self) -> None:
        """The work of the only thread: a first plan, and then the bound and better plans."""
        tuning = parameters().hybrid
        graph, goal, clock = self.incumbent.instance.graph, self.incumbent.goal, self.clock
        if self.small:
            solve_exactly(
                build_model(graph, goal), self.incumbent, seconds=tuning.head_start_seconds
            )
        elif _wants_greed(self.incumbent):
            self.greedy()
        if not self.small:
            self.evolve(1, clock, max_generations=1)
        if not clock.over() and (self.small or self.options.generations):
            self.relaxation().tighten(
                clock.within(clock.remaining() * parameters().proof.relaxation_share)
            )
            if self.options.generations:
                self.evolve(1, clock)
                if self.incumbent.best is not None:
                    return
            else:
                self.evolve(
                    1,
                    clock.within(clock.remaining() * tuning.lone_search_share),
                    tuning.idle_generations,
                )
        if not clock.over():
            self.prove()
        if clock.remaining() < math.inf:  # the proof was given up
            self.evolve(1, clock)

    def prove(self) -> None:
        """The work of the thread that raises the bound."""
        self._raise_bound()
        if self.clock.failures and self.clock.remaining() == math.inf:
            self.clock.end()  # without the proof, nothing else would end the search

    def _raise_bound(self) -> None:
        tuning = parameters().hybrid
        graph, goal, clock = self.incumbent.instance.graph, self.incumbent.goal, self.clock
        if self.small:
            return solve_exactly(build_model(graph, goal), self.incumbent)
        relaxation = self.relaxation()
        relaxation.tighten(clock.within(clock.remaining() * tuning.relaxation_share))
        if isinstance(relaxation, Relaxation):
            if not relaxation.model.follows_flow.any():  # or else branch and bound is the stronger
                self.evolve(0, clock, tuning.idle_generations)
        else:
            needed = _milp_seconds(graph)
            relaxation.branch(clock.within(min(clock.remaining() * tuning.branching_share, needed)))
            self.evolve(0, clock.within(needed if clock.remaining() > 2 * needed else None))
        if clock.over():
            return
        if isinstance(relaxation, Relaxation) and not self._sourcing:
            return solve_exactly(relaxation.model, self.incumbent, relaxation)
        solve_exactly(build_model(graph, goal), self.incumbent)

    def search(self, island: int) -> None:
        """The work of each other thread."""
        if self.small:
            if not self.clock.wait(parameters().hybrid.head_start_seconds):
                return
            if island == 1:
                self.relaxation().tighten(self.clock)
        elif island == 1 and _wants_greed(self.incumbent):
            self.greedy()
        self.evolve(island, self.clock)
        if island == 1 and self.incumbent.best is not None:
            self.clock.end()  # its generations are used up

    def greedy(self) -> None:
        """The compiled decoder's plan, which takes no LP."""
        from scn_opt.problems.compiled import Decoder  # numba takes half a second to load

        decoder = Decoder(self.incumbent.instance)
        solution, unplaced = decoder.solution(np.zeros(decoder.n_keys))
        if unplaced <= 0:
            self.incumbent.offer(solution)

    def meet_caps(self, island: int) -> None:
        """Minimize what is capped until a plan keeps the caps. Rounding up breaks tight ones."""
        tuning = parameters().hybrid
        goal, clock = (
            self.incumbent.goal,
            self.clock.within(self.clock.remaining() * tuning.caps_share),
        )
        rows, limits = goal.cap_rows()
        weights = 1000 / np.where(limits != 0, np.abs(limits), 1) @ rows
        capped = replace(goal.toward("capped", weights), caps={})

        def witness(solution: Solution) -> None:
            self.incumbent.offer(solution)
            if self.incumbent.best is not None:
                clock.end()

        run = Hybrid(
            Incumbent(self.incumbent.instance, capped, clock, witness=witness), self.options
        )
        run.evolve(island, run.clock, tuning.idle_generations)

    def evolve(
        self,
        island: int,
        clock: Clock,
        stall: int | None = None,
        max_generations: int | None = None,
    ) -> None:
        """Search designs until time is up.

        Args:
            stall: It ends sooner once so many generations have brought nothing.
            max_generations: A limit on the generations, in place of the options'.
        """
        tuning = parameters().hybrid
        max_generations = max_generations or self.options.generations
        if clock.over():
            return
        search = island_search(first_noise=0.0 if island == 1 else tuning.first_noise)
        problem = problem_on(Designs.on(Router(self.relaxation(), self._searched)))
        seed = int(np.random.SeedSequence([self.options.seed, island]).generate_state(1)[0])
        search.setup(problem, termination=NoTermination(), seed=seed)
        idle, generations, random = 0, 0, np.random.default_rng(seed)
        while not clock.over() and idle != stall and generations != max_generations:
            before, generation = self.incumbent.value, Clock(None)
            if generations == 1 and self.options.site_search:
                search = copy.deepcopy(self.options.site_search)
                search.setup(problem, termination=NoTermination(), seed=seed)
            search.next()
            generations += 1
            if self._sourcing:  # for as long as the design took
                turn = Clock(generation.elapsed())
                while self._sourcing.try_one(random, clock) and not turn.over():
                    pass
            gain = tuning.least_gain * abs(self.incumbent.value)
            idle = 0 if self.incumbent.value < before - gain else idle + 1
            if self.incumbent.best is None and self.incumbent.goal.caps and generations == 1:
                self.meet_caps(island)
            waits_for_proof = island and not stall and self.options.cores > 1
            if self.incumbent.best is None and not (waits_for_proof and clock.wait(0.1)):
                return  # rounding finds no plan: branch and bound must, or prove that none exists


def _wants_greed(incumbent: Incumbent) -> bool:
    """Whether a first design may come too late, and the decoder knows the rules."""
    graph = incumbent.instance.graph
    hurried = incumbent.clock.remaining() < parameters().hybrid.dive_seconds_per_arc * graph.n_arcs
    return is_large(graph) and hurried and graph.is_decodable


def _milp_seconds(graph: Graph) -> float:
    return parameters().hybrid.milp_seconds_per_pair * graph.n_arcs * graph.n_needs
