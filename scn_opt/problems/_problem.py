"""A supply chain network as a pymoo problem."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from scn_opt._arrays import Array
from scn_opt._errors import InputError, did_you_mean
from scn_opt.engine.methods import around_ideal
from scn_opt.model import Goal, Instance, Vector, checked_objectives, make_goal
from scn_opt.network import Network, require_network, scenarios_of
from scn_opt.plan import Plan
from scn_opt.plugins import Plans
from scn_opt.problems._decoders import AnyDecoder, decoder_for
from scn_opt.problems._nonlinear import Nonlinear, all_accounts, constraints_in, instance_for
from scn_opt.problems._pickling import Derived, goal_as_data, goal_from, require_same_encoding


@dataclass(frozen=True)
class _Parts:
    """What an `SCNProblem` derives from its network. The decoder knows only the linear part."""

    instance: Instance
    decoder: AnyDecoder


class SCNProblem(Problem):
    """A network over real keys in [-1, 1], on which any pymoo algorithm runs as it is.

    The first constraint is the share of volume that the decoder could not place, or of the
    choices that it could not make. Each cap adds one, as the share by which it is exceeded.
    Then each `Constraint` of the network adds one, as its highest value. A measure or an
    `Objective` of which more is better is negated in F. For a vector that breaks the first
    constraint, the network's `Objective`s and `Constraint`s are not called, and count as 0.

    With scenarios or recourse the keys choose the design, and LPs find the flows of each future.
    F then holds expected values, or those of the worst case.

    Args:
        network: The network.
        objective: None for the four costs (transport, processing, operating, carbon); a list of
            names; or one name: a cost, `total`, a measure, an `Objective`, `tail` or `lp`.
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
        accounts = all_accounts(require_network(network))
        name = objective if isinstance(objective, str) else "total"
        names = () if isinstance(objective, str) else checked_objectives(accounts, objective)
        goal = make_goal(accounts, name, weights, p, ideal, caps)
        instance = instance_for(network, goal)
        self._prepare(instance, around_ideal(instance, goal)[0], names)

    def _prepare(self, instance: Instance, goal: Goal, names: tuple[str, ...]) -> None:
        self.network, self._names, self._goal = instance.network, names, goal
        self._derived = Derived(_Parts(instance, decoder_for(instance, goal, names)))
        super().__init__(
            n_var=self._decoder.n_keys,
            n_obj=len(names) or 1,
            n_ieq_constr=1 + len(goal.caps) + len(constraints_in(self.network)),
            xl=-1.0,
            xu=1.0,
            vtype=float,
        )

    def _evaluate(self, x: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        instance = self._parts.instance
        if isinstance(instance, Nonlinear):
            costs, unplaced, futures = self._decoder.population(x)
            costs, violations = instance.scores(costs, futures, unplaced <= 0)
        else:
            costs, unplaced = self._decoder.costs(x)
            violations = np.zeros((len(x), 0))
        measured = [(costs * row).sum(axis=1) for row in self._goal.accounts.weights(self._names)]
        out["F"] = np.column_stack(measured or [self._goal.value(costs)])
        out["G"] = np.column_stack([unplaced, self._excess(costs), violations])

    def _excess(self, costs: Array) -> Array:
        return self._goal.excess(costs) - self._decoder.rounding

    def arrays(self, X: ArrayLike, scenario: str | None = None) -> Plans:
        """The plans of a population, as an `Objective` or a `Constraint` is given them.

        A vector that breaks the first constraint gives a plan that is incomplete. With recourse,
        the flows are those of each plan's worst case.

        Args:
            X: A vector in each row.
            scenario: Whose flows to give. A network with scenarios needs it.
        """
        keys = np.atleast_2d(np.asarray(X, dtype=float))
        if keys.ndim != 2 or keys.shape[1] != self.n_var or not len(keys):
            raise InputError(
                f"arrays takes rows of {self.n_var} numbers, not an array of shape {keys.shape}."
            )
        names: list[Any] = list(scenarios_of(self.network)) or [None]
        if names == [None] and scenario is not None:
            raise InputError(f"{self.network.name} has no scenarios, so leave scenario out.")
        if scenario not in names:
            raise InputError(
                "Each scenario has flows of its own. Name one, as in "
                f"arrays(X, scenario={names[0]!r}). {did_you_mean(str(scenario), names)}"
            )
        at = names.index(scenario)
        return self._decoder.population(keys)[2][at].plans(self._parts.instance.graphs[at])

    def decode(self, x: ArrayLike) -> Plan:
        """The very plan whose costs `evaluate` gives for one vector.

        Its status is `infeasible` if the vector breaks one of this class's constraints.
        """
        keys = checked_vector_of(self, x)
        solution, unplaced = self._decoder.solution(keys)
        instance, sound = self._parts.instance, unplaced <= 0
        if isinstance(instance, Nonlinear):
            (costs,), (violations,) = instance.scores_of([solution], np.array([sound]))
            solution = replace(solution, costs=costs)
            sound = sound and bool((violations <= 0).all())
        sound = sound and bool((self._excess(solution.costs) <= 0).all())
        return instance.plan(
            solution,
            status="feasible" if sound else "infeasible",
            objective=self._goal.name,
            value=self._goal.natural(self._goal.value(solution.costs)),
            options=self._goal.options(),
            **instance.answers(solution),
        )

    @property
    def _decoder(self) -> AnyDecoder:
        return self._parts.decoder

    @property
    def _parts(self) -> _Parts:
        return self._derived.get(
            self._build, lambda other: _Parts(other.instance, copy.copy(other.decoder))
        )

    def _build(self) -> _Parts:
        instance = instance_for(self.network, self._goal)
        decoder = decoder_for(instance, self._goal, self._names)
        require_same_encoding(self.network, decoder.n_keys == self.n_var)
        return _Parts(instance, decoder)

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


def instance_of(problem: SCNProblem) -> Instance:
    """A problem's network as a search holds it, for the package's solvers."""
    return problem._parts.instance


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
