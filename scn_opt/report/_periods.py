"""A plan's periods: their names, the one that a figure shows, and what happens in each."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby

import numpy as np

from scn_opt._errors import InputError, did_you_mean
from scn_opt._text import listing
from scn_opt.network import Network, period_name, tables_of
from scn_opt.plan import TABLES, Plan, Row

Period = str | float | date | None  # as a user names one
_DATED = [table.field for table in TABLES if table.is_dated]


def period_names(plan: Plan | None, network: Network | None = None) -> list[str]:
    """The periods, in the order of time. A plan and its network must have the same."""
    planned = [row["period"] for row in plan.periods] if plan else []
    if network is None:
        return planned
    names: list[str] = tables_of(network)["periods"]["period"].tolist()
    if plan and planned != names:
        raise InputError(
            f"The plan's periods ({listing(planned) or 'none'}) are not the network's "
            f"({listing(names) or 'none'}). Give the network that the plan was made for."
        )
    return names


def weights_of(network: Network | None) -> dict[str, float]:
    """Each period's weight. It is empty if all are 1, or if there is no network to tell."""
    if network is None:
        return {}
    periods = tables_of(network)["periods"]
    if (periods["weight"] == 1).all():
        return {}
    return dict(zip(periods["period"], periods["weight"].tolist(), strict=True))


def chosen_period(period: Period, names: Sequence[str]) -> str | None:
    """The name of this period, or of the last if none is given. None if there are no periods."""
    if period is None:
        return names[-1] if names else None
    if not names:
        raise InputError(f"There are no periods here, so leave out period={period!r}.")
    name = str(period) if str(period) in names else period_name(period)
    if name not in names:
        raise InputError(f"Unknown period {name!r}. {did_you_mean(name, names)}")
    return name


def dated_measures(plan: Plan) -> list[str]:
    """The measures that a plan gives for each period. A user's objective is of the whole plan."""
    given = plan.periods[0] if plan.periods else {}
    return [name for name in plan.measures if given.get(name) is not None]


def by_period(rows: Iterable[Row]) -> defaultdict[str | None, list[Row]]:
    """The rows of each period. Without periods, all are under None."""
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.get("period")].append(row)
    return grouped


def each_period(plan: Plan) -> dict[str | None, Plan]:
    """For each period, the plan with only that period's rows, costs and measures."""
    if not plan.periods:
        return {None: plan}
    tables = {name: by_period(getattr(plan, name)) for name in _DATED}
    plans: dict[str | None, Plan] = {}
    for row in plan.periods:
        changed: Row = {name: rows[row["period"]] for name, rows in tables.items()}
        changed["objectives"] = {name: row[name] for name in plan.objectives}
        changed["measures"] = {name: row[name] for name in dated_measures(plan)}
        plans[row["period"]] = replace(plan, revenue=None, profit=None, **changed)
    return plans


def spread(names: Sequence[str], max_periods: int) -> list[str]:
    """Up to `max_periods` of the periods, evenly apart, and always the last."""
    places = (
        np.linspace(len(names) - 1, 0, min(max(max_periods, 1), len(names))).round().astype(int)
    )
    return [names[place] for place in places[::-1]]


def horizon(names: Sequence[str]) -> str:
    """A run of periods in words."""
    return names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}"


def when(some: Iterable[str], names: Sequence[str]) -> str:
    """Some of the periods in words. The text is empty if they are all the periods."""
    chosen = set(some)
    runs = [list(run) for within, run in groupby(names, chosen.__contains__) if within]
    if len(runs[0]) == len(names):
        return ""
    if len(runs) == 1 and len(runs[0]) > 1 and runs[0][-1] == names[-1]:
        return f"from {runs[0][0]}"
    return "in " + listing([horizon(run) for run in runs], 4)
