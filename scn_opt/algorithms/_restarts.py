"""What an algorithm is given for each start: a seed that it can take, and new ground."""

import math

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.operators.sampling.lhs import LatinHypercubeSampling

from scn_opt.algorithms._kinds import CMA, descends_from

_CMA_SEEDS = 2**31  # cma takes seeds below 2**32, counts up from them, and reads 0 as the time
_WIDE_STEP = 0.25  # of the box: what cma advises when the optimum may lie anywhere in it
_LEAST_GENERATIONS = 50  # that a grown population must be able to afford
_MOST_GROWTH = 8  # where time or generations are limited, which a huge population would overrun


def start_seed(algorithm: Algorithm, seed: int, restarts: int) -> int:
    """The run's own seed at first, and then seeds that no other run's starts share."""
    refused = descends_from(algorithm, *CMA) and not 0 < seed < _CMA_SEEDS
    if restarts == 0 and not refused:
        return seed
    (state,) = np.random.SeedSequence(seed, spawn_key=[restarts]).generate_state(1)
    return 1 + int(state) % (_CMA_SEEDS - 1)


def renew(algorithm: Algorithm, n_var: int, restarts: int, evaluations_left: float) -> None:
    """Make an unused copy search elsewhere than the starts before it.

    Given start points make way for random ones. CMA-ES doubles its population each time (IPOP),
    and takes wide steps. pymoo's own `restarts` would go back to the same point every time.
    """
    initialization = getattr(algorithm, "initialization", None)
    if initialization is not None and not callable(getattr(initialization, "sampling", callable)):
        initialization.sampling = LatinHypercubeSampling()
    if not descends_from(algorithm, *CMA):
        return
    options = algorithm.options if hasattr(algorithm, "options") else algorithm.opts
    first = options.get("popsize") or 4 + int(3 * math.log(n_var))  # cma's default
    grown = first * getattr(algorithm, "incpopsize", 2) ** min(restarts, 10)
    counted = evaluations_left < math.inf
    max_size = evaluations_left / _LEAST_GENERATIONS if counted else first * _MOST_GROWTH
    options["popsize"] = int(max(first, min(grown, max_size)))
    if algorithm.normalize:
        algorithm.sigma = max(algorithm.sigma, _WIDE_STEP)
