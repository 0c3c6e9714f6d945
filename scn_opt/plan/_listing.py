"""The list of a plan's tables and their columns, which the summary has from format 4.

With it a reader takes in tables and columns that it does not know, such as those of a plug-in,
and needs no code of theirs.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from scn_opt._errors import InputError
from scn_opt._vocabulary import COSTS
from scn_opt.io import Column, Table, keyword
from scn_opt.plan._tables import TABLES

# Variables have a subfolder, where no file can pass for a table of a plan or of a network.
VARIABLES_FOLDER = "variables"
_LONGEST_NAME = 31  # of a sheet
_SAFE_NAME = re.compile(r"[a-z0-9_]+")
_DECLARED = {table.name: table for table in TABLES}
_NO_CELL = "not given"
_COLUMNS = {
    "name": Column("", "name", "A label", "", _NO_CELL),
    "number": Column("", "number", "An amount", math.nan, _NO_CELL, low=-1e300, high=1e300),
    "flag": Column("", "flag", "Yes or no", False, "no", ("no", "yes")),
}


@dataclass(frozen=True)
class Listed:
    """A table as the summary lists it.

    Attributes:
        name: That of its file or sheet.
        columns: By header, the kind of each column: `name`, `number` or `flag`.
        variable: The name of the variable that it holds. None for one of the plan's own tables.
    """

    name: str
    columns: dict[str, str]
    variable: str | None = None

    @property
    def file(self) -> str:
        """The path of the table's file within a plan's folder."""
        folder = "" if self.variable is None else f"{VARIABLES_FOLDER}/"
        return f"{folder}{self.name}.csv"

    @property
    def entry(self) -> dict[str, Any]:
        """The table's entry in the summary."""
        variable = {} if self.variable is None else {"variable": self.variable}
        return {"name": self.name, **variable, "columns": self.columns}

    @property
    def schema(self) -> Table:
        """The table for the readers and writers. Its costs and measures may be negative."""
        declared = _DECLARED.get(self.name)
        known = {column.name: column for column in declared.columns} if declared else {}
        further = [
            replace(_COLUMNS[kind], name=keyword(header))
            for header, kind in self.columns.items()
            if header not in known
        ]
        if declared is None:
            further.sort(key=lambda column: column.name == "value")
            key = sum(column.name != "value" for column in further)
            return Table(self.name, "A variable's entries that are not 0", key, tuple(further))
        columns = [
            replace(column, low=-1e300) if name in (*COSTS, "total") else column
            for name, column in known.items()
        ]
        # A further column of names may be all that tells two rows apart.
        labels = [column for column in further if column.kind == "name"]
        amounts = [column for column in further if column.kind != "name"]
        ordered = *columns[: declared.key], *labels, *columns[declared.key :], *amounts
        return Table(self.name, declared.description, declared.key + len(labels), ordered)


def variable_table_name(number: int, variable: str) -> str:
    """A name for a file or sheet that every system takes. The number makes it unique."""
    words = re.findall(r"[a-z0-9]+", variable.lower())
    return "_".join(["variable", str(number), *words])[:_LONGEST_NAME].rstrip("_")


def listed(name: str, sheet: Mapping[str, Sequence[Any]], variable: str | None = None) -> Listed:
    """How the summary lists a table that has these cells by header."""
    headers: dict[str, str] = {}
    for header in sheet:
        if (other := headers.setdefault(keyword(header), header)) != header:
            raise InputError(
                f"The table {variable or name} cannot be saved, since its columns {other!r} and "
                f"{header!r} would be read as one. Rename one of them."
            )
    known = {c.name: c.kind for c in _DECLARED[name].columns} if name in _DECLARED else {}
    kinds = {header: known.get(header) or _kind_of(cells) for header, cells in sheet.items()}
    return Listed(name, kinds, variable)


def _kind_of(cells: Iterable[Any]) -> str:
    types = {type(cell) for cell in cells if cell is not None}
    if types == {bool}:
        return "flag"
    return "number" if all(issubclass(cell_type, Real) for cell_type in types) else "name"


def listing_in(entries: Any) -> list[Listed] | None:
    """The tables that the summary's entry `tables` lists, or None if it is damaged."""
    if not isinstance(entries, list) or not all(map(_is_sound, entries)):
        return None
    tables = [Listed(entry["name"], entry["columns"], entry.get("variable")) for entry in entries]
    names = {table.name for table in tables}
    variables = [table.variable for table in tables if table.variable is not None]
    is_complete = names >= {table.name for table in TABLES if table.added == 1}
    is_distinct = len(names) == len(tables) and len(set(variables)) == len(variables)
    return tables if is_complete and is_distinct else None


def _is_sound(entry: Any) -> bool:
    return (
        isinstance(entry, dict)
        and isinstance(name := entry.get("name"), str)
        and bool(_SAFE_NAME.fullmatch(name))
        and isinstance(entry.get("variable", ""), str)
        and not ("variable" in entry and name in _DECLARED)
        and isinstance(columns := entry.get("columns"), dict)
        and bool(columns)
        and all(isinstance(kind, str) and kind in _COLUMNS for kind in columns.values())
    )
