import csv
import itertools
import math

import numpy as np
import pytest

from scn_opt import (
    Front,
    InfeasibleError,
    InputError,
    Network,
    Plan,
    check_plan,
    load_front,
    pareto,
)
from support import LOOP_COSTS, loop, rows

COSTS = list(LOOP_COSTS)


def undominated(points):
    return sorted(
        {p for p in points if not any(q != p and all(np.less_equal(q, p)) for q in points)}
    )


def choices(seed):
    """Two items, each from one of four suppliers: the network, and the costs of all 16 plans."""
    costs = np.random.default_rng(seed).integers(1, 30, (2, 4, 4)).astype(float)
    options = [(f"{item}{k}", item, costs[i, k]) for i, item in enumerate("pq") for k in range(4)]
    network = Network(
        sites=[{"site": "C", "role": "customer"}]
        + [{"site": s, "role": "supplier", "fixed_cost": c[2]} for s, _, c in options],
        items=rows("item kind max_sites", ("p", "product", 1), ("q", "product", 1)),
        operations=[{"site": s, "item": i, "processing_cost": c[1]} for s, i, c in options],
        lanes=rows(
            "from to transport_cost carbon_cost", *((s, "C", c[0], c[3]) for s, _, c in options)
        ),
        demand=rows("customer item quantity", ("C", "p", 1), ("C", "q", 1)),
    )
    return network, np.array([a + b for a, b in itertools.product(*costs)])


@pytest.mark.parametrize("algorithm", ["exact", "auto"])
@pytest.mark.parametrize(
    "columns",
    [[0, 3], *(pytest.param(c, marks=pytest.mark.slow) for c in ([0, 1, 2], [0, 1, 2, 3]))],
)
@pytest.mark.parametrize("seed", [1, 2])
def test_the_front_of_a_tiny_network_equals_brute_force(algorithm, columns, seed):
    network, plans = choices(seed)
    front = pareto(network, algorithm, objectives=[COSTS[k] for k in columns])
    assert sorted(map(tuple, front.F.round(6))) == undominated(list(map(tuple, plans[:, columns])))
    assert front.status == "complete"


def test_exact_finds_a_point_that_no_weighted_sum_prefers():
    network = Network(
        sites=rows("site role", *((s, "supplier") for s in "XYZ"), ("C", "customer")),
        items=rows("item kind max_sites", ("p", "product", 1)),
        operations=rows("site item", *((s, "p") for s in "XYZ")),
        lanes=rows(
            "from to transport_cost carbon_cost",
            ("X", "C", 1, 9),
            ("Y", "C", 8, 8),
            ("Z", "C", 9, 1),
        ),
        demand=rows("customer item quantity", ("C", "p", 1)),
    )
    assert [8, 8] in pareto(network, "exact", objectives=["transport", "carbon"]).F.tolist()


@pytest.mark.parametrize("algorithm", ["auto", "nsga2", "nsga3", "smsemoa", "idoa"])
@pytest.mark.slow
def test_every_plan_is_checked_distinct_undominated_and_within_the_caps(small, algorithm):
    limit = {"time_limit": 6} if algorithm == "auto" else {"generations": 8, "pop_size": 40}
    front = pareto(small, algorithm, caps={"carbon": 1300}, points=30, **limit)
    points = list(map(tuple, front.F))
    assert 1 < len(points) <= 30
    assert sorted(points) == undominated(points)
    assert front.F[:, 3].max() <= 1300 * (1 + 1e-7)
    assert all(check_plan(small, plan) for plan in front.plans)


@pytest.mark.slow
def test_a_front_is_saved_as_promised_and_comes_back(tmp_path):
    front = pareto(
        choices(1)[0], "exact", weights=[1, 2, 3, 4], p=math.inf, cheapest_under={"carbon": 30}
    )
    front.save(tmp_path)
    table = list(csv.DictReader((tmp_path / "front.csv").read_text().splitlines()))
    assert list(table[0]) == ["plan", *COSTS, "total"]
    assert all((tmp_path / "plans" / row["plan"] / "flows.csv").exists() for row in table)
    assert load_front(tmp_path) == front
    assert load_front(tmp_path).marks == front.marks


def test_an_infeasible_network_is_explained():
    with pytest.raises(InfeasibleError, match="pack is short by 30"):
        pareto(loop(("operations", 2, "capacity", 80)))


POINTS = (100, 20), (110, 14), (130, 11), (200, 10)  # scaled: 0 1, 0.1 0.4, 0.3 0.1, 1 0
FRONT = Front(
    ("transport", "carbon"),
    [Plan("feasible", dict(zip(COSTS, (t, 0, 0, c), strict=True)), [], [], []) for t, c in POINTS],
)


@pytest.mark.parametrize(
    ("rule", "options", "transport"),
    [
        ("knee", {}, 130),
        ("compromise", {"weights": [3, 1]}, 110),
        ("compromise", {"weights": {"carbon": 1}}, 200),
        ("pseudo_weights", {"weights": [0.6, 0.4]}, 110),
        ("cheapest", {}, 100),
        ("cheapest", {"caps": {"carbon": 12}}, 130),
        ("lp", {}, 130),
        ("lp", {"weights": [4, 1], "p": math.inf}, 110),
    ],
)
def test_each_rule_picks_the_plan_that_it_does_by_hand(rule, options, transport):
    assert FRONT.choose(rule, **options).objectives["transport"] == transport


def test_a_cap_that_no_plan_keeps_is_explained():
    with pytest.raises(InputError, match="Its least: carbon 10"):
        FRONT.choose("cheapest", caps={"carbon": 5})
