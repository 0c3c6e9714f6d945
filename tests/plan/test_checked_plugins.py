"""The checker on users' rules, objectives and constraints, with plans made by hand.

Town needs 100 tea. A unit costs 1 from North and 2 from South.
"""

import re
from dataclasses import replace

import pytest
from costed_by_hand import YEARS, YEARS_PLAN, network

from scn_opt import InputError, Network, Plan, check_plan
from scn_opt.extend import Constraint, Objective, Rule
from support import rows

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TABLES = {
    "sites": rows("site role", ("North", "supplier"), ("South", "supplier"), ("Town", "customer")),
    "items": rows("item kind", ("tea", "product")),
    "operations": rows("site item", ("North", "tea"), ("South", "tea")),
    "lanes": rows("from to transport_cost", ("North", "Town", 1), ("South", "Town", 2)),
    "demand": rows("customer item quantity", ("Town", "tea", 100)),
}
SEASONS = {
    "scenarios": rows("scenario probability", ("low", 0.5), ("high", 0.5)),
    "demand": rows(
        "customer item scenario quantity", ("Town", "tea", None, 100), ("Town", "tea", "high", 200)
    ),
}
OUTAGE = {"settings": {"recourse": "yes", "gamma_outage": 1}}
NORTH_OUT = rows("site item change quantity", ("North", None, "is out", None))


def shop(*plugins, **tables):
    return Network(**TABLES | tables, plugins=plugins)


def flows(north, south, **labels):
    sent = {"North": north, "South": south}
    return [
        {"from": site, "to": "Town", "item": "tea", "quantity": units} | labels
        for site, units in sent.items()
        if units
    ]


def plan_of(moved, transport, operating=0, carbon=0, **fields):
    costs = {"transport": transport, "processing": 0, "operating": operating, "carbon": carbon}
    operations = rows("site item", ("North", "tea"), ("South", "tea"))
    return Plan("feasible", costs, rows("site", ["North"], ["South"]), operations, moved, **fields)


def rule(add, **attributes):
    return type("Mine", (Rule,), {"add": lambda self, model: add(model)} | attributes)()


class Overtime(Rule):
    """Each unit over 60 at a site costs 0.5, and counts as an hour."""

    def add(self, model):
        sent = model.throughput.sum(by="site")
        extra = model.variable("extra", like=sent)
        model.require(sent <= 60 + extra, "regular hours")
        model.cost(0.5 * extra, "overtime")
        model.measure("hours", extra)


OVERTIME = plan_of(
    flows(100, 0),
    transport=100,
    operating=20,
    plugins=["Overtime"],
    variables={"extra": [{"site": "North", "value": 40}]},
    measures={"hours": 40},
    cost_lines=rows(
        "line under amount", ("outbound freight", "transport", 100), ("overtime", "operating", 20)
    ),
)


def with_extra(*entries):
    return replace(OVERTIME, variables={"extra": rows("site value", *entries)})


def test_a_rules_costs_and_measures_are_worked_out_from_its_variables():
    verdict = check_plan(shop(Overtime()), OVERTIME)
    assert (verdict.violations, verdict.unchecked) == ((), ())
    assert (verdict.objectives["operating"], verdict.measures) == (20, {"hours": 40})


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (
            with_extra(("North", 30)),
            "The rule Overtime requires regular hours, which is missed by 10 at site North.",
        ),
        (
            with_extra(("North", 50)),
            "The cost line overtime, under operating, is given as 20, but is 25.",
        ),
        (with_extra(("North", 50)), "The measure hours is given as 40, but is 50."),
        (
            with_extra(("North", 41), ("South", -1)),
            "The variable extra of the rule Overtime, at site South, is -1, under 0.",
        ),
        (
            with_extra(("North", 40), ("West", 1)),
            "The variable extra of the rule Overtime, at site West, is unknown or listed twice.",
        ),
        (
            with_extra(("North", 40), ("North", 40)),
            "The variable extra of the rule Overtime, at site North, is unknown or listed twice.",
        ),
        (
            with_extra(("North", None)),
            "The variable extra of the rule Overtime, at site North, is None.",
        ),
    ],
)
def test_each_flaw_names_the_rule_and_the_entry(plan, message):
    assert message in check_plan(shop(Overtime()), plan).violations


