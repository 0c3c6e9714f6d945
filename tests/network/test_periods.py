"""Tables with periods: what holds when, what is said of them, and how they are stored."""

import pickle
import tracemalloc

import numpy as np
import pytest
from rule_networks import network_of, random_loop_tables
from typed_tables import said

from scn_opt import InputError, Network, read_network, write_network
from scn_opt.analysis.study._fingerprint import fingerprint
from scn_opt.network._views import group_members, lanes_of, tables_of
from scn_opt.network.tables._schema import TABLES
from support import loop_tables, rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
YEARS = 2030, 2031, 2032


def over_years(*edits, **added):
    """LOOP over three years, with edits, and with rows added to its tables."""
    tables = loop_tables(*edits)
    for name, more in added.items():
        tables[name] = [*tables.get(name, ()), *more]
    return Network(**tables, periods=YEARS)


def errors(*edits, **added):
    with pytest.raises(InputError) as caught:
        over_years(*edits, **added)
    return [line for line in str(caught.value).split("\n- ")[1:] if not line.startswith("Warning")]


def site(name, period, **cells):
    return {"sites": [{"site": name, "period": period, **cells}]}


def test_a_periods_row_changes_only_the_cells_that_it_fills():
    changes = rows(
        "site item period capacity processing_cost",
        ("S1", "cell", 2031, "unlimited"),
        ("S1", "cell", 2032, None, 0),
    )
    network = over_years(operations=changes)
    operations = tables_of(network)["operations"]
    assert operations["capacity"][::4].tolist() == [240, np.inf, 240]
    assert operations["processing_cost"][::4].tolist() == [2, 2, 0]
    assert operations["site"][::4].tolist() == [0, 5, 10]
    assert network.warnings == ()


@pytest.mark.parametrize("target", ["folder", "book.xlsx", "rows", "pickle"])
def test_blanks_zeros_and_unlimited_stay_apart_in_a_round_trip(tmp_path, target):
    network = over_years(
        ("demand", 0, "min_service", 0.5),
        ("demand", 0, "price", 90),
        ("lanes", 0, "capacity", 500),
        sites=rows("site period status fixed_cost", ("S2", 2030, "closed"), ("M", 2031, None, 0)),
        operations=rows("site item period capacity", ("S1", "cell", 2030, "unlimited")),
        lanes=rows("from to period capacity", ("S1", "M", 2032, "unlimited")),
        demand=rows("customer item period min_service", ("C", "pack", 2032, 1)),
    )
    if target == "rows":
        again = Network(**{name: network.rows(name) for name in TABLES})
    elif target == "pickle":
        again = pickle.loads(pickle.dumps(network))
    else:
        write_network(network, tmp_path / target)
        again = read_network(tmp_path / target)
    assert (again, fingerprint(again), again.warnings) == (network, fingerprint(network), ())
    tables = tables_of(again)
    assert tables["sites"]["fixed_cost"][2::5].tolist() == [500, 0, 500]
    assert tables["operations"]["capacity"][::4].tolist() == [np.inf, 240, 240]
    assert tables["lanes"]["capacity"][::5].tolist() == [500, 500, np.inf]
    assert tables["demand"]["min_service"].tolist() == [0.5, 0.5, 1]
    assert tables["demand"]["quantity"].tolist() == [100] * 3


def test_a_blank_and_a_zero_beside_a_period_are_different_networks():
    blank, zero = (over_years(**site("M", 2031, fixed_cost=cost)) for cost in (None, 0))
    assert blank != zero
    assert fingerprint(blank) != fingerprint(zero)


@pytest.mark.parametrize(
    ("edits", "added", "message"),
    [
        ([("operations", 0, "deviation", 999)], {}, "operations, row 1, column deviation: 999 is"),
        (
            [("operations", 0, "deviation", 200)],
            {"operations": rows("site item period capacity", ("S1", "cell", 2031, 100))},
            "operations, row 1, column deviation, in 2031: 200 is more than the capacity",
        ),
        ([], site("M", 2013), "row 6, column period: '2013' is not in the periods table. Did you"),
        ([], site("M", 2099), "row 6, column period: '2099' is not in the periods table. Use one"),
        ([], site("M", 2031, role="depot"), "differs from row 3, but role cannot differ by period"),
        ([], site("S11", 2031), "no row for all periods to take it from. Fill it in. Did you mean"),
        (
            [("demand", 0, "quantity", None)],
            {"demand": rows("customer item period quantity", ("C", "pack", 2031, 5))},
            "row 1, column quantity: the cell is blank, and a value is required in 2030, 2032.",
        ),
        (
            [],
            {"demand": rows("customer item period price", ("D", "pack", 2031, 5))},
            "row 2, column customer: 'D' is not in the sites table",
        ),
        (
            [("operations", 2, "period", 2013)],
            {},
            "operations, row 3, column period: '2013' is not in the periods table",
        ),
        (
            [("operations", 2, "period", 2030)],
            {},
            "demand, row 1, column customer, in 2031, 2032: 'C' cannot be reached",
        ),
        (
            [],
            {"operations": rows("site item period stock", ("M", "pack", 2031, 5))},
            "row 5, column stock: stock is what the first period starts with",
        ),
        ([], {"measures": [{"measure": "Period"}]}, "'Period' is the name of a column"),
        ([], {"measures": [{"measure": "stock"}]}, "'stock' is the name of a column"),
    ],
)
def test_a_fault_is_named_once_with_its_periods(edits, added, message):
    (error,) = errors(*edits, **added)
    assert message in error


