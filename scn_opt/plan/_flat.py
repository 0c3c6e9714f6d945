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
    merged: dict[tuple[Any, ...], dict[str, Any]] = {}
    for row in (row for row in rows if shares.get(row["scenario"])):
        names = {k: v for k, v in row.items() if k not in ("scenario", "share", *_AMOUNTS)}
        into = merged.setdefault(
            tuple(names.items()),
            {k: v for k, v in row.items() if k != "scenario"}
            | {k: 0.0 for k in _AMOUNTS if k in row},
        )
        for name in (name for name in _AMOUNTS if name in row):
            into[name] += shares[row["scenario"]] * (row[name] or 0)
        if "share" in row:
            into["share"] = into["recovered"] / into["entered"] if into["entered"] else None
    return list(merged.values())
