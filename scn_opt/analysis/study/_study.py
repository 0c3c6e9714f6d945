"""The results of a comparison, and their statistics."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from pymoo.indicators.hv import HV
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.util.nds.non_dominated_sorting import find_non_dominated
from scipy import stats

from scn_opt import _notebook
from scn_opt._arrays import Array
from scn_opt._errors import InputError, did_you_mean
from scn_opt._text import table
from scn_opt.analysis.study._runs import Run


@dataclass(frozen=True)
class Study:
    """Runs of several algorithms on several problems.

    A run's value is its best objective (infinite if it found no feasible point) or, on several
    objectives, its hypervolume. Fronts are scaled from the ideal to the nadir of the reference
    front, with reference point 1.1. That is the problem's own front where it has one, and
    otherwise the non-dominated points of all runs. A measure of which more is better has its
    natural sign in values, and is negated in the runs' `F`.

    Attributes:
        algorithms: The algorithms' labels.
        problems: The problems' labels.
        evaluations: The budget of each run.
        runs: Each finished run, with `algorithm`, `problem`, `seed`, `evaluations`, `seconds`,
            and its best feasible points `X` and `F`, a row each.
    """

    algorithms: tuple[str, ...]
    problems: tuple[str, ...]
    evaluations: int
    runs: tuple[Run, ...] = field(repr=False)
    _references: Mapping[str, Any] = field(repr=False)  # a problem's n_obj and known front

    def select(
        self, algorithms: Sequence[str] | None = None, problems: Sequence[str] | None = None
    ) -> "Study":
        """The part of the study on these algorithms and problems."""
        a, p = tuple(algorithms or self.algorithms), tuple(problems or self.problems)
        self._require(a, p)
        runs = tuple(run for run in self.runs if run.algorithm in a and run.problem in p)
        return replace(self, algorithms=a, problems=p, runs=runs)

    def measure(self, problem: str) -> str:
        """What the values on a problem are: `objective` or `hypervolume`."""
        return "objective" if self._references[problem]["n_obj"] == 1 else "hypervolume"

    def values(self, algorithm: str, problem: str) -> Array:
        """The value of each run, by seed."""
        self._require([algorithm], [problem])
        return np.array([self._value(problem, run.F) for run in self._runs[algorithm, problem]])

    def curve(self, algorithm: str, problem: str) -> tuple[Array, Array]:
        """Evaluation counts, and the median value of the runs at each."""
        self._require([algorithm], [problem])
        runs = self._runs[algorithm, problem]
        counts = np.unique([count for run in runs for count, _ in run.curve])
        rows = []
        for run in runs:
            values = np.array([self._value(problem, F) for _, F in [(0, []), *run.curve]])
            rows.append(values[np.searchsorted([c for c, _ in run.curve], counts, side="right")])
        return counts, np.median(rows, axis=0) if rows else counts

    def summary(self) -> list[dict[str, Any]]:
        """A row for each problem and algorithm.

        `mean` and `std` (the sample's) cover the runs that found a feasible point, `median` all
        of them. `gap` is the median's distance from a known optimum: relative, or absolute where
        the optimum is 0. `igd_plus` is the median IGD+ of fronts. `evaluations` is how many a run
        used, on average.
        """
        return [self._summarize(a, p) for p in self.problems for a in self.algorithms]

    def wilcoxon(self, baseline: str | None = None) -> list[dict[str, Any]]:
        """Two-sided rank-sum tests of each algorithm against `baseline` (the first, by default).

        `p_holm` is corrected by Holm's method over the tests on one problem. `verdict` says
        whether the algorithm is better or worse than the baseline at the 5% level.
        """
        baseline = baseline or self.algorithms[0]
        rows = []
        for problem in self.problems:
            base = self._losses(baseline, problem)
            losses = {a: self._losses(a, problem) for a in self.algorithms if a != baseline}
            tests = {a: _rank_sum(x, base) for a, x in losses.items() if len(x) and len(base)}
            corrected = holm([p for p, _ in tests.values()])
            for (name, (p, lower)), p_holm in zip(tests.items(), corrected, strict=True):
                verdict = "no difference" if p_holm >= 0.05 else "better" if lower else "worse"
                row = {"problem": problem, "algorithm": name, "baseline": baseline}
                rows.append(row | {"p": p, "p_holm": float(p_holm), "verdict": verdict})
        return rows

    def friedman(self) -> tuple[dict[str, float], float | None]:
        """Each algorithm's mean rank (1 is best) by its median on each problem, and the p-value.

        The p-value is None with fewer than three algorithms or two problems, or only ties.
        """
        whole = [p for p in self.problems if all(self._runs[a, p] for a in self.algorithms)]
        if not whole:
            return {}, None
        medians = [[np.median(self._losses(a, p)) for a in self.algorithms] for p in whole]
        ranks = stats.rankdata(medians, axis=1)
        testable = len(self.algorithms) >= 3 and len(whole) >= 2 and np.ptp(ranks) > 0
        p_value = float(stats.friedmanchisquare(*ranks.T).pvalue) if testable else None
        return dict(zip(self.algorithms, ranks.mean(axis=0).tolist(), strict=True)), p_value

    def __str__(self) -> str:
        title, *tables, ranks = self._summary()
        return "\n\n".join([title, *(table(rows) for rows in tables if rows), ranks])

    def _repr_html_(self) -> str:
        return _notebook.summary(*self._summary())

    def _summary(self) -> tuple[str, list[dict[str, Any]], list[dict[str, Any]], str]:
        ranks, p_value = self.friedman()
        order = ", ".join(f"{a} {ranks[a]:.2f}" for a in sorted(ranks, key=ranks.__getitem__))
        return (
            f"{len(self.runs)} runs of {self.evaluations:,} evaluations",
            self.summary(),
            self.wilcoxon(),
            f"Friedman ranks: {order}" + (f" (p = {p_value:.3g})" if p_value else ""),
        )

    def _require(self, algorithms: Sequence[str], problems: Sequence[str]) -> None:
        for wanted, known in (algorithms, self.algorithms), (problems, self.problems):
            for name in wanted:
                if name not in known:
                    raise InputError(f"The study has no {name!r}. {did_you_mean(name, known)}")

    @cached_property
    def _runs(self) -> dict[tuple[str, str], list[Run]]:
        pairs = [(a, p) for a in self.algorithms for p in self.problems]
        groups: dict[tuple[str, str], list[Run]] = {pair: [] for pair in pairs}
        for run in sorted(self.runs, key=lambda run: run.seed):
            groups[run.algorithm, run.problem].append(run)
        return groups

    @cached_property
    def _fronts(self) -> dict[str, Array]:
        fronts = {}
        for problem in self.problems:
            points = self._references[problem]["front"] or [
                point for run in self.runs if run.problem == problem for point in run.F
            ]
            if points and self.measure(problem) == "hypervolume":
                F = np.unique(points, axis=0)
                fronts[problem] = F[find_non_dominated(F)]
        return fronts

    def _scaled(self, problem: str, F: Any) -> Array:
        front = self._fronts[problem]
        spread = np.ptp(front, axis=0)
        return (np.asarray(F) - front.min(axis=0)) / np.where(spread > 0, spread, 1)

    def _value(self, problem: str, F: list[list[float]]) -> float:
        if self.measure(problem) == "objective":
            return self._sign(problem) * (F[0][0] if F else np.inf)
        return float(HV(ref_point=np.full(len(F[0]), 1.1))(self._scaled(problem, F))) if F else 0.0

    def _losses(self, algorithm: str, problem: str) -> Array:
        return self.values(algorithm, problem) * self._sign(problem)

    def _sign(self, problem: str) -> int:
        """1 where a lower value is better, and -1 where a higher one is."""
        higher = self.measure(problem) == "hypervolume" or "maximized" in self._references[problem]
        return -1 if higher else 1

    def _summarize(self, algorithm: str, problem: str) -> dict[str, Any]:
        runs, values = self._runs[algorithm, problem], self.values(algorithm, problem)
        found = values[[bool(run.F) for run in runs]]
        scale = np.abs(found).max(initial=0) or 1.0  # squares of values near 1e-200 would vanish
        row: dict[str, Any] = {
            "problem": problem,
            "algorithm": algorithm,
            "measure": self.measure(problem),
            "runs": len(runs),
            "feasible": len(found),
            "mean": float(found.mean()) if len(found) else None,
            "std": float((found / scale).std(ddof=1) * scale) if len(found) > 1 else None,
            "median": float(np.median(values)) if runs else None,
            "gap": None,
            "igd_plus": None,
            "evaluations": round(np.mean([run.evaluations for run in runs])) if runs else None,
        }
        if runs and problem in self._fronts:
            distance = IGDPlus(self._scaled(problem, self._fronts[problem]))
            each = [distance(self._scaled(problem, run.F)) if run.F else np.inf for run in runs]
            row["igd_plus"] = float(np.median(each))
        elif runs and (known := self._references[problem]["front"]):
            row["gap"] = (self._sign(problem) * row["median"] - known[0][0]) / (
                abs(known[0][0]) or 1
            )
        return row


def holm(p_values: Sequence[float]) -> Array:
    """Holm's step-down correction (1979), in the order given."""
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(stepped, 1)[np.argsort(order)]


def _rank_sum(sample: Array, base: Array) -> tuple[float, bool]:
    """The p-value, corrected for ties, and whether the sample tends to be the lower."""
    ranks = stats.rankdata(np.append(sample, base))  # ranks first, as values may be infinite
    if np.ptp(ranks) == 0:
        return 1.0, False
    test = stats.mannwhitneyu(ranks[: len(sample)], ranks[len(sample) :])
    return float(test.pvalue), bool(test.statistic < len(sample) * len(base) / 2)
