"""The limits on measures."""

from collections.abc import Iterator

import numpy as np

from scn_opt._vocabulary import HIGHER
from scn_opt.plan._checker._comparing import over, under
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """In each period, a measure ≤ its limit, or ≥ it where higher is better."""
    table = facts.tables["measures"]
    amounts = facts.along_measures(facts.measured)
    scales = facts.along_measures(facts.measure_scales)
    for row, (name, limit) in enumerate(zip(table["measure"], table["limit"], strict=True)):
        if np.isnan(limit) or name in facts.as_stated:
            continue
        breaks, side = (under, "under") if table["better"][row] == HIGHER else (over, "over")
        if breaks(amounts[row], limit, scales[row]):
            yield (
                f"The measure {name}{facts.when('measures', row)} is {amounts[row]:.9g}, {side} "
                f"its limit of {limit:.9g}."
            )


def reroute(facts: Facts, lp: DraftLP) -> None:
    """Each measure keeps its limit."""
    table = facts.tables["measures"]
    for name, limit in zip(table["measure"], table["limit"], strict=True):
        if not np.isnan(limit):
            lp.limit_amount(name, limit)


RULE = CheckedRule(violations, reroute=reroute)
