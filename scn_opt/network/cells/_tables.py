"""From a table as the user gave it to typed columns, with every bad cell noted."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scn_opt import io
from scn_opt._arrays import Array
from scn_opt._errors import Located
from scn_opt.io import Column, RawTable, Table, meaning
from scn_opt.network.cells._cells import stand_in
from scn_opt.network.cells._columns import AXES, Columns, defaults_of, stored_type
from scn_opt.network.cells._context import Context
from scn_opt.network.cells._doubtful_numbers import note_doubts
from scn_opt.network.cells._findings import Findings, place_of_rows, row_list
from scn_opt.network.cells._headers import Header, column_option, match_header
from scn_opt.network.cells._merged import fill_across, fill_down
from scn_opt.network.cells._names import Names, Periods, WordReader
from scn_opt.network.cells._numbers import NumberReader, from_percentages
from scn_opt.network.cells._stray_rows import drop_stray_rows
from scn_opt.network.cells._topics import likeliest_names
from scn_opt.network.cells._unused_columns import UnusedColumns, kept_notes
from scn_opt.network.cells._wide import long_form, wide_column, widened, with_second_header


def parse(
    table: Table,
    raw: RawTable,
    names: Mapping[str, Names],
    decimal: str | None,
    findings: Findings,
) -> Columns | None:
    """Read a table that stands alone. None if rows or a required column are missing."""
    result = read_table(table, raw, Context(decimal, findings, dict(names)))
    return result if result.complete else None


def read_table(table: Table, raw: RawTable, context: Context) -> Columns:
    """Read every cell that is there. A table of sites or items adds its names to the context."""
    findings = context.findings
    findings.name_table(raw.source, table.name)
    findings.add_all(raw.errors)
    for warning in raw.warnings:
        if table.opt_in and not raw.header:  # a whole table is left out
            findings.alert(warning)
        else:
            findings.add(warning, warning=True)
    for alert in raw.alerts:
        findings.alert(alert)
    header = Header()
    is_there = bool(raw.header) or not raw.errors
    if is_there:
        raw, header = _arrange(table, raw, context)
    unused = UnusedColumns(table, raw, header, context)
    if is_there:
        unused.report()
    result = _read_columns(widened(table, header.periods), raw, header, context)
    result.extra = kept_notes(table, raw, header)
    result.found = (*header.index, *(header.left[at] for at in header.notes))
    result.unused_numbers = unused.numbers
    result.possible_costs = unused.possible_costs
    context.settle(table, result)
    _note_duplicates(table, result, raw, header, context)
    key = table.columns[0]
    if key.kind == "name" and any(result[key.name]) and not raw.errors:
        context.names[table.name] = (Periods if key.name == "period" else Names)(result[key.name])
    if header.periods:
        return long_form(table, result, header.periods, context.names["periods"], findings)
    return result


def _read_columns(table: Table, raw: RawTable, header: Header, context: Context) -> Columns:
    findings = context.findings
    result = Columns(raw.source, np.asarray(raw.rows, dtype=int))
    result.defaults = defaults_of(table)
    result.labels = {
        name: raw.label(at)
        for name, at in header.index.items()
        if io.keyword(raw.header[at]) != name
    }
    result.cell_labels = {
        name: np.array(raw.cell_labels[at], object)
        for name, at in header.index.items()
        if at in raw.cell_labels
    }
    lacking = [c for c in table.columns if c.required and c.name not in header.index]
    result.complete = not raw.errors and not (lacking and len(result)) and header.complete
    given = {name: raw.columns[at] for name, at in header.index.items()}
    numeric = [given[c.name] for c in table.columns if c.name in given and c.numeric]
    numbers = NumberReader(raw, numeric, context.decimal, context.units, findings)
    by_period = any(c.refers in AXES and c.name in given for c in table.columns)
    if by_period := by_period or bool(header.periods):
        result.empty = {name: _blanks(values) for name, values in given.items()}
    filled: Array
    for place, column in enumerate(table.columns):
        if column.opt_in and column.name not in given:
            continue
        if by_period and column.name not in given:
            result.empty[column.name] = np.full(len(result), not column.required)
        elif by_period and column.required and place >= table.key:  # another row may fill it
            column = replace(column, default=stand_in(column), blank="that of all periods")
        if column.name not in given:
            value = stand_in(column) if column.required else column.default
            filled = np.full(len(result), value, stored_type(column))
        elif column.numeric:
            _note_units(table, column, raw, header, context)
            note_doubts(table, column, raw, header, findings)
            filled = _read_numbers(column, raw, header, numbers, result, context)
        else:
            filled = WordReader(column, context.names).column(given[column.name], result, findings)
            if column.opt_in and column.choices:
                result.blank[column.name] = _blanks(given[column.name])
        result.data[column.name] = filled
    return result


def _blanks(values: Sequence[Any]) -> Array:
    return np.array([not io.text(value) for value in values], bool)


def tidied(table: Table, raw: RawTable, names: Mapping[str, Names], findings: Findings) -> RawTable:
    """Only the rows of data, each with all its cells."""
    if raw.tidy or not table.typed:
        return raw
    if wide_column(table) and "periods" in names:
        raw = with_second_header(raw, names["periods"])
    return replace(drop_stray_rows(table, fill_down(raw, findings), names, findings), tidy=True)


def _arrange(table: Table, raw: RawTable, context: Context) -> tuple[RawTable, Header]:
    """The rows of data, and where each column is."""
    findings = context.findings
    raw = tidied(table, raw, context.names, findings)
    header = match_header(table, raw, context.names, context.declined.get(table.name, {}), findings)
    context.guessed[table.name] = header.guessed
    columns = widened(table, header.periods).columns
    numeric = [header.index[c.name] for c in columns if c.numeric and c.name in header.index]
    return fill_across(raw, numeric, findings), header


def _note_units(
    table: Table, column: Column, raw: RawTable, header: Header, context: Context
) -> None:
    """Note the units that a column's header, row of units, number formats and title state."""
    at = header.index[column.name]
    label, place = raw.label(at), raw.column_place(at)
    if column.name in header.periods:  # of whose header "Week 3" is no unit
        label = f"({header.units[column.name]})"
        column = wide_column(table) or column
    elif at in raw.units:
        label = f"{label} ({raw.units[at]})"
    units, before = context.units, len(context.units.statements)
    units.note_header(table.name, column, label, place)
    units.note_formats(table.name, column, raw.formats.get(at, ()), place)
    is_main = column.wide or column.name == "transport_cost"
    if is_main and len(units.statements) == before:
        units.note_title(table.name, column, raw.title, raw.source)


