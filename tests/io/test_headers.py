"""Columns under the headers that people give them."""

import pandas as pd
import pytest
from typed_tables import (
    LANE_COSTS,
    OPTIMUM,
    PLAIN,
    column,
    headed,
    read,
    said,
    with_column,
    workbook,
    write_folder,
)

from scn_opt import InputError, Network, load_plan, read_network, solve, write_network
from scn_opt.network.tables._schema import TABLES
from support import DATA, loop

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUOTE = {"lanes.transport_cost": "Haulier quote"}
QUOTED = headed("lanes", "from,to,Haulier quote")


def costs(network):
    return column(network, "lanes", "transport_cost")


def test_a_unit_cost_is_not_free_transport():
    assert solve(read_network(DATA / "traps/cost-header")).total == pytest.approx(1160)


@pytest.mark.parametrize(
    "header",
    [
        "Unit Cost",
        "COST",
        "Rate",
        "Freight",
        "Cost per unit",
        "Cost/unit",
        "Cost ($/t)",
        "Freight rate [EUR per tonne]",
        "Transport Costs",
        "TransportCost",
        "transport_cost_usd",
        "Transport cost (€)",
        "运费（元/吨）",
    ],
)
def test_a_cost_is_found_under_its_usual_headers_and_announced(tmp_path, header):
    network = read(tmp_path, lanes=headed("lanes", f"from,to,{header}"))
    assert costs(network) == LANE_COSTS
    assert network.warnings == (f"For the record. lanes.csv: read {header!r} as transport_cost.",)


def test_a_network_may_have_no_header_by_our_name(tmp_path):
    sites = "Name;Type;Fixed Costs;Supply;Lat;Lng\nA;supplier;7;50;-33,9;151,2\nT;customer;;;1;2"
    network = read(
        tmp_path,
        sites="Our sites\n\n" + sites,
        items="SKU\tCategory\nproduct\tproduct",
        operations="Plant,Product,Unit cost\nA,product,2",
        lanes="Origin|Destination|Rate\nA|T|3",
        demand="Client,SKU,Qty\nT,product,10",
    )
    site = network.rows("sites")[0]
    assert (site["capacity"], site["latitude"], site["longitude"]) == (50, -33.9, 151.2)
    assert solve(network).total == pytest.approx(7 + 10 * (2 + 3))


@pytest.mark.slow
def test_every_alias_in_the_schema_gives_its_column():
    tables = {name: loop().rows(name) for name in TABLES}
    for row in tables["sites"]:
        row |= {"latitude": 1, "longitude": 2, "capacity": 5000}
    for row in tables["items"]:
        row |= {"max_sites": 2, "transport_per_km": 1, "carbon_per_km": 2}
    tables["operations"][0]["deviation"] = 5
    tables["lanes"][0]["item"] = "cell"
    tables["demand"][0] |= {"deviation": 3, "shortage_cost": 9}
    tables["sites"][0] |= {"min_throughput": 1, "capacity_cost": 2}
    tables["sites"][3] |= {"single_source": "yes", "max_km": 50}
    tables["operations"][0]["min_throughput"] = 1
    tables["lanes"][0] |= {"capacity": 900, "min_flow": 2, "fixed_cost": 3}
    tables["demand"][0]["min_service"] = 0.5
    tables["sizes"] = [{"site": "M", "size": "big", "capacity": 800, "fixed_cost": 4}]
    tables["groups"] = [{"group": "supplier", "min_open": 1, "max_open": 2}]
    tables["measures"] = [{"measure": "co2", "unit": "t"}]
    clean = Network(**tables)
    for name, table in TABLES.items():
        for known in table.columns:
            for alias in known.aliases:
                frame = pd.DataFrame(tables[name]).rename(columns={known.name: alias})
                assert Network(**tables | {name: frame}) == clean, (name, alias)


@pytest.mark.parametrize("header", ["price", "km", "capacity", "fixed_cost", "min_flow", "co2"])
def test_other_numbers_on_lanes_are_not_taken_for_a_cost(tmp_path, header):
    assert not any(costs(read(tmp_path, lanes=headed("lanes", f"from,to,{header}"))))


