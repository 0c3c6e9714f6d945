"""From the rows of a file or sheet to a table: find the header, and drop empty rows."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import chain, islice
from pathlib import Path
from typing import Any

from scn_opt._errors import InputError, Located, place_in
from scn_opt._text import listing, plural_s
from scn_opt.io._aliases import header_score, lookalike, names_all
from scn_opt.io._cells import keyword, quoted, readings, text
from scn_opt.io._raw import Merged, RawTable
from scn_opt.io._table import Table

MAX_FILE_BYTES = 500_000_000
MAX_ROWS = 10_000_000
HEAD = 50  # the header is looked for among this many rows
_BATCH = 500  # few enough that the rows are gone before the garbage collector minds them
_YEAR = re.compile(r"20\d\d")

Rows = Iterator[tuple[int, Sequence[Any]]]  # each with its number
# From the tables that were read and the names of the other files or sheets, further ones to read.
Further = Callable[[Mapping[str, RawTable], Collection[str]], Mapping[str, Table]]


def check_size(path: Path) -> None:
    """Refuse what is not an ordinary file within the size limit."""
    if not path.is_file():
        raise InputError(f"{path} is not a file.")
    if (size := path.stat().st_size) > MAX_FILE_BYTES:
        raise InputError(
            f"{path} has {size / 1e6:,.0f} MB, and the limit is {MAX_FILE_BYTES / 1e6:,.0f} MB."
        )


def from_grid(
    table: Table,
    source: str,
    grid: Iterable[Sequence[Any]],
    strict: bool,
    merged: Sequence[Merged] = (),
) -> RawTable:
    """Collect the columns under the header.

    Args:
        strict: Whether a cell beyond the header's last is an error. In a text file it means that
            a separator stands inside a value, and that the cells before it have shifted.
        merged: A sheet's merged cells.
    """
    rows: Rows = enumerate(grid, 1)
    head = list(islice(rows, HEAD))
    if not any(text(value) for _, row in head for value in row):
        return RawTable(source, [], [], [])
    shown = _filled_down([row for _, row in head], merged)
    scores = [header_score(table, row) for row in shown]
    at, whole = scores.index(max(scores)), None
    has_header = any(scores)
    if table.typed and not table.opt_in and not names_all(table, shown[at]):
        typed_header = _own_header(table, shown)
        # A title such as "Capacity" may be all that has a column's name.
        is_title = typed_header is not None and typed_header > at and len(_filled(shown[at])) == 1
        if typed_header is not None and (is_title or not has_header):
            at, has_header = typed_header, True
    if table.crossed and not names_all(table, shown[at]):
        rest = list(rows)
        whole, rows = _collected(source, [], chain(head, rest), False), iter(rest)
        whole.merged = merged
    if has_header:
        raw = _collected(source, shown[at], chain(head[at + 1 :], rows), strict)
        raw.merged = [block for block in merged if block.top > at + 1]
        raw.title = [cell for row in shown[:at] for cell in _filled(row)]
    elif table.opt_in:
        return set_aside(table, source)
    else:
        names = ", ".join(column.name for column in table.columns if column.required)
        first = listing([*map(quoted, next(filter(None, map(_filled, shown))))])
        error = (
            place_in(source)
            + f": no header row found. It begins with {first}, and needs a row of headers "
            f"with the columns {names}, above its rows of data."
        )
        raw = RawTable(source, [], [], [], errors=[error])
    if raw.errors and not table.typed:
        raise InputError(raw.errors[0])
    return replace(raw, grid=whole)


def _filled(row: Sequence[Any]) -> list[str]:
    return [cell for cell in map(text, row) if cell]


def _own_header(table: Table, rows: Sequence[Sequence[Any]]) -> int | None:
    """The index of a header in the user's own words: the first full row, if it has only words."""
    filled = [_filled(row) for row in rows]
    width = max(map(len, filled))
    at = next(at for at, row in enumerate(filled) if 2 * len(row) > width)
    header, below = filled[at], [cell for row in filled[at + 1 :] for cell in row]
    numbers = [cell for cell in header if readings(cell)]
    has_years = len(numbers) > 1 and all(_YEAR.fullmatch(cell) for cell in numbers)
    if (numbers and not has_years) or not set(header).isdisjoint(below):
        return None
    keywords = {choice for column in table.columns for choice in column.choices}
    has_keyword = not keywords.isdisjoint(map(keyword, header))
    if not below:  # an optional table would seem to be empty
        return None if has_keyword or table.optional else at
    # A row of data such as "bike, product" has a keyword, as the rows below it do.
    return None if has_keyword and not keywords.isdisjoint(map(keyword, below)) else at


