"""A network's tables as expressions see them: rows as labelled entries, and columns as data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from scn_opt._arrays import Array, picked
from scn_opt.expressions import PERIOD, SITE_LABELS, Catalog, Entries, LabelledTable
from scn_opt.io import Column, keyword
from scn_opt.network._views import lanes_of, schema_of
from scn_opt.network.cells._columns import AXES, Columns
from scn_opt.network.tables._as_typed import role_words
from scn_opt.network.tables._lanes import RATES, lengths, mode_names, unit_amounts
from scn_opt.network.tables._measures import rate_of
from scn_opt.network.tables._periods import count_periods
from scn_opt.network.tables._schema import ROLE_WORDS
from scn_opt.network.tables._time import TimeAxis

if TYPE_CHECKING:
    from scn_opt.network._network import Network

_LABELS = {"from": "source", "to": "target"}  # `from` cannot be a keyword argument
_ROLES = {keyword(word): role for word, role in ROLE_WORDS}


class NetworkCatalog(Catalog):
    """The names and data of a network with one future.

    Attributes:
        site_axis, item_axis: The time axes of the unrolled sites and items.
    """

    def __init__(
        self, network: Network, tables: Mapping[str, Columns], n_plans: int | None = None
    ) -> None:
        """`tables` are the network's, either as they stand or as users' rules read them."""
        self.n_plans, self._tables, self._lanes = n_plans, tables, lanes_of(network)
        self._schema, self._typed = schema_of(network), network._typed
        self._detour_factor = network.settings["detour_factor"]
        self.site_axis = TimeAxis(count_periods(tables), len(tables["sites"]))
        self.item_axis = TimeAxis(count_periods(tables), len(tables["items"]))
        self._names: dict[str, Array] = {}
        self._rows: dict[str, Entries] = {}

    def names(self, label: str) -> Array:
        """The name for each code of a label."""
        label = "site" if label in SITE_LABELS else label
        if label not in self._names:
            self._names[label] = self._names_of(label)
        return self._names[label]

    def tables(self) -> Sequence[LabelledTable]:
        """All tables, those with more labels first. `lanes` has a row for each lane-item."""
        return self._labelled

    def spelled(self, label: str, name: Any) -> str:
        """Roles, kinds and groups are compared as the reader compares them."""
        if label in ("role", "kind", "group"):
            word = keyword(name)
            return _ROLES.get(word, word) if label == "role" else word
        return str(name)

    def other_names(self, table: str, column: str) -> Array | None:
        """A plant that needs no parts is read as a supplier, and answers to both roles."""
        if (table, column) != ("sites", "role"):
            return None
        words = map(role_words(self._tables["sites"]).get, self._tables["sites"]["site"])
        return np.array([self.spelled("role", word) for word in words], object)

    def at_sites(self, sites: Array, items: Array | None = None, label: str = "site") -> Entries:
        """Entries for these rows of the unrolled sites, and for these items there."""
        codes: dict[str, Any] = {
            PERIOD: partial(self.site_axis.period, sites),
            label: partial(self.site_axis.subject, sites),
        }
        if items is not None:
            codes["item"] = partial(self.item_axis.subject, items)
        return Entries(self, len(sites), codes)

    def periods(self) -> Entries:
        """An entry for each period."""
        count = self.site_axis.n_periods
        return Entries(self, count, {PERIOD: np.arange(count)})

    def lane_items(self) -> Entries:
        """An entry for each lane-item. Its period is that in which it is sent."""
        lanes, sites = self._lanes, self.site_axis
        codes: dict[str, Any] = {
            PERIOD: partial(sites.period, lanes["from"]),
            "source": partial(sites.subject, lanes["from"]),
            "target": partial(sites.subject, lanes["to"]),
            "item": partial(self.item_axis.subject, lanes["item"]),
            "mode": lanes["mode"],
        }
        return self._rows.setdefault("", Entries(self, len(lanes["item"]), codes))

    def rows(self, name: str) -> Entries:
        """An entry for each row of an unrolled table, labelled by its key."""
        if name not in self._rows:
            table, declared = self._tables[name], self._schema[name]
            codes: dict[str, Any] = {PERIOD: partial(_periods_of, table)}
            for column in declared.columns[: declared.key]:
                label = _LABELS.get(column.name, column.name)
                codes[label] = partial(self._key_codes, table, column)
            self._rows[name] = Entries(self, len(table), codes)
        return self._rows[name]

    def site_rows(self, entries: Entries, label: str) -> Array:
        """The row of the unrolled sites that each entry names, by default in the first period."""
        return self.site_axis.row(entries.codes(label), entries.periods())

    @cached_property
    def _labelled(self) -> list[LabelledTable]:
        tables = []
        for name, declared in self._schema.items():
            if name in ("settings", "scenarios"):
                continue
            columns = {c.name: c for c in declared.columns[declared.key :] if c.refers not in AXES}
            if name == "lanes":
                entries, read = self.lane_items(), partial(self._lane_cells, columns)
            else:
                entries, read = self.rows(name), partial(self._cells, name, columns)
            tables.append(LabelledTable(name, entries, columns, read))
        return sorted(tables, key=lambda table: -len(table.entries.labels))

    def _names_of(self, label: str) -> Array:
        if label in ("site", "item"):
            axis = self.site_axis if label == "site" else self.item_axis
            return self._tables[f"{label}s"][label][: axis.n_subjects]
        if label == PERIOD:
            return np.array(list(self._tables["periods"]["period"]) or [None], object)
        names: list[Any] = list(mode_names(self._tables["lanes"])) if label == "mode" else []
        for name, declared in self._schema.items():
            for column in declared.columns:
                if column.name != label or name == "settings":
                    continue
                if column.refers:
                    return self.names(column.refers.removesuffix("s"))
                names += column.choices
                if column.kind == "name":
                    names += filter(None, self._typed[name][label].tolist())
        return np.array([name or None for name in dict.fromkeys(names)], object)

    def _key_codes(self, table: Columns, column: Column) -> Array:
        if column.refers:
            axis = self.site_axis if column.refers == "sites" else self.item_axis
            return axis.subject(table[column.name])
        codes = {name or "": code for code, name in enumerate(self.names(column.name).tolist())}
        return np.array([codes.get(name, -1) for name in table[column.name].tolist()], int)

    def _cells(self, table: str, columns: Mapping[str, Column], name: str) -> tuple[Array, Any]:
        """A column as numbers or as names, and its default."""
        column, cells = columns[name], self._tables[table][name]
        if column.refers:
            return picked(self._tables[column.refers][column.refers[:-1]], cells, None), None
        if column.kind == "choice":
            return np.array(column.choices, object)[cells], None
        if column.kind == "name":
            names = np.array([cell or None for cell in cells.tolist()], object)
            return names, column.default or None
        if column.blank == "0":  # as a measure's is
            return np.nan_to_num(cells), 0.0
        return cells.astype(float), np.nan if column.required else float(column.default)

    def _lane_cells(self, columns: Mapping[str, Column], name: str) -> tuple[Array, Any]:
        """The cell of the row that prices a lane-item, or else of its lane's row for all items."""
        lanes, table = self._lanes, self._tables["lanes"]
        if name in RATES:
            return lanes[name], 0.0
        if name == "km":
            return lengths(self._tables, lanes, self._detour_factor), np.nan
        if name in self._tables["measures"]["measure"]:
            return unit_amounts(self._tables, lanes, name, rate_of(name), self._detour_factor), 0.0
        cells, default = self._cells("lanes", columns, name)
        is_blank = table.blank.get(name, np.zeros(len(table), bool))
        rows = np.where(picked(is_blank, lanes["row"], False), lanes["blank_row"], lanes["row"])
        return picked(cells, rows, default), default


def _periods_of(table: Columns) -> Array:
    """Each row's period. The rows of `periods` are the periods themselves."""
    periods = table[PERIOD]
    return np.arange(len(table)) if periods.dtype == object else periods
