"""A supply chain network as a pymoo problem."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from scn_opt._arrays import Array
from scn_opt._checkpoints import Outdated
from scn_opt._errors import InputError
from scn_opt.engine._ideal import around_ideal
from scn_opt.model._accounts import accounts_of
from scn_opt.model._goal import Goal, Vector, checked_objectives, make_goal
from scn_opt.model._graph import Graph, build_graph
from scn_opt.model.rules import is_compiled
from scn_opt.model.stages._plans import answers_of, plan_of
from scn_opt.model.stages._stages import StagedGraph, graph_for
from scn_opt.network._network import Network, require_network
from scn_opt.plan._plan import Plan
from scn_opt.problems._lp_decoder import LPDecoder
from scn_opt.problems._staged_decoder import staged_decoder


class SCNProblem(Problem):
    """A network over real keys in [-1, 1], on which any pymoo algorithm runs as it is.

    The first constraint is the share of volume that the decoder could not place, or of the
    choices that it could not make. Each cap adds one, as the share by which it is exceeded. A
    measure of which more is better is negated in F.

    With scenarios or recourse the keys choose the design, and LPs find the flows of each future.
    F then holds expected values, or those of the worst case.

    Args:
        network: The network.
        objective: None for the four costs (transport, processing, operating, carbon); a list of
            names; or one name: a cost, `total`, a measure, `tail` or `lp`.
        weights: For `lp`, the four costs' weights. Equal by default.
        p: For `lp`, the norm: 1 (the default), 2 or `math.inf`.
        ideal: For `lp`, each cost's own optimum. Solved for by default.
        caps: Limits by name, such as `{"carbon": 500}`. Where more is better, one is a floor.

    Attributes:
        network: The network.
    """

    def __init__(
        self,
        network: Network,
        objective: str | Sequence[str] | None = None,
        *,
        weights: Vector | None = None,
        p: float | None = None,
        ideal: Vector | None = None,
        caps: Mapping[str, float] | None = None,
    ) -> None:
        accounts = accounts_of(require_network(network))
        name = objective if isinstance(objective, str) else "total"
        names = () if isinstance(objective, str) else checked_objectives(accounts, objective)
        goal = make_goal(accounts, name, weights, p, ideal, caps)
        graph = graph_for(network, goal)
        self._prepare(graph, around_ideal(graph, goal)[0], names)

    def _prepare(self, graph: Graph, goal: Goal, names: tuple[str, ...]) -> None:
        self.network, self._names, self._goal = graph.network, names, goal
        self._decoder = _decoder_for(graph, goal, names)
        super().__init__(
            n_var=self._decoder.n_keys,
            n_obj=len(names) or 1,
            n_ieq_constr=1 + len(goal.caps),
            xl=-1.0,
            xu=1.0,
            vtype=float,
        )

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        costs, unplaced = self._decoder.costs(x)
        measured = [(costs * row).sum(axis=1) for row in self._goal.accounts.weights(self._names)]
        out["F"] = np.column_stack(measured or [self._goal.value(costs)])
        out["G"] = np.column_stack([unplaced, self._goal.excess(costs) - self._decoder.rounding])

    def decode(self, x: ArrayLike) -> Plan:
        """The very plan whose costs `evaluate` gives for one vector.

        Its status is `infeasible` if the vector breaks one of this class's constraints.
        """
        keys = checked_vector_of(self, x)
        solution, unplaced = self._decoder.solution(keys)
        sound = (
            unplaced <= 0 and (self._goal.excess(solution.costs) <= self._decoder.rounding).all()
        )
        return plan_of(
            self._decoder.graph,
            solution,
            status="feasible" if sound else "infeasible",
            objective=self._goal.name,
            value=self._goal.natural(self._goal.value(solution.costs)),
            options=self._goal.options(),
            **answers_of(self._decoder.graph, solution),
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if state and isinstance(self._decoder.graph, Outdated):  # pymoo's wrappers pass no state
            self._decoder = _decoder_for(build_graph(self.network), self._goal, self._names)

    def _identity(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_decoder"}


def _decoder_for(graph: Graph, goal: Goal, names: Sequence[str]) -> Any:
    if isinstance(graph, StagedGraph):
        return staged_decoder(graph, goal, names)
    if not is_compiled(graph):
        return LPDecoder(graph, goal, names)
    from scn_opt.problems._decoder import Decoder  # numba takes half a second to load

    return Decoder(graph)


def problem_for(graph: Graph, goal: Goal, names: Sequence[str] = ()) -> SCNProblem:
    """The problem from parts that a solver has already built."""
    problem = SCNProblem.__new__(SCNProblem)
    problem._prepare(graph, goal, tuple(names))
    return problem


def parts_of(problem: SCNProblem) -> tuple[Any, Goal]:
    """A problem's decoder and goal, for the package's solvers."""
    return problem._decoder, problem._goal


def checked_vector_of(problem: Problem, x: ArrayLike | None) -> Array:
    """One point of a problem, as `decode` takes it."""
    if x is None:
        raise InputError("There is no vector to decode: the search found no feasible point.")
    vector = np.asarray(x, dtype=float)
    if vector.shape not in ((problem.n_var,), (1, problem.n_var)):
        raise InputError(
            f"decode takes one vector of {problem.n_var} numbers, not an array of shape "
            f"{vector.shape}. For a front, decode each row."
        )
    return vector.ravel()
