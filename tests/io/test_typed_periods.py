"""Periods as people type them, and demand with a column for each."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from typed_tables import PLAIN, column, read, said, with_column, workbook

from scn_opt import InputError, Network, read_network, write_network
from scn_opt.analysis.study._fingerprint import fingerprint
from scn_opt.network._views import sheets_of, tables_of
from support import LOOP, TABLES

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
YEARS = "period\n2030\n2031"
LONG = (
    "customer,item,period,quantity\nTown 1,good,2030,10\nTown 1,good,2031,11\nTown 2,good,2031,21"
)
WIDE = "customer,item,2030,2031\nTown 1,good,10,11\nTown 2,good,,21"
DEMANDS = [("Town 1", 0, 10), ("Town 1", 1, 11), ("Town 2", 1, 21)]
MARCH = "2030-03-01"


def demands(network):
    tables = tables_of(network)
    names, demand = tables["sites"]["site"], tables["demand"]
    return list(zip(names[demand["customer"]], demand["period"], demand["quantity"], strict=True))


def from_book(tmp_path, book):
    book.save(tmp_path / "n.xlsx")
    return read_network(tmp_path / "n.xlsx")


def doubled_in(period, periods):
    change = {"customer": "C", "item": "pack", "quantity": 200, "period": period}
    return Network(**LOOP | {"demand": [*LOOP["demand"], change]}, periods=periods)


@pytest.mark.parametrize(
    ("name", "forms"),
    [
        ("2030", [2030, 2030.0, "2030.0", "2030,0", " 2030", np.int64(2030), pd.Period("2030")]),
        (
            MARCH,
            [
                *(date(2030, 3, 1), datetime(2030, 3, 1), np.datetime64(MARCH, "ns")),
                *(pd.Timestamp(MARCH), pd.Timestamp(MARCH, tz="UTC"), pd.Period(MARCH)),
                *(f"{MARCH} 00:00:00", f"{MARCH}T00:00:00.000Z", f"{MARCH} 0:00", "2030/3/1"),
            ],
        ),
        (f"{MARCH} 06:00", [datetime(2030, 3, 1, 6), f"{MARCH}T06:00:00"]),
    ],
)
def test_every_type_of_cell_gives_the_same_clean_name(name, forms):
    for listed, typed in zip(forms, forms[::-1], strict=True):
        network = doubled_in(typed, ["before", listed])
        assert column(network, "periods", "period") == ["before", name]
        assert (column(network, "demand", "period"), network.warnings) == ([None, name], ())


@pytest.mark.parametrize(
    ("periods", "forms"),
    [
        (["Q4 2029", "Q1 2030"], ["q1  2030", "2030 Q1", "2030-Q1", pd.Period("2030Q1")]),
        (["Feb 2030", "Mar 2030"], ["March 2030", "2030-03", "3/2030", date(2030, 3, 1)]),
        (["2030-02-01", MARCH], ["Mar 2030", pd.Period("2030-03")]),
        (["2029-12-31", "2030-12-31"], [2030]),
        (["2030-01-03", MARCH], ["1 Mar 2030", "March 1, 2030", "01.03.2030"]),
        (["01", "02"], [2]),
    ],
)
def test_another_spelling_is_taken_with_a_warning(periods, forms):
    for typed in forms:
        network = doubled_in(typed, periods)
        assert tables_of(network)["demand"]["quantity"].tolist() == [100, 200]
        assert f"is read as {periods[1]!r}" in said(network)


@pytest.mark.parametrize(
    ("periods", "typed", "message"),
    [
        (["Q1 2030", "2030 Q1"], "2030-Q1", "may mean 'Q1 2030' or '2030 Q1'"),
        (["2030-02-01", MARCH], 2030, "may mean"),
        (["2030-01-02", MARCH], "01/02/2030", "is not in the periods table"),
        (["01/02/2030", "01/03/2030"], "02/01/2030", "is not in the periods table"),
        ([2030, 2031], date(2030, 3, 1), "is not in the periods table"),
        (["Q1 2030", "Q2 2030"], "Q5 2030", "is not in the periods table"),
        (["Spring", "Summer"], "Sumer", "Did you mean 'Summer'"),
        (["Spring", "Summer"], "Fall", "the cells under it must be periods of the periods table"),
    ],
)
def test_a_period_is_never_guessed(periods, typed, message):
    with pytest.raises(InputError, match=message):
        doubled_in(typed, periods)


@pytest.mark.parametrize(
    ("periods", "warned"),
    [
        ([2031, 2030], True),
        (["Q1 2030", "Q1 2031", "Q2 2030"], True),
        ([date(2030, 3, 1), date(2030, 2, 1)], True),
        (["Apr 2030", "Jan 2030"], True),
        (["Q4 2030", "Q1 2031"], False),
        ([52, 1], False),
    ],
)
def test_years_and_dates_out_of_order_are_warned_of(periods, warned):
    assert ("Sort them" in said(Network(**LOOP, periods=periods))) == warned


def test_a_footnote_under_years_is_warned_of():
    (warning,) = Network(**LOOP, periods=[2030, 2031, "Source: finance"]).warnings
    assert "row 3, column period: 'Source: finance' is no year or date" in warning


def test_a_workbook_may_have_dates_as_periods_and_as_headers_but_nowhere_else(tmp_path):
    book = workbook(
        periods=YEARS, demand=WIDE, sites=with_column(PLAIN["sites"], "period", *"    ")
    )
    book["periods"]["A2"], book["periods"]["A3"] = date(2030, 1, 1), "2031-01-01"
    book["demand"]["C1"], book["demand"]["D1"] = "2030-01-01", datetime(2031, 1, 1)
    book["sites"].append(["Plant A", None, 7, date(2031, 1, 1)])
    network = from_book(tmp_path, book)
    assert (demands(network), network.warnings) == (DEMANDS, ())
    assert tables_of(network)["sites"]["fixed_cost"][::4].tolist() == [100, 7]
    book["sites"]["C6"] = date(2031, 1, 1)
    with pytest.raises(InputError, match=r"row 6, column fixed_cost: .* was stored as a date"):
        from_book(tmp_path, book)


@pytest.mark.parametrize("period", [2031, pd.Timestamp("2031-01-01"), pd.Period("2031Q1")])
def test_missing_values_in_a_data_frame_are_blanks(period):
    sites = pd.DataFrame([*LOOP["sites"], {"site": "M", "capacity": 7, "period": period}])
    network = Network(**LOOP | {"sites": sites}, periods=pd.Series([period], index=[4]))
    assert tables_of(network)["sites"]["capacity"].tolist() == [np.inf, np.inf, 7, np.inf, np.inf]
    assert (tables_of(network)["sites"]["fixed_cost"][2], network.warnings) == (500, ())


@pytest.mark.parametrize("header", ["period", "Year"])
def test_duplicates_say_that_the_periods_table_is_missing(tmp_path, header):
    with pytest.raises(
        InputError, match=f"duplicate of row 2. .*{header}.* periods table is missing"
    ):
        read(tmp_path, demand=LONG.replace("period", header))


def test_a_column_of_years_is_the_period_only_beside_a_table_that_lists_them(tmp_path):
    sites = with_column(PLAIN["sites"], "Year", 1998, 2030, "", "")
    assert "period" not in said(read(tmp_path, sites=sites)).replace(str(tmp_path), "")
    tables = {"periods": "Periods\nYear\n2030\n2031", "demand": LONG.replace("period", "Year")}
    network = read(tmp_path, sites=sites, **tables)
    assert demands(network) == DEMANDS
    assert column(network, "sites", "Year") == ["1998", "2030", "", ""]


def test_the_user_may_name_the_header_of_the_periods(tmp_path):
    tables = {"demand": LONG.replace("period", "Jahr"), "columns": {"demand.period": "Jahr"}}
    with pytest.raises(InputError, match=r"'Jahr', named for demand.period, cannot be used, since"):
        read(tmp_path, **tables)
    tables["columns"]["periods.period"] = "Jahr"
    assert demands(read(tmp_path, periods="Jahr\n2030\n2031", **tables)) == DEMANDS


def test_units_and_totals_are_left_out_but_a_periods_row_is_not(tmp_path):
    sites = "site,role,fixed_cost,period\n,,EUR,year\nTotal Oil,supplier,5,\nPlant A,supplier,10,\n"
    sites += "Plant B,supplier,1,\nTown 1,customer,,\nTown 2,customer,,\nTotal Oil,,16,Q2 2030\n"
    demand = LONG.replace("2030", "Q1 2030").replace("2031", "Q2 2030")
    network = read(
        tmp_path,
        periods="period,weight\nQ1 2030,1\nQ2 2030,0.5\nTotal,1.5",
        sites=sites + "Total,,16,Q1 2030\nTotal,,27,Q2 2030",
        demand=demand + "\nTotal,,Q1 2030,10\nTotal,,Q2 2030,32",
    )
    assert demands(network) == DEMANDS
    assert tables_of(network)["sites"]["fixed_cost"][::5].tolist() == [5, 16]
    assert (said(network).count("as a total row"), said(network).count("row of units")) == (5, 1)


def test_merged_names_and_periods_count_in_each_row(tmp_path):
    book = workbook(periods=YEARS, demand=LONG)
    for cells in "A2:A3", "B2:B4", "C3:C4":
        book["demand"].merge_cells(cells)
    assert demands(from_book(tmp_path, book)) == DEMANDS


@pytest.mark.parametrize(
    "demand",
    [
        WIDE,
        WIDE.replace("2030,2031", "2030.0,Demand 2031 (t)"),
        "Client,2031,SKU,2030\nTown 1,11,good,10\nTown 2,21,good,",
        WIDE.replace("2030,2031", "Demand,\n,,2030,2031"),
        WIDE.replace("2031", "2031\n,,t,t") + "\nTotal,,10,32",
        with_column(WIDE, "period", "", ""),
    ],
)
def test_demand_may_have_a_column_for_each_period(tmp_path, demand):
    network = read(tmp_path, periods=YEARS, demand=demand)
    assert demands(network) == DEMANDS
    assert column(network, "demand", "period") == ["2030", "2031", "2031"]


@pytest.mark.parametrize("target", ["folder", "book.xlsx"])
def test_the_other_cells_hold_in_all_periods_and_a_quantity_fills_the_blanks(tmp_path, target):
    demand = (
        "customer,item,quantity,price,2030,2031,# by\nTown 1,good,5,8,,0,a\nTown 2,good,,9,,21,b"
    )
    network = read(tmp_path, periods=YEARS, demand=demand)
    assert demands(network) == [("Town 1", 0, 5), ("Town 1", 1, 0), ("Town 2", 1, 21)]
    assert tables_of(network)["demand"]["price"].tolist() == [8, 8, 9]
    assert column(network, "demand", "# by") == ["a", "a", "b"]
    write_network(network, tmp_path / target)
    again = read_network(tmp_path / target)
    assert (again, fingerprint(again), again.warnings) == (network, fingerprint(network), ())


def test_a_data_frame_may_have_dates_as_headers():
    days = pd.date_range("2030-01-01", periods=3, freq="MS")
    demand = pd.DataFrame([["C", "pack", 5, np.nan, 7]], columns=["customer", "item", *days])
    network = Network(**LOOP | {"demand": demand}, periods=days)
    assert demands(network) == [("C", 0, 5), ("C", 2, 7)]
    assert (
        tables_of(network)["demand"]
        .where(1, "quantity")
        .startswith(f"demand, row 1, column {MARCH}")
    )


def test_blank_columns_for_the_periods_change_nothing(tmp_path):
    wide = read(tmp_path, periods=YEARS, demand=with_column(PLAIN["demand"], 2030, "", ""))
    assert wide == read(tmp_path, periods=YEARS)


def test_a_quantity_merged_across_periods_counts_in_each(tmp_path):
    book = workbook(periods=YEARS, demand=WIDE)
    book["demand"].merge_cells("C2:D2")
    assert [quantity for *_, quantity in demands(from_book(tmp_path, book))] == [10, 10, 21]


@pytest.mark.parametrize(
    ("demand", "periods", "message"),
    [
        (WIDE.replace("21", "lots"), YEARS, "row 3, column 2031: 'lots' is not a number"),
        (WIDE.replace("Town 1", "Town 9"), YEARS, "row 2, column customer: 'Town 9' is not in"),
        (WIDE.replace("Town 1", "Plant A"), YEARS, "row 2, column customer: 'Plant A' is not a"),
        (WIDE.replace("2031", "2301"), YEARS, "column '2301': it is not in the periods table"),
        (WIDE.replace("2031", "2030.0"), YEARS, "it is the same period as '2030'"),
        (WIDE.replace("2031", "2031 (000)"), YEARS, "'000' is a multiple"),
        (with_column(LONG, 2031, 1, 2, 3), YEARS, "Use one of the two forms"),
        (WIDE, None, "no periods table that lists 2030, 2031"),
    ],
)
def test_a_fault_in_wide_demand_names_the_users_own_cell(tmp_path, demand, periods, message):
    with pytest.raises(InputError, match=f"1 problem:\n.*{message}"):
        read(tmp_path, periods=periods, demand=demand)


def test_a_period_without_a_column_and_a_row_without_a_quantity_are_warned_of(tmp_path):
    network = read(tmp_path, periods=f"{YEARS}\n2032", demand=WIDE.replace("21", ""))
    assert "row 3: left out, having no quantity" in network.warnings[0]
    assert "no column for 2032" in network.warnings[1]


@pytest.mark.parametrize("form", ["folder", "workbook"])
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("periods", "period,start,end\nQ1,1 Jan,31 Mar\nQ2,1 Apr,30 Jun"),
        ("periods", "period,budget\n2030,5\n2031,6"),
        ("periods", "Year,Discount factor\n2030,1\n2031,0.9"),
        ("periods", "period,weight\npeak,high\nslack,low"),
        ("periods", "period\npeak\npeak"),
        ("periods", "period,Year,Quarter\nA,2030,1"),
        ("periods", "Month\nJanuary\nFebruary"),
        ("periods", "from,until,better\n1,2,no"),
        ("yields", "part,yield\ngood,0.97"),
        ("yields", "return_item,yield\ngood,0.97"),
        ("yields", "Return,Material,Yield\nold pack,cobalt,90%"),
        ("yields", "site,crop,quantity\nPlant A,wheat,8"),
    ],
)
def test_a_sheet_about_something_else_stays_a_note(tmp_path, form, name, content):
    if form == "folder":
        network = read(tmp_path, **{name: content})
    else:
        network = from_book(tmp_path, workbook(**{name: content}))
    (warning,) = network.warnings
    assert (tuple(sheets_of(network)), "not used" in warning) == (TABLES, True)


def test_a_periods_table_is_known_by_its_form_or_by_its_use(tmp_path):
    assert "planned, and paid for, in each" in said(alone := read(tmp_path, periods=YEARS))
    assert column(alone, "periods", "period") == ["2030", "2031"]
    assert read(tmp_path, periods="period,weight\n2030,1\n2031,0.9").warnings == ()
    for demand in LONG, WIDE:
        network = read(tmp_path, periods=with_column(YEARS, "remark", *"ab"), demand=demand)
        assert demands(network) == DEMANDS
