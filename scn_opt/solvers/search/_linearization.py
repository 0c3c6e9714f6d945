"""Users' functions replaced by their tangents, which a program can hold.

This is outer approximation (Duran and Grossmann, 1986, doi:10.1007/BF02592064), with slopes found
by differences. It leads to the optimum if the functions are convex. Nothing is known of a user's
function, so it only proposes plans, and none of its bounds is ever claimed.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, cast

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt._vocabulary import CUSTOMER
from scn_opt.engine._clock import Clock
from scn_opt.engine._parameters import parameters
from scn_opt.model._graph import Graph
from scn_opt.model._solution import Solution
from scn_opt.plugins import Constraint, Model, Objective, Plans, PluginError, Rule
from scn_opt.problems._nonlinear import Nonlinear
from scn_opt.problems._population import Quantities, quantities_by_future

_JITTER = 1e-4  # the share by which a point is moved at random, to get it off a kink
_STEP = 1e-7  # of a difference, as a share of the amount. It must be far less than the jitter
_DIGITS = 7  # of a slope that are more than the rounding of such a difference

Function = Objective | Constraint
Point = Mapping[str, Array]  # one plan's amounts, by the names of `Quantities`


@dataclass(frozen=True, eq=False)
class Tangent:
    """constant + Σ slope × amount, for a function of which less is better.

    Attributes:
        size: That of its terms, to which errors are compared. It is 0 if only sites count, since
            they are whole numbers.
    """

    slopes: Point
    constant: float
    size: float

    def at(self, point: Point) -> float:
        """Its value for a plan."""
        return self.constant + sum(float(own @ point[name]) for name, own in self.slopes.items())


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

    def knows(self, functions: Sequence[Function]) -> list[Function]:
        """Those of the functions that have a tangent."""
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

    def _refine(self, function: Function, futures: Sequence[Quantities], clock: Clock) -> float:
        """`refine`, for one function at one point in each future."""
        graphs, largest = self._instance.graphs, 0.0
        points = [_point_of(future) for future in futures]
        values = [_value(function, plans)[0] for plans in map(Quantities.plans, futures, graphs)]
        errors = [self._error(function, *pair) for pair in zip(points, values, strict=True)]
        for at in np.argsort(errors)[::-1][: parameters().functions.futures_per_round]:
            if not errors[at]:
                break
            tangent = _tangent(function, graphs[at], points[at], self._random, clock)
            if tangent is not None:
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
        return error if error > _STEP * known.reach else 0.0

    def _add(self, function: Function, tangent: Tangent, point: Point, value: float) -> None:
        """Keep a tangent. One that lies above the function here shows it not convex, and goes."""
        known = self._known.setdefault(function.name, Approximation())
        known.reach = max(known.reach, abs(value), tangent.size)
        below = [one for one in known.tangents if one.at(point) <= value + 1e-5 * known.reach]
        known.tangents = [*below, tangent][-parameters().functions.kept_tangents :]


class _Tangents(Rule):
    """Each constraint's tangents are at most 0. Each objective is at least its tangents."""

    name = "(tangents)"

    def __init__(
        self, known: Sequence[tuple[Function, Approximation]], margin: float, is_site: Array
    ) -> None:
        self._known = [(function, replace(own)) for function, own in known]
        self._margin, self._is_site = margin, is_site

    def add(self, model: Model) -> None:
        for function, known in self._known:
            ceiling: Any = 0
            if isinstance(function, Objective):
                above = model.variable(f"({function.name})", upper=-2 * _floor(known))
                ceiling = above.sum(over="period") + _floor(known)
                model.measure(function.name, _sign(function) * ceiling, function.better)
            for tangent in known.tangents:
                height: Any = tangent.constant + self._margin * tangent.size
                for name, slopes in tangent.slopes.items():
                    terms = getattr(model, name) * (
                        slopes[self._is_site] if name == "open" else slopes
                    )
                    height = terms.sum().sum(over="period") + height
                model.require(height <= ceiling, function.name)


def _floor(known: Approximation) -> float:
    return -parameters().functions.estimate_range * (known.reach or 1)


def _between(start: Quantities, end: Quantities, share: float) -> Quantities:
    """The amounts this share of the way from one plan to another, with the sites of both open."""
    mixed = Quantities(*((1 - share) * a + share * b for a, b in zip(start, end, strict=True)))
    return mixed._replace(open=np.maximum(start.open, end.open))


def _sign(function: Function) -> int:
    return -1 if isinstance(function, Objective) and function.better == "higher" else 1


def _value(function: Function, plans: Plans) -> Array:
    """A function's values, in the sign in which less is better."""
    return _sign(function) * function(plans)


def _point_of(plan: Quantities) -> Point:
    amounts = plan._replace(flow=plan.flow.toarray())._asdict()
    return {name: rows[0] for name, rows in amounts.items()}


