"""Where the cuts of Benders's method come from: the scenarios, or the events."""

import itertools
import math
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from scn_opt._arrays import Array, picked, power_of_two, usual_size
from scn_opt.engine.decomposition.stages._cuts import Point, Pool
from scn_opt.engine.decomposition.stages._generation import Master
from scn_opt.engine.decomposition.stages._promises import Promises
from scn_opt.engine.decomposition.stages._routing import Scenarios
from scn_opt.engine.decomposition.stages._subproblem import Cut, Subproblem
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.parameters import parameters
from scn_opt.model import Event, Program, Stages, mean_future, tail_shares

_VIOLATION = 1e-7  # of θ, below which a cut is not worth having
_HARD_VIOLATION = 3e-7  # of its largest term, below which a feasibility cut is not worth having
_MARGIN = 1e-7  # a design's amounts are raised by this share, for the tolerances of the master LP


class Oracle(ABC):
    """A source of cuts on the design and θ. Costs are counted in units of `scale`.

    Attributes:
        program: The master's, as yet without cuts.
    """

    def __init__(
        self, stages: Stages, incumbent: Incumbent, weights: Array, factor: float, pool: Pool
    ) -> None:
        """The objective is factor × the costs by these weights, as the cuts combine them."""
        self.stages, self.incumbent, self.pool, first = stages, incumbent, pool, stages.first
        costs = [future.costs @ weights for future in stages.futures]
        dearest = np.abs(first.costs @ weights).max(initial=0)
        unit = float(power_of_two(4 * usual_size(costs[0]) if costs[0].any() else dearest / 1000))
        self.scale, self._weights = factor * unit, weights / unit
        ends = [
            [side(c, 0) @ f.program.upper / unit for side in (np.minimum, np.maximum)]
            for c, f in zip(costs, stages.futures, strict=True)
        ]
        base, goal = first.program, incumbent.goal
        matrix = base.matrix.copy()
        matrix.resize((matrix.shape[0], len(first) + 1))
        self._paid = first.costs @ self._weights, float(first.constant @ self._weights)
        self.program = Program(
            np.append(self._paid[0], 1),
            np.append(base.lower, np.min(ends)),
            np.append(base.upper, np.max(ends) + 1),
            matrix,
            base.row_lower,
            base.row_upper,
            self._paid[1] - float(goal.weights @ goal.origin) / self.scale,
        )

    @property
    def cutoff(self) -> float:
        """Nodes with this bound can wait, since they hardly beat the best design in sight."""
        return self.incumbent.value / self.scale

    @property
    def best_design(self) -> Array | None:
        """The best design in sight, if there is one."""
        return getattr(self.incumbent.best, "design", None)

    @abstractmethod
    def separate(self, design: Array, point: Point, clock: Clock) -> bool:
        """Quickly look for cuts at a design. True if one cuts off the point."""

    @abstractmethod
    def judge(self, point: Point, near: Array, clock: Clock) -> bool:
        """Try a whole design in all futures. True if a cut, made near it or at it, cuts it off."""

    def _whole_designs(self, point: Point) -> list[Array]:
        """The designs to try for a whole point, whose amounts are right only within tolerances.

        The first has a little more capacity. But a rule's own amount may have to be higher too,
        and under a cap even capacity may be too much.
        """
        first = self.stages.first
        plain = point.design.copy()
        plain[first.binary] = plain[first.binary].round()
        designs = {}
        for raised in first.capacities, slice(first.n_binaries, None), slice(0):
            design = plain.copy()
            design[raised] = np.minimum(plain * (1 + _MARGIN), first.program.upper)[raised]
            designs[design.tobytes()] = design
        return list(designs.values())

    def _cut(
        self,
        problem: Subproblem,
        design: Array,
        point: Point,
        clock: Clock,
        event: Event | None = None,
        soft: bool = True,
    ) -> Cut | None:
        """A future's cut at a design. If `soft`, a need may go short where that cut is enough."""
        cut = problem.cut(design, clock, event, soft)
        if cut and cut.is_short and not cut.is_hard and not self._cuts_off(cut, point):
            cut = problem.cut(design, clock, event, soft=False) or cut
        if cut and cut.is_hard and not self._cuts_off(cut, point) and _is_at(design, point):
            # The point is on the edge of the feasible designs, and θ must still learn its cost.
            cut = problem.lenient_cut(design, clock, event) or cut
        return cut

    def _cuts_off(self, cut: Cut, point: Point) -> bool:
        if cut.is_hard:
            return cut.at(point.design) > _HARD_VIOLATION * np.abs(cut.slope).max(initial=0)
        return cut.at(point.design) > point.theta + _VIOLATION * (1 + abs(point.theta))

    def _keep(self, cut: Cut | None, point: Point) -> bool:
        """Pool a cut if it cuts off the point, with no binary worth more than it can be."""
        if cut is None or not self._cuts_off(cut, point):
            return False
        count, least = self.stages.first.n_binaries, 0 if cut.is_hard else self.program.lower[-1]
        highest = cut.constant + np.maximum(cut.slope, 0) @ self.program.upper[:-1] - least
        slope = np.append(
            np.maximum(cut.slope[:count], -max(highest, 0) * (1 + 1e-12)), cut.slope[count:]
        )
        self.pool.add(np.append(-slope, 0.0 if cut.is_hard else 1.0), cut.constant)
        return True


