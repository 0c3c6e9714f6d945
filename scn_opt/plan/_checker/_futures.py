"""A plan with scenarios or recourse: every rule in each future, and one design in all of them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt.io._cells import text
from scn_opt.network._network import Network, scenarios_of, without_budgets
from scn_opt.network._scenarios import is_designed
from scn_opt.network._schema import ONE_SOURCE_BY_ITEM
from scn_opt.plan._checker import _claims as claims
from scn_opt.plan._checker import _summaries as summaries
from scn_opt.plan._checker._accounts import Accounts, accounts_of
from scn_opt.plan._checker._comparing import differ, misstated
from scn_opt.plan._checker._events import read_event
from scn_opt.plan._checker._facts import Facts, facts_of
from scn_opt.plan._checker._lines import CostLine
from scn_opt.plan._checker._rows import Flows, RowReader
from scn_opt.plan._checker.rules import RULES
from scn_opt.plan._format import BY_SCENARIO, NOMINAL, WORST
from scn_opt.plan._plan import Plan, Row

_OF_EACH = claims.undelivered, summaries.recycled
LaneKey = tuple[str, ...]  # period, from, to, item and mode


@dataclass(frozen=True)
class Futures:
    """What a plan comes to in each future, by name, and over all of them."""

    each: dict[str, tuple[Facts, Accounts]]
    facts: Facts
    accounts: Accounts
    violations: list[str]


def futures_of(network: Network, plan: Plan) -> Futures:
    """Check all that the plan's rows can show. With recourse, that is not yet its promise."""
    out: Array = np.zeros(0, int)
    if network.settings["recourse"]:
        worst, out, faults = read_event(network, plan)
        networks = {NOMINAL: (0.0, without_budgets(network)), WORST: (1.0, worst)}
    else:
        networks, faults = scenarios_of(network), []
    faults += _stray_rows(plan, list(networks))
    shares = np.array([share for share, _ in networks.values()])
    own_rows = _by_future(plan, list(networks))
    parts = [facts_of(one, own_rows[name]) for name, (_, one) in networks.items()]
    parts = _one_design(plan, parts, faults)
    each = {name: (facts, accounts_of(facts)) for name, facts in zip(networks, parts, strict=True)}

    found: dict[str, list[str]] = {}
    for name, (facts, accounts) in each.items():
        broken = (line for rule in RULES if not rule.of_design for line in rule.violations(facts))
        for line in (
            *facts.unreadable,
            *broken,
            *(v for c in _OF_EACH for v in c(facts, accounts)),
        ):
            found.setdefault(line, []).append(name)
    faults += [
        line if len(names) == len(each) else f"In {', '.join(names)}: {line}"
        for line, names in found.items()
    ]
    last = parts[-1]
    for site in np.intersect1d(out, np.append(last.flows.origin, last.flows.end)):
        faults.append(f"In {WORST}: {last.site_name(site)} is out, but goods pass through it.")

    facts, accounts = _overall(plan, list(each.values()), shares)
    facts = replace(facts, sources=_sources(plan, parts, faults))
    if not network.settings["recourse"]:
        totals = np.array([own.total for _, own in each.values()])
        tail = _tail(totals, shares, network.settings["tail_level"])
        accounts = replace(accounts, of_totals={"tail": tail})
    faults += [line for rule in RULES if rule.of_design for line in rule.violations(facts)]
    whole = (one for one in claims.CLAIMS + summaries.SUMMARIES if one not in _OF_EACH)
    faults += [line for claim in whole for line in claim(facts, accounts)]
    faults += _by_scenario(plan, each, None if network.settings["recourse"] else shares)
    return Futures(each, facts, accounts, faults)


def _by_future(plan: Plan, names: Sequence[str]) -> dict[str, Plan]:
    """For each future, the plan with the rows of that future only."""
    rows: dict[str, dict[str, Any]] = defaultdict(lambda: {table: [] for table in BY_SCENARIO})
    for table in BY_SCENARIO:
        for row in getattr(plan, table):
            rows[text(row.get("scenario"))][table].append(row)
    return {name: replace(plan, **rows[name]) for name in names}


def _stray_rows(plan: Plan, names: Sequence[str]) -> Iterator[str]:
    for table in (*BY_SCENARIO, "scenarios"):
        for name in dict.fromkeys(text(row.get("scenario")) for row in getattr(plan, table)):
            if name not in names:
                said = f"the scenario {name}" if name else "no scenario"
                yield f"Rows of {table} have {said}, but must have one of {', '.join(names[:12])}."


def _lane_keys(facts: Facts) -> dict[LaneKey, int]:
    """The rows of `lanes` that belong to the design."""
    lanes, periods = facts.tables["lanes"], [*facts.tables["periods"]["period"], ""]
    return {
        (
            periods[lanes["period"][row]],
            facts.undated("site", lanes["from"][row]),
            facts.undated("site", lanes["to"][row]),
            facts.undated("item", lanes["item"][row]) if lanes["item"][row] >= 0 else "",
            lanes["mode"][row],
        ): row
        for row in np.flatnonzero(
            is_designed(lanes, "min_flow") | (lanes["fixed_cost"] > 0)
        ).tolist()
    }


