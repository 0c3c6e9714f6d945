"""From a network to a checked plan."""

import logging
import math
import threading
import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from pymoo.core.algorithm import Algorithm

from scn_opt._checks import number
from scn_opt._errors import InputError
from scn_opt._text import cell, percent
from scn_opt.algorithms.internal import AlgorithmSpec, algorithm_label, make_algorithm
from scn_opt.engine.highs import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.methods import around_ideal
from scn_opt.model import Vector, make_goal
from scn_opt.network import Network, Sites, decided_in, has_two_stages, what_if
from scn_opt.plan import Plan, require_plan
from scn_opt.problems.internal import all_accounts
from scn_opt.solvers._finish import break_ties, checked_plan, dispensable, from_plans
from scn_opt.solvers._first_design import start_search
from scn_opt.solvers._marginals import seconds_needed, with_marginals
from scn_opt.solvers._options import Progress, SearchOptions, checked_limit
from scn_opt.solvers._preparing import prepare
from scn_opt.solvers.diagnosis._explanation import no_plan
from scn_opt.solvers.search._auto import auto, auto_method
from scn_opt.solvers.search._function_search import prove_or_refuse, refuse_objectives
from scn_opt.solvers.search._metaheuristic import Metaheuristic

_log = logging.getLogger(__name__)

DEFAULT_SECONDS = 60.0  # for auto


