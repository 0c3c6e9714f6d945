"""A plan that was made with plug-ins which the network lacks. What they add is taken as stated.

A plug-in may add to any cost line or measure, also to one of ours. So each that is not as the
checker finds it is taken as stated, and is named among what could not be checked.
"""

from dataclasses import replace

import numpy as np

from scn_opt._text import amount, listing, series_of
from scn_opt.network import Network
from scn_opt.plan._checker._accounts import CheckedAccounts
from scn_opt.plan._checker._comparing import differ
from scn_opt.plan._checker._facts import Facts, absent_plugins
from scn_opt.plan._checker._lines import CostLine
from scn_opt.plan._plan import Plan, amounts_of_totals


def made_with_absent(network: Network, plan: Plan) -> str:
    """As in "was made with the plug-in X, which was not given". Empty if none is absent."""
    if not (absent := absent_plugins(network, plan)):
        return ""
    if len(absent) == 1:
        return f"was made with the plug-in {absent[0]}, which was not given"
    return f"was made with the plug-ins {series_of(absent)}, which were not given"


def allow_for_absent_plugins(
    facts: Facts, accounts: CheckedAccounts
) -> tuple[Facts, CheckedAccounts, list[str]]:
    """The facts and accounts with what absent plug-ins add, and sentences on what is unchecked."""
    plan = facts.plan
    variables = facts.decisions.statement.variables if facts.decisions else []
    known = {variable.name for variable in variables}
    unchecked = []
    if strays := [name for name in plan.variables if name not in known]:
        unchecked.append(f"These variables belong to no rule that was given: {listing(strays)}.")
    if not (absent := absent_plugins(facts.network, plan)):
        return facts, accounts, unchecked
    them = "them" if len(absent) > 1 else "that"
    unchecked.insert(
        0,
        f"The plan {made_with_absent(facts.network, plan)}. Whether it keeps {them} is not known.",
    )

    lines = _further_lines(facts, accounts)
    names = {line.under for line in lines}
    if lines:
        names |= {"total", *accounts.of_totals}
        of_totals = accounts.of_totals | amounts_of_totals(plan)
        accounts = replace(accounts, lines=[*accounts.lines, *lines], of_totals=of_totals)
        parts = [f"{amount(line.amounts.sum())} of {line.name}" for line in lines]
        unchecked.append(f"These costs are taken as stated: {listing(parts)}.")

    found = facts.measures
    measures = {
        name: given
        for name, given in plan.measures.items()
        if name not in found or differ(given, found[name], accounts.scale(name))
    }
    if measures:
        unchecked.append(
            f"These measures are taken as stated, without any limits: {listing(list(measures))}."
        )
    facts = replace(
        facts,
        undated_measures=facts.undated_measures | measures,
        maximized=facts.maximized | (set(plan.maximized) - found.keys()),
        as_stated=frozenset(names | measures.keys()),
    )
    return facts, accounts, unchecked


def _further_lines(facts: Facts, accounts: CheckedAccounts) -> list[CostLine]:
    """By how much the plan's lines are over the checker's. Without lines, its four costs count."""
    plan, costs = facts.plan, accounts.costs
    found = accounts.by_line
    given = {(row["line"], row["under"]): row["amount"] for row in plan.cost_lines}
    if not given:
        found = {(cost, cost): value for cost, value in costs.items()}
        given = {(cost, cost): value for cost, value in plan.objectives.items()}
    lines = []
    for name, cost in found | given:
        said, actual = given.get((name, cost), 0.0), found.get((name, cost), 0.0)
        if cost in costs and differ(said, actual, accounts.line_scale(cost)):
            amounts = np.zeros(len(accounts.scales(cost)))
            amounts[0] = said - actual
            lines.append(CostLine(name, cost, amounts, -2 * np.minimum(amounts, 0)))
    return lines
