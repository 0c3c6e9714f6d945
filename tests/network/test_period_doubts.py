"""Periods out of order or without demand, and costs that periods change unexpectedly."""

import pytest
from typed_tables import said

from scn_opt import Network, solve
from support import rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
FISCAL = MONTHS[3:] + MONTHS[:3]
YEARS = [2030, 2031, 2032]
# Old costs 100 a period in transport, and New 10.
TWO_PLANTS = {
    "sites": rows("site role", ("Old", "plant"), ("New", "plant")),
    "lanes": rows("from to transport_cost", ("Old", "C", 10), ("New", "C", 1)),
    "demand": rows("customer quantity", ("C", 10)),
}


def over(periods, *new, **tables):
    """The two plants over these periods. The further arguments are the rows of New in sites."""
    sites = [{"site": "Old", "role": "plant"}]
    sites += [{"site": "New", "role": "plant"} | row for row in new or [{}]]
    return Network(**TWO_PLANTS | {"sites": sites} | tables, periods=periods)


IN_ORDER = [
    MONTHS,
    ["January", "February", "March"],
    ["Nov", "Dec", "Jan"],
    ["Januar", "Februar", "März", "Mai"],
    ["janv.", "févr.", "mars", "août"],
    ["Nov 2030", "Dec 2030", "Jan 2031"],
    ["enero 2030", "abril 2030", "enero 2031"],
    ["Nov-30", "Dec-30", "Jan-31", "Feb-31"],
    ["Mon", "Tue", "Wed", "Thu", "Fri"],
    ["lunes", "martes", "jueves"],
    ["Spring", "Summer", "Autumn", "Winter"],
    [f"P{number}" for number in range(1, 14)],
    [f"P{number}" for number in range(7, 13)],
    ["Week 1", "Week 2", "Week 10"],
    [str(number) for number in range(1, 13)],
    ["Q1 2030", "Q2 2030", "Q1 2031"],
    ["Q1 FY30", "Q2 FY30", "Q1 FY31"],
    ["Q1-30", "Q2-30", "Q1-31"],
    ["FY9", "FY10", "FY11"],
    ["Y1 M2", "Y1 M10", "Y2 M1"],
    ["2030年2月", "2030年10月", "2031年1月"],
    ["01/11/2030", "01/12/2030", "01/01/2031"],
]


@pytest.mark.parametrize("names", IN_ORDER)
def test_periods_sorted_as_text_are_warned_of_with_their_true_order(names):
    assert over(names).warnings == ()
    (warning,) = over(sorted(names)).warnings
    assert f"Sort them by time, not as text: {', '.join(names[:12])}" in warning


@pytest.mark.parametrize(
    "names",
    [
        FISCAL,
        [f"{month} FY30" for month in FISCAL] + ["Apr FY31"],
        ["Q2", "Q3", "Q4", "Q1"],
        ["Sun", "Mon", "Tue"],
        ["W51", "W52", "W1", "W2"],
        ["10", "11", "12", "1", "2"],
        ["2009-10", "2010-11", "2011-12", "2012-13"],
        ["Dec 22", "Dec 29", "Jan 5"],
        ["T-2", "T-1", "T0", "T1"],
        ["Q3 2030", "Q4 2030", "2031", "2032"],
        ["Launch", "Growth", "Decline"],
    ],
)
def test_a_year_may_begin_anywhere_and_names_may_say_nothing(names):
    assert over(names).warnings == ()


@pytest.mark.parametrize(
    "names", [["FY2031", "FY2030"], ["FY31/32", "FY30/31"], MONTHS[::-1], ["Jan", "Mar", "Feb"]]
)
def test_periods_in_another_wrong_order_are_warned_of(names):
    assert "is planned after" in said(over(names))


