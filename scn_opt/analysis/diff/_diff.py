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
from scn_opt._vocabulary import COSTS, RETURN
from scn_opt._wording import label_of
from scn_opt.network import Network, require_network, tables_of, under
from scn_opt.plan import (
    FORGONE,
    Plan,
    Row,
    amounts,
    as_meant,
    check_rows,
    choice_words,
    costs_paid,
    flat,
    forgone_words,
    lines_paid,
    require_plan,
    sales_forgone,
    viewpoint,
)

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
            `resized`, and the other two name what is chosen for the site, such as its size.
        suppliers: Rows with site, role, item, before, after and moved, for each site whose
            sources of a part or product, or their shares, differ. `moved` is the quantity that
            has changed hands, and the largest come first.
        flows: Rows with from, to, item, mode, before, after and change, for each flow that differs.
        warnings: What makes the two hard to compare.
        returns: Rows like those of `suppliers`, for each site that sends its returns elsewhere.
        cost_lines: Rows with line, under, before, after and change, for each cost line of either
            plan. Empty unless both plans have their cost lines.
    """

    before: Plan = field(repr=False)
    after: Plan = field(repr=False)
    labels: tuple[str, str]
    amounts: list[Row] = field(repr=False)
    sites: list[Row] = field(repr=False)
    suppliers: list[Row] = field(repr=False)
    flows: list[Row] = field(repr=False)
    warnings: list[str] = field(repr=False)
    returns: list[Row] = field(default_factory=list, repr=False)
    cost_lines: list[Row] = field(default_factory=list, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A difference that an earlier release pickled lacks the later fields."""
        self.__dict__.update({"returns": [], "cost_lines": []} | state)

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


def futures_words(diff: PlanDiff) -> str:
    """What follows a title, to say which futures the two plans' figures stand for."""
    before = viewpoint(diff.before)
    after = viewpoint(diff.after)
    if before == after:
        return after
    return f", before{before or ' as planned'} and after{after or ' as planned'}"


def sections(diff: PlanDiff) -> dict[str, list[Row]]:
    """The tables for reading, by title."""
    futures = futures_words(diff)
    tables = {f"Costs and measures{futures}": _amounts_for_reading(diff)}
    if diff.cost_lines:
        paid = _cost_lines(lines_paid(diff.before), lines_paid(diff.after))
        changed = [row | {"by": _relative_change(row)} for row in paid if row["change"]]
        tables[f"Cost lines{futures}"] = changed
    tables |= {"Sites": diff.sites, f"Who changes supplier{futures}": diff.suppliers}
    if diff.returns:
        tables[f"Who sends returns elsewhere{futures}"] = diff.returns
    return tables


def _amounts_for_reading(diff: PlanDiff) -> list[Row]:
    """With prices the earnings come first, and the sales forgone stand apart from what is paid."""
    plans = diff.before, diff.after
    pairs = {row["name"]: (row["before"], row["after"]) for row in diff.amounts}
    order = ["profit", "revenue", *diff.after.objectives]
    pairs = {name: pairs[name] for name in (*order, *pairs) if name in pairs}
    rows = []
    for name, (before, after) in pairs.items():
        if name == "operating":
            before, after = (costs_paid(plan)[name] for plan in plans)
        elif name in diff.after.units:
            name = f"{name} ({diff.after.units[name]})"
        elif name not in diff.after.measures:
            if name == "total" and forgone_words(name, plans):
                rows.append(_amount_row(FORGONE, *map(sales_forgone, plans)))
            name = label_of(name) + forgone_words(name, plans)
        rows.append(_amount_row(name, before, after))
    return [row | {"by": _relative_change(row)} for row in rows]


def _relative_change(row: Row) -> str | None:
    is_relative = row["change"] and row["before"]
    return f"{row['change'] / abs(row['before']):+,.2%}" if is_relative else None


