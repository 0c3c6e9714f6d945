"""From an incumbent to a checked plan."""

import logging
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from scn_opt.engine.highs import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.methods import exact_method, prove_best, rerouted
from scn_opt.engine.parameters import parameters
from scn_opt.model import Goal, Instance, Solution
from scn_opt.plan import PROVEN, Plan, PlanCheck, made_with_absent, with_modes
from scn_opt.plugins import PluginError
from scn_opt.problems.internal import COMPILED
from scn_opt.solvers._check import check_plan
from scn_opt.solvers.diagnosis._rejection import all_rejected, plugins_at_fault

_log = logging.getLogger(__name__)

_HISTORY = 200  # points kept


@contextmanager
def dispensable(work: str, faults: list[str]) -> Iterator[None]:
    """For work without which a plan is sound. A failure in it only adds a sentence to `faults`.

    A fault in a plug-in is not passed over, since its author must hear of it.
    """
    try:
        yield
    except PluginError:
        raise
    except Exception as error:
        _log.debug("A failure ended %s", work, exc_info=True)
        faults.append(
            f"An unexpected failure ({type(error).__name__}: {error}) ended {work}. The plan's "
            "design, flows and costs are not affected."
        )


def checked_plan(incumbent: Incumbent, **details: Any) -> Plan:
    """The best solution on the incumbent that the checker accepts."""
    tuning = parameters().finishing
    history = [[seconds, incumbent.goal.natural(value)] for seconds, value in incumbent.history]
    kept = np.unique(np.linspace(0, len(history) - 1, _HISTORY).round().astype(int))
    network = incumbent.instance.network
    rejections: list[PlanCheck] = []
    for solution in reversed(incumbent.solutions):
        plan = bounded_plan(incumbent, solution, history=[history[i] for i in kept], **details)
        seconds = float(np.clip(incumbent.outer_clock.remaining(), *tuning.retest_seconds))
        if verdict := check_plan(network, plan, time_limit=seconds):
            _log.info("The checker accepts the plan")
            if rejections and (cause := plugins_at_fault(network, rejections[0])):
                warning = f"This is not the best plan found, which fails the checker. {cause}"
                return replace(plan, warnings=[warning, *plan.warnings])
            return plan
        _log.info("The checker refuses a plan of the value %.10g. %s", plan.value, verdict)
        rejections.append(verdict)
    raise all_rejected(network, rejections[0])


def bounded_plan(incumbent: Incumbent, solution: Solution, **details: Any) -> Plan:
    """A solution as a plan, with the incumbent's bound. It is not yet checked."""
    value = float(incumbent.goal.value(solution.costs))
    # A bound above a feasible plan by more than rounding is a numerical accident.
    sound = incumbent.floor <= value + 10 * PROVEN * abs(value) + incumbent.rounding
    floor = incumbent.proven_floor
    known = sound and floor > -math.inf and (incumbent.bound > -math.inf or incumbent.proven)
    bound = min(floor, value) if known else None
    gap, status = None, "feasible"
    if bound is not None:
        gap = incumbent.stated_gap(solution, bound)
        if incumbent.gap_between(value, bound, incumbent.gap_base_of(solution)) <= PROVEN:
            status = "optimal"
    faults: list[str] = []
    with dispensable("the cost to serve and the distances", faults):
        details |= incumbent.instance.answers(solution)
    plan = incumbent.instance.plan(
        solution,
        status="interrupted" if incumbent.clock.stop.is_set() else status,
        objective=incumbent.goal.name,
        value=incumbent.goal.natural(value),
        bound=None if bound is None else incumbent.goal.natural(bound),
        gap=gap,
        **details,
    )
    doubt = incumbent.doubt if sound else "HiGHS gave a bound above this plan, which is dropped"
    if status != "optimal" and (failures := incumbent.clock.failures):
        cause = " ".join(failures)
        faults.append(f"Part of the search was lost, so a better plan may be missing. {cause}")
    elif status != "optimal" and doubt:
        faults.append(
            f"The plan is not proven optimal: {doubt}. The tables hold numbers of very different "
            "sizes. Leave forbidden lanes out, or plan the smallest demands apart."
        )
    if status != "optimal" and floor < incumbent.floor:
        faults.append(f"The plan is not proven optimal. {incumbent.instance.assumption}")
    return replace(plan, warnings=[*faults, *plan.warnings])


def break_ties(incumbent: Incumbent, clock: Clock, cores: int) -> None:
    """Of the plans that are best in one cost or measure, take a cheaper one in total.

    It has the best flows through the same sites. Where rules add choices that the objective may
    not care about, such as sizes, branch and bound gets a little time for those too.
    """
    tuning = parameters().finishing
    instance, goal, best = incumbent.instance, incumbent.goal, incumbent.best
    if best is None or goal.name in ("total", "lp") or clock.over():
        return
    if instance.network.settings["recourse"]:  # the promise is about the objective alone
        return
    tie = goal.natural(incumbent.value + 1e-10 * abs(incumbent.value))
    total = goal.under({goal.name: tie}).toward("total")
    cheapest = Incumbent(instance, total, clock.within(max(clock.elapsed(), tuning.tie_seconds)))
    cheapest.offer(rerouted(instance, total, best, clock))
    if not COMPILED.supports(instance.linear):
        prove_best(cheapest, cores=cores)
    tied = cheapest.best
    if tied and goal.value(tied.costs) <= incumbent.value + 1e-9 * abs(incumbent.value):
        _log.info("Of the equally good plans, one with the total %.10g is taken", cheapest.value)
        incumbent.solutions.append(tied)


def from_plans(
    instance: Instance, goal: Goal, plans: Sequence[Plan], clock: Clock
) -> list[Solution]:
    """Earlier plans as solutions of the linear part: as they are if they hold, else re-routed.

    It warns of plug-ins that they were made with, and that the network lacks.
    """
    for absent in dict.fromkeys(made_with_absent(instance.network, plan) for plan in plans):
        if absent:
            warnings.warn(
                f"A plan to start from {absent}. The search keeps and costs only what this "
                "network has.",
                stacklevel=3,
            )
    read = exact_method(instance).read
    linear, goal = instance.linear, instance.linear_goal(goal)
    solutions = [read(linear, goal, with_modes(linear.network, plan), clock) for plan in plans]
    return [solution for solution in solutions if solution is not None]
