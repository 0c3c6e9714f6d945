"""How `SiteSearch` makes designs on a large network, where no LP of all designs is affordable."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine._clock import Clock
from scn_opt.engine._dive import completed
from scn_opt.engine._lp import LP
from scn_opt.engine._prices import Prices
from scn_opt.engine._router import Design, Router
from scn_opt.engine._tiers import Tier, places_of, rivalry, tiers_of
from scn_opt.engine.lagrangian._ascent import Ascent
from scn_opt.engine.lagrangian._dive import decide, settle
from scn_opt.engine.lagrangian._relaxation import LagrangianRelaxation
from scn_opt.solvers._recombine import adapted, choose_free, resolve

_FEW_NEEDS = 300  # a tier that serves no more is one small MILP
_HANDICAP = 0.3  # seconds, so that the ways with small shares do not all go first
_MARGIN = 1e-3  # a design this much dearer than its parent may still be worth keeping


@dataclass
class _Way:
    """One way to vary a design.

    Attributes:
        share: Its claim on the time.
        tier: The switches that it may change.
        once: Whether it would only repeat itself on the same design.
        seconds, successes: What it has taken and achieved. The past counts less and less.
        last: The design that it varied last.
    """

    vary: Callable[[Design, Design, Clock], Design | None]
    share: float
    tier: Tier | None = None
    once: bool = False
    seconds: float = 0.0
    successes: float = 0.0
    last: Design | None = None

    @property
    def overdrawn(self) -> float:
        """Its time, over what its share and its successes entitle it to."""
        return (self.seconds + _HANDICAP) / (self.share * (1 + self.successes))


class LargeSearch:
    """Dives in the Lagrangian relaxation, small MILPs and priced moves, each as far as it pays."""

    def __init__(
        self, router: Router, relaxation: LagrangianRelaxation, random: np.random.Generator
    ) -> None:
        self._router, self._relaxation, self._random = router, relaxation, random
        self._model = model = router.model
        self._sites = (model.parent < 0) & ~model.follows_flow
        self._place = places_of(model, model.switch_site)
        self._rivalry = rivalry(model, relaxation.arcs)
        self._sizes: dict[Tier, float] = {}
        self._ways: list[_Way] = []
        stake = np.abs(model.program.cost[model.switch]) * relaxation.switches + 1e-12
        for tier in sorted(
            tiers_of(model, relaxation.switches > 0.3), key=lambda tier: tier.n_needs
        ):
            share = stake[tier.switches].sum() / stake.sum()
            if tier.n_needs <= _FEW_NEEDS:
                self._ways.append(_Way(partial(self._resolve, tier), max(share, 0.1), tier))
            else:
                self._ways += [
                    _Way(partial(self._dive_nearby, tier), 2 * share, tier),
                    _Way(partial(self._dive_afresh, tier), share / 2, tier),
                    _Way(partial(self._resolve, tier), share / 3, tier),
                ]
        self._ways.append(
            _Way(lambda parent, _, clock: router.improve(parent, clock), 0.3, once=True)
        )

    def first(self, noise: float, clock: Clock) -> Design | None:
        """A design from the relaxation alone."""
        design = self._dive(self._relaxation.root.branch(), self._leaning(noise), clock)
        if design and not self._model.n_switches:  # then its LP is the whole problem
            bound = Prices(self._model, design.duals).bound
            self._router.incumbent.prove(bound * self._model.objective_scale)
        return design

    def varied(self, parent: Design, mate: Design, clock: Clock) -> Design | None:
        """A design like these, by the way that has wasted the least of its share of the time."""
        ways = [way for way in self._ways if not (way.once and way.last is parent)]
        way = min(ways or self._ways, key=lambda way: way.overdrawn)
        started, best = time.perf_counter(), self._router.incumbent.value
        found, way.last = way.vary(parent, mate, clock), parent
        way.seconds += time.perf_counter() - started
        if not found or found.value >= parent.value - 1e-5 * abs(parent.value):
            return found
        for other in self._ways:
            other.seconds, other.successes = 0.95 * other.seconds, 0.9 * other.successes
        way.successes += 1 if found.value < best else 0.2
        return self._grafted(found, parent, way.tier, clock) or found

    def _grafted(
        self, found: Design, parent: Design, tier: Tier | None, clock: Clock
    ) -> Design | None:
        """The best design with the improved tier, if it still has the parent's."""
        best = self._router.incumbent.best
        if tier is None or best is None or best is found.solution:
            return None
        stock = self._model.design(best)
        if (stock != parent.switches)[tier.switches].any() or (stock == parent.switches).all():
            return None
        return self._router.route(np.where(tier.switches, found.switches, stock), clock)

    def _resolve(self, tier: Tier, parent: Design, mate: Design, clock: Clock) -> Design | None:
        size = self._sizes.get(tier, 300 if tier.n_needs <= _FEW_NEEDS else 12)
        free = choose_free(
            self._relaxation, parent, mate.switches, round(size), self._random, tier.switches
        )
        seconds = float(np.clip(self._router.incumbent.clock.elapsed() / 8, 1.5, 30))
        found, ended = resolve(self._model, parent, free, clock.within(seconds))
        self._sizes[tier] = adapted(size, ended)
        if found is None or np.array_equal(found, parent.switches):
            return None
        return self._router.route(found, clock)

    def _dive_afresh(self, tier: Tier, parent: Design, _: Design, clock: Clock) -> Design | None:
        """Decide the whole tier again, from one of the tree's promising nodes."""
        nodes, random = self._relaxation.promising, self._random
        ascent = self._relaxation.root.branch(nodes[random.integers(len(nodes))] if nodes else None)
        self._keep(ascent, parent, ~tier.switches)
        return self._dive(ascent, self._leaning(random.uniform(0.1, 0.6)), clock, parent)

    def _dive_nearby(self, tier: Tier, parent: Design, mate: Design, clock: Clock) -> Design | None:
        """Open or close a site, and decide again its rivals, some others and all operations."""
        random, on, ascent = self._random, parent.switches, self._relaxation.root.branch()
        if not len(sites := np.flatnonzero(tier.switches & self._sites)):
            return self._dive_afresh(tier, parent, mate, clock)
        doubt = (
            np.abs(self._relaxation.switches - on) + 0.3 * (mate.switches != on) + 0.15 * on + 0.005
        )
        chosen = random.choice(sites, p=doubt[sites] / doubt[sites].sum())
        near = self._rivalry[[self._place[chosen]]].toarray()[0]
        freed = random.random(len(near)) < np.maximum(3 * near, random.uniform(0, 0.5))
        # Over periods, opening and closing costs undo a change in one, so all later ones follow.
        turned = sites[(self._place[sites] == self._place[chosen]) & (on[sites] == on[chosen])]
        turned = turned[turned >= chosen] if random.random() < 0.5 else turned
        if not self._router.moves.try_fix(ascent.lower, ascent.upper, turned, not on[chosen]):
            return None
        self._keep(ascent, parent, ~tier.switches | (self._sites & ~freed[self._place]))
        return self._dive(ascent, self._leaning(0.2) * np.where(on, 1.2, 1), clock, parent)

    def _keep(self, ascent: Ascent, design: Design, switches: Array) -> None:
        """Fix these switches as the design has them, where they are free."""
        for on in True, False:
            kept = switches & (design.switches == on) & (ascent.lower < ascent.upper)
            self._router.moves.fix(ascent.lower, ascent.upper, np.flatnonzero(kept), on)

    def _leaning(self, noise: float) -> Array:
        return self._random.uniform(1 - noise, 1, self._place.max(initial=0) + 1)[self._place]

    def _dive(
        self, ascent: Ascent, leaning: Array, clock: Clock, parent: Design | None = None
    ) -> Design | None:
        """Round the sites and then the rest, unless that is plainly dearer than the parent."""
        router, model = self._router, self._model
        limit = parent.value + _MARGIN * abs(parent.value) if parent else math.inf
        cutoff = limit / model.objective_scale
        if parent and not settle(ascent, 2, clock, cutoff):
            return None
        if not decide(ascent, router.moves, self._sites, leaning, clock, cutoff):
            return None
        if parent and not router.is_new(ascent.lower[self._sites] > 0):
            return None
        if not decide(ascent, router.moves, ~model.follows_flow, 1.0, clock, cutoff):
            return None
        arcs, on = ascent.core()[0], ascent.lower > 0
        if parent and model.compiled:
            return router.route(on, clock, limit, arcs)
        # The averages may hide a small shortage, or a broken rule, so an LP has the last word.
        sites, every = on & self._sites, np.ones_like(on)
        within = (
            np.where(self._sites, on, np.append(sites, True)[model.parent]) if parent else every
        )
        for lower in (on, sites) if parent else (on, sites, ~every):
            switches = completed(LP(model, arcs), lower, within, clock, self._random)
            if switches is not None:
                return router.route(switches, clock, arcs=arcs)
        return None
