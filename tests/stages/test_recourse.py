"""Recourse, on networks that can be worked out by hand. A unit costs 1 from North, 2 from South."""

import math
from dataclasses import replace

import numpy as np
import pytest
from rule_networks import network_of, shop

from scn_opt import (
    InfeasibleError,
    InputError,
    Network,
    SiteProblem,
    check_plan,
    pareto,
    read_network,
    solve,
)
from scn_opt.engine.decomposition.stages._promises import candidate_for, promised
from scn_opt.engine.highs._clock import Clock
from scn_opt.model.graph._accounts import accounts_of
from scn_opt.model.graph._goal import make_goal
from scn_opt.model.stages._plans import plan_of
from scn_opt.model.stages._stages import build_stages
from support import DATA, rows, stored

OUTAGE = {"recourse": "yes", "gamma_outage": 1}
SURGE = {"recourse": "yes", "gamma_demand": 1}


def backed_up(**changes):
    """Each supplier opens for 10, and either may be out."""
    sites = {0: {"fixed_cost": 10}, 1: {"fixed_cost": 10}}
    return shop(**{"sites": sites, "settings": OUTAGE} | changes)


def happening(plan):
    return [(row["site"], row["change"], row["quantity"]) for row in plan.worst_case]


def all_open(network):
    """The stages, and a candidate with every binary on."""
    goal = make_goal(accounts_of(network), "total")
    stages = build_stages(network, goal)
    return stages, candidate_for(stages, goal, stages.first.program.upper)


@pytest.mark.parametrize("algorithm", ["auto", "exact", "idoa"])
def test_a_second_source_opens_for_when_the_first_is_out(algorithm):
    options = {"generations": 2, "pop_size": 6} if algorithm == "idoa" else {}
    plan = solve(network_of(backed_up()), algorithm, **options)
    assert (plan.status, plan.total, plan.worst_found) == ("optimal", pytest.approx(220), None)
    assert happening(plan) == [("North", "is out", None)]
    assert [(f["scenario"], f["from"]) for f in plan.flows] == [
        ("nominal", "North"),
        ("worst", "South"),
    ]
    assert "Whichever one site is out, this design keeps every rule and costs at most 220" in str(
        plan
    )


def test_a_site_that_cannot_fail_needs_no_backup():
    plan = solve(
        network_of(
            backed_up(sites={0: {"fixed_cost": 10, "can_fail": "no"}, 1: {"fixed_cost": 10}})
        )
    )
    assert (plan.total, plan.worst_case) == (pytest.approx(110), [])


def test_a_backup_lane_is_paid_for_and_listed_though_neither_case_uses_it():
    tables = shop("North", "South", "West", settings=OUTAGE, sites={2: {"can_fail": "no"}})
    tables["sites"].append({"site": "City", "role": "customer"})
    tables["demand"].append({"customer": "City", "item": "tea", "quantity": 1})
    tables["lanes"] += rows(
        "from to transport_cost fixed_cost", ("South", "City", 0, 0), ("North", "City", 1, 5)
    )
    network = network_of(tables)
    plan = solve(network)
    assert plan.total == pytest.approx(205)
    assert plan.open_lanes == [{"from": "North", "to": "City", "item": None}]
    cheaper = replace(
        plan,
        open_lanes=[],
        scenarios=[],
        objectives=plan.objectives | {"transport": 200},
        value=200,
        bound=200,
    )
    assert "the design cannot keep the rules: South is out." in str(check_plan(network, cheaper))


def test_part_of_a_budget_buys_part_of_a_deviation():
    tables = shop(operations={0: {"capacity": 100, "deviation": 40}}, demand={0: {"deviation": 20}})
    plan = solve(
        network_of(tables | {"settings": SURGE | {"gamma_demand": 0.5, "gamma_supply": 0.25}})
    )
    assert happening(plan) == [("Town", "orders more", 10), ("North", "supplies less", 10)]
    assert plan.total == pytest.approx(90 + 2 * 20)


def test_less_demand_can_be_the_worst_case():
    # South must make 150, and what Town does not take costs 5 a unit to keep.
    tables = shop(
        sites={1: {"status": "open", "min_throughput": 150}},
        operations={1: {"holding_cost": 5}},
        demand={0: {"deviation": 30}},
        settings=SURGE,
    )
    plan = solve(network_of(tables))
    assert (plan.total, plan.worst_case) == (pytest.approx(2 * 100 + 5 * 50), [])