def test_the_exact_name_wins_over_an_alias(tmp_path):
    lanes = with_column(headed("lanes", "from,to,Cost"), "transport_cost", 1, 1, 1, 1)
    network = read(tmp_path, lanes=lanes)
    assert costs(network) == [1] * 4
    assert "'Cost': holds numbers, but is not used" in network.warnings[0]


def test_two_aliases_are_not_guessed_between(tmp_path):
    lanes = with_column(headed("lanes", "from,to,Cost"), "Freight", 1, 1, 1, 1)
    network = read(tmp_path, lanes=lanes)
    assert costs(network) == [0] * 4
    assert "could be 'Cost' or 'Freight'" in network.warnings[0]
    assert (
        costs(read(tmp_path, lanes=lanes, columns={"lanes.transport_cost": "cost"})) == LANE_COSTS
    )
    with pytest.raises(InputError, match=r"quantity could be 'Qty' or 'Volume'.*--column"):
        read(tmp_path, demand=with_column(headed("demand", "customer,item,Qty"), "Volume", 1, 2))


def test_an_alias_over_text_stays_a_note(tmp_path):
    lanes = with_column(headed("lanes", "Origin,to,Cost"), "Rate", "spot", "spot", "contract", "")
    network = read(tmp_path, lanes=with_column(lanes, "Source", "ERP", "ERP", "phone", "phone"))
    assert costs(network) == LANE_COSTS
    assert column(network, "lanes", "Rate") == ["spot", "spot", "contract", ""]


def test_an_alias_with_one_bad_cell_names_it_first(tmp_path):
    network = read(tmp_path, lanes=headed("lanes", "from,to,Rate").replace(",9", ",tbc"))
    assert "looks like transport_cost, but 'tbc' in row 4" in network.warnings[0]
    assert "transport is free" in network.warnings[1]


def test_a_doubtful_number_under_an_alias_does_not_make_transport_free(tmp_path):
    lanes = headed("lanes", "from,to,Rate").replace(",9", ',"1,200"')
    with pytest.raises(InputError, match=r"row 4, column Rate: '1,200'.*--decimal"):
        read(tmp_path, lanes=lanes)
    assert costs(read(tmp_path, lanes=lanes, decimal=".")) == [3, 4, 1200, 8]


def test_an_alias_that_would_spoil_a_sound_network_is_given_up_alone(tmp_path):
    sites = with_column(with_column(PLAIN["sites"], "Lng", 1, 2, 3, 4), "Supply", 70, 80, "", "")
    network = read(tmp_path, sites=sites, lanes=headed("lanes", "from,to,Cost"))
    assert column(network, "sites", "longitude") == [None] * 4
    assert column(network, "sites", "capacity") == [70, 80, None, None]
    assert costs(network) == LANE_COSTS
    assert "Give both coordinates" in network.warnings[0]


@pytest.mark.parametrize(
    "header",
    ["Cost ($000)", "Cost (k€)", "Rate per km", "Cost (fixed)", "Rate (%)", "Cost ($/year)"],
)
def test_a_cost_in_another_unit_is_not_taken_as_it_stands(tmp_path, header):
    network = read(tmp_path, lanes=headed("lanes", f"from,to,{header}"))
    assert costs(network) == [0] * 4
    assert "looks like transport_cost, but" in network.warnings[0]


@pytest.mark.parametrize("header", ["Fixed cost (thousands)", "Fixed cost ($/t)", "Capacity (min)"])
def test_our_name_with_a_unit_that_changes_its_meaning_is_refused(tmp_path, header):
    with pytest.raises(InputError, match=r"looks like .*--column sites\."):
        read(tmp_path, sites=headed("sites", f"site,role,{header}"))


