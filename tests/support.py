"""Networks for tests, and answers that owe nothing to the package's solvers."""

import copy
import itertools
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import highspy
import numpy as np
from scipy import optimize, sparse

from bench.textbook import build
from scn_opt import Network, read_network

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
TABLES = "sites", "items", "operations", "bom", "lanes", "demand", "settings"


def stored(name):
    return read_network(DATA / "networks" / name)


def rows(header, *values):
    return [dict(zip(header.split(), row, strict=False)) for row in values]


# Small enough to cost by hand. Planned demand is 100 + 0.5 × 20 = 110, so 220 cells and 55 returns.
# S1 alone can promise 240 - 48 < 220, so S2 opens as a reserve.
#   transport   220 × 1 + 110 × 2 + 55 × 1 + 55 × 1            =  550
#   processing  220 × 2 + 110 × 10 × x_em 2 + 55 × 3           = 2805
#   operating   100 + 50 + 500 + 30 + 7 + 220 × 1 + 110 × 4    = 1347
#   carbon      220 × 0.5 + 110 × 1 × x_em 2 + 55 × 0.2        =  341
LOOP = {
    "sites": rows(
        "site role fixed_cost",
        ("S1", "supplier", 100),
        ("S2", "supplier", 50),
        ("M", "manufacturer", 500),
        ("C", "customer"),
        ("R", "recycler", 30),
    ),
    "items": rows(
        "item kind personalized",
        ("cell", "part"),
        ("pack", "product", "yes"),
        ("used", "return", "yes"),
    ),
    "operations": rows(
        "site item processing_cost operating_cost fixed_cost capacity",
        ("S1", "cell", 2, 1, 0, 240),
        ("S2", "cell", 9, 1, 7, 100),
        ("M", "pack", 10, 4, 0, 1200),
        ("R", "used", 3),
    ),
    "bom": rows("product part quantity", ("pack", "cell", 2)),
    "lanes": rows(
        "from to transport_cost carbon_cost",
        ("S1", "M", 1, 0.5),
        ("S2", "M", 1, 0.5),
        ("M", "C", 2, 1),
        ("C", "R", 1, 0.2),
        ("R", "S1", 1, 0),
    ),
    "demand": rows(
        "customer item quantity return_item return_rate", ("C", "pack", 100, "used", 0.5)
    ),
    "settings": {"x_em": 2, "gamma_supply": 1, "gamma_demand": 0.5, "omega": 0.2},
}
LOOP_COSTS = {"transport": 550, "processing": 2805, "operating": 1347, "carbon": 341}


def loop_tables(*edits):
    """LOOP, with edits of the form (table, row, column, value)."""
    tables = copy.deepcopy(LOOP)
    for table, row, column, value in edits:
        tables[table][row][column] = value
    return tables


def loop(*edits):
    return Network(**loop_tables(*edits), name="loop")


