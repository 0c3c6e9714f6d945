"""The grey wolf optimizer.

Mirjalili, Mirjalili and Lewis (2014), doi:10.1016/j.advengsoft.2013.12.007.
"""

from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt._checks import number
from scn_opt.algorithms._base import positions
from scn_opt.algorithms._followers import Followers


class GWO(Followers):
    """The grey wolf optimizer, for one objective. It is drawn toward the origin.

    Args:
        pop_size: The number of wolves.
        a: The first size of the encircling step, which falls to 0 as the run ends.
        **options: `sampling`, `repair`, and the options of pymoo's `Algorithm`.
    """

    _leader_count = 3  # alpha, beta and delta

    def __init__(self, pop_size: int = 100, a: float = 2.0, **options: Any) -> None:
        super().__init__(pop_size, **options)
        self.a = number("a", a, 0)

    def _move(self, X: Array) -> Array:
        leaders = positions(self._leaders)[:, None, :]
        shape = (len(leaders), *X.shape)
        A = self.a * self._remaining() * self.random_state.uniform(-1, 1, shape)
        C = self.random_state.uniform(0, 2, shape)
        return (leaders - A * np.abs(C * leaders - X)).mean(axis=0)
