"""Demand with a column for each item, scenario or customer, as a row for each quantity."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from scn_opt.io import HEAD, RawTable, Table, keyword, meaning, overlong_row, split_header, text
from scn_opt.network.cells._context import Context
from scn_opt.network.cells._findings import Findings, place_of_rows
from scn_opt.network.cells._headers import Header, match_header
from scn_opt.network.cells._merged import fill_across
from scn_opt.network.cells._names import Names
from scn_opt.network.cells._numbers import is_number
from scn_opt.network.cells._stated_units import title_of
from scn_opt.network.cells._stray_rows import is_unit, says_total
from scn_opt.network.cells._tables import tidied
from scn_opt.network.cells._topics import are_cited, shared_words, topic_of_header
from scn_opt.network.cells._units import objection
from scn_opt.network.cells._wide import wide_column
from scn_opt.network.shorthand._item_columns import item_columns, name_in_header
from scn_opt.network.shorthand._matrix import filled_cells, is_filled, long_form, under


def probe(table: Table, raw: RawTable, context: Context) -> Header:
    """Where a table's columns would be found, if any name could be a site's. It notes nothing."""
    names = {name: known for name, known in context.names.items() if name != "sites"}
    return match_header(table, raw, names, context.declined.get(table.name, {}), Findings())


def long_demand(
    table: Table, raw: RawTable, customers: Names, items: Names, context: Context
) -> RawTable:
    """The table without stray rows, and with a column `item` if its header names items.

    Args:
        customers: The names that other tables give, of which some may be customers.
        items: The items that other tables name.
    """
    findings, names = context.findings, context.names | {"sites": customers}
    named = any(column.header for column in table.columns if column.name in ("item", "quantity"))
    if not named and (other := _with_other_header(table, raw, names, context)):
        raw = replace(other, title=title_of(raw, other))
    if not raw.header:
        return raw
    raw = tidied(table, raw, names, findings)
    if named or not len(raw.rows):
        return raw
    header = probe(table, raw, context)
    if across := _customer_columns(raw, header, customers):
        return _by_customer(table, raw, across, context)
    left = [at for at in range(len(raw.header)) if at not in header.index.values()]
    sided = raw
    if _has_customers_first(table, raw, header, context):
        sided, left = raw.headed(["customer", *raw.header[1:]]), left[1:]
    long = _with_quantities(table, sided, header, left, customers, items, context)
    if long is None:  # no column is taken for the customers either, and the error names both
        return raw
    if sided is not raw and raw.label(0):
        findings.routine(raw.source, f"read {raw.label(0)!r} as customer")
    return replace(long, title=raw.title)


def _has_customers_first(table: Table, raw: RawTable, header: Header, context: Context) -> bool:
    """Whether the first column has the customers, under a header that is not known."""
    if header.index.keys() & {"customer", "item"} or 0 in header.index.values():
        return False
    customer, item = table.columns[:2]
    if shared_words(item, raw.label(0)) > shared_words(customer, raw.label(0)):
        return False
    rivals = [at for at in header.left if at and shared_words(customer, raw.label(at)) > 0]
    if not rivals or are_cited(raw.columns[0], context.cited(table.name)):
        return True
    return not any(are_cited(raw.columns[at], context.cited(table.name)) for at in rivals)


def _with_quantities(
    table: Table,
    raw: RawTable,
    header: Header,
    left: Sequence[int],
    customers: Names,
    items: Names,
    context: Context,
) -> RawTable | None:
    """The table with its quantities in one column or one for each period, if it has any."""
    if "quantity" in header.index or header.periods or not header.complete:
        return raw
    scenarios = context.names.get("scenarios", Names(()))
    names = {at: name_in_header(raw.label(at), scenarios) for at in left}
    if across := [at for at in left if scenarios.matches(names[at])]:
        for at in across:
            _note_unit(table, raw, at, names[at], context, is_item=False)
        kept = [at for at in range(len(raw.header)) if at not in across]
        top = "scenario", [names[at] for at in across]
        return long_form(raw, kept, across, filled_cells(raw, across), top, "quantity")
    columns = {} if "item" in header.index else item_columns(table, raw, left, items, context)
    if not columns:
        return None
    for at, item in columns.items():
        _note_unit(table, raw, at, item, context, is_item=True)
    raw = fill_across(raw, list(columns), context.findings)
    return _by_item(raw, columns, left, customers, context.findings)


def _note_unit(
    table: Table, raw: RawTable, at: int, name: str, context: Context, *, is_item: bool
) -> None:
    """Note the unit of the column for the item or the scenario of this name."""
    label, quantity = raw.label(at), wide_column(table)
    assert quantity is not None
    unit = f"{'' if label == name else split_header(label)[1]} {raw.units.get(at, '')}"
    if cause := objection(quantity, unit):
        context.findings.add(
            raw.header_place(at) + f": its unit cannot be used: {cause}. Convert the numbers."
        )
    item = name if is_item else ""
    is_quantity = len(item) > 1 and topic_of_header(item) == "goods"  # "Tonnes", but not the size L
    stated = f"{item} ({unit})" if is_quantity else f"({unit})"
    place = raw.column_place(at)
    context.units.note_header(table.name, quantity, stated, place, item=item)


def _by_customer(table: Table, raw: RawTable, across: list[int], context: Context) -> RawTable:
    """The first column has the items, or only says that the one row is the demand."""
    context.findings.routine(raw.source, "read as transposed, with the customers across the top")
    side = text(raw.columns[0][0])
    is_label = len(raw.rows) == 1 and _means(table, keyword(side), "quantity")
    kept = [] if is_label or across[0] == 0 else [0]
    if across[0] > 0 and (quantity := wide_column(table)):
        label = side if is_label else raw.label(0)
        context.units.note_header(table.name, quantity, label, raw.place + f", in {label!r}")
    top = "customer", [raw.label(at) for at in across]
    raw = replace(raw, header=["item", *raw.header[1:]]) if kept else raw
    long = long_form(raw, kept, across, filled_cells(raw, across), top, "quantity")
    return replace(long, title=raw.title)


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
        findings.add(
            place_of_rows(raw.source, bare) + ": left out, having no quantity.", warning=True
        )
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


def _customer_columns(raw: RawTable, header: Header, customers: Names) -> list[int]:
    """If the customers stand across the top, their columns. Most must be known from elsewhere."""
    if header.index.keys() & {"customer", "quantity"} or header.periods:
        return []
    labels = {at: raw.label(at) for at in range(len(raw.header)) if raw.label(at)[:1] != "#"}
    known = [at for at, label in labels.items() if customers.matches(label)]
    down = [cell for cell in raw.columns[0] if not is_number(cell)]
    if not known or any(customers.matches(text(cell)) for cell in down):
        return []
    others = (at for at, label in labels.items() if at and label and not says_total(label))
    across = sorted({*known, *others})
    has_unnamed_rows = across[0] == 0 and len(raw.rows) > 1
    return [] if has_unnamed_rows or 2 * len(known) < len(across) else across
