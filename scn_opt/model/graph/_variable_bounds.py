"""Upper bounds for the variables of users' rules. Every proof needs one on each column.

A variable has a bound if a row limits it, given the bounds of the row's other columns. And if it
earns nothing, some best plan has no more of it than the rows that it helps to keep can need.
"""

import numpy as np

from scn_opt._arrays import Array, sums
from scn_opt.network import Statement
from scn_opt.plugins import PluginError

_MARGIN = 1 + 1e-9  # so that rounding never makes a derived bound bind


def variable_bounds(statement: Statement, upper: Array, rewarded: Array, staged: bool) -> Array:
    """The bounds of all of a statement's columns.

    Args:
        upper: Those that are known: of sites and goods, and those that the rules give.
        rewarded: The columns of which more can be better for some objective.
        staged: Whether other futures share the design. They may need more of it than this one.

    Raises:
        PluginError: If a variable is left without a bound.
    """
    matrix, constant, in_equation = statement.inequalities()
    terms = matrix.tocoo()
    row, column, coefficient, helps = terms.row, terms.col, terms.data, terms.data > 0
    is_free = np.zeros(statement.width, bool)
    for variable in statement.variables:
        is_free[variable.columns] = not variable.binary
    is_shared = statement.of_design & staged
    # Two variables that only take up the slack of one equation can be lowered together.
    helped = sums(column, helps, statement.width)
    is_slack = (helped == 1) & (sums(column, helps & in_equation[row], statement.width) == 1)
    is_slack &= is_free & ~rewarded & ~is_shared

    def row_sums(chosen: Array, bounds: Array) -> Array:
        amounts = np.abs(coefficient[chosen]) * bounds[column[chosen]]
        return sums(row[chosen], amounts, len(constant))

    upper, in_any_future = upper.copy(), upper.copy()
    while True:
        limited = np.full(statement.width, np.inf)
        room = (constant + row_sums(helps, in_any_future))[row[~helps]]
        np.minimum.at(limited, column[~helps], np.maximum(room, 0) / -coefficient[~helps])

        lacking, without_slacks = (
            (row_sums(chosen, in_any_future) - constant)[row]
            for chosen in (~helps, ~helps & ~is_slack[column])
        )
        lacking = np.where(is_slack[column], without_slacks, lacking)
        needed = np.zeros(statement.width)
        np.maximum.at(needed, column[helps], lacking[helps] / coefficient[helps])
        derived = _MARGIN * np.minimum(limited, np.where(rewarded, np.inf, needed))

        n_unbounded = np.isinf(upper).sum() + np.isinf(in_any_future).sum()
        upper = np.where(is_free, np.minimum(upper, derived), upper)
        in_any_future = np.where(
            is_shared & is_free, np.minimum(in_any_future, _MARGIN * limited), upper
        )
        if np.isinf(upper).sum() + np.isinf(in_any_future).sum() == n_unbounded:
            break
    for variable in statement.variables:
        if np.isinf(upper[variable.columns]).any():
            raise PluginError(
                f"The plug-in {variable.rule} cannot be honoured. No bound on its variable "
                f"{variable.name} follows from its requirements, and a proof needs one. Give it "
                f"upper=.{variable.line}"
            )
    return upper
