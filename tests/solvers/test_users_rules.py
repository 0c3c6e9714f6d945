"""What solves, fronts and stress tests make of users' rules: rewards, and assumed bounds."""

import warnings

import pytest

from scn_opt import (
    InfeasibleError,
    Network,
    NoPlanError,
    export_model,
    pareto,
    solve,
    stress,
    sweep,
)
from scn_opt.extend import Constraint, Rule
from support import exported_optimum, rows


def plants(*plugins, holding_cost=None, storage=None, periods=(), **settings):
    """For 10 boxes, A costs 5 + 10 × 1 with 10 × 3 of carbon, and B 8 + 10 × 4 with none."""
    return Network(
        sites=rows(
            "site role fixed_cost storage",
            ("A", "manufacturer", 5, storage),
            ("B", "manufacturer", 8),
            ("C", "customer"),
        ),
        items=rows("item kind", ("box", "product")),
        operations=rows("site item holding_cost", ("A", "box", holding_cost), ("B", "box")),
        lanes=rows("from to transport_cost carbon_cost", ("A", "C", 1, 3), ("B", "C", 4, 0)),
        demand=rows("customer item quantity shortage_cost", ("C", "box", 10, 1)),
        periods=rows("period", *zip(periods)),
        settings=settings,
        plugins=plugins,
    )


class Subsidy(Rule):
    """Each box delivered earns 20."""

    def add(self, model):
        model.cost(-20 * model.delivered, "subsidy")


class Reserve(Rule):
    """A keeps a fifth of what it makes in stock."""

    def add(self, model):
        stock, made = model.stock.where(site="A"), model.throughput.where(site="A")
        model.require(stock >= 0.2 * made, "reserve")


class HalfEach(Rule):
    """No plant sends more than half of the demand in the tables."""

    def add(self, model):
        half = 0.5 * model.delivered.column("quantity").sum()
        model.require(model.flow.sum(by="source") <= half, "half each")


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_negative_total_is_proven_and_may_be_capped(method, tmp_path):
    plan = solve(plants(Subsidy()), method, caps={"total": -100})
    assert (plan.status, plan.total, plan.warnings) == ("optimal", pytest.approx(45 - 200), [])
    assert plan.bound == pytest.approx(-155)
    assert plan.cost_to_serve[0]["marginal_cost"] == pytest.approx(4 - 20)
    export_model(plants(Subsidy()), tmp_path / "model.lp")
    assert exported_optimum(tmp_path / "model.lp") == pytest.approx(-155)


def test_a_negative_cap_that_cannot_hold_is_explained():
    with pytest.raises(InfeasibleError, match="the least of any plan is -155, which is 45 more"):
        solve(plants(Subsidy()), caps={"total": -200})


def test_a_front_may_lie_below_0():
    front = pareto(plants(Subsidy()), "exact", objectives=["total", "carbon"])
    assert (front.status, front.F.round(6).tolist()) == ("complete", [[-155, 30], [-152, 0]])
    with pytest.raises(ValueError, match="Its least: total -155"):
        front.choose(caps={"total": -160})


def test_a_stress_test_has_negative_costs_within_their_intervals():
    network = plants(Subsidy(), omega=0.2, gamma_demand=1)
    (row,) = sweep(network, gamma=[1], scenarios=20, workers=1).rows
    assert row["rerouted_mean_low"] < row["rerouted_mean"] < row["rerouted_mean_high"] < -100


def test_a_rule_that_reads_the_demand_is_named_where_the_demand_is_varied():
    network = plants(HalfEach(), Subsidy(), omega=0.2, gamma_demand=0)
    plan = solve(network)
    assert "the plug-in HalfEach changes with the demand" in plan.marginal_note
    assert "Subsidy" not in plan.marginal_note
    with pytest.warns(UserWarning, match="The plug-in HalfEach reads a demand"):
        result = stress(network, plan, scenarios=20)
    assert result.shortage["plan 1"] == pytest.approx((result.demand - 10).clip(0))


def stocked(*plugins, **options):
    return plants(*plugins, periods=["one"], **{"holding_cost": 0.01} | options)


def test_an_optimum_is_claimed_if_stock_beyond_the_assumed_bound_costs_more():
    plan = solve(stocked(Reserve(), holding_cost=1), "exact")
    assert (plan.status, plan.total) == ("optimal", pytest.approx(45 + 2.5))


def test_no_optimum_is_claimed_if_stock_beyond_the_assumed_bound_is_free(tmp_path):
    network = stocked(Reserve(), holding_cost=0)
    with pytest.warns(UserWarning, match="not proven optimal. The plug-in Reserve .* a storage"):
        plan = solve(network, "exact")
    assert (plan.status, plan.total, plan.bound) == ("feasible", pytest.approx(45), 0)
    with pytest.warns(UserWarning, match="not proven complete. The plug-in Reserve"):
        assert pareto(network, "exact", objectives=["total", "carbon"]).status == "partial"
    with pytest.warns(UserWarning, match="limits the final stock"):
        export_model(network, tmp_path / "model.lp")
    with warnings.catch_warnings(action="error"):
        assert solve(stocked(Reserve(), holding_cost=0, storage=50), "exact").status == "optimal"


class NearlyAll(Rule):
    """A serves all, and keeps nearly all that it makes: 9,990 boxes beside the 10 that it sends."""

    def add(self, model):
        made = model.throughput
        model.require(made.where(site="B") <= 0, "none at B")
        model.require(model.stock.sum() >= 0.999 * made.sum(), "nearly all")


def test_a_network_is_not_called_infeasible_for_an_assumed_bound():
    with pytest.raises(NoPlanError, match="The plug-in NearlyAll") as caught:
        solve(stocked(NearlyAll(), holding_cost=0), "exact")
    assert not isinstance(caught.value, InfeasibleError)
    assert solve(stocked(NearlyAll(), holding_cost=0, storage=1e4), "exact").status == "optimal"


def test_a_constraint_may_ask_for_stock_beside_a_rule():
    """Each period needs 4 boxes in stock, which cost 1 each to hold. The subsidy is 2 × 200."""
    enough = Constraint("enough", lambda plans: 4 - plans.stock.sum().values)
    network = plants(Subsidy(), enough, periods=["one", "two"], holding_cost=1, storage=50)
    plan = solve(network, generations=2)
    assert plan.total == pytest.approx(2 * 45 + 2 * 4 - 400, rel=1e-5)
    assert (plan.status, plan.plugins) == ("feasible", ["Subsidy", "enough"])
