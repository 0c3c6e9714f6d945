"""A user's rule, on networks whose optimum is worked out by hand."""

import math
import sys
from dataclasses import replace

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from rule_networks import network_of, shop

from scn_opt import (
    InfeasibleError,
    InputError,
    SCNProblem,
    SiteProblem,
    check_plan,
    export_model,
    pareto,
    solve,
    stress,
)
from scn_opt.extend import Column, Rule, Table
from support import exported_optimum, rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def rule(function, columns=(), tables=()):
    """A rule called Mine, whose `add` is this function of the model."""
    own = {"add": lambda self, model: function(model), "columns": columns, "tables": tables}
    return type("Mine", (Rule,), own)()


def stocked(function, **cells):
    """Town takes 100 in each of two years. North sends at 1, buys at 2 and holds at 0.5."""
    operation = {"processing_cost": 2, "holding_cost": 0.5} | cells
    tables = shop("North", operations={0: operation}, periods=rows("period", ("1",), ("2",)))
    return network_of(tables).with_plugins(rule(function))


def floor(amount):
    return stocked(lambda model: model.require(model.stock.sum() >= amount, "floor"))


@pytest.mark.parametrize("amount", [20, 220, 221, 1e6])
@pytest.mark.parametrize("algorithm", ["exact", "auto", "idoa"])
def test_a_floor_on_stock_gives_the_right_optimum(amount, algorithm):
    limits = {"generations": 2, "pop_size": 6} if algorithm == "idoa" else {}
    plan = solve(floor(amount), algorithm, **limits)
    assert plan.total == pytest.approx(200 * 3 + amount * (2 + 2 * 0.5))
    assert plan.status == "optimal"


def test_a_floor_on_stock_holds_in_every_problem_front_and_file(tmp_path):
    network, best = floor(221), pytest.approx(1263)
    problem = SCNProblem(network, "total")
    assert minimize(problem, GA(pop_size=4), ("n_gen", 2), seed=1).F[0] == best
    assert SiteProblem(network).decode([True, True]).total == best
    front = pareto(network, objectives=["processing", "operating"], time_limit=5)
    assert [plan.total for plan in front.plans] == [best]
    export_model(network, tmp_path / "model.lp")
    assert exported_optimum(tmp_path / "model.lp") == best


@pytest.mark.slow
def test_a_floor_on_stock_holds_in_the_searches_for_large_networks(as_if_huge, tune):
    tune("size", few_arcs=0)
    assert solve(floor(221), time_limit=10).total == pytest.approx(1263)


def test_a_rule_whose_need_of_stock_has_no_bound_is_proven_by_what_stock_costs():
    def cover(model):
        model.require(model.stock >= 0.5 * model.throughput, "cover")

    # 200 are bought in the first year, and 100 of them kept. The second needs no more.
    plan = solve(stocked(cover), "exact")
    assert (plan.total, plan.status) == (pytest.approx(200 * 3 + 50), "optimal")


def test_where_stock_is_free_such_a_rule_leaves_no_proof():
    def cover(model):
        model.require(model.stock >= 0.5 * model.throughput, "cover")

    plan = solve(stocked(cover, processing_cost=0, holding_cost=0), "exact")
    assert (plan.total, plan.status) == (pytest.approx(200), "feasible")
    assert plan.bound < 200
    assert "Mine may have a use for any amount of stock" in plan.warnings[0]


def test_a_reward_for_stock_fills_the_room_or_is_refused():
    def reward(model):
        model.cost(-5 * model.stock, "reserve premium")

    def limited(model):
        reward(model)
        model.require(model.stock <= 700, "room")

    plan = solve(stocked(limited), "exact")
    assert (plan.total, plan.status) == (pytest.approx(600 + 700 * (2 + 1 - 10)), "optimal")
    assert {"line": "reserve premium", "under": "operating", "amount": -7000} in plan.cost_lines
    with pytest.raises(InputError, match="Mine cannot be honoured: North could pile up tea"):
        solve(stocked(reward))


def test_a_reward_that_its_own_limit_bounds_is_honoured_beside_unlimited_stock():
    def reward(model):
        kept = model.stock.where(site="North")
        model.require(kept <= 10, "room")
        model.cost(-5 * kept, "reserve premium")

    keeping = {"processing_cost": 2, "holding_cost": 0.5}
    plan = solve(network_of(shop(operations={0: keeping, 1: keeping})).with_plugins(rule(reward)))
    assert (plan.total, plan.status) == (pytest.approx(300 + 10 * (2.5 - 5)), "optimal")


