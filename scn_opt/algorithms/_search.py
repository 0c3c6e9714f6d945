"""Any pymoo algorithm, run on a problem until a budget is spent."""

import copy
import math
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import moocore
import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.util.nds.non_dominated_sorting import find_non_dominated

from scn_opt._arrays import Array
from scn_opt._errors import InputError
from scn_opt._faulty_releases import refuse_if_faulty
from scn_opt.algorithms._budget import Budget
from scn_opt.algorithms._evaluator import OverBudget, quicken
from scn_opt.algorithms._kinds import NEED_PENALTY, descends_from, least_population
from scn_opt.algorithms._penalty import Penalized
from scn_opt.algorithms._restarts import renew, start_seed

_IDLE_STEPS = 100  # without an evaluation, after which an algorithm counts as stopped
_TINY_POPULATION = 5


class Search:
    """One run. An algorithm that stops early starts afresh, and the best is kept throughout.

    Whatever the algorithm raises becomes an `InputError` of one line.

    Args:
        algorithm: It is copied for each start, and itself left unused.
        subject: What messages call the problem.
        label: What messages call the algorithm. The default is the name of its class.

    Attributes:
        optimum: The best point so far, or the non-dominated ones, or else the least infeasible.
        evaluations: How many the finished generations took.
        generations: How many are finished.
    """

    def __init__(
        self,
        algorithm: Algorithm,
        problem: Problem,
        budget: Budget,
        seed: int,
        subject: str,
        label: str | None = None,
    ) -> None:
        if problem.n_obj > 1:
            refuse_if_faulty("moocore", moocore.__version__)
        self._algorithm, self._problem, self._budget, self._seed = algorithm, problem, budget, seed
        self._subject, self._label = subject, label or type(algorithm).__name__
        self.optimum: list[Individual] = []
        self.evaluations = self.generations = 0
        self._spent = False

    @property
    def done(self) -> float:
        """The share of the budget that is spent."""
        return self._budget.share(self.evaluations, self.generations)

    def check(self) -> None:
        """Let the algorithm refuse the problem now, before any time is spent."""
        with self._reported("cannot run"):
            self._start(0)

    def run(self, first_points: Sequence[Array] = ()) -> Iterator[None]:
        """Pause after each generation. `first_points` replace members of the very first."""
        restarts = 0
        while True:
            before = self.generations
            with self._reported("cannot run"):
                algorithm, evaluator = self._start(restarts)
            if self._spent:  # some evaluate while they are set up
                return
            with self._reported("failed"):
                yield from self._generations(algorithm, evaluator, first_points)
            if self._spent or self.done >= 1 or self.generations == before:
                return
            restarts, first_points = restarts + 1, ()

    def _start(self, restarts: int) -> tuple[Algorithm, Any]:
        """A copy that is set up, and the evaluator that counts for it."""
        problem = self._problem
        if not problem.has_constraints():
            return self._set_up(problem, restarts)
        if not descends_from(self._algorithm, *NEED_PENALTY):
            try:
                return self._set_up(problem, restarts)
            except Exception as error:  # pymoo has no other way to say what an algorithm takes
                if "constrain" not in str(error).lower():
                    raise
        return self._set_up(Penalized(problem), restarts)

    def _set_up(self, problem: Problem, restarts: int) -> tuple[Algorithm, Any]:
        algorithm = copy.deepcopy(self._algorithm)
        if getattr(algorithm, "automated_dm", True) is None:
            raise ValueError("it asks a person to rank points as it runs. Give it an automated_dm.")
        if (least := least_population(algorithm)) > 1 and algorithm.pop_size < least:
            raise ValueError(f"it needs a population of {least} or more, not {algorithm.pop_size}")
        left = self._budget.after(self.evaluations, self.generations)
        quicken(algorithm, left.evaluations)
        if restarts:
            renew(algorithm, problem.n_var, restarts, left.evaluations)
        evaluator, seed = algorithm.evaluator, start_seed(algorithm, self._seed, restarts)
        evaluator.n_eval = 0
        algorithm.termination = None
        algorithm.setup(problem, termination=left.termination(algorithm), seed=seed, verbose=False)
        return algorithm, evaluator

    def _generations(
        self, algorithm: Algorithm, evaluator: Any, first_points: Sequence[Array]
    ) -> Iterator[None]:
        earlier, before, idle = self.optimum, self.evaluations, 0
        counted = self._budget.evaluations < math.inf
        while algorithm.has_next() and idle < _IDLE_STEPS:
            generation, evaluated = algorithm.n_gen, evaluator.n_eval
            _step(algorithm, first_points)
            first_points = ()
            if before + evaluator.n_eval > self._budget.evaluations:
                raise OverBudget  # a user's own evaluator cannot be stopped beforehand
            idle = idle + 1 if counted and evaluator.n_eval == evaluated else 0
            if algorithm.n_gen != generation:
                found = [] if algorithm.opt is None else list(algorithm.opt)
                if isinstance(algorithm.problem, Penalized):
                    found = [Penalized.restored(member) for member in found]
                # Within one start a front is the algorithm's own: an archive would flatter it.
                self.optimum = _best(
                    found + (self.optimum if self._problem.n_obj == 1 else earlier)
                )
                self.evaluations = before + evaluator.n_eval
                self.generations += 1
                yield
            elif self._budget.time_share() >= 1:  # some take a step for each individual
                return

    @contextmanager
    def _reported(self, verb: str) -> Iterator[None]:
        try:
            yield
        except OverBudget:
            self._spent = True
        except Exception as error:
            cause = " ".join(str(error).split()).rstrip(".!")
            if verb == "failed" or not cause:
                cause = f"{type(error).__name__}: {cause}".removesuffix(": ")
            message = f"{self._label} {verb} on {self._subject}: {cause}."
            size = getattr(self._algorithm, "pop_size", None)
            if verb == "failed" and isinstance(size, int) and size < _TINY_POPULATION:
                message += f" A population of {size} may be too small for it."
            raise InputError(message) from error


