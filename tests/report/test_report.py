import re
from xml.etree import ElementTree

import pytest
from report.pages import headline_of, page_of

from bench.generated import closed_loop
from scn_opt import (
    SCNProblem,
    compare,
    load_front,
    load_plan,
    pareto,
    read_network,
    report,
    solve,
    stress,
    sweep,
)
from support import DATA, LOOP_COSTS, ROOT, loop, random_network

NAMES = ["<script>alert(1)</script>", "R&D $x^$", "北京"]


@pytest.fixture(scope="module")
def awkward():
    return random_network(3, 3, names=NAMES)


def test_the_page_leads_with_the_decision(tmp_path):
    page = report.write_report(solve(loop()), tmp_path, loop()).read_text(encoding="utf-8")
    sites = "1 supplier, 1 manufacturer and 1 recycler, with 1 supplier in reserve"
    assert re.search("<h1>(.*)</h1>", page)[1] == f"Open {sites}, for a total cost of 5,043.00"
    assert "proven optimal" in page
    assert load_plan(tmp_path).total == pytest.approx(5043)


@pytest.mark.parametrize(
    ("load", "path"),
    [
        (load_plan, "answers/plan"),
        (load_plan, "format-1/plan.xlsx"),
        (load_plan, "format-2/plan"),
        (load_plan, "format-2/plan-over-periods"),
        (load_plan, "format-3/recourse-plan"),
        (load_front, "format-2/front"),
        (load_front, "format-3/front"),
    ],
)
def test_a_stored_result_gets_a_page_without_its_network(load, path, tmp_path):
    page = page_of(load(DATA / path), tmp_path)
    assert re.search(r"[Oo]pen \d+ \w+.*, for an? [a-z -]+ of [\d,.]+", headline_of(page))


def test_names_stay_text_in_figures(awkward, tmp_path):
    report.write_report(solve(awkward), tmp_path, awkward, figures="svg")
    texts = set(ElementTree.parse(tmp_path / "figures/network.svg").getroot().itertext())
    assert set(NAMES) <= texts


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "figures"),
    [
        (solve, "capacity convergence costs network"),
        (pareto, "capacity costs front network parallel"),
        (lambda network: stress(network, solve(network), scenarios=20), "stress"),
        (
            lambda network: sweep(network, gamma=[0, 1], omega=[0.1, 0.9], scenarios=20),
            "robustness",
        ),
        (
            lambda network: compare(["doa", "ga"], [network], seeds=2, evaluations=200, workers=1),
            "1-loop",
        ),
    ],
)
def test_every_result_has_a_page_that_needs_nothing_else_and_its_figures(tmp_path, make, figures):
    page = report.write_report(make(loop()), tmp_path, loop(), figures="png").read_text(
        encoding="utf-8"
    )
    assert not re.search('(src|href)="(?!data:)', page)
    files = sorted((tmp_path / "figures").iterdir())
    assert [path.stem for path in files] == figures.split()
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in files)


def test_the_bars_have_the_plans_values(ax):
    plan = solve(loop())
    assert report.plot_costs(plan, ax) is ax
    assert [bar.get_width() for bar in ax.patches] == pytest.approx(list(LOOP_COSTS.values()))
    ax.clear()
    used = [bar.get_width() for bar in report.plot_capacity(plan, ax).patches]
    assert used == pytest.approx([100 * 220 / 240, 100 * 110 / 1200, 0])


def test_a_map_is_drawn_on_longitude_and_latitude(ax):
    report.plot_network(read_network(ROOT / "problems/nev"), ax=ax)
    (beijing,) = (text for text in ax.texts if text.get_text() == "Beijing")
    assert beijing.xy == pytest.approx((116.41, 39.90))


def test_hundreds_of_sites_get_few_labels(ax):
    problem = SCNProblem(network := closed_loop(300), "total")
    report.plot_network(network, problem.decode([0] * problem.n_var), ax)
    assert 6 < len(ax.texts) < 80
