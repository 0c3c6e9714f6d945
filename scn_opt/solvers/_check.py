"""`check_plan`: the checker's verdict on a plan's rows, and a fresh test of its promise."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, power_of_two, usual_size
from scn_opt._text import cell
from scn_opt.engine.decomposition.recourse import RecourseLP, WorstCase
from scn_opt.engine.highs import Clock, run_together
from scn_opt.model import Budgets, Event, Program, UncertaintySet
from scn_opt.network import Network, as_decided, tables_of
from scn_opt.plan import (
    RELATIVE,
    Plan,
    PlanCheck,
    Rerouting,
    as_meant,
    check_rows,
    event_rows,
    futures_of,
    require_plan,
    rerouting_of,
    why_untestable,
    worst_case,
)
from scn_opt.solvers._options import checked_limit

_SECONDS = 300.0
_ROOM = 1e-7  # each limit is this share wider, since a plan's own numbers are rounded


def check_plan(network: Network, plan: Plan, *, time_limit: float | None = None) -> PlanCheck:
    """Check a plan against a network, under the network's settings and the plan's own caps.

    The sites that the plan was to `open` or `close` count as that, whatever the network says.

    A plan may leave out what follows from its flows: throughput, load, undelivered demand,
    measures, revenue, profit, cost lines, costs by period, the timetable and recycled shares. An
    amount of capacity that it chooses and leaves out is taken to be the highest load.

    The network's plug-ins are checked too, and a variable that the plan lacks counts as 0. If the
    plan was made with plug-ins that the network lacks, their costs and measures are taken as
    stated, and the verdict's `unchecked` says so.

    With recourse, the worst case is searched afresh, in an LP that is written from the tables.

    Args:
        time_limit: Seconds for that search: 300 by default, or `math.inf`. If they run out before
            the promise is either proven or broken, the verdict's `doubt` says so.
    """
    clock = Clock(checked_limit(time_limit, _SECONDS))
    network = as_decided(network, require_plan(plan).options)
    verdict = check_rows(network, plan)
    if not verdict or not network.settings["recourse"]:
        return verdict
    plan = as_meant(network, plan)
    amounts = verdict.objectives | verdict.measures | {"total": plan.total}
    if plan.objective not in amounts:
        return replace(
            verdict, violations=(f"With recourse, the objective cannot be {plan.objective}.",)
        )
    if reason := why_untestable(network, plan):
        return replace(verdict, unchecked=(*verdict.unchecked, reason))
    problem = rerouting_of(network, futures_of(network, plan))
    lp, shares, scale = _recourse_lp(problem, int(network.settings["gamma_outage"]))
    sign = problem.sign
    claim = sign * amounts[plan.objective] / scale
    limit = claim + RELATIVE * max(abs(claim), problem.scale / scale) + 1e-12
    search = WorstCase(lp)

    def test() -> None:
        search.estimate(clock, limit)
        while search.worst.value <= limit < search.ceiling and not clock.over():
            search.step(clock, max(limit - search.worst.value, 0) / (abs(search.worst.value) or 1))

    run_together([test], clock)
    if clock.stop.is_set():
        raise KeyboardInterrupt
    worst, name = search.worst, plan.objective
    if worst.value > limit:
        result = (
            "the design cannot keep the rules"
            if worst.value == math.inf
            else f"the best {name} is {sign * worst.value * scale:.9g}, not {amounts[name]:.9g}"
        )
        words = _words(network, problem, shares, worst.event)
        return replace(
            verdict, violations=(f"The promise does not hold. In this event {result}: {words}",)
        )
    if search.ceiling <= limit:
        return replace(
            verdict, promise="Its promise is proven afresh for every event within the budgets."
        )
    known = ""
    if math.isfinite(search.ceiling):
        known = f" No event is worse than {cell(sign * search.ceiling * scale)}."
    return replace(
        verdict,
        doubt="No event was found that breaks its promise, but time ran out before that was "
        f"proven afresh.{known}",
    )


def _recourse_lp(problem: Rerouting, outages: int) -> tuple[RecourseLP, Array, float]:
    """The LP in a solver's scale, the shares that can be above 0, and the unit of its costs."""
    shares = np.flatnonzero(
        (np.diff(problem.shift.indptr) > 0) & (problem.gamma[problem.group] > 0)
    )
    unequal = problem.row_lower < problem.row_upper
    low, high = (
        np.where(unequal, side + sign * _ROOM * np.abs(side), side)
        for side, sign in ((problem.row_lower, -1), (problem.row_upper, 1))
    )
    program = Program(
        problem.cost,
        np.zeros(len(problem.cost)),
        problem.upper,
        problem.matrix,
        low,
        high,
        problem.constant,
    )
    unit = power_of_two(problem.unit)
    row_unit = power_of_two(
        (program.magnitudes @ unit) / np.maximum((problem.matrix != 0).sum(axis=1), 1)
    )
    scale = float(power_of_two(usual_size((problem.cost * unit)[problem.upper > 0]) / 8))
    count = np.concatenate([problem.stops[0], problem.lifts[0], problem.fallible, [0]]).max() + 1

    def marks(pairs: Array, width: int) -> sparse.csr_array:
        return sparse.csr_array((np.ones(pairs.shape[1], bool), tuple(pairs)), (count, width))

    uncertainty = UncertaintySet(
        Budgets(problem.group[shares], problem.gamma),
        sparse.csc_array(sparse.diags_array(1 / row_unit) @ problem.shift[:, shares]),
        marks(problem.stops, len(unit)),
        marks(problem.lifts, len(row_unit)),
        problem.fallible,
        outages,
    )
    return RecourseLP(program.scaled(unit, row_unit, scale), uncertainty), shares, scale


def _words(network: Network, problem: Rerouting, shares: Array, event: Event) -> str:
    amounts, tables = np.zeros(len(problem.deviation)), tables_of(network)
    amounts[shares] = event.shares * problem.deviation[shares]
    return worst_case(event_rows(tables, event.out, *np.split(amounts, [len(tables["demand"])])))