def test_a_rule_that_is_changed_between_two_solves_is_read_again():
    limit = [90]
    network = network_of(shop()).with_plugins(
        rule(lambda model: model.require(model.throughput <= limit[0], "limit"))
    )
    first = solve(network)
    limit[0] = 60
    assert (first.total, solve(network).total) == pytest.approx((110, 140))
    assert not check_plan(network, first)


def test_a_plant_that_is_read_as_a_supplier_answers_to_its_own_role():
    def add(model):
        model.require(model.throughput.where(role="manufacturer") <= 60, "limit")

    tables = shop(sites={0: {"role": "plant"}, 1: {"role": "plant"}})
    network = network_of({name: tables[name] for name in ("sites", "lanes", "demand")})
    assert solve(network.with_plugins(rule(add))).total == pytest.approx(140)


def test_a_rule_that_selects_nothing_draws_a_warning():
    def add(model):
        model.require(model.throughput.where(role="depot") <= 60, "limit")

    with pytest.warns(UserWarning, match="Mine writes limit to no effect"):
        network = network_of(shop()).with_plugins(rule(add))
    assert "to no effect" in solve(network).warnings[0]


def shared(share):
    def add(model):
        sent = model.throughput.sum(by="site")
        model.require(sent <= sent.column("most") * sent.sum(), "share")

    own = rule(add, [Column("sites", "most", default=1)])
    return network_of(shop(sites={0: {"most": share}, 1: {"most": 0.5}})).with_plugins(own)


def test_a_rule_is_named_as_a_bottleneck_and_as_a_cause():
    plan = solve(shared(0.6))
    assert plan.total == pytest.approx(60 + 2 * 40)
    (limit,) = plan.bottlenecks
    assert (limit["limit"], limit["site"], limit["saving"]) == ("share", "North", 1)
    with pytest.raises(InfeasibleError, match=r"Cause: the plug-in Mine \(share\)"):
        solve(shared(0.3))


def test_a_stress_test_keeps_a_limit_and_waives_a_minimum():
    def add(model):
        model.require(model.throughput.where(site="North") <= 90, "limit")
        model.require(model.throughput.sum() >= 100, "minimum")

    network = network_of(shop(demand={0: {"deviation": 50}})).with_plugins(rule(add))
    result = stress(network, solve(network), scenarios=60, seed=1)
    (costs,) = result.rerouted.values()
    delivered = np.minimum(result.demand, 100)
    assert delivered.min() < 90
    assert costs == pytest.approx(delivered + np.maximum(delivered - 90, 0))


def rebate(model):
    """2 back on each unit that North sends beyond 90, if it is contracted."""
    sent = model.throughput.where(site="North")
    contracted = model.variable("contracted", like=sent, binary=True, design=True)
    beyond = model.variable("beyond", like=sent)
    model.require(beyond <= sent - 90 * contracted, "beyond")
    model.require(beyond <= 500 * contracted, "if contracted")
    model.cost(-2 * beyond, "rebate")


def test_a_minimum_that_is_stated_through_variables_never_sets_them_free():
    network = network_of(shop(demand={0: {"deviation": 50}})).with_plugins(rule(rebate))
    result = stress(network, solve(network), scenarios=60, seed=1)
    (costs,) = result.rerouted.values()
    delivered = np.minimum(result.demand, 100)
    assert delivered.min() < 90
    assert costs == pytest.approx(delivered - 2 * np.maximum(delivered - 90, 0))
    # While North is out it earns no rebate, and South delivers.
    plan = solve(network.with_settings(recourse="yes", gamma_outage=1))
    assert (plan.total, plan.status) == (pytest.approx(200), "optimal")


