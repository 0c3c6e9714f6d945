"""Scenarios, on networks worked out by hand. A unit costs 1 from North, and 2 from South."""

from dataclasses import replace

import pytest
from rule_networks import network_of, shop

from scn_opt import (
    InfeasibleError,
    InputError,
    Network,
    check_plan,
    load_front,
    pareto,
    read_network,
    solve,
    write_network,
)
from support import rows

HALVES = rows("scenario probability", ("low", 0.5), ("high", 0.5))


def two_futures(**demand):
    """Town wants 60 or 140. North opens for 50 and sends up to 100. South opens for 30."""
    return shop(
        sites={0: {"fixed_cost": 50, "capacity": 100}, 1: {"fixed_cost": 30}},
        demand=[
            {"customer": "Town", "item": "tea", "scenario": name, "quantity": quantity} | demand
            for name, quantity in [("low", 60), ("high", 140)]
        ],
        scenarios=HALVES,
    )


def sent(plan):
    return {(row["scenario"], row["from"]): round(row["quantity"], 6) for row in plan.flows}


@pytest.mark.parametrize("algorithm", ["auto", "exact", "ga"])
def test_one_design_has_flows_for_each_scenario(algorithm):
    options = {"generations": 3, "pop_size": 8} if algorithm == "ga" else {}
    plan = solve(network_of(two_futures()), algorithm, **options)
    assert (plan.status, plan.total) == ("optimal", pytest.approx(80 + (60 + 180) / 2))
    assert sent(plan) == {("low", "North"): 60, ("high", "North"): 100, ("high", "South"): 40}
    assert [row["total"] for row in plan.scenarios] == pytest.approx([140, 260])
    assert [row["throughput"] for row in plan.open_sites] == pytest.approx([80, 20])


@pytest.mark.parametrize(("level", "tail"), [(1, 260), (0.75, 260), (0.25, 220), (0, 200)])
def test_the_tail_is_the_mean_of_the_worst_totals(level, tail):
    plan = solve(network_of(two_futures() | {"settings": {"tail_level": level}}))
    assert plan.tail == pytest.approx(tail)


def test_the_saving_over_planning_for_the_mean():
    plan = solve(network_of(two_futures(min_service=0, shortage_cost=5)))
    # For 100 North alone is best, at 150. It is then 40 short in the high scenario.
    expected = pytest.approx(50 + (60 + 100 + 5 * 40) / 2)
    assert plan.mean_design == {"planned": 150, "proven": True, "fails": [], "expected": expected}
    assert "saves 30.00, or 13.04%" in str(plan)


def test_a_design_for_the_mean_that_fails_is_said_to():
    plan = solve(network_of(two_futures()))
    assert (plan.mean_design["fails"], plan.mean_design["expected"]) == (["high"], None)
    assert "cannot keep the rules in high: a chance of 50.00%" in str(plan)


def test_capacity_that_the_mean_buys_is_paid_for_even_if_no_scenario_uses_it_all():
    tables = shop(
        "North",
        sites={0: {"capacity_cost": 3}},
        demand=[
            {"customer": "Town", "item": "tea", "quantity": 100, "min_service": 0},
            {"customer": "Town", "item": "tea", "scenario": "low", "shortage_cost": 0.5},
            {"customer": "Town", "item": "tea", "scenario": "high", "shortage_cost": 20},
        ],
        scenarios=HALVES,
    )
    assert solve(network_of(tables)).mean_design["expected"] == pytest.approx(300 + (50 + 100) / 2)


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_the_front_of_total_against_tail(algorithm, tmp_path):
    tables = two_futures(min_service=0, shortage_cost=5)
    tables["scenarios"] = rows("scenario probability", ("low", 0.9), ("high", 0.1))
    front = pareto(network_of(tables), algorithm, objectives=["total", "tail"], time_limit=20)
    # South alone: 30 + 2 × 68, and 310. North alone: 50 + 54 + 30, and 350. Both: 152, and 260.
    assert [*front.F.ravel()] == pytest.approx([134, 350, 152, 260])
    front.save(tmp_path)
    assert load_front(tmp_path).rows() == front.rows()
    assert front.choose("cheapest", caps={"tail": 300}).total == pytest.approx(152)


def test_a_scenario_wins_over_a_period():
    key = {"customer": "Town", "item": "tea"}
    demand = [
        key | {"quantity": 10},
        key | {"period": 2, "quantity": 20},
        key | {"period": 3, "quantity": 30},
        key | {"scenario": "high", "quantity": 40},
        key | {"scenario": "high", "period": 3, "quantity": 50},
    ]
    plan = solve(network_of(shop(demand=demand, periods=[1, 2, 3], scenarios=["low", "high"])))
    assert [row["quantity"] for row in plan.flows] == pytest.approx([10, 20, 30, 40, 40, 50])
    assert [row["total"] for row in plan.periods] == pytest.approx([25, 30, 40])


def test_an_operation_or_a_lane_may_be_in_one_scenario_and_is_paid_for_in_all():
    for table in "operations", "lanes":
        tables = shop(scenarios=HALVES, **{table: {0: {"scenario": "low", "fixed_cost": 10}}})
        plan = solve(network_of(tables))
        assert sent(plan) == {("low", "North"): 100, ("high", "South"): 100}
        assert [row["total"] for row in plan.scenarios] == pytest.approx([110, 210])


