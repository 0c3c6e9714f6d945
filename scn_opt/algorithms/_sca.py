"""The sine cosine algorithm.

Mirjalili (2016), doi:10.1016/j.knosys.2015.12.022.
"""

from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt._checks import number
from scn_opt.algorithms._base import positions
from scn_opt.algorithms._followers import Followers


class SCA(Followers):
    """The sine cosine algorithm, for one objective. It is drawn toward the origin.

    Args:
        pop_size: The number of points.
        a: The first amplitude of the waves, which falls to 0 as the run ends.
        **options: `sampling`, `repair`, and the options of pymoo's `Algorithm`.
    """

    def __init__(self, pop_size: int = 100, a: float = 2.0, **options: Any) -> None:
        super().__init__(pop_size, **options)
        self.a = number("a", a, 0)

    def _move(self, X: Array) -> Array:
        random = self.random_state
        angle = random.uniform(0, 2 * np.pi, X.shape)
        wave = np.where(random.random(X.shape) < 0.5, np.sin(angle), np.cos(angle))
        distance = np.abs(random.uniform(0, 2, X.shape) * positions(self._leaders)[0] - X)
        return X + self.a * self._remaining() * wave * distance
