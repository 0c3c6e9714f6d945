"""Costs and measures as people see them: in their own sign, and with their units."""

import math
from collections.abc import Sequence

import numpy as np

from scn_opt._arrays import Array
from scn_opt._text import amount
from scn_opt.analysis.front._archive import normalized
from scn_opt.analysis.front._front import Front
from scn_opt.analysis.sweep._sweep import Sweep
from scn_opt.network._network import Network, tables_of
from scn_opt.plan._flat import flat
from scn_opt.plan._plan import Plan, Row, amounts, measure_rows


def amounts_on(front: Front, names: Sequence[str]) -> Array:
    """These costs and measures, a row a plan. Unlike in `Front.F`, none is negated."""
    return np.array([[row[name] for name in names] for row in map(amounts, front.plans)], float)


def best_to_worst(front: Front) -> tuple[Array, list[tuple[float, float]]]:
    """The objectives scaled from 0 at their best to 1 at their worst, and those two ends."""
    values = amounts_on(front, front.objectives)
    higher = np.array([name in front.plans[0].maximized for name in front.objectives])
    least, most = values.min(axis=0), values.max(axis=0)
    best, worst = np.where(higher, most, least).tolist(), np.where(higher, least, most).tolist()
    return normalized(front.F), list(zip(best, worst, strict=True))


def heading(plan: Plan, name: str) -> str:
    """What an axis or a column of this cost or measure is called."""
    return f"{name} ({plan.units[name]})" if name in plan.units else name


def outcome_rows(plans: Sequence[Plan | None]) -> list[Row]:
    """Each plan's measures, earnings and undelivered units by heading, where any plan has them."""
    any_undelivered = any(plan.undelivered for plan in plans if plan)

    def outcomes(plan: Plan) -> Row:
        row: Row = {heading(plan, name): value for name, value in plan.measures.items()}
        row |= {"tail": plan.tail, "revenue": plan.revenue, "profit": plan.profit}
        if any_undelivered:
            row["not delivered"] = math.fsum(short["quantity"] for short in flat(plan).undelivered)
        return {name: value for name, value in row.items() if value is not None}

    return [outcomes(plan) if plan else {} for plan in plans]


def swept_measures(sweep: Sweep) -> dict[str, str]:
    """The heading of each measure that a sweep has a column for."""
    plan = next(filter(None, sweep.plans), None)
    if plan is None:
        return {}
    return {name: heading(plan, name) for name in plan.measures if name in sweep.rows[0]}


def side_of(plan: Plan, measure: str) -> str:
    """Which way a limit bounds this measure."""
    return "at least" if measure in plan.maximized else "at most"


def period_limits(network: Network | None) -> dict[str, list[float | None]]:
    """Each period's limit, for each measure that ever has one. None is known without a network."""
    if network is None:
        return {}
    measures = tables_of(network)["measures"]
    limits: dict[str, list[float | None]] = {}
    for name, limit in zip(measures["measure"], measures["limit"].tolist(), strict=True):
        limits.setdefault(name, []).append(None if math.isnan(limit) else limit)
    return {name: each for name, each in limits.items() if set(each) != {None}}


def limited_measures(plan: Plan, network: Network | None) -> list[Row]:
    """Each measure's row, with its limit. The amount is of all periods, and a limit is for one."""
    limits = period_limits(network)

    def words(name: str) -> str | None:
        each = limits.get(name, [])
        if not (given := sorted({limit for limit in each if limit is not None})):
            return None
        span = " to ".join(map(amount, dict.fromkeys([given[0], given[-1]])))
        if len(each) > 1:
            span += " in some periods" if None in each else " in each period"
        return f"{side_of(plan, name)} {span}"

    return [row | {"limit": words(row["measure"])} for row in measure_rows(plan)]
