"""A supply chain network as a pymoo problem."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from scn_opt._arrays import Array
from scn_opt._errors import InputError
from scn_opt.engine._ideal import around_ideal
from scn_opt.model._accounts import accounts_of
from scn_opt.model._goal import Goal, Vector, checked_objectives, make_goal
from scn_opt.model._instance import Instance, build_instance
from scn_opt.network._network import Network, require_network
from scn_opt.plan._plan import Plan
from scn_opt.problems._decoders import AnyDecoder, decoder_for
from scn_opt.problems._pickling import Derived, goal_as_data, goal_from, require_same_encoding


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
        instance = build_instance(network, goal)
        self._prepare(instance, around_ideal(instance, goal)[0], names)

    def _prepare(self, instance: Instance, goal: Goal, names: tuple[str, ...]) -> None:
        self.network, self._names, self._goal = instance.network, names, goal
        self._derived = Derived(decoder_for(instance, goal, names))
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
        return self._decoder.instance.plan(
            solution,
            status="feasible" if sound else "infeasible",
            objective=self._goal.name,
            value=self._goal.natural(self._goal.value(solution.costs)),
            options=self._goal.options(),
            **self._decoder.instance.answers(solution),
        )

    @property
    def _decoder(self) -> AnyDecoder:
        return self._derived.get(self._build_decoder, copy.copy)

    def _build_decoder(self) -> AnyDecoder:
        decoder = decoder_for(build_instance(self.network, self._goal), self._goal, self._names)
        require_same_encoding(self.network, decoder.n_keys == self.n_var)
        return decoder

    def __getstate__(self) -> dict[str, Any]:
        plain = {"_goal": goal_as_data(self._goal), "_derived": self._derived.key}
        return super().__getstate__() | plain

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__dict__.pop("_decoder", None)  # which earlier releases stored
        if state:  # in their pickles of pymoo's wrappers, the inner problem has none
            self._goal = goal_from(state["_goal"], self.network)
            self._derived = Derived(key=state.get("_derived"))

    def _identity(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_derived"}


def problem_for(instance: Instance, goal: Goal, names: Sequence[str] = ()) -> SCNProblem:
    """The problem from parts that a solver has already built."""
    problem = SCNProblem.__new__(SCNProblem)
    problem._prepare(instance, goal, tuple(names))
    return problem


def parts_of(problem: SCNProblem) -> tuple[AnyDecoder, Goal]:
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
