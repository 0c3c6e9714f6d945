"""The LP relaxation: a bound for the whole network, and a guide to what is worth opening."""

import math

import numpy as np

from scn_opt.solvers._balance import likely_arcs
from scn_opt.solvers._board import Board
from scn_opt.solvers._clock import Clock
from scn_opt.solvers._lp import FEW_ARCS, LP
from scn_opt.solvers._model import Model
from scn_opt.solvers._prices import Prices

_TAIL = 0.03


class Relaxation:
    """It starts as a guess, and `tighten` improves it for as long as it is allowed to.

    Attributes:
        arcs: The arcs that are likely to carry flow.
        linked: For each arc, whether its link row was found to matter.
        switches: How far the LP opens each switch.
        prices: Those that gave the best bound.
    """

    def __init__(self, model: Model, board: Board) -> None:
        self.model, self._board = model, board
        n_arcs = model.graph.n_arcs
        self.arcs, duals = np.arange(n_arcs), np.zeros(len(model.program.low))
        if n_arcs > FEW_ARCS:
            self.arcs, duals = likely_arcs(model, board.clock)
        self.linked = np.zeros(n_arcs, bool)
        self.prices = Prices(model, duals)
        self.switches = (self.prices.reduced < 0).astype(float)
        board.prove(self.prices.bound * model.money)

    def tighten(self, clock: Clock) -> None:
        """Add the arcs and link rows that the LP lacks, until that hardly pays or time is up."""
        model, before, added = self.model, -math.inf, 1
        lp = LP(model, self.arcs)
        while added and lp.run(clock):
            prices = Prices(model, lp.duals)
            if prices.bound >= self.prices.bound:
                self.prices = prices
                self._board.prove(prices.bound * model.money)
            self.switches, self.arcs = lp.switches, lp.arcs
            closed = lp.value - self.prices.bound <= 1e-7 * abs(lp.value)
            # What the bound can still gain is small beside the gap that will remain.
            left = self._board.value / model.money - lp.value
            if max(lp.value - self.prices.bound, abs(lp.value - before)) < _TAIL * left < math.inf:
                break
            before = lp.value
            added = lp.link(lp.violated()) + (0 if closed else lp.add(lp.wanted(prices)))
            self.linked = lp.linked.copy()
        if lp.infeasible and len(lp.arcs) == model.graph.n_arcs:
            self._board.prove(math.inf)
