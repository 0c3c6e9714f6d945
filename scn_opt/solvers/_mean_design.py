"""What planning for the scenarios saves: the best design for their mean, tried in each of them.

The difference is the value of the stochastic solution (Birge, 1982, doi:10.1007/BF01585113).
"""

import logging
from typing import Any

from scn_opt._arrays import Array
from scn_opt.engine.decomposition.stages import WarmStart, flows_for
from scn_opt.engine.highs import Clock, run_together
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.parameters import parameters
from scn_opt.model import SingleStage, Stages, build_graph, design_in, make_goal, two_stage_solution
from scn_opt.network import mean_of
from scn_opt.solvers._options import SearchOptions
from scn_opt.solvers.search._hybrid import hybrid
from scn_opt.solvers.search._loading import load_compiled

_log = logging.getLogger(__name__)


def mean_design(
    stages: Stages, clock: Clock, options: SearchOptions
) -> tuple[dict[str, Any], Array | None]:
    """What `Plan.mean_design` holds, and that design. There is none if the mean has no plan."""
    tuning = parameters().first_plan
    mean = SingleStage(build_graph(mean_of(stages.network)))
    load_compiled(mean, "auto", clock, None)
    share = clock.within(
        min(
            tuning.mean_share * clock.remaining(),
            tuning.mean_seconds,
        )
    )
    incumbent = Incumbent(mean, make_goal(mean.accounts, "total"), share)
    hybrid(incumbent, options)
    if incumbent.best is None:
        return {}, None
    _log.info("The best design found for the scenarios' mean costs %.10g there", incumbent.value)
    design = design_in(stages, mean.plan(incumbent.best, status="feasible"))
    flows: list[Any] = []
    trial = clock.within(2 * tuning.mean_share * clock.remaining())

    def route() -> None:
        warm = WarmStart()
        for future in stages.futures:
            if not trial.over():
                flows.append(flows_for(future, design, stages.total, trial, warm))

    run_together([route], trial, options.tick)
    if trial.over():
        return {}, design
    fails = [name for name, values in zip(stages.names, flows, strict=True) if values is None]
    expected = None
    if not fails:
        outcome = two_stage_solution(stages, design, flows)
        held = stages.first.capacities
        unused = (design - outcome.design)[held] @ stages.first.costs[held]  # but paid for
        expected = float((outcome.costs[:-1] + unused) @ stages.total)
    return {
        "planned": incumbent.value,
        "proven": incumbent.proven,
        "fails": fails,
        "expected": expected,
    }, design