def test_a_table_of_its_own_gives_a_variable_its_entries():
    def add(model):
        offers = model.table("offers")
        taken = model.variable("taken", like=offers, binary=True)
        model.require(model.throughput <= (taken * offers.column("volume")).sum(by="site"), "offer")
        model.cost(taken * offers.column("fee"), "fees", under="processing")

    offers = Table(
        "offers", ["site", "offer"], columns=[Column("offers", c) for c in ("volume", "fee")]
    )
    given = ("North", "small", 30, 10), ("North", "large", 80, 200), ("South", "any", 100, 5)
    tables = {"offers": rows("site offer volume fee", *given)}
    network = network_of(shop()).with_plugins(rule(add, tables=[offers]), tables=tables)
    plan = solve(network)
    assert plan.total == pytest.approx(10 + 30 + 5 + 2 * 70)
    assert [(row["site"], row["offer"]) for row in plan.tables["taken"]] == [
        ("North", "small"),
        ("South", "any"),
    ]
    assert not check_plan(network, replace(plan, variables={"taken": plan.variables["taken"][1:]}))


def in_lots(big_m, least):
    def add(model):
        used = model.variable("used", like=model.flow, binary=True)
        model.require(model.flow <= big_m * used, "if used")
        model.require(model.flow >= least - big_m * (1 - used), "lot")

    return network_of(shop(operations={0: {"capacity": 90}})).with_plugins(rule(add))


@pytest.mark.parametrize("big_m", [1e3, 1e9, 1e14])
def test_a_big_m_neither_hides_a_rule_from_the_solver_nor_from_the_checker(big_m):
    plan = solve(in_lots(big_m, 30))
    assert (plan.total, plan.status) == (pytest.approx(70 + 2 * 30), "optimal")
    (violation,) = check_plan(in_lots(big_m, 40), plan).violations
    assert "requires lot, which is missed by 10 at source South" in violation
    with pytest.raises(InfeasibleError):
        solve(in_lots(big_m, 101))


def test_a_measure_is_an_objective_and_a_cap():
    network = network_of(shop()).with_plugins(
        rule(lambda model: model.measure("local", model.flow.where(source="South"), "higher"))
    )
    assert solve(network, objective="local").measures == {"local": pytest.approx(100)}
    assert solve(network, caps={"local": 30}).total == pytest.approx(130)


def unbounded(model):
    model.cost(-1 * model.variable("gift"), "gifts")


def late_binary(model):
    model.variable("shift", binary=True)


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda model: 1 / 0, "ZeroDivisionError"),
        (lambda model: model.open.where(site="Nort"), "Did you mean 'North'"),
        (lambda model: model.require(model.open <= math.nan, "a"), "NaN at site North"),
        (lambda model: model.require(model.open >= math.inf, "a"), "an unlimited amount"),
        (lambda model: model.require(model.open <= [1, 1, 1], "a"), r"the shape \(3,\)"),
        (lambda model: sys.exit("no"), "SystemExit: no"),
        (lambda model: model.require(True, "a"), "takes a comparison"),
        (lambda model: model.cost(model.open, "fixed", under="carbon"), "is under operating"),
        (lambda model: model.measure("total", model.open), "the name of an objective"),
        (lambda model: model.variable("x", upper=-1), "upper is not a number of 0 or more"),
    ],
)
def test_a_fault_is_one_error_with_the_rules_name_and_line(add, message):
    with pytest.raises(InputError, match=message) as caught:
        network_of(shop()).with_plugins(rule(add))
    assert "The plug-in Mine" in str(caught.value)
    assert f"test_rules.py, line {add.__code__.co_firstlineno}: (lambda model" in str(caught.value)


def test_what_cannot_be_honoured_is_refused_by_name():
    with pytest.raises(InputError, match=r"(?s)Mine cannot be honoured.*gift.*upper=.*model\.cost"):
        solve(network_of(shop()).with_plugins(rule(unbounded)))
    futures = network_of(shop(scenarios=rows("scenario", ("low",), ("high",))))
    with pytest.raises(InputError, match=r"Mine cannot be honoured.*shift.*design=True"):
        futures.with_plugins(rule(late_binary))
    with pytest.raises(InputError, match=r"Mine cannot be honoured.*shift.*design=True"):
        solve(network_of(shop()).with_plugins(rule(late_binary)).with_settings(recourse="yes"))


def yielding(model):
    yield model.require(model.open <= 0, "never run")


@pytest.mark.parametrize("add", [yielding, lambda model: model.open.sum() <= 0])
def test_an_add_that_yields_or_returns_its_rule_is_not_passed_over(add):
    with pytest.raises(InputError, match=r"Mine has failed.*neither yield nor return"):
        network_of(shop()).with_plugins(rule(add))
