"""The network: checked tables, and nothing else."""

import copy
import math
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt import _notebook
from scn_opt._arrays import Array
from scn_opt._errors import InputError, Problem, did_you_mean
from scn_opt._text import listing
from scn_opt.io._cells import keyword
from scn_opt.io._table import Column, Table
from scn_opt.network._columns import AXES, Columns, defaults_of, empty_table
from scn_opt.network._findings import Findings, labelled
from scn_opt.network._groups import members
from scn_opt.network._lanes import completed, lane_items, mode_names, unit_amounts
from scn_opt.network._measures import rate_of, with_measures
from scn_opt.network._periods import first_period, unrolled
from scn_opt.network._reading import keep_blank_costs, read_tables
from scn_opt.network._scenarios import Future, without_absent
from scn_opt.network._schema import CUSTOMER, KINDS, ROLES, SETTINGS, TABLES
from scn_opt.network._settings import Settings, changed, spelled


class Network:
    """A supply chain network, checked when it is made and unchanging afterwards.

    Each table is a list of dicts, a dict of columns, or a data frame, with the columns that the
    manual lists. `settings` may also be a plain dict such as `{"omega": 0.05}`, and `periods` or
    `scenarios` a plain list such as `[2030, 2031]`. `lanes` and `demand` may be matrices, also as
    a frame with names in its index, or as a dict of dicts. Without `bom`, `items` and `operations`
    may be left out.

    Args:
        name: What reports call the network.
        decimal: "." or ",": the decimal mark in text such as `1,200`, where a table does not
            show it.
        columns: Your own headers for columns, as in `{"lanes.transport_cost": "Haulier quote"}`.
        plugins: Your own rules, objectives and constraints, as in `[PlantShare()]`.

    Raises:
        InputError: With every problem found, each with its table, row, column and remedy.

    Attributes:
        name: What reports call the network.
        plugins: Its plug-ins, as a tuple. To add one, use `with_plugins`.
        warnings: What looks odd but is allowed, with what can change the answer first. Each is
            also issued as a Python warning.
        problems: The warnings as records, each with its `message`, `source`, `table`, `row` and
            `column`, as in `InputError.problems`.
    """

    plugins: tuple[Any, ...] = ()
    problems: tuple[Problem, ...] = ()
    _futures: Sequence[Future] = ()
    _originals: Mapping[str, Columns] = MappingProxyType({})  # of the tables `with_cells` changed
    _decided: Mapping[str, list[str]] = MappingProxyType({})

    def __init__(
        self,
        *,
        sites: Any,
        demand: Any,
        items: Any = None,
        operations: Any = None,
        lanes: Any = None,
        bom: Any = None,
        settings: Any = None,
        sizes: Any = None,
        groups: Any = None,
        measures: Any = None,
        yields: Any = None,
        periods: Any = None,
        scenarios: Any = None,
        name: str = "network",
        decimal: str | None = None,
        columns: Mapping[str, str] | None = None,
        plugins: Iterable[Any] = (),
    ) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {decimal!r}.")
        if isinstance(settings, Mapping) and not _are_columns(settings):
            settings = {"setting": list(settings), "value": list(settings.values())}
        if _is_plain_list(periods):
            periods = {"period": list(periods)}
        if _is_plain_list(scenarios):
            scenarios = {"scenario": list(scenarios)}
        usual = sites, items, operations, bom, lanes, demand, settings
        opt_in = sizes, groups, measures, yields, periods, scenarios
        given = zip(TABLES, (*usual, *opt_in), strict=True)
        read = read_tables(dict(given), decimal, columns)
        read.findings.raise_errors(name)
        self.name = name
        self.plugins = tuple(plugins)
        self._typed, self._tables = read.typed, read.tables
        self._settings, self._lanes, self._futures = read.settings, read.lanes, read.futures
        self.warnings, self.problems = read.findings.warnings, read.findings.doubts
        for warning in self.warnings:
            warnings.warn(warning, stacklevel=2)

    @property
    def settings(self) -> dict[str, float]:
        """Every setting's value. To change one, use `with_settings`.

        `tail_level`, `recourse` (1 for yes) and `gamma_outage` are listed only if they were given,
        but can always be looked up.
        """
        return Settings(self._settings)

    def with_settings(self, **settings: float | str) -> "Network":
        """The same network under other settings, as in `with_settings(gamma_demand=2)`."""
        other = copy.copy(self)
        other._settings = dict(changed(self._settings, settings, self._tables))
        if (factor := other._settings["detour_factor"]) != self._settings["detour_factor"]:
            other._lanes = lane_items(ruled_tables_of(self), factor)
            other._futures = [replace(f, lanes=lane_items(f.tables, factor)) for f in self._futures]
        return other

    def with_plugins(self, *plugins: Any) -> "Network":
        """The same network with these plug-ins besides its own. One list of them will do too."""
        if len(plugins) == 1 and isinstance(plugins[0], list | tuple):
            plugins = tuple(plugins[0])
        other = copy.copy(self)
        other.plugins = (*self.plugins, *plugins)
        return other

    def rows(self, table: str) -> list[dict[str, Any]]:
        """A copy of one table, in the form that the constructor takes. None is a blank.

        The columns of rules and measures are there only if the network uses them. Demand that
        came with a column for each period has a row for each.
        """
        columns = self._columns(table)
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Network) and all(
            self._columns(table) == other._columns(table) for table in TABLES
        )

    def __repr__(self) -> str:
        counts = np.bincount(first_period(self._tables["sites"])["role"], minlength=len(ROLES))
        spans = [(len(self._tables[axis]), axis.removesuffix("s")) for axis in AXES]
        sites = [
            f"{n:,} {role}{'s' * (n != 1)}" for role, n in zip(ROLES, counts.tolist(), strict=True)
        ]
        return (
            f"{self.name}: {', '.join(sites)}; {len(first_period(self._tables['items'])):,} items; "
            + "".join(f"{n:,} {word}{'s' * (n != 1)}; " for n, word in spans if n)
            + f"{len(self._lanes['item']):,} lane-items"
        )

    def _repr_html_(self) -> str:
        sites, items = (first_period(self._tables[name]) for name in ("sites", "items"))
        groups = [(role, sites["site"][sites["role"] == at]) for at, role in enumerate(ROLES)]
        groups += [(kind, items["item"][items["kind"] == at]) for at, kind in enumerate(KINDS)]
        groups += [(axis[:-1], self._tables[axis][axis[:-1]]) for axis in AXES]
        changed = [f"{k} {v:g}" for k, v in self._settings.items() if v != SETTINGS[k].default]
        return _notebook.summary(
            f"Network {self.name}",
            [
                {"": f"{word}s", "count": len(names), "names": listing(names.tolist())}
                for word, names in groups
                if len(names)
            ],
            "; ".join([f"{len(self._lanes['item']):,} lane-items", *changed]),
            *map(labelled, self.warnings[:3]),
        )

    def _columns(self, table: str) -> dict[str, list[Any]]:
        if table not in TABLES:
            raise InputError(f"Unknown table {table!r}. {did_you_mean(table, TABLES)}")
        if table == "settings":
            return {"setting": list(self._settings), "value": spelled(self._settings)}
        stored = self._typed[table]
        columns = schema_of(self)[table].columns
        known = {c.name: self._spelled(c, stored) for c in columns if c.name in stored.data}
        return known | stored.extra

    def _spelled(self, column: Column, table: Columns) -> list[Any]:
        """The cells as people type them. Beside a period, a blank is not the same as a default."""
        values = table[column.name]
        cells: list[Any] = values.tolist()
        if column.refers:
            names = self._typed[column.refers][TABLES[column.refers].columns[0].name]
            return np.append(names, [None])[values].tolist()
        if column.kind == "name":
            return [value or None for value in cells]
        if column.choices:
            cells = [column.choices[code] for code in cells]
        else:
            unlimited = "unlimited" if table.empty else None
            cells = [c if math.isfinite(c) else unlimited if c > 0 else None for c in cells]
        if table.empty:
            blank = table.empty[column.name]
        elif column.opt_in:  # where most rows have no cell
            blank = table.blank.get(column.name, True) & (values == column.default)
        else:
            return cells
        return [None if is_blank else cell for cell, is_blank in zip(cells, blank, strict=True)]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Take up a pickle, also one made before some of the opt-in tables and columns existed."""
        vars(self).update(state)
        if absent := [name for name in TABLES if name not in (*self._tables, "settings")]:
            typed = state.get("_typed", self._tables)
            self._typed = {name: Columns(**vars(old)) for name, old in typed.items()}
            self._typed |= {name: empty_table(TABLES[name]) for name in absent}
            for name, table in self._typed.items():
                table.defaults = defaults_of(schema_of(self)[name])
            self._tables = unrolled(self._typed, schema_of(self), Findings())
            keep_blank_costs(self._tables["lanes"])
            self._lanes = lane_items(self._tables, self._settings["detour_factor"])

    def _identity(self) -> dict[str, Any]:
        used = [name for name in _used_tables(self) if name != "settings"]
        tables = {name: self._typed[name] for name in used}
        blanks = {f"{name} blanks": table.empty for name, table in tables.items() if table.empty}
        return {name: table.data for name, table in tables.items()} | blanks | self.settings


def _are_columns(settings: Mapping[Any, Any]) -> bool:
    """Whether settings come as a table's columns, rather than as a value for each name."""
    lists = [
        hasattr(value, "__len__") and not isinstance(value, str) for value in settings.values()
    ]
    return "setting" in settings or (len(lists) > 1 and all(lists))


