"""Scenarios and recourse as copies of the reference that share a design, and random such networks.

With recourse there is a copy for every corner of the budgets.
"""

import itertools
import math
import random
from collections import defaultdict

from reference import KEYS, ZERO, Program, Reference, cell
from rule_networks import random_loop_tables, random_tables, without_blank_columns

VARYING = "sites", "operations", "lanes", "demand"
OF_THE_DESIGN = (
    "fixed_cost",
    "capacity_cost",
    "opening_cost",
    "closing_cost",
    "latitude",
    "longitude",
)


def optimum(tables, objective="total", caps=None):
    """The best value, or None if there is no plan."""
    if tables["settings"].get("recourse") == "yes":
        return robust_optimum(
            tables, [during(tables, *one) for one in corners(tables)], objective, caps
        )
    if not tables.get("scenarios"):
        return Reference(tables).best(objective, caps)
    program, rows = Program(), tables["scenarios"]
    shares = [cell(row, "probability", 1 / len(rows)) for row in rows]
    each = [Reference(in_scenario(tables, row["scenario"]), beside=program) for row in rows]
    amounts = {
        name: sum(p * one.amounts[name] for p, one in zip(shares, each, strict=True))
        for name in each[0].amounts
    }
    level, amounts["tail"] = (
        tables["settings"].get("tail_level", 0.95),
        program.variable() - program.variable(),
    )
    threshold = amounts["tail"]
    for share, one in zip(shares, each, strict=True):
        excess = program.variable() if level < 1 else ZERO
        program.at_most(one.amounts["total"], threshold + excess)
        amounts["tail"] += excess * (share / (1 - level or 1))
    each[0].amounts = amounts
    return each[0].best(objective, caps)


def robust_optimum(tables, events, objective="total", caps=None, plan=None):
    """The least worst value over these events' tables, of any design or of a plan's."""
    program = Program()
    each = [Reference(event, beside=program) for event in events]
    sign, worst = each[0].sign(objective), program.variable() - program.variable()
    for one in each:
        program.at_most(sign * one.amounts[objective], worst)
        for name, cap in (caps or {}).items():
            program.at_most(one.beyond(name, one.amounts[name], cap), 0)
    for name, variable in program.design.items() if plan else ():
        if (value := in_plan(tables, plan, name)) is not None:
            program.equal(variable, value)
    least = program.least(worst, [])
    return sign * least if least < math.inf else None


def in_plan(tables, plan, name):
    """What a plan says of one of the reference's design variables."""
    sites = {row["site"]: row for row in plan.open_sites}
    match name:
        case "bought", site:
            priced = any(
                row["site"] == site and row.get("capacity_cost") for row in tables["sites"]
            )
            return sites.get(site, {}).get("bought", 0) * (1 + 1e-9) if priced else None
        case _, "site", site:
            return int(site in sites)
        case _, "size", site, size:
            return int(sites.get(site, {}).get("size") == size)
        case _, "operation", *key:
            return int(key in [[row["site"], row["item"]] for row in plan.open_operations])
        case _, "lane", *key:
            return int(
                key
                in [
                    [row.get(k) or "" for k in ("from", "to", "mode", "item")]
                    for row in plan.open_lanes
                ]
            )
        case _, "source", *key:
            return int(key in [[row["customer"], row["item"], row["site"]] for row in plan.sources])


def in_scenario(tables, scenario):
    """A scenario's tables, with a row for each period. Its own cells win over a period's."""
    periods = [row["period"] for row in tables.get("periods") or [{"period": None}]]
    resolved = dict(tables)
    for name in VARYING:
        resolved[name] = []
        for period in periods:
            merged = defaultdict(dict)
            for wanted in itertools.product((None, scenario), (None, period)):
                for row in tables[name]:
                    if (row.get("scenario"), row.get("period")) == wanted:
                        merged[tuple(map(row.get, KEYS[name]))] |= {
                            k: v for k, v in row.items() if v is not None
                        }
            resolved[name] += [row | {"period": period} for row in merged.values()]
    return resolved


def deviations(tables):
    """For each budget: its size, and the deviation of each of its rows by table and number."""
    settings, pools = tables["settings"], defaultdict(dict)
    suppliers = {row["site"] for row in tables["sites"] if row["role"] == "supplier"}
    for table, column, budget in (
        ("demand", "quantity", "gamma_demand"),
        ("operations", "capacity", "gamma_supply"),
    ):
        for number, row in enumerate(tables[table]):
            if table == "operations" and (row["site"] not in suppliers or row.get(column) is None):
                continue
            if deviation := cell(row, "deviation", cell(settings, "omega") * row[column]):
                pools[budget, row["item"]][table, number] = deviation
    return [(cell(settings, budget), rows) for (budget, _), rows in pools.items()]


def outages(tables):
    sites = [
        r["site"] for r in tables["sites"] if r["role"] != "customer" and r.get("can_fail") != "no"
    ]
    sizes = range(int(cell(tables["settings"], "gamma_outage")) + 1)
    return [out for size in sizes for out in itertools.combinations(sites, size)]


