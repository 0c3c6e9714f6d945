"""The units in all headers, compared with each other."""

import pytest
from typed_tables import alerts, column, read_short, refusal, write_sheet

from scn_opt import InputError, Network, read_network, write_network
from support import loop_tables

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TWO_ITEMS = "customer,item,quantity\nC,sofa,10\nD,lamp,20"


def headed(cost="transport_cost", quantity="quantity", capacity="capacity", fixed="fixed_cost"):
    return {
        "sites": f"site,role,{capacity},{fixed}\nA,plant,100,5",
        "lanes": f"from,to,{cost}\nA,C,3\nA,D,4",
        "demand": f"customer,{quantity}\nC,10\nD,20",
    }


@pytest.mark.parametrize(
    ("headers", "units", "edit"),
    [
        (headed("Rate ($/cwt)", "Demand (lbs)"), ("cwt", "lbs"), "Divide .* by 100,"),
        (headed("Rate (USD per 100 lb)", "Qty (lb)"), ("100 lb", "lb"), "Divide .* by 100,"),
        (headed("Freight (€/100kg)", "Qty (t)"), ("100 kg", "t"), "Multiply .* by 10,"),
        (headed("rate_per_cwt", "demand_lb"), ("cwt", "lb"), "needs the header transport_cost"),
        (headed("cost_per_ton", "Demand (pounds)"), ("ton", "pounds"), "Divide .* by 2,000,"),
        (headed("Cost (€/t)", "Demand (kg)"), ("t", "kg"), "Divide .* by 1,000,"),
        (headed("Cost (€/t)", "demand_kg_per_week"), ("t", "kg"), "Divide .* by 1,000,"),
        (headed("Cost per kg", "Volume [tonnes]"), ("kg", "tonnes"), "Multiply .* by 1,000,"),
        (headed("Cost ($/short ton)", "Qty (MT)"), ("short ton", "mt"), "Multiply .* by 1.10231,"),
        (headed("Cost per pallet", "Demand (cases)"), ("pallet", "cases"), "cases in one pallet"),
        (headed("Rate (per load)", "Demand (t)"), ("load", "t"), "t in one load"),
        (headed("CostPerTruck", "Demand (m³)"), ("truck", "m3"), "m3 in one truck"),
        (headed("Cost ($/kg)", "Demand (pcs)"), ("kg", "pcs"), "pcs in one kg"),
        (headed("运费（元/吨）", "需求（公斤）"), ("吨", "公斤"), "Divide .* by 1,000,"),
        (headed("Cost ($/kg)", capacity="Capacity (t)"), ("kg", "t"), "Multiply .* by 1,000,"),
        (headed(quantity="Qty (t)", capacity="Capacity (kt)"), ("kt", "t"), "Multiply .* 1,000,"),
        (headed(quantity="Qty (t)", capacity="Cap (hours)"), ("hours", "t"), "capacity_use"),
        (
            headed(quantity="Qty (t/yr)", capacity="Cap (t/day)"),
            ("day", "year"),
            "Multiply .* 365,",
        ),
        (headed(quantity="Annual demand", capacity="Cap (t/h)"), ("hour", "year"), "by 8,760,"),
        (headed(quantity="Qty per month", fixed="Annual cost"), ("year", "month"), "Divide .* 12,"),
    ],
)
def test_units_that_differ_are_refused_with_both_and_the_edit(tmp_path, headers, units, edit):
    pattern = rf"1 problem:\n.* '{units[0]}' \(.*csv, column .*\) and '{units[1]}' \(.*csv.*{edit}"
    with pytest.raises(InputError, match=pattern):
        read_short(tmp_path, **headers)


