"""From a table as the user gave it to typed columns, with every bad cell noted."""

import difflib
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt._errors import InputError, did_you_mean
from scn_opt.network import _cells as cells
from scn_opt.network._findings import Findings
from scn_opt.network._schema import Column, Table

BAD = -2  # a reference or a keyword that could not be read
_NOT_PLAIN = re.compile(r"[^0-9.eE+\-\n]")


@dataclass
class RawTable:
    """Cells not yet read.

    Attributes:
        source: The file or sheet, for messages.
        rows: Each row's number as its author sees it.
        doubtful: Whether `1.200` may mean 1200, as in a file separated by semicolons.
    """

    source: str
    header: Sequence[Any]
    columns: Sequence[Sequence[Any]]
    rows: Sequence[int]
    doubtful: bool = False
    warnings: Sequence[str] = ()


@dataclass
class Columns:
    """A table as arrays. References and keywords are row numbers and codes."""

    source: str
    rows: Array
    data: dict[str, Array] = field(default_factory=dict)
    extra: dict[str, list[Any]] = field(default_factory=dict)  # the user's own columns

    def __getitem__(self, name: str) -> Array:
        return self.data[name]

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, index: int, column: str) -> str:
        """A cell's place, for a message."""
        return f"{self.source}, row {self.rows[index]}, column {column}"

    def take(self, keep: Array) -> "Columns":
        """Some of the rows."""
        return Columns(self.source, self.rows[keep], {k: v[keep] for k, v in self.data.items()})


def as_raw(name: str, given: Any) -> RawTable:
    """Take rows (a mapping each), a mapping of columns, or a data frame."""
    if isinstance(given, RawTable):
        return given
    try:
        if hasattr(given, "columns"):
            given = {column: given[column].to_list() for column in given.columns}
        elif not isinstance(given, Mapping):
            rows = [] if given is None else list(given)
            header = dict.fromkeys(key for row in rows for key in row)
            given = {key: [row.get(key) for row in rows] for key in header}
        (size,) = {len(column) for column in given.values()} or {0}
    except (TypeError, AttributeError, ValueError) as error:
        raise InputError(
            f"{name} must be a list of dicts, a dict of equally long columns or a data frame."
        ) from error
    return RawTable(name, list(given), list(given.values()), range(1, size + 1))


def lookalike(word: str, known: Iterable[str]) -> str | None:
    """The known name that `word` is probably meant to be."""
    known = list(known)
    words = set(re.findall(r"[a-z]+", word))
    related = [
        name
        for name in known
        if words >= set(name.split("_")) or (len(word) >= 3 and name.startswith(word))
    ]
    return next(iter(difflib.get_close_matches(word, known, 1, 0.75) + related), None)


def parse(
    table: Table,
    raw: RawTable,
    names: Mapping[str, Mapping[str, int]],
    decimal: str | None,
    findings: Findings,
) -> Columns | None:
    """Read every cell. `names` gives the row of each site and item. None if unusable."""
    for warning in raw.warnings:
        findings.add(warning, warning=True)
    result = Columns(raw.source, np.asarray(raw.rows, dtype=int))
    given = _match_header(table, raw, result, findings)
    if given is None:
        return None
    numeric = [given[c.name] for c in table.columns if c.name in given and _is_numeric(c)]
    numbers = _Numbers(raw, numeric, decimal, findings)
    for column in table.columns:
        values = given.get(column.name)
        dtype = {"name": object, "flag": bool}.get(column.kind, int)
        if values is None:
            filled = np.full(len(result), column.default, float if _is_numeric(column) else dtype)
        elif _is_numeric(column):
            filled = numbers.column(column, values, result)
        else:
            read = _word_reader(column, names.get(column.kind, {}))
            filled = np.array(_read_cells(column, values, read, result, findings), dtype)
        result.data[column.name] = filled
    _note_duplicates(table, result, given, findings)
    return result


def _is_numeric(column: Column) -> bool:
    return column.kind in ("number", "count")


