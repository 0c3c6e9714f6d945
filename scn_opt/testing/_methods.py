"""Every method on one network, each held to the checker and to what the others have proven."""

import math
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import highspy
import numpy as np

from scn_opt._errors import InfeasibleError, NoPlanError
from scn_opt.analysis.front import pareto
from scn_opt.analysis.stress import stress
from scn_opt.io import temporary_folder
from scn_opt.network import Network, statements_of, without_plugin
from scn_opt.plan import Plan, load_plan
from scn_opt.plugins import Rule
from scn_opt.problems.internal import SCNProblem
from scn_opt.solvers import check_plan, export_model, solve

_TOLERANCE = 1e-5  # of a total, and wider than the gap at which a plan counts as optimal
_SECONDS = 60  # for one search, which only an author's own network may need
_POPULATION = 6


class Disagreement(Exception):
    """A plan fails the check, or a method contradicts another."""


class Methods:
    """The methods, and what they have found so far.

    Attributes:
        best: The cheapest plan, or None.
        bound: The highest bound on the total. It is infinite if a method has proven that no plan
            exists.
        has_effect: Whether the rule is known to change the least total.
    """

    def __init__(self, network: Network, rule: Rule, seed: int, partial_check: bool) -> None:
        self._network, self._rule, self._seed = network, rule, seed
        self._partial_check = partial_check
        self.best: Plan | None = None
        self.bound, self._bound_by = -math.inf, ""
        self.has_effect = False

    def steps(self) -> dict[str, Callable[[], None]]:
        """By name, each method that takes such a network, in the order in which to run them."""
        steps = {
            "exact": lambda: self._solve("exact"),
            "auto": lambda: self._solve("auto"),
            "a metaheuristic": self._metaheuristic,
            "SCNProblem": self._decode,
            "pareto": self._front,
            "export_model": self._export,
            "stress": self._stress,
            "saving": self._save,
            "the plan without the rule": self._without_rule,
        }
        if self._network.settings["recourse"]:
            del steps["pareto"], steps["export_model"]
        return steps

    def _solve(self, algorithm: str, **options: int) -> None:
        try:
            plan = solve(
                self._network,
                algorithm,
                time_limit=_SECONDS,
                seed=self._seed,
                workers=1,
                **options,  # type: ignore[arg-type]
            )
        except InfeasibleError:
            self._take_bound(math.inf, algorithm)
        else:
            self._take(plan)
            if plan.bound is not None:
                self._take_bound(plan.bound, algorithm)

    def _metaheuristic(self) -> None:
        try:
            self._solve("ga", pop_size=_POPULATION, generations=2)
        except NoPlanError as error:
            if type(error) is not NoPlanError:  # so short a search may well find nothing
                raise

    def _decode(self) -> None:
        problem = SCNProblem(self._network, "total")
        X = np.random.default_rng(self._seed).uniform(-1, 1, (_POPULATION, problem.n_var))
        for x, f, g in zip(X, *problem.evaluate(X), strict=True):
            if (g <= 0).all():
                self._take(plan := problem.decode(x))
                _require_equal("F", f[0], "the decoded plan's total", plan.total)

    def _front(self) -> None:
        if self.best:
            front = pareto(
                self._network,
                "exact",
                objectives=["total", "carbon"],
                points=3,
                time_limit=_SECONDS,
                workers=1,
            )
            for plan in front.plans:
                self._take(plan)

    def _export(self) -> None:
        if self.best and self.best.total - self.bound > _allowance(self.best.total):
            return  # the optimum is not known
        with _scratch_folder() as folder:
            export_model(self._network, folder / "model.mps")
            optimum = _optimum_of(folder / "model.mps")
        least = self.best.total if self.best else math.inf
        _require_equal("The exported model's optimum", optimum, "the least total", least)

    def _stress(self) -> None:
        if self.best:
            result = stress(self._network, self.best, scenarios=3, seed=self._seed)
            if not all(np.isfinite(costs).all() for costs in result.rerouted.values()):
                raise Disagreement("The cost of a re-routed plan is not a finite number.")

    def _save(self) -> None:
        if self.best:
            with _scratch_folder() as folder:
                self.best.save(folder / "plan")
                self._take(load_plan(folder / "plan"))

    def _without_rule(self) -> None:
        """See whether the rule matters here, and whether its `check` sees what `add` forbids."""
        rule, network = self._rule, self._network
        try:
            plan = solve(without_plugin(network, rule), "exact", time_limit=_SECONDS, workers=1)
        except InfeasibleError:
            return
        least = self.best.total if self.best else math.inf
        self.has_effect = abs(least - plan.total) > _allowance(plan.total)
        statement = next(statements_of(network))
        if self._partial_check or type(rule).check is Rule.check or statement.variables:
            return
        names = [
            requirement.name
            for requirement in statement.requirements
            if requirement.rule == rule.name
        ]
        violations = check_plan(network, plan).violations
        broken = [line for line in violations if any(name in line for name in names)]
        if broken and not list(rule.check(plan) or ()):
            raise Disagreement(
                f"Its check passes a plan that its add forbids. {broken[0]} If check is meant to "
                "test only further things, give partial_check=True."
            )

    def _take(self, plan: Plan) -> None:
        if not (verdict := check_plan(self._network, plan)):
            raise Disagreement(f"Its plan fails the check. {verdict}")
        if self.best is None or plan.total < self.best.total:
            self.best = plan
        self._require_order()

    def _take_bound(self, bound: float, method: str) -> None:
        if bound > self.bound:
            self.bound, self._bound_by = bound, method
        self._require_order()

    def _require_order(self) -> None:
        if self.best and self.bound - self.best.total > _allowance(self.best.total):
            claim = "exists" if self.bound == math.inf else f"costs less than {self.bound:,.10g}"
            raise Disagreement(
                f"{self._bound_by} says that no plan {claim}, but one that passes the check costs "
                f"{self.best.total:,.10g}."
            )


def _allowance(total: float) -> float:
    return _TOLERANCE * max(abs(total), 1)


def _require_equal(name: str, value: float, other_name: str, other: float) -> None:
    if not math.isclose(value, other, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE):
        raise Disagreement(f"{name} is {value:,.10g}, but {other_name} is {other:,.10g}.")


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    folder = temporary_folder("scn-opt-")
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _optimum_of(path: Path) -> float:
    """What plain HiGHS, without our engine, makes of a model's file. Infinite if it has no plan."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", _TOLERANCE / 100)
    highs.readModel(str(path))
    with ThreadPoolExecutor(1) as pool:  # a thread keeps the thread count of its first run
        pool.submit(highs.run).result()
    status = highs.getModelStatus().name
    if status not in ("kOptimal", "kInfeasible"):
        raise Disagreement(f"HiGHS ends with the status {status} on the exported model.")
    return highs.getObjectiveValue() if status == "kOptimal" else math.inf
