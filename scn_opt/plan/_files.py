"""Writing a plan to a folder or workbook."""

from __future__ import annotations

import os
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from scn_opt._errors import InputError
from scn_opt._vocabulary import COSTS
from scn_opt.io import (
    PathLike,
    Table,
    as_columns,
    atomic_file,
    atomic_folder,
    check_folder,
    check_writable,
    is_workbook,
    write_csv,
    write_json,
    write_workbook,
)
from scn_opt.plan._answers import average_km, shares_within
from scn_opt.plan._format import (
    ADDED_COLUMNS,
    ADDED_ENTRIES,
    ANSWERS,
    LISTING_FORMAT,
    MARKER,
    STATUSES,
    SUMMARY_SHEET,
    tables_with,
)
from scn_opt.plan._listing import listed, variable_table_name
from scn_opt.plan._summary_sheet import as_sheet
from scn_opt.plan._tables import TABLES

if TYPE_CHECKING:
    from scn_opt.plan._plan import Plan

FILES = (MARKER, *(f"{table.name}.csv" for table in TABLES if table.added == 1))  # every plan's
Rows = list[dict[str, Any]]
Cells = dict[str, list[Any]]  # by header


class _Stored(NamedTuple):
    """A table as it is written. `file` is its place in a folder."""

    schema: Table
    cells: Cells
    file: str


def save_plan(plan: Plan, target: PathLike) -> None:
    """Write a plan to a folder or workbook, all at once."""
    path = Path(target)
    if not is_workbook(path):
        check_plan_folder(path, plan)
        with atomic_folder(path, MARKER) as folder:
            write_plan_files(plan, folder)
        return
    check_plan_workbook(path)
    summary, tables = _content(plan)
    sheets = {"summary": as_sheet(summary)} | {
        name: stored.cells for name, stored in tables.items()
    }
    schemas = SUMMARY_SHEET | {name: stored.schema for name, stored in tables.items()}
    with atomic_file(path) as scratch:
        write_workbook(scratch, sheets, schemas)


def check_plan_folder(folder: PathLike, plan: Plan | None = None) -> None:
    """Raise unless this plan, or else any plan, can be written there.

    An edited table is never removed. Left beside a plan whose format knows such a table and does
    not list its own, it would pass for that plan's, so it is in the way as well.
    """
    if plan is None:
        files = [f"{table.name}.csv" for table in TABLES]
    else:
        summary, tables = _content(plan)
        files = [table.file for table in tables.values()]
        if (version := summary["format_version"]) < LISTING_FORMAT:
            files += [f"{name}.csv" for name in tables_with((), version)]
    check_folder(folder, MARKER, (MARKER, *files))


def check_plan_workbook(path: Path) -> None:
    """Raise unless a plan can be written there. A workbook may hold the user's work."""
    check_writable(path.parent)
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a plan is written as a folder or as an .xlsx workbook.")
    if os.path.lexists(path):
        raise InputError(f"{path} exists, and is not overwritten. Choose another name.")


def write_plan_files(plan: Plan, folder: Path) -> None:
    """Write a plan's files into a scratch folder."""
    summary, tables = _content(plan)
    write_json(folder / MARKER, summary)
    for table in tables.values():
        (folder / table.file).parent.mkdir(exist_ok=True)
        write_csv(folder / table.file, table.cells)


def _content(plan: Plan) -> tuple[dict[str, Any], dict[str, _Stored]]:
    """The summary and the tables, without those parts of later formats that the plan lacks."""
    entries = {field.name: getattr(plan, field.name) for field in fields(plan)}
    if entries["status"] not in STATUSES:
        raise InputError(f"A plan whose status is {entries['status']!r} cannot be saved.")
    distances = {
        "average_km": average_km(entries["distances"]),
        "within_km": {f"{km:.12g}": share for km, share in shares_within(plan).items()},
    }
    rows = {
        table.name: table_rows
        for table in TABLES
        if (table_rows := entries.pop(table.field)) or table.added == 1
    }
    variables = entries.pop("variables")
    schemas = tables_with(entries["measures"]) | ANSWERS
    tables = {
        name: _Stored(
            schemas[name],
            as_columns(table_rows, _headers(schemas[name], table_rows)),
            f"{name}.csv",
        )
        for name, table_rows in rows.items()
    }
    entries |= distances | {"answers": [name for name in rows if name in ANSWERS]}
    for name in *ADDED_ENTRIES, *distances, "answers", "marginal_note":
        if entries[name] in (None, {}, [], ""):
            del entries[name]
    version = LISTING_FORMAT if variables else _version(entries, tables)
    if version >= LISTING_FORMAT:
        entries.pop("answers", None)
        schemas = tables_with(()) | ANSWERS  # a measure has a column only where the rows have it
        sheets = {
            name: _all_cells(table_rows, _headers(schemas[name], table_rows))
            for name, table_rows in rows.items()
        }
        entries["tables"], tables = _with_listing(sheets, variables)
    head = {"format_version": version, "status": entries["status"], "total": plan.total}
    return head | entries, tables


def _headers(table: Table, rows: Rows) -> list[str]:
    """The declared columns, and of those that a later format added only the ones in use."""
    names = [column.name for column in table.columns]
    return [n for n in names if n not in ADDED_COLUMNS or any(n in row for row in rows)]


def _all_cells(rows: Rows, first: list[str]) -> Cells:
    """These columns, and then any others that the rows have."""
    return as_columns(rows, list(dict.fromkeys([*first, *(key for row in rows for key in row)])))


def _with_listing(
    sheets: dict[str, Cells], variables: dict[str, Rows]
) -> tuple[list[dict[str, Any]], dict[str, _Stored]]:
    """The summary's list of tables, and those tables: the plan's own, and one for each variable."""
    pairs = [(listed(name, cells), cells) for name, cells in sheets.items()]
    for number, (variable, rows) in enumerate(variables.items(), 1):
        cells = _all_cells(rows, [] if rows else ["value"])
        pairs.append((listed(variable_table_name(number, variable), cells, variable), cells))
    tables = {table.name: _Stored(table.schema, cells, table.file) for table, cells in pairs}
    return [table.entry for table, _ in pairs], tables


def _version(entries: dict[str, Any], tables: dict[str, _Stored]) -> int:
    """The earliest format whose readers take the plan in whole."""
    needed = [ADDED_ENTRIES.get(name, 1) for name in entries]
    for table in TABLES:
        if table.added is not None and table.name in tables:
            needed.append(table.added)
            needed += [ADDED_COLUMNS.get(header, 1) for header in tables[table.name].cells]
    goals = {entries["objective"], *entries["options"].get("caps", ())}
    if not goals <= {*COSTS, "total", "lp"}:  # it names a measure
        needed.append(2)
    return max(needed)
