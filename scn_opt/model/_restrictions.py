"""Cells and settings that can leave a network without a plan, and the network without them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt._text import amount, listing
from scn_opt.model._graph import Graph
from scn_opt.network._as_typed import PRODUCT_NAME, has_unnamed_product, table_name
from scn_opt.network._columns import Columns
from scn_opt.network._network import Network, tables_of, with_cells
from scn_opt.network._periods import dated_names, in_period
from scn_opt.network._schema import TABLES


@dataclass(frozen=True)
class Restriction:
    """Cells of one column, or a setting, and the value that would lift them.

    Attributes:
        table: Empty for a setting.
        text: What messages call it. Without one, they name the fewest cells that are at fault.
        reached: False if it is known to have room left when the least goes short.
    """

    table: str
    column: str
    lifted: float
    rows: Any = None
    text: str = ""
    reached: bool = True

    def describe(self, network: Network) -> str:
        """Its name in a sentence."""
        if self.text:
            return self.text
        table = tables_of(network)[self.table]
        (choices,) = [c.choices for c in TABLES[self.table].columns if c.name == self.column]
        by_place = defaultdict(list)
        for row in self.rows:
            value = table[self.column][row]
            shown = choices[value] if choices else amount(value)
            place = _place(table, self.column, row)
            by_place[place].append(f"{_row_name(network, self.table, row)}: {shown}")
        return " and ".join(f"{place} ({listing(each, 5)})" for place, each in by_place.items())


def cells(
    graph: Graph, table: str, column: str, lifted: float, where: Any = True
) -> Iterator[Restriction]:
    """The cells of a column that differ from the value that lifts them, if there are any."""
    values = graph.table(table)[column]
    restricting = ~np.isnan(values) if np.isnan(lifted) else values != lifted
    if len(rows := np.flatnonzero(restricting & where)):
        yield Restriction(table, column, lifted, rows)


def capacities(
    graph: Graph, table: str, rows: Array, used: Array | None, subject: str, always: bool = False
) -> Restriction:
    """Some rows' capacities. The text names those that are `used` to the full.

    Args:
        always: Whether they can bind without being full.
    """
    source = graph.table(table)
    capacity = source["capacity"]
    full = rows if used is None else rows[used[rows] >= capacity[rows] * (1 - 1e-6)]
    names = np.array(dated_names(tables_of(graph.network), "sites"), object)
    names = names if table == "sites" else names[source["site"]]
    each = listing([f"{names[r]} {amount(capacity[r])}" for r in (full if len(full) else rows)], 5)
    typed_in = table_name(source.source_of(rows[0], "capacity"))
    text = f"the capacity {subject} (table {typed_in}: {each})"
    return Restriction(table, "capacity", np.inf, rows, text, always or len(full) > 0)


def without(network: Network, lifted: Sequence[Restriction]) -> Network:
    """The network with these restrictions lifted."""
    for one in lifted:
        if one.table:
            network = with_cells(network, one.table, one.column, one.rows, one.lifted)
        else:
            network = network.with_settings(**{one.column: one.lifted})
    return network


def _place(table: Columns, column: str, row: int) -> str:
    """The header and the table in which a cell was typed, as in "max_km in the table demand"."""
    header = column if table.is_from_matrix(row, column) else table.typed_labels(column)[row]
    return f"{header} in the table {table_name(table.source_of(row, column))}"


def _row_name(network: Network, table: str, row: int) -> str:
    """A row by the names in its key, as in "Lyon → Turin rail"."""
    tables, words = tables_of(network), []
    for column in TABLES[table].columns[: TABLES[table].key]:
        value = tables[table][column.name][row]
        if column.kind != "name":  # it refers to a site or an item, or is blank
            names = "items" if column.name == "item" else "sites"
            value = tables[names][names[:-1]][value] if value >= 0 else ""
        if table == "groups":
            value = tables[table].role_words.get(value, value)
        if column.name == "to":
            words.append("→")
        is_made_up = column.name == "item" and value == PRODUCT_NAME and has_unnamed_product(tables)
        if value and not is_made_up:
            words.append(value)
    return " ".join(words) + in_period(tables, tables[table]["period"][row])
