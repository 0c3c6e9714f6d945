"""The whole MILP for scenarios, and column-and-constraint generation for recourse.

The second is by Zeng and Zhao (2013), doi:10.1016/j.orl.2013.05.003. A master MILP finds the best
design for some of the events, and so a bound. That design's worst event then joins them.
"""

import logging
import math

import numpy as np

from scn_opt._arrays import Array
from scn_opt.engine.decomposition.recourse._worst_case import EXACT
from scn_opt.engine.decomposition.stages._promises import Candidate, Promises
from scn_opt.engine.decomposition.stages._routing import Scenarios, settled
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.parameters import parameters
from scn_opt.engine.proof._proof import Standing, prove
from scn_opt.model import (
    Event,
    ExtensiveForm,
    Goal,
    Stages,
    TwoStageSolution,
    build_extensive_form,
    covers,
)

_log = logging.getLogger(__name__)


def solve_whole(scenarios: Scenarios, incumbent: Incumbent) -> None:
    """Branch and bound on all scenarios at once."""
    goal, clock, first = incumbent.goal, incumbent.clock, scenarios.stages.first

    def standing() -> Standing:
        best = incumbent.best
        design = best.design[first.binary] if isinstance(best, TwoStageSolution) else None
        return Standing(incumbent.value, design, incumbent.enough, incumbent.gap_base)

    gap = incumbent.gap * parameters().proof.gap_share
    constant = 0 if goal.p == 1 else float(np.abs(goal.weights * goal.origin).sum())
    for kind, content in prove(
        scenarios.form.in_own_units, first.binary, standing, clock, gap, constant
    ):
        if kind in ("design", "solution"):
            incumbent.offer(scenarios.route(content[first.binary], clock))
        elif kind == "bound":
            incumbent.prove(content)
        else:
            incumbent.doubt = content


class Master:
    """The events that the design is chosen for. At first: the nominal one, and a heavy one."""

    def __init__(self, stages: Stages, goal: Goal) -> None:
        assert stages.recourse is not None
        self._stages, self._goal, self._recourse = stages, goal, stages.recourse
        uncertainty = stages.recourse.uncertainty
        self.heavy = Event(uncertainty.budgets.best(np.asarray(abs(uncertainty.shift).sum(axis=0))))
        self.events = {event.key: event for event in (uncertainty.nominal, self.heavy)}
        sites = uncertainty.fallible.tolist() if uncertainty.outages else []
        self.outages = [Event(self.heavy.shares, (site,)) for site in sites]
        self.guides = covers(stages, [self.heavy, *self.outages])

    def form(self, linked: bool = False) -> ExtensiveForm:
        """The program of the design and the master's events."""
        futures = [self._recourse.during(event) for event in self.events.values()]
        return build_extensive_form(
            self._stages, self._goal, futures, guides=self.guides, linked=linked
        )

    def learn(self, candidate: Candidate, value: float) -> bool:
        """Take up a candidate's worst events, of those above this value. False if none is new."""
        limit = value + EXACT * abs(value)
        found = candidate.search.dearest_events()
        above = [routed.event for routed in found if routed.value * candidate.scale > limit]
        new = [event for event in above if event.key not in self.events]
        new = new[: parameters().generation.events_at_once]
        self.events = self.events | {event.key: event for event in new}
        return bool(new)


def generate(master: Master, promises: Promises, incumbent: Incumbent) -> None:
    """Fill the incumbent by column-and-constraint generation."""
    clock, tuning = incumbent.clock, parameters().generation
    gap = max(incumbent.gap * tuning.gap_share, tuning.first_gap)
    while not clock.over():
        if (solved := _solve(master.form(), promises, gap)) is None:
            return
        design, value = solved
        _log.info("The best design for %d events has the value %.10g", len(master.events), value)
        if (candidate := promises.examine_with_margins(design, clock)) is None:
            return
        limit = value + 2 * EXACT * abs(value)
        while (
            not clock.over()
            and candidate.estimate <= limit
            and promises.is_open(candidate, promises.tolerance)
        ):
            promises.prove(candidate, clock, math.nextafter(limit, math.inf))
        final = incumbent.gap * tuning.gap_share
        if master.learn(candidate, value):
            gap = max(
                final, min(gap, incumbent.goal.gap(candidate.estimate, value) * tuning.gap_share)
            )
        elif gap > final:
            gap = final
        else:
            if not clock.over():
                incumbent.doubt = "the cost of a worst case is lost in the rounding of its numbers"
            return


def _solve(form: ExtensiveForm, promises: Promises, gap: float) -> tuple[Array, float] | None:
    """The master's best design and its value, to within a gap."""
    first, incumbent, best = promises.stages.first, promises.incumbent, None
    clock, started, known = incumbent.clock, Clock(None), Standing()

    def consider(binaries: Array) -> None:
        nonlocal known, best
        if (values := settled(form, binaries, clock)) is not None:
            value = form.program.value(values) * form.objective_scale
            if value < known.value:
                enough = min(value - gap * abs(value), incumbent.enough)
                known = Standing(value, values[first.binary], enough, incumbent.gap_base)
                best = values[: len(first)]
                if started.elapsed() > parameters().generation.slow_seconds:
                    promises.examine_with_margins(best, clock, incumbent.value)

    if isinstance(incumbent.best, TwoStageSolution):
        consider(incumbent.best.design[first.binary])
    solver_gap = gap * parameters().proof.gap_share
    for kind, content in prove(form.in_own_units, first.binary, lambda: known, clock, solver_gap):
        if kind in ("design", "solution"):
            consider(content[first.binary])
        elif kind == "bound":
            incumbent.prove(content)
        else:
            incumbent.doubt = content
    return None if best is None else (best, known.value)
