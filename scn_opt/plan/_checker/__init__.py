"""Every rule and cost, worked out again from a plan's rows.

This package shares no code with the decoder or the MILP beyond the tables and β, on purpose.
`_facts` reads the rows, `rules` holds what a plan must keep and pay, `_accounts` adds up the costs,
and `_claims` and `_summaries` compare all that with what the plan says of itself. `_futures` does
so for each scenario, and `_rerouting` gathers the LP in which a promise is tested.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from scn_opt._errors import InputError
from scn_opt._sums import sum_in_order
from scn_opt._text import table
from scn_opt.network import Network, as_decided, has_two_stages, require_network, under
from scn_opt.plan._checker._absent_plugins import allow_for_absent_plugins
from scn_opt.plan._checker._accounts import CheckedAccounts, accounts_of
from scn_opt.plan._checker._claims import CLAIMS
from scn_opt.plan._checker._comparing import differ
from scn_opt.plan._checker._facts import Facts, facts_of
from scn_opt.plan._checker._futures import futures_of
from scn_opt.plan._checker._summaries import SUMMARIES
from scn_opt.plan._checker.rules import RULES
from scn_opt.plan._earlier import advice_on_notes, with_modes
from scn_opt.plan._plan import Plan, require_plan

_SHOWN = 30  # violations in a printed verdict


@dataclass(frozen=True)
class PlanCheck:
    """The checker's verdict. It is true if the plan breaks no rule.

    Attributes:
        violations: Each broken rule and each misstated number, in words.
        objectives: The four costs, as the checker finds them.
        measures: The amount of each of the network's measures, as the checker finds it.
        promise: With recourse, a sentence that says that the promise is proven. Else empty.
        doubt: With recourse, a sentence if time ran out before it was either proven or broken.
        advice: If the plan fails, a sentence on a likely cause outside the plan. Else empty.
        unchecked: Sentences on what could not be checked, such as a plug-in that was not given.
    """

    violations: tuple[str, ...]
    objectives: dict[str, float]
    measures: dict[str, float] = field(default_factory=dict)
    promise: str = ""
    doubt: str = ""
    advice: str = ""
    unchecked: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return not self.violations

    def __str__(self) -> str:
        unchecked = "\n- ".join(["Not checked:", *self.unchecked]) if self.unchecked else ""
        if self.violations:
            count = len(self.violations)
            rest = [f"And {count - _SHOWN:,} more."] if count > _SHOWN else []
            head = f"The plan fails {count:,} check{'s' if count > 1 else ''}:"
            listed = "\n- ".join([head, *self.violations[:_SHOWN], *rest])
            return "\n".join(filter(None, [listed, self.advice, unchecked]))
        costs = self.objectives | {"total": sum_in_order(self.objectives.values())}
        tables = [
            table([{kind: name, "amount": value} for name, value in amounts.items()])
            for kind, amounts in (("cost", costs), ("measure", self.measures))
            if amounts
        ]
        head = "The plan keeps every rule, and its costs are as stated."
        if unchecked:
            head = "The plan passes every check that could be made."
        head = f"{head} {self.promise or self.doubt}".strip()
        return "\n\n".join(filter(None, [head, unchecked, *tables]))


def check_rows(network: Network, plan: Plan) -> PlanCheck:
    """All of `check_plan` that needs no solver, which is all but the promise of recourse."""
    return _read_and_check(network, plan)[1]


def as_meant(network: Network, plan: Plan) -> Plan:
    """The plan, with the modes of its lanes if it lacks them and does not hold without them."""
    completed = with_modes(network, plan)
    return plan if completed is plan else _read_and_check(under(network, plan.settings), plan)[0]


def _read_and_check(network: Network, plan: Plan) -> tuple[Plan, PlanCheck]:
    """A flow without a mode is on the lane that has none. Failing that, see `with_modes`."""
    verdict = _verdict(network, plan)
    if not verdict and (completed := with_modes(network, plan)) is not plan:
        second = _verdict(network, completed)
        if len(second.violations) <= len(verdict.violations):
            plan, verdict = completed, second
    if not verdict:
        verdict = replace(verdict, advice=advice_on_notes(network, plan))
    return plan, verdict


def _verdict(network: Network, plan: Plan) -> PlanCheck:
    network = as_decided(network, require_plan(plan).options)
    outdated = []
    if _has_outdated_lines(plan):
        plan = replace(plan, cost_lines=[])
        outdated = ["The cost lines do not add up to the plan's costs, so they are not its own."]
    with np.errstate(over="ignore", invalid="ignore"):  # what is not finite fails its comparison
        if has_two_stages(require_network(network)):
            futures = futures_of(network, plan)
            facts, accounts = futures.facts, futures.accounts
            violations, unchecked = futures.violations, futures.unchecked
        else:
            facts = facts_of(network, plan)
            facts, accounts, unchecked = allow_for_absent_plugins(facts, accounts_of(facts))
            violations = list(_violations(facts, accounts))
    return PlanCheck(
        tuple(violations), accounts.costs, facts.measures, unchecked=(*unchecked, *outdated)
    )


def _has_outdated_lines(plan: Plan) -> bool:
    """Whether a plan's flows and costs were edited, and its lines left as they were.

    Without plug-ins the lines only explain a plan, and a program that edits one need not know them.
    """
    if plan.plugins or not plan.cost_lines:
        return False
    return any(
        differ(sum_in_order(row["amount"] for row in plan.cost_lines if row["under"] == name), cost)
        for name, cost in plan.objectives.items()
    )


def _violations(facts: Facts, accounts: CheckedAccounts) -> Iterator[str]:
    """All that is wrong with a plan for a network of one future."""
    if facts.plan.scenarios:
        yield "The plan has scenarios, but the network has neither those nor recourse."
    yield from facts.unreadable
    for rule in RULES:
        yield from rule.violations(facts)
    for claim in CLAIMS + SUMMARIES:
        yield from claim(facts, accounts)


def require_sound(network: Network, plan: Plan, label: str) -> Plan:
    """The plan `as_meant`, if its rows pass the checker under the settings that it records."""
    plan, verdict = _read_and_check(under(network, require_plan(plan).settings), plan)
    if not verdict:
        raise InputError(f"{label} does not belong to the network {network.name}. {verdict}")
    return plan
