"""The solutions that nothing found so far dominates, and which of them to keep."""

import threading
from collections.abc import Sequence

import numpy as np

from scn_opt._arrays import Array, raised
from scn_opt.engine.parameters import parameters
from scn_opt.model import N_COSTS, Goal, Instance, Solution

_SAME = 1e-7  # the relative difference below which two costs are equal


class Archive:
    """Shared by all who search for one front.

    Attributes:
        weights: Each objective's weights on the accounts, a row each. Less is better in all.
    """

    def __init__(self, names: Sequence[str], instance: Instance, goal: Goal) -> None:
        self._instance = instance
        self.weights = goal.accounts.weights(names)
        self._goal, self._lock = goal, threading.Lock()
        self._kept: tuple[list[Solution], Array] = [], np.zeros((0, len(goal.accounts)))

    def snapshot(self) -> tuple[list[Solution], Array]:
        """The solutions, and their costs by account."""
        return self._kept

    def points(self) -> Array:
        """The objectives of each solution."""
        return self._kept[1] @ self.weights.T

    def spans(self) -> Array:
        """How far each objective ranges, or a stand-in above 0 where it does not."""
        F = self.points()
        size = np.abs(F).max(axis=0, initial=0)
        span = F.max(axis=0, initial=-np.inf) - F.min(axis=0, initial=np.inf)
        return np.where(span > 1e-4 * size, span, np.where(size > 0, size, size.sum() or 1))

    def best(self, goal: Goal) -> Solution | None:
        """The best solution for a goal, among those that keep its caps."""
        solutions, costs = self._kept
        allowed = np.flatnonzero(goal.allows(costs))
        return solutions[allowed[goal.value(costs[allowed]).argmin()]] if len(allowed) else None

    def offer(self, solution: Solution | None) -> None:
        """Keep it unless another is as good in everything. Of equals the cheaper in total stays."""
        tuning = parameters().fronts
        solution = solution and self._instance.scored(solution)
        if solution is None or not self._goal.allows(solution.costs):
            return
        point = self.weights @ solution.costs
        with self._lock:
            (solutions, costs), F = self._kept, self.points()
            covered = (raised(point, _SAME) >= F).all(axis=1)
            beaten = (point <= raised(F, _SAME)).all(axis=1)
            dearer = costs[:, :N_COSTS].sum(axis=1) > raised(solution.costs[:N_COSTS].sum(), _SAME)
            if (covered & ~(beaten & dearer)).any():
                return
            if (
                len(F) >= tuning.archive_size
                and not beaten.any()
                and (point >= F.min(axis=0)).all()
            ):
                distance = (np.abs(F - point) / self.spans()).max(axis=1)
                if distance.min() < 0.02 * len(F) / tuning.archive_size:
                    return
            kept = [solutions[row] for row in np.flatnonzero(~beaten).tolist()]
            self._kept = [*kept, solution], np.vstack([costs[~beaten], solution.costs])


def normalized(F: Array) -> Array:
    """Each objective from 0 at its best to 1 at its worst. One that hardly varies is 0."""
    span = np.ptp(F, axis=0)
    return (F - F.min(axis=0)) / np.where(span > _SAME * np.abs(F).max(axis=0), span, np.inf)


def representatives(F: Array, first: Sequence[int], count: int) -> list[int]:
    """Up to `count` rows: `first`, then those that add most hypervolume, then the loneliest."""
    tuning = parameters().fronts
    chosen, F = list(dict.fromkeys(first))[:count], normalized(F).astype(np.float32)
    samples = (
        np.random.default_rng(0)
        .uniform(0, 1.1, (F.shape[1], tuning.volume_samples))
        .astype(np.float32)
    )
    covers = np.array([np.packbits((row[:, None] <= samples).all(axis=0)) for row in F])
    covers = covers.view(np.uint64)
    free, distance = np.bitwise_or.reduce(covers), np.full(len(F), np.inf)
    for place in range(min(count, len(F))):
        if place == len(chosen):
            gain = np.bitwise_count(covers & free).sum(axis=1)
            chosen.append(int(gain.argmax() if gain.any() else distance.argmax()))
        free &= ~covers[chosen[place]]
        distance = np.minimum(distance, np.abs(F - F[chosen[place]]).max(axis=1))
        distance[chosen[place]] = -1
    return chosen