def _read_numbers(
    column: Column,
    raw: RawTable,
    header: Header,
    numbers: NumberReader,
    result: Columns,
    context: Context,
) -> Array:
    at, unit, findings = header.index[column.name], header.units[column.name], context.findings
    place, values = result.column_place(column.name), raw.columns[at]
    if column.high == 1 and "%" in unit:
        if shares := from_percentages(values):
            values = shares
            findings.routine(raw.source, f"read {raw.label(at)!r} as percentages, so 35 is 35%")
        elif any(io.text(value) and "%" not in io.text(value) for value in values):
            findings.alert(place + ": no number is over 1, so 0.5 is read as 50%, not as 0.5%.")
    if rows := [row for row in raw.unsure_zeros.get(at, ()) if row <= raw.rows[-1]]:
        findings.alert(
            Located(f"{place}, {row_list(rows)}", raw.source, min(rows), place.column)
            + ": the 0 that a script stored for the formula may be a "
            "placeholder. To be sure, open the workbook in Excel and save it."
        )
    read = numbers.column(column, values, result)
    blank = np.isnan(read)
    if column.money or column.opt_in:
        result.blank[column.name] = blank
    return np.where(blank, column.default or 0.0, read) + 0.0  # adding 0 turns -0.0 into 0.0


def _note_duplicates(
    table: Table, result: Columns, raw: RawTable, header: Header, context: Context
) -> None:
    keys = *table.columns[: table.key], *(c for c in table.columns if c.refers in AXES)
    first = result.subjects(keys)
    typed = {c.name: raw.columns[header.index[c.name]] for c in keys if c.name in header.index}

    repeated = np.flatnonzero(first != np.arange(len(result)))
    if len(repeated) and (message := _unread_key(table, raw, header, first, context)):
        context.findings.add(message)
        return

    def remedy() -> str:
        for label in result.extra:
            if (meant := meaning(table, label)) and (axis := meant.column.refers) in AXES:
                cause = f"a {axis} table is missing: add one that lists them"
                if axis in context.names:
                    cause = f"the cells under it must be {axis} of the {axis} table"
                return f"If they are for different {axis} in {label!r}, {cause}. Else remove one."
        return "Remove or merge one of them."

    context.findings.add_each(
        repeated,
        lambda i: (
            result.where(i, " + ".join(map(result.label, typed))) + ": "
            f"{', '.join(repr(io.text(values[i])) for values in typed.values())} is a duplicate "
            f"of row {result.rows[first[i]]}. {remedy()}"
        ),
    )


def _unread_key(table: Table, raw: RawTable, header: Header, first: Array, context: Context) -> str:
    """If an unused column such as `product_id` tells the duplicates apart, the message for them.

    Args:
        first: For each row, the first that has the same key.
    """
    free = [at for at, key in header.left.items() if key[:1] not in ("", "#")]
    for column in table.columns[: table.key] if table.typed else ():
        if column.required or column.name in header.index:
            continue
        at = likeliest_names(column, raw, free, context.cited(table.name))
        if at is None:
            continue
        keys = set(zip(first.tolist(), map(io.text, raw.columns[at]), strict=True))
        if len(keys) > len(set(first.tolist())):
            alike = np.asarray(raw.rows)[np.bincount(first)[first] > 1]
            return (
                place_of_rows(raw.source, alike)
                + f": these are duplicates but for {raw.label(at)!r}, "
                f"which is not used. If it is the {column.name}, say so with "
                f"{column_option(table, column.name, raw.label(at))}."
            )
    return ""
