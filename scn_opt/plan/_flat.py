"""A plan with scenarios or recourse as a plain one, for all that shows one set of flows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from scn_opt.plan._format import BY_SCENARIO
from scn_opt.plan._futures import shares_of

if TYPE_CHECKING:
    from scn_opt.plan._plan import Plan

_AMOUNTS = ("quantity", "entered", "recovered")


def flat(plan: Plan, scenario: str | None = None) -> Plan:
    """The plan with one scenario's rows, or else with the expected or the worst case's."""
    if not any("scenario" in row for name in BY_SCENARIO for row in getattr(plan, name)[:1]):
        return plan
    shares = shares_of(plan) if scenario is None else {scenario: 1.0}
    tables: dict[str, Any] = {name: _weighted(getattr(plan, name), shares) for name in BY_SCENARIO}
    return replace(plan, **tables)


def _weighted(rows: list[dict[str, Any]], shares: Mapping[str, float]) -> list[dict[str, Any]]:
    """One row for all that differ only in their scenario and amounts, with the weighted amounts."""
    columns = set().union(*rows)
    names = sorted(columns - {"scenario", "share", *_AMOUNTS})
    amounts = [name for name in _AMOUNTS if name in columns]
    merged: dict[tuple[Any, ...], dict[str, Any]] = {}
    for row in rows:
        if not (share := shares.get(row["scenario"])):
            continue
        key = tuple(map(row.get, names))
        if key not in merged:
            merged[key] = {k: v for k, v in row.items() if k != "scenario"}
            merged[key] |= dict.fromkeys(amounts, 0.0)
        for name in amounts:
            merged[key][name] += share * (row.get(name) or 0)
    for row in merged.values():
        if "share" in row:
            row["share"] = row["recovered"] / row["entered"] if row["entered"] else None
    return list(merged.values())