def test_a_plan_made_without_a_rule_has_its_variables_at_0():
    assert check_plan(shop(Overtime()), plan_of(flows(60, 40), 140)).violations == ()
    assert check_plan(shop(Overtime()), plan_of(flows(100, 0), 100)).violations == (
        "The rule Overtime requires regular hours, which is missed by 40 at site North.",
    )


@pytest.mark.parametrize("factor", [1e-9, 1, 1e9])
@pytest.mark.parametrize(("north", "holds"), [(60.00001, True), (60.001, False), (59.999, False)])
def test_the_tolerance_goes_by_the_size_of_the_terms(factor, north, holds):
    def add(model):
        model.require(factor * model.throughput.where(site="North") == factor * 60, "quota")

    plan = plan_of(flows(north, 100 - north), 200 - north)
    assert bool(check_plan(shop(rule(add)), plan)) == holds


@pytest.mark.parametrize(
    ("options", "value", "fault"),
    [
        ({"binary": True}, 0.5, "0.5, but must be 0 or 1"),
        ({"binary": True}, 2, "2, over its upper bound of 1"),
        ({"upper": 7}, 8, "8, over its upper bound of 7"),
    ],
)
def test_a_variable_keeps_its_bounds_and_is_whole(options, value, fault):
    mine = rule(lambda model: model.variable("x", **options))
    plan = plan_of(flows(100, 0), 100, variables={"x": [{"value": value}]})
    assert check_plan(shop(mine), plan).violations == (
        f"The variable x of the rule Mine is {fault}.",
    )


def test_a_requirement_holds_in_each_period_and_its_cost_is_weighted():
    def add(model):
        model.require(model.throughput.where(item="pack") <= 20, "shift")
        model.cost(model.throughput.where(item="pack"), "fixed")

    plan = replace(YEARS_PLAN, periods=[], profit=None)
    verdict = check_plan(network(tables=YEARS).with_plugins(rule(add)), plan)
    assert verdict.objectives["operating"] == 598.5 + 10 + 25 / 2 + 5 / 4
    assert verdict.violations[0] == (
        "The rule Mine requires shift, which is missed by 5 at period 2031, site M, item pack."
    )


def test_what_a_rule_adds_to_a_measure_is_priced_once_and_counts_against_its_limit():
    mine = rule(lambda model: model.measure("co2", 0.1 * model.flow))
    measures = rows("measure price limit", ("co2", 3, 9))
    lanes = [lane | {"co2": 0} for lane in TABLES["lanes"]]
    plan = plan_of(flows(100, 0), 100, carbon=30)
    assert check_plan(shop(mine, measures=measures, lanes=lanes), plan).violations == (
        "The measure co2 is 10, over its limit of 9.",
    )


def test_costs_that_cancel_are_compared_at_the_size_of_their_terms():
    mine = rule(lambda model: model.cost(-1 * model.flow, "rebate", under="transport"))
    plan = replace(plan_of(flows(100, 0), 1e-12), status="optimal", value=1e-12, bound=-1e-12)
    assert check_plan(shop(mine), plan).violations == ()
    assert not check_plan(shop(mine), plan_of(flows(100, 0), 0.01))


def test_a_rules_own_check_is_given_every_variable():
    def check(self, plan):
        yield f"{len(plan.flows)} flows and {len(plan.variables['x'])} entries."

    mine = rule(lambda model: model.variable("x", upper=1), check=check)
    assert check_plan(shop(mine), plan_of(flows(60, 40), 140)).violations == (
        "The rule Mine finds: 2 flows and 0 entries.",
    )


@pytest.mark.parametrize(
    ("check", "cause"),
    [
        (lambda self, plan: [1 / 0], "ZeroDivisionError"),
        (lambda self, plan: [True], "must yield sentences, not True"),
    ],
)
def test_a_fault_in_a_rules_own_check_names_the_rule_and_its_line(check, cause):
    mine = rule(lambda model: None, check=check)
    with pytest.raises(InputError, match=rf"(?s)plug-in Mine.*{cause}.*test_checked_plugins"):
        check_plan(shop(mine), plan_of(flows(100, 0), 100))


PEAK = Objective("peak", lambda plans: plans.throughput.values.max(axis=1))
SMALL = Constraint("small", lambda plans: plans.throughput.values - 150)


