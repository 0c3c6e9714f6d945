"""Two plans for one network, side by side."""

import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from scn_opt import _notebook
from scn_opt._errors import InputError
from scn_opt._text import amount, cell, legible, listing, table
from scn_opt.network._network import Network, require_network, tables_of, under
from scn_opt.network._schema import RETURN
from scn_opt.plan._checker import check_rows
from scn_opt.plan._flat import flat
from scn_opt.plan._plan import Plan, Row, amounts, require_plan

_PRINTED = 30  # rows of a table
_SAME = 1e-6  # of an amount


@dataclass(frozen=True)
class PlanDiff:
    """What changes from one plan to another. Printing it gives a summary.

    Rows have the key `period` where the network has periods. With scenarios, flows are expected
    values, and with recourse those of the worst case.

    Attributes:
        before, after: The two plans.
        labels: What each is called.
        amounts: Rows with name, before, after and change, for each cost, the total, each measure
            and, where the plans have them, tail, revenue, profit, undelivered and average_km.
        sites: Rows with site, role, change, before and after. A change is `opens`, `closes`, or
            `resized`, and the other two name any size and capacity bought.
        suppliers: Rows with site, role, item, before, after and moved, for each site whose
            sources of an item, or their shares, differ. For returns these are where they go.
            `moved` is the quantity that has changed hands, and the largest come first.
        flows: Rows with from, to, item, mode, before, after and change, for each flow that differs.
        warnings: What makes the two hard to compare.
    """

    before: Plan = field(repr=False)
    after: Plan = field(repr=False)
    labels: tuple[str, str]
    amounts: list[Row] = field(repr=False)
    sites: list[Row] = field(repr=False)
    suppliers: list[Row] = field(repr=False)
    flows: list[Row] = field(repr=False)
    warnings: list[str] = field(repr=False)

    def _title(self) -> str:
        return f"From {self.labels[0]} to {self.labels[1]}"

    def _repr_html_(self) -> str:
        parts = (part for pair in sections(self).items() if pair[1] for part in pair)
        return _notebook.summary(self._title(), verdict(self), *parts)

    def __str__(self) -> str:
        parts = [f"{self._title()}\n{verdict(self)}"]
        parts += [
            f"{title}\n\n{table(rows, _PRINTED)}" if rows else f"{title}: no change."
            for title, rows in sections(self).items()
        ]
        return legible("\n\n".join(parts))


def sections(diff: PlanDiff) -> dict[str, list[Row]]:
    """The tables for reading, by title."""

    def shown(row: Row) -> Row:
        unit, change = diff.after.units.get(row["name"]), row["change"]
        share = f"{change / abs(row['before']):+,.2%}" if change and row["before"] else None
        return row | {"name": row["name"] + f" ({unit})" * bool(unit), "by": share}

    rows = [*map(shown, diff.amounts)]
    return {"Costs and measures": rows, "Sites": diff.sites, "Who changes supplier": diff.suppliers}


def verdict(diff: PlanDiff) -> str:
    """The change in the total, and whether the plans' gaps could account for it."""
    before, after = diff.before, diff.after
    change = _change(before.total, after.total)
    if not change:
        return f"The total stays at {cell(after.total)}."
    share = f" ({abs(change) / before.total:.2%})" if before.total else ""
    text = f"The total {'rises' if change > 0 else 'falls'} by {cell(abs(change))}{share}, to "
    dearer = after if change > 0 else before
    bound = dearer.bound if dearer.objective == "total" and dearer.status != "optimal" else None
    within_gap = bound is not None and bound <= min(before.total, after.total)
    doubt = " That is within the dearer plan's gap, so a longer search may undo it."
    return f"{text}{cell(after.total)}." + doubt * within_gap


def diff_plans(
    network: Network, before: Plan, after: Plan, *, labels: Sequence[str] = ("before", "after")
) -> PlanDiff:
    """Say what opens and closes, who changes supplier, and how each cost and measure changes.

    A plan may have been made for other numbers than the network has now. That gives a warning.

    Args:
        labels: What the report calls the two plans.
    """
    tables, plans = tables_of(require_network(network)), (require_plan(before), require_plan(after))
    if isinstance(labels, str) or len(labels) != 2:
        raise InputError(f"labels must be two names, not {labels!r}.")
    first, second = map(str, labels)
    doubts = [*_doubts(network, before, first), *_doubts(network, after, second)]
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    returns = set(tables["items"]["item"][tables["items"]["kind"] == RETURN])
    roles = {row["site"]: row["role"] for row in network.rows("sites")[::-1] if row["role"]}
    flat_plans = flat(before), flat(after)
    return PlanDiff(
        *plans,
        labels=(first, second),
        amounts=_amounts(flat_plans),
        sites=_sites(plans, roles),
        suppliers=_suppliers(flat_plans, roles, returns),
        flows=_flows(flat_plans),
        warnings=doubts,
    )