def test_no_outage_can_be_the_worst_case():
    tables = shop(
        sites={0: {"can_fail": "no"}, 1: {"status": "open", "min_throughput": 80}}, settings=OUTAGE
    )
    plan = solve(network_of(tables))
    assert (plan.total, plan.worst_case) == (pytest.approx(20 + 2 * 80), [])


def test_a_recycled_share_can_make_the_worst_case_one_in_which_a_customer_orders_no_more():
    # Only Town's returns give metal, so City's rise is dear and Town's own is a relief.
    tables = {
        "sites": rows(
            "site role",
            ("Mine", "supplier"),
            ("Plant", "manufacturer"),
            ("Yard", "recycler"),
            ("Town", "customer"),
            ("City", "customer"),
        ),
        "items": rows(
            "item kind min_recycled", ("metal", "part", 0.2), ("pan", "product"), ("old", "return")
        ),
        "operations": rows("site item", ("Mine", "metal"), ("Plant", "pan"), ("Yard", "old")),
        "bom": rows("product part", ("pan", "metal")),
        "yields": rows("return_item part quantity", ("old", "metal", 1)),
        "lanes": rows(
            "from to",
            ("Mine", "Plant"),
            ("Plant", "Town"),
            ("Plant", "City"),
            ("Town", "Yard"),
            ("Yard", "Plant"),
        ),
        "demand": rows(
            "customer item quantity deviation return_item return_rate min_service shortage_cost",
            ("Town", "pan", 100, 50, "old", 0.4),
            ("City", "pan", 100, 30, None, None, 0, 10),
        ),
        "settings": SURGE | {"gamma_demand": 2},
    }
    plan = solve(network_of(tables))
    assert (plan.total, happening(plan)) == (pytest.approx(300), [("City", "orders more", 30)])


def test_of_a_trillion_corners_only_a_few_are_visited():
    towns = {f"town {n}": (n * 7 % 23 + 1, n % 9 + 1) for n in range(100)}  # deviation, and cost
    tables = shop("North", settings=SURGE | {"gamma_demand": 10})
    tables["sites"][1:] = [{"site": name, "role": "customer"} for name in towns]
    tables["lanes"] = [
        {"from": "North", "to": name, "transport_cost": c} for name, (_, c) in towns.items()
    ]
    tables["demand"] = [
        {"customer": name, "item": "tea", "quantity": 50, "deviation": d}
        for name, (d, _) in towns.items()
    ]
    worst = sum(50 * c for _, c in towns.values()) + sum(
        sorted(d * c for d, c in towns.values())[-10:]
    )
    assert math.comb(100, 10) > 1e12
    candidate = all_open(network_of(tables))[1]
    candidate.search.narrow(Clock(None))
    assert (candidate.ceiling, candidate.search.steps) == (pytest.approx(worst), 1)


def test_a_search_that_ends_early_promises_its_ceiling_and_says_so():
    network = stored("small").with_settings(**OUTAGE)
    (stages, candidate), clock = all_open(network), Clock(None)
    candidate.search.estimate(clock)
    while candidate.ceiling == math.inf:
        candidate.search.step(clock)
    plan = plan_of(stages, promised(stages, candidate, clock), status="feasible")
    assert plan.worst_found < plan.total == pytest.approx(candidate.ceiling)
    assert "not proven that any event reaches it" in str(plan)
    assert check_plan(network, plan).promise


def test_the_check_says_when_it_has_had_too_little_time():
    network = network_of(backed_up())
    verdict = check_plan(network, solve(network), time_limit=1e-9)
    assert (bool(verdict), verdict.promise) == (True, "")
    assert "time ran out before that was proven" in str(verdict)


