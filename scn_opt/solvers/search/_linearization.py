"""Users' functions replaced by their tangents, which a program can hold.

This is outer approximation (Duran and Grossmann, 1986, doi:10.1007/BF02592064), with slopes found
by differences. It leads to the optimum if the functions are convex. Nothing is known of a user's
function, so it only proposes plans, and none of its bounds is ever claimed.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt._vocabulary import CUSTOMER
from scn_opt.engine.highs import Clock
from scn_opt.engine.parameters import parameters
from scn_opt.expressions import Comparison, Entries, Expression, data
from scn_opt.model import Graph, Solution
from scn_opt.plugins import Constraint, Objective, PluginError, Rule, RuleModel
from scn_opt.problems.internal import Nonlinear, Quantities, quantities_by_future
from scn_opt.solvers.search._slopes import (
    STEP,
    Function,
    Point,
    Tangent,
    free_places,
    point_of,
    sign_of,
    tangent_near,
    value_of,
)


@dataclass
class Approximation:
    """What is known of one function.

    Attributes:
        reach: The largest of its values and of its tangents' sizes so far.
    """

    tangents: list[Tangent] = field(default_factory=list)
    reach: float = 0.0


class Linearization:
    """The tangents of a network's functions, gathered over any number of searches."""

    def __init__(self, instance: Nonlinear, seed: int) -> None:
        self._instance, self._random = instance, np.random.default_rng(seed)
        self._known: dict[str, Approximation] = {}
        self._surveyed: set[str] = set()

    def knows(self, functions: Sequence[Function]) -> list[Function]:
        """The given functions that have a tangent."""
        return [function for function in functions if function.name in self._known]

    def floor(self, objective: Objective) -> float:
        """The lowest estimate of an objective under the tangents, where less is better."""
        return _floor(self._known[objective.name])

    def refine(
        self, solution: Solution, best: Solution | None, functions: Sequence[Function], clock: Clock
    ) -> float:
        """Add tangents where those so far misjudge a solution, or the way from it to the best.

        Tangents near the best keep the next answers from swinging between extremes.

        Returns the largest error that was mended, as a share of its tangent's size, or 0.
        """
        futures = quantities_by_future(self._instance.linear, [solution])
        if len({future.flow.shape for future in futures}) > 1:
            return 0.0  # one rule is written for all scenarios, so they must have the same lanes
        largest = max(self._refine(function, futures, clock) for function in functions)
        if best is not None and best is not solution:
            ends = quantities_by_future(self._instance.linear, [best])
            for share, function in product(parameters().functions.shares_toward_best, functions):
                between = [_between(*pair, share) for pair in zip(futures, ends, strict=True)]
                with suppress(PluginError), np.errstate(all="ignore"):  # these are no plans
                    self._refine(function, between, clock)
        return largest

    def survey(self, solution: Solution, functions: Sequence[Function], clock: Clock) -> None:
        """Add tangents at random points, which cost far less to find than a program's answers.

        They reveal the pieces of a maximum. Each function is surveyed once, and keeps none of
        these tangents if they show that it is not convex.
        """
        graph, tuning = self._instance.graphs[0], parameters().functions
        start = quantities_by_future(self._instance.linear, [solution])[0]
        for function in self.knows(functions):
            if function.name in self._surveyed:
                continue
            self._surveyed.add(function.name)
            known = self._known[function.name]
            seen = [(point_of(start), value_of(function, start.plans(graph))[0])]
            found: list[Tangent] = []
            with suppress(PluginError), np.errstate(all="ignore"):  # these points are no plans
                for plan in (
                    _shuffled(start, graph, self._random) for _ in range(tuning.survey_points)
                ):
                    if clock.over():
                        break
                    seen.append((point_of(plan), value_of(function, plan.plans(graph))[0]))
                    point, value = seen[-1]
                    height = max(tangent.at(point) for tangent in known.tangents + found)
                    if value - height > STEP * max(abs(value), known.reach) and (
                        tangent := tangent_near(function, graph, point, self._random, clock)
                    ):
                        found.append(tangent)
            pairs = product(found, seen)
            if all(
                _lies_below(tangent, point, value, known.reach) for tangent, (point, value) in pairs
            ):
                known.tangents = found + known.tangents

    def _refine(self, function: Function, futures: Sequence[Quantities], clock: Clock) -> float:
        """`refine`, for one function at one point in each future."""
        graphs, largest = self._instance.graphs, 0.0
        points = [point_of(future) for future in futures]
        values = [value_of(function, plans)[0] for plans in map(Quantities.plans, futures, graphs)]
        errors = [self._error(function, *pair) for pair in zip(points, values, strict=True)]
        for at in np.argsort(errors)[::-1][: parameters().functions.futures_per_round]:
            if not errors[at]:
                break
            found: list[Tangent] = []
            for _ in range(parameters().functions.tangents_per_point):  # a kink has several
                tangent = tangent_near(function, graphs[at], points[at], self._random, clock)
                if tangent is None or any(map(tangent.resembles, found)):
                    break
                found.append(tangent)
                self._add(function, tangent, points[at], values[at])
                largest = max(largest, errors[at] / (tangent.size or errors[at]))
        return largest

    def rule(self, functions: Sequence[Function], margin: float) -> Rule:
        """The tangents as a rule, in which each objective is a measure of the same name.

        Args:
            margin: The share of its size by which each tangent is raised, to be on the safe side.
        """
        is_site = self._instance.graphs[0].table("sites")["role"] != CUSTOMER
        pairs = [(function, self._known[function.name]) for function in self.knows(functions)]
        return _Tangents(pairs, margin, is_site)

    def _error(self, function: Function, point: Point, value: float) -> float:
        """By how much the tangents miss a function's value, or 0 if that does not matter."""
        known = self._known.get(function.name, Approximation())
        if isinstance(function, Constraint):
            return max(value, 0.0)
        if not known.tangents:
            return abs(value) or 1.0
        error = abs(value - max(tangent.at(point) for tangent in known.tangents))
        return error if error > STEP * known.reach else 0.0

    def _add(self, function: Function, tangent: Tangent, point: Point, value: float) -> None:
        """Keep a tangent. One that lies above the function here shows it not convex, and goes."""
        known = self._known.setdefault(function.name, Approximation())
        known.reach = max(known.reach, abs(value), tangent.size)
        below = [old for old in known.tangents if _lies_below(old, point, value, known.reach)]
        known.tangents = [*below, tangent][-parameters().functions.kept_tangents :]


