"""Sizes, groups, measures and the opt-in columns: how they are stored, and what is said of them."""

import pickle

import numpy as np
import pytest

from scn_opt import InputError, Network, read_network, write_network
from scn_opt.analysis.study._fingerprint import fingerprint
from scn_opt.network._views import (
    group_members,
    lanes_of,
    measures_of,
    modes_of,
    tables_of,
    with_cells,
)
from scn_opt.network.generators._template import full_template_network
from scn_opt.network.tables._schema import TABLES
from support import DATA, loop, loop_tables, rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def changed(*edits, **tables):
    return Network(**loop_tables(*edits) | tables)


def sizes(*values):
    return {"sizes": rows("site size capacity", *values)}


def groups(*values):
    return {"groups": rows("group min_open max_open", *values)}


def measures(*names):
    return {"measures": [{"measure": name} for name in names]}


def test_a_network_that_uses_none_of_it_shows_none_of_it(tmp_path):
    network = loop()
    assert list(network.rows("lanes")[0]) == ["from", "to", "item", "transport_cost", "carbon_cost"]
    assert network.rows("sizes") == []
    assert tables_of(network)["operations"]["capacity_use"].tolist() == [1] * 4
    write_network(network, tmp_path / "n")
    assert len(list((tmp_path / "n").glob("*.csv"))) == 7


def test_a_network_in_an_earlier_checkpoint_still_works():
    network = pickle.loads((DATA / "format-1" / "network.pickle").read_bytes())
    assert (network, fingerprint(network)) == (loop(), fingerprint(loop()))
    assert lanes_of(network)["blank_row"].tolist() == [0, 1, 2, 3, 4]
    assert tables_of(network)["demand"]["min_service"].tolist() == [1]
    assert group_members(network).shape == (0, 5)


@pytest.mark.parametrize("target", ["folder", "book.xlsx", None])
def test_everything_survives_a_round_trip(tmp_path, target):
    network = full_template_network()
    if target:
        write_network(network, tmp_path / target)
        again = read_network(tmp_path / target)
    else:
        again = Network(**{name: network.rows(name) for name in TABLES})
    assert (again, fingerprint(again), again.warnings) == (network, fingerprint(network), ())
    first = again.rows("lanes")[0]
    assert (first["km"], first["transport_cost"], first["co2"]) == (140, None, None)


def test_the_full_template_has_an_example_in_every_column(cli):
    cli("template", "--full", "full")
    network = read_network("full")
    for name, table in TABLES.items():
        for column in table.columns:
            assert any(row[column.name] is not None for row in network.rows(name)), column.name


def test_the_full_template_has_a_plan_that_passes_the_checker(cli):
    cli("template", "--full", "full.xlsx")
    cli("solve", "full.xlsx", "--algorithm", "exact", "--workers", 1, "--out", "plan.xlsx")
    assert "keeps every rule" in cli("check", "full.xlsx", "plan.xlsx").output


@pytest.mark.parametrize(
    ("table", "column"),
    [("lanes", "min_flow"), ("lanes", "co2"), ("sizes", "capacity"), ("measures", "limit")],
)
def test_the_fingerprint_and_the_rows_see_a_changed_cell(table, column):
    network = read_network(DATA / "cases/loop-ab")
    other = with_cells(network, table, column, [0], 77)
    assert fingerprint(other) != fingerprint(network)
    assert other.rows(table)[0][column] == 77


def test_a_row_overrides_within_its_mode_and_blanks_beside_a_km_come_from_the_rates():
    tables = loop_tables(("items", 0, "transport_per_km", 0.1), ("items", 0, "co2_per_km", 2))
    tables["lanes"][:1] = rows(
        "from to item mode km transport_cost co2",
        ("S1", "M", None, None, 30),
        ("S1", "M", None, "rail", 50, 9, 9),
        ("S1", "M", "cell", "rail", None, 4, 7),
        ("S1", "M", "cell", "ship", 80, 0),
    )
    network = Network(**tables | measures("co2"))
    assert modes_of(network) == ("", "rail", "ship")
    expected = {
        "mode": [0, 1, 2],
        "row": [0, 2, 3],
        "blank_row": [0, 1, -1],
        "km": [30, 50, 80],
        "transport_cost": [3, 4, 0],
    }
    assert {name: lanes_of(network)[name][:3].tolist() for name in expected} == expected
    assert measures_of(network)["lanes"][:3, 0].tolist() == [60, 7, 160]
    assert not [line for line in network.warnings if "column transport_cost" in line]


def test_a_generated_lane_has_its_length_and_measures_from_the_coordinates():
    edits = [("sites", row, "latitude", 0) for row in (0, 2)]
    edits += [("sites", 0, "longitude", 0), ("sites", 2, "longitude", 1), ("sites", 3, "max_km", 9)]
    edits += [("items", 0, "transport_per_km", 1), ("items", 0, "co2_per_km", 3)]
    network = changed(*edits, ("lanes", 0, "mode", "rail"), **measures("co2"))
    assert "beside the one generated" in " ".join(network.warnings)
    network, km = network.with_settings(detour_factor=2), 2 * 111.195  # a degree of the equator
    assert lanes_of(network)["km"][:2] == pytest.approx([km, km], rel=1e-5)
    assert measures_of(network)["lanes"][:2, 0] == pytest.approx([3 * km, 0], rel=1e-5)


