"""Branch and bound over the events, for the dearest one or one that leaves no flows.

The least cost is convex in the shares, so a corner of the budgets is worst. A node fixes some
shares and says of which sets the sites that are out come from. Its ceiling is that of a policy
which uses none of those sites. Nearly all corners are therefore never visited. Nothing assumes that
more demand or more outages cost more.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.decomposition.recourse._forms import EFFORTS, form_for
from scn_opt.engine.decomposition.recourse._policy import Policy, best_policy
from scn_opt.engine.decomposition.recourse._recourse_lp import (
    ACCURACY,
    OutOfTime,
    RecourseLP,
    Routed,
    live_columns,
)
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.parameters import parameters
from scn_opt.engine.proof._certificates import misses
from scn_opt.engine.proof._refinement import refine
from scn_opt.model import Budgets, Event

EXACT = 1e-7  # a ceiling within this share of the worst event found is that event's cost

Choice = tuple[tuple[int, ...], int]  # some sites, and how many of them are out. Below 0 is no site


@dataclass(frozen=True)
class _Node:
    """A subset of the events, as a node of the search for the worst.

    Attributes:
        shares, budgets: The shares that are fixed, and what is left for the others.
        dearest: An event here, with flows that cost the ceiling.
        effort, efforts: The form of policy to try next, and how many forms have proved worth it.
        settled: Whether it has been bounded as well as it can be without branching.
    """

    choices: tuple[Choice, ...]
    shares: Array
    budgets: Budgets
    dearest: Routed | None = None
    effort: int = 0
    efforts: int = EFFORTS
    settled: bool = False
    dispute: Array | None = field(default=None, repr=False)

    @property
    def ceiling(self) -> float:
        return self.dearest.value if self.dearest else math.inf

    def sites(self, certain: bool) -> tuple[int, ...]:
        """The sites that are out in all of the node's events, or in only some."""
        sets = [sites for sites, count in self.choices if (count == len(sites)) == certain]
        return tuple(sorted(site for sites in sets for site in sites if site >= 0))

    def event(self, shares: Array | float = 0.0) -> Event:
        """The event of what the node has fixed, with these further shares."""
        return Event(self.shares + shares, self.sites(certain=True))

    def under(self, dearest: Routed) -> "_Node":
        """The node with this ceiling if it is lower, told as one way its choices can fall."""
        if dearest.value >= self.ceiling:
            return self
        out = sorted(site for sites, count in self.choices for site in sites[:count] if site >= 0)
        event = Event(dearest.event.shares, tuple(out))
        return replace(self, dearest=replace(dearest, event=event))


