"""Tables under headers of their own: one message each, which leads to a network that solves."""

import re

import pytest
from typed_tables import SHORT, read_short, refusal, workbook

from scn_opt import InputError, read_network, solve

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    "sites",
    [
        "warehouse_id,daily_limit\nA,100",
        "warehouse_id;daily_limit\nA;100,5",
        "Our warehouses\n\nwarehouse_id,daily_limit,remark\nA,100,",
        "Capacity\nwarehouse_id,daily_limit\nA,100",
    ],
)
def test_the_headers_found_and_the_columns_needed_are_said_once(tmp_path, sites):
    (message,) = refusal(tmp_path, sites=sites)
    assert "the columns 'site' and 'role' are missing" in message
    assert "The headers found are 'warehouse_id', 'daily_limit'" in message
    assert '--column sites.site="warehouse_id"' in message


@pytest.mark.parametrize(
    "tables",
    [
        {"sites": "site,capacity\nA,100"},
        {"sites": "site\nA\nC\nD"},
        {"sites": "site,type\nA,Fulfilment centre"},
        {"sites": "site,role\nA,plnt"},
        {"sites": "Werk\nA", "demand": "customer,quantity,latitude,longitude\nC,1,2,3\nD,1,2,4"},
        {"demand": "zone,quantity_sold,zip\nC,1,60601\nD,2,75201"},
        {
            "demand": "customer,item,sold\nC,nuts,1\nD,nuts,1",
            "operations": "site,item\nA,nuts\nA,bolts",
        },
        {
            "demand": "customer,sold,zip\nC,1,60601\nD,1,75201",
            "operations": "site,item\nA,nuts\nA,bolts",
        },
        {"demand": "customer,sku_code,quantity\nC,nuts,1\nC,bolts,1\nD,nuts,1"},
        {"lanes": "from_warehouse,to_region,transport_cost\nA,C,1\nA,D,1"},
    ],
)
def test_no_false_error_or_warning_follows(tmp_path, tables):
    assert len(refusal(tmp_path, **tables)) == 1


@pytest.mark.parametrize(
    "sites", ["supplier,city\nA,Lyon", "warehouse,2030,2031\nA,5,6", "Werk,Ort"]
)
def test_a_header_in_the_first_row_is_never_said_to_be_absent(tmp_path, sites):
    assert "no header row" not in " ".join(refusal(tmp_path, sites=sites))


def test_a_first_row_of_data_is_not_offered_as_headers(tmp_path):
    assert (
        "no header row found. It begins with 'C', '10'" in refusal(tmp_path, demand="C,10\nD,20")[0]
    )
    (message,) = refusal(tmp_path, sites=SHORT["sites"] + "\nB,plant", lanes="A,C\nB,D")
    assert "put a row of headers above them" in message


def test_duplicates_point_to_the_column_that_tells_them_apart(tmp_path):
    lanes = "from,to,Carrier,cost\nA,C,rail,1\nA,C,road,2\nA,D,road,2"
    assert '--column lanes.mode="Carrier"' in refusal(tmp_path, lanes=lanes)[0]


@pytest.mark.parametrize(
    ("tables", "total"),
    [
        (
            {
                "sites": "Plant ID,Daily Capacity,Cost/unit,role\nP1,15,1,plant\nP2,99,2,plant",
                "lanes": "Carrier,orig_port_cd,dest_port_cd,rate\nV4,P1,C,1\nV4,P2,C,1",
                "demand": "Order ID,Customer,Product ID,Unit quantity\n1447296447,C,1700106,20",
            },
            15 * 2 + 5 * 3,
        ),
        (
            {
                "sites": "facility_id,location,type\nF1,Chicago,Factory\nF2,Dallas,Factory",
                "operations": "facility_id,product_id,capacity\nF1,P1,99\nF1,P2,99\nF2,P1,5",
                "lanes": "facility_id,customer_id,cost_per_unit\nF1,C1,2\nF2,C1,1",
                "demand": "customer_id,product_id,demand\nC1,P1,20\nC1,P2,5",
            },
            5 * 1 + 20 * 2,
        ),
        (
            {
                "sites": "plant_code,node_type,plant_cap\n101,plant,300\n102,plant,100",
                "lanes": "market_code,plant_code,unit_freight\n9001,101,3\n9001,102,1",
                "demand": "market_code,zip,population,annual_units\n9001,60601,2700000,150",
            },
            100 * 1 + 50 * 3,
        ),
        (
            {
                "sites": "Werk;Art\nKöln;plant",
                "lanes": "Von;Nach;Preis\nKöln;Bonn;1,5",
                "demand": "Kunde;PLZ;Menge\nBonn;53111;10",
            },
            15,
        ),
    ],
)
def test_the_options_in_the_messages_lead_to_the_right_total(tmp_path, tables, total):
    named = {}
    for _ in range(4):
        try:
            network = read_short(tmp_path, **tables, columns=named)
            messages = "\n".join(network.warnings)
        except InputError as error:
            network, messages = None, str(error)
        named |= dict(re.findall(r'--column (\w+\.[a-z_]+)="([^"]*)"', messages))
    assert solve(network).total == pytest.approx(total)


def test_a_cost_in_sites_may_be_named_for_the_operations(tmp_path):
    sites = "site,role,var\nA,plant,2"
    network = read_short(tmp_path, sites=sites, columns={"operations.processing_cost": "var"})
    assert network.rows("operations")[0]["processing_cost"] == 2


def test_routine_readings_share_the_last_line_under_short_names(tmp_path):
    tables = {
        "sites": "Name,Type,Owner\nA,plant,Ann",
        "lanes": "Origin,Destination,Rate\nA,C,$3\nA,D,$4",
        "demand": "Client,Qty\nC,10\nD,20\nTotal,30",
    }
    (line,) = read_short(tmp_path, **tables).warnings
    assert str(tmp_path) not in line
    assert line.startswith("For the record. sites.csv: read 'Name' as site, 'Type' as role;")
    assert all(line.count(f"{name}.csv") == 1 for name in tables)
    book = workbook(**tables, items="", operations="")
    book.save(tmp_path / "network.xlsx")
    assert (
        "For the record. sheet sites: read" in read_network(tmp_path / "network.xlsx").warnings[-1]
    )
