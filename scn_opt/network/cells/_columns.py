"""A table as typed arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from scn_opt._arrays import Array, Indices
from scn_opt._errors import Located, place_in
from scn_opt.io import Column, Table

AXES = ("periods", "scenarios")  # a row that names one of these changes the row that names none
BAD = -2  # a reference or a keyword that could not be read


@dataclass
class Columns:
    """A table as arrays. References and keywords are row numbers and codes.

    Attributes:
        data: The columns that it has. An opt-in column is among them only if it is used.
        defaults: What each opt-in column is filled with otherwise.
        extra: The user's own columns.
        labels: The header of each column that was read from under another name.
        blank: For each cost or opt-in column that was given, which cells were blank.
        empty: In a table that has a `period` column, the same for every column.
        origins: In an unrolled table, the typed row that each cell of a column comes from.
        cell_labels: For a column that was typed as several, each cell's header.
        sources: If its rows come from several files or sheets, that of each.
        cell_sources: For a column whose cells come from other files or sheets than their rows,
            that of each.
        role_words: The word that a role was typed as, by the name of a site or of a group.
        matrices: In `lanes`, the files or sheets that were read as matrices.
        column_periods: If it came with a column for each period, those periods from left to right.
        unused_numbers: The headers of columns of numbers that are not used, notes aside.
        possible_costs: Of those, the ones that may be the transport cost, the likeliest first.
        found: The columns that it was given with, if only blank ones.
        complete: False if rows or a required column are missing, for which there is an error.
    """

    source: str
    rows: Array
    data: dict[str, Array] = field(default_factory=dict)
    extra: dict[str, list[Any]] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    blank: dict[str, Array] = field(default_factory=dict)
    unused_numbers: Sequence[str] = ()
    complete: bool = True
    defaults: dict[str, Array] = field(default_factory=dict)
    empty: dict[str, Array] = field(default_factory=dict)
    origins: dict[str, Array] = field(default_factory=dict)
    cell_labels: dict[str, Array] = field(default_factory=dict)
    sources: Array | None = None
    cell_sources: dict[str, Array] = field(default_factory=dict)
    role_words: dict[str, str] = field(default_factory=dict)
    possible_costs: Sequence[str] = ()
    matrices: Sequence[str] = ()
    column_periods: Sequence[int] = ()
    found: Sequence[str] = ()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Take up a pickle, also one made before some of the attributes existed."""
        vars(self).update(vars(Columns(state["source"], state["rows"])) | state)

    def __getitem__(self, name: str) -> Array:
        if name in self.data:
            return self.data[name]
        return np.broadcast_to(self.defaults[name], len(self))

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def place(self) -> Located:
        """The table's file or sheet, for a message."""
        return place_in(self.source)

    def column_place(self, column: str) -> Located:
        """A column's place, for a message."""
        return place_in(self.source, column=self.label(column))

    def where(self, index: int, column: str) -> Located:
        """A cell's place, for a message."""
        label = self.typed_labels(column)[index] or self.label(column)
        row = self.typed_rows(column)[index]
        return place_in(self.source_of(index, column), row, label)

    def source_of(self, index: int, column: str) -> str:
        """The file or sheet in which a cell was typed."""
        return self.typed_sources(column)[index]

    def typed_sources(self, column: str) -> Array:
        """The file or sheet in which each of a column's cells was typed."""
        sources = self.cell_sources.get(column, self.sources)
        if sources is None:
            return np.broadcast_to(np.array(self.source, object), len(self))
        return sources

    def typed_labels(self, column: str) -> Array:
        """The header under which each of a column's cells was typed."""
        usual = np.broadcast_to(np.array(self.label(column), object), len(self))
        return self.cell_labels.get(column, usual)

    def is_from_matrix(self, index: int, column: str) -> bool:
        """Whether a cell of `lanes` was typed in a matrix."""
        return self.source_of(index, column) in self.matrices

    def typed_rows(self, column: str) -> Array:
        """The number of the row in which each of a column's cells was typed."""
        return self.origins.get(column, self.rows)

    def label(self, column: str) -> str:
        """A column's name as the user knows it."""
        return self.labels.get(column, column)

    def take(self, keep: Array) -> "Columns":
        """A table of only the given rows."""

        def kept(columns: dict[str, Array]) -> dict[str, Array]:
            return {name: values[keep] for name, values in columns.items()}

        result = replace(self, rows=self.rows[keep], data=kept(self.data), extra={}, blank={})
        result.origins, result.cell_labels = kept(self.origins), kept(self.cell_labels)
        result.cell_sources = kept(self.cell_sources)
        result.sources = None if self.sources is None else self.sources[keep]
        return result

    def subjects(self, keys: Iterable[Column]) -> Array:
        """For each row, the first row that has the same cells in the given columns.

        A row in which one of them could not be read agrees with none.
        """
        code, sound = np.zeros(len(self), int), np.ones(len(self), bool)
        for column in (column for column in keys if column.name in self.data):
            values = self[column.name]
            if values.dtype != object:
                sound &= values != BAD
            elif column.required:
                sound &= values != ""
            distinct, numbered = np.unique(values, return_inverse=True)
            code = code * len(distinct) + numbered
        _, first, group = np.unique(code, return_index=True, return_inverse=True)
        return np.where(sound, first[group], np.arange(len(self)))


def looked_up(values: Array, references: Indices, *, bad: Any, blank: Any) -> Array:
    """The value in each referred row, with stand-ins for references that are BAD or blank (-1)."""
    return np.append(values, [bad, blank])[references]  # -2 and -1 count from the end


def stored_type(column: Column) -> type:
    """The type of a column's array."""
    return float if column.numeric else {"name": object, "flag": bool}.get(column.kind, int)


def empty_table(table: Table) -> Columns:
    """A table without rows."""
    data: dict[str, Array] = {
        c.name: np.empty(0, stored_type(c)) for c in table.columns if not c.opt_in
    }
    return Columns(table.name, np.empty(0, int), data, defaults=defaults_of(table))


def defaults_of(table: Table) -> dict[str, Array]:
    """What stands in for each opt-in column that is not used."""
    return {c.name: np.array(c.default, stored_type(c)) for c in table.columns if c.opt_in}
