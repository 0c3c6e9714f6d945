"""Reading a plan from a folder or workbook."""

import math
import warnings
from dataclasses import fields
from pathlib import Path
from typing import Any

from scn_opt._errors import InputError
from scn_opt.io._cells import keyword
from scn_opt.io._folder import read_folder
from scn_opt.io._output import PathLike, check_version, read_json
from scn_opt.io._raw import RawTable
from scn_opt.io._table import Table
from scn_opt.io._workbook import is_workbook, read_workbook
from scn_opt.network._columns import Columns
from scn_opt.network._findings import Findings
from scn_opt.network._schema import COSTS
from scn_opt.network.typed._tables import parse
from scn_opt.plan._format import (
    ADDED_COLUMNS,
    ANSWERS,
    FIELDS,
    FORMAT_VERSION,
    MARKER,
    STATUSES,
    SUMMARY_SHEET,
    tables_with,
)
from scn_opt.plan._plan import Plan, Row
from scn_opt.plan._summary_sheet import from_sheet

_ENTRIES = [field.name for field in fields(Plan) if field.name not in FIELDS.values()]


def load_plan(source: PathLike) -> Plan:
    """Read a plan from a folder or workbook. To verify it, use `check_plan`."""
    path, findings = Path(source), Findings()
    place, summary, raw = _read(path)
    schema = _tables_of(summary)
    tables = {name: parse(schema[name], sheet, {}, ".", findings) for name, sheet in raw.items()}
    entries = {name: summary[name] for name in _ENTRIES if summary.get(name) is not None}
    for name in ("status", "objectives", *entries):
        if not _is_sound(name, entries.get(name)):
            findings.add(f"{place}: {name} cannot be {entries.get(name)!r:.80}. Restore it.")
    for sheet in raw.values():
        if not sheet.header:
            findings.add(f"{sheet.source} is empty, without even a header. Restore it.")
    findings.raise_errors(f"The plan {path}")
    for warning in findings.warnings:
        warnings.warn(warning, stacklevel=2)
    entries["objectives"] = {name: float(entries["objectives"][name]) for name in COSTS}
    for name, table in tables.items():
        assert table is not None  # or there would have been an error
        spelled = _measures_of(summary) if name.startswith("by_") else {}
        entries[FIELDS[name]] = _rows(table, raw[name], spelled)
    plan = Plan(**entries, **_answers(path, summary))
    total = summary.get("total", plan.total)
    if not _is_number(total) or not math.isclose(total, plan.total, rel_tol=1e-6):
        raise InputError(f"{place}: the total, {total!r}, is not the sum of the four objectives.")
    return plan


def _read(path: Path) -> tuple[Path, dict[str, Any], dict[str, RawTable]]:
    """Where the summary is, its entries, and the tables."""
    if is_workbook(path) and not path.is_dir():
        summary = from_sheet(read_workbook(path, SUMMARY_SHEET)["summary"])
        check_version(summary, FORMAT_VERSION, path)
        return path, summary, read_workbook(path, _tables_of(summary))
    if (path / MARKER).is_file():
        summary = read_json(path / MARKER, FORMAT_VERSION)
        return path / MARKER, summary, read_folder(path, _tables_of(summary))
    front = (path / "front.csv").exists()
    hint = f"It is a front: name one plan, such as {path / 'plans' / '1'}." if front else ""
    raise InputError(f"{path} is not a plan: there is no {path / MARKER}. {hint}")


def _answers(path: Path, summary: dict[str, Any]) -> dict[str, Any]:
    """The tables that follow from the plan. One that someone has worked on may be left out."""
    listed = summary["answers"] if isinstance(summary.get("answers"), list) else []
    read: Any = read_folder if path.is_dir() else read_workbook
    answers = {}
    for name in (name for name in ANSWERS if name in listed):
        try:
            if raw := read(path, {name: ANSWERS[name]}).get(name):
                table = parse(ANSWERS[name], raw, {}, ".", findings := Findings())
                findings.raise_errors("It")
                answers[FIELDS[name]] = _rows(table, raw, {}) if table else []
        except InputError as error:
            warnings.warn(f"The plan {path} opens without its {name}. {error}", stacklevel=3)
    return answers


def _tables_of(summary: dict[str, Any]) -> dict[str, Table]:
    return tables_with(_measures_of(summary), summary["format_version"])


def _measures_of(summary: dict[str, Any]) -> dict[str, str]:
    """The measures' names, by the spelling under which their columns are found."""
    measures = summary.get("measures")
    return {keyword(name): name for name in measures} if isinstance(measures, dict) else {}


def _rows(table: Columns, raw: RawTable, spelled: dict[str, str]) -> list[Row]:
    """A table's rows. They have a column of a later format only if the file has it."""
    given = {keyword(label) for label in raw.header} | set(table.labels)
    columns = {
        spelled.get(name, name): map(_or_none, values.tolist())
        for name, values in table.data.items()
        if name in given or name not in ADDED_COLUMNS
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _or_none(value: Any) -> Any:
    return None if value == "" or (isinstance(value, float) and not math.isfinite(value)) else value


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and -1e300 < value < 1e300


def _are_numbers(value: Any) -> bool:
    return isinstance(value, dict) and all(map(_is_number, value.values()))


def _is_sound(name: str, value: Any) -> bool:
    match name:
        case "status":
            return value in STATUSES
        case "objectives":
            return _are_numbers(value) and set(value) == set(COSTS)
        case "settings" | "measures":
            return _are_numbers(value)
        case "options":
            return (
                isinstance(value, dict)
                and _are_numbers(value.get("caps", {}))
                and all(_is_sound("warnings", value.get(verb, [])) for verb in ("open", "close"))
                and isinstance(within := value.get("within", []), list)
                and all(map(_is_number, within))
            )
        case "units":
            return isinstance(value, dict) and all(isinstance(unit, str) for unit in value.values())
        case "mean_design":
            return (
                isinstance(value, dict)
                and _is_number(value.get("planned"))
                and isinstance(value.get("proven"), bool)
                and isinstance(fails := value.get("fails"), list)
                and all(isinstance(name, str) for name in fails)
                and bool(fails or _is_number(value.get("expected")))
            )
        case "versions":
            return isinstance(value, dict)
        case "warnings" | "maximized":
            return isinstance(value, list) and all(isinstance(line, str) for line in value)
        case "history":
            return isinstance(value, list)
        case "objective" | "algorithm" | "network" | "marginal_note":
            return isinstance(value, str)
    return _is_number(value)
