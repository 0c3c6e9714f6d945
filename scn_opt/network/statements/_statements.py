"""Users' rules, run on a network, and what of them cannot be honoured."""

from __future__ import annotations

import weakref
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from scn_opt._arrays import sums
from scn_opt.network._views import has_two_stages, scenarios_of, tables_of
from scn_opt.network.statements._recorder import Recorder
from scn_opt.network.statements._statement import Charge, Statement, Variable
from scn_opt.network.tables._measures import _TAKEN
from scn_opt.plugins import Objective, PluginError, Rule, blamed

if TYPE_CHECKING:
    from scn_opt.network._network import Network

_KNOWN: dict[int, Statement] = {}  # by the network's id, for as long as it lives


def rules_in(network: Network) -> list[Rule]:
    """Those of a network's plug-ins that are rules."""
    return [plugin for plugin in network.plugins if isinstance(plugin, Rule)]


def statement_of(network: Network) -> Statement:
    """What the rules say of a network without scenarios. They read `ruled_tables_of`."""
    if id(network) not in _KNOWN:
        recorder = Recorder(network)
        for rule in rules_in(network):
            recorder.rule = rule.name
            with blamed(rule, rule.add):
                rule.add(recorder)
        _KNOWN[id(network)] = recorder.finished()
        weakref.finalize(network, _KNOWN.pop, id(network), None)
    return _KNOWN[id(network)]


def statements_of(network: Network) -> Iterator[Statement]:
    """The statement of each scenario in turn, or the only one."""
    futures = [future for _, future in scenarios_of(network).values()]
    return map(statement_of, futures or [network])


def check_plugins(network: Network) -> None:
    """Run the rules, so that a fault shows at once, and refuse what cannot be honoured."""
    measures = set(tables_of(network)["measures"]["measure"])
    if rules_in(network):
        statements = statements_of(network)
        first = next(statements)
        measures |= first.better.keys()
        for variable in first.variables:
            if variable.binary and not variable.design and has_two_stages(network):
                raise _refusal(
                    variable,
                    f"Its variable {variable.name} is binary, but with scenarios or recourse only "
                    "the design has yes-or-no decisions. Give it design=True.",
                )
        for other in statements:
            _require_one_design(first, other)
    for plugin in network.plugins:
        owner = "a measure" if plugin.name in measures else _TAKEN.get(plugin.name)
        if isinstance(plugin, Objective) and owner:
            raise PluginError(f"The Objective {plugin.name} has the name of {owner}. Rename it.")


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
