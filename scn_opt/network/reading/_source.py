"""A network's tables as they were given, kept so that plug-ins which come later can read them."""

import pickle
import zlib
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scn_opt._errors import InputError, did_you_mean
from scn_opt.io import RawTable, Table, as_raw, meaning, read_folder, read_workbook
from scn_opt.network.reading._own_tables import without_notes
from scn_opt.network.shorthand._lane_tables import beside_lanes, matrices_among
from scn_opt.network.tables._own_headers import with_headers

Schema = Mapping[str, Table]
_SEPARATOR = "\0"


@dataclass(frozen=True)
class Files:
    """The folder or workbook that a network was read from.

    Attributes:
        path, resolved: As the user gave it, and as it is found from any working directory.
        unread: The names of its other files or sheets.
    """

    path: Path
    resolved: Path
    encoding: str | None
    unread: tuple[str, ...]


@dataclass(frozen=True)
class Source:
    """Tables whose cells are not read yet, and the options for reading them.

    Attributes:
        raws: The tables that are there, and the matrices that are named after columns of `lanes`.
        headers: Those that the user names for columns.
        files: Where they come from, unless they were given in Python.
    """

    raws: Mapping[str, RawTable]
    decimal: str | None = None
    headers: Any = None
    files: Files | None = None

    def tables(self, schema: Schema) -> dict[str, RawTable]:
        """The tables that are there, without the user's notes that only have a table's name."""
        if not self.files:
            return dict(self.raws)
        headed = with_headers(schema, self.headers, measures_known=False)
        return without_notes(headed, beside_lanes(schema, self.raws), self.headers or {})

    def with_tables(self, given: Any, schema: Schema) -> "Source":
        """The source with tables of plug-ins, given in Python by their names."""
        if not isinstance(given, Mapping | None):
            raise InputError("tables must be a dict from a plug-in's table, by name, to its rows.")
        known = [name for name, table in schema.items() if table.plugin]
        for name in given or ():
            if name not in known:
                hint = did_you_mean(str(name), known)
                raise InputError(f"tables: no plug-in declares a table {name!r}. {hint}".strip())
        new = {name: as_raw(name, rows) for name, rows in (given or {}).items() if rows is not None}
        return replace(self, raws={**self.raws, **new})

    def with_unread_files(self, schema: Schema) -> "Source":
        """The source with those of its other files or sheets that plug-ins now ask for."""
        files = self.files
        unread = [name for name in files.unread if name not in self.raws] if files else []
        wanted = {name: plugin for name in unread if (plugin := _wanted_by(schema, name))}
        if not (files and wanted):
            return self
        path = files.path if files.path.resolve() == files.resolved else files.resolved
        found: Mapping[str, RawTable] = {}
        if path.exists():
            found = from_files(path, schema, files.encoding, None, self.headers).raws
        for name, plugin in wanted.items():
            if name not in found:
                raise InputError(
                    f"The plug-in {plugin} reads the table {name}, which is no longer in {path}. "
                    "Read the network again, with read_network(..., plugins=[...])."
                )
        return replace(self, raws={**self.raws, **{name: found[name] for name in wanted}})

    def packed(self) -> bytes | None:
        """A small copy that nothing can change, or None if there are cells that cannot be kept."""
        try:
            return pickle.dumps(self._with_columns(_packed_column))
        except (pickle.PicklingError, AttributeError, TypeError):
            return None

    def _with_columns(self, convert: Callable[[Any], Any]) -> "Source":
        def converted(raw: RawTable) -> RawTable:
            return replace(
                raw,
                columns=[*map(convert, raw.columns)],
                grid=converted(raw.grid) if raw.grid else None,
            )

        return replace(self, raws={name: converted(raw) for name, raw in self.raws.items()})


def unpacked(packed: bytes) -> Source:
    """The source that `Source.packed` has copied."""
    source: Source = pickle.loads(packed)
    return source._with_columns(_unpacked_column)


def _packed_column(cells: Sequence[Any]) -> bytes:
    """A column of text is kept as one text, which is several times quicker to pickle."""
    kept: Any = cells
    if isinstance(cells, list):
        with suppress(TypeError):  # a cell that is no text
            if (joined := _SEPARATOR.join(cells)).count(_SEPARATOR) == len(cells) - 1:
                kept = joined
    return zlib.compress(pickle.dumps(kept), 1)


def _unpacked_column(packed: bytes) -> Sequence[Any]:
    kept = pickle.loads(zlib.decompress(packed))
    return kept.split(_SEPARATOR) if isinstance(kept, str) else kept


def from_files(
    path: Path, schema: Schema, encoding: str | None, decimal: str | None, headers: Any
) -> Source:
    """The tables in a folder or a workbook."""
    headed = with_headers(schema, headers, measures_known=False)
    others: list[str] = []

    def matrices(raws: Mapping[str, RawTable], names: Collection[str]) -> dict[str, Table]:
        others.extend(names)
        return matrices_among(schema, raws, names)

    if path.is_dir():
        raws = read_folder(path, headed, encoding, matrices)
    else:
        raws = read_workbook(path, headed, matrices)
    unread = tuple(name for name in others if name not in raws)
    return Source(raws, decimal, headers, Files(path, path.resolve(), encoding, unread))


def _wanted_by(schema: Schema, name: str) -> str:
    """The plug-in that reads a file of this name, as its table or as a matrix of its column."""
    if name in schema:
        return schema[name].plugin
    found = meaning(schema["lanes"], name)
    return found.column.plugin if found and found.column.numeric and not found.by_alias else ""
