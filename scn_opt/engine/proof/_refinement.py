"""An LP solved to the last digits, however far apart the sizes of its numbers are.

HiGHS's tolerances are absolute, so one run cannot see a demand of 1 beside one of 1e12. Each round
here solves for a correction, magnified until what is still wrong has the size 1 (iterative
refinement: Gleixner, Steffy and Wolter, 2016, doi:10.1287/ijoc.2016.0692). The results are checked
by `_certificates`, so nothing depends on a round being right.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, picked, power_of_two, starts
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.highs._highs import DEVEX, Highs, LPStatus
from scn_opt.engine.proof._certificates import ACCURACY, Lagrangian, lagrangian, misses
from scn_opt.model import Program

_ROUNDS = 16
_CLOSE = 1e-10  # the gap, as a share of the costs, at which the rounds end
_NOISE = 1e-9  # in a magnified round, a value below this is 0
_FARTHEST, _DEAREST = 1e12, 1e8  # the longest move and the highest cost in a magnified round
_TIES = 1e-7  # limits loosened by this share no longer tie


@dataclass
class Refined:
    """What iterative refinement has established about an LP.

    Attributes:
        values: The best solution found, which keeps every row to `ACCURACY`.
        bound: The inequality that gave the best bound.
        refutation: One for costs of 0 that proves a bound above 0, and so that no solution exists.
    """

    values: Array | None = None
    bound: Lagrangian | None = None
    refutation: Lagrangian | None = None


def refine(program: Program, clock: Clock, tight_bound: bool = False) -> Refined:
    """Solve an LP whose columns have finite ranges. It does best in the tables' own units.

    Args:
        tight_bound: Whether the bound matters enough for a second try. Where limits tie, the dual
            values may be so large that their rounding spoils it. Looser limits do not tie.
    """
    result, value, least = Refined(), np.inf, -np.inf
    costless = replace(program, cost=np.zeros_like(program.cost), offset=0.0)
    for looseness in (0, _TIES) if tight_bound else (0,):
        for values, duals in _rounds(_loosened(program, looseness), clock):
            if values is None:
                for ray in lagrangian(costless, duals), lagrangian(costless, -duals):
                    if ray.least(program.lower, program.upper) > 0:
                        return replace(result, refutation=ray)
                continue
            if (bound := lagrangian(program, duals)).least(program.lower, program.upper) > least:
                result.bound, least = bound, bound.least(program.lower, program.upper)
            sound = not looseness and not misses(program, values).any()
            if sound and program.value(values) < value:
                result.values, value = values, program.value(values)
            if value - least <= _CLOSE * abs(least - program.offset):
                return result
    return result


def _loosened(program: Program, share: float) -> Program:
    """The program with its inequalities and upper bounds wider by this share of their size."""
    if not share:
        return program
    fixed, equal = program.lower == program.upper, program.row_lower == program.row_upper
    constants = program.magnitudes @ np.where(fixed, program.lower, 0)
    return replace(
        program,
        upper=np.where(fixed, program.upper, program.upper * (1 + share)),
        row_lower=np.where(
            equal,
            program.row_lower,
            program.row_lower - share * (np.abs(program.row_lower) + constants),
        ),
        row_upper=np.where(
            equal,
            program.row_upper,
            program.row_upper + share * (abs(program.row_upper) + constants),
        ),
    )


def _row_units(entries: sparse.coo_array) -> Array:
    """The size of each row's median coefficient, which a prohibitive cost does not move."""
    sizes = np.abs(entries.data)
    sizes, start = sizes[np.lexsort((sizes, entries.row))], starts(entries.row, entries.shape[0])
    middle = np.where(np.diff(start) > 0, (start[:-1] + start[1:] - 1) // 2, -1)
    return power_of_two(picked(sizes, middle, 1))


def _rounds(program: Program, clock: Clock) -> Iterator[tuple[Array | None, Array]]:
    """Yield the values and dual values after each round, or None and a ray of infeasibility.

    A round solves: minimize reduced @ move + duals @ slack, where matrix @ move - slack = misses,
    within what the bounds leave. Each inequality has a slack, so that it can have a cost.
    """
    free = np.flatnonzero(program.lower < program.upper)
    inequalities = np.flatnonzero(program.row_lower < program.row_upper)
    n_rows, n_moves = len(program.row_lower), len(free) + len(inequalities)
    entries = program.matrix[:, free].tocoo()
    row_unit = _row_units(entries)
    slacks = -sparse.eye_array(n_rows, format="csc")[:, inequalities]
    matrix = sparse.hstack([sparse.diags_array(1 / row_unit) @ entries, slacks], format="csc")
    nothing, sides = np.zeros(n_moves), np.zeros(n_rows)
    empty = Program(nothing, nothing, nothing, matrix, sides, sides)
    highs = Highs(empty.arguments(), presolve="off", small_matrix_value=1e-12, **DEVEX)

    values, duals, limits = program.lower.copy(), np.zeros(n_rows), program
    positive = program.cost[free][program.cost[free] > 0]
    quantity_unit, cost_unit = 1.0, power_of_two(np.median(positive) if len(positive) else 1.0)
    for _ in range(_ROUNDS):
        missed, prices = misses(program, values), lagrangian(program, duals)
        duals, activity = prices.duals, program.matrix @ values + missed
        # Aiming a little above 0 leaves room for rounding, which a wide range would multiply.
        reduced = prices.reduced - prices.rounding
        reduced = np.where(np.abs(reduced) <= prices.rounding / 2, 0, reduced)
        cost = np.append(reduced[free], (duals * row_unit)[inequalities])
        down, up = (
            np.append((column - values)[free], ((row - activity) / row_unit)[inequalities])
            for column, row in ((limits.lower, limits.row_lower), (limits.upper, limits.row_upper))
        )
        down, up = np.minimum(down, 0), np.maximum(up, 0)
        savings = cost * np.where(cost > 0, -down, np.where(cost < 0, -up, 0))
        if missed.any():
            quantity_unit = power_of_two(np.abs(missed / row_unit).max())
        elif savings.max(initial=0) > 0:
            best = savings.argmax()
            cost_unit = power_of_two(abs(cost[best]))
            quantity_unit = power_of_two(savings[best] / abs(cost[best]))
        else:
            yield values, duals
            return

        every, sides = np.arange(n_moves), missed / row_unit / quantity_unit
        highs.set_costs(every, np.clip(cost / cost_unit, -_DEAREST, _DEAREST))
        highs.bound_columns(every, *np.clip([down, up] / quantity_unit, -_FARTHEST, _FARTHEST))
        highs.bound_rows(range(n_rows), sides, sides)
        outcome = highs.solve(clock.over)
        if outcome is LPStatus.INFEASIBLE:
            if (ray := highs.ray()) is not None:
                yield None, ray / row_unit
            if limits is not program:
                return
            limits = _loosened(program, ACCURACY / 2)  # perhaps by rounding only
            continue
        if outcome is LPStatus.OUT_OF_TIME or (solution := highs.solution()) is None:
            return
        move, change = solution[0][: len(free)], solution[1]
        moved = np.clip(
            values[free] + move * quantity_unit, program.lower[free], limits.upper[free]
        )
        values = values.copy()
        values[free] = np.where(
            (move != 0) & (moved - program.lower[free] < _NOISE * quantity_unit),
            program.lower[free],
            moved,
        )
        duals = duals + change * cost_unit / row_unit
        yield values, duals