@pytest.mark.parametrize(
    ("edits", "added", "message"),
    [
        ([("lanes", 1, "carbon_cost", None)], {}, "carbon_cost: blank in row 2, so"),
        (
            [("lanes", 1, "carbon_cost", None)],
            {"lanes": rows("from to period carbon_cost", ("S2", "M", 2030, 1))},
            "carbon_cost: blank in row 2 (in 2031, 2032), so",
        ),
        ([("demand", 0, "min_service", 0.5)], {}, "demand, row 1: min_service is below 1"),
        ([], {"measures": [{"measure": "water"}]}, "no column feeds 'water'"),
        (
            [("sites", 2, "min_throughput", 9)],
            site("M", 2032, capacity=5),
            "row 3, column min_throughput, in 2032: 9 is more than",
        ),
        ([("sites", 3, "existing", "yes")], {}, "existing: 'yes' is not used: the site is a cust"),
        ([("sites", 3, "opening_cost", 5)], {}, "opening_cost: 5 is not used"),
        ([("sites", 3, "closing_cost", 5)], {}, "closing_cost: 5 is not used"),
        ([("sites", 3, "storage", 5)], {}, "storage: 5 is not used"),
        ([("items", 1, "period", 2031)], {}, "row 2: 'pack' has its cells only in 2031"),
        ([], site("D", 2031, role="customer"), "row 6: 'D' has its cells only in 2031"),
        (
            [("sites", 2, "opening_cost", 10)],
            site("M", 2031, opening_cost=12),
            "row 6, column opening_cost, in 2031: 12 is more than in the period before",
        ),
        (
            [("sites", 2, "opening_cost", 10)],
            site("M", 2031, opening_cost=4),
            "row 3, column opening_cost, in 2032: 10 is more than in the period before",
        ),
        (
            [],
            {"groups": rows("group min_open", ("supplier", 2))} | site("S2", 2031, status="closed"),
            "groups, row 1, column min_open, in 2031: 2 is more than the group has",
        ),
        (
            [("items", 1, "max_sites", 1)],
            {"sites": rows("site role fixed_cost", ("D", "depot", 1))}
            | {
                "operations": [{"site": "D", "item": "pack", "processing_cost": 0, "fixed_cost": 0}]
            },
            "items, row 2: max_sites does not count depots, so any number of them may open for "
            "'pack'. To",
        ),
    ],
)
def test_a_warning_is_given_once_with_its_periods(edits, added, message):
    (warning,) = over_years(*edits, **added).warnings
    assert message in warning


def test_a_lag_is_warned_of_only_if_nothing_ever_comes_back():
    assert over_years(("demand", 0, "return_lag", 2)).warnings == ()
    assert said(over_years(("demand", 0, "return_lag", 3))).count("return_lag: 3 puts all") == 1
    (general,) = (tables := loop_tables(("demand", 0, "return_lag", 1)))["demand"]
    tables["demand"] = [general | {"period": year} for year in YEARS]
    assert Network(**tables, periods=YEARS).warnings == ()


def test_a_group_may_have_its_sites_in_a_later_period_only():
    network = over_years(groups=rows("group max_open", ("new", 0)), **site("S2", 2031, group="New"))
    assert [index.tolist() for index in group_members(network).nonzero()] == [[1], [6]]
    assert network.warnings == ()


def test_lanes_between_depots_may_turn_round_but_form_no_cycle_within_a_period():
    def depots(there, back):
        return {
            "sites": rows("site role", ("D", "depot"), ("E", "depot")),
            "lanes": rows("from to period", ("D", "E", there), ("E", "D", back)),
        }

    assert len(tables_of(over_years(**depots(2030, 2031)))["lanes"]) == 3 * 5 + 2
    (always,), (once,) = errors(**depots(None, None)), errors(**depots(None, 2031))
    assert "closes a cycle of depots, " in always
    assert "closes a cycle of depots in 2031, " in once


def test_a_repeated_period_is_the_only_error():
    with pytest.raises(InputError, match=r"1 problem:\n.*row 2, column period: '2030.0' is a dupl"):
        Network(**loop_tables(("operations", 2, "period", 2030)), periods=[2030, "2030.0"])


def test_memory_grows_in_proportion_to_the_periods():
    def peak(count):
        plants, towns = [f"P{i}" for i in range(30)], [f"T{i}" for i in range(30)]
        tables = {
            "sites": [{"site": name, "role": "supplier", "group": name} for name in plants]
            + [{"site": name, "role": "customer"} for name in towns],
            "items": rows("item kind", ("good", "product")),
            "operations": [{"site": name, "item": "good", "holding_cost": 1} for name in plants],
            "lanes": rows("from to", *zip(plants, towns, strict=True)),
            "demand": [{"customer": name, "item": "good", "quantity": 1} for name in towns],
            "groups": [{"group": name, "max_open": 1} for name in plants],
        }
        tracemalloc.start()
        try:
            assert len(lanes_of(Network(**tables, periods=range(count)))["item"]) == 30 * count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(200) < 12 * peak(20)


@pytest.mark.parametrize(("seed", "target"), [*enumerate(["folder", "book.xlsx"] * 2)])
def test_a_random_network_over_periods_comes_back_unchanged(tmp_path, seed, target):
    network = network_of(random_loop_tables(seed))
    write_network(network, tmp_path / target)
    again = read_network(tmp_path / target)
    assert (again, fingerprint(again)) == (network, fingerprint(network))
    for name, values in lanes_of(network).items():
        np.testing.assert_array_equal(lanes_of(again)[name], values)
