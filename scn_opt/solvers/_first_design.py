"""Where a search over scenarios starts: everything open, and the design for their mean."""

from dataclasses import replace
from typing import Any

import numpy as np

from scn_opt._errors import NoPlanError
from scn_opt.engine.highs import run_together
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.methods import routed_stages
from scn_opt.engine.parameters import parameters
from scn_opt.problems.internal import functions_in
from scn_opt.solvers._mean_design import mean_design
from scn_opt.solvers._options import SearchOptions
from scn_opt.solvers._preparing import Prepared


def start_search(
    prepared: Prepared, incumbent: Incumbent, options: SearchOptions, offer: bool
) -> dict[str, Any]:
    """Find what `Plan.mean_design` holds, and give the incumbent a first plan.

    It does nothing for a network without scenarios.

    Args:
        offer: False for a metaheuristic, whose plans must be its own.

    Raises:
        NoPlanError: If time runs out before the first plan is routed in every scenario.
    """
    tuning = parameters().first_plan
    instance, clock = prepared.instance.linear, incumbent.outer_clock
    goal = prepared.instance.linear_goal(incumbent.goal)
    if not (instance.has_stages and instance.stages.names):
        return {}

    def open_everything() -> None:
        all_open = np.ones(instance.stages.first.n_binaries)
        incumbent.offer(routed_stages(instance, goal, all_open, prepared.overtime))

    if offer and incumbent.best is None and prepared.building > tuning.slow_building_seconds:
        run_together([open_everything], prepared.overtime, options.tick)
        if incumbent.best is None and prepared.overtime.over() and not clock.stop.is_set():
            needed = tuning.first_plan_factor * prepared.building
            raise NoPlanError(
                f"Time ran out before there was a plan for all {len(instance.stages.names):,} "
                f"scenarios. Give it at least {needed:,.0f} s more, or use fewer scenarios."
            )
    mean: dict[str, Any] = {}
    network = prepared.instance.network
    is_plain = goal.name == "total" and not (goal.caps or functions_in(network, incumbent.goal))
    if is_plain and clock.remaining() > tuning.mean_needs_factor * prepared.building:
        mean, design = mean_design(instance.stages, clock, replace(options, generations=None))
        if offer and design is not None and not mean.get("fails", True):
            incumbent.offer(routed_stages(instance, goal, design, clock))
    return mean
