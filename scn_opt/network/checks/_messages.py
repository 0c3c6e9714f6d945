"""Findings about cells that have been read, shown again as the user typed them.

A typed cell has a row in the unrolled table for each period in which it holds. It is named once,
with the periods of the finding unless that holds in all.
"""

from collections.abc import Callable

import numpy as np

from scn_opt._arrays import Array
from scn_opt._errors import Located, said_of
from scn_opt.network.cells._columns import Columns
from scn_opt.network.cells._findings import Findings, row_list
from scn_opt.network.tables._periods import Tables, in_periods
from scn_opt.network.tables._schema import TABLES


def note_cells(
    tables: Tables,
    name: str,
    column: str,
    rows: Array,
    cause: str | Callable[[int], str],
    findings: Findings,
    warning: bool = False,
) -> None:
    """Note the place and value of a column's cell in each of the marked rows, and the cause.

    A warning is one line: it spells out the first cell, and counts the others.
    """

    def describe(i: int) -> str:
        why = cause if isinstance(cause, str) else cause(i)
        return place(tables, name, column, rows, i) + f": {_shown(tables, name, column, i)} {why}"

    cells = typed_cells(tables[name], column, rows)
    if not warning:
        findings.add_each(cells, describe)
    elif len(cells):
        findings.add(describe(cells[0]) + _likewise(tables[name], column, cells), warning=True)


def _likewise(table: Columns, column: str, cells: Array) -> str:
    """The words for all but the first of these cells: their rows, if those tell where they are."""
    if len(cells) == 1:
        return ""
    numbers = table.typed_rows(column)[cells]
    if len(set(table.typed_sources(column)[cells])) == 1 and len(set(numbers)) == len(cells):
        return f" So it is in {row_list(numbers[1:])}."
    return f" (And {len(cells) - 1:,} more like it.)"


def typed_cells(table: Columns, column: str, rows: Array) -> Array:
    """Of the marked rows, the first of each typed cell, in the order in which they were typed."""
    if not len(marked := np.flatnonzero(rows)):
        return marked
    return marked[np.unique(_cell_numbers(table, column)[marked], return_index=True)[1]]


def _cell_numbers(table: Columns, column: str) -> Array:
    """For each row, a number that stands for the typed cell which it has in this column.

    The row's number is not enough where rows come from several tables, or from a matrix.
    """
    numbers = table.typed_rows(column)
    if table.sources is None and column not in table.cell_labels:
        return numbers
    for words in table.typed_labels(column), table.typed_sources(column):
        codes = {word: code for code, word in enumerate(dict.fromkeys(words))}
        numbers = numbers * len(codes) + np.array([codes[word] for word in words], np.int64)
    return numbers


def place(tables: Tables, name: str, column: str, rows: Array, i: int) -> Located:
    """The place of row i's cell, with the periods in which that cell's rows are marked."""
    table = tables[name]
    if not len(tables["periods"]):
        return table.where(i, column)
    typed = _cell_numbers(table, column)
    when = in_periods(tables, table["period"][rows & (typed == typed[i])])
    return table.where(i, column) + f",{when}" if when else table.where(i, column)


def throughout(table: Columns, rows: Array, column: str = "") -> Array:
    """The marked rows whose typed row is marked in every period in which it holds.

    Args:
        column: One whose cells tell apart the rows that were typed in one row of a matrix.
    """
    if not rows.any():
        return rows
    typed = _cell_numbers(table, column)
    return rows & ~np.isin(typed, typed[~rows])


def marked_rows(tables: Tables, name: str, rows: Array, column: str) -> Located:
    """The words `rows 2, 5` or `row 2 (in 2031)` for a column's cells in the marked rows."""
    table = tables[name]
    words = row_list(table.typed_rows(column)[rows])
    if when := in_periods(tables, table["period"][rows]):
        words += f" ({when.strip()})"
    return said_of(table.where(typed_cells(table, column, rows)[0], column), words)


def _shown(tables: Tables, name: str, column: str, i: int) -> str:
    ours = TABLES[name].columns if name in TABLES else ()
    declared = next((c for c in ours if c.name == column), None)
    value = tables[name][column][i]
    if declared and declared.refers:
        names = tables[declared.refers][TABLES[declared.refers].columns[0].name]
        value = names[value] if value >= 0 else None
    elif declared and declared.choices:
        value = declared.choices[int(value)]
    elif column == "group" and name == "groups":
        value = tables[name].role_words.get(value, value)
    if isinstance(value, float) and not np.isnan(value):
        return f"{value:.12g}"
    return repr(value) if isinstance(value, str) else "the cell"