def verdict(diff: PlanDiff) -> str:
    """The change in the profit, or else in the total, and whether a gap could account for it."""
    before, after = diff.before, diff.after
    if before.profit is None or after.profit is None:
        name, old, new = "total", before.total, after.total
    else:
        name, old, new = "profit", before.profit, after.profit
    subject = f"The {name}{futures_words(diff)}"
    if viewpoint(before) != viewpoint(after):
        subject += ","
    change = _change(old, new)
    if not change:
        return f"{subject} stays at {cell(new)}."
    share = f" ({abs(change) / old:.2%})" if old > 0 else ""
    verb = "rises" if change > 0 else "falls"
    text = f"{subject} {verb} by {cell(abs(change))}{share}, to {cell(new)}."
    worse = after if (change > 0) == (name == "total") else before
    bound = worse.bound if worse.objective == "total" and worse.status != "optimal" else None
    if bound is not None and worse.total - bound >= abs(change):
        which = "dearer" if name == "total" else "less profitable"
        text += f" That is within the {which} plan's gap, so a longer search may undo it."
    return text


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
    flat_plans = [flat(as_meant(network, plan)) for plan in plans]
    partners = _partners(flat_plans, roles, returns)
    has_lines = all(plan.cost_lines or not any(plan.objectives.values()) for plan in plans)
    return PlanDiff(
        *plans,
        labels=(first, second),
        amounts=_amounts(flat_plans),
        sites=_sites(plans, roles),
        suppliers=[row for row in partners if row["item"] not in returns],
        flows=_flows(flat_plans),
        warnings=doubts,
        returns=[row for row in partners if row["item"] in returns],
        cost_lines=_cost_lines(before.cost_lines, after.cost_lines) if has_lines else [],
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
                f"{kind}{'s' if len(unknown) > 1 else ''} {listing(unknown, 5)}."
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
                "undelivered": short if any(compared.undelivered for compared in plans) else None,
                "average_km": plan.average_km,
            }
        )

    before, after = map(figures, plans)
    pairs = {name: (before.get(name), after.get(name)) for name in before | after}
    return [_amount_row(name, *pair) for name, pair in pairs.items() if pair != (None, None)]


def _amount_row(name: str, before: float | None, after: float | None) -> Row:
    change = None if before is None or after is None else _change(before, after)
    return {"name": name, "before": before, "after": after, "change": change}


def _cost_lines(before: list[Row], after: list[Row]) -> list[Row]:
    """Two plans' lines side by side, in the order of the four costs. One that is absent is 0."""
    old, new = (
        {(row["line"], row["under"]): row["amount"] for row in lines} for lines in (before, after)
    )
    rows = []
    for cost in COSTS:
        for line in (line for line, line_cost in old | new if line_cost == cost):
            was, now = old.get((line, cost), 0.0), new.get((line, cost), 0.0)
            figures = {"before": was, "after": now, "change": _change(was, now)}
            rows.append({"line": line, "under": cost} | figures)
    return rows


def _paired(
    plans: Sequence[Plan], table: str, key: Callable[[Row], Any]
) -> Iterable[tuple[Row, Any, list[Row], list[Row]]]:
    """For each period and key: the start of a row, that key, and the rows of each plan."""
    rows: dict[Any, tuple[list[Row], list[Row]]] = defaultdict(lambda: ([], []))
    for side, plan in enumerate(plans):
        for row in getattr(plan, table):
            rows[row.get("period"), key(row)][side].append(row)
    order = {row["period"]: place for place, row in enumerate(plans[0].periods)}
    for (period, row_key), sides in sorted(rows.items(), key=lambda pair: order.get(pair[0][0], 0)):
        yield {"period": period} if order else {}, row_key, *sides


def _sites(plans: Sequence[Plan], roles: dict[str, str]) -> list[Row]:
    def built(rows: list[Row]) -> str | None:
        return choice_words(rows) or None

    return [
        start
        | {"site": site, "role": roles[site]}
        | {"change": "resized" if old and new else "opens" if new else "closes"}
        | {"before": built(old), "after": built(new)}
        for start, site, old, new in _paired(plans, "open_sites", lambda row: row["site"])
        if not (old and new) or built(old) != built(new)
    ]


def _partners(plans: Sequence[Plan], roles: dict[str, str], returns: set[str]) -> list[Row]:
    """The sites that get an item from other sites than before, or send a return to others."""

    def ends(flow: Row) -> tuple[str, str]:
        """The site that is served, and the one that serves it."""
        return (flow["from"], flow["to"]) if flow["item"] in returns else (flow["to"], flow["from"])

    def sources(flows: list[Row]) -> dict[str, float]:
        found: dict[str, float] = defaultdict(float)
        for flow in flows:
            found[ends(flow)[1]] += flow["quantity"]
        return dict(sorted(found.items(), key=lambda pair: -pair[1]))

    def words(units_by_site: dict[str, float]) -> str:
        return (
            ", ".join(f"{name} ({amount(units)})" for name, units in units_by_site.items())
            or "none"
        )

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
