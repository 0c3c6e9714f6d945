"""What a plan says of itself, against what its rows come to. What it leaves out is not missed."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from scn_opt._arrays import sums
from scn_opt.plan._checker._accounts import CheckedAccounts
from scn_opt.plan._checker._comparing import RELATIVE, differ, misstated, over, under
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._rows import stated
from scn_opt.plan._format import PROVEN
from scn_opt.plan._plan import amounts_of_totals

_METRIC_ROUNDING = 1e-9  # of the LP-metric's weights, since it is a difference and may be 0


def volumes(facts: Facts, _accounts: CheckedAccounts) -> Iterator[str]:
    """Check each throughput and load that the plan states."""
    handled = sums(facts.tables["operations"]["site"], facts.throughput, len(facts.site_open))
    for rows, key, actual, name in (
        (facts.operation_rows, "throughput", facts.throughput, facts.operation_name),
        (facts.site_rows, "throughput", handled, facts.site_name),
        (facts.site_rows, "load", facts.load, facts.site_name),
    ):
        given = stated(rows, key, actual)
        for row in np.flatnonzero(differ(given, actual)):
            yield misstated(f"{name(row)}: {key}", given[row], actual[row])


def undelivered(facts: Facts, _accounts: CheckedAccounts) -> Iterator[str]:
    """If the plan lists undelivered demand, it lists all: planned − delivered for each row."""
    if facts.plan.undelivered:
        actual = np.maximum(facts.planned - facts.delivered, 0)
        given = stated(facts.undelivered_rows, "quantity", np.zeros(len(actual)))
        for row in np.flatnonzero(differ(given, actual, facts.planned)):
            yield misstated(f"{facts.demand_name(row)}: undelivered", given[row], actual[row])


def costs(facts: Facts, accounts: CheckedAccounts) -> Iterator[str]:
    """Check the four costs that the plan states, and the amounts that follow from the totals."""
    for name, given in amounts_of_totals(facts.plan).items():
        actual = accounts.of_totals.get(name, math.nan)
        if differ(given, actual, accounts.scale(name)):
            yield misstated(f"The {name}", given, actual)
    for name, cost in accounts.costs.items():
        given = facts.plan.objectives.get(name, math.nan)
        if differ(given, cost, accounts.scale(name)):
            yield misstated(f"The {name} cost", given, cost)


def cost_lines(facts: Facts, accounts: CheckedAccounts) -> Iterator[str]:
    """If the plan lists its cost lines, it lists all, each once and under its own cost."""
    if not facts.plan.cost_lines:
        return
    given: dict[tuple[str, str], float] = {}
    for row in facts.plan.cost_lines:
        if row["under"] not in accounts.costs:
            yield f"The cost line {row['line']} is under {row['under']}, which is no cost."
        elif (row["line"], row["under"]) in given:
            yield f"The cost line {row['line']} is listed twice."
        else:
            given[row["line"], row["under"]] = row["amount"]
    actual = accounts.by_line
    for name, cost in actual | given:
        said, found = given.get((name, cost), 0.0), actual.get((name, cost), 0.0)
        if differ(said, found, accounts.line_scale(cost)):
            yield misstated(f"The cost line {name}, under {cost},", said, found)


def measures(facts: Facts, accounts: CheckedAccounts) -> Iterator[str]:
    """Check that each measure that the plan states is the network's, and has that amount."""
    for name, given in facts.plan.measures.items():
        if name not in facts.measures:
            yield f"The plan gives the measure {name}, which the network does not have."
        elif differ(given, facts.measures[name], accounts.scale(name)):
            yield misstated(f"The measure {name}", given, facts.measures[name])
    for name in facts.plan.maximized:
        if name in facts.measures and name not in facts.maximized:
            yield f"The plan has {name} as maximized, but in measures lower is better."


def earnings(facts: Facts, accounts: CheckedAccounts) -> Iterator[str]:
    """Revenue = Σ price × delivered, and profit = Σ price × planned demand − total."""
    plan, full = facts.plan, accounts.full_revenue
    if plan.revenue is not None and differ(plan.revenue, accounts.revenue, full):
        yield misstated("The revenue", plan.revenue, accounts.revenue)
    profit, scale = full - accounts.total, max(full, abs(accounts.total), accounts.scale("total"))
    if plan.profit is not None and differ(plan.profit, profit, scale):
        yield misstated("The profit", plan.profit, profit)


def caps(facts: Facts, accounts: CheckedAccounts) -> Iterator[str]:
    """The plan keeps its own caps (eq. 31). On a measure where higher is better, it is a floor."""
    amounts = _amounts(facts, accounts)
    for name, cap in facts.plan.options.get("caps", {}).items():
        what = f"The measure {name}" if name in facts.measures else f"The {name} cost"
        if name not in amounts:
            yield f"The plan has a cap on {name}, which is no cost and no measure of the network."
        elif name in facts.maximized:
            if under(amounts[name], cap, accounts.scale(name)):
                yield f"{what} of {amounts[name]:.9g} is under its cap, a floor of {cap:.9g}."
        elif over(amounts[name], cap, accounts.scale(name)):
            yield f"{what} of {amounts[name]:.9g} is over its cap of {cap:.9g}."


def optimality(facts: Facts, accounts: CheckedAccounts) -> Iterator[str]:
    """Check the stated value, that the bound is no worse, and that they meet if `optimal`."""
    plan, proven = facts.plan, False
    value = _amounts(facts, accounts).get(plan.objective)
    if value is None:
        value = plan.value  # the LP-metric rests on ideals, which one plan cannot bear out
    elif plan.value is not None and differ(plan.value, value, accounts.scale(plan.objective)):
        yield misstated(f"The value of the objective {plan.objective}", plan.value, value)
    if value is not None and plan.bound is not None:
        sign, beyond = (-1, "below") if plan.objective in facts.maximized else (1, "above")
        noise = RELATIVE * accounts.scale(plan.objective)
        if plan.objective == "lp" and (weights := plan.options.get("weights")):
            noise = _METRIC_ROUNDING * max(sum(weights.values()), 1)
        allowed = 1.001 * (PROVEN * abs(value) + noise)  # 1.001 for rounding
        proven = sign * (value - plan.bound) <= allowed
        if over(sign * plan.bound, sign * value + noise):
            yield f"The bound of {plan.bound:.9g} is {beyond} the plan's own {value:.9g}."
    if plan.status == "optimal" and not proven:
        yield "The plan is called optimal, but no bound proves it."


CLAIMS: tuple[Callable[[Facts, CheckedAccounts], Iterator[str]], ...] = (
    volumes,
    undelivered,
    costs,
    cost_lines,
    measures,
    earnings,
    caps,
    optimality,
)


def _amounts(facts: Facts, accounts: CheckedAccounts) -> dict[str, float]:
    """All that a cap or an objective can name."""
    return accounts.amounts | facts.measures
