"""The map under the wheel, the keys and the fingers; choices that stay; and pages on a phone."""

from dataclasses import replace
from pathlib import Path

import pytest
from report.maps import centre, drawn, lanes, listed, site
from report.small_loops import years
from rule_networks import network_of, shop

from scn_opt import Front, diff_plans, read_network, report, solve, stress, sweep
from support import ROOT, loop

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
UNREADABLE = Path(__file__).with_name("unreadable.js").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def addresses(tmp_path_factory):
    """The pages that the tests share, by name."""
    nev = read_network(ROOT / "problems/nev")
    plan = solve(nev, gap=0.05)
    gone = next(row["site"] for row in plan.open_sites if row["role"] == "recycler")
    over_years = solve(years(), "exact")
    dearer = replace(plan, objectives=plan.objectives | {"transport": 101_698.53, "carbon": 9e7})
    outage = network_of(shop(settings={"recourse": "yes", "gamma_outage": 1}))
    results = {
        "nev": (plan, nev),
        "periods": (over_years, years()),
        "recourse": (solve(outage), outage),
        "difference": (diff_plans(nev, plan, solve(nev, close=gone, gap=0.1)), nev),
        "front": (Front(("transport", "operating", "carbon"), [plan, dearer]), nev),
        "stress": (stress(loop(), solve(loop()), scenarios=20), loop()),
        "sweep": (sweep(loop(), gamma=[0, 1], scenarios=2, workers=1), loop()),
    }
    return {
        name: report.write_report(result, tmp_path_factory.mktemp(name), network).as_uri()
        for name, (result, network) in results.items()
    }


def visits(browser, addresses, **device):
    """Yields what opens a page by its name, all in one tab. No page may raise an error."""
    page = browser.new_page(**device)
    errors = []
    for kind in "console", "pageerror":
        page.on(kind, lambda event: errors.append(event))

    def visit(name):
        page.goto("about:blank")
        page.goto(addresses[name])
        if page.locator(".map:visible").count():
            page.locator(".map:visible > svg").evaluate("svg => svg.scrollIntoView(false)")
        return page

    yield visit
    page.close()
    assert errors == []


@pytest.fixture(scope="module")
def desktop(browser, addresses):
    yield from visits(browser, addresses, viewport={"width": 1100, "height": 800})


@pytest.fixture(scope="module")
def phone(browser, addresses):
    screen = {"width": 360, "height": 740}
    yield from visits(browser, addresses, viewport=screen, has_touch=True, is_mobile=True)


def places(page):
    """Where Xi'an is, and the way from there to Taiyuan."""
    drawn(page)
    xian = centre(site(page, "Xi'an"))
    return xian, centre(site(page, "Taiyuan")) - xian


def touch(page, *steps):
    """Put fingers on the first places, move them through the others, and lift them."""
    session = page.context.new_cdp_session(page)
    kinds = ["touchStart", *["touchMove"] * (len(steps) - 1), "touchEnd"]
    for kind, fingers in zip(kinds, [*steps, []], strict=True):
        points = [{"x": at.real, "y": at.imag, "id": n} for n, at in enumerate(fingers)]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        drawn(page)
    session.detach()


def test_the_wheel_alone_scrolls_the_page(desktop):
    page = desktop("nev")
    xian, way = places(page)
    top = page.evaluate("scrollY")
    page.mouse.move(xian.real, xian.imag)
    page.mouse.wheel(0, 100)
    page.wait_for_function(f"scrollY >= {top + 99}")
    assert places(page)[1] == pytest.approx(way, abs=0.5)
    assert "Ctrl" in page.inner_text(".hint")


@pytest.mark.parametrize("key", ["Control", "Meta"])
def test_the_wheel_with_a_key_zooms_about_the_pointer_and_a_drag_pans(desktop, key):
    page = desktop("nev")
    xian, way = places(page)
    page.mouse.move(xian.real, xian.imag)
    page.keyboard.down(key)
    page.mouse.wheel(0, -300)
    page.keyboard.up(key)
    page.wait_for_selector(".land[transform*='scale(2)']")
    assert places(page) == pytest.approx((xian, 2 * way), abs=3)
    page.mouse.down()
    page.mouse.move(xian.real + 80, xian.imag + 30, steps=3)
    page.mouse.up()
    assert places(page)[0] == pytest.approx(xian + 80 + 30j, abs=3)
    assert listed(page) == []  # a drag is no click
    page.click("text=whole map")
    assert places(page)[1] == pytest.approx(way, abs=1)


