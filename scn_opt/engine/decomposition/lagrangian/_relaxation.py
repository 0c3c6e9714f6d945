"""The Lagrangian relaxation as a bound for the whole network, and as a guide to what to open."""

import heapq
import itertools
import logging
import math
from dataclasses import dataclass, field

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.decomposition.lagrangian._ascent import Ascent, Position
from scn_opt.engine.decomposition.lagrangian._decomposition import decompose
from scn_opt.engine.decomposition.lagrangian._dive import settle
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation._moves import Moves
from scn_opt.model import Model

_log = logging.getLogger(__name__)


@dataclass(order=True, frozen=True)
class _Node:
    bound: float
    number: int
    position: Position = field(compare=False)
    binary: int = field(compare=False)  # to branch on, or -1


class LagrangianRelaxation:
    """A rough bound, which `tighten` and then `branch` improve while other threads read it.

    Attributes:
        root: The multipliers for all designs. Take a `branch` of it; it never changes.
        promising: The open nodes of the tree that have the lowest bounds.
        binaries, reduced: How far each binary is on, and what turning it on adds to the bound.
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
        self._climb(parameters().volume.first_rounds, incumbent.clock)
        # Over periods, the first multipliers lie far from the best, and would creep toward them.
        while not incumbent.clock.over() and self._is_steep() and self._ascent.hasten():
            self._climb(len(self._values) + 2, incumbent.clock)

    def _is_steep(self) -> bool:
        before, now = self._values[-2:]
        return now - before > parameters().volume.steep_gain * abs(now)

    def tighten(self, clock: Clock) -> None:
        """Go on until the bound hardly moves or time is up."""
        self._climb(parameters().volume.most_rounds, clock)
        bound = self._bound * self.model.objective_scale
        _log.info("Lagrangian relaxation: bound %.10g after %d rounds", bound, len(self._values))

    def _climb(self, rounds: int, clock: Clock) -> None:
        ascent, values, tuning = self._ascent, self._values, parameters().volume
        while len(values) < rounds and not clock.over():
            memory = tuning.first_memory * tuning.memory_decay ** len(values)
            ascent.run(tuning.steps, max(memory, tuning.least_memory))
            values.append(ascent.value)
            if len(values) % tuning.rounds_per_bound == 0 and len(values) < rounds:
                self._publish()
            gain = np.ptp(values[-tuning.rounds_per_bound :])
            if len(values) >= tuning.least_rounds and gain <= tuning.stalled_gain * abs(values[-1]):
                break
        self._publish()

    def _publish(self) -> None:
        bound, self.reduced = self._ascent.certified()
        self.root = self._ascent.branch()
        self.binaries, self.arcs = self.root.binaries, self.root.core()[0]
        self._prove(bound)

    def _prove(self, bound: float) -> None:
        self._bound = max(self._bound, bound)
        self._incumbent.prove(self._bound * self.model.objective_scale)

    def arcs_for(self, design: Array, clock: Clock) -> Array:
        """The arcs that this design will probably use."""
        ascent = self.root.branch()
        ascent.lower[:] = ascent.upper[:] = design
        settle(ascent, parameters().volume_dives.first_rounds, clock)
        return ascent.core()[0]

    def branch(self, clock: Clock) -> bool:
        """Raise the bound by branching, the lowest node first. False once that no longer pays."""
        moves, tree, incumbent = Moves(self.model), self._tree, self._incumbent
        if not tree:
            tree.append(self._node(self._bound, self.root))
        before, tuning = self._bound, parameters().volume
        for count in itertools.count(1):
            best = incumbent.value / self.model.objective_scale
            lowest = tree[0]
            if lowest.binary < 0 or len(tree) * lowest.position.size > tuning.tree_bytes:
                return False
            children = [self._child(lowest, on, moves, best, clock) for on in (False, True)]
            if clock.over() or not any(children):
                return any(children)
            heapq.heappop(tree)
            for child in filter(None, children):
                heapq.heappush(tree, child)
            self._prove(min(tree[0].bound, best))
            lowest_nodes = heapq.nsmallest(tuning.promising_nodes, tree)
            self.promising = [node.position for node in lowest_nodes]
            if count % tuning.nodes_per_review == 0:
                bound = self._bound * self.model.objective_scale
                _log.debug("Lagrangian tree: bound %.10g, %d open nodes", bound, len(tree))
                gap = min(best - before, tuning.widest_gap * abs(before))
                if self._bound - before <= tuning.least_progress * gap:
                    break
                before = self._bound
        return False

    def _child(
        self, node: _Node, on: bool, moves: Moves, best: float, clock: Clock
    ) -> _Node | None:
        """The node with its binary fixed, unless the rows on designs forbid that."""
        ascent = self.root.branch(node.position)
        if not moves.try_fix(ascent.lower, ascent.upper, np.array([node.binary]), on):
            return None
        tuning = parameters().volume
        cutoff = best + tuning.cutoff_margin * abs(best)
        settle(ascent, tuning.node_rounds, clock, cutoff, tuning.least_memory)
        return self._node(max(node.bound, ascent.certified()[0]), ascent)

    def _node(self, bound: float, ascent: Ascent) -> _Node:
        """An open node, which is to branch on the binary with the most money in doubt."""
        values = ascent.binaries
        doubt: Array = np.maximum(
            np.minimum(values, 1 - values) - parameters().volume.branching_level, 0
        )
        doubt *= np.abs(self.model.program.cost[self.model.binary]) + 1e-9
        binary = int(doubt.argmax()) if doubt.any() else -1
        return _Node(bound, next(self._numbers), ascent.position(), binary)
