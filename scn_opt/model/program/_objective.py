"""A goal as the caps and the objective of a program (eq. 11, 29-31)."""

import math
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt.model._captions import Caption
from scn_opt.model.graph._goal import Goal
from scn_opt.model.program._builder import Builder
from scn_opt.rules import Rows

_FOLDS = 13  # each quarters the error of the 2-norm's approximation; this leaves 2e-8


def add_goal(model: Builder, goal: Goal) -> tuple[Array, float, float]:
    """Add the caps and any norm. Returns each column's cost, a constant, and a unit for both."""
    for name, weights, cap in zip(goal.caps, *goal.cap_rows(), strict=True):
        caption = Caption("cap", words=name)
        model.shift(caption, model.cost_row(weights, cap, caption=caption), amount=abs(cap))
    cost, constant = model.weighted_costs(goal.weights)
    unit = model.cost_unit(cost)
    if goal.p == 1:
        return cost, constant - float(goal.weights @ goal.origin), unit

    # term >= weight × (cost - origin), for each account. For p = inf they share one column.
    upper = 2 * (
        np.abs(cost) @ model.upper + abs(constant) + np.abs(goal.weights * goal.origin).sum()
    )
    weighted = np.diag(goal.weights)[goal.weights != 0]
    terms = list(model.columns(np.full(len(weighted) if goal.p == 2 else 1, upper), unit))
    for term, weights in zip(np.broadcast_to(terms, len(weighted)), weighted, strict=True):
        model.put(model.cost_row(weights, weights @ goal.origin, unit, Rows.AUXILIARY), term, -1)
    while len(terms) > 1:
        terms = [*terms[2:], _hypotenuse(model, terms[0], terms[1], upper, unit)]
    cost = np.zeros(len(model.upper))
    cost[terms] = 1
    return cost, 0.0, unit


def _hypotenuse(model: Builder, u: Any, v: Any, upper: float, unit: float) -> Any:
    """A column that is at least √(u² + v²), from outside, so that bounds stay valid.

    The point is turned toward the axis by halving angles and folded over it (Ben-Tal and
    Nemirovski, 2001, doi:10.1287/moor.26.2.193.10561).
    """

    def row(columns: list[Any], values: list[float], high: float = np.inf) -> None:
        model.put(model.rows(1, 0, high, unit, Rows.AUXILIARY), columns, values)

    for fold in range(_FOLDS + 1):
        across, along = model.columns(np.full(2, upper), unit)
        cos, sin = math.cos(math.pi / 2 ** (fold + 2)), math.sin(math.pi / 2 ** (fold + 2))
        row([along, u, v], [1, -cos, -sin], high=0)  # along = u cos + v sin
        for sign in 1, -1:  # across >= |v cos - u sin|
            row([across, u, v], [1, sign * sin, -sign * cos])
        row([along, across], [2 * sin / cos, -1])  # which gives `across` a narrow range
        u, v = along, across
    return u
