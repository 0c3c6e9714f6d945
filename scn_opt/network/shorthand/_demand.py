"""Demand with a column for each item, scenario or customer, as a row for each quantity."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from scn_opt._text import listing
from scn_opt.io._aliases import lookalike, meaning, split_header
from scn_opt.io._cells import keyword, text
from scn_opt.io._grid import HEAD, overlong_row
from scn_opt.io._raw import RawTable
from scn_opt.io._table import Table
from scn_opt.network._findings import Findings, row_list
from scn_opt.network._schema import TABLES
from scn_opt.network.shorthand._matrix import filled_cells, is_filled, long_form, under
from scn_opt.network.typed._headers import Header, match_header
from scn_opt.network.typed._merged import fill_across
from scn_opt.network.typed._names import Names
from scn_opt.network.typed._numbers import is_number
from scn_opt.network.typed._stray_rows import is_unit, says_total
from scn_opt.network.typed._tables import Context, tidied
from scn_opt.network.typed._units import objection


def probe(table: Table, raw: RawTable, context: Context) -> Header:
    """Where a table's columns would be found, if any name could be a site's. It notes nothing."""
    names = {name: known for name, known in context.names.items() if name != "sites"}
    return match_header(table, raw, names, context.declined.get(table.name, {}), Findings())


def long_demand(table: Table, raw: RawTable, customers: Names, context: Context) -> RawTable:
    """The table without stray rows, and with a column `item` if its header names items.

    Args:
        customers: The names that other tables give, of which some may be customers.
    """
    findings, names = context.findings, context.names | {"sites": customers}
    named = any(column.header for column in table.columns if column.name in ("item", "quantity"))
    if not named and (other := _with_other_header(table, raw, names, context)):
        raw = other
    if not raw.header:
        return raw
    raw = tidied(table, raw, names, findings)
    if named or not len(raw.rows):
        return raw
    header = probe(table, raw, context)
    if across := _customer_columns(table, raw, header, customers):
        return _by_customer(table, raw, across, findings)
    left = [at for at in range(len(raw.header)) if at not in header.index.values()]
    if "customer" not in header.index and 0 in left and "item" not in header.index:
        raw, left = replace(raw, header=["customer", *raw.header[1:]]), left[1:]
    if "quantity" in header.index or header.periods or not header.complete:
        return raw
    scenarios = context.names.get("scenarios", Names(()))
    if across := [at for at in left if scenarios.matches(raw.label(at))]:
        kept = [at for at in range(len(raw.header)) if at not in across]
        top = "scenario", [raw.label(at) for at in across]
        return long_form(raw, kept, across, filled_cells(raw, across), top, "quantity")
    items = {} if "item" in header.index else _item_columns(table, raw, left, context)
    if not items:
        return raw
    return _by_item(fill_across(raw, list(items), findings), items, left, customers, findings)


def _by_customer(table: Table, raw: RawTable, across: list[int], findings: Findings) -> RawTable:
    """The first column has the items, or only says that the one row is the demand."""
    findings.add(f"{raw.source}: read as transposed, with the customers across the top.", True)
    is_label = len(raw.rows) == 1 and _means(table, keyword(raw.columns[0][0]), "quantity")
    kept = [] if is_label or across[0] == 0 else [0]
    top = "customer", [raw.label(at) for at in across]
    raw = replace(raw, header=["item", *raw.header[1:]]) if kept else raw
    return long_form(raw, kept, across, filled_cells(raw, across), top, "quantity")


def _by_item(
    raw: RawTable, items: Mapping[int, str], left: Sequence[int], known: Names, findings: Findings
) -> RawTable:
    """A row with no quantity gets one of 0 if another table names it. Else it is a footnote."""
    across, totals = list(items), [at for at in left if says_total(raw.label(at))]
    kept = [at for at in range(len(raw.header)) if at not in (*across, *totals)]
    cells, columns = filled_cells(raw, across), [list(column) for column in raw.columns]
    for row in np.flatnonzero(~cells.any(axis=1)).tolist():
        if any(known.matches(text(cell)) for cell in raw.filled(row).values() if is_filled(cell)):
            cells[row, 0], columns[across[0]][row] = True, 0
    if bare := [raw.rows[row] for row in np.flatnonzero(~cells.any(axis=1)).tolist()]:
        findings.add(f"{raw.source}, {row_list(bare)}: left out, having no quantity.", warning=True)
    top = "item", list(items.values())
    return long_form(replace(raw, columns=columns), kept, across, cells, top, "quantity")


def _means(table: Table, label: str, column: str) -> bool:
    return bool((found := meaning(table, label)) and found.column.name == column)


def _with_other_header(
    table: Table, raw: RawTable, names: Mapping[str, Names], context: Context
) -> RawTable | None:
    """Where no header was found, or only a title, the last row of words before the numbers."""
    if not raw.grid or {"customer"} < probe(table, raw, context).index.keys():
        return None
    grid = raw.as_grid()

    def is_name(cell: object) -> bool:
        return not is_number(cell) or any(known.matches(text(cell)) for known in names.values())

    def are_units(row: Mapping[int, object]) -> bool:
        return all(is_unit(text(cell)) for cell in row.values() if is_filled(cell))

    words: list[int] = []
    for index in range(min(len(grid.rows), HEAD)):
        row = grid.filled(index)
        numbers = {at for at, cell in row.items() if at and is_number(cell)}
        if covering := [
            above for above in words if numbers and numbers <= grid.filled(above).keys()
        ]:
            headers = [above for above in covering if not are_units(grid.filled(above))]
            found = under(grid, headers[-1] if headers else covering[0])
            if [*map(text, found.header)] == [*map(text, raw.header)]:
                return None
            return found if found.from_sheet else replace(found, errors=_overlong_rows(found))
        if all(map(is_name, row.values())):
            words.append(index)
    return None


def _overlong_rows(raw: RawTable) -> list[str]:
    """In a text file, a cell beyond the header means that a separator stands inside a value."""
    width = 1 + max(at for at in range(len(raw.header)) if raw.label(at))
    return [
        overlong_row(raw.source, row, max(raw.filled(index)) + 1, width)
        for index, row in enumerate(raw.rows)
        if any(text(cells[index]) for cells in raw.columns[width:])
    ]


def _customer_columns(table: Table, raw: RawTable, header: Header, customers: Names) -> list[int]:
    """If the customers stand across the top, their columns."""
    if header.index.keys() & {"customer", "quantity"} or header.periods:
        return []
    labels = {at: raw.label(at) for at in range(len(raw.header)) if raw.label(at)[:1] != "#"}
    known = [at for at, label in labels.items() if customers.matches(label)]
    down = [cell for cell in raw.columns[0] if not is_number(cell)]
    if not known or any(customers.matches(text(cell)) for cell in down):
        return []
    others = (at for at, label in labels.items() if at and label and not says_total(label))
    return sorted({*known, *others})


def _item_columns(
    table: Table, raw: RawTable, left: Sequence[int], context: Context
) -> dict[int, str]:
    """Of the columns that are left, those that hold an item's quantities, and that item."""
    items, findings = context.names.get("items"), context.findings
    (quantity,) = (column for column in table.columns if column.wide)
    own, found = [column.name for column in table.columns], {}
    for at in left:
        label, cells = raw.label(at), [cell for cell in raw.columns[at] if is_filled(cell)]
        exact = bool(items and items.matches(label))
        unit = "" if exact else split_header(label)[1]
        name = label if exact or not unit else label.split("(")[0].split("[")[0].strip()
        is_other = not name or name[0] == "#" or says_total(name) or meaning(TABLES["sites"], label)
        is_own = meaning(table, label) or lookalike(keyword(name), own)
        may_be = not (is_other or is_own) and any(map(is_number, cells))
        if may_be or (items and items.matches(name)):
            found[at] = name
            if cause := objection(quantity, f"{unit} {raw.units.get(at, '')}"):
                findings.add(
                    f"{raw.source}, header, column {label!r}: its unit cannot be used: {cause}. "
                    "Convert the numbers."
                )
    if items and not any(map(items.matches, found.values())):
        return {}
    if not items and len(found) > 1:
        findings.alert(
            f"{raw.source}, header: {listing([*map(repr, found.values())])} are read as products. "
            "Put # before the name of a column that is none."
        )
    return found
