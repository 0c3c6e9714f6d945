"""The Lagrangian relaxation as a bound for the whole network, and as a guide to what to open."""

import heapq
import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine._clock import Clock
from scn_opt.engine._incumbent import Incumbent
from scn_opt.engine._moves import Moves
from scn_opt.engine.lagrangian._ascent import Ascent, Position
from scn_opt.engine.lagrangian._decomposition import decompose
from scn_opt.engine.lagrangian._dive import settle
from scn_opt.model._model import Model

_STEPS = 100  # between two choices of the core
_FIRST_ROUNDS, _MOST_ROUNDS = 3, 40
_STILL = 2e-5  # rounds that gain less than this share of the bound are the last
_STEEP = 5e-3  # and one that gains more than this is far from the end
_TREE_BYTES = 300e6
_NODES = 30  # after so many, the tree must have closed this share of the gap to go on:
_PROGRESS = 0.01
_PROMISING = 20  # nodes from which dives may start


@dataclass(order=True, frozen=True)
class _Node:
    bound: float
    number: int
    position: Position = field(compare=False)
    switch: int = field(compare=False)  # to branch on, or -1


class LagrangianRelaxation:
    """It starts rough. `tighten` and then `branch` improve it, while other threads read it.

    Attributes:
        root: The multipliers for all designs. Take a `branch` of it; it never changes.
        promising: The open nodes of the tree that have the lowest bounds.
        switches, reduced: How far each switch is on, and what turning it on adds to the bound.
        arcs: The core.
    """

    solved = True

    def __init__(self, model: Model, incumbent: Incumbent, like: Ascent | None = None) -> None:
        """`like` is the ascent for another goal on this network, to start from."""
        self.model, self._incumbent = model, incumbent
        self.promising: list[Position] = []
        self._ascent, self._values = Ascent(decompose(model), like), list[float]()
        self._bound, self._tree = -math.inf, list[_Node]()
        self._numbers = itertools.count()
        self._climb(_FIRST_ROUNDS, incumbent.clock)
        # Over periods, the first multipliers lie far from the best, and would creep toward them.
        while not incumbent.clock.over() and self._is_steep() and self._ascent.hasten():
            self._climb(len(self._values) + 2, incumbent.clock)

    def _is_steep(self) -> bool:
        before, now = self._values[-2:]
        return now - before > _STEEP * abs(now)

    def tighten(self, clock: Clock) -> None:
        """Go on until the bound hardly moves or time is up."""
        self._climb(_MOST_ROUNDS, clock)

    def _climb(self, rounds: int, clock: Clock) -> None:
        ascent, values = self._ascent, self._values
        while len(values) < rounds and not clock.over():
            ascent.run(_STEPS, max(0.1 * 0.8 ** len(values), 0.01))
            values.append(ascent.value)
            if len(values) % 3 == 0 and len(values) < rounds:
                self._publish()
            if len(values) > 7 and np.ptp(values[-3:]) <= _STILL * abs(values[-1]):
                break
        self._publish()

    def _publish(self) -> None:
        bound, self.reduced = self._ascent.certified()
        self.root = self._ascent.branch()
        self.switches, self.arcs = self.root.switches, self.root.core()[0]
        self._prove(bound)

    def _prove(self, bound: float) -> None:
        self._bound = max(self._bound, bound)
        self._incumbent.prove(self._bound * self.model.objective_scale)

    def arcs_for(self, design: Array, clock: Clock) -> Array:
        """The arcs that this design will probably use."""
        ascent = self.root.branch()
        ascent.lower[:] = ascent.upper[:] = design
        settle(ascent, 2, clock)
        return ascent.core()[0]

    def branch(self, clock: Clock) -> bool:
        """Raise the bound by branching, the lowest node first. False once that no longer pays."""
        moves, tree, incumbent = Moves(self.model), self._tree, self._incumbent
        if not tree:
            tree.append(self._node(self._bound, self.root))
        before = self._bound
        for count in itertools.count(1):
            best = incumbent.value / self.model.objective_scale
            lowest = tree[0]
            if lowest.switch < 0 or len(tree) * lowest.position.size > _TREE_BYTES:
                return False
            children = [self._child(lowest, on, moves, best, clock) for on in (False, True)]
            if clock.over() or not any(children):
                return any(children)
            heapq.heappop(tree)
            for child in filter(None, children):
                heapq.heappush(tree, child)
            self._prove(min(tree[0].bound, best))
            self.promising = [node.position for node in heapq.nsmallest(_PROMISING, tree)]
            if count % _NODES == 0:
                if self._bound - before <= _PROGRESS * min(best - before, 0.05 * abs(before)):
                    break
                before = self._bound
        return False

    def _child(
        self, node: _Node, on: bool, moves: Moves, best: float, clock: Clock
    ) -> _Node | None:
        """The node with its switch fixed, unless the rows on designs forbid that."""
        ascent = self.root.branch(node.position)
        if not moves.try_fix(ascent.lower, ascent.upper, np.array([node.switch]), on):
            return None
        settle(ascent, 4, clock, best + 1e-5 * abs(best), memory=0.01)
        return self._node(max(node.bound, ascent.certified()[0]), ascent)

    def _node(self, bound: float, ascent: Ascent) -> _Node:
        """It branches where the most money is in doubt."""
        values = ascent.switches
        doubt: Array = np.maximum(np.minimum(values, 1 - values) - 0.02, 0)
        doubt *= np.abs(self.model.program.cost[self.model.switch]) + 1e-9
        switch = int(doubt.argmax()) if doubt.any() else -1
        return _Node(bound, next(self._numbers), ascent.position(), switch)
