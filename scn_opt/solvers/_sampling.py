"""Good plans as the first population of any pymoo algorithm."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling

from scn_opt._arrays import Array
from scn_opt._checks import number
from scn_opt._errors import InputError
from scn_opt.engine.highs import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.parameters import parameters
from scn_opt.model import Goal, Instance, Solution, read_design
from scn_opt.plan import Plan, require_plan
from scn_opt.problems.internal import (
    SCNProblem,
    SiteProblem,
    designs_of,
    instance_and_goal_of,
    instance_of,
    parts_of,
)
from scn_opt.solvers._finish import from_plans
from scn_opt.solvers._options import SearchOptions
from scn_opt.solvers.search._auto import auto
from scn_opt.solvers.search._loading import load_compiled


class BestPlans(Sampling):
    """A `sampling` for an `SCNProblem` or a `SiteProblem`: plans, and then variations of them.

    On a `SiteProblem` a point is at least as good as its plan. An `SCNProblem` gets keys that
    enable what the plan has open, and its decoder finds flows of its own.

    Args:
        plans: The plans, such as `front.plans`. By default, the best that `auto` finds for the
            problem's objective, or for the total if it has several.
        time_limit: The seconds that `auto` has for that.
    """

    def __init__(
        self, plans: Plan | Iterable[Plan] | None = None, *, time_limit: float = 10
    ) -> None:
        super().__init__()
        given = [plans] if isinstance(plans, Plan) else plans
        if given is not None and not isinstance(given, Iterable):
            raise InputError(f"plans must be a plan or a list of them, not {plans!r}.")
        self.plans = None if given is None else [require_plan(plan) for plan in given]
        self.time_limit = number("time_limit", time_limit, 0)

    def _do(
        self, problem: Problem, n_samples: int, *_: Any, random_state: Any = None, **__: Any
    ) -> Array:
        tuning = parameters().metaheuristics
        random = np.random.default_rng(random_state)
        if isinstance(problem, SiteProblem):
            instance, goal = instance_and_goal_of(problem)
            encode: Callable[[Solution], Array] = designs_of(problem).model.design
        elif isinstance(problem, SCNProblem):
            decoder, goal = parts_of(problem)
            instance, encode = instance_of(problem), decoder.encode
        else:
            raise InputError("BestPlans needs an SCNProblem or a SiteProblem.")
        if self.plans is None:
            solutions = self._search(instance, goal, int(random.integers(2**31)))
        elif instance.has_stages:
            solutions = from_plans(instance, goal, self.plans, Clock(None))
        else:  # a plan that no longer holds still says what to open
            solutions = [
                (
                    from_plans(instance, goal, [plan], Clock(None))
                    or [read_design(instance.linear.graph, plan)]
                )[0]
                for plan in self.plans
            ]
        points = list({x.tobytes(): x for x in map(encode, solutions)}.values())[:n_samples]
        X: Array = random.uniform(-1, 1, (n_samples, problem.n_var))
        X = X > 0 if isinstance(problem, SiteProblem) else X
        if points:
            copies = np.array(points)[np.arange(n_samples) % len(points)]
            changed = random.random(X.shape) < tuning.filler_changes / max(
                problem.n_var, 2 * tuning.filler_changes
            )
            changed[: len(points)] = False
            X = np.where(changed, ~copies if X.dtype == bool else X, copies)
        return X

    def _search(self, instance: Instance, goal: Goal, seed: int) -> list[Solution]:
        """All that `auto` meets, the best first."""
        clock, met = Clock(self.time_limit), list[Solution]()
        load_compiled(instance, "auto", clock, None)
        auto(Incumbent(instance, goal, clock, witness=met.append), SearchOptions(seed))
        if clock.stop.is_set():
            raise KeyboardInterrupt
        return sorted(met, key=lambda solution: goal.value(solution.costs))