def corners(tables):
    """Every corner: the change to each row, and the sites that are out."""

    def of_one(gamma, rows):
        for shares in itertools.product(sorted({0, gamma % 1, 1}), repeat=len(rows)):
            partly = sum(0 < share < 1 for share in shares)
            if sum(shares) <= gamma + 1e-9 and (
                not partly or (partly == 1 and sum(shares) > gamma - 1e-9)
            ):
                yield {key: share * rows[key] for key, share in zip(rows, shares, strict=True)}

    for *parts, out in itertools.product(
        *(of_one(*pool) for pool in deviations(tables)), outages(tables)
    ):
        yield {key: change for part in parts for key, change in part.items()}, out


def drawn(tables, draw):
    """Some point within the budgets."""
    changes = {}
    for gamma, rows in deviations(tables):
        shares = {key: draw.choice([0, 1, draw.random()]) for key in rows}
        changes |= {
            key: rows[key] * share * min(gamma / (sum(shares.values()) or 1), 1)
            for key, share in shares.items()
        }
    return changes, draw.choice(outages(tables))


def during(tables, changes, out):
    """The tables in an event, without budgets."""
    event = {name: [dict(row) for row in tables[name]] for name in VARYING}
    for (table, number), change in changes.items():
        column, sign = ("quantity", 1) if table == "demand" else ("capacity", -1)
        event[table][number][column] += sign * change
    for row in event["sites"] + event["operations"]:
        if row["site"] in out:
            row |= {"min_throughput": 0, "stock": 0}
    for row in event["lanes"]:
        if row.get("min_flow") and {row["from"], row["to"]} & set(out):
            row |= {"min_flow": 0, "designed": True}
    return (
        tables
        | event
        | {"out": out, "settings": tables["settings"] | {"gamma_demand": 0, "gamma_supply": 0}}
    )


def _base(seed, draw, periods):
    tables = random_tables(seed) if draw.random() < 0.5 else random_loop_tables(seed)
    if tables.get("periods") and not periods:
        return _base(f"{seed}+", draw, periods)
    if draw.random() < 0.6:  # so that more have a plan
        for row in tables["demand"]:
            row |= {
                "min_service": draw.choice([0, 0, 0, 0.4]),
                "shortage_cost": round(draw.uniform(15, 90), 2),
            }
    return tables


def random_recourse_tables(seed, most_corners=24):
    """A few rows deviate widely, and a few sites can fail."""
    draw = random.Random(f"recourse {seed}")
    tables = _base(seed, draw, periods=False)
    while True:
        tables["settings"] |= {
            "recourse": "yes",
            "omega": 0,
            "gamma_outage": draw.choice([0, 1, 1, 2]),
        }
        tables["settings"] |= {
            name: draw.choice([0.6, 1, 1, 1.5, 2, 3]) for name in ("gamma_demand", "gamma_supply")
        }
        for row in tables["sites"]:
            row["can_fail"] = draw.choice(["no", "no", None])
        for row in tables["demand"]:
            row["deviation"] = (
                round(draw.uniform(0.2, 1.2) * row["quantity"], 2) if draw.random() < 0.5 else None
            )
        for row in tables["operations"]:
            deviates = (
                row["site"].startswith("supplier") and row.get("capacity") and draw.random() < 0.4
            )
            row["deviation"] = (
                round(draw.uniform(0.2, 0.9) * row["capacity"], 2) if deviates else None
            )
        if most_corners / 4 <= len(list(corners(tables))) <= most_corners:
            return {name: without_blank_columns(table) for name, table in tables.items()}


def random_scenario_tables(seed):
    """Scenarios change any cell that they may, and some rows are in only some scenarios."""
    draw = random.Random(f"scenarios {seed}")
    tables = _base(seed, draw, periods=draw.random() < 0.5)
    shares = draw.choice([(None, None), (0.7, 0.3), (0.5, 0.3, 0.2), (0.9, 0.1, 0)])
    names = [f"case-{k}" for k in range(len(shares))]
    tables["scenarios"] = [
        {"scenario": n, "probability": p} for n, p in zip(names, shares, strict=True)
    ]
    tables["settings"]["tail_level"] = draw.choice([0, 0.4, 0.75, 0.95, 1])
    only_demand = draw.random() < 0.3
    for table in ("demand",) if only_demand else VARYING:
        rows = tables[table]
        for row in list(rows):
            alone = sum(all(r.get(k) == row.get(k) for k in KEYS[table]) for r in rows) == 1
            plain = (
                not row.get("fixed_cost")
                and not row.get("min_flow")
                and table in ("lanes", "demand")
            )
            if alone and plain and not only_demand and draw.random() < 0.04:
                row["scenario"] = draw.choice(names)
                continue
            fixed = {*OF_THE_DESIGN, "deviation", *["co2", "jobs"] * (table == "sites")}
            fixed |= {"capacity"} if row.get("deviation") or row.get("period") else set()
            for name in names:
                cells = {
                    column: round(value * draw.choice([0.5, 0.8, 1.2, 1.6]), 3)
                    for column, value in row.items()
                    if isinstance(value, float) and column not in fixed
                    if draw.random() < (0.7 if column == "quantity" else 0.08 * (not only_demand))
                }
                cells |= {
                    k: min(v, 1) for k, v in cells.items() if k in ("return_rate", "min_service")
                }
                if cells:
                    rows.append(
                        {k: row.get(k) for k in (*KEYS[table], "period")}
                        | cells
                        | {"scenario": name}
                    )
    return {name: without_blank_columns(table) for name, table in tables.items()}
