"""Which columns may respond to which share in a policy. Fewer make a smaller LP, but a weaker rule.

A form is a matrix by column and share, with 1 where a response may be positive, and -1 where it may
have either sign. It is read from the program alone, whatever rules have written that.
"""

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, best_of_each
from scn_opt.engine.parameters import parameters
from scn_opt.model import Program

EFFORTS = 4  # how many forms there are, from the narrowest to the widest


def form_for(
    program: Program, shift: sparse.csr_array, used: Array, duals: Array, effort: int
) -> tuple[int, sparse.csc_array]:
    """The form for this effort, or for a higher one that is as cheap.

    Args:
        used: The columns that are above 0 in some of the events.
        duals: Of the dearest of those.
    """
    tuning = parameters().worst_cases
    if len(used) * shift.shape[1] <= tuning.full_responses:
        return EFFORTS - 1, _wide(shift, np.ones(len(used), bool))
    if effort == 0:
        return effort, _narrow(program, shift, used)
    usual, wider = tuning.cheapest_columns
    near = used | _cheapest(program, duals, wider if effort == 2 else usual)
    if effort < EFFORTS - 1:
        return effort, _narrow(program, shift, near)
    if near.sum() * shift.shape[1] <= tuning.wide_responses:
        return effort, _wide(shift, near)
    return effort, _narrow(program, shift, near, used)


def _cheapest(program: Program, duals: Array, count: int) -> Array:
    """For each equation, the few columns of either sign that have the lowest reduced costs."""
    reduced, entries = program.cost - program.matrix.T @ duals, program.matrix.tocoo()
    equal = (program.row_lower == program.row_upper)[entries.row]
    sides, columns = (2 * entries.row + (entries.data > 0))[equal], entries.col[equal]
    return np.isin(np.arange(len(reduced)), columns[best_of_each(sides, reduced[columns], count)])


def _narrow(
    program: Program, shift: sparse.csr_array, allowed: Array, yielding: Array | None = None
) -> sparse.csc_array:
    """More demand adds flow on the chains that lead to it. Less supply moves flow to the rivals.

    Args:
        yielding: The columns that may also make room, where they lie on such a chain or beside it.
    """
    equal = program.row_lower == program.row_upper
    matrix = sparse.diags_array(1.0 * equal) @ program.matrix @ sparse.diags_array(1.0 * allowed)
    gains, draws = 1.0 * (matrix > 0), 1.0 * (matrix < 0)
    moved = sparse.diags_array(1.0 * equal) @ shift
    lacking, surplus = 1.0 * (moved > 0), 1.0 * (moved < 0)
    seen, pulled = lacking + surplus, sparse.csr_array((len(allowed), shift.shape[1]))
    while (step := gains.T @ lacking + draws.T @ surplus).nnz:
        pulled = pulled + step
        lacking, surplus = (1.0 * ((side @ step > 0) > (seen > 0)) for side in (draws, gains))
        seen = seen + lacking + surplus

    near = program.magnitudes.T @ (sparse.diags_array(1.0 * ~equal) @ (1.0 * (shift < 0)))
    for _ in range(parameters().worst_cases.hops):
        near = near + (gains + draws).T @ ((gains + draws) @ near)
    if yielding is not None:
        terms = (gains + draws) @ sparse.diags_array(1.0 * yielding)
        near = near + terms.T @ (terms @ pulled)
    form = sparse.csc_array(1.0 * ((pulled > 0) > (near > 0)) - 1.0 * (near > 0))
    form.eliminate_zeros()
    return form


def _wide(shift: sparse.csr_array, allowed: Array) -> sparse.csc_array:
    """Every allowed column may respond to every share, either way."""
    return sparse.csc_array(np.outer(allowed, -np.ones(shift.shape[1])))
