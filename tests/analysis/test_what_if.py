"""Sites that are kept open or closed, and the difference between two plans."""

import csv
import pickle
from dataclasses import replace

import pytest
from report.small_loops import one_year
from rule_networks import network_of, shop

from scn_opt import (
    InfeasibleError,
    InputError,
    check_plan,
    diff_plans,
    load_front,
    load_plan,
    pareto,
    solve,
    stress,
    sweep,
    write_network,
)
from support import LOOP, loop, rows

# North costs 10 + 100 × 1, and South 30 + 100 × 2.
SITES = {0: {"fixed_cost": 10, "co2": 8}, 1: {"fixed_cost": 30, "co2": 5}}
YEARS = rows("period", ["2030"], ["2031"])
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def town(**changes):
    return network_of(shop(**{"sites": SITES, "measures": rows("measure", ["co2"])} | changes))


def opened(plan):
    return {row["site"] for row in plan.open_sites}


@pytest.mark.parametrize("algorithm", ["auto", "exact", "idoa"])
def test_a_site_is_kept_open_or_closed_by_every_method(algorithm):
    limits = {"generations": 2, "pop_size": 8} if algorithm == "idoa" else {}
    without = solve(town(), algorithm, close="north", **limits)
    assert (without.total, opened(without)) == (230, {"South"})
    assert "That is with North kept closed." in str(without)
    both = solve(town(), algorithm, open=["South", "North"], **limits)
    assert (both.total, both.options["open"]) == (140, ["South", "North"])


@pytest.mark.parametrize(
    ("changes", "total"),
    [
        ({}, 230),
        ({"periods": YEARS}, 460),
        ({"scenarios": ["wet", "dry"]}, 230),
        ({"settings": {"recourse": "yes"}}, 230),
    ],
)
def test_it_overrides_the_status_and_check_and_stress_accept_the_plan(changes, total):
    sites = {0: SITES[0] | {"status": "open"}, 1: SITES[1] | {"status": "closed"}}
    network = town(sites=sites, **changes)
    plan = solve(network, open="South", close="North")
    assert plan.total == pytest.approx(total)
    assert check_plan(network, plan)
    assert not check_plan(network, replace(plan, options={}))
    assert stress(network, plan, scenarios=2).rerouted["plan 1"] == pytest.approx([total] * 2)
    assert opened(solve(network)) == {"North"}  # the network itself has not changed


def test_a_plan_that_breaks_its_own_what_if_fails():
    assert "its status is closed" in str(
        check_plan(town(), replace(solve(town()), options={"close": ["North"]}))
    )


def test_fronts_and_sweeps_take_it_too():
    front = pareto(town(), "exact", objectives=["total", "co2"], open="South")
    assert [(plan.total, plan.measures["co2"]) for plan in front.plans] == [(140, 13), (230, 5)]
    assert "All plans have South kept open." in str(front)
    swept = pickle.loads(pickle.dumps(sweep(town(), gamma=[0, 1], close="North", workers=1)))
    assert [plan.options["close"] for plan in swept.plans] == [["North"]] * 2
    assert [row["total"] for row in swept.rows] == [230, 230]


@pytest.mark.parametrize(
    ("wish", "message"),
    [
        ({"open": "Nort"}, "Cannot open 'Nort': there is no such site. Did you mean 'North'?"),
        ({"close": ["Town"]}, "customers are neither open nor closed"),
        ({"open": "North", "close": "NORTH"}, "Cannot both open and close North"),
    ],
)
def test_a_wish_that_cannot_be_meant_is_refused(wish, message):
    with pytest.raises(InputError, match=message):
        solve(town(), **wish)


def test_where_it_leaves_no_plan_that_is_said():
    with pytest.raises(InfeasibleError, match="no feasible plan with North, South kept closed"):
        solve(town(), close=["North", "South"])


