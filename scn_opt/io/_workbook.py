"""Tables read from the sheets of an .xlsx workbook, through openpyxl."""

import datetime
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from scn_opt._errors import InputError
from scn_opt.io._cells import Unreadable, keyword
from scn_opt.io._escapes import cell_value
from scn_opt.io._formulas import Formulas, never_computed
from scn_opt.io._grid import Further, check_size, from_grid, gather
from scn_opt.io._raw import Merged, RawTable
from scn_opt.io._table import Table

MAX_UNPACKED_BYTES = 1_000_000_000
_MERGED = re.compile(rb"""mergeCell\s+ref\s*=\s*["']([A-Z]+\d+:[A-Z]+\d+)["']\s*/?>""")


def is_workbook(path: Path) -> bool:
    """Whether the name is a workbook's."""
    return path.suffix.lower() in (".xlsx", ".xlsm")


def read_workbook(
    path: Path, tables: Mapping[str, Table], further: Further | None = None
) -> dict[str, RawTable]:
    """The tables that a workbook holds. Formulas give their stored values and are never run."""
    with _opened(path) as (titles, read):
        return gather(tables, [(title, title) for title in titles], path, read, further)


def read_sheet(path: Path, table: Table) -> RawTable:
    """The one table in a workbook: the sheet that has its name, or else the first with cells."""
    with _opened(path) as (titles, read):
        named = [title for title in titles if keyword(title) == table.name]
        others = [title for title in titles if not title.startswith("#")]
        sheets = [read(table, title) for title in named or others]
    filled = [raw for raw in sheets if raw.header or raw.grid or raw.errors or raw.warnings]
    raw = next(iter(filled or sheets), RawTable(str(path), [], [], []))
    if len(filled) > 1:
        raw.alerts = [
            f"{path} has several sheets, and only the first is read. To choose one, call it "
            f"{table.name}."
        ]
    return raw


@contextmanager
def _opened(path: Path) -> Iterator[tuple[list[str], Callable[[Table, str], RawTable]]]:
    """The sheets' titles, and a function that reads one. Its tables are final after the block."""
    import openpyxl

    check_size(path)
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path} unpacks to {unpacked / 1e6:,.0f} MB, and the limit is "
                f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB. Save its tables as CSV files."
            )
        with ExitStack() as stack, warnings.catch_warnings(action="ignore"):  # about styles

            @cache
            def book(values: bool) -> Any:
                opened = openpyxl.load_workbook(path, True, data_only=values, keep_links=False)
                return stack.enter_context(closing(opened))

            formulas, found = Formulas(never_computed(path)), list[tuple[Table, RawTable]]()

            def read(table: Table, title: str) -> RawTable:
                formats: defaultdict[int, set[str]] = defaultdict(set)
                rows = _rows(book, title, formulas, formats)
                merged = _merged(book(False)[title]) if table.typed else []
                raw = from_grid(table, f"{path}, sheet {title}", rows, False, merged)
                raw.from_sheet, raw.formats = True, formats
                found.extend((table, one) for one in (raw, raw.grid) if one)
                return raw

            yield book(False).sheetnames, read
            for table, raw in found:
                formulas.settle(raw, trusted=not table.typed)
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in zip, zlib, XML or openpyxl
        raise InputError(
            f"{path} cannot be read as a workbook ({error}). Open it in your spreadsheet program "
            "and save it as .xlsx, without a password."
        ) from error


def _merged(sheet: Any) -> list[Merged]:
    """The merged cells. They follow the rows in the file, and a read-only sheet drops them."""
    from openpyxl.utils import range_boundaries

    ranges: set[bytes] = set()
    with sheet._get_source() as source:
        tail = b""  # a tag may straddle two pieces
        while piece := source.read(1 << 20):
            ranges.update(_MERGED.findall(tail + piece))
            tail = piece[-200:]
    corners = (range_boundaries(cells.decode()) for cells in ranges)
    return sorted(Merged(top, bottom, left - 1, right - 1) for left, top, right, bottom in corners)


def _rows(
    book: Any, title: str, formulas: Formulas, formats: defaultdict[int, set[str]]
) -> Iterator[list[Any]]:
    """Each row's values. The number formats that each column uses are added to `formats`."""

    def sheet(values: bool) -> Iterator[Any]:
        book(values)[title].reset_dimensions()  # some programs state too small a size
        return enumerate(book(values)[title].iter_rows())

    stored = None  # the second reading, begun at the first formula
    for number, row in sheet(False):
        results = row
        if any(cell.data_type == "f" for cell in row):
            stored = stored or sheet(True)
            results = next(values for at, values in stored if at == number)
        values = []
        for index, (cell, result) in enumerate(zip(row, results, strict=True)):
            value = _value(cell, result)
            if type(value) in (int, float):
                formats[index].add(pattern := cell.number_format)
                if type(value) is int and len(pattern) > 1 and not pattern.strip("0"):
                    value = str(value).zfill(len(pattern))  # shown as 007
            values.append(formulas.note(_formula(cell), value) if cell.data_type == "f" else value)
        yield values


def _formula(cell: Any) -> str:
    return cell.value if isinstance(cell.value, str) else "=..."


def _value(cell: Any, result: Any) -> Any:
    value = cell_value(result)
    if value is None:
        if cell.data_type == "f" and result.data_type != "str":  # str: a stored empty text
            cause = "is a formula with no stored value. Open the workbook in Excel and save it."
            return Unreadable(_formula(cell), cause, uncomputed=True)
        return ""
    if result.data_type == "e":
        return Unreadable(value, "is a spreadsheet error. Mend the cell's formula.")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        cause = "was stored as a date. Format the cell as text or number, and type it again."
        return Unreadable(str(value), cause, is_date=isinstance(value, datetime.date))
    return value