def test_a_single_source_is_the_same_in_all_scenarios():
    tables = two_futures()
    tables["sites"][-1]["single_source"] = "yes"
    plan = solve(network_of(tables))
    assert plan.sources == [{"customer": "Town", "item": None, "site": "South"}]
    assert plan.total == pytest.approx(30 + 200)
    split = replace(solve(network_of(two_futures())), sources=[])
    assert "takes goods from North, South" in str(check_plan(network_of(tables), split))


def test_a_scenario_without_a_plan_is_named_with_its_cause():
    tables = two_futures()
    tables["sites"][1]["capacity"] = 15
    with pytest.raises(
        InfeasibleError, match=r"In the scenario high:\ntea is short by 25 .*\n- Cause"
    ):
        solve(network_of(tables))


def test_scenarios_that_no_one_design_serves_are_named():
    tables = two_futures()
    tables["sites"][1]["min_throughput"] = 70  # needed for 140, but too much for 60
    with pytest.raises(InfeasibleError, match=r"no one design[^$]*high, tea is 40 short"):
        solve(network_of(tables))


def test_a_cap_on_the_tail_that_cannot_hold_is_named():
    with pytest.raises(InfeasibleError, match=r"cap tail = 250.*least of any plan is 260"):
        solve(network_of(two_futures()), caps={"tail": 250})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tail": 250.0}, "The tail is given as 250, but is 260"),
        ({"open_sites": [{"site": "North"}]}, "In high: South is not open"),
        ({"flows": []}, "In low: tea at Town: 0 arrives, but 60 should"),
        (
            {"flows": [{"from": "North", "to": "Town", "item": "tea", "quantity": 60}]},
            "no scenario",
        ),
        ({"scenarios": [{"scenario": "low", "total": 1}]}, "In low: the total is given as 1"),
    ],
)
def test_the_checker_finds_an_edit(changes, message):
    network = network_of(two_futures())
    assert message in str(check_plan(network, replace(solve(network), **changes)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"scenarios": rows("scenario probability", ("low", 0.5), ("high", 0.3))}, "add up to 0.8"),
        ({"scenarios": ["low", "low", "high"]}, "'low' is a duplicate of row 1"),
        ({"scenarios": ["low", "hihg"]}, "row 2, column scenario: 'high' is not in the scenarios"),
        ({"scenarios": None}, "different scenarios in 'scenario', a scenarios table is missing"),
        ({"settings": {"recourse": "yes"}}, "cannot be combined with scenarios"),
        ({"settings": {"tail_level": 95}}, "95 for tail_level is over 1"),
    ],
)
def test_bad_scenarios_are_refused_with_place_and_cause(changes, message):
    with pytest.raises(InputError, match=message):
        network_of(two_futures() | changes)


@pytest.mark.parametrize(
    ("table", "row"),
    [
        ("sites", {"site": "North", "fixed_cost": 7}),
        ("sites", {"site": "North", "status": "closed"}),
        ("sites", {"site": "North", "capacity_cost": 7}),
        ("operations", {"site": "North", "item": "tea", "fixed_cost": 7}),
        ("lanes", {"from": "North", "to": "Town", "fixed_cost": 7}),
    ],
)
def test_a_scenario_may_not_change_the_design(table, row):
    tables = two_futures()
    tables["sites"][0]["capacity_cost"] = 1
    tables[table].append(row | {"scenario": "high"})
    place = f"{table}, row {len(tables[table])}, column {[*row][-1]}"
    with pytest.raises(InputError, match=f"{place}: .*(belongs to the design|cannot differ)"):
        network_of(tables)


def test_blank_probabilities_share_the_rest_and_rounded_ones_are_scaled():
    def shares(*given):
        names = ["low", "high", "flat"]
        tables = shop() | {"scenarios": {"scenario": names, "probability": list(given)}}
        return [row["probability"] for row in solve(Network(**tables)).scenarios]

    assert shares(0.6, None, None) == pytest.approx([0.6, 0.2, 0.2])
    with pytest.warns(UserWarning, match="add up to 0.99, and are scaled"):
        assert shares(0.33, 0.33, 0.33) == pytest.approx([1 / 3] * 3)


def test_a_sheet_of_notes_called_scenarios_stays_one(tmp_path):
    write_network(network_of(shop()), tmp_path)
    (tmp_path / "scenarios.csv").write_text("scenario,owner\nbase,sales\nboard 2030,finance\n")
    with pytest.warns(UserWarning, match="no other table names any of its scenarios"):
        assert solve(read_network(tmp_path)).tail is None


def test_demand_with_a_column_for_each_period_may_name_scenarios():
    demand = rows(
        "customer item scenario 2030 2031",
        ("Town", "tea", None, 10, 20),
        ("Town", "tea", "high", None, 50),
    )
    plan = solve(network_of(shop(demand=demand, periods=[2030, 2031], scenarios=["low", "high"])))
    assert [row["total"] for row in plan.scenarios] == pytest.approx([30, 60])


def test_tail_needs_scenarios():
    with pytest.raises(InputError, match="tail needs a scenarios table"):
        solve(network_of(shop()), objective="tail")


def test_an_idle_site_stays_open_for_a_floor_on_jobs():
    tables = shop(
        sites={0: {"jobs": 5}, 1: {"fixed_cost": 30, "jobs": 5}},
        measures=rows("measure better", ("jobs", "higher")),
        scenarios=HALVES,
    )
    plan = solve(network_of(tables), caps={"jobs": 8}, time_limit=20)
    assert (plan.status, plan.total) == ("optimal", pytest.approx(130))
