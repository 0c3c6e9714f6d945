"""The arithmetic of labelled expressions, on the amounts of one small plan worked out by hand."""

import numpy as np
import pytest

from scn_opt import InputError, Network
from scn_opt.network._views import lanes_of, tables_of
from scn_opt.network.statements._quantities import plans_of
from support import rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
MOVED = {("A", "Hub", "rail"): 30, ("A", "Hub", "road"): 10, ("B", "Shop", "road"): 5}
MOVED |= {("Hub", "Town", "road"): 40, ("Hub", "Shop", "road"): 0}


def population(*periods):
    """Two plans. The second moves twice as much, and each later period ten times the first."""
    sites = ("A", "supplier", 100), ("B", "supplier", None), ("Hub", "depot", 60)
    network = Network(
        sites=rows(
            "site role capacity", *sites, *((s, "customer", None) for s in ("Town", "Shop"))
        ),
        items=rows("item kind", ("tea", "product")),
        operations=rows(
            "site item capacity", ("A", "tea", 70), ("B", "tea", 8), ("Hub", "tea", 50)
        ),
        lanes=rows("from to mode km", *((*lane, 10 * n) for n, lane in enumerate(MOVED, 1))),
        demand=rows("customer item quantity", ("Town", "tea", 40), ("Shop", "tea", 5)),
        periods=list(periods) or None,
    )
    lanes, sites = lanes_of(network), tables_of(network)["sites"]
    modes = np.array(["", "rail", "road"])[lanes["mode"]]
    keys = zip(sites["site"][lanes["from"]], sites["site"][lanes["to"]], modes, strict=True)
    flow = np.array([MOVED[key] for key in keys]) * 10.0 ** sites["period"][lanes["from"]]
    sent = np.ravel([[40 * 10**k, 5 * 10**k, 40 * 10**k] for k in range(len(periods) or 1)])
    is_open = np.array([sites["role"] != 3] * 2)
    return plans_of(
        network,
        open=is_open,
        throughput=np.array([sent, 2 * sent]),
        stock=np.zeros((2, len(sent))),
        flow=np.array([flow, 2 * flow]),
    )


@pytest.fixture(scope="module")
def plans():
    return population()


def first(expression):
    """The first plan's amounts, by the entries' names."""
    names = ["/".join(map(str, row.values())) for row in expression.labels]
    return dict(zip(names, np.atleast_1d(expression.values[0]).tolist(), strict=True))


def slack(comparison):
    return first(comparison.difference)


def test_values_have_a_row_for_each_plan(plans):
    assert plans.throughput.values.tolist() == [[40, 5, 40], [80, 10, 80]]
    assert plans.flow.sum().values.tolist() == [85, 170]
    assert first(plans.delivered) == {"Town/tea": 40, "Shop/tea": 5}


def test_entries_are_chosen_by_name_role_kind_and_data(plans):
    flow = plans.flow
    assert first(flow.where(source=["A", "B"], mode="road").sum(by="target")) == {
        "Hub": 10,
        "Shop": 5,
    }
    assert first(flow.where(source_role="warehouse", kind="product").sum()) == {"": 40}
    assert first(flow.where(target_role="customer").sum(by="source")) == {"B": 5, "Hub": 40}
    assert first(flow.where(flow.column("km") > 25).sum()) == {"": 45}
    assert first(plans.throughput.sum(by="role")) == {"supplier": 45, "depot": 40}


def test_an_empty_total_is_zero(plans):
    assert first(plans.flow.where(source="B", mode="rail").sum()) == {"": 0}


def test_a_column_comes_from_the_most_specific_table(plans):
    assert plans.throughput.column("capacity").values.tolist() == [70, 8, 50]
    assert plans.throughput.column("capacity", "sites").values.tolist() == [100, np.inf, 60]
    assert plans.throughput.sum(by="site").column("capacity").values.tolist() == [100, np.inf, 60]
    assert plans.flow.where(mode="rail").column("target_capacity").values.tolist() == [60]


def test_an_operand_with_fewer_labels_is_repeated(plans):
    sent = plans.throughput.where(role="supplier")
    assert first(sent - 0.5 * sent.sum()) == {"A/tea": 17.5, "B/tea": -17.5}
    assert first(sent / sent.column("capacity") + [1, 2]) == pytest.approx(
        {"A/tea": 1 + 4 / 7, "B/tea": 2.625}
    )


def test_the_labels_of_one_site_align_whatever_they_are_called(plans):
    received = plans.flow.sum(by="target") - plans.delivered.sum(by="customer")
    assert first(received) == {"Hub": 40, "Town": 0, "Shop": 0}


def test_a_comparison_holds_where_a_sum_is_empty(plans):
    by_rail = plans.flow.where(mode="rail").sum(by="target") + 1
    wanted = 0.5 * plans.flow.sum(by="target")
    assert slack(by_rail >= wanted) == {"Hub": 11, "Town": -19, "Shop": -1.5}


def test_a_comparison_leaves_out_what_where_has_taken_away(plans):
    sent = plans.throughput.where(role="supplier").sum(by="site")
    assert slack(sent >= 10 * plans.open) == {"A": 30, "B": -5}
    assert slack(plans.flow.sum(by="target") <= 100 * plans.open).keys() == {"Hub", "A", "B"}


def test_sums_stay_within_periods_unless_told():
    plans = population("2030", "2031")
    assert first(plans.flow.sum()) == {"2030": 85, "2031": 850}
    assert first(plans.flow.sum().sum(over="period")) == {"": 935}
    sent = plans.throughput.where(site="B")
    assert first(sent.sum(over="period")) == {"B/tea": 55}
    assert first(sent.sum(by="site", over="period")) == {"B": 55}
    assert first(sent - sent.before(2)) == {"2030/B/tea": 3, "2031/B/tea": 45}
    assert first(sent.where(period=2031).sum()) == {"2031": 50}


def test_data_works_with_numpy(plans):
    capacity = plans.throughput.column("capacity")
    assert (plans.throughput.values / capacity)[1].tolist() == [8 / 7, 1.25, 1.6]
    assert first(np.minimum(capacity, 10) * plans.throughput)["B/tea"] == 40
    assert np.where(capacity > 10, 1, 0).tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda p: p.flow.where(source="Hubb"), "no source 'Hubb'. Did you mean 'Hub'"),
        (lambda p: p.flow.where(role="depot"), "Use source_role or target_role"),
        (lambda p: p.open.where(rol="depot"), "Did you mean 'role'"),
        (lambda p: p.open.sum(by="item"), "no label or column 'item'"),
        (lambda p: p.open.where(capacity=60), "capacity holds numbers"),
        (lambda p: p.flow.sum(by=["source", "target"]).column("km"), "differs by"),
        (lambda p: p.flow * p.flow, "not linear"),
        (lambda p: p.flow + p.open, "rename a label"),
        (lambda p: p.open * [1, 2], r"each of the 3 entries, but got the shape \(2,\)"),
        (lambda p: 0 <= p.open <= 1, "as two comparisons"),
        (lambda p: p.open < 1, "only by <=, >= and =="),
        (lambda p: p.open.where(site="A") <= p.open.where(site="B"), "no entry in common"),
    ],
)
def test_a_mistake_is_named(plans, mistake, message):
    with pytest.raises(InputError, match=message):
        mistake(plans)
