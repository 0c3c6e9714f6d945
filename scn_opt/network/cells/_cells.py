"""The reading of a column's cells, each distinct one once."""

from collections.abc import Callable, Sequence
from typing import Any

from scn_opt import io
from scn_opt.io import Column
from scn_opt.network.cells._columns import BAD, Columns
from scn_opt.network.cells._findings import Findings


def stand_in(column: Column) -> Any:
    """What is stored for a cell that could not be read, so that the checks can go on."""
    return {"name": "", "flag": False, "number": 0.0, "count": 1.0}.get(column.kind, BAD)


def is_unreadable(column: Column, value: Any) -> bool:
    """Whether the file's reader gave up on a cell. Only a period may be a date."""
    return isinstance(value, io.Unreadable) and not (value.is_date and column.name == "period")


def cell_keys(values: Sequence[Any]) -> list[Any]:
    """A key for each cell, equal only where two cells are read alike: 1 and True are not."""
    return [value if type(value) is str else (type(value), repr(value)) for value in values]


def read_cells(
    column: Column,
    values: Sequence[Any],
    read: Callable[[Any], Any],
    table: Columns,
    findings: Findings,
    if_blank: Any,
) -> list[Any]:
    """Apply `read` to each distinct cell, noting those that it refuses."""
    keys = cell_keys(values)
    results, causes = {}, {}
    for key, value in dict(zip(keys, values, strict=True)).items():
        try:
            if is_unreadable(column, value):
                raise ValueError(value.cause)
            blank = not io.text(value)
            if blank and column.required:
                raise ValueError("is blank, and a value is required. Fill it in.")
            results[key] = if_blank if blank else read(value)
        except ValueError as error:
            results[key], causes[key] = stand_in(column), error
    hint = " If the column holds notes, put # before its name." if column.opt_in else ""
    findings.add_each(
        [i for i, key in enumerate(keys) if key in causes] if causes else [],
        lambda i: table.where(i, column.name) + f": {io.quoted(values[i])} {causes[keys[i]]}{hint}",
    )
    return [results[key] for key in keys]
