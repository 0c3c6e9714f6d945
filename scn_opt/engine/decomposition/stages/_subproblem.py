"""One future's LP for any design, whole or fractional, and the cut that its dual values give."""

import copy
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, picked, sums
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.highs._highs import DEVEX, Highs, LPStatus
from scn_opt.engine.parameters import parameters
from scn_opt.engine.proof._certificates import lagrangian
from scn_opt.model import Event, Future, Program, Recourse, members

_USUAL, _LENIENT = 1e-7, 1e-4  # by how much HiGHS may miss a row


@dataclass(frozen=True)
class Cut:
    """The future's least cost >= constant + slope @ design, for every design (Benders, 1962).

    Attributes:
        is_hard: Whether 0 takes the cost's place, so that the cut rules designs out.
        is_short: Whether a need went short in the LP, so that the cut may be far from tight.
        duals: The rows' dual values.
        capacity_duals: What a higher bound on each column would save.
    """

    constant: float
    slope: Array
    is_hard: bool
    is_short: bool
    duals: Array
    capacity_duals: Array

    def at(self, design: Array) -> float:
        """The cut's right side at a design."""
        return float(self.constant + self.slope @ design)


class Subproblem:
    """A future's LP. The design and an event's shares are fixed columns, so only bounds change.

    A need may go short at a price, since the cut then says more than one from a ray. Whatever dual
    values HiGHS gives, the cut is worked out again from them and holds.
    """

    def __init__(self, future: Future, cost: Array, recourse: Recourse | None = None) -> None:
        self._future, self._recourse = future, recourse
        self._program = program = copy.copy(future.program)
        program.cost = cost
        assert program.magnitudes is not None  # so that its copies share them
        model, rows = future.model, len(program.row_lower)
        needs = np.searchsorted(future.rows, model.need_rows)[model.graph.quantity > 0]
        shift = recourse.uncertainty.shift if recourse else sparse.csc_array((rows, 0))
        short = sparse.eye_array(rows, format="csc")[:, needs]
        self._highs = Highs(program.arguments(), presolve="off", simplex_scale_strategy=0, **DEVEX)
        further = sparse.hstack([future.by_design, -shift, short], format="csc")
        self._highs.add_columns(np.zeros(further.shape[1]), np.zeros(further.shape[1]), further)
        self._fixed = len(cost) + np.arange(further.shape[1] - len(needs))
        self._short, self._needs = len(cost) + len(self._fixed) + np.arange(len(needs)), needs
        self._bases: dict[tuple[int, ...], object] = {}
        self._out: tuple[int, ...] = ()
        self._priced = False

    def cut(
        self, design: Array, clock: Clock, event: Event | None = None, soft: bool = True
    ) -> Cut | None:
        """The cut at a design. None if time ran out, or HiGHS has failed."""
        highs, program, future = self._highs, copy.copy(self._program), self._future
        if event and self._recourse:
            changed = self._recourse.during(event).program
            program.row_lower, program.row_upper, program.upper = (
                changed.row_lower,
                changed.row_upper,
                changed.upper,
            )
            self._set_outages(event.out, program)
        fixed = np.append(design, event.shares if event else [])
        upper = program.upper * picked(design, future.opening, 1)
        room = np.full(len(self._short), np.inf if soft and self._priced else 0)
        lower = np.concatenate([program.lower, fixed, 0 * self._short])
        highs.bound_columns(np.arange(len(lower)), lower, np.concatenate([upper, fixed, room]))
        outcome = highs.solve(clock.over)
        if outcome is LPStatus.OPTIMAL and (solution := highs.solution()):
            self._set_price(solution[1])
            return self._cut(program, solution[1], False, bool(solution[0][self._short].any()))
        if outcome is LPStatus.INFEASIBLE and (ray := highs.ray()) is not None:
            program.cost = np.zeros(len(program.cost))
            return max(
                (self._cut(program, sign * ray, True, True) for sign in (1, -1)),
                key=lambda cut: cut.at(design),
            )
        return None

    def lenient_cut(self, design: Array, clock: Clock, event: Event | None = None) -> Cut | None:
        """The cut at a design that lacks flows only by the tolerances of the master LP."""
        self._highs.set_options(primal_feasibility_tolerance=_LENIENT)
        cut = self.cut(design, clock, event, soft=False)
        self._highs.set_options(primal_feasibility_tolerance=_USUAL)
        return cut

    def _set_price(self, duals: Array) -> None:
        if not self._priced:
            sizes = np.abs(np.append(duals[self._needs], self._program.cost))
            price = parameters().cuts.shortage_factor * max(
                np.abs(duals[self._needs]).max(initial=0), np.median(sizes), 1e-3
            )
            self._highs.set_costs(self._short, np.full(len(self._short), price))
            self._priced = True

    def _set_outages(self, out: tuple[int, ...], program: Program) -> None:
        """Put these sites out in the LP. Each set of outages starts from its last basis."""
        if out == self._out or not self._recourse:
            return
        rows = members(self._recourse.uncertainty.lifts, (*self._out, *out))
        if (basis := self._highs.basis).valid:
            self._bases[self._out] = basis
        self._highs.bound_rows(rows, program.row_lower[rows], program.row_upper[rows])
        if out in self._bases:
            self._highs.start_at(self._bases[out])
        self._out = out

    def _cut(self, program: Program, duals: Array, is_hard: bool, is_short: bool) -> Cut:
        """duals @ (sides - by_design @ design) + Σ min(reduced, 0) × upper × opening."""
        future, relaxed = self._future, lagrangian(program, duals)
        gains = sums(
            future.opening + 1,
            np.minimum(relaxed.reduced, 0) * program.upper,
            future.by_design.shape[1] + 1,
        )
        slope = gains[1:] - future.by_design.T @ relaxed.duals
        rounding = 1e-13 * (np.abs(gains).sum() + np.abs(slope).sum())
        return Cut(
            relaxed.constant + gains[0] - rounding,
            slope,
            is_hard,
            is_short,
            relaxed.duals,
            -np.minimum(relaxed.reduced, 0),
        )
