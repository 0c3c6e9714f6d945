"""Pages and figures show a planner's rules and measures, and only where a network has them."""

import copy
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from costed_by_hand import PLAN, TABLES
from report.pages import page_of, rows_of, text_of
from rule_networks import network_of, shop

from scn_opt import Front, load_front, load_plan, read_network, report, solve, stress, sweep
from support import DATA, loop, rows

RULED = network_of(TABLES)
# Dearer by 100, with 15 t more and 4 more jobs.
BUSIER = replace(
    PLAN,
    objectives=PLAN.objectives | {"operating": 870.0},
    profit=-714.0,
    measures={"co2": 110.0, "jobs": 40.0},
)
FRONT = Front(("total", "co2", "jobs"), [PLAN, BUSIER])
ADDED = r"\b(sizes?|bought|load|modes?|not delivered|undelivered|revenue|profit|price|km)\b"


def test_a_plan_shows_its_sizes_modes_earnings_and_measures(tmp_path):
    page = page_of(PLAN, tmp_path, RULED)
    assert "for a loss of 614.00" in text_of(page)
    assert "Only 2 of 4 demand rows have a price." in text_of(page)
    assert "Not delivered: 10 pack at B. Those sales would bring 100.00" in text_of(page)
    assert {
        "revenue|1,000.00|",
        "operating|670.00|",
        "profit|-614.00|",
        "co2|95.00|t|lower|at most 115",
        "jobs|36.00||higher|at least 32",
        "rail|1|100.00",
        "B|pack|10.00",
        "site|role|size|throughput|load|bought|capacity",
        "M|manufacturer|large|90.00|150.00||300.00",
        "D|depot||70.00|70.00|80.00|80.00",
    } <= set(rows_of(page))


def test_capacity_use_goes_by_the_load(ax):
    report.plot_capacity(PLAN, ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["D (80 bought)", "M (large)"]
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([100 * 70 / 80, 50])


def test_two_modes_between_the_same_sites_are_drawn_apart_and_differently(ax):
    parts = report.plot_network(RULED, PLAN, ax).collections[0]
    rail, plain = parts.get_segments()
    assert [dashes is None for _, dashes in parts.get_linestyles()] == [False, True]
    assert abs(rail - plain).max() > 3


def test_a_front_page_shows_a_higher_is_better_measure_in_its_own_sign(tmp_path):
    page = page_of(FRONT, tmp_path, RULED)
    first = "1|-614.00|430.00|324.00|770.00|190.00|1,714.00|95.00|36.00|1,000.00|10.00|"
    assert any(row.startswith(first) for row in rows_of(page))
    assert "Lower is better, but higher for profit and jobs." in page
    assert not re.search(r"-(36|40)\b", text_of(page))


def test_front_figures_show_a_higher_is_better_measure_in_its_own_sign(ax):
    report.plot_front(FRONT, "co2", "jobs", ax)
    assert ax.collections[0].get_offsets().tolist() == [[95, 36], [110, 40]]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("co2 (t)", "jobs, higher is better")
    ax.clear()
    report.plot_parallel(FRONT, ax)
    assert [list(line.get_ydata()) for line in ax.lines[:2]] == [[0, 0, 1], [1, 1, 0]]
    assert [text.get_text() for text in ax.texts[-2:]] == ["40.00", "36.00"]  # best, then worst


def test_a_stress_page_says_what_was_planned(tmp_path):
    uncertain = RULED.with_settings(omega=0.1)
    with pytest.warns(UserWarning, match="no shortage_cost"):
        page = page_of(stress(uncertain, PLAN, scenarios=2), tmp_path, uncertain)
    assert "It chooses M (large), D (80 bought)." in text_of(page)
    assert "Not delivered: 10 pack at B." in text_of(page)
    assert "jobs|36.00||higher|at least 32" in rows_of(page)


def test_a_sweep_shows_the_measures_and_sizes_of_the_points_that_have_a_plan(tmp_path):
    # Planned demand is 100, 150 and 200, and no size holds the last. A unit costs 1 and sells at 3.
    tables = shop(
        "North",
        demand={0: {"price": 3}},
        lanes={0: {"co2": 2}},
        sizes=rows(
            "site size capacity fixed_cost", ("North", "hut", 120, 10), ("North", "hall", 160, 30)
        ),
        measures=rows("measure unit limit", ("co2", "t", 500)),
        settings={"gamma_demand": 1},
    )
    town = network_of(tables)
    assert {
        "co2|200.00|300.00|t|lower|at most 500",
        "plan|co2 (t)|revenue|profit|sizes and capacity bought",
        "1|200.00|300.00|190.00|North (hut)",
        "2|300.00|450.00|270.00|North (hall)",
    } <= set(rows_of(page_of(sweep(town, omega=[0, 0.5, 1], workers=1), tmp_path, town)))


def test_modes_sizes_and_units_stay_text(tmp_path):
    tables, mode, size, unit = copy.deepcopy(TABLES), "<b>$x^$", "<i>$x^$", "<u>$x^$"
    tables["lanes"][1]["mode"], tables["sizes"][1]["size"] = mode, size
    tables["measures"][0]["unit"] = unit
    awkward = network_of(tables)
    path = report.write_report(solve(awkward), tmp_path, awkward, figures="svg")
    page = path.read_text(encoding="utf-8")
    for figure, name in ("network", mode), ("capacity", size), ("costs", unit):
        assert name not in page
        assert name in text_of(page)
        assert name in "".join(
            ElementTree.parse(tmp_path / f"figures/{figure}.svg").getroot().itertext()
        )


@pytest.mark.parametrize(
    "make",
    [
        solve,
        lambda plain: stress(plain, solve(plain), scenarios=2),
        lambda plain: sweep(plain, gamma=[0, 1], workers=1),
    ],
)
def test_what_a_network_does_not_use_is_not_mentioned(tmp_path, make):
    assert re.findall(ADDED, text_of(page_of(make(loop()), tmp_path, loop())).lower()) == []


@pytest.mark.parametrize(("load", "name"), [(load_plan, "plan"), (load_front, "front")])
def test_results_of_format_1_get_a_report(tmp_path, load, name):
    stored = DATA / "format-1"
    text = text_of(page_of(load(stored / name), tmp_path, read_network(stored / "network")))
    assert "Where goods move" in text
    assert re.findall(ADDED, text.lower()) == []
