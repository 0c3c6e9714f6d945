"""The cost to serve and the distances, worked out by hand."""

import csv
import json
from dataclasses import replace

import pytest
from rule_networks import network_of, shop

from scn_opt import (
    Network,
    SCNProblem,
    check_plan,
    load_plan,
    pareto,
    read_network,
    solve,
    write_network,
)
from support import DATA, loop, rows


def costs(plan):
    keys = ("customer", "item", "period") if plan.periods else ("customer", "item")
    return {tuple(row[key] for key in keys): row["cost"] for row in plan.cost_to_serve}


def two_towns(**changes):
    """North serves Town with 100 at 1 each, and City with 300 at 3 each."""
    tables = shop(
        "North",
        sites={0: {"fixed_cost": 80}, 2: {"site": "City", "role": "customer"}},
        lanes={0: {"km": 50}, 1: {"from": "North", "to": "City", "transport_cost": 3, "km": 250}},
        demand={1: {"customer": "City", "item": "tea", "quantity": 300}},
    )
    for table, change in changes.items():
        for number, cells in change.items():
            tables[table][number] |= cells
    return tables


def test_a_reserve_serves_no_one_and_returns_are_paid_by_those_who_send_them():
    served, idle = solve(loop()).cost_to_serve  # S2 is open for 50 + 7, and sends nothing
    assert (served["quantity"], served["cost"]) == pytest.approx((110, 5043 - 57))
    assert served["cost_per_unit"] == pytest.approx(4986 / 110)
    assert idle == {"customer": "(no one)", "item": None, "quantity": 0} | {
        "cost": pytest.approx(57),
        "cost_per_unit": None,
        "marginal_cost": None,
    }


def test_a_sites_fixed_cost_goes_by_load_and_a_lanes_by_its_flow():
    plan = solve(network_of(two_towns(lanes={1: {"fixed_cost": 7}})))
    assert costs(plan) == pytest.approx({("Town", "tea"): 120, ("City", "tea"): 900 + 60 + 7})
    tables = shop(
        "North",
        sites={0: {"fixed_cost": 90}},
        items={1: {"item": "urn", "kind": "product"}},
        operations={1: {"site": "North", "item": "urn", "capacity_use": 20, "fixed_cost": 5}},
        demand={1: {"customer": "Town", "item": "urn", "quantity": 10}},
    )
    expected = {("Town", "tea"): 100 + 30, ("Town", "urn"): 10 + 60 + 5}
    assert costs(solve(network_of(tables))) == pytest.approx(expected)


def test_parts_pass_their_costs_on_and_a_recyclers_stay_with_the_returns():
    network = Network(
        sites=rows("site role fixed_cost", ("S", "supplier", 30), ("M", "manufacturer", 0))
        + rows("site role fixed_cost", ("R", "recycler", 11), ("A", "customer"), ("B", "customer")),
        items=rows("item kind", ("cell", "part"), ("big", "product"), ("mini", "product"))
        + rows("item kind", ("used", "return")),
        operations=rows("site item processing_cost", ("S", "cell", 2), ("M", "big", 0))
        + rows("site item processing_cost", ("M", "mini", 0), ("R", "used", 1)),
        bom=rows("product part quantity", ("big", "cell", 3), ("mini", "cell", 1)),
        yields=rows("return_item part quantity", ("used", "cell", 2)),
        lanes=rows(
            "from to transport_cost", *((*ends, 0) for ends in ("SM", "MA", "MB", "AR", "RM"))
        ),
        demand=rows("customer item quantity return_item return_rate", ("A", "big", 10, "used", 0.5))
        + rows("customer item quantity", ("B", "mini", 10)),
    )
    cells = 30 * 2 + 30  # 10 of the 40 are recovered
    expected = {("A", "big"): cells * 3 / 4 + 11 + 5, ("B", "mini"): cells / 4}
    assert costs(solve(network)) == pytest.approx(expected)


def test_a_shortage_is_paid_by_its_own_row():
    tables = two_towns(demand={1: {"min_service": 0, "shortage_cost": 2}})
    town, city = solve(network_of(tables)).cost_to_serve
    assert (town["cost"], city["cost"]) == pytest.approx((180, 600))
    assert (city["quantity"], city["cost_per_unit"], city["marginal_cost"]) == (0, None, 2)


def test_stock_takes_its_costs_along_and_an_opening_is_spread_over_the_years():
    tables = shop(
        "North",
        periods=rows("period weight", ("2030", 1), ("2031", 0.5)),
        sites={0: {"opening_cost": 600}},
        operations=rows(
            "site item processing_cost holding_cost period",
            ("North", "tea", 2, 1),
            ("North", "tea", 50, None, "2031"),
        ),
    )
    # All 200 are made in 2030. The site handles 200 then, and 100 in 2031.
    first, second = 200 + 100 + 400 / 2, 200 + 100 + 0.5 * 100 + 400 / 2 + 200
    expected = {("Town", "tea", "2030"): first, ("Town", "tea", "2031"): second}
    assert costs(solve(network_of(tables))) == pytest.approx(expected)