@pytest.mark.parametrize(
    ("periods", "columns", "warned"),
    [
        (["Decline", "Growth", "Launch"], ["Launch", "Growth", "Decline"], True),
        (MONTHS, FISCAL, True),
        (["2030", "2031"], ["2031", "2030"], False),
    ],
)
def test_the_columns_of_demand_tell_the_order_where_the_names_do_not(periods, columns, warned):
    network = over(periods, demand=[{"customer": "C"} | dict.fromkeys(columns, 1)])
    assert (f"has them in the order {', '.join(columns)}" in said(network)) == warned


@pytest.mark.parametrize(
    "demand",
    [
        rows("customer period quantity", ("C", 2030, 1), ("C", 2033, 1)),
        [{"customer": "C", "2030": 1, "2031": None, "2032": None, "2033": 1}],
        [{"customer": "C", "2030": 1, "2033": 1}],
    ],
)
def test_periods_without_demand_are_named_once(demand):
    (warning,) = over([*YEARS, 2033], demand=demand).warnings
    assert "2031, 2032" in warning


def test_a_gap_in_a_customers_demand_is_named_but_not_a_late_start_or_a_zero():
    def warnings(*quantities):
        late = {"customer": "D"} | dict(zip(map(str, YEARS), quantities, strict=True))
        lanes = [*TWO_PLANTS["lanes"], {"from": "New", "to": "D", "transport_cost": 1}]
        return said(over(YEARS, demand=[*TWO_PLANTS["demand"], late], lanes=lanes))

    assert "none for 'D' in 2031" in warnings(1, None, 1)
    assert warnings(None, 1, 1) == warnings(1, 0, 1) == ""


def test_a_weight_over_1_is_warned_of_only_where_it_multiplies_what_is_paid_once():
    periods = rows("period weight", (2030, 5), (2035, 5))
    assert over(periods).warnings == ()
    assert "To open 'New' in 2030 counts as 500, not 100" in said(
        over(periods, {"opening_cost": 100})
    )
    assert "To close 'New' in 2030 counts as 35, not 7" in said(over(periods, {"closing_cost": 7}))
    sizes = rows("site size capacity opening_cost", ("New", "S", 10, 8))
    assert "counts as 40, not 8" in said(over(periods, sizes=sizes))


def test_a_period_of_no_weight_is_warned_of_and_costs_nothing():
    network = over(rows("period weight", (1, 1), (2, 0), (3, 1)))
    assert "nothing costs anything in '2'" in said(network)
    assert solve(network).total == pytest.approx(20)


def test_a_rising_opening_cost_says_what_an_open_site_pays():
    network = over(
        YEARS, {"opening_cost": 100, "status": "open"}, {"period": 2032, "opening_cost": 130}
    )
    assert "if 'New' is open already, it pays 30 in 2032" in said(network)
    assert solve(network).total == pytest.approx(100 + 30 + 3 * 10)


@pytest.mark.parametrize(("building", "total"), [(100, 100 + 20), (250, 200)])
def test_the_advice_on_how_to_bar_later_building_works(building, total):
    """Nothing is needed in 2030, but New cannot escape its cost by opening later."""
    network = over(
        YEARS,
        {"existing": "yes", "opening_cost": 1e6, "fixed_cost": 0},
        {"period": 2030, "fixed_cost": building},
        demand=[{"customer": "C", "2030": 0, "2031": 10, "2032": 10}],
    )
    assert "opening_cost" not in said(network)
    assert solve(network).total == pytest.approx(total)


def test_an_opening_cost_typed_for_one_period_leaves_the_later_ones_free():
    network = over(YEARS, {}, {"period": 2030, "opening_cost": 500})
    assert "in 2031, 2032: the cell is blank, so 'New' can open for free" in said(network)
    assert solve(network).total == pytest.approx(100 + 2 * 10)


def test_a_blank_among_discount_factors_is_named():
    periods = rows("period weight", (2030, None), (2031, 0.9), (2032, None))
    assert "row 3, column weight: the weight is blank or 1 in '2032'" in said(over(periods))
