"""Old programs keep working, old networks keep their answers, and old plans pass in them."""

import shutil
from dataclasses import replace

import pytest
from public_names import public_names

from scn_opt import Network, check_plan, diff_plans, load_plan, read_network, solve, stress
from scn_opt.network.tables._schema import TABLES
from support import DATA, rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# The columns of format 3. Never add to these: users' sheets have notes under any other name.
RELEASED = {
    "sites": "site role fixed_cost capacity status latitude longitude min_throughput capacity_cost "
    "group single_source max_km existing opening_cost closing_cost storage can_fail period "
    "scenario",
    "items": "item kind personalized max_sites transport_per_km carbon_per_km min_recycled period",
    "operations": "site item processing_cost operating_cost fixed_cost capacity deviation "
    "capacity_use min_throughput holding_cost stock period scenario",
    "bom": "product part quantity",
    "lanes": "from to item mode transport_cost carbon_cost capacity min_flow fixed_cost km period "
    "scenario",
    "demand": "customer item quantity deviation return_item return_rate shortage_cost min_service "
    "price return_lag period scenario",
    "settings": "setting value",
    "sizes": "site size capacity fixed_cost opening_cost",
    "groups": "group min_open max_open",
    "measures": "measure unit price better limit period",
    "yields": "return_item part site quantity",
    "periods": "period weight",
    "scenarios": "scenario probability",
}
# Written by the release of format 1, in which the lanes' mode was a note. Its 20 cells go by the
# item's own row at 3, its 10 cases by the blank row at 1, and its 10 packs by a row at 4 that
# overrides the lane from coordinates. The sites cost 600.
NOTED = DATA / "format-1/noted"
NOTED_TOTAL = 20 * 3 + 10 * 1 + 10 * 4 + 600


@pytest.mark.parametrize(
    "release", sorted((DATA / "public-names").glob("*.txt")), ids=lambda path: path.stem
)
def test_every_call_that_a_release_allowed_is_still_allowed(release):
    today, broken = public_names(), []
    for name, *released in map(str.split, release.read_text().splitlines()):
        now = today[name]
        # A parameter may become optional, and one by keyword may come to have a place.
        allowed = {*now, *(word.partition(":")[2] for word in now)}
        allowed |= {word.removesuffix("=") for word in allowed}
        broken += [f"{name} has lost {word}" for word in released if word not in allowed]
        required = [word for word in now if not word.endswith("=") and word not in released]
        broken += [f"{name} now requires {word}" for word in required]
    assert broken == []


def test_every_public_name_is_recorded_so_that_it_is_kept():
    lines = [
        line for path in DATA.glob("public-names/*.txt") for line in path.read_text().splitlines()
    ]
    assert public_names().keys() - {line.split()[0] for line in lines} == set()


@pytest.mark.parametrize("table", RELEASED)
def test_a_new_column_of_an_old_table_counts_only_beside_something_new(table):
    columns = {column.name: column for column in TABLES[table].columns}
    assert set(RELEASED[table].split()) <= set(columns)
    added = [column for name, column in columns.items() if name not in RELEASED[table].split()]
    assert [column.name for column in added if column.needs in ("", *RELEASED)] == []


def test_a_plan_of_format_1_passes_beside_a_note_called_mode(cli):
    verdict = check_plan(read_network(NOTED / "network"), load_plan(NOTED / "plan"))
    assert verdict.violations == ()
    assert sum(verdict.objectives.values()) == pytest.approx(NOTED_TOTAL)
    assert "keeps every rule" in cli("check", NOTED / "network", NOTED / "plan").stdout


def test_that_plan_can_be_stressed_compared_and_started_from(recwarn):
    network, plan = read_network(NOTED / "network"), load_plan(NOTED / "plan")
    assert stress(network, plan, scenarios=2).shortage["plan 1"].tolist() == [0, 0]
    assert solve(network, "exact", start=plan).history[0][1] <= NOTED_TOTAL
    assert not [one for one in recwarn if "start plan" in str(one.message)]
    modes = {"cell": "air", "case": "road", "pack": "rail"}
    same = replace(plan, flows=[flow | {"mode": modes[flow["item"]]} for flow in plan.flows])
    difference = diff_plans(network, plan, same)
    assert (difference.flows, difference.warnings) == ([], [])


def test_that_plan_still_fails_if_its_cost_is_wrong():
    network, plan = read_network(NOTED / "network"), load_plan(NOTED / "plan")
    wrong = replace(plan, objectives=plan.objectives | {"transport": 70}, status="feasible")
    assert any("transport cost" in line for line in check_plan(network, wrong).violations)


def ferry(*lanes):
    return Network(
        sites=rows("site role latitude longitude", ("A", "plant", 0, 1), ("B", "customer", 0, 2)),
        items=rows("item kind transport_per_km", ("tea", "product", 0)),
        lanes=rows("from to mode transport_cost", *(("A", "B", *lane) for lane in lanes)),
        demand=rows("customer item quantity", ("B", "tea", 10)),
    )


def without_modes(plan):
    return replace(plan, flows=[{k: v for k, v in f.items() if k != "mode"} for f in plan.flows])


def test_a_typed_plan_without_modes_may_mean_the_lane_that_has_none():
    network = ferry(("rail", 5))
    assert check_plan(network, without_modes(solve(network))).objectives["transport"] == 0


def test_no_mode_is_guessed_among_rows_that_differ_only_in_it():
    plan = without_modes(solve(ferry(("rail", 0))))
    dear = replace(plan, objectives=plan.objectives | {"transport": 50}, value=50, bound=50)
    assert check_plan(ferry(("rail", 5)), dear)
    assert not check_plan(ferry(("rail", 5), ("road", 5)), dear)


def test_an_old_plan_that_breaks_a_former_note_is_told_how_to_keep_it_a_note(tmp_path):
    folder = shutil.copytree(NOTED / "network", tmp_path / "network")
    lanes, plan = (folder / "lanes.csv").read_text().splitlines(), load_plan(NOTED / "plan")

    def checked(header):
        lines = [f"{lanes[0]},{header}", *(f"{line},15" for line in lanes[1:])]
        (folder / "lanes.csv").write_text("\n".join(lines))
        return check_plan(read_network(folder), plan)

    assert not (verdict := checked("capacity"))
    assert "capacity in lanes. If one is a note, put # before its header" in str(verdict)
    assert checked("#capacity")


def test_an_old_plan_with_prices_passes_and_shows_its_gap_against_the_profit():
    plan = load_plan(DATA / "answers/priced")
    assert check_plan(read_network(DATA / "misreads/loose-market"), plan)
    # It has a total of 16,002,163.22, a bound of 16,001,756.91 and a profit of 6,356.80.
    assert "Gap 6.39% of the profit" in str(plan)