class _Tangents(Rule):
    """Each constraint's tangents are at most 0. Each objective is at least its tangents."""

    name = "(tangents)"

    def __init__(
        self, known: Sequence[tuple[Function, Approximation]], margin: float, is_site: Array
    ) -> None:
        self._known = [(function, replace(knowledge)) for function, knowledge in known]
        self._margin, self._is_site = margin, is_site

    def add(self, model: RuleModel) -> None:
        for function, known in self._known:
            heights = self._heights(model, known.tangents)
            if isinstance(function, Objective):
                above = model.variable(f"({function.name})", upper=-2 * _floor(known))
                estimate = above.sum(over="period") + _floor(known)
                model.measure(function.name, sign_of(function) * estimate, function.better)
                heights -= estimate.at(heights.entries, np.zeros(len(heights), int))
            model.require(Comparison(heights, "<="), function.name)

    def _heights(self, model: RuleModel, tangents: Sequence[Tangent]) -> Expression:
        """One expression with an entry for each tangent. One for each would take far longer."""
        catalog = model.open.entries.catalog
        entries = Entries(catalog, len(tangents), {})
        heights = data(
            entries, [tangent.constant + self._margin * tangent.size for tangent in tangents]
        )
        for name in Quantities._fields:
            if rows := [row for row, tangent in enumerate(tangents) if name in tangent.slopes]:
                slopes = np.array([tangents[row].slopes[name] for row in rows])
                slopes = slopes[:, self._is_site] if name == "open" else slopes
                row, at = slopes.nonzero()
                terms = getattr(model, name).at(Entries(catalog, len(at), {}), at) * slopes[row, at]
                heights += terms.sum_into(entries, np.array(rows)[row])
        return heights


def _lies_below(tangent: Tangent, point: Point, value: float, reach: float) -> bool:
    """Whether a tangent is not above the function at a point, but for the error in its slopes."""
    return tangent.at(point) <= value + 100 * STEP * max(reach, abs(value), tangent.size)


def _shuffled(plan: Quantities, graph: Graph, random: np.random.Generator) -> Quantities:
    """A plan's sites, with the sums of its throughputs, stocks and flows spread at random."""
    spread = {}
    for name in "throughput", "stock", "flow":
        amounts, at = getattr(plan, name), free_places(graph, name)
        spread[name], shares = np.zeros(amounts.shape), random.exponential(size=len(at)) ** 2
        spread[name][0, at] = amounts.sum() * shares / (shares.sum() or 1)
    return plan._replace(**spread | {"flow": sparse.csr_array(spread["flow"])})


def _floor(known: Approximation) -> float:
    return -parameters().functions.estimate_range * (known.reach or 1)


def _between(start: Quantities, end: Quantities, share: float) -> Quantities:
    """The amounts this share of the way from one plan to another, with the sites of both open."""
    mixed = Quantities(*((1 - share) * a + share * b for a, b in zip(start, end, strict=True)))
    return mixed._replace(open=np.maximum(start.open, end.open))
