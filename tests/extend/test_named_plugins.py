"""Where a plug-in is lacking or is the cause of a failure, the message names it."""

import pytest
from rule_networks import network_of, shop

from scn_opt import (
    InfeasibleError,
    InputError,
    NoPlanError,
    check_plan,
    pareto,
    solve,
    stress,
)
from scn_opt.extend import Constraint, Objective, Rule
from support import rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def rule(name, add=lambda model: None, check=lambda plan: None):
    methods = {"add": lambda self, model: add(model), "check": lambda self, plan: check(plan)}
    return type(name, (Rule,), methods)()


def sent_by(model, site):
    return model.throughput.where(site=site).sum()


def limit_on(site, amount, name):
    return rule(name, lambda model: model.require(sent_by(model, site) <= amount, "quota"))


def senders(plan):
    return {row["from"] for row in plan.flows}


SALES = rule("Sales", lambda model: model.cost(-5 * model.delivered, "sales"))


def test_a_stress_test_refuses_a_plan_whose_plugin_is_not_given():
    plain = network_of(shop())
    plan = solve(plain.with_plugins(SALES), "exact")
    with pytest.raises(InputError, match=r"plug-in Sales, which was not given.*--plugin"):
        stress(plain, plan, scenarios=2)
    result = stress(plain.with_plugins(SALES), plan, scenarios=2)
    assert result.rerouted["plan 1"] == pytest.approx([100 - 500] * 2)


def test_a_start_whose_plugin_is_not_given_draws_a_warning():
    plain = network_of(shop())
    start = solve(plain.with_plugins(SALES), "exact")
    with pytest.warns(UserWarning, match="plug-in Sales, which was not given"):
        assert solve(plain, "exact", start=start).total == pytest.approx(100)


def with_an_outage(*rules):
    return network_of(shop(settings={"recourse": "yes", "gamma_outage": 1})).with_plugins(*rules)


def test_the_rule_that_breaks_a_promise_is_named_and_no_other():
    network = with_an_outage(limit_on("South", 60, "Tight"), limit_on("North", 500, "Loose"))
    with pytest.raises(InfeasibleError, match="No design can keep the promise") as caught:
        solve(network, "exact")
    assert "Cause: the plug-in Tight (quota)" in str(caught.value)
    assert "Loose" not in str(caught.value)


def test_rules_that_must_all_be_lifted_are_named_together():
    rules = [limit_on("South", 60, "First"), limit_on("South", 70, "Second")]
    with pytest.raises(InfeasibleError) as caught:
        solve(with_an_outage(*rules, limit_on("North", 500, "Loose")), "exact")
    for name in "First", "Second":
        assert f"with the others here: the plug-in {name}" in str(caught.value)
    assert "Loose" not in str(caught.value)


def test_the_rule_under_which_no_design_serves_all_scenarios_is_named():
    def size_is_sales(model):
        size = model.variable("size", upper=500, design=True)
        model.require(model.delivered.sum() == size, "exact fit")

    tables = shop(scenarios=rows("scenario probability", ("low", 0.5), ("high", 0.5)))
    (wanted,) = tables["demand"]
    tables["demand"] = [
        wanted | {"scenario": "low"},
        wanted | {"scenario": "high", "quantity": 150},
    ]
    with pytest.raises(InfeasibleError, match="no one design serves them all") as caught:
        solve(network_of(tables).with_plugins(rule("Fit", size_is_sales)), "exact")
    assert "Cause: the plug-in Fit (exact fit)" in str(caught.value)


@pytest.mark.parametrize("search", [solve, pareto])
def test_a_check_that_rejects_every_plan_is_named(search):
    network = network_of(shop()).with_plugins(SALES, rule("Picky", check=lambda plan: "No."))
    with pytest.raises(NoPlanError, match=r"Picky rejects the plan.*add.*require") as caught:
        search(network, "exact")
    assert "different sizes" not in str(caught.value)
    assert "Sales" not in str(caught.value)


def test_a_worse_plan_that_passes_a_check_is_not_called_optimal():
    picky = rule("Picky", check=lambda plan: ["North sends."] if "North" in senders(plan) else [])
    tables = shop(sites={0: {"fixed_cost": 1}, 1: {"fixed_cost": 1}})
    network = network_of(tables).with_plugins(picky)
    start = solve(network, "exact", close=["North"])
    with pytest.warns(UserWarning, match="Picky rejects the plan"):
        plan = solve(network, "exact", start=start)
    assert (plan.status, senders(plan)) == ("feasible", {"South"})
    assert plan.bound == pytest.approx(101)


@pytest.mark.slow
@pytest.mark.parametrize("search", [solve, pareto])
def test_a_constraint_that_no_plan_keeps_is_named_with_its_least_value(search):
    tables = shop(operations={0: {"capacity": 60}, 1: {"capacity": 60}})
    lone = Constraint("lone site", lambda plans: plans.open.sum().values - 1)
    with pytest.raises(NoPlanError, match="keeps to the constraint lone site") as caught:
        search(network_of(tables).with_plugins(lone), generations=2)
    assert "least value of lone site in any plan found is 1," in str(caught.value)
    assert "exact" not in str(caught.value)


def test_a_front_of_an_objective_that_runs_out_of_time_does_not_advise_exact():
    peak = Objective("peak", lambda plans: plans.throughput.values.max(axis=1))
    with pytest.raises(NoPlanError, match="without the objective peak") as caught:
        pareto(network_of(shop()).with_plugins(peak), objectives=["total", "peak"], time_limit=1e-9)
    assert "exact" not in str(caught.value)


def test_a_big_m_that_is_off_is_no_bottleneck():
    def permits(model):
        sent = model.flow.sum(by="source")
        permit = model.variable("permit", like=sent, binary=True)
        model.require(sent <= 500 * permit, "permit")
        model.cost(10 * permit, "permits")
        model.require(sent_by(model, "North") <= 100, "quota")

    tables = shop(sites={0: {"fixed_cost": 1}, 1: {"fixed_cost": 1}})
    plan = solve(network_of(tables).with_plugins(rule("Permits", permits)), "exact")
    assert ("permit", "South") not in [(row["limit"], row["site"]) for row in plan.bottlenecks]
    assert "quota" in [row["limit"] for row in plan.bottlenecks]


@pytest.mark.parametrize("algorithm", ["exact", "auto"])
@pytest.mark.parametrize("left", [0, 1e-7, -1e-9])
def test_a_total_that_cancels_to_nearly_nothing_is_proven(algorithm, left):
    def grant(model):
        model.cost(0 * model.open.sum() - (8100 - left), "grant")

    tables = shop(sites={0: {"fixed_cost": 8000}, 1: {"fixed_cost": 8000}})
    network = network_of(tables).with_plugins(rule("Grant", grant))
    plan = solve(network, algorithm)
    assert (plan.status, plan.gap, plan.warnings) == ("optimal", 0, [])
    assert plan.total == pytest.approx(left, abs=1e-10)
    assert check_plan(network, plan)
