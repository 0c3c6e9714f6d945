"""Checks of a solution and of a bound that rely on no solver and on no scale."""

import math
from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array
from scn_opt.model import Program

_SPARE = 3e-8  # of an LP's value
ACCURACY = 1e-13  # a row may be missed by this share of its own terms: the rounding of their sum
_ROUNDING = 1e-14  # of a sum's terms, for the rounding of the tables' numbers and of short sums


def misses(program: Program, values: Array, accuracy: float = ACCURACY) -> Array:
    """What each row lacks to be within its bounds, or 0 where that is mere rounding."""
    activity = program.matrix @ values
    nearest = np.clip(activity, program.row_lower, program.row_upper)
    size = program.magnitudes @ np.abs(values) + np.abs(nearest)
    return np.where(np.abs(nearest - activity) <= accuracy * size, 0, nearest - activity)


@dataclass(frozen=True)
class Lagrangian:
    """cost @ v + offset >= constant + reduced @ v, for every v >= 0 that keeps the rows.

    With multipliers y, constant = offset + y @ sides and reduced = cost - y @ matrix. Any y gives
    a true inequality, however inexact the solver that it came from. Both parts are lowered by the
    most that rounding can have raised them (Neumaier and Shcherbina, 2004,
    doi:10.1007/s10107-003-0433-3).

    Attributes:
        duals: y, with 0 wherever its sign called for a side that the row does not have.
        rounding: By how much each entry of `reduced` was lowered.
    """

    duals: Array
    constant: float
    reduced: Array
    rounding: Array

    def least(self, lower: Array, upper: Array) -> float:
        """The bound, over the columns' ranges."""
        terms = self.reduced * np.where(self.reduced < 0, upper, lower)
        return self.constant + math.fsum(terms[terms != 0])


def may_be_cheaper(program: Program, values: Array, duals: Array) -> bool:
    """Whether the dual values leave more room below a solution than a proof can spare."""
    usable = np.where(
        np.isfinite(np.where(duals > 0, program.row_lower, program.row_upper)), duals, 0
    )
    reduced = program.cost - program.matrix.T @ usable
    noise = 1e-12 * (np.abs(program.cost) + program.magnitudes.T @ np.abs(usable))
    room = np.where(reduced < 0, program.upper - values, values - program.lower)
    saving = np.maximum(np.abs(reduced) - noise, 0) @ room
    return bool(saving > _SPARE * (np.abs(program.cost) @ values + abs(program.offset)))


def lagrangian(program: Program, duals: Array) -> Lagrangian:
    """The inequality that these multipliers of the rows prove."""
    sides = np.where(duals > 0, program.row_lower, program.row_upper)
    usable = np.isfinite(sides) & np.isfinite(duals)
    duals, sides = np.where(usable, duals, 0), np.where(usable, sides, 0)
    share = _ROUNDING + np.finfo(float).eps * np.diff(program.matrix.indptr)
    rounding = share * (np.abs(program.cost) + program.magnitudes.T @ np.abs(duals))
    terms = np.append(duals * sides, program.offset)
    constant = math.fsum(terms[terms != 0]) - _ROUNDING * float(np.abs(terms).sum())
    return Lagrangian(duals, constant, program.cost - program.matrix.T @ duals - rounding, rounding)
