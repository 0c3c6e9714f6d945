"""The value of designs, by LP, and local search among them."""

import math
from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.heuristics._guide import Guide
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation._lp import LP
from scn_opt.engine.relaxation._moves import Moves, local_prices
from scn_opt.engine.relaxation._relaxation import Relaxation
from scn_opt.model import Solution


@dataclass(frozen=True)
class Design:
    """Binaries with their best flows, and the dual values of those."""

    binaries: Array
    solution: Solution
    value: float
    duals: Array


class Router:
    """Routes designs one after another in one LP, and offers each to the incumbent."""

    def __init__(self, relaxation: Guide, incumbent: Incumbent) -> None:
        self.relaxation, self.model, self.incumbent = relaxation, relaxation.model, incumbent
        self.moves = Moves(self.model)
        self._lp = LP(self.model, relaxation.arcs if isinstance(relaxation, Relaxation) else None)
        self._last: Array | None = None
        self._tried: set[bytes] = set()

    def is_new(self, binaries: Array) -> bool:
        """Whether this is the first time that it is asked about these binaries."""
        known = len(self._tried)
        self._tried.add(np.packbits(binaries).tobytes())
        return len(self._tried) > known

    def route(
        self, binaries: Array, clock: Clock, below: float = math.inf, arcs: Array | None = None
    ) -> Design | None:
        """The design, unless it is infeasible or seems unable to get below that value.

        Args:
            arcs: Those that it will probably use, if they are known.
        """
        if arcs is None and not isinstance(self.relaxation, Relaxation) and self._is_far(binaries):
            arcs = self.relaxation.arcs_for(binaries, clock)
        if arcs is not None:  # a small LP from scratch is quicker than a long way from the last
            self._lp = LP(self.model, arcs)
        model, lp, self._last = self.model, self._lp, binaries
        cutoff = below + parameters().local_search.margin * abs(below)
        solution = lp.route(binaries, clock, cutoff / model.objective_scale)
        if solution is None or not model.goal.allows(solution.costs):
            return None
        self.incumbent.offer(solution)
        value = float(model.goal.value(solution.costs))
        return Design(model.design(solution), solution, value, lp.duals)

    def route_next(self, binaries: Array, clock: Clock) -> Design | None:
        """`route` in the same LP however far, as a population's designs soon share their arcs."""
        if self._last is not None:
            self._last = binaries
        return self.route(binaries, clock)

    def _is_far(self, binaries: Array) -> bool:
        if self._last is None:
            return True
        changed = np.unique(self.model.binary_site[binaries != self._last])
        return len(changed) > parameters().local_search.near_sites

    def improve(self, design: Design, clock: Clock) -> Design:
        """Take improving moves until the most promising ones all fail."""
        if self.model.follows_flow.any():  # a move would leave lanes and sources as they are
            return design
        while not clock.over() and (better := self._step(design, clock)):
            design = better
        return design

    def _step(self, design: Design, clock: Clock) -> Design | None:
        model, root, tuning = self.model, self.relaxation, parameters().local_search
        local, spare = local_prices(model, design.binaries, design.duals)
        usual = len(root.arcs) if isinstance(root, Relaxation) else 0
        if len(self._lp.arcs) > tuning.lp_growth * (usual + len(spare)) or (
            not usual and self._is_far(design.binaries)
        ):
            self._lp, self._last = LP(model, design.solution.arcs), design.binaries
        self._lp.add(np.append(spare, design.solution.arcs))
        # Local prices are optimistic about what a new site earns; the root's know no design.
        rankings = [
            self.moves.best(design.binaries, share * local.reduced + (1 - share) * root.reduced)
            for share in tuning.local_price_shares
        ]
        for _ in range(tuning.tries):
            for ranking in rankings:
                binaries = next(filter(self.is_new, ranking), None)
                if binaries is None or clock.over():
                    continue
                self._lp.add(local.taken[model.passable(binaries, local.taken)])
                found = self.route(binaries, clock, design.value)
                if found and found.value < design.value - 1e-9 * abs(design.value):
                    return found
        return None
