"""Selection for the dingo family, on one objective or several."""

from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.survival import Survival
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting
from pymoo.util.optimum import filter_optimum

from scn_opt._arrays import Array
from scn_opt.algorithms._base import BROKEN, PopulationSearch, scores


class Pack(PopulationSearch):
    """A dingo moves only if it is no worse there. On several objectives `survival` decides."""

    _several_objectives = True

    def __init__(
        self, pop_size: int = 100, *, survival: Survival | None = None, **options: Any
    ) -> None:
        super().__init__(pop_size, **options)
        self.survival = RankAndCrowding() if survival is None else survival

    def _advance(self, infills: Population = None, **kwargs: Any) -> None:
        self._select(infills)

    def _select(self, infills: Population) -> Array:
        """Form the next population, and tell what each move gained (0 for nothing).

        The gain is counted in places of the ranking, so that it needs no scale. On several
        objectives it is 1 for a move that survives.
        """
        self._judge(infills)
        if self.problem.n_obj > 1:
            return self._select_front(infills)
        if len(infills) != len(self.pop):
            raise ValueError(f"tell() needs all {len(self.pop)} individuals that ask() gave")
        (f, violation), (new_f, new_violation) = scores(self.pop), scores(infills)
        level = new_violation == violation
        better = (new_violation < violation) | (level & (new_f < f))
        moves = better | (level & (new_f == f))
        self.pop = self.pop.copy()
        self.pop[moves] = infills[moves]
        order = np.lexsort((np.append(f, new_f), np.append(violation, new_violation)))
        place, new_place = np.argsort(order).reshape(2, -1)
        return np.where(better, place - new_place, 0)

    def _select_front(self, infills: Population) -> Array:
        merged = Population.merge(self.pop, infills)
        size = len(self.pop)
        sound = scores(merged)[1] < BROKEN
        kept = self.survival.do(
            self.problem,
            merged[sound],
            n_survive=size,
            random_state=self.random_state,
            algorithm=self,
        )
        self.pop = Population.merge(kept, merged[~sound][: size - len(kept)])
        survivors = {id(member) for member in kept}
        return np.array([id(member) in survivors for member in infills], dtype=int)

    def _fitness(self) -> Array:
        """One number a dingo, lower is better, infinite where its values are NaN or infinite.

        It is the objective, or the non-dominated rank. An infeasible dingo scores the worst
        feasible value plus its violation (Deb, 2000, doi:10.1016/S0045-7825(99)00389-8).
        """
        f, violation = scores(self.pop)
        feasible = violation <= 0
        if self.problem.n_obj > 1 and feasible.any():
            F = np.array([member.F for member in self.pop[feasible]])
            f[feasible] = NonDominatedSorting().do(F, return_rank=True)[1]
        worst = f[feasible].max() if feasible.any() else 0.0
        penalized = np.maximum(worst + violation, np.nextafter(worst, np.inf))
        return np.where(feasible, f, np.where(violation < BROKEN, penalized, np.inf))

    def _others(self, dingoes: Array) -> Array:
        """For each of these dingoes a random other one (itself, in a pack of one)."""
        size = len(self.pop)
        return (dingoes + self.random_state.integers(1, max(size, 2), len(dingoes))) % size

    def _set_optimum(self) -> None:
        if self.problem.n_obj == 1:
            self.opt = self._best(self.pop, 1)
        else:
            self.opt = filter_optimum(self.pop, least_infeasible=True)
