"""People's own columns and sheets that have, or resemble, an opt-in name."""

import pytest
from typed_tables import LANE_COSTS, PLAIN, column, headed, read, said, with_column, workbook

from scn_opt import InputError, Network, read_network
from scn_opt.network._views import measures_of, sheets_of, tables_of
from support import TABLES

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def noted(table, header, *cells):
    count = PLAIN[table].count("\n")
    return {table: with_column(PLAIN[table], header, *(cells * count)[:count])}


@pytest.mark.parametrize(
    ("table", "header", "cells"),
    [
        ("demand", "price", ["ask sales"]),
        ("demand", "prices", ["12", "tbc"]),
        ("lanes", "km", ["far"]),
        ("lanes", "capacity", ["one truck"]),
        ("lanes", "model", ["Actros"]),
        ("lanes", "min", ["45"]),
        ("lanes", "co2", ["3"]),
        ("lanes", "Distance", ["30"]),
        ("lanes", "km per day", ["30"]),
        ("items", "co2_per_km", ["3"]),
        ("sites", "group", ["north"]),
        ("sites", "size", ["big"]),
        ("sites", "single_source", ["since 2019"]),
        ("sites", "existing", ["since 2019"]),
        ("sites", "storage", ["chilled"]),
        ("sites", "opening_cost", ["see quote"]),
        ("operations", "stock", ["low"]),
        ("items", "min_recycled", ["EU rule"]),
        ("demand", "period", ["2030"]),
        ("demand", "return_lag", ["2"]),
    ],
)
def test_a_column_of_notes_stays_one_with_a_warning(tmp_path, table, header, cells):
    plain = tables_of(read(tmp_path))[table]
    network = read(tmp_path, **noted(table, header, *cells))
    assert column(network, table, header)[0] == cells[0]
    assert set(tables_of(network)[table].data) == set(plain.data)
    assert f"column {header!r}" in said(network)
    assert Network(**{name: network.rows(name) for name in TABLES}) == network


def test_a_column_of_which_only_some_cells_fit_is_an_error(tmp_path):
    with pytest.raises(InputError, match=r"row 3, column price: 'tbc' is not a number.*put #"):
        read(tmp_path, **noted("demand", "price", "12", "tbc"))


def test_an_empty_column_is_neither_used_nor_warned_of(tmp_path):
    network = read(tmp_path, **noted("lanes", "min_flow", ""))
    assert ("min_flow" in tables_of(network)["lanes"].data, network.warnings) == (False, ())


def test_a_guess_that_would_be_an_error_is_given_up(tmp_path):
    network = read(tmp_path, **noted("demand", "Prices", '"1,200"'))
    assert tables_of(network)["demand"]["price"].tolist() == [0, 0]


@pytest.mark.parametrize("form", ["folder", "workbook"])
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("sizes", "length,width\n1,2"),
        ("sizes", "size,length,width\nsmall,1,2"),
        ("sizes", "site,size\nPlant A,4000"),
        ("sizes", "size,capacity\nvan,40"),
        ("sizes", "site,size,capacity\nLeeds,big,40"),
        ("groups", "group,members\nsales,Ann"),
        ("groups", "group\nsales\nfinance"),
        ("groups", "group,min,max,discount\nA,0,100,5%"),
        ("measures", "measure\nOn time (%)"),
        ("measures", "measure,unit\nfixed_cost,EUR\nweight,kg"),
        ("measures", "measure,price,owner\nNew roof (2025),5000,Ann"),
        ("measures", "unit,price\nkg,3"),
        ("measures", "measure,target\nOn time (%),95"),
        ("size", "site,size,capacity\nPlant A,big,5"),
    ],
)
def test_a_sheet_of_notes_stays_one_with_a_warning(tmp_path, form, name, content):
    if form == "folder":
        network = read(tmp_path, **{name: content})
    else:
        workbook(**{name: content}).save(tmp_path / "n.xlsx")
        network = read_network(tmp_path / "n.xlsx")
    assert tuple(sheets_of(network)) == TABLES
    assert len(network.warnings) == 1
    assert "not used" in network.warnings[0]


def test_other_files_do_not_get_in_the_way_of_a_table(tmp_path):
    (tmp_path / "sizes.txt").write_text('He said "ask Ann')
    network = read(tmp_path, sizes="site,size,capacity\nPlant A,big,50", **{"group notes": "a\nb"})
    assert (column(network, "sizes", "capacity"), network.warnings) == ([50], ())


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("sizes", "site,size,capcity\nPlant A,big,50", "Did you mean 'capacity'"),
        ("sizes", "site,size,fixed_cost\nPlant A,big,50", "'capacity' is missing"),
        ("sizes", "site,size,capacity\nPlnat A,big,50", "Did you mean 'Plant A'"),
        ("sizes", "site,size,capacity\nPlant A,big,50\nLeeds,big,5", "row 3, column site"),
        ("groups", "group,max\nsuppliers,1", "Did you mean 'supplier'"),
        ("groups", "group,max_open\nnorth,1", "neither a role nor in the group column"),
        ("groups", "region,max_open\nnorth,1", "'group' is missing"),
        ("measures", "measure,better\nTotal,lower", "name of an objective"),
    ],
)
def test_a_fault_in_a_real_table_is_an_error(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, **{name: content})


def test_a_list_of_the_sites_groups_stays_a_note_and_so_does_their_column(tmp_path):
    network = read(tmp_path, groups="group\nnorth\nwest", **noted("sites", "group", "north"))
    assert (network.rows("groups"), "group" in tables_of(network)["sites"].data) == ([], False)


def test_sizes_are_found_where_the_user_names_the_header_of_the_sites(tmp_path):
    tables = {"sites": headed("sites", "Werk,role,fixed_cost")}
    tables["sizes"] = "site,size,capacity\nPlant A,big,50"
    network = read(tmp_path, columns={"sites.site": "Werk"}, **tables)
    assert column(network, "sizes", "capacity") == [50]


@pytest.mark.parametrize(("mode", "cost", "warned"), [("", 7, 1), ("", 2, 0), ("road", 7, 0)])
def test_modes_that_undo_an_items_override_are_warned_of(tmp_path, mode, cost, warned):
    lanes = "from,to,item,transport_cost,mode\nPlant A,Town 1,,3,road\nPlant A,Town 2,,4,road\n"
    network = read(tmp_path, lanes=f"{lanes}Plant A,Town 1,good,{cost},{mode}")
    assert said(network).count("row 4: the item also moves on a cheaper row") == warned


@pytest.mark.parametrize(
    ("header", "columns"),
    [("CO2 (kg/t)", None), ("co2_kg", None), ("Smoke", {"lanes.co2": "Smoke"})],
)
def test_a_measure_is_found_like_any_column(tmp_path, header, columns):
    lanes = noted("lanes", header, "5", "6")
    network = read(tmp_path, columns=columns, measures="measure,source\nCO₂,DEFRA", **lanes)
    assert measures_of(network)["lanes"].ravel().tolist() == [5, 6, 5, 6]
    assert column(network, "lanes", "transport_cost") == LANE_COSTS


def test_the_first_measure_is_not_a_row_of_units_and_other_units_are_warned_of(tmp_path):
    lanes = noted("lanes", "co2 (kg)", "5")
    network = read(tmp_path, measures="measure,unit\nco2,t\njobs,", **lanes)
    assert column(network, "measures", "measure") == ["co2", "jobs"]
    assert "different units, 't'" in said(network)
