"""A network as a search holds it, whether it has one future or many."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scn_opt.model.graph._accounts import Accounts
from scn_opt.model.graph._beyond import assumption_in, beyond_bounds
from scn_opt.model.graph._goal import Goal
from scn_opt.model.graph._graph import Graph, build_graph
from scn_opt.model.program._solution import Solution
from scn_opt.model.results._plans import make_plan
from scn_opt.model.results._serving import Served, serving
from scn_opt.model.stages._plans import answers_of, plan_of
from scn_opt.model.stages._stages import Stages, build_stages
from scn_opt.model.stages._two_stage_solution import TwoStageSolution
from scn_opt.network import Network, has_two_stages
from scn_opt.plan import Plan


class Instance(ABC):
    """What is true of a whole network, and how its solutions become plans.

    Attributes:
        graphs: A graph for each scenario. Without scenarios there is one.
        has_stages: Whether the design is chosen before the future is known.
    """

    has_stages: bool

    def __init__(self, network: Network, accounts: Accounts, graphs: Sequence[Graph]) -> None:
        self.network = network
        self.accounts = accounts
        self.graphs = graphs
        self.has_prices = any(graph.has_prices for graph in graphs)

    @property
    def graph(self) -> Graph:
        """The graph of a network with one future. No other network has one."""
        raise TypeError(
            f"{self.network.name} has many futures or functions, so no one graph holds it."
        )

    @property
    def stages(self) -> Stages:
        """The stages of a network with scenarios or recourse. No other network has them."""
        raise TypeError(f"{self.network.name} has one future or functions, so no stages hold it.")

    def stages_for(self, goal: Goal) -> Stages:
        """The stages for a goal. With recourse they hold its caps, so they may be built again."""
        stages = self.stages
        if stages.recourse and goal.caps != stages.futures[0].model.goal.caps:
            return build_stages(self.network, goal)
        return stages

    @property
    def linear(self) -> "Instance":
        """The part that a program can hold. It is all, unless the network has users' functions."""
        return self

    def linear_goal(self, goal: Goal) -> Goal:
        """A goal as the linear part is searched for it."""
        return goal

    def scored(self, solution: Solution) -> Solution | None:
        """A solution of the linear part as one of the whole, or None if it is none."""
        return solution

    @property
    def assumption(self) -> str:
        """If a bound on the final stock is assumed, a sentence on why and on the remedy."""
        assuming = (graph for graph in self.graphs if graph.final_stock.is_assumed.any())
        return next(map(assumption_in, assuming), "")

    def beyond_bounds(self, goal: Goal) -> float:
        """No plan whose final stock is beyond an assumed bound has a lower value than this.

        So a bound on the model's solutions holds for all plans only up to it. It is infinite if
        every bound is proven.
        """
        if not any(graph.final_stock.is_assumed.any() for graph in self.graphs):
            return math.inf
        excess, rest = np.array([beyond_bounds(graph, goal) for graph in self.graphs]).T
        shares = self.stages.probability if self.has_stages else np.ones(1)
        is_possible = np.isfinite(excess)
        if not is_possible.any():
            return math.inf
        value = (shares[is_possible] * excess[is_possible]).min() + rest.min()
        value -= float(goal.weights @ goal.origin)
        # A norm is at least its largest term, and so at least their mean.
        return float(value if goal.p == 1 else max(value, 0) / np.count_nonzero(goal.weights))

    @abstractmethod
    def profit(self, solution: Solution) -> float:
        """A solution's profit: expected with scenarios, and with recourse the worst case's."""

    @abstractmethod
    def plan(self, solution: Solution, **details: Any) -> Plan:
        """A solution as a plan, not yet checked. `details` are the plan's other fields."""

    @abstractmethod
    def answers(self, solution: Solution) -> dict[str, Any]:
        """The fields in which a plan says what each customer costs, and how far its goods come."""


class SingleStage(Instance):
    """A network with one future, in which all is decided at once."""

    has_stages = False

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph.network, graph.accounts, [graph])

    @property
    def graph(self) -> Graph:
        """The network's only graph."""
        return self.graphs[0]

    def profit(self, solution: Solution) -> float:
        """All possible sales less the total."""
        return solution.profit(self.graph)

    def plan(self, solution: Solution, **details: Any) -> Plan:
        """A solution as a plan, not yet checked."""
        return make_plan(self.graph, solution, **details)

    def answers(self, solution: Solution) -> dict[str, Any]:
        """The cost to serve and the distances."""
        return serving([Served(1.0, self.graph, solution)])


class TwoStage(Instance):
    """A network with scenarios or recourse. Its solutions are `TwoStageSolution`s."""

    has_stages = True

    def __init__(self, stages: Stages) -> None:
        graphs = [future.model.graph for future in stages.futures]
        super().__init__(stages.network, stages.accounts, graphs)
        self._stages = stages

    @property
    def stages(self) -> Stages:
        """The first stage and its futures."""
        return self._stages

    def profit(self, solution: Solution) -> float:
        """The expected profit, or with recourse that of the worst case."""
        recourse, event = self.stages.recourse, as_two_stage(solution).event
        if recourse and event:
            return solution.profit(replace(self.stages.graph, planned=recourse.demand(event)))
        return solution.profit_from(self.stages.full_sales)

    def plan(self, solution: Solution, **details: Any) -> Plan:
        """A solution as a plan with the flows of each future, not yet checked."""
        return plan_of(self.stages, as_two_stage(solution), **details)

    def answers(self, solution: Solution) -> dict[str, Any]:
        """The cost to serve and the distances, over all futures."""
        return answers_of(self.stages, as_two_stage(solution))


def as_two_stage(solution: Solution) -> TwoStageSolution:
    """A solution of a network with two stages, as the type that it is."""
    assert isinstance(solution, TwoStageSolution), (
        "a solution of two stages has flows for each future"
    )
    return solution


def build_instance(
    network: Network, goal: Goal, report: Callable[[float], object] = lambda share: None
) -> Instance:
    """Any network, ready to be searched for a goal. `report` is as in `build_stages`."""
    if has_two_stages(network):
        return TwoStage(build_stages(network, goal, report=report))
    return SingleStage(build_graph(network))
