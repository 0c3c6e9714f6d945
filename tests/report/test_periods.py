"""Pages and figures of a plan over periods."""

import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from report.pages import page_of, rows_of, text_of
from report.small_loops import YEARS, one_year, years
from rule_networks import network_of

from scn_opt import Front, InputError, report, solve, stress, sweep
from scn_opt.report._periods import spread, when
from support import LOOP, loop, rows

AWKWARD = {"2030": "<img src=x>", "2031": 'R&D "$x^$"', "2032": "二〇三二"}
AWKWARD |= {"metal": "<b>$y^$", "Plant": "</td>Plant", "large": "<i>L"}


@pytest.fixture(scope="module")
def plan():
    return solve(years(), "exact")


@pytest.fixture(scope="module")
def awkward():
    text = json.dumps(YEARS)
    for old, new in AWKWARD.items():
        text = text.replace(json.dumps(old), json.dumps(new))
    network = network_of(json.loads(text))
    return network, solve(network, "exact")


def test_a_plan_reads_as_a_timetable(plan, tmp_path):
    page = page_of(plan, tmp_path, years())
    headline = "Open 1 supplier, 1 manufacturer and 1 recycler over 3 periods, for a total cost of"
    assert f"{headline} 1,535.75" in text_of(page)
    assert "Shredder (from 2031)" in text_of(page)
    assert {
        "suppliers|2030|2031|2032",
        "Old pit|closes||",
        "Plant|opens small 100%|grows large 80%|large 80%",
        "Shredder||opens|open",
        "Mine|metal|30.00|10.00|",
        "rail|10.00|20.00|20.00",
        "2031|Plant|Plant|cell|60.00|",
    } <= set(rows_of(page))


def test_a_site_that_is_open_for_nothing_is_called_idle(tmp_path):
    network = years(
        sites=[*YEARS["sites"], {"site": "Shredder", "status": "open", "period": "2030"}]
    )
    page = page_of(solve(network, "exact"), tmp_path, network)
    assert "Shredder|opens idle|open|open" in rows_of(page)


def test_costs_are_weighted_and_each_period_has_its_own_limit(plan, tmp_path):
    assert {
        "2030|1|10.00|780.00|47.00|0|837.00|837.00|",
        "2031|0.5|10.00|400.00|57.50|0|467.50|935.00|",
        "2031|40.00|at most 50",
        "2032|40.00|at most 45",
        "co2|100.00|t|lower|at most 45 to 50 in each period",
    } <= set(rows_of(page_of(plan, tmp_path, years())))


def test_without_its_network_a_plan_keeps_its_timetable_and_shares(plan, tmp_path):
    page = page_of(plan, tmp_path)
    assert {"Old pit|closes||", "metal|0.00%|20.00%|27.27% min 25.00%"} <= set(rows_of(page))
    assert "<svg" not in page


def test_a_change_is_shown_without_periods_too(tmp_path):
    sites = [*LOOP["sites"], {"site": "S3", "role": "supplier", "fixed_cost": 9, "existing": "yes"}]
    network = network_of(LOOP | {"sites": sites})
    page = page_of(solve(network, "exact"), tmp_path, network)
    assert {"S3|closes", "M|opens"} <= set(rows_of(page))


def test_a_network_without_periods_or_yields_hears_nothing_of_them(tmp_path):
    page = page_of(solve(loop()), tmp_path, loop())
    assert re.findall("period|stock|recycled|the loop|changes|own use|<h3", page.lower()) == []


def test_undelivered_demand_has_its_period(tmp_path):
    dear = {"customer": "Town", "item": "pack", "period": "2032", "quantity": 30, "min_service": 0}
    # The large size makes 25 packs.
    network = years(demand=[*YEARS["demand"], dear | {"price": 9000}], measures=None)
    page = page_of(solve(network, "exact"), tmp_path, network)
    assert "2032|Town|pack|5" in rows_of(page)


def test_a_figure_of_capacity_shows_one_period_and_names_it(plan, ax):
    for period, title, expected in (None, "2032", [100, 80]), (2030.0, "2030", [100, 97.5]):
        ax.clear()
        report.plot_capacity(plan, ax, period=period)
        assert [bar.get_width() for bar in ax.patches] == pytest.approx(expected)
        assert ax.get_title() == f"Capacity use in {title}"


