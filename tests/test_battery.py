"""The battery loop holds the figures that it cites, and the manual's answers are true."""

import re
import warnings
from collections import Counter

import pytest
from report.pages import page_of, rows_of, text_of

from scn_opt import InfeasibleError, Network, check_plan, load_plan, read_network, solve
from support import ROOT

FOLDER = ROOT / "problems/battery"
YEARS = [str(year) for year in range(2027, 2037)]
TONNES = {"lithium": 0.006, "cobalt": 0.008, "nickel": 0.029}  # in a pack
WEIGHT = dict.fromkeys(TONNES, 1) | {"cells": 0.3, "pack": 0.4, "used pack": 0.4}
# Regulation (EU) 2023/1542: Article 8 by the first year, and Annex XII by the year's end.
SHARES = {
    "2031": {"lithium": 0.06, "cobalt": 0.16, "nickel": 0.06},
    "2036": {"lithium": 0.12, "cobalt": 0.26, "nickel": 0.15},
}
RECOVERY = {
    "2027": {"lithium": 0.5, "cobalt": 0.9, "nickel": 0.9},
    "2031": {"lithium": 0.8, "cobalt": 0.95, "nickel": 0.95},
}


@pytest.fixture(scope="module")
def battery():
    with warnings.catch_warnings(action="error"):
        return read_network(FOLDER)


@pytest.fixture(scope="module")
def plan(battery):
    return solve(battery, "exact", gap=0.05)


def required_share(metal, year):
    return max((shares[metal] for start, shares in SHARES.items() if start <= year), default=0)


def test_it_opens_without_warnings(battery):
    assert not battery.warnings
    assert [row["period"] for row in battery.rows("periods")] == YEARS
    assert len({row["site"] for row in battery.rows("sites")}) == 35


@pytest.mark.slow
def test_a_plan_passes_the_checker_and_counts_co2_in_tonnes(battery, plan):
    assert check_plan(battery, plan)
    assert plan.units == {"co2": "t"}
    kwh = 60 * sum(row["quantity"] for row in battery.rows("demand"))
    assert 61 < 1000 * plan.measures["co2"] / kwh < 106  # IVL's range, in kg


def test_the_flows_keep_the_regulations_shares(battery, plan):
    role = {row["site"]: row["role"] for row in battery.rows("sites") if not row["period"]}
    sent = Counter()
    for flow in plan.flows:
        sent[flow["item"], flow["period"], role[flow["from"]]] += flow["quantity"]
    assert len(plan.recycled) == len(TONNES) * len(YEARS)
    for row in plan.recycled:
        metal, year = row["part"], row["period"]
        recovered, virgin = sent[metal, year, "recycler"], sent[metal, year, "supplier"]
        assert row["minimum"] == pytest.approx(required_share(metal, year))
        assert recovered / (recovered + virgin) >= required_share(metal, year) - 1e-6


def test_a_recycler_may_run_only_while_it_meets_the_recovery_rates(battery):
    assert {r["part"]: r["quantity"] for r in battery.rows("bom")} == TONNES | {"cells": 1}
    closed = {(r["site"], r["period"]) for r in battery.rows("sites") if r["status"] == "closed"}
    yields = battery.rows("yields")
    assert len(yields) == 4 * len(TONNES)
    for row in yields:
        for year in YEARS:
            least = RECOVERY["2031" if year > "2031" else "2027"][row["part"]]
            rate = row["quantity"] / TONNES[row["part"]]
            assert (row["site"], year) in closed or least - 1e-9 <= rate < 1


def test_freight_emits_90_g_a_tonne_km_by_road_and_11_by_rail(battery):
    road = {r["item"]: r["co2_per_km"] for r in battery.rows("items") if not r["period"]}
    assert road == pytest.approx({item: 90e-6 * tonnes for item, tonnes in WEIGHT.items()})
    rail = [r["co2"] / r["km"] / WEIGHT[r["item"]] for r in battery.rows("lanes")]
    assert rail and rail == pytest.approx([11e-6] * len(rail))


@pytest.mark.long
def test_with_a_lag_of_five_years_the_share_of_2031_is_out_of_reach(battery):
    names = "sites items operations bom lanes demand sizes yields measures periods settings"
    tables = {name: battery.rows(name) for name in names.split()}
    tables["demand"] = [row | {"return_lag": 5} for row in tables["demand"]]
    with warnings.catch_warnings(action="ignore"), pytest.raises(InfeasibleError, match="2031"):
        solve(Network(**tables))


@pytest.mark.long
def test_the_default_command_proves_one_percent(battery, cli):
    cli("solve", FOLDER, "--out", "plan")
    assert check_plan(battery, plan := load_plan("plan"))
    assert plan.gap <= 0.01


@pytest.mark.long
def test_the_report_compares_customers_over_all_years_and_says_when_sites_work(battery, tmp_path):
    page = page_of(solve(battery, "exact"), tmp_path, battery)
    assert any(row.endswith("|Berlin|3,814.10|Lyon|4,332.77|13.6%") for row in rows_of(page))
    assert "Antwerp Export (works in 2030, 2033 to 2034)" in text_of(page)
    assert "Bilbao Port, Oulu Metals, Porto Lithium, Sundsvall Terminal." in text_of(page)


@pytest.mark.long
def test_the_manuals_answers_are_what_its_code_gives(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    page, names = (ROOT / "docs/battery.md").read_text(encoding="utf-8"), {}
    for code in re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        exec(code, names)
    *rows, (extra, saved, each) = map(str.split, capsys.readouterr().out.splitlines())
    battery, cheapest, cleaner = names["battery"], names["cheapest"], names["cleaner"]
    plans = [*names["free"].values(), *names["ruled"].values(), cleaner]
    assert {plan.status for plan in plans} == {"optimal"}

    shown = [f"| {float(prices):.0%} | {year} | {int(cost):,} |" for prices, year, cost in rows]
    assert re.findall(r"^\| \d+% .*", page, re.MULTILINE) == shown
    readme = (FOLDER / "README.md").read_text(encoding="utf-8")
    prose = " ".join((page + readme).split())
    weight = {row["period"]: row["weight"] for row in battery.rows("periods")}
    kwh = [(60 * row["quantity"], weight[row["period"]]) for row in battery.rows("demand")]
    total, co2 = cheapest.total, cheapest.measures["co2"]
    for claim in (
        f"costs €{total / 1e6:,.0f} million and emits {co2 / 1e6:.1f} million tonnes",
        f"1% is €{total / 1e8:.0f} million",
        f"costs €{extra} million more, or {names['extra'] / total:.1%}",
        f"saves {saved} million tonnes, at €{each} a tonne",
        f"about €{total / sum(amount * factor for amount, factor in kwh):.0f} a kWh",
        f"{1000 * co2 / sum(amount for amount, _ in kwh):.0f} kg of CO₂ a kWh",
    ):
        assert claim in prose
    built = [{row["site"] for row in plan.timetable} for plan in (cheapest, cleaner)]
    assert built[0] == built[1]
    assert names["first_recovery"](cleaner) == "2030"
