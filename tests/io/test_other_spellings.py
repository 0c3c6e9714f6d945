"""Sound headers that resemble faulty ones, rarer spellings of the faults, and remedies followed."""

import re

import pytest
from typed_tables import alerts, column, read_short, refusal

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def headed(quantity="quantity", capacity="capacity", cost="transport_cost"):
    return {
        "sites": f"site,role,{capacity}\nA,plant,100",
        "lanes": f"from,to,{cost}\nA,C,3\nA,D,4",
        "demand": f"customer,{quantity}\nC,10\nD,20",
    }


@pytest.mark.parametrize(
    "tables",
    [
        headed("Demand (base case)", "Capacity (t)"),
        headed("Demand (t)", "Capacity (worst case)", "Cost (base case)"),
        headed("Annual demand", "Capacity (two-shift)"),
        headed("Demand (year 1)", "Capacity (t/month)"),
        headed("Demand (pallets)", cost="Cost each"),
        headed("Demand (palettes/an)", "Capacity (pallets/year)", "Cost (€/pal)"),
        headed("Demand (cases)", cost="Cost ($/cs)"),
    ],
)
def test_sound_headers_are_read_without_alarm(tmp_path, tables):
    network = read_short(tmp_path, **tables)
    assert (column(network, "lanes", "transport_cost"), alerts(network)) == ([3, 4], [])


@pytest.mark.parametrize(
    ("tables", "edit"),
    [
        (headed("Demand (t/Monat)", "Capacity (t/Jahr)"), "Divide .* by 12,"),
        (headed("Demand (t/an)", "Capacity (t/jour)"), "Multiply .* by 365,"),
        (headed("Qty (t)", "Capacity (t per shift)", "Cost ($/kg)"), "Multiply .* by 1,000,"),
        (
            headed("Demand (lb)", cost="CWT rate")
            | {"columns": {"lanes.transport_cost": "CWT rate"}},
            "Divide .* by 100,",
        ),
    ],
)
def test_other_spellings_of_units_are_compared(tmp_path, tables, edit):
    assert re.search(edit, refusal(tmp_path, **tables)[0])


def test_the_header_that_is_advised_for_another_span_of_time_is_read(tmp_path):
    message = refusal(tmp_path, **headed("Qty per month", "Annual capacity"))[0]
    header = re.search("call the column '(.*?)'", message)[1]
    network = read_short(tmp_path, **headed("Qty per month", header))
    assert (column(network, "sites", "capacity")[0], alerts(network)) == (100, [])


@pytest.mark.parametrize(
    ("note", "cell", "unit"),
    [("UoM", "cwt", "cwt"), ("Rate basis", "per truck", "truck"), ("UoM", "lbs", None)],
)
def test_a_note_on_what_a_rate_is_for_is_compared(tmp_path, note, cell, unit):
    lanes = f"from,to,Rate,{note}\nA,C,3,{cell}\nA,D,4,{cell}"
    said = alerts(read_short(tmp_path, **headed("Demand (lb)") | {"lanes": lanes}))
    assert [re.search("units, '(.*?)'", line)[1] for line in said] == ([unit] if unit else [])


def test_a_note_that_begins_with_a_unit_is_no_rate(tmp_path):
    lanes = "from,to,kg CO2\nA,C,3\nA,D,4"
    said = alerts(read_short(tmp_path, **headed("Demand (t)") | {"lanes": lanes}))
    assert "different units" not in " ".join(said)


def test_scenarios_with_a_unit_are_no_products(tmp_path):
    tables = {
        "scenarios": "scenario,probability\nwet,0.5\ndry,0.5",
        "demand": "customer,wet (lb),dry (lb)\nC,1,2\nD,3,4",
    }
    network = read_short(tmp_path, **tables)
    rows = [row for row in network.rows("demand") if row["customer"] == "C"]
    assert {row["scenario"]: row["quantity"] for row in rows} == {"wet": 1, "dry": 2}
    assert "by 100," in refusal(tmp_path, **headed(cost="Rate ($/cwt)") | tables)[0]


@pytest.mark.parametrize("header", ["Tariff (US)", "Tariff (import)", "Rate (duty)"])
def test_a_duty_with_a_remark_is_no_freight(tmp_path, header):
    assert "customs duty" in refusal(tmp_path, lanes=f"from,to,{header}\nA,C,0.25\nA,D,0.1")[0]


def test_a_small_weight_is_doubted_for_years_but_not_for_months(tmp_path):
    def said(first, second):
        periods = f"period,weight\n{first},0.08\n{second},0.08"
        demand = f"customer,{first},{second}\nC,1,2\nD,3,4"
        return alerts(read_short(tmp_path, periods=periods, demand=demand))

    assert "discount rate is no weight" in said(2030, 2031)[0]
    assert said("Jan", "Feb") == []


def test_the_size_l_is_a_product_and_no_litre(tmp_path):
    tables = headed(cost="Cost ($/pc)") | {"demand": "customer,S,M,L\nC,1,2,3\nD,4,5,6"}
    assert column(read_short(tmp_path, **tables), "items", "item") == ["S", "M", "L"]


@pytest.mark.parametrize("header", ["Tons per year", "Pallets/day", "Demanda"])
def test_a_lone_column_of_amounts_is_the_demand(tmp_path, header):
    assert column(read_short(tmp_path, **headed(header)), "demand", "quantity") == [10, 20]


def test_products_that_were_not_guessed_are_read_once_they_are_listed(tmp_path):
    demand = "customer,Value,Premium\nC,1,2\nD,3,4"
    assert "table items, with the columns item and kind" in refusal(tmp_path, demand=demand)[0]
    network = read_short(tmp_path, demand=demand, items="item,kind\nValue,product\nPremium,product")
    assert sum(column(network, "demand", "quantity")) == 10
