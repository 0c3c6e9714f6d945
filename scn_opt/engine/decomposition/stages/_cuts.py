"""The master LP of Benders's method: the design, and θ for the cost of its flows."""

import math
import threading
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.highs._highs import Highs, LPStatus
from scn_opt.engine.parameters import parameters
from scn_opt.engine.proof._certificates import lagrangian
from scn_opt.model import Program

_VIOLATION = 2e-8  # of θ, by which a point must break a cut. It is below the oracles' own
_HARD_SIZE = 10  # what takes the place of θ in that, for a cut without it


class Pool:
    """Rows terms @ (design, θ) >= side, each scaled to a largest term of about 1 or to θ."""

    def __init__(self, width: int) -> None:
        tuning = parameters().cuts
        size = int(np.clip(tuning.pool_entries // width, *tuning.pool_size))
        self.terms, self.side = np.zeros((size, width)), np.zeros(size)
        self.count, self._lock = 0, threading.Lock()

    def add(self, terms: Array, side: float) -> None:
        """Add a row to the pool of cuts."""
        size = 1.0 if terms[-1] else np.abs(terms).max() or abs(side) or 1.0
        with self._lock:
            at = self.count % len(self.side)
            self.terms[at], self.side[at] = terms / size, side / size
            self.count += 1

    def violated(self, point: Array) -> tuple[Array, Array]:
        """The rows that a point breaks most."""
        with self._lock:
            filled = min(self.count, len(self.side))
            terms, side = self.terms[:filled], self.side[:filled]
            size = np.where(terms[:, -1] > 0, 1 + abs(point[-1]), _HARD_SIZE)
            miss = (side - _times(terms, point)) / size
            rows = np.argsort(-miss)[: parameters().cuts.added_at_once]
            rows = rows[miss[rows] > _VIOLATION]
            return terms[rows], side[rows]


@dataclass(frozen=True)
class Point:
    """A solution of the master LP.

    Attributes:
        bound: Proven from the dual values. It is infinite if there is no solution.
        reduced: What raising each column adds to the bound.
        choices: The design, and then its counts.
    """

    bound: float
    design: Array
    theta: float
    reduced: Array
    choices: Array


class MasterLP:
    """The master LP, with the first stage's rows and the pool's cuts that have bound lately."""

    def __init__(self, program: Program, counts: sparse.csr_array, pool: Pool) -> None:
        """Set up the LP. `counts` are sums of binaries, which a node may bound like columns."""
        self._counts, self._counted = counts, len(program.row_lower) + np.arange(counts.shape[0])
        rows = sparse.hstack([counts, sparse.csr_array((counts.shape[0], 1))])
        self._base = program = program.with_rows(rows, -np.inf, np.inf)
        self._pool = pool
        self._terms, self._side = np.zeros((0, len(program.cost))), np.zeros(0)
        self._idle = np.zeros(0, int)
        self._highs = Highs(program.arguments(), presolve="off", simplex_scale_strategy=0)

    def solve(
        self, lower: Array, upper: Array, clock: Clock, cutoff: float = math.inf
    ) -> Point | None:
        """The best point within these bounds on the design, or one whose bound reaches the cutoff.

        None if time ran out, or HiGHS has failed.
        """
        highs, base = self._highs, self._base
        self._purge()
        (lower, low), (upper, high) = (
            np.split(side, [len(base.cost) - 1]) for side in (lower, upper)
        )
        rows = self._counted
        changed = (low != base.row_lower[rows]) | (high != base.row_upper[rows])
        base.row_lower[rows], base.row_upper[rows] = low, high
        highs.bound_rows(rows[changed], low[changed], high[changed])
        highs.bound_columns(np.arange(len(lower)), lower, upper)
        lower, upper = np.append(lower, base.lower[-1]), np.append(upper, base.upper[-1])
        for _ in range(parameters().cuts.master_steps):
            outcome = highs.solve(clock.over)
            if outcome is LPStatus.INFEASIBLE and (ray := highs.ray()) is not None:
                refuted = max(self._proven(sign * ray, 0, lower, upper)[0] for sign in (1, -1)) > 0
                return Point(math.inf, lower[:-1], 0.0, lower[:-1], lower[:-1]) if refuted else None
            if outcome is not LPStatus.OPTIMAL or (solution := highs.solution()) is None:
                return None
            values, duals = np.clip(solution[0], lower, upper), solution[1]
            self._idle = np.where(duals[len(base.row_lower) :] != 0, 0, self._idle + 1)
            terms, side = self._pool.violated(values)
            is_new = self._lacks(terms, side)
            if highs.objective >= cutoff or not is_new.any():
                break
            self._add(terms[is_new], side[is_new])
        bound, reduced = self._proven(duals, 1, lower, upper)
        return Point(
            bound,
            values[:-1],
            float(values[-1]),
            reduced[:-1],
            np.append(values[:-1], self._counts @ values[:-1]),
        )

    def _lacks(self, terms: Array, side: Array) -> Array:
        """Which of these cuts it does not have. Different cuts often have the same side."""
        lacking = np.ones(len(side), bool)
        for cut, held in zip(*np.nonzero(side[:, None] == self._side), strict=True):
            lacking[cut] &= not np.array_equal(terms[cut], self._terms[held])
        return lacking

    def _add(self, terms: Array, side: Array) -> None:
        self._highs.add_rows(side, np.full(len(side), np.inf), sparse.csr_array(terms))
        self._terms, self._side = np.vstack([self._terms, terms]), np.append(self._side, side)
        self._idle = np.append(self._idle, np.zeros(len(side), int))

    def _purge(self) -> None:
        tuning = parameters().cuts
        if (leaving := self._idle > tuning.idle_solves).sum() > tuning.purged_at_once:
            self._highs.delete_rows(len(self._base.row_lower) + np.flatnonzero(leaving))
            self._terms, self._side, self._idle = (
                part[~leaving] for part in (self._terms, self._side, self._idle)
            )

    def _proven(
        self, duals: Array, weight: float, lower: Array, upper: Array
    ) -> tuple[float, Array]:
        """The Lagrangian bound of weight × the objective, and the reduced costs."""
        base, count = self._base, len(self._base.row_lower)
        held = np.maximum(duals[count:], 0)
        held = np.append(held, np.zeros(len(self._side) - len(held)))
        relaxed = lagrangian(base, duals[:count])
        reduced = relaxed.reduced - (1 - weight) * base.cost - _times(self._terms.T, held)
        ends = np.where(reduced < 0, upper, lower)
        terms = np.append(reduced * ends, held * self._side)
        rounding = 1e-13 * (np.abs(terms).sum() + held @ _times(np.abs(self._terms), np.abs(ends)))
        return float(
            relaxed.constant - (1 - weight) * base.offset + terms.sum() - rounding
        ), reduced


def _times(matrix: Array, vector: Array) -> Array:
    """The product without BLAS, whose threads would take the cores from ours."""
    return np.einsum("ij,j->i", matrix, vector)
