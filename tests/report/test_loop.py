"""The Sankey diagrams and the recycled shares."""

from dataclasses import asdict
from itertools import combinations

import numpy as np
import pytest
from report.pages import page_of, rows_of, text_of
from report.small_loops import YEARS, one_year, years
from rule_networks import feasible_tables, network_of, random_loop_tables

from scn_opt import InputError, read_network, report, solve
from scn_opt.report._loop import Balance, balances
from scn_opt.report._plot_loop import _path
from scn_opt.report._sankey import WIDTH, Sankey
from support import ROOT, loop, rows


@pytest.fixture(scope="module")
def plan():
    return solve(years(), "exact")


def amounts(text):
    words = text.split()
    return dict(zip(words[::2], map(float, words[1::2]), strict=True))


def nonzero(balance):
    return {name: value for name, value in asdict(balance).items() if abs(value) > 1e-6}


@pytest.mark.parametrize(
    ("period", "expected"),
    [
        ("2030", "virgin 78 stock_before 12 stock_after 30 delivered 60 not_returned 30 in_use 30"),
        (
            "2031",
            "virgin 80 stock_before 30 recovered 20 stock_after 10 delivered 120 from_earlier 30 "
            "not_returned 60 in_use 60 returned 30 lost 10",
        ),
        (
            "2032",
            "virgin 80 stock_before 10 recovered 30 delivered 120 from_earlier 60 "
            "not_returned 60 in_use 60 returned 60 lost 20 discarded 10",
        ),
        (
            None,
            "virgin 238 stock_before 12 recovered 50 delivered 300 "
            "not_returned 150 in_use 60 returned 90 lost 30 discarded 10",
        ),
    ],
)
def test_metal_is_followed_through_stock_and_a_lag(plan, period, expected):
    assert nonzero(balances(years(), plan, "metal")[period]) == pytest.approx(amounts(expected))


@pytest.mark.parametrize(
    ("part", "metal_yield", "expected"),
    [
        (
            "metal",
            1,
            "virgin 27 purchased 24 recovered 9 inside_others 6 delivered 60 "
            "not_returned 30 returned 30 passed_on 12 lost 9",
        ),
        (
            "cell",
            1,
            "virgin 15 purchased 12 recovered 3 delivered 30 "
            "not_returned 15 returned 15 passed_on 6 lost 6",
        ),
        (  # three returns hold 18, and give 3 × (8 + 2)
            "metal",
            8,
            "virgin 6 purchased 24 recovered 30 inside_others 6 delivered 60 "
            "not_returned 30 returned 30 passed_on 12 beyond_bom 12",
        ),
    ],
)
def test_a_part_is_counted_inside_other_goods(part, metal_yield, expected):
    network = one_year(metal_yield)
    (balance,) = balances(network, solve(network, "exact"), part).values()
    assert nonzero(balance) == pytest.approx(amounts(expected))


def varied(seed):
    """The three years, with loose cells on sale too, and with random rates, lags and yields."""
    random = np.random.default_rng(seed)
    demand = [
        ("Town", item, random.uniform(2, 15), year, "used", random.random(), random.integers(3))
        for item in ("pack", "cell")
        for year in ("2030", "2031", "2032")
    ]
    return years(
        items=YEARS["items"][:-1],
        measures=None,
        sizes=None,
        demand=rows("customer item quantity period return_item return_rate return_lag", *demand),
        yields=rows(
            "return_item part quantity",
            ("used", "metal", random.uniform(0, 5)),
            ("used", "cell", random.uniform(0, 1)),
        ),
    )


def assert_conserved(network, plan):
    assert plan.recycled
    for part in {row["part"] for row in plan.recycled}:
        found = balances(network, plan, part)
        for b in found.values():
            assert min(asdict(b).values()) >= 0
            into = (
                b.virgin + b.purchased + b.stock_before + b.recovered,
                b.delivered + b.from_earlier,
                b.returned + b.beyond_bom,
            )
            out = (
                b.delivered + b.stock_after,
                b.returned + b.in_use + b.not_returned,
                b.recovered + b.discarded + b.lost + b.passed_on,
            )
            assert into == pytest.approx(out, rel=1e-6, abs=1e-6)
        for row in (row for row in plan.recycled if row["part"] == part):
            b = found[row.get("period")]
            itself = b.recovered - b.inside_others
            assert (b.virgin + itself, itself) == pytest.approx(
                (row["entered"], row["recovered"]), abs=1e-6
            )


