"""The tables in full, with the rows and columns that a simple network may leave out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt._vocabulary import CUSTOMER, KINDS, PART, PRODUCT, RECYCLER, RETURN
from scn_opt.io import RawTable, Table, column_of, keyword, text
from scn_opt.network.cells._columns import AXES, Columns, empty_table
from scn_opt.network.cells._context import Context
from scn_opt.network.cells._names import Names, folded
from scn_opt.network.cells._tables import read_table, tidied
from scn_opt.network.cells._topics import likeliest_names
from scn_opt.network.shorthand._demand import long_demand, probe
from scn_opt.network.shorthand._joining import joined
from scn_opt.network.shorthand._lane_matrices import read_lanes
from scn_opt.network.shorthand._namesakes import Namesakes, roles_of
from scn_opt.network.shorthand._roles import (
    are_other_words,
    let_supply,
    may_join,
    warn_of_deliveries,
)
from scn_opt.network.tables._as_typed import PRODUCT_NAME, keep_role_words


def read_in_full(
    schema: Mapping[str, Table],
    raws: Mapping[str, RawTable],
    names: Sequence[str],
    context: Context,
) -> dict[str, Columns]:
    """Read these tables. Those that are complete as they stand are read just so."""
    reader = _Reader(schema, raws, context)
    reader.sites()
    reader.items_and_demand()
    reader.customers()
    reader.operations()
    for name in "bom", "yields", "groups":  # these settle the roles, which lanes go by
        reader.read(name)
    reader.lanes()
    for name in names:
        if name not in reader.tables:
            reader.read(name)
    return reader.tables


class _Reader:
    """Each step reads tables, or completes those that later steps read."""

    def __init__(
        self, schema: Mapping[str, Table], raws: Mapping[str, RawTable], context: Context
    ) -> None:
        self.schema, self.raws, self.findings = schema, dict(raws), context.findings
        self.namesakes = Namesakes(context.findings)
        self.context = replace(context, settle=self.namesakes.settle, schema=schema)
        self.tables: dict[str, Columns] = {}
        simple = not any(len(raws[name].rows) or raws[name].errors for name in ("bom", "yields"))
        self.implied = {
            name
            for name, raw in raws.items()
            if schema[name].implied and simple and not (raw.header or raw.errors)
        }
        # What `sites` may hold in place of `operations`, and `demand` in place of `sites`.
        self.of_operations = ["processing_cost", "operating_cost"]
        self.of_operations += [c.name for c in schema["operations"].columns if c.plugin]
        self.of_customers = ["latitude", "longitude"]
        self.of_customers += [c.name for c in schema["sites"].columns if c.roles == ("customer",)]
        self.loose: Array = np.zeros(0, bool)  # as `let_supply` takes it
        self.unit_costs: RawTable | None = None

    def read(self, name: str) -> Columns:
        raw = self.raws[name]
        raw = replace(raw, errors=[raw.absence]) if raw.absence else raw
        self.tables[name] = read = read_table(self.schema[name], raw, self.context)
        if read.complete and not len(read) and not self.schema[name].optional:
            self.findings.add(read.place + " has no rows. Fill it in.")
            read.complete = False
        return read

    def _read_implied(self, name: str, raw: RawTable) -> Columns:
        """Read rows that we have put together. Only lent columns have the user's headers."""
        labels = set(map(keyword, raw.header))
        columns = [
            column
            if column.name in (*self.of_operations, *self.of_customers)
            and keyword(column.header) in labels
            else replace(column, header="")
            for column in self.schema[name].columns
        ]
        table = replace(self.schema[name], columns=tuple(columns))
        return read_table(table, raw, replace(self.context, guessed={}))

    def _tidy(self, name: str) -> dict[str, int]:
        """Leave out a table's stray rows, and find its columns."""
        if not self.raws[name].header:
            return {}
        self.raws[name] = tidied(
            self.schema[name], self.raws[name], self.context.names, self.findings
        )
        return probe(self.schema[name], self.raws[name], self.context).index

    def _lend(self, name: str, taken: Iterable[int], to: str, wanted: Sequence[str]) -> list[int]:
        """The columns of a table that are meant for another. They stay behind as notes."""
        raw, taken = self.raws[name], set(taken)
        guests = [column for column in self.schema[to].columns if column.name in wanted]
        meant = {at: column_of(self.schema[to], raw.label(at)) for at in range(len(raw.header))}
        lent = [at for at, column in meant.items() if column in guests and at not in taken]
        self.context.guests[name] = [c for c in guests if all(meant[at] != c for at in lent)]
        self.raws[name] = raw.headed(
            [f"# {label}" if at in lent else label for at, label in enumerate(raw.header)]
        )
        return lent

    def sites(self) -> None:
        index = self._tidy("sites")
        raw = self.raws["sites"]
        if "operations" in self.implied:
            lent = self._lend("sites", index.values(), "operations", self.of_operations)
            axes = [index[axis[:-1]] for axis in AXES if lent and axis[:-1] in index]
            self.unit_costs = raw.part(range(len(raw.rows)), [*lent, *axes])
        sites = self.read("sites")
        self.loose = np.full(len(sites), "operations" in self.implied)
        if "role" in index:
            keep_role_words(sites, raw.columns[index["role"]])
            self.loose |= are_other_words(raw.columns[index["role"]])

    @cached_property
    def _lane_names(self) -> Names:
        """All the words in the tables of lanes."""
        raws = self.raws["lanes"], *self.raws["lanes"].beside.values()
        parts = [cells for raw in raws for cells in (raw.header, *(raw.grid or raw).columns)]
        words = {cell for cells in parts for cell in cells if isinstance(cell, str)}
        return Names(sorted(text(word) for word in words if word.strip("0123456789.,- ")))

    def _named_items(self) -> Names:
        """The items that are listed, or else those that operations and lanes name."""
        if "items" in self.context.names:
            return self.context.names["items"]
        cells = [
            cell
            for name in ("operations", "lanes")
            for label, column in zip(self.raws[name].header, self.raws[name].columns, strict=True)
            if (found := column_of(self.schema[name], text(label))) and found.name == "item"
            for cell in column
        ]
        return Names(dict.fromkeys(map(text, cells)))

    @property
    def _lists_customers(self) -> bool:
        return CUSTOMER in self.tables["sites"]["role"]

    def items_and_demand(self) -> None:
        if "items" not in self.implied:
            self.read("items")
        names = self.context.names.get("sites", Names(()))
        if not self._lists_customers:
            lanes = self.schema["lanes"]
            headers = {
                label for label in map(text, self.raws["lanes"].header) if column_of(lanes, label)
            }
            names = Names([*names.rows, *sorted(self._lane_names.rows.keys() - headers)])
        self.raws["demand"] = long_demand(
            self.schema["demand"], self.raws["demand"], names, self._named_items(), self.context
        )
        if "items" in self.implied:
            self._imply_items()
        kinds = _kinds(self.tables["items"])
        goods = [name for name, kind in kinds.items() if kind != RETURN]
        # Where items or quantities have an error of their own, the item is not missed as well.
        if len(goods) < 2 or not self._has_quantities():
            self._fill_in_item("demand", goods[0] if goods else PRODUCT_NAME)
        if len(kinds) == 1 == len(goods):
            self._fill_in_item("operations", goods[0])

    def _fill_in_item(self, name: str, item: str) -> None:
        """Give a table that names no item a column with this one."""
        named = any(c.header for c in self.schema[name].columns if c.name == "item")
        if not named and len(self.raws[name].rows) and not self._has_item(name):
            raw = self.raws[name]
            self.raws[name] = raw.with_column("item", [item] * len(raw.rows))

    def _has_item(self, name: str) -> bool:
        """Whether a table has a column that is, or may be meant to be, its item."""
        self._tidy(name)
        table, raw = self.schema[name], self.raws[name]
        columns = (column_of(table, raw.label(at)) for at in range(len(raw.header)))
        if any(column and column.name == "item" for column in columns):
            return True
        return name == "demand" and self._has_unread_items()

    def _has_unread_items(self) -> bool:
        """Whether demand has duplicates that a column such as `product_id` would tell apart."""
        table, raw, index = self.schema["demand"], self.raws["demand"], self._tidy("demand")
        free = [at for at in range(len(raw.header)) if at not in index.values()]
        free = [at for at in free if not raw.label(at).startswith("#")]
        item = likeliest_names(replace(table.columns[1], default=-1), raw, free, Names(()))
        if item is None:
            return False
        if "customer" not in index or not self._has_quantities():  # it is an error in any case
            return True
        keys = [index[name] for name in ("customer", "period", "scenario") if name in index]

        def distinct(columns: Sequence[int]) -> int:
            return len(set(zip(*(map(text, raw.columns[at]) for at in columns), strict=True)))

        return distinct([*keys, item]) > distinct(keys)

    def _has_quantities(self) -> bool:
        header = probe(self.schema["demand"], self.raws["demand"], self.context)
        return "quantity" in header.index or bool(header.periods)

    def _cells(self, name: str, column: str) -> Sequence[Any]:
        index = self._tidy(name)
        return self.raws[name].columns[index[column]] if column in index else ()

    def _imply_items(self) -> None:
        """What customers take are the products, and what they send back the returns."""
        demand, rows = self.raws["demand"], {}
        for column, kind in ("item", PRODUCT), ("return_item", RETURN):
            if column == "item" and not self._has_item("demand"):
                others = (name for name in ("operations", "lanes") if not self.raws[name].grid)
                named = {text(cell) for name in others for cell in self._cells(name, "item")} - {""}
                rows[next(iter(named)) if len(named) == 1 else PRODUCT_NAME] = 0, kind
            for index, name in _first_of_each(self._cells("demand", column)):
                rows.setdefault(name, (index, kind))
        is_readable = self._has_quantities() and (
            "item" in self._tidy("demand") or not self._has_item("demand")
        )
        if len(demand.rows) and rows and is_readable:
            raw = demand.part([index for index, _ in rows.values()], []).with_column(
                "item", [*rows]
            )
            raw = raw.with_column("kind", [KINDS[kind] for _, kind in rows.values()])
            self.tables["items"] = self._read_implied("items", raw)
        else:  # demand has its own error
            self.tables["items"] = self._read_implied("items", RawTable("items", [], [], []))
            self.tables["items"].complete = False

    def customers(self) -> None:
        """Add those that only `demand` has.

        Where `sites` lists customers too, a name that no lane has is more likely a slip.
        """
        sites, new = self.tables["sites"], {}
        only_here = not self._lists_customers
        known = self.context.names.get("sites")
        if not known or (only_here and "customer" not in self._tidy("demand")):
            # The customers are not known, so no name in another table can be called wrong.
            self._lend("demand", self._tidy("demand").values(), "sites", self.of_customers)
            self.context.names.pop("sites", None)
            return
        role = roles_of(sites)
        for index, name in _first_of_each(self._cells("demand", "customer")):
            # A site whose role could not be read may be this customer.
            if (found := known.matches(name)) and only_here and role[known.rows[found[0]]] >= 0:
                new[self.namesakes.share(found[0])] = index
            elif not found and (only_here or self._lane_names.matches(name)):
                new[name] = index
        if new:
            demand, taken = self.raws["demand"], self._tidy("demand").values()
            lent = self._lend("demand", taken, "sites", self.of_customers) if only_here else []
            raw = demand.part(list(new.values()), lent).with_column("site", list(new))
            added = self._read_implied("sites", raw.with_column("role", ["customer"] * len(new)))
            added.labels["site"] = demand.label(self._tidy("demand")["customer"])
            self.tables["sites"] = joined(sites, added)
            self.loose = np.append(self.loose, np.zeros(len(new), bool))
        self.context.names["sites"] = self.namesakes.names(self.tables["sites"])

    def operations(self) -> None:
        """Without the table, recyclers handle the returns, and other facilities the products."""
        sites, items, costs = self.tables["sites"], self.tables["items"], self.unit_costs
        if costs is None or PART in items["kind"]:
            self.read("operations")
            return
        role, goods = roles_of(sites), _kinds(items)
        rows = np.flatnonzero((role >= 0) & (role != CUSTOMER) & (sites["site"] != ""))
        if not costs.header:  # which would tell a site's periods apart
            rows = np.sort(rows[np.unique(sites["site"][rows], return_index=True)[1]])
        pairs = [
            (row, item)
            for row, item in product(rows.tolist(), goods)
            if (role[row] == RECYCLER) == (goods[item] == RETURN)
        ]
        raw = costs.part([row for row, _ in pairs], range(len(costs.header)))
        raw = raw.with_column("site", [sites["site"][row] for row, _ in pairs])
        read = self._read_implied("operations", raw.with_column("item", [i for _, i in pairs]))
        read.complete &= sites.complete and items.complete and role.min(initial=0) >= 0
        self.tables["operations"] = read
        if read.complete and not len(read):
            self.findings.add(sites.place + " has only customers. Add the sites that serve them.")
            read.complete = False
        if sum(kind != RETURN for kind in goods.values()) > 1:
            clause = "there is no operations table, so every facility handles every product"
            self.findings.routine(sites.source, clause)

    def lanes(self) -> None:
        tables = self.tables
        if self.raws["lanes"].grid and not self._lists_customers:  # which has its own error
            tables["lanes"] = replace(empty_table(self.schema["lanes"]), complete=False)
            return
        supplies = let_supply(tables, self.loose, self.findings)
        self.namesakes.know_roles(tables["sites"], may_join(tables))
        lanes = read_lanes(self.schema["lanes"], self.raws["lanes"], self.context, self.namesakes)
        tables["lanes"] = lanes
        warn_of_deliveries(tables, supplies, self.findings)


def _kinds(items: Columns) -> dict[str, int]:
    """Each item's kind. A period's row may leave that blank."""
    pairs = zip(items["item"], items["kind"].tolist(), strict=True)
    return {name: kind for name, kind in pairs if name and kind >= 0}


def _first_of_each(cells: Sequence[Any]) -> list[tuple[int, str]]:
    """The distinct names among these cells, letter case and spacing aside, and where each is."""
    places: dict[str, int] = {}
    for index, name in enumerate(map(text, cells)):
        places.setdefault(name, index)
    first: dict[str, tuple[int, str]] = {}
    for name, index in places.items():
        if name:
            first.setdefault(folded(name), (index, name))
    return list(first.values())
