"""From a network to a front of checked plans."""

import logging
import math
import threading
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scn_opt._checks import whole_number
from scn_opt._errors import InputError
from scn_opt.algorithms.internal import AlgorithmSpec, algorithm_label, make_algorithm
from scn_opt.analysis.front._archive import representatives
from scn_opt.analysis.front._choices import lp_metric, marked
from scn_opt.analysis.front._front import Front
from scn_opt.analysis.front._function_search import FunctionFrontSearch
from scn_opt.analysis.front._search import FrontSearch
from scn_opt.engine.highs import Clock
from scn_opt.engine.parameters import parameters
from scn_opt.model import (
    Goal,
    Vector,
    checked_caps,
    checked_objectives,
    checked_p,
    checked_weights,
    make_goal,
)
from scn_opt.network import Network, Sites, decided_in, what_if
from scn_opt.plan import Plan, PlanCheck, check_rows, require_plan
from scn_opt.plugins import PluginError
from scn_opt.problems.internal import all_accounts, functions_in, named
from scn_opt.solvers import (
    Progress,
    SearchOptions,
    all_rejected,
    bounded_plan,
    built_in_method,
    checked_limit,
    from_plans,
    no_plan,
    plugins_at_fault,
    prepare,
)

_log = logging.getLogger(__name__)

DEFAULT_SECONDS = 30.0  # for auto
_NO_MARGINALS = "A front's plan has no marginal values. Solve with its other objectives as caps."


