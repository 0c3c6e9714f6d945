"""One thread's work on parts of the design space: their bounds, and dives for designs in them."""

from typing import NamedTuple

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.decomposition.stages._cuts import MasterLP, Point
from scn_opt.engine.decomposition.stages._oracles import Oracle
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.parameters import parameters

_WHOLE = 1e-6  # a choice this near to a whole number is that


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
        """The range with these choices made."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[choices] = upper[choices] = values
        return Range(lower, upper)


class NodeSolver:
    """Bounds the nodes of branch and cut, and dives in them.

    A *choice* is a binary, or the count of an echelon's open binaries. Counts split the space well.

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
        self.choices = np.append(self._first.binary, len(self._first) + np.arange(len(sizes)))
        costs = np.abs(program.cost[:-1])
        self.stakes = np.append(costs, 2 * (counts @ costs) / np.maximum(sizes, 1))
        self._roles = oracle.stages.graph.table("sites")["role"][self._first.site]
        self.core = self._upper = program.upper[:-1]

    def near(self, design: Array, share: float) -> Array:
        """A design moved a share of the way inside, where dual values also price what is closed."""
        # A short step needs a point well inside, to leave what is closed clear of the tolerances.
        if_short, if_long = parameters().branch_and_cut.least_inside
        inside = np.maximum(self.core, (if_short if share < 0.5 else if_long) * self._upper)
        return design + share * (inside - design)

    def fractional(self, point: Point) -> Array:
        """The choices that a point leaves open."""
        values = point.choices[self.choices]
        partly = self.choices[np.abs(values - values.round()) > _WHOLE]
        return partly if len(partly) and partly[0] < self._first.n_binaries else partly[:0]

    def solve(
        self, span: Range, clock: Clock, separating: bool = True, brief: bool = False
    ) -> Point | None:
        """A range's point, once the cuts have had their turn. A whole one is tried as a design.

        Args:
            separating: Whether cuts are sought at a fractional point too.
            brief: Whether the point is only a guess, which gets few rounds of cuts.
        """
        oracle, point, tuning = self.oracle, None, parameters().branch_and_cut
        rounds = tuning.fractional_rounds if separating else 0
        for _ in range(tuning.dive_rounds if brief else tuning.leaf_rounds):
            point = self.lp.solve(*span, clock, oracle.cutoff)
            if point is None or point.bound >= oracle.cutoff:
                break
            near = self.near(point.design, tuning.node_step)
            if not len(self.fractional(point)):
                if not oracle.judge(point, near, clock):
                    break
            elif (rounds := rounds - 1) < 0 or not oracle.separate(near, point, clock):
                break
        return point

    def tightened(self, span: Range, point: Point, proven: float) -> Range:
        """The range with each binary fixed whose other value cannot beat a proven design."""
        settled = (np.abs(point.reduced) > proven - point.bound) & (span.lower < span.upper)[
            : len(point.reduced)
        ]
        decided = np.flatnonzero(settled[self._first.binary])
        return span.fixed(decided, point.reduced[decided] < 0)

    def try_binaries(self, binaries: Array, clock: Clock) -> None:
        """Try these binaries, with the best amounts."""
        span = self.whole.fixed(self._first.binary, binaries[self._first.binary])
        self.solve(span, clock, brief=True)

    def explore(self, span: Range, clock: Clock) -> None:
        """Dive in a node's range, or around the best design in sight, or between the two."""
        best, binary, way = self.oracle.best_design, self._first.binary, self._random.random()
        tuning = parameters().tree_dives
        if best is None or not len(binary) or way < tuning.fresh_chance:
            self._dive(
                span, clock, tuning.first_setbacks if best is None else tuning.fresh_setbacks
            )
        elif way < tuning.fresh_chance + tuning.guided_chance and (
            point := self.lp.solve(*span, clock)
        ):
            # Danna, Rothberg and Le Pape (2005), doi:10.1007/s10107-004-0518-7
            agreed = binary[np.abs(point.design - best)[binary] < tuning.agreement]
            self._dive(self.whole.fixed(agreed, best[agreed]), clock, tuning.setbacks)
        else:
            self._dive(self._around(best), clock, tuning.setbacks)

    def _around(self, design: Array) -> Range:
        """The design with the binaries of one role or two free, and perhaps one site turned."""
        first, random, tuning = self._first, self._random, parameters().tree_dives
        n_roles = 2 if random.random() < tuning.two_roles_chance else 1
        roles = self._roles[random.integers(first.n_binaries, size=n_roles)]
        owner = np.where(first.parent < 0, first.binary, first.parent)
        free = (
            np.isin(self._roles, roles)
            & (random.random(len(owner)) < random.uniform(*tuning.freed_range))[owner]
        )
        span = self.whole.fixed(first.binary[~free], design[first.binary][~free])
        sites = np.flatnonzero(free & (first.parent < 0))
        if len(sites) and random.random() < tuning.turn_chance:
            doubt = tuning.turn_weight + np.abs(design - self.core)[sites]
            turned = random.choice(sites, 1, p=doubt / doubt.sum())
            span = span.fixed(turned, 1 - design[turned])
        return span

    def _dive(self, span: Range, clock: Clock, setbacks: int) -> None:
        """Depth first: turn on the binaries that are nearest to it, sites first."""
        first, spans, tuning = self._first, [span], parameters().tree_dives
        while spans and setbacks and not clock.over():
            point = self.solve(span := spans.pop(), clock, brief=True)
            partly = (
                self.fractional(point)
                if point and point.bound < self.oracle.cutoff
                else first.binary[:0]
            )
            if point is None or not len(partly := partly[partly < first.n_binaries]):
                setbacks -= 1
                continue
            lean = point.design[partly] + tuning.noise * self._random.random(len(partly))
            last = partly[
                np.lexsort((lean, first.parent[partly] < 0, ~first.follows_flow[partly]))[-1:]
            ]
            on, off = (span.fixed(last, np.full(1, side)) for side in (1, 0))
            sure = partly[point.design[partly] > tuning.sure_level]
            if lean[partly == last] > tuning.opening_level:
                spans += [off, on.fixed(sure, np.ones(1))]
            else:
                spans += [on, off]
