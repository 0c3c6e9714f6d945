"""Users' rules, run on a network, and what of them cannot be honoured."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import sums
from scn_opt._errors import InputError
from scn_opt.expressions import Comparison
from scn_opt.network._views import has_two_stages, scenarios_of, tables_of
from scn_opt.network.statements._recorder import Recorder
from scn_opt.network.statements._statement import Charge, Requirement, Statement, Variable
from scn_opt.network.tables._measures import taken_by
from scn_opt.plugins import Objective, PluginError, Rule, blamed

if TYPE_CHECKING:
    from scn_opt.network._network import Network


def rules_in(network: Network) -> list[Rule]:
    """Those of a network's plug-ins that are rules."""
    return [plugin for plugin in network.plugins if isinstance(plugin, Rule)]


def statement_of(network: Network) -> Statement:
    """What the rules say of a network without scenarios. They read `ruled_tables_of`.

    It is never kept for later, since a user may change a rule's numbers between two solves.
    """
    recorder = Recorder(network)
    for rule in rules_in(network):
        recorder.rule = rule.name
        with blamed(rule, rule.add):
            _require_nothing(rule.add(recorder))  # type: ignore[func-returns-value]
    return recorder.finished()


def _require_nothing(returned: object) -> None:
    """An `add` that yields has not run at all, and a comparison that it returns is not kept."""
    parts = returned if isinstance(returned, list | tuple) else [returned]
    if any(isinstance(part, Generator | Comparison) for part in parts):
        raise InputError(
            "Its add must call model.require, model.cost or model.measure, and neither yield nor "
            "return anything."
        )


def statements_of(network: Network) -> Iterator[Statement]:
    """The statement of each scenario in turn, or the only one."""
    futures = [future for _, future in scenarios_of(network).values()]
    return map(statement_of, futures or [network])


def check_plugins(network: Network) -> list[str]:
    """Run the rules, so that a fault shows at once. Returns a warning for each idle part of one."""
    measures, idle = set(tables_of(network)["measures"]["measure"]), dict[str, bool]()
    first = None
    for statement in statements_of(network) if rules_in(network) else ():
        first = first or statement
        measures |= statement.better.keys()
        if has_two_stages(network):
            require_stages(first, statement)
        for part, has_effect in _effects(statement):
            warning = (
                f"The plug-in {part.rule} writes {part.name} to no effect here: it selects "
                "nothing, or its data is all blank, 0 or unlimited."
            )
            idle[warning] = idle.get(warning, True) and not has_effect
    for plugin in network.plugins:
        owner = "a measure" if plugin.name in measures else taken_by(plugin.name)
        if isinstance(plugin, Objective) and owner:
            raise PluginError(f"The Objective {plugin.name} has the name of {owner}. Rename it.")
    return [warning for warning, is_idle in idle.items() if is_idle]


def _effects(statement: Statement) -> Iterator[tuple[Requirement | Charge, bool]]:
    """Each requirement, cost and measure, and whether it can make any difference."""
    for required in statement.requirements:
        yield required, len(required.constant) > 0
    for charge in statement.costs + statement.measures:
        yield charge, bool(len(charge.columns) or charge.constant.any())


def require_stages(first: Statement, other: Statement) -> None:
    """Refuse what a design cannot be, given the statements of the first future and of any."""
    for variable in other.variables:
        if variable.binary and not variable.design:
            raise _refusal(
                variable,
                f"Its variable {variable.name} is binary, but with scenarios or recourse only the "
                "design has yes-or-no decisions. Give it design=True.",
            )
    if other is not first:
        _require_one_design(first, other)


def _require_one_design(first: Statement, other: Statement) -> None:
    """The design is chosen before the future is known, so it must be the same in two scenarios."""
    for kind in "variables", "costs", "measures":
        parts = getattr(first, kind), getattr(other, kind)
        names = [{part.name for part in listed} for listed in parts]
        for part in (part for listed in parts for part in listed):
            if part.name not in names[0] & names[1]:
                raise _refusal(part, f"It writes {part.name} in some scenarios only.")
    others = {variable.name: variable for variable in other.variables}
    for variable in first.variables:
        twin = others[variable.name]
        if (variable.design or twin.design) and not (
            variable.design == twin.design
            and variable.entries.rows() == twin.entries.rows()
            and np.array_equal(variable.upper, twin.upper)
        ):
            raise _refusal(
                variable,
                f"Its variable {variable.name} is of the design, so its entries and its upper "
                "cannot differ by scenario.",
            )
    for charge in first.costs + first.measures:
        paid = [_paid_by_design(statement, charge) for statement in (first, other)]
        if not np.allclose(paid[0], paid[1], rtol=1e-12, atol=0):
            raise _refusal(
                charge,
                f"What the design adds to {charge.name} differs by scenario. Only flows, "
                "throughput, stock and variables that are not of the design may do that.",
            )


def _paid_by_design(statement: Statement, like: Charge) -> np.ndarray:
    """What each site and each variable of the design adds to a charge's line or measure."""
    amounts = np.zeros(statement.width)
    for charge in statement.costs + statement.measures:
        if (charge.name, charge.account) == (like.name, like.account):
            amounts += sums(charge.columns, charge.amounts, statement.width)
    return amounts[statement.of_design]


def _refusal(part: Variable | Charge, cause: str) -> PluginError:
    return PluginError(f"The plug-in {part.rule} cannot be honoured. {cause}{part.line}")
