"""Grids of cells in and out, and safe writing. It knows nothing of supply chains."""

from scn_opt.io._aliases import (
    Meaning,
    column_of,
    lookalike,
    meaning,
    names_all,
    split_header,
    words,
)
from scn_opt.io._cells import FLAGS, Unreadable, keyword, name, quoted, readings, text
from scn_opt.io._compressed import read_unpacked, unpacked_name
from scn_opt.io._csv import as_columns, write_csv, write_rows
from scn_opt.io._encodings import decode
from scn_opt.io._folder import read_folder
from scn_opt.io._grid import HEAD, MAX_ROWS, overlong_row, set_aside
from scn_opt.io._output import (
    PathLike,
    atomic_file,
    atomic_folder,
    check_apart,
    check_folder,
    check_version,
    check_writable,
    read_json,
    write_json,
)
from scn_opt.io._raw import Merged, RawTable, as_raw
from scn_opt.io._scratch import temporary_file, temporary_folder, try_file_in
from scn_opt.io._system_files import is_left_by_system
from scn_opt.io._table import Column, Table
from scn_opt.io._workbook import is_workbook, read_workbook
from scn_opt.io._workbook_writing import CELL_CHARACTERS, write_workbook

__all__ = [
    "CELL_CHARACTERS",
    "FLAGS",
    "HEAD",
    "MAX_ROWS",
    "Column",
    "Meaning",
    "Merged",
    "PathLike",
    "RawTable",
    "Table",
    "Unreadable",
    "as_columns",
    "as_raw",
    "atomic_file",
    "atomic_folder",
    "check_apart",
    "check_folder",
    "check_version",
    "check_writable",
    "column_of",
    "decode",
    "is_left_by_system",
    "is_workbook",
    "keyword",
    "lookalike",
    "meaning",
    "name",
    "names_all",
    "overlong_row",
    "quoted",
    "read_folder",
    "read_json",
    "read_unpacked",
    "read_workbook",
    "readings",
    "set_aside",
    "split_header",
    "temporary_file",
    "temporary_folder",
    "text",
    "try_file_in",
    "unpacked_name",
    "words",
    "write_csv",
    "write_json",
    "write_rows",
    "write_workbook",
]
