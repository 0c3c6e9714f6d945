"""Designs under budgets with recourse: from a guess at their worst case to a proven promise."""

import itertools
import logging
import math
import threading
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from scn_opt._arrays import Array, usual_size
from scn_opt.engine.decomposition.recourse._recourse_lp import OutOfTime, RecourseLP
from scn_opt.engine.decomposition.recourse._worst_case import EXACT, WorstCase
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.parameters import parameters
from scn_opt.model import Event, Goal, Stages, TwoStageSolution, two_stage_solution

_log = logging.getLogger(__name__)


_POLL = 0.05  # seconds between two looks at the candidates


@dataclass(eq=False)
class Candidate:
    """A design, and the search for its worst case, in units of `scale`.

    Attributes:
        margin: The share of capacity that it has beyond what the known events need.
        offered: The ceiling at which it was last offered.
        padded: Whether a copy with a wider margin has been made.
        spent: Whether it is proven, and yet could not be made a plan.
    """

    design: Array
    search: WorstCase
    scale: float
    margin: float = 0.0
    seconds: float = 0.0
    offered: float = math.inf
    padded: bool = False
    spent: bool = False

    @property
    def estimate(self) -> float:
        """A lower bound on the design's worst-case cost: that of the worst event found."""
        return self.search.worst.value * self.scale

    @property
    def ceiling(self) -> float:
        """A proven upper bound on the design's worst-case cost."""
        return self.search.ceiling * self.scale

    @property
    def is_stuck(self) -> bool:
        """Whether a first ceiling is slow to come."""
        search, tuning = self.search, parameters().candidates
        slow = search.steps > tuning.patience_nodes or search.failures >= tuning.patience_policies
        return slow and search.ceiling == math.inf


def candidate_for(stages: Stages, goal: Goal, design: Array) -> Candidate:
    """A design of which nothing is known yet."""
    assert stages.recourse is not None
    program = stages.futures[0].under(design, goal.weights)
    scale = usual_size(program.cost) / 8
    program.cost, program.offset = (
        program.cost / scale,
        stages.first.cost_of(design) @ goal.weights / scale,
    )
    return Candidate(design, WorstCase(RecourseLP(program, stages.recourse.uncertainty)), scale)


def promised(stages: Stages, candidate: Candidate, clock: Clock) -> TwoStageSolution | None:
    """The candidate with its nominal and its worst flows, if its ceiling is finite."""
    search, lp = candidate.search, candidate.search.lp
    with suppress(OutOfTime):
        if (worst := search.guarantee(clock)) is not None:
            nominal = lp.route(lp.uncertainty.nominal, clock)
            if nominal.value < math.inf:
                values = [lp.whole(routed.values) for routed in (nominal, worst)]
                outcome = two_stage_solution(
                    stages,
                    candidate.design,
                    values,
                    _without_slack_shortfalls(stages, worst.event, values[1]),
                )
                return replace(outcome, found=None if search.exact else candidate.estimate)
    return None


def _without_slack_shortfalls(stages: Stages, event: Event, values: Array) -> Event:
    """The event without the falls in supply that do not limit its flows."""
    assert stages.recourse is not None
    program, shift = stages.futures[0].program, stages.recourse.uncertainty.shift
    high = program.row_upper + shift @ event.shares
    binds = program.matrix @ values >= high - 1e-7 * np.abs(np.where(np.isfinite(high), high, 0))
    is_supply = stages.recourse.fall.sum(axis=0) > 0
    return Event(np.where(is_supply & (abs(shift).T @ binds == 0), 0, event.shares), event.out)


