"""Branch and cut on the design alone, for networks whose futures are too large for one MILP.

The flows stand in the master as cuts (Benders, 1962, doi:10.1007/BF01386316). At the root they are
made between the LP's point and one further inside (Fischetti, Ljubić and Sinnl, 2017,
doi:10.1287/mnsc.2016.2461). No node is thrown away for the sake of a design that is not yet proven.
"""

import heapq
import itertools
import logging
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.decomposition.stages._cuts import Point
from scn_opt.engine.decomposition.stages._nodes import NodeSolver, Range
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.parameters import parameters

_log = logging.getLogger(__name__)


_POLL = 0.02  # seconds between two looks at the open nodes


@dataclass(frozen=True)
class _Node:
    """`branch` is the last choice made, its side and how far that moved it."""

    bound: float
    range: Range
    branch: tuple[int, int, float] | None = None


class Tree:
    """The open nodes, which several threads may work on, each with a solver of its own."""

    def __init__(self, solver: NodeSolver, between_steps: Callable[[], object] | None) -> None:
        """`between_steps` is other work that has no thread of its own, and shares the tree's."""
        self._between_steps = between_steps or (lambda: None)
        self._incumbent, self._scale = solver.oracle.incumbent, solver.oracle.scale
        self._heap: list[tuple[float, int, _Node]] = []
        self._busy: dict[int, float] = {}
        self._order, self._stuck, self._lock = itertools.count(), math.inf, threading.Lock()
        # What lowering and raising each choice has added to the bound, for each unit moved.
        self._gains, self._tries = np.zeros((2, 2, len(solver.whole.lower)))
        self.core: Array | None = None

    def plant(self, solver: NodeSolver, clock: Clock) -> bool:
        """Cut at the root. False if there is no design, or no point to start from."""
        tuning, oracle = parameters().branch_and_cut, solver.oracle
        bounds: list[float] = []
        point = None
        share = clock.within(clock.remaining() * tuning.root_share)
        solver.try_binaries(solver.core, clock)
        while (found := solver.lp.solve(*solver.whole, clock)) is not None:
            self._between_steps()
            point = found
            self._prove(point.bound)
            stalled = len(bounds) > tuning.least_root_rounds and (
                point.bound - bounds[-tuning.stall_rounds] < tuning.stalled_gain * abs(point.bound)
            )
            if point.bound == math.inf or share.over() or stalled:
                break
            bounds.append(point.bound)
            solver.core = (solver.core + point.design) / 2
            for step in tuning.root_steps:
                if oracle.separate(solver.near(point.design, step), point, clock):
                    break
            if len(bounds) == tuning.least_root_rounds:
                solver.try_binaries(solver.core > tuning.open_level, clock)
        if point is None or point.bound == math.inf:
            return False
        bound = point.bound * self._scale
        _log.info("Branch and cut: bound %.10g at the root after %d rounds", bound, len(bounds))
        self._push(_Node(point.bound, solver.whole))
        self.core = solver.core
        return True

    def search(self, solver: NodeSolver, clock: Clock, diving: float) -> None:
        """Raise the bound until no node is left that could close the gap, or time is up.

        Args:
            diving: The share of the time that goes to dives for designs.
        """
        started, dived = Clock(None), 0.0
        while not clock.over():
            self._between_steps()
            with self._lock:
                least = min([self._heap[0][0] if self._heap else math.inf, *self._busy.values()])
                self._prove(min(least, self._stuck))
                if least == math.inf:
                    return
                waiting = not self._heap or self._heap[0][0] >= self._enough(solver)
                if waiting and not self._busy and self._is_stuck(solver):
                    _log.info("Branch and cut gives up on a design that its cuts cannot settle")
                    return
                node = None if waiting else heapq.heappop(self._heap)[-1]
                if node:
                    self._busy[id(solver)] = node.bound
            if node is None:
                clock.wait(_POLL)  # until the best design in sight is proven, or falls
                continue
            if dived <= diving * started.elapsed():
                turn = Clock(None)
                solver.explore(node.range, clock)
                dived += turn.elapsed()
            children = self._expand(solver, node, clock)
            with self._lock:
                for child in children:
                    self._push(child)
                del self._busy[id(solver)]

    def _enough(self, solver: NodeSolver) -> float:
        cutoff = solver.oracle.cutoff
        gap = parameters().branch_and_cut.waiting_gap * self._incumbent.gap
        return cutoff - gap * abs(cutoff) if cutoff < math.inf else cutoff

    def _is_stuck(self, solver: NodeSolver) -> bool:
        """Whether an unsettled design holds the bound down, and the best one in sight is proven."""
        estimate = solver.oracle.cutoff * self._scale
        tolerance = max(self._incumbent.gap, parameters().candidates.loosest_tolerance)
        is_proven = self._incumbent.value <= estimate + tolerance * abs(estimate)
        return is_proven and self._stuck < self._enough(solver)

    def _prove(self, bound: float) -> None:
        self._incumbent.prove(min(bound * self._scale, self._incumbent.value))

    def _push(self, node: _Node) -> None:
        heapq.heappush(self._heap, (node.bound, next(self._order), node))

    def _expand(self, solver: NodeSolver, node: _Node, clock: Clock) -> list[_Node]:
        point = solver.solve(node.range, clock)
        if clock.over():
            return [node]
        bound, proven = (
            max(node.bound, point.bound) if point else node.bound,
            self._incumbent.value / self._scale,
        )
        if point and node.branch:
            self._record(*node.branch, min(bound, solver.oracle.cutoff) - node.bound)
        if bound >= proven:
            return []
        if point and bound >= self._enough(solver):
            return [_Node(bound, node.range)]
        span = solver.tightened(node.range, point, proven) if point else node.range
        if point and len(partly := solver.fractional(point)):
            chosen = self._choose(solver, span, point, partly, clock)
            value = point.choices[chosen]
        elif len(free := np.intersect1d(np.flatnonzero(span.lower < span.upper), solver.choices)):
            chosen = free[0]
            value = span.lower[chosen] + 0.5
        else:
            self._stuck = min(self._stuck, bound)
            return []
        moved = value % 1, 1 - value % 1
        return [
            _Node(bound, span.split(chosen, value, side), (chosen, side, moved[side]))
            for side in (0, 1)
        ]

    def _record(self, choice: int, side: int, moved: float, gain: float) -> None:
        if math.isfinite(gain):
            tuning = parameters().branch_and_cut
            self._tries[side, choice] += 1
            change = max(gain, 0) / max(moved, tuning.least_move) - self._gains[side, choice]
            self._gains[side, choice] += change / min(
                self._tries[side, choice], tuning.remembered_tries
            )

    def _choose(
        self, solver: NodeSolver, span: Range, point: Point, partly: Array, clock: Clock
    ) -> int:
        """Reliability branching (Achterberg et al., 2005, doi:10.1016/j.orl.2004.04.002)."""
        tuning = parameters().branch_and_cut
        share = point.choices[partly] % 1
        moved = np.array([share, 1 - share])
        unknown = np.flatnonzero(self._tries[:, partly].min(axis=0) < tuning.reliable_tries)
        at_stake = solver.stakes[partly] * moved.min(axis=0)
        highest = point.bound + tuning.most_trial_gain * abs(point.bound)
        for at in unknown[np.argsort(-at_stake[unknown])][: tuning.trials]:
            for side in 0, 1:
                child = span.split(partly[at], point.choices[partly[at]], side)
                if trial := solver.solve(child, clock, separating=False):
                    bound = min(trial.bound, solver.oracle.cutoff, highest)
                    self._record(partly[at], side, moved[side, at], bound - point.bound)
        gains = self._gains[:, partly] * moved
        small = tuning.score_offset * gains.max(axis=0).mean() + 1e-12
        return int(partly[(gains + small).prod(axis=0).argmax()])
