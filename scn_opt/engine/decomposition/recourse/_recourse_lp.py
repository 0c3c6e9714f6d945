"""One design's recourse LP, and its least cost in an event of the uncertainty set."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, sums
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.parameters import parameters
from scn_opt.engine.proof._exact_lp import ExactLP
from scn_opt.model import Budgets, Event, Program, UncertaintySet, members

ACCURACY = 1e-8  # the share of its own terms by which a proof may miss a row


class OutOfTime(Exception):
    """The clock ended in the middle of an LP."""


@dataclass(frozen=True)
class Routed:
    """An event with flows that keep every row. Where there are none, the value is infinite.

    Attributes:
        duals: The rows' dual values, as HiGHS found them.
    """

    event: Event
    value: float
    values: Array
    duals: Array


def live_columns(program: Program, shift: sparse.csc_array) -> Array:
    """The columns that can be above 0. A row with no room stops all its terms, if of one sign."""
    live, steady = program.upper > 0, np.diff(shift.tocsr().indptr) == 0
    gains, draws = program.matrix.maximum(0), (-program.matrix).maximum(0)
    while True:
        full = steady & (program.row_upper <= 0) & (draws @ live == 0)
        dry = steady & (program.row_lower >= 0) & (gains @ live == 0)
        if not (stopped := live & (gains.T @ full + draws.T @ dry > 0)).any():
            return np.flatnonzero(live)
        live = live & ~stopped


class RecourseLP:
    """One design's LP, warm-started from each event to the next. The shares are fixed columns.

    Attributes:
        columns: Those of the given program that the design leaves any room.
        program, uncertainty: Over those columns.
    """

    def __init__(self, program: Program, uncertainty: UncertaintySet) -> None:
        self.width, self.columns = len(program.cost), live_columns(program, uncertainty.shift)
        self.program = program.only(self.columns)
        self.uncertainty = replace(
            uncertainty, stops=sparse.csr_array(uncertainty.stops[:, self.columns])
        )
        self._state: tuple[tuple[int, ...], tuple[int, ...]] = (), ()

    @cached_property
    def _lp(self) -> ExactLP:
        lp, shift = ExactLP(self.program, accuracy=ACCURACY / 10), self.uncertainty.shift
        if len(self.columns):
            lp.highs.add_columns(np.zeros(shift.shape[1]), np.zeros(shift.shape[1]), -shift)
        return lp

    def whole(self, values: Array) -> Array:
        """The values of all the given program's columns."""
        every = np.zeros(self.width)
        every[self.columns] = values
        return every

    def restricted(self, event: Event, doubtful: tuple[int, ...] = ()) -> Program:
        """The program in an event, in which the doubtful sites may or may not be out as well."""
        program = self.uncertainty.during(self.program, event)
        program.upper[members(self.uncertainty.stops, doubtful)] = 0
        return program

    def route(self, event: Event, clock: Clock, doubtful: tuple[int, ...] = ()) -> Routed:
        """The cheapest flows in an event."""
        program = self.restricted(event, doubtful)
        if len(self.columns):
            self._prepare(event, doubtful, program)
        # With sites in doubt all are out, and a lack of flows then proves nothing in any case.
        values = self._lp.solve(program, clock, trusts_infeasible=bool(doubtful))
        duals = self._lp.duals
        if values is None and clock.over():
            raise OutOfTime
        if values is None:
            return Routed(event, math.inf, np.zeros(0), duals)
        return Routed(event, program.value(values), values, duals)

    def ascend(
        self,
        event: Event,
        clock: Clock,
        doubtful: tuple[int, ...] = (),
        left: Budgets | None = None,
    ) -> list[Routed]:
        """Ever dearer events: each is the worst at the last one's dual prices.

        Args:
            left: What is left of the budgets, where the other shares are to stay as they are.
        """
        budgets = self.uncertainty.budgets if left is None else left
        path, fixed = (
            [self.route(event, clock, doubtful)],
            np.where(budgets.group < 0, event.shares, 0),
        )
        best, tried = path[0], {event.shares.tobytes()}
        while len(path) < parameters().worst_cases.ascent_steps and best.value < math.inf:
            gains = self.uncertainty.shift.T @ best.duals
            options = (
                fixed + budgets.best(prices) for prices in (gains, self._squeezing(best, gains))
            )
            if (shares := next((s for s in options if s.tobytes() not in tried), None)) is None:
                break
            tried.add(shares.tobytes())
            path.append(self.route(Event(shares, event.out), clock, doubtful))
            best = max(best, path[-1], key=lambda routed: routed.value)
        return path

    def _squeezing(self, routed: Routed, gains: Array) -> Array:
        """A limit with room left has no price. So falls in supply go by the flow they cut."""
        program, lowers = self.program, (-self.uncertainty.shift).maximum(0).tocoo()
        room = (program.row_upper - program.matrix @ routed.values)[lowers.row]
        cut = sums(lowers.col, np.maximum(lowers.data - room, 1e-9 * lowers.data), len(gains))
        return np.where(cut > 0, cut, gains)

    def _prepare(self, event: Event, doubtful: tuple[int, ...], program: Program) -> None:
        count, (out, before), uncertainty = len(self.columns), self._state, self.uncertainty
        highs = self._lp.highs
        highs.bound_columns(count + np.arange(len(event.shares)), event.shares, event.shares)
        if (event.out, doubtful) != self._state:
            at = members(uncertainty.stops, (*out, *before, *event.out, *doubtful))
            highs.bound_columns(at, program.lower[at], program.upper[at])
            rows = members(uncertainty.lifts, (*out, *event.out))
            highs.bound_rows(rows, program.row_lower[rows], program.row_upper[rows])
            self._state = event.out, doubtful
