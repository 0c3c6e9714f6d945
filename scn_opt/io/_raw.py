"""A table as the user gave it, before any cell is read."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from scn_opt._errors import Located, place_in
from scn_opt.io._cells import text


class Merged(NamedTuple):
    """A merged cell: its first and last row numbers, and its first and last column indices."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class RawTable:
    """A table's cells as its file or sheet has them, not yet read as numbers or names.

    Attributes:
        source: The file or sheet, for messages.
        rows: Each row's number as its author sees it.
        doubtful: Whether `1.200` may mean 1200, as in a file separated by semicolons.
        errors: Why some rows, or all, are not here.
        alerts: The warnings that can change the answer.
        from_sheet: Whether it is a sheet, where a number that is text was not understood.
        merged: The merged cells under the header. Only the first cell of each has the value.
        formats: By column index, the number formats of a sheet's numbers.
        unsure_zeros: By column index, the rows of formulas whose 0 may be a placeholder.
        units: By column index, what a row of units says.
        absence: If it is missing and may be implied, the error for when it cannot be.
        grid: If it may be a matrix, all its rows, under a blank header.
        beside: The tables that are named after one of its columns, by that column.
        cell_labels: By column index, the header under which each cell was typed, if that differs.
        title: The cells above the header.
        typed_header: The header as the user typed it, if `header` has been changed since.
        tidy: Whether it is known to have no merged cells to fill down, and no stray rows.
    """

    source: str
    header: Sequence[Any]
    columns: Sequence[Sequence[Any]]
    rows: Sequence[int]
    doubtful: bool = False
    warnings: Sequence[str] = ()
    errors: Sequence[str] = ()
    from_sheet: bool = False
    merged: Sequence[Merged] = ()
    formats: Mapping[int, Collection[str]] = field(default_factory=dict)
    unsure_zeros: dict[int, list[int]] = field(default_factory=dict)
    units: Mapping[int, str] = field(default_factory=dict)
    alerts: Sequence[str] = ()
    absence: str = ""
    grid: "RawTable | None" = None
    beside: Mapping[str, "RawTable"] = field(default_factory=dict)
    cell_labels: Mapping[int, Sequence[str]] = field(default_factory=dict)
    tidy: bool = False
    title: Sequence[str] = ()
    typed_header: Sequence[Any] = ()

    @property
    def place(self) -> Located:
        """The table's file or sheet, for a message."""
        return place_in(self.source)

    def column_place(self, column: int) -> Located:
        """A column's place, for a message."""
        return place_in(self.source, column=self.label(column))

    def header_place(self, column: int) -> Located:
        """The place of a column's header, for a message."""
        label = self.label(column)
        return Located(f"{self.source}, header, column {label!r}", self.source, column=label)

    def label(self, column: int) -> str:
        """A column's header."""
        return text(self.header[column])

    def filled(self, index: int) -> dict[int, Any]:
        """A row's cells that are not blank, by column index."""
        return {at: column[index] for at, column in enumerate(self.columns) if text(column[index])}

    def without(self, indices: Collection[int]) -> "RawTable":
        """The table without some rows."""

        def kept(values: Sequence[Any]) -> list[Any]:
            values = list(values)
            for index in sorted(indices, reverse=True):
                del values[index]
            return values

        if not indices:
            return self
        return replace(self, columns=[*map(kept, self.columns)], rows=kept(self.rows))

    def part(self, indices: Sequence[int], columns: Sequence[int]) -> "RawTable":
        """These rows of these columns, as a table that has nothing more to say of its reading."""

        def moved(by_column: Mapping[int, Any]) -> dict[int, Any]:
            return {new: by_column[old] for new, old in enumerate(columns) if old in by_column}

        def picked(values: Sequence[Any]) -> list[Any]:
            return [values[index] for index in indices]

        return RawTable(
            self.source,
            [self.header[at] for at in columns],
            [picked(self.columns[at]) for at in columns],
            picked(self.rows),
            self.doubtful,
            from_sheet=self.from_sheet,
            formats=moved(self.formats),
            unsure_zeros=moved(self.unsure_zeros),
            units=moved(self.units),
            cell_labels={at: picked(labels) for at, labels in moved(self.cell_labels).items()},
            tidy=True,
        )

    def with_column(self, label: str, cells: Sequence[Any]) -> "RawTable":
        """The table with a further column."""
        return replace(self.headed([*self.header, label]), columns=[*self.columns, cells])

    def headed(self, header: Sequence[Any]) -> "RawTable":
        """The table under a header of our making."""
        return replace(self, header=header, typed_header=self.typed_header or self.header)

    def as_grid(self) -> "RawTable":
        """All that was typed: the table with its header as a row."""
        if self.grid:  # which has the cells, and the table has what was learned of them
            learned = "doubtful", "from_sheet", "formats", "warnings", "alerts"
            return replace(self.grid, **{name: getattr(self, name) for name in learned})
        columns = [[label, *cells] for label, cells in zip(self.header, self.columns, strict=True)]
        rows = [self.rows[0] - 1 if len(self.rows) else 1, *self.rows]
        return replace(self, header=[""] * len(columns), columns=columns, rows=rows)


def as_raw(name: str, given: Any, crossed: bool = False) -> RawTable:
    """Take rows (a mapping each), a mapping of columns, or a data frame.

    Args:
        crossed: Whether it may be a matrix: a frame with names in its index, or a dict of dicts.
    """
    if isinstance(given, RawTable):
        return given
    if crossed and (matrix := _matrix(name, given)):
        return replace(as_raw(name, given), grid=matrix.as_grid())
    try:
        if hasattr(given, "columns"):
            given = {column: given[column].to_list() for column in given.columns}
        elif not isinstance(given, Mapping):
            rows = [] if given is None else list(given)
            header = dict.fromkeys(key for row in rows for key in row)
            given = {key: [row.get(key) for row in rows] for key in header}
        (size,) = {len(column) for column in given.values()} or {0}
    except (TypeError, AttributeError, ValueError):
        cause = " must be a list of dicts, a dict of equally long columns or a data frame."
        return RawTable(name, [], [], [], errors=[place_in(name) + cause])
    # A pandas Series is indexed by label, not by position.
    columns: list[Any] = [
        c if isinstance(c, list | np.ndarray) else list(c) for c in given.values()
    ]
    return RawTable(name, list(given), columns, range(1, size + 1))


def _matrix(name: str, given: Any) -> RawTable | None:
    """A table whose rows have names, with those in a first column."""
    if hasattr(given, "columns") and hasattr(given, "index"):
        named = any(isinstance(label, str) for label in given.index[:1])
        side, cells = list(given.index) if named else [], given
    elif isinstance(given, Mapping) and all(isinstance(row, Mapping) for row in given.values()):
        side, cells = list(given), list(given.values())
    else:
        return None
    if not side or (raw := as_raw(name, cells)).errors:
        return None
    return replace(raw, header=["", *raw.header], columns=[side, *raw.columns])
