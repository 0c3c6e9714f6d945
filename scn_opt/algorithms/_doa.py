"""The dingo optimization algorithm.

Peraza-Vázquez et al. (2021), doi:10.1155/2021/9107547. Equation numbers are those of Dong and
Zhang (2025).
"""

from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt._checks import number
from scn_opt.algorithms._pack import Pack

_ENDANGERED = 0.3  # a dingo with this survival rate or less makes the survival move


class DOA(Pack):
    """The dingo optimization algorithm (eq. 32-37). Its moves are drawn toward the origin.

    Args:
        pop_size: The number of dingoes.
        P: The chance that a dingo hunts rather than scavenges.
        Q: The chance that a hunt is a group attack rather than a persecution.
        **options: `sampling`, `repair`, `survival` (used on several objectives), and the
            options of pymoo's `Algorithm`.
    """

    def __init__(self, pop_size: int = 100, P: float = 0.5, Q: float = 0.7, **options: Any) -> None:
        super().__init__(pop_size, **options)
        self.P = number("P", P, 0, 1)
        self.Q = number("Q", Q, 0, 1)

    def _chances(self) -> tuple[float, float]:
        """The probabilities P (of hunting) and Q (of a group attack) in this generation."""
        return self.P, self.Q

    def _group_means(self, X: Array, count: int) -> Array:
        """The centres of `count` random groups, each of 2 to half of the dingoes."""
        size = len(X)
        members = np.minimum(self.random_state.integers(2, max(size // 2, 2) + 1, count), size)
        chosen = self.random_state.permuted(np.arange(size) < members[:, None], axis=1)
        # einsum, since the rounding of a BLAS product depends on its number of threads
        return np.einsum("gd,dv->gv", chosen / members[:, None], X)

    def _attack_steps(self, differences: Array) -> Array:
        """The group attack's step, from the mean differences to the group."""
        return differences

    def _move(self, X: Array) -> Array:
        random, size = self.random_state, len(X)
        fitness = self._fitness()
        best = random.choice(np.flatnonzero(fitness == fitness.min()), size)
        beta1 = random.uniform(-2, 2, (size, 1))
        growth = np.exp(random.uniform(-1, 1, (size, 1)))  # e^β₂
        sign = random.choice([-1.0, 1.0], (size, 1))
        other = self._others(np.arange(size))

        P, Q = self._chances()
        hunts = random.random(size) < P  # eq. 36
        attacks = hunts & (random.random(size) < Q)
        endangered = survival_rate(fitness) <= _ENDANGERED
        moved = np.empty_like(X)
        i = np.flatnonzero(hunts & ~endangered)  # persecution, eq. 34
        moved[i] = X[best[i]] + beta1[i] * growth[i] * (X[other[i]] - X[i])
        i = np.flatnonzero(~hunts & ~endangered)  # scavenging, eq. 35
        moved[i] = (growth[i] * X[other[i]] - sign[i] * X[i]) / 2
        if attacks.any():  # eq. 33
            steps = self._attack_steps(self._group_means(X, attacks.sum()) - X[attacks])
            moved[attacks] = beta1[attacks] * steps - X[best[attacks]]
        first = random.integers(size, size=size)
        second, i = self._others(first), np.flatnonzero(endangered)  # the survival move
        moved[i] = X[best[i]] + (X[first[i]] - sign[i] * X[second[i]]) / 2
        return moved


def survival_rate(fitness: Array) -> Array:
    """Eq. 37. It is 1 where all are equally fit, and 0 for a fitness that is not finite."""
    sound = np.isfinite(fitness)
    rate = sound.astype(float)
    halves = fitness[sound] / 2  # so that the spread of huge values cannot overflow
    if sound.any() and (spread := np.ptp(halves)) > 0:
        rate[sound] = (halves.max() - halves) / spread
    return rate