@pytest.mark.parametrize("seed", range(6))
def test_every_node_balances_and_agrees_with_the_plans_shares(seed):
    assert_conserved(network := varied(seed), solve(network, "exact"))


@pytest.mark.long
def test_every_node_of_the_battery_loop_balances():
    network = read_network(ROOT / "problems/battery")
    assert_conserved(network, solve(network, gap=0.05))


@pytest.mark.long
@pytest.mark.parametrize("seed", range(60))
def test_a_random_loop_balances_and_gets_its_page(seed, tmp_path):
    network = network_of(feasible_tables(seed, "yields", random_loop_tables))
    assert_conserved(network, plan := solve(network, "exact"))
    assert "<h2>The loop</h2>" in page_of(plan, tmp_path, network)


def random_balance(seed):
    """Bands of very different widths, of which any may be absent."""
    random = np.random.default_rng(seed)

    def split(total, names):
        shares = random.random(len(names)) ** 4 * (random.random(len(names)) < 0.75)
        shares[random.integers(len(names))] += 1e-3
        return dict(zip(names, total * shares / shares.sum(), strict=True))

    b = split(1e6, ["virgin", "purchased", "stock_before", "recovered"])
    b |= split(1e6, ["delivered", "stock_after"])
    b |= split(b["delivered"], ["not_returned", "in_use", "returned"])
    b["from_earlier"] = random.choice([0, 1e6 * random.random()])
    b["returned"] += b["from_earlier"]
    b["beyond_bom"] = max(b["recovered"] - b["returned"], 0)
    b |= split(max(b["returned"] - b["recovered"], 0), ["lost", "discarded", "passed_on"])
    return Balance(**b)


def test_no_two_labels_overlap_and_no_two_bands_cross():
    points = np.mgrid[0.5:WIDTH:9, -200.5:600:5].reshape(2, -1).T
    for seed in range(60):
        sankey = Sankey(random_balance(seed))
        boxes = []
        for label in sankey.labels:
            width = 6.6 * len(label.text)
            left = label.x - width * {"start": 0, "middle": 0.5, "end": 1}[label.anchor]
            assert 0 <= left <= WIDTH - width
            boxes.append((left, left + width, label.y))
        for (left, right, y), (other_left, other_right, other_y) in combinations(boxes, 2):
            assert abs(y - other_y) >= 12 or right < other_left or other_right < left, seed
        assert sum(_path(band).contains_points(points) for band in sankey.bands).max() == 1, seed


def test_a_bands_width_follows_its_amount(plan, ax):
    report.plot_loop(years(), plan, ax=ax, period=2031)
    assert ax.get_title().startswith("metal, 2031")
    widths = []
    for patch in ax.patches:
        if not hasattr(patch, "get_height"):
            start, *_, end, _ = patch.get_path().vertices
            widths.append(abs(end[1] - start[1]))
    expected = np.array([10, 10, 20, 30, 30, 30, 60, 60, 80, 120])
    assert np.sort(widths) / max(widths) == pytest.approx(expected / 120)


def test_the_page_has_each_share_against_its_minimum_and_the_diagrams_amounts(plan, tmp_path):
    page = page_of(plan, tmp_path, years())
    assert {"metal|0.00%|20.00%|27.27% min 25.00%", "Virgin|238.00"} <= set(rows_of(page))
    assert "metal, 2030 to 2032" in text_of(page)
    assert "Excess yield" not in page


def test_a_loop_without_periods_has_no_selector_and_its_own_use_is_in_the_table(tmp_path):
    page = page_of(solve(one_year(), "exact"), tmp_path, one_year())
    assert {"metal|30.00|3|10.00%|none|", "Plant|Plant|cell|15.00"} <= set(rows_of(page))
    assert "Recovered 9, of which 6 inside other parts" in page
    assert "period" not in text_of(page).lower()


def test_only_a_part_that_can_be_recycled_has_a_diagram(plan, ax):
    with pytest.raises(InputError, match=r"'metl' has no yield .* Did you mean 'metal'"):
        report.plot_loop(years(), plan, "metl", ax)
    with pytest.raises(InputError, match="no loop to draw"):
        report.plot_loop(loop(), solve(loop()), ax=ax)