def _tangent(
    function: Function, graph: Graph, point: Point, random: np.random.Generator, clock: Clock
) -> Tangent | None:
    """The tangent near a point. None if it is flat, takes too long, or the function fails there."""
    near = {
        name: own if name == "open" else own * (1 - _JITTER * random.random(len(own)))
        for name, own in point.items()
    }
    if tangent := _tangent_at(function, graph, near, clock):
        return tangent
    # Amounts that are all 0 tie too, and then no one of them alone moves a maximum.
    lifted = {
        name: own if name == "open" else own + _JITTER * _usual(own) * random.random(len(own))
        for name, own in near.items()
    }
    return _tangent_at(function, graph, lifted, clock)


def _usual(amounts: Array) -> float:
    """The mean of the amounts above 0, or 1."""
    return float(amounts[amounts > 0].mean()) if amounts.any() else 1.0


def _tangent_at(function: Function, graph: Graph, near: Point, clock: Clock) -> Tangent | None:
    try:
        with np.errstate(all="ignore"):
            probe = _Probe(function, graph, near, clock)
            slopes = {name: probe.slopes(name) for name in probe.used}
    except (PluginError, TimeoutError):  # these points are no plans, so it need not take them
        return None
    slopes = {name: own for name, own in slopes.items() if own.any()}
    if not slopes:
        return None
    size = sum(float(np.abs(own) @ near[name]) for name, own in slopes.items() if name != "open")
    constant = probe.value - Tangent(slopes, 0, 0).at(near)
    return Tangent(slopes, constant, max(size, abs(constant)) if set(slopes) - {"open"} else 0.0)


class _Probe:
    """A function around one point.

    Attributes:
        used: The quantities that the function reads.
    """

    def __init__(self, function: Function, graph: Graph, point: Point, clock: Clock) -> None:
        self._function, self._graph, self._point, self._clock = function, graph, point, clock
        self.used = list(point)
        watched = _Watched(self._repeated(1).plans(graph))
        self.value = float(_value(function, cast(Plans, watched))[0])
        self.used = [name for name in point if name in watched.read]

    def slopes(self, name: str) -> Array:
        """How the function changes with each amount of one quantity."""
        graph, amounts = self._graph, self._point[name]
        slopes = np.zeros(len(amounts))
        if name == "open":
            at = np.flatnonzero(graph.candidate)
            turn = 1 - 2 * amounts[at]
            slopes[at] = _difference(self._moved(name, at, turn), self.value) * turn
            return slopes
        free = graph.keeps if name == "stock" else graph.usable
        at = np.unique(graph.arc_lane) if name == "flow" else np.flatnonzero(free[: len(amounts)])
        if len(at) * len(amounts) > parameters().functions.most_probed:
            raise TimeoutError
        step = _STEP * np.maximum(amounts[at], _usual(amounts))
        # Between one step and two, so that a jump at 0 does not pass for a slope.
        rise = _difference(self._moved(name, at, 2 * step), self._moved(name, at, step))
        slopes[at] = [float(f"{slope:.{_DIGITS}g}") for slope in (rise / step).tolist()]
        return slopes

    def _moved(self, name: str, at: Array, steps: Array) -> Array:
        """The function's value with each of these amounts moved in turn."""
        width = sum(len(self._point[used]) for used in self.used)
        count = max(parameters().functions.probed_at_once // width, 1)
        values = np.zeros(len(at))
        for start in range(0, len(at), count):
            if self._clock.over():
                raise TimeoutError
            part = slice(start, start + count)
            rows = np.arange(len(at[part]))
            plans = self._repeated(len(rows))
            amounts = getattr(plans, name)
            moved = amounts + sparse.csr_array((steps[part], (rows, at[part])), amounts.shape)
            values[part] = _value(
                self._function, plans._replace(**{name: moved}).plans(self._graph)
            )
        return values

    def _repeated(self, count: int) -> Quantities:
        """So many copies of the point, without the amounts that the function does not read."""
        rows = {
            name: sparse.csr_array(own[None] if name in self.used else (1, len(own)))
            for name, own in self._point.items()
        }
        return Quantities(**{name: row[np.zeros(count, int)] for name, row in rows.items()})


class _Watched:
    """Stands in for plans, and notes which quantities are read."""

    def __init__(self, plans: Plans) -> None:
        self._plans, self.read = plans, set[str]()

    def __len__(self) -> int:
        return len(self._plans)

    def __getattr__(self, name: str) -> Any:
        self.read.add("flow" if name == "delivered" else name)
        return getattr(self._plans, name)


def _difference(first: Array, second: Any) -> Array:
    """First less second, or 0 where only rounding tells them apart."""
    return np.where(np.abs(first - second) > 1e-14 * np.abs(first), first - second, 0.0)