def _one_design(plan: Plan, parts: list[Facts], faults: list[str]) -> list[Facts]:
    """A lane that is listed or used anywhere is open everywhere, and a peak load is that of all."""
    keys = [_lane_keys(facts) for facts in parts]
    known = {
        key: (facts, row)
        for facts, own in zip(parts, keys, strict=True)
        for key, row in own.items()
    }
    is_open = {
        key
        for facts, own in zip(parts, keys, strict=True)
        for key, row in own.items()
        if facts.carried[row] > 0
    }
    for listed in plan.open_lanes:
        key = tuple(text(listed.get(name)) for name in ("period", "from", "to", "item", "mode"))
        if key in known:
            is_open.add(key)
        else:
            faults.append(
                f"The open lane from {listed['from']} to {listed['to']} is no lane with a "
                "fixed_cost or a min_flow."
            )
    peak_load = np.max([facts.peak_load for facts in parts], axis=0)
    designed = []
    for facts, own in zip(parts, keys, strict=True):
        used = facts.lane_used.copy()
        used[[own[key] for key in is_open & own.keys()]] = True
        absent = []
        for other, row in (known[key] for key in sorted(is_open - own.keys())):
            lanes = other.tables["lanes"]
            absent.append((lanes["from"][row], lanes["to"][row], lanes["fixed_cost"][row]))
        designed.append(replace(facts, lane_used=used, absent_lanes=absent, peak_load=peak_load))
    return designed


def _sources(plan: Plan, parts: list[Facts], faults: list[str]) -> Flows:
    """The flows of all futures, and one for each source that is listed."""
    reader, listed = RowReader(parts[0].network, plan), []
    for row in plan.sources:
        period = text(row.get("period"))
        origin, end = (reader.site.get((row[key], period), -1) for key in ("site", "customer"))
        item = reader.item.get((text(row.get("item")), period), -1)
        by_item = parts[0].tables["sites"]["single_source"][end] == ONE_SOURCE_BY_ITEM
        if min(origin, end) < 0 or (by_item and item < 0):
            faults.append(
                f"The source {row['site']} for {row['customer']} fits nothing in the network."
            )
        else:
            listed.append((origin, end, item, -1, 0))
    columns = np.array(listed, int).reshape(-1, 5).T
    return Flows(
        *(
            np.concatenate([*(getattr(facts.flows, field.name) for facts in parts), own])
            for field, own in zip(fields(Flows), columns, strict=True)
        )
    )


def _overall(
    plan: Plan, each: list[tuple[Facts, Accounts]], shares: Array
) -> tuple[Facts, Accounts]:
    """The weighted means of what the claims look at."""
    parts, own = [facts for facts, _ in each], [accounts for _, accounts in each]

    def mean(amounts: Sequence[Array | float]) -> Array:
        return shares @ np.array(amounts)

    facts = replace(
        parts[0],
        plan=plan,
        load=mean([one.load for one in parts]),
        handling=replace(parts[0].handling, throughput=mean([one.throughput for one in parts])),
        measured={name: mean([one.measured[name] for one in parts]) for name in parts[0].measured},
    )
    revenue = float(mean([one.revenue for one in own]))
    full_revenue = float(mean([one.full_revenue for one in own]))
    return facts, Accounts(_mean_lines(own, shares), revenue, full_revenue)


def _mean_lines(each: Sequence[Accounts], shares: Array) -> list[CostLine]:
    """Each line's weighted mean, with the highest scale that it has in any future."""
    amounts: dict[tuple[str, str], Any] = defaultdict(float)
    scales: dict[tuple[str, str], Any] = defaultdict(float)
    for share, accounts in zip(shares, each, strict=True):
        own: dict[tuple[str, str], Any] = defaultdict(float)
        for line in accounts.lines:
            amounts[line.name, line.under] += share * line.amounts
            own[line.name, line.under] += line.scale
        scales |= {key: np.maximum(scales[key], scale) for key, scale in own.items()}
    return [CostLine(*key, amounts[key], scales[key]) for key in amounts]


def _tail(totals: Array, probability: Array, level: float) -> float:
    """The least η + Σ probability × max(total - η, 0) / (1 - level), with η among the totals."""
    if level == 1:
        return float(totals.max())
    return float(
        min(one + probability @ np.maximum(totals - one, 0) / (1 - level) for one in totals)
    )


def _by_scenario(
    plan: Plan, each: dict[str, tuple[Facts, Accounts]], shares: Array | None
) -> Iterator[str]:
    """If the plan lists its scenarios, it lists each once, with its figures."""
    rows: dict[str, Row] = {text(row.get("scenario")): row for row in plan.scenarios}
    if rows and (len(rows) < len(plan.scenarios) or not rows.keys() >= each.keys()):
        yield "The costs by scenario do not have each scenario once."
    for number, (name, (facts, accounts)) in enumerate(each.items()):
        short = float(np.maximum(facts.planned - facts.delivered, 0).sum())
        actual = accounts.costs | {"total": accounts.total, "undelivered": short} | facts.measures
        actual["probability"] = math.nan if shares is None else shares[number]
        for figure, given in rows.get(name, {}).items():
            scale = facts.planned.sum() if figure == "undelivered" else accounts.scale(figure)
            if figure in actual and given is not None and differ(given, actual[figure], scale):
                yield misstated(f"In {name}: the {figure}", given, actual[figure])
