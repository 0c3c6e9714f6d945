"""Marginal costs and bottlenecks, against finite differences of the reference model."""

import math
import threading

import pytest
from reference import Program, Reference, cell
from rule_networks import network_of, random_loop_tables, random_tables, shop
from two_stages import in_scenario, random_scenario_tables

from scn_opt import InfeasibleError, InputError, solve
from support import loop, rows

STEP = 1e-3
DRAWS = {"rules": random_tables, "loop": random_loop_tables, "scenarios": random_scenario_tables}


class FixedDesign:
    """The reference's least total with a plan's design, where one cell is changed."""

    def __init__(self, tables, plan):
        self.plan, cases = plan, tables.get("scenarios") or [{"scenario": None}]
        self.shares = [cell(row, "probability", 1 / len(cases)) for row in cases]
        self.futures = [in_scenario(tables, row["scenario"]) for row in cases]
        self.total = self.least(lambda *_: None)

    def least(self, change):
        program, total = Program(), 0
        for share, future in zip(self.shares, self.futures, strict=True):
            tables = {
                name: [dict(row) for row in table] if isinstance(table, list) else table
                for name, table in future.items()
            }
            change(tables)
            total += share * Reference(tables, beside=program).amounts["total"]
        for name, variable in program.design.items():
            if (value := self.switch(name)) is not None:
                program.equal(variable, int(value))
        return program.least(total, [])

    def switch(self, name):
        """Whether the plan has it on, or None if it is free."""
        plan, period = self.plan, name[0]

        def has(table, **cells):
            cells = {key: value for key, value in cells.items() if value != ""} | {"period": period}
            return any(all(row.get(k) == v for k, v in cells.items()) for row in table)

        match name[1:]:
            case "site", site:
                return has(plan.open_sites, site=site)
            case "size", site, size:
                return has(plan.open_sites, site=site, size=size)
            case "operation", site, item if self.is_decided(period, site, item):
                return has(plan.open_operations, site=site, item=item)
            case "lane", origin, end, mode, item:
                ends = {"from": origin, "to": end, "mode": mode or None}
                if plan.scenarios:
                    return has(plan.open_lanes, **ends, item=item or None)
                return has(plan.flows, **ends, item=item)
            case "source", customer, item, site:
                return has(plan.sources, customer=customer, item=item, site=site) or has(
                    plan.flows, **{"from": site, "to": customer, "item": item or ""}
                )

    def is_decided(self, period, site, item):
        own = [
            row
            for tables in self.futures
            for row in tables["operations"]
            if (row["period"], row["site"], row["item"]) == (period, site, item)
        ]
        return any(row.get("fixed_cost") or row.get("min_throughput") for row in own)

    def rate(self, table, column, step, **cells):
        def change(tables):
            for row in tables[table]:
                if all(row.get(key) == value for key, value in cells.items()):
                    row[column] += step

        return (self.least(change) - self.total) / abs(step)


def limits_of(tables):
    """Each capacity and minimum: its table, column and row, and its subject among bottlenecks."""
    for table, keys, columns in (
        ("sites", {"site": "site"}, "capacity min_throughput storage"),
        ("operations", {"site": "site", "item": "item"}, "capacity min_throughput"),
        (
            "lanes",
            {"from": "site", "to": "to", "item": "item", "mode": "mode"},
            "capacity min_flow",
        ),
    ):
        for row in tables[table]:
            for column in (column for column in columns.split() if row.get(column)):
                cells = {key: row.get(key) for key in (*keys, "period")}
                subject = dict.fromkeys(("site", "to", "item", "mode", "name"))
                subject |= {keys.get(key, key): value for key, value in cells.items()}
                yield table, column, cells, subject | {"limit": column}


def check_against_differences(kind, seed, most=math.inf):
    tables = DRAWS[kind](seed)
    tables["settings"] |= {
        "gamma_demand": 0
    }  # or else a quantity also moves the others' protection
    tables["items"] = [row | {"max_sites": None} for row in tables["items"]]
    try:
        plan = solve(network_of(tables), "exact")
    except (InfeasibleError, InputError):  # some draws have no plan, or no way back for returns
        return 0
    assert sum(row["cost"] for row in plan.cost_to_serve) == pytest.approx(plan.total, rel=1e-9)
    assert min(row["cost"] for row in plan.cost_to_serve) >= 0
    assert not plan.marginal_note
    design, close = FixedDesign(tables, plan), {"rel": 1e-4, "abs": 2e-3}
    assert design.total == pytest.approx(plan.total, rel=1e-6)

    def everywhere(table, cells):
        found = (
            any(all(row.get(k) == v for k, v in cells.items()) for row in future[table])
            for future in design.futures
        )
        return all(found)

    checked = 0
    for row in plan.cost_to_serve:
        cells = {key: row.get(key) for key in ("customer", "item", "period")}
        if everywhere("demand", cells) and row["quantity"] and checked < most:
            expected, checked = design.rate("demand", "quantity", STEP, **cells), checked + 1
            given = math.inf if row["marginal_cost"] is None else row["marginal_cost"]
            assert given == pytest.approx(expected, **close), row
    for table, column, cells, subject in limits_of(design.futures[0]):
        found = [r for r in plan.bottlenecks if all(r.get(k) == v for k, v in subject.items())]
        if not everywhere(table, cells) or not (found or checked < 2 * most):
            continue
        (row,), checked = found or [{"saving": 0, "loss": 0}], checked + 1
        easing = -STEP if column.startswith("min") else STEP
        assert row["saving"] == pytest.approx(-design.rate(table, column, easing, **cells), **close)
        given = math.inf if row["loss"] is None else row["loss"]
        assert given == pytest.approx(design.rate(table, column, -easing, **cells), **close), (
            subject
        )
    savings = [row["saving"] for row in plan.bottlenecks]
    assert savings == sorted(savings, reverse=True)
    return checked


