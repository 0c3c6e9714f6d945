"""Names, currencies, rows of units and total rows, as people type them."""

import pytest
from typed_tables import LANE_COSTS, PLAIN, column, headed, read, said, with_column

from scn_opt import InputError, read_network, solve
from support import DATA

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_a_network_with_all_of_them_has_its_optimum():
    assert solve(read_network(DATA / "traps/typed-names")).total == pytest.approx(2080)


@pytest.mark.parametrize(
    "typed", ["Plant\xa0A", "Plant  A", "PLANT A", "plant\u202fa", "Pla\u200bnt A"]
)
def test_a_name_that_matches_only_one_site_is_read_and_announced(tmp_path, typed):
    network = read(tmp_path, operations=f"site,item\n{typed},Good\nPlant B,good")
    assert network == read(tmp_path)
    assert f"{typed!r} is read as 'Plant A'" in said(network)
    assert "'Good' is read as 'good'" in said(network)


def test_sites_that_differ_only_in_case_stay_distinct(tmp_path):
    tables = {name: text.replace("Plant B", "PLANT A") for name, text in PLAIN.items()}
    tables["operations"] = "site,item\nPlant A,good\nPLANT\xa0A,good"
    assert column(read(tmp_path, **tables), "operations", "site") == ["Plant A", "PLANT A"]
    tables["operations"] += "\nplant a,good"
    with pytest.raises(InputError, match="'plant a' may mean 'Plant A' or 'PLANT A'"):
        read(tmp_path, **tables)


def test_two_spellings_of_one_row_are_a_duplicate(tmp_path):
    with pytest.raises(InputError, match="duplicate of row 2"):
        read(tmp_path, demand=PLAIN["demand"] + "\nTOWN 1,good,5")


def priced(a, b):
    return PLAIN["sites"].replace(",100", f',"{a}"').replace(",50", f',"{b}"')


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (("$100", "$ 50.25"), [100, 50.25]),
        (("$1,200", "USD 50"), [1200, 50]),
        (("1.200 €", "50,5\xa0EUR"), [1200, 50.5]),
        (("£1,200.50", " £-   "), [1200.5, 0]),
        (("￥100", "50元"), [100, 50]),
        (("R$ 100", "50"), [100, 50]),
    ],
)
def test_a_currency_is_left_off_and_announced(tmp_path, cells, values):
    network = read(tmp_path, sites=priced(*cells))
    assert column(network, "sites", "fixed_cost")[:2] == values
    assert "the currency is left off" in said(network)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"sites": priced("$100", "€50")}, r"two currencies, '\$' .*row 2.* and '€' .*row 3"),
        ({"sites": priced("100 USD", "50 CAD")}, "two currencies"),
        ({"sites": priced("$1", "$2"), "lanes": PLAIN["lanes"] + " GBP"}, "two currencies"),
        ({"sites": priced("$1", "$2"), "lanes": headed("lanes", "from,to,Cost (€)")}, "two curr"),
        ({"sites": priced("€1.200", "€50")}, "may mean 1.2 or 1200.*--decimal"),
        ({"sites": priced("-$100", "$50")}, "is negative"),
        ({"sites": priced("$1.2m", "$50")}, "is not a number"),
        ({"demand": PLAIN["demand"].replace("10", "$10")}, "is not a number"),
    ],
)
def test_a_doubtful_currency_is_refused(tmp_path, tables, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, **tables)


def test_headers_in_different_currencies_are_warned_of_first(tmp_path):
    network = read(
        tmp_path,
        sites=with_column(headed("sites", "site,role,Cost (USD)"), "Supply (t)", 50, 50, "", ""),
        lanes=headed("lanes", "from,to,Cost (EUR)"),
        demand=headed("demand", "customer,item,Demand (t)"),
    )
    assert "two currencies, 'usd'" in network.warnings[0]


def under_header(table, row):
    return PLAIN[table].replace("\n", f"\n{row}\n", 1)


@pytest.mark.parametrize(
    ("table", "row"),
    [
        ("demand", ",,(tonnes)"),
        ("demand", ",,widgets"),
        ("demand", "name,text,t/yr"),
        ("sites", "Unit,-,EUR"),
        ("lanes", "-,-,$/t"),
        ("items", "[name],[part or product]"),
    ],
)
def test_a_row_of_units_is_left_out_and_announced(tmp_path, table, row):
    network = read(tmp_path, **{table: under_header(table, row)})
    assert network == read(tmp_path)
    assert "row 2: left out as a row of units" in said(network)


def test_a_row_of_units_does_not_hide_an_alias(tmp_path):
    lanes = under_header("lanes", ",,$/t").replace("transport_cost", "Rate")
    assert column(read(tmp_path, lanes=lanes), "lanes", "transport_cost") == LANE_COSTS


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",,(thousands)", "is a multiple"),
        ("Town 2,good,tonnes", "not a number"),
        (",,5", "is blank"),
    ],
)
def test_a_first_row_that_matters_is_not_left_out(tmp_path, row, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, demand=under_header("demand", row))


@pytest.mark.parametrize(
    ("table", "row"),
    [
        ("demand", "Total,,30"),
        ("demand", "TOTAL:,-,30"),
        ("demand", ",Sum,30"),
        ("demand", "合计,,30"),
        ("demand", "Total demand,all,30"),
        ("demand", "Total,good,30"),
        ("demand", ",,30"),
        ("demand", "Subtotal,,30\n\nGrand total,,30"),
        ("sites", "Total,,$150"),
        ("lanes", "Total,,24"),
    ],
)
def test_a_total_row_is_left_out_and_announced(tmp_path, table, row):
    network = read(tmp_path, **{table: f"{PLAIN[table]}\n{row}"})
    assert network == read(tmp_path)
    assert "left out as a total row" in said(network)


@pytest.mark.parametrize("row", ["Total,good,7", ",,7", "Town 3,,30"])
def test_a_last_row_that_may_be_data_is_not_left_out(tmp_path, row):
    with pytest.raises(InputError, match="row 4"):
        read(tmp_path, demand=f"{PLAIN['demand']}\n{row}")


def test_a_site_called_total_is_kept_even_where_it_adds_up(tmp_path):
    tables = {
        "sites": PLAIN["sites"] + "\nTotal,customer,",
        "lanes": PLAIN["lanes"] + "\nPlant A,Total,24",
        "demand": PLAIN["demand"] + "\nTotal,good,30",
    }
    network = read(tmp_path, **tables)
    assert (column(network, "demand", "quantity"), network.warnings) == ([10, 20, 30], ())
    assert read(tmp_path, **tables | {"demand": tables["demand"] + "\nTotal,,60"}) == network
    with pytest.raises(InputError, match="row 4, column item: the cell is blank"):
        read(tmp_path, **tables | {"demand": PLAIN["demand"] + "\nTotal,,7"})
