"""A network with users' functions: `Objective`s and `Constraint`s, which no program can hold.

Programs and decoders work on its linear part, the same network without the functions. Their
solutions are then scored: each objective's value joins the costs as one more measure.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from scn_opt._arrays import Array
from scn_opt._text import series_of
from scn_opt.model import N_COSTS, Accounts, Goal, Instance, Solution, accounts_of, build_instance
from scn_opt.network import Network, without_plugin
from scn_opt.plan import Plan
from scn_opt.plugins import Constraint, Objective, PluginError
from scn_opt.problems._population import Quantities, quantities_by_future


def objectives_in(network: Network) -> list[Objective]:
    """A network's `Objective`s."""
    return [plugin for plugin in network.plugins if isinstance(plugin, Objective)]


def constraints_in(network: Network) -> list[Constraint]:
    """A network's `Constraint`s."""
    return [plugin for plugin in network.plugins if isinstance(plugin, Constraint)]


def counted_in(network: Network, goal: Goal) -> list[Objective]:
    """The `Objective`s on which a goal's value depends."""
    counted = np.array(goal.accounts.stored)[goal.weights != 0].tolist()
    return [objective for objective in objectives_in(network) if objective.name in counted]


def functions_in(network: Network, goal: Goal | None = None) -> list[Objective | Constraint]:
    """A network's functions, or only those that have a bearing on a goal."""
    objectives = objectives_in(network)
    if goal is not None:
        counted = counted_in(network, goal)
        objectives = [
            objective
            for objective in objectives
            if objective in counted or objective.name in goal.caps
        ]
    return [*objectives, *constraints_in(network)]


def named(functions: Sequence[Objective | Constraint]) -> str:
    """Functions in a sentence, as in "the objective peak and the constraint few sites"."""
    phrases = []
    for function in functions:
        kind = "objective" if isinstance(function, Objective) else "constraint"
        phrases.append(f"the {kind} {function.name}")
    return series_of(phrases)


def without_functions(network: Network) -> Network:
    """A network's linear part."""
    for function in functions_in(network):
        network = without_plugin(network, function)
    return network


def all_accounts(network: Network) -> Accounts:
    """A network's accounts, with its `Objective`s as the last of the measures."""
    functions, objectives = functions_in(network), objectives_in(network)
    if functions and network.settings["recourse"]:
        raise PluginError(
            f"With recourse = yes, {named(functions)} cannot be honoured, since no promise about "
            "every event can be proven for an arbitrary function. Write a Rule instead, or list "
            "the events that matter as scenarios."
        )
    accounts = accounts_of(without_functions(network))
    maximized = [objective.name for objective in objectives if objective.better == "higher"]
    return replace(
        accounts,
        measures=(*accounts.measures, *(objective.name for objective in objectives)),
        maximized=(*accounts.maximized, *maximized),
        signed=(*accounts.signed, *(objective.name for objective in objectives)),
    )


def linear_goal(goal: Goal, accounts: Accounts) -> Goal:
    """A goal on the linear part's accounts. It is the total if it counted any `Objective`."""
    kept = np.isin(goal.accounts.stored, accounts.stored)
    linear = replace(
        goal,
        weights=goal.weights[kept],
        origin=goal.origin[kept],
        caps={name: cap for name, cap in goal.caps.items() if name in accounts.names},
        given=None if goal.given is None else goal.given[kept],
        accounts=accounts,
    )
    return linear.toward("total") if goal.weights[~kept].any() else linear


class Scores(NamedTuple):
    """What the functions say of some solutions, with a row for each solution.

    Attributes:
        costs: By account, with each objective's expectation among them.
        violations: For each constraint, its highest value in any future. It is kept at 0 or less.
    """

    costs: Array
    violations: Array