def random_network(seed, size=2, names=None):
    """Every feature of the model, switched on at random. Some have no feasible plan."""
    random = np.random.default_rng(seed)

    def maybe(low, high, chance=0.5):
        return round(random.uniform(low, high), 3) if random.random() < chance else None

    counts = {
        "supplier": size,
        "manufacturer": size,
        "depot": size - 1,
        "recycler": max(size - 1, 1),
    }
    group = {role: [f"{role}-{k}" for k in range(count)] for role, count in counts.items()}
    customers = names or [f"customer-{k}" for k in range(size)]
    handles = {"supplier": ["a", "b"], "manufacturer": ["p", "q"], "depot": ["p", "q", "a"]}
    handles["recycler"] = ["r"]
    volume = {"a": 150, "b": 60, "p": 40, "q": 40, "r": 30}
    simple = size <= 2  # few enough switches for brute force
    joined = [
        *itertools.product(group["supplier"], group["manufacturer"] + group["depot"]),
        *itertools.product(group["manufacturer"], group["depot"] + customers),
        *itertools.product(group["depot"], group["manufacturer"] + customers),
        *itertools.combinations(group["depot"], 2),
        *itertools.product(customers, group["recycler"]),
        *itertools.product(group["recycler"], group["supplier"]),
    ]
    status = ["candidate"] * 8 + ["open", "closed"]
    with warnings.catch_warnings(action="ignore"):
        return Network(
            sites=[
                {"site": name, "role": role, "fixed_cost": maybe(0, 300, 0.8)}
                | {"capacity": maybe(150, 500, 0.3), "status": random.choice(status) if k else None}
                for role, sites in group.items()
                for k, name in enumerate(sites)
            ]
            + [{"site": name, "role": "customer"} for name in customers],
            items=[
                {"item": item, "kind": kind, "personalized": bool(random.integers(2))}
                | {"max_sites": 1 + int(random.integers(size - 1)) if limited else None}
                for item, kind in zip(
                    "abpqr", ["part"] * 2 + ["product"] * 2 + ["return"], strict=True
                )
                for limited in [random.random() < 0.25 and (item == "p" or not simple)]
            ],
            operations=[
                {"site": site, "item": item, "processing_cost": maybe(0, 5, 0.9)}
                | {
                    "operating_cost": maybe(0, 3),
                    "fixed_cost": maybe(0, 80, 0.08 if simple else 0.5),
                }
                | {"capacity": maybe(1.1 * volume[item], 3 * volume[item], 0.7)}
                for role, sites in group.items()
                for site in sites
                for item in handles[role]
            ],
            bom=rows("product part quantity", ("p", "a", 2), ("q", "a", 1.5), ("q", "b", 1)),
            lanes=[
                {
                    "from": a,
                    "to": b,
                    "transport_cost": maybe(0, 6, 1),
                    "carbon_cost": maybe(0, 2, 0.9),
                }
                for a, b in joined
            ]
            + [{"from": "manufacturer-0", "to": customers[0], "item": "p", "transport_cost": 1.0}],
            demand=[
                {"customer": customer, "item": item, "quantity": maybe(10, 45, 1)}
                | {"return_item": "r", "return_rate": maybe(0, 0.5, 0.8)}
                for customer in customers
                for item in "pq"
            ],
            settings={"x_em": maybe(0.1, 1.2, 1), "omega": maybe(0, 0.3, 1)}
            | {"gamma_supply": maybe(0, 3, 1), "gamma_demand": maybe(0, 3, 1)},
            name=f"random-{seed}",
        )


def exported(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs


def exported_optimum(path):
    """What HiGHS makes of a model's file, or None if it has no solution."""
    highs = exported(path)
    highs.setOptionValue("mip_rel_gap", 1e-9)
    with ThreadPoolExecutor(1) as pool:  # a thread keeps the thread count of its first run
        pool.submit(highs.run).result()
    status = highs.getModelStatus().name
    assert status in ("kOptimal", "kInfeasible")
    return highs.getObjectiveValue() if status == "kOptimal" else None


def textbook_optimum(network, brute_force=False):
    """The least total by the benchmark's plain MILP or by an LP for each design; or infinity."""
    width, height, *_, cost, lower, upper, low, high, starts, at, values, whole = build(
        network, False
    )
    rules = optimize.LinearConstraint(
        sparse.csc_array((values, at, starts), (height, width)), low, high
    )

    def least(lower, upper, **options):
        result = optimize.milp(cost, constraints=rules, bounds=(lower, upper), **options)
        return result.fun if result.success else np.inf

    if not brute_force:
        return least(lower, upper, integrality=whole, options={"mip_rel_gap": 1e-9})
    free, best = np.flatnonzero(whole & (lower < upper)), np.inf
    for design in itertools.product((0, 1), repeat=len(free)):
        lower[free] = upper[free] = design
        best = min(best, least(lower, upper))
    return best
