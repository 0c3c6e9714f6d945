"""How many sites of a role or a group may be open."""

from collections import Counter
from collections.abc import Iterator

from scn_opt._vocabulary import ROLES
from scn_opt.io import keyword
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """In each period, a group's open sites number from min_open to max_open."""
    table, sites = facts.tables["groups"], facts.tables["sites"]
    if not len(table):
        return
    counts = Counter(
        (name, sites["period"][site])
        for site in facts.site_rows
        for name in {ROLES[sites["role"][site]], keyword(sites["group"][site])}
    )
    for row, group in enumerate(table["group"]):
        count, when = counts[keyword(group), table["period"][row]], facts.when("groups", row)
        has = f"The group {group} has {count} open site{'' if count == 1 else 's'}{when}"
        if count < table["min_open"][row]:
            yield f"{has}, and min_open is {table['min_open'][row]:g}."
        if count > table["max_open"][row]:
            yield f"{has}, and max_open is {table['max_open'][row]:g}."


RULE = CheckedRule(violations, reroute=None)