class ScenarioOracle(Oracle):
    """One cut is the scenarios' cuts, weighted by their probabilities and shares in the tail."""

    def __init__(self, scenarios: Scenarios, incumbent: Incumbent, pool: Pool) -> None:
        stages, goal, weights = scenarios.stages, incumbent.goal, scenarios.weights
        assert weights is not None
        mean = goal.weights[0] if (weights == stages.total).all() else 1.0
        factor = mean + goal.weights[-1]
        super().__init__(stages, incumbent, weights, factor, pool)
        self._scenarios, self._tail, self._factor = scenarios, goal.weights[-1] / factor, factor
        self._problems: dict[int, Subproblem] = {}
        future = None if self._tail or goal.caps else mean_future(stages)
        self._mean = future and Subproblem(future, future.costs @ self._weights)
        self._tight = int(
            np.argmax([future.model.graph.planned.sum() for future in stages.futures])
        )

    def _problem(self, number: int) -> Subproblem:
        """A scenario's LP. Each is built when it is first needed, so that the clock is heeded."""
        if number not in self._problems:
            future = self.stages.futures[number]
            self._problems[number] = Subproblem(future, future.costs @ self._weights)
        return self._problems[number]

    def separate(self, design: Array, point: Point, clock: Clock) -> bool:
        """Seek cuts from the scenarios' mean, and from the scenario that last had no flows."""
        if not self._mean:
            return self._of_all(design, point, clock)[0]
        hard = self._problem(self._tight).cut(design, clock, soft=False)
        ruled_out = hard is not None and hard.is_hard and self._keep(hard, point)
        return self._keep(self._cut(self._mean, design, point, clock), point) or ruled_out

    def judge(self, point: Point, near: Array, clock: Clock) -> bool:
        """Seek cuts at a whole design, and route and offer it if it seems to beat the best."""
        if self._mean and self.separate(near, point, clock):
            return True
        design, *others = self._whole_designs(point)
        cut_off, cut = self._of_all(near, point, clock)
        if not cut_off:
            cut_off, cut = self._of_all(design, point, clock)
        if cut and self.program.value(np.append(design, cut.at(design))) < self.cutoff:
            tried = [design] if cut_off else [design, *others]
            outcomes = (self._scenarios.with_amounts(amounts, clock) for amounts in tried)
            self.incumbent.offer(next(filter(None, outcomes), None))
        return cut_off

    def _of_all(self, design: Array, point: Point, clock: Clock) -> tuple[bool, Cut | None]:
        """Whether the point is cut off, and the cut on θ if every scenario has flows."""
        found: dict[int, Cut] = {}
        for number in np.roll(np.arange(len(self.stages.futures)), -self._tight).tolist():
            if (cut := self._cut(self._problem(number), design, point, clock, soft=False)) is None:
                return False, None
            if cut.is_hard:
                self._tight = number
                return self._keep(cut, point), None
            found[number] = cut
        cuts, probability = [found[number] for number in sorted(found)], self.stages.probability
        costs = np.array([cut.at(point.design) for cut in cuts])
        tail = tail_shares(costs, probability, self.stages.network.settings["tail_level"])

        def combined(shares: Array) -> Cut:
            constant, slope = (
                shares @ np.array(part)
                for part in zip(*((c.constant, c.slope) for c in cuts), strict=True)
            )
            return replace(cuts[0], constant=constant, slope=slope)

        of_theta = combined((1 - self._tail) * probability + self._tail * tail)
        cut_off = self._keep(of_theta, point)
        for name, cap in self.incumbent.goal.caps.items():
            cut, limit = (
                combined(tail if name == "tail" else probability),
                cap * self._factor / self.scale,
            )
            constant, slope = (
                cut.constant + self._paid[1] - limit * (1 + 1e-12),
                cut.slope + self._paid[0],
            )
            cut_off |= self._keep(replace(cut, constant=constant, slope=slope, is_hard=True), point)
        return cut_off, of_theta


