"""A ceiling on the cost of many events at once, from a rule for re-routing that is linear in them.

flows(shares) = base + response @ shares

If these flows keep every row for all shares within the budgets, no event costs more than they do at
their dearest (Ben-Tal, Goryashko, Guslitzer and Nemirovski, 2004, doi:10.1007/s10107-003-0454-y).
An LP proposes the rule, with each row's protection in its dual form (Bertsimas and Sim, 2004). The
rule is then tested against the budgets themselves, so the ceiling relies on no solver, and on no
bound on a dual value.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, sums
from scn_opt.engine.decomposition.recourse._recourse_lp import ACCURACY, OutOfTime
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.highs._highs import DEVEX, Highs, LPStatus
from scn_opt.engine.parameters import parameters
from scn_opt.model import Budgets, Program

_SPECK = 1e-10  # in a scaled program, a value below this is rounding


@dataclass(frozen=True)
class Policy:
    """What the best rule of some form shows.

    Attributes:
        ceiling: Infinite if the rule does not hold.
        shares, values: The event in which the rule is dearest, and its flows then.
        suspects: Shares at which the rule is tightest. They may be a bad event.
        dispute: For each share, how far the binding rows disagree on whether it is harmful.
    """

    ceiling: float
    shares: Array
    values: Array
    suspects: list[Array]
    dispute: Array

    def widened(self, free: Array, n_shares: int, live: Array, n_columns: int) -> "Policy":
        """The policy over all shares and columns. It was made for the free and the live ones."""

        def placed(values: Array, at: Array = free, count: int = n_shares) -> Array:
            every = np.zeros(count)
            every[at] = values
            return every

        values, suspects = placed(self.values, live, n_columns), [*map(placed, self.suspects)]
        return Policy(self.ceiling, placed(self.shares), values, suspects, placed(self.dispute))


@dataclass(frozen=True)
class Limits:
    """terms @ flows <= side + moves @ shares: each side of each inequality, and each bound.

    The first is the cost, whose side is sought.
    """

    terms: sparse.csr_array
    side: Array
    moves: sparse.csr_array

    def take(self, chosen: Array) -> "Limits":
        """The limits at the chosen positions."""
        return Limits(self.terms[chosen], self.side[chosen], self.moves[chosen])


def limits_of(program: Program, shift: sparse.csr_array) -> Limits:
    """The cost, the rows' upper and lower sides, and the columns' upper and lower bounds."""
    matrix, each = program.matrix.tocsr(), sparse.eye_array(len(program.cost), format="csr")
    unequal, steady = program.row_lower < program.row_upper, np.diff(shift.indptr) == 0
    above = unequal & ~(steady & (matrix.maximum(0) @ program.upper <= program.row_upper))
    below = unequal & ~(steady & (matrix.minimum(0) @ program.upper >= program.row_lower))
    above, below = above & np.isfinite(program.row_upper), below & np.isfinite(program.row_lower)
    terms = [sparse.csr_array(program.cost[None]), matrix[above], -matrix[below], each, -each]
    side = [
        [0.0],
        program.row_upper[above],
        -program.row_lower[below],
        program.upper,
        -program.lower,
    ]
    fixed = [sparse.csr_array((count, shift.shape[1])) for count in (1, 2 * len(program.cost))]
    moves = sparse.vstack([fixed[0], shift[above], -shift[below], fixed[1]], format="csr")
    return Limits(sparse.vstack(terms, format="csr"), np.concatenate(side), moves)


def best_policy(
    program: Program,
    shift: sparse.csr_array,
    budgets: Budgets,
    form: sparse.csc_array,
    penalty: float,
    clock: Clock,
) -> Policy | None:
    """The rule with the lowest ceiling. None if no rule of this form keeps the balances.

    Args:
        form: By column and share: 1 where the response may be positive, and -1 where it may have
            either sign.
        penalty: On each unit by which a limit is missed. A miss still shows where the trouble is.
    """
    limits, width = limits_of(program, shift), len(program.cost)
    protected = np.ones(len(limits.side), bool)
    # Most upper bounds follow from the rows, so they wait until a rule breaks them.
    protected[-2 * width : -width] = np.diff(form.tocsr().indptr) > 1
    protected[-width:] = (form < 0).sum(axis=1) > 0
    for _ in range(parameters().worst_cases.protection_rounds):
        solved = _propose(program, shift, budgets, form, limits.take(protected), penalty, clock)
        if solved is None:
            return None
        base, response, suspects, dispute = solved
        swing = limits.terms @ response - limits.moves
        reach = limits.terms @ base + budgets.highest(swing)
        size = abs(limits.terms) @ base + abs(limits.side) + budgets.highest(abs(swing))
        broken = reach - limits.side > ACCURACY * size
        broken[0] = False
        if not (broken & ~protected).any() or (broken & protected).any():
            break
        protected |= broken
    shares = budgets.best(response.T @ program.cost)
    holds = not broken.any() and _balances(program, shift, base, response)
    ceiling = float(reach[0] + program.offset) if holds else math.inf
    return Policy(ceiling, shares, base + response @ shares, [*suspects, shares], dispute)


def _balances(
    program: Program, shift: sparse.csr_array, base: Array, response: sparse.csc_array
) -> bool:
    """Whether the base keeps the equations, and each response makes up for its share."""
    equal = np.flatnonzero(program.row_lower == program.row_upper)
    matrix, side = program.matrix.tocsr()[equal], program.row_lower[equal]
    missed = abs(matrix @ base - side) + abs(matrix @ response - shift[equal]).sum(axis=1)
    size = abs(matrix) @ (base + abs(response).sum(axis=1)) + abs(side)
    return bool((missed <= ACCURACY * size).all())


def _propose(
    program: Program,
    shift: sparse.csr_array,
    budgets: Budgets,
    form: sparse.csc_array,
    limits: Limits,
    penalty: float,
    clock: Clock,
) -> tuple[Array, sparse.csc_array, list[Array], Array] | None:
    """Solve for the base, the responses, and each limit's z by group, γ by share, and miss.

    matrix @ base = side, and matrix @ response = shift, in the equations
    terms @ base + Σ gamma × z + Σ γ - miss <= side
    terms @ response - z - γ <= moves, for each limit and share
    """
    width, n_shares, n_limits = len(program.cost), len(budgets), len(limits.side)
    entries, tuning = form.tocoo(), parameters().worst_cases
    equal = np.flatnonzero(program.row_lower == program.row_upper)
    matrix = program.matrix.tocsr()[equal]
    balances, wanted, _, _ = _by_share(matrix, shift[equal], entries)
    swings, moves, limit, share = _by_share(limits.terms, limits.moves, entries)
    pools, pool = np.unique(limit * len(budgets.gamma) + budgets.group[share], return_inverse=True)
    owner, group = np.divmod(pools, len(budgets.gamma))

    def marks(rows: Array, count: int, values: Array | float = 1.0) -> sparse.csr_array:
        weights = np.broadcast_to(values, len(rows))
        return sparse.csr_array((weights, (rows, np.arange(len(rows)))), (count, len(rows)))

    z, gammas = marks(owner, n_limits, budgets.gamma[group]), marks(limit, n_limits)
    blocks = [
        [matrix, None, None, None, None],
        [None, balances, None, None, None],
        [limits.terms, None, z, gammas, -sparse.eye_array(n_limits)],
        [None, swings, -marks(pool, len(pools)).T, -sparse.eye_array(len(limit)), None],
    ]
    whole = sparse.block_array(blocks, format="csc")
    cost, lower, upper = np.zeros((3, whole.shape[1]))
    cost[-n_limits:], cost[-n_limits], upper[:], upper[:width] = penalty, 1, np.inf, program.upper
    upper[width : width + form.nnz] = widest = program.upper[entries.row] * tuning.response_reach
    lower[width : width + form.nnz], lower[-n_limits] = (
        np.where(entries.data < 0, -widest, 0),
        -np.inf,
    )
    low = np.concatenate(
        [program.row_lower[equal], wanted, np.full(n_limits + len(limit), -np.inf)]
    )
    high = np.concatenate([program.row_lower[equal], wanted, limits.side, moves])
    highs = Highs(Program(cost, lower, upper, whole, low, high).arguments(), **DEVEX)
    pivots = tuning.pivots_per_row * whole.shape[0] + tuning.spare_pivots
    highs.set_options(simplex_iteration_limit=pivots)
    # In one go, or presolve would be lost.
    outcome = highs.run(min(clock.remaining(), tuning.policy_seconds))
    if outcome is LPStatus.OUT_OF_TIME and clock.over():
        raise OutOfTime
    if outcome is not LPStatus.OPTIMAL or (solution := highs.solution()) is None:
        return None
    values = np.where(np.abs(solution[0]) > _SPECK, solution[0], 0)
    responses = values[width : width + form.nnz]
    response = sparse.csc_array((responses, (entries.row, entries.col)), form.shape)
    response.eliminate_zeros()

    # A limit's dual value is its weight. Over that, a share's is the share at which it binds.
    weight, held = np.split(-solution[1][len(equal) + len(wanted) :], [n_limits])
    swing = np.abs(swings @ responses - moves)
    harmful, harmless = (
        sums(share, part * swing, n_shares) for part in (held, weight[limit] - held)
    )
    suspects = [budgets.best(sums(share, held, n_shares))]
    return np.maximum(values[:width], 0), response, suspects, np.minimum(harmful, harmless)


def _by_share(
    terms: sparse.csr_array, moves: sparse.csr_array, form: sparse.coo_array
) -> tuple[sparse.csr_array, Array, Array, Array]:
    """For each row and share that meet: the responses' terms, the move, the row and the share."""
    n_shares, moved, met = form.shape[1], moves.tocoo(), terms.tocsc()[:, form.row].tocoo()
    keys = np.append(
        met.row.astype(np.int64) * n_shares + form.col[met.col],
        moved.row.astype(np.int64) * n_shares + moved.col,
    )
    pairs, pair = np.unique(keys, return_inverse=True)
    matrix = sparse.csr_array((met.data, (pair[: met.nnz], met.col)), (len(pairs), form.nnz))
    return matrix, sums(pair[met.nnz :], moved.data, len(pairs)), *np.divmod(pairs, n_shares)
