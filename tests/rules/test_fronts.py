"""Fronts of cost, CO₂ and jobs."""

import csv
import itertools
from pathlib import Path

import numpy as np
import pytest
from reference import COSTS, Reference, read_tables
from rule_networks import CASES, amounts, network_of, shop

from scn_opt import InputError, check_plan, load_front, load_plan, pareto, write_network
from support import rows

NAMES = ["total", "co2", "jobs"]
# A supplier's fixed cost and jobs, and its cost and CO₂ for Town's whole demand.
SUPPLIERS = {"North": (10, 3, 100, 900), "South": (25, 8, 200, 500), "East": (70, 4, 300, 100)}


def three_suppliers():
    """Town takes all from one. The others may open all the same, for their jobs."""
    values = list(enumerate(SUPPLIERS.values()))
    sites = {k: {"fixed_cost": fixed, "jobs": jobs} for k, (fixed, jobs, _, _) in values}
    tables = shop(
        *SUPPLIERS,
        sites=sites | {3: {"single_source": "yes"}},
        lanes={k: {"co2": co2 / 100} for k, (*_, co2) in values},
        measures=rows("measure unit better", ("co2", "t"), ("jobs", None, "higher")),
    )
    return network_of(tables)


def every_plan():
    """As pymoo sees them."""
    for count in 1, 2, 3:
        for opened in itertools.combinations(SUPPLIERS.values(), count):
            fixed, jobs, _, _ = np.sum(opened, axis=0).tolist()
            yield from ((fixed + cost, co2, -jobs) for *_, cost, co2 in opened)


def undominated(points):
    return sorted(p for p in points if not any(q != p and all(np.less_equal(q, p)) for q in points))


def points_of(front):
    return sorted(map(tuple, front.F.round(6).tolist()))


@pytest.fixture(scope="module")
def front():
    return pareto(three_suppliers(), "exact", objectives=NAMES)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["auto", "exact"])
def test_the_front_of_a_tiny_network_equals_brute_force(algorithm):
    front = pareto(three_suppliers(), algorithm, objectives=NAMES)
    assert (points_of(front), front.status) == (undominated(set(every_plan())), "complete")


def test_a_front_keeps_a_ceiling_and_a_floor():
    front = pareto(three_suppliers(), "exact", objectives=NAMES, caps={"co2": 600, "jobs": 10})
    assert points_of(front) == undominated({p for p in every_plan() if p[1] <= 600 and p[2] <= -10})


@pytest.mark.parametrize(
    ("algorithm", "limits"),
    [("auto", {"time_limit": 4}), ("exact", {}), ("nsga2", {"generations": 3, "pop_size": 16})],
)
@pytest.mark.slow
def test_every_plan_on_a_front_is_checked_distinct_and_undominated(algorithm, limits):
    network = network_of(read_tables(CASES / "loop-ab"))
    front = pareto(network, algorithm, objectives=NAMES, points=6, **limits)
    assert 1 < len(front.plans) <= 6
    assert points_of(front) == undominated(set(points_of(front)))
    assert [check_plan(network, plan).violations for plan in front.plans] == [()] * len(front.plans)
    natural = np.array([[amounts(plan)[name] for name in NAMES] for plan in front.plans])
    assert natural * [1, 1, -1] == pytest.approx(front.F)


@pytest.mark.long
def test_an_exact_front_has_each_optimum_and_no_plan_that_the_reference_can_better():
    tables = read_tables(CASES / "loop-ab")
    front = pareto(network_of(tables), "exact", objectives=NAMES, points=10)
    reference = Reference(tables)
    assert abs(front.F.min(axis=0)) == pytest.approx([reference.best(n) for n in NAMES], rel=1e-5)
    for plan in front.plans:
        caps = {"co2": plan.measures["co2"] + 1e-5, "jobs": plan.measures["jobs"] - 1e-5}
        assert plan.total == pytest.approx(reference.best("total", caps), rel=1e-4)


@pytest.mark.parametrize(
    ("rule", "options", "expected"),
    [
        ("cheapest", {}, (110, 900, 3)),
        ("cheapest", {"caps": {"co2": 500}}, (225, 500, 8)),
        ("cheapest", {"caps": {"jobs": 11}}, (135, 900, 11)),
        ("cheapest", {"caps": {"co2": 499, "jobs": 13}}, (405, 100, 15)),
        ("knee", {}, (405, 100, 15)),  # scaled: 1, 0, 0
        ("compromise", {"weights": {"jobs": 1, "total": 0.01}}, (205, 900, 15)),
        ("lp", {"weights": [1, 0, 10]}, (205, 900, 15)),
    ],
)
def test_each_rule_chooses_as_by_hand_and_a_cap_on_jobs_is_a_floor(front, rule, options, expected):
    chosen = amounts(front.choose(rule, **options))
    assert [chosen[name] for name in NAMES] == pytest.approx(expected)


def test_a_floor_that_no_plan_reaches_is_explained_in_the_natural_sign(front):
    with pytest.raises(InputError, match="jobs 15"):
        front.choose("cheapest", caps={"jobs": 16})


def test_people_never_see_a_negated_measure(front, tmp_path):
    front.save(tmp_path)
    table = list(csv.DictReader((tmp_path / "front.csv").read_text("utf-8-sig").splitlines()))
    assert list(table[0]) == ["plan", *COSTS, "total", "co2", "jobs"]
    assert [float(row["jobs"]) for row in table] == pytest.approx(-front.F[:, 2])
    assert [row["jobs"] for row in front.rows()] == pytest.approx(-front.F[:, 2])
    assert "-15" not in str(front)
    assert "least jobs" not in str(front)
    assert load_front(tmp_path) == front


@pytest.mark.slow
def test_one_command_gives_the_front_and_another_chooses_from_it(cli):
    write_network(three_suppliers(), "shop")
    cli(
        "pareto",
        "shop",
        "--objectives",
        "total,co2,jobs",
        "--cheapest-under",
        "jobs=11",
        "--out",
        "f",
    )
    front = load_front("f")
    assert points_of(front) == undominated(set(every_plan()))
    label, number = next(iter(front.marks.items()))
    assert ("jobs ≥ 11" in label, front.plans[number - 1].total) == (True, pytest.approx(135))
    assert "jobs" in Path("f/report.html").read_text(encoding="utf-8")
    cli(
        "choose",
        "shop",
        "f",
        "--rule",
        "cheapest",
        "--cap",
        "co2=500",
        "--cap",
        "jobs=9",
        "--out",
        "p",
    )
    assert load_plan("p").measures == pytest.approx({"co2": 500, "jobs": 11})
    assert "keeps every rule" in cli("check", "shop", "p").stdout