def _is_plain_list(periods: Any) -> bool:
    """Whether periods or scenarios come as their names alone, rather than as a table."""
    if isinstance(periods, Mapping | str) or hasattr(periods, "columns"):
        return False
    return isinstance(periods, Collection) and not any(hasattr(row, "get") for row in periods)


def require_network(network: Any) -> Network:
    """The argument, if it is a network."""
    if not isinstance(network, Network):
        raise InputError(f"Expected a Network, not {network!r:.60}. Use read_network(...) first.")
    return network


def tables_of(network: Network) -> Mapping[str, Columns]:
    """A read-only view of the unrolled tables as arrays, for the package's other parts."""
    return MappingProxyType(network._tables)


def ruled_tables_of(network: Network) -> Mapping[str, Columns]:
    """The unrolled tables as users' rules read them: before any change by `with_cells`.

    Solvers alter demands and capacities for their own ends, which must not alter a rule.
    """
    return MappingProxyType({**network._tables, **network._originals})


def ruled_lanes_of(network: Network) -> Mapping[str, Array]:
    """The lane-items that go with `ruled_tables_of`. `with_cells` never changes them."""
    return lanes_of(network)


def without_plugin(network: Network, plugin: Any) -> Network:
    """The network with the same tables, and without this plug-in."""
    other = copy.copy(network)
    other.plugins = tuple(own for own in network.plugins if own.name != plugin.name)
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
    one = copy.copy(network)
    one._tables = tables | {"scenarios": empty_table(TABLES["scenarios"])}
    one._lanes, one._futures, one._originals = lanes, (), {}
    return one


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
    """The schema, with the columns of the network's measures."""
    return with_measures(TABLES, network._typed["measures"]["measure"])


def sheets_of(network: Network) -> dict[str, dict[str, list[Any]]]:
    """The columns of each table that the network uses, spelled as people type them."""
    return {name: network._columns(name) for name in _used_tables(network)}


def _used_tables(network: Network) -> list[str]:
    return [name for name in TABLES if not TABLES[name].opt_in or len(network._typed[name])]


def with_cells(network: Network, table: str, column: str, rows: Any, value: Any) -> Network:
    """The network with these cells of an unrolled column changed. It is not checked again.

    With periods, a typed cell stands for several of these, so `rows` does not show the change.
    """
    other, old = copy.copy(network), network._tables[table]
    cells = old[column].copy()
    cells[rows] = value
    other._tables = network._tables | {table: replace(old, data=old.data | {column: cells})}
    other._originals = {table: old, **network._originals}
    if not any(len(network._typed[axis]) for axis in AXES):
        other._typed = other._tables
    return other
