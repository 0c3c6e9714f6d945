"""A population search over open sites, guided by linear programming."""

import logging
from typing import TYPE_CHECKING, Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling
from pymoo.util.display.single import SingleObjectiveOutput

from scn_opt._arrays import Array
from scn_opt._checks import whole_number
from scn_opt.algorithms.internal import refuse_unknown_options, scores
from scn_opt.engine.heuristics import Design, Designs, dive, rounded
from scn_opt.engine.highs import Clock
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation import Relaxation
from scn_opt.problems.internal import SiteProblem, designs_of
from scn_opt.solvers.search._recombine import adapted, choose_free, recombine

if TYPE_CHECKING:
    from scn_opt.solvers.search._large_search import LargeSearch

_log = logging.getLogger(__name__)


class SiteSearch(Algorithm):
    """The search inside `auto`, for a `SiteProblem`. A few dozen generations go far.

    Each generation makes one design, either by rounding the LP relaxation or by a small MILP over
    the binaries in which two good designs differ. Open, close and swap moves, priced from dual
    values, then improve it. On a large network the relaxation is a Lagrangian one, and a generation
    is a single one of such steps, so allow some hundreds.

    Args:
        pop_size: How many of the best distinct designs are kept.
        sampling: Designs to start from, a row each, or a pymoo sampling such as `BestPlans`.
        **options: The options of pymoo's `Algorithm`.
    """

    problem: SiteProblem
    pop: Population
    random_state: np.random.Generator
    _large: "LargeSearch | None" = None

    def __init__(
        self, pop_size: int = 6, *, sampling: Array | Sampling | None = None, **options: Any
    ) -> None:
        refuse_unknown_options(type(self), options)
        super().__init__(**{"output": SingleObjectiveOutput()} | options)
        self.pop_size = whole_number("pop_size", pop_size, 1)
        self.sampling = sampling
        self._size = float(parameters().recombination.first_size)
        self._first_noise, self._dives_fit = 0.0, True

    def _setup(self, problem: Problem, **kwargs: Any) -> None:
        if not isinstance(problem, SiteProblem):
            raise ValueError("SiteSearch needs a SiteProblem, as in SiteProblem(network).")

    def _initialize_infill(self) -> Population:
        sample = self.sampling
        if isinstance(sample, Sampling):
            sample = sample.do(self.problem, self.pop_size, random_state=self.random_state).get("X")
        given = [] if sample is None else list(np.atleast_2d(sample))
        if large := self._large_search():
            found = large.first(self._first_noise, self._designs.clock)
            return self._population([*map(self._routed, given), found])
        first = self._rounded(self._first_noise)
        if self._routed(first) is None:
            first = self._dive(self._first_noise, self._slice())
        return self._improved([*given, first])

    def _initialize_advance(self, infills: Population = None, **kwargs: Any) -> None:
        self._advance(Population.empty())

    def _infill(self) -> Population:
        random, routing, tuning = self.random_state, self._designs, parameters().population
        designs = [d for member in self.pop if member.feas and (d := routing.routed(member.X))]
        shared = routing.router.incumbent.best
        if shared is not None and not any(d.solution is shared for d in designs):
            binaries = routing.model.design(shared)  # found by another search on this incumbent
            if not self._has(binaries) and binaries.tobytes() not in routing.known:
                return self._improved([binaries])
        if large := self._large_search():
            if not designs:
                clock = self._slice(tuning.first_design_steps)
                return self._population([large.first(random.uniform(*tuning.noise_range), clock)])
            parent, mate = self._parents(designs)
            return self._population(
                [large.varied(parent, mate, self._slice(tuning.variation_steps))]
            )
        if not designs:
            clock = self._slice(tuning.first_design_steps)
            return self._improved([self._dive(random.uniform(*tuning.noise_range), clock)])
        if self.n_gen % tuning.afresh_every == 2:
            noise = random.uniform(*tuning.noise_range) if self.n_gen > 2 else self._first_noise
            diving = self._dives_fit and self.n_gen % (2 * tuning.afresh_every) == 2
            return self._improved(
                [self._dive(noise, self._slice()) if diving else self._rounded(noise)]
            )
        return self._improved([self._recombine(*self._parents(designs))])

    def _advance(self, infills: Population = None, **kwargs: Any) -> None:
        merged = Population.merge(self.pop, infills)
        f, violation = scores(merged)
        ranked = {merged[i].X.tobytes(): i for i in np.lexsort((f, violation))}
        self.pop = merged[list(ranked.values())[: self.pop_size]]
        _log.debug("Generation %s: best value %.10g", self.n_gen, self.pop[0].F[0])

    @property
    def _designs(self) -> Designs:
        return designs_of(self.problem)

    def _large_search(self) -> "LargeSearch | None":
        """What makes the designs if the network is large."""
        router = self._designs.router
        if self._large is None and not isinstance(router.relaxation, Relaxation):
            from scn_opt.solvers.search._large_search import LargeSearch  # which loads numba

            self._large = LargeSearch(router, router.relaxation, self.random_state)
        return self._large

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_large": None}  # it holds an LP, and is soon made again

    def _parents(self, designs: list[Design]) -> tuple[Design, Design]:
        """A parent from among the best designs, and a mate from among all."""
        rank = self.random_state.random() ** parameters().population.parent_bias
        parent = designs[int(len(designs) * rank)]
        return parent, designs[self.random_state.integers(len(designs))]

    def _has(self, binaries: Array) -> bool:
        return any(np.array_equal(member.X, binaries) for member in self.pop)

    def _slice(self, count: int = 1) -> Clock:
        """The time that one step may take. Until there is a plan, it is all the time."""
        clock = self._designs.clock
        if self._designs.router.incumbent.best is None:
            return clock
        tuning, limit = parameters().population, clock.elapsed() + clock.remaining()
        return clock.within(count * max(tuning.least_step_seconds, limit / tuning.steps_in_limit))

    def _routed(self, binaries: Array | None) -> Design | None:
        if binaries is None:
            return None
        clock = self._slice(parameters().population.first_design_steps)
        return self._designs.routed(binaries, clock)

    def _rounded(self, noise: float) -> Array | None:
        return rounded(self._designs.router, self._designs.clock, self.random_state, noise)

    def _dive(self, noise: float, clock: Clock) -> Array | None:
        binaries = dive(self._designs.router, clock, self.random_state, noise)
        self._dives_fit = not clock.over()
        return binaries

    def _recombine(self, parent: Design, mate: Design) -> Array | None:
        random, relaxation = self.random_state, self._designs.router.relaxation
        assert isinstance(relaxation, Relaxation)
        free = choose_free(relaxation, parent, mate.binaries, round(self._size), random)
        same_counts = random.random() < parameters().recombination.same_counts_chance
        found, ended = recombine(relaxation, parent, free, same_counts, self._slice())
        self._size = adapted(self._size, ended)
        return found

    def _improved(self, candidates: list[Array | None]) -> Population:
        """The local optima from these binaries."""
        designs, routing = [self._routed(binaries) for binaries in candidates], self._designs
        if not self._large_search():  # where moves have to earn their time
            designs = [
                routing.router.improve(design, routing.clock) for design in designs if design
            ]
        return self._population(designs)

    def _population(self, designs: list[Design | None]) -> Population:
        """These designs, or else the best so far, or else all binaries on."""
        rows = [self._designs.remember(design).binaries for design in designs if design]
        fallback = (
            self.pop[0].X
            if self.pop is not None and len(self.pop)
            else np.ones(self.problem.n_var, bool)
        )
        return Population.new(X=np.array(rows or [fallback], bool))


def island_search(first_noise: float) -> SiteSearch:
    """One of several searches side by side, whose first roundings differ by their noise."""
    search = SiteSearch()
    search._first_noise = first_noise
    return search
