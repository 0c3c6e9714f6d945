"""Users' constraints, which may be any function of a plan."""

from collections.abc import Iterator

from scn_opt.plan._checker._comparing import over
from scn_opt.plan._checker._facts import Facts, as_population
from scn_opt.plan._checker.rules._rule import CheckedRule
from scn_opt.plugins import Constraint


def violations(facts: Facts) -> Iterator[str]:
    """Each user's constraint is at most 0, within a millionth, as its terms' size is unknown."""
    constraints = [plugin for plugin in facts.network.plugins if isinstance(plugin, Constraint)]
    if not constraints:
        return
    plans = as_population(facts.network, facts.site_open, facts.handling, facts.flows)
    for constraint in constraints:
        (value,) = constraint(plans)
        if over(value, 0, scale=1):
            yield f"The constraint {constraint.name} comes to {value:.9g}, and must be 0 or less."


RULE = CheckedRule(violations, reroute=None)
