"""Columns that are not taken for a demand, a cost or a weight without evidence."""

import pytest
from typed_tables import alerts, column, read_short, refusal, write_sheet

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
YEARS = {"demand": "customer,2030,2031\nC,1,2\nD,3,4"}


def demands(network):
    return {(row["customer"], row["item"]): row["quantity"] for row in network.rows("demand")}


@pytest.mark.parametrize(
    "demand",
    [
        "customer,postcode\nC,1010\nD,8001",
        "customer,PostalCode,Region\nC,60601,North\nD,75201,South",
        "customer,Store No.,Umsatz\nC,17,80\nD,23,70",
        "customer,opened,population\nC,1998,5000\nD,2004,7000",
        "customer,nuts,bolts,zip\nC,1,2,60601\nD,3,4,75201",
        "customer,nuts,kdnr\nC,1,60601\nD,3,75201",
        "customer,cp\nC,06000\nD,57000",
        "customer,anno\nC,1998\nD,2004",
        "customer,floor,volume_sold\nC,3,80 t\nD,7,70 t",
        "customer,floor,Demand\nC,3,80 t\nD,7,70 t",
        "customer,floor,door,need\nC,3,1,80 t\nD,7,1,1.2k",
        "customer,store_cap\nC,10\nD,15",
        "customer,ZIP5\nC,60600\nD,75200",
        "customer,Kundennr\nC,4711\nD,4712",
        "customer,floor,remark\nC,3,big\nD,7,small",
        "customer,annual_sales\nC,80\nD,70",
        "customer,nuts,bolts\nC,$1,2\nD,$3,4",
        "customer,Jan,Feb\nC,1,2\nD,3,4",
        "customer,low,high\nC,1,2\nD,3,4",
        "customer,demand_mean,demand_std\nC,10,2\nD,30,4",
        "customer,Tonnes,Pallets\nC,10,20\nD,30,60",
        "customer,x,y,d\nC,1,2,5\nD,3,4,6",
    ],
)
def test_other_numbers_never_become_the_demand(tmp_path, demand):
    (message,) = refusal(tmp_path, demand=demand)
    assert "'quantity' is missing" in message
    assert "--column demand.quantity=" in message
    for header in "zip", "postcode", "cp", "anno", "opened", "store_cap":
        assert f'="{header}"' not in message


@pytest.mark.parametrize(
    ("header", "items"),
    [
        ("Nuts,Bolts", ["Nuts", "Bolts"]),
        ("Product 1,Product 2", ["Product 1", "Product 2"]),
        ("X,Y", ["X", "Y"]),
        ("phones,tablets", ["phones", "tablets"]),
        ("demand_a,demand_b", ["demand_a", "demand_b"]),
        ("Low fat milk (l),Model S", ["Low fat milk", "Model S"]),
    ],
)
def test_products_across_the_top_need_no_table_and_are_named(tmp_path, header, items):
    network = read_short(tmp_path, demand=f"customer,Region,{header}\nC,N,1,2\nD,S,3,4")
    assert demands(network) == {
        ("C", items[0]): 1,
        ("C", items[1]): 2,
        ("D", items[0]): 3,
        ("D", items[1]): 4,
    }
    assert f"{items[0]!r}, {items[1]!r} are read as products" in network.warnings[0]


@pytest.mark.parametrize("header", ["nuts", "weekly_demand", "Tonnes"])
def test_the_only_other_column_is_the_demand_with_a_warning(tmp_path, header):
    network = read_short(tmp_path, demand=f"customer,{header}\nC,10\nD,20")
    assert column(network, "demand", "quantity") == [10, 20]
    assert f'--column demand.quantity="{header}"' in network.warnings[0]


@pytest.mark.parametrize(
    "evidence",
    [
        {"items": "item,kind\nstock cubes,product"},
        {"operations": "site,item\nA,stock cubes"},
        {"lanes": "from,to,item,cost\nA,C,stock cubes,1"},
    ],
)
def test_an_item_that_another_table_names_is_read_beside_a_postcode(tmp_path, evidence):
    network = read_short(
        tmp_path,
        demand="customer,zip,stock cubes\nC,60601,5",
        **{"lanes": "from,to,cost\nA,C,1"} | evidence,
    )
    assert (demands(network), alerts(network)) == ({("C", "stock cubes"): 5}, [])


