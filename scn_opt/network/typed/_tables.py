"""From a table as the user gave it to typed columns, with every bad cell noted."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt.io import _cells as cells
from scn_opt.io._aliases import meaning
from scn_opt.io._raw import RawTable
from scn_opt.io._table import Column, Table
from scn_opt.network._columns import AXES, Columns, defaults_of, stored_type
from scn_opt.network._findings import Findings, row_list
from scn_opt.network.typed._cells import stand_in
from scn_opt.network.typed._headers import Header, match_header
from scn_opt.network.typed._merged import fill_across, fill_down
from scn_opt.network.typed._names import Names, Periods, WordReader
from scn_opt.network.typed._numbers import NumberReader, from_percentages
from scn_opt.network.typed._stray_rows import drop_stray_rows
from scn_opt.network.typed._units import Units
from scn_opt.network.typed._wide import long_form, wide_column, widened, with_second_header


@dataclass
class Context:
    """What the tables of one network share while they are read.

    Attributes:
        names: Those of the periods, the scenarios, the sites and the items, once they are read.
        declined: By table, the columns that are not to be found, as `match_header` takes them.
        guessed: By table, the columns that were found by an alias.
        settle: Called on each table once its cells are read, to tell namesakes apart.
    """

    decimal: str | None
    findings: Findings
    names: dict[str, Names] = field(default_factory=dict)
    declined: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    guessed: dict[str, list[Column]] = field(default_factory=dict)
    units: Units = field(default_factory=Units)
    settle: Callable[[Table, Columns], None] = lambda *_: None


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
    findings.add_each(raw.errors, str)
    for warning in raw.warnings:
        if table.opt_in and not raw.header:  # a whole table is left out
            findings.alert(warning)
        else:
            findings.add(warning, warning=True)
    for alert in raw.alerts:
        findings.alert(alert)
    header = Header()
    if raw.header or not raw.errors:
        raw, header = _arrange(table, raw, context)
    result = _read_columns(widened(table, header.periods), raw, header, context)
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
    result = Columns(raw.source, np.asarray(raw.rows, dtype=int), extra=header.extra)
    result.defaults = defaults_of(table)
    result.unused_numbers = header.unused_numbers
    result.labels = {
        name: raw.label(at)
        for name, at in header.index.items()
        if cells.keyword(raw.header[at]) != name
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
            filled = _read_numbers(column, raw, header, numbers, result, context)
        else:
            filled = WordReader(column, context.names).column(given[column.name], result, findings)
            if column.opt_in and column.choices:
                result.blank[column.name] = _blanks(given[column.name])
        result.data[column.name] = filled
    return result


def _blanks(values: Sequence[Any]) -> Array:
    return np.array([not cells.text(value) for value in values], bool)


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


def _read_numbers(
    column: Column,
    raw: RawTable,
    header: Header,
    numbers: NumberReader,
    result: Columns,
    context: Context,
) -> Array:
    at, unit, findings = header.index[column.name], header.units[column.name], context.findings
    place, values = f"{raw.source}, column {result.label(column.name)}", raw.columns[at]
    context.units.note_column(column, unit, raw.formats.get(at, ()), place)
    if column.high == 1 and "%" in unit:
        if shares := from_percentages(values):
            values = shares
            findings.add(f"{place}: read as percentages, so that 35 is 35%.", warning=True)
        elif any(cells.text(value) and "%" not in cells.text(value) for value in values):
            findings.alert(f"{place}: no number is over 1, so 0.5 is read as 50%, not as 0.5%.")
    if rows := [row for row in raw.unsure_zeros.get(at, ()) if row <= raw.rows[-1]]:
        findings.alert(
            f"{place}, {row_list(rows)}: the 0 that a script stored for the formula may be a "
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

    def remedy() -> str:
        for label in result.extra:
            if (meant := meaning(table, label)) and (axis := meant.column.refers) in AXES:
                cause = f"a {axis} table is missing: add one that lists them"
                if axis in context.names:
                    cause = f"the cells under it must be {axis} of the {axis} table"
                return f"If they are for different {axis} in {label!r}, {cause}. Else remove one."
        return "Remove or merge one of them."

    context.findings.add_each(
        np.flatnonzero(first != np.arange(len(result))),
        lambda i: (
            f"{result.where(i, ' + '.join(map(result.label, typed)))}: "
            f"{', '.join(repr(cells.text(values[i])) for values in typed.values())} is a duplicate "
            f"of row {result.rows[first[i]]}. {remedy()}"
        ),
    )
