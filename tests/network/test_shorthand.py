"""Tables as they come: matrices, one product, plain roles and namesakes."""

import csv

import openpyxl
import pandas
import pytest
from typed_tables import column, said

from scn_opt import InputError, Network, read_network, solve, write_network
from support import LOOP, loop, rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# Lyon cannot reach Bonn, and holds only 25. Gent alone costs 50 + 10 × 9 + 20 × 8 + 5 × 2 = 310.
# With both it is 150 + 10 × 3 + 15 × 4 + 5 × 8 + 5 × 2 = 290.
THREE = {
    "sites": "site,role,fixed_cost,capacity\nLyon,plant,100,25\nGent,plant,50,",
    "demand": "customer,quantity\nNice,10\nMetz,20\nBonn,5",
    "lanes": ",Nice,Metz,Bonn\nLyon,3,4,-\nGent,9,8,2",
}
OPTIMUM = 290
LANES = {("Lyon", "Nice"): 3, ("Lyon", "Metz"): 4}
LANES |= {("Gent", "Nice"): 9, ("Gent", "Metz"): 8, ("Gent", "Bonn"): 2}
KM = "km,Nice,Metz,Bonn\nLyon,300,400,700\nGent,900,250,200"


@pytest.fixture
def read(tmp_path):
    def read(**tables):
        for name, text in (THREE | tables).items():
            if text is not None:
                (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return read_network(tmp_path)

    return read


def lanes_of(network, name="transport_cost"):
    return {(row["from"], row["to"]): row[name] for row in network.rows("lanes")}


def demand_of(network):
    return {(row["customer"], row["item"]): row["quantity"] for row in network.rows("demand")}


def book_of(**tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in tables.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(text.splitlines()):
            sheet.append([int(cell) if cell.isdigit() else cell or None for cell in row])
    return book


def test_three_pasted_tables_become_a_report_in_one_command(cli, tmp_path):
    for name, text in THREE.items():
        (tmp_path / f"{name}.csv").write_text(text.replace(",", "\t"))
    cli("solve", ".", "--out", "out")
    assert read_network(tmp_path).warnings == ()
    assert "total cost of 290.00" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    cli("check", ".", "out")


@pytest.mark.parametrize(
    "lanes",
    [
        THREE["lanes"],
        "From,Nice,Metz,Bonn\nLyon,3,4,\nGent,9,8,2",
        "Plant \\ Market,Nice,Metz,Bonn\nLyon,3,4,—\nGent,9,8,2",
        ";Nice;Metz;Bonn\nLyon;3,0;4,0;–\nGent;9,0;8,0;2,0",
        "Transport cost\n\n,nice,METZ,Bonn\nLyon,$3,$4,n/a\nGent,$9,$8,$2\n\nSource: our haulier",
        "Nice\tMetz\tBonn\nLyon\t3\t4\t-\nGent\t9\t8\t2",
        "From,To,,\n,Nice,Metz,Bonn\nLyon,3,4,-\nGent,9,8,2",
        ",,Nice,Metz,Bonn,# note\n,Lyon,3,4,-,old\n,Gent,9,8,2,",
        "Bonn,Metz,from,Nice,Remarks\n,4,Lyon,3,checked\n2,8,Gent,9,",
        ",Nice,Metz,Bonn,Supply\nLyon,3,4,-,25\nGent,9,8,2,\nDemand,10,20,5,",
        ",Nice,Metz,Bonn,Total\nLyon,3,4,-,7\nGent,9,8,2,19\nTotal,12,12,2,26",
    ],
)
def test_a_matrix_gives_a_lane_for_each_filled_cell(read, lanes):
    network = read(lanes=lanes)
    assert lanes_of(network) == LANES
    assert "transposed" not in said(network)


@pytest.mark.parametrize("name", ["transport_cost", "Transport costs", "Freight"])
def test_a_matrix_may_be_named_after_its_column(read, name):
    assert lanes_of(read(lanes=None, **{name: THREE["lanes"]})) == LANES


def test_a_transposed_matrix_is_read_so_and_that_is_said(read):
    network = read(lanes=",Lyon,Gent\nNice,3,9\nMetz,4,8\nBonn,,2")
    assert lanes_of(network) == LANES
    assert "lanes.csv: read as transposed" in said(network)


def test_depots_down_the_side_and_plants_across_are_transposed_too(read):
    network = read(
        sites=THREE["sites"] + "\nHub,DC,1,",
        lanes="from,to,cost\nHub,Nice,1\nHub,Metz,1\nHub,Bonn,1",
        transport_cost=",Lyon,Gent\nHub,5,6",
    )
    assert lanes_of(network).items() >= {("Lyon", "Hub"): 5, ("Gent", "Hub"): 6}.items()
    assert solve(network).total == pytest.approx(50 + 1 + 35 * 7)


def test_a_table_of_all_distances_keeps_the_lanes_that_can_carry_anything(read):
    square = ",Lyon,Gent,Nice\nLyon,0,7,3\nGent,7,0,9\nNice,3,9,0"
    network = read(lanes=square, demand="customer,quantity\nNice,10")
    assert lanes_of(network) == {("Lyon", "Nice"): 3, ("Gent", "Nice"): 9}


def test_further_matrices_fill_in_the_lanes_and_bring_back_none(read):
    co2 = ",Lyon,Gent\nNice,1,2\nMetz,3,4\nBonn,-,5"
    network = read(km=KM, co2=co2, measures="measure,unit\nco2,kg")
    assert lanes_of(network) == LANES
    assert list(lanes_of(network, "km").values()) == [300, 400, 900, 250, 200]
    assert solve(network).measures["co2"] == pytest.approx(10 * 1 + 15 * 3 + 5 * 4 + 5 * 5)


def test_a_matrix_of_km_is_priced_by_the_items_rate(read):
    network = read(lanes=None, km=KM, items="item,kind,transport_per_km\nbox,product,0.01")
    assert solve(network).total == pytest.approx(50 + 10 * 9 + 20 * 2.5 + 5 * 2)


def test_a_row_of_lanes_wins_over_a_matrix_with_a_warning(read):
    network = read(lanes="from,to,transport_cost\nLyon,Nice,1", transport_cost=THREE["lanes"])
    assert lanes_of(network) == LANES | {("Lyon", "Nice"): 1}
    assert "transport_cost.csv, row 2, column Nice: not used" in network.warnings[0]


def test_a_matrix_may_have_a_block_for_each_item(read):
    network = read(
        demand="customer,nuts,bolts\nNice,1,2",
        lanes="item,from,Nice\nnuts,Gent,3\nbolts,Gent,5",
    )
    assert solve(network).total == pytest.approx(50 + 3 + 2 * 5)


def test_a_sheet_of_notes_under_a_columns_name_changes_nothing(read):
    network = read(km="driver,km\nAnn,120", co2=KM, capacity="see the other file")
    assert "km" not in network.rows("lanes")[0]
    assert "co2.csv is not used. To count it, list it in the table measures." in said(network)


@pytest.mark.parametrize(
    ("lanes", "message"),
    [
        (",Nice,Metz,Bonn\nLyon,3,tbc,-\nGent,9,8,2", "row 2, column Metz: 'tbc' is not a number"),
        (",Nice,Metz,Bonn\nLyon,3,4,-\nGent,9,-8,2", "row 3, column Metz: '-8' is negative"),
        (",Nice,Mets,Bonn\nLyon,3,4,-\nGent,9,8,2", "column 3: 'Mets' is neither.*mean 'Metz'"),
        (",Nice,Metz,Bonn\nLyons,3,4,-\nGent,9,8,2", "row 2: 'Lyons' is neither.*mean 'Lyon'"),
        (",Nice,Metz,Bonn\nLyon,3,4,5,6\nGent,9,8,2", "column 5: it has cells, but names no site"),
        (",Nice,Metz,Bonn\nGent,3,4,-\nGent,9,8,2", "row 3.*duplicate of row 2"),
        ("Cost ($000),Nice,Metz,Bonn\nGent,9,8,2", "units are not converted"),
        (
            ",Nice,Metz,Bonn\nLyon,3,4,-\nGent,9,8,",
            "row 4, column customer: 'Bonn' cannot be reach",
        ),
    ],
)
def test_a_fault_in_a_matrix_is_named_by_its_place(read, lanes, message):
    with pytest.raises(InputError, match=message):
        read(lanes=lanes)


def test_sites_may_be_numbers(read):
    network = read(
        sites="site,role\n1,plant\n2,plant",
        demand="customer,quantity\n3,10\n4,20",
        lanes=",3,4\n1,1,4\n2,2,3",
    )
    assert solve(network).total == pytest.approx(10 * 1 + 20 * 3)


@pytest.mark.parametrize(
    "demand",
    [
        "customer,nuts,bolts\nNice,10,-\nMetz,20,7",
        "Market,nuts (t),bolts (t),Total\nNice,10,,10\nMetz,20,7,27\nTotal,30,7,37",
        "customer,nuts,bolts\n-,(t),(t)\nNice,10,\nMetz,20,7",
        ",nuts,bolts\nNice,10,\nMetz,20,7",
        "Demand\nCity,nuts,bolts\nNice,10,\nMetz,20,7",
        "Product,Nice,Metz\nnuts,10,20\nbolts,,7",
    ],
)
@pytest.mark.parametrize("items", [None, "item,kind\nnuts,product\nbolts,product"])
def test_demand_may_have_a_column_for_each_item(read, demand, items):
    network = read(demand=demand, items=items, lanes=",Nice,Metz\nGent,9,8")
    assert demand_of(network) == {("Nice", "nuts"): 10, ("Metz", "nuts"): 20, ("Metz", "bolts"): 7}


@pytest.mark.parametrize(
    "demand",
    [
        "Market,Demand\nNice,10\nMetz,20\nBonn,5\nTotal,35",
        "City,Demand\nNice,10\nMetz,20\nBonn,5",
        ",Nice,Metz,Bonn\nDemand,10,20,5",
        "Nice,Metz,Bonn\n10,20,5",
    ],
)
def test_the_demand_for_one_product_needs_no_item(read, demand):
    expected = {("Nice", "product"): 10, ("Metz", "product"): 20, ("Bonn", "product"): 5}
    assert demand_of(read(demand=demand)) == expected


@pytest.mark.parametrize("header", ["City,Demand", ",nuts", "customer,nuts"])
def test_a_separator_inside_a_quantity_is_an_error(read, header):
    with pytest.raises(InputError, match="row 3: 3 cells under a header of 2"):
        read(demand=f"{header}\nNice,10\nMetz,1,200\nBonn,5")


def test_a_footnote_under_demand_is_no_customer(read):
    network = read(demand="customer,nuts,bolts\nNice,1,1\nMetz,1,\nBonn,5,1\nSource: sales,,")
    assert len(network.rows("sites")) == 5
    assert "demand.csv, row 5: left out" in said(network)


@pytest.mark.parametrize("table", ["sites", "demand"])
def test_a_matrix_is_not_blamed_for_a_table_that_is_missing(read, table):
    with pytest.raises(InputError, match=f"has 1 problem:\n.*lacks the table {table}"):
        read(**{table: None})


def test_a_customer_that_takes_nothing_may_still_be_in_the_matrix(read):
    network = read(demand="customer,nuts,bolts\nNice,-,\nMetz,,\nBonn,5,1")
    assert solve(network).total == pytest.approx(50 + 6 * 2)


def test_a_column_of_demand_that_names_no_item_is_an_error(read):
    with pytest.raises(InputError, match="column bolt: 'bolt' is not in the items table"):
        read(demand="customer,nuts,bolt\nNice,1,2", items="item,kind\nnuts,product\nbolts,product")


def test_the_only_item_is_filled_in_where_its_column_is_missing(read):
    network = read(items="item,kind\nbox,product", operations="site,cost\nLyon,1\nGent,1")
    assert column(network, "operations", "item") == ["box", "box"]
    assert solve(network).total == pytest.approx(OPTIMUM + 35)


def test_the_only_product_has_the_name_that_another_table_gives_it(read):
    network = read(lanes="from,to,item\nGent,Nice,steel", demand="customer,quantity\nNice,1")
    assert demand_of(network) == {("Nice", "steel"): 1}


def test_demand_may_have_a_column_for_each_scenario(read):
    network = read(
        scenarios="scenario\nlow\nhigh",
        demand="customer,low,high\nBonn,5,15",
        lanes=",Bonn\nGent,2",
    )
    assert solve(network).total == pytest.approx(50 + 10 * 2)


def test_one_product_may_have_periods(read):
    network = read(
        periods="period\n2030\n2031",
        demand="customer,2030,2031\nNice,10,10\nMetz,20,\nBonn,5,5",
        sites="site,role,fixed_cost,capacity,period\nLyon,plant,100,25,\nGent,plant,50,,\n"
        "Gent,,70,,2031",
    )
    assert solve(network).total == pytest.approx(OPTIMUM + 70 + 10 * 9 + 5 * 2)


def test_sites_may_hold_unit_costs_and_demand_coordinates(read):
    network = read(
        sites="Name,Type,Fixed cost,Variable cost,Lat,Lon\nGent,Factory,50,2,51.1,3.7",
        demand="Market,Demand,Lat,Lon\nNice,10,43.7,7.3",
        lanes=",Nice\nGent,9",
    )
    assert column(network, "sites", "latitude") == [51.1, 43.7]
    assert solve(network).total == pytest.approx(50 + 10 * (2 + 9))
    assert "not used" not in said(network)


def test_a_slip_in_a_listed_customers_name_stays_an_error(read):
    sites = THREE["sites"] + "\nNice,market,,\nMetz,market,,"
    assert solve(read(sites=sites)).total == pytest.approx(OPTIMUM)  # Bonn has lanes
    with pytest.raises(InputError, match=r"'Mets' is not in the sites table. Did you mean 'Metz'"):
        read(sites=sites, demand=THREE["demand"].replace("Metz", "Mets"))


def test_a_network_with_parts_cannot_do_without_items_or_operations(tmp_path):
    for name in "items", "operations":
        write_network(loop(), tmp_path / name)
        (tmp_path / name / f"{name}.csv").unlink()
        with pytest.raises(InputError, match=f"lacks the table {name}"):
            read_network(tmp_path / name)


def test_a_plant_with_a_bom_makes_and_one_without_supplies():
    words = {"S1": "Factory", "S2": "vendor", "M": "Plants", "C": "Market", "R": "recycling centre"}
    sites = [row | {"role": words[row["site"]]} for row in LOOP["sites"]]
    assert Network(**LOOP | {"sites": sites}) == loop()


def test_of_two_columns_of_roles_the_one_in_the_schemas_words_counts(read):
    network = read(
        sites="site,Type,Category\nGent,Hub,supplier", lanes=",Nice,Metz,Bonn\nGent,1,1,1"
    )
    assert network.rows("sites")[0]["Type"] == "Hub"


def test_a_plant_that_simply_supplies_takes_back_returns(read):
    network = read(
        sites="site,role\nGent,plant\nYard,recycler",
        demand="customer,quantity,return_item,return_rate\nNice,10,scrap,0.5",
        lanes=",Nice,Yard,Gent\nGent,9,,\nNice,,2,\nYard,,,4",
    )
    assert solve(network).total == pytest.approx(10 * 9 + 5 * (2 + 4))


def test_warehouses_supply_where_nothing_else_does_and_groups_know_their_word(read):
    sites = THREE["sites"].replace("plant", "Warehouse")
    assert solve(read(sites=sites)).total == pytest.approx(OPTIMUM)
    assert solve(read(sites=sites, groups="group,max_open\nwarehouses,1")).total == 310


def test_a_lane_into_a_plant_without_a_bom_is_explained(read):
    with pytest.raises(InputError, match="a plant simply supplies, but lanes lead to Gent"):
        read(sites=THREE["sites"] + "\nMine,supplier,,", transport_cost=",Gent\nMine,1")


@pytest.mark.parametrize("listed", ["", "\nLyon,market,,\nMetz,market,,\nBonn,market,,"])
def test_a_plant_and_a_market_may_share_a_name(read, listed, tmp_path):
    tables = {name: text.replace("Nice", "Lyon") for name, text in THREE.items()}
    network = read(**tables | {"sites": THREE["sites"] + listed})
    plan = solve(network)
    assert plan.total == pytest.approx(OPTIMUM)
    assert ("Lyon", "Lyon (customer)") in {(flow["from"], flow["to"]) for flow in plan.flows}
    write_network(network, tmp_path / "again")
    assert read_network(tmp_path / "again") == network


def test_a_use_that_may_mean_either_namesake_must_say_which(read):
    tables = {"sites": "site,role\nGent,plant\nLyon,DC", "demand": "customer,quantity\nLyon,10"}
    with pytest.raises(InputError, match=r"row 2, column to: 'Lyon' may be the DC or the custom"):
        read(**tables, lanes="from,to,cost\nGent,Lyon,1\nLyon,Lyon,2")
    network = read(**tables, lanes="from,to,cost\nGent,Lyon (DC),1\nLyon,Lyon,2")
    assert solve(network).total == pytest.approx(30)


def test_a_workbook_may_hold_the_same_tables(tmp_path):
    book_of(**THREE, km=KM).save(tmp_path / "all.xlsx")
    network = read_network(tmp_path / "all.xlsx")
    assert (lanes_of(network), lanes_of(network, "km")["Gent", "Bonn"]) == (LANES, 200)


def test_a_folder_may_hold_a_workbook_for_each_table(read, tmp_path):
    for name, text in (THREE | {"km": KM}).items():
        book_of(Sheet1=text, Sheet2="").save(tmp_path / f"{name}.xlsx")
    network = read_network(tmp_path)
    assert (lanes_of(network), lanes_of(network, "km")["Gent", "Bonn"]) == (LANES, 200)
    book_of(Sheet1="old").save(tmp_path / "bom 2019.xlsx")
    network = read(sites=None, lanes=None, demand="customer,quantity\nNice,1\nMetz,1\nBonn,1")
    assert set(demand_of(network).values()) == {1}
    assert "demand.xlsx is not used, since there is demand.csv" in said(network)


def test_python_takes_a_matrix_as_a_frame_or_a_dict_of_dicts():
    nested = {"Lyon": {"Nice": 3, "Metz": 4}, "Gent": {"Nice": 9, "Metz": 8, "Bonn": 2}}
    frame = pandas.DataFrame(nested).T
    sites = rows("site role", ("Lyon", "plant"), ("Gent", "plant"))
    wide = pandas.DataFrame({"box": [10, 20, 5]}, index=["Nice", "Metz", "Bonn"])
    for lanes in nested, frame, frame.T, frame.reset_index():
        network = Network(sites=sites, demand=wide, lanes=lanes)
        assert lanes_of(network) == LANES
        assert demand_of(network)["Metz", "box"] == 20
