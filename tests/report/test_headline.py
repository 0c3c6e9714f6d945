"""A page leads with the sites that work and, where there are prices, with the profit."""

from dataclasses import replace

import pytest
from report.pages import headline_of, page_of, rows_of, text_of
from report.small_loops import YEARS, years
from rule_networks import network_of, shop

from scn_opt import diff_plans, pareto, report, solve, stress, sweep
from support import loop, rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def market(**changes):
    """Town would buy a million at 16. North sends 100 for 50 + 1 each, and South 10 for 2 each.

    So the revenue is 1,760, the costs are 120 + 50, and 999,890 × 16 = 15,998,240 is forgone.
    """
    sites = {0: {"capacity": 100, "fixed_cost": 50}, 1: {"capacity": 10}}
    demand = {0: {"quantity": 1e6, "price": 16, "min_service": 0}}
    return network_of(shop(**{"sites": sites, "demand": demand} | changes))


def test_depots_that_are_bypassed_are_not_counted_and_roles_are_as_typed(tmp_path):
    network = network_of(
        shop(
            "North",
            sites=rows(
                "site role status",
                ("North", "factory"),
                ("Hub 1", "warehouse", "open"),
                ("Hub 2", "warehouse", "open"),
                ("Town", "customer"),
            ),
            operations=rows("site item", ("North", "tea"), ("Hub 1", "tea"), ("Hub 2", "tea")),
            lanes=rows(
                "from to transport_cost",
                ("North", "Town", 1),
                *(("North", hub, 1) for hub in ("Hub 1", "Hub 2")),
                *((hub, "Town", 1) for hub in ("Hub 1", "Hub 2")),
            ),
        )
    )
    page = page_of(solve(network), tmp_path, network)
    assert headline_of(page) == "Open 1 factory, for a total cost of 100.00"
    text = text_of(page)
    assert "factories North" in text
    assert "2 warehouses are open but handle no goods: Hub 1, Hub 2." in text
    assert "Hub 1 (idle)" in text
    assert "● factory ● warehouse ● customer" in text


def test_a_site_that_is_open_before_it_works_says_from_when(tmp_path):
    network = years(
        sites=[*YEARS["sites"], {"site": "Shredder", "status": "open", "period": "2030"}]
    )
    assert "Shredder (works from 2031)" in text_of(page_of(solve(network), tmp_path, network))


def test_sites_that_stand_by_for_an_outage_are_reserves_and_not_idle(tmp_path):
    # Each town has a near supplier and a far one. Losing North is the worst, so West never works.
    network = network_of(
        shop(
            "North",
            "South",
            "East",
            "West",
            sites={n: {"fixed_cost": 1} for n in range(4)}
            | {5: {"site": "Port", "role": "customer"}},
            lanes=rows(
                "from to transport_cost",
                ("North", "Town", 1),
                ("South", "Town", 9),
                ("East", "Port", 1),
                ("West", "Port", 2),
            ),
            demand=rows("customer item quantity", ("Town", "tea", 100), ("Port", "tea", 100)),
            settings={"recourse": "yes", "gamma_outage": 1},
        )
    )
    page = page_of(solve(network), tmp_path, network)
    assert headline_of(page) == (
        "Open 3 suppliers, with 1 supplier in reserve, for a worst-case cost of 1,004.00"
    )
    text = text_of(page)
    assert "stands by for the other events within the budgets: West." in text
    assert "South (a reserve that works in the worst case)" in text
    assert "West (reserve)" in text
    assert "idle" not in text.partition("In full")[0].lower()


def test_a_site_that_works_in_one_scenario_says_which(tmp_path):
    boom = {1: {"customer": "Town", "item": "tea", "quantity": 150, "scenario": "boom"}}
    network = network_of(
        shop(sites={0: {"capacity": 100}}, demand=boom, scenarios=["calm", "boom"])
    )
    assert "North, South (only in boom)" in text_of(page_of(solve(network), tmp_path, network))