def _collected(source: str, header: list[Any], rows: Rows, strict: bool) -> RawTable:
    """The rows that are not empty, as columns under this header."""
    columns: list[list[Any]] = [[] for _ in header]
    numbers: list[int] = []
    errors = []
    while batch := list(islice(rows, _BATCH)):
        filled = [(n, row) for n, row in batch if row and (text(row[0]) or any(map(text, row)))]
        for index, (number, row) in enumerate(filled):
            if len(row) == len(header):
                continue
            beyond = [i for i in range(len(header), len(row)) if text(row[i])]
            if beyond and strict:
                errors.append(overlong_row(source, number, len(row), len(header)))
                filled[index] = number, ()
                continue
            while beyond and len(header) <= beyond[-1]:
                header.append("")
                columns.append([""] * len(numbers))
            filled[index] = number, row[: len(header)]
        if errors:
            filled = [(number, row) for number, row in filled if row]
        width = len(header)
        padded = (
            row if len(row) == width else [*row, *[""] * (width - len(row))] for _, row in filled
        )
        for column, values in zip(columns, zip(*padded, strict=True), strict=False):
            column.extend(values)
        numbers.extend(number for number, _ in filled)
        if len(numbers) > MAX_ROWS:
            raise InputError(
                place_in(source) + f" has more than {MAX_ROWS:,} rows, which is the limit."
            )
    return RawTable(source, header, columns, numbers, errors=errors)


def overlong_row(source: str, row: int, cells: int, width: int) -> str:
    """The error for a row of a text file that is longer than its header."""
    return (
        place_in(source, row)
        + f": {cells} cells under a header of {width}. Put quotes around a value "
        "that holds the separator, or name the last column."
    )


def set_aside(table: Table, source: str, cause: str = "it has none of its columns") -> RawTable:
    """What stands in for the user's own file or sheet that has an opt-in table's name."""
    names = ", ".join(column.name for column in table.columns)
    warning = (
        place_in(source)
        + f" is not used as the table {table.name} ({names}), since {cause}. Correct its "
        "header, or put # before its name to make it a note."
    )
    return RawTable(source, [], [], [], warnings=[warning])


def _filled_down(rows: Sequence[Sequence[Any]], merged: Sequence[Merged]) -> list[list[Any]]:
    """The first rows as they look: a header of two rows has cells that span both."""
    filled = [list(row) for row in rows]
    for block in merged:
        if block.top < len(rows) and block.left < len(first := rows[block.top - 1]):
            for row in filled[block.top : block.bottom]:
                row.extend([""] * (block.left + 1 - len(row)))
                row[block.left] = first[block.left]
    return filled


def gather(
    tables: Mapping[str, Table],
    offered: Iterable[tuple[str, str]],
    place: Path,
    read: Callable[[Table, str], RawTable],
    further: Further | None = None,
    as_named: Collection[str] = (),
) -> dict[str, RawTable]:
    """Read each table from its file or sheet, given pairs of a bare name and a full one.

    A typed table that cannot be read carries its error, so that the others are still checked.

    Args:
        as_named: The files whose names are never taken for slips.
    """
    offered = list(offered)
    found, others = _match(tables, offered)
    slips = {key: full for key, full in others.items() if full not in as_named}
    errors = _absences(tables, found, slips, place)
    result = {}
    for name, table in tables.items():
        try:
            if name in errors:
                raise InputError(errors[name])
            if name in found:
                result[name] = _read_one(table, found[name], place, read)
            elif table.implied:
                result[name] = RawTable(
                    name, [], [], [], absence=f"{place} lacks the table {name}."
                )
            elif table.opt_in and (near := get_close_matches(name, slips, 1, 0.8)):
                warning = (
                    f"{place}: {others[near[0]]!r} is not used. Rename it if it is the table "
                    f"{name!r}, or put # before its name to make it a note."
                )
                result[name] = RawTable(name, [], [], [], warnings=[warning])
        except InputError as error:
            if not table.typed:
                raise
            source = error.problems[0].source or name
            result[name] = RawTable(
                source, [], [], [], errors=[Located(str(error), source, error.row)]
            )
    if further and (more := further(result, others)):
        result |= gather(more, [pair for pair in offered if keyword(pair[0]) in more], place, read)
    return result


def _match(
    tables: Mapping[str, Table], offered: Iterable[tuple[str, str]]
) -> tuple[dict[str, list[str]], dict[str, str]]:
    """The files or sheets that have each table's name, and the others that are not notes."""
    found: dict[str, list[str]] = {}
    others = {}
    for bare, full in offered:
        if (key := keyword(bare)) in tables:
            found.setdefault(key, []).append(full)
        elif not key.startswith("#"):
            others[key] = full
    return found, others


def _absences(
    tables: Mapping[str, Table], found: Collection[str], others: Mapping[str, str], place: Path
) -> dict[str, str]:
    """The error of each table that is missing, or seems to be there under a mistyped name."""
    absent = [name for name, table in tables.items() if name not in found and not table.opt_in]
    errors = {}
    for key, full in others.items():
        if near := lookalike(key, absent):
            errors[near] = (
                f"{place}: there is no table {near!r}, but there is {full!r}. Rename it, or put # "
                "before its name if it is something else."
            )
    needed = [name for name in absent if not (tables[name].optional or tables[name].implied)]
    missing = [name for name in needed if name not in errors]
    lack = f"{place} lacks the table{plural_s(len(missing))} {', '.join(missing)}."
    return errors | dict.fromkeys(missing, lack)


def _read_one(
    table: Table, names: Sequence[str], place: Path, read: Callable[[Table, str], RawTable]
) -> RawTable:
    """The table, from the only one of these files or sheets that holds it."""
    if table.opt_in and len(names) > 1:
        names = [name for name in names if read(table, name).header] or names[:1]
    if len(names) > 1:
        both = f"both {names[0]!r} and {names[-1]!r}"
        raise InputError(f"{place}: {both} hold {table.name}. Remove one.")
    return read(table, names[0])