class EventOracle(Oracle):
    """Each event gives a cut of its own. Those that lately gave the deepest are tried first."""

    def __init__(
        self, master: Master, promises: Promises, incumbent: Incumbent, pool: Pool
    ) -> None:
        stages = promises.stages
        assert stages.recourse is not None
        super().__init__(stages, incumbent, incumbent.goal.weights, 1.0, pool)
        self._promises, self._recourse, future = promises, stages.recourse, stages.futures[0]
        self._problem = Subproblem(future, future.costs @ self._weights, stages.recourse)
        self._turns = itertools.count()
        self._events = {event.out: event for event in master.outages or [master.heavy]}
        self._depth = dict.fromkeys(self._events, math.inf)
        if not pool.count:
            for terms, side in zip(master.guides[0].toarray(), master.guides[1], strict=True):
                pool.add(np.append(terms, 0), side)

    @property
    def cutoff(self) -> float:
        return self._promises.best_estimate / self.scale

    @property
    def best_design(self) -> Array | None:
        design = self._promises.best_design
        return super().best_design if design is None else design

    def separate(self, design: Array, point: Point, clock: Clock) -> bool:
        place, tuning = self.stages.first.place, parameters().cuts

        def strikes_open_sites(out: tuple[int, ...]) -> bool:
            return all(
                design[place[site, None, False]] > tuning.outage_level
                for site in out
                if (site, None, False) in place
            )

        order = sorted(
            self._depth, key=lambda out: (not strikes_open_sites(out), -self._depth[out])
        )
        found = [
            self._try(self._events[out], design, point, clock)
            for out in order[: tuning.events_tried]
        ]
        for out in order[tuning.events_tried :]:  # so that each has its turn again
            self._depth[out] += tuning.event_ageing * abs(point.theta)
        return any(found)

    def judge(self, point: Point, near: Array, clock: Clock) -> bool:
        design, *others = self._whole_designs(point)
        if self.separate(near, point, clock):
            return True
        limit = self.incumbent.value if self._promises.best_estimate < math.inf else math.inf
        if (candidate := self._promises.examine_with_margins(design, clock, limit)) is None:
            return False
        paid = self.program.value(np.append(design, 0))
        worst = candidate.search.dearest_events()[: parameters().cuts.events_tried + 1]
        above = [
            routed.event
            for routed in worst
            if routed.value * candidate.scale / self.scale - paid > point.theta
        ]
        found = [
            self._try(event, near, point, clock) or self._try(event, point.design, point, clock)
            for event in above
        ]
        if any(found) or candidate.estimate < math.inf:
            return any(found)
        # The design lacks flows by too little for a cut, and that has hidden its other events.
        for design in others:
            self._promises.examine(design, clock, limit)
        events = list(self._events.values())
        return any(self._try(event, point.design, point, clock) for event in events)

    def _try(self, event: Event, design: Array, point: Point, clock: Clock) -> bool:
        if (cut := self._cut(self._problem, design, point, clock, event)) is None:
            return False
        # The next try is at the shares that are worst by these prices, or else at a design's worst.
        recourse, known = self._recourse, self._promises.events.get(event.out)
        capacity_duals = cut.capacity_duals * picked(design, recourse.future.opening, 1)
        gains = recourse.uncertainty.shift.T @ cut.duals - recourse.growth.T @ capacity_duals
        shares = recourse.uncertainty.budgets.best(
            gains + 1e-9 * np.abs(gains).max(initial=0) * event.shares
        )
        if known and next(self._turns) % parameters().cuts.known_event_turn == 0:
            self._events[event.out] = known
        else:
            self._events[event.out] = Event(shares, event.out)
        self._depth[event.out] = abs(point.theta) if cut.is_hard else cut.at(design) - point.theta
        if cut.is_hard and (shares != event.shares).any():  # more is lacking at those shares
            deeper = self._problem.cut(design, clock, Event(shares, event.out), soft=False)
            if deeper and deeper.is_hard and self._keep(deeper, point):
                return True
        return self._keep(cut, point)


def _is_at(design: Array, point: Point) -> bool:
    """Whether a design is the point's own, but for rounding and the margin."""
    return np.allclose(design, point.design, rtol=10 * _MARGIN, atol=10 * _MARGIN)
