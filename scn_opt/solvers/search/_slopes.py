"""The tangent of a user's function at a point, by differences over one population."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt.engine.highs import Clock
from scn_opt.engine.parameters import parameters
from scn_opt.model import Graph
from scn_opt.plugins import Constraint, Objective, Plans, PluginError
from scn_opt.problems.internal import Quantities

_JITTER = 1e-4  # the share by which a point is moved at random, to get it off a kink
STEP = 1e-7  # of a difference, as a share of the amount. It must be far less than the jitter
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
        """The tangent's value at a point."""
        return self.constant + sum(
            float(slope @ point[name]) for name, slope in self.slopes.items()
        )

    def resembles(self, other: "Tangent") -> bool:
        """Whether two tangents have nearly the same slopes."""
        return self.slopes.keys() == other.slopes.keys() and all(
            np.abs(slope - other.slopes[name]).max() <= 100 * _JITTER * np.abs(slope).max()
            for name, slope in self.slopes.items()
        )


def free_places(graph: Graph, name: str) -> Array:
    """The places of the throughputs, stocks or flows that can be above 0."""
    if name == "flow":
        return np.unique(graph.arc_lane)
    return np.flatnonzero((graph.keeps if name == "stock" else graph.usable)[: graph.n_operations])


def sign_of(function: Function) -> int:
    """The factor that makes less better."""
    return -1 if isinstance(function, Objective) and function.better == "higher" else 1


def value_of(function: Function, plans: Plans) -> Array:
    """A function's values, in the sign in which less is better."""
    return sign_of(function) * function(plans)


def point_of(plan: Quantities) -> Point:
    """The only plan of a population, with all its amounts written out."""
    amounts = plan._replace(flow=plan.flow.toarray())._asdict()
    return {name: rows[0] for name, rows in amounts.items()}


def tangent_near(
    function: Function, graph: Graph, point: Point, random: np.random.Generator, clock: Clock
) -> Tangent | None:
    """The tangent near a point. None if it is flat, takes too long, or the function fails there."""
    near = {
        name: amounts if name == "open" else amounts * (1 - _JITTER * random.random(len(amounts)))
        for name, amounts in point.items()
    }
    if tangent := _tangent_at(function, graph, near, clock):
        return tangent
    # Amounts that are all 0 tie too, and then no one of them alone moves a maximum.
    lifted = dict(near)
    for name, amounts in near.items():
        if name != "open":
            lifted[name] = amounts + _JITTER * _usual(amounts) * random.random(len(amounts))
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
    slopes = {name: slope for name, slope in slopes.items() if slope.any()}
    if not slopes:
        return None
    size = sum(
        float(np.abs(slope) @ near[name]) for name, slope in slopes.items() if name != "open"
    )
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
        self.value = float(value_of(function, cast(Plans, watched))[0])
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
        at = free_places(graph, name)
        if len(at) * len(amounts) > parameters().functions.most_probed:
            raise TimeoutError
        step = STEP * np.maximum(amounts[at], _usual(amounts))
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
            values[part] = value_of(
                self._function, plans._replace(**{name: moved}).plans(self._graph)
            )
        return values

    def _repeated(self, count: int) -> Quantities:
        """Copies of the point, without the amounts that the function does not read."""
        rows = {
            name: sparse.csr_array(amounts[None] if name in self.used else (1, len(amounts)))
            for name, amounts in self._point.items()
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