def test_an_objective_is_a_measure_that_can_be_capped():
    plan = plan_of(flows(60, 40), 140, objective="peak", value=60, measures={"peak": 60})
    assert check_plan(shop(PEAK), plan).violations == ()
    wrong = replace(plan, measures={"peak": 50}, options={"caps": {"peak": 55}})
    assert check_plan(shop(PEAK), wrong).violations == (
        "The measure peak is given as 50, but is 60.",
        "The measure peak of 60 is over its cap of 55.",
    )


def test_over_scenarios_an_objective_is_an_expectation_and_a_constraint_holds_in_each():
    plan = plan_of(flows(100, 0, scenario="low") + flows(200, 0, scenario="high"), 150)
    verdict = check_plan(shop(PEAK, SMALL, **SEASONS), plan)
    assert verdict.measures == {"peak": 150}
    assert verdict.violations == (
        "In high: The constraint small comes to 50, and must be 0 or less.",
    )


class Contract(Rule):
    """A site sends no more than is reserved beforehand, at 0.1 a unit."""

    def add(self, model):
        sent = model.throughput.sum(by="site")
        reserved = model.variable("reserved", like=sent, design=True)
        model.require(sent <= reserved, "reservation")
        model.cost(0.1 * reserved, "reservations")


BOTH_SEASONS = flows(100, 0, scenario="low") + flows(200, 0, scenario="high")
SEASONAL = plan_of(
    BOTH_SEASONS,
    transport=150,
    operating=20 + 0.5 * (40 + 140) / 2,
    plugins=["Contract", "Overtime"],
    variables={
        "reserved": rows("site value", ("North", 200)),
        "extra": rows("site scenario value", ("North", "low", 40), ("North", "high", 140)),
    },
    measures={"hours": 90},
    tail=290,
    scenarios=rows(
        "scenario transport operating total hours",
        ("low", 100, 40, 140, 40),
        ("high", 200, 90, 290, 140),
    ),
)


def test_over_scenarios_only_the_designs_variables_are_the_same_in_all():
    seasonal = shop(Contract(), Overtime(), **SEASONS)
    assert check_plan(seasonal, SEASONAL).violations == ()
    reserved = rows("site scenario value", ("North", "low", 100), ("North", "high", 200))
    plan = replace(SEASONAL, variables=SEASONAL.variables | {"reserved": reserved})
    assert (
        "The variable reserved of the rule Contract, at site North, is 100 in low and 200 in high, "
        "but is chosen before the future is known."
    ) in check_plan(seasonal, plan).violations


def test_a_variables_row_for_an_unknown_scenario_is_named():
    extra = [*SEASONAL.variables["extra"], {"site": "South", "scenario": "wet", "value": 1}]
    plan = replace(SEASONAL, variables=SEASONAL.variables | {"extra": extra})
    (violation,) = check_plan(shop(Contract(), Overtime(), **SEASONS), plan).violations
    assert violation.startswith("Rows of the variable extra have the scenario wet")


def test_without_its_plugin_a_plan_is_checked_as_far_as_it_can_be():
    verdict = check_plan(shop(), OVERTIME)
    assert (verdict.violations, verdict.objectives["operating"]) == ((), 20)
    text = str(verdict)
    assert "keeps every rule" not in text
    assert "made with the plug-in Overtime, which was not given" in text
    assert "These costs are taken as stated: 20 of overtime." in verdict.unchecked
    assert "These measures are taken as stated, without any limits: hours." in verdict.unchecked


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"flows": flows(90, 0)}, "tea at Town: 90 arrives, but 100 should."),
        (
            {"objectives": OVERTIME.objectives | {"operating": 5}},
            "The operating cost is given as 5, but is 20.",
        ),
        ({"options": {"caps": {"hours": 30}}}, "The measure hours of 40 is over its cap of 30."),
    ],
)
def test_without_its_plugin_all_other_flaws_are_found(changes, message):
    verdict = check_plan(shop(), replace(OVERTIME, **changes))
    assert message in verdict.violations
    assert "Not checked:" in str(verdict)


@pytest.mark.parametrize("given", [(), (Contract(),), (Overtime(),)])
def test_over_scenarios_what_an_absent_plugin_adds_is_taken_as_stated(given):
    verdict = check_plan(shop(*given, **SEASONS), SEASONAL)
    assert verdict.violations == ()
    assert verdict.unchecked
    wrong = replace(SEASONAL, scenarios=[row | {"transport": 150} for row in SEASONAL.scenarios])
    assert "In low: the transport is given as 150, but is 100." in str(
        check_plan(shop(*given, **SEASONS), wrong)
    )


