"""Every rule and cost, worked out again from a plan's rows.

This package shares no code with the decoder or the MILP beyond the tables and β, on purpose.
`_facts` reads the rows, `rules` holds what a plan must keep, `_accounts` what it costs, and
`_claims` and `_summaries` compare all that with what the plan says of itself. `_futures` does
so for each scenario, and `_rerouting` writes the LP in which a promise is tested.
"""

from dataclasses import dataclass, field

import numpy as np

from scn_opt._errors import InputError
from scn_opt._text import table
from scn_opt.network._network import Network, has_two_stages, require_network, under
from scn_opt.network._what_if import as_decided
from scn_opt.plan._checker._accounts import accounts_of
from scn_opt.plan._checker._claims import CLAIMS
from scn_opt.plan._checker._facts import facts_of
from scn_opt.plan._checker._futures import futures_of
from scn_opt.plan._checker._summaries import SUMMARIES
from scn_opt.plan._checker.rules import RULES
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
    """

    violations: tuple[str, ...]
    objectives: dict[str, float]
    measures: dict[str, float] = field(default_factory=dict)
    promise: str = ""
    doubt: str = ""

    def __bool__(self) -> bool:
        return not self.violations

    def __str__(self) -> str:
        if self.violations:
            count = len(self.violations)
            rest = [f"And {count - _SHOWN:,} more."] if count > _SHOWN else []
            head = f"The plan fails {count:,} check{'s' * (count > 1)}:"
            return "\n- ".join([head, *self.violations[:_SHOWN], *rest])
        costs = self.objectives | {"total": sum(self.objectives.values())}
        tables = [
            table([{kind: name, "amount": value} for name, value in amounts.items()])
            for kind, amounts in (("cost", costs), ("measure", self.measures))
            if amounts
        ]
        head = (
            f"The plan keeps every rule, and its costs are as stated. {self.promise or self.doubt}"
        )
        return "\n\n".join([head.strip(), *tables])


def check_rows(network: Network, plan: Plan) -> PlanCheck:
    """All of `check_plan` that needs no solver, which is all but the promise of recourse."""
    network = as_decided(network, require_plan(plan).options)
    with np.errstate(over="ignore", invalid="ignore"):  # what is not finite fails its comparison
        if has_two_stages(require_network(network)):
            futures = futures_of(network, require_plan(plan))
            return PlanCheck(
                tuple(futures.violations), futures.accounts.costs, futures.facts.measures
            )
        facts = facts_of(network, require_plan(plan))
        accounts = accounts_of(facts)
        violations = (
            *["The plan has scenarios, but the network has neither those nor recourse."]
            * bool(plan.scenarios),
            *facts.unreadable,
            *(violation for rule in RULES for violation in rule(facts)),
            *(violation for claim in CLAIMS + SUMMARIES for violation in claim(facts, accounts)),
        )
    return PlanCheck(violations, accounts.costs, facts.measures)


def require_sound(network: Network, plan: Plan, label: str) -> Plan:
    """The plan, if its rows pass the checker under the settings that it records."""
    if not (verdict := check_rows(under(network, require_plan(plan).settings), plan)):
        raise InputError(f"{label} does not belong to the network {network.name}. {verdict}")
    return plan
