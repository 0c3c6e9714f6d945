"""Tables read from the sheets of an .xlsx workbook, through openpyxl."""

import datetime
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from scn_opt._errors import InputError, place_in
from scn_opt.io._aliases import header_score
from scn_opt.io._cells import Unreadable, keyword, text
from scn_opt.io._escapes import CellTexts
from scn_opt.io._formulas import Formulas, never_computed
from scn_opt.io._grid import HEAD, Further, check_size, from_grid, gather
from scn_opt.io._package import Package
from scn_opt.io._raw import RawTable
from scn_opt.io._table import Table

MAX_UNPACKED_BYTES = 1_000_000_000


def is_workbook(path: Path) -> bool:
    """Whether the name is a workbook's."""
    return path.suffix.lower() in (".xlsx", ".xlsm")


def read_workbook(
    path: Path, tables: Mapping[str, Table], further: Further | None = None
) -> dict[str, RawTable]:
    """The tables that a workbook holds. Formulas give their stored values and are never run."""
    with _opened(path) as book:
        # Messages name sheets by these labels, so that the user can find a hidden one.
        titles = {
            f"{title} (hidden)" if sheet.hidden else title: title
            for title, sheet in book.sheets.items()
        }

        def read(table: Table, label: str) -> RawTable:
            return book.read(table, titles[label])

        offered = [(title, label) for label, title in titles.items()]
        return gather(tables, offered, path, read, further)


def read_sheet(path: Path, table: Table) -> RawTable:
    """The one table in a workbook: the sheet that has its name, or else the first with cells.

    Among those, a hidden sheet counts only if no visible one holds a table.
    """
    with _opened(path) as book:
        named = [title for title in book.sheets if keyword(title) == table.name]
        others = [title for title in book.sheets if not title.startswith("#")]
        sheets = {title: book.read(table, title) for title in named or others}
        filled = [
            title
            for title, raw in sheets.items()
            if raw.header or raw.grid or raw.errors or raw.warnings
        ]
        visible = [title for title in filled if not book.sheets[title].hidden]
        if any(header_score(table, sheets[tab].header) or book.is_tabular(tab) for tab in visible):
            choices = visible
        else:
            choices = [title for title in filled if title not in visible] + visible
    if not sheets:
        return RawTable(str(path), [], [], [])
    chosen = next(iter(choices or sheets))
    raw = sheets[chosen]
    if len(filled) > 1:
        which = "the first" if chosen == filled[0] else repr(chosen)
        raw.alerts = [
            *raw.alerts,
            f"{path} has several sheets, and only {which} is read. To choose one, call it "
            f"{table.name}.",
        ]
    return raw


class _Book:
    """An open workbook, whose sheets are read as tables."""

    def __init__(self, path: Path, closer: ExitStack) -> None:
        self._path = path
        self._closer = closer
        self._package = closer.enter_context(closing(Package(path)))
        self.sheets = self._package.sheets
        self._with_formulas = self._loaded(data_only=False)
        self._texts = CellTexts(self._package.archive, self._with_formulas.properties.creator)
        self._formulas = Formulas(never_computed(path))
        self._found: list[tuple[Table, RawTable]] = []

    def read(self, table: Table, title: str) -> RawTable:
        """A sheet as this table. Its cells are final only after `settle`."""
        formats: defaultdict[int, set[str]] = defaultdict(set)
        merged = self._package.merged(title) if table.typed else []
        source = f"{self._path}, sheet {title}"
        raw = from_grid(table, source, self._rows(title, formats), False, merged)
        raw.from_sheet = True
        raw.formats = formats
        if self.sheets[title].hidden and table.typed and (raw.header or raw.grid):
            alert = (
                place_in(source)
                + " is hidden, but is read. If it is out of date, unhide it and put # "
                "before its name."
            )
            raw.alerts = [*raw.alerts, alert]
        self._found.extend((table, part) for part in (raw, raw.grid) if part)
        return raw

    def is_tabular(self, title: str) -> bool:
        """Whether a sheet begins with several rows of several cells, as no cover page does."""
        rows = islice(_cells(self._with_formulas, title), HEAD)
        widths = (sum(bool(text(cell.value)) for cell in row) for row in rows)
        return sum(width > 1 for width in widths) > 1

    def settle(self) -> None:
        """Judge the stored zeros of the formulas, once all sheets have been read."""
        for table, raw in self._found:
            self._formulas.settle(raw, trusted=not table.typed)

    @cached_property
    def _with_results(self) -> Any:
        return self._loaded(data_only=True)

    def _loaded(self, data_only: bool) -> Any:
        """openpyxl's workbook, which gives either the formulas or their stored results."""
        import openpyxl

        book = openpyxl.load_workbook(
            self._package.file, read_only=True, data_only=data_only, keep_links=False
        )
        return self._closer.enter_context(closing(book))

    def _rows(self, title: str, formats: defaultdict[int, set[str]]) -> Iterator[list[Any]]:
        """Each row's values. The number formats that each column uses are added to `formats`."""
        stored = None  # the second reading, begun at the first formula
        for number, row in enumerate(_cells(self._with_formulas, title)):
            results = row
            if any(cell.data_type == "f" for cell in row):
                stored = stored or enumerate(_cells(self._with_results, title))
                results = next(values for at, values in stored if at == number)
            values = []
            for index, (cell, result) in enumerate(zip(row, results, strict=True)):
                value = self._value(cell, result)
                if type(value) in (int, float):
                    formats[index].add(pattern := cell.number_format)
                    if type(value) is int and len(pattern) > 1 and not pattern.strip("0"):
                        value = str(value).zfill(len(pattern))  # shown as 007
                if cell.data_type == "f":
                    value = self._formulas.note(_formula(cell), value)
                values.append(value)
            yield values

    def _value(self, cell: Any, result: Any) -> Any:
        value = result.value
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
        return self._texts.as_typed(value) if isinstance(value, str) else value


@contextmanager
def _opened(path: Path) -> Iterator[_Book]:
    """The workbook. The tables that are read from it are final after the block."""
    check_size(path)
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path} unpacks to {unpacked / 1e6:,.0f} MB, and the limit is "
                f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB. Save its tables as CSV files."
            )
        with ExitStack() as closer, warnings.catch_warnings(action="ignore"):  # about styles
            book = _Book(path, closer)
            yield book
            book.settle()
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. If it is open in Excel or another program, "
            "close it."
        ) from error
    except Exception as error:  # a damaged archive fails in zip, zlib, XML or openpyxl
        raise InputError(
            f"{path} cannot be read as a workbook ({error}). Open it in your spreadsheet program "
            'and save it as "Excel Workbook (.xlsx)", without a password.'
        ) from error


def _cells(book: Any, title: str) -> Iterator[Any]:
    """The rows of a sheet in openpyxl's workbook."""
    book[title].reset_dimensions()  # some programs state too small a size
    return book[title].iter_rows()


def _formula(cell: Any) -> str:
    return cell.value if isinstance(cell.value, str) else "=..."