@pytest.mark.slow
@pytest.mark.parametrize("kind", DRAWS)
def test_marginal_values_are_the_finite_differences(kind):
    assert sum(check_against_differences(kind, seed, most=3) for seed in range(3))


@pytest.mark.long
@pytest.mark.parametrize("kind", DRAWS)
@pytest.mark.parametrize("first", range(0, 60, 10))
def test_so_they_are_for_every_demand_and_limit_of_many_networks(kind, first):
    assert sum(check_against_differences(kind, seed) for seed in range(first, first + 10))


def values(plan):
    keys = "limit", "site", "amount", "saving", "loss", "one_sided"
    return [tuple(row[key] for key in keys) for row in plan.bottlenecks]


def marginal_cost(plan):
    return plan.cost_to_serve[0]["marginal_cost"]


def test_a_full_capacity_is_worth_the_difference_to_the_next_source():
    plan = solve(network_of(shop(sites={0: {"capacity": 60}})))
    assert values(plan) == [("capacity", "North", 60, 1, 1, False)]
    assert marginal_cost(plan) == 2
    assert "capacity of North" in str(plan)


def test_a_capacity_that_just_suffices_is_one_sided():
    plan = solve(network_of(shop(sites={0: {"capacity": 100}, 1: {"status": "open"}})))
    assert values(plan) == [("capacity", "North", 100, 0, 1, True)]
    assert marginal_cost(plan) == 2  # the next unit, though the last one cost 1


def test_where_supply_equals_demand_no_more_can_be_delivered():
    plan = solve(network_of(shop(sites={0: {"capacity": 60}, 1: {"capacity": 40}})))
    assert values(plan) == [
        ("capacity", "North", 60, 1, None, True),
        ("capacity", "South", 40, 0, None, True),
    ]
    assert (marginal_cost(plan), plan.marginal_note) == (None, "")


def test_a_size_a_measures_limit_and_a_cap_have_their_values():
    sized = shop(sizes=rows("site size capacity fixed_cost", ("North", "small", 60, 1)))
    (row,) = solve(network_of(sized)).bottlenecks
    assert (row["name"], row["amount"], row["saving"]) == ("small", 60, 1)
    dirty = {0: {"co2": 4}, 1: {"co2": 0}}  # 4 more kg let one unit come from North
    limited = shop(lanes=dirty, measures=rows("measure limit", ("co2", 200)))
    assert values(solve(network_of(limited))) == [("limit", None, 200, 0.25, 0.25, False)]
    capped = solve(
        network_of(shop(lanes=dirty, measures=rows("measure", ["co2"]))), caps={"co2": 200}
    )
    assert values(capped) == [("cap", None, 200, 0.25, 0.25, False)]


def test_a_least_service_and_a_recycled_share_have_their_values():
    plan = solve(network_of(shop(demand={0: {"min_service": 0.4, "shortage_cost": 0.25}})))
    assert values(plan) == [("min_service", "Town", 40, 0.75, 0.75, False)]
    assert marginal_cost(plan) == pytest.approx(0.4 * 1 + 0.6 * 0.25)
    tables = shop(
        "North",
        items=rows("item kind min_recycled", ("tea", "part", 0.1), ("leaves", "return")),
        sites={2: {"site": "Yard", "role": "recycler"}},
        operations={1: {"site": "Yard", "item": "leaves"}},
        yields=rows("return_item part quantity", ("leaves", "tea", 1)),
        demand={0: {"return_item": "leaves", "return_rate": 0.5}},
        lanes=rows("from to transport_cost", ("North", "Town", 1), ("Town", "Yard", 0))
        + rows("from to transport_cost", ("Yard", "Town", 4)),
    )
    assert values(solve(network_of(tables))) == [("min_recycled", None, None, 3, 3, False)]


def test_one_more_unit_pays_for_its_returns_and_for_capacity_that_is_bought():
    # 2 cells × (2 + 1 + 1 + 0.5) + (10 × 2 + 4 + 2 + 1 × 2) + 0.5 × (1 + 0.2 + 3 + 1)
    assert marginal_cost(solve(loop())) == pytest.approx(39.6)
    assert marginal_cost(solve(loop(("sites", 2, "capacity_cost", 5)))) == pytest.approx(44.6)


def test_a_plan_says_why_it_has_no_marginal_values():
    stop = threading.Event()
    stop.set()
    for plan, cause in (
        (solve(loop(), objective="carbon"), "made for carbon"),
        (solve(loop().with_settings(recourse="yes")), "with recourse"),
        (solve(loop(), start=solve(loop()), stop=stop), "interrupted"),
    ):
        assert cause in plan.marginal_note
        assert (marginal_cost(plan), plan.bottlenecks) == (None, [])
        assert sum(row["cost"] for row in plan.cost_to_serve) == pytest.approx(plan.total)
