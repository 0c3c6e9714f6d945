"""What the decoders that round an LP share: the meaning of the keys, and the rounding."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.highs import Clock, Highs, LPStatus, in_our_thread
from scn_opt.model import Instance, Solution
from scn_opt.problems._population import Quantities, quantities_by_future

# These numbers are part of the encoding: with others, a stored vector would mean another plan.
_BIAS = 4.0  # at ±1, a key moves a binary's cost by so many times its size
_STEERING = 2.0  # an objective's weight runs from 10 ** -_STEERING to 10 ** _STEERING
_SETBACKS = 40  # infeasible LPs, after which a vector counts as infeasible
_AT_ONCE = 8  # of so many fractional binaries, one more is rounded in each step


class RoundingDecoder(ABC):
    """Decodes one vector after another, each from the same start, so that none affects the next.

    Attributes:
        clock: When it is over, `costs` gives up on the remaining rows.
        witness: Is shown each solution that `costs` finds.
    """

    instance: Instance
    rounding = 1e-9  # the share by which an LP that aims at a cap may miss it
    clock: Clock | None = None
    witness: Callable[[Solution], object] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {k: v for k, v in vars(self).items() if k not in ("_root", "clock", "witness")}

    def costs(self, X: Array) -> tuple[Array, Array]:
        """Each row's costs, and the share of its binaries that could not be decided."""
        solutions, undecided = self._solutions(X)
        return np.array([solution.costs for solution in solutions]), undecided

    def population(self, X: Array) -> tuple[Array, Array, list[Quantities]]:
        """What `costs` gives, and the plans behind them in each future."""
        solutions, undecided = self._solutions(X)
        costs = np.array([solution.costs for solution in solutions])
        return costs, undecided, quantities_by_future(self.instance, solutions)

    def _solutions(self, X: Array) -> tuple[Sequence[Solution], Array]:
        def decode_all() -> list[tuple[Solution, float]]:
            results = []
            for x in X:
                results.append(self._decode(x, self.clock or Clock(None)))
                if self.witness and results[-1][1] == 0:
                    self.witness(results[-1][0])
            return results

        solutions, undecided = zip(*in_our_thread(decode_all), strict=True)
        return solutions, np.array(undecided)

    def solution(self, x: Array) -> tuple[Solution, float]:
        """The plan behind `costs` for one vector, and its undecided share."""
        return in_our_thread(lambda: self._decode(x, Clock(None)))

    @abstractmethod
    def _decode(self, x: Array, clock: Clock) -> tuple[Solution, float]: ...


def strengths(x: Array) -> Array:
    """How strongly each key speaks, from -1 to 1. A NaN becomes 1."""
    return np.fmax(np.fmin(x, 1.0), -1.0) ** 3


def steering(keys: Array) -> Array:
    """The objectives' weights, which add up to 1."""
    weights = 10 ** (_STEERING * keys)
    return weights / weights.sum()


def biased(costs: Array, keys: Array, follows_flow: Array, size: float) -> Array:
    """The binaries' costs as their keys make them look, in an objective of this size."""
    peers = np.where(follows_flow, len(keys), np.count_nonzero(~follows_flow))
    return costs - _BIAS * (np.abs(costs) + size / peers) * keys


def rounded(
    highs: Highs, binary: Array, follows_flow: Array, clock: Clock
) -> tuple[Array | None, float]:
    """Depth first, sites before the rest. Gives the values, or how near it came to them."""
    n_binaries = len(binary)
    open_nodes, setbacks, nearest = [(np.zeros(n_binaries), np.ones(n_binaries))], 0, 1.0
    while open_nodes and setbacks < _SETBACKS and not clock.over():
        lower, upper = open_nodes.pop()
        highs.bound_columns(binary, lower, upper)
        if highs.solve(clock.over) is not LPStatus.OPTIMAL or not (solved := highs.solution()):
            setbacks += 1
            continue
        on = np.clip(solved[0][binary], lower, upper)
        partly = np.flatnonzero((on > 1e-9) & (on < 1 - 1e-9))
        if not len(partly):
            return solved[0], 0.0
        nearest = min(nearest, len(partly) / n_binaries)
        partly = partly[np.lexsort((-on[partly], follows_flow[partly]))]
        first, side = partly[0], float(on[partly[0]] > 0.2)
        steps: list[tuple[Any, float]] = [
            ([first], 1 - side),
            ([first], side),
        ]  # the last is tried first
        if len(several := partly[: 1 + len(partly) // _AT_ONCE]) > 1 and on[several].min() > 0.5:
            steps.append((several, 1.0))
        for binaries, value in steps:
            open_nodes.append((lower.copy(), upper.copy()))
            open_nodes[-1][0][binaries] = open_nodes[-1][1][binaries] = value
    return None, nearest
