"""Costs and measures as people see them: in their own sign, and with their units."""

import math
from collections.abc import Sequence

import numpy as np

from scn_opt._arrays import Array
from scn_opt._text import amount
from scn_opt._vocabulary import COSTS
from scn_opt._wording import label_of
from scn_opt.analysis.front import Front, normalized, shown_marks
from scn_opt.analysis.sweep import Sweep
from scn_opt.network import Network, tables_of
from scn_opt.plan import (
    OF_TOTALS,
    Plan,
    Row,
    amounts,
    amounts_of_totals,
    flat,
    forgone_words,
    has_recourse,
    measure_rows,
    viewpoint,
)
from scn_opt.report._sales import Sales


def amounts_on(front: Front, names: Sequence[str]) -> Array:
    """These costs and measures, a row a plan. Unlike in `Front.F`, none is negated."""
    return np.array([[row[name] for name in names] for row in map(amounts, front.plans)], float)


def front_axes(front: Front) -> tuple[list[str], list[dict[str, float]]]:
    """The names of a front's usual axes, and each plan's amounts with any profit.

    The profit takes the place of the total where the two differ only by a constant.
    """
    first = front.plans[0]
    names = list(front.objectives)
    if first.profit is None:
        return names, [amounts(plan) for plan in front.plans]
    if not has_recourse(first):
        names = ["profit" if name == "total" else name for name in names]
    return names, [{"profit": plan.profit or 0.0} | amounts(plan) for plan in front.plans]


def is_maximized(plan: Plan, name: str) -> bool:
    """Whether more of this cost, measure or profit is better."""
    return name == "profit" or name in plan.maximized


def axis_title(front: Front, name: str) -> str:
    """What an axis of a front is called, with the futures that it stands for and its direction."""
    first = front.plans[0]
    words = heading(name, *front.plans)
    if words in (*COSTS, "total", *OF_TOTALS):
        words += " cost"
    words += viewpoint(first, name)
    return f"{words}, higher is better" if is_maximized(first, name) else words


def labels_by_plan(front: Front) -> dict[int, list[str]]:
    """The labels of each marked plan, by its number. A report leads with the first."""
    labels: dict[int, list[str]] = {}
    for mark in shown_marks(front):
        labels.setdefault(mark.number, []).append(mark.label)
    return labels


def best_to_worst(front: Front) -> tuple[Array, list[tuple[float, float]]]:
    """The objectives scaled from 0 at their best to 1 at their worst, and those two ends."""
    values = amounts_on(front, front.objectives)
    higher = np.array([name in front.plans[0].maximized for name in front.objectives])
    lowest = values.min(axis=0)
    highest = values.max(axis=0)
    best = np.where(higher, highest, lowest).tolist()
    worst = np.where(higher, lowest, highest).tolist()
    return normalized(front.F), list(zip(best, worst, strict=True))


def heading(name: str, *plans: Plan) -> str:
    """What an axis or a column of this cost or measure is called, where it shows these plans."""
    if name in plans[0].measures:
        return f"{name} ({plans[0].units[name]})" if name in plans[0].units else name
    return label_of(name) + forgone_words(name, plans)


def cost_headings(plan: Plan, sales: Sales | None) -> dict[str, str]:
    """The headings of the costs that hold sales forgone, in a table by period or by scenario."""
    names = ("total",) if sales else ("operating", "total")
    return {name: heading(name, plan) for name in names}


def outcome_rows(plans: Sequence[Plan | None]) -> list[Row]:
    """Each plan's measures, earnings and undelivered units by heading, where any plan has them."""
    found = [plan for plan in plans if plan]
    any_undelivered = any(plan.undelivered for plan in found)

    def outcomes(plan: Plan) -> Row:
        row: Row = {heading(name, plan): value for name, value in plan.measures.items()}
        row |= {heading(name, *found): value for name, value in amounts_of_totals(plan).items()}
        row |= {"revenue": plan.revenue, "profit": plan.profit}
        if any_undelivered:
            row["not delivered"] = math.fsum(short["quantity"] for short in flat(plan).undelivered)
        return {name: value for name, value in row.items() if value is not None}

    return [outcomes(plan) if plan else {} for plan in plans]


def swept_measures(sweep: Sweep) -> dict[str, str]:
    """The heading of each measure that a sweep has a column for."""
    plan = next(filter(None, sweep.plans), None)
    if plan is None:
        return {}
    return {name: heading(name, plan) for name in plan.measures if name in sweep.rows[0]}


def swept_rows(sweep: Sweep) -> list[Row]:
    """A sweep's rows, with each plan's profit where there are prices."""
    profits = [plan.profit if plan else None for plan in sweep.plans]
    if set(profits) <= {None}:
        return sweep.rows
    return [row | {"profit": profit} for row, profit in zip(sweep.rows, profits, strict=True)]


def swept_headings(sweep: Sweep) -> dict[str, str]:
    """The headings of the columns of `swept_rows` that depend on the plans."""
    if not (plans := [plan for plan in sweep.plans if plan]):
        return {"total": "planned cost"}
    forgone = forgone_words("total", plans)
    futures = viewpoint(plans[0])
    return {name: words + futures for name, words in swept_measures(sweep).items()} | {
        "profit": f"planned profit{futures}",
        "total": f"planned cost{forgone}{futures}",
        **{name: heading(name, *plans) for name in OF_TOTALS},
        "cost_mean": label_of("cost_mean") + forgone,
    }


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
