"""Writing a plan to a folder or workbook."""

import os
from dataclasses import Field, fields
from pathlib import Path
from typing import Any, ClassVar, Protocol

from scn_opt._errors import InputError
from scn_opt.io._csv import as_columns, write_csv
from scn_opt.io._output import (
    PathLike,
    atomic_file,
    atomic_folder,
    check_folder,
    check_writable,
    write_json,
)
from scn_opt.io._table import Table
from scn_opt.io._workbook import is_workbook
from scn_opt.io._workbook_writing import write_workbook
from scn_opt.network._schema import COSTS
from scn_opt.plan._answers import average_km, shares_within
from scn_opt.plan._format import (
    ADDED,
    ADDED_COLUMNS,
    ADDED_ENTRIES,
    ADDED_TABLES,
    ANSWERS,
    FIELDS,
    FORMAT_VERSION,
    MARKER,
    STATUSES,
    SUMMARY_SHEET,
    TABLES,
    tables_with,
)
from scn_opt.plan._summary_sheet import as_sheet

FILES = (MARKER, *(f"{name}.csv" for name in TABLES if name not in ADDED_TABLES))  # every plan's
Sheets = dict[str, dict[str, list[Any]]]


class Storable(Protocol):
    """A plan, as writing sees it: a dataclass whose fields are tables or entries of the summary."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    @property
    def total(self) -> float:
        """The sum of the four costs."""


def save_plan(plan: Storable, target: PathLike) -> None:
    """Write a plan to a folder or workbook, all at once."""
    path = Path(target)
    if not is_workbook(path):
        check_plan_folder(path, plan)
        with atomic_folder(path, MARKER) as folder:
            write_plan_files(plan, folder)
        return
    check_plan_workbook(path)
    summary, sheets = _content(plan)
    tables = SUMMARY_SHEET | ANSWERS | tables_with(summary.get("measures", ()))
    with atomic_file(path) as scratch:
        write_workbook(scratch, {"summary": as_sheet(summary)} | sheets, tables)


def check_plan_folder(folder: PathLike, plan: Storable | None = None) -> None:
    """Raise unless this plan, or else any plan, can be written there.

    An edited table is never removed. Left beside a plan whose format knows such a table, it
    would pass for that plan's, so it is in the way as well.
    """
    widest: dict[str, Any] = {"format_version": FORMAT_VERSION, "answers": ANSWERS}
    summary = _content(plan)[0] if plan else widest
    version = summary["format_version"]
    added = [name for number in ADDED if number <= version for name in ADDED[number].tables]
    added += summary.get("answers", ())
    check_folder(folder, MARKER, (*FILES, *(f"{name}.csv" for name in added)))


def check_plan_workbook(path: Path) -> None:
    """Raise unless a plan can be written there. A workbook may hold the user's work."""
    check_writable(path.parent)
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a plan is written as a folder or as an .xlsx workbook.")
    if os.path.lexists(path):
        raise InputError(f"{path} exists, and is not overwritten. Choose another name.")


def write_plan_files(plan: Storable, folder: Path) -> None:
    """Write a plan's files into a scratch folder."""
    summary, sheets = _content(plan)
    write_json(folder / MARKER, summary)
    for name, columns in sheets.items():
        write_csv(folder / f"{name}.csv", columns)


def _content(plan: Storable) -> tuple[dict[str, Any], Sheets]:
    """The summary and the tables, without those parts of later formats that the plan lacks."""
    entries = {field.name: getattr(plan, field.name) for field in fields(plan)}
    if entries["status"] not in STATUSES:
        raise InputError(f"A plan whose status is {entries['status']!r} cannot be saved.")
    sheets = {
        name: _sheet(table, rows)
        for name, table in tables_with(entries["measures"]).items()
        if (rows := entries.pop(FIELDS[name])) or name not in ADDED_TABLES
    }
    distances = {
        "average_km": average_km(entries["distances"]),
        "within_km": {f"{km:.12g}": share for km, share in shares_within(plan).items()},
    }
    answers = {
        name: _sheet(table, rows)
        for name, table in ANSWERS.items()
        if (rows := entries.pop(FIELDS[name]))
    }
    entries |= distances | {"answers": list(answers)}
    of_plugins = "plugins", "cost_lines", "variables"
    for name in *ADDED_ENTRIES, *distances, *of_plugins, "answers", "marginal_note":
        if entries[name] in (None, {}, [], ""):
            del entries[name]
    head = {"format_version": _version(entries, sheets), "status": entries["status"]}
    return head | {"total": plan.total} | entries, sheets | answers


def _sheet(table: Table, rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    names = [column.name for column in table.columns]
    used = [n for n in names if n not in ADDED_COLUMNS or any(n in row for row in rows)]
    return as_columns(rows, used)


def _version(entries: dict[str, Any], sheets: Sheets) -> int:
    """The earliest format whose readers take the plan in whole."""
    names = {*entries, *sheets, *(column for sheet in sheets.values() for column in sheet)}
    goals = {entries["objective"], *entries["options"].get("caps", ())}
    names_a_measure = not goals <= {*COSTS, "total", "lp"}
    needed = [number for number, added in ADDED.items() if not names.isdisjoint(sum(added, ()))]
    return max([*needed, 1 + names_a_measure])