def test_the_check_finds_a_worse_event_than_the_plan_admits():
    network = network_of(backed_up())
    plan = solve(network)
    calm = [plan.flows[0], plan.flows[0] | {"scenario": "worst"}]
    open_sites, open_operations = (
        [{k: row[k] for k in keys} for row in table]
        for table, keys in [(plan.open_sites, ["site"]), (plan.open_operations, ["site", "item"])]
    )
    objectives = plan.objectives | {"transport": 100}
    rosy = replace(
        plan,
        flows=calm,
        worst_case=[],
        scenarios=[],
        objectives=objectives,
        value=120,
        bound=120,
        open_sites=open_sites,
        open_operations=open_operations,
    )
    assert check_plan(network, rosy).violations == (
        "The promise does not hold. In this event the best total is 220, not 120: North is out.",
    )


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"site": "South", "change": "is out"}, "2 site(s) are out, but gamma_outage is 1"),
        ({"site": "Town", "change": "is out"}, "Town is out, but it cannot fail"),
        (
            {"site": "Town", "item": "tea", "change": "orders more", "quantity": 1},
            "beyond its deviations",
        ),
        ({"site": "Atlantis", "change": "is out"}, "fits nothing"),
    ],
)
def test_the_worst_case_must_be_within_the_budgets(row, message):
    network = network_of(backed_up())
    plan = solve(network)
    assert message in str(check_plan(network, replace(plan, worst_case=[*plan.worst_case, row])))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"operations": {1: {"capacity": 66}}}, "with North out, tea is 34 short"),
        (
            {
                "operations": {1: {"capacity": 110}},
                "demand": {0: {"deviation": 25}},
                "settings": OUTAGE | SURGE,
            },
            "with North out and orders up by 25 tea at Town, tea is 15 short",
        ),
        (
            {"operations": {0: {"capacity": 40}, 1: {"capacity": 50}}},
            "no site is out:\ntea is short by 10",
        ),
        (
            {"sites": {2: {"single_source": "yes"}}},
            "no one design serves them all[^$]*single_source",
        ),
    ],
)
def test_the_event_that_breaks_every_design_is_named(changes, message):
    with pytest.raises(InfeasibleError, match=message):
        solve(network_of(backed_up(**changes)))


def test_a_cap_holds_in_every_event():
    with pytest.raises(InfeasibleError, match=r"cap transport = 150.*least of any plan is 200"):
        solve(network_of(backed_up()), caps={"transport": 150})


def test_capacity_is_bought_for_all_events_together():
    tables = backed_up(
        sites={0: {"capacity_cost": 3}, 1: {"capacity_cost": 4}},
        demand={0: {"deviation": 20}},
        settings=OUTAGE | SURGE,
    )
    plan = solve(network_of(tables))
    assert [row["bought"] for row in plan.open_sites] == pytest.approx([120, 120])
    assert plan.total == pytest.approx((3 + 4 + 2) * 120)


def test_a_plan_without_recourse_is_a_start_only_if_it_can_keep_the_promise():
    network = network_of(backed_up())
    with pytest.warns(UserWarning, match="start plan breaks"):
        solve(network, start=solve(network.with_settings(recourse=False, gamma_outage=0)))
    assert solve(
        network, "ga", start=solve(network), generations=1, pop_size=2
    ).total == pytest.approx(220)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: network_of(shop(settings={"gamma_outage": 1})), "row 1, .*needs recourse = yes"),
        (lambda: network_of(shop()).with_settings(gamma_outage=1), "needs recourse = yes"),
        (lambda: network_of(backed_up()).with_settings(gamma_outage=1.5), "whole number"),
        (lambda: network_of(backed_up()).with_settings(recourse="maybe"), "yes or no"),
        (lambda: network_of(shop(settings={"recourse": 2})), "neither yes nor no"),
        (lambda: network_of(backed_up(periods=[1, 2])), "cannot be combined with periods"),
        (lambda: solve(network_of(backed_up()), objective="lp"), "lp cannot be used with recourse"),
        (lambda: pareto(network_of(backed_up())), "no front with recourse"),
        (lambda: SiteProblem(network_of(backed_up())), "Use SCNProblem"),
    ],
)
def test_what_cannot_be_done_is_refused_clearly(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_the_new_settings_are_listed_only_where_they_are_given():
    plain = network_of(shop())
    assert ("recourse" in plain.settings, plain.settings["tail_level"]) == (False, 0.95)
    assert plain.with_settings(recourse=np.True_).rows("settings")[-1]["value"] == "yes"


@pytest.mark.parametrize("kind", ["recourse", "scenarios"])
@pytest.mark.parametrize(
    ("name", "best"),
    [("forbidden-lanes", 2060), ("small-customer", 1000501003), ("leaking-site", 141025)],
)
def test_with_one_future_numbers_of_very_different_sizes_keep_their_optimum(name, best, kind):
    plain = read_network(DATA / "traps" / name)
    tables = {
        table: plain.rows(table) for table in ("sites", "items", "operations", "lanes", "demand")
    }
    more = {"settings": {"recourse": "yes"}} if kind == "recourse" else {"scenarios": ["a", "b"]}
    plan = solve(network := Network(**tables, **more))
    assert (plan.status, plan.total) == ("optimal", pytest.approx(best, rel=1e-9))
    assert check_plan(network, plan)


def test_a_promise_is_checked_where_the_last_site_has_a_minimum_and_no_flows():
    tables = shop(settings=OUTAGE, sites={3: {"site": "Far", "role": "depot", "min_throughput": 5}})
    network = network_of(tables)
    assert check_plan(network, solve(network)).promise
