"""Which of users' rules depend on numbers that an analysis varies.

A rule is run once, on the tables as they are. So what it works out from a demand or a capacity
stays as it is when a stress test or a marginal value moves that number.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from scn_opt.network import (
    Network,
    Statement,
    mean_of,
    rules_in,
    statement_of,
    tables_of,
    with_cells,
)
from scn_opt.plugins import PluginError

_FACTOR = 1 + 2**-10  # any change will do that is more than rounding


def rules_that_read(network: Network, columns: Iterable[tuple[str, str]]) -> list[str]:
    """The names of the rules that write something else if these tables' columns change."""
    if not rules_in(network):
        return []
    moved = network = mean_of(network)
    for table, column in columns:
        moved = with_cells(
            moved, table, column, slice(None), tables_of(moved)[table][column] * _FACTOR
        )
    moved._originals = {}  # which rules would otherwise go on reading
    try:
        before, after = _numbers(statement_of(network)), _numbers(statement_of(moved))
    except PluginError:  # a rule may insist on its data, and then it surely reads them
        return [rule.name for rule in rules_in(network)]
    return [rule.name for rule in rules_in(network) if before[rule.name] != after[rule.name]]


def _numbers(statement: Statement) -> dict[str, list[Any]]:
    """All that each rule has written, in a form that can be compared."""
    numbers = defaultdict(list)
    for variable in statement.variables:
        numbers[variable.rule].append(variable.upper.tobytes())
    for requirement in statement.requirements:
        numbers[requirement.rule] += (
            requirement.matrix.data.tobytes(),
            requirement.constant.tobytes(),
        )
    for charge in statement.costs + statement.measures:
        numbers[charge.rule] += charge.amounts.tobytes(), charge.constant.tobytes()
    return numbers
