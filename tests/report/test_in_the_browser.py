"""The map, the front's chart and a notebook's summaries, as a reader uses them."""

from dataclasses import replace

import pytest
from costed_by_hand import PLAN, TABLES
from report.maps import centre, lanes, listed, site
from rule_networks import network_of

from bench.national import national
from scn_opt import Front, compare, diff_plans, pareto, read_network, report, solve
from support import ROOT, random_network

NAMES = ["</script><img src=x onerror=alert(1)>", "R&D <b>$x^$</b>", "北京"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def nev():
    network = read_network(ROOT / "problems/nev")
    return network, solve(network, gap=0.05)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a result's page, which may raise no error and fetch nothing."""
    page, events = browser.new_page(viewport={"width": 1100, "height": 1400}), []
    for kind in "console", "pageerror", "dialog":
        page.on(kind, lambda event: events.append(event))
    page.on("request", lambda r: r.url.startswith(("file:", "blob:")) or events.append(r.url))

    def visit(result, network=None):
        page.goto(report.write_report(result, tmp_path, network).as_uri())
        return page

    yield visit
    page.close()
    assert events == []


@pytest.mark.slow
def test_the_land_is_under_the_cities_and_not_under_the_sea(visit, nev):
    page = visit(nev[1], nev[0])
    on_land = "([x, y]) => document.querySelector('.land').isPointInFill(new DOMPoint(x, y))"
    qingdao, shanghai, xian = (
        complex(*(float(site(page, name).get_attribute(axis)) for axis in ("cx", "cy")))
        for name in ("Qingdao", "Shanghai Plant", "Xi'an")
    )
    yellow_sea = (qingdao + shanghai) / 2 + 0.2 * abs(xian - qingdao)
    assert [page.evaluate(on_land, [p.real, p.imag]) for p in (xian, yellow_sea)] == [True, False]


def test_filters_and_a_click_on_a_site_show_just_those_flows(visit):
    page = visit(PLAN, network_of(TABLES))
    assert lanes(page) == 9
    page.select_option("[name=item]", "mini")
    assert lanes(page) == 3
    page.select_option("[name=stage]", "manufacturer → depot")
    assert lanes(page) == 1
    page.select_option("[name=item]", "all items")
    page.select_option("[name=stage]", "all stages")
    site(page, "D").click()
    assert lanes(page) == 3
    assert [(*row[:3], row[4]) for row in listed(page)] == [
        ("M", "D", "pack", "60.00"),
        ("M", "D", "mini", "10.00"),
        ("D", "A", "pack", "40.00"),
        ("D", "B", "pack", "20.00"),
        ("D", "A", "mini", "10.00"),
    ]
    page.click(".flows button")
    assert (lanes(page), listed(page)) == (9, [])


def test_a_difference_has_both_plans_on_one_map(visit, nev):
    network, before = nev
    gone = next(row["site"] for row in before.open_sites if row["role"] == "manufacturer")
    page = visit(diff_plans(network, before, solve(network, close=gone, gap=0.05)), network)
    assert f"{gone} (closes)" in page.locator(".map text").all_text_contents()
    assert {"━ dropped", "━ new"} <= set(page.locator(".key").all_inner_texts())
    page.select_option("[name=site]", gone)
    assert {row[-1] for row in listed(page)} == {"0"} and float(
        listed(page)[0][-2].replace(",", "")
    )


@pytest.mark.slow
def test_the_fronts_chart_has_round_ticks_units_and_a_choice_of_axes(visit):
    costs = PLAN.objectives | {"operating": 1234.5}
    other = replace(PLAN, objectives=costs, profit=-1078.5, measures={"co2": 61.3, "jobs": 40.0})
    page = visit(Front(("total", "co2"), [PLAN, other]), network_of(TABLES))
    page.wait_for_selector("#chart .point")

    def axis(side):
        ticks = page.locator(f"#chart .{side}tick").all_text_contents()
        return page.text_content(f"#chart .{side}title"), [
            float(t.replace(",", "").replace("−", "-")) for t in ticks
        ]

    assert axis("x") == ("profit, higher is better", [-1100, -1000, -900, -800, -700, -600])
    assert axis("y")[0] == "co2 (t)" and not any(tick % 5 for tick in axis("y")[1])
    page.select_option("[name=up]", "jobs, higher is better")
    page.wait_for_selector("#chart .ytitle:has-text('jobs')")
    assert {36, 40} <= set(axis("y")[1])


@pytest.mark.slow
def test_clicking_a_point_or_a_row_shows_that_plan_and_names_stay_text(visit):
    awkward = random_network(3, 3, names=NAMES)
    front = pareto(awkward, "exact", objectives=["total", "carbon"], points=5)
    page = visit(front, awkward)
    page.wait_for_selector("#chart .point")
    dearest = max(map(centre, page.locator("#chart .point").all()), key=lambda point: point.real)
    page.mouse.move(dearest.real - 2, dearest.imag)
    page.wait_for_selector("#chart .hovertext")
    page.mouse.click(dearest.real - 2, dearest.imag)
    page.wait_for_selector(f"h1:has-text('{front.plans[-1].total:,.2f}')")
    page.click('tr[data-plan="1"]')
    assert page.inner_text("#detail").startswith("Plan 1:")
    for name in NAMES:
        page.select_option("#detail [name=site]", name)
        assert name in listed(page)[0]
    assert page.locator("main img, #detail b:has-text('$x^$') b").count() == 0


def test_results_show_themselves_in_a_notebook_and_names_stay_text(browser):
    network = random_network(3, 3, names=NAMES)
    network.name = NAMES[0]
    plan = replace(solve(network), algorithm=NAMES[1])
    study = compare(["doa"], [network], seeds=1, evaluations=100, workers=1)
    page = browser.new_page()
    for result, shown in (
        (network, NAMES),
        (plan, [*NAMES[:2], f"{plan.total:,.2f}", "proven optimal"]),
        (Front(("total", "carbon"), [plan]), [NAMES[0], f"{plan.total:,.2f}"]),
        (study, [NAMES[0], "1 runs of 100 evaluations"]),
        (diff_plans(network, plan, plan, labels=NAMES[:2]), NAMES[:2]),
    ):
        page.set_content(result._repr_html_())
        assert all(text in page.inner_text("body") for text in shown), result
        assert (page.locator("img, script").count(), page.locator("table").count() > 0) == (0, True)


@pytest.mark.long
def test_the_page_of_the_large_national_network_is_small_and_has_every_flow(visit, tmp_path):
    page = visit(plan := solve(network := national("large"), time_limit=20), network)
    assert (tmp_path / "report.html").stat().st_size < 15e6
    assert lanes(page) == len({(flow["from"], flow["to"]) for flow in plan.flows})
    page.select_option("[name=site]", "customer-7")
    assert len(listed(page)) == sum("customer-7" in flow.values() for flow in plan.flows)