def test_the_keys_pan_and_zoom(desktop):
    page = desktop("nev")
    page.focus("text=whole map")
    page.keyboard.press("Tab")
    xian, way = places(page)
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowUp")
    moved = places(page)[0] - xian
    assert moved.real < -30 and moved.imag == pytest.approx(-moved.real, abs=1)
    page.keyboard.press("0")
    page.keyboard.press("+")
    assert places(page)[1] == pytest.approx(2 * way, abs=1)
    page.keyboard.press("-")
    assert places(page) == pytest.approx((xian, way), abs=1)


@pytest.mark.slow
def test_two_fingers_zoom_and_pan_and_one_scrolls_the_page(phone):
    page = phone("nev")
    xian, way = places(page)
    top = page.evaluate("scrollY")
    # One finger begins on a site, which the next redraw replaces.
    touch(page, *([xian + 20 * step, xian + 20 * step + 40j * (1 + step)] for step in (0, 0.5, 1)))
    assert places(page) == pytest.approx((xian + 20, 2 * way), abs=3)
    assert page.evaluate("[scrollY, visualViewport.scale]") == [top, 1]
    touch(page, *([xian - 40j * step] for step in range(4)))
    assert page.evaluate("scrollY") > top + 60
    assert places(page)[1] == pytest.approx(2 * way, abs=3)


def test_a_tap_near_a_site_lists_its_flows_in_full(phone):
    page = phone("nev")
    near = centre(site(page, "Kunming")) - 10
    page.touchscreen.tap(near.real, near.imag)
    page.wait_for_selector(".flows b:text('Kunming')")
    assert page.evaluate(UNREADABLE) == []


def test_no_name_takes_a_click_from_a_site_and_a_name_chooses_its_own(desktop):
    page = desktop("nev")
    on_top = """circles => circles.map(circle => {
      const {x, y, width, height} = circle.getBoundingClientRect();
      return document.elementFromPoint(x + width / 2, y + height / 2).tagName;
    })"""
    assert set(page.locator(".map circle").evaluate_all(on_top)) == {"circle"}
    name = centre(page.locator(".map text", has_text="Kunming"))
    page.mouse.click(name.real, name.imag)
    assert page.inner_text(".flows b") == "Kunming"


@pytest.mark.parametrize(
    "name", ["nev", "periods", "recourse", "difference", "front", "stress", "sweep"]
)
@pytest.mark.slow
def test_on_a_phone_no_text_is_tiny_or_cut(phone, name):
    page = phone(name)
    if name == "front":
        page.wait_for_selector("#chart .point")
    page.locator("details").evaluate_all("all => all.forEach(fold => fold.open = true)")
    drawn(page)
    drawn(page)
    assert page.evaluate(UNREADABLE) == []
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator(".map:visible text").count() >= 3 or name in ("stress", "sweep")


@pytest.mark.parametrize(("name", "choice"), [("item", "used"), ("stage", "customer → recycler")])
def test_a_filter_stays_in_a_period_that_has_no_such_flows(desktop, name, choice):
    page = desktop("periods")
    select = page.locator(f"[name={name}]:visible")
    select.select_option(choice)
    page.click("label[for=period-1]")
    assert (select.input_value(), lanes(page)) == (choice, 0)
    assert "No such flows in 2030" in page.locator(".map:visible text").all_text_contents()
    page.click("label[for=period-2]")
    assert (select.input_value(), lanes(page)) == (choice, 1)


def test_a_click_lists_the_flows_of_the_case_that_the_map_shows(desktop):
    page = desktop("recourse")
    site(page, "Town").click()
    assert listed(page) == [["South", "Town", "tea", "100.00"]]
    assert "1 flow in the worst case" in page.inner_text(".flows:visible")
    page.click("text=When nothing happens")
    assert listed(page) == [["North", "Town", "tea", "100.00"]]
    assert "1 flow when nothing happens" in page.inner_text(".flows:visible")


@pytest.mark.slow
def test_filters_and_folds_stay_when_another_plan_is_chosen(desktop):
    page = desktop("front")
    page.select_option("[name=site]", "Kunming")
    page.click("summary:has-text('open operations')")
    for number in 2, 1:
        page.click(f"tr[data-plan='{number}']")
        assert page.input_value("[name=site]") == "Kunming"
        assert page.locator("details[open]").count() == 1
    page.wait_for_selector("#chart .textpoint:has-text('least carbon')")
    assert "2 · least transport" in " ".join(
        page.locator("#chart .textpoint").all_text_contents()
    ).replace(" · knee", "")
