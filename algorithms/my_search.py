"""A user's own pymoo algorithm, in full. Run it from the project's folder:

scn-opt solve problems/nev --algorithm algorithms/my_search.py:MySearch --generations 100
"""

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import FitnessSurvival
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population


class MySearch(Algorithm):
    """Redraws a few variables of good points, and keeps the best of old and new."""

    def __init__(self, pop_size: int = 50, redrawn: float = 3, **options) -> None:
        super().__init__(**options)
        self.pop_size, self.redrawn = pop_size, redrawn

    def _random_points(self) -> np.ndarray:
        shape = self.pop_size, self.problem.n_var
        return self.random_state.uniform(self.problem.xl, self.problem.xu, shape)

    def _initialize_infill(self) -> Population:
        return Population.new(X=self._random_points())

    def _infill(self) -> Population:
        X = self.pop.get("X")
        change = self.random_state.random(X.shape) < self.redrawn / self.problem.n_var
        return Population.new(X=np.where(change, self._random_points(), X))

    def _advance(self, infills: Population = None, **kwargs) -> None:
        merged = Population.merge(self.pop, infills)
        self.pop = FitnessSurvival().do(self.problem, merged, n_survive=self.pop_size)
