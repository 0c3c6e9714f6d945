"""How fast an LP's optimum changes as the sides of its rows move: one-sided derivatives.

A dual value is that rate only if the optimum is not degenerate. In general the rate for a direction
s is the optimum of an LP on the cone of the limits that bind: the least cost @ d with
matrix @ d - s within them. Where a basis stays feasible along s, its dual values give that optimum.
So one basis settles most directions at once, and the cone is solved again only for the rest.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from scn_opt._arrays import Array
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.highs._highs import Highs, LPStatus
from scn_opt.model import Program

_TIGHT = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
_NOTHING = 1e-8  # in the program's scale
_ENTRIES = 4_000_000  # of the inverse basis, at a time


def rates(program: Program, directions: sparse.csc_array, clock: Clock) -> Array:
    """For each column of `directions`, the change in the optimum for each unit of a small step.

    It is infinite where no step leaves a solution, and NaN where time ran out or HiGHS failed.
    """
    result = np.full(directions.shape[1], np.nan)
    highs = Highs(program.arguments(), presolve="off", **_TIGHT)
    if not len(program.cost) or highs.solve(clock.over) is not LPStatus.OPTIMAL:
        return result
    if (solution := highs.solution()) is None:
        return result
    cone = _cone(program, solution[0])
    binding = np.isfinite(cone.row_lower) | np.isfinite(cone.row_upper)
    directions = sparse.csc_array(sparse.diags_array(binding * 1.0) @ directions)
    size = abs(directions).max(axis=0).toarray().ravel()
    result[size == 0] = 0
    directions = sparse.csc_array(directions @ sparse.diags_array(1 / np.where(size, size, 1)))
    _Search(cone, highs, directions, result).run(clock)
    return np.where(np.abs(result) < _NOTHING, 0, result) * np.where(size, size, 1)


def _cone(program: Program, values: Array) -> Program:
    """The program of a step from these values: only the limits that bind are left, each at 0."""
    activity, terms = program.matrix @ values, program.magnitudes @ np.abs(values)

    def bound(value: Array, limit: Array, size: Array, otherwise: float) -> Array:
        return np.where(np.abs(value - limit) <= _NOTHING + 1e-11 * size, 0.0, otherwise)

    return replace(
        program,
        lower=bound(values, program.lower, values, -np.inf),
        upper=bound(values, program.upper, values, np.inf),
        row_lower=bound(activity, program.row_lower, terms, -np.inf),
        row_upper=bound(activity, program.row_upper, terms, np.inf),
    )


class _Search:
    """Solves the cone for the sum of some directions, and halves the groups that remain open."""

    def __init__(
        self, cone: Program, solved: Highs, directions: sparse.csc_array, result: Array
    ) -> None:
        self._cone, self._directions, self._result = cone, directions, result
        slacks = -sparse.eye_array(len(cone.row_lower), format="csc")
        self._matrix = sparse.hstack([cone.matrix, slacks], format="csc")
        self._cost = np.append(cone.cost, np.zeros(len(cone.row_lower)))
        self._lower, self._upper = (
            np.append(cone.lower, cone.row_lower),
            np.append(cone.upper, cone.row_upper),
        )
        self._step, self._random = np.zeros(len(cone.row_lower)), np.random.default_rng(0)
        self._highs = Highs(cone.arguments(), presolve="off", **_TIGHT)
        self._highs.start_at(solved.basis)

    def run(self, clock: Clock) -> None:
        if self._solve(self._step, clock) is not LPStatus.OPTIMAL:
            return
        self._settle(self._open(np.arange(len(self._result))), clock)
        groups = [np.arange(len(self._result))]
        while groups and not clock.over():
            if not len(group := self._open(groups.pop())):
                continue
            step = self._directions[:, group] @ np.ones(len(group))
            outcome = self._solve(step, clock)
            if len(group) == 1 and outcome in (LPStatus.OPTIMAL, LPStatus.INFEASIBLE):
                solved = outcome is LPStatus.OPTIMAL
                self._result[group] = self._highs.objective if solved else np.inf
            elif outcome is LPStatus.OPTIMAL:
                self._settle(group, clock)
            elif outcome is LPStatus.INFEASIBLE:
                self._rule_out(step)
            if len(group) > 1:
                groups += np.array_split(group, 2)[::-1]

    def _open(self, group: Array) -> Array:
        return group[np.isnan(self._result[group])]

    def _solve(self, step: Array, clock: Clock) -> LPStatus:
        rows, self._step = np.flatnonzero(step != self._step), step
        low, high = (
            side[rows] + step[rows] for side in (self._cone.row_lower, self._cone.row_upper)
        )
        self._highs.bound_rows(rows, low, high)
        return self._highs.solve(clock.over)

    def _settle(self, group: Array, clock: Clock) -> None:
        """Give their rates to those directions along which the present basis stays feasible."""
        if (basic := self._highs.basic(len(self._cone.cost))) is None or not len(group):
            return
        try:
            factors = splu(self._matrix[:, basic])
        except RuntimeError:  # singular by rounding, so these are solved one by one
            return
        directions, lower, upper = (
            self._directions[:, group],
            self._lower[basic],
            self._upper[basic],
        )
        moved = np.abs(factors.solve(directions @ self._random.uniform(1, 2, len(group)))) > 1e-12
        watched = np.flatnonzero(moved & (np.isfinite(lower) | np.isfinite(upper)))
        holds = np.ones(len(group), bool)
        pieces = 1 + len(watched) * max(len(basic), len(group)) // _ENTRIES
        for some in np.array_split(watched, pieces) if len(watched) else ():
            if clock.over():
                return
            picks = np.zeros((len(basic), len(some)))
            picks[some, np.arange(len(some))] = 1
            steps = directions.T @ factors.solve(picks, "T")
            holds &= ((steps >= lower[some] - 1e-10) & (steps <= upper[some] + 1e-10)).all(axis=1)
        values = directions.T @ factors.solve(self._cost[basic], "T")
        self._result[group[holds]] = values[holds]

    def _rule_out(self, step: Array) -> None:
        """The multipliers that show this step to be impossible show it of others too."""
        if (ray := self._highs.ray()) is not None and ray @ step:
            excess = self._directions.T @ ray * np.sign(ray @ step)
            self._result[np.isnan(self._result) & (excess > 1e-6 * np.abs(ray).max())] = np.inf
