"""Figures that are compared are comparable, and each says which futures it stands for."""

import re

import pytest
from report.pages import page_of, rows_of, text_of
from report.small_loops import YEARS
from rule_networks import network_of, shop

from scn_opt import Front, diff_plans, load_plan, read_network, report, solve
from scn_opt.report._plot_periods import plot_period_costs
from support import DATA, rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def two_towns():
    """Town costs 8 a unit in both years. Port costs 10 and then 2. The second year counts half."""
    network = network_of(
        shop(
            "North",
            sites={2: {"site": "Port", "role": "customer"}},
            periods=rows("period weight", ("2030", 1), ("2031", 0.5)),
            lanes=rows(
                "from to transport_cost period",
                ("North", "Town", 8),
                ("North", "Port", 10),
                ("North", "Port", 2, "2031"),
            ),
            demand=rows("customer item quantity", ("Town", "tea", 100), ("Port", "tea", 100)),
        )
    )
    return network, solve(network)


def test_customers_are_compared_over_all_periods(two_towns, tmp_path):
    network, plan = two_towns
    assert {
        "tea|400.00|2,300.00|5.75|Port|5.5|Town|6|9.1%",
        "Town|tea|200.00|1,200.00|6|8",  # levelised: 1,200 / (100 + 0.5 × 100)
        "Town|tea|2030|100.00|800.00|8|8",
        "Town|tea|2031|100.00|800.00|8|8",
    } <= set(rows_of(page_of(plan, tmp_path, network)))


def test_without_the_weights_the_page_warns_against_comparing_periods(two_towns, tmp_path):
    page = page_of(two_towns[1], tmp_path)
    assert "tea|400.00|2,300.00|5.75|Port|5.5|Town|6|9.1%" in rows_of(page)
    assert "compare them only within a period" in page


def test_periods_are_drawn_without_their_weights(two_towns, ax):
    network, plan = two_towns
    plot_period_costs(plan, network, ax)
    assert [bar.get_height() for bar in ax.patches[:2]] == pytest.approx([1800, 1000])


def headings(page):
    return [text_of(heading) for heading in re.findall("<h2>.*?</h2>", page)]


def test_with_recourse_the_cost_to_serve_and_the_distances_say_worst_case(tmp_path):
    network = network_of(
        shop(lanes={0: {"km": 10}, 1: {"km": 300}}, settings={"recourse": "yes", "gamma_outage": 1})
    )
    plan = solve(network)
    assert "Deliveries travel 300 km on average in the worst case." in str(plan)
    assert {
        "How far deliveries travel in the worst case",
        "The cost to serve in the worst case",
    } <= set(headings(page_of(plan, tmp_path, network)))
    assert "The total in the worst case stays at 200.00." in str(diff_plans(network, plan, plan))


@pytest.mark.slow
def test_with_scenarios_every_section_of_amounts_says_expected(tmp_path):
    network = network_of(YEARS | {"scenarios": ["wet", "dry"]})
    path = report.write_report(solve(network), tmp_path, network, figures="svg")
    unmarked = [one for one in headings(path.read_text("utf-8")) if "(expected)" not in one]
    assert unmarked == ["Each scenario", "What is open when", "In full", "What this rests on"]
    for figure in (tmp_path / "figures").iterdir():
        assert "(expected)" in figure.read_text("utf-8"), figure.name


def test_a_recycled_share_stands_once_for_all_scenarios(tmp_path):
    plan = load_plan(DATA / "format-3/scenarios-plan")
    shares = page_of(plan, tmp_path, read_network(DATA / "format-3/scenarios")).split("Recycled")[1]
    assert sum(row.startswith("metal|") for row in rows_of(shares.partition("<h2>")[0])) == 1


def test_a_front_marks_each_objectives_best_plan_and_explains_every_mark(tmp_path, ax):
    sites = {0: {"co2": 9, "jobs": 2}, 1: {"co2": 1, "jobs": 1}, 2: {"co2": 5, "jobs": 7}}
    measures = rows("measure better", ("co2", "lower"), ("jobs", "higher"))
    names = "North", "South", "West"
    network = network_of(shop(*names, sites=sites, measures=measures))
    plans = [solve(network, close=[other for other in names if other != name]) for name in names]
    front = Front(("total", "co2", "jobs"), plans)
    text = text_of(page_of(front, tmp_path, network))
    for mark in "cheapest: plan 1 The least", "least co2: plan 2 The best", "most jobs: plan 3 The":
        assert mark in text
    assert re.search(r"knee: plan \d The best balance", text)
    legend = " ".join(report.plot_front(front, ax=ax).get_legend_handles_labels()[1])
    assert "least co2" in legend and "most jobs" in legend
