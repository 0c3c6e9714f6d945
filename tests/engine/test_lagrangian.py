"""The Lagrangian bound holds under every rule, and is as tight as the LP that it stands for."""

import csv
import math

import numpy as np
import pytest
from agreement import seeds
from brute_force import least_total, wide_network
from reference import Reference, optimum
from rule_networks import CASES, feasible_tables, network_of, random_loop_tables, random_tables

from bench.generated import closed_loop, over_periods
from scn_opt import Network, read_network
from scn_opt._arrays import best_of_each
from scn_opt.engine.decomposition.lagrangian._ascent import Ascent
from scn_opt.engine.decomposition.lagrangian._decomposition import decompose
from scn_opt.engine.decomposition.lagrangian._relaxation import LagrangianRelaxation
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.relaxation._lp import LP
from scn_opt.model._instance import SingleStage
from scn_opt.model.graph._goal import make_goal
from scn_opt.model.graph._graph import build_graph
from scn_opt.model.program._model import build_model
from support import DATA, rows, textbook_optimum

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")


def model_of(network, objective="total", caps=None):
    graph = build_graph(network)
    return build_model(graph, make_goal(graph.accounts, objective, caps=caps))


def bounds(model, seconds=0.1):
    """At the root and after branching. No plan is known that could cap them."""
    incumbent = Incumbent(SingleStage(model.graph), model.goal, Clock(None))
    relaxation = LagrangianRelaxation(model, incumbent)
    relaxation.tighten(Clock(None))
    root = incumbent.bound
    relaxation.branch(Clock(seconds))
    return root, incumbent.bound


def assert_below(model, least):
    assert bounds(model)[1] <= least + 1e-7 * abs(least) + 1e-7


@seeds(12, 400)
@pytest.mark.parametrize("draw", [random_tables, random_loop_tables])
def test_the_bound_is_below_the_optimum_under_any_rules(draw, seed):
    tables = feasible_tables(f"lagrangian {seed}", draw=draw)
    assert_below(model_of(network_of(tables)), optimum(tables))


@seeds(3, 60)
def test_so_it_is_for_a_measure_that_is_maximized_and_under_a_cap(seed):
    tables = feasible_tables(f"lagrangian jobs {seed}", "measures")
    reference, network = Reference(tables), network_of(tables)
    assert_below(model_of(network, "jobs"), -reference.best("jobs"))
    caps = {"co2": 1.1 * reference.best("co2")}
    assert_below(model_of(network, "total", caps), reference.best("total", caps))


@seeds(6, 100)
def test_so_it_is_whatever_the_multipliers(seed):
    network = closed_loop(16, seed)
    model, random = model_of(network), np.random.default_rng(seed)
    ascent, least = Ascent(decompose(model)), textbook_optimum(network)
    ascent.run(500, 0.03)
    good = ascent.duals.copy()
    for noise in 1e-3, 0.1, 10:
        ascent.duals[:] = good + noise * np.abs(good).mean() * random.normal(size=len(good))
        assert ascent.certified()[0] * model.objective_scale <= least


@seeds(20, 600)
def test_so_it_is_over_twelve_orders_of_magnitude(seed):
    network = wide_network(seed)
    least, bound = least_total(network), bounds(model_of(network))[1]
    assert bound <= least * (1 + 1e-12) and bound < math.inf


def test_so_it_is_on_every_trap():
    for row in csv.DictReader((DATA / "traps" / "expected.csv").read_text().splitlines()):
        if row.get("may_refuse") != "yes":
            network = read_network(DATA / "traps" / row["network"])
            assert bounds(model_of(network))[1] <= float(row["total"])


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("loop-a", 10388.6739),
        ("loop-ab", 10524.4178),
        ("loop-c", 8666.837),
        ("loop-d", 42698.4286),
        ("loop-abcd", 51324.1301),
    ],
)
def test_on_the_cases_it_is_below_the_optimum_and_not_far(name, least):
    assert 0.8 * least <= bounds(model_of(read_network(CASES / name)))[1] <= least + 1e-4


@pytest.mark.parametrize(("seed", "periods"), [(0, 1), (1, 1), (2, 1), (0, 6)])
def test_it_reaches_the_lp_that_has_every_link_row(seed, periods):
    network = closed_loop(30, seed)
    model = model_of(Network(**over_periods(network, periods)) if periods > 1 else network)
    lp = LP(model)
    lp.link(lp.arcs)
    assert lp.run(Clock(None))
    assert bounds(model, 0)[0] >= 0.998 * lp.value * model.objective_scale


def test_goods_are_traced_through_a_depot_to_their_origin():
    """Each half of the demand is near one plant, through a depot that could serve both halves."""
    sites = [
        ("P1", "supplier", 100),
        ("P2", "supplier", 100),
        ("D1", "depot", 0),
        ("D2", "depot", 0),
    ]
    lanes = [("P1", "D1", 0), ("P2", "D2", 0), ("P1", "D2", 50), ("P2", "D1", 50)]
    lanes += [("D1", "T1", 0), ("D2", "T2", 0), ("D1", "T2", 50), ("D2", "T1", 50)]
    network = Network(
        sites=rows("site role fixed_cost", *sites, ("T1", "customer", 0), ("T2", "customer", 0)),
        items=rows("item kind", ("tea", "product")),
        operations=[{"site": site, "item": "tea"} for site, *_ in sites],
        lanes=rows("from to transport_cost", *lanes),
        demand=rows("customer item quantity", ("T1", "tea", 10), ("T2", "tea", 10)),
    )
    # Both plants must open, for 200. Link rows alone are content with half of each, for 100.
    assert 199 <= bounds(model_of(network), 0)[0] <= 200


def test_branching_raises_the_bound():
    network = closed_loop(24, 0)
    (root, branched), least = bounds(model_of(network), 30), textbook_optimum(network)
    assert root + 0.3 * (least - root) < branched <= least


@pytest.mark.parametrize("size", [50, 5000])
def test_the_best_of_each_group_are_those_that_sorting_gives(size):
    random = np.random.default_rng(size)
    groups, keys = random.integers(size // 4, size=size), random.choice([0, 1, 2, 3, np.inf], size)
    ranked = sorted(range(size), key=lambda at: (groups[at], keys[at]))
    expected = [at for k, at in enumerate(ranked) if k < 3 or groups[ranked[k - 3]] != groups[at]]
    assert best_of_each(groups, keys, 3).tolist() == expected