def _doubts(network: Network, plan: Plan, label: str) -> Iterable[str]:
    """Refuse a plan of another network, and say if one does not hold in this network as it is."""
    tables = tables_of(network)
    sites = [row["site"] for row in plan.open_sites]
    sites += [row[end] for row in plan.flows for end in ("from", "to")]
    periods = [row["period"] for row in plan.periods]
    for kind, names in ("site", sites), ("item", [row["item"] for row in plan.flows]):
        if unknown := sorted(set(names) - set(tables[f"{kind}s"][kind])):
            raise InputError(
                f"{label} does not belong to the network {network.name}, which lacks its "
                f"{kind}{'s' * (len(unknown) > 1)} {listing(unknown, 5)}."
            )
    if periods != tables["periods"]["period"].tolist():
        raise InputError(f"{label} does not have the periods of the network {network.name}.")
    if not (check := check_rows(under(network, plan.settings), plan)):
        yield (
            f"{label} does not hold in {network.name} as it is now, and is shown with the costs "
            f"that it states. {check.violations[0]}"
        )


def _change(before: float, after: float) -> float:
    return 0.0 if math.isclose(before, after, rel_tol=1e-9) else after - before


def _amounts(plans: Sequence[Plan]) -> list[Row]:
    def figures(plan: Plan) -> dict[str, float | None]:
        short = math.fsum(row["quantity"] for row in plan.undelivered)
        return (
            amounts(plan)
            | {"revenue": plan.revenue, "profit": plan.profit}
            | {
                "undelivered": short if any(one.undelivered for one in plans) else None,
                "average_km": plan.average_km,
            }
        )

    before, after = map(figures, plans)
    pairs = {name: (before.get(name), after.get(name)) for name in before | after}
    return [
        {"name": name, "before": old, "after": new}
        | {"change": None if old is None or new is None else _change(old, new)}
        for name, (old, new) in pairs.items()
        if (old, new) != (None, None)
    ]


def _paired(
    plans: Sequence[Plan], table: str, key: Callable[[Row], Any]
) -> Iterable[tuple[Row, Any, list[Row], list[Row]]]:
    """For each period and key: the start of a row, that key, and the rows of each plan."""
    rows: dict[Any, tuple[list[Row], list[Row]]] = defaultdict(lambda: ([], []))
    for side, plan in enumerate(plans):
        for row in getattr(plan, table):
            rows[row.get("period"), key(row)][side].append(row)
    order = {row["period"]: place for place, row in enumerate(plans[0].periods)}
    for (period, own), sides in sorted(rows.items(), key=lambda pair: order.get(pair[0][0], 0)):
        yield {"period": period} if order else {}, own, *sides


def _sites(plans: Sequence[Plan], roles: dict[str, str]) -> list[Row]:
    def built(rows: list[Row]) -> str | None:
        words = [row["size"] for row in rows if row.get("size")]
        words += [f"{amount(row['bought'])} bought" for row in rows if row.get("bought")]
        return ", ".join(words) or None

    return [
        start
        | {"site": site, "role": roles[site]}
        | {"change": "resized" if old and new else "opens" if new else "closes"}
        | {"before": built(old), "after": built(new)}
        for start, site, old, new in _paired(plans, "open_sites", lambda row: row["site"])
        if not (old and new) or built(old) != built(new)
    ]


def _suppliers(plans: Sequence[Plan], roles: dict[str, str], returns: set[str]) -> list[Row]:
    def ends(flow: Row) -> tuple[str, str]:
        """The site that is served, and the one that serves it."""
        return (flow["from"], flow["to"]) if flow["item"] in returns else (flow["to"], flow["from"])

    def sources(flows: list[Row]) -> dict[str, float]:
        found: dict[str, float] = defaultdict(float)
        for flow in flows:
            found[ends(flow)[1]] += flow["quantity"]
        return dict(sorted(found.items(), key=lambda pair: -pair[1]))

    def words(own: dict[str, float]) -> str:
        return ", ".join(f"{name} ({amount(units)})" for name, units in own.items()) or "none"

    rows = []
    for start, (site, item), *flows in _paired(plans, "flows", lambda f: (ends(f)[0], f["item"])):
        old, new = map(sources, flows)
        was, now = sum(old.values()), sum(new.values())
        if not (was and now) and roles[site] != "customer":  # it has opened or closed
            continue
        kept = sum(min(old[name] / was, new[name] / now) for name in old if name in new)
        if 1 - kept > _SAME or old.keys() != new.keys():
            row = {"site": site, "role": roles[site], "item": item}
            moved = (1 - kept) * (min(was, now) or max(was, now))
            rows.append(start | row | {"before": words(old), "after": words(new), "moved": moved})
    return sorted(rows, key=lambda row: (row["role"] != "customer", -row["moved"]))


def _flows(plans: Sequence[Plan]) -> list[Row]:
    keys, rows = ("from", "to", "item", "mode"), []
    for start, lane, *flows in _paired(plans, "flows", lambda flow: tuple(map(flow.get, keys))):
        old, new = (math.fsum(flow["quantity"] for flow in side) for side in flows)
        if change := _change(old, new):
            names = dict(zip(keys, lane, strict=True))
            rows.append(start | names | {"before": old, "after": new, "change": change})
    return sorted(rows, key=lambda row: -abs(row["change"]))
