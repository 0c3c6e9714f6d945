"""Designs under budgets with recourse: from a guess at their worst case to a proven promise."""

import itertools
import math
import threading
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from scn_opt._arrays import Array, usual_size
from scn_opt.engine._clock import Clock
from scn_opt.engine._incumbent import Incumbent
from scn_opt.engine.recourse._exposure import Exposure, OutOfTime
from scn_opt.engine.recourse._worst_case import EXACT, WorstCase
from scn_opt.model._goal import Goal
from scn_opt.model.stages._budgets import Event
from scn_opt.model.stages._outcome import Outcome, outcome_of
from scn_opt.model.stages._stages import Stages

_LOOSEST = 0.003  # tolerance
_KEPT = 30  # candidates
_TURN = 0.3  # seconds, after which the choice of a candidate is made again
_PATIENCE = 150  # nodes without a ceiling, after which a design gets more capacity to try
_FAILURES = 2  # or so many policies that have failed
_PADDING_TURN = 3  # once there is a design in sight, one in so many is tried with more capacity
_FIRST_MARGIN = 0.004  # that share more, and four times as much each time


@dataclass(eq=False)
class Candidate:
    """A design, and the search for its worst case, in units of `scale`.

    Attributes:
        margin: The share of capacity that it has bought beyond what the known events need.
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
        """Its value is at least this."""
        return self.search.worst.value * self.scale

    @property
    def ceiling(self) -> float:
        """And at most this."""
        return self.search.ceiling * self.scale

    @property
    def is_stuck(self) -> bool:
        """Whether a first ceiling is slow to come."""
        search = self.search
        slow = search.steps > _PATIENCE or search.failures >= _FAILURES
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
    return Candidate(design, WorstCase(Exposure(program, stages.recourse.hazards)), scale)


def promised(stages: Stages, candidate: Candidate, clock: Clock) -> Outcome | None:
    """The candidate with its nominal and its worst flows, if its ceiling is finite."""
    search, exposure = candidate.search, candidate.search.exposure
    with suppress(OutOfTime):
        if (worst := search.guarantee(clock)) is not None:
            nominal = exposure.route(exposure.hazards.nominal, clock)
            if nominal.value < math.inf:
                values = [exposure.whole(one.values) for one in (nominal, worst)]
                outcome = outcome_of(
                    stages, candidate.design, values, _felt(stages, worst.event, values[1])
                )
                return replace(outcome, found=None if search.exact else candidate.estimate)
    return None


def _felt(stages: Stages, event: Event, values: Array) -> Event:
    """The event without the falls in supply that do not limit its flows."""
    assert stages.recourse is not None
    program, shift = stages.futures[0].program, stages.recourse.hazards.shift
    high = program.high + shift @ event.shares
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
        incumbent = self.incumbent
        left = incumbent.goal.gap(min(self.hoped, incumbent.value), incumbent.bound)
        return max(incumbent.gap / 10, min(left / 10, _LOOSEST), EXACT)

    @property
    def hoped(self) -> float:
        """The best value that a design may turn out to have."""
        return min([self.incumbent.value, *(one.estimate for one in self._standing())])

    @property
    def favourite(self) -> Array | None:
        """The design with the lowest estimate."""
        best = min(self._standing(), key=lambda one: one.estimate, default=None)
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
            ranked = sorted([*self._candidates.values(), candidate], key=lambda one: one.estimate)
            roomy = [one for one in ranked[_KEPT:] if one.margin > _FIRST_MARGIN]
            kept = ranked[:_KEPT] + sorted(roomy, key=lambda one: -one.margin)[:_KEPT]
            self._candidates = {one.design.tobytes(): one for one in kept}
        return candidate

    def examine_with_margins(
        self, design: Array, clock: Clock, cutoff: float = math.inf
    ) -> Candidate | None:
        """The same. If an event leaves it no flows, it is also tried with more capacity bought."""
        candidate = wider = self.examine(design, clock, cutoff)
        if self.hoped == math.inf or next(self._turns) % _PADDING_TURN == 0:
            while wider and wider.estimate == math.inf:
                wider = self._pad(wider, clock, cutoff)
        return candidate

    def prove(self, candidate: Candidate, clock: Clock, cutoff: float = math.inf) -> None:
        """Lower a candidate's ceiling for one turn, and offer it."""
        with self._working:
            turn, limit = Clock(None), min(cutoff, self.incumbent.value) / candidate.scale
            candidate.search.narrow(clock, self.tolerance, limit, _TURN)
            candidate.seconds += turn.elapsed()
            self._learn(candidate)
            if candidate.ceiling < min(candidate.offered, self.incumbent.value):
                outcome = promised(self.stages, candidate, Clock(max(clock.remaining(), 1)))
                self.incumbent.offer(outcome)
                candidate.offered = candidate.ceiling
            # Its own flows may be lost in rounding, and then it must not hold up the search.
            candidate.spent = candidate.search.is_within(
                self.tolerance
            ) and candidate.ceiling < self.incumbent.value - 2 * EXACT * abs(candidate.ceiling)

    def is_open(self, candidate: Candidate, tolerance: float) -> bool:
        """Whether more proof could make it the best, or a better one."""
        hopeful = candidate.estimate < self.incumbent.value - EXACT * abs(candidate.estimate)
        done = candidate.search.is_within(tolerance) and candidate.seconds > 0
        return hopeful and not done

    def work(self, clock: Clock, delay: float) -> None:
        """After some seconds, prove the most hopeful candidates in turn until the clock is over."""
        clock.wait(delay)
        while not clock.over():
            if not self._take_turn(clock):
                clock.wait(0.05)

    def catch_up(self) -> None:
        """Prove candidates until this has had half of the search's time. It is for one core."""
        clock = self.incumbent.clock
        while self._seconds_caught_up < clock.elapsed() / 2 and not clock.over():
            turn = Clock(None)
            if not self._take_turn(clock):
                return
            self._seconds_caught_up += turn.elapsed()

    def _take_turn(self, clock: Clock) -> bool:
        """Work on the most hopeful candidate for one turn. False if there is none."""
        if (candidate := self._next()) is None:
            return False
        self.prove(candidate, clock)
        if candidate.is_stuck:
            self._pad(candidate, clock)
        return True

    def polish(self, clock: Clock) -> None:
        """Find the best design's exact worst case, if the time allows."""
        best, value = self.incumbent.best, self.incumbent.value
        own = (one for one in self._standing() if math.isclose(one.offered, value, rel_tol=1e-6))
        if isinstance(best, Outcome) and best.found is not None and (candidate := next(own, None)):
            with self._working:
                candidate.search.narrow(clock)
            if outcome := promised(self.stages, candidate, Clock(1)):
                self.incumbent.replace_best(outcome)

    def _standing(self) -> list[Candidate]:
        return [one for one in list(self._candidates.values()) if not one.spent]

    def _next(self) -> Candidate | None:
        """The one with most to gain for the time that it has had. One under way goes first."""
        value, tolerance = self.incumbent.value, self.tolerance
        hopeful = [one for one in self._standing() if self.is_open(one, tolerance)]
        fresh = [one for one in hopeful if not one.is_stuck]
        begun = [one for one in fresh if one.ceiling == math.inf and one.seconds + one.margin > 0]
        if value == math.inf:
            if begun:
                return max(begun, key=lambda one: (one.margin, one.seconds))
            return min(hopeful, key=lambda one: one.seconds, default=None)
        most = max((value - one.estimate for one in hopeful), default=0)
        if begun := [one for one in begun if value - one.estimate >= most / 2]:
            return max(begun, key=lambda one: (one.seconds > 0, one.margin, -one.estimate))
        return max(
            hopeful, key=lambda one: (value - one.estimate) ** 2 / (5 + one.seconds), default=None
        )

    def _pad(
        self, candidate: Candidate, clock: Clock, cutoff: float = math.inf
    ) -> Candidate | None:
        """With capacity bought to the last unit, no simple rule for re-routing may hold."""
        first = self.stages.first
        bought = [at for key, at in first.place.items() if key[0] == "bought"]
        if candidate.padded or not bought or candidate.margin > 1:
            return None
        candidate.padded, margin = True, 4 * candidate.margin or _FIRST_MARGIN
        design = candidate.design.copy()
        design[bought] = np.minimum(design[bought] * (1 + margin), first.program.upper[bought])
        return self.examine(design, clock, cutoff, margin)

    def _learn(self, candidate: Candidate) -> None:
        found = dict(candidate.search.by_outage)
        self.events = self.events | {out: one.event for out, one in found.items()}