@pytest.mark.parametrize(
    "headers",
    [
        headed("Cost ($/t)", "Demand (tonnes)", "Capacity (tons)"),
        headed("Cost per lb", "Demand (pounds)", "Capacity (lbs)"),
        headed("Cost ($/each)", "Demand (units)", "Capacity (pcs)"),
        headed("Cost per unit", "Demand (t)"),
        headed("Cost (per bike)", "Demand (pcs)"),
        headed("Cost ($/case)", "Demand (cartons)"),
        headed("Cost (truck)", "Demand (t)"),
        headed("Cost ($/cwt)", "Demand (hundredweight)"),
        headed("Cost (EUR/truck)", "Demand (truckloads)"),
        headed("Cost ($/t)", "Demand (forecast)", "Capacity (2024)"),
        headed("Cost ($/pallet)"),
        headed("Cost (€/t)", "Annual demand (t)", "Capacity (tpa)", "Fixed cost (€ p.a.)"),
    ],
)
def test_synonyms_and_words_that_are_no_units_raise_no_alarm(tmp_path, headers):
    assert alerts(read_short(tmp_path, **headers)) == []


@pytest.mark.parametrize(
    ("headers", "words"),
    [
        (headed("Cost ($/t)", "Demand (units)"), ["'t'", "'units'"]),
        (headed("Cost ($/roll)", "Demand (t)"), ["'roll'", "'t'"]),
        (headed("Cost (EUR/truck)"), ["for each truck", "not said to be in truck"]),
        ({"demand": "customer,quantity,unit\nC,1,t\nD,900,kg"}, ["'kg'", "'t'"]),
        (headed("Rate ($/cwt)"), ["for each cwt"]),
        (headed(capacity="Capacity (hours)"), ["in hours", "capacity_use"]),
        (
            headed("Cost ($/t)") | {"demand": "Demand in kg\ncustomer,Qty\nC,1\nD,1"},
            ["'t'", "'kg'"],
        ),
        (headed("Cost ($/t)") | {"demand": "customer,Qty,UoM\nC,1,kg\nD,1,kg"}, ["'t'", "'kg'"]),
        (
            headed(fixed="Annual cost")
            | {"periods": "Month\nJan\nFeb", "demand": "customer,Jan,Feb\nC,1,2\nD,3,4"},
            ["'year'", "'month'", "by 12"],
        ),
    ],
)
def test_units_in_doubt_are_warned_of_first(tmp_path, headers, words):
    first = read_short(tmp_path, **headers).warnings[0]
    assert all(word in first for word in words), first


@pytest.mark.parametrize(
    ("cost", "size"),
    [("Cost per kg", "weight"), ("Rate ($/t)", "unit_kg"), ("Cost (€/m3)", "Volume")],
)
def test_a_cost_by_weight_is_doubted_where_items_have_a_weight(tmp_path, cost, size):
    items = f"item,kind,{size}\nsofa,product,50\nlamp,product,1"
    tables = headed(cost) | {"items": items, "demand": TWO_ITEMS}
    (line,) = (line for line in alerts(read_short(tmp_path, **tables)) if "for each" in line)
    assert cost in line
    assert repr(size) in line


@pytest.mark.parametrize(
    "demand",
    [
        "customer,quantity\n,kg\nC,10\nD,20",
        "customer,nuts (t),bolts (kg)\nC,1,2\nD,3,4",
        "customer,nuts,bolts\n-,t,kg\nC,1,2\nD,3,4",
        ",C,D\nDemand (kg),10,20",
    ],
)
def test_the_unit_of_demand_is_found_in_each_of_its_forms(tmp_path, demand):
    error = refusal(tmp_path, **headed("Cost ($/t)") | {"demand": demand})[0]
    assert "'t' (" in error
    assert "'kg' (" in error


@pytest.mark.parametrize(
    "tables",
    [
        {"lanes": "$/cwt,C,D\nA,3,4"},
        {"lanes": "Rate (USD per cwt),C,D\nA,3,4"},
        {"lanes": None, "transport_cost (per cwt)": ",C,D\nA,3,4"},
    ],
)
def test_a_matrix_states_its_unit_in_its_corner_or_its_name(tmp_path, tables):
    demand = "customer,Demand (lb)\nC,10\nD,20"
    assert (
        "Divide the numbers of the first by 100," in refusal(tmp_path, demand=demand, **tables)[0]
    )