def test_a_site_counts_in_its_role_and_its_group_but_a_customer_never():
    edits = [("sites", row, "group", "North") for row in (1, 2, 3)]
    network = changed(*edits, **groups(("Supplier", 1), ("north", 1)))
    assert np.array_equal(group_members(network).toarray(), [[1, 1, 0, 0, 0], [0, 1, 1, 0, 0]])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (sizes(("C", "big", 5)), "row 1, column site: 'C' is a customer"),
        (sizes(("X", "big", 5)), "'X' is not in the sites table"),
        (sizes(("M", "big", 5), ("M", "big", 6)), "'M', 'big' is a duplicate of row 1"),
        (groups(("suppliers", 1)), "neither a role nor.*Did you mean 'supplier'"),
        (groups(("customer", 1)), "neither opened nor closed"),
        (groups(("supplier", 1), ("Supplier", 2)), "duplicate of row 1"),
        (groups(("supplier", 1.5)), "not a whole number"),
        (measures("Total"), "name of an objective"),
        (measures("km"), "name of a column of lanes"),
        (measures("a,b"), "only letters"),
        (measures("co2", "CO2"), "duplicate of row 1"),
        ({"lanes": rows("from to mode", *[("S1", "M", "rail")] * 2)}, "'rail' is a duplicate"),
        (
            {"lanes": rows("from to mode", ("M", "C", "a"), *[("S1", "M")] * 2)},
            "duplicate of row 2",
        ),
    ],
)
def test_what_has_no_meaning_is_an_error(tables, message):
    with pytest.raises(InputError, match=message):
        changed(**tables)


@pytest.mark.parametrize(
    ("edits", "tables", "message"),
    [
        ([("sites", 2, "min_throughput", 9)], sizes(("M", "a", 5)), "9 is more than the site's"),
        ([("sites", 2, "min_throughput", 9)], sizes(("M", "a", 5), ("M", "b", 9)), "be taken"),
        ([("sites", 2, "capacity", 4)], sizes(("M", "a", 5)), "which still holds"),
        (
            [],
            {"sizes": rows("site size capacity fixed_cost", ("M", "a", 5, 1), ("M", "b", 9))},
            "blank in row 2, so those sizes cost nothing",
        ),
        ([("operations", 0, "min_throughput", 241)], {}, "so it cannot open"),
        ([("lanes", 0, "min_flow", 2), ("lanes", 0, "capacity", 1)], {}, "cannot be used"),
        ([("sites", 0, "single_source", "By Item")], {}, "'by item' is not used"),
        ([("sites", 0, "max_km", 5)], {}, "5 is not used: the site is not a customer"),
        ([("sites", 3, "capacity_cost", 5)], {}, "5 is not used: the site is a customer"),
        ([("sites", 3, "max_km", 5)], {}, "cannot be checked"),
        ([("sites", 3, "max_km", 5), ("lanes", 2, "km", 6)], {}, "nothing can reach it"),
        ([("demand", 0, "min_service", "80%")], {}, "costs nothing to deliver only the least"),
        ([("demand", 0, "min_service", 0), ("lanes", 2, "from", "S1")], {}, "gets nothing"),
        ([("lanes", 0, "mode", "rail"), ("lanes", 1, "mode", "Rail")], {}, "only in case"),
        ([], groups(("supplier", 2, 1)), "2 is more than max_open"),
        ([], groups(("supplier", 3)), "sites that may open"),
        ([("sites", 0, "status", "open")], groups(("supplier", 0, 0)), "status is open"),
        ([], groups(("depot", 0, 1)), "has no sites"),
        ([("sites", 0, "group", "nort")], groups(("supplier", 1)), "'nort' has no row in groups"),
        ([], measures("water"), "no column feeds 'water'"),
        ([("items", 0, "co2_per_km", 1)], measures("co2"), "unless it has a km"),
        ([("items", 0, "co2_per_km", 1), ("lanes", 2, "km", 6)], measures("co2"), "counted as 0"),
    ],
)
def test_what_is_odd_or_only_rules_something_out_is_a_warning(edits, tables, message):
    assert message in "\n".join(changed(*edits, **tables).warnings)


def test_a_row_that_only_limits_a_lane_needs_no_costs():
    lanes = loop_tables(("lanes", 0, "item", "cell"))["lanes"]
    assert changed(lanes=[*lanes, {"from": "S1", "to": "M", "capacity": 500}]).warnings == ()


def test_the_warning_on_max_sites_points_to_groups_until_one_limits_the_depots():
    template = full_template_network()
    tables = {name: template.rows(name) for name in TABLES}
    tables["items"][1]["max_sites"] = 1
    assert "add a row to the table groups" in Network(**tables).warnings[0]
    tables["groups"].append({"group": "depot", "max_open": 1})
    assert Network(**tables).warnings == ()