def test_headers_are_not_customers_because_the_lanes_have_one_of_them(tmp_path):
    (message,) = refusal(
        tmp_path, lanes="werk,kunde,preis\nA,501,1\nA,502,2", demand="kunde,umsatz\n501,9\n502,8"
    )
    assert "'customer' and 'quantity' are missing" in message


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Tariff", ("25%", "0%")),
        ("Tariff", ("25%", "0")),
        ("Tariff (%)", (25, 0)),
        ("Rate (percent)", (25, 0)),
        ("tariff_pct", (25, 0)),
        ("Import tariff", (0.25, 0)),
        ("Duty rate", (0.25, 0)),
        ("Freight", ("2,5 %", "3 %")),
    ],
)
def test_a_percentage_is_not_taken_for_the_freight(tmp_path, header, cells):
    lanes = f'from,to,{header}\nA,C,"{cells[0]}"\nA,D,"{cells[1]}"'
    network = read_short(tmp_path, lanes=lanes)
    assert column(network, "lanes", "transport_cost") == [0, 0]
    assert "percentage is no freight cost" in network.warnings[0]
    assert "--column" not in network.warnings[0]


def test_a_percentage_under_a_columns_own_name_is_refused(tmp_path):
    assert "no fixed_cost" in refusal(tmp_path, sites="site,role,fixed_cost\nA,plant,5%")[0]
    write_sheet(tmp_path / "lanes.xlsx", "from,to,transport_cost\nA,C,0.2\nA,D,0", {"C": "0.0%"})
    (tmp_path / "lanes.csv").unlink()
    assert "percentage is no freight cost" in refusal(tmp_path, lanes=None)[0]


def test_a_bare_tariff_is_in_doubt(tmp_path):
    for lanes in "from,to,Tariff\nA,C,0.25\nA,D,0", "from,to,km,Tariff\nA,C,9,25\nA,D,9,0":
        assert '--column lanes.transport_cost="Tariff"' in refusal(tmp_path, lanes=lanes)[0]
        named = read_short(tmp_path, lanes=lanes, columns={"lanes.transport_cost": "Tariff"})
        assert alerts(named) == []
    assert "customs duty" in read_short(tmp_path, lanes="from,to,Tariff\nA,C,3\nA,D,4").warnings[0]
    assert alerts(read_short(tmp_path, lanes="from,to,Tariff (€/t)\nA,C,0.3\nA,D,0.4")) == []


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Discount rate", "8%"),
        ("interest", 0.08),
        ("WACC (%)", 8),
        ("r", 0.08),
        ("weight", "8%"),
        ("Cost of capital", 0.08),
        ("Discount factor", 0.08),
    ],
)
def test_a_rate_is_not_offered_as_the_weight(tmp_path, header, cell):
    periods = f"period,{header}\n2030,{cell}\n2031,{cell}"
    first = read_short(tmp_path, periods=periods, **YEARS).warnings[0]
    assert "1, 0.9259, 0.8573" in first  # 1 / 1.08, and its square
    assert "--column" not in first


def test_discount_factors_are_offered_as_the_weight(tmp_path):
    network = read_short(tmp_path, periods="period,Discounting\n2030,1\n2031,0.95", **YEARS)
    assert '--column periods.weight="Discounting"' in network.warnings[0]


@pytest.mark.parametrize(
    ("header", "offered"),
    [
        ("daily_limit", 'sites.capacity="daily_limit"'),
        ("monthly_rent", 'sites.fixed_cost="monthly_rent"'),
        ("max_pallets", 'sites.capacity="max_pallets"'),
        ("Employees", None),
        ("Lead time", None),
        ("Year built", None),
        ("capacity_utilization", None),
        ("Defect rate", None),
    ],
)
def test_advice_offers_only_what_a_column_may_be(tmp_path, header, offered):
    (line,) = alerts(read_short(tmp_path, sites=f"site,role,{header}\nA,plant,50"))
    assert offered in line if offered else "--column" not in line


@pytest.mark.parametrize(
    "tables",
    [
        {"demand": "store_code,Name,quantity\nC,Library,10\nD,Canteen,20"},
        {"demand": "Customer name,Customer ID,quantity\nLibrary,C,10\nCanteen,D,20"},
        {"demand": "customer,Account no,quantity\nLibrary,C,10\nCanteen,D,20"},
        {"demand": "Name,Kürzel,quantity\nLibrary,C,10\nCanteen,D,20"},
        {"sites": "name,plant_id,role\nLyon,A,plant"},
        {"sites": "site_id,plant_name,role\n17,A,plant"},
    ],
)
def test_of_an_id_and_a_name_the_one_that_the_lanes_use_is_read(tmp_path, tables):
    network = read_short(tmp_path, **tables)
    assert column(network, "sites", "site") == ["A", "C", "D"]
    assert "since the other tables go by it" in network.warnings[-1]
