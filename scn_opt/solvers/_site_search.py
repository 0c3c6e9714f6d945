"""A population search over open sites, guided by linear programming."""

from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.util.display.single import SingleObjectiveOutput

from scn_opt._arrays import Array
from scn_opt._checks import whole_number
from scn_opt.algorithms._base import refuse_unknown_options, scores
from scn_opt.solvers._dive import dive
from scn_opt.solvers._recombine import choose_free, recombine
from scn_opt.solvers._router import Design
from scn_opt.solvers._site_problem import SiteProblem

_DIVE_EVERY = 4  # generations
_FIRST_SIZE, _LEAST_SIZE = 24, 6  # free switches in a recombination


class SiteSearch(Algorithm):
    """The search inside `auto`, for a `SiteProblem`. A few dozen generations go far.

    Each generation makes one design, either by rounding the LP relaxation or by a small MILP over
    the switches in which two good designs differ. Open, close and swap moves, priced from dual
    values, then improve it.

    Args:
        pop_size: How many of the best distinct designs are kept.
        sampling: Designs to start from, a row each.
        **options: The options of pymoo's `Algorithm`.
    """

    problem: SiteProblem
    pop: Population
    random_state: np.random.Generator

    def __init__(self, pop_size: int = 6, *, sampling: Array | None = None, **options: Any) -> None:
        refuse_unknown_options(type(self), options)
        super().__init__(**{"output": SingleObjectiveOutput()} | options)
        self.pop_size = whole_number("pop_size", pop_size, 1)
        self.sampling = sampling
        self._size = float(_FIRST_SIZE)
        self._first_noise = 0.0

    def _setup(self, problem: Problem, **kwargs: Any) -> None:
        if not isinstance(problem, SiteProblem):
            raise ValueError("SiteSearch needs a SiteProblem, as in SiteProblem(network).")

    def _initialize_infill(self) -> Population:
        given = [] if self.sampling is None else list(np.atleast_2d(self.sampling))
        return self._improved([*given, self._dive(self._first_noise)])

    def _initialize_advance(self, infills: Population = None, **kwargs: Any) -> None:
        self._advance(Population.empty())

    def _infill(self) -> Population:
        problem, random = self.problem, self.random_state
        designs = [d for member in self.pop if member.feas and (d := problem._design(member.X))]
        shared = problem._router.board.best
        if shared is not None and not any(d.solution is shared for d in designs):
            switches = problem._model.switches(shared)  # found by another search on this board
            if not self._has(switches) and switches.tobytes() not in problem._known:
                return self._improved([switches])
        if not designs or self.n_gen % _DIVE_EVERY == 2:
            return self._improved([self._dive(random.uniform(0.2, 0.7))])
        parent = designs[int(len(designs) * random.random() ** 3)]
        return self._improved([self._recombine(parent, designs[random.integers(len(designs))])])

    def _advance(self, infills: Population = None, **kwargs: Any) -> None:
        merged = Population.merge(self.pop, infills)
        f, violation = scores(merged)
        ranked = {merged[i].X.tobytes(): i for i in np.lexsort((f, violation))}
        self.pop = merged[list(ranked.values())[: self.pop_size]]

    def _has(self, switches: Array) -> bool:
        return any(np.array_equal(member.X, switches) for member in self.pop)

    def _dive(self, noise: float) -> Array | None:
        return dive(self.problem._router, self.problem._clock, self.random_state, noise)

    def _recombine(self, parent: Design, mate: Design) -> Array | None:
        random, clock = self.random_state, self.problem._clock
        relaxation = self.problem._router.relaxation
        free = choose_free(relaxation, parent, mate.switches, round(self._size), random)
        limit = clock.within(max(2.0, (clock.elapsed() + clock.remaining()) / 15))
        found, ended = recombine(relaxation, parent, free, random.random() < 0.7, limit)
        self._size = np.clip(self._size * (1.15 if ended else 0.75), _LEAST_SIZE, 1000)
        return found

    def _improved(self, candidates: list[Array | None]) -> Population:
        """The local optima from these switches, or else all switches on."""
        problem = self.problem
        designs = [problem._design(switches) for switches in candidates if switches is not None]
        rows = [
            problem._remember(problem._router.improve(design, problem._clock)).switches
            for design in designs
            if design
        ]
        fallback = (
            self.pop[0].X
            if self.pop is not None and len(self.pop)
            else np.ones(problem.n_var, bool)
        )
        return Population.new(X=np.array(rows or [fallback], bool))
