"""The network: checked tables, and nothing else."""

import copy
import math
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np

from scn_opt import _notebook
from scn_opt._arrays import picked
from scn_opt._errors import InputError, Problem, did_you_mean
from scn_opt._text import counted, listing
from scn_opt._vocabulary import KINDS, ROLES
from scn_opt.io import Column, Table, as_raw, column_of
from scn_opt.network._plugin_state import pickled, plain_attributes, unpickled
from scn_opt.network._views import (
    group_members,
    has_two_stages,
    lanes_of,
    mean_of,
    measures_of,
    modes_of,
    ruled_tables_of,
    scenarios_of,
    schema_of,
    sheets_of,
    tables_of,
    under,
    used_tables,
    with_cells,
    without_budgets,
    without_plugin,
    without_scenarios,
)
from scn_opt.network.cells._columns import AXES, Columns, defaults_of, empty_table
from scn_opt.network.cells._findings import Findings, labelled
from scn_opt.network.reading._reading import keep_blank_costs, read_tables
from scn_opt.network.reading._source import Source, unpacked
from scn_opt.network.statements._statements import check_plugins
from scn_opt.network.tables._additions import Additions, additions_of, listed_plugins, schema_with
from scn_opt.network.tables._lanes import lane_items
from scn_opt.network.tables._periods import first_period, unrolled
from scn_opt.network.tables._scenarios import ScenarioTables
from scn_opt.network.tables._schema import SETTINGS, TABLES
from scn_opt.network.tables._settings import Settings, changed, spelled
from scn_opt.plugins import Plugin