def _match_header(
    table: Table, raw: RawTable, result: Columns, findings: Findings
) -> dict[str, Sequence[Any]] | None:
    known = [column.name for column in table.columns]
    absent = [name for name in known if name not in map(cells.keyword, raw.header)]
    given: dict[str, Sequence[Any]] = {}
    meant = set()
    for typed, values in zip(raw.header, raw.columns, strict=True):
        key, label = cells.keyword(typed), cells.text(typed)
        place = f"{raw.source}, header, column {label!r}"
        if key in given:
            findings.add(f"{place}: it stands twice. Remove one.")
        elif key in known:
            given[key] = values
        elif not key.startswith("#") and (near := lookalike(key, absent)):
            meant.add(near)
            findings.add(
                f"{place}: unknown column. Did you mean {near!r}? Rename it, or put # before "
                "its name to keep it as a note."
            )
        elif key or any(map(cells.text, values)):
            if not key.startswith("#"):
                findings.add(f"{place}: not a column of {table.name}, so not used.", warning=True)
            while not label or label in result.extra:
                label += "#"
            result.extra[label] = [cells.text(value) for value in values]
    missing = [c.name for c in table.columns if c.required and c.name not in given]
    if missing and len(result):
        for name in sorted(set(missing) - meant):
            findings.add(f"{raw.source}, header: the column {name!r} is missing. Add it.")
        return None
    return given | dict.fromkeys(missing, ())


def _word_reader(column: Column, rows: Mapping[str, int]) -> Callable[[Any], Any]:
    if column.kind == "name":
        return cells.name
    known: Mapping[str, int] = rows
    spelling, place = cells.name, f"in the {column.kind} table"
    if column.choices:
        codes = {choice: code for code, choice in enumerate(column.choices)}
        known = cells.FLAGS if column.kind == "flag" else codes
        spelling, place = cells.keyword, "a known word"

    def read(value: Any) -> int:
        if (word := spelling(value)) not in known:
            raise _Unknown(f"is not {place}.", word, column.choices or known)
        return known[word]

    return read


class _Unknown(ValueError):
    """Looks for a near name only when shown, as that is slow among many names."""

    def __str__(self) -> str:
        cause, word, known = self.args
        return f"{cause} {did_you_mean(word, known) or 'Add it there, or correct the name.'}"


def _read_cells(
    column: Column,
    values: Sequence[Any],
    read: Callable[[Any], Any],
    table: Columns,
    findings: Findings,
) -> list[Any]:
    """Apply `read` to each distinct cell, noting those that it refuses."""
    stand_in = {"name": "", "flag": False, "number": 0.0, "count": 1.0}.get(column.kind, BAD)
    keys = [value if type(value) is str else (type(value), repr(value)) for value in values]
    results, causes = {}, {}
    for key, value in dict(zip(keys, values, strict=True)).items():
        try:
            if isinstance(value, cells.Unreadable):
                raise ValueError(value.cause)
            blank = not cells.text(value)
            if blank and column.required:
                raise ValueError("is blank, and a value is required. Fill it in.")
            results[key] = column.default if blank else read(value)
        except ValueError as error:
            results[key], causes[key] = stand_in, error
    findings.add_each(
        [i for i, key in enumerate(keys) if key in causes] if causes else [],
        lambda i: f"{table.where(i, column.name)}: {_quoted(values[i])} {causes[keys[i]]}",
    )
    return [results[key] for key in keys]


def _quoted(value: Any) -> str:
    typed = cells.text(value)
    return repr(typed if len(typed) <= 60 else typed[:57] + "...") if typed else "the cell"


