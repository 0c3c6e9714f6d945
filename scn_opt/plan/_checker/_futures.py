"""A plan with scenarios or recourse: every rule in each future, and one design in all of them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from scn_opt._arrays import Array, Values
from scn_opt._vocabulary import ONE_SOURCE_BY_ITEM
from scn_opt.io import text
from scn_opt.network import Network, is_designed, scenarios_of, without_budgets
from scn_opt.plan._checker import _claims as claims
from scn_opt.plan._checker import _summaries as summaries
from scn_opt.plan._checker._absent_plugins import allow_for_absent_plugins
from scn_opt.plan._checker._accounts import CheckedAccounts, accounts_of
from scn_opt.plan._checker._comparing import differ, misstated
from scn_opt.plan._checker._decisions import variable_name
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
    """What a plan comes to in each future, by name, and over all of them.

    Attributes:
        unchecked: Sentences on what could not be checked.
    """

    each: dict[str, tuple[Facts, CheckedAccounts]]
    facts: Facts
    accounts: CheckedAccounts
    violations: list[str]
    unchecked: list[str]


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
    future_plans = _by_future(plan, list(networks))
    parts = [facts_of(future, future_plans[name]) for name, (_, future) in networks.items()]
    parts = _one_design(plan, parts, faults)
    parts[-1] = replace(parts[-1], out=tuple(out.tolist()))
    part_accounts = [accounts_of(facts) for facts in parts]
    overall, overall_accounts = _overall(plan, parts, part_accounts, shares)
    if not network.settings["recourse"]:
        totals = np.array([accounts.total for accounts in part_accounts])
        tail = _tail(totals, shares, network.settings["tail_level"])
        overall_accounts = replace(overall_accounts, of_totals={"tail": tail})
    overall, overall_accounts, unchecked = allow_for_absent_plugins(overall, overall_accounts)
    parts = [replace(facts, as_stated=overall.as_stated) for facts in parts]
    each = dict(zip(networks, zip(parts, part_accounts, strict=True), strict=True))
    faults += _differing_variables(dict(zip(networks, parts, strict=True)))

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

    overall = replace(overall, sources=_sources(plan, parts, faults))
    faults += [line for rule in RULES if rule.of_design for line in rule.violations(overall)]
    overall_claims = (
        claim for claim in claims.CLAIMS + summaries.SUMMARIES if claim not in _OF_EACH
    )
    faults += [line for claim in overall_claims for line in claim(overall, overall_accounts)]
    faults += _by_scenario(plan, each, None if network.settings["recourse"] else shares)
    return Futures(each, overall, overall_accounts, faults, unchecked)


def _by_future(plan: Plan, names: Sequence[str]) -> dict[str, Plan]:
    """For each future, the plan with its rows only. A variable's row that names none is in all."""
    tables = {table: _by_name(getattr(plan, table)) for table in BY_SCENARIO}
    variables = {variable: _by_name(rows) for variable, rows in plan.variables.items()}
    plans = {}
    for name in names:
        changed: dict[str, Any] = {table: rows[name] for table, rows in tables.items()}
        changed["variables"] = {
            variable: rows[""] + rows[name] for variable, rows in variables.items()
        }
        plans[name] = replace(plan, **changed)
    return plans


def _by_name(rows: Sequence[Row]) -> defaultdict[str, list[Row]]:
    """The rows of each scenario. Those that name none are under the empty name."""
    grouped = defaultdict(list)
    for row in rows:
        grouped[text(row.get("scenario"))].append(row)
    return grouped


def _stray_rows(plan: Plan, names: Sequence[str]) -> Iterator[str]:
    tables = {table: getattr(plan, table) for table in (*BY_SCENARIO, "scenarios")}
    for variable, rows in plan.variables.items():
        tables[f"the variable {variable}"] = [row for row in rows if text(row.get("scenario"))]
    for table, rows in tables.items():
        for name in _by_name(rows):
            if name not in names:
                said = f"the scenario {name}" if name else "no scenario"
                yield f"Rows of {table} have {said}, but must have one of {', '.join(names[:12])}."


