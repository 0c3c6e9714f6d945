"""The bounds on the columns cut off no best plan, whatever a rule forces or leaves unsaid."""

import copy
import math

import numpy as np
import pytest
from agreement import seeds
from rule_networks import network_of, shop
from surplus_networks import surplus_tables
from twin_rules import Minimum, SecondShift, StockFloor, Target, twin_for

from scn_opt import NoPlanError, solve
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.incumbent import Incumbent
from scn_opt.engine.methods._methods import prove_best
from scn_opt.model._instance import SingleStage
from scn_opt.model.graph import _bounds, _graph
from scn_opt.model.graph._goal import make_goal
from scn_opt.model.graph._graph import build_graph
from scn_opt.rules import RULES, BuiltInRule
from support import rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
YEARS = rows("period", ("1",), ("2",), ("3",))


def best_total(network):
    try:
        return solve(network, "exact").total
    except NoPlanError:
        return math.inf


@seeds(15, 200)
def test_derived_bounds_and_wide_ones_give_the_same_optimum(seed, monkeypatch):
    tables = surplus_tables(f"bounds {seed}")
    kind = (None, StockFloor, Target, Minimum, SecondShift)[seed % 5]
    network = network_of(tables).with_plugins([twin_for(tables, seed, kind)] if kind else [])
    derived, final_stock = best_total(network), _bounds.final_stock

    def wide(graph, surplus, room, piled, volume):
        final = final_stock(graph, surplus, room, piled, volume)
        upper = 30 * (final.upper + volume.max())
        return final._replace(upper=upper, known=upper)

    monkeypatch.setattr(_bounds, "final_stock", wide)
    assert best_total(network) == pytest.approx(derived, rel=2e-6)


def test_a_rule_of_our_own_that_says_nothing_of_its_surplus_is_safe(monkeypatch):
    class Floor(BuiltInRule):
        def add(self, model):
            model.require(model.stock.sum() >= 421, "floor")

    monkeypatch.setattr(_graph, "RULES", (*RULES, Floor()))
    operation = {"processing_cost": 2, "holding_cost": 0.5}
    plan = solve(network_of(shop("North", operations={0: operation}, periods=YEARS)), "exact")
    assert (plan.total, plan.status) == (pytest.approx(300 * 3 + 421 * 3.5), "optimal")


def test_an_arc_may_end_in_a_later_period_than_it_starts():
    wanted = ("Town", "tea", "1", 10), ("Town", "tea", "2", 200), ("Town", "tea", "3", 30)
    demand = rows("customer item period quantity", *wanted)
    tables = shop(periods=YEARS, demand=demand, sites={0: {"fixed_cost": 50}})
    network = copy.copy(network_of(tables))
    # North's goods take a period, so nothing that it sends in the last would arrive.
    lanes, n_sites = dict(network._lanes), len(tables["sites"])
    lanes["to"] = lanes["to"] + n_sites * (lanes["from"] % n_sites == 0)
    network._lanes = {name: cells[lanes["to"] < 3 * n_sites] for name, cells in lanes.items()}

    graph = build_graph(network)
    incumbent = Incumbent(SingleStage(graph), make_goal(graph.accounts, "total"), Clock(None))
    prove_best(incumbent)
    # North opens in the first period for the 200 of the second. South serves the others, at 2.
    assert incumbent.proven
    assert incumbent.best.by_period.sum(axis=1) == pytest.approx(np.array([20 + 250, 0, 60]))
