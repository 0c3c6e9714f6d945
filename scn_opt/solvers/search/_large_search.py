"""How `SiteSearch` makes designs on a large network, where no LP of all designs is affordable."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from scn_opt._arrays import Array, picked
from scn_opt.engine.decomposition.lagrangian import Ascent, LagrangianRelaxation, decide, settle
from scn_opt.engine.heuristics import Design, Router, completed
from scn_opt.engine.highs import Clock
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation import LP, Echelon, Prices, echelons_of, places_of, rivalry
from scn_opt.solvers.search._recombine import adapted, choose_free, resolve

_log = logging.getLogger(__name__)


@dataclass
class _Operator:
    """An operator that varies a design.

    Attributes:
        share: Its claim on the time.
        echelon: The binaries that it may change.
        once: Whether it would only repeat itself on the same design.
        seconds, successes: What it has taken and achieved. The past counts less and less.
        last: The design that it varied last.
    """

    vary: Callable[[Design, Design, Clock], Design | None]
    share: float
    echelon: Echelon | None = None
    once: bool = False
    seconds: float = 0.0
    successes: float = 0.0
    last: Design | None = None

    @property
    def overdrawn(self) -> float:
        """The time spent, divided by what the share and the successes so far allow."""
        handicap = parameters().large_networks.handicap_seconds
        return (self.seconds + handicap) / (self.share * (1 + self.successes))


class LargeSearch:
    """Dives in the Lagrangian relaxation, small MILPs and priced moves, each as far as it pays."""

    def __init__(
        self, router: Router, relaxation: LagrangianRelaxation, random: np.random.Generator
    ) -> None:
        self._router, self._relaxation, self._random = router, relaxation, random
        self._model = model = router.model
        self._sites = (model.parent < 0) & ~model.follows_flow
        self._place = places_of(model, model.binary_site)
        self._rivalry = rivalry(model, relaxation.arcs)
        self._sizes: dict[Echelon, float] = {}
        self._operators: list[_Operator] = []
        tuning = parameters().large_networks
        stake = np.abs(model.program.cost[model.binary]) * relaxation.binaries + 1e-12
        echelons = echelons_of(model, relaxation.binaries > tuning.open_level)
        for echelon in sorted(echelons, key=lambda echelon: echelon.n_needs):
            share = stake[echelon.binaries].sum() / stake.sum()
            if echelon.n_needs <= tuning.few_needs:
                claim = max(share, tuning.least_milp_claim)
                self._operators.append(_Operator(partial(self._resolve, echelon), claim, echelon))
            else:
                methods = self._dive_nearby, self._dive_afresh, self._resolve
                self._operators += [
                    _Operator(partial(method, echelon), factor * share, echelon)
                    for method, factor in zip(methods, tuning.claims, strict=True)
                ]
        self._operators.append(_Operator(self._improve, tuning.local_search_claim, once=True))
        _log.info("Searching a large network by %d echelons", len(echelons))

    def first(self, noise: float, clock: Clock) -> Design | None:
        """A design from the relaxation alone."""
        design = self._dive(self._relaxation.root.branch(), self._leaning(noise), clock)
        if design and not self._model.n_binaries:  # then its LP is the whole problem
            bound = Prices(self._model, design.duals).bound
            self._router.incumbent.prove(bound * self._model.objective_scale)
        return design

    def varied(self, parent: Design, mate: Design, clock: Clock) -> Design | None:
        """A design like these, by the operator that has used the least of its share of time."""
        tuning = parameters().large_networks
        operators = [
            operator
            for operator in self._operators
            if not (operator.once and operator.last is parent)
        ]
        operator = min(operators or self._operators, key=lambda operator: operator.overdrawn)
        started, best = time.perf_counter(), self._router.incumbent.value
        found, operator.last = operator.vary(parent, mate, clock), parent
        operator.seconds += time.perf_counter() - started
        if not found or found.value >= parent.value - tuning.least_improvement * abs(parent.value):
            return found
        for other in self._operators:
            other.seconds *= tuning.time_memory
            other.successes *= tuning.success_memory
        operator.successes += 1 if found.value < best else tuning.minor_success
        return self._grafted(found, parent, operator.echelon, clock) or found

    def _grafted(
        self, found: Design, parent: Design, echelon: Echelon | None, clock: Clock
    ) -> Design | None:
        """The best design with the improved echelon, if it still has the parent's."""
        best = self._router.incumbent.best
        if echelon is None or best is None or best is found.solution:
            return None
        best_binaries = self._model.design(best)
        if (best_binaries != parent.binaries)[echelon.binaries].any() or (
            best_binaries == parent.binaries
        ).all():
            return None
        return self._router.route(np.where(echelon.binaries, found.binaries, best_binaries), clock)

    def _improve(self, parent: Design, _: Design, clock: Clock) -> Design:
        return self._router.improve(parent, clock)

    def _resolve(
        self, echelon: Echelon, parent: Design, mate: Design, clock: Clock
    ) -> Design | None:
        tuning = parameters().large_networks
        if_small, if_large = tuning.first_sizes
        size = self._sizes.get(
            echelon, if_small if echelon.n_needs <= tuning.few_needs else if_large
        )
        free = choose_free(
            self._relaxation, parent, mate.binaries, round(size), self._random, echelon.binaries
        )
        elapsed = self._router.incumbent.clock.elapsed()
        seconds = float(np.clip(elapsed * tuning.milp_share, *tuning.milp_seconds))
        found, ended = resolve(self._model, parent, free, clock.within(seconds))
        self._sizes[echelon] = adapted(size, ended)
        if found is None or np.array_equal(found, parent.binaries):
            return None
        return self._router.route(found, clock)

    def _dive_afresh(
        self, echelon: Echelon, parent: Design, _: Design, clock: Clock
    ) -> Design | None:
        """Decide the whole echelon again, from one of the tree's promising nodes."""
        nodes, random = self._relaxation.promising, self._random
        ascent = self._relaxation.root.branch(nodes[random.integers(len(nodes))] if nodes else None)
        self._keep(ascent, parent, ~echelon.binaries)
        noise = random.uniform(*parameters().large_networks.fresh_noise)
        return self._dive(ascent, self._leaning(noise), clock, parent)

    def _dive_nearby(
        self, echelon: Echelon, parent: Design, mate: Design, clock: Clock
    ) -> Design | None:
        """Open or close a site, and decide again its rivals, some others and all operations."""
        random, on, ascent = self._random, parent.binaries, self._relaxation.root.branch()
        if not len(sites := np.flatnonzero(echelon.binaries & self._sites)):
            return self._dive_afresh(echelon, parent, mate, clock)
        tuning = parameters().large_networks
        if_mate_differs, if_open, anyway = tuning.turn_weights
        doubt = np.abs(self._relaxation.binaries - on) + if_mate_differs * (mate.binaries != on)
        doubt = doubt + if_open * on + anyway
        chosen = random.choice(sites, p=doubt[sites] / doubt[sites].sum())
        near = self._rivalry[[self._place[chosen]]].toarray()[0]
        freed = random.random(len(near)) < np.maximum(
            tuning.rival_factor * near, random.uniform(0, tuning.most_freed)
        )
        # Over periods, opening and closing costs undo a change in one, so all later ones follow.
        turned = sites[(self._place[sites] == self._place[chosen]) & (on[sites] == on[chosen])]
        if random.random() < tuning.later_periods_chance:
            turned = turned[turned >= chosen]
        if not self._router.moves.try_fix(ascent.lower, ascent.upper, turned, not on[chosen]):
            return None
        self._keep(ascent, parent, ~echelon.binaries | (self._sites & ~freed[self._place]))
        leaning = self._leaning(tuning.nearby_noise) * np.where(on, tuning.parent_pull, 1)
        return self._dive(ascent, leaning, clock, parent)

    def _keep(self, ascent: Ascent, design: Design, binaries: Array) -> None:
        """Fix these binaries as the design has them, where they are free."""
        for on in True, False:
            kept = binaries & (design.binaries == on) & (ascent.lower < ascent.upper)
            self._router.moves.fix(ascent.lower, ascent.upper, np.flatnonzero(kept), on)

    def _leaning(self, noise: float) -> Array:
        return self._random.uniform(1 - noise, 1, self._place.max(initial=0) + 1)[self._place]

    def _dive(
        self, ascent: Ascent, leaning: Array, clock: Clock, parent: Design | None = None
    ) -> Design | None:
        """Round the sites and then the rest, unless that is plainly dearer than the parent."""
        router, model = self._router, self._model
        margin = parameters().large_networks.margin
        limit = parent.value + margin * abs(parent.value) if parent else math.inf
        cutoff = limit / model.objective_scale
        if parent and not settle(ascent, parameters().volume_dives.first_rounds, clock, cutoff):
            return None
        if not decide(ascent, router.moves, self._sites, leaning, clock, cutoff):
            return None
        if parent and not router.is_new(ascent.lower[self._sites] > 0):
            return None
        if not decide(ascent, router.moves, ~model.follows_flow, 1.0, clock, cutoff):
            return None
        arcs, on = ascent.core()[0], ascent.lower > 0
        if parent and not model.minds_openings:
            return router.route(on, clock, limit, arcs)
        # The averages may hide a small shortage, or a broken rule, so an LP has the last word.
        sites, every = on & self._sites, np.ones_like(on)
        within = np.where(self._sites, on, picked(sites, model.parent, True)) if parent else every
        for lower in (on, sites) if parent else (on, sites, ~every):
            binaries = completed(LP(model, arcs), lower, within, clock, self._random)
            if binaries is not None:
                found = router.route(binaries, clock, arcs=arcs)
                return found or self._first_plan(arcs, clock)
        return self._first_plan(arcs, clock)

    def _first_plan(self, arcs: Array, clock: Clock) -> Design | None:
        """While there is no plan, any design, though a minimum calls for arcs beyond these."""
        if self._router.incumbent.best is not None or clock.over():
            return None
        lp, every = LP(self._model, arcs, thorough=True), np.ones(self._model.n_binaries, bool)
        binaries = completed(lp, ~every, every, clock, self._random)
        return None if binaries is None else self._router.route(binaries, clock, arcs=lp.arcs)
