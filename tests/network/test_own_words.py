"""Messages speak of the tables as they were typed, and warnings are few."""

import pickle

import pytest
from typed_tables import said

from scn_opt import InfeasibleError, InputError, read_network, solve, write_network
from scn_opt.network._views import tables_of
from scn_opt.network.tables._as_typed import plural, role_words, table_name

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

WAREHOUSES = {
    "sites": "site,role\nA,Warehouse\nB,Warehouse",
    "demand": "customer,quantity\nC,10\nD,10",
    "lanes": ",C,D\nA,1,2\nB,3,4",
}


@pytest.fixture
def read(tmp_path):
    def read(**tables):
        for name, text in (WAREHOUSES | tables).items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return read_network(tmp_path)

    return read


def test_each_site_keeps_its_role_word_and_stored_files_the_schemas(read, tmp_path):
    network = read(sites="site,role\nA,FACTORIES\nB,dc")
    words = role_words(tables_of(pickle.loads(pickle.dumps(network)))["sites"])
    assert words == {"A": "factory", "B": "DC", "C": "customer", "D": "customer"}
    assert [plural(words[name]) for name in "AB"] == ["factories", "DCs"]
    write_network(network, tmp_path / "stored")
    assert read_network(tmp_path / "stored").rows("sites")[0]["role"] == "supplier"


@pytest.mark.parametrize(
    "source", ["km", "data/km.csv", "data/all.xlsx, sheet km", "v1.2/km.xlsx, sheet km"]
)
def test_a_table_is_called_by_its_file_or_sheet(source):
    assert table_name(source) == "km"


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        (
            {"demand": "customer,quantity,max_km\nC,10,5\nD,10,", "km": ",C,D\nA,9,9\nB,9,9"},
            "max_km in the table demand (C: 5)",
        ),
        (
            {
                "sites": "site,role,capacity\nA,plant,10\nB,plant,10",
                "demand": "customer,quantity,Single sourcing\nC,15,yes\nD,5,no",
            },
            "Single sourcing in the table demand (C: yes)",
        ),
        (
            {"sites": "site,role,capacity\nA,Warehouse,4\nB,Warehouse,5"},
            "the capacity of the warehouses (table sites: A 4, B 5)",
        ),
        (
            {"sites": "site,role\nA,plant\nB,plant", "operations": "site,capacity\nA,4\nB,5"},
            "the capacity of the plants (table operations: A 4, B 5)",
        ),
        ({"capacity": ",C,D\nA,4,\nB,0,"}, "capacity in the table capacity ("),
        (
            {"capacity": ",C,D\nA,4,\nB,0,", "periods": "period\n2030"},
            "capacity in the table capacity (",
        ),
        (
            {"groups": "group,max_open\nWarehouses,0"},
            "max_open in the table groups (Warehouses: 0)",
        ),
    ],
)
def test_the_cause_of_no_plan_is_named_as_it_was_typed(read, tables, cause):
    with pytest.raises(InfeasibleError) as caught:
        solve(read(**tables))
    _, shortage, *causes = str(caught.value).splitlines()
    assert shortage.startswith("Delivery")
    assert any(cause in line for line in causes), causes
    assert not any(word in line for line in causes for word in ("supplier", "product"))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"lanes": "from,to\nA,C"}, "'D' cannot be reached: no chain of lanes .* from a warehouse"),
        ({"lanes": "from,to\nA,C\nA,D\nA,B"}, "it is a warehouse, where goods start"),
        ({"lanes": "from,to\nA,C\nA,D\nA,B"}, "they start at each warehouse, but lanes lead to B"),
        (
            {
                "sites": "site,role\nP,plant\nA,DC\nB,DC",
                "lanes": "from,to\nP,A\nA,B\nB,A\nA,C\nA,D",
            },
            "closes a cycle of DCs",
        ),
    ],
)
def test_errors_call_a_site_what_the_user_did(read, tables, message):
    with pytest.raises(InputError, match=message) as caught:
        read(**tables)
    assert "supplier" not in str(caught.value)


def test_a_cell_from_a_matrix_is_named_in_that_matrix(read):
    lanes = "from,to,transport_cost,capacity\nA,C,1,5\nA,D,1,5\nB,C,1,5\nB,D,1,5"
    (warning,) = read(lanes=lanes, min_flow=",C,D\nB,1,1\nA,7,8").warnings
    assert "min_flow.csv, row 3, column C: 7 is more than the capacity" in warning
    assert "And 1 more like it" in warning


def test_a_gap_in_a_matrix_is_named_by_its_lane(read):
    text = said(read(carbon_cost=",C,D\nA,1,1\nB,,1"))
    assert "carbon_cost.csv: there is no carbon_cost for B → C, so those lanes are free" in text


def test_warehouses_that_supply_and_lanes_with_nothing_to_carry_are_not_warned_of(read):
    network = read(
        demand="customer,item,quantity\nC,nuts,1\nD,bolts,1",
        operations="site,item\nA,nuts\nB,bolts",
    )
    assert network.warnings == ()


def test_a_lane_that_cannot_carry_its_own_item_and_a_site_without_operations_are(read):
    item, site = read(
        demand="customer,item,quantity\nC,nuts,1\nD,bolts,1",
        operations="site,item\nA,nuts\nA,bolts",
        lanes="from,to,item\nA,C,\nA,D,\nB,C,\nA,C,bolts\nA,D,nuts",
    ).warnings
    assert "row 5, column item: 'bolts' cannot move on this lane" in item
    assert item.endswith("So it is in row 6.")
    assert "'B' has lanes but no row in operations" in site
