"""What is warned of, in which order, and that one run names every problem."""

import math

import pandas as pd
import pytest
from typed_tables import PLAIN, headed, read, said, with_column

from scn_opt import InputError, Network, read_network
from scn_opt._errors import did_you_mean
from scn_opt.network.cells._findings import Findings
from scn_opt.network.generators._template import template_network
from support import DATA, LOOP, ROOT, loop, loop_tables, rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    ("blank", "dtype"), [(None, object), (math.nan, float), (pd.NA, "Float64")]
)
def test_a_missing_value_among_lane_costs_is_warned_of(blank, dtype):
    lanes = pd.DataFrame(LOOP["lanes"])
    lanes["transport_cost"] = pd.Series([1, blank, 2, blank, 1], dtype=dtype)
    (warning,) = Network(**LOOP | {"lanes": lanes}).warnings
    assert warning.startswith("lanes, column transport_cost: blank in rows 2, 4, so those lanes")


@pytest.mark.parametrize(
    ("table", "name"),
    [
        ("lanes", "carbon_cost"),
        ("sites", "fixed_cost"),
        ("operations", "processing_cost"),
        ("operations", "operating_cost"),
        ("operations", "fixed_cost"),
    ],
)
def test_a_blank_in_any_cost_column_is_warned_of_and_a_zero_is_not(table, name):
    (warning,) = loop((table, 0, name, None)).warnings
    assert warning.startswith(f"{table}, column {name}: blank in row 1, so")
    assert loop((table, 0, name, 0)).warnings == ()


def test_blank_rates_and_rows_that_override_them_are_warned_of():
    tables = loop_tables(("items", 0, "transport_per_km", 1), ("items", 1, "carbon_per_km", 1))
    tables["lanes"] = rows("from to carbon_cost", ("M", "C", 1))
    for row in tables["sites"]:
        row |= {"latitude": 1, "longitude": 1}
    tables["items"][2] |= {"transport_per_km": 1, "carbon_per_km": 1}
    text = said(Network(**tables))
    assert "lanes, column transport_cost: blank in row 1" in text
    assert "items, column transport_per_km: blank in row 2" in text
    assert "items, column carbon_per_km: blank in row 1" in text


def test_free_transport_beside_unused_numbers_names_the_option(tmp_path):
    unused, free = read(tmp_path, lanes=headed("lanes", "from,to,Haulier quote")).warnings
    assert "'Haulier quote': holds numbers, but is not used" in unused
    assert '--column lanes.transport_cost="Haulier quote"' in free
    assert read(tmp_path, lanes=headed("lanes", "from,to,# km")).warnings == ()


def test_what_can_change_the_answer_comes_first_and_is_never_cut(tmp_path):
    sites = PLAIN["sites"] + "\nHub,depot,5"
    for number in range(70):
        sites = with_column(sites, f"remark {number}", *"abcde")
    network = read(
        tmp_path,
        sites=sites,
        items="item,kind,max_sites\ngood,product,1",
        operations=PLAIN["operations"] + "\nHub,good",
        lanes=PLAIN["lanes"].replace(",9", ","),
        demand=with_column(PLAIN["demand"], "2027", 11, 22),
    )
    assert "'2027': holds numbers" in network.warnings[0]
    assert "blank in row 4" in network.warnings[1]
    assert "max_sites does not count depots" in network.warnings[2]
    assert network.warnings[-1].endswith("'remark 11' and 58 more are not used.")


def test_a_long_list_of_warnings_is_cut_but_its_alerts_are_not():
    findings = Findings()
    for number in range(70):
        findings.add(f"warning {number}", warning=True)
        findings.alert(f"alert {number}")
    assert findings.warnings[69:71] == ("alert 69", "warning 0")
    assert findings.warnings[-1] == "And 10 more lines."


def test_a_column_that_cannot_be_the_transport_cost_is_not_offered_as_it(tmp_path):
    text = said(read(tmp_path, lanes=headed("lanes", "from,to,zip")))
    assert "transport is free. Add a column transport_cost." in text


def test_our_own_networks_raise_no_warning():
    stored = [
        DATA / name for name in ("networks/small", "networks/medium", "format-1/network.xlsx")
    ]
    for source in ROOT / "problems/nev", "paper-1", "paper-2", "paper-3-free", *stored:
        assert read_network(source).warnings == (), source
    assert template_network().warnings == ()


def test_an_empty_file_is_not_passed_over(tmp_path):
    assert "settings.csv is empty" in said(read(tmp_path, settings=""))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"sites": None}, "lacks the table sites"),
        ({"sites": PLAIN["sites"].partition("\n")[2]}, "sites.csv: no header row"),
        ({"items": "good,product"}, "items.csv: no header row"),
        ({"sites": PLAIN["sites"].replace("Town 1", '"Town 1')}, "a quote is not closed"),
        ({"sites": PLAIN["sites"].replace("100", "1,000")}, "4 cells under a header of 3"),
        ({"sites": headed("sites", "#,role,fixed_cost")}, "'site' is missing"),
        ({"sites": headed("sites", "site,#,fixed_cost")}, "'role' is missing"),
        ({"items": "item\ngood"}, "'kind' is missing"),
        ({"items": "item,kind"}, "items.csv has no rows"),
        ({"items": "item,kind\n,product"}, "column item: the cell is blank"),
        ({"operations": None, "operatons": PLAIN["operations"]}, "no table 'operations'"),
    ],
)
def test_a_broken_table_neither_hides_the_others_problems_nor_adds_false_ones(
    tmp_path, tables, message
):
    lanes = with_column(PLAIN["lanes"].replace(",9", ",-9"), "owner", *"abcd")
    with pytest.raises(InputError) as caught:
        read(tmp_path, **tables, lanes=lanes, demand=PLAIN["demand"].replace("20", "lots"))
    head, first, second, third, *warnings = str(caught.value).split("\n- ")
    assert head.endswith("has 3 problems:")
    assert message in first
    assert "'-9' is negative" in second
    assert "'lots' is not a number" in third
    assert warnings
    assert all(line.startswith("Warning: ") for line in warnings)


def test_rows_are_checked_against_each_other_beside_a_broken_table(tmp_path):
    with pytest.raises(InputError, match=r"(?s)2 problems.*'to' are missing.*'Town 1' is a cust"):
        read(tmp_path, lanes="a,b\nc,d", operations=PLAIN["operations"] + "\nTown 1,good")


def test_a_long_list_of_errors_still_reaches_the_last_table():
    tables = {
        name: loop().rows(name) for name in ("sites", "items", "operations", "lanes", "demand")
    }
    tables = {name: [dict.fromkeys(table[0], "?")] * 9 for name, table in tables.items()}
    with pytest.raises(InputError, match=r"(?s)sites, row 1.*settings, row 1, column value"):
        Network(**tables, settings={"omega": "some"})


def test_no_advice_offers_a_blank_name():
    assert did_you_mean("x", [""]) == ""
    assert did_you_mean("x", ["", "a"]) == "Use one of: a."
