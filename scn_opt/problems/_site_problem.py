"""A network as a pymoo problem over what to open."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from scn_opt._arrays import Array
from scn_opt._errors import InputError
from scn_opt.engine._designs import Designs
from scn_opt.engine._ideal import around_ideal
from scn_opt.model._goal import Goal, Vector, make_goal
from scn_opt.model._graph import build_graph
from scn_opt.model._instance import SingleStage
from scn_opt.model._model import Model, build_model
from scn_opt.network._network import Network, has_two_stages, require_network
from scn_opt.plan._plan import Plan
from scn_opt.problems._pickling import Derived, goal_as_data, goal_from, require_same_encoding
from scn_opt.problems._problem import checked_vector_of


class SiteProblem(Problem):
    """A yes or no for each site or operation whose opening matters. An LP finds the flows.

    It suits `SiteSearch`, and pymoo's algorithms with binary operators. The one constraint is
    positive where no flows exist. The arguments are those of `SCNProblem`, for one objective.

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
        graph = build_graph(network)
        goal = make_goal(graph.accounts, objective, weights, p, ideal, caps)
        self._prepare(Designs(build_model(graph, around_ideal(SingleStage(graph), goal)[0])))

    def _prepare(self, designs: Designs) -> None:
        model = designs.model
        self.network, self._goal = model.graph.network, model.goal
        self._derived = Derived(designs)
        self.decisions = _decisions_of(model)
        super().__init__(n_var=model.n_switches, n_obj=1, n_ieq_constr=1, xl=0, xu=1, vtype=bool)

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        designs = [self._designs.routed(row, one_of_many=True) for row in x]
        moves = self._designs.router.moves
        out["F"] = np.array([design.value if design else np.inf for design in designs])
        breaches = [0 if d else 1 + moves.breach(r > 0.5) for d, r in zip(designs, x, strict=True)]
        out["G"] = np.array(breaches)

    def decode(self, x: ArrayLike) -> Plan:
        """The plan whose value `evaluate` gives. What it would leave idle is closed."""
        design, model = self._designs.routed(checked_vector_of(self, x)), self._designs.model
        if design is None:
            raise InputError("No flows keep the rules with only these sites and operations open.")
        instance = SingleStage(model.graph)
        return instance.plan(
            design.solution,
            status="feasible",
            objective=model.goal.name,
            value=model.goal.natural(design.value),
            options=model.goal.options(),
            **instance.answers(design.solution),
        )

    @property
    def _designs(self) -> Designs:
        return self._derived.get(self._build_designs, lambda other: Designs(other.model))

    def _build_designs(self) -> Designs:
        model = build_model(build_graph(self.network), self._goal)
        require_same_encoding(self.network, _decisions_of(model) == self.decisions)
        return Designs(model)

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


def _decisions_of(model: Model) -> list[tuple[Any, ...]]:
    """What each variable opens, as `SiteProblem.decisions` lists it."""
    sites, periods = model.graph.table("sites"), model.graph.table("periods")["period"]
    when = [periods[sites["period"][model.switch_site]]] if len(periods) else []
    return list(zip(sites["site"][model.switch_site], model.switch_label, *when, strict=True))


def problem_on(designs: Designs) -> SiteProblem:
    """The problem from parts that a solver has already built."""
    problem = SiteProblem.__new__(SiteProblem)
    problem._prepare(designs)
    return problem


def designs_of(problem: SiteProblem) -> Designs:
    """What a problem evaluates with, for the package's solvers."""
    return problem._designs
