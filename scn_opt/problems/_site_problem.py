"""A network as a pymoo problem over what to open."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from scn_opt._arrays import Array, picked
from scn_opt._errors import InputError
from scn_opt.engine.heuristics import Design, Designs
from scn_opt.engine.highs import Clock
from scn_opt.engine.methods import around_ideal
from scn_opt.engine.relaxation import LP
from scn_opt.model import Goal, Instance, Model, SingleStage, Vector, build_model, make_goal
from scn_opt.network import Network, has_two_stages, require_network
from scn_opt.plan import Plan
from scn_opt.problems._nonlinear import (
    Nonlinear,
    all_accounts,
    constraints_in,
    instance_for,
    objectives_in,
)
from scn_opt.problems._pickling import Derived, goal_as_data, goal_from, require_same_encoding
from scn_opt.problems._problem import checked_vector_of


@dataclass(frozen=True)
class _Parts:
    """What a `SiteProblem` derives from its network. The designs know only the linear part."""

    instance: Instance
    designs: Designs


class SiteProblem(Problem):
    """A yes or no for each site or operation whose opening matters. An LP finds the flows.

    It suits `SiteSearch`, and pymoo's algorithms with binary operators. The first constraint is
    positive where no flows exist. The arguments are those of `SCNProblem`, for one objective.

    The LP knows no `Objective` and no `Constraint`: for an `Objective`, the flows are the cheapest.
    Each cap on an `Objective` adds a constraint, and then each `Constraint` does.

    Attributes:
        network: The network.
        decisions: What each variable opens: a pair of site and item, or of site and None. A
            size, a lane or a single source stands in words in the item's place. Where the network
            has periods, the period's name comes third.
    """

    def __init__(
        self,
        network: Network,
        objective: str = "total",
        *,
        weights: Vector | None = None,
        p: float | None = None,
        ideal: Vector | None = None,
        caps: Mapping[str, float] | None = None,
    ) -> None:
        if has_two_stages(require_network(network)):
            raise InputError(
                "SiteProblem takes no network with scenarios or recourse. Use SCNProblem, whose "
                "keys then choose the design."
            )
        goal = make_goal(all_accounts(network), objective, weights, p, ideal, caps)
        instance = instance_for(network, goal)
        goal = around_ideal(instance, goal)[0]
        self._prepare(_parts_for(instance, goal), goal)

    def _prepare(self, parts: _Parts, goal: Goal) -> None:
        self.network, self._goal = parts.instance.network, goal
        self._derived = Derived(parts)
        self.decisions = _decisions_of(parts.designs.model)
        count = 1 + len(self._function_caps.caps) + len(constraints_in(self.network))
        super().__init__(
            n_var=len(self.decisions), n_obj=1, n_ieq_constr=count, xl=0, xu=1, vtype=bool
        )

    @property
    def _function_caps(self) -> Goal:
        """The goal with only those caps that the LP does not know."""
        names = [objective.name for objective in objectives_in(self.network)]
        caps = {name: cap for name, cap in self._goal.caps.items() if name in names}
        return replace(self._goal, caps=caps)

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        routing = self._parts.designs
        designs = [self._routed(row, one_of_many=True) for row in x]
        F, G = np.full(len(x), np.inf), np.zeros((len(x), self.n_ieq_constr))
        is_routed = np.array([design is not None for design in designs], bool)
        G[~is_routed, 0] = [1 + routing.router.moves.breach(row > 0.5) for row in x[~is_routed]]
        if routed := [design for design in designs if design]:
            _, F[is_routed], G[is_routed, 1:] = self._scores(routed)
        out["F"], out["G"] = F, G

    def _routed(self, x: Array, one_of_many: bool = False) -> Design | None:
        """A vector's design with its flows, or None if no flows keep the rules."""
        routing = self._parts.designs
        design = routing.routed(x, one_of_many=one_of_many)
        if design is None or not isinstance(self._parts.instance, Nonlinear):
            return design
        # Functions tell equally cheap flows apart, so these must not depend on the LPs before.
        on = np.asarray(x, float) > 0.5
        on &= picked(on, routing.model.parent, True)
        solution = LP(routing.model).route(on, Clock(None))
        return replace(design, solution=solution) if solution else design

    def _scores(self, designs: list[Design]) -> tuple[Array, Array, Array]:
        """Each design's costs, its value, and the constraints after the first."""
        instance, solutions = self._parts.instance, [design.solution for design in designs]
        if isinstance(instance, Nonlinear):
            costs, violations = instance.scores_of(solutions)
            violations = np.hstack([self._function_caps.excess(costs), violations])
            return costs, self._goal.value(costs), violations
        costs = np.array([solution.costs for solution in solutions])
        return costs, np.array([design.value for design in designs]), np.zeros((len(costs), 0))

    def decode(self, x: ArrayLike) -> Plan:
        """The plan whose value `evaluate` gives. What it would leave idle is closed.

        Its status is `infeasible` if it breaks a `Constraint`, or a cap on an `Objective`.
        """
        design = self._routed(checked_vector_of(self, x))
        if design is None:
            raise InputError("No flows keep the rules with only these sites and operations open.")
        (costs,), (value,), (violations,) = self._scores([design])
        instance, solution = self._parts.instance, replace(design.solution, costs=costs)
        return instance.plan(
            solution,
            status="infeasible" if (violations > 0).any() else "feasible",
            objective=self._goal.name,
            value=self._goal.natural(value),
            options=self._goal.options(),
            **instance.answers(solution),
        )

    @property
    def _parts(self) -> _Parts:
        def shared(other: _Parts) -> _Parts:
            return _Parts(other.instance, Designs(other.designs.model))

        return self._derived.get(self._build, shared)

    def _build(self) -> _Parts:
        parts = _parts_for(instance_for(self.network, self._goal), self._goal)
        require_same_encoding(self.network, _decisions_of(parts.designs.model) == self.decisions)
        return parts

    def __getstate__(self) -> dict[str, Any]:
        plain = {"_goal": goal_as_data(self._goal), "_derived": self._derived.key}
        return super().__getstate__() | plain

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if not state:  # as the inner problem in earlier releases' pickles of pymoo's wrappers
            return
        goal = state.get("_goal")
        if goal is None:  # earlier releases stored the whole model, with the goal in it
            goal = (state.get("_model") or state["_designs"].model).goal
            for name in "_model", "_known", "_designs":
                self.__dict__.pop(name, None)
        self._goal = goal_from(goal, self.network)
        self._derived = Derived(key=state.get("_derived"))

    def _identity(self) -> tuple[Network, Goal]:
        return self.network, self._goal


def _parts_for(instance: Instance, goal: Goal) -> _Parts:
    model = build_model(instance.linear.graph, instance.linear_goal(goal))
    return _Parts(instance, Designs(model))


def _decisions_of(model: Model) -> list[tuple[Any, ...]]:
    """What each variable opens, as `SiteProblem.decisions` lists it."""
    sites, periods = model.graph.table("sites"), model.graph.table("periods")["period"]
    when = [periods[sites["period"][model.binary_site]]] if len(periods) else []
    return list(zip(sites["site"][model.binary_site], model.binary_label, *when, strict=True))


def problem_on(designs: Designs) -> SiteProblem:
    """The problem from parts that a solver has already built."""
    problem = SiteProblem.__new__(SiteProblem)
    problem._prepare(_Parts(SingleStage(designs.model.graph), designs), designs.model.goal)
    return problem


def designs_of(problem: SiteProblem) -> Designs:
    """What a problem evaluates with, for the package's solvers."""
    return problem._parts.designs


def instance_and_goal_of(problem: SiteProblem) -> tuple[Instance, Goal]:
    """What a problem is about, for the package's solvers."""
    return problem._parts.instance, problem._goal
