"""A user's big M, made no bigger than the bounds of its row need.

An M of 1e9 beside flows of 100 is within a solver's tolerances of no rule at all, and its
relaxation says nothing. The smaller one allows just the same plans.
"""

from dataclasses import replace

import numpy as np

from scn_opt._arrays import Array, best_of_each, sums
from scn_opt.expressions import Expression

_MARGIN = 1 + 1e-9  # so that rounding never makes a row bind that was meant not to


def tightened(slack: Expression, upper: Array, is_binary: Array) -> Expression:
    """Rows slack >= 0, each with the least coefficient that will do on its largest binary.

    Args:
        slack: It has one term for an entry and a column at most.
        upper, is_binary: Of each of the model's columns.
    """
    terms = slack.terms
    on_binaries = np.flatnonzero(is_binary[terms.column])
    sizes = np.abs(terms.coefficient[on_binaries])
    largest = on_binaries[best_of_each(terms.entry[on_binaries], -sizes, 1)]
    hurts = terms.coefficient < 0
    hurts[largest] = False
    harm = -terms.coefficient[hurts] * upper[terms.column[hurts]]
    rows = terms.entry[largest]
    enough = _MARGIN * sums(terms.entry[hurts], harm, len(slack))[rows]

    # With the binary off and on, the row is rest + constant >= 0. A constant above `enough` holds.
    if_off = slack.constant[rows]
    if_on = if_off + terms.coefficient[largest]
    is_loose = np.maximum(if_off, if_on) > enough
    if_off, if_on = (np.minimum(side, enough)[is_loose] for side in (if_off, if_on))
    coefficient, constant = terms.coefficient.copy(), slack.constant.copy()
    coefficient[largest[is_loose]], constant[rows[is_loose]] = if_on - if_off, if_off
    return replace(slack, terms=terms._replace(coefficient=coefficient), constant=constant)