class Promises:
    """The candidates of one search, shared by all its threads.

    Attributes:
        events: For each set of outages, the event that was last found to be the worst.
    """

    def __init__(self, stages: Stages, incumbent: Incumbent) -> None:
        self.stages, self.incumbent = stages, incumbent
        self.events: dict[tuple[int, ...], Event] = {}
        self._candidates: dict[bytes, Candidate] = {}
        self._working, self._turns = threading.Lock(), itertools.count()
        self._seconds_caught_up = 0.0

    @property
    def tolerance(self) -> float:
        """How near to its worst event a ceiling must come: the nearer, the smaller the gap is."""
        incumbent, tuning = self.incumbent, parameters().candidates
        left = incumbent.goal.gap(min(self.best_estimate, incumbent.value), incumbent.bound)
        needed = min(left * tuning.gap_share, tuning.loosest_tolerance)
        return max(incumbent.gap * tuning.gap_share, needed, EXACT)

    @property
    def best_estimate(self) -> float:
        """The best value that a design may turn out to have."""
        return min([self.incumbent.value, *(c.estimate for c in self._unspent())])

    @property
    def best_design(self) -> Array | None:
        """The design with the lowest estimate."""
        best = min(self._unspent(), key=lambda c: c.estimate, default=None)
        return best.design if best and best.estimate <= self.incumbent.value else None

    def examine(
        self, design: Array, clock: Clock, cutoff: float = math.inf, margin: float = 0.0
    ) -> Candidate | None:
        """A design with the bad events that are quickly found. None if time ran out."""
        if known := self._candidates.get(design.tobytes()):
            return known
        candidate = replace(candidate_for(self.stages, self.incumbent.goal, design), margin=margin)
        if not candidate.search.estimate(clock, cutoff / candidate.scale, dict(self.events)):
            return None
        self._learn(candidate)
        if candidate.estimate < min(cutoff, self.incumbent.value):
            self._keep(candidate)
        return candidate

    def _keep(self, new: Candidate) -> None:
        """Add a candidate. The cheapest stay, and of the others those with the widest margins."""
        tuning = parameters().candidates
        ranked = sorted([*self._candidates.values(), new], key=lambda c: c.estimate)
        padded = [c for c in ranked[tuning.kept :] if c.margin > tuning.first_margin]
        padded.sort(key=lambda c: -c.margin)
        kept = ranked[: tuning.kept] + padded[: tuning.kept]
        self._candidates = {c.design.tobytes(): c for c in kept}

    def examine_with_margins(
        self, design: Array, clock: Clock, cutoff: float = math.inf
    ) -> Candidate | None:
        """`examine` a design. If an event leaves it no flows, also try it with more capacity."""
        candidate = wider = self.examine(design, clock, cutoff)
        turn = parameters().candidates.padding_turn
        if self.best_estimate == math.inf or next(self._turns) % turn == 0:
            while wider and wider.estimate == math.inf:
                wider = self._pad(wider, clock, cutoff)
        return candidate

    def prove(self, candidate: Candidate, clock: Clock, cutoff: float = math.inf) -> None:
        """Lower a candidate's ceiling for one turn, and offer it."""
        tuning = parameters().candidates
        with self._working:
            turn, limit = Clock(None), min(cutoff, self.incumbent.value) / candidate.scale
            candidate.search.narrow(clock, self.tolerance, limit, tuning.turn_seconds)
            candidate.seconds += turn.elapsed()
            self._learn(candidate)
            if candidate.ceiling < min(candidate.offered, self.incumbent.value):
                _log.debug("A design's worst case is proven below %.10g", candidate.ceiling)
                seconds = max(clock.remaining(), tuning.routing_seconds)
                self.incumbent.offer(promised(self.stages, candidate, Clock(seconds)))
                candidate.offered = candidate.ceiling
            # Its own flows may be lost in rounding, and then it must not hold up the search.
            candidate.spent = candidate.search.is_within(
                self.tolerance
            ) and candidate.ceiling < self.incumbent.value - 2 * EXACT * abs(candidate.ceiling)

    def is_open(self, candidate: Candidate, tolerance: float) -> bool:
        """Whether more proof could make a candidate the best, or lower the best value."""
        promising = candidate.estimate < self.incumbent.value - EXACT * abs(candidate.estimate)
        done = candidate.search.is_within(tolerance) and candidate.seconds > 0
        return promising and not done

    def work(self, clock: Clock, delay: float) -> None:
        """After a delay, prove the most promising candidates in turn until the clock is over."""
        clock.wait(delay)
        while not clock.over():
            if not self._take_turn(clock):
                clock.wait(_POLL)

    def catch_up(self) -> None:
        """Prove candidates until that has had its share of the time, on one core."""
        clock, share = self.incumbent.clock, parameters().candidates.time_share
        while self._seconds_caught_up < clock.elapsed() * share and not clock.over():
            turn = Clock(None)
            if not self._take_turn(clock):
                return
            self._seconds_caught_up += turn.elapsed()

    def _take_turn(self, clock: Clock) -> bool:
        """Work on the most promising candidate for one turn. False if there is none."""
        if (candidate := self._next()) is None:
            return False
        self.prove(candidate, clock)
        if candidate.is_stuck:
            self._pad(candidate, clock)
        return True

    def polish(self, clock: Clock) -> None:
        """Find the best design's exact worst case, if the time allows."""
        best, value = self.incumbent.best, self.incumbent.value
        matches = (c for c in self._unspent() if math.isclose(c.offered, value, rel_tol=1e-6))
        if (
            isinstance(best, TwoStageSolution)
            and best.found is not None
            and (candidate := next(matches, None))
        ):
            with self._working:
                candidate.search.narrow(clock)
            _log.info(
                "The best design's worst case is between %.10g and %.10g",
                candidate.estimate,
                candidate.ceiling,
            )
            seconds = parameters().candidates.routing_seconds
            if outcome := promised(self.stages, candidate, Clock(seconds)):
                self.incumbent.replace_best(outcome)

    def _unspent(self) -> list[Candidate]:
        return [c for c in list(self._candidates.values()) if not c.spent]

    def _next(self) -> Candidate | None:
        """The candidate with most to gain for the time that it has had, or one under way."""
        value, tolerance, tuning = self.incumbent.value, self.tolerance, parameters().candidates
        promising = [c for c in self._unspent() if self.is_open(c, tolerance)]
        fresh = [c for c in promising if not c.is_stuck]
        begun = [c for c in fresh if c.ceiling == math.inf and c.seconds + c.margin > 0]
        if value == math.inf:
            if begun:
                return max(begun, key=lambda c: (c.margin, c.seconds))
            return min(promising, key=lambda c: c.seconds, default=None)
        best_gain = max((value - c.estimate for c in promising), default=0)
        least_gain = best_gain * tuning.begun_share
        if begun := [c for c in begun if value - c.estimate >= least_gain]:
            return max(begun, key=lambda c: (c.seconds > 0, c.margin, -c.estimate))
        return max(
            promising,
            key=lambda c: (value - c.estimate) ** 2 / (tuning.handicap_seconds + c.seconds),
            default=None,
        )

    def _pad(
        self, candidate: Candidate, clock: Clock, cutoff: float = math.inf
    ) -> Candidate | None:
        """A copy with more capacity. With none to spare, no simple rule for re-routing may hold."""
        first, tuning = self.stages.first, parameters().candidates
        places = first.capacities
        if candidate.padded or not len(places) or candidate.margin > 1:
            return None
        candidate.padded = True
        margin = tuning.margin_growth * candidate.margin or tuning.first_margin
        design = candidate.design.copy()
        design[places] = np.minimum(design[places] * (1 + margin), first.program.upper[places])
        return self.examine(design, clock, cutoff, margin)

    def _learn(self, candidate: Candidate) -> None:
        found = dict(candidate.search.by_outage)
        self.events = self.events | {out: routed.event for out, routed in found.items()}