def _step(algorithm: Algorithm, points: Sequence[Array]) -> None:
    """`algorithm.next()`, with these points in place of the first that it proposes."""
    if descends_from(algorithm, "NRBO"):  # its steps explode beyond this length, 100 by default
        algorithm.max_iteration = algorithm.termination.n_max_gen
    if descends_from(algorithm, "CMAES") and isinstance(vars(algorithm).get("es"), Generator):
        algorithm.es = _Watched(algorithm.es)
    infills = algorithm.infill()
    if infills is None:
        algorithm.advance()
        return
    if isinstance(infills, Population):
        for member, x in zip(infills, points, strict=False):
            member.X = x
    algorithm.evaluator.eval(algorithm.problem, infills, algorithm=algorithm)
    algorithm.advance(infills=infills)
    if isinstance(steps := getattr(algorithm, "es", None), _Watched) and steps.interrupted:
        raise KeyboardInterrupt


class _Watched:
    """Notes a Ctrl-C within cma, which pymoo's CMAES swallows as if the search had converged."""

    def __init__(self, steps: Generator[Any, Any, Any]) -> None:
        self._steps, self.interrupted = steps, False

    def send(self, values: Any) -> Any:
        try:
            return self._steps.send(values)
        except KeyboardInterrupt:
            self.interrupted = True
            raise

    def __getattr__(self, name: str) -> Any:
        return getattr(self._steps, name)


def _best(members: list[Individual]) -> list[Individual]:
    """The non-dominated solutions (one, for a single objective), or else the least infeasible."""
    feasible = [member for member in members if member.feas and np.isfinite(member.F).all()]
    if not feasible:
        infeasible = [member for member in members if member.CV[0] > 0]
        return sorted(infeasible, key=lambda member: member.CV[0])[:1]
    F = np.array([member.F for member in feasible])
    return [feasible[k] for k in ([F.argmin()] if F.shape[1] == 1 else find_non_dominated(F))]
