"""A MILP made fit for a solver whose tolerances are absolute.

HiGHS's bounds and its word "infeasible" are sound only while the numbers in each row, and the
costs, are of like sizes. So it never gets a network's own program, but a relaxation of it that has
this property whatever the tables hold. Each step below only admits more solutions or lowers their
cost, so a bound on the relaxation is a bound on the program.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, power_of_two, sums
from scn_opt.model import Program

# HiGHS drops from a cut each coefficient that is small beside its tolerance. With a wider range or
# its default tolerance, the cuts lose most of their flows, and the bound is much weaker.
_RANGE = 2.0**9  # of each continuous column, and the largest term of each row
TOLERANCES = {"mip_feasibility_tolerance": 1e-8, "primal_feasibility_tolerance": 1e-8}
_OBJECTIVE = 2.0**26  # the objective's size
_SMALLEST_TERM = 1e-6  # beside the largest of its row
_NARROW = 1e-5  # the same, for presolve
_MARGIN = 1e-8  # of a row's size, which is some 500 times HiGHS's tolerance
_LEAST_SHARE = 1e-2  # of its rows' sizes, for a column whose range is narrow only by its cost
_DEAREST = 1e4  # a column's whole range costs at most so many times the objective's size
_PASSES = 100


@dataclass(frozen=True)
class Conditioned:
    """A relaxation, and what one unit of its columns and of its objective stands for.

    Attributes:
        size: The size of objective for which it is scaled.
        narrow: Whether HiGHS's presolve is safe on it. By substituting rows into each other, it
            multiplies their ratios, and has then called feasible programs infeasible.
    """

    program: Program
    column_unit: Array
    objective_unit: float
    size: float
    narrow: bool


def within_budget(program: Program, is_binary: Array, budget: float) -> Array:
    """Upper bounds that every solution keeps whose costs above their least are within the budget.

    Only the order of magnitude matters, so the bounds are doubled: rounding then plays no part.
    """
    matrix, upper = program.matrix, program.upper
    gains, draws = matrix.maximum(0), (-matrix).maximum(0)
    rows, filled = matrix.indices, np.flatnonzero(np.diff(matrix.indptr))
    with np.errstate(divide="ignore", invalid="ignore"):
        implied = np.where(program.cost > 0, program.lower + budget / program.cost, np.inf)
    for _ in range(_PASSES):
        implied = np.where(is_binary, np.where(implied < 0.5, 0, 1), implied * (1 + 1e-9))
        upper = np.maximum(np.minimum(upper, implied), program.lower)
        # a v <= high + (all that the row can draw), and -a v <= (all that it can gain) - low
        above, below = (
            _room(program.row_upper, draws @ upper),
            _room(-program.row_lower, gains @ upper),
        )
        each = np.where(matrix.data > 0, above[rows], below[rows]) / np.abs(matrix.data)
        implied = np.full(len(upper), np.inf)
        implied[filled] = np.minimum.reduceat(each, matrix.indptr[filled])
        if not (2 * np.maximum(implied, program.lower) < upper).any():
            break
    return np.minimum(2 * upper, program.upper)


def conditioned(program: Program, is_binary: Array, upper: Array, size: float) -> Conditioned:
    """The relaxation for solutions below `upper`, scaled for an objective of about this size."""
    entries = program.matrix.tocoo()
    rows, columns, values = entries.row, entries.col, entries.data
    n_rows = len(program.row_lower)

    # A lane that is forbidden by its cost would be a tiny term. It gets a range like its rivals',
    # and a cost that is as prohibitive, but not beyond what HiGHS can weigh.
    fitting = np.full(len(upper), np.inf)
    sizes = _largest(rows, np.abs(values) * upper[columns], n_rows)
    np.minimum.at(fitting, columns, sizes[rows] / np.abs(values))
    widened = np.clip(_LEAST_SHARE * fitting, upper, program.upper)
    upper = np.where(is_binary | (upper == 0), upper, widened)
    cost = np.minimum(program.cost * upper, _DEAREST * size) / np.where(upper > 0, upper, 1)

    # Presolve may take a limit that is barely kept for a broken one. So every limit gets a margin,
    # and whatever HiGHS is unsure of is no solution of the program in any case.
    upper = np.where(is_binary, upper, upper * (1 + _MARGIN))
    sign = np.isinf(program.row_lower) * 1.0 - np.isinf(
        program.row_upper
    )  # to read a row as "at most"
    side = np.where(sign > 0, program.row_upper, -program.row_lower)
    highest = sums(rows, np.maximum(sign[rows] * values, 0) * upper[columns], n_rows)
    # A binary gives a little more room. In a row of binaries alone the side gives that room
    # instead, since HiGHS finds its strongest cuts only where the coefficients stay whole.
    mixed = sums(rows, ~is_binary[columns] * 1.0, n_rows) > 0
    gives = is_binary[columns] & mixed[rows] & (sign[rows] * values < 0)
    values = np.where(gives, values * (1 + _MARGIN), values)
    side += _MARGIN * np.where(mixed, np.abs(side), 2 * np.abs(side) + highest)
    low, high = (
        np.where(sign < 0, -side, program.row_lower),
        np.where(sign > 0, side, program.row_upper),
    )

    # No binary gives an inequality more room than its other terms can use.
    usable = 2 * _room(-side, highest)[rows]
    values = np.where(
        is_binary[columns] & (sign[rows] * values < -usable), -sign[rows] * usable, values
    )
    terms = values * upper[columns]
    sizes = _largest(rows, np.abs(terms), n_rows)

    # A term that is too small to be seen leaves its row, which widens by all that it could be.
    tiny = np.abs(terms) <= _SMALLEST_TERM * sizes[rows]
    gained, drawn = (sums(rows, np.maximum(sign * terms, 0) * tiny, n_rows) for sign in (1, -1))
    slack = np.where(gained + drawn > 0, _MARGIN * sizes, 0)
    low, high = low - gained - slack, high + drawn + slack
    matrix = sparse.csc_array((values[~tiny], (rows[~tiny], columns[~tiny])), entries.shape)

    sides = np.nan_to_num(np.abs([low, high]), posinf=0).max(axis=0)
    row_unit = power_of_two(np.where(sizes > 0, sizes, sides) / _RANGE)
    column_unit = np.where(is_binary, 1, power_of_two(upper / _RANGE))
    objective_unit = float(power_of_two(size / _OBJECTIVE))
    relaxed = replace(program, cost=cost, upper=upper, matrix=matrix, row_lower=low, row_upper=high)
    scaled = relaxed.scaled(column_unit, row_unit, objective_unit)
    narrow = ((terms == 0) | (np.abs(terms) >= _NARROW * sizes[rows])).all()
    return Conditioned(scaled, column_unit, objective_unit, size, bool(narrow))


def _room(side: Array, terms: Array) -> Array:
    """side + terms, rounded up and at least 0."""
    return np.maximum(side + terms + 1e-12 * (np.maximum(terms, 0)), 0)


def _largest(groups: Array, values: Array, count: int) -> Array:
    largest = np.zeros(count)
    np.maximum.at(largest, groups, values)
    return largest
