"""The dingo's three strategies, rebuilt from differences between positions.

Borrowed ideas: difference vectors and binomial crossover from differential evolution (Storn and
Price, 1997, doi:10.1023/A:1008202821328); leaders drawn from the best few, step sizes and
crossover rates learned from successes, and the midpoint rule at the bounds from JADE (Zhang and
Sanderson, 2009, doi:10.1109/TEVC.2009.2014613); strategy shares that follow success rates from
SaDE (Qin, Huang and Suganthan, 2009, doi:10.1109/TEVC.2008.927706); successes weighted by their
gain from SHADE (Tanabe and Fukunaga, 2013, doi:10.1109/CEC.2013.6557555); donors drawn by rank
from Gong and Cai (2013), doi:10.1109/TCYB.2013.2239988.
"""

from typing import Any

import numpy as np
from pymoo.core.population import Population

from scn_opt._arrays import Array
from scn_opt._checks import number
from scn_opt.algorithms._pack import Pack

_STRATEGIES = 3  # group attack, persecution, scavenging
_LEAST_SHARE = 0.05  # keeps every strategy in use, so that it can come back


class AdaptiveDOA(Pack):
    """A self-tuning dingo optimizer that behaves the same wherever the origin lies.

    With F a step size and d the way from the worse to the better of two dingoes, a dingo at x
    tries one of these, crossed with x:

    - group attack: x + F (centre of a group of the best - x) + F d
    - persecution: x + F (one of the leaders - x) + F d
    - scavenging: x + F d

    Args:
        pop_size: The number of dingoes.
        elite: The share of the pack from which leaders are drawn.
        learning_rate: The weight of the latest generation in all that is learned.
        **options: `sampling`, `repair`, `survival` (used on several objectives), and the
            options of pymoo's `Algorithm`.
    """

    def __init__(
        self, pop_size: int = 100, *, elite: float = 0.1, learning_rate: float = 0.1, **options: Any
    ) -> None:
        super().__init__(pop_size, **options)
        self.elite = number("elite", elite, 0, 1)
        self.learning_rate = number("learning_rate", learning_rate, 0, 1)

    def _initialize_advance(self, infills: Population = None, **kwargs: Any) -> None:
        super()._initialize_advance(infills)
        self._success = np.full(_STRATEGIES, 0.5)
        self._mean_step = np.full(_STRATEGIES, 0.5)
        self._mean_crossover = np.full(_STRATEGIES, 0.5)

    def _draw_moves(self, size: int) -> tuple[Array, Array, Array]:
        """Each dingo's strategy, step size and crossover rate."""
        random = self.random_state
        merit = self._success**2 + 1e-12
        shares = _LEAST_SHARE + (1 - _STRATEGIES * _LEAST_SHARE) * merit / merit.sum()
        strategy = random.choice(_STRATEGIES, size, p=shares)
        centre = self._mean_step[strategy]
        # A Cauchy variable of scale 0.1, drawn from its positive side alone.
        step = centre + 0.1 * np.tan(random.uniform(np.arctan(-centre / 0.1), np.pi / 2))
        crossover = random.normal(self._mean_crossover[strategy], 0.1)
        return strategy, np.clip(step, 1e-9, 1), np.clip(crossover, 0, 1)

    def _move(self, X: Array) -> Array:
        random, size = self.random_state, len(X)
        strategy, step, crossover = self._moves = self._draw_moves(size)
        ranked = np.lexsort((random.random(size), self._fitness()))
        leaders = X[random.choice(ranked[: max(2, round(self.elite * size))], size)]

        group = np.minimum(random.integers(2, max(size // 2, 2) + 1, size), size)
        centres = X[ranked].cumsum(axis=0)[group - 1] / group[:, None]
        target = np.choose(strategy[:, None], [centres, leaders, X])

        first = (size * random.random(size) ** 2).astype(int)  # places; squared to favour the best
        second = self._others(first)
        downhill = X[ranked[np.minimum(first, second)]] - X[ranked[np.maximum(first, second)]]
        trial = X + step[:, None] * (target - X + downhill)

        crossed = random.random(X.shape) < crossover[:, None]
        crossed[np.arange(size), random.integers(X.shape[1], size=size)] = True
        trial = np.where(crossed, trial, X)
        bounded = np.clip(trial, self.problem.xl, self.problem.xu)
        return np.where(bounded == trial, trial, (X + bounded) / 2)

    def _advance(self, infills: Population = None, **kwargs: Any) -> None:
        gain = self._select(infills)
        if not gain.any():
            return
        strategy, step, crossover = self._moves
        rate = self.learning_rate
        for k in np.unique(strategy):
            used = strategy == k
            self._success[k] += rate * (gain[used].mean() / gain.mean() - self._success[k])
            if (weights := gain * used).any():
                long_step = np.average(step, weights=weights * step)  # the Lehmer mean
                self._mean_step[k] += rate * (long_step - self._mean_step[k])
                good_crossover = np.average(crossover, weights=weights)
                self._mean_crossover[k] += rate * (good_crossover - self._mean_crossover[k])
