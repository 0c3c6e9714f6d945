"""Costs that no plan can avoid, moved out of a program's columns and into a constant.

A market of a billion units of which a hundred can be served puts nearly all of the total into one
column, the sales forgone. The differences between designs are then lost in a solver's tolerances.
Subtracting a multiple of an equation from the objective changes no solution's value. With the
market's balance as that equation, the column costs nothing, and each delivery earns its price.
"""

from dataclasses import replace

import numpy as np

from scn_opt._arrays import Array, best_of_each
from scn_opt.model import Program

_LARGE = 1e-4  # a column is large if it holds this share of a solution's costs


def without_constant_costs(program: Program, values: Array) -> tuple[Program, float]:
    """A program whose values are lower by a constant, and that constant.

    Args:
        values: A solution, which shows the columns that hold most of the costs.
    """
    paid = program.cost * values
    entries = program.matrix.tocoo()
    is_balance = (program.row_lower == program.row_upper) & (program.row_lower != 0)
    pivots = np.flatnonzero(is_balance[entries.row] & (paid > _LARGE * paid.sum())[entries.col])
    pivots = pivots[best_of_each(entries.col[pivots], -np.abs(entries.data[pivots]), 1)]
    pivots = pivots[best_of_each(entries.row[pivots], -paid[entries.col[pivots]], 1)]
    rows = entries.row[pivots]

    multipliers = np.zeros(len(program.row_lower))
    multipliers[rows] = program.cost[entries.col[pivots]] / entries.data[pivots]
    cost = program.cost - program.matrix.T @ multipliers
    constant = program.offset + float(multipliers[rows] @ program.row_lower[rows])
    return replace(program, cost=cost, offset=0.0), constant
