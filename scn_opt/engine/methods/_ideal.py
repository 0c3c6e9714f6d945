"""The ideal point of the LP-metric: each cost's own optimum (eq. 29)."""

import logging
import math
import warnings
from collections.abc import Callable

import numpy as np

from scn_opt._errors import InfeasibleError, NoPlanError
from scn_opt._vocabulary import COSTS
from scn_opt.engine.heuristics._dive import rounded
from scn_opt.engine.heuristics._router import Router
from scn_opt.engine.highs._clock import Clock, run_together
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.methods._exact import solve_exactly
from scn_opt.engine.methods._methods import BRANCH_AND_BOUND, prove_best
from scn_opt.engine.parameters import parameters
from scn_opt.engine.relaxation._relaxation import Relaxation
from scn_opt.engine.size import is_small
from scn_opt.model import Goal, Instance, Solution, build_model, make_goal

_log = logging.getLogger(__name__)


def _round_and_prove(incumbent: Incumbent) -> None:
    """Branch and bound, which on a large network starts from a rounded and improved design."""
    if not BRANCH_AND_BOUND.supports(incumbent.instance):
        return prove_best(incumbent)
    model, clock = build_model(incumbent.instance.graph, incumbent.goal), incumbent.clock

    def search() -> None:
        relaxation = None
        if not is_small(model.graph):
            relaxation = Relaxation(model, incumbent)
            relaxation.tighten(
                clock.within(clock.remaining() * parameters().proof.relaxation_share)
            )
            router = Router(relaxation, incumbent)
            start = rounded(router, clock, np.random.default_rng(0), 0)
            if start is not None and (design := router.route(start, clock)):
                router.improve(design, clock)
        solve_exactly(model, incumbent, relaxation)

    run_together([search], clock)


def _no_plan(incumbent: Incumbent) -> BaseException:
    name = incumbent.instance.network.name
    if incumbent.clock.stop.is_set():
        return KeyboardInterrupt()
    if incumbent.is_infeasible:
        return InfeasibleError(f"{name} has no feasible plan. solve explains why.")
    if incumbent.bound == math.inf:
        return NoPlanError(f"No plan for {name} was found. {incumbent.instance.assumption}")
    return NoPlanError(f"No plan for {name} was found in time for the ideal point. Give ideal.")


def around_ideal(
    instance: Instance,
    goal: Goal,
    clock: Clock | None = None,
    search: Callable[[Incumbent], object] = _round_and_prove,
    no_plan: Callable[[Incumbent], BaseException] = _no_plan,
) -> tuple[Goal, list[Solution]]:
    """The goal, with its ideal point if it lacks one, and the solutions met on the way.

    The ideal is that of the linear part: like caps, users' constraints have no bearing on it.
    """
    instance = instance.linear
    found: list[Solution] = []
    if not goal.lacks_ideal:
        return goal, found
    clock, unproven = clock or Clock(parameters().proof.ideal_seconds), []
    for left, name in zip((4, 3, 2, 1), COSTS, strict=True):
        share = clock.within(clock.remaining() / left)
        incumbent = Incumbent(instance, make_goal(instance.accounts, name), share)
        for solution in found:
            incumbent.offer(solution)
        search(incumbent)
        if incumbent.bound == math.inf or (left == 1 and incumbent.best is None):
            raise no_plan(incumbent)
        _log.info("The least %s found is %.10g", name, incumbent.value)
        found += incumbent.solutions[-1:]
        if not incumbent.proven:
            unproven.append(name)
    if unproven:
        warnings.warn(
            f"The ideal point is the best found in time, unproven for {', '.join(unproven)}.",
            stacklevel=3,
        )
    return goal.around(np.min([solution.costs[: len(COSTS)] for solution in found], axis=0)), found