def test_a_plan_that_names_no_plugin_is_not_taken_at_its_word():
    verdict = check_plan(shop(), replace(OVERTIME, plugins=[]))
    assert "The operating cost is given as 20, but is 0." in verdict.violations


NORTH_FAILS = flows(100, 0, scenario="nominal") + flows(0, 100, scenario="worst")


def test_a_promise_is_tested_with_a_rules_variables_and_costs():
    extra = rows("site scenario value", ("North", "nominal", 40), ("South", "worst", 40))
    plan = plan_of(NORTH_FAILS, 200, 20, worst_case=NORTH_OUT, variables={"extra": extra})
    assert "proven afresh" in check_plan(shop(Overtime(), **OUTAGE), plan).promise


def test_a_promise_fails_where_a_rule_makes_another_event_dearer():
    def add(model):
        north = model.throughput.where(site="North")
        extra = model.variable("extra", like=north)
        penalty = model.variable("penalty", like=north)
        model.require(north <= 60 + extra, "regular hours")
        model.require(penalty >= 1e6 * extra, "penalty")
        model.cost(1e-5 * penalty, "overtime")

    moved = flows(60, 40, scenario="nominal") + flows(0, 100, scenario="worst")
    verdict = check_plan(shop(rule(add), **OUTAGE), plan_of(moved, 200, worst_case=NORTH_OUT))
    (violation,) = verdict.violations
    total = re.search(r"the best total is (\S+), not 200: South is out", violation)[1]
    assert float(total) == pytest.approx(100 + 40 * 10)


@pytest.mark.parametrize(("north", "holds"), [(100, True), (99, False)])
def test_a_promise_rests_on_the_designs_variables(north, holds):
    moved = flows(50, 50, scenario="nominal") + flows(0, 100, scenario="worst")
    reserved = {"reserved": rows("site value", ("North", north), ("South", 100))}
    plan = plan_of(moved, 200, 10 + north / 10, worst_case=NORTH_OUT, variables=reserved)
    verdict = check_plan(shop(Contract(), **OUTAGE), plan)
    assert bool(verdict.promise) == holds
    assert holds or "the design cannot keep the rules: South is out." in verdict.violations[0]


def test_a_minimum_at_a_site_is_lifted_while_the_site_is_out():
    mine = rule(lambda model: model.require(model.throughput >= 10, "floor"))
    moved = flows(90, 10, scenario="nominal") + flows(0, 100, scenario="worst")
    plan = plan_of(moved, 200, worst_case=NORTH_OUT)
    assert "proven afresh" in check_plan(shop(mine, **OUTAGE), plan).promise
    assert check_plan(shop(mine, **OUTAGE), replace(plan, flows=NORTH_FAILS)).violations == (
        "In nominal: The rule Mine requires floor, which is missed by 10 at site South, item tea.",
    )


@pytest.mark.parametrize(("rebate", "holds"), [(0.5, True), (3, False)])
def test_a_promise_is_tested_rightly_with_negative_costs(rebate, holds):
    def add(model):
        model.cost(-5 * model.flow.sum() - rebate * model.flow.where(source="South").sum(), "grant")

    plan = plan_of(NORTH_FAILS, 200, -500 - 100 * rebate, worst_case=NORTH_OUT)
    verdict = check_plan(shop(rule(add), **OUTAGE), plan)
    assert bool(verdict.promise) == holds
    assert holds or "the best total is -400, not -600: South is out." in verdict.violations[0]


@pytest.mark.parametrize(
    ("given", "recorded", "cause"),
    [((), ["Gone"], "that needs Gone"), ((SMALL,), ["small"], "no linear program holds small")],
)
def test_a_promise_that_cannot_be_tested_is_not_called_proven(given, recorded, cause):
    plan = plan_of(NORTH_FAILS, 200, worst_case=NORTH_OUT, plugins=recorded)
    verdict = check_plan(shop(*given, **OUTAGE), plan)
    assert (verdict.violations, verdict.promise) == ((), "")
    assert f"The promise of recourse is not tested, since {cause}." in verdict.unchecked