class _Numbers:
    """Reads the numbers of one table, whose plain cases settle those like `1,200`."""

    def __init__(
        self, raw: RawTable, columns: list[Sequence[Any]], decimal: str | None, findings: Findings
    ) -> None:
        self._findings, self._source, self._option = findings, raw.source, decimal
        shown = cells.shown_marks(v for c in columns if not _is_array(c) for v in c)
        self._mark = next(iter(shown)) if len(shown) == 1 else decimal
        self._points_are_decimal = self._mark == "." or not (self._mark or shown or raw.doubtful)
        self._announced = False

    def column(self, column: Column, values: Sequence[Any], table: Columns) -> Array:
        """The column's numbers; those that cannot be read are noted."""
        quick = self._plain(values)
        if quick is not None:
            blank = np.isnan(quick)
            fits = (quick >= column.low) & (quick <= column.high)
            if column.kind == "count":
                fits &= quick == np.floor(quick)
            if (fits if column.required else fits | blank).all():
                return np.where(blank, column.default or 0.0, quick) + 0.0
        read = _read_cells(column, values, lambda v: self._cell(column, v), table, self._findings)
        return np.array(read, dtype=float) + 0.0

    def _plain(self, values: Any) -> Array | None:
        """All at once, where the column holds nothing but plain numbers and blanks."""
        if _is_array(values):
            return values.astype(float)
        try:
            if self._points_are_decimal and not _NOT_PLAIN.search("\n".join(values)):
                return np.array([float(value) if value else math.nan for value in values])
        except (TypeError, ValueError):
            pass
        return None

    def _cell(self, column: Column, value: Any) -> float:
        if column.blank == "unlimited" and cells.keyword(value) == "unlimited":
            return math.inf
        found = cells.readings(value)
        if not found:
            blank = "" if column.required else f", or leave it blank for {column.if_blank}"
            raise ValueError(f"is not a number. Type digits without a unit{blank}.")
        if len(set(found.values())) == 1:
            return in_range(column, next(iter(found.values())))
        if "." in value and self._points_are_decimal:
            return in_range(column, found["."])
        if self._mark is None:
            raise ValueError(
                f"may mean {found['.']:g} or {found[',']:g}. Name the decimal mark with "
                "--decimal point or --decimal comma (in Python, decimal='.' or ',')."
            )
        if self._mark != self._option and not self._announced:
            self._announced = True
            self._findings.add(
                f"{self._source}: {value!r} is read as {found[self._mark]:g}, since other cells "
                f"there have {self._mark!r} as their decimal mark.",
                warning=True,
            )
        return in_range(column, found[self._mark])


def _is_array(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.dtype.kind in "iuf"


def in_range(column: Column, number: float) -> float:
    """The number, or an error that says why the column cannot hold it."""
    if number < column.low:
        cause = "is negative" if column.low == 0 else f"is below {column.low:g}"
        raise ValueError(f"{cause}. Give {column.low:g} or more.")
    if not number <= column.high:
        hint = "Give a share, such as 0.35 or 35%." if column.high == 1 else "Give less."
        hint = "Leave it blank for unlimited." if column.blank == "unlimited" else hint
        raise ValueError(f"is over {column.high:g}. {hint}")
    if column.kind == "count" and number != int(number):
        raise ValueError("is not a whole number. Round it.")
    return number


def _note_duplicates(
    table: Table, result: Columns, given: Mapping[str, Sequence[Any]], findings: Findings
) -> None:
    key = [column.name for column in table.columns[: table.key]]
    code, sound = np.zeros(len(result), int), np.ones(len(result), bool)
    for name in key:
        values = result[name]
        sound &= values != ("" if values.dtype == object else BAD)
        distinct, numbered = np.unique(values, return_inverse=True)
        code = code * len(distinct) + numbered
    _, first, group = np.unique(code, return_index=True, return_inverse=True)
    typed = [name for name in key if name in given]
    findings.add_each(
        np.flatnonzero(sound & (first[group] != np.arange(len(code)))),
        lambda i: (
            f"{result.where(i, ' + '.join(typed))}: "
            f"{', '.join(repr(cells.text(given[name][i])) for name in typed)} is a duplicate of "
            f"row {result.rows[first[group[i]]]}. Remove or merge one of them."
        ),
    )
