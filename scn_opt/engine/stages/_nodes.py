"""One thread's work on parts of the design space: their bounds, and dives for designs in them."""

from typing import NamedTuple

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine._clock import Clock
from scn_opt.engine.stages._cuts import MasterLP, Point
from scn_opt.engine.stages._oracles import Oracle

_WHOLE = 1e-6  # a choice this near to a whole number is that
_ROUNDS, _LEAF_ROUNDS = 1, 200  # of cuts at a fractional point, and at a whole one
_BRIEF_ROUNDS = 25  # at a whole point that is only a guess
_SURE = 0.85  # a dive turns on at once all switches above this
_AFRESH, _GUIDED = 0.2, 0.4  # shares of dives: in a whole node, and where it differs from the best
_INSIDE, _WELL_INSIDE = 1e-4, 0.05  # shares of a column's range
_SETBACKS = 8  # in one dive


class Range(NamedTuple):
    """Bounds on the design's columns, and then on its counts."""

    lower: Array
    upper: Array

    def split(self, choice: int, value: float, side: int) -> "Range":
        """The part below a value that is not whole, or the part above it."""
        lower, upper = self.lower.copy(), self.upper.copy()
        (lower if side else upper)[choice] = np.floor(value) + side
        return Range(lower, upper)

    def fixed(self, choices: Array, values: Array) -> "Range":
        """With these choices made."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[choices] = upper[choices] = values
        return Range(lower, upper)


class NodeSolver:
    """A *choice* is a switch, or the count of a stage's open switches. Counts split the space well.

    Attributes:
        whole: The range of all designs.
        choices: Their places in a range.
        stakes: For each place, about what one more of it costs.
        core: A point inside the designs, toward which cuts lean.
    """

    def __init__(self, oracle: Oracle, seed: int) -> None:
        self.oracle, self._first, program = oracle, oracle.stages.first, oracle.program
        counts, self._random = oracle.stages.counts(), np.random.default_rng(seed)
        self.lp, sizes = MasterLP(program, counts, oracle.pool), counts.sum(axis=1)
        self.whole = Range(
            np.append(program.lower[:-1], 0 * sizes), np.append(program.upper[:-1], sizes)
        )
        self.choices = np.append(self._first.switch, len(self._first) + np.arange(len(sizes)))
        costs = np.abs(program.cost[:-1])
        self.stakes = np.append(costs, 2 * (counts @ costs) / np.maximum(sizes, 1))
        self._roles = oracle.stages.graph.table("sites")["role"][self._first.site]
        self.core = self._most = program.upper[:-1]

    def near(self, design: Array, share: float = 0.01) -> Array:
        """A little toward the inside, where dual values also price what is closed."""
        # A short step needs a point well inside, to leave what is closed clear of the tolerances.
        inside = np.maximum(self.core, (_WELL_INSIDE if share < 0.5 else _INSIDE) * self._most)
        return design + share * (inside - design)

    def fractional(self, point: Point) -> Array:
        """The choices that a point leaves open."""
        values = point.choices[self.choices]
        partly = self.choices[np.abs(values - values.round()) > _WHOLE]
        return partly if len(partly) and partly[0] < self._first.n_switches else partly[:0]

    def solve(
        self, span: Range, clock: Clock, rounds: int = _ROUNDS, tries: int = _LEAF_ROUNDS
    ) -> Point | None:
        """A range's point, once the cuts have had their turn. A whole one is tried as a design."""
        oracle, point = self.oracle, None
        for _ in range(tries):
            point = self.lp.solve(*span, clock, oracle.cutoff)
            if point is None or point.bound >= oracle.cutoff:
                break
            near = self.near(point.design)
            if not len(self.fractional(point)):
                if not oracle.judge(point, near, clock):
                    break
            elif (rounds := rounds - 1) < 0 or not oracle.separate(near, point, clock):
                break
        return point

    def tightened(self, span: Range, point: Point, proven: float) -> Range:
        """With each switch fixed that cannot beat a proven design, by its reduced cost."""
        settled = (np.abs(point.reduced) > proven - point.bound) & (span.lower < span.upper)[
            : len(point.reduced)
        ]
        decided = np.flatnonzero(settled[self._first.switch])
        return span.fixed(decided, point.reduced[decided] < 0)

    def try_switches(self, switches: Array, clock: Clock) -> None:
        """Try these switches, with the best amounts."""
        span = self.whole.fixed(self._first.switch, switches[self._first.switch])
        self.solve(span, clock, tries=_BRIEF_ROUNDS)

    def explore(self, span: Range, clock: Clock) -> None:
        """Dive in a node's range, or around the best design in sight, or between the two."""
        best, switch, way = self.oracle.best_design, self._first.switch, self._random.random()
        if best is None or not len(switch) or way < _AFRESH:
            self._dive(span, clock, 3 * _SETBACKS if best is None else 2)
        elif way < _AFRESH + _GUIDED and (point := self.lp.solve(*span, clock)):
            # Danna, Rothberg and Le Pape (2005), doi:10.1007/s10107-004-0518-7
            agreed = switch[np.abs(point.design - best)[switch] < 0.1]
            self._dive(self.whole.fixed(agreed, best[agreed]), clock, _SETBACKS)
        else:
            self._dive(self._around(best), clock, _SETBACKS)

    def _around(self, design: Array) -> Range:
        """The design with the switches of one role or two free, and perhaps one site turned."""
        first, random = self._first, self._random
        roles = self._roles[random.integers(first.n_switches, size=1 + (random.random() < 0.3))]
        owner = np.where(first.parent < 0, first.switch, first.parent)
        free = (
            np.isin(self._roles, roles)
            & (random.random(len(owner)) < random.uniform(0.6, 1.2))[owner]
        )
        span = self.whole.fixed(first.switch[~free], design[first.switch][~free])
        if len(sites := np.flatnonzero(free & (first.parent < 0))) and random.random() < 0.5:
            doubt = 0.1 + np.abs(design - self.core)[sites]
            turned = random.choice(sites, 1, p=doubt / doubt.sum())
            span = span.fixed(turned, 1 - design[turned])
        return span

    def _dive(self, span: Range, clock: Clock, setbacks: int) -> None:
        """Depth first: turn on the switches that are nearest to it, sites first."""
        first, spans = self._first, [span]
        while spans and setbacks and not clock.over():
            point = self.solve(span := spans.pop(), clock, tries=_BRIEF_ROUNDS)
            partly = (
                self.fractional(point)
                if point and point.bound < self.oracle.cutoff
                else first.switch[:0]
            )
            if point is None or not len(partly := partly[partly < first.n_switches]):
                setbacks -= 1
                continue
            lean = point.design[partly] + 0.15 * self._random.random(len(partly))
            last = partly[
                np.lexsort((lean, first.parent[partly] < 0, ~first.follows_flow[partly]))[-1:]
            ]
            on, off = (span.fixed(last, np.full(1, side)) for side in (1, 0))
            sure = partly[point.design[partly] > _SURE]
            spans += [off, on.fixed(sure, np.ones(1))] if lean[partly == last] > 0.3 else [on, off]
