"""The search for a front on which users' `Objective`s or `Constraint`s have a bearing."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from scn_opt._arrays import Array
from scn_opt.analysis.front._boxes import Boxes
from scn_opt.analysis.front._search import FrontSearch
from scn_opt.engine.highs import Clock, run_together
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.parameters import parameters
from scn_opt.model import Goal, Instance
from scn_opt.solvers import FunctionSearch, SearchOptions, auto


class FunctionFrontSearch(FrontSearch):
    """The ε-constraint method on the functions' tangents, and then NSGA-II. It proves no front."""

    def __init__(
        self,
        instance: Instance,
        names: Sequence[str],
        goal: Goal,
        clock: Clock,
        options: SearchOptions,
    ) -> None:
        super().__init__(instance, names, goal, clock, options)
        self._search = FunctionSearch(instance, options, auto)

    def anchor(self, goal: Goal, exact: bool, share: float) -> Incumbent:
        """Solve for one goal, in this share of the time that is left."""
        incumbent = self._incumbent(goal, self._clock.within(self._clock.remaining() * share))
        self._search.run(incumbent, briefly=True)
        return incumbent

    def fill(self, floor: Array, exact: bool, points: int) -> None:
        """Search between the extremes, until the time is up or nothing more is found."""
        tuning, boxes = parameters().functions, Boxes(self.archive, floor, points)
        clock = self._clock.within(self._clock.remaining() * tuning.tangent_share)
        while not boxes.ended and not clock.over():
            if (limits := boxes.take()) is not None:
                share = clock.within(max(clock.remaining() * tuning.round_share, 1))
                incumbent = self._incumbent(self._sum(np.ones(len(limits)), limits), share)
                self._search.approximate(incumbent, incumbent.clock)
                boxes.give_back(incumbent.best is not None, decided=False)
        breed = partial(self._breed, self._clock, tuning.evolution_share)
        run_together([breed], self._clock, self._options.tick)