def pareto(
    network: Network,
    algorithm: AlgorithmSpec = "auto",
    *,
    objectives: Sequence[str] | None = None,
    caps: Mapping[str, float] | None = None,
    open: Sites = None,
    close: Sites = None,
    weights: Vector | None = None,
    p: float | None = None,
    cheapest_under: Mapping[str, float] | None = None,
    points: int = 200,
    time_limit: float | None = None,
    generations: int | None = None,
    pop_size: int | None = None,
    seed: int = 1,
    start: Plan | None = None,
    workers: int | None = None,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Front:
    """Find plans of which none is better than another in everything.

    Ctrl-C gives the front so far, with the status `interrupted`. Arguments that are not listed
    here, and the errors, are those of `solve`.

    Args:
        algorithm: `auto`, `exact` (the augmented ε-constraint method), a name such as `nsga2`, a
            preset file, `module:Class`, or a pymoo algorithm.
        objectives: Two or more of the costs, `total`, the measures, the `Objective`s and `tail`.
            By default the four costs.
        caps: Limits that every plan keeps.
        weights: One for each objective, by which plans are marked. See `Front.choose`.
        p: The norm of the LP-metric plan that is marked.
        cheapest_under: Limits such as `{"carbon": 500}`. The cheapest plan within them is marked.
        points: The most plans on the front.
        time_limit: Seconds. By default `auto` has 30 and the others no limit.
    """
    network = what_if(network, open, close)
    accounts, decided = all_accounts(network), decided_in(network)
    if network.settings["recourse"]:
        raise InputError(
            "There is no front with recourse = yes, since each objective has a worst case of its "
            "own. Solve with caps, which hold in every event, or sweep over the budgets."
        )
    names, goal = checked_objectives(accounts, objectives), make_goal(accounts, "total", caps=caps)
    method = built_in_method(algorithm, generations, pop_size)
    limit = checked_limit(time_limit, DEFAULT_SECONDS if method == "auto" else None)
    if method == "auto" and limit is None:
        raise InputError("A front by auto needs a finite time limit.")
    whole_number("points", points, 1)
    shares, norm = checked_weights(weights, names), checked_p(p)
    under = checked_caps(accounts, cheapest_under)
    # One goal on which every objective and every cap has a bearing.
    functions = functions_in(
        network, goal.under(under).toward("all", accounts.weights(names).sum(axis=0))
    )
    if functions and method == "exact":
        raise PluginError(
            f"exact cannot find a front with {named(functions)}, which may be any function. Use "
            "auto or a metaheuristic, or write it as a Rule."
        )
    searcher = None if method else make_algorithm(algorithm, len(names), pop_size)
    stop = stop or threading.Event()
    clock = Clock(limit, stop)
    _log.info("A front of %s for %s", ", ".join(names), network.name)
    instance = prepare(network, goal, method, clock, progress).instance

    def tick() -> None:
        if progress:
            done = search.done if searcher else limit and clock.share()
            progress(done, f"{len(search.archive.snapshot()[0]):,} plans")

    tuning = parameters().fronts
    searching = clock.within(
        limit and clock.remaining() - min(limit * tuning.checking_share, tuning.checking_seconds)
    )
    search = (FunctionFrontSearch if functions else FrontSearch)(
        instance, names, goal, searching, SearchOptions(seed, generations, workers, tick)
    )
    archive, starts = search.archive, [] if start is None else [require_plan(start)]
    for solution in from_plans(instance, goal, starts, clock):
        archive.offer(solution)
    with clock.surviving():
        if searcher:
            search.population(searcher)
        else:
            floor = search.extremes(method == "exact")
            if search.cheapest.best is not None:
                wanted = [goal.under(under)] if under else []
                if "total" not in names:
                    wanted.append(_lp_goal(search, goal, shares, norm))
                for marked_goal in wanted:
                    search.anchor(marked_goal, method == "exact", tuning.marked_share)
                search.fill(floor, method == "exact", points)

    solutions, costs = archive.snapshot()
    F = costs @ archive.weights.T
    choosing: dict[str, Any] = {"weights": None if weights is None else shares, "p": norm}
    first = (
        [*marked(F, costs, total=replace(goal, caps=under), **choosing).values(), *F.argmin(axis=0)]
        if len(F)
        else []
    )
    label = method or algorithm_label(algorithm)
    details = {"algorithm": label, "seed": int(seed), "seconds": clock.elapsed()}
    details["marginal_note"] = _NO_MARGINALS
    max_plans = min(points, tuning.hurried_plans) if stop.is_set() else points
    chosen = representatives(F, first, max_plans) if len(F) else []
    late, plans = Clock(tuning.late_seconds), list[Plan]()
    rejections: list[PlanCheck] = []
    for index in chosen:  # the most telling come first, in case time runs out
        if plans and late.over() and clock.over():
            break
        plan = bounded_plan(search.cheapest, solutions[index], **details)
        plan = replace(plan, options=goal.options() | decided)
        if verdict := check_rows(network, plan):
            plans.append(plan)
        else:
            rejections.append(verdict)
    _log.info("Of %d plans found, %d are chosen and pass the checker", len(solutions), len(plans))
    if not plans:
        if rejections:
            raise all_rejected(network, rejections[0])
        raise no_plan(search.cheapest, clock, functions)
    for cause in dict.fromkeys(plugins_at_fault(network, verdict) for verdict in rejections):
        if cause:
            warnings.warn(f"A plan fails the checker, and is left out. {cause}", stacklevel=2)

    status = "complete" if search.whole and len(plans) == len(solutions) else "partial"
    if status == "partial" and method == "exact" and instance.assumption:
        warnings.warn(f"The front is not proven complete. {instance.assumption}", stacklevel=2)
    options = {
        "caps": dict(goal.caps),
        "weights": None if weights is None else shares.tolist(),
        "p": norm if norm < math.inf else "inf",
        "cheapest_under": under,
        "points": points,
        "time_limit": limit,
        "generations": generations,
        "pop_size": pop_size,
    }
    return Front(
        objectives=names,
        plans=sorted(plans, key=lambda plan: (plan.total, *plan.objectives.values())),
        status="interrupted" if clock.stop.is_set() else status,
        algorithm=label,
        seed=int(seed),
        seconds=clock.elapsed(),
        options={name: value for name, value in options.items() if value} | decided,
    )


def _lp_goal(search: FrontSearch, total: Goal, shares: np.ndarray, p: float) -> Goal:
    """The LP-metric over the front's objectives, around the extremes that were found."""
    rows, ideal = search.archive.weights, search.archive.points().min(axis=0)
    weights = lp_metric(ideal, shares, p).weights @ rows
    return replace(total.toward("lp", weights), origin=ideal @ rows, p=p, given=shares @ rows)