@pytest.mark.parametrize(
    ("top", "warning"),
    [("From/To", None), ("Rates in EUR per truck\n", "'truck'"), ("Duty %", "no freight cost")],
)
def test_the_other_words_above_a_matrix_are_at_most_a_warning(tmp_path, top, warning):
    tables = headed(quantity="Demand (t)") | {"lanes": f"{top},C,D\nA,3,4"}
    said = alerts(read_short(tmp_path, **tables))
    assert warning in said[0] if warning else said == []


def test_the_columns_of_periods_are_compared_with_each_other(tmp_path):
    demand = "customer,2030 (t),2031 (kg),2032 (kg)\nC,1,2,3\nD,3,4,5"
    errors = refusal(tmp_path, periods="period\n2030\n2031\n2032", demand=demand)
    assert sum("different units, 'kg'" in line for line in errors) == 1


def test_a_number_format_states_a_unit(tmp_path):
    write_sheet(tmp_path / "demand.xlsx", "customer,quantity\nC,10", {"B": '#,##0" kg"'})
    write_sheet(tmp_path / "lanes.xlsx", "from,to,cost\nA,C,3", {"C": '0.00\\ "€/t"'})
    assert (
        "Divide the numbers of the first by 1,000" in refusal(tmp_path, demand=None, lanes=None)[0]
    )


def test_a_header_that_the_user_names_is_compared_too(tmp_path):
    tables = headed("LTL quote per cwt", "weekly_lbs")
    named = {"lanes.transport_cost": "LTL quote per cwt", "demand.quantity": "weekly_lbs"}
    assert "by 100," in refusal(tmp_path, **tables, columns=named)[0]


def test_miles_are_compared_with_kilometres(tmp_path):
    tables = {"lanes": "from,to,Miles\nA,C,3\nA,D,4"}
    items = "item,kind,{}\nbox,product,1"
    named = {"lanes.km": "Miles"}
    error = refusal(tmp_path, **tables, items=items.format("transport_per_km"), columns=named)[0]
    assert "Multiply the numbers of the first by 1.60934," in error
    named["items.transport_per_km"] = "Cost per mile"
    assert (
        alerts(read_short(tmp_path, **tables, items=items.format("Cost per mile"), columns=named))
        == []
    )


def test_a_capacity_in_hours_is_sound_beside_a_capacity_use(tmp_path):
    tables = headed("Cost ($/t)", "Demand (t)", "Capacity (hours)")
    assert alerts(read_short(tmp_path, **tables, operations="site,capacity_use\nA,2")) == []


def test_different_items_may_be_counted_in_different_units(tmp_path):
    demand = "customer,nuts (t),bolts (pcs)\nC,1,2\nD,3,4"
    assert "different units" not in " ".join(read_short(tmp_path, demand=demand).warnings)
    tables = loop_tables()
    for row in tables["operations"]:
        capacity = row.pop("capacity", None)
        row["Capacity (kg)"] = capacity if row["item"] == "cell" else None
    tables["demand"][0]["Demand (pcs)"] = tables["demand"][0].pop("quantity")
    assert alerts(Network(**tables)) == []
    tables["operations"][2]["Capacity (kg)"] = 1200
    with pytest.raises(InputError, match=r"'kg' .* and 'pcs'"):
        Network(**tables)


def test_notes_with_units_stay_notes_in_a_network_that_was_written(tmp_path):
    network = read_short(
        tmp_path,
        lanes="from,to,transport_cost,Rate ($/cwt),capacity_trucks\nA,C,3,300,1\nA,D,4,400,1",
        demand="customer,quantity,Demand (kg),UoM,price_per_drum\nC,10,4.5,lb,2\nD,20,9,t,2",
    )
    write_network(network, tmp_path / "written.xlsx")
    again = read_network(tmp_path / "written.xlsx")
    assert again == network
    assert column(again, "lanes", "transport_cost") == [3, 4]
    assert "price" not in again.rows("demand")[0]
