"""Tables written as the sheets of an .xlsx workbook, through openpyxl."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from scn_opt._errors import InputError
from scn_opt.io._escapes import escaped
from scn_opt.io._scratch import temporary_root
from scn_opt.io._table import Column, Table

# Excel's limits. It counts characters in UTF-16, in which an emoji is two.
SHEET_ROWS, SHEET_COLUMNS, CELL_CHARACTERS = 1_048_576, 16_384, 32_767
_NAME_KINDS = ("name", "reference")
_TEXT_FORMAT = "@"  # under any other, Excel turns a typed 007 into 7


def write_workbook(
    path: Path, sheets: Mapping[str, Mapping[str, Sequence[Any]]], tables: Mapping[str, Table]
) -> None:
    """Write a sheet for each table, with the schema's notes and drop-down lists."""
    import openpyxl

    for name, columns in sheets.items():
        _check_fit(name, columns)
    book = openpyxl.Workbook(write_only=True)
    book.properties.creator = "scn-opt"
    try:  # openpyxl keeps each sheet in a temporary file until the workbook is saved
        temporary_root()
        for name, columns in sheets.items():
            with closing(book.create_sheet(name)) as sheet:
                _fill(sheet, columns, tables[name])
    except Exception as error:
        if cause := _disk_fault(error):
            raise _no_temporary_files(cause) from error
        raise
    book.save(path)
    if not _is_complete(path):
        raise _no_temporary_files("a sheet was cut short")


def _fill(sheet: Any, columns: Mapping[str, Sequence[Any]], table: Table) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.rich_text import CellRichText
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Any, is_name: bool = False) -> Any:
        if isinstance(value, str):
            stored = escaped(value)
            # openpyxl cuts plain text at the limit, counting each escape as 7 characters.
            is_long = len(stored) > CELL_CHARACTERS
            made = WriteOnlyCell(sheet, CellRichText(stored) if is_long else stored)
            made.data_type = "s"  # even if it looks like a formula or an error
            if is_name:  # a filled cell does not take its column's format
                made.number_format = _TEXT_FORMAT
            return made
        if isinstance(value, int | float) and float(f"{value:.16g}") != value:
            made = WriteOnlyCell(sheet, str(value))  # openpyxl would drop the 17th digit
            made.data_type = "n"
            return made
        return value

    sheet.freeze_panes = "A2"
    header = [cell(label) for label in columns]
    known = {column.name: column for column in table.columns}
    for number, (head, label) in enumerate(zip(header, columns, strict=True), 1):
        letter = get_column_letter(number)
        head.font = Font(bold=True)
        sheet.column_dimensions[letter].width = 20
        if label in known:
            _explain(sheet, head, letter, known[label])
    sheet.append(header)
    are_names = [label in known and known[label].kind in _NAME_KINDS for label in columns]
    for row in zip(*columns.values(), strict=True):
        sheet.append([cell(*pair) for pair in zip(row, are_names, strict=True)])


def _disk_fault(error: BaseException | None) -> str | None:
    """Why the disk refused, if that is what led to this error."""
    while error:
        if isinstance(error, OSError):
            return error.strerror or str(error)
        if str(error).startswith("IO_"):  # from lxml, which openpyxl uses where it is installed
            return str(error)
        error = error.__context__
    return None


def _is_complete(path: Path) -> bool:
    """Whether each sheet of a workbook has its end. lxml can lose that without raising."""
    with ZipFile(path) as archive:
        for part in archive.infolist():
            if part.filename.startswith("xl/worksheets/sheet"):
                with archive.open(part) as sheet:
                    sheet.seek(max(part.file_size - 100, 0))
                    if b"</worksheet>" not in sheet.read():
                        return False
    return True


def _no_temporary_files(cause: str) -> InputError:
    return InputError(
        f"Cannot write the workbook, since its temporary files cannot be written ({cause}). Make "
        "room in the system's temporary folder, or name another in the environment variable "
        "TMPDIR. A folder of CSV files needs none."
    )


def _check_fit(name: str, columns: Mapping[str, Sequence[Any]]) -> None:
    """Refuse a table of which a sheet would hold only a part."""
    if (count := max(map(len, columns.values()))) >= SHEET_ROWS:
        raise InputError(f"{name} has {count:,} rows, too many for a sheet. Use a folder.")
    if (count := len(columns)) > SHEET_COLUMNS:
        raise InputError(f"{name} has {count:,} columns, too many for a sheet. Use a folder.")
    for label, values in columns.items():
        for row, value in enumerate((label, *values), 1):
            if isinstance(value, str) and 2 * len(value) > CELL_CHARACTERS:
                length = len(value.encode("utf-16-le", "surrogatepass")) // 2
                if length > CELL_CHARACTERS:
                    raise InputError(
                        f"{name}, row {row}, column {label[:60]!r}: the cell has {length:,} "
                        f"characters, and a workbook's holds {CELL_CHARACTERS:,}. Shorten it, or "
                        "use a folder."
                    )


def _explain(sheet: Any, head: Any, letter: str, column: Column) -> None:
    from openpyxl.comments import Comment
    from openpyxl.worksheet.datavalidation import DataValidation

    blank = "Required." if column.required else f"Blank: {column.if_blank}."
    head.comment = Comment(f"{column.description}. {blank}", "scn-opt", height=90, width=280)
    choices = f'"{",".join(column.choices)}"' if column.choices else None
    if column.kind in _NAME_KINDS:
        sheet.column_dimensions[letter].number_format = _TEXT_FORMAT
    if column.refers:
        choices = f"{column.refers}!$A$2:$A${SHEET_ROWS}"
    if choices:
        cells = f"{letter}2:{letter}{SHEET_ROWS}"
        sheet.data_validations.append(
            DataValidation("list", choices, allow_blank=True, showErrorMessage=True, sqref=cells)
        )
