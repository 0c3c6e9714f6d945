"""Cost lines and plug-ins in printed plans, pages, figures and differences."""

import csv
import re
from dataclasses import replace

import pytest
from costed_by_hand import PLAN, YEARS, YEARS_PLAN, network
from report.pages import page_of, rows_of, text_of

from scn_opt import diff_plans
from scn_opt.report import plot_costs, write_report
from scn_opt.report._plot_periods import plot_period_costs
from support import rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MARKUP = "<img src=x onerror=alert(1)>"
LINES = rows(
    "line under amount",
    ("inbound freight", "transport", 225.0),
    ("outbound freight", "transport", 205.0),
    ("production", "processing", 324.0),
    ("fixed", "operating", 640.0),
    ("shortage", "operating", 130.0),
    ("carbon", "carbon", 190.0),
)
# A grant of 1,000 in 2030 takes the operating cost and the total of that year below 0.
GRANTED = replace(
    YEARS_PLAN,
    objectives=YEARS_PLAN.objectives | {"operating": -401.5},
    profit=1092.75,
    periods=[
        YEARS_PLAN.periods[0] | {"operating": -595.0, "total": -375.0},
        *YEARS_PLAN.periods[1:],
    ],
    measures=YEARS_PLAN.measures | {"peak": 75.0},
    plugins=["Grant", "peak", MARKUP],
    cost_lines=rows(
        "line under amount",
        ("inbound freight", "transport", 93.75),
        ("production", "processing", 238.0),
        ("fixed", "operating", 598.5),
        (MARKUP, "operating", -1000.0),
        ("carbon", "carbon", 102.0),
    ),
    variables={
        "claimed": rows("site period value", ("M", "2030", 1.0)),
        MARKUP: [{MARKUP: MARKUP, "value": 2.0}],
        "unused": [],
    },
)


def test_a_printed_plan_has_each_costs_lines_beside_it():
    lines = [" ".join(line.split()) for line in str(replace(PLAN, cost_lines=LINES)).splitlines()]
    assert lines[4:11] == [
        "transport 430.00 inbound freight 225.00",
        "outbound freight 205.00",
        "processing 324.00 production 324.00",
        "operating 770.00 fixed 640.00",
        "shortage 130.00",
        "carbon 190.00",
        "total 1,714.00",
    ]


def test_a_printed_plan_names_its_plugins_and_shows_their_variables():
    text = " ".join(str(GRANTED).split())
    assert "Made with the plug-ins: Grant, peak," in text
    assert re.search(
        r"The variable claimed, where it is not 0 site period value[- ]+M 2030 1 ", text
    )
    assert "The variable unused is 0." in text


def test_the_page_has_the_lines_under_their_costs_without_the_sales_forgone(tmp_path):
    shown = rows_of(page_of(replace(PLAN, cost_lines=LINES), tmp_path, network()))
    start = shown.index("inbound freight|225.00|") - 1
    assert shown[start : start + 9] == [
        "transport|430.00|",
        "inbound freight|225.00|",
        "outbound freight|205.00|",
        "processing|324.00|",
        "production|324.00|",
        "operating|670.00|",
        "fixed|640.00|",
        "shortage|30.00|",  # 10 packs pay 3 each, and forgo 10 each
        "carbon|190.00|",
    ]


def test_the_page_shows_plugins_variables_and_negative_costs_and_names_stay_text(tmp_path):
    page = page_of(GRANTED, tmp_path, network(tables=YEARS))
    assert f"This plan is made with Grant, peak, {MARKUP}." in text_of(page)
    assert {"2030|M|1", "operating|-401.50|", f"{MARKUP}|-1,000.00|"} <= set(rows_of(page))
    assert MARKUP not in page + GRANTED._repr_html_()
    widths = [float(width) for width in re.findall(r'style="width:(-?[\d.]+)%', page)]
    assert 0 <= min(widths) < max(widths) <= 100


def test_an_objective_has_no_figure_by_period(tmp_path):
    write_report(GRANTED, tmp_path, figures="svg")
    figure = (tmp_path / "figures/periods.svg").read_text(encoding="utf-8")
    assert "co2" in figure
    assert "peak" not in figure


def test_a_negative_cost_is_drawn_to_the_left_and_has_no_share(ax):
    plot_costs(GRANTED, ax)
    assert [bar.get_width() for bar in ax.patches] == [93.75, 238, -401.5, 102]
    assert ax.get_xlim()[0] < -401.5
    assert "-401.50" in [label.get_text() for label in ax.texts]


def test_a_periods_negative_cost_is_stacked_downwards(ax):
    plot_period_costs(GRANTED, None, ax)
    first = [(bars[0].get_y(), bars[0].get_height()) for bars in ax.containers]
    assert first == [(0, 40), (40, 118), (0, -595), (158, 62)]
    assert ax.get_ylim()[0] < -595


def test_a_difference_compares_the_cost_lines(tmp_path):
    before = replace(PLAN, cost_lines=LINES)
    moved = [LINES[0] | {"amount": 200.0}, {"line": "duty", "under": "transport", "amount": 25.0}]
    diff = diff_plans(network(), before, replace(PLAN, cost_lines=[*LINES[1:], *moved]))
    assert [row for row in diff.cost_lines if row["change"]] == rows(
        "line under before after change",
        ("inbound freight", "transport", 225, 200, -25),
        ("duty", "transport", 0, 25, 25),
    )
    assert "inbound freight|transport|225.00|200.00|-25.00|-11.11%" in rows_of(
        page_of(diff, tmp_path)
    )
    with (tmp_path / "cost_line_changes.csv").open() as file:
        assert [row["line"] for row in csv.DictReader(file)][1:3] == ["outbound freight", "duty"]


def test_a_plan_without_cost_lines_is_not_compared_by_them():
    diff = diff_plans(network(), PLAN, replace(PLAN, cost_lines=LINES))
    assert diff.cost_lines == []
    assert "Cost lines" not in str(diff)
