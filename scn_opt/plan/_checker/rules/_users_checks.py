"""What users' rules find wrong with a plan by their own `check`."""

from collections.abc import Iterator
from dataclasses import replace

from scn_opt._errors import InputError
from scn_opt.network import rules_in
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker.rules._rule import CheckedRule
from scn_opt.plan._plan import Plan
from scn_opt.plugins import Rule, blamed


def violations(facts: Facts) -> Iterator[str]:
    """Each rule is given the whole plan, with a table for every variable, even if it is empty."""
    if facts.decisions is None:
        return
    variables = dict(facts.plan.variables)
    for variable in facts.decisions.statement.variables:
        variables.setdefault(variable.name, [])
    plan = replace(facts.plan, variables=variables)
    for rule in rules_in(facts.network):
        for complaint in _complaints(rule, plan):
            yield f"The rule {rule.name} finds: {complaint}"


def _complaints(rule: Rule, plan: Plan) -> list[str]:
    with blamed(rule, rule.check):
        found = rule.check(plan)
        complaints = [] if found is None else [found] if isinstance(found, str) else list(found)
        for complaint in complaints:
            if not isinstance(complaint, str):
                raise InputError(f"Its check must yield sentences, not {complaint!r:.60}.")
    return complaints


RULE = CheckedRule(violations, of_design=True, reroute=None)