@pytest.mark.parametrize(
    ("cell", "word"), [(35, "percentages"), ("35%", "as return_rate"), (0.35, "not as 0.5%")]
)
def test_a_share_under_a_percent_sign(cell, word):
    tables = {name: loop().rows(name) for name in TABLES}
    del tables["demand"][0]["return_rate"]
    tables["demand"][0]["Return rate (%)"] = cell
    network = Network(**tables)
    assert column(network, "demand", "return_rate") == [0.35]
    assert word in said(network)


def test_a_row_of_descriptions_is_not_taken_for_the_header(tmp_path):
    network = read(tmp_path, operations="Plant,Product,Cost\n" + PLAIN["operations"])
    assert column(network, "operations", "site") == ["Plant A", "Plant B"]


def test_named_headers_find_the_header_row_and_the_separator(tmp_path):
    lanes = "Angebote, Mai\n" + headed("lanes", "Von,Nach,Preis").replace(",", ";")
    columns = {"lanes.from": "Von", "Lanes.To": "nach", "lanes.transport cost": "Preis"}
    network = read(tmp_path, lanes=lanes, columns=columns)
    assert (costs(network), network.warnings) == (LANE_COSTS, ())


def test_a_named_header_works_in_workbooks_and_data_frames(tmp_path):
    workbook(lanes=QUOTED).save(path := tmp_path / "n.xlsx")
    assert costs(read_network(path, columns=QUOTE)) == LANE_COSTS
    frames = pd.read_excel(path, list(PLAIN))
    assert costs(Network(**frames, columns=QUOTE)) == LANE_COSTS


def test_a_named_header_wins_over_the_exact_name_and_survives_writing(tmp_path):
    lanes = with_column(PLAIN["lanes"], "Haulier quote", 1, 2, 3, 4)
    network = read(tmp_path, lanes=lanes, columns=QUOTE)
    assert costs(network) == [1, 2, 3, 4]
    write_network(network, tmp_path / "copy")
    assert read_network(tmp_path / "copy") == network


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"lane.transport_cost": "x"}, "no table 'lane'. Did you mean 'lanes'"),
        ({"lanes.transport": "x"}, "lanes has no 'transport'. Did you mean 'transport_cost'"),
        ({"transport_cost": "x"}, "needs its table"),
        (
            {"lanes.transport_cost": "Haulier"},
            "'Haulier', .* is not there. Did you mean 'Haulier quote'",
        ),
        ({"lanes.transport_cost": " "}, "needs one header"),
        ({"lanes.from": "x", "lanes.to": "x"}, "already named for from"),
        ({"bom.part": "x"}, "nor is the table"),
        (["lanes.to"], "must be a dict"),
    ],
)
def test_a_wrongly_named_column_is_explained(tmp_path, columns, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, lanes=QUOTED, columns=columns)


def test_the_commands_take_column(cli, tmp_path):
    (folder := tmp_path / "n").mkdir()
    write_folder(folder, lanes=QUOTED, demand=headed("demand", "customer,item,Menge"))
    named = ["--column", "lanes.transport_cost=Haulier quote", "--column", "demand.quantity=Menge"]
    cli("solve", "n", *named, "--algorithm", "exact", "--out", "plan")
    assert load_plan("plan").total == pytest.approx(OPTIMUM)
    cli("check", "n", "plan", *named)
    cli("convert", "n", "copy", *named)
    assert costs(read_network("copy")) == LANE_COSTS
    assert "TABLE.COLUMN=HEADER" in cli("check", "n", "--column", "lanes.to", status=2).output
    assert "built in" in cli("check", "paper-1", *named, status=2).output


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("quantity", "Qty", "'quantity' is missing"),
        ("220\n", "$220\n", "not a number"),
        ("55\n", "55\nTotal,,,440\n", "is blank"),
    ],
)
def test_a_stored_plan_is_read_to_the_letter(tmp_path, old, new, message):
    load_plan(DATA / "format-1/plan").save(tmp_path)
    flows = tmp_path / "flows.csv"
    flows.write_text(new.join(flows.read_text().rsplit(old, 1)))
    with pytest.raises(InputError, match=message):
        load_plan(tmp_path)
