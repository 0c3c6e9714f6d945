"""The searches for large networks, under rules unlike ours. The optima are worked out by hand."""

import numpy as np
import pytest
from pymoo.optimize import minimize
from rule_networks import network_of, shop

from scn_opt import SiteProblem, SiteSearch, check_plan, solve
from scn_opt.engine.decomposition.stages import _search
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.relaxation._lp import LP
from scn_opt.extend import Rule
from scn_opt.model.graph._goal import make_goal
from scn_opt.model.graph._graph import build_graph
from scn_opt.model.program._model import build_model
from support import rows

_SUPPLIERS = [f"S{k}" for k in range(1, 13)]  # a unit from Sk costs k, and Town wants 100


class Commitment(Rule):
    """30 come from the dearest supplier, and 70 from the cheapest: 360 + 70."""

    def add(self, model):
        model.require(model.flow.where(source="S12").sum() >= 30, "commitment")


class Toll(Rule):
    """Each unit pays a million, which is far beyond any cost in the tables."""

    def add(self, model):
        toll = model.variable("toll")
        model.require(toll >= 1e6 * model.flow.sum(), "toll due")
        model.cost(toll, "tolls")


class Deal(Rule):
    """Buying all from S5 earns 650, which leaves 500 - 650. The deal belongs to no site."""

    def add(self, model):
        deal = model.variable("deal", binary=True)
        model.require(model.flow.where(source="S5").sum() >= 100 * deal, "volume of the deal")
        model.cost(-650 * deal, "rebate")


class Reservation(Rule):
    """Supply is reserved beforehand at 0.5 a unit, and each unit delivered earns 20."""

    def add(self, model):
        sent = model.flow.sum(by="source")
        reserved = model.variable("reserved", like=sent, upper=200, design=True)
        model.require(sent <= reserved, "reservation")
        model.cost(0.5 * reserved.sum() - 20 * sent.sum(), "contract")


_OPTIMA = [(Commitment, 430), (Toll, 1e8 + 100), (Deal, -150), (Reservation, 50 + 100 - 2000)]


def under(rule, **changes):
    return network_of(shop(*_SUPPLIERS, **changes)).with_plugins(rule())


@pytest.mark.parametrize(("rule", "least"), _OPTIMA)
def test_an_lp_that_starts_without_arcs_finds_those_that_a_rule_calls_for(as_if_large, rule, least):
    graph = build_graph(under(rule))
    model = build_model(graph, make_goal(graph.accounts, "total"))
    solution = LP(model).route(np.ones(model.n_binaries, bool), Clock(None))
    assert model.goal.value(solution.costs) == pytest.approx(least)


@pytest.mark.parametrize("size", ["as_if_large", "as_if_huge"])
@pytest.mark.parametrize(("rule", "least"), _OPTIMA)
def test_the_search_for_a_large_network_proves_the_optimum(request, size, rule, least):
    request.getfixturevalue(size)
    plan = solve(network := under(rule))
    assert plan.status == "optimal" and check_plan(network, plan)
    assert [plan.total, plan.bound] == pytest.approx([least, least])


@pytest.mark.parametrize("size", ["as_if_large", "as_if_huge"])
def test_a_site_search_decides_a_binary_variable_that_has_no_site(request, size):
    request.getfixturevalue(size)
    result = minimize(SiteProblem(under(Deal)), SiteSearch(), ("n_gen", 5), seed=1)
    assert result.F[0] == pytest.approx(-150)


_SCENARIOS = {
    "scenarios": rows("scenario", ("low",), ("high",)),
    "demand": rows(
        "customer item quantity scenario", ("Town", "tea", 60, "low"), ("Town", "tea", 100, "high")
    ),
    "settings": {"tail_level": 0.5},
}
_RECOURSE = {
    "demand": {0: {"quantity": 60, "deviation": 40}},
    "settings": {"recourse": "yes", "gamma_demand": 1},
}


@pytest.mark.parametrize("by_cuts", [False, True], ids=["milp", "cuts"])
@pytest.mark.parametrize(
    ("futures", "objective", "least"),
    [
        (_SCENARIOS, "total", 50 - 19 * 80),
        (_SCENARIOS, "tail", 50 - 19 * 60),  # the worse future is the one that earns less
        (_RECOURSE, "total", 50 - 19 * 60),
    ],
    ids=["mean", "tail", "recourse"],
)
def test_futures_may_earn_money_from_an_amount_of_the_design(
    tune, monkeypatch, futures, objective, least, by_cuts
):
    if by_cuts:
        tune("size", few_scenario_columns=0, few_recourse_columns=0)
        for milp in "solve_whole", "generate":
            monkeypatch.setattr(_search, milp, lambda *_: pytest.fail("Branch and cut gave up."))
    plan = solve(network := under(Reservation, **futures), objective=objective)
    assert plan.status == "optimal" and check_plan(network, plan)
    assert [plan.value, plan.bound] == pytest.approx([least, least], rel=2e-6)
