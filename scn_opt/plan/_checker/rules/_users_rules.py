"""Users' linear rules, worked out from a plan's numbers and the values of its variables."""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import Array
from scn_opt.network import Requirement, Variable
from scn_opt.plan._checker._comparing import RELATIVE, over
from scn_opt.plan._checker._decisions import Decisions, variable_name
from scn_opt.plan._checker._draft import UNITS_IN_VOLUME, DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._lines import CostLine
from scn_opt.plan._checker.rules._rule import CheckedRule

_LAST_DIGITS = 2e-15  # the share of a big M that is lost when it is added to a constant
_ROUNDING = 1e-9  # of the terms that the design adds to a row of the LP


def violations(facts: Facts) -> Iterator[str]:
    """Each variable is within its bounds, and each requirement holds at each of its entries."""
    if (decisions := facts.decisions) is None:
        return
    for variable in decisions.statement.variables:
        yield from _bounds(variable, decisions.values[variable.columns])
    for requirement in decisions.statement.requirements:
        yield from _misses(requirement, decisions, facts.out)


def _bounds(variable: Variable, values: Array) -> Iterator[str]:
    is_fraction = variable.binary & (np.abs(values - np.round(values)) > RELATIVE)
    for entry in np.flatnonzero((values < 0) | over(values, variable.upper) | is_fraction).tolist():
        if values[entry] < 0:
            fault = "under 0"
        elif is_fraction[entry]:
            fault = "but must be 0 or 1"
        else:
            fault = f"over its upper bound of {variable.upper[entry]:.9g}"
        name = variable_name(variable, variable.entries.describe(entry))
        yield f"{name} is {values[entry]:.9g}, {fault}."


def _misses(requirement: Requirement, decisions: Decisions, out: tuple[int, ...]) -> Iterator[str]:
    """An entry may miss by a millionth of its larger side. An outage lifts its site's minimums.

    Yes-or-no terms are exact and count with the constant, so a big M that cancels excuses nothing.
    """
    matrix, is_binary = requirement.matrix, decisions.statement.is_binary
    given = matrix @ np.where(is_binary, decisions.values.round(), 0) + requirement.constant
    slack = matrix @ np.where(is_binary, 0, decisions.values) + given
    of_binaries = abs(matrix) @ np.where(is_binary, decisions.sizes, 0)
    both_sides = abs(matrix) @ np.where(is_binary, 0, decisions.sizes) + np.abs(given)
    both_sides += _LAST_DIGITS / RELATIVE * of_binaries
    missed = np.abs(slack) if requirement.is_equation else -slack
    broken = over(missed, 0, both_sides / 2)
    for sites in requirement.sites:
        broken &= ~(requirement.is_minimum & np.isin(sites, out))
    for entry in np.flatnonzero(broken).tolist():
        place = requirement.entries.describe(entry)
        yield (
            f"The rule {requirement.rule} requires {requirement.name}, which is missed by "
            f"{missed[entry]:.9g}{f' at {place}' if place else ''}."
        )


def cost_lines(facts: Facts) -> Iterator[CostLine]:
    """What the rules charge, and the price of what they add to a measure."""
    if (decisions := facts.decisions) is not None:
        for charge in decisions.statement.costs:
            yield CostLine(charge.name, charge.account, *decisions.charged(charge))


def reroute(facts: Facts, lp: DraftLP) -> None:
    """The variables that are not of the design become columns, and the requirements rows."""
    if (decisions := facts.decisions) is None:
        return
    statement = decisions.statement
    column = np.full(statement.width, -1)  # in the LP, for each of the statement's that can change
    column[statement.throughput] = lp.handled
    column[statement.stock] = lp.stock_after
    column[statement.flow] = lp.flow
    further = np.flatnonzero((column < 0) & ~statement.of_design)
    column[further] = lp.add_columns(*_bounds_and_units(decisions, lp, column, further))
    design = np.where(statement.of_design, decisions.values, 0)
    for requirement in statement.requirements:
        _add_rows(lp, requirement, column, design)
    for charge in statement.costs + statement.measures:
        changes = column[charge.columns] >= 0
        lp.rates[charge.account][column[charge.columns[changes]]] += charge.amounts[changes]


def _add_rows(lp: DraftLP, requirement: Requirement, column: Array, design: Array) -> None:
    """A row for each entry that is not about the design alone."""
    side = -(requirement.matrix @ design + requirement.constant)
    rounding = _ROUNDING * (abs(requirement.matrix) @ np.abs(design))
    terms = requirement.matrix.tocoo()
    changes = column[terms.col] >= 0
    entries = terms.row[changes].tolist()
    for entry, at, factor in zip(entries, terms.col[changes], terms.data[changes], strict=True):
        lp.add((requirement, entry), column[at], factor)
    for entry in dict.fromkeys(entries):
        if requirement.is_equation:
            lp.limit((requirement, entry), side[entry], side[entry])
            continue
        named = [sites[entry] for sites in requirement.sites if sites[entry] >= 0]
        lifting = set(named) if requirement.is_minimum[entry] else set()
        lp.limit((requirement, entry), low=side[entry] - rounding[entry], unless_out=lifting)


def _bounds_and_units(
    decisions: Decisions, lp: DraftLP, column: Array, further: Array
) -> tuple[Array, Array]:
    """For these columns of variables, an upper bound that is ample, and a size that suits each.

    A variable gets the most that any requirement can ask of it. Were that too little, a promise
    would be doubted, and never wrongly confirmed.
    """
    statement = decisions.statement
    upper = np.full(statement.width, np.inf)
    for variable in statement.variables:
        upper[variable.columns] = variable.upper

    def passed_on(of_goods: Array, rounds: int) -> Array:
        sizes = np.abs(decisions.values)
        sizes[column >= 0] = of_goods[column[column >= 0]]
        for _ in range(rounds):  # one variable may be bounded through another
            asked = _largest_needed(statement.requirements, sizes)
            sizes[further] = np.minimum(np.maximum(sizes, asked), upper)[further]
        return sizes[further]

    rounds = sum(not variable.design for variable in statement.variables)
    goods_upper = lp.finite_upper()
    declared_upper = upper[further]
    ample = np.where(
        np.isfinite(declared_upper), declared_upper, 2 * passed_on(goods_upper, rounds)
    )
    usual = passed_on(np.minimum(UNITS_IN_VOLUME * lp.unit, goods_upper), 1)
    return ample, np.where(usual > 0, usual, ample) / UNITS_IN_VOLUME


def _largest_needed(requirements: list[Requirement], sizes: Array) -> Array:
    """For each column, the most that it takes to outweigh all the other terms of any row."""
    asked = np.zeros(len(sizes))
    for requirement in requirements:
        terms = abs(requirement.matrix).tocoo()
        whole = abs(requirement.matrix) @ sizes + np.abs(requirement.constant)
        others = whole[terms.row] - terms.data * sizes[terms.col]
        np.maximum.at(asked, terms.col, others / terms.data)
    return asked


RULE = CheckedRule(violations, cost_lines, reroute=reroute)