def test_with_prices_the_sales_forgone_stand_apart_from_the_costs(tmp_path):
    page = page_of(solve(market()), tmp_path, market())
    assert headline_of(page) == "Open 2 suppliers, for a profit of 1,590.00"
    assert {
        "revenue|1,760.00|",
        "transport|120.00|",
        "operating|50.00|",
        "profit|1,590.00|",
        "customer|item|quantity|cost|cost per unit|marginal cost|sales forgone",
        "Town|tea|110.00|170.00|1.545|16.00|15,998,240.00",
    } <= set(rows_of(page))


def test_without_the_plans_own_prices_a_cost_says_that_it_holds_sales_forgone(tmp_path):
    dearer = market(demand={0: {"quantity": 1e6, "price": 17, "min_service": 0}})
    for number, network in enumerate([None, dearer]):
        page = page_of(solve(market()), tmp_path / str(number), network)
        assert "operating|50.00|" in rows_of(page)
        assert any("|cost with sales forgone|" in row for row in rows_of(page))


def test_each_period_and_scenario_has_its_own_profit(tmp_path):
    network = market(periods=rows("period weight", ("2030", 1), ("2031", 0.5)))
    assert "2031|0.5|60.00|0|25.00|0|880.00|795.00|7,999,120.00|7,999,205.00|1,590.00|" in rows_of(
        page_of(solve(network), tmp_path / "periods", network)
    )
    demand = rows(
        "customer item quantity price min_service scenario",
        ("Town", "tea", 1e6, 16, 0),
        ("Town", "tea", None, 6, None, "slump"),
    )
    network = market(demand=demand, scenarios=["calm", "slump"])
    page = page_of(solve(network), tmp_path / "scenarios", network)
    assert headline_of(page).endswith("for an expected profit of 1,040.00")
    slump = "slump|50.00%|120.00|0|50.00|0|660.00|490.00|5,999,340.00|"
    assert any(row.startswith(slump) for row in rows_of(page))


def test_figures_show_the_profit_and_the_costs_that_are_paid(ax):
    plan = solve(market())
    assert report.plot_costs(plan, ax).get_title() == "Profit 1,590.00, after costs of 170.00"
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([120, 0, 50, 0])
    ax.clear()
    report.plot_convergence(replace(plan, history=[[0.0, plan.total + 90]]), ax=ax)
    assert (ax.get_ylabel(), ax.lines[0].get_ydata()[0]) == ("profit", pytest.approx(1500))


@pytest.mark.slow
def test_a_difference_a_front_a_sweep_and_a_stress_test_lead_with_the_profit(tmp_path):
    network = market(lanes={0: {"carbon_cost": 0}, 1: {"carbon_cost": 4}})  # South earns 10 each
    plan = solve(network)
    results = {
        "The profit falls by 100.00 (6.45%), to 1,450.00.": diff_plans(
            network, plan, solve(network, close="South")
        ),
        "the planned profit runs from 1,550.00 to 1,550.00": sweep(network, gamma=[0], workers=1),
        "for a profit of 1,550.00 as planned": stress(network, plan, scenarios=2),
        "most profitable: plan 1": pareto(
            network, "exact", objectives=["total", "carbon"], points=2
        ),
    }
    for number, (words, result) in enumerate(results.items()):
        text = text_of(page_of(result, tmp_path / str(number), network))
        assert words in text
        assert "sales forgone" in text


def test_a_sweep_that_kept_only_its_rows_gets_a_page(tmp_path):
    swept = sweep(loop(), gamma=[0], scenarios=2, workers=1)
    served = [row | {"fill_rate": 1.0} for row in swept.rows]
    page = page_of(replace(swept, rows=served, plans=[None]), tmp_path)
    assert f"for a planned cost of {served[0]['total']:,.2f}" in text_of(page)
