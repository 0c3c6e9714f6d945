"""The paper's four test functions (Table 3)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.core.problem import Problem


class _TestFunction(Problem):
    """A function with minimum 0, in a box around the origin."""

    _limit = 100.0

    def __init__(self, n_var: int = 30, shift: bool | ArrayLike = False, seed: int = 1) -> None:
        super().__init__(n_var=n_var, n_obj=1, xl=-self._limit, xu=self._limit, vtype=float)
        if isinstance(shift, bool):
            reach = 0.8 * self._limit * shift
            shift = np.random.default_rng(seed).uniform(-reach, reach, n_var)
        self.shift = np.broadcast_to(np.asarray(shift, dtype=float), n_var).copy()
        if not np.all(np.abs(self.shift) <= self._limit):
            raise ValueError(f"shift must lie within the bounds, ±{self._limit:g}")

    def _value(self, z: NDArray[Any]) -> Any:
        raise NotImplementedError

    def _evaluate(self, x: NDArray[Any], out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = self._value(x - self.shift)

    def _calc_pareto_front(self) -> NDArray[Any]:
        return np.zeros((1, 1))

    def _calc_pareto_set(self) -> NDArray[Any]:
        return self.shift


class F1(_TestFunction):
    """The sphere, Σ x², on [-100, 100].

    Args:
        n_var: The number of variables.
        shift: Where the optimum lies: False for the origin, a number or a vector, or True for a
            random point in the middle 80% of the box.
        seed: The seed of that random point.
    """

    def _value(self, z: NDArray[Any]) -> Any:
        return (z**2).sum(axis=1)


class F2(_TestFunction):
    """Schwefel 2.22, Σ|x| + Π|x|, on [-10, 10]. Arguments as for `F1`."""

    _limit = 10.0

    def _value(self, z: NDArray[Any]) -> Any:
        return np.abs(z).sum(axis=1) + np.abs(z).prod(axis=1)


class F3(_TestFunction):
    """Schwefel 1.2, the sum of squared partial sums, on [-100, 100]. Arguments as for `F1`."""

    def _value(self, z: NDArray[Any]) -> Any:
        return (z.cumsum(axis=1) ** 2).sum(axis=1)


class F4(_TestFunction):
    """Schwefel 2.21, max |x|, on [-100, 100]. Arguments as for `F1`."""

    def _value(self, z: NDArray[Any]) -> Any:
        return np.abs(z).max(axis=1)