def _differing_variables(parts: dict[str, Facts]) -> Iterator[str]:
    """Each entry of a variable of the design has one value in all futures."""
    seen: dict[str, tuple[str, Array]] = {}
    for name, facts in parts.items():
        if facts.decisions is None:
            return
        for variable in (
            declared for declared in facts.decisions.statement.variables if declared.design
        ):
            values = facts.decisions.values[variable.columns]
            first, expected = seen.setdefault(variable.name, (name, values))
            for entry in np.flatnonzero(differ(values, expected)).tolist():
                yield (
                    f"{variable_name(variable, variable.entries.describe(entry))} is "
                    f"{expected[entry]:.9g} in {first} and {values[entry]:.9g} in {name}, but is "
                    "chosen before the future is known."
                )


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
        for facts, row_of_key in zip(parts, keys, strict=True)
        for key, row in row_of_key.items()
    }
    is_open = {
        key
        for facts, row_of_key in zip(parts, keys, strict=True)
        for key, row in row_of_key.items()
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
    for facts, row_of_key in zip(parts, keys, strict=True):
        used = facts.lane_used.copy()
        used[[row_of_key[key] for key in is_open & row_of_key.keys()]] = True
        absent = []
        for other, row in (known[key] for key in sorted(is_open - row_of_key.keys())):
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
            np.concatenate([*(getattr(facts.flows, field.name) for facts in parts), of_listed])
            for field, of_listed in zip(fields(Flows), columns, strict=True)
        )
    )


def _overall(
    plan: Plan, parts: list[Facts], part_accounts: list[CheckedAccounts], shares: Values
) -> tuple[Facts, CheckedAccounts]:
    """The facts and accounts over all futures: the weighted means of what a plan states."""

    def mean(amounts: Sequence[Array | float]) -> Array:
        return shares @ np.array(amounts)

    facts = replace(
        parts[0],
        plan=plan,
        load=mean([part.load for part in parts]),
        handling=replace(parts[0].handling, throughput=mean([part.throughput for part in parts])),
        measured={
            name: mean([part.measured[name] for part in parts]) for name in parts[0].measured
        },
        measure_scales={
            name: np.max([part.measure_scales[name] for part in parts], axis=0)
            for name in parts[0].measure_scales
        },
        undated_measures={
            name: float(mean([part.undated_measures[name] for part in parts]))
            for name in parts[0].undated_measures
        },
    )
    revenue = float(mean([accounts.revenue for accounts in part_accounts]))
    full_revenue = float(mean([accounts.full_revenue for accounts in part_accounts]))
    return facts, CheckedAccounts(
        _mean_lines(part_accounts, shares), revenue, full_revenue, facts.measure_scales
    )


def _mean_lines(each: Sequence[CheckedAccounts], shares: Values) -> list[CostLine]:
    """Each line's weighted mean, with the highest scale that it has in any future."""
    amounts: dict[tuple[str, str], Any] = defaultdict(float)
    scales: dict[tuple[str, str], Any] = defaultdict(float)
    for share, accounts in zip(shares, each, strict=True):
        future_scales: dict[tuple[str, str], Any] = defaultdict(float)
        for line in accounts.lines:
            amounts[line.name, line.under] += share * line.amounts
            future_scales[line.name, line.under] += line.scale
        scales |= {key: np.maximum(scales[key], scale) for key, scale in future_scales.items()}
    return [CostLine(*key, amounts[key], scales[key]) for key in amounts]


def _tail(totals: Values, probability: Values, level: float) -> float:
    """The CVaR: the least η + Σ probability × max(total - η, 0) / (1 - level) over the totals η."""
    if level == 1:
        return float(totals.max())
    return float(
        min(eta + probability @ np.maximum(totals - eta, 0) / (1 - level) for eta in totals)
    )


def _by_scenario(
    plan: Plan, each: dict[str, tuple[Facts, CheckedAccounts]], shares: Values | None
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
            can_check = figure in actual and figure not in facts.as_stated and given is not None
            if can_check and differ(given, actual[figure], scale):
                yield misstated(f"In {name}: the {figure}", given, actual[figure])
