"""The LP relaxation: a bound for the whole network, and a guide to what is worth opening."""

import logging
import math

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation._likely_arcs import likely_arcs
from scn_opt.engine.relaxation._lp import LP
from scn_opt.engine.relaxation._prices import Prices
from scn_opt.engine.size import is_small
from scn_opt.model import Model

_log = logging.getLogger(__name__)


class Relaxation:
    """The LP relaxation. It starts as a guess, and `tighten` improves it while it has time.

    Attributes:
        arcs: The arcs that are likely to carry flow.
        linked: For each arc, whether its link row was found to matter.
        binaries: The value of each binary in the LP, from 0 to 1.
        solved: Whether an LP has been solved, so that those are more than a guess.
        prices: Those that gave the best bound.
    """

    def __init__(self, model: Model, incumbent: Incumbent) -> None:
        self.model, self._incumbent = model, incumbent
        n_arcs = model.graph.n_arcs
        self.arcs, duals = np.arange(n_arcs), np.zeros(len(model.program.row_lower))
        if not is_small(model.graph):
            self.arcs, duals = likely_arcs(model, incumbent.clock)
        self.linked = np.zeros(n_arcs, bool)
        self.prices = Prices(model, duals)
        self.binaries = (self.prices.reduced < 0).astype(float)
        self.solved = False
        incumbent.prove(self.prices.bound * model.objective_scale)

    @property
    def reduced(self) -> Array:
        """What turning each binary on adds to the bound."""
        return self.prices.reduced

    def tighten(self, clock: Clock) -> None:
        """Add the arcs and link rows that the LP lacks, until that hardly pays or time is up."""
        model, before, added = self.model, -math.inf, 1
        lp, tuning = LP(model, self.arcs), parameters().pricing
        while added and lp.run(clock):
            prices = Prices(model, lp.duals)
            if prices.bound >= self.prices.bound:
                self.prices = prices
                self._incumbent.prove(prices.bound * model.objective_scale)
            self.binaries, self.arcs, self.solved = lp.binaries, lp.arcs, not lp.short
            closed = lp.value - self.prices.bound <= 1e-7 * abs(lp.value)
            # What the bound can still gain is small beside the gap that will remain.
            left = min(
                self._incumbent.value / model.objective_scale - lp.value,
                tuning.widest_gap * abs(lp.value),
            )
            if max(lp.value - self.prices.bound, abs(lp.value - before)) < tuning.least_gain * left:
                break
            before = lp.value
            violated = lp.violated()
            added = 0 if closed else lp.add(lp.wanted(prices))
            if not added or lp.value - prices.bound < tuning.link_wait_gap * abs(lp.value):
                added += lp.link(violated)
            self.linked = lp.linked.copy()
        _log.info(
            "LP relaxation: bound %.10g, on %d of %d arcs with %d link rows",
            self.prices.bound * model.objective_scale,
            len(self.arcs),
            model.graph.n_arcs,
            self.linked.sum(),
        )
