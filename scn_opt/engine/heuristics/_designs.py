"""Designs with their best flows, of which the latest are remembered."""

from functools import cached_property
from typing import Any, Self

import numpy as np

from scn_opt._arrays import Array, picked
from scn_opt.engine.heuristics._guide import guide_for
from scn_opt.engine.heuristics._router import Design, Router
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.parameters import parameters
from scn_opt.model import Model, SingleStage


class Designs:
    """What a `SiteProblem` evaluates with, and `SiteSearch` searches with."""

    def __init__(self, model: Model) -> None:
        self.model, self.clock, self.known = model, Clock(None), dict[bytes, Design]()

    @classmethod
    def on(cls, router: Router) -> Self:
        """Designs evaluated by a router that shares its incumbent and relaxation with others."""
        designs = cls(router.model)
        designs.router, designs.clock = router, router.incumbent.clock
        return designs

    @cached_property
    def router(self) -> Router:
        """The router, which is made when it is first needed, since it solves the relaxation."""
        incumbent = Incumbent(SingleStage(self.model.graph), self.model.goal, Clock(None))
        relaxation = guide_for(self.model, incumbent)
        relaxation.tighten(Clock(parameters().pricing.root_seconds))
        return Router(relaxation, incumbent)

    def routed(
        self, binaries: Array, clock: Clock | None = None, *, one_of_many: bool = False
    ) -> Design | None:
        """The design with its flows, or None if no flows keep the rules."""
        on = np.asarray(binaries, dtype=float) > 0.5
        on &= picked(on, self.model.parent, True)
        design = self.known.get(on.tobytes())
        if design is None and self.router.moves.admits(on):
            route = self.router.route_next if one_of_many else self.router.route
            design = route(on, clock or self.clock)
        return design and self.remember(design)

    def remember(self, design: Design) -> Design:
        """Keep a design, in place of the one that was used longest ago."""
        self.known.pop(key := design.binaries.tobytes(), None)
        self.known[key] = design
        if len(self.known) > parameters().local_search.remembered_designs:
            del self.known[next(iter(self.known))]
        return design

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "known": self.known}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, clock=Clock(None))
