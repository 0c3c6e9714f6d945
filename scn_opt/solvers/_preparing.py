"""What comes before a search, within its time limit: the models, and the compiled code."""

import logging
import os
from dataclasses import dataclass

from scn_opt._errors import NoPlanError
from scn_opt.engine.highs import Clock
from scn_opt.engine.parameters import parameters
from scn_opt.model import Goal, Instance
from scn_opt.network import Network, tables_of
from scn_opt.problems.internal import instance_for
from scn_opt.solvers._options import Progress
from scn_opt.solvers.search._loading import load_compiled

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Prepared:
    """A network that is ready to be searched.

    Attributes:
        building: The seconds that the scenarios' models took to build, or 0 without scenarios.
            All other work on every scenario is estimated from it, so that it fits any machine.
        overtime: The clock for a first plan. It goes on a little after that of the search.
    """

    instance: Instance
    building: float
    overtime: Clock


def prepare(
    network: Network, goal: Goal, method: str, clock: Clock, progress: Progress | None
) -> Prepared:
    """Build the instance, and keep back from the clock the time in which a plan is finished.

    Args:
        method: `auto`, `exact`, or empty for a metaheuristic.

    Raises:
        NoPlanError: If time runs out before every scenario has its model.
    """
    tuning = parameters().first_plan
    count = len(tables_of(network)["scenarios"])
    overtime = Clock(clock.remaining() + tuning.overtime_seconds, clock.stop)
    overtime.failures = clock.failures

    def report(share: float) -> None:
        if clock.stop.is_set():
            raise KeyboardInterrupt
        if overtime.over():
            raise NoPlanError(
                f"Time ran out before the search began: building the models of {count:,} "
                f"scenarios takes about {overtime.elapsed() / share:,.0f} s. Give it several "
                "times as long, or use fewer scenarios."
            )
        if progress:
            progress(share, f"building the models of {count:,} scenarios")

    system_before = os.times().system
    instance = instance_for(network, goal, report)
    # The system's time goes into fresh memory. It varies widely, and later steps need little.
    system = min(os.times().system - system_before, overtime.elapsed() / 2)
    building = overtime.elapsed() - system if count else 0.0
    _log.info(
        "Built %d graph(s) in %.2f s, with %d providers, %d needs and %d arcs in all",
        len(instance.graphs),
        overtime.elapsed(),
        sum(graph.n_providers for graph in instance.graphs),
        sum(graph.n_needs for graph in instance.graphs),
        sum(graph.n_arcs for graph in instance.graphs),
    )
    with overtime.paused():
        load_compiled(instance, method, clock, progress)
    for timer in clock, overtime:
        timer.reserve(tuning.finishing_factor * building)
    return Prepared(instance, building, overtime)