def test_a_figure_of_costs_shows_the_whole_plan_or_one_period(plan, ax):
    assert report.plot_costs(plan, ax).get_title() == "Total cost 1,535.75 in 2030 to 2032"
    ax.clear()
    report.plot_costs(plan, ax, period="2031")
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([10, 400, 57.5, 0])


def test_a_map_shows_one_period_on_the_scale_of_all_and_no_own_use(plan, ax):
    def drawn(period):
        ax.clear()
        report.plot_network(years(), plan, ax, period=period)
        lines = [one for one in ax.collections if hasattr(one, "get_segments")]
        places = {text.get_text(): text.xy for text in ax.texts[::-1] if hasattr(text, "xy")}
        return [len(one.get_segments()) for one in lines], lines[1].get_linewidths()[0], places

    first, thin, early = drawn("2030")
    last, thick, late = drawn(None)
    assert ax.get_title() == "years in 2032"
    assert (first, last) == ([1, 1], [2, 1, 1])  # parts, products and returns
    assert (thin - 0.3) / (thick - 0.3) == pytest.approx(10 / 20)
    assert set(late) - set(early) == {"Shredder"}
    assert early == {name: late[name] for name in early}


def test_cells_between_plants_pass_by_other_plants_on_a_scale_of_their_own(ax):
    sites = rows("site role", ("Spare", "manufacturer"), ("Works", "manufacturer"))
    network = years(
        sites=[*YEARS["sites"], *sites],
        operations=[
            o | {"site": "Works"} if o["item"] == "cell" else o for o in YEARS["operations"]
        ],
        lanes=[lane | {"to": "Works"} if lane["to"] == "Plant" else lane for lane in YEARS["lanes"]]
        + [{"from": "Works", "to": "Plant"}],
    )
    parts = report.plot_network(network, solve(network, "exact"), ax, period=2031).collections[0]
    (layer,) = (text.xy[0] for text in ax.texts if text.get_text() == "Plant")
    widths = np.array(parts.get_linewidths())
    # 60 cells and 100 of metal are each the most of their sort. The thin line is 20 recovered.
    assert sorted(set(widths - 0.3)) == pytest.approx(
        [0.2 * (max(widths) - 0.3), max(widths) - 0.3]
    )
    ends = [x for piece in parts.get_segments() for x, y in piece if 250 < y < 330 and x < 700]
    assert all(abs(x - layer) > 20 for x in ends)
    assert len(ends) > 2


def test_a_site_that_moves_is_drawn_where_it_is_in_that_period(ax):
    sites = [row | {"latitude": 50, "longitude": 2 * k} for k, row in enumerate(YEARS["sites"])]
    network = years(sites=[*sites, {"site": "Plant", "latitude": 53, "period": "2031"}])
    for period, latitude in ("2030", 50), ("2031", 53):
        ax.clear()
        report.plot_network(network, ax=ax, period=period)
        (plant,) = (text for text in ax.texts if text.get_text() == "Plant")
        assert plant.xy == pytest.approx((4, latitude))


def test_the_figure_of_the_timetable_has_each_change_in_its_slot(plan, ax):
    report.plot_timetable(plan, ax)
    sites = [label.get_text() for label in ax.get_yticklabels()]
    slots = {(sites[t.get_position()[1]], t.get_position()[0]): t.get_text() for t in ax.texts}
    assert (slots["Plant", 1], slots["Old pit", 0]) == ("grows\nlarge 80%", "closes")
    assert ("Shredder", 0) not in slots


def test_a_period_that_is_not_there_is_refused(plan, ax):
    with pytest.raises(InputError, match="Unknown period '2040'"):
        report.plot_network(years(), plan, ax, period=2040)
    with pytest.raises(InputError, match="no periods here"):
        report.plot_capacity(solve(loop()), ax, period=2030)
    with pytest.raises(InputError, match="no periods"):
        report.plot_timetable(solve(loop()), ax)
    with pytest.raises(InputError, match=r"periods \(2030, 2031, 2032\) are not the network's"):
        report.plot_network(one_year(), plan, ax)


def test_runs_of_periods_are_put_in_words():
    names = list("abcde")
    assert [when(some, names) for some in ("abcde", "cde", "e", "abd")] == [
        *("", "from c", "in e", "in a to b, d")
    ]
    assert [spread(names, most) for most in (0, 3, 9)] == [["e"], ["a", "c", "e"], names]


