"""A pymoo algorithm run on a network's `SCNProblem`, under our clock."""

import threading
from collections.abc import Callable, Sequence

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.termination import Termination

from scn_opt._arrays import Array
from scn_opt._errors import InputError
from scn_opt.algorithms._evaluator import quicken
from scn_opt.network._paper import paper_network
from scn_opt.problems._graph import Solution
from scn_opt.problems._problem import SCNProblem
from scn_opt.solvers._clock import Clock, run_together
from scn_opt.solvers._effort import Effort, Progress

GENERATIONS = 500  # where neither they nor the time are limited; the paper's number


class _Limits(Termination):
    """Generations or time, whichever ends first. Schedules follow its progress."""

    def __init__(self, generations: int | None, clock: Clock) -> None:
        super().__init__()
        self._progress: Callable[[int], float] = lambda n: (
            1.0 if clock.over() else max(clock.share(), n / (generations or np.inf))
        )

    def _update(self, algorithm: Algorithm) -> float:
        return self._progress(algorithm.n_gen)


def compile_decoder(stop: threading.Event, progress: Progress | None) -> None:
    """Load the decoder before the clock starts. The first run ever takes seconds to compile it."""

    def load() -> None:
        problem = SCNProblem(paper_network(), "total")
        problem.evaluate(np.zeros((1, problem.n_var)))

    if progress:
        progress(None, "loading the decoder")
    run_together([load], Clock(None, stop))


def evolve(
    problem: SCNProblem,
    algorithm: Algorithm,
    clock: Clock,
    effort: Effort,
    starts: Sequence[Solution],
    report: Callable[[Population, float], object],
) -> None:
    """Run it, and `report` each generation's optimum and the share of the run that is done."""
    endless = clock.remaining() == np.inf
    limits = _Limits(effort.generations or (GENERATIONS if endless else None), clock)
    algorithm.termination = None
    quicken(algorithm)
    try:
        # CMA-ES takes a seed of 0 to mean the time of day.
        algorithm.setup(problem, termination=limits, seed=effort.seed or 2**31 - 1, verbose=False)
    except ValueError as error:
        raise InputError(f"{type(algorithm).__name__} cannot run on a network: {error}") from error
    keys: list[Array] = [problem._decoder.encode(solution) for solution in starts]
    while algorithm.has_next():
        if keys and isinstance(first := algorithm.infill(), Population):
            for member, x in zip(first, keys, strict=False):
                member.X = x
            algorithm.evaluator.eval(problem, first, algorithm=algorithm)
            algorithm.advance(infills=first)
        else:
            algorithm.next()
        keys = []
        if algorithm.opt is not None:
            report(algorithm.opt, min(limits.perc, 1.0))
