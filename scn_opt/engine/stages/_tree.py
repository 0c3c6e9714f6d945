"""Branch and cut on the design alone, for networks whose futures are too large for one MILP.

The flows stand in the master as cuts (Benders, 1962, doi:10.1007/BF01386316). At the root they are
made between the LP's point and one further inside (Fischetti, Ljubić and Sinnl, 2017,
doi:10.1287/mnsc.2016.2461). No node is thrown away for the sake of a design that is not yet proven.
"""

import heapq
import itertools
import math
from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine._clock import Clock
from scn_opt.engine.stages._cuts import MasterLP, Point
from scn_opt.engine.stages._oracles import Oracle

_WHOLE = 1e-6  # a switch this near to 0 or 1 is that
_ROUNDS, _LEAF_ROUNDS = 2, 200  # of cuts at a fractional node, and at a whole one
_STALL = 15  # rounds at the root in which the bound hardly rises
_DIVE_EVERY = 60  # nodes


@dataclass(frozen=True)
class _Node:
    """`branch` is the last switch fixed, its side and how far that moved it."""

    bound: float
    lower: Array
    upper: Array
    branch: tuple[int, int, float] | None = None


class Tree:
    """One thread's search."""

    def __init__(self, oracle: Oracle, seed: int) -> None:
        self._oracle, self._incumbent, self._first = oracle, oracle.incumbent, oracle.stages.first
        self._lp, self._random = MasterLP(oracle.program, oracle.pool), np.random.default_rng(seed)
        self._heap: list[tuple[float, int, _Node]] = []
        self._order, self._stuck = itertools.count(), math.inf
        self._lower, self._upper = oracle.program.lower[:-1], oracle.program.upper[:-1]
        self._core = self._upper.copy()
        # What fixing each switch to 0 and to 1 has added to the bound, for each unit moved.
        self._gains = np.tile(0.3 * np.abs(oracle.program.cost[self._first.switch]) + 1e-6, (2, 1))
        self._counts = np.ones(self._gains.shape)
        self.nodes = 0

    def search(self, clock: Clock) -> None:
        """Raise the bound, and dive for designs now and then, until the clock is over."""
        self._leaf(self._upper, clock)
        if (root := self._root(clock)) is None:
            return
        self._push(_Node(root.bound, self._lower, self._upper))
        while self._report() and not clock.over():
            cutoff = self._oracle.cutoff
            if self._heap[0][0] >= cutoff - 0.1 * self._incumbent.gap * abs(cutoff):
                clock.wait(0.02)  # until the best design in sight is proven, or falls
                continue
            node = heapq.heappop(self._heap)[-1]
            if self.nodes % _DIVE_EVERY == 0:
                self._dive(node.lower, node.upper, clock)
            self._expand(node, clock)

    def roam(self, clock: Clock) -> None:
        """Decide afresh a part of the best design, again and again."""
        while clock.wait(0.05 * (self._incumbent.best is None)):
            if (best := getattr(self._incumbent.best, "design", None)) is not None:
                self.vary(best, clock)

    def vary(self, design: Array, clock: Clock) -> None:
        """Turn one site, free some others and all that sites hold, and dive."""
        first, random = self._first, self._random
        sites = np.flatnonzero((first.parent < 0) & ~first.follows_flow)
        lower, upper = self._lower.copy(), self._upper.copy()
        kept = sites[random.random(len(sites)) > random.uniform(0.2, 0.6)]
        lower[kept] = upper[kept] = design[kept]
        if len(sites):
            turned = random.choice(
                sites, p=(doubt := 0.1 + np.abs(design - self._core)[sites]) / doubt.sum()
            )
            lower[turned] = upper[turned] = 1 - design[turned]
        self._dive(lower, upper, clock)

    def _report(self) -> bool:
        """Tell the incumbent the bound. False if no node is left."""
        least = min(self._heap[0][0] if self._heap else math.inf, self._stuck)
        self._incumbent.prove(min(least * self._oracle.scale, self._incumbent.value))
        return bool(self._heap)

    def _push(self, node: _Node) -> None:
        heapq.heappush(self._heap, (node.bound, next(self._order), node))

    def _root(self, clock: Clock) -> Point | None:
        bounds, point = [-math.inf] * _STALL, None
        share = clock.within(clock.remaining() / 3)
        while (found := self._lp.solve(self._lower, self._upper, clock)) is not None:
            point = found
            self._incumbent.prove(min(point.bound * self._oracle.scale, self._incumbent.value))
            stalled = point.bound - bounds[-_STALL] < 1e-4 * abs(point.bound)
            if point.bound == math.inf or share.over() or (stalled and len(bounds) > 3 * _STALL):
                break
            bounds.append(point.bound)
            self._core = (self._core + point.design) / 2
            inside = np.minimum(0.3 * point.design + 0.7 * self._core + 1e-4, self._upper)
            if not self._oracle.separate(inside, point, clock):
                self._oracle.separate(self._near(point.design, 1e-4), point, clock)
            if len(bounds) == 3 * _STALL:
                self._leaf(1.0 * (self._core > 0.1), clock)
        self._core = np.clip(self._core, 0.05 * self._upper, self._upper)
        return point if point and point.bound < math.inf else None

    def _near(self, design: Array, share: float = 0.01) -> Array:
        """A little toward the inside, where dual values also price what is closed."""
        return design + share * (np.maximum(self._core, 0.05 * self._upper) - design)

    def _fractional(self, point: Point) -> Array:
        on = point.design[self._first.switch]
        return np.flatnonzero((on > _WHOLE) & (on < 1 - _WHOLE))

    def _solve(
        self, lower: Array, upper: Array, clock: Clock, rounds: int = _ROUNDS
    ) -> Point | None:
        """A node's point, once the cuts have had their turn. A whole one is tried as a design."""
        oracle, point = self._oracle, None
        for _ in range(_LEAF_ROUNDS):
            point = self._lp.solve(lower, upper, clock, oracle.cutoff)
            if point is None or point.bound >= oracle.cutoff:
                break
            if not len(self._fractional(point)):
                if not oracle.judge(point, self._near(point.design), clock):
                    break
            elif (rounds := rounds - 1) < 0 or not oracle.separate(
                self._near(point.design), point, clock
            ):
                break
        return point

    def _leaf(self, switches: Array, clock: Clock) -> None:
        """Try these switches, with the best amounts."""
        count, lower, upper = self._first.n_switches, self._lower.copy(), self._upper.copy()
        lower[:count] = upper[:count] = switches[:count]
        self._solve(lower, upper, clock)

    def _expand(self, node: _Node, clock: Clock) -> None:
        self.nodes += 1
        point = self._solve(node.lower, node.upper, clock)
        if clock.over():
            return self._push(node)
        bound = max(node.bound, point.bound) if point else node.bound
        if (
            point
            and node.branch
            and math.isfinite(gain := min(bound, self._oracle.cutoff) - node.bound)
        ):
            switch, side, moved = node.branch
            self._counts[side, switch] += 1
            self._gains[side, switch] += (max(gain, 0) / moved - self._gains[side, switch]) / min(
                self._counts[side, switch] - 0.8, 8
            )
        proven = self._incumbent.value / self._oracle.scale
        if bound >= proven:
            return None
        cutoff, lower, upper = self._oracle.cutoff, node.lower.copy(), node.upper.copy()
        if point and bound >= cutoff - 0.1 * self._incumbent.gap * abs(cutoff):
            return self._push(_Node(bound, lower, upper))
        switch = self._first.switch
        on = point.design[switch] if point else np.full(len(switch), 0.5)
        if point:  # what cannot beat a proven design by its reduced cost stays as it is
            decided = np.flatnonzero(
                (np.abs(point.reduced) > proven - point.bound)[switch] & (lower < upper)[switch]
            )
            lower[decided] = upper[decided] = point.reduced[decided] < 0
        if not len(free := np.flatnonzero((lower < upper)[switch])):
            self._stuck = min(self._stuck, bound)
            return None
        down, up = self._gains[0] * on, self._gains[1] * (1 - on)
        small = 1e-3 * max(np.minimum(down, up).max(), 1e-9)
        score = np.where(np.minimum(on, 1 - on) > _WHOLE, (down + small) * (up + small), 0)
        chosen = free[score[free].argmax()]
        for side in 0, 1:
            low, high = lower.copy(), upper.copy()
            low[chosen] = high[chosen] = side
            self._push(_Node(bound, low, high, (chosen, side, max(abs(side - on[chosen]), 0.01))))
        return None

    def _dive(self, lower: Array, upper: Array, clock: Clock) -> None:
        """Round the switches that are nearest to open, sites first, until the design is whole."""
        first, lower, upper = self._first, lower.copy(), upper.copy()
        last, setbacks = None, 0
        while setbacks < 10 and not clock.over():
            point = self._solve(lower, upper, clock, rounds=1)
            if point is None or point.bound >= self._oracle.cutoff:
                if last is None:
                    return
                lower[last] = upper[last] = 0
                last, setbacks = None, setbacks + 1
                continue
            if not len(partly := self._fractional(point)):
                return
            lean = point.design[partly] + 0.15 * self._random.random(len(partly))
            last = partly[
                np.lexsort((lean, first.parent[partly] < 0, ~first.follows_flow[partly]))[-1]
            ]
            lower[last] = 1
