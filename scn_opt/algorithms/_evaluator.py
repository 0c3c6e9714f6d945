"""pymoo's evaluator, with less work for each individual."""

import math
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import Problem


class OverBudget(Exception):
    """Raised when a population would take more evaluations than the budget has left."""


class _BatchEvaluator(Evaluator):
    # The limit on evaluations. Checkpoints store it under this name. Its default is on the class,
    # since a stored study knows an algorithm by its attributes.
    most = math.inf

    def _eval(self, problem: Problem, pop: Population, wanted: list[str], **kwargs: Any) -> None:
        if self.n_eval + len(pop) > self.most:
            raise OverBudget
        if wanted != ["F", "G", "H"]:
            return super()._eval(problem, pop, wanted, **kwargs)
        members = pop.tolist()
        X = np.array([member.X for member in members])
        out = problem.evaluate(X, return_values_of=wanted, return_as_dictionary=True, **kwargs)
        names, nothing = {*out, *wanted}, np.empty((len(X), 0))
        # pymoo's wrappers that turn constraints into objectives give no G or H at all.
        F, G, H = out.pop("F").reshape(len(X), -1), out.pop("G", nothing), out.pop("H", nothing)
        satisfied = ((G <= 0).all(axis=1) & (H == 0).all(axis=1)).tolist()
        for member, f, g, h, feasible in zip(members, F, G, H, satisfied, strict=True):
            member.F, member.G, member.H = f.copy(), g.copy(), h.copy()
            member.evaluated.update(names)
            if feasible:
                member.CV = np.zeros(1)
        pop.set(**{name: values for name, values in out.items() if values is not None})


def quicken(algorithm: Algorithm, max_evaluations: float = math.inf) -> None:
    """Replace pymoo's own evaluator, which stores values and sums violations one at a time.

    It raises `OverBudget` rather than go beyond `max_evaluations`.
    """
    if type(algorithm.evaluator) is Evaluator:
        quick = _BatchEvaluator()
        quick.__dict__.update(vars(algorithm.evaluator))
        algorithm.evaluator = quick
    if max_evaluations < math.inf and isinstance(algorithm.evaluator, _BatchEvaluator):
        algorithm.evaluator.most = max_evaluations