class Nonlinear(Instance):
    """A network with functions. It has no graph and no stages, so that no program ignores them.

    Attributes:
        least_violations: For each constraint, its least value in any solution `scored` so far.
    """

    def __init__(self, network: Network, linear: Instance) -> None:
        super().__init__(network, all_accounts(network), linear.graphs)
        self.has_stages = linear.has_stages
        self.objectives, self.constraints = objectives_in(network), constraints_in(network)
        self.probability = linear.stages.probability if linear.has_stages else np.ones(1)
        self.least_violations = np.full(len(self.constraints), math.inf)
        self._linear = linear
        self._first = N_COSTS + len(linear.accounts.measures)  # the first objective's account

    @property
    def linear(self) -> Instance:
        """The network without its functions."""
        return self._linear

    def linear_goal(self, goal: Goal) -> Goal:
        """The goal without its caps on objectives, or the total if it counts one."""
        return linear_goal(goal, self.linear.accounts)

    def beyond_bounds(self, goal: Goal) -> float:
        """A bound on plans beyond the assumed bounds: -inf if the goal has an `Objective`."""
        beyond = self.linear.beyond_bounds(self.linear_goal(goal))
        return -math.inf if beyond < math.inf and counted_in(self.network, goal) else beyond

    def scores(self, costs: Array, futures: Sequence[Quantities], is_plan: Array) -> Scores:
        """Score a population.

        Args:
            costs: Each member's costs in the linear part's accounts.
            is_plan: The members that keep the linear rules. The functions see only those, and
                count as 0 for the others.
        """
        values = np.zeros((len(costs), len(self.objectives)))
        violations = np.zeros((len(costs), len(self.constraints)))
        if is_plan.any():
            by_future = self._values([future.take(np.flatnonzero(is_plan)) for future in futures])
            count = len(self.objectives)
            values[is_plan] = (self.probability[:, None, None] * by_future[..., :count]).sum(axis=0)
            violations[is_plan] = by_future[..., count:].max(axis=0)
        before, after = np.split(costs, [self._first], axis=1)
        return Scores(np.hstack([before, values, after]), violations)

    def scores_of(self, solutions: Sequence[Solution], is_plan: Array | None = None) -> Scores:
        """Score solutions, which may have been scored before."""
        costs = np.array([self._unscored(solution).costs for solution in solutions])
        is_plan = np.ones(len(costs), bool) if is_plan is None else is_plan
        return self.scores(costs, quantities_by_future(self.linear, solutions), is_plan)

    def scored(self, solution: Solution) -> Solution | None:
        """A solution with the objectives among its costs, or None if it breaks a constraint."""
        (costs,), (violations,) = self.scores_of([solution])
        self.least_violations = np.minimum(self.least_violations, violations)
        return None if (violations > 0).any() else replace(solution, costs=costs)

    def broken_by(self, solution: Solution) -> list[Constraint]:
        """The constraints that a solution breaks."""
        violations = self.scores_of([solution]).violations[0]
        return [self.constraints[at] for at in np.flatnonzero(violations > 0)]

    def profit(self, solution: Solution) -> float:
        """The profit, on which no function has a bearing."""
        return self.linear.profit(solution)

    def plan(self, solution: Solution, **details: Any) -> Plan:
        """A scored solution as a plan, with the objectives among its measures."""
        plan = self.linear.plan(self._unscored(solution), **details)
        names = [objective.name for objective in self.objectives]
        scenarios = plan.scenarios
        if scenarios and names:
            by_future = np.zeros((len(scenarios), 1, len(names)))
            if plan.status != "infeasible" or solution.costs[self._first :][: len(names)].any():
                by_future = self._values(quantities_by_future(self.linear, [solution]))
            scenarios = [
                row | dict(zip(names, values, strict=False))
                for row, values in zip(scenarios, by_future[:, 0].tolist(), strict=True)
            ]
        values = dict(zip(names, solution.costs[self._first :].tolist(), strict=False))
        return replace(
            plan,
            measures=plan.measures | values,
            maximized=list(self.accounts.maximized),
            scenarios=scenarios,
            plugins=[plugin.name for plugin in self.network.plugins],
        )

    def answers(self, solution: Solution) -> dict[str, Any]:
        """The cost to serve and the distances, on which no function has a bearing."""
        return self.linear.answers(self._unscored(solution))

    def _values(self, futures: Sequence[Quantities]) -> Array:
        """By future, plan and function, with the objectives first."""
        functions = functions_in(self.network)
        populations = map(Quantities.plans, futures, self.graphs)
        return np.array(
            [np.column_stack([function(plans) for function in functions]) for plans in populations]
        )

    def _unscored(self, solution: Solution) -> Solution:
        if len(solution.costs) == len(self.linear.accounts):
            return solution
        of_functions = slice(self._first, self._first + len(self.objectives))
        return replace(solution, costs=np.delete(solution.costs, of_functions))


def instance_for(
    network: Network, goal: Goal, report: Callable[[float], object] = lambda share: None
) -> Instance:
    """`build_instance`, for a network that may have functions."""
    if not functions_in(network):
        return build_instance(network, goal, report)
    linear = without_functions(network)
    return Nonlinear(
        network, build_instance(linear, linear_goal(goal, accounts_of(linear)), report)
    )
