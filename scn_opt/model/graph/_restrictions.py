"""A cause of infeasibility in words, and the network without it."""

from collections import defaultdict
from collections.abc import Sequence

from scn_opt._text import amount, listing
from scn_opt.network import (
    PRODUCT_NAME,
    Columns,
    Network,
    has_unnamed_product,
    in_period,
    schema_of,
    table_name,
    tables_of,
    with_cells,
    without_plugin,
)
from scn_opt.rules import Restriction


def described(network: Network, restriction: Restriction) -> str:
    """A restriction's name in a sentence."""
    if restriction.text:
        return restriction.text
    name, column = restriction.table, restriction.column
    table = tables_of(network)[name]
    (choices,) = [c.choices for c in schema_of(network)[name].columns if c.name == column]
    by_place = defaultdict(list)
    for row in restriction.rows:
        value = table[column][row]
        shown = choices[value] if choices else amount(value)
        by_place[_place(table, column, row)].append(f"{_row_name(network, name, row)}: {shown}")
    return " and ".join(f"{place} ({listing(each, 5)})" for place, each in by_place.items())


def without(network: Network, lifted: Sequence[Restriction]) -> Network:
    """The network with these restrictions lifted."""
    for restriction in lifted:
        if restriction.plugin:
            network = without_plugin(network, restriction.plugin)
        elif restriction.table:
            network = with_cells(
                network, restriction.table, restriction.column, restriction.rows, restriction.lifted
            )
        else:
            network = network.with_settings(**{restriction.column: restriction.lifted})
    return network


def _place(table: Columns, column: str, row: int) -> str:
    """The header and the table in which a cell was typed, as in "max_km in the table demand"."""
    header = column if table.is_from_matrix(row, column) else table.typed_labels(column)[row]
    return f"{header} in the table {table_name(table.source_of(row, column))}"


def _row_name(network: Network, table: str, row: int) -> str:
    """A row by the names in its key, as in "Lyon → Turin rail"."""
    tables, words = tables_of(network), []
    declared = schema_of(network)[table]
    for column in declared.columns[: declared.key]:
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