def test_closing_serves_no_one():
    old = {"existing": "yes", "closing_cost": 9, "fixed_cost": 500}
    plan = solve(network_of(shop(sites={1: old})))
    assert costs(plan) == pytest.approx({("Town", "tea"): 100, ("(no one)", None): 9})


def test_with_scenarios_the_rows_are_expected_values():
    tables = two_towns() | {"scenarios": rows("scenario probability", ("a", 0.75), ("b", 0.25))}
    tables["demand"].append({"customer": "City", "item": "tea", "quantity": 100, "scenario": "b"})
    plan = solve(network_of(tables))
    town, city = 0.75 * 120 + 0.25 * 140, 0.75 * 960 + 0.25 * 340
    assert costs(plan) == pytest.approx({("Town", "tea"): town, ("City", "tea"): city})
    assert plan.average_km == pytest.approx((100 * 50 + 250 * 250) / 350)


def test_decoded_plans_and_those_of_a_front_have_their_cost_to_serve():
    problem = SCNProblem(loop(), "total")
    for plan in problem.decode([0.5] * problem.n_var), *pareto(loop(), "exact", points=2).plans:
        assert sum(costs(plan).values()) == pytest.approx(plan.total)
        assert costs(plan)["C", "pack"] > 0.9 * plan.total


def test_distances_go_by_quantity_and_demand_that_is_not_met_is_within_none():
    plan = solve(network_of(two_towns()))
    assert plan.average_km == pytest.approx(200)
    assert [plan.share_within(km) for km in (49, 50, 250)] == [0, 0.25, 1]
    short = solve(network_of(two_towns(demand={1: {"min_service": 0.5, "shortage_cost": 0}})))
    assert (short.average_km, short.share_within(999)) == pytest.approx((170, 250 / 400))
    assert (solve(loop()).average_km, solve(loop()).share_within(1)) == (None, None)


def test_coordinates_give_the_distance_where_a_lane_has_no_km():
    places = {0: {"latitude": 0, "longitude": 0}, 1: {"latitude": 0, "longitude": 1}}
    tables = shop("North", sites=places, settings={"detour_factor": 1.5})
    assert solve(network_of(tables)).average_km == pytest.approx(1.5 * 111.195, rel=1e-5)


def test_the_command_writes_them_and_takes_the_distances(cli, tmp_path):
    write_network(network_of(two_towns()), "towns")
    printed = cli("solve", "towns", "--within", "100,300", "--out", "out").stdout
    assert "200 km on average. Of all demand, 25.00% within 100 km, 100.00% within 300" in printed
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["average_km"], summary["within_km"]) == (200, {"100": 0.25, "300": 1})
    header, *lines = csv.reader((tmp_path / "out/cost_to_serve.csv").read_text().splitlines())
    assert header == ["customer", "item", "quantity", "cost", "cost_per_unit", "marginal_cost"]
    assert lines == [
        ["Town", "tea", "100", "120", "1.2", "1"],
        ["City", "tea", "300", "960", "3.2", "3"],
    ]
    assert "0 or more" in cli("solve", "towns", "--within", "-5", status=2).output


@pytest.mark.parametrize("name", ["plan", "plan.xlsx"])
def test_they_are_stored_and_need_no_new_format(tmp_path, name):
    plan = solve(network_of(two_towns(sites={0: {"capacity": 400}})))
    assert plan.bottlenecks[0]["one_sided"]
    plan.save(tmp_path / name)
    assert load_plan(tmp_path / name) == plan


def test_a_plan_opens_without_them_and_a_file_of_the_users_own_is_not_read(tmp_path):
    assert load_plan(DATA / "format-1/plan").cost_to_serve == []
    plan = solve(loop())
    replace(plan, cost_to_serve=[]).save(tmp_path)
    (tmp_path / "cost_to_serve.csv").write_text("my own,table")
    assert load_plan(tmp_path).cost_to_serve == []

    plan.save(folder := tmp_path / "worked on")
    with open(folder / "cost_to_serve.csv", "a") as file:
        file.write("Total,,,=SUM(D2:D3),,\n")
    with pytest.warns(UserWarning, match="opens without its cost_to_serve"):
        assert check_plan(loop(), load_plan(folder))
    (folder / "cost_to_serve.csv").unlink()
    assert load_plan(folder).flows == plan.flows


@pytest.mark.parametrize("name", ["plan", "plan.xlsx"])
def test_a_stored_plan_opens_with_its_answers_and_its_what_if(name):
    plan = load_plan(DATA / "answers" / name)  # North sends its 60 at 1, and South 40 at 3
    assert check_plan(read_network(DATA / "answers/network"), plan)
    assert (plan.options["open"], plan.options["close"]) == (["South"], ["West"])
    assert [(row["cost"], row["marginal_cost"]) for row in plan.cost_to_serve] == [(290, 3)]
    assert [(row["site"], row["saving"]) for row in plan.bottlenecks] == [("North", 2)]
    assert (plan.average_km, plan.share_within(50)) == (150, 0.6)
