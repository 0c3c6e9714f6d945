"""A pymoo algorithm run on a network's `SCNProblem`, under our clock."""

import math
from collections.abc import Callable, Sequence

from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from scn_opt._errors import InputError
from scn_opt.algorithms.internal import Budget, Search
from scn_opt.engine.highs import Clock
from scn_opt.model import Solution
from scn_opt.plugins import PluginError
from scn_opt.problems.internal import RoundingDecoder, SCNProblem, parts_of
from scn_opt.solvers._options import SearchOptions

GENERATIONS = 500  # where neither they nor the time are limited; the paper's number


def evolve(
    problem: SCNProblem,
    algorithm: Algorithm,
    clock: Clock,
    options: SearchOptions,
    starts: Sequence[Solution],
    report: Callable[[Population, float], object],
    witness: Callable[[Solution], object],
) -> None:
    """Run it to the limit, and `report` each generation's optimum and the share that is done.

    Decoding by LP can make one generation outlast the limit, so `witness` sees each plan of it.
    """
    clock = clock.within(clock.remaining())  # whose share starts at 0, for schedules over time
    decoder = parts_of(problem)[0]
    if isinstance(decoder, RoundingDecoder):
        decoder.clock, decoder.witness = clock, witness
    endless = clock.remaining() == math.inf
    budget = Budget(
        generations=options.generations or (GENERATIONS if endless else math.inf),
        time_share=lambda: 1.0 if clock.over() else clock.share(),
    )
    search = Search(algorithm, problem, budget, options.seed, "a network")
    try:
        for _ in search.run([decoder.encode(solution) for solution in starts]):
            if search.optimum:
                report(Population(search.optimum), search.done)
    except InputError as error:
        if isinstance(fault := error.__cause__, PluginError):  # the algorithm is not to blame
            raise fault from fault.__cause__
        raise
