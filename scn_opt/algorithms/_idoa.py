"""The improved dingo optimization algorithm.

Dong and Zhang (2025), Journal of Shandong University (Natural Science) 60(6), 45-62, §3.3.
Lévy steps follow Mantegna (1994), doi:10.1103/PhysRevE.49.4677.
"""

import math
from typing import Any

import numpy as np
from scipy.special import expit

from scn_opt._arrays import Array
from scn_opt._checks import number
from scn_opt.algorithms._doa import DOA


class IDOA(DOA):
    """DOA with two changes: P and Q follow a schedule, and the group attack makes a Lévy flight.

    Args:
        pop_size: The number of dingoes.
        P: A constant in place of eq. 38's schedule, 1 / (1 + exp(lambda1 (t - lambda2))).
        Q: A constant in place of eq. 39's schedule, lambda3 ** t.
        lambda1: How steeply P changes.
        lambda2: The iteration t at which P is one half.
        lambda3: The factor by which Q shrinks in each iteration.
        levy_index: The index of the Lévy steps, from 0.3 to 1.99. None leaves the steps out.
        **options: As for `DOA`.
    """

    def __init__(
        self,
        pop_size: int = 100,
        P: float | None = None,
        Q: float | None = None,
        *,
        lambda1: float = -0.6,
        lambda2: float = 25,
        lambda3: float = 0.9,
        levy_index: float | None = 1.5,
        **options: Any,
    ) -> None:
        super().__init__(pop_size, **options)
        self.P = None if P is None else number("P", P, 0, 1)  # type: ignore[assignment]
        self.Q = None if Q is None else number("Q", Q, 0, 1)  # type: ignore[assignment]
        self.lambda1 = number("lambda1", lambda1)
        self.lambda2 = number("lambda2", lambda2)
        self.lambda3 = number("lambda3", lambda3, 0, 1)
        self.levy_index = (
            None if levy_index is None else number("levy_index", levy_index, 0.3, 1.99)
        )

    def _chances(self) -> tuple[float, float]:
        """Eq. 38 and 39. The first move is iteration 1, which pymoo counts as generation 2."""
        t = self.n_gen - 1
        return (
            expit(-self.lambda1 * (t - self.lambda2)) if self.P is None else self.P,
            self.lambda3**t if self.Q is None else self.Q,
        )

    def _attack_steps(self, differences: Array) -> Array:
        """The steps of the attack, by Eq. 40 of the paper."""
        if self.levy_index is None:
            return differences
        return differences * levy_steps(self.random_state, differences.shape, self.levy_index)


def levy_steps(random: np.random.Generator, shape: tuple[int, ...], index: float) -> Array:
    """Heavy-tailed steps by Mantegna's method."""
    sigma = (
        math.gamma(1 + index)
        * math.sin(math.pi * index / 2)
        / (math.gamma((1 + index) / 2) * index * 2 ** ((index - 1) / 2))
    ) ** (1 / index)
    return random.normal(0, sigma, shape) / np.abs(random.normal(size=shape)) ** (1 / index)