def test_every_figure_is_saved_and_names_stay_text(awkward, tmp_path):
    network, plan = awkward
    report.write_report(plan, tmp_path, network, figures="svg")
    texts = {
        path.stem: "".join(ElementTree.parse(path).getroot().itertext())
        for path in (tmp_path / "figures").iterdir()
    }
    usual = {"network", "costs", "capacity", "convergence"}
    assert set(texts) == usual | {"timetable", "periods", "recycled", "loop-1--b-y-"}
    for name in "timetable", "periods", "recycled":
        assert AWKWARD["2031"] in texts[name]
    for name in "loop-1--b-y-", "periods", "recycled":
        assert AWKWARD["metal"] in texts[name]


def test_the_pages_of_a_stress_test_and_a_sweep_have_the_periods(plan, tmp_path):
    network = years().with_settings(omega=0.1)
    page = page_of(stress(network, plan, scenarios=10), tmp_path / "stress", network)
    assert "It chooses Plant (small) in 2030, Plant (large) from 2031." in text_of(page)
    assert any(row.startswith("plan 1|") and "|2030|" in row for row in rows_of(page))
    assert "period" in (tmp_path / "stress/customers.csv").read_text().splitlines()[0]
    page = page_of(sweep(years(), "exact", gamma=[0], workers=1), tmp_path / "sweep", years())
    assert "Plant grows in 2031, Shredder opens in 2031" in text_of(page)


def test_a_large_front_says_that_it_shows_only_some_periods(plan, tmp_path, monkeypatch):
    monkeypatch.setattr("scn_opt.report._plan_view._MAPS", 4)
    page = page_of(Front(("total", "co2"), [plan, plan]), tmp_path, years())
    assert "room for 2 of the 3 periods" in page
    assert set(re.findall("Sites and flows in (....)", page)) == {"2030", "2032"}


def shown(page, selector):
    return page.locator(f"{selector}:visible").all_inner_texts()


@pytest.mark.slow
@pytest.mark.parametrize("script", [False, pytest.param(True, marks=pytest.mark.long)])
def test_the_selectors_work_by_mouse_and_keyboard(browser, awkward, tmp_path, script):
    network, plan = awkward
    first, second, third = list(AWKWARD.values())[:3]
    address, events = report.write_report(plan, tmp_path, network).as_uri(), []
    page = browser.new_page(java_script_enabled=script, viewport={"width": 380, "height": 800})
    for kind in "console", "pageerror", "dialog":
        page.on(kind, lambda event: events.append(event))
    page.on("request", lambda request: events.append(request.url))
    page.goto(address)
    assert shown(page, "h3")[0] == f"Sites and flows in {third}"
    page.click("label[for=period-1]")
    assert shown(page, "h3")[0] == f"Sites and flows in {first}"
    assert "Shredder" not in page.locator(".map:visible text").all_text_contents()
    page.keyboard.press("ArrowRight")
    assert shown(page, "h3")[0] == f"Sites and flows in {second}"
    assert "Shredder" in page.locator(".map:visible text").all_text_contents()
    assert "238" in page.locator(".sankey:visible text").all_text_contents()
    page.focus("#loop-0")
    page.keyboard.press("ArrowRight")
    assert shown(page, "h3")[-1] == f"{AWKWARD['metal']}, {first}"
    assert "78" in page.locator(".sankey:visible text").all_text_contents()
    assert all(name in page.inner_text("main") for name in AWKWARD.values())
    assert page.evaluate("document.documentElement.scrollWidth") == 380
    assert events == [address]


@pytest.mark.long
def test_the_period_stays_when_another_plan_of_a_front_is_chosen(browser, plan, tmp_path):
    other = replace(plan, objectives=plan.objectives | {"carbon": 9.0}, measures={"co2": 90.0})
    page = browser.new_page()
    page.goto(
        report.write_report(Front(("total", "co2"), [plan, other]), tmp_path, years()).as_uri()
    )
    page.click("label[for=period-2]")
    for number in 2, 1:
        page.click(f'tr[data-plan="{number}"]')
        assert page.inner_text("#detail").startswith(f"Plan {number}:")
        assert shown(page, "h3")[0] == "Sites and flows in 2031"