def test_the_commands_take_it_and_diff_says_what_changes(cli, tmp_path):
    write_network(town(), "town")
    cli("solve", "town", "--out", "a")
    cli("solve", "town", "--close", "North", "--open", "South", "--out", "b.xlsx")
    assert "With South kept open and North kept closed" in cli("check", "town", "b.xlsx").stdout
    cli("pareto", "town", "--close", "North", "--algorithm", "exact", "--out", "front")
    cli("sweep", "town", "--close", "North", "--gamma", "0", "--out", "sweep")
    assert load_front("front").plans[0].total == load_plan("sweep/plans/1").total == 230
    cli("choose", "town", "front")

    printed = cli("diff", "town", "a", "b.xlsx", "--out", "d", "--figures", "svg").stdout
    assert "The total rises by 120.00 (109.09%), to 230.00." in printed

    def table(name):
        return list(csv.reader((tmp_path / "d" / name).read_text().splitlines()))[1:]

    changes = {name: float(change) for name, _, _, change in table("diff.csv")}
    assert changes == {"transport": 100, "processing": 0, "operating": 20, "carbon": 0} | {
        "total": 120,
        "co2": -3,
    }
    assert [row[:3] for row in table("site_changes.csv")] == [
        ["North", "supplier", "closes"],
        ["South", "supplier", "opens"],
    ]
    assert table("supplier_changes.csv") == [
        ["Town", "customer", "tea", "North (100)", "South (100)", "100"]
    ]
    assert "North (closes)" in (tmp_path / "d/figures/diff.svg").read_text(encoding="utf-8")
    assert "holds the input" in cli("diff", "town", "a", "b.xlsx", "--out", "a", status=2).output


def test_a_plan_does_not_differ_from_itself():
    diff = diff_plans(loop(), plan := solve(loop()), plan)
    assert (diff.sites, diff.suppliers, diff.flows, diff.warnings) == ([], [], [], [])
    assert "The total stays at 5,043.00." in str(diff)


def test_a_plan_that_was_stored_without_modes_has_the_same_flows_as_one_with_them():
    network = town(lanes={0: {"mode": "truck"}, 1: {"mode": "rail"}})
    plan = solve(network)
    flows = [{name: row[name] for name in row if name != "mode"} for row in plan.flows]
    diff = diff_plans(network, replace(plan, flows=flows), plan)
    assert (diff.flows, diff.warnings) == ([], [])


def test_where_returns_go_is_no_change_of_supplier():
    tables = {
        name: one_year().rows(name)
        for name in ["sites", "items", "bom", "lanes", "demand", "yields"]
    }
    operations = one_year().rows("operations")
    network = network_of(tables | {"operations": [row | {"capacity": None} for row in operations]})
    diff = diff_plans(network, solve(network, close="Shredder"), solve(network, close="Tip"))
    assert "used" not in {row["item"] for row in diff.suppliers}
    assert [(row["site"], row["before"], row["after"]) for row in diff.returns] == [
        ("Town", "Tip (5)", "Shredder (5)")
    ]
    suppliers, returns = str(diff).split("Who changes supplier")[1].split("Who sends returns")
    assert ("Tip" in suppliers, "Tip" in returns) == (False, True)


def test_a_recyclers_destinations_are_not_its_suppliers():
    lanes = [*LOOP["lanes"], {"from": "R", "to": "S2", "transport_cost": 2}]
    network = network_of(LOOP | {"lanes": lanes})
    cheaper = network_of(LOOP | {"lanes": [*lanes[:-1], lanes[-1] | {"transport_cost": 0}]})
    diff = diff_plans(network, solve(network), solve(cheaper))
    assert diff.suppliers == []
    assert [(row["site"], row["before"], row["after"]) for row in diff.returns] == [
        ("R", "S1 (55)", "S2 (55)")
    ]


def test_sizes_and_shares_change_by_period():
    sizes = rows("site size capacity fixed_cost", ("North", "S", 60, 1), ("North", "L", 100, 500))
    network = town(periods=YEARS, sizes=sizes)
    diff = diff_plans(network, solve(network), solve(network, close="South"))
    assert [tuple(row.values()) for row in diff.sites if row["period"] == "2031"] == [
        ("2031", "North", "supplier", "resized", "S", "L"),
        ("2031", "South", "supplier", "closes", None, None),
    ]
    assert [(row["before"], row["moved"]) for row in diff.suppliers] == [
        ("North (60), South (40)", pytest.approx(40))
    ] * 2


def test_a_plan_for_other_numbers_is_compared_with_a_warning_and_a_strange_one_refused():
    more = solve(town(demand={0: {"quantity": 150}}))
    with pytest.warns(UserWarning, match="after does not hold in network as it is now"):
        diff = diff_plans(town(), solve(town()), more)
    assert (diff.suppliers, diff.flows[0]["change"]) == ([], 50)
    with pytest.raises(InputError, match=r"after does not belong.*lacks its sites C, M"):
        diff_plans(town(), more, solve(loop()))


def test_a_change_within_the_gap_is_not_passed_off_as_certain():
    dearer = replace(solve(town(), close="North"), status="feasible", bound=100.0, gap=0.57)
    assert "within the dearer plan's gap" in str(diff_plans(town(), solve(town()), dearer))
