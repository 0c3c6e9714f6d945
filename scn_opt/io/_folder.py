"""A folder with a file for each table: text, or a workbook of one sheet."""

from collections.abc import Mapping
from pathlib import Path

from scn_opt._errors import InputError
from scn_opt.io._cells import keyword
from scn_opt.io._csv import read_csv
from scn_opt.io._grid import Further, gather
from scn_opt.io._raw import RawTable
from scn_opt.io._table import Table
from scn_opt.io._workbook import is_workbook, read_sheet

_TEXT = (".csv", ".tsv", ".txt")


def read_folder(
    folder: Path,
    tables: Mapping[str, Table],
    encoding: str | None = None,
    further: Further | None = None,
) -> dict[str, RawTable]:
    """The tables that a folder holds. A text file wins over a workbook of the same name."""
    try:
        files = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~")))
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}.") from error
    texts = [path for path in files if path.suffix.lower() in _TEXT]
    typed = any(table.typed for table in tables.values())
    books = [path for path in files if typed and is_workbook(path)]
    has_text = {keyword(path.stem) for path in texts}
    hidden = {keyword(path.stem): path for path in books if keyword(path.stem) in has_text}

    def read(table: Table, name: str) -> RawTable:
        if is_workbook(path := folder / name):
            return read_sheet(path, table)
        raw = read_csv(path, table, encoding)
        if book := hidden.get(keyword(path.stem)):
            raw.warnings = [*raw.warnings, f"{book} is not used, since there is {name}."]
        return raw

    offered = [(path.stem, path.name) for path in (*texts, *books) if path not in hidden.values()]
    # Beside text files, a workbook with a name like a table's is often where they came from.
    sources = [path.name for path in books] if has_text & tables.keys() else []
    return gather(tables, offered, folder, read, further, sources)