def solve(
    network: Network,
    algorithm: AlgorithmSpec = "auto",
    *,
    objective: str = "total",
    weights: Vector | None = None,
    p: float | None = None,
    ideal: Vector | None = None,
    caps: Mapping[str, float] | None = None,
    open: Sites = None,
    close: Sites = None,
    time_limit: float | None = None,
    generations: int | None = None,
    pop_size: int | None = None,
    gap: float = 0,
    seed: int = 1,
    start: Plan | None = None,
    workers: int | None = None,
    site_search: Algorithm | None = None,
    stop: threading.Event | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Find a plan, check it, and say how far from optimal it can be.

    Ctrl-C gives the best plan so far, with the status `interrupted`. If a solver's process is lost
    or the memory runs out, the best plan so far is returned with a warning.

    Args:
        algorithm: `auto`, `exact`, a name such as `idoa`, a preset file, `module:Class`, or a
            pymoo algorithm. After a metaheuristic, the flows are re-optimised by LP.
        objective: `total`, `lp`, one cost, a measure, an `Objective`, or with scenarios
            `tail`. See `SCNProblem` for `weights`, `p` and `ideal`.
        caps: Limits by name, such as `{"carbon": 500}`. Where more is better, one is a floor.
        open, close: Sites to keep open and to keep closed, whatever their `status`. The plan
            records them, and its bound holds among the plans that do the same.
        time_limit: Seconds, or `math.inf`. By default `auto` has 60 and the others no limit.
        generations: The most generations. A metaheuristic with no limit at all runs 500.
        pop_size: A named metaheuristic's population.
        gap: The relative gap at which `auto` and `exact` may stop. Where demand has prices, it
            holds as a share of the profit too.
        seed: The seed of all that is random.
        start: An earlier plan to start from, perhaps of a slightly different network.
        workers: The most cores to use. The default is all.
        site_search: A pymoo algorithm for a `SiteProblem`, which `auto` runs in place of
            `SiteSearch` once it has a first design.
        stop: An event that interrupts the solve when another thread sets it.
        progress: Called now and then with the share done (None if unknown) and a line of text.

    Raises:
        InfeasibleError: If no plan exists. The message says what is short, and why.
        NoPlanError: If the search ended without a plan.
        InputError: Also if `exact` is given an `Objective`, or a `Constraint` that binds.
    """
    method = built_in_method(algorithm, generations, pop_size)
    limit = checked_limit(time_limit, DEFAULT_SECONDS if method == "auto" else None)
    network = what_if(network, open, close)
    goal = make_goal(all_accounts(network), objective, weights, p, ideal, caps)
    options = SearchOptions(
        seed, generations, workers, progress and (lambda: progress(None, "ideal point"))
    )
    if site_search is not None and not (method == "auto" and isinstance(site_search, Algorithm)):
        raise InputError(
            "site_search takes a pymoo algorithm, such as GA(...), and applies to auto."
        )
    if site_search is not None and has_two_stages(network):
        raise InputError("site_search does not apply to a network with scenarios or recourse.")
    if method == "exact":
        refuse_objectives(network, goal)
    gap = number("gap", gap, 0, 1)
    searcher = None if method else make_algorithm(algorithm, 1, pop_size)
    starts = [] if start is None else [require_plan(start)]
    clock = Clock(limit, stop)
    prepared = prepare(network, goal, method, clock, progress)
    instance = prepared.instance
    clock.reserve(reserved := seconds_needed(prepared, goal, limit))

    search, explain = partial(auto, options=options), partial(no_plan, clock=clock)
    goal, met = around_ideal(instance, goal, clock.within(limit and limit / 2), search, explain)
    label = method or algorithm_label(algorithm)
    if method == "auto":
        label = f"auto ({auto_method(instance, goal).name})"
    _log.info("Solving %s for %s by %s", network.name, goal.name, label)
    incumbent = Incumbent(instance, goal, clock, gap if method else 0)
    incumbent.log_level = logging.INFO
    for solution in from_plans(instance, goal, starts, clock):
        incumbent.offer(solution)
    if starts and incumbent.best is None:
        warnings.warn(
            "The start plan breaks this network's rules or caps, so it is not used.", stacklevel=2
        )
    for solution in met if method or clock.stop.is_set() else []:
        incumbent.offer(solution)
    run = searcher and Metaheuristic(incumbent, searcher)

    def tick() -> None:
        if progress:
            progress(run.done if run else limit and clock.share(), _standing(incumbent))

    options = replace(options, tick=tick, site_search=site_search)
    mean: dict[str, Any] = {}
    with clock.surviving():
        mean = start_search(prepared, incumbent, options, offer=bool(method))
        if run:
            run.run(options)
        elif method == "auto":
            auto(incumbent, options)
        else:
            prove_or_refuse(incumbent, options)
    if incumbent.best is None:
        raise no_plan(incumbent, clock)
    if progress:
        progress(None, "checking the plan")
    _log.info("The search has ended after %.2f s: %s", clock.elapsed(), _standing(incumbent))
    faults: list[str] = []
    with dispensable("the search for the cheapest of equal plans", faults), clock.surviving():
        break_ties(incumbent, clock, options.cores)

    limits = {"time_limit": limit, "generations": generations, "pop_size": pop_size, "gap": gap}
    plan = checked_plan(
        incumbent,
        algorithm=label,
        seed=int(seed),
        before_polish=run.before_polish if run else None,
        options=goal.options() | decided_in(network) | {k: v for k, v in limits.items() if v},
    )
    with dispensable("the marginal values", faults):
        plan = with_marginals(prepared, goal, plan, clock, reserved)
    plan = replace(plan, warnings=[*faults, *plan.warnings])
    for warning in plan.warnings[: len(plan.warnings) - len(network.warnings)]:
        warnings.warn(warning, stacklevel=2)
    return replace(plan, seconds=clock.elapsed(), mean_design=mean)


def built_in_method(algorithm: AlgorithmSpec, generations: int | None, pop_size: int | None) -> str:
    """`auto` or `exact`, or nothing for a metaheuristic."""
    method = algorithm.lower() if isinstance(algorithm, str) else ""
    if method not in ("auto", "exact"):
        return ""
    if pop_size is not None:
        raise InputError(f"pop_size applies to a metaheuristic such as idoa, not to {method}.")
    if generations is not None and method == "exact":
        raise InputError("exact has no generations. Limit it by time instead.")
    return method


def _standing(incumbent: Incumbent) -> str:
    goal, best = incumbent.goal, incumbent.best
    text = f"best {cell(goal.natural(incumbent.value))}" if best else "no plan yet"
    if math.isfinite(incumbent.bound) and math.isfinite(incumbent.proven_floor):
        text += f", bound {cell(goal.natural(min(incumbent.proven_floor, incumbent.value)))}"
        if best:
            text += f", gap {percent(incumbent.stated_gap(best, incumbent.proven_floor))}"
    return text
