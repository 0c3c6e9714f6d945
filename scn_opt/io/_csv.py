"""Tables as text files."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, islice
from pathlib import Path
from typing import Any

from scn_opt._errors import InputError, place_in
from scn_opt.io._aliases import header_score, names_all
from scn_opt.io._cells import text
from scn_opt.io._encodings import decode
from scn_opt.io._escapes import csv_text
from scn_opt.io._grid import HEAD, check_size, from_grid, set_aside
from scn_opt.io._raw import RawTable
from scn_opt.io._table import Table

# A spreadsheet would run text that starts so. We write an apostrophe before it, and take one off
# when reading; text that already has apostrophes there gets one more, so nothing is ambiguous.
_FORMULA = re.compile(r"'*[=+\-@]")


def read_csv(path: Path, table: Table, encoding: str | None) -> RawTable:
    """The table in a text file, whatever its separator."""
    try:
        check_size(path)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook under another name. Save it as CSV.")
    content, warnings = decode(data, str(path), encoding)

    @cache
    def head(separator: str) -> list[list[str]]:
        rows = csv.reader(io.StringIO(content[:100_000], newline=""), delimiter=separator)
        return list(islice(rows, HEAD))

    def score(separator: str) -> tuple[int, ...]:
        return max((header_score(table, row) for row in head(separator)), default=())

    def evenness(separator: str) -> int:
        """How many rows it cuts into the same number of cells."""
        return max(Counter(len(row) for row in head(separator) if row[1:]).values(), default=0)

    separator = max(",;\t|", key=score)
    is_plain = any(names_all(table, row) for row in head(separator))
    if (table.crossed and not is_plain) or (table.typed and not score(separator)):
        separator = max("\t;|,", key=lambda mark: (evenness(mark), mark == separator))
    if table.opt_in and content.strip() and not score(separator):  # it may not even be a table
        return set_aside(table, str(path))
    raw = from_grid(table, str(path), _rows(content, separator, path), strict=True)
    raw.doubtful, raw.warnings = separator != ",", [*warnings, *raw.warnings]
    for part in filter(None, (raw, raw.grid)) if "'" in content else ():
        part.header = [_unguarded(value) for value in part.header]
        part.columns = [[_unguarded(value) for value in column] for column in part.columns]
    return raw


def _rows(content: str, separator: str, path: Path) -> Iterator[list[str]]:
    """The rows. An empty one is added, to show an unclosed quote, which swallows it."""
    lines = chain(io.StringIO(content, newline=""), ["\n", "\n"])
    number, row = 0, []
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            number += 1
            yield row
    except csv.Error:  # a cell too long to be one
        number, row = number + 1, [""]
    if row:
        raise InputError(
            place_in(str(path), number) + ": a quote is not closed. Close it, or remove it."
        )


def _unguarded(value: str) -> str:
    return value[1:] if value.startswith("'") and _FORMULA.match(value) else value


def write_csv(path: Path, columns: Mapping[str, Sequence[Any]]) -> None:
    """Write a table at full precision. Text beyond ASCII gets the mark that Excel needs."""

    def spelled(value: Any) -> str:
        return "'" + value if isinstance(value, str) and _FORMULA.match(value) else text(value)

    rows = zip(*(map(spelled, values) for values in columns.values()), strict=True)
    content = csv_text(path.name, chain([tuple(map(spelled, columns))], rows))
    path.write_text(content, "utf-8" if content.isascii() else "utf-8-sig", newline="")


def write_rows(path: Path, rows: Sequence[Mapping[str, Any]], header: Sequence[str] = ()) -> None:
    """Write a table given as rows. `header` names the columns where the first row does not."""
    write_csv(path, as_columns(rows, header))


def as_columns(rows: Sequence[Mapping[str, Any]], header: Sequence[str]) -> dict[str, list[Any]]:
    """Rows as columns."""
    return {name: [row.get(name) for row in rows] for name in header or rows[0]}
