"""From the rows of a file or sheet to a table: find the header, and drop empty rows."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from scn_opt._errors import InputError
from scn_opt.network._cells import keyword, text
from scn_opt.network._schema import Table
from scn_opt.network._tables import RawTable, lookalike

MAX_FILE_BYTES = 500_000_000
MAX_ROWS = 10_000_000
HEAD = 50  # the header is looked for among this many rows
_BATCH = 500  # few enough that the rows are gone before the garbage collector minds them


def check_size(path: Path) -> None:
    """Refuse what is not an ordinary file within the size limit."""
    if not path.is_file():
        raise InputError(f"{path} is not a file.")
    if (size := path.stat().st_size) > MAX_FILE_BYTES:
        raise InputError(
            f"{path} has {size / 1e6:,.0f} MB, and the limit is {MAX_FILE_BYTES / 1e6:,.0f} MB."
        )


def header_score(table: Table, row: Sequence[Any]) -> int:
    """How many of the table's columns a row names."""
    return len({column.name for column in table.columns} & set(map(keyword, row[:200])))


def from_grid(table: Table, source: str, grid: Iterable[Sequence[Any]], strict: bool) -> RawTable:
    """Collect the columns under the header.

    Args:
        strict: Whether a cell beyond the header's last is an error. In a text file it means that
            a separator stands inside a value, and that the cells before it have shifted.
    """
    rows = enumerate(grid, 1)
    head = list(islice(rows, HEAD))
    scores = [header_score(table, row) for _, row in head]
    if not any(scores):
        if not any(text(value) for _, row in head for value in row):
            return RawTable(source, [], [], [])
        names = ", ".join(column.name for column in table.columns if column.required)
        raise InputError(f"{source}: no header row found. It needs the columns {names}.")
    at = scores.index(max(scores))
    header = list(head[at][1])
    columns: list[list[Any]] = [[] for _ in header]
    numbers: list[int] = []
    batch = head[at + 1 :] or list(islice(rows, _BATCH))
    while batch:
        filled = [(n, row) for n, row in batch if row and (text(row[0]) or any(map(text, row)))]
        for index, (number, row) in enumerate(filled):
            if len(row) == len(header):
                continue
            beyond = [i for i in range(len(header), len(row)) if text(row[i])]
            if beyond and strict:
                raise InputError(
                    f"{source}, row {number}: {len(row)} cells under a header of {len(header)}. "
                    "Put quotes around a value that holds the separator, or name the last column."
                )
            while beyond and len(header) <= beyond[-1]:
                header.append("")
                columns.append([""] * len(numbers))
            filled[index] = number, row[: len(header)]
        width = len(header)
        padded = (
            row if len(row) == width else [*row, *[""] * (width - len(row))] for _, row in filled
        )
        for column, values in zip(columns, zip(*padded, strict=True), strict=False):
            column.extend(values)
        numbers.extend(number for number, _ in filled)
        if len(numbers) > MAX_ROWS:
            raise InputError(f"{source} has more than {MAX_ROWS:,} rows, which is the limit.")
        batch = list(islice(rows, _BATCH))
    return RawTable(source, header, columns, numbers)


def match_tables(
    tables: Mapping[str, Table], offered: Iterable[tuple[str, str]], place: Path
) -> dict[str, str]:
    """Which file or sheet holds each table, given pairs of a bare name and a full one."""
    found: dict[str, str] = {}
    others = {}
    for bare, full in offered:
        if (key := keyword(bare)) in found:
            raise InputError(f"{place}: both {found[key]!r} and {full!r} hold {key}. Remove one.")
        if key in tables:
            found[key] = full
        elif not key.startswith("#"):
            others[key] = full
    absent = [name for name in tables if name not in found]
    for key, full in others.items():
        if near := lookalike(key, absent):
            raise InputError(
                f"{place}: there is no table {near!r}, but there is {full!r}. Rename it, or put # "
                "before its name if it is something else."
            )
    if missing := [name for name in absent if not tables[name].optional]:
        raise InputError(f"{place} lacks the table{'s' * (len(missing) > 1)} {', '.join(missing)}.")
    return found