__all__ = [
    "Network",
    "group_members",
    "has_two_stages",
    "lanes_of",
    "mean_of",
    "measures_of",
    "modes_of",
    "network_from",
    "require_network",
    "ruled_tables_of",
    "scenarios_of",
    "schema_of",
    "sheets_of",
    "tables_of",
    "under",
    "used_tables",
    "with_cells",
    "without_budgets",
    "without_plugin",
    "without_scenarios",
]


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
        tables: The tables that those rules declare, by name, as in `{"quotas": rows}`.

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

    plugins: tuple[Plugin, ...] = ()
    problems: tuple[Problem, ...] = ()
    _futures: Sequence[ScenarioTables] = ()
    _originals: Mapping[str, Columns] = MappingProxyType({})  # of the tables `with_cells` changed
    _additions: Additions | None = None
    _source: bytes | None = None  # packed
    _is_derived = False  # as one future is, or what `with_cells` gives: no source stands for it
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
        plugins: Iterable[Plugin] = (),
        tables: Mapping[str, Any] | None = None,
    ) -> None:
        if isinstance(settings, Mapping) and not _are_columns(settings):
            settings = {"setting": list(settings), "value": list(settings.values())}
        if _is_plain_list(periods):
            periods = {"period": list(periods)}
        if _is_plain_list(scenarios):
            scenarios = {"scenario": list(scenarios)}
        given = {
            "sites": sites, "items": items, "operations": operations, "bom": bom, "lanes": lanes,
            "demand": demand, "settings": settings, "sizes": sizes, "groups": groups,
            "measures": measures, "yields": yields, "periods": periods, "scenarios": scenarios,
        }  # fmt: skip
        plugins = listed_plugins(plugins)
        additions = additions_of(plugins)
        raws = {table: as_raw(table, rows, TABLES[table].crossed) for table, rows in given.items()}
        source = Source(raws, decimal, columns).with_tables(tables, schema_with(additions))
        self._read(source, name, additions)
        self._take_up(plugins, ())

    def _read(self, source: Source, name: str, additions: Additions | None) -> None:
        if source.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {source.decimal!r}.")
        read = read_tables(source, schema_with(additions))
        read.findings.raise_errors(name)
        self.name = name
        self._source, self._additions = source.packed(), additions
        self._typed, self._tables = read.typed, read.tables
        self._settings, self._lanes, self._futures = read.settings, read.lanes, read.futures
        self.warnings, self.problems = read.findings.warnings, read.findings.doubts

    def _take_up(self, plugins: tuple[Plugin, ...], warned: Collection[str]) -> None:
        """Finish a network whose tables are read: issue its new warnings, and give it plug-ins."""
        self.plugins = plugins
        self._issue(self.warnings, warned)  # first, since they may explain a plug-in's fault
        idle = check_plugins(self) if plugins else []
        self._issue(idle, warned)
        self.warnings = tuple(dict.fromkeys([*idle, *self.warnings]))

    @staticmethod
    def _issue(texts: Iterable[str], warned: Collection[str]) -> None:
        for text in texts:
            if text not in warned:
                warnings.warn(text, stacklevel=4)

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

    def with_plugins(
        self, *plugins: Plugin | Iterable[Plugin], tables: Mapping[str, Any] | None = None
    ) -> "Network":
        """The same network with these plug-ins besides its own. One list of them will do too.

        Their columns are read from the cells that the network was made of. Their own tables are
        read now, from the folder or workbook that it came from.

        Args:
            tables: Their own tables by name, in any form that the constructor takes.
        """
        new = listed_plugins(plugins[0] if len(plugins) == 1 else plugins, self.plugins)
        additions = additions_of(new, self._additions)
        other = copy.copy(self)
        other._additions = additions
        if tables or self._reads_otherwise(additions):
            schema = schema_with(additions)
            source = self._as_given(schema).with_tables(tables, schema).with_unread_files(schema)
            other._read(source, self.name, additions)
            other = other.with_settings(**self._settings)
        other._take_up((*self.plugins, *new), self.warnings)
        return other

    def _reads_otherwise(self, additions: Additions | None) -> bool:
        """Whether the same cells may mean something else with these additions than with its own."""
        if additions is self._additions:
            return False
        if additions != Additions():
            return True
        sites = self._typed["sites"]
        noted = (column_of(TABLES["sites"], label) for label in sites.extra)
        return "group" in sites.data or any(column and column.name == "group" for column in noted)

    def _as_given(self, schema: Mapping[str, Table]) -> Source:
        """The cells that it was made of or, if they are not kept, its rows and notes."""
        if self._is_derived:
            raise InputError(
                "Plug-ins that read tables cannot be added to one future of a network. Add them "
                "to the network itself."
            )
        if self._source:
            return unpacked(self._source)
        raws = {}
        for name, columns in sheets_of(self).items():
            raws[name] = as_raw(name, columns)
            if name in self._typed and (typed := self._typed[name]).sources is None:
                raws[name] = replace(raws[name], source=typed.source, rows=typed.rows.tolist())
        return Source(raws, decimal=".")

    def rows(self, table: str) -> list[dict[str, Any]]:
        """A copy of one table, in the form that the constructor takes. None is a blank.

        The columns of our rules and of measures are there only if the network uses them, and those
        of its plug-ins always. Demand that came with a column for each period has a row for each.
        """
        columns = self._columns(table)
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def __eq__(self, other: object) -> bool:
        """Whether the tables are the same, and the plug-ins' names and plain attributes."""
        if (
            not isinstance(other, Network)
            or (tables := schema_of(self).keys()) != schema_of(other).keys()
        ):
            return False
        return plain_attributes(self.plugins) == plain_attributes(other.plugins) and all(
            self._columns(table) == other._columns(table) for table in tables
        )

    def __repr__(self) -> str:
        counts = np.bincount(first_period(self._tables["sites"])["role"], minlength=len(ROLES))
        spans = [(len(self._tables[axis]), axis.removesuffix("s")) for axis in AXES]
        sites = [counted(n, role) for role, n in zip(ROLES, counts.tolist(), strict=True)]
        return (
            f"{self.name}: {', '.join(sites)}; {len(first_period(self._tables['items'])):,} items; "
            + "".join(f"{counted(n, word)}; " for n, word in spans if n)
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
        if table not in (schema := schema_of(self)):
            raise InputError(f"Unknown table {table!r}. {did_you_mean(table, schema)}")
        if table == "settings":
            return {"setting": list(self._settings), "value": spelled(self._settings)}
        stored = self._typed[table]
        known: dict[str, list[Any]] = {}
        for column in schema[table].columns:
            if column.name in stored.data:
                known[column.name] = self._spelled(column, stored)
            elif column.plugin and not column.needs:  # so that its place can be seen
                known[column.name] = [None] * len(stored)
        return known | stored.extra

    def _spelled(self, column: Column, table: Columns) -> list[Any]:
        """The cells as people type them. Beside a period, a blank is not the same as a default."""
        values = table[column.name]
        cells: list[Any] = values.tolist()
        if column.refers:
            names = self._typed[column.refers][TABLES[column.refers].columns[0].name]
            return picked(names.astype(object), values, None).tolist()
        if column.kind == "name":
            cells = [value or None for value in cells]
        elif column.choices:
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

    def __copy__(self) -> "Network":
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"plugins": pickled(self.plugins)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Take up a pickle, also one made before some of the opt-in tables and columns existed."""
        vars(self).update(state, plugins=unpickled(state.get("plugins", ())))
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
        used = [name for name in used_tables(self) if name != "settings"]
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


def network_from(source: Source, name: str, plugins: tuple[Plugin, ...]) -> Network:
    """The network of tables that have been taken from files."""
    network = object.__new__(Network)
    network._read(source, name, additions_of(plugins))
    network._take_up(plugins, ())
    return network


def require_network(network: Any) -> Network:
    """The argument, if it is a network."""
    if not isinstance(network, Network):
        raise InputError(f"Expected a Network, not {network!r:.60}. Use read_network(...) first.")
    return network
