"""What the package's other parts read of a network, and the networks that they derive from it."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt._vocabulary import CUSTOMER
from scn_opt.io import Table, keyword
from scn_opt.network.cells._columns import AXES, Columns, empty_table
from scn_opt.network.cells._findings import Findings
from scn_opt.network.reading._reading import keep_blank_costs
from scn_opt.network.tables._additions import schema_with
from scn_opt.network.tables._groups import members
from scn_opt.network.tables._lanes import completed, lane_items, mode_names, unit_amounts
from scn_opt.network.tables._measures import rate_of, with_measures
from scn_opt.network.tables._periods import first_period, unrolled
from scn_opt.network.tables._scenarios import without_absent
from scn_opt.network.tables._schema import SETTINGS, TABLES
from scn_opt.plugins import Plugin

if TYPE_CHECKING:
    from scn_opt.network._network import Network


def tables_of(network: Network) -> Mapping[str, Columns]:
    """A read-only view of the unrolled tables as arrays, for the package's other parts."""
    return MappingProxyType(network._tables)


def ruled_tables_of(network: Network) -> Mapping[str, Columns]:
    """The unrolled tables as users' rules read them: before any change by `with_cells`.

    Solvers alter demands and capacities for their own ends, which must not alter a rule.
    """
    return MappingProxyType({**network._tables, **network._originals})


def without_plugin(network: Network, plugin: Plugin) -> Network:
    """The network with the same tables, and without this plug-in."""
    other = copy.copy(network)
    other.plugins = tuple(kept for kept in network.plugins if kept.name != plugin.name)
    return other


def scenarios_of(network: Network) -> dict[str, tuple[float, Network]]:
    """Each scenario's probability, and the network as it is then. Empty if there are none."""
    return {f.name: (f.probability, _certain(network, f.tables, f.lanes)) for f in network._futures}


def mean_of(network: Network) -> Network:
    """The network without scenarios whose numbers are the scenarios' means."""
    mean = _certain(network, network._tables, network._lanes)
    mean._originals = dict(network._originals)
    return mean


def without_scenarios(network: Network) -> Network:
    """The network of the rows that name no scenario. It is not checked."""
    tables = without_absent(unrolled(network._typed, schema_of(network), Findings()))
    keep_blank_costs(tables["lanes"])
    return _certain(network, tables, lane_items(tables, network._settings["detour_factor"]))


def _certain(network: Network, tables: dict[str, Columns], lanes: dict[str, Array]) -> Network:
    certain = copy.copy(network)
    certain._tables = tables | {"scenarios": empty_table(TABLES["scenarios"])}
    certain._lanes, certain._futures, certain._originals = lanes, (), {}
    certain._source, certain._is_derived = None, True
    return certain


def without_budgets(network: Network) -> Network:
    """The network with its quantities and capacities as they stand, and no protection."""
    return network.with_settings(gamma_supply=0, gamma_demand=0, gamma_outage=0, recourse=0)


def has_two_stages(network: Network) -> bool:
    """Whether its flows are chosen once the future is known: with scenarios, or with recourse."""
    return bool(network._futures or network.settings["recourse"])


def under(network: Network, settings: Mapping[str, float], overrides: Any = ()) -> Network:
    """The network under a plan's settings. The opt-in ones that those leave out were not set."""
    unset = [name for name in network.settings if SETTINGS[name].opt_in] if settings else []
    values = {name: SETTINGS[name].default for name in unset} | dict(settings)
    return network.with_settings(
        **values | {keyword(name): v for name, v in dict(overrides).items()}
    )


def lanes_of(network: Network) -> Mapping[str, Array]:
    """A read-only view of the lane-items, with all the columns that `lane_items` names."""
    return MappingProxyType(completed(network._lanes))


def modes_of(network: Network) -> tuple[str, ...]:
    """The names for which the lane-items' `mode` is a code. The first is the blank mode."""
    return mode_names(network._tables["lanes"])


def measures_of(network: Network) -> dict[str, Array]:
    """What an open site, a unit of throughput and a unit on a lane-item add to each measure."""
    tables, detour_factor = network._tables, network._settings["detour_factor"]
    names = first_period(tables["measures"])["measure"]
    amounts = {name: np.zeros((len(tables[name]), len(names))) for name in ("sites", "operations")}
    amounts["lanes"] = np.zeros((len(network._lanes["item"]), len(names)))
    for at, measure in enumerate(names):
        for name in "sites", "operations":
            amounts[name][:, at] = np.nan_to_num(tables[name][measure])
        rate = rate_of(measure)
        amounts["lanes"][:, at] = unit_amounts(tables, network._lanes, measure, rate, detour_factor)
    amounts["sites"][tables["sites"]["role"] == CUSTOMER] = 0  # they are neither open nor closed
    return amounts


def group_members(network: Network) -> sparse.csr_array:
    """For each group and site, whether the site counts in the group."""
    tables, pairs = network._tables, members(network._tables)
    shape = len(tables["groups"]), len(tables["sites"])
    return sparse.csr_array((np.ones(len(pairs[0]), bool), pairs), shape)


def schema_of(network: Network) -> dict[str, Table]:
    """The network's own schema: our tables, and what its plug-ins and measures add to them."""
    return with_measures(schema_with(network._additions), network._typed["measures"]["measure"])


def sheets_of(network: Network) -> dict[str, dict[str, list[Any]]]:
    """The columns of each table that the network uses, spelled as people type them."""
    return {name: network._columns(name) for name in used_tables(network)}


def used_tables(network: Network) -> list[str]:
    """The names of its tables, without the opt-in ones that have no rows."""
    schema = schema_of(network)
    return [name for name in schema if not schema[name].opt_in or len(network._typed[name])]


def with_cells(network: Network, table: str, column: str, rows: Any, value: Any) -> Network:
    """The network with these cells of an unrolled column changed. It is not checked again.

    With periods, a typed cell stands for several of these, so `rows` does not show the change.
    """
    other, old = copy.copy(network), network._tables[table]
    cells = old[column].copy()
    cells[rows] = value
    other._tables = network._tables | {table: replace(old, data=old.data | {column: cells})}
    other._source, other._is_derived = None, True
    other._originals = {table: old, **network._originals}
    if not any(len(network._typed[axis]) for axis in AXES):
        other._typed = other._tables
    return other
