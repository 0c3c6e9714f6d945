"""The whale optimization algorithm.

Mirjalili and Lewis (2016), doi:10.1016/j.advengsoft.2016.01.008.
"""

from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt._checks import number
from scn_opt.algorithms._base import positions
from scn_opt.algorithms._followers import Followers


class WOA(Followers):
    """The whale optimization algorithm, for one objective. It is drawn toward the origin.

    Args:
        pop_size: The number of whales.
        a: The first size of the encircling step, which falls to 0 as the run ends.
        b: The shape of the logarithmic spiral.
        **options: `sampling`, `repair`, and the options of pymoo's `Algorithm`.
    """

    def __init__(self, pop_size: int = 100, a: float = 2.0, b: float = 1.0, **options: Any) -> None:
        super().__init__(pop_size, **options)
        self.a = number("a", a, 0)
        self.b = number("b", b)

    def _move(self, X: Array) -> Array:
        random, column = self.random_state, (len(X), 1)
        best = positions(self._leaders)[0]
        A = self.a * self._remaining() * random.uniform(-1, 1, column)
        C = random.uniform(0, 2, column)
        target = np.where(np.abs(A) < 1, best, X[random.integers(len(X), size=len(X))])
        encircling = target - A * np.abs(C * target - X)
        turn = random.uniform(-1, 1, column)
        spiral = np.abs(best - X) * np.exp(self.b * turn) * np.cos(2 * np.pi * turn) + best
        return np.where(random.random(column) < 0.5, encircling, spiral)