class WorstCase:
    """The search for one design. It can be taken up again after its clock has ended.

    Attributes:
        worst: The dearest event found, at its least cost. That is infinite if it has no flows.
        by_outage: The dearest event found for each set of outages that was tried.
        steps: How many nodes have been bounded.
        failures: How many policies beyond the narrowest have left a node without any ceiling.
    """

    def __init__(self, lp: RecourseLP) -> None:
        self.lp, uncertainty = lp, lp.uncertainty
        self.worst = Routed(uncertainty.nominal, -math.inf, np.zeros(0), np.zeros(0))
        self.by_outage: dict[tuple[int, ...], Routed] = {}
        self.steps = self.failures = 0
        may_bind = lp.program.row_lower > lp.program.matrix.minimum(0) @ lp.program.upper
        relieved = uncertainty.lifts @ (may_bind | ((uncertainty.shift > 0).sum(axis=1) > 0)) > 0
        matters = (np.diff(uncertainty.stops.indptr) > 0) | relieved
        self._sites = tuple(uncertainty.fallible[matters[uncertainty.fallible]].tolist())
        count = min(uncertainty.outages, len(self._sites))
        # Where an outage lifts a minimum, fewer outages may be worse.
        nobody = range(-count, 0) if relieved[list(self._sites)].any() else ()
        choices = (((*self._sites, *nobody), count),) if count else ()
        self._heap: list[tuple[float, int, _Node]] = []
        self._order = itertools.count(0, -1)  # of equals the latest first, to get deep soon
        self._push(_Node(choices, uncertainty.nominal.shares, uncertainty.budgets))

    @property
    def ceiling(self) -> float:
        """A proven upper bound on the least cost of every event."""
        return max(self._heap[0][-1].ceiling, self.worst.value)

    @property
    def exact(self) -> bool:
        """Whether `worst` is proven to be the worst."""
        return self.is_within(EXACT)

    def is_within(self, tolerance: float) -> bool:
        """Whether the ceiling is no further above the worst event found than this share."""
        return self.ceiling <= self._threshold(tolerance)

    def dearest_events(self) -> list[Routed]:
        """The worst event found for each set of outages, the dearest first."""
        found = dict(self.by_outage)  # a copy, since another thread may be adding to it
        return sorted(found.values(), key=lambda routed: -routed.value)

    def estimate(
        self, clock: Clock, cutoff: float = math.inf, known: Mapping[tuple[int, ...], Event] = {}
    ) -> bool:
        """Look for bad events without proof, until one reaches the cutoff. False if time ran out.

        Args:
            known: Events to start from, by the sites that are out in them.
        """
        with suppress(OutOfTime):
            for event in self._starts(known):
                for routed in self.lp.ascend(event, clock):
                    self._note(routed)
                if self.worst.value >= cutoff:
                    break
            return True
        return False

    def narrow(
        self,
        clock: Clock,
        tolerance: float = EXACT,
        cutoff: float = math.inf,
        pause: float = math.inf,
    ) -> None:
        """Lower the ceiling until it is within the tolerance, or an event reaches the cutoff.

        Args:
            pause: Seconds after which no further step is begun.
        """
        turn = clock.within(pause)
        while self.worst.value < cutoff and not self.is_within(tolerance) and not turn.over():
            self.step(clock, tolerance)

    def step(self, clock: Clock, tolerance: float = EXACT) -> None:
        """Bound or divide the node with the highest ceiling."""
        node = self._heap[0][-1]
        with suppress(OutOfTime):
            nodes = self._divided(node) if node.settled else [self._bounded(node, clock, tolerance)]
            self.steps += not node.settled
            heapq.heappop(self._heap)
            for successor in nodes:
                self._push(successor)

    def guarantee(self, clock: Clock) -> Routed | None:
        """An event with flows that no event's least cost exceeds, if the ceiling is finite."""
        if self.ceiling == math.inf or (dearest := self._heap[0][-1].dearest) is None:
            return None
        if self.exact:
            return self.worst
        program = self.lp.restricted(dearest.event)
        values: Array | None = program.cleaned(dearest.values)
        if misses(program, program.cleaned(dearest.values), 10 * ACCURACY).any():
            least = program.cleaned(dearest.values) * (1 - 10 * ACCURACY)
            values = refine(replace(program, lower=least), clock).values
        return None if values is None else replace(dearest, values=values)

    def _threshold(self, tolerance: float) -> float:
        value = self.worst.value
        return value + tolerance * abs(value) if math.isfinite(value) else value

    def _push(self, node: _Node) -> None:
        heapq.heappush(self._heap, (-node.ceiling, next(self._order), node))

    def _note(self, routed: Routed) -> None:
        out, known = routed.event.out, self.by_outage.get(routed.event.out)
        self.by_outage[out] = known if known and known.value >= routed.value else routed
        if routed.value > self.worst.value + 1e-12 * abs(routed.value) or routed.value == math.inf:
            self.worst = routed

    def _starts(self, known: Mapping[tuple[int, ...], Event]) -> Iterator[Event]:
        """No outage, and then the worst sets so far with each further site."""
        uncertainty = self.lp.uncertainty
        yield uncertainty.nominal
        yield Event(uncertainty.budgets.best(np.asarray(abs(uncertainty.shift).sum(axis=0))))
        yield from (event for out, event in known.items() if set(out) <= set(self._sites))
        for size in range(min(uncertainty.outages, len(self._sites))):
            events = [routed.event for routed in self.dearest_events()]
            smaller = [event for event in events if len(event.out) == size]
            for event in smaller[: parameters().worst_cases.beam]:
                for site in set(self._sites) - set(event.out):
                    if (out := tuple(sorted((*event.out, site)))) not in self.by_outage:
                        yield Event(event.shares, out)

    def _bounded(self, node: _Node, clock: Clock, tolerance: float) -> _Node:
        """The node with a lower ceiling, if the next form of policy gives one."""
        doubtful = node.sites(certain=False)
        samples = self._climb(node, node.budgets.best(self.worst.event.shares), clock)
        if not len(node.budgets.free):
            return replace(node.under(samples[0]), settled=True)
        if doubtful and max(routed.value for routed in samples) > self._threshold(tolerance):
            return replace(node, settled=True)  # no policy that avoids all these sites will do
        for shares in 0, node.budgets.spread():
            samples.append(self.lp.route(node.event(shares), clock, doubtful))
            if not doubtful:
                self._note(samples[-1])
        if max(routed.value for routed in samples) == math.inf:
            return replace(node, settled=True)

        effort, policy = self._policy(node, samples, clock)
        settled = bool(doubtful) or effort + 1 >= node.efforts
        node = replace(node, effort=effort + 1, settled=settled)
        if effort and not doubtful:
            self.failures += min(node.ceiling, (policy or node).ceiling) == math.inf
        if policy is None:
            return node
        if not doubtful and policy.ceiling > self._threshold(tolerance):
            for shares in policy.suspects:
                self._climb(node, shares, clock)
        gained, gap = node.ceiling - policy.ceiling, node.ceiling - self.worst.value
        worthwhile = parameters().worst_cases.least_closed * gap
        if effort > 1 and policy.ceiling < math.inf and gained < worthwhile:
            node = replace(node, efforts=effort, settled=True)
        duals = max(samples, key=lambda routed: routed.value).duals
        dearest = Routed(node.event(policy.shares), policy.ceiling, policy.values, duals)
        return replace(node.under(dearest), dispute=policy.dispute)

    def _climb(self, node: _Node, shares: Array, clock: Clock) -> list[Routed]:
        """Ever dearer events of a node. With sites in doubt all are out, which is no real event."""
        doubtful, path = node.sites(certain=False), []
        for routed in self.lp.ascend(node.event(shares), clock, doubtful, node.budgets):
            path.append(routed)
            if not doubtful:
                self._note(routed)
        return path

    def _policy(
        self, node: _Node, samples: list[Routed], clock: Clock
    ) -> tuple[int, Policy | None]:
        """The effort of the form that the samples suggest, and its best policy."""
        free, shift = node.budgets.free, self.lp.uncertainty.shift
        whole = self.lp.restricted(node.event(), node.sites(certain=False))
        live = live_columns(whole, shift[:, free])
        program, moves = whole.only(live), shift[:, free].tocsr()
        used = np.any([routed.values[live] > 0 for routed in samples], axis=0)
        duals = max(samples, key=lambda routed: routed.value).duals
        effort, form = form_for(program, moves, used, duals, node.effort)
        dearest = max(np.abs(duals).max(initial=0), np.abs(program.cost[used]).max(initial=0), 1)
        budgets = Budgets(node.budgets.group[free], node.budgets.gamma)
        penalty = parameters().worst_cases.miss_factor * dearest
        policy = best_policy(program, moves, budgets, form, penalty, clock)
        return effort, policy and policy.widened(free, len(node.shares), live, len(whole.cost))

    def _divided(self, node: _Node) -> list[_Node]:
        """Halve a set of sites while there is one, and then fix the most disputed share."""
        child = replace(node, effort=0, settled=False, dispute=None)
        if node.sites(certain=False):
            sites, count = max(
                node.choices,
                key=lambda choice: (len(choice[0]) - choice[1]) * (max(choice[0]) >= 0),
            )
            rest = tuple(choice for choice in node.choices if choice[0] != sites)
            half, other = sites[::2], sites[1::2]
            return [
                replace(
                    child, choices=(*rest, *(c for c in ((half, n), (other, count - n)) if c[1]))
                )
                for n in range(max(count - len(other), 0), min(count, len(half)) + 1)
            ]
        free, size = node.budgets.free, abs(self.lp.uncertainty.shift).sum(axis=0)
        dispute = np.zeros(len(size)) if node.dispute is None else node.dispute
        share = free[np.lexsort((size[free], dispute[free]))[-1]]
        at = np.arange(len(size)) == share
        return [
            replace(child, shares=node.shares + value * at, budgets=budgets)
            for value, budgets in node.budgets.branches(share)
        ]
